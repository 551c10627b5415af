"""Watching the host, whose work is not counted.

The host may load the input before the first step, and read the output after the last. Any other
transfer gives it the chance to do the processors' work for them.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence, Sized
from dataclasses import dataclass, field

from pram.finishing import FEW_VALUES, finished_on_the_host
from pram.source import current_location
from pram.storage import Storage

_ON_THE_MACHINE = "Work on the host costs no steps, so do it with processors."


@dataclass
class _Reads:
    """Reads that are the output only if no step and no load follows. `first` describes one."""

    first: str
    steps: int
    cells: Counter[Storage] = field(default_factory=Counter)
    """How many of each array."""


class HostWatch:
    """Tells the host's loading of input and reading of output from its transfers in mid-run.

    Each method takes the number of `steps` played so far.
    """

    def __init__(self) -> None:
        self._midrun = 0
        self._first_reason: str | None = None
        self._latest: _Reads | None = None
        self._has_read = False
        self.answer_is_judged = False
        self.told = 0
        """The cells that processors have read out to the program, in counted steps."""
        self.told_in_fork = False

    def loaded(self, storage: Storage, cells: int, steps: int) -> None:
        """Note that the host wrote some cells."""
        if not cells:
            return
        self._not_the_output()
        if steps or self._has_read:
            self._midrun += cells
            self._first_reason = self._first_reason or (
                f"the host loaded {storage.name} in the middle of the run, at "
                f"{current_location()}. {_ON_THE_MACHINE} Load all input first, and fill new "
                "arrays with pram.primitives.full."
            )

    def read(self, storage: Storage, cells: int, steps: int, *, returned: bool = False) -> None:
        """Note that the host read some cells, perhaps of an array that the program `returned`."""
        if not cells:
            return
        self._has_read = True
        self._catch_up(steps)
        # A program of no steps is right to give one cell of input as its output.
        if not (returned or storage.written_by_processors or storage.size == 1):
            self._midrun += cells
            self._first_reason = self._first_reason or (
                f"the host read back {storage.name}, which no processor had written, at "
                f"{current_location()}. {_ON_THE_MACHINE}"
            )
            return
        if self._latest is None:
            self._latest = _Reads(
                f"{storage.name} in the middle of the run, at {current_location()}", steps
            )
        self._latest.cells[storage] += cells

    def judge_answer(
        self, answer: object, arrays: Sequence[Storage], host_had_data: bool, steps: int
    ) -> None:
        """Note whether the processors made an answer, which has these shared arrays in it."""
        if arrays:
            # An array that they only read may have been found to be right as it was.
            on_machine = any(
                array.written_by_processors
                or array.read_by_processors
                or array.is_given
                or not array.size
                for array in arrays
            )
            reason = f"the program returned {arrays[0].name} as the host had loaded it."
        elif self.told_in_fork and _is_long(answer):
            # A fork fetches n values in log n steps, and Python could then sort them for nothing.
            on_machine = self._has_read
            reason = "the program built its answer in Python, from cells that its branches read."
        else:
            on_machine = self._has_read or self.told > 0 or (steps > 0 and not host_had_data)
            reason = "the program's answer did not come out of the machine's memory."
        if (
            on_machine
            and self._latest
            and (how := finished_on_the_host(answer, self._latest.cells))
        ):
            on_machine, reason = False, how
        if not on_machine:
            self._first_reason = self._first_reason or f"{reason} {_ON_THE_MACHINE}"

    def midrun_transfers(self, steps: int) -> int:
        """Count the cells moved in mid-run."""
        self._catch_up(steps)
        return self._midrun

    def unearned(self, steps: int) -> str | None:
        """Give the first reason to doubt the cost, if there is any."""
        self._catch_up(steps)
        return self._first_reason

    def _catch_up(self, steps: int) -> None:
        if self._latest is not None and self._latest.steps < steps:
            self._not_the_output()

    def _not_the_output(self) -> None:
        if self._latest is not None:
            self._midrun += self._latest.cells.total()
            self._first_reason = self._first_reason or (
                f"the host read {self._latest.first}. {_ON_THE_MACHINE} To steer the program by "
                "one cell, use machine.read(array, cell), which is counted."
            )
            self._latest = None


def _is_long(answer: object) -> bool:
    return isinstance(answer, Sized) and getattr(answer, "ndim", 1) > 0 and len(answer) > FEW_VALUES
