"""What a search for a failing input ends with."""

from dataclasses import dataclass
from typing import Literal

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


def explained(error: BaseException) -> str:
    """An error with its notes, which name the node, the round and the line."""
    return "\n".join([f"{type(error).__name__}: {error}", *getattr(error, "__notes__", ())])
