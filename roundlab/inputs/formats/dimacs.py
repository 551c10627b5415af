"""DIMACS and PACE: a problem line `p KIND n m`, then one edge a line on nodes 1…n."""

import re
from dataclasses import replace

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.collector import Collector

ARC_PROBLEMS = ("sp", "max", "min", "asn")
"""Shortest paths, maximum flow, minimum-cost flow and assignment: their graphs are directed."""
EDGE_PROBLEMS = ("edge", "edges", "col", "clq")
"""Colouring and cliques."""

_PROBLEM_LINE = re.compile(r"p\s+([A-Za-z]\w*)\s+\d+\s+\d+")


def problem_of(source: Source) -> str | None:
    """Find the KIND of the problem line, if only comments come before it."""
    for line in map(str.strip, source.lines()):
        if problem := _PROBLEM_LINE.match(line):
            return problem[1].lower()
        if line and line[0] not in "c#%":
            break
    return None


def read_dimacs(source: Source) -> EdgeArrays:
    """Read any of the dialects; the problem line tells which."""
    found = Collector(source)
    kind, header, announced = "", 0, 0
    for line, text in enumerate(source.lines(), 1):
        words = text.split()
        if not words or words[0][0] in "c#%":
            continue
        if words[0] == "p":
            if header:
                raise source.error(line, f"a second problem line; the first is line {header}")
            if len(words) < 4:
                raise source.error(line, "the problem line must be 'p KIND NODES EDGES'")
            kind, header = words[1].lower(), line
            if kind in ("cnf", "wcnf", "hs", "htd", "ocr"):
                raise source.error(line, f"'p {kind}' announces a problem that is not a graph")
            announced = found.announce(words[2], words[3], line)
            found.directed = kind in ARC_PROBLEMS
        elif not header:
            raise source.error(line, "the problem line, such as 'p tw NODES EDGES', is missing")
        elif words[0] == "n" and len(words) in (2, 3):
            node = found.position(words[1], line)
            if kind not in ARC_PROBLEMS and len(words) == 3:  # In flow problems it is a supply.
                found.set(node, "weight", found.number(words[2], line, "the node's weight"))
        elif words[0] not in ("d", "v", "x"):  # These tell how a benchmark was generated.
            _edge(found, kind, words, line)
    if not header:
        raise source.error(source.last_line, "the file ends before its problem line 'p …'")
    edges = found.finish()
    if not _is_counted_from_both_ends(edges, kind, announced):
        found.check_listed(announced, len(found), header)
    return edges


def _edge(found: Collector, kind: str, words: list[str], line: int) -> None:
    values = words[1:] if words[0] in ("a", "e") else words
    widths: tuple[int, ...] = (5,) if kind == "min" else (2, 3)
    if kind in ARC_PROBLEMS and kind != "min" and len(found):
        # Arcs may go without weights, but one that lacks it among others has lost it.
        widths = (3,) if found.last_weight is not None else (2,)
    if len(values) not in widths:
        shape = {5: "a U V LOW CAPACITY COST", 3: "a U V WEIGHT", 2: "U V"}[widths[0]]
        cause = f"expected an edge '{shape}', found {quoted(' '.join(words))}"
        raise found.source.error(line, cause)
    weight = None
    if len(values) > 2:
        weight = found.weight(values[-1], line) if found.source.reading.wants_weights else 1
    found.edge(found.position(values[0], line), found.position(values[1], line), line, weight)


def _is_counted_from_both_ends(edges: EdgeArrays, kind: str, announced: int) -> bool:
    """Some colouring files list each edge from both ends and count it once."""
    is_colouring = kind in ("edge", "edges", "col")
    return (
        is_colouring
        and len(edges.u) == 2 * announced
        and replace(edges, weights=None).is_symmetric()
    )
