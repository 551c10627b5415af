"""Graphs that arrive as NetworkX objects, whose attributes must all survive."""

from __future__ import annotations

import math
import numbers
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from roundlab.inputs.edges import EdgeArrays, weight_array
from roundlab.inputs.files.source import quoted
from roundlab.inputs.options import ReadOptions
from roundlab.inputs.simplify import simplified
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

_NODE_DATA = ("label", "weight", "pos", "part")  # what roundlab itself looks at


def simple_copy(
    graph: nx.Graph[Any], name: str, reading: ReadOptions, rule: str
) -> tuple[nx.Graph[Any], EdgeArrays, list[str]]:
    """Copy a graph without its loops and parallel edges. Also give its arrays and the remarks."""
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise InputError(f"{name}: expected a NetworkX graph, not {type(graph).__name__}")
    reading.check_size(name, nodes=len(graph), edges=graph.number_of_edges())
    position = {label: number for number, label in enumerate(graph)}
    ends = np.array([(position[u], position[v]) for u, v in graph.edges()], dtype=np.int64)
    node_data = {
        key: {position[label]: value for label, value in values.items()}
        for key in _NODE_DATA
        if (values := nx.get_node_attributes(graph, key))
    }
    u, v = ends.reshape(-1, 2).T
    weights = _weights(graph, name, reading)
    listed = EdgeArrays(list(graph), u, v, weights, graph.is_directed(), node_data)
    edges, notes = simplified(listed, name, reading, rule)
    is_unchanged = len(edges.u) == len(u) and edges.directed == listed.directed
    if is_unchanged and not graph.is_multigraph() and not reading.weight:
        return graph.copy(), edges, notes
    copy = with_attributes(edges, graph)
    if not reading.wants_weights:
        for _, _, attributes in copy.edges(data=True):
            attributes.pop("weight", None)
    return copy, edges, notes


def with_attributes(edges: EdgeArrays, original: nx.Graph[Any]) -> nx.Graph[Any]:
    """Build the graph of the arrays, with the other attributes that the original has for it."""
    graph = replace(edges, node_data={}).to_networkx()
    graph.graph.update(original.graph)
    for label, attributes in graph.nodes(data=True):
        attributes.update(original.nodes[label])
    for u, v, given in original.edges(data=True):
        if graph.has_edge(u, v):
            for key, value in given.items():
                graph.edges[u, v].setdefault(key, value)  # A merged weight stands.
    return graph


def _weights(graph: nx.Graph[Any], name: str, reading: ReadOptions) -> NDArray[Any] | None:
    """The weights, with 1 for a missing one. None unless they are all numbers."""
    if not reading.wants_weights:
        return None
    given = [
        attributes.get(reading.weight or "weight") for _, _, attributes in graph.edges(data=True)
    ]
    present = [weight for weight in given if weight is not None]
    if not present or not all(map(_is_finite_number, present)):
        if reading.weight and given:
            cause = "but the edges have no such numbers"
            raise InputError(f"{name}: --weight is {quoted(reading.weight)}, {cause}")
        return None
    return weight_array([1 if weight is None else _plain(weight) for weight in given])


def _is_finite_number(value: object) -> bool:
    if isinstance(value, numbers.Integral):
        return True
    return isinstance(value, numbers.Real) and math.isfinite(value)


def _plain(weight: Any) -> int | float:
    return int(weight) if isinstance(weight, numbers.Integral) else float(weight)
