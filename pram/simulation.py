"""Running a program step by step, forwards and backwards."""

from __future__ import annotations

import operator
import weakref
import zlib
from collections.abc import Callable, Mapping
from typing import Any

from pram.cost import Cost, PhaseCost
from pram.execution import Execution, Failure
from pram.machine import Machine
from pram.records import Result, StepRecord
from pram.source import users_line
from pram.state import Memory, ProgramState, frame_of, own_copy, snapshot
from pram.words import dense


class Simulation:
    """A run that can be stopped, inspected and rewound. It takes the arguments of ``run``.

    It stands between steps: ``steps`` are complete, and the host has done all that comes before
    the next. If the program failed, ``failure`` says how, and moving on raises the error.

    Going back replays the run from its start on a new machine, with fresh copies of the params.
    ``on_step`` hears only what is passed going forwards.
    """

    _execution: Execution
    _record: StepRecord | None
    _moves: int
    _settled: int
    _interrupted: bool

    def __init__(
        self,
        program: Callable[..., Any],
        model: str = "CREW",
        *,
        params: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> None:
        if not callable(program):
            raise TypeError(f"a program is a function of the machine, not {program!r}")
        self._program, self._model, self._options = program, model, options
        self._params = _own_copies(params or {})
        self._digests: list[int] = []  # One for each move ever made, to hold replays to.
        self._close: Callable[[], object] = lambda: None
        self._tell(self._restart())

    @property
    def steps(self) -> int:
        """The number of steps completed."""
        return self._execution.control.steps

    @property
    def finished(self) -> bool:
        """Whether the run has ended with a result."""
        return self._execution.result is not None

    @property
    def failure(self) -> Failure | None:
        """What stops the run, if known: its ``error``, ``step``, ``processors``, ``location``."""
        return self._execution.failure

    @property
    def record(self) -> StepRecord | None:
        """The step just completed, with its accesses. None before the first."""
        return self._record

    @property
    def machine(self) -> Machine:
        """The machine of the present run. Going back replaces it."""
        return self._execution.machine

    @property
    def cost(self) -> Cost:
        """The cost of the steps completed."""
        return self.machine.cost

    @property
    def phases(self) -> tuple[PhaseCost, ...]:
        """The cost of each phase so far, parents first."""
        return self.machine.phases

    @property
    def memory(self) -> Mapping[str, list[int | None]]:
        """A snapshot of the arrays by name, with None for cells never written."""
        return Memory(self._execution.control.arrays)

    def state(self, processor: int | None = None) -> ProgramState:
        """A snapshot of the program's variables, for all processors or as one of them sees them."""
        if processor is not None and operator.index(processor) < 0:
            raise KeyError(f"{processor} is not a processor; they count from 0")
        now = self._execution
        return ProgramState(
            status="failed" if now.failure else "halted" if now.result else "running",
            location=now.failure.location if now.failure else users_line(reversed(now.stack)),
            frames=tuple(frame_of(level, processor) for level in now.stack),
            phase=now.phase,
            active=tuple(dense(now.scope.ids).tolist()) if now.scope else (),
            output=snapshot(now.result.output, processor) if now.result else None,
        )

    def step(self) -> StepRecord | None:
        """Complete one step and return its record, or None if the run had finished."""
        if self._interrupted or not (self.finished or self.failure or self._execution.resumable):
            self._replay(self._settled)
        before = self.steps
        while self.steps == before:
            if self.failure is not None:
                raise self.failure.error
            if self.finished:
                return None
            self._tell(self._move())
        return self._record

    def seek(self, step: int) -> None:
        """Go to the end of a step, forwards or backwards. Stops early where the run ends.

        With too few processors an operation takes several steps. It is never left half done:
        the simulation then stops before it.
        """
        if operator.index(step) < 0:
            raise ValueError(f"cannot seek to step {step}; the run starts at 0")
        if step < self.steps or (self.failure and step == self.steps):
            self._replay(step)
        while self._short_of(step):
            self.step()

    def run_until(self, condition: Callable[[Simulation], object]) -> bool:
        """Run until ``condition(simulation)`` holds. False if the run ended before it did.

        It is asked now and after every step.
        """
        while not condition(self):
            if self.step() is None:
                return False
        return True

    def run(self) -> Result:
        """Run to the end."""
        while self._execution.result is None:
            self.step()
        return self._execution.result

    def _short_of(self, step: int) -> bool:
        needed = 1 if self.failure else self._execution.upcoming
        return not self.finished and self.steps + needed <= step

    def _tell(self, records: list[StepRecord]) -> None:
        if (on_step := self._options.get("on_step")) is not None:
            for record in records:
                on_step(record)

    def _move(self) -> list[StepRecord]:
        self._interrupted = True
        records = self._execution.advance()
        digest = _digest(records)
        if self._moves == len(self._digests):
            self._digests.append(digest)
        elif self._digests[self._moves] != digest:
            del self._digests[self._moves :]
            raise RuntimeError(
                f"the replay differs from the first run at step {self.steps}; a program must "
                "take its randomness from machine.random and keep no globals"
            )
        self._moves += 1
        self._settled = self.steps
        self._record = next((r for r in records if r.duration), self._record)
        self._interrupted = False
        return records

    def _replay(self, step: int) -> None:
        self._restart()
        while self._short_of(step) and not self.failure:
            self._move()

    def _restart(self) -> list[StepRecord]:
        self._close()
        machine = Machine(self._model, **self._options)
        self._execution = Execution(self._program, machine, _own_copies(self._params))
        self._close = weakref.finalize(self, self._execution.close)
        self._record = None
        self._moves = self._settled = 0
        return self._move()


def _own_copies(params: Mapping[str, Any]) -> dict[str, Any]:
    return {name: own_copy(value) for name, value in params.items()}


def _digest(records: list[StepRecord]) -> int:
    digest = 0
    for record in records:
        digest = zlib.crc32(f"{record.operation} {record.size}".encode(), digest)
        for numbers in (record.processors, record.cells, record.values):
            digest = zlib.crc32(numbers.data, digest)
    return digest
