"""The one log of a sweep, and how the records of other processes reach it."""

from __future__ import annotations

import logging
import os
import threading
import time
from collections.abc import Callable
from pathlib import Path

from multiprocessing_logging import MultiProcessingHandler

from roundlab.text import printable

OnRecord = Callable[[logging.LogRecord], object]

_FORMAT = "%(asctime)s run %(run)s %(levelname)s %(name)s: %(message)s"


class Log:
    """Writes records to the sweep's file, and hands them to the caller's own logging."""

    def __init__(self, path: Path | None) -> None:
        self.level = min(logging.INFO, logging.root.getEffectiveLevel())
        self._file = None if path is None else path.open("a", encoding="utf-8")
        self._formatter = logging.Formatter(_FORMAT, defaults={"run": "-"})

    def take(self, record: logging.LogRecord) -> None:
        """Deal with a record that a run made."""
        self._write(record)
        wanted = logging.getLogger(record.name).isEnabledFor(record.levelno)
        if wanted and (logging.root.handlers or self._file is None):
            logging.root.callHandlers(record)

    def note(self, run: int, message: str) -> None:
        """Write a line of the sweep's own."""
        fields = {"name": "roundlab.sweep", "levelname": "INFO", "msg": message, "run": run}
        self._write(logging.makeLogRecord(fields))

    def _write(self, record: logging.LogRecord) -> None:
        if self._file is not None:
            lines = self._formatter.format(record).split("\n")
            print("\n    ".join(map(printable, lines)), file=self._file, flush=True)

    def close(self) -> None:
        """Close the file."""
        if self._file is not None:
            self._file.close()


class Forwarder(logging.Handler):
    """Passes records on, with their message as text and no field that may not pickle.

    In a process forked from the one that made it, they go to ``after_fork`` instead.
    """

    def __init__(self, on_record: OnRecord, after_fork: OnRecord | None = None) -> None:
        super().__init__()
        self.run = -1
        """The number to put on records that have none."""
        self._pid, self._on_record, self._after_fork = os.getpid(), on_record, after_fork

    def emit(self, record: logging.LogRecord) -> None:
        """Pass one record on."""
        try:
            fields = {k: v for k, v in vars(record).items() if isinstance(v, str | int | float)}
            portable = logging.makeLogRecord({"run": self.run, **fields})
            portable.msg, portable.exc_text, portable.stack_info = self.format(record), None, None
            if on_record := self._on_record if os.getpid() == self._pid else self._after_fork:
                on_record(portable)
        except Exception:
            self.handleError(record)


class Relay(MultiProcessingHandler):  # type: ignore[misc]
    """Collects the records of the processes that a run forks, which cannot share one pipe.

    Its thread waits for `start`, because a process must not fork while it has threads.
    """

    def __init__(self, on_record: OnRecord) -> None:
        super().__init__("relay", Forwarder(on_record))
        self._receive_thread.join()

    def _receive(self) -> None:
        """End the thread that the base class starts."""

    def start(self) -> None:
        """Begin to collect."""
        threading.Thread(target=super()._receive, daemon=True).start()

    def drain(self) -> None:
        """Wait a moment for the last records. A killed process may have left half of one."""
        give_up = time.monotonic() + 1
        while not self.queue.empty() and time.monotonic() < give_up:
            time.sleep(0.01)
