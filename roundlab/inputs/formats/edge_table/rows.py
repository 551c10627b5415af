"""The rows of an edge table, one by one."""

import re
from typing import Any

from numpy.typing import NDArray

from roundlab.inputs.edges import weight_array
from roundlab.inputs.files.numbers import number
from roundlab.inputs.files.sheet import Cells, Sheet
from roundlab.inputs.files.source import quoted
from roundlab.inputs.formats.collector import Collector
from roundlab.inputs.formats.edge_table.columns import Layout
from roundlab.inputs.formats.weights import (
    WITHOUT_WEIGHTS,
    remark_on_missing,
    remark_on_unused,
    weight_name,
    weight_title,
)
from roundlab.text import listing

_ATTRIBUTE = re.compile(
    r"""['"]([^'"]+)['"]:\s*(?:np\.\w+\(|['"](?=[\d.-]+['"]))?([^,'"\s{}()\[\]]+)"""
)


class Rows:
    """One pass over the rows. Weights wait as text until the decimal mark is known."""

    def __init__(self, sheet: Sheet, layout: Layout, found: Collector, *, two_sided: bool) -> None:
        self.sheet, self.layout, self.found = sheet, layout, found
        self.source = sheet.source
        self.two_sided = two_sided
        self.positions: dict[str, int] = {}
        self.weight_cells: list[str] = []
        self.first_line_of: dict[str, tuple[int, str]] = {}
        """Each distinct weight cell, with the first line that has it."""
        self.is_arc: list[bool] = []
        self.lone_lines: list[int] = []

    def read(self, *, any_width: bool) -> None:
        """Pass the edges to the collector. With `any_width`, a row may have further cells."""
        layout, positions, add_edge = self.layout, self.positions, self.found.edge
        u, v, weight, kind = layout.u, layout.v, layout.weight, layout.direction_column
        needed = max(u, v, weight or 0) + 1
        width = len(layout.header) or (10**9 if any_width else needed)
        max_nodes = self.source.reading.max_nodes
        arc_words = layout.arc_words
        line = 0
        cells: Cells = []
        for line, cells in self.sheet.rows(after=layout.line):
            if not needed <= len(cells) <= width:
                cells = self._fitted(line, cells, needed, width)
            tail, head = cells[u], cells[v]
            if not (tail and head):
                self._lone_node(line, cells)
                continue
            if cells == layout.header:
                continue  # Files joined end to end repeat it.
            if layout.arrow and cells[1] != layout.arrow:
                cause = f"expected {quoted(layout.arrow)} as above, found {quoted(cells[1])}"
                raise self.source.error(line, cause)
            if self.two_sided:
                tail, head = f"L{tail}", f"R{head}"
            first = positions.setdefault(tail, len(positions))
            add_edge(first, positions.setdefault(head, len(positions)), line)
            if len(positions) > max_nodes:
                self.source.reading.check_size(self.source.place(line), nodes=len(positions))
            if weight is not None:
                cell = cells[weight]
                self.weight_cells.append(self.first_line_of.setdefault(cell, (line, cell))[1])
            if kind is not None:
                self.is_arc.append(kind < len(cells) and cells[kind].lower() in arc_words)
        self._check_last_row(line, cells)
        if self.lone_lines:
            remark = f"rows with one endpoint are read as nodes ({len(self.lone_lines):,} in all)"
            self.source.note(remark, self.lone_lines[0])

    def _check_last_row(self, line: int, cells: Cells) -> None:
        """A short last row without a line end, where all rows above are full, was cut off."""
        above = {len(row) for at, row in self.sheet.head if self.layout.line < at < line}
        if len(above) == 1 and len(cells) < min(above) and not self.source.text.endswith("\n"):
            cause = f"the last row has {len(cells)} of {min(above)} values; it may be truncated"
            raise self.source.error(line, cause)

    def _fitted(self, line: int, cells: Cells, needed: int, width: int) -> Cells:
        if any(cells[width:]):
            cause = f"{len(cells)} values where the table has {width} columns: {listing(cells)}"
            raise self.source.error(line, cause)
        if len(cells) <= max(self.layout.u, self.layout.v):
            raise self.source.error(
                line, f"an edge needs two nodes, found {quoted(' '.join(cells))}"
            )
        return cells + [""] * (needed - len(cells))

    def _lone_node(self, line: int, cells: Cells) -> None:
        """`a,` is an isolated node, unless the file breaks off there."""
        layout = self.layout
        weighted = layout.weight is not None and cells[layout.weight]
        cause = "an endpoint of this edge is missing"
        if weighted or not cells[layout.u]:
            raise self.source.error(line, cause)
        if (
            not (self.lone_lines or self.source.text.endswith("\n"))
            and line == self.source.last_line
        ):
            raise self.source.error(line, f"{cause}; if it is an isolated node, end the line")
        self.positions.setdefault(cells[layout.u], len(self.positions))
        self.source.reading.check_size(self.source.place(line), nodes=len(self.positions))
        self.lone_lines.append(line)

    def weights(self) -> NDArray[Any] | None:
        """Turn the cells of the weights into numbers. None if there are no weights."""
        name = self.layout.weight_heading
        if not any(self.first_line_of):
            if name and self.weight_cells:
                self.source.note(f"read without weights, since column {quoted(name)} is empty")
            return None
        spelled = {cell: cell for cell in self.first_line_of}
        if all(cell.startswith("{") for cell in spelled if cell):
            name, spelled = self._from_dictionaries()
            if name is None:
                return None
        what = weight_title(name)
        mark = self.sheet.decimal_mark(spelled.values())
        values = {}
        for cell, text in spelled.items():
            try:
                values[cell] = number(text, mark)
            except ValueError as error:
                cause = f"{what} {error}" if text else f"{what} is missing"
                remedy = "" if "--" in cause else f"; {WITHOUT_WEIGHTS}"
                raise self.source.error(self.first_line_of[cell][0], cause + remedy) from None
        return weight_array([values[cell] for cell in self.weight_cells])

    def _from_dictionaries(self) -> tuple[str | None, dict[str, str]]:
        """The weight's name and its text in each cell, where cells are NetworkX's `{'w': 2}`."""
        data = {cell: dict(_ATTRIBUTE.findall(cell)) for cell in self.first_line_of}
        keys = dict.fromkeys(key for attributes in data.values() for key in attributes)
        name = weight_name(self.source, keys)
        if name is None:
            values = {key: [found[key] for found in data.values() if key in found] for key in keys}
            remark_on_unused(self.source, values)
            return None, {}
        lacking = sum(name not in data[cell] for cell in self.weight_cells)
        remark_on_missing(self.source, name, lacking)
        return name, {cell: attributes.get(name, "1") for cell, attributes in data.items()}
