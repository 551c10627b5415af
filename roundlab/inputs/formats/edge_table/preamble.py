"""What stands above the edges: comments on direction, and counts of nodes and edges."""

import re
from dataclasses import dataclass, replace

import numpy as np

from roundlab.inputs.edges import EdgeArrays, edge_keys
from roundlab.inputs.files.sheet import Sheet
from roundlab.inputs.formats.collector import Collector
from roundlab.inputs.formats.edge_table.columns import Layout

_IGNORE_COUNTS = " (--format edgelist ignores the counts in comments)"
_SNAP_COUNTS = re.compile(r"nodes:\s*(\d+)\s+edges:\s*(\d+)", re.IGNORECASE)


@dataclass
class Preamble:
    """What the comments at the top say."""

    konect: str | None = None
    directed: bool | None = None
    line: int = 0
    """The line of the counts, or 0."""
    nodes: int = 0
    edges: int = 0


def read_preamble(sheet: Sheet, found: Collector) -> Preamble:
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
            preamble.line, preamble.nodes = line, found.n
    return preamble


def take_counts_row(sheet: Sheet, layout: Layout, preamble: Preamble, found: Collector) -> None:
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


def checked_against(found: Collector, edges: EdgeArrays, preamble: Preamble) -> EdgeArrays:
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
