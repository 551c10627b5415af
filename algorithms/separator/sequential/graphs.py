"""Breadth-first search, and the components that it gives."""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import TypeAlias

Graph: TypeAlias = list[list[int]]


def search_from(graph: Graph, start: int, within: Container[int]) -> dict[int, int]:
    """The parent of each node that can be reached, the nearest first. ``start`` is its own."""
    parents = {start: start}
    queue = [start]
    for u in queue:
        for v in graph[u]:
            if v not in parents and v in within:
                parents[v] = u
                queue.append(v)
    return parents


def shortest_path(graph: Graph, start: int, end: int, within: Container[int]) -> list[int]:
    """The nodes of a shortest path, which must exist."""
    towards_end = search_from(graph, end, within)
    path = [start]
    while path[-1] != end:
        path.append(towards_end[path[-1]])
    return path


def components(graph: Graph, nodes: Iterable[int]) -> list[list[int]]:
    """The components of the subgraph that some nodes induce."""
    unseen = set(nodes)
    found = []
    for start in sorted(unseen):
        if start in unseen:
            found.append(list(search_from(graph, start, unseen)))
            unseen.difference_update(found[-1])
    return found
