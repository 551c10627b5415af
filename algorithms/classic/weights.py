"""Weights as nodes need them: in an order without ties, or as whole numbers that add exactly."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from algorithms.exact import is_finite_number, whole_multiples
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

    from congest import Node


def edge_keys(node: Node) -> dict[int, tuple[Any, int, int]]:
    """For each neighbour, the edge's weight and ends: an order that both ends agree on."""
    keys = {v: (node.weight(v), min(node.id, v), max(node.id, v)) for v in node.neighbors}
    if any(weight != weight for weight, *_ in keys.values()):
        raise InputError("an edge weighs NaN, so no edge is lightest")
    return keys


class WholeWeights(NamedTuple):
    """A ``graph`` whose weights are ``scale`` times the given ones, and at most ``bits`` long."""

    graph: nx.Graph[Any]
    scale: int
    bits: int


def whole_weights(graph: nx.Graph[Any], weight: str = "weight") -> WholeWeights:
    """Copy a graph into a unit that makes every weight whole. 0.1 counts as one tenth.

    Parameters
    ----------
    graph : networkx.Graph
    weight : str
        The attribute that holds the weights. An edge without it weighs 1.

    Returns
    -------
    WholeWeights
        The copy, the factor `scale`, and the `bits` of the longest weight.

    Raises
    ------
    InputError
        If a weight is not a finite number.
    """
    scaled = graph.copy()
    edges = list(scaled.edges(data=True))
    for u, v, data in edges:
        if not is_finite_number(data.setdefault(weight, 1)):
            raise InputError(f"the edge {u!r}–{v!r} weighs {data[weight]!r}, not a finite number")
    whole, scale = whole_multiples([data[weight] for *_, data in edges])
    for (*_, data), multiple in zip(edges, whole, strict=True):
        data[weight] = multiple
    return WholeWeights(scaled, scale, max(map(int.bit_length, whole), default=0))
