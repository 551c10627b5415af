"""Edge lists: plain, SNAP, KONECT, and tables from spreadsheets."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from roundlab.inputs.edges import EdgeArrays, edge_keys, weight_array
from roundlab.inputs.files.numbers import number, plain_number
from roundlab.inputs.files.sheet import Cells, Sheet
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.collector import Collector, typed_labels, weight_name
from roundlab.inputs.formats.edge_columns import Layout, find_layout
from roundlab.inputs.formats.edge_doubts import refuse_lookalikes, remark_on_doubts
from roundlab.inputs.formats.integer_rows import read_integer_rows
from roundlab.text import listing

_ATTRIBUTE = re.compile(r"""['"]([^'"]+)['"]:\s*(?:np\.\w+\()?([^,'"\s{}()\[\]]+)""")
_WHOLE = re.compile(r"-?(0|[1-9]\d{0,14})(\.0+)?|-?\d(\.\d{1,20})?[eE]\+(0\d|1[0-4])", re.ASCII)
_IGNORE_COUNTS = " (--format edgelist ignores the counts in comments)"
_SNAP_COUNTS = re.compile(r"nodes:\s*(\d+)\s+edges:\s*(\d+)", re.IGNORECASE)


@dataclass
class _Preamble:
    """What the comments at the top say."""

    konect: str | None = None
    directed: bool | None = None
    line: int = 0
    """The line of the counts, or 0."""
    nodes: int = 0
    edges: int = 0


def read_edge_list(source: Source) -> EdgeArrays:
    sheet = Sheet(source)
    found = Collector(source)
    reading = source.reading
    preamble = _preamble(sheet, found)
    layout = find_layout(sheet, konect=bool(preamble.konect))
    if not (layout.header or preamble.line or preamble.konect or reading.columns):
        refuse_lookalikes(sheet, layout)
        _take_counts_row(sheet, layout, preamble, found)
    two_sided = preamble.konect == "bip"
    rows = _Rows(sheet, layout, found, two_sided=two_sided)
    edges = None if two_sided else read_integer_rows(sheet, layout)
    if edges is None:
        rows.read(any_width=bool(preamble.konect or reading.columns or reading.weight))
        edges = _whole_labels(found.finish(typed_labels(rows.positions)))
        edges = replace(edges, weights=rows.weights())
    if not len(edges.u) and not (layout.header or preamble.line):
        raise source.error(source.last_line, "the file has no edges")
    directed = layout.directed if preamble.directed is None else preamble.directed
    edges = replace(edges, directed=directed)
    if preamble.line:
        edges = _checked(found, edges, preamble)
    elif not preamble.konect:
        remark_on_doubts(sheet, layout, edges)
    return edges if reading.undirected else edges.with_arcs(rows.kinds)


def _whole_labels(edges: EdgeArrays) -> EdgeArrays:
    """NumPy and pandas write node 7 as 7.0 or 7.000e+00, sometimes in one column only."""
    if not all(isinstance(name, str) and _WHOLE.fullmatch(name) for name in edges.labels):
        return edges
    values = [plain_number(str(name)) for name in edges.labels]
    if not values or not all(isinstance(value, int) for value in values):
        return edges
    positions = {value: i for i, value in enumerate(dict.fromkeys(values))}
    new = np.array([positions[value] for value in values])
    return replace(edges, labels=list(positions), u=new[edges.u], v=new[edges.v])


def _preamble(sheet: Sheet, found: Collector) -> _Preamble:
    preamble = _Preamble()
    for line, text in sheet.comments:
        words = text.split()
        counts = None
        if line == sheet.comments[0][0] and words[:1] in (["sym"], ["asym"], ["bip"]):
            preamble.konect, preamble.directed = words[0], words[0] == "asym"
        elif preamble.konect and len(words) == 3 and all(map(str.isdecimal, words)):
            sides = [found.count(word, line, "nodes") for word in words[1:]]
            counts = str(sum(sides) if preamble.konect == "bip" else max(sides)), words[0]
        elif stated := _SNAP_COUNTS.match(text):
            counts = stated[1], stated[2]
        elif preamble.directed is None and (said := re.match(r"(?i)(un)?directed\b", text)):
            preamble.directed = not said[1]
        if counts and (found.source.reading.format or "").lower() != "edgelist":
            preamble.edges = found.announce(*counts, line)
            preamble.line, preamble.nodes = line, found.n
    return preamble


def _take_counts_row(sheet: Sheet, layout: Layout, preamble: _Preamble, found: Collector) -> None:
    """A first row ``n m`` above m rows of three cells cannot be an edge."""
    if len(sheet.head) < 2 or {len(cells) for _, cells in sheet.head[1:]} != {3}:
        return
    line, first = sheet.head[0]
    if (
        len(first) == 2
        and first[0].isdecimal()
        and first[1] == str(sum(1 for _ in sheet.rows(line)))
    ):
        preamble.edges = found.announce(first[0], first[1], line)
        preamble.nodes, preamble.line, layout.line = found.n, line, line


class _Rows:
    """One pass over the rows. Weights wait as text until the decimal mark is known."""

    def __init__(self, sheet: Sheet, layout: Layout, found: Collector, *, two_sided: bool) -> None:
        self.sheet, self.layout, self.found = sheet, layout, found
        self.source = sheet.source
        self.two_sided = two_sided
        self.positions: dict[str, int] = {}
        self.weight_cells: list[str] = []
        self.first_line_of: dict[str, tuple[int, str]] = {}
        """Each distinct weight cell, with the first line that has it."""
        self.kinds: list[bool] = []
        self.alone: list[int] = []

    def read(self, *, any_width: bool) -> None:
        layout, positions, add_edge = self.layout, self.positions, self.found.edge
        u, v, weight, kind = layout.u, layout.v, layout.weight, layout.direction_column
        needed = max(u, v, weight or 0) + 1
        width = len(layout.header) or (10**9 if any_width else needed)
        max_nodes = self.source.reading.max_nodes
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
                self.kinds.append(kind < len(cells) and cells[kind].lower() == "directed")
        self._check_last_row(line, cells)
        if self.alone:
            remark = f"rows with one endpoint are read as nodes ({len(self.alone):,} in all)"
            self.source.note(remark, self.alone[0])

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
        """``a,`` is an isolated node, unless the file breaks off there."""
        layout = self.layout
        weighted = layout.weight is not None and cells[layout.weight]
        cause = "an endpoint of this edge is missing"
        if weighted or not cells[layout.u]:
            raise self.source.error(line, cause)
        if not (self.alone or self.source.text.endswith("\n")) and line == self.source.last_line:
            raise self.source.error(line, f"{cause}; if it is an isolated node, end the line")
        self.positions.setdefault(cells[layout.u], len(self.positions))
        self.source.reading.check_size(self.source.place(line), nodes=len(self.positions))
        self.alone.append(line)

    def weights(self) -> NDArray[Any] | None:
        if not any(self.first_line_of):
            return None
        spelled = {cell: cell for cell in self.first_line_of}
        if all(cell.startswith("{") for cell in spelled):  # as NetworkX writes attributes
            data = {cell: dict(_ATTRIBUTE.findall(cell)) for cell in spelled}
            name = weight_name(self.source, {key: 0 for keys in data.values() for key in keys})
            if name is None:
                return None
            spelled = {cell: values.get(name, "1") for cell, values in data.items()}
        mark = self.sheet.decimal_mark(spelled.values())
        values = {}
        for cell, text in spelled.items():
            try:
                values[cell] = number(text, mark)
            except ValueError as error:
                cause = f"the weight {error}" if text else "the weight is missing"
                remedy = "" if "--" in cause else "; --weight none reads the edges without weights"
                raise self.source.error(self.first_line_of[cell][0], cause + remedy) from None
        return weight_array([values[cell] for cell in self.weight_cells])


def _checked(found: Collector, edges: EdgeArrays, preamble: _Preamble) -> EdgeArrays:
    """Hold the edges against the announced counts, and add the nodes that no edge mentions."""
    source, labels, n = found.source, edges.labels, preamble.nodes
    if len(edges.u) != preamble.edges:
        distinct = np.unique(edge_keys(edges.u, edges.v, len(labels)))
        loops = int((distinct % (len(labels) + 1) == 0).sum())
        if preamble.edges not in (len(distinct), len(distinct) - loops):
            found.check_listed(preamble.edges, len(edges.u), preamble.line, remedy=_IGNORE_COUNTS)
    if len(labels) > n:
        cause = f"the header announces {n:,} nodes, but the edges name {len(labels):,}"
        raise source.error(preamble.line, cause + _IGNORE_COUNTS)
    if len(labels) == n:
        return edges
    named = set(labels)
    numbering = range(n) if 0 in named else range(1, n + 1)
    if all(isinstance(label, int) and label in numbering for label in labels):
        return replace(edges, labels=[*labels, *(i for i in numbering if i not in named)])
    source.note(f"{n - len(labels):,} of the {n:,} nodes are never named, and are left out")
    return edges
