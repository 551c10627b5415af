"""From the text of an edge table to its edges."""

import re
from dataclasses import replace

import numpy as np

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.numbers import plain_number
from roundlab.inputs.files.sheet import Sheet
from roundlab.inputs.files.source import Source
from roundlab.inputs.formats.collector import Collector, typed_labels
from roundlab.inputs.formats.edge_table.columns import find_layout, unused_columns
from roundlab.inputs.formats.edge_table.integer_rows import read_integer_rows
from roundlab.inputs.formats.edge_table.preamble import (
    checked_against,
    read_preamble,
)
from roundlab.inputs.formats.edge_table.remarks import (
    about_delimiter,
    refuse_lookalikes,
    remark_on_ambiguities,
)
from roundlab.inputs.formats.edge_table.rows import Rows
from roundlab.inputs.formats.weights import remark_on_unused
from roundlab_core.errors import InputError

_WHOLE = re.compile(r"-?(0|[1-9]\d{0,14})(\.0+)?|-?\d(\.\d{1,20})?[eE]\+(0\d|1[0-4])", re.ASCII)


def read_edge_table(source: Source) -> EdgeArrays:
    """Read the edges as they are listed, and remark on what could be meant otherwise."""
    sheet = Sheet(source)
    try:
        return _read(sheet)
    except InputError as error:
        if not sheet.rival_delimiter:
            raise
        raise InputError(f"{error} ({about_delimiter(sheet)})") from None


def _read(sheet: Sheet) -> EdgeArrays:
    source, reading = sheet.source, sheet.source.reading
    found = Collector(source)
    preamble = read_preamble(sheet, found)
    layout = find_layout(sheet, konect=bool(preamble.konect))
    if not (layout.header or preamble.line or preamble.konect or reading.columns):
        refuse_lookalikes(sheet, layout)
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
        remark_on_ambiguities(sheet, layout, edges)
    if layout.header and (edges.weights is None or (edges.weights == 1).all()):
        remark_on_unused(source, unused_columns(sheet, layout))
    return edges if reading.undirected else edges.with_arcs(rows.is_arc)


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
