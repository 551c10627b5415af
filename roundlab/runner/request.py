"""What is asked of a run, and the command that asks for it."""

from __future__ import annotations

import json
import shlex
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from roundlab.catalog.entry import flag_for
from roundlab.inputs.options import DEFAULT_READING, ReadOptions
from roundlab.output import plain

if TYPE_CHECKING:
    from roundlab.experiment import Experiment


@dataclass(frozen=True)
class Request:
    """Everything that decides a run. It can be sent to another process."""

    algorithm: str | Experiment | Callable[..., Any]
    """A bundled name, ``file.py:name``, an experiment or a function."""
    input: Any
    """A file, a family or a bare size, as text. In Python also a graph or a list of integers."""
    seed: int = 0
    options: Mapping[str, object] = field(default_factory=dict)
    """The algorithm's options, as typed or as values. None is the default."""
    params: Mapping[str, Any] = field(default_factory=dict)
    """Keywords for a user's function."""
    runtime: Mapping[str, object] = field(default_factory=dict)
    """The machine's options, from ``catalog.runtime``."""
    reading: ReadOptions = DEFAULT_READING
    largest_component: bool = False

    def command(self) -> str | None:
        """The command that repeats this run, if its algorithm and input have names there."""
        if not isinstance(self.algorithm, str) or not isinstance(self.input, str):
            return None
        reading = {k: v for k, v in vars(self.reading).items() if v != getattr(DEFAULT_READING, k)}
        flags = {**self.options, **self.runtime, **reading}
        words = ["roundlab", "run", self.algorithm, self.input, "--seed", str(self.seed)]
        for name, value in (flags | {"largest_component": self.largest_component}).items():
            if value is True:
                words.append(flag_for(name))
            elif value is not None and value is not False:
                for each in value if isinstance(value, list | tuple) else [value]:
                    words += [flag_for(name), str(each)]
        for name, value in self.params.items():
            words += ["--param", f"{name}={json.dumps(plain(value))}"]
        return shlex.join(words)
