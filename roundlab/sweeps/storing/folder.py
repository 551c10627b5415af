"""Writing a sweep's folder: ``sweep.json`` says what was asked, ``rows.jsonl`` grows by the run."""

from __future__ import annotations

import errno
import json
import os
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock

from roundlab.output import replacing
from roundlab.sweeps.storing.reading import HEADER, ROWS, read
from roundlab.sweeps.storing.records import Record
from roundlab.sweeps.storing.rows import flatten, write_csv
from roundlab.text import listing, printable, shortened
from roundlab_core.errors import InputError
from roundlab_core.timeouts import uninterrupted

_LOG, _TABLE = "sweep.log", "results.csv"
_REPORTS = ("report.json", "report.html", "plot.png", "plot.svg")
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_LOCK_SECONDS = 1.0
"""The processes of a sweep that was just killed hold its lock for a moment longer."""


class Folder:
    """A folder that this sweep alone is writing to."""

    def __init__(self, path: Path) -> None:
        self.path, self.log = path, path / _LOG
        self._records: list[Record] = []
        self._table_due = 0.0

    def read(self) -> tuple[Record, list[Record]] | None:
        """The header and rows of the sweep that it holds, if any."""
        if (self.path / HEADER).exists():
            return read(self.path)
        if taken := [name for name in (ROWS, _TABLE, *_REPORTS) if (self.path / name).exists()]:
            raise InputError(
                f"{printable(self.path)} has {listing(taken)} but no {HEADER}; "
                "choose another --out, or replace them with --overwrite"
            )
        return None

    def require_same(self, stored: Mapping[str, Any], asked: Mapping[str, Any]) -> None:
        """Refuse to resume with another plan than the stored one."""
        for name, value in asked.items():
            was = stored.get(name)
            if json.dumps(was, sort_keys=True) == json.dumps(value, sort_keys=True):
                continue
            if name == "contents" and isinstance(was, dict):
                cause = f"{listing(k for k in was | value if was.get(k) != value.get(k))} changed"
            else:
                old, new = (shortened(json.dumps(side), 200) for side in (was, value))
                cause = f"its {name}: {old}, not {new}"
            raise InputError(
                f"{printable(self.path)} holds a different sweep ({cause}); "
                "choose another --out, or discard it with --overwrite"
            )

    def begin(self, header: Record, records: Sequence[Record]) -> None:
        """Write what there is so far."""
        self._records = list(records)
        _write(self.path / HEADER, json.dumps(header, indent=1).encode() + b"\n")
        # Written afresh, so that the next row does not continue a line that was cut short.
        _write(self.path / ROWS, b"".join(map(_line, records)))
        for name in _REPORTS:
            (self.path / name).unlink(missing_ok=True)  # An old verdict must not outlive its rows.

    def append(self, record: Record) -> None:
        """Put a row on the disk."""
        with uninterrupted(), (self.path / ROWS).open("ab") as stream:
            stream.write(_line(record))
            stream.flush()
            os.fsync(stream.fileno())
            self._records.append(record)
        if (started := time.monotonic()) >= self._table_due:
            self.write_table()  # The whole file, so it may take a twentieth of the time.
            self._table_due = started + 20 * (time.monotonic() - started)

    def write_table(self) -> None:
        """Bring ``results.csv`` up to date."""
        write_csv(flatten(self._records), self.path / _TABLE)

    def clear(self) -> None:
        """Remove the sweep."""
        for name in (*_REPORTS, _TABLE, _LOG, ROWS, HEADER):
            (self.path / name).unlink(missing_ok=True)


@contextmanager
def locked(path: Path) -> Iterator[Folder]:
    """Make or open a folder, and keep other sweeps out of it, also those of this process."""
    lock = filelock.FileLock(path / ".lock")
    try:
        path.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=_LOCK_SECONDS)
    except filelock.Timeout:
        raise InputError(f"another sweep is writing in {printable(path)}") from None
    except NotImplementedError:
        pass  # Some network file systems have no locks.
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        if error.errno != errno.ENOLCK:
            raise InputError(f"cannot write in {printable(path)}: {cause}") from None
    try:
        yield Folder(path)
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        raise InputError(
            f"cannot write in {printable(path)}: {error.strerror}. The rows so far are kept; "
            "make room, and the same command resumes"
        ) from None
    finally:
        lock.release()


def _line(record: Record) -> bytes:
    return json.dumps(record).encode() + b"\n"


def _write(path: Path, data: bytes) -> None:
    with replacing(path) as draft, draft.open("wb") as stream:
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())
