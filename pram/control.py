"""The control unit: it knows who is active, counts every step and reports to the observer."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import NDArray

from pram.cost import Tally
from pram.errors import ModelViolation, RegisterMisuse, StepLimitExceeded, WordOverflow
from pram.records import Kind, StepRecord
from pram.scope import Block, Scope
from pram.source import current_location
from pram.words import MAX, MIN, Data, Words, spread

if TYPE_CHECKING:
    from pram.memory import SharedArray

E = TypeVar("E", bound=ModelViolation)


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
        """The processors of the current ``parallel`` block, active or not."""
        self.steps = self.work = 0
        self.root = self.tally = Tally()
        self.arrays: dict[str, SharedArray] = {}
        self.cells = self.peak_cells = 0
        self.waits_owed = 0
        self.violations: list[ModelViolation] = []
        self._scratch = np.empty(0, np.int64)
        self._next_progress = 0.0

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng([abs(self.seed), self.seed < 0])

    def scratch(self, size: int) -> NDArray[np.int64]:
        """Uninitialised room for conflict checks, which touch only the cells accessed."""
        if len(self._scratch) < size:
            self._scratch = np.empty(size, np.int64)
        return self._scratch

    # Blocks

    def active(self, what: str) -> Scope:
        if self.scope is None:
            raise self.error(
                RegisterMisuse,
                f"{what} outside `parallel`",
                "Only processors compute. Put this inside `with machine.parallel(n) as i:`; "
                "to keep a value beyond its block, write it to an array.",
            )
        return self.scope

    def close(self, block: Block) -> None:
        """End a block, and any loop left open inside it."""
        while block.open and self.scope is not None:
            innermost = self.scope.block
            innermost.open, self.scope = False, innermost.outer
            self.waits_owed += innermost.kind == "open loop"

    def wait(self) -> None:
        """Pay for learning that the last processor has left each loop that had no limit."""
        owed, self.waits_owed = self.waits_owed, 0
        if not owed:
            return
        if self.model.startswith("CRCW"):
            levels = [self.width] if self.width > 1 else []
        else:  # The news goes up a binary tree, and down again.
            levels, left = [], self.width
            while left > 1:
                levels.append(left // 2)
                left -= left // 2
        for count in (levels + levels[::-1]) * owed:
            self._admit(count)
            self.finish("wait", "wait", range(count))

    # Steps

    def duration(self, count: int) -> int:
        """Brent's principle: p processors do the step of ``count`` in ⌈count / p⌉."""
        return 1 if self.processors is None else max(1, -(-count // self.processors))

    def begin(self, what: str) -> Scope:
        """Call before every step, and before it changes anything."""
        scope = self.scope or self.active(what)
        if self.waits_owed:
            self.wait()
        self._admit(scope.count)
        return scope

    def _admit(self, count: int) -> None:
        if self.before_step is not None:
            self.before_step(self.duration(count))
        if self.max_steps is not None and self.steps + self.duration(count) > self.max_steps:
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
        array: SharedArray | None = None,
        cells: Data | None = None,
    ) -> None:
        """Count a step that has been carried out."""
        count, tally = len(processors), self.tally
        duration = self.duration(count)
        self.steps += duration
        tally.steps += duration
        self.work += count
        tally.work += count
        if self.on_step is not None:
            self.on_step(self.record(kind, operation, processors, values, array, cells, duration))
        if self.on_progress is not None and time.monotonic() >= self._next_progress:
            self._next_progress = time.monotonic() + 0.1
            self.on_progress(self.steps, self.work)

    def use_processors(self) -> None:
        in_use = min(self.width, self.processors or self.width)
        self.tally.processors = max(self.tally.processors, in_use)

    def host(
        self, kind: Kind, array: SharedArray, cells: range = range(0), values: Data | None = None
    ) -> None:
        """Count an action of the host."""
        if kind == "host-read":
            self.tally.host_reads += len(cells)
        elif kind == "host-write":
            self.tally.host_writes += len(cells)
        if self.on_step is not None:
            self.on_step(self.record(kind, kind, range(0), values, array, cells))

    def record(
        self,
        kind: Kind,
        operation: str,
        processors: NDArray[np.int64] | range,
        values: Data | None,
        array: SharedArray | None,
        cells: Data | None,
        duration: int = 0,
    ) -> StepRecord:
        count = len(cells) if isinstance(cells, range) else len(processors)
        return StepRecord(
            number=self.steps,
            kind=kind,
            operation=operation,
            phase=self.tally.name,
            location=current_location(),
            duration=duration,
            processors=spread(processors, len(processors)),
            array=None if array is None else array.name,
            size=0 if array is None else len(array),
            cells=spread(0, 0) if cells is None else spread(cells, count),
            values=spread(0, 0) if values is None else spread(values, count),
        )

    # Refusals

    def constant(self, value: object) -> Words:
        """A number written in the program. Anything larger from the host is refused."""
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
        """The exception for a refused step, with its place filled in."""
        location = current_location()
        phase = f" (phase {self.tally.name})" if self.tally.name else ""
        error = kind(f"step {self.steps + 1}{phase}: {problem}\n  at {location}\n{remedy}".rstrip())
        error.step, error.phase, error.location = self.steps + 1, self.tally.name, location
        error.array, error.cell, error.processors = array, cell, tuple(map(int, processors))
        if not isinstance(error, RegisterMisuse):  # Those say nothing about the data.
            self.violations.append(error)
        return error

    def raise_swallowed(self) -> None:
        """A program that caught a refusal learnt something about its data without paying."""
        for error in self.violations[:1]:
            error.add_note("The program caught this error and went on, so its cost is not earned.")
            raise error
