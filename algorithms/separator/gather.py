"""The baseline: send the whole graph to the root, and let it work alone. ``method="gather"``.

It takes O(m + D) rounds, which on small networks is fewer than the thesis needs. The root sends
back only the separator, since the nodes find their sides sooner than it could tell each of them.

Before: the BFS tree is built. After: every node knows whether it is in the separator Z.
"""

from __future__ import annotations

from typing import NamedTuple

from algorithms.separator import showing
from algorithms.separator.sequential.graphs import Graph
from algorithms.separator.sequential.outer_loop import separate
from algorithms.separator.thesis.remainder import Remainder, remove
from congest import Protocol
from congest.primitives import Tree, consult, exchange


class Edges(NamedTuple):
    """Some edges of one node, by the tree indices of their ends."""

    node_index: int
    others: tuple[int, ...]


def separate_at_root(whole: Remainder, limit: int, k: int | None) -> Protocol[Remainder]:
    """Find few nodes whose removal leaves no component of more than ``limit``."""
    tree, node = whole.tree, whole.tree.node

    def answer(edges: list[Edges]) -> tuple[int, ...]:
        return tuple(sorted(separate(_graph(tree.size, edges), limit, k, node.rng)))

    showing.caption(tree, "Every edge is sent to the root, which finds a separator by itself")
    with node.phase("gathering"):
        told = dict.fromkeys(node.neighbors, tree.index)
        indices = yield from exchange(tree, told, bits=tree.word)
        separator = yield from consult(tree, _own_edges(tree, list(indices.values())), answer)
    return (yield from remove(whole, tree.index in separator))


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
