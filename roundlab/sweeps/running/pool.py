"""Making calls in worker processes on this machine: the caller's side."""

from __future__ import annotations

import logging
import math
import os
import pickle
import signal
import sys
import time
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from multiprocessing.connection import Connection, wait
from typing import Any

from roundlab.sweeps.running import supervisor
from roundlab.sweeps.running.log import Log, OnRecord
from roundlab.sweeps.running.supervisor import Ending
from roundlab.sweeps.running.worker import Caller, Outcome, Output, Settings, timed_out

Call = Callable[[Caller], Any]

_GRACE_SECONDS = 2.0
"""How long a call has to end by itself, and say where it stood, before it is killed."""
_SUPERVISOR_SECONDS = 10.0


class Worker:
    """A worker process and its supervisor, from outside. It makes one call at a time."""

    def __init__(self, start_method: str | None, output: Output, log_level: int) -> None:
        settings = Settings(output, log_level, sys.getrecursionlimit(), dict(os.environ))
        self._process, self._pipe, self._control = supervisor.start(start_method, settings)
        self._is_ready = False
        self._ending: Ending | None = None
        self.is_alive = True
        self.number, self._call, self._facts = -1, b"", dict[str, Any]()
        self._on_record: OnRecord = lambda record: None
        self._seconds: float | None = None
        self.deadline = math.inf

    @property
    def pipes(self) -> list[Connection]:
        """What to wait on for news of it."""
        return [self._pipe, self._control]

    def begin(self, number: int, call: Call, on_record: OnRecord) -> None:
        """Have it make a call. ``number`` goes on the log's records."""
        self.number, self._call, self._on_record = number, pickle.dumps(call), on_record
        self._facts, self.deadline = {}, math.inf
        if self._is_ready:
            _send(self._pipe, (self.number, self._call))

    def advance(self) -> Outcome | None:
        """Take one message, if there is any. Gives the outcome once the call has ended."""
        kind, value = _receive(self._pipe)
        if kind is None:
            kind, value = _receive(self._control)
        if kind == "done":
            if value.status == "timeout":  # It may have left processes, or anything half done.
                self.stop()
            return Outcome(value.status, value.value, value.error, self._facts)
        if kind in ("ended", "closed"):
            self._ending = value
            return self._crashed()
        self._take(kind, value)
        # Past the deadline, what the worker has already sent is still read for a while.
        if time.monotonic() > self.deadline + _GRACE_SECONDS * (2 if kind else 1):
            error = [timed_out(self._seconds), *self._kill_in_mid_call()]
            return Outcome("timeout", None, "\n".join(error), self._facts)
        return None

    def _take(self, kind: str | None, value: Any) -> None:
        if kind == "ready":
            self._is_ready = True
            _send(self._pipe, (self.number, self._call))
        elif kind == "limit":
            self._seconds = value
        elif kind == "clock":
            self.deadline = math.inf if value is None else time.monotonic() + value
        elif kind == "facts":
            self._facts |= value
        elif kind == "log":
            self._on_record(value)

    def _crashed(self) -> Outcome:
        self._await_ending(_GRACE_SECONDS)  # One that is exiting keeps its own status.
        code, line = self.stop()
        names = {-number: number.name for number in signal.Signals}
        how = f"was killed by {names[code]}" if code in names else f"exited with {code}"
        if not self._is_ready:
            raise RuntimeError(f"a worker process {how} as it started")
        error = f"the worker process {how}" + (f"\nat {line}" if line else "")
        return Outcome("crashed", None, error, self._facts)

    def _kill_in_mid_call(self) -> list[str]:
        line = self.stop("locate and stop").line
        return [f"stopped by force at {line}"] if line else []

    def interrupt(self) -> None:
        """Press Ctrl-C in its call. `advance` will give the outcome."""
        _send(self._control, "interrupt")

    def position(self, give_up: float) -> list[str]:
        """Where the call stood when it was interrupted, in lines of text."""
        while self._is_ready and time.monotonic() < give_up:
            wait(self.pipes, give_up - time.monotonic())
            if outcome := self.advance():
                return (outcome.error or "").split("\n")[1:]
        return self._kill_in_mid_call() if self._is_ready else []

    def stop(self, request: str = "stop") -> Ending:
        """End the worker and all that it started."""
        if self.is_alive:
            self.is_alive = False
            _send(self._control, request)
            self._await_ending(_SUPERVISOR_SECONDS)
            self._process.join(1)
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._control.close()
        return self._ending or Ending(self._process.exitcode or 0)

    def _await_ending(self, seconds: float) -> None:
        give_up = time.monotonic() + seconds
        while self._ending is None and wait([self._control], give_up - time.monotonic()):
            kind, value = _receive(self._control)
            if kind == "closed":
                return
            if kind == "ended":
                self._ending = value
            self._take(kind, value)


def _send(pipe: Connection, message: object) -> None:
    with suppress(OSError):  # The other end has died, as the next read will show.
        pipe.send(message)


def _receive(pipe: Connection) -> tuple[str | None, Any]:
    try:
        return pipe.recv() if pipe.poll() else (None, None)
    except (EOFError, OSError):  # On Windows even `poll` raises once the other end has closed.
        return "closed", None


def wait_for(workers: Sequence[Worker], seconds: float = 60) -> None:
    """Sleep until one of the workers has a message or is overdue."""
    left = min(worker.deadline for worker in workers) + _GRACE_SECONDS - time.monotonic()
    wait([pipe for worker in workers for pipe in worker.pipes], min(max(left, 0), seconds))


def positions(workers: Sequence[Worker]) -> dict[int, list[str]]:
    """Interrupt the workers' calls, and give by number the lines that say where each stood."""
    for worker in workers:
        worker.interrupt()
    give_up = time.monotonic() + _GRACE_SECONDS
    return {worker.number: worker.position(give_up) for worker in workers}


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with where each call stood."""

    def __init__(self, positions: Mapping[int, Sequence[str]]) -> None:
        super().__init__()
        self.positions = positions


def run_here(
    calls: Iterable[tuple[int, Call]],
    *,
    jobs: int,
    log: Log | None = None,
    start_method: str | None = None,
    output: Output = "stderr",
    reuse: bool = True,
) -> Generator[tuple[int, Outcome]]:
    """Give each numbered call's outcome as it ends. With ``reuse``, a worker makes many calls."""
    waiting = iter(calls)
    busy: list[Worker] = []
    idle: list[Worker] = []
    level, on_record = (log.level, log.take) if log else (logging.CRITICAL + 1, print)
    try:
        while True:
            while len(busy) < jobs and (numbered := next(waiting, None)):
                busy.append(idle.pop() if idle else Worker(start_method, output, level))
                busy[-1].begin(*numbered, on_record)
            if not busy:
                return
            wait_for(busy)
            for worker in list(busy):
                if (outcome := worker.advance()) is not None:
                    if not reuse:
                        worker.stop()
                    busy.remove(worker)
                    idle += [worker] * worker.is_alive
                    yield worker.number, outcome
    except KeyboardInterrupt:
        raise Interrupted(positions([worker for worker in busy if worker.is_alive])) from None
    finally:
        with ExitStack() as stack:  # All are stopped, even if Ctrl-C is pressed again.
            for worker in busy + idle:
                stack.callback(worker.stop)


def call_each(
    calls: Iterable[Callable[[], Any]],
    *,
    jobs: int = 1,
    timeout: float | None = None,
    output: Output = "stderr",
) -> Generator[tuple[int, Outcome]]:
    """Make each call in a fresh process, which is then killed with all that it started.

    Parameters
    ----------
    calls
        Functions of no arguments. They and their results must pickle.
    jobs
        How many run at once.
    timeout
        The seconds that each may take, apart from starting its process and importing libraries.
    output
        Where what they print goes.

    Yields
    ------
    position : int
        Which of the calls has ended.
    outcome : Outcome
        Its result, or how it failed.
    """
    timed = (partial(_timed, call, timeout) for call in calls)
    return run_here(enumerate(timed), jobs=jobs, output=output, reuse=False)


def _timed(call: Callable[[], Any], timeout: float | None, caller: Caller) -> Any:
    with caller.timed(timeout):
        return call()
