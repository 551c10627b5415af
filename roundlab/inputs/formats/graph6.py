"""graph6 and sparse6. NetworkX decodes them, once the sizes have been checked."""

import re
from typing import Any

import networkx as nx

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.collector import Collector


def read_graph6(source: Source) -> EdgeArrays:
    line, word = _first_graph(source, "graph6", "")
    n, body = _node_count(source, line, word)
    needed = -(-n * (n - 1) // 12)
    if len(body) != needed:
        cause = f"a graph on {n:,} nodes takes {needed:,} characters after its size"
        raise source.error(line, f"{cause}, and this has {len(body):,}")
    edges = sum(body.count(chr(63 + bits)) * bits.bit_count() for bits in range(64))
    source.reading.check_size(source.place(line), edges=edges)
    return _collected(source, line, nx.from_graph6_bytes(word.encode()))


def read_sparse6(source: Source) -> EdgeArrays:
    line, word = _first_graph(source, "sparse6", ":")
    _node_count(source, line, word)
    data: Any = b":" + word.encode()  # NetworkX's type stubs ask for a str here, wrongly.
    return _collected(source, line, nx.from_sparse6_bytes(data))


def _first_graph(source: Source, format: str, mark: str) -> tuple[int, str]:
    """The line and the characters of the first graph, without its header and mark."""
    trimmed = (text.strip().removeprefix(f">>{format}<<") for text in source.lines())
    words = ((line, text) for line, text in enumerate(trimmed, 1) if text and text[0] not in "#%")
    line, word = next(words, (1, ""))
    if not re.fullmatch(mark + "[?-~]+", word):
        kind = "digraph6, not" if word.startswith(("&", ">>digraph6")) else "not"
        raise source.error(line, f"{quoted(word)} is {kind} {format}")
    if others := sum(1 for _ in words):
        source.note(f"the file holds {others + 1:,} graphs; the first is read")
    return line, word.removeprefix(mark)


def _node_count(source: Source, line: int, word: str) -> tuple[int, str]:
    """The number of nodes, which takes 1, 4 or 8 characters, and the rest of the word."""
    start, end = (2, 8) if word.startswith("~~") else (1, 4) if word[0] == "~" else (0, 1)
    if len(word) < end:
        raise source.error(line, "the number of nodes breaks off; the file may be truncated")
    n = sum((ord(c) - 63) << 6 * i for i, c in enumerate(reversed(word[start:end])))
    source.reading.check_size(source.place(line), nodes=n)
    return n, word[end:]


def _collected(source: Source, line: int, graph: Any) -> EdgeArrays:
    found = Collector(source)
    for u, v in graph.edges():
        found.edge(u, v, line)
    return found.finish(range(len(graph)))
