"""What stands above the edges: comments on direction, and counts of nodes and edges."""

import re
from dataclasses import dataclass, replace

import numpy as np

from roundlab.inputs.edges import EdgeArrays, edge_keys
from roundlab.inputs.files.sheet import Sheet, filled
from roundlab.inputs.files.source import Source
from roundlab.inputs.formats.collector import Collector
from roundlab.inputs.formats.edge_table.columns import names_endpoints

_IGNORE_COUNTS = " (--format edgelist ignores the counts in comments)"
_SNAP_COUNTS = re.compile(r"nodes:\s*(\d+)\s+edges:\s*(\d+)", re.IGNORECASE)


@dataclass
class Preamble:
    """What the comments and the counts at the top say."""

    konect: str | None = None
    directed: bool | None = None
    line: int = 0
    """The line of the counts, or 0."""
    nodes: int = 0
    edges: int | None = None
    """None if a single number stands above the edges, which may be either count."""
    is_comment: bool = False


def read_preamble(sheet: Sheet, found: Collector) -> Preamble:
    """Read the comments, and take any rows of counts off the top of the sheet."""
    preamble = _read_comments(sheet, found)
    is_plain = not (preamble.line or preamble.konect or sheet.source.reading.columns)
    if is_plain and not names_endpoints(sheet) and (counts := _counts_rows(sheet)):
        preamble.line, nodes, edges = counts
        announced = found.announce(nodes, edges or "0", preamble.line)
        preamble.nodes, preamble.edges = found.n, announced if edges else None
        sheet.skip_to(preamble.line)
    return preamble


def _read_comments(sheet: Sheet, found: Collector) -> Preamble:
    preamble = Preamble()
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
            preamble.line, preamble.nodes, preamble.is_comment = line, found.n, True
    return preamble


def _counts_rows(sheet: Sheet) -> tuple[int, str, str | None] | None:
    """The last line of the counts, and the counts: `n`, `n` above `m`, `n m` or `n n m`."""
    lines, rows = [line for line, _ in sheet.head], [filled(cells) for _, cells in sheet.head]
    if len(rows) < 2 or not all(map(str.isdecimal, rows[0])):
        return None
    widths = set(map(len, rows[1:]))

    def counts_the_rest(count: str) -> bool:
        return count == str(sum(1 for _ in sheet.rows(after=lines[0])))

    match rows[0]:
        case [n] if len(rows[1]) == 1 and rows[1][0].isdecimal():
            return (lines[1], n, rows[1][0]) if len(rows) > 2 and len(rows[2]) > 1 else None
        case [n] if len(sheet.head[0][1]) == 1:  # With a delimiter after it, it is a lone node.
            return lines[0], n, None
        case [n, m] if widths == {3} and counts_the_rest(m):
            return lines[0], n, m
        case [n, m] if widths == {2} and not sheet.source.reading.format:
            # With m < n the row could well be an edge, such as the first of a path that descends.
            if len(m) < 19 and _are_numbered_within(rows[1:], n) and int(m) >= int(n):
                ends = {cell for cells in rows[1:] for cell in cells}
                if not {"0", n} <= ends and counts_the_rest(m):
                    remark = "read as the counts; if it is an edge, give --format edgelist"
                    sheet.source.note(remark, lines[0])
                    return lines[0], n, m
        case [n, again, m] if n == again and widths == {2}:
            return lines[0], n, m
        case [n, again, m] if n == again and not sheet.source.reading.format:
            if len(m) < 19 and _are_numbered_within(rows[1:], n) and counts_the_rest(m):
                remark = "read as the size of a matrix; if it is a loop, give --format edgelist"
                sheet.source.note(remark, lines[0])
                return lines[0], n, m
    return None


def _are_numbered_within(rows: list[list[str]], n: str) -> bool:
    ends = [cell for cells in rows for cell in (n, *cells[:2])]
    return all(end.isdecimal() and len(end) < 19 and int(end) <= int(n) for end in ends)


def checked_against(found: Collector, edges: EdgeArrays, preamble: Preamble) -> EdgeArrays:
    """Hold the edges against the announced counts, and add the nodes that no edge names."""
    source, n, named = found.source, preamble.nodes, len(edges.labels)
    if preamble.edges is None:
        return _checked_against_one_count(source, edges, preamble)
    remedy = _IGNORE_COUNTS if preamble.is_comment else ""
    too_low = [f"{n:,} nodes, but the edges name {named:,}"] if named > n else []
    if not _has_edge_count(edges, preamble.edges):
        if preamble.edges > len(edges.u) or not preamble.is_comment:
            found.check_listed(preamble.edges, len(edges.u), preamble.line, remedy=remedy)
        too_low.append(f"{preamble.edges:,} edges, but the file has {len(edges.u):,}")
    if too_low and not preamble.is_comment:
        raise source.error(preamble.line, f"the header announces {too_low[0]}")
    if too_low:  # Nothing is missing, and published files are known to miscount so.
        source.note(f"the comment announces {', and '.join(too_low)}; all are read", preamble.line)
    if named >= n:
        return edges
    if unnamed := _unnamed_nodes(edges, n):
        return replace(edges, labels=[*edges.labels, *unnamed])
    source.note(f"{n - named:,} of the {n:,} nodes are never named, and are left out")
    return edges


def _has_edge_count(edges: EdgeArrays, count: int) -> bool:
    """Whether that is the number of rows, or of distinct edges with or without the loops."""
    if len(edges.u) == count:
        return True
    distinct = np.unique(edge_keys(edges.u, edges.v, len(edges.labels)))
    return count in (len(distinct), len(distinct) - len(np.unique(edges.u[edges.u == edges.v])))


def _checked_against_one_count(source: Source, edges: EdgeArrays, preamble: Preamble) -> EdgeArrays:
    count, line = preamble.nodes, preamble.line
    if count == len(edges.labels):
        return edges
    unnamed = _unnamed_nodes(edges, count)
    if count == len(edges.u):
        if unnamed:
            remedy = f"write '# Nodes: {count} Edges: {count}'"
            source.note(f"read as the number of edges; if it is that of the nodes, {remedy}", line)
        return edges
    if not unnamed:
        found = f"the {len(edges.labels):,} nodes nor the {len(edges.u):,} edges"
        raise source.error(line, f"{count} stands alone, but counts neither {found} below it")
    source.note(f"read as the number of nodes, of which {len(unnamed):,} are in no edge", line)
    return replace(edges, labels=[*edges.labels, *unnamed])


def _unnamed_nodes(edges: EdgeArrays, n: int) -> list[int]:
    """The numbers that no edge names, if the nodes are numbered 0…n−1 or 1…n."""
    named = set(edges.labels)
    numbering = range(n) if 0 in named else range(1, n + 1)
    if all(isinstance(label, int) and label in numbering for label in named):
        return [node for node in numbering if node not in named]
    return []
