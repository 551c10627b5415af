"""Stored rows as flat ones: for pandas, for results.csv and as the variables of a bound."""

from __future__ import annotations

import csv
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from roundlab.output import csv_cell, replacing
from roundlab.sweeps.storing.records import Record

_FIRST = ("run", "algorithm", "family", "input", "seed")
_FACTS = ("n", "m", "D", "D_exact", "D_upper", "degree")
_LAST = ("verified", "status", "error", "seconds", "command")
_REMARKS = ("told", "caveats", "code")
_PREFIXES = {
    "cost": "cost",
    "measures": "measure",
    "options": "option",
    "params": "param",
    "family_parameters": "family",
    "other_params": "param",
}
"""In the order in which they may take a name. One that comes later gets its prefix."""


def flatten(records: Sequence[Record]) -> list[dict[str, Any]]:
    """The rows in order of run, all with the same columns."""
    records = sorted(records, key=lambda record: record["run"])
    taken = {*_FIRST, *_FACTS, *_LAST}

    def free_name(name: str, prefix: str) -> str:
        while name in taken:
            name = f"{prefix}_{name}"
        taken.add(name)
        return name

    columns = {
        group: {name: free_name(name, prefix) for name in _names(records, group)}
        for group, prefix in _PREFIXES.items()
    }
    remarks = {name: free_name(name, "run") for name in _REMARKS}

    def spread(record: Record, *groups: str) -> dict[str, Any]:
        return {
            column: record[group].get(name)
            for group in groups
            for name, column in columns[group].items()
        }

    return [
        {
            **{name: record[name] for name in _FIRST},
            **spread(record, "family_parameters", "options", "params", "other_params"),
            **{name: record.get(name) for name in _FACTS},
            "D_exact": None if record["D"] is None else record["D"] == record["D_upper"],
            **spread(record, "cost", "measures"),
            **{name: record[name] for name in _LAST},
            remarks["told"]: told_text(record) or None,
            remarks["caveats"]: "; ".join(map(str, record["caveats"])) or None,
            remarks["code"]: record["code"],
        }
        for record in records
    ]


def _names(records: Sequence[Record], group: str) -> list[str]:
    return list(dict.fromkeys(name for record in records for name in record[group]))


def told_text(record: Record) -> str:
    """What the algorithm was given for free, on one line."""
    return "; ".join(f"{name} = {value}" for name, value in record["told"].items())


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
    """Write flat rows as a table."""
    with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.writer(stream)
        writer.writerow(map(csv_cell, rows[0] if rows else (*_FIRST, *_FACTS, *_LAST, *_REMARKS)))
        writer.writerows(map(csv_cell, row.values()) for row in rows)
