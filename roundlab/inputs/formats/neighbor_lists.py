"""From text to adjacency lists: a node and its neighbours on each line, however punctuated."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from roundlab.inputs.files.sheet import Cells, Sheet, heading_key
from roundlab.inputs.files.source import Source, quoted

ARROW = re.compile(r"-+>|=>|→")
DASHES = re.compile(r"(?<!\S)--(?!\S)")
_COLON = re.compile(r":(?!\S)")
_TIGHT_COLON = re.compile(":")
_HEADINGS = re.compile(
    r"(out)?neighbou?rs|neighbou?rlist|adj(acent|acency)?(list|nodes)?|successors|targets"
)
# After this, a mark is part of a cell: a delimiter, the brace of `a b {'w': 2}`, or an open quote.
_INSIDE_CELL = re.compile(r'[,;|{]|\t\S|^"[^"]*$')
_CAPTION = re.compile(r"(?i)\b(node|vertex) +")
_NUMBER = r"-?\d+(?:\.\d+)?"
_WEIGHTED = re.compile(rf"\(?(.{{1,200}}?)[(:,=\s]\s*+({_NUMBER})\)?")
_QUOTED_NAME = re.compile(r"'([^']*)'|\"([^\"]*)\"")
_PAIR = re.compile(r"\([^(),]+,[^(),]+\)")


class NeighborList(NamedTuple):
    """One line. `weights` is empty, or has the text of a weight for each neighbour."""

    line: int
    node: str
    neighbors: Cells
    weights: tuple[str, ...] = ()


@dataclass(frozen=True)
class NeighborLists:
    """The lines of a file, and how they were written."""

    rows: list[NeighborList]
    mark: re.Pattern[str] | None = None
    """What follows the node, as in `a: b c` or `a -> b, c`."""
    has_header: bool = False
    is_one_cell: bool = False
    """Whether the neighbours share the second cell of a table."""
    remarks: tuple[str, ...] = ()

    @cached_property
    def nodes(self) -> set[str]:
        """The nodes that begin a row."""
        return {row.node for row in self.rows}

    @cached_property
    def neighbors(self) -> set[str]:
        """The nodes that some row lists."""
        return {name for row in self.rows for name in row.neighbors}

    @property
    def unlisted(self) -> set[str]:
        """The neighbours that have no row of their own."""
        return self.neighbors - self.nodes

    @property
    def degrees(self) -> list[int]:
        """The number of neighbours in each row."""
        return [len(row.neighbors) for row in self.rows]

    @property
    def repeats_a_node(self) -> bool:
        """Whether some node begins two rows."""
        return len(self.nodes) < len(self.rows)

    @property
    def is_closed(self) -> bool:
        """Whether every neighbour has a row."""
        return not self.unlisted

    @property
    def is_mutual(self) -> bool:
        """Whether each neighbour that has a row lists the node in turn."""
        listed = {row.node: set(row.neighbors) for row in self.rows}
        return all(
            node in listed[name] for node, names in listed.items() for name in names & self.nodes
        )

    @property
    def is_weighted(self) -> bool:
        """Whether the neighbours come with weights."""
        return any(row.weights for row in self.rows)


def parse_lists(source: Source, sheet: Sheet) -> NeighborLists:
    """Split the lines of a file into nodes, neighbours and weights."""
    if mark := find_mark(source):
        lists = _marked_lists(source, mark)
    else:
        lists = table_lists(sheet.rows())
    return _with_weights(lists)


def find_mark(source: Source) -> re.Pattern[str] | None:
    """Find the arrow, dashes or colon that follows the node on each of the first lines."""
    lines = [text for _, text in islice(_content(source), 50)]
    for mark in (ARROW, DASHES, _COLON, _TIGHT_COLON):
        starts = [found.start() if (found := mark.search(text)) else 0 for text in lines]
        nodes = [text[:start] for text, start in zip(lines, starts, strict=True)]
        if nodes and all(node and not _INSIDE_CELL.search(node) for node in nodes):
            return mark
    return None


def _content(source: Source) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, comments, or the braces of a printed dictionary."""
    for line, text in enumerate(map(str.strip, source.lines()), 1):
        if text.strip("{},;") and not text.startswith(("#", "%", "//", "sep=")):
            yield line, text


def _marked_lists(source: Source, mark: re.Pattern[str]) -> NeighborLists:
    halves = []
    for line, text in _content(source):
        node, *rest = mark.split(text, maxsplit=1)
        if not rest:
            raise source.error(line, f"expected a node and its neighbours, found {quoted(text)}")
        halves.append((line, _unquoted(node), rest[0]))
    if not any(_CAPTION.search(rest) for *_, rest in halves):  # Node 0: 1 2
        halves = [(line, _CAPTION.sub("", node), rest) for line, node, rest in halves]
    if source.reading.delimiter_sign:
        separator = source.reading.delimiter_sign.strip(" ") or None
    else:
        separator = _separator([rest for *_, rest in halves], {node for _, node, _ in halves})
    rows = [NeighborList(line, node, _split(rest, separator)) for line, node, rest in halves]
    lists = NeighborLists(rows, mark)
    if separator is None and not source.reading.delimiter:
        unlisted = lists.unlisted
        for row in rows:  # Boston -> New York
            if len(row.neighbors) > 1 and all(n in unlisted and n.isalpha() for n in row.neighbors):
                remark = f"{quoted(' '.join(row.neighbors))} is read as several nodes"
                return replace(lists, remarks=(f"{remark}; --delimiter comma makes it one",))
    return lists


def table_lists(table: Iterable[tuple[int, Cells]]) -> NeighborLists:
    """Take the first cell of each row as the node, and the others as its neighbours."""
    table = list(table)
    if table and len(header := table[0][1]) == 3 and not header[0] and _is_heading(header[2]):
        table = [(line, cells[1:] or [""]) for line, cells in table]  # pandas numbers the rows.
    rows = [NeighborList(line, cells[0], list(filter(None, cells[1:]))) for line, cells in table]
    lists = NeighborLists(rows)
    if rows and len(rows[0].neighbors) == 1 and _is_heading(rows[0].neighbors[0]):
        lists = NeighborLists(rows[1:], has_header=True)
    elif _begins_with_counts(rows):
        lists = NeighborLists(rows[1:], remarks=("the first row is read as the counts",))
    elif _begins_with_title(rows):
        lists = NeighborLists(rows[1:], remarks=("the first row is read as a title",))
    rows, nodes = lists.rows, lists.nodes
    if _have_degrees(rows):
        rows = [row._replace(neighbors=row.neighbors[1:]) for row in rows]
        remark = "the second value of each row is read as the degree"
        return replace(lists, rows=rows, remarks=(*lists.remarks, remark))
    if all(len(row.neighbors) <= 1 for row in rows):
        cells = ["".join(row.neighbors) for row in rows]
        separator = _separator(cells, nodes)
        parts = [[cell] if cell in nodes else _split(cell, separator) for cell in cells]
        is_in_names = any((separator or " ") in node for node in nodes)
        are_bracketed = all(cell[:1] == "[" for cell in cells) and not any(
            node[:1] == "[" for node in nodes
        )
        if are_bracketed or (any(len(names) > 1 for names in parts) and not is_in_names):
            rows = [row._replace(neighbors=names) for row, names in zip(rows, parts, strict=True)]
            return replace(lists, rows=rows, is_one_cell=True)
    return lists


def _is_heading(cell: str) -> bool:
    return bool(_HEADINGS.fullmatch(heading_key(cell)))


def _begins_with_title(rows: list[NeighborList]) -> bool:
    """Whether a lone word stands above numbered nodes."""
    return (
        len(rows) > 2
        and not (rows[0].neighbors or rows[0].node.isdecimal())
        and all(row.node.isdecimal() for row in rows[1:])
    )


def _have_degrees(rows: list[NeighborList]) -> bool:
    """Whether each row gives the number of its neighbours first. `u 1 v` may be an edge list."""
    return (
        len(rows) > 2
        and all(row.neighbors[:1] == [str(len(row.neighbors) - 1)] for row in rows)
        and any(len(row.neighbors) > 2 for row in rows)
    )


def _begins_with_counts(rows: list[NeighborList]) -> bool:
    """Whether the first row is `n` or `n m`, above n rows in which n is no node or has its own."""
    if len(rows) < 3 or len(rows[0].neighbors) > 1 or rows[0].node != str(len(rows) - 1):
        return False
    n = rows[0].node
    has_own_row = any(row.node == n for row in rows[1:])
    is_listed = any(n in row.neighbors for row in rows)
    entries = sum(len(row.neighbors) for row in rows[1:])
    is_edge_count = all(m in (str(entries), str(entries // 2)) for m in rows[0].neighbors)
    return is_edge_count and (has_own_row or not is_listed)


def _separator(texts: list[str], nodes: set[str]) -> str | None:
    """What parts the neighbours. None stands for white space."""
    texts = [_without_brackets(text) for text in texts]
    words = [text.split() for text in texts]
    are_pairs = all(re.fullmatch(rf"\w+,{_NUMBER}", word) for row in words for word in row)
    if are_pairs and any(len(row) > 1 for row in words):
        return None  # 2,5 3,7 is a neighbour and a weight, twice.
    for sign in ";|,\t":
        if any(sign in text for text in texts):
            return sign
    return "," if any(" " in node for node in nodes) else None


def _split(text: str, separator: str | None) -> Cells:
    text = _without_brackets(text)
    if _PAIR.match(text):
        return _PAIR.findall(text)
    if not _QUOTED_NAME.sub("", text).strip(", "):  # Python's list, whose names may hold any sign
        return [single or double for single, double in _QUOTED_NAME.findall(text)]
    parts = DASHES.sub(separator or " ", ARROW.sub(separator or " ", text)).split(separator)
    return [name for name in map(_unquoted, parts) if name]


def _without_brackets(text: str) -> str:
    text = text.strip().rstrip(",;")
    return text[1:-1].strip() if text[:1] + text[-1:] in ("[]", "{}") else text


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


def _with_weights(lists: NeighborLists) -> NeighborLists:
    """Split entries such as `b(3)`, `b:3` and `(b, 3)`, if they all are so and none is a node."""
    entries, nodes = lists.neighbors, lists.nodes
    pairs = {}
    for entry in entries:
        if entry in nodes or not (pair := _WEIGHTED.fullmatch(entry)):
            return lists
        pairs[entry] = _unquoted(pair[1]), pair[2]
    if not any(name in nodes for name, _ in pairs.values()):
        return lists
    rows = [
        row._replace(
            neighbors=[pairs[entry][0] for entry in row.neighbors],
            weights=tuple(pairs[entry][1] for entry in row.neighbors),
        )
        for row in lists.rows
    ]
    return replace(lists, rows=rows)
