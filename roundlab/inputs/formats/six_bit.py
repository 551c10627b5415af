"""What graph6 and sparse6 share: one graph a line, six bits a character."""

import re
from typing import Any

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.collector import Collector
from roundlab.inputs.formats.format import Preview


def first_graph(source: Source, format: str, mark: str) -> tuple[int, str]:
    """Find the line and the characters of the first graph, without its header and mark."""
    trimmed = (text.strip().removeprefix(f">>{format}<<") for text in source.lines())
    words = ((line, text) for line, text in enumerate(trimmed, 1) if text and text[0] not in "#%")
    line, word = next(words, (1, ""))
    if not re.fullmatch(mark + "[?-~]+", word):
        kind = "digraph6, not" if word.startswith(("&", ">>digraph6")) else "not"
        raise source.error(line, f"{quoted(word)} is {kind} {format}")
    if others := sum(1 for _ in words):
        source.note(f"the file holds {others + 1:,} graphs; the first is read")
    return line, word.removeprefix(mark)


def node_count(source: Source, line: int, word: str) -> tuple[int, str]:
    """Read the number of nodes, which takes 1, 4 or 8 characters, and the rest of the word."""
    start, end = (2, 8) if word.startswith("~~") else (1, 4) if word[0] == "~" else (0, 1)
    if len(word) < end:
        raise source.error(line, "the number of nodes breaks off; the file may be truncated")
    n = sum((ord(c) - 63) << 6 * i for i, c in enumerate(reversed(word[start:end])))
    source.reading.check_size(source.place(line), nodes=n)
    return n, word[end:]


def collected(source: Source, line: int, graph: Any) -> EdgeArrays:
    """Turn the graph that NetworkX decoded into arrays."""
    found = Collector(source)
    for u, v in graph.edges():
        found.edge(u, v, line)
    return found.finish(range(len(graph)))


def first_word(preview: Preview) -> str:
    """Give the first line if all are one word of the characters from `?` to `~`; else ""."""
    fits = all(re.fullmatch(r"(>>\w+6<<)?[:&;]?[?-~]+", line) for line in preview.lines)
    return preview.lines[0] if fits and preview.lines else ""
