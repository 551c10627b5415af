"""Reading a sweep's folder, of any version, and naming whatever is damaged in it."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from roundlab.inputs.files.source import Source, open_source
from roundlab.inputs.options import ReadOptions
from roundlab.sweeps.storing.records import (
    FORMAT,
    HEADER_FIELDS,
    ROW_FIELDS,
    ROW_FIELDS_OF_VERSION_2,
    STATUSES,
    VERSION,
    Record,
    make_record,
)
from roundlab.text import listing, printable, shortened
from roundlab_core.errors import InputError
from roundlab_core.version import __version__

HEADER, ROWS = "sweep.json", "rows.jsonl"

_UTF8 = ReadOptions(encoding="utf-8")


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
        _require(source, number, record, ROW_FIELDS)
        _require(source, number, make_record(record), ROW_FIELDS_OF_VERSION_2)
        if cause := _damage_in(record, header, records):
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
    _require(source, None, header, HEADER_FIELDS)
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


def _damage_in(record: Record, header: Record, earlier: Mapping[int, Record]) -> str | None:
    if record["run"] in earlier:
        return f"run {record['run']} appears twice"
    if not 0 <= record["run"] < header["runs"] or record["algorithm"] not in header["algorithms"]:
        return f"run {record['run']} is not of the sweep that {HEADER} describes"
    if record["status"] not in STATUSES:
        return f"the status {shortened(record['status'], 40)} is none of {listing(STATUSES)}"
    if record["status"] == "ok" and record["verified"] is False:
        return "the status is ok although the check failed"
    return None
