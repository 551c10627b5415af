"""A file's way to a graph: decode, detect, parse, and drop loops and parallel edges."""

from __future__ import annotations

import logging
import os
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source, open_source
from roundlab.inputs.formats.detect import detect_format, other_readings
from roundlab.inputs.formats.format import Evidence, Preview
from roundlab.inputs.formats.registry import format_named, formats
from roundlab.inputs.options import ReadOptions
from roundlab.inputs.simplify import simplified
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx


class GraphFile(NamedTuple):
    """The simple graph of a file, with the file's name, its format and the remarks on it."""

    edges: EdgeArrays
    name: str
    format: str
    notes: list[str]


def read_graph(
    path: str | os.PathLike[str], *, parallel_edges: str = "min", **options: Any
) -> nx.Graph[Any]:
    r"""Read a graph file in any format that roundlab knows, compressed or not.

    Loops are dropped and parallel edges merged. Remarks, such as how many those were, are logged
    as warnings to the `roundlab` logger.

    Parameters
    ----------
    path : str or path
        The file, or `-` for standard input.
    parallel_edges : {"min", "sum"}
        The weight that parallel edges leave.
    **options
        The reading flags of the command line, as keywords: `format`, `columns`, `weight`,
        `directed`, `undirected`, `encoding`, `delimiter`, `decimal`, and the limits `max_nodes`,
        `max_edges`, `max_bytes`, `max_expansion` and `max_nesting`.

    Returns
    -------
    networkx.Graph or networkx.DiGraph
        With the nodes in the order of the file. Edges have a `weight` if the file has weights
        other than 1. Nodes have `label`, `pos` and `weight` where the file gives them.

    Raises
    ------
    InputError
        If the file is damaged, ambiguous or past the limits. It names the line and the cause.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "roads.csv")
    ...     _ = path.write_text("from,to,km\nUlm,Bonn,410\n")
    ...     graph = read_graph(path, weight="km")
    >>> list(graph.edges(data="weight"))
    [('Ulm', 'Bonn', 410)]
    """
    if isinstance(options.get("columns"), list | tuple):
        options["columns"] = ",".join(map(str, options["columns"]))
    if options.get("weight") is not None:
        options["weight"] = str(options["weight"])
    if options.get("directed") is False:
        options.setdefault("undirected", True)
    file = read_edges(path, ReadOptions(**options), parallel_edges)
    for note in file.notes:
        logging.getLogger("roundlab").warning("%s", note)
    return file.edges.to_networkx()


def read_edges(
    path: str | os.PathLike[str], reading: ReadOptions, parallel_edges: str
) -> GraphFile:
    """Read a graph file into arrays."""
    if parallel_edges not in ("min", "sum"):
        raise InputError(f"parallel_edges is {parallel_edges!r}; choose from min, sum")
    format = format_named(reading.format) if reading.format else None
    source = open_source(path, reading)
    if not source.text or source.text.isspace():
        raise source.error(None, "the file is empty")
    if format:
        listed = _read_as(format, source)
    else:
        format, listed = _read_detected(source)
    listed = _without_useless_positions(listed)
    edges, changes = simplified(listed, source.name, reading, parallel_edges)
    if edges.weights is not None and (edges.weights == 1).all():
        edges = replace(edges, weights=None)
    return GraphFile(edges, source.name, format, [*source.notes, *changes])


def _read_detected(source: Source) -> tuple[str, EdgeArrays]:
    """Read a file in the format detected. Where that is a guess, name the other readings."""
    preview = Preview(source)
    name = detect_format(preview)
    format = formats()[name]
    if format.evidence < Evidence.SHAPE:
        return name, _read_as(name, source)
    others = other_readings(preview, name)
    try:
        edges = _read_as(name, source)
    except InputError as error:
        if others:
            hint = f"It was read as {format.title}, but could also be {others}"
            raise InputError(f"{error}. {hint}") from None
        if format.evidence is Evidence.SHAPE:
            hint = f"read as {format.title}; --format names another format"
            raise InputError(f"{error} ({hint})") from None
        raise
    if others and format.evidence is Evidence.LAST_RESORT:
        source.note(f"read as {format.title} (--format {name}); it could also be {others}")
    return name, edges


def _read_as(name: str, source: Source) -> EdgeArrays:
    format, reading = formats()[name], source.reading
    if reading.weight and reading.wants_weights and "weight" not in format.options:
        source.note(f"--weight is ignored, since {name} has no named weights")
    if reading.columns and "columns" not in format.options:
        raise source.error(None, f"--columns is for edge tables, and this is read as {name}")
    return format.read(source)


def _without_useless_positions(edges: EdgeArrays) -> EdgeArrays:
    """Some writers put every node at the origin, which would be no use for drawing."""
    places = dict(edges.node_data.get("pos", {}))
    if len(places) < 2 or len(set(places.values())) > 1:
        return edges
    others = {name: data for name, data in edges.node_data.items() if name != "pos"}
    return replace(edges, node_data=others)
