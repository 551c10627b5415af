"""Runs on this machine's processes, and the one log that their records go to.

The standard pools cannot stop one task, and lose every task when one worker dies.
"""

from __future__ import annotations

import logging
import multiprocessing
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from multiprocessing_logging import MultiProcessingHandler

from roundlab.sweeps.running.worker import Outcome, Task, Worker, portable, serve, wait_for
from roundlab.text import listing, printable
from roundlab_core.errors import InputError

OnRecord = Callable[[logging.LogRecord], object]


class Log:
    """Writes records to the sweep's file, and hands them to the caller's own logging."""

    def __init__(self, path: Path | None) -> None:
        self.level = min(logging.INFO, logging.root.getEffectiveLevel())
        self._file = None if path is None else path.open("a", encoding="utf-8")
        self._lock = threading.Lock()
        self._formatter = logging.Formatter(
            "%(asctime)s run %(run)s %(levelname)s %(name)s: %(message)s", defaults={"run": "-"}
        )

    def take(self, record: logging.LogRecord) -> None:
        self._write(record)
        wanted = logging.getLogger(record.name).isEnabledFor(record.levelno)
        if wanted and (logging.root.handlers or self._file is None):
            logging.root.callHandlers(record)

    def note(self, run: int, message: str) -> None:
        fields = {"name": "roundlab.sweep", "levelname": "INFO", "msg": message, "run": run}
        self._write(logging.makeLogRecord(fields))

    def _write(self, record: logging.LogRecord) -> None:
        with self._lock:
            if self._file is not None and not self._file.closed:
                lines = self._formatter.format(record).split("\n")
                print("\n    ".join(map(printable, lines)), file=self._file, flush=True)

    def close(self) -> None:
        with self._lock:
            if self._file is not None:
                self._file.close()


class _Forwarder(logging.Handler):
    def __init__(self, on_record: OnRecord) -> None:
        super().__init__()
        self._on_record = on_record

    def emit(self, record: logging.LogRecord) -> None:
        self._on_record(record)


class _ForkHandler(MultiProcessingHandler):  # type: ignore[misc]
    """One for each worker, since a killed worker may leave its queue locked.

    It waits for a warning to arrive, as that may be the last word before a crash.
    """

    def __init__(self, on_record: OnRecord) -> None:
        super().__init__("roundlab-log", _Forwarder(on_record))
        self._home = multiprocessing.current_process()

    def emit(self, record: logging.LogRecord) -> None:
        try:
            super().emit(portable(record))
        except Exception:
            self.handleError(record)
        if record.levelno >= logging.WARNING:
            self.flush()

    def flush(self) -> None:
        give_up = time.monotonic() + 5
        in_worker = multiprocessing.current_process() is not self._home
        while in_worker and self.queue.qsize() and time.monotonic() < give_up:
            time.sleep(0.0005)


def start_method_for(asked: str | None) -> str:
    offered = multiprocessing.get_all_start_methods()
    if asked is not None and asked not in offered:
        raise InputError(f"--start-method is {asked!r}; choose from {listing(offered)}")
    return asked or multiprocessing.get_start_method(allow_none=True) or offered[0]


@contextmanager
def _start_method_left_open() -> Iterator[None]:
    """Making a queue or spawning fixes the process-wide method, if it was still open. Undo that."""
    was_open = multiprocessing.get_start_method(allow_none=True) is None
    try:
        yield
    finally:
        if was_open:
            multiprocessing.set_start_method(None, force=True)


def _serve_parent(connection: Connection, level: int, handler: logging.Handler | None) -> None:
    parent: Any = multiprocessing.parent_process()
    serve(connection, level, parent.join, handler)


def _launch(method: str, log: Log, closing: list[threading.Thread]) -> Worker:
    context: Any = multiprocessing.get_context(method)
    ours, theirs = context.Pipe()
    with _start_method_left_open(), theirs:
        # multiprocessing-logging needs fork, and a queue's size, which macOS does not tell.
        handler = _ForkHandler(log.take) if method == "fork" and sys.platform != "darwin" else None
        process = context.Process(
            target=_serve_parent, args=(theirs, log.level, handler), daemon=True
        )
        process.start()

    def kill() -> int | None:
        process.join(0.1 if ours.poll() else 0)  # One that is exiting keeps its own status.
        process.kill()
        process.join()
        if handler is not None:
            closing.append(threading.Thread(target=handler.close, daemon=True))
            closing[-1].start()
        return process.exitcode  # type: ignore[no-any-return]

    return Worker(ours, kill, log.take)


def run_here(
    tasks: Iterable[Task], *, jobs: int, timeout: float | None, start_method: str, log: Log
) -> Generator[tuple[int, Outcome]]:
    """Each run's number and outcome as it ends. A worker that was lost is replaced."""
    waiting = iter(tasks)
    busy: list[Worker] = []
    idle: list[Worker] = []
    closing: list[threading.Thread] = []
    try:
        while True:
            while len(busy) < jobs and (task := next(waiting, None)):
                busy.append(idle.pop() if idle else _launch(start_method, log, closing))
                busy[-1].begin(task, timeout)
            if not busy:
                return
            wait_for(busy)
            for worker in list(busy):
                if (outcome := worker.advance()) is not None:
                    busy.remove(worker)
                    idle += [worker] * worker.alive
                    yield worker.task.run, outcome
    finally:
        for worker in busy + idle:
            worker.stop()
        patience = time.monotonic() + 1
        for thread in closing:
            thread.join(max(0, patience - time.monotonic()))
