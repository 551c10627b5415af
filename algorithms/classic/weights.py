"""Real weights as whole numbers, which nodes can send piece by piece and add exactly."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from algorithms.exact import is_finite_number, whole_multiples
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx


class WholeWeights(NamedTuple):
    """A ``graph`` whose weights are ``scale`` times the given ones, and at most ``bits`` long."""

    graph: nx.Graph[Any]
    scale: int
    bits: int


def whole_weights(graph: nx.Graph[Any], weight: str = "weight") -> WholeWeights:
    """A copy of the graph in a unit that makes every weight whole. 0.1 counts as one tenth."""
    scaled = graph.copy()
    edges = list(scaled.edges(data=True))
    for u, v, data in edges:
        if not is_finite_number(data.setdefault(weight, 1)):
            raise InputError(f"the edge {u!r}–{v!r} weighs {data[weight]!r}, not a finite number")
    whole, scale = whole_multiples([data[weight] for *_, data in edges])
    for (*_, data), multiple in zip(edges, whole, strict=True):
        data[weight] = multiple
    return WholeWeights(scaled, scale, max(map(int.bit_length, whole), default=0))
