"""From the text of an edge table to its edges."""

import re
from dataclasses import replace

import numpy as np

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.numbers import plain_number
from roundlab.inputs.files.sheet import Sheet
from roundlab.inputs.files.source import Source
from roundlab.inputs.formats.collector import Collector, typed_labels
from roundlab.inputs.formats.edge_table.columns import find_layout
from roundlab.inputs.formats.edge_table.integer_rows import read_integer_rows
from roundlab.inputs.formats.edge_table.preamble import (
    checked_against,
    read_preamble,
    take_counts_row,
)
from roundlab.inputs.formats.edge_table.remarks import refuse_lookalikes, remark_on_doubts
from roundlab.inputs.formats.edge_table.rows import Rows

_WHOLE = re.compile(r"-?(0|[1-9]\d{0,14})(\.0+)?|-?\d(\.\d{1,20})?[eE]\+(0\d|1[0-4])", re.ASCII)


def read_edge_table(source: Source) -> EdgeArrays:
    sheet = Sheet(source)
    found = Collector(source)
    reading = source.reading
    preamble = read_preamble(sheet, found)
    layout = find_layout(sheet, konect=bool(preamble.konect))
    if not (layout.header or preamble.line or preamble.konect or reading.columns):
        refuse_lookalikes(sheet, layout)
        take_counts_row(sheet, layout, preamble, found)
    two_sided = preamble.konect == "bip"
    rows = Rows(sheet, layout, found, two_sided=two_sided)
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
        edges = checked_against(found, edges, preamble)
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
