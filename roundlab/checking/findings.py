"""What a search for a failing input ends with."""

import traceback
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from roundlab.experiment.calling import MISSPELT, FieldError
from roundlab.text import counted
from roundlab.usercode.libraries import is_users_file
from roundlab_core.errors import InputError

Status = Literal["ok", "check-failed", "error", "timeout", "refused", "crashed"]
"""As in the rows of a sweep."""


@dataclass(frozen=True)
class Finding:
    """A pass with what it covered, or the smallest failure."""

    status: Status
    error: str | None = None
    input: str | None = None
    """The smallest input that fails, as a command takes it."""
    command: str | None = None
    """What repeats the failure."""
    coverage: str | None = None
    """What was tried, if nothing failed."""
    notes: tuple[str, ...] = ()
    """What a pass does not cover, although its reader might think so."""
    costs: Mapping[str, Any] = field(default_factory=dict)
    """The verdict on each bound, by its metric."""


class LeftOut:
    """The inputs on which no run could be set up, as when ``inputs`` names a node that they lack.

    That never depends on the algorithm. But a pass must not rest on the few inputs that remain.
    """

    def __init__(self) -> None:
        self._refusals: list[tuple[int, InputError]] = []

    def __bool__(self) -> bool:
        return bool(self._refusals)

    def add(self, size: int, error: InputError) -> None:
        """Leave an input out, unless no input could be the cause of this error."""
        if isinstance(error.__cause__, MISSPELT):
            raise error
        self._refusals.append((size, error))

    def notes(self, largest_tried: int) -> tuple[str, ...]:
        """Say what was left out. Raises the refusal of an input larger than any that was tried."""
        for size, error in self._refusals:
            if size > largest_tried:
                raise FieldError(f"on an input of size {size:,}: {error}")
        if not self:
            return ()
        inputs, (_, first) = counted(len(self._refusals), "input"), self._refusals[0]
        return (f"Left out {inputs} that it cannot take, as in: {first}",)


def explained(error: BaseException) -> str:
    """An error with the user's line at which it arose. The runtimes' notes also name the node."""
    lines = [f"{type(error).__name__}: {error}", *getattr(error, "__notes__", ())]
    frames = [f for f in traceback.extract_tb(error.__traceback__) if is_users_file(f.filename)]
    if frames and not any(frames[-1].filename in line for line in lines):
        lines.append(f"  at {frames[-1].filename}:{frames[-1].lineno}: {frames[-1].line}")
    return "\n".join(lines)
