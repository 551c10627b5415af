"""The paper's three baselines (section 4.1). Each finds the forest anew after every update."""

from abc import ABC, abstractmethod
from heapq import heappop, heappush

import numpy as np

from algorithms.dynamic_mst.edges import NO_SLOTS, EdgeTable, Slots

_BATCH = 4096  # A scan often stops early, so the sorted array becomes a list piece by piece.


class Method(ABC):
    """A way to keep the minimum spanning forest of a table of edges."""

    forest: set[int]

    @abstractmethod
    def __init__(self, edges: EdgeTable) -> None: ...

    @abstractmethod
    def insert(self, slot: int) -> None:
        """An edge has been added to the table."""

    @abstractmethod
    def delete(self, slot: int) -> None:
        """An edge has been removed from the table."""

    @abstractmethod
    def finish_update(self) -> None:
        """The update is complete: ``forest`` must be right from here on."""

    @abstractmethod
    def flipped(self) -> set[int]:
        """The slots that entered or left the forest since the last call."""


def kruskal(edges: EdgeTable, ascending: Slots) -> set[int]:
    """The forest of the edges in a sorted list. Stops as soon as it spans the graph."""
    leader = list(range(edges.n))
    forest: set[int] = set()
    work = edges.n

    def find(x: int) -> int:
        nonlocal work
        while leader[x] != x:
            leader[x] = leader[leader[x]]
            x = leader[x]
            work += 1
        return x

    for start in range(0, len(ascending), _BATCH):
        for slot in ascending[start : start + _BATCH].tolist():
            work += 1
            u, v = edges.ends[slot]
            u, v = find(u), find(v)
            if u != v:
                leader[u] = v
                forest.add(slot)
                if len(forest) == edges.n - 1:
                    edges.tally.operations += work
                    return forest
    edges.tally.operations += work
    return forest


class _Recomputing(Method):
    def __init__(self, edges: EdgeTable) -> None:
        self.edges = edges
        self.forest = self._reported = self.compute()

    @abstractmethod
    def compute(self) -> set[int]: ...

    def insert(self, slot: int) -> None:
        pass

    def delete(self, slot: int) -> None:
        pass

    def finish_update(self) -> None:
        self.forest = self.compute()

    def flipped(self) -> set[int]:
        before, self._reported = self._reported, self.forest
        self.edges.tally.operations += len(before) + len(self.forest)
        return before ^ self.forest


class Kruskal(_Recomputing):
    """Sort all the edges, then scan them: O(m log m) per update."""

    def compute(self) -> set[int]:
        """Find the forest."""
        return kruskal(self.edges, self.edges.all_sorted())


class EnhancedKruskal(_Recomputing):
    """Keep the edges sorted between updates, and only scan: O(m) per update."""

    def __init__(self, edges: EdgeTable) -> None:
        self._ascending = edges.all_sorted()
        super().__init__(edges)

    def insert(self, slot: int) -> None:
        """Put the edge in the sorted list."""
        self._ascending = self.edges.inserted(self._ascending, slot)

    def delete(self, slot: int) -> None:
        """Take the edge out of the sorted list."""
        self._ascending = self.edges.erased(self._ascending, slot)

    def compute(self) -> set[int]:
        """Find the forest."""
        return kruskal(self.edges, self._ascending)


class Prim(_Recomputing):
    """Grow each tree with a binary heap: O(m log n) per update."""

    def __init__(self, edges: EdgeTable) -> None:
        incident: list[list[int]] = [[] for _ in range(edges.n)]
        for (u, v), slot in edges.slot.items():
            incident[u].append(slot)
            incident[v].append(slot)
        self._incident = {x: np.array(slots, np.intp) for x, slots in enumerate(incident)}
        edges.tally.operations += 2 * len(edges.slot)
        super().__init__(edges)

    def insert(self, slot: int) -> None:
        """List the edge at both its ends."""
        for x in self.edges.ends[slot]:
            self._incident[x] = np.append(self._incident.get(x, NO_SLOTS), slot)
            self.edges.tally.operations += len(self._incident[x])

    def delete(self, slot: int) -> None:
        """Strike the edge off at both its ends."""
        for x in self.edges.ends[slot]:
            self.edges.tally.operations += len(self._incident[x])
            self._incident[x] = self._incident[x][self._incident[x] != slot]

    def compute(self) -> set[int]:
        """Find the forest."""
        edges = self.edges
        outside = np.ones(edges.n, bool)
        offer = np.full(edges.n, -1)  # the lightest edge known to reach each vertex
        heap: list[tuple[object, int, int]] = []
        forest: set[int] = set()

        def take(x: int) -> None:
            outside[x] = False
            slots = self._incident.get(x, NO_SLOTS)
            far = edges.u[slots] + edges.v[slots] - x  # The other end of each.
            edges.tally.operations += 1 + len(slots)
            slots, far = slots[outside[far]], far[outside[far]]
            rival = np.where(offer[far] < 0, slots, offer[far])
            better = edges.keys(slots) <= edges.keys(rival)
            offer[far[better]] = slots[better]
            for slot, y in zip(slots[better].tolist(), far[better].tolist(), strict=True):
                heappush(heap, (edges.rank[slot], slot, y))
                edges.tally.operations += 1

        for root in range(edges.n):
            if outside[root]:
                take(root)
            while heap:
                _, slot, x = heappop(heap)
                edges.tally.operations += 1
                if outside[x]:
                    forest.add(slot)
                    take(x)
        return forest
