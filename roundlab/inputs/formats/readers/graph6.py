"""McKay's graph6: the adjacency matrix as bits. NetworkX decodes it, once its size is checked."""

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source
from roundlab.inputs.formats.format import Format, Preview
from roundlab.inputs.formats.six_bit import collected, first_graph, first_word, node_count


def _read(source: Source) -> EdgeArrays:
    import networkx as nx

    line, word = first_graph(source, "graph6", "")
    n, body = node_count(source, line, word)
    needed = _characters(n)
    if len(body) != needed:
        cause = f"a graph on {n:,} nodes takes {needed:,} characters after its size"
        raise source.error(line, f"{cause}, and this has {len(body):,}")
    edges = sum(body.count(chr(63 + bits)) * bits.bit_count() for bits in range(64))
    source.reading.check_size(source.place(line), edges=edges)
    return collected(source, line, nx.from_graph6_bytes(word.encode()))


def _characters(n: int) -> int:
    """How many characters hold a bit for each pair of n nodes."""
    return (n * (n - 1) // 2 + 5) // 6


def _is_graph6(preview: Preview) -> bool:
    word = first_word(preview)
    if not word or word.startswith((":", ">>sparse6")):
        return False
    # A header, a long size and digraph6 begin so. Any other word must have just the right length.
    return word[0] in ">~&" or len(word) == 1 + _characters(ord(word[0]) - 63)


FORMAT = Format(title="graph6", read=_read, recognize=_is_graph6, suffixes=(".g6",))
