"""A graph, as the header of a trace describes it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from roundlab.traces.records import Record

if TYPE_CHECKING:
    import networkx as nx


def describe_nodes(graph: nx.Graph[Any], ids: Mapping[Any, int]) -> list[Record]:
    """The ID and label of each node, with its name and position if the graph has them."""
    nodes = []
    for label, data in graph.nodes(data=True):
        node = {"id": ids[label], "label": str(label)}
        if data.get("label") is not None and str(data["label"]) != str(label):
            node["name"] = str(data["label"])
        if position := position_of(data):
            node["pos"] = position
        nodes.append(node)
    return nodes


def position_of(data: Mapping[str, Any]) -> tuple[float, float] | None:
    """A node's own coordinates, if its `pos` attribute holds any."""
    try:
        x, y = map(float, data["pos"][:2])
    except (KeyError, TypeError, ValueError, OverflowError):
        return None
    return (x, y) if abs(x) + abs(y) < 1e300 and not isinstance(data["pos"], str) else None


def describe_edges(graph: nx.Graph[Any], ids: Mapping[Any, int]) -> list[tuple[int, int]]:
    """Each edge once, as a pair of IDs, without loops."""
    pairs = ((ids[u], ids[v]) for u, v in graph.edges())
    return sorted({(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]})
