"""Choosing the small graphs that are fair to an algorithm, from the family that it was given."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import networkx as nx

from congest.testing import graphs

CLASSES = ("connected", "any", "trees", "paths", "rings", "complete", "family")


def narrowest_class(members: Sequence[nx.Graph[Any]], *, is_own: bool) -> str:
    """The narrowest of ``CLASSES`` that holds these members of a family.

    A ring election is not wrong for failing on a star. Nor can graphs be made up for a family
    that says more than who is joined to whom, as by directions, attributes or labels like (0, 3).
    """
    if not members:
        return "connected"
    if is_own and any(map(_says_more, members)):
        return "family"
    members = [graph for graph in members if len(graph) > 3] or members  # K₃ is a ring too.
    for kind in ("rings", "complete", "paths", "trees"):
        if all(belongs(graph, kind) for graph in members):
            return kind
    return "connected"


def _says_more(graph: nx.Graph[Any]) -> bool:
    on_edges = any(data.keys() - {"weight"} for *_, data in graph.edges(data=True))
    on_nodes = any(data for _, data in graph.nodes(data=True))
    on_graph = bool(graph.graph.keys() - {"name"})
    by_labels = set(graph) != set(range(len(graph)))
    return graph.is_directed() or on_nodes or on_edges or on_graph or by_labels


def belongs(graph: nx.Graph[Any], kind: str) -> bool:
    """Whether a graph is in one of ``CLASSES``. None is in "family", which has its own members."""
    if kind == "paths":  # The one class that the testing kit lacks.
        return graphs.belongs(graph, "trees") and all(d <= 2 for _, d in graph.degree)
    return kind in graphs.FAMILIES and graphs.belongs(graph, kind)
