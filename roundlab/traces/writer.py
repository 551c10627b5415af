"""Streaming records to a file that is readable whenever the run stops."""

from __future__ import annotations

import contextlib
import gzip
import json
import os
import signal
import threading
import time
from collections.abc import Iterator
from typing import Any

from roundlab.output import plain, require_writable
from roundlab.text import printable
from roundlab.traces.records import FORMAT, VERSION, Record
from roundlab.traces.source import Line, place_of, short_path
from roundlab_core.errors import InputError

_BLOCK_BYTES = 1 << 18
_BLOCK_SECONDS = 0.5


def check_trace_path(path: str | os.PathLike[str]) -> None:
    """Raise InputError unless a trace can go there. It costs nothing, so ask before a long run."""
    if not os.fspath(path).lower().endswith((".jsonl", ".jsonl.gz")):
        raise InputError(f"{printable(path)}: the name of a trace ends in .jsonl or .jsonl.gz")
    require_writable(path)


class TraceWriter:
    """Writes whole lines, a block at a time. In a compressed file each block is a gzip member."""

    def __init__(self, path: str | os.PathLike[str], header: Record) -> None:
        check_trace_path(path)
        self._name = printable(os.fspath(path))
        self._compressed = self._name.lower().endswith(".gz")
        self.reached = 0
        """The last round or step that has been written."""
        self._lines: list[str] = []
        self._size, self._due = 0, 0.0
        self._places: dict[Line, int] = {}
        self._encode = json.JSONEncoder(
            separators=(",", ":"), allow_nan=False, check_circular=False, default=_other
        ).encode
        first = plain({"type": "header", "format": FORMAT, "version": VERSION, **header})
        with self._disk():
            self._file = open(path, "wb")  # noqa: SIM115
        self.write(first)

    def write(self, record: Record) -> None:
        line = self._encode(record)
        reached: Any = record.get("round", record.get("step", self.reached))
        self.reached = reached  # No call comes between these two, so neither can Ctrl-C.
        self._lines += [line]
        self._size += len(line)
        if self._size >= _BLOCK_BYTES or time.monotonic() >= self._due:
            self._flush()

    def place(self, line: Line) -> int:
        """The number of a source line. The first time, its `place` record is written."""
        if line not in self._places:
            with _uninterrupted():
                self._places[line] = number = len(self._places)
                self.write({"type": "place", "id": number, **place_of(line)})
        return self._places[line]

    def error(self, error: BaseException, line: Line | None) -> Record:
        """The fields that an error has on both machines."""
        message = "\n".join([str(error), *getattr(error, "__notes__", ())]).strip()
        if line is None:
            return {"kind": type(error).__name__, "message": message}
        message = message.replace(f"{line[0]}:", f"{short_path(line[0])}:")
        return {"kind": type(error).__name__, "message": message, "place": self.place(line)}

    def close(self, end: Record) -> None:
        with _uninterrupted(), self._disk(), self._file:
            self.write(plain({"type": "end", **end}))
            self._flush()

    def _flush(self) -> None:
        if not self._lines:
            return
        block = "\n".join([*self._lines, ""]).encode("ascii")
        if self._compressed:
            block = gzip.compress(block, compresslevel=4, mtime=0)
        with _uninterrupted(), self._disk():
            self._lines, self._size, self._due = [], 0, time.monotonic() + _BLOCK_SECONDS
            self._file.write(block)
            self._file.flush()

    @contextlib.contextmanager
    def _disk(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"{self._name}: cannot write it: {error.strerror}") from None


def _other(value: Any) -> Any:
    """A range, or else something of NumPy's."""
    if isinstance(value, range):
        return {"start": value.start, "stop": value.stop}
    return value.tolist()


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back until the block is done."""
    previous = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(previous):
        yield
        return
    held: list[Any] = []
    signal.signal(signal.SIGINT, lambda *arguments: held.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if held:
        previous(*held[0])
