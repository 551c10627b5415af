"""Adjacency lists: `a b c`, `a: b, c` or `a -> b, c` on each line. Only arrows are directed.

Without a colon or an arrow, such rows can also be an edge list, whole or damaged. They are
recognised where no node begins two rows and every neighbour begins one, as NetworkX writes them.
"""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise, takewhile, zip_longest

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.numbers import is_number
from roundlab.inputs.files.sheet import HEAD_ROWS, Sheet, filled
from roundlab.inputs.files.source import Source
from roundlab.inputs.formats.collector import NamedCollector, listed_once
from roundlab.inputs.formats.edge_table.remarks import remark_on_similar_names
from roundlab.inputs.formats.format import Evidence, Format, Preview
from roundlab.inputs.formats.neighbor_lists import (
    ARROW,
    DASHES,
    NeighborLists,
    find_mark,
    parse_lists,
    table_lists,
)
from roundlab.inputs.formats.readers import adjacency_matrix, metis
from roundlab.inputs.formats.weights import holds_numbers
from roundlab_core.errors import InputError

# The comments with which NetworkX's write_adjlist begins: the command, and the time.
_NETWORKX_COMMENTS = re.compile(r"#.*\n# GMT \w{3} \w{3} ")


def _read(source: Source) -> EdgeArrays:
    lists = parse_lists(source, _sheet(source))
    for remark in lists.remarks:
        source.note(remark)
    found = NamedCollector(source)
    found.directed = lists.mark is ARROW
    for row in lists.rows:
        if not row.node:
            raise source.error(row.line, "the node of this row is missing")
        found.mention(row.node, row.line)
        for neighbor, weight in zip_longest(row.neighbors, row.weights):
            found.edge(row.node, neighbor, row.line, {"weight": weight} if weight else {})
    found.declare_ends()
    remark_on_similar_names(source, found.positions)
    return listed_once(source, found.finish())


def _sheet(source: Source) -> Sheet:
    """Most rows may be a lone node, and then too few have the delimiter for it to be guessed."""
    sheet = Sheet(source)
    if sheet.delimiter or source.reading.delimiter or find_mark(source):
        return sheet
    for sign in filter(source.text.__contains__, "\t,;|"):
        parted = Sheet(replace(source, reading=replace(source.reading, delimiter=sign)))
        lists = table_lists(parted.rows())
        if lists.neighbors and lists.is_closed and not lists.is_one_cell:
            return parted
    return sheet


def _is_adjacency_list(preview: Preview) -> bool:
    source = preview.source
    if _NETWORKX_COMMENTS.match(preview.start) and "{" not in preview.start:
        # An edge list may have borrowed them, and then some node begins two rows.
        return not table_lists(_sheet(preview.sheet.source).head).repeats_a_node
    if not (preview.rows and preview.lines and _is_worth_parsing(preview)):
        return False
    if not find_mark(source) and source.suffix != ".adjlist" and _repeats_nodes(preview.sheet):
        return False
    if metis.claims(source) or adjacency_matrix.is_lower_triangle(preview.rows):
        return False
    try:
        lists = parse_lists(source, preview.sheet)
    except InputError:
        return False
    if lists.mark in (ARROW, DASHES):
        return _arrows_fit(preview, lists)
    if lists.repeats_a_node or not lists.neighbors or "" in lists.nodes:
        return False
    if lists.mark:
        return _colons_fit(preview, lists)
    if lists.has_header or source.suffix == ".adjlist":
        return True
    if lists.is_closed:
        return lists.is_one_cell or lists.is_weighted or _plain_rows_fit(preview, lists)
    return _are_numbered_in_order(lists) and _chosen_over_edges(source)


def _is_worth_parsing(preview: Preview) -> bool:
    """Judge by the first rows and the last, so that a long edge list is not read twice."""
    last = filled(preview.sheet.last_row())
    mark = find_mark(preview.source)
    if mark and mark in (ARROW, DASHES):  # `a -> b` throughout is an edge table.
        rows = [*preview.rows, last]
        return not all(
            len(cells) == 3 and mark.fullmatch(cells[1]) and not re.search("[,;|(:]", cells[2])
            for cells in rows
        )
    if mark:
        beginnings, rests = zip(*(text.partition(":")[::2] for text in preview.lines), strict=True)
        # `host:80 peer:80` is an edge, but `a: b:3` is a neighbour with its weight.
        has_colon_in_names = all(re.match(r"\S.*:\S", rest) for rest in rests)
        return len(set(beginnings)) == len(beginnings) and not has_colon_in_names
    if preview.source.suffix == ".adjlist":
        return True
    lists = table_lists(preview.sheet.head)
    # One repeat may be the counts at the top.
    if len(lists.rows) - len(lists.nodes) > 1 or _has_long_edge_table(preview):
        return False
    degrees = {*lists.degrees, len(last) - 1}
    if degrees == {1} and not lists.is_one_cell:
        return False
    if lists.is_one_cell or degrees != {2}:
        return True
    thirds = [row.neighbors[1] for row in lists.rows]
    if holds_numbers(thirds):
        has_weight_pairs = any("," in row.neighbors[0] for row in lists.rows)  # 1 2,5 3,7
        are_numbers = all(name.isdecimal() for name in (*thirds, *lists.nodes))
        return has_weight_pairs or (are_numbers and lists.is_mutual)
    return not thirds[0].startswith("{")


def _repeats_nodes(sheet: Sheet) -> bool:
    """Whether two rows begin like earlier ones. In a shuffled edge list that is soon seen."""
    firsts: set[str] = set()
    for count, (_, cells) in enumerate(sheet.rows()):
        if count > len(firsts) + 1:
            return True
        firsts.add(cells[0])
    return False


def _has_long_edge_table(preview: Preview) -> bool:
    """In a short file, a row such as `s t a` may be a list whose nodes are called s and t."""
    return len(preview.rows) == HEAD_ROWS and preview.names_endpoints


def _arrows_fit(preview: Preview, lists: NeighborLists) -> bool:
    """Tell lists from other rows with arrows, which must list each edge from both ends to pass."""
    is_path = any(
        len(ARROW.findall(text) + DASHES.findall(text)) > 1 for text in preview.lines
    )  # a -> b -> c
    ends_in_weights = set(lists.degrees) == {2} and all(  # a -> b 5
        is_number(row.neighbors[1]) for row in lists.rows
    )
    if is_path or ends_in_weights:
        return lists.is_closed and lists.is_mutual and not lists.repeats_a_node
    if max(lists.degrees) > 1 and any(re.search(r"[^\w\s.-]", name) for name in lists.unlisted):
        return False  # attributes, as in a -> b [label=x]
    return bool(lists.neighbors)


def _colons_fit(preview: Preview, lists: NeighborLists) -> bool:
    """Tell `a: b` and `1:2,3` from names such as `host:80` and `Alien: Covenant`."""
    if any(":" in name for name in lists.neighbors):
        return False
    if all(re.match(r"\S+ ?:(?!\S)", text) for text in preview.lines):
        return True
    return 2 * len(lists.unlisted) <= len(lists.neighbors)


def _plain_rows_fit(preview: Preview, lists: NeighborLists) -> bool:
    """Decide on rows in which every neighbour begins a row, and no node begins two."""
    source, rows, degrees = preview.source, lists.rows, lists.degrees
    if len(set(degrees)) == 1 and any(len({r.node, *r.neighbors}) <= degrees[0] for r in rows):
        return False  # Rows of one width that repeat a value are a matrix or weighted edges.
    if max(degrees) > 2:
        return True
    lone = len(list(takewhile(lambda degree: degree == 0, degrees[:2])))
    if lone and len(set(degrees[lone:])) == 1:
        return lists.is_mutual  # Otherwise they are counts or titles above an edge list.
    if degrees[-1] < degrees[0] and len(set(degrees[:-1])) == 1 and source.text[-1] != "\n":
        return False  # an edge list that breaks off
    if max(degrees) == 1:  # An edge table reads a lone node too, if a delimiter follows it.
        return 1 in map(len, [*preview.rows, preview.sheet.last_row()])
    if 0 in degrees or not all(is_number(row.neighbors[-1]) for row in rows):
        return True
    # What is left could be edges with weights, all of them or some.
    if set(degrees) == {2}:
        return len(rows) > 3 and lists.is_mutual and _chosen_over_edges(source)
    return lists.is_mutual or (source.reading.wants_weights and _chosen_over_edges(source))


def _are_numbered_in_order(lists: NeighborLists) -> bool:
    """Whether the rows begin with ascending numbers, and are too uneven for a damaged edge list."""
    return (
        all(name.isdecimal() and len(name) < 9 for name in lists.nodes | lists.neighbors)
        and all(int(row.node) < int(below.node) for row, below in pairwise(lists.rows))
        and len(set(lists.degrees)) > 2
        and max(lists.degrees) > 2
    )


def _chosen_over_edges(source: Source) -> bool:
    source.note("read as adjacency lists; if the rows are edges, give --format edgelist")
    return True


def _resembles_lists(preview: Preview) -> bool:
    """Whether no node begins two of the first rows, and those rows are more than pairs."""
    if find_mark(preview.source):
        return len(preview.lines) > 1 and _is_worth_parsing(preview)
    lists = _below_titles(table_lists(preview.sheet.head))
    if len(lists.rows) < 2 or lists.repeats_a_node or "" in lists.nodes:
        return False
    degrees = set(lists.degrees)
    if lists.is_one_cell:
        return len(lists.unlisted) < len(lists.neighbors) and (
            2 * len(lists.unlisted) <= len(lists.neighbors) or all(map(str.isdecimal, lists.nodes))
        )
    if len(degrees) > 1:
        return max(degrees) > 1 or 1 in map(len, preview.rows[1:])
    others = {name for row in lists.rows for name in row.neighbors[1:]}
    could_be_weights = degrees == {2} and any(map(is_number, others))
    return bool(lists.nodes & others) and not could_be_weights


def _below_titles(lists: NeighborLists) -> NeighborLists:
    """Leave out the rows at the top that are counts, or words that occur nowhere else."""
    times = Counter(name for row in lists.rows for name in (row.node, *row.neighbors))
    rows = list(lists.rows)
    while len(rows) > 1 and len(lists.rows) - len(rows) < 3:
        words = (rows[0].node, *rows[0].neighbors)
        is_title = all(times[word] == 1 for word in words) and not words[0].isdecimal()
        are_counts = all(map(str.isdecimal, words)) and (
            len(words) == 1 or (len(words) < 4 and words[-1] == str(len(rows) - 1))
        )
        if not (is_title or are_counts):
            break
        del rows[0]
    return NeighborLists(rows, is_one_cell=lists.is_one_cell)


FORMAT = Format(
    title="adjacency lists",
    read=_read,
    recognize=_is_adjacency_list,
    resembles=_resembles_lists,
    evidence=Evidence.SHAPE,
    aliases=("adjlist",),
)
