"""An edge list has no signature, so much can pass for one. These checks speak up if it may."""

import re
import unicodedata
from itertools import islice

import numpy as np

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.numbers import is_number
from roundlab.inputs.files.sheet import Sheet
from roundlab.inputs.files.source import quoted
from roundlab.inputs.formats.edge_table.columns import Layout
from roundlab.text import listing

_UNIX_TIMES = 800_000_000, 2_200_000_000  # the years 1995 to 2039


def refuse_lookalikes(sheet: Sheet, layout: Layout) -> None:
    """Raise for a table without a header that is far more likely to be something else."""
    rows = [cells for line, cells in sheet.head if line > layout.line]
    if len(rows) < 2 or min(map(len, rows)) < 2:
        return
    if all(cells[0].endswith(":") for cells in rows):
        kind = "adjacency lists; write one edge a line"
    elif all(re.fullmatch(r"[(\[][^)\]]*", cells[0]) for cells in rows):
        kind = "tuples; remove the brackets"
    elif all(cells[0] == "e" and len(cells) == 3 and cells[1].isdecimal() for cells in rows):
        kind = "DIMACS edges without the problem line 'p edge NODES EDGES'"
    elif len(rows) > 2 and all(len(c) == len(rows) and set(c) <= {"0", "1"} for c in rows):
        kind = "an adjacency matrix; write one edge a line, or use Matrix Market"
    else:
        return
    cause = f"these rows look like {kind}. If they are edges, --columns 1,2 reads them"
    raise sheet.source.error(sheet.head[-len(rows)][0], cause)


def remark_on_doubts(sheet: Sheet, layout: Layout, edges: EdgeArrays) -> None:
    """Say where a row was read one way and could be meant another."""
    if not len(edges.u):
        sheet.source.note("read as the header, and no edge follows", layout.line)
        return
    if layout.header:
        _remark_on_header(sheet, layout, edges)
    else:
        _remark_on_first_row(sheet, layout, edges)
        _remark_on_times(sheet, edges)
    if isinstance(edges.labels[0], str):
        names = list(map(str, edges.labels))
        _remark_on_stray_words(sheet, layout, names)
        _remark_on_near_twins(sheet, names)


def _remark_on_header(sheet: Sheet, layout: Layout, edges: EdgeArrays) -> None:
    ends = layout.header[layout.u], layout.header[layout.v]
    if len(layout.header) > 2 or not isinstance(edges.labels[0], str):
        return
    letters = all(len(str(name)) == 1 for name in (*ends, *edges.labels[:9]))
    numbered = ends[0][:-1] == ends[1][:-1] and not re.match("(?i)node|vertex|v.$", ends[0])
    if letters or numbered or any(end in edges.labels for end in ends):
        remark = f"read as the header; if it is an edge, put a header above it: {listing(ends)}"
        sheet.source.note(remark, layout.line)


def _remark_on_first_row(sheet: Sheet, layout: Layout, edges: EdgeArrays) -> None:
    line, first = next(sheet.rows(after=layout.line))
    rest = np.append(edges.u[1:], edges.v[1:])
    if len(rest) and rest.min() > 1 and not any(map(is_number, first)) and not layout.arrow:
        names = ",".join(first[i] for i in (layout.u, layout.v))
        remark = f"read as an edge; if it is the header, give --columns {quoted(names)}"
        sheet.source.note(remark, line)
    elif len(first) == 2 and len(edges.u) > 3 and first[1] == str(len(edges.u) - 1):
        n, named = edges.labels[0], [edges.labels[i] for i in np.unique(rest).tolist()]
        if isinstance(n, int) and max(named) in (n - 1, n):
            remark = (
                f"read as an edge; if it holds the counts, write '# Nodes: {n} Edges: {first[1]}'"
            )
            sheet.source.note(remark, line)


def _remark_on_times(sheet: Sheet, edges: EdgeArrays) -> None:
    weights, (early, late) = edges.weights, _UNIX_TIMES
    if weights is None or sheet.source.reading.weight:
        return
    if early < weights.min() and weights.max() < late:
        sheet.source.note("column 3 is read as weights; if it holds times, give --weight none")


def _remark_on_near_twins(sheet: Sheet, names: list[str]) -> None:
    """Names typed by hand may differ in case, spacing or a full stop and mean one node."""
    first_of: dict[str, str] = {}
    for name in names:
        key = unicodedata.normalize("NFKC", name).casefold().replace(" ", "").rstrip(".")
        if len(key) > 1 and (twin := first_of.setdefault(key, name)) != name:
            sheet.source.note(f"{quoted(twin)} and {quoted(name)} are read as different nodes")
            return


def _remark_on_stray_words(sheet: Sheet, layout: Layout, names: list[str]) -> None:
    """A few words among numbered nodes are often NA, a total or a second header."""
    words = list(islice((name for name in names if not (name.isascii() and name.isdecimal())), 4))
    if words and len(words) < min(4, len(names) - len(words)):
        line = next(line for line, cells in sheet.rows(after=layout.line) if words[0] in cells)
        remark = f"{quoted(words[0])} is read as a node, though most nodes are numbers"
        sheet.source.note(remark, line)
