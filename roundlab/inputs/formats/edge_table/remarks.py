"""An edge list has no signature, so much can pass for one. These checks speak up if it may."""

import re
import unicodedata
from itertools import islice, takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.delimiters import SPACE
from roundlab.inputs.files.numbers import is_number
from roundlab.inputs.files.sheet import Cells, Sheet
from roundlab.inputs.files.source import quoted
from roundlab.inputs.formats.edge_table.columns import Layout
from roundlab.text import listing

_UNIX_TIMES = 800_000_000, 2_200_000_000  # the years 1995 to 2039
_TIGHT_COMMENT = re.compile(r"\n[ \t]*+([#%]\w[^\n]*)")
_ABOUT_DIRECTION = re.compile("(?i)dir[eie]|orient|gericht|ориент|направ|有向|skierow|yönl|^arc$")


def refuse_lookalikes(sheet: Sheet, layout: Layout) -> None:
    """Raise for a table without a header that is far more likely to be something else."""
    rows = [cells for line, cells in sheet.head if line > layout.line]
    if len(rows) < 2 or min(map(len, rows)) < 2:
        return
    if all(cells[0].endswith(":") or " -> " in cells[0] for cells in rows):
        kind = "adjacency lists, which --format adjacency-list reads"
    elif all(re.fullmatch(r"[(\[][^)\]]*", cells[0]) for cells in rows):
        kind = "tuples; remove the brackets"
    elif all(cells[0] == "e" and len(cells) == 3 and cells[1].isdecimal() for cells in rows):
        kind = "DIMACS edges without the problem line 'p edge NODES EDGES'"
    elif _are_numbered_in_order(rows) and _are_coordinates([cells[1] for cells in rows]):
        kind = "nodes with their coordinates"
    elif not layout.arrow and all(len(c) == 3 and re.fullmatch(r"[^\w]+", c[1]) for c in rows):
        kind = "edges with a sign between the nodes, which --columns 1,3 reads"
    else:
        return
    cause = f"these rows look like {kind}. If they begin with two nodes, --columns 1,2 reads them"
    raise sheet.source.error(sheet.head[-len(rows)][0], cause)


def _are_numbered_in_order(rows: list[Cells]) -> bool:
    firsts = [cells[0] for cells in rows]
    return any(firsts == [str(i) for i in range(first, first + len(rows))] for first in (0, 1))


def _are_coordinates(cells: Cells) -> bool:
    """Whether these are numbers of which some have a fraction, as no node's number has."""
    return all(map(is_number, cells)) and any(re.search(r"\.\d*[1-9]\d*$", cell) for cell in cells)


def about_delimiter(sheet: Sheet) -> str:
    """Name the delimiter that was guessed, and the flag that chooses its rival."""
    rival = "space" if sheet.rival_delimiter == SPACE else quoted(sheet.rival_delimiter)
    parted = f"the cells are parted at {quoted(sheet.delimiter)}"
    return f"{parted}; if that belongs to the names, give --delimiter {rival}"


def remark_on_ambiguities(sheet: Sheet, layout: Layout, edges: EdgeArrays) -> None:
    """Say where a row was read one way and could be meant another."""
    if not len(edges.u):
        sheet.source.note("read as the header, and no edge follows", layout.line)
        return
    _remark_on_skipped_row(sheet, layout)
    if layout.header:
        _remark_on_header(sheet, layout, edges)
        _remark_on_type(sheet, layout)
    else:
        if sheet.rival_delimiter:
            sheet.source.note(about_delimiter(sheet))
        _remark_on_first_row(sheet, layout, edges)
        _remark_on_third_column(sheet, edges)
        _remark_on_node_rows(sheet, layout)
    if isinstance(edges.labels[0], str):
        names = list(map(str, edges.labels))
        _remark_on_stray_words(sheet, layout, names)
        _remark_on_similar_names(sheet, names)


def _remark_on_header(sheet: Sheet, layout: Layout, edges: EdgeArrays) -> None:
    ends = layout.header[layout.u], layout.header[layout.v]
    if len(layout.header) > 2 or not isinstance(edges.labels[0], str):
        return
    letters = all(len(str(name)) == 1 for name in (*ends, *edges.labels[:9]))
    numbered = ends[0][:-1] == ends[1][:-1] and not re.match("(?i)node|vertex|v.$", ends[0])
    if letters or numbered or any(end in edges.labels for end in ends):
        remark = f"read as the header; if it is an edge, put a header above it: {listing(ends)}"
        sheet.source.note(remark, layout.line)


def _remark_on_type(sheet: Sheet, layout: Layout) -> None:
    """Gephi writes its column Type in the user's language."""
    column, reading = layout.direction_column, sheet.source.reading
    if column is None or reading.directed or reading.undirected:
        return
    rows = [cells for line, cells in sheet.head if line > layout.line and column < len(cells)]
    unknown = [
        value
        for value in dict.fromkeys(cells[column] for cells in rows if cells != layout.header)
        if value.lower() not in ("", "directed", "undirected", "mutual")
    ]
    is_like_gephi = layout.header[column] == "Type" and len(unknown) <= 2
    if unknown and (is_like_gephi or _ABOUT_DIRECTION.search(unknown[0])):
        found = f"column {quoted(layout.header[column])} says {quoted(unknown[0])}"
        sheet.source.note(f"{found}, which is read as undirected; --directed reads arcs")


def _remark_on_skipped_row(sheet: Sheet, layout: Layout) -> None:
    """`#tea ash` is skipped as a comment, though it may be an edge from a node called #tea."""
    source = sheet.source
    if any("skipped as a comment" in note for note in source.notes):
        return
    rows = [cells for line, cells in sheet.head if line > layout.line]
    names = {cell for cells in rows for cell in cells}
    for found in islice(_TIGHT_COMMENT.finditer("\n" + source.text), 100):
        cells = sheet.split(found[1])
        line = source.line_at(found.start())
        is_above = line < sheet.head[0][0]
        if len(cells) != len(rows[0]) or cells == layout.header or cells[0] in names:
            continue
        # Above the rows, most comments are what they seem.
        is_alike = list(map(is_number, cells[1:])) == list(map(is_number, rows[0][1:]))
        if is_alike and (not is_above or names.intersection(cells[1:2])):
            remark = f"{quoted(found[1])} is skipped as a comment"
            source.note(f"{remark}; put the first cell in quotes if it is a row", line)
            return


def _remark_on_first_row(sheet: Sheet, layout: Layout, edges: EdgeArrays) -> None:
    """The first row may be a header, or the counts."""
    line, first = next(sheet.rows(after=layout.line))
    rest = np.append(edges.u[1:], edges.v[1:])
    if len(rest) and rest.min() > 1 and not any(map(is_number, first)) and not layout.arrow:
        names = ",".join(first[i] for i in (layout.u, layout.v))
        remark = f"read as an edge; if it is the header, give --columns {quoted(names)}"
        sheet.source.note(remark, line)
    elif len(edges.u) > 2 and first[-1] == str(len(edges.u) - 1) and first[0].isdecimal():
        n = max(int(cell[:19]) for cell in first[:-1] if cell.isdecimal())
        named = [edges.labels[i] for i in np.unique(rest).tolist()]
        numbers = [int(str(name)[:19]) for name in named if str(name).isdecimal()]
        # A row `r c m` says less than `n m`: any edge can have the weight m.
        fits = len(first) == 2 or (
            len(first) == 3 and len(edges.u) > 3 and n == max(numbers, default=0)
        )
        if fits and max(numbers, default=len(named)) <= n:
            counts = f"'# Nodes: {n} Edges: {first[-1]}'"
            sheet.source.note(f"read as an edge; if it gives the size, write {counts}", line)


def _remark_on_third_column(sheet: Sheet, edges: EdgeArrays) -> None:
    """A third column need not hold weights."""
    weights, (early, late) = edges.weights, _UNIX_TIMES
    if weights is None or sheet.source.reading.weight:
        return
    if early < weights.min() and weights.max() < late:
        sheet.source.note("column 3 is read as weights; if it holds times, give --weight none")
    elif not sheet.source.reading.format and _could_be_second_neighbors(edges, weights):
        remedy = "if it holds neighbours too, give --format adjacency-list"
        sheet.source.note(f"column 3 is read as weights; {remedy}")


def _could_be_second_neighbors(edges: EdgeArrays, weights: NDArray[Any]) -> bool:
    """Whether no node begins two rows, and the weights are other nodes, few of them alike."""
    rows = len(edges.u)
    if rows < 3 or not isinstance(edges.labels[0], int) or np.bincount(edges.u).max() > 1:
        return False
    labels = np.array(edges.labels)
    u, v = labels[edges.u], labels[edges.v]
    if (weights == u).any() or (weights == v).any():
        return False
    if np.isin(weights, u).all() and np.isin(v, u).all():
        return 2 * len(np.unique(weights)) > rows
    # The children of a binary tree: 1 2 3, 2 4 5, 3 6 7. No node is listed twice.
    return (
        bool(np.isin(weights, u).any() and (weights == v + 1).all())
        and len(np.unique(np.append(v, weights))) == 2 * rows
    )


def _remark_on_node_rows(sheet: Sheet, layout: Layout) -> None:
    """Rows such as `1,Mill` and `2,Quay` are more often nodes with their names than edges."""
    rows = [cells for line, cells in sheet.head if line > layout.line and len(cells) > 1]
    named = list(takewhile(lambda cells: not is_number(cells[1]), rows))
    are_points = len(rows) > 2 and all(_are_coordinates([c[i] for c in rows]) for i in (0, 1))
    are_points = are_points and not {c[0] for c in rows} & {c[1] for c in rows}
    if sheet.source.reading.format or sheet.source.reading.columns or layout.arrow:
        return
    if are_points or (len(named) > 1 and _are_numbered_in_order(named)):
        remark = "read as edges (--format edgelist), but these rows look like a table of nodes"
        sheet.source.note(remark, layout.line + 1)


def _remark_on_similar_names(sheet: Sheet, names: list[str]) -> None:
    """Names typed by hand may differ in case, spacing or a full stop and mean one node."""
    first_of: dict[str, str] = {}
    for name in names:
        key = unicodedata.normalize("NFKC", name).casefold().replace(" ", "").rstrip(".")
        if len(key) > 1 and (other := first_of.setdefault(key, name)) != name:
            sheet.source.note(f"{quoted(other)} and {quoted(name)} are read as different nodes")
            return


def _remark_on_stray_words(sheet: Sheet, layout: Layout, names: list[str]) -> None:
    """A few words among numbered nodes are often NA, a total or a second header."""
    words = list(islice((name for name in names if not (name.isascii() and name.isdecimal())), 4))
    if words and len(words) < min(4, len(names) - len(words)):
        line = next(line for line, cells in sheet.rows(after=layout.line) if words[0] in cells)
        remark = f"{quoted(words[0])} is read as a node, though most nodes are numbers"
        sheet.source.note(remark, line)
