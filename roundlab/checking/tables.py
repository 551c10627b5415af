"""The rows of ``roundlab check`` as text and as a CSV file."""

import csv
from collections import Counter
from collections.abc import Sequence
from typing import Any

from roundlab.checking.examining import Row
from roundlab.output import csv_cell, replacing
from roundlab.text import counted, listing, printable, shortened, table

_COLUMNS = ("file", "status", "input", "error", "command")
_COST_COLUMNS = ("verdict", "bound", "value", "n")


def failure_text(row: Row) -> str:
    """A failed row in words."""
    lines = [f"{row['file']}: {row['status']}" + (f" on {row['input']}" if row["input"] else "")]
    lines += [f"  {line}" for line in str(row["error"]).split("\n")]
    if row["command"]:
        lines.append(f"  To repeat it: {row['command']}")
    return "\n".join(map(printable, lines))


def one_as_text(row: Row) -> str:
    """The check of one algorithm."""
    if row["status"] != "ok":
        return "\n".join([failure_text(row), *(f"  {printable(note)}" for note in row["notes"])])
    lines = [f"{row['file']}: ok"]
    lines += [f"  {line}" for line in (*row["coverage"].split("\n"), *row["notes"])]
    lines += [f"  {name} against {c['bound']}: {_cost(c)}" for name, c in row["costs"].items()]
    return "\n".join(map(printable, lines))


def many_as_text(rows: Sequence[Row]) -> str:
    """A line for each file, then why each that failed did so."""
    bounds = _bounds(rows)
    heading = ["file", "status", "fails on", *(f"{k} ({bound})" for k, bound in bounds.items())]
    lines = [
        [row["file"], row["status"], shortened(row["input"] or "", 30)]
        + [_cost(row["costs"][name]) if name in row["costs"] else "" for name in bounds]
        for row in rows
    ]
    failures = [failure_text(row) for row in rows if row["status"] != "ok"]
    tally = ", ".join(f"{n} {status}" for status, n in Counter(r["status"] for r in rows).items())
    total = f"{counted(len(rows), 'file')}: {tally}"
    return "\n\n".join([table([heading, *lines]), *failures, *_notes(rows), total])


def _notes(rows: Sequence[Row]) -> list[str]:
    """What the rows do not show. A note that many files share stands once."""
    files_by_note: dict[str, list[str]] = {}
    for row in rows:
        for note in row["notes"]:
            files_by_note.setdefault(note, []).append(row["file"])
    return [printable(f"Note on {listing(files, 3)}: {n}") for n, files in files_by_note.items()]


def write_csv(rows: Sequence[Row], path: str) -> None:
    """Write the whole file or none. No cell is one that a spreadsheet would run."""
    costs = [(name, column) for name in _bounds(rows) for column in _COST_COLUMNS]
    with (
        replacing(path) as draft,
        open(draft, "w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        writer = csv.writer(file)
        headings = [*_COLUMNS, *(f"{name}_{column}" for name, column in costs), "notes"]
        writer.writerow(map(csv_cell, headings))
        for row in rows:
            cells = [row[column] for column in _COLUMNS]
            cells += [row["costs"].get(name, {}).get(column) for name, column in costs]
            writer.writerow(map(csv_cell, [*cells, "; ".join(row["notes"])]))


def _bounds(rows: Sequence[Row]) -> dict[str, str]:
    return {name: cost["bound"] for row in rows for name, cost in row["costs"].items()}


def _cost(cost: dict[str, Any]) -> str:
    at_largest = "" if cost["value"] is None else f", {cost['value']:,g} at n = {cost['n']:,}"
    return f"{cost['verdict']}{at_largest}"
