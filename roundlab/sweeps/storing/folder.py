"""A sweep's folder: ``sweep.json`` says what was asked, ``rows.jsonl`` grows by a line per run."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from roundlab import __version__
from roundlab.inputs.formats.source import Source, open_source
from roundlab.inputs.options import ReadOptions
from roundlab.output import replacing
from roundlab.text import listing, printable, shortened
from roundlab_core.errors import InputError

Record = dict[str, Any]

FORMAT, VERSION = "roundlab-sweep", 1
HEADER, ROWS, LOG = "sweep.json", "rows.jsonl", "sweep.log"
REPORTS = ("results.csv", "report.json", "report.html", "plot.png", "plot.svg")
STATUSES = ("ok", "check-failed", "error", "refused", "timeout", "crashed")

_UTF8 = ReadOptions(encoding="utf-8")
_HEADER_FIELDS: Mapping[str, Any] = {"roundlab": str, "runs": int, "plan": dict, "algorithms": dict}
_ROW_FIELDS: Mapping[str, Any] = {
    "run": int,
    "algorithm": str,
    "family": str | None,
    "input": str,
    "seed": int,
    "family_parameters": dict,
    "options": dict,
    "params": dict,
    **dict.fromkeys(("n", "m", "D", "D_upper", "degree"), int | None),
    "cost": dict,
    "measures": dict,
    "verified": bool | None,
    "status": str,
    "error": str | None,
    "seconds": float | int | None,
    "command": str | None,
}


def make_header(plan: Mapping[str, Any], algorithms: Mapping[str, Any], runs: int) -> Record:
    fields = {"roundlab": __version__, "runs": runs, "plan": plan, "algorithms": algorithms}
    return {"format": FORMAT, "version": VERSION, **fields}


def make_record(*parts: Mapping[str, Any]) -> Record:
    """A row with every field, empty where the parts give none."""
    known = {name: value for part in parts for name, value in part.items()}
    return {k: known.get(k, {} if kind is dict else None) for k, kind in _ROW_FIELDS.items()}


def read(folder: Path) -> tuple[Record, list[Record]]:
    """The header and the rows. A last line that a kill cut short is no row."""
    if not (folder / HEADER).is_file():
        raise InputError(f"{printable(folder)} holds no sweep: it has no {HEADER}")
    header = _read_header(open_source(folder / HEADER, _UTF8))
    if not (folder / ROWS).exists():
        return header, []
    source = open_source(folder / ROWS, _UTF8)
    lines = source.text.split("\n")
    records: dict[int, Record] = {}
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            record = _parse(source, line, number)
        except InputError:
            if number == len(lines):
                break
            raise
        _require(source, number, record, _ROW_FIELDS)
        if cause := _fault_in(record, header, records):
            raise source.error(number, cause)
        records[record["run"]] = make_record(record)
    return header, list(records.values())


def _read_header(source: Source) -> Record:
    header = _parse(source, source.text, None)
    if header.get("format") != FORMAT or type(version := header.get("version")) is not int:
        raise source.error(None, "this is not the description of a roundlab sweep")
    if not 1 <= version <= VERSION:
        cause = f"version {version} of the format, and roundlab {__version__} reads 1 to {VERSION}"
        raise source.error(None, f"this is {cause}; upgrade roundlab")
    _require(source, None, header, _HEADER_FIELDS)
    for entry in header["algorithms"].values():
        _require(source, None, entry, {"machine": str, "bounds": dict})
        _require(source, None, entry["bounds"], dict.fromkeys(entry["bounds"], str))
    return header


def _parse(source: Source, text: str, line: int | None) -> Record:
    try:
        value = json.loads(text)
    except json.JSONDecodeError as error:
        raise source.error(line or error.lineno, f"this is not JSON: {error.msg}") from None
    except (ValueError, RecursionError):
        raise source.error(line, "this JSON is too long or too deep to be a sweep's") from None
    if not isinstance(value, dict):
        raise source.error(line, "expected a JSON object")
    return value


def _require(source: Source, line: int | None, value: Any, fields: Mapping[str, Any]) -> None:
    for name, kind in fields.items():
        if not isinstance(value, dict) or name not in value:
            raise source.error(line, f'the field "{printable(name)}" is missing')
        if not isinstance(value[name], kind):
            shown = shortened(json.dumps(value[name]), 40)
            raise source.error(line, f'the field "{printable(name)}" cannot be {shown}')


def _fault_in(record: Record, header: Record, earlier: Mapping[int, Record]) -> str | None:
    if record["run"] in earlier:
        return f"run {record['run']} appears twice"
    if not 0 <= record["run"] < header["runs"] or record["algorithm"] not in header["algorithms"]:
        return f"run {record['run']} is not of the sweep that {HEADER} describes"
    if record["status"] not in STATUSES:
        return f"the status {shortened(record['status'], 40)} is none of {listing(STATUSES)}"
    if record["status"] == "ok" and record["verified"] is False:
        return "the status is ok although the check failed"
    return None


class Store:
    """A folder that this process alone is writing to."""

    def __init__(self, folder: Path, header: Record, records: Sequence[Record]) -> None:
        self.folder, self.header, self.records = folder, header, list(records)

    def append(self, record: Record) -> None:
        with (self.folder / ROWS).open("ab") as stream:
            stream.write(_line(record))
            stream.flush()
            os.fsync(stream.fileno())

    def clear(self) -> None:
        for name in (*REPORTS, LOG, ROWS, HEADER):
            (self.folder / name).unlink(missing_ok=True)


@contextmanager
def opened(folder: Path, header: Record, *, retry_failed: bool, overwrite: bool) -> Iterator[Store]:
    """Start the sweep in a folder or resume it there. Refuses a folder with another one."""
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            _lock(folder, stack.enter_context((folder / ".lock").open("a")).fileno())
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"cannot write in {printable(folder)}: {cause}") from None
        store = Store(folder, header, [])
        if overwrite:
            store.clear()
        if (folder / HEADER).exists():
            store = Store(folder, *read(folder))
            _require_same(folder, store.header["plan"], header["plan"])
        elif taken := [name for name in (ROWS, *REPORTS) if (folder / name).exists()]:
            raise InputError(
                f"{printable(folder)} has {listing(taken)} but no {HEADER}; "
                "choose another --out, or replace them with --overwrite"
            )
        else:
            _write(folder / HEADER, json.dumps(header, indent=1).encode() + b"\n")
        if retry_failed:
            store.records = [record for record in store.records if record["status"] == "ok"]
        # Written afresh, so that the next row does not continue a line that was cut short.
        _write(folder / ROWS, b"".join(map(_line, store.records)))
        for name in REPORTS[1:]:
            (folder / name).unlink(missing_ok=True)  # An old verdict must not outlive its rows.
        yield store


def _lock(folder: Path, descriptor: int) -> None:
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise InputError(f"another sweep is writing in {printable(folder)}") from None
        except OSError:
            return  # Some network file systems have no locks.


def _require_same(folder: Path, stored: Mapping[str, Any], asked: Mapping[str, Any]) -> None:
    for name, value in asked.items():
        was = stored.get(name)
        if json.dumps(was, sort_keys=True) == json.dumps(value, sort_keys=True):
            continue
        if name == "contents" and isinstance(was, dict):
            cause = f"{listing(k for k in {**was, **value} if was.get(k) != value.get(k))} changed"
        else:
            old, new = (shortened(json.dumps(side), 200) for side in (was, value))
            cause = f"its {name}: {old}, not {new}"
        raise InputError(
            f"{printable(folder)} holds a different sweep ({cause}); "
            "choose another --out, or discard it with --overwrite"
        )


def _line(record: Record) -> bytes:
    return json.dumps(record).encode() + b"\n"


def _write(path: Path, data: bytes) -> None:
    with replacing(path) as draft, draft.open("wb") as stream:
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())
