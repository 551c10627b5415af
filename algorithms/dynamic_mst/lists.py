"""The edges outside the forest, in one sorted list per cluster and per pair of clusters."""

from collections.abc import Set
from itertools import pairwise

import numpy as np

from algorithms.dynamic_mst.edges import NO_SLOTS, EdgeTable, Slots, grown


class EdgeLists:
    """``lists[i][i]`` is the inner list of cluster i, ``lists[i][j]`` an outer list.

    An edge is filed under the home clusters of its two ends. Empty lists are not stored.
    """

    def __init__(self, edges: EdgeTable) -> None:
        self._edges = edges
        self._tally = edges.tally
        self.home: Slots = np.zeros(edges.n, np.intp)
        self.lists: dict[int, dict[int, Slots]] = {}

    def settle(self, vertex: int, cluster: int) -> None:
        """Give a home to a vertex that has no edge in any list."""
        self.home = grown(self.home, vertex + 1)
        self.home[vertex] = cluster

    def fill(self, ascending: Slots) -> None:
        """Deal sorted edges out to the lists, which must be empty."""
        i, j = self.home[self._edges.u[ascending]], self.home[self._edges.v[ascending]]
        low, high = np.minimum(i, j), np.maximum(i, j)
        codes = low * (high.max(initial=0) + 1) + high
        order = codes.argsort(kind="stable")
        self._tally.sorted_edges += len(codes)
        starts = np.flatnonzero(np.diff(codes[order], prepend=-1)).tolist()
        for start, stop in pairwise([*starts, len(order)]):
            first = order[start]
            self._put(int(low[first]), int(high[first]), ascending[order[start:stop]])
        self._tally.operations += len(ascending) + len(starts)

    def insert(self, slot: int) -> None:
        """File an edge in its list."""
        i, j = self._homes(slot)
        self._put(i, j, self._edges.inserted(self._take(i, j), slot))

    def erase(self, slot: int) -> None:
        """Take an edge out of its list."""
        i, j = self._homes(slot)
        self._put(i, j, self._edges.erased(self._take(i, j), slot))

    def lightest_leaving(self, side: Set[int]) -> int | None:
        """The lightest head among the lists that join these clusters to any other."""
        heads: list[int] = []
        for i in side:
            row = self.lists.get(i, {})
            heads += [slots.item(0) for j, slots in row.items() if j not in side]
            self._tally.operations += 1 + len(row)
        return min(heads, key=self._edges.rank.__getitem__, default=None)

    def split(self, i: int, j: int, vertices: list[int]) -> None:
        """Algorithms 3 and 4: those of the vertices at home in i move to the new cluster j."""
        moving = self._move(vertices, i, j)
        for k in list(self.lists.get(i, ())) if moving else ():
            slots = self._take(i, k)
            u_moved = self.home[self._edges.u[slots]] == j
            v_moved = self.home[self._edges.v[slots]] == j
            moved = u_moved | v_moved
            self._put(i, k, slots[~moved])
            if k == i:
                self._put(j, j, slots[u_moved & v_moved])
                self._put(i, j, slots[u_moved ^ v_moved])
            else:
                self._put(j, k, slots[moved])
            self._tally.operations += 1 + len(slots)

    def merge(self, i: int, j: int, vertices: list[int]) -> None:
        """Algorithm 2: cluster j, which has these vertices, becomes part of cluster i."""
        self._move(vertices, j, i)
        for k in list(self.lists.get(j, ())):
            into = i if k == j else k
            self._put(i, into, self._edges.merged(self._take(i, into), self._take(j, k)))
            self._tally.operations += 1
        self.lists.pop(j, None)

    def _move(self, vertices: list[int], old: int, new: int) -> int:
        candidates = np.array(vertices, np.intp)
        moving = candidates[self.home[candidates] == old]
        self.home[moving] = new
        self._tally.operations += len(vertices)
        return len(moving)

    def _homes(self, slot: int) -> tuple[int, int]:
        u, v = self._edges.ends[slot]
        return self.home.item(u), self.home.item(v)

    def _take(self, i: int, j: int) -> Slots:
        slots = self.lists.get(i, {}).pop(j, NO_SLOTS)
        self.lists.get(j, {}).pop(i, None)
        return slots

    def _put(self, i: int, j: int, slots: Slots) -> None:
        if len(slots):
            self.lists.setdefault(i, {})[j] = self.lists.setdefault(j, {})[i] = slots
