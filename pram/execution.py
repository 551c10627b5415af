"""One run of a program, held still before each step.

A program is a plain function, so it runs in a greenlet: a call stack that can be set aside.
"""

from __future__ import annotations

import threading
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from pram.errors import ModelViolation
from pram.machine import Machine
from pram.records import Result, StepRecord
from pram.scope import Scope
from pram.source import SOURCE
from roundlab_core.source import Location, Stack


class Failure(NamedTuple):
    """Why `step` cannot be completed. `processors` are those at fault, if any are."""

    error: Exception
    step: int
    processors: tuple[int, ...]
    location: Location | None


class Execution:
    """Between calls it stands before a step, or has a `result` or a `failure`."""

    def __init__(
        self, machine: Machine, program: Callable[..., Any], params: Mapping[str, Any]
    ) -> None:
        from greenlet import greenlet

        self.machine, self.control = machine, machine._control
        self.result: Result | None = None
        self.failure: Failure | None = None
        self.stack: Stack = []
        """The program's frames, outermost first."""
        self.scope: Scope | None = None
        self.phase = ""
        self.branch: tuple[int, ...] = ()
        self.upcoming = 0
        """How long the next step takes."""
        self._records: list[StepRecord] = []
        self._greenlet: Any = greenlet(lambda: machine.run(program, params))
        self._thread = threading.get_ident()
        self.control.before_step, self.control.on_step = self._pause, self._records.append

    @property
    def resumable(self) -> bool:
        """False after an interrupt, and on another thread, where a greenlet cannot go on."""
        return not self._greenlet.dead and self._thread == threading.get_ident()

    def advance(self) -> list[StepRecord]:
        """Run until the next pause, and give the records of what happened on the way."""
        from greenlet import getcurrent

        self._greenlet.parent = getcurrent()
        try:
            outcome = self._greenlet.switch()
        except Exception as error:
            self._fail(error)
        else:
            if self._greenlet.dead:
                self.result, self.scope, self.phase, self.branch = outcome, None, "", ()
                # The outermost frame is kept, so that its variables can be read at the end.
                self.stack = [(frame, frame.f_lineno) for frame, _ in self.stack[:1]]
            else:
                control = self.control
                self.scope, self.phase, self.branch = control.scope, control.phase, control.branch
                levels = traceback.walk_stack(self._greenlet.gr_frame)
                self.stack = SOURCE.without_runtime(levels)[::-1]
        if self._greenlet.dead:
            self.control.before_step = self.control.on_step = None
        records = self._records.copy()
        self._records.clear()
        return records

    def close(self) -> None:
        """Unwind the program, so that its `with` and `finally` blocks end now."""
        from greenlet import getcurrent

        if self.resumable and self._greenlet is not getcurrent():
            self.control.before_step = _abandon
            self._greenlet.parent = getcurrent()
            with suppress(Exception):  # Nobody is waiting for this run's outcome.
                self._greenlet.throw()

    def _pause(self, duration: int) -> None:
        self.upcoming = duration
        self._greenlet.parent.switch()

    def _fail(self, error: Exception) -> None:
        self.stack = SOURCE.without_runtime(traceback.walk_tb(error.__traceback__))
        if isinstance(error, ModelViolation):
            self.failure = Failure(error, error.step, error.processors, error.location)
            self.phase, self.branch = error.phase, error.branch
        else:
            location = SOURCE.users_line(reversed(self.stack))
            self.failure = Failure(error, self.control.steps + 1, (), location)


def _abandon(duration: int) -> None:
    from greenlet import GreenletExit

    raise GreenletExit
