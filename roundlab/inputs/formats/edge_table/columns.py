"""Which row of an edge table is the header, and which columns hold the ends and the weight."""

import re
from dataclasses import dataclass, field
from itertools import takewhile

from roundlab.inputs.files.numbers import is_number
from roundlab.inputs.files.sheet import MOST_TITLE_ROWS, Cells, Sheet, filled, heading_key
from roundlab.inputs.files.source import quoted
from roundlab.inputs.formats.weights import sounds_like_weight, weight_name
from roundlab.text import listing
from roundlab_core.errors import InputError

_DIRECTED_PAIRS = (("origin", "destination"), ("origin", "dest"), ("tail", "head"))
_PAIRS = (
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("from", "to"),
    *_DIRECTED_PAIRS,
    ("u", "v"),
    ("start", "end"),
    ("parent", "child"),
)
_LETTER_PAIRS = (("a", "b"), ("i", "j"), ("s", "t"))
_NODE_WORD = "(?:node|vertex|bus|router|station|airport|city|user|endpoint|id|name|label|v|n)+"
_SURE = ("source", "src", "from")  # headings even if a node has the same name
_ARROWS = {  # whether each is directed
    **dict.fromkeys(("->", "-->", "→", "=>"), True),
    **dict.fromkeys(("--", "-", "–", "<->", "↔"), False),
}
_NODE_HEADING = re.compile(r"(node|vertex)?(id|name|label|key|index|number)?")
_NODE_FACT = re.compile(
    r"(node)?(label|name|title|group|class|community|cluster|part|type|category|colou?r|size"
    r"|degree|x|y|pos|lat|latitude|lon|lng|longitude)"
)
_LINK_HEADING = re.compile("neighbo|parent|child|friend|target|next|peer|link|connect|follow|^to")
_YES = ("directed", "true", "t", "yes", "y", "1")
_DIRECTION_HEADINGS = {  # Each has the values that make a row an arc.
    **dict.fromkeys(("directed", "isdirected"), _YES),
    **dict.fromkeys(("type", "edgetype", "direction"), ("directed",)),
}
_WEIGHT_IN_DICTIONARY = re.compile(r"""\{.*['"]weight['"]:""")
_NUMBERED = (("0", "1"), ("1", "2"), ("a", "b"), ("u", "v"), ("i", "j"))


@dataclass
class Layout:
    """Column positions. `line` is the last line before the edges, or 0."""

    u: int = 0
    v: int = 1
    weight: int | None = None
    line: int = 0
    header: Cells = field(default_factory=list)
    directed: bool = False
    direction_column: int | None = None
    arc_words: tuple[str, ...] = ()
    """The values in that column that make a row an arc."""
    arrow: str | None = None
    """The sign between the nodes of every row."""

    @property
    def weight_heading(self) -> str | None:
        """The heading of the weights, if they have one."""
        return self.header[self.weight] if self.header and self.weight is not None else None


def names_endpoints(sheet: Sheet) -> bool:
    """Tell whether a header names the two ends of the edges."""
    try:
        return _named_layout(sheet.without_remarks(), []) is not None
    except InputError:
        return True  # It names several pairs.


def find_layout(sheet: Sheet, *, konect: bool) -> Layout:
    """Find the header and the columns, or raise InputError that asks for --columns."""
    source = sheet.source
    wanted = [name.strip() for name in (source.reading.columns or "").split(",") if name.strip()]
    if source.reading.columns is not None and len(wanted) not in (2, 3):
        cause = "--columns takes two columns, by name or number, as in --columns from,to"
        raise source.error(None, cause)
    by_number = all(name.isdecimal() and len(name) < 9 for name in wanted)
    layout = _named_layout(sheet, [] if by_number else wanted)
    layout = layout or (None if wanted else _telltale_layout(sheet))
    layout = layout or _unnamed_layout(sheet, wanted)
    rows = [cells for line, cells in sheet.head if line > layout.line]
    width = len(layout.header) or max((len(filled(cells)) for cells in rows), default=2)
    if wanted:
        layout.u, layout.v = (_column(sheet, layout, name, width) for name in wanted[:2])
        if layout.u == layout.v:
            raise source.error(None, "--columns names the same column twice")
    weight = source.reading.weight or "".join(wanted[2:])
    if not source.reading.wants_weights:
        return layout
    if weight and not (rows and rows[0][-1].startswith("{")):
        layout.weight = _column(sheet, layout, weight, width)
        if layout.weight in (layout.u, layout.v):
            raise source.error(None, f"column {quoted(weight)} holds nodes, not weights")
    elif layout.header:
        layout.weight = _weight_column(sheet, layout)
    elif {layout.u, layout.v} == {0, 1} and (width == 3 or (konect and width > 2)):
        if not wanted or any(is_number(cell) for cells in rows for cell in cells[2:]):
            layout.weight = 2
    elif width > layout.v + 1 and not wanted:
        raise source.error(
            sheet.head[0][0],
            f"{width} columns and no header ({listing(rows[0])}); --columns 1,2 names the "
            "endpoints, and --weight 3 the weights",
        )
    return layout


def _named_layout(sheet: Sheet, wanted: list[str]) -> Layout | None:
    """The first row, or else the last comment, that names the endpoint columns."""
    candidates = sheet.head[:MOST_TITLE_ROWS]
    widths = {len(cells) for _, cells in sheet.head[:1]}
    commented = [(line, sheet.split(text)) for line, text in reversed(sheet.comments[-3:])]
    for line, cells in [*candidates, *(row for row in commented if len(row[1]) in widths)]:
        below = [row for number, row in sheet.head if number > line and row != cells]
        cells = sheet.as_header(line, cells)
        keys = [heading_key(cell) for cell in cells]
        if wanted:
            if all(heading_key(name) in keys for name in wanted[:2]):
                return Layout(line=line, header=cells)
            continue
        pairs = [] if "".join(keys).isdecimal() else _endpoint_pairs(keys, below)
        if not pairs or not _heads(sheet, line, cells, pairs[0]):
            continue
        if len(pairs) > 1 and not sheet.source.reading.columns:
            raise _unclear(sheet, line, cells, "several pairs of columns could be the endpoints")
        u, v = pairs[0]
        is_like_gephi_nodes = keys[:2] == ["id", "label"] and (keys[u], keys[v]) == ("start", "end")
        if is_like_gephi_nodes and not sheet.source.reading.columns:
            raise _unclear(sheet, line, cells, "this may be a table of nodes with their times")
        directed = any(keys[u].startswith(a) and keys[v].startswith(b) for a, b in _DIRECTED_PAIRS)
        for heading, words in _DIRECTION_HEADINGS.items():
            if heading in keys:
                return Layout(u, v, None, line, cells, directed, keys.index(heading), words)
        return Layout(u, v, None, line, cells, directed)
    return None


def _heads(sheet: Sheet, line: int, cells: Cells, pair: tuple[int, int]) -> bool:
    """False for an edge between nodes called u and v, or a title that mentions them."""
    above = [row for number, row in sheet.head if number < line]
    below = [row for number, row in sheet.head if number > line and row != cells]
    if not sheet.delimiter and below and len(cells) > max(map(len, below)) + 1:
        return False
    others = [cell for i, cell in enumerate(cells) if cell and i not in pair]
    if others and all(map(is_number, others)):
        return False

    def ends(rows: list[Cells]) -> list[str]:
        full = [row for row in rows if max(pair) < len(filled(row)) <= len(cells)]
        return [row[i] for row in full for i in pair if row[i]]

    own, upper, lower = ends([cells]), ends(above), ends(below)
    if not others and set(own) & {*upper, *lower} and (upper or own[0].lower() not in _SURE):
        return False
    if len(set(upper)) < len(upper) or set(upper) & set(lower):
        return False  # The rows above are edges of the same graph.
    if upper and not others:
        sheet.source.note("read as the header; the text above it is skipped", line)
    return True


def _endpoint_pairs(keys: list[str], below: list[Cells]) -> list[tuple[int, int]]:
    """The pairs of columns that fit the best of the rules that any pair fits."""
    values = [cell for row in below for cell in row]
    if {"v1", "v2", "v3", "v4"} <= set(keys) and 3 * sum(map(values.count, "0-")) >= len(values):
        return []  # R heads the columns of a matrix so, and this one is not square.
    numbers_follow = bool(below) and any(map(is_number, below[0]))
    nodes = [(i, key) for i, key in enumerate(keys[:200]) if re.search(_NODE_WORD, key)]
    rules = [[pair] for pair in _PAIRS]
    rules.append(  # source_id and target_id, FromNodeId and ToNodeId
        [
            (key, key.replace(a, b, 1))
            for _, key in nodes
            for a, b in _PAIRS
            if len(a) > 1 and re.fullmatch(f"{a}{_NODE_WORD}|{_NODE_WORD}{a}", key)
        ]
    )
    stems = {re.sub(r"(\d+|.)$", "", heading_key(cell)) for row in below for cell in row[:9]}
    rules.append(  # node1 and node2, or geneA and geneB in front, unless the nodes are named so
        [
            (key, key[:-1] + b)
            for i, key in enumerate(keys[:200])
            for a, b in _NUMBERED
            if key.endswith(a) and key[:-1] not in stems
            if re.fullmatch(_NODE_WORD, key[:-1])
            or (
                i == 0
                and below
                and len(key) > 3
                and key[:-1].isalpha()
                and keys[1:2] == [key[:-1] + b]
            )
        ]
    )
    rules += [[pair] for pair in _LETTER_PAIRS if numbers_follow and len(keys) <= 3]
    for rule in rules:
        pairs = [
            (i, j)
            for a, b in dict.fromkeys(rule)
            for i, first in enumerate(keys)
            if first == a
            for j, second in enumerate(keys)
            if second == b
        ]
        if pairs:
            return pairs
    return []


def _telltale_layout(sheet: Sheet) -> Layout | None:
    """Rows like `a -> b`, and pandas' table of unnamed columns."""
    if not sheet.head:
        return None
    line, first = sheet.head[0]
    if first in (["", "0", "1"], ["", "0", "1", "2"]):
        return Layout(1, 2, line=line, header=["", "source", "target", "weight"][: len(first)])
    if first in (["0", "1"], ["0", "1", "2"]) and len(sheet.head) > 1:  # without the row numbers
        ends = [cell for _, cells in sheet.head[1:] for cell in cells[:2]]
        if not any(map(is_number, ends)):
            sheet.source.note(f"read as the header, not as an edge: {listing(first)}", line)
            return Layout(line=line, header=["source", "target", "weight"][: len(first)])
    arrow = first[1] if len(first) == 3 else None
    if arrow in _ARROWS and all(cells[1:2] == [arrow] for _, cells in sheet.head):
        return Layout(0, 2, directed=_ARROWS[arrow], arrow=arrow)
    return None


def _unnamed_layout(sheet: Sheet, wanted: list[str]) -> Layout:
    """A table whose header, if it has one, names no endpoints."""
    source, head = sheet.source, sheet.head
    if not head:
        return Layout()
    widths = [len(filled(cells)) for _, cells in head]
    usual = max(widths[len(widths) // 3 :], key=widths.count)
    # Words alone on a line above a wider table are a title.
    start = next(
        (i for i, (_, cells) in enumerate(head) if widths[i] == usual or is_number(cells[0])), 0
    )
    line, first = head[start]
    below = [cells for _, cells in head[start + 1 :]]
    numeric = [
        i for i in range(usual) if below and all(i < len(c) and is_number(c[i]) for c in below)
    ]
    recurs = any(cell in first[:2] for cells in below for cell in cells[:2])
    wordy = not any(is_number(cell) or cell.startswith("{") for cell in first)
    is_header = wordy and (numeric[-1] > 1 or not recurs if numeric else usual > 2)
    if wanted and not all(map(str.isdecimal, wanted)):
        raise _unclear(sheet, line, first, f"--columns {listing(wanted)} are not both here")
    if wordy and not (wanted or recurs or source.reading.format) and _lists_nodes(first, below):
        raise _unclear(sheet, line, first, "this looks like a table of nodes, not of edges")
    if is_header and usual > 2 and not wanted:
        raise _unclear(sheet, line, first, "no columns are recognisable as the endpoints")
    if is_header and numeric:
        if not wanted:
            # A lone w may be a vertex, as in v,w.
            if any(len(cell) > 1 and sounds_like_weight(cell) for cell in first):
                raise _unclear(sheet, line, first, "one of the two columns seems to hold weights")
            source.note(f"read as the header, not as an edge: {listing(first)}", line)
        return Layout(line=line, header=first)
    if start:
        source.note("the table starts here; the text above it is skipped", line)
    return Layout(line=line - 1)


def _lists_nodes(header: Cells, below: list[Cells]) -> bool:
    """Whether each row is about one node: it begins with a new id, and goes on with facts."""
    start = int(not header[0])  # past the row numbers
    keys = [heading_key(cell) for cell in filled(header)[start:]]
    # A table of edges may follow that of the nodes.
    rows = [row[start:] for row in takewhile(lambda row: row[0].lower() not in _SURE, below)]
    rows = [row for row in rows if len(row) > 1]
    ids, seconds = {row[0] for row in rows}, {row[1] for row in rows}
    if len(keys) < 2 or not 0 < len(rows) == len(ids):
        return False
    stem = re.sub("(id|code)$", "", keys[0])
    if keys[1].removeprefix(stem) in ("name", "label"):  # airport,name or stop_id,stop_name
        return True
    if not _NODE_HEADING.fullmatch(keys[0]):
        return False
    if _NODE_FACT.fullmatch(keys[1]):
        return True
    are_other_words = not ids & seconds and not all(map(is_number, seconds))
    return len(keys) == 2 and are_other_words and not _LINK_HEADING.search(keys[1])


def _unclear(sheet: Sheet, line: int, header: Cells, cause: str) -> InputError:
    return sheet.source.error(
        line,
        f"{cause}. The columns are {listing((cell or '(unnamed)' for cell in header), 40)}; "
        "choose two by name or number with --columns U,V, and the weights with --weight",
    )


def _column(sheet: Sheet, layout: Layout, name: str, width: int) -> int:
    """The position of a column that the user gave by name or by number."""
    if name in layout.header:
        return layout.header.index(name)
    keys = [heading_key(cell) for cell in layout.header]
    if heading_key(name) in keys:
        return keys.index(heading_key(name))
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= width:
        return int(name) - 1
    have = listing(layout.header, 40) if layout.header else f"numbered from 1 to {width}"
    raise sheet.source.error(layout.line or None, f"no column {quoted(name)}; they are {have}")


def _weight_column(sheet: Sheet, layout: Layout) -> int | None:
    others = [i for i, name in enumerate(layout.header) if name and i not in (layout.u, layout.v)]
    name = weight_name(sheet.source, [layout.header[i] for i in others], layout.line)
    if name is None:  # NetworkX's data, saved as one column
        cells = [cell for _, row in sheet.head for cell in enumerate(row) if cell[0] in others]
        return next((i for i, text in cells if _WEIGHT_IN_DICTIONARY.match(text)), None)
    return next(i for i in others if layout.header[i] == name)


def unused_columns(sheet: Sheet, layout: Layout) -> dict[str, Cells]:
    """Give the first cells of each column that the layout makes no use of, by heading."""
    rows = [cells for line, cells in sheet.head if line > layout.line]
    return {
        name or f"column {column + 1}": [cells[column] for cells in rows if column < len(cells)]
        for column, name in enumerate(layout.header)
        if column not in (layout.u, layout.v, layout.weight)
        and not (column == layout.direction_column and layout.arc_words == _YES)
        and (column or heading_key(name))  # A first column without a name numbers the rows.
    }
