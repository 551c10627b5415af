"""A file's way to a graph: decode, detect, parse, and drop loops and parallel edges."""

from __future__ import annotations

import logging
import os
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import open_source, quoted
from roundlab.inputs.formats.detect import detect_format
from roundlab.inputs.options import ReadOptions
from roundlab.inputs.simplify import simplified
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

# The module and the function that read each format.
_READERS = {
    "edgelist": "edge_list.read_edge_list",
    "csv": "edge_list.read_edge_list",
    "snap": "edge_list.read_edge_list",
    "konect": "edge_list.read_edge_list",
    "pace-gr": "dimacs.read_dimacs",
    "dimacs-sp": "dimacs.read_dimacs",
    "dimacs-col": "dimacs.read_dimacs",
    "metis": "metis.read_metis",
    "matrix-market": "matrix_market.read_matrix_market",
    "gml": "gml.read_gml",
    "graphml": "xml_graphs.read_graphml",
    "gexf": "xml_graphs.read_gexf",
    "pajek": "pajek.read_pajek",
    "node-link-json": "node_link.read_node_link",
    "dot": "dot.read_dot",
    "graph6": "graph6.read_graph6",
    "sparse6": "graph6.read_sparse6",
}
_UNNAMED_WEIGHTS = ("dimacs", "metis", "matrix_market", "pajek", "graph6")
_ALIASES = {
    "edge-list": "edgelist",
    "edges": "edgelist",
    "tsv": "csv",
    "pace": "pace-gr",
    "gr": "pace-gr",
    "dimacs": "dimacs-col",
    "col": "dimacs-col",
    "mtx": "matrix-market",
    "net": "pajek",
    "json": "node-link-json",
    "node-link": "node-link-json",
    "gv": "dot",
    "g6": "graph6",
    "s6": "sparse6",
}

FORMATS = tuple(_READERS)
"""The names of the formats that can be read."""


def read_graph(
    path: str | os.PathLike[str], *, parallel_edges: str = "min", **options: Any
) -> nx.Graph[Any]:
    """Read a graph file of any format in ``FORMATS``, compressed or not; ``-`` is standard input.

    The result is a Graph, or a DiGraph if the file is directed, with the nodes in the order of
    the file. Edges have a ``weight`` if the file has weights other than 1; nodes have ``label``,
    ``pos`` and ``weight`` where the file gives them. Loops are dropped, and parallel edges become
    one with the "min" or the "sum" of their weights. Remarks, such as how many that were, are
    logged as warnings to the ``roundlab`` logger.

    The options are the fields of ``roundlab.inputs.options.ReadOptions``: ``format``, ``columns``,
    ``weight``, ``directed``, ``undirected``, ``encoding``, ``decimal`` and the limits. A file that
    is damaged, ambiguous or past the limits raises InputError with the line and the cause.
    """
    if isinstance(options.get("columns"), list | tuple):
        options["columns"] = ",".join(map(str, options["columns"]))
    if options.get("weight") is not None:
        options["weight"] = str(options["weight"])
    if options.get("directed") is False:
        options.setdefault("undirected", True)
    edges, _, _, notes = read_edges(path, ReadOptions(**options), parallel_edges)
    for note in notes:
        logging.getLogger("roundlab").warning("%s", note)
    return edges.to_networkx()


def read_edges(
    path: str | os.PathLike[str], reading: ReadOptions, parallel_edges: str
) -> tuple[EdgeArrays, str, str, list[str]]:
    """The simple graph of a file, with the file's name, its format and the remarks on it."""
    if parallel_edges not in ("min", "sum"):
        raise InputError(f"parallel_edges is {parallel_edges!r}; choose from min, sum")
    chosen = _known_format(reading.format) if reading.format else None
    source = open_source(path, reading)
    if not source.text or source.text.isspace():
        raise source.error(None, "the file is empty")
    format = chosen or detect_format(source)
    module, function = _READERS[format].split(".")
    if source.reading.wants_weights and reading.weight and module in _UNNAMED_WEIGHTS:
        source.note(f"--weight is ignored, since {format} has no named weights")
    if reading.columns and module != "edge_list":
        raise source.error(None, f"--columns is for edge tables, and this is read as {format}")
    try:
        edges = getattr(import_module(f"roundlab.inputs.formats.{module}"), function)(source)
    except InputError as error:
        if format != "metis" or chosen:
            raise
        # METIS has no signature either: only its shape told it from an edge list.
        raise InputError(f"{error} (read as METIS; --format names another format)") from None
    edges, changes = simplified(
        _without_useless_positions(edges), source.name, reading, parallel_edges
    )
    if edges.weights is not None and (edges.weights == 1).all():
        edges = replace(edges, weights=None)
    return edges, source.name, format, [*source.notes, *changes]


def _known_format(name: str) -> str:
    key = name.lower().lstrip(".").replace("_", "-")
    if (format := _ALIASES.get(key, key)) not in _READERS:
        raise InputError(f"--format is {quoted(name)}; choose from {', '.join(FORMATS)}")
    return format


def _without_useless_positions(edges: EdgeArrays) -> EdgeArrays:
    """Some writers put every node at the origin, which would be no use for drawing."""
    places = dict(edges.node_data.get("pos", {}))
    if len(places) < 2 or len(set(places.values())) > 1:
        return edges
    others = {name: data for name, data in edges.node_data.items() if name != "pos"}
    return replace(edges, node_data=others)
