"""One run of a program under test, and what is wrong with it."""

from __future__ import annotations

import copy
import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pram.machine import Machine
from pram.state import snapshot
from pram.testing.cases import Case, arrays_taken, size_of

Bound: TypeAlias = float | Callable[[int], float] | None


class Counterexample(AssertionError):
    """A run in which a program fails: its `inputs`, with lists for arrays, and its `seed`.

    `line` is Python that fails in the same way where the functions' names are visible.
    """

    inputs: tuple[Any, ...]
    model: str
    seed: int
    line: str


class Fault(NamedTuple):
    """Shrinking keeps to one `kind`. `stage` has the keywords that make `check` see it."""

    kind: object
    reason: str
    stage: dict[str, Any]
    error: Exception | None = None


@dataclass(frozen=True)
class Trial:
    program: Callable[..., Any]
    reference: Callable[..., Any] | None
    verify: Callable[..., object] | None
    model: str
    bounds: Mapping[str, Bound]
    options: Mapping[str, Any]

    def fault(self, case: Case, seed: int) -> Fault | None:
        options = dict(self.options)
        params = copy.deepcopy(options.pop("params", None) or {})
        machine = Machine(self.model, seed=seed, **options)
        names = itertools.chain(arrays_taken(self.program), itertools.repeat("input"))
        arguments = [
            machine.array(given, name=name) if isinstance(given, list) else given
            for given, name in zip(case, names, strict=False)
        ]
        loaded = machine.cost.host_writes
        try:
            result = machine.run(lambda m: self.program(m, *arguments, **params))
        except Exception as error:
            return Fault(type(error), f"{type(error).__name__}: {error}", {}, error)
        opened = snapshot(_outcome(result.output, arguments, case), None)
        spent = result.cost.as_dict()
        spent["host_transfers"] = spent["host_reads"] + spent["host_writes"] - loaded
        return self._wrong_answer(case, _plain(opened)) or self._too_costly(spent, size_of(case))

    def _wrong_answer(self, case: Case, output: Any) -> Fault | None:
        if self.reference is not None:
            arguments = copy.deepcopy(case)
            expected = _plain(_outcome(self.reference(*arguments), arguments, case))
            if not _same(output, expected):
                return Fault("answer", f"it gave {output}, but the reference gave {expected}", {})
        if self.verify is not None:
            stage = {"verify": self.verify}
            try:
                verdict = self.verify(*copy.deepcopy(case), output)
            except Exception as error:
                return Fault(
                    "verify", f"it gave {output}, and verify raised {error!r}", stage, error
                )
            if verdict is not None and type(verdict).__name__ != "bool":  # NumPy's too.
                kind = type(verdict).__name__
                raise TypeError(
                    f"verify returned a {kind}; it must assert, or return True or False"
                )
            if verdict is not None and not verdict:
                return Fault("verify", f"it gave {output}, and verify returned {verdict}", stage)
        return None

    def _too_costly(self, spent: Mapping[str, int], n: int) -> Fault | None:
        for name, bound in self.bounds.items():
            limit = bound(n) if callable(bound) else bound
            if limit is not None and not spent[name] <= limit:
                reason = f"{name} is {spent[name]:,} at n = {n}, above the bound of {limit}"
                if name == "host_transfers":
                    reason += (
                        "\nWork on the host costs no steps. Return arrays without reading them, "
                        "and fill new ones with pram.primitives.full; or give host_transfers."
                    )
                return Fault(name, reason, {name: limit})
        return None


def _outcome(returned: Any, arguments: Any, case: Case) -> Any:
    """What was returned or, from a function that works in place, its arrays."""
    if returned is not None:
        return returned
    arrays = [now for now, given in zip(arguments, case, strict=True) if isinstance(given, list)]
    return arrays[0] if len(arrays) == 1 else arrays


def _plain(value: Any) -> Any:
    """Nested lists of Python's numbers, without the unwritten cells at the end of an array."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if not (isinstance(value, list | tuple | range) or hasattr(value, "__next__")):
        return value
    items = [_plain(item) for item in value]
    while items and items[-1] is None:
        items.pop()
    return items


def _same(output: Any, expected: Any) -> bool:
    """Equality, where an array of one cell may stand for a number."""
    if isinstance(output, list) and isinstance(expected, list):
        return len(output) == len(expected) and all(map(_same, output, expected))
    return bool(output == expected or output == [expected])
