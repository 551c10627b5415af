"""The table of edges that every method works on, and sorted lists of them.

An edge is known by its slot in the table. Edges are ordered by weight and then by age, older
first. The order is total, so the minimum spanning forest is unique and all methods agree on it.
"""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.exact import Number

Slots = NDArray[np.intp]
Pair = tuple[int, int]

NO_SLOTS: Slots = np.empty(0, np.intp)


@dataclass
class Tally:
    """The work done so far. Each pass over edges, vertices or lists adds what it handled."""

    operations: int = 0
    sorted_edges: int = 0
    splits: int = 0
    merges: int = 0
    rebuilds: int = 0


def pair(u: int, v: int) -> Pair:
    """The ends of an edge, the smaller first."""
    return (u, v) if u < v else (v, u)


def grown(array: NDArray[Any], size: int) -> NDArray[Any]:
    """The array with room for ``size`` entries. Doubling keeps the copying O(1) per entry."""
    if size <= len(array):
        return array
    return np.concatenate((array, np.zeros(size, array.dtype)))


def _fits_float(weight: Number) -> bool:
    return type(weight) is float or (type(weight) is int and abs(weight) <= 2**53)


class EdgeTable:
    """The graph: ``n`` vertices numbered from 0, and the ends and weight of each edge."""

    def __init__(self, n: int, weights: dict[Pair, Number], tally: Tally) -> None:
        m = len(weights)
        self.n = n
        self.tally = tally
        self.ends = list(weights)
        self.slot = {ends: slot for slot, ends in enumerate(self.ends)}
        self.rank = list(zip(weights.values(), range(m), strict=True))
        """(weight, age) by slot."""
        self.u, self.v = np.array(self.ends, np.intp).reshape(m, 2).T.copy()
        self._live = np.ones(m, bool)
        self._free: list[int] = []
        self._clock = m
        # The ranks again, for NumPy, which orders complex numbers as Python orders pairs.
        self._keys: NDArray[Any]
        if all(map(_fits_float, weights.values())):
            self._keys = np.fromiter(weights.values(), float, m) + 1j * np.arange(m)
        else:
            self._keys = np.fromiter(self.rank, object, m)
        tally.operations += n + m

    def weight(self, slot: int) -> Number:
        """The weight of an edge."""
        return self.rank[slot][0]

    def add(self, ends: Pair, weight: Number) -> int:
        """Record a new edge and return its slot."""
        rank = (weight, self._clock)
        self._clock += 1
        slot = self._free.pop() if self._free else self._new_slot()
        self.slot[ends], self.ends[slot], self.rank[slot] = slot, ends, rank
        self.u[slot], self.v[slot] = ends
        self._live[slot] = True
        if self._keys.dtype != object and not _fits_float(weight):
            self._keys = np.fromiter(self.rank, object, len(self.rank))
            self.tally.operations += len(self.rank)
        self._keys[slot] = rank if self._keys.dtype == object else complex(*rank)
        self.tally.operations += 1
        return slot

    def _new_slot(self) -> int:
        self.ends.append((0, 0))
        self.rank.append((0, 0))
        size = len(self.ends)
        self.u, self.v = grown(self.u, size), grown(self.v, size)
        self._live, self._keys = grown(self._live, size), grown(self._keys, size)
        return size - 1

    def remove(self, slot: int) -> None:
        """Forget an edge. Its ends and rank can be read until the next ``add``."""
        del self.slot[self.ends[slot]]
        self._live[slot] = False
        self._free.append(slot)
        self.tally.operations += 1

    def keys(self, slots: Slots) -> NDArray[Any]:
        """An array that compares as these edges do."""
        return self._keys[slots]

    def all_sorted(self) -> Slots:
        """Every edge, lightest first."""
        slots = np.flatnonzero(self._live)
        self.tally.sorted_edges += len(slots)
        return self._sorted(slots)

    def merged(self, first: Slots, second: Slots) -> Slots:
        """Algorithm 1. NumPy's stable sort finds the two sorted runs and merges them."""
        if not len(first) or not len(second):
            return first if len(first) else second
        return self._sorted(np.concatenate((first, second)))

    def inserted(self, slots: Slots, slot: int) -> Slots:
        """A copy of a sorted list with one more edge."""
        at = self._place(slots, slot)
        self.tally.operations += len(slots) + 1
        return np.concatenate((slots[:at], (slot,), slots[at:]))

    def erased(self, slots: Slots, slot: int) -> Slots:
        """A copy of a sorted list without one of its edges."""
        at = self._place(slots, slot)
        self.tally.operations += len(slots)
        return np.concatenate((slots[:at], slots[at + 1 :]))

    def _place(self, slots: Slots, slot: int) -> int:
        return bisect_left(slots, self.rank[slot], key=self.rank.__getitem__)

    def _sorted(self, slots: Slots) -> Slots:
        self.tally.operations += len(slots)
        return slots[self._keys[slots].argsort(kind="stable")]
