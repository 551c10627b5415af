"""Sets of nodes and of their arcs. Work on one takes time in proportion to its own size.

Throughout, `array.take(places)` stands where `array[marks]` would read better, and
`np.count_nonzero` for `any` and `all`: they are several times as quick, on short arrays and long.
"""

from __future__ import annotations

import numpy as np

from congest.arrays.words import Array, Indices, filled


class Group:
    """Some nodes, in ascending order. Groups are compared by identity, which is quick."""

    __slots__ = ("nodes",)

    def __init__(self, nodes: Indices) -> None:
        self.nodes = nodes

    def __len__(self) -> int:
        return len(self.nodes)

    def select(self, chosen: Array) -> Group:
        """Keep the nodes that are marked."""
        return self.at(chosen.nonzero()[0])

    def at(self, places: Indices) -> Group:
        """Keep the nodes at these ascending places."""
        return self if len(places) == len(self.nodes) else Group(self.nodes.take(places))


class ArcSet:
    """Some arcs of a group, in ascending order. `counts` says how many each node has."""

    __slots__ = ("_bounds", "_owners", "arcs", "counts", "group")

    def __init__(
        self, group: Group, counts: Indices, arcs: Indices, owners: Indices | None = None
    ) -> None:
        self.group = group
        self.counts = counts
        self.arcs = arcs
        self._owners = owners
        self._bounds: Indices | None = None

    @classmethod
    def owned_by(cls, group: Group, owners: Indices, arcs: Indices) -> ArcSet:
        """Make the set of these arcs, given the place in the group of each one's node."""
        return cls(group, np.bincount(owners, minlength=len(group.nodes)), arcs, owners)

    def __len__(self) -> int:
        return len(self.arcs)

    @property
    def bounds(self) -> Indices:
        """The i-th node has the arcs from `bounds[i]` up to `bounds[i + 1]`."""
        if self._bounds is None:
            self._bounds = _running_totals(self.counts)
        return self._bounds

    @property
    def owners(self) -> Indices:
        """For each arc, the place of its node in the group."""
        if self._owners is None:
            self._owners = np.arange(len(self.counts)).repeat(self.counts)
        return self._owners

    @property
    def has_every_node(self) -> bool:
        """Whether each node of the group has an arc here."""
        return bool(np.count_nonzero(self.counts) == len(self.counts))

    def spread(self, per_node: Array) -> Array:
        """Repeat each node's value for each of its arcs."""
        return per_node.repeat(self.counts) if self._owners is None else per_node.take(self._owners)

    def tally(self, chosen: Array) -> Indices:
        """Count each node's arcs that are marked."""
        before = _running_totals(chosen)[self.bounds]
        return before[1:] - before[:-1]

    def select(self, chosen: Array) -> ArcSet:
        """Keep the arcs that are marked."""
        return self.at(chosen.nonzero()[0])

    def at(self, places: Indices) -> ArcSet:
        """Keep the arcs at these ascending places."""
        if len(places) == len(self.arcs):
            return self
        return ArcSet.owned_by(self.group, self.owners.take(places), self.arcs.take(places))

    def of(self, subgroup: Group, places: Indices) -> tuple[ArcSet, Indices]:
        """Give the arcs of the nodes at `places` in the group, and where they stand among these."""
        counts = self.counts.take(places)
        bounds = _running_totals(counts)
        taken = (self.bounds.take(places) - bounds[:-1]).repeat(counts)
        taken += np.arange(len(taken))
        arc_set = ArcSet(subgroup, counts, self.arcs.take(taken))
        arc_set._bounds = bounds
        return arc_set, taken

    def reduce(self, operation: np.ufunc, per_arc: Array, otherwise: Array) -> Array:
        """Combine each node's values. The nodes that have no arcs here get `otherwise`."""
        if operation in (np.minimum, np.maximum) and per_arc.dtype.kind == "i":
            # Where most nodes have few arcs, this beats reduceat, which is slow to begin a node.
            combined = filled(len(self.counts), otherwise)
            combined[self.owners] = per_arc
            operation.at(combined, self.owners, per_arc)
            return combined
        if self.has_every_node:
            return operation.reduceat(per_arc, self.bounds[:-1])
        some = self.counts > 0
        combined = np.full(len(some), otherwise, dtype=per_arc.dtype)
        combined[some] = operation.reduceat(per_arc, self.bounds[:-1][some])
        return combined


def _running_totals(counts: Array) -> Indices:
    totals = np.zeros(len(counts) + 1, dtype=np.int64)
    np.add.accumulate(counts, out=totals[1:], dtype=np.int64)
    return totals
