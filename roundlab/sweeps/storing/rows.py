"""Stored rows as flat ones: for pandas, for results.csv and as the variables of a bound."""

from __future__ import annotations

import csv
import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from roundlab.output import replacing
from roundlab.sweeps.storing.folder import Record
from roundlab.text import printable

_FIRST = ("run", "algorithm", "family", "input", "seed")
_FACTS = ("n", "m", "D", "D_exact", "D_upper", "degree")
_LAST = ("verified", "status", "error", "seconds", "command")
_PREFIXES = {
    "cost": "cost",
    "measures": "measure",
    "options": "option",
    "params": "param",
    "family_parameters": "family",
}
"""In the order in which they may take a name. One that comes later gets its prefix."""


def flatten(records: Sequence[Record]) -> list[dict[str, Any]]:
    """The rows in order of run, all with the same columns."""
    taken = {*_FIRST, *_FACTS, *_LAST}
    columns: dict[str, dict[str, str]] = {}
    records = sorted(records, key=lambda record: record["run"])
    for group, prefix in _PREFIXES.items():
        columns[group] = {}
        for name in dict.fromkeys(name for record in records for name in record[group]):
            column = name
            while column in taken:
                column = f"{prefix}_{column}"
            taken.add(column)
            columns[group][name] = column

    def spread(record: Record, *groups: str) -> dict[str, Any]:
        return {c: record[g].get(name) for g in groups for name, c in columns[g].items()}

    return [
        {
            **{name: record[name] for name in _FIRST},
            **spread(record, "family_parameters", "options", "params"),
            **{name: record.get(name) for name in _FACTS},
            "D_exact": None if record["D"] is None else record["D"] == record["D_upper"],
            **spread(record, "cost", "measures"),
            **{name: record[name] for name in _LAST},
        }
        for record in records
    ]


def variables(record: Record) -> dict[str, float]:
    """The numbers of a row by name, with and without their prefixes."""
    values: dict[str, Any] = {}
    for group, prefix in reversed(_PREFIXES.items()):
        numbers = {name: value for name, value in record[group].items() if _is_number(value)}
        values |= {f"{prefix}_{name}": value for name, value in numbers.items()} | numbers
    values |= {name: record[name] for name in ("n", "m", "D", "degree", "seconds")}
    return {name: float(value) for name, value in values.items() if _is_number(value)}


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and abs(value) < 1e100 and not math.isnan(value)


def write_csv(rows: Sequence[Mapping[str, Any]], path: Path) -> None:
    with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.writer(stream)
        writer.writerow(map(_cell, rows[0] if rows else (*_FIRST, *_FACTS, *_LAST)))
        writer.writerows(map(_cell, row.values()) for row in rows)


def _cell(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    if value is None or isinstance(value, int | float):
        return value
    text = printable(value if isinstance(value, str) else json.dumps(value))
    return f"'{text}" if text.lstrip().startswith(tuple("=+-@＝＋－＠")) else text
