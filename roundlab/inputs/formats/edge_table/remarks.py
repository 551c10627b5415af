"""An edge list has no signature, so much can pass for one. These checks speak up if it may."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import islice, takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from roundlab.inputs.edges import EdgeArrays, Positions
from roundlab.inputs.files.delimiters import SPACE
from roundlab.inputs.files.numbers import is_number
from roundlab.inputs.files.sheet import SPREADSHEET_ERRORS, Cells, Sheet
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.edge_table.columns import Layout, names_endpoints
from roundlab.text import listing

_UNIX_TIMES = 800_000_000, 2_200_000_000  # the years 1995 to 2039
_TIGHT_COMMENT = re.compile(r"\n[ \t]*+([#%]\w[^\n]*)")
_BETWEEN_NAMES = re.compile(r"[,;|]|: | -+> ")
_ABOUT_DIRECTION = re.compile("(?i)dir[eie]|orient|gericht|ориент|направ|有向|skierow|yönl|^arc$")


def refuse_lookalikes(sheet: Sheet, layout: Layout) -> None:
    """Raise for a table without a header that is far more likely to be something else."""
    rows = [cells for line, cells in sheet.head if line > layout.line]
    if len(rows) < 2 or min(map(len, rows)) < 2:
        return
    if _begin_with_a_marked_node(rows):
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


def _begin_with_a_marked_node(rows: list[Cells]) -> bool:
    """Whether the first cells are like `a:`, `a -> b`, or `a: b` where a is a node elsewhere."""
    if all(cells[0].endswith(":") or " -> " in cells[0] for cells in rows):
        return True
    halves = [cells[0].partition(": ") for cells in rows]
    others = {cell for cells in rows for cell in cells[1:]} | {rest for *_, rest in halves}
    return all(colon for _, colon, _ in halves) and any(node in others for node, *_ in halves)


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
    if len(edges.u) > 2 and len(edges.labels) == 2 and set(edges.labels) == {0, 1}:
        sheet.source.note("read as edges between 0 and 1; an adjacency matrix would be square")
    if edges.weights is not None and len(edges.u) == len(edges.labels) ** 2 and 0 in edges.weights:
        sheet.source.note("every pair of nodes has a row, and those of weight 0 are edges too")
    _remark_on_node_rows(sheet, layout)
    if isinstance(edges.labels[0], str):
        names = list(map(str, edges.labels))
        _remark_on_stray_words(sheet, layout, names)
        _remark_on_joined_names(sheet, names)
        remark_on_similar_names(sheet.source, names)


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
    has_comments = "#" in source.text or "%" in source.text
    if not has_comments or any("skipped as a comment" in note for note in source.notes):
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
    elif sheet.delimiter == "," and len(rest) and _could_be_pandas_header(first, rest):
        sheet.source.note("read as an edge; if it is the header that pandas adds, delete it", line)
    elif _could_be_size(first, edges):
        counts = f"'# Nodes: {max(map(int, first[:-1]))} Edges: {first[-1]}'"
        sheet.source.note(f"read as an edge; if it gives the size, write {counts}", line)


def _could_be_pandas_header(first: Cells, later_ends: Positions) -> bool:
    """So many lists begin with the edge `0,1` that it counts only if 0 never comes again."""
    begins_a_path = np.count_nonzero(later_ends == 1) == 1
    is_odd = bool(later_ends.min() > 0) and not begins_a_path
    return first == ["0", "1", "2"] or (first == ["0", "1"] and is_odd)


def _could_be_size(first: Cells, edges: EdgeArrays) -> bool:
    """Whether the row is `n m` or `rows columns m`, where m edges follow that keep within it."""
    m = len(edges.u) - 1
    is_counts = all(cell.isdecimal() and len(cell) < 19 for cell in first) and first[-1] == str(m)
    if not (is_counts and 2 <= len(first) <= min(3, m)):
        return False
    labels = np.array(edges.labels)
    tails, heads = labels[edges.u[1:]], labels[edges.v[1:]]
    if not isinstance(edges.labels[0], int):
        return len(first) == 2 and len({*tails, *heads}) <= int(first[0])
    return bool(tails.max() <= int(first[0]) and heads.max() <= int(first[-2]))


def _remark_on_third_column(sheet: Sheet, edges: EdgeArrays) -> None:
    """A third column need not hold weights."""
    weights, (early, late) = edges.weights, _UNIX_TIMES
    if weights is None or sheet.source.reading.weight:
        return
    if early < weights.min() and weights.max() < late:
        sheet.source.note("column 3 is read as weights; if it holds times, give --weight none")
    elif weights.min() == -1 and weights.max() <= 2 and 0 in weights:
        remedy = "if it holds codes, as for AS relationships, give --weight none"
        sheet.source.note(f"column 3 is read as weights; {remedy}")
    elif sheet.delimiter == "," and _could_be_numbered_pairs(sheet):
        remedy = "if column 1 numbers the rows, give --columns 2,3"
        sheet.source.note(f"column 3 is read as weights; {remedy}")
    elif not sheet.source.reading.format and _could_be_second_neighbors(edges, weights):
        remedy = "if it holds neighbours too, give --format adjacency-list"
        sheet.source.note(f"column 3 is read as weights; {remedy}")


def _could_be_numbered_pairs(sheet: Sheet) -> bool:
    """Whether the rows are numbered, and the next two columns hold like names."""
    rows = [cells for _, cells in sheet.head]
    if sheet.source.reading.columns or min(map(len, rows)) < 3 or not _are_numbered_in_order(rows):
        return False
    tails, heads = ([cells[column] for cells in rows] for column in (1, 2))
    is_path = tails[:-1] == [cells[0] for cells in rows[1:]]
    has_loop = any(tail == head for tail, head in zip(tails, heads, strict=True))
    return not (is_path or has_loop or set(tails).isdisjoint(heads))


def _could_be_second_neighbors(edges: EdgeArrays, weights: NDArray[Any]) -> bool:
    """Whether no node begins two rows, and the weights fit in among the numbers of the nodes."""
    rows = len(edges.u)
    if rows < 2 or not isinstance(edges.labels[0], int) or np.bincount(edges.u).max() > 1:
        return False
    labels = np.array(edges.labels)
    u, v = labels[edges.u], labels[edges.v]
    if (weights == u).any() or (weights == v).any():
        return False
    if np.isin(weights, u).all() and np.isin(v, u).all():
        return 2 * len(np.unique(weights)) > rows
    # Two neighbours in a row, which leave no gap in the numbering: 1 2 3, 2 4 5, 3 6 7.
    numbers = np.union1d(labels, weights)
    return bool((weights == v + 1).all() and (np.diff(numbers) == 1).all() and np.ptp(weights))


def _remark_on_node_rows(sheet: Sheet, layout: Layout) -> None:
    """Rows such as `1,Mill` and `2,Quay` are more often nodes with their names than edges."""
    reading = sheet.source.reading
    if reading.format or reading.columns or layout.arrow or names_endpoints(sheet):
        return
    # From the first endpoint on, which is past the row numbers of pandas.
    rows = [cells[layout.u :] for line, cells in sheet.head if line > layout.line]
    rows = [cells for cells in rows if len(cells) > 1]
    above_edges = list(takewhile(lambda cells: not is_number(cells[1]), rows))
    if _could_be_nodes(rows) or _could_be_nodes(above_edges):
        remark = "read as edges (--format edgelist), but these rows look like a table of nodes"
        sheet.source.note(remark, layout.line + 1)


def _could_be_nodes(rows: list[Cells]) -> bool:
    """Whether each row begins with a new name, and goes on with a value of another kind."""
    firsts, seconds = [cells[0] for cells in rows], [cells[1] for cells in rows]
    if len(rows) < 2 or len(set(firsts)) < len(rows) or set(firsts) & set(seconds):
        return False
    if not set(map(is_number, firsts)) & set(map(is_number, seconds)):
        return True
    are_varied = len(set(seconds)) == len(rows) or (len(rows[0]) > 2 and len(set(seconds)) > 1)
    is_numbered = _are_numbered_in_order(rows) and are_varied
    return len(rows) > 2 and (is_numbered or _are_coordinates(seconds))


def _remark_on_joined_names(sheet: Sheet, names: list[str]) -> None:
    """`b;c` stays one name, but beside the nodes b and c it may be a list of neighbours."""
    if sheet.source.reading.format or not _BETWEEN_NAMES.search("\n".join(names)):
        return
    known = set(names)
    parts = {name: set(map(str.strip, _BETWEEN_NAMES.split(name))) for name in names}
    joined = [name for name in names if len(parts[name]) > 1 and parts[name] & known]
    if 2 * len(joined) <= len(names):  # Among few such names, all the parts must be nodes.
        joined = [name for name in joined if parts[name] <= known]
    if joined:
        remedy = "if it lists several, give --format adjacency-list"
        sheet.source.note(f"{quoted(joined[0])} is read as one node; {remedy}")


def remark_on_similar_names(source: Source, names: Iterable[str]) -> None:
    """Point out names that differ only in case, spacing or a full stop, and may mean one node."""
    first_of: dict[str, str] = {}
    for name in names:
        key = unicodedata.normalize("NFKC", name).casefold().replace(" ", "").rstrip(".")
        if len(key) > 1 and (other := first_of.setdefault(key, name)) != name:
            source.note(f"{quoted(other)} and {quoted(name)} are read as different nodes")
            return


def _remark_on_stray_words(sheet: Sheet, layout: Layout, names: list[str]) -> None:
    """A few words among numbered nodes are often NA, a total or a second header."""
    words = list(islice((name for name in names if not (name.isascii() and name.isdecimal())), 6))
    if words and len(words) < min(6, len(names) - len(words)):
        line = next(line for line, cells in sheet.rows(after=layout.line) if words[0] in cells)
        remark = f"{quoted(words[0])} is read as a node, though most nodes are numbers"
        sheet.source.note(remark, line)
    elif errors := SPREADSHEET_ERRORS.intersection(names):
        sheet.source.note(f"the spreadsheet's error {quoted(min(errors))} is read as a node")
