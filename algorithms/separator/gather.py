"""The baseline: send the whole graph to the root, and let it work alone. ``method="gather"``.

It takes O(m + D) rounds, which on small or sparse networks is fewer than the thesis needs.

Before: the BFS tree is built. After: every node knows its side.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from algorithms.separator import showing
from algorithms.separator.sequential.graphs import Graph
from algorithms.separator.sequential.outer_loop import separate
from congest import Protocol
from congest.primitives import Tree, broadcast, exchange, gather, scatter


class Edges(NamedTuple):
    """Some edges of one node, by the tree indices of their ends."""

    node_index: int
    others: tuple[int, ...]


def separate_at_root(tree: Tree, limit: int, k: int | None) -> Protocol[str]:
    """This node's side: "A", "B" or "Z"."""
    node = tree.node
    showing.caption(tree, "Every edge is sent to the root")
    with node.phase("gathering"):
        told = dict.fromkeys(node.neighbors, tree.index)
        indices = yield from exchange(tree, told, bits=tree.word)
        edges = yield from gather(tree, _own_edges(tree, list(indices.values())))

    commonest, exceptions = None, {}
    if tree.is_root:
        sides = separate(_graph(tree.size, edges), limit, k, node.rng)
        [(commonest, _)] = Counter(sides).most_common(1)
        exceptions = {index: side for index, side in enumerate(sides) if side != commonest}

    showing.caption(tree, "The root has found a separator, and tells each node its side")
    with node.phase("answering"):
        commonest = yield from broadcast(tree, commonest)
        side: str = (yield from scatter(tree, exceptions)) or commonest
    return side


def _own_edges(tree: Tree, neighbors: list[int]) -> list[Edges]:
    """The edges to neighbours with a smaller index, as many to a message as fit."""
    earlier = [index for index in neighbors if index < tree.index]
    fit = max(1, int(min(tree.node.bandwidth / tree.word - 1, len(earlier))))
    return [Edges(tree.index, tuple(earlier[i : i + fit])) for i in range(0, len(earlier), fit)]


def _graph(n: int, edges: list[Edges]) -> Graph:
    graph: Graph = [[] for _ in range(n)]
    for u, others in edges:
        for v in others:
            graph[u].append(v)
            graph[v].append(u)
    return graph
