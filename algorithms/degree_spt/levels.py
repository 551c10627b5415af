"""Section 3.1: the level graph, which has the arcs that lie on a shortest path from the source."""

from __future__ import annotations

from collections.abc import Hashable
from heapq import heappop, heappush
from typing import TYPE_CHECKING, Any

from algorithms.exact import is_finite_number, whole_multiples
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

Arcs = list[dict[int, int]]
"""For each vertex, the length of the arc to each successor."""


class LevelGraph:
    """Vertices are positions in ``labels``; distances are whole multiples of 1 / ``scale``."""

    def __init__(self, graph: nx.Graph[Any], source: Hashable, weight: str) -> None:
        self.operations = 0
        self.labels: list[Hashable] = list(graph)
        self.index = {label: x for x, label in enumerate(self.labels)}
        self.source = self.index[source]
        arcs, self.scale = self._read(graph, weight)
        self.distance = self._dijkstra(arcs)
        self.children: list[list[int]] = [[] for _ in arcs]
        self.parents: list[list[int]] = [[] for _ in arcs]
        for x, level in self.distance.items():
            for y, length in arcs[x].items():
                if level + length == self.distance[y]:
                    self.children[x].append(y)
                    self.parents[y].append(x)
            self.operations += 1 + len(arcs[x])

    def _read(self, graph: nx.Graph[Any], weight: str) -> tuple[Arcs, int]:
        edges = [*graph.edges(data=weight, default=1)]
        directed = graph.is_directed()
        for u, v, length in edges:
            if not is_finite_number(length) or length <= 0:
                raise InputError(
                    f"the {'arc' if directed else 'edge'} ({u!r}, {v!r}) has length {length!r}; "
                    "lengths must be positive numbers"
                )
        lengths, scale = whole_multiples([length for _, _, length in edges])
        arcs: Arcs = [{} for _ in self.labels]
        for (u, v, _), length in zip(edges, lengths, strict=True):
            x, y = self.index[u], self.index[v]
            if length <= arcs[x].get(y, length):
                arcs[x][y] = length
                if not directed:
                    arcs[y][x] = length
        self.operations += len(arcs) + len(edges)
        return arcs, scale

    def _dijkstra(self, arcs: Arcs) -> dict[int, int]:
        distance = {self.source: 0}
        heap = [(0, self.source)]
        while heap:
            level, x = heappop(heap)
            self.operations += 1
            if level > distance[x]:
                continue
            for y, length in arcs[x].items():
                if y not in distance or level + length < distance[y]:
                    distance[y] = level + length
                    heappush(heap, (level + length, y))
                    self.operations += 1
            self.operations += len(arcs[x])
        return distance
