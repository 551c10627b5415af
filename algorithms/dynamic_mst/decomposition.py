"""The paper's method (Algorithms 5 and 6), corrected: O(n√n) per update, amortised."""

import numpy as np

from algorithms.dynamic_mst.baselines import Method, kruskal
from algorithms.dynamic_mst.clusters import Clusters
from algorithms.dynamic_mst.edges import EdgeTable, Slots
from algorithms.dynamic_mst.forest import RootedForest
from algorithms.dynamic_mst.lists import EdgeLists


class SquareRootDecomposition(Method):
    """The forest, its clusters, and the other edges in sorted lists by cluster."""

    def __init__(self, edges: EdgeTable) -> None:
        self.edges = edges
        ascending = edges.all_sorted()
        self.forest = kruskal(edges, ascending)
        self._flipped: set[int] = set()
        self._paths = RootedForest(edges.n, [edges.ends[s] for s in self.forest], edges.tally)
        self._build(ascending)

    def insert(self, slot: int) -> None:
        """Algorithm 6: the new edge evicts the heaviest edge of the cycle it closes."""
        edges = self.edges
        while len(self.clusters.holders) < edges.n:
            self.clusters.add_vertex()
            self._paths.add_vertex()
        path = [edges.slot[ends] for ends in self._paths.between(*edges.ends[slot])]
        heaviest = max(path, key=edges.rank.__getitem__, default=None)
        edges.tally.operations += len(path)
        if heaviest is None:
            self.clusters.rebalance(self._link(slot))
        elif edges.rank[heaviest] < edges.rank[slot]:
            self.lists.insert(slot)
        else:
            parts = self._cut(heaviest)
            self.lists.insert(heaviest)
            self.clusters.rebalance(parts + self._link(slot))

    def delete(self, slot: int) -> None:
        """Algorithm 5: the lightest head of the lists across the cut replaces a forest edge."""
        if slot not in self.forest:
            self.lists.erase(slot)
            return
        touched = self._cut(slot)
        replacement = self.lists.lightest_leaving(self.clusters.tree_around(touched[1]))
        if replacement is not None:
            self.lists.erase(replacement)
            touched += self._link(replacement)
        self.clusters.rebalance(touched)

    def finish_update(self) -> None:
        """Section 4.2.2: start afresh every n updates, which also follows a growing n."""
        self._updates_left -= 1
        if self._updates_left <= 0:
            self.edges.tally.rebuilds += 1
            self._build(self.edges.all_sorted())

    def flipped(self) -> set[int]:
        """The slots that entered or left the forest since the last call."""
        flipped, self._flipped = self._flipped, set()
        return flipped

    def _build(self, ascending: Slots) -> None:
        self.lists = EdgeLists(self.edges)
        self.clusters = Clusters(self.edges, self.forest, self.lists)
        self.lists.fill(ascending[~np.isin(ascending, list(self.forest))])
        self.edges.tally.operations += len(ascending)
        self._updates_left = self.edges.n

    def _link(self, slot: int) -> list[int]:
        self.forest.add(slot)
        self._flipped ^= {slot}
        self._paths.link(*self.edges.ends[slot])
        return self.clusters.link(*self.edges.ends[slot])

    def _cut(self, slot: int) -> list[int]:
        self.forest.remove(slot)
        self._flipped ^= {slot}
        self._paths.cut(*self.edges.ends[slot])
        return self.clusters.cut(*self.edges.ends[slot])
