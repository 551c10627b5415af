"""A worker process, from both ends of its pipe.

Runs never share a process with the sweep, so that any of them can be stopped or can crash.
The worker sends ("ready", None) once, and then for each run any ("log", record), usually a
("facts", dict) about the input, and ("done", dict).
"""

from __future__ import annotations

import logging
import logging.handlers
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple

from roundlab.sweeps.running.measure import measure

Outcome = dict[str, Any]

_GRACE_SECONDS = 1.0


class Task(NamedTuple):
    run: int
    packed: bytes
    moved: Mapping[str, str] = {}
    """Where the request's files are on this machine, if not where it says."""


def portable(record: logging.LogRecord) -> logging.LogRecord:
    """The record with its message and traceback as text, and no field that may not pickle."""
    fields = {k: v for k, v in vars(record).items() if isinstance(v, str | int | float | None)}
    text = {"msg": logging.Formatter().format(record), "exc_text": None, "stack_info": None}
    return logging.makeLogRecord(fields | text)


class _PipeHandler(logging.handlers.QueueHandler):
    """The standard queue handler over the worker's own pipe, where no other worker's death can
    leave a lock held."""

    def prepare(self, record: logging.LogRecord) -> logging.LogRecord:
        return portable(record)


class _Sender:
    def __init__(self, connection: Connection) -> None:
        self._connection, self._lock = connection, threading.Lock()

    def send(self, kind: str, value: object = None) -> None:
        with self._lock:
            self._connection.send((kind, value))

    def put_nowait(self, record: logging.LogRecord) -> None:
        self.send("log", record)


def serve(
    connection: Connection,
    level: int,
    until_orphaned: Callable[[], object],
    handler: logging.Handler | None = None,
) -> None:
    """Answer tasks until the process is killed or its parent is."""

    def die_with_parent() -> None:
        until_orphaned()
        os._exit(1)

    def mark(record: logging.LogRecord) -> bool:
        record.run = task.run
        return True

    threading.Thread(target=die_with_parent, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # What a protocol prints stays out of the report.
    sys.stdout = sys.stderr
    sender, task = _Sender(connection), Task(-1, b"")
    handler = handler or _PipeHandler(sender)  # type: ignore[arg-type]
    handler.addFilter(mark)
    logging.root.handlers = [handler]
    logging.root.setLevel(level)
    try:
        sender.send("ready")
        while True:
            task = connection.recv()
            outcome = measure(task.packed, task.moved, lambda facts: sender.send("facts", facts))
            handler.flush()
            sys.stderr.flush()
            sender.send("done", outcome)
    except (EOFError, ConnectionError):
        os._exit(1)


class Worker:
    """The sweep's end. ``kill`` ends the process and gives its exit status."""

    def __init__(
        self,
        connection: Connection,
        kill: Callable[[], int | None],
        on_record: Callable[[logging.LogRecord], object],
    ) -> None:
        self.connection, self.on_record, self._kill = connection, on_record, kill
        self.alive, self._ready = True, False
        self.task, self._facts = Task(-1, b""), Outcome()
        self._timeout = self.deadline = math.inf

    def begin(self, task: Task, timeout: float | None) -> None:
        self.task, self._facts, self._timeout = task, {}, timeout or math.inf
        if self._ready:  # Starting the process is no part of a run's time.
            self._send_task()

    def _send_task(self) -> None:
        self.deadline = time.monotonic() + self._timeout
        try:
            self.connection.send(self.task)
        except OSError:
            return  # It has died, as the next read will show.

    def advance(self) -> Outcome | None:
        """Take one message, if there is any. Gives the outcome once the run has ended."""
        try:
            message: Any = self.connection.recv() if self.connection.poll() else (None, None)
        except (EOFError, OSError):
            return self._crashed()
        kind, value = message
        if kind == "done":
            return {**self._facts, **value}
        if kind == "ready":
            self._ready = True
            self._send_task()
        elif kind == "facts":
            self._facts = value
        elif kind == "log":
            self.on_record(value)
        # Past the deadline, what the worker has already sent is still read.
        if time.monotonic() > self.deadline + (_GRACE_SECONDS if kind else 0):
            self.stop()
            error = f"stopped after {self._timeout:g} seconds"
            return {**self._facts, "status": "timeout", "error": error}
        return None

    def _crashed(self) -> Outcome:
        status = self.stop() or 0
        names = {-number: number.name for number in signal.Signals}
        how = f"was killed by {names[status]}" if status in names else f"exited with {status}"
        if not self._ready:
            raise RuntimeError(
                f"a worker process {how} as it started. In a script, "
                'call sweep() under `if __name__ == "__main__":`'
            )
        return {**self._facts, "status": "crashed", "error": f"the worker process {how}"}

    def stop(self) -> int | None:
        if not self.alive:
            return None
        self.alive = False
        status = self._kill()
        self.connection.close()
        return status


def wait_for(workers: Sequence[Worker]) -> None:
    """Sleep until one of the workers has a message or a deadline."""
    left = min(worker.deadline for worker in workers) - time.monotonic()
    wait([worker.connection for worker in workers], min(max(left, 0), 60))
