"""METIS and Chaco: a header `n m [fmt [ncon]]`, then line i lists the neighbours of node i."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.collector import Collector
from roundlab.inputs.formats.format import Evidence, Format, Preview
from roundlab_core.errors import InputError

_SUFFIXES = (".graph", ".metis", ".chaco")


def _read(source: Source) -> EdgeArrays:
    found = Collector(source)
    rows = _rows(source)
    header, words = next(((line, words) for line, words in rows if words), (1, []))
    if not 2 <= len(words) <= 4:
        raise source.error(header, "the header must be 'NODES EDGES [FORMAT [WEIGHTS]]'")
    announced = found.announce(words[0], words[1], header)
    first_weight, first_neighbor, stride = _layout(found, words, header)
    lines = []
    for node, (line, words) in enumerate(islice(rows, found.n)):
        lines.append(line)
        if len(words) < first_neighbor or (len(words) - first_neighbor) % stride:
            raise source.error(line, f"a weight of node {node + 1} or of its last edge is missing")
        if first_neighbor > first_weight:
            found.set(node, "weight", found.number(words[first_weight], line, "the node's weight"))
        for i in range(first_neighbor, len(words), stride):
            weight = found.number(words[i + 1], line) if stride == 2 else None
            found.edge(node, found.position(words[i], line), line, weight)
    for line, words in rows:
        if words:
            raise source.error(line, f"more node lines than the {found.n:,} of the header")
    arcs = found.finish()
    loops = int((arcs.u == arcs.v).sum())
    complete = 2 * announced in (len(found), len(found) + loops, len(found) - loops)
    # Editors trim the blank lines of isolated nodes from the end of a file.
    if not complete or first_neighbor:
        found.check_listed(found.n, len(lines), header, "node lines")
    counts = f"{len(found):,} entries, header implies {2 * announced:,}"
    _check_symmetry(source, arcs, lines, "" if complete else f" ({counts})")
    if not complete:
        raise source.error(header, f"the number of edges is wrong ({counts})")
    return arcs.from_earlier_end()


def _rows(source: Source) -> Iterator[tuple[int, list[str]]]:
    for line, text in enumerate(source.lines(), 1):
        if not text.lstrip().startswith(("%", "#")):
            yield line, text.split()


def _layout(found: Collector, header: list[str], line: int) -> tuple[int, int, int]:
    """Where a line's node weights and its neighbours begin, and the words per neighbour."""
    code = header[2] if len(header) > 2 else "0"
    if not re.fullmatch("[01]{1,3}", code):
        cause = f"the format code is {quoted(code)}; it has up to three digits, each 0 or 1"
        raise found.source.error(line, cause)
    sizes, node_weights, edge_weights = map(int, code.zfill(3))
    per_node = found.count(header[3], line, "node weights") if len(header) > 3 else 0
    if per_node and not node_weights:
        raise found.source.error(line, f"node weights are announced, but format {code} has none")
    if per_node > 1:
        found.source.note(f"each node has {per_node} weights; the first is used")
    return sizes, sizes + (per_node or node_weights), 1 + edge_weights


def _check_symmetry(source: Source, arcs: EdgeArrays, lines: list[int], counts: str) -> None:
    if arcs.is_symmetric():
        return
    weights = [1] * len(arcs.u) if arcs.weights is None else arcs.weights.tolist()
    listed = Counter(zip(arcs.u.tolist(), arcs.v.tolist(), weights, strict=True))
    u, v, _ = next(arc for arc, times in listed.items() if times > listed[arc[1], arc[0], arc[2]])
    how = " with the same weight" if arcs.weights is not None else ""
    raise source.error(
        lines[u],
        f"the adjacency is not symmetric{counts}: node {u + 1} lists {v + 1}, "
        f"but {v + 1} does not list {u + 1}{how}",
    )


def claims(source: Source) -> bool:
    """Tell whether the extension or the counts make this METIS, whatever else it could be."""
    return source.suffix in _SUFFIXES or _is_valid(source)


def _is_metis(preview: Preview) -> bool:
    """Tell METIS, even if it is damaged, from an edge list of integers."""
    source = preview.source
    rows = list(islice((words for _, words in _rows(source) if words), 200))
    if not rows or not 2 <= len(rows[0]) <= 4 or not all(map(str.isdecimal, rows[0])):
        return False
    header, widths = rows[0], Counter(len(words) for words in rows[1:])
    named = source.suffix in _SUFFIXES
    if set(widths) <= {len(header)} and header[2:3] != ["11"]:
        # Rows as wide as the header are an edge list, unless there is more to go by.
        if named and _could_begin_metis(rows):
            return True
        if len(rows) == 1 and str(source.text.count("\n") - 1) != header[0]:
            return False  # A graph without edges has a blank line for each node.
        has_more = named or header[0] == header[1] or source.text.endswith("\n\n")
        if is_metis := has_more and _is_valid(source):
            source.note("read as METIS; if it is an edge list, give --format edgelist")
        return is_metis
    is_too_uneven_for_edges = 2 * (widths[2] + widths[3]) < widths.total() and (
        len(widths) > 1 or 1 in widths
    )
    return claims(source) or is_too_uneven_for_edges


def _could_begin_metis(rows: list[list[str]]) -> bool:
    """Whether the first row allows for this many node lines, and for the nodes on them."""
    numbers = [int(word[:30]) if word.isdecimal() else 0 for words in rows for word in words]
    n, m = numbers[:2]
    neighbors = numbers[len(rows[0]) :]
    return len(rows) - 1 <= min(n, m) and all(0 < node <= n for node in neighbors)


def _is_valid(source: Source) -> bool:
    """Whether it reads as METIS, with no loop or parallel edge, which METIS itself refuses."""
    try:
        edges = _read(replace(source, notes=[]))
    except InputError:
        return False
    return len(edges.labels) > 0 and len(edges.without_loops().merged("min").u) == len(edges.u)


FORMAT = Format(title="METIS", read=_read, recognize=_is_metis, evidence=Evidence.SHAPE)
