"""The reader of small tables with known columns: trapezoids, parts, limits and updates."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from roundlab.inputs.files.numbers import is_number, number
from roundlab.inputs.files.sheet import MOST_TITLE_ROWS, Cells, Sheet, heading_key
from roundlab.inputs.files.source import open_source, quoted
from roundlab.inputs.options import DEFAULT_READING, ReadOptions
from roundlab.text import listing
from roundlab_core.errors import InputError

__all__ = ["Column", "Row", "Table", "read_table"]

_UNBOUNDED = ("inf", "infinity", "nan", "none")  # values, though not finite numbers


@dataclass(frozen=True)
class Column:
    """A column that a table has, under its name or an alias, in any case and spacing."""

    name: str
    aliases: tuple[str, ...] = ()
    optional: bool = False


class Row:
    """One row of a table. Its errors name the file, the line and the column."""

    __slots__ = ("_cells", "_table", "line")

    def __init__(self, table: Table, line: int, cells: Cells) -> None:
        self._table = table
        self._cells = cells
        self.line = line

    @property
    def place(self) -> str:
        """The file and the line, as errors begin: `parts.csv, line 3`."""
        return self._table._source.place(self.line)

    def error(self, cause: str) -> InputError:
        """An error to raise about this row."""
        return InputError(f"{self.place}: {cause}")

    def get(self, column: str) -> str | None:
        """The trimmed cell, or None if it is empty or the row or the table lacks it."""
        position = self._table._positions.get(column)
        if position is None or position >= len(self._cells):
            return None
        return self._cells[position] or None

    def text(self, column: str) -> str:
        """The trimmed cell, which must not be empty."""
        cell = self.get(column)
        if cell is None:
            raise self.error(f"the value of column {column} is missing")
        return cell

    def number(self, column: str) -> int | float:
        """The cell as a finite number: an `int` if it is whole."""
        cell = self.text(column)
        try:
            return number(cell, None if cell.isdecimal() else self._table._decimal_mark)
        except ValueError as error:
            raise self.error(f"in column {column}, {error}") from None

    def integer(self, column: str) -> int:
        """The cell as a whole number."""
        value = self.number(column)
        if not isinstance(value, int):
            cell = quoted(self.text(column))
            raise self.error(f"in column {column}, {cell} is not a whole number")
        return value


class Table:
    """The rows of a file, to iterate over. `name` is the file, `columns` the names found."""

    def __init__(self, sheet: Sheet, columns: Sequence[Column]) -> None:
        self._source = sheet.source
        self._sheet = sheet
        header_line, header, self._positions = _layout(sheet, columns)
        self.name = sheet.source.name
        self.columns = tuple(self._positions)
        self._rows: list[Row] = []
        names = header or list(self._positions)
        for line, cells in sheet.rows(after=header_line):
            if any(cells[len(names) :]):
                cause = f"{len(cells)} values, but the columns are {listing(names)}"
                raise self._source.error(line, cause)
            if cells != header:
                self._rows.append(Row(self, line, cells))
            if len(self._rows) > self._source.reading.max_edges:
                limit = self._source.reading.max_edges
                cause = f"more rows than the limit of {limit:,}; --max-edges raises it"
                raise self._source.error(line, cause)

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    @cached_property
    def _decimal_mark(self) -> str | None:
        cells = {row.get(column) or "" for row in self._rows for column in self.columns}
        mark = self._sheet.decimal_mark(sorted(cells))
        self._log_notes()
        return mark

    def _log_notes(self) -> None:
        while self._source.notes:
            logging.getLogger("roundlab").warning("%s", self._source.notes.pop(0))


def read_table(
    path: str | os.PathLike[str],
    columns: Sequence[Column],
    *,
    reading: ReadOptions = DEFAULT_READING,
) -> Table:
    """Read a table, however it was saved; `-` is standard input.

    With a header, the columns may stand in any order, among others. Without one they stand in
    the order given: optional ones at the start are left out if the first row is too short for
    them, and optional ones at the end may be missing from any row.
    """
    # --delimiter describes a command's INPUT, and a file beside it may well have another.
    table = Table(Sheet(open_source(path, replace(reading, delimiter=None))), columns)
    table._log_notes()
    return table


def _layout(sheet: Sheet, columns: Sequence[Column]) -> tuple[int, Cells, dict[str, int]]:
    """The last line before the rows, the header's cells (if any), and each column's position."""
    required = [column.name for column in columns if not column.optional]
    commented = [(line, sheet.split(text)) for line, text in sheet.comments[-1:]]
    for line, row in sheet.head[:MOST_TITLE_ROWS]:
        cells = sheet.as_header(line, row)
        found = _matches(cells, columns)
        if all(name in found for name in required):
            _check_titles(sheet, line, len(required))
            return line, cells, _positions(sheet, line, found)
    for line, cells in commented:
        found = _matches(cells, columns)
        if len(found) == len(cells) and all(name in found for name in required):
            return line, cells, _positions(sheet, line, found)
    _refuse_other_header(sheet, columns, required)
    start = _past_titles(sheet) if len(required) > 1 else 0
    first = next((cells for line, cells in sheet.head if line > start), [])
    last_required = max((i for i, c in enumerate(columns) if not c.optional), default=-1)
    short = len(first) - (first[-1:] == [""] and len(first) > len(required)) <= last_required
    kept = [c for i, c in enumerate(columns) if not (short and c.optional and i < last_required)]
    return start, [], {column.name: position for position, column in enumerate(kept)}


def _check_titles(sheet: Sheet, header_line: int, required: int) -> None:
    """What stands above the header is skipped, but not if it has the shape of the rows below."""

    def shape(cells: Cells) -> tuple[bool, ...]:
        return tuple(is_number(cell) or cell.lower() in _UNBOUNDED for cell in cells if cell)

    below = {shape(cells) for line, cells in sheet.head if line > header_line}
    shapes = {shape for shape in below if len(shape) >= required and any(shape)}
    alike = [line for line, cells in sheet.head if line < header_line and shape(cells) in shapes]
    if len(alike) > 1:
        cause = f"this looks like a row, but the header is line {header_line}; put the header first"
        raise sheet.source.error(alike[0], cause)
    if alike:
        sheet.source.note("skipped as a title, since it stands above the header", alike[0])


def _past_titles(sheet: Sheet) -> int:
    """The last of the lines at the top that hold a single piece of text, if rows follow."""
    last = 0
    for line, cells in sheet.head:
        if any(cells[1:]) or is_number(cells[0]):
            if last:
                sheet.source.note("the table starts here; the text above it is skipped", line)
            return last
        last = line
    return 0


def _matches(cells: Cells, columns: Sequence[Column]) -> dict[str, list[int]]:
    """Where each column stands in the row: under its own name, or else under an alias."""
    keys = [heading_key(cell) for cell in cells]
    own_names = {heading_key(column.name) for column in columns}
    found = {}
    for column in columns:
        aliases = {heading_key(alias) for alias in column.aliases} - own_names
        named = [i for i, key in enumerate(keys) if key == heading_key(column.name)]
        if places := named or [i for i, key in enumerate(keys) if key and key in aliases]:
            found[column.name] = places
    return found


def _positions(sheet: Sheet, line: int, found: dict[str, list[int]]) -> dict[str, int]:
    for name, places in found.items():
        if len(places) > 1:
            numbers = " and ".join(str(place + 1) for place in places)
            raise sheet.source.error(line, f"columns {numbers} could each be {name}; rename one")
    return {name: places[0] for name, places in found.items()}


def _refuse_other_header(sheet: Sheet, columns: Sequence[Column], required: list[str]) -> None:
    """Raise if the table has a header that lacks a required column."""
    for (line, cells), (_, below) in pairwise(sheet.head):
        if any(map(is_number, cells)) or any(cell.lower() in _UNBOUNDED for cell in cells):
            return
        if len(cells) != len(below):
            continue
        pairs = [(cell, under) for cell, under in zip(cells, below, strict=True) if cell]
        if cells[0] != below[0] and any(is_number(under) for _, under in pairs):
            missing = [name for name in required if name not in _matches(cells, columns)]
            raise sheet.source.error(
                line,
                f"no column {listing(missing)}; the columns are {listing(cells, 30)}, "
                f"and the table needs {listing(required)}",
            )
