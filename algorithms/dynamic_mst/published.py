"""The paper's Algorithms 5 and 6 as printed, to be read and tried beside the corrected method.

Line 18 of Algorithm 5 merges two clusters that the tree may no longer join. An edge between them
then hides in an inner list, where no later search for a replacement looks, and the forest is
wrong from there on. Two other lines are followed as the paper's text explains them, since as
printed they do not even keep a forest.
"""

import math
from collections.abc import Callable

import numpy as np

from algorithms.dynamic_mst.baselines import Method, kruskal
from algorithms.dynamic_mst.edges import EdgeTable, Slots
from algorithms.dynamic_mst.forest import RootedForest
from algorithms.dynamic_mst.lists import EdgeLists


class PublishedDecomposition(Method):
    """The forest, clusters of its vertices, and the other edges in sorted lists by cluster."""

    def __init__(self, edges: EdgeTable) -> None:
        self.edges = edges
        self.members: dict[int, set[int]] = {}
        """The vertices of each cluster."""
        self._adjacent: list[set[int]] = [set() for _ in range(edges.n)]
        self._flipped: set[int] = set()
        self._named = 0
        ascending = edges.all_sorted()
        self.forest = kruskal(edges, ascending)
        for u, v in (ends := [edges.ends[slot] for slot in self.forest]):
            self._adjacent[u].add(v)
            self._adjacent[v].add(u)
        self._paths = RootedForest(edges.n, ends, edges.tally)
        self._build(ascending)

    def delete(self, slot: int) -> None:
        """Algorithm 5, RemoveEdge."""
        u, v = self.edges.ends[slot]
        if slot not in self.forest:  # Lines 2 to 9
            self.lists.erase(slot)
            return
        side = self._cut_and_split(slot)  # Lines 10 to 14
        replacement = self._lightest_head_leaving(side)  # Line 15
        if replacement is not None:
            self._link(replacement)
            self.lists.erase(replacement)
            self._merge_clusters(u, v)  # Line 18. It should merge at the replacement's ends.

    def insert(self, slot: int) -> None:
        """Algorithm 6, AddEdge."""
        edges = self.edges
        while len(self._adjacent) < edges.n:
            self._new_cluster({len(self._adjacent)})
            self._adjacent.append(set())
            self._paths.add_vertex()
        u, v = edges.ends[slot]
        path = [edges.slot[ends] for ends in self._paths.between(u, v)]
        heaviest = max(path, key=edges.rank.__getitem__, default=None)  # Line 3
        edges.tally.operations += len(path)
        if heaviest is not None:
            if edges.rank[heaviest] < edges.rank[slot]:  # Lines 4 to 11
                self.lists.insert(slot)
                return
            self._cut_and_split(heaviest)  # Lines 12 to 16. Line 14 says u and v for p and q.
            self.lists.insert(heaviest)
        self._link(slot)
        self._merge_clusters(u, v)

    def finish_update(self) -> None:
        """Section 4.2.2: cluster afresh every n updates."""
        self._updates_left -= 1
        if self._updates_left <= 0:
            self.edges.tally.rebuilds += 1
            self._build(self.edges.all_sorted())

    def flipped(self) -> set[int]:
        """The slots that entered or left the forest since the last call."""
        flipped, self._flipped = self._flipped, set()
        return flipped

    def _build(self, ascending: Slots) -> None:
        """Section 4.2.1: each cluster is the first √n free vertices of a breadth-first search."""
        n = self._updates_left = self.edges.n
        self.lists, self.members = EdgeLists(self.edges), {}
        free = set(range(n))
        for root in filter(free.__contains__, range(n)):
            cluster = set(self._search(root, free.__contains__, math.isqrt(n)))
            free -= cluster
            self._new_cluster(cluster)
        self.lists.fill(ascending[~np.isin(ascending, list(self.forest))])
        self.edges.tally.operations += len(ascending)

    def _search(self, root: int, may_enter: Callable[[int], bool], most: int) -> list[int]:
        """The first vertices that a breadth-first search of the forest reaches."""
        queue, seen = [root], {root}
        for x in queue:
            if len(queue) >= most:
                break
            fresh = sorted(y for y in self._adjacent[x] - seen if may_enter(y))
            seen.update(fresh)
            queue += fresh
            self.edges.tally.operations += 1 + len(self._adjacent[x])
        return queue[:most]

    def _new_name(self) -> int:
        self._named += 1
        return self._named - 1

    def _new_cluster(self, vertices: set[int]) -> None:
        self.members[name := self._new_name()] = vertices
        for x in vertices:
            self.lists.settle(x, name)

    def _cut_and_split(self, slot: int) -> set[int]:
        """Take an edge out of the forest, and split its cluster. Returns one side of the cut."""
        u, v = self.edges.ends[slot]
        self.forest.remove(slot)
        self._flipped ^= {slot}
        self._paths.cut(u, v)
        self._adjacent[u].remove(v)
        self._adjacent[v].remove(u)
        side = set(self._search(v, lambda y: True, self.edges.n))
        if (i := self.lists.home.item(u)) == self.lists.home.item(v):
            j = self._new_name()
            self.members[j] = self.members[i] & side
            self.members[i] -= side
            self.lists.split(i, j, list(self.members[j]))
            self.edges.tally.splits += 1
        return side

    def _lightest_head_leaving(self, side: set[int]) -> int | None:
        """Line 15 says the lightest head of any list; the text means those that cross the cut."""
        rows = self.lists.lists.items()
        heads = [slots.item(0) for i, row in rows for j, slots in row.items() if i < j]
        self.edges.tally.operations += len(heads)
        crossing = [head for head in heads if len(side.intersection(self.edges.ends[head])) == 1]
        return min(crossing, key=self.edges.rank.__getitem__, default=None)

    def _link(self, slot: int) -> None:
        u, v = self.edges.ends[slot]
        self.forest.add(slot)
        self._flipped ^= {slot}
        self._paths.link(u, v)
        self._adjacent[u].add(v)
        self._adjacent[v].add(u)

    def _merge_clusters(self, u: int, v: int) -> None:
        i, j = self.lists.home.item(u), self.lists.home.item(v)
        if i != j:
            self.members[i] |= (absorbed := self.members.pop(j))
            self.lists.merge(i, j, list(absorbed))
            self.edges.tally.merges += 1
