"""Streaming records to a file that is readable whenever the run stops."""

from __future__ import annotations

import contextlib
import gzip
import json
import os
import time
from typing import Any

from roundlab.output import plain, require_writable
from roundlab.text import printable
from roundlab.traces.records import FORMAT, LONGEST_LINE, VERSION, Record, clock_of
from roundlab.traces.source import Line, place_of, short_path
from roundlab_core.errors import InputError
from roundlab_core.timeouts import uninterrupted

_BLOCK_BYTES = 1 << 18
_BLOCK_SECONDS = 0.5


def check_trace_path(path: str | os.PathLike[str]) -> None:
    """Raise InputError unless a trace can go there. It costs nothing, so ask before a long run."""
    if not os.fspath(path).lower().endswith((".jsonl", ".jsonl.gz")):
        raise InputError(f"{printable(path)}: the name of a trace ends in .jsonl or .jsonl.gz")
    require_writable(path)


class TraceWriter:
    """Writes whole lines, a block at a time. In a compressed file each block is a gzip member.

    If writing fails, the file keeps the blocks that were whole, and every later attempt raises
    the same error.
    """

    def __init__(self, path: str | os.PathLike[str], header: Record) -> None:
        check_trace_path(path)
        self.reached = 0
        """The last round or step that has been written."""
        self._error: InputError | None = None
        self._path, self._clock = path, clock_of(header)
        self._compressed = os.fspath(path).lower().endswith(".gz")
        self._lines: list[str] = []
        self._waiting_bytes = self._stored_bytes = 0
        self._flush_at = 0.0
        self._places: dict[Line, int] = {}
        self._encode = json.JSONEncoder(
            separators=(",", ":"), allow_nan=False, check_circular=False, default=_jsonable
        ).encode
        self._header = plain({"type": "header", "format": FORMAT, "version": VERSION, **header})
        self.is_open = False
        """Whether the trace has been begun, and can still get its end."""

    def open(self) -> None:
        """Replace the file by one with the header."""
        with uninterrupted():
            try:
                self._file = open(self._path, "wb")  # noqa: SIM115
            except OSError as error:
                name = printable(self._path)
                raise InputError(f"{name}: cannot write it: {error.strerror}") from None
            self.is_open = True
            self.write(self._header)

    def write(self, record: Record) -> None:
        """Add a record, which reaches the file with the next block."""
        line = self._encode(record)
        if len(line) >= LONGEST_LINE:
            self._flush()
            raise self._give_up(
                f"one {record['type']} would take more than {LONGEST_LINE // 10**6} MB; "
                "trace a smaller input, or only some nodes or processors"
            )
        reached = record.get(self._clock, self.reached)
        self.reached = reached  # No call comes between these two, so neither can Ctrl-C.
        self._lines += [line]
        self._waiting_bytes += len(line)
        if self._waiting_bytes >= _BLOCK_BYTES or time.monotonic() >= self._flush_at:
            self._flush()

    def place(self, line: Line) -> int:
        """The number of a source line. The first time, its `place` record is written."""
        if line not in self._places:
            with uninterrupted():
                self._places[line] = number = len(self._places)
                self.write({"type": "place", "id": number, **place_of(line)})
        return self._places[line]

    def describe(self, error: BaseException, line: Line | None) -> Record:
        """The fields that an error has on both machines."""
        message = "\n".join([str(error), *getattr(error, "__notes__", ())]).strip()
        if line is None:
            return {"kind": type(error).__name__, "message": message}
        message = message.replace(f"{line[0]}:", f"{short_path(line[0])}:")
        return {"kind": type(error).__name__, "message": message, "place": self.place(line)}

    def close(self, end: Record) -> None:
        """Write the `end` record, and all that is still waiting."""
        with uninterrupted():
            self.write(plain({"type": "end", **end}))
            self._flush(last=True)

    def _flush(self, *, last: bool = False) -> None:
        if self._error is not None:
            raise self._error
        block = "\n".join([*self._lines, ""]).encode("ascii")
        if self._compressed and block:
            block = gzip.compress(block, compresslevel=4, mtime=0)
        with uninterrupted():
            self._lines, self._waiting_bytes = [], 0
            self._flush_at = time.monotonic() + _BLOCK_SECONDS
            try:
                self._file.write(block)
                self._file.flush()
                if last:
                    self._file.close()
                    self.is_open = False
            except OSError as error:
                raise self._give_up(error.strerror or str(error)) from None
            self._stored_bytes += len(block)

    def _give_up(self, cause: str) -> InputError:
        with contextlib.suppress(OSError):  # Closing tries once more to write, and fails again.
            self._file.close()
        with contextlib.suppress(OSError):  # A pipe or a device cannot be cut.
            os.truncate(self._path, self._stored_bytes)
        self.is_open = False
        self._error = InputError(f"{printable(self._path)}: cannot write it: {cause}")
        return self._error


def _jsonable(value: Any) -> Any:
    """A range, or else something of NumPy's, as a value that JSON has."""
    if isinstance(value, range):
        return {"start": value.start, "stop": value.stop}
    return value.tolist()
