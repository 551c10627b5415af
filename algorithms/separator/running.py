"""What the public functions share: checking the graph, and running a protocol on it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import congest
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx


def require_connected(graph: nx.Graph[Any], name: str = "the graph") -> None:
    """Raise InputError if the graph is empty or not connected."""
    import networkx as nx

    if not len(graph):
        raise InputError(f"{name} has no nodes")
    sizes = [len(part) for part in nx.connected_components(graph.to_undirected(as_view=True))]
    if len(sizes) > 1:
        raise InputError(
            f"{name} has {len(sizes):,} components, and the separator needs a connected one; "
            f"--largest-component keeps the largest, {max(sizes):,} of {len(graph):,} nodes"
        )


def run_protocol(
    protocol: Any, graph: nx.Graph[Any], own: dict[str, Any], options: dict[str, Any]
) -> congest.Result:
    """Run a protocol with its ``own`` inputs and parameters, and the user's other ``options``."""
    for name in sorted({"inputs", "params"} & options.keys()):
        raise TypeError(f"{name} cannot be given: the algorithm sets it")
    keywords: dict[str, Any] = {"max_rounds": math.inf} | own | options
    return congest.run(protocol, graph, **keywords)
