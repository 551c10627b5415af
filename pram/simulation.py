"""Running a program step by step, forwards and backwards."""

from __future__ import annotations

import operator
import weakref
import zlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NoReturn

from pram.cost import Cost, PhaseCost
from pram.execution import Execution, Failure
from pram.machine import Machine
from pram.programs import DEFAULT_MODEL, set_up
from pram.records import Result, StepRecord
from pram.source import SOURCE
from pram.state import Memory, ProgramState, frame_of, snapshot
from pram.words import dense
from roundlab_core.copying import own_copy
from roundlab_core.timeouts import INTERRUPTS, note_position


class Simulation:
    """A run that can be stopped, inspected and rewound.

    It stands between two steps: `steps` are complete, and the host has done all that comes before
    the next. If the program failed, `failure` says how, and moving on raises the error. The
    branches of a fork are played one after another.

    Going back replays the run from its start on a new machine, with fresh copies of the params.
    `on_step` hears only what is passed going forwards.

    Parameters
    ----------
    program, model, params, **options
        As for `pram.run`.

    Examples
    --------
    >>> import pram
    >>> def squares(m):
    ...     a = m.empty(3, name="a")
    ...     with m.parallel(3) as i:
    ...         x = i * i
    ...         a[i] = x
    >>> simulation = pram.Simulation(squares)
    >>> simulation.step().operation, simulation.state(2)["x"], simulation.memory
    ('*', 4, {'a': [None, None, None]})
    >>> simulation.seek(2)
    >>> simulation.memory, simulation.finished
    ({'a': [0, 1, 4]}, True)
    """

    _execution: Execution
    _record: StepRecord | None
    _moves: int
    """How often the present execution has been resumed."""
    _settled: int
    """The steps at the end of the last whole move, to which an interrupted run goes back."""
    _interrupted: bool

    def __init__(
        self,
        program: Callable[..., Any],
        model: str = DEFAULT_MODEL,
        *,
        params: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> None:
        setup = set_up(program, model, params, options)
        self._setup = replace(setup, params=_own_copies(setup.params))
        self._digests: list[int] = []  # One for each move ever made, to hold replays to.
        self._close: Callable[[], object] = lambda: None
        self._tell(self._restart())

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a Simulation holds a paused program, so it cannot be pickled or copied; keep its "
            "arguments and its `steps`, then make a new one and seek(steps)"
        )

    @property
    def steps(self) -> int:
        """The number of steps played. After a fork it is more than the time, `cost.steps`."""
        return self._execution.control.steps

    @property
    def finished(self) -> bool:
        """Whether the run has ended with a result."""
        return self._execution.result is not None

    @property
    def failure(self) -> Failure | None:
        """What stops the run, if known: its `error`, `step`, `processors`, `location`."""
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
    def memory(self) -> Mapping[str, list[Any]]:
        """A copy of the arrays by name, as lists or lists of rows. Unwritten cells are None."""
        return Memory(self._execution.control.arrays)

    def state(self, processor: int | None = None) -> ProgramState:
        """Copy the program's variables.

        Parameters
        ----------
        processor : int, optional
            Give the registers as this processor sees them. By default they are dicts of all.

        Returns
        -------
        ProgramState
            The variables by name, and where the program stands.

        Raises
        ------
        KeyError
            If the processor is negative.
        """
        if processor is not None and operator.index(processor) < 0:
            raise KeyError(f"{processor} is not a processor; they count from 0")
        now = self._execution
        return ProgramState(
            status="failed" if now.failure else "halted" if now.result else "running",
            location=now.failure.location
            if now.failure
            else SOURCE.users_line(reversed(now.stack)),
            frames=tuple(frame_of(level, processor) for level in now.stack),
            phase=now.phase,
            active=tuple(dense(now.scope.ids).tolist()) if now.scope else (),
            output=snapshot(now.result.output, processor) if now.result else None,
            branch=now.branch,
            shown=now.control.shown,
        )

    def step(self) -> StepRecord | None:
        """Complete one step.

        Returns
        -------
        StepRecord or None
            The step, or None if the run had finished.

        Raises
        ------
        Exception
            Whatever stops the program from completing the step.
        """
        try:
            return self._step()
        except INTERRUPTS as interrupt:
            # One that struck inside the program has a more exact note already.
            location = SOURCE.users_line(reversed(self._execution.stack))
            line = f", at {location}" if location else ""
            note_position(interrupt, f"in step {self.steps + 1}{line}")
            raise

    def _step(self) -> StepRecord | None:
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
        """Go to the end of a step, forwards or backwards. It stops early where the run ends.

        With too few processors an operation takes several steps. It is never left half done:
        the simulation then stops before it.

        Parameters
        ----------
        step : int
            The value that `steps` should have.

        Raises
        ------
        RuntimeError
            If the replay differs from the first run.
        """
        if operator.index(step) < 0:
            raise ValueError(f"cannot seek to step {step}; the run starts at 0")
        if step < self.steps or (self.failure and step == self.steps):
            self._replay(step)
        while self._short_of(step):
            self.step()

    def run_until(self, condition: Callable[[Simulation], object]) -> bool:
        """Run until a condition holds.

        Parameters
        ----------
        condition : callable
            Called with the simulation, now and after every step.

        Returns
        -------
        bool
            False if the run ended before the condition held.
        """
        while not condition(self):
            if self.step() is None:
                return False
        return True

    def run(self) -> Result:
        """Run to the end.

        Returns
        -------
        Result
            The same as `pram.run` gives.
        """
        while self._execution.result is None:
            self.step()
        return self._execution.result

    def _short_of(self, step: int) -> bool:
        needed = 1 if self.failure else self._execution.upcoming
        return not self.finished and self.steps + needed <= step

    def _tell(self, records: list[StepRecord]) -> None:
        if (on_step := self._setup.options.get("on_step")) is not None:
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
        setup = replace(self._setup, params=_own_copies(self._setup.params))
        self._execution = Execution(Machine(**setup.options), *setup.call())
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
