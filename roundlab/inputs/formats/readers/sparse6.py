"""McKay's sparse6: the edges as bits. NetworkX decodes it, once its size is checked."""

from typing import Any

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source
from roundlab.inputs.formats.format import Format
from roundlab.inputs.formats.six_bit import collected, first_graph, first_word, node_count


def _read(source: Source) -> EdgeArrays:
    import networkx as nx

    line, word = first_graph(source, "sparse6", ":")
    node_count(source, line, word)
    data: Any = b":" + word.encode()  # NetworkX's type stubs ask for a str here, wrongly.
    return collected(source, line, nx.from_sparse6_bytes(data))


FORMAT = Format(
    title="sparse6",
    read=_read,
    recognize=lambda preview: first_word(preview).startswith((":", ">>sparse6")),
    suffixes=(".s6",),
)
