"""The control unit: it knows who is active, counts every step and reports to the observers."""

from __future__ import annotations

import time
import traceback
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from pram.accounts import Accounts
from pram.errors import (
    ModelViolation,
    RegisterMisuse,
    SecondMachine,
    StepLimitExceeded,
    WordOverflow,
)
from pram.host import HostWatch
from pram.races import RaceDetector
from pram.records import Kind, StepRecord
from pram.scope import Block, Scope
from pram.source import SOURCE, current_location
from pram.storage import Storage
from pram.words import MAX, MIN, Data, Words, spread
from roundlab_core.timeouts import note_position

E = TypeVar("E", bound=ModelViolation)

RUNNING: ContextVar[Control | None] = ContextVar("running", default=None)
"""The machine whose program is being run. Each thread and each paused simulation has its own."""

_PROGRESS_SECONDS = 0.1


class Control:
    """The state that a machine, its registers and its arrays share."""

    def __init__(
        self,
        model: str,
        processors: int | None,
        seed: int,
        max_steps: float | None,
        on_step: Callable[[StepRecord], object] | None,
        on_progress: Callable[[int, int], object] | None,
    ) -> None:
        self.model, self.processors, self.seed = model, processors, seed
        self.max_steps, self.on_step, self.on_progress = max_steps, on_step, on_progress
        self.before_step: Callable[[int], None] | None = None
        """Told how long the next step will take. A simulation pauses the program in it."""
        self.scope: Scope | None = None
        self.width = 0
        """The processors of the current `parallel` block, active or not."""
        self.phase = ""
        self.branch: tuple[int, ...] = ()
        self.steps = 0
        """The steps played, with the branches of a fork one after another."""
        self.overlap = 0
        """Those of them that took no time, because they ran beside another branch."""
        self.waits_owed = 0
        self.accounts = Accounts(processors)
        self.host = HostWatch()
        self.races = RaceDetector(exclusive_reads=model == "EREW")
        self.arrays: dict[str, Storage] = {}
        self.cells = 0
        self.shown: Mapping[str, Any] = {}
        self.violations: list[ModelViolation] = []
        self._scratch = np.empty(0, np.int64)
        self._next_progress = 0.0

    @cached_property
    def rng(self) -> np.random.Generator:
        """The source of `Machine.random` and of the winners under CRCW-arbitrary."""
        return np.random.default_rng([abs(self.seed), self.seed < 0])

    @property
    def time(self) -> int:
        """The parallel time of the present branch."""
        return self.steps - self.overlap

    def scratch(self, size: int) -> NDArray[np.int64]:
        """Lend uninitialised room to a conflict check, which touches only the cells accessed."""
        if len(self._scratch) < size:
            self._scratch = np.empty(size, np.int64)
        return self._scratch

    # Blocks

    def active(self, what: str) -> Scope:
        """Give the active processors, without which `what` is refused."""
        if self.scope is None:
            raise self.error(
                RegisterMisuse,
                f"{what} outside `parallel`",
                "Only processors compute. Put this inside `with machine.parallel(n) as i:`; "
                "to keep a value beyond its block, write it to an array.",
            )
        return self.scope

    def use_processors(self) -> None:
        """Count the processors of the current block."""
        tally = self.accounts.tally
        if self.width > tally.processors:
            tally.processors = min(self.width, self.processors or self.width)

    def close(self, block: Block) -> None:
        """End a block, and any loop left open inside it."""
        while block.open and self.scope is not None:
            innermost = self.scope.block
            innermost.open, self.scope = False, innermost.outer
            if innermost.kind == "open loop":
                self.waits_owed += 1

    def wait(self) -> None:
        """Pay for learning that the last processor has left each loop that had no limit."""
        owed, self.waits_owed = self.waits_owed, 0
        if not owed:
            return
        if self.model.startswith("CRCW"):
            levels = [self.width] if self.width > 1 else []
        else:
            levels = tree_levels(self.width)
        self.idle((levels + levels[::-1]) * owed)  # The news goes up, and down again.

    def idle(self, widths: Iterable[int]) -> None:
        """Take steps that only pass news on, with this many processors in each."""
        for count in widths:
            self._admit(count)
            self.finish("wait", "wait", range(count))

    # Steps

    def duration(self, count: int) -> int:
        """Apply Brent's principle: p processors do the step of `count` in ⌈count / p⌉."""
        return 1 if self.processors is None else max(1, -(-count // self.processors))

    def begin(self, what: str) -> Scope:
        """Start a step and give its processors. Call this before the step changes anything."""
        scope = self.scope or self.active(what)
        if self.waits_owed:
            self.wait()
        if self.before_step is not None or self.max_steps is not None:
            self._admit(scope.count)
        return scope

    def _admit(self, count: int) -> None:
        duration = self.duration(count)
        if self.before_step is not None:
            self.before_step(duration)
        self.check_time(self.time + duration)

    def check_time(self, time: int) -> None:
        """Refuse to go on to a time past `max_steps`."""
        if self.max_steps is not None and time > self.max_steps:
            raise self.error(
                StepLimitExceeded,
                f"the program is still running after max_steps={self.max_steps}",
                "Look for a loop that never ends, or raise the limit.",
            )

    def finish(
        self,
        kind: Kind,
        operation: str,
        processors: NDArray[np.int64] | range,
        values: Data | None = None,
        storage: Storage | None = None,
        cells: Data | None = None,
    ) -> None:
        """Count a step that has been carried out."""
        count, tally = len(processors), self.accounts.tally
        duration = 1 if self.processors is None else self.duration(count)
        self.steps += duration
        tally.steps += duration
        tally.work += count
        if self.on_step is not None:
            record = self.record(kind, operation, processors, values, storage, cells, duration)
            _notify(self.on_step, record)
        if self.on_progress is not None and time.monotonic() >= self._next_progress:
            self._next_progress = time.monotonic() + _PROGRESS_SECONDS
            total = self.accounts.total()
            _notify(self.on_progress, total.steps, total.work)

    # The host

    def allocate(self, storage: Storage) -> None:
        """Count a new array."""
        self.arrays[storage.name] = storage
        self.cells += storage.size
        tally = self.accounts.tally
        tally.cells += storage.size
        tally.peak_cells = max(tally.peak_cells, tally.cells)
        self.report_host("allocate", storage)

    def free(self, storage: Storage) -> None:
        """Give an array's cells back."""
        storage.free()
        del self.arrays[storage.name]
        self.cells -= storage.size
        self.accounts.tally.cells -= storage.size
        self.report_host("free", storage)

    def report_host(
        self, kind: Kind, storage: Storage, cells: range = range(0), values: Data | None = None
    ) -> None:
        """Tell the observer of an action of the host."""
        if self.on_step is not None:
            _notify(self.on_step, self.record(kind, kind, range(0), values, storage, cells))

    def record(
        self,
        kind: Kind,
        operation: str,
        processors: NDArray[np.int64] | range,
        values: Data | None,
        storage: Storage | None,
        cells: Data | None,
        duration: int = 0,
    ) -> StepRecord:
        """Describe a step or an action, in arrays that the machine does not share."""
        count = len(cells) if isinstance(cells, range) else len(processors)
        return StepRecord(
            number=self.steps,
            kind=kind,
            operation=operation,
            phase=self.phase,
            location=current_location(),
            duration=duration,
            processors=spread(processors, len(processors)),
            array=None if storage is None else storage.name,
            size=0 if storage is None else storage.size,
            cells=spread(0, 0) if cells is None else spread(cells, count),
            values=spread(0, 0) if values is None else spread(values, count),
            shape=() if storage is None else storage.shape,
            branch=self.branch,
            time=self.time,
            shown=self.shown,
        )

    # Refusals

    def constant(self, value: object) -> Words:
        """Take a number written in the program. Anything larger from the host is refused."""
        if isinstance(value, np.integer | np.bool_):
            value = value.item()
        if not isinstance(value, int):
            raise self.error(
                RegisterMisuse,
                f"{type(value).__name__} is neither a register nor an integer",
                "Words are 64-bit integers. To give each processor its own, load them with "
                "`a = machine.array(values)` and read `a[i]`.",
            )
        number = int(value)
        if not MIN <= number <= MAX:
            raise self.error(WordOverflow, f"a constant of {number.bit_length()} bits is no word")
        return value if isinstance(value, bool) else number, number, number

    def require_sole_machine(self, deed: str) -> None:
        """Refuse this machine while another's program is being run, as that program's fault."""
        running = RUNNING.get()
        if running is not None and running is not self:
            raise running.error(
                SecondMachine,
                f"the program {deed} a second machine",
                "Work there would not be counted. Use the machine that the program was given: "
                "call `helper(machine, ...)` rather than pram.run or pram.Machine.",
            )

    def error(
        self,
        kind: type[E],
        problem: str,
        remedy: str = "",
        *,
        array: str | None = None,
        cell: int | None = None,
        processors: Iterable[int] = (),
    ) -> E:
        """Make the exception for a refused step, with its place filled in."""
        location = current_location()
        error = kind(f"{self._next_step()}: {problem}\n  at {location}\n{remedy}".rstrip())
        error.step, error.phase, error.branch = self.steps + 1, self.phase, self.branch
        error.location = location
        error.array, error.cell, error.processors = array, cell, tuple(map(int, processors))
        if not isinstance(error, RegisterMisuse):  # Those say nothing about the data.
            self.violations.append(error)
        return error

    def note_interrupt(self, interrupt: BaseException) -> None:
        """Add a note to a timeout or Ctrl-C that says where the program stood."""
        position = f"in {self._next_step()}"
        if self.scope is not None:
            position += f", with {self.scope.count:,} of {self.width:,} processors active"
        levels = list(traceback.walk_tb(interrupt.__traceback__))
        if location := SOURCE.users_line(reversed(levels)):
            position += f", at {location}"
        note_position(interrupt, position)

    def _next_step(self) -> str:
        details = []
        if self.phase:
            details.append(f"phase {self.phase}")
        if self.branch:
            details.append(f"branch {'.'.join(map(str, self.branch))}")
        return f"step {self.steps + 1}" + (f" ({', '.join(details)})" if details else "")

    def raise_swallowed(self) -> None:
        """Raise a refusal that the program caught: it learnt about its data without paying."""
        if self.violations:
            error = self.violations[0]
            error.add_note("The program caught this error and went on, so its cost is not earned.")
            raise error


def tree_levels(leaves: int) -> list[int]:
    """Count the pairs that meet at each level of a binary tree, from the leaves up."""
    levels = []
    while leaves > 1:
        levels.append(leaves // 2)
        leaves -= leaves // 2
    return levels


def _notify(observer: Callable[..., object], *arguments: object) -> None:
    """Call an observer. It is no part of the program, so it may have machines of its own."""
    token = RUNNING.set(None)
    try:
        observer(*arguments)
    finally:
        RUNNING.reset(token)
