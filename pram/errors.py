"""What a machine refuses."""

from __future__ import annotations

from pram.records import StepRecord
from roundlab_core.source import Location


class ModelViolation(Exception):
    """The program did something the machine does not allow. Memory is as it was before.

    Attributes
    ----------
    step : int
        The number that the refused step would have had.
    phase : str
        The phase that it was in, as `outer/inner`, or "".
    branch : tuple of int
        The branch of each fork that it was in, outermost first.
    location : Location
        The program's line.
    array : str or None
        The name of the array concerned.
    cell : int or None
        The cell concerned. The cells of a matrix are numbered row by row.
    processors : tuple of int
        The processors at fault, in increasing order.
    attempt : StepRecord or None
        For a refused read or write, the whole step as it was asked for, with every active
        processor's cell and the value that it offered.
    """

    step: int = 0
    phase: str = ""
    branch: tuple[int, ...] = ()
    location: Location | None = None
    array: str | None = None
    cell: int | None = None
    processors: tuple[int, ...] = ()
    attempt: StepRecord | None = None


class ReadConflict(ModelViolation):
    """Several processors read one cell in one step on an EREW machine."""


class WriteConflict(ModelViolation):
    """Several processors wrote one cell in one step, in a way the model forbids."""


class BranchConflict(ModelViolation):
    """One branch of a fork wrote a cell that another touched; or, under EREW, both read it.

    Attributes
    ----------
    other_location : Location
        The line of the other branch's access.
    """

    other_location: Location | None = None


class SecondMachine(ModelViolation):
    """A program made or used another machine, on which its work would not be counted."""


class OutOfRange(ModelViolation, IndexError):
    """An index was negative or past the end of its array."""


class UnwrittenCell(ModelViolation):
    """A cell was read before anything had been written to it."""


class WordError(ModelViolation, ArithmeticError):
    """A result is not a 64-bit word: a division by zero, a negative shift or an overflow."""


class WordOverflow(WordError, OverflowError):
    """A value does not fit in a signed 64-bit word."""


class RegisterMisuse(ModelViolation, TypeError):
    """A value would have moved between processors, or to or from the host, uncounted."""


class StepLimitExceeded(ModelViolation):
    """The run passed the machine's `max_steps`, or a loop its limit."""
