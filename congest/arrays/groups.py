"""Sets of nodes and of their arcs. Work on one takes time in proportion to its own size."""

from __future__ import annotations

import numpy as np

from congest.arrays.words import Array, Indices


class Group:
    """Some nodes, in ascending order. Groups are compared by identity, which is quick."""

    __slots__ = ("nodes",)

    def __init__(self, nodes: Indices) -> None:
        self.nodes = nodes

    def __len__(self) -> int:
        return len(self.nodes)

    def select(self, chosen: Array) -> Group:
        """Keep the nodes that are marked."""
        return self if chosen.all() else Group(self.nodes[chosen])


class ArcSet:
    """Some arcs of a group, in ascending order. `counts` says how many each node has."""

    __slots__ = ("_bounds", "arcs", "counts", "group")

    def __init__(self, group: Group, counts: Indices, arcs: Indices) -> None:
        self.group = group
        self.counts = counts
        self.arcs = arcs
        self._bounds: Indices | None = None

    def __len__(self) -> int:
        return len(self.arcs)

    @property
    def bounds(self) -> Indices:
        """The i-th node has the arcs from `bounds[i]` up to `bounds[i + 1]`."""
        if self._bounds is None:
            self._bounds = _running_totals(self.counts)
        return self._bounds

    def spread(self, per_node: Array) -> Array:
        """Repeat each node's value for each of its arcs."""
        return per_node.repeat(self.counts)

    def tally(self, chosen: Array) -> Indices:
        """Count each node's arcs that are marked."""
        before = _running_totals(chosen)[self.bounds]
        return before[1:] - before[:-1]

    def select(self, chosen: Array) -> ArcSet:
        """Keep the arcs that are marked."""
        return self if chosen.all() else ArcSet(self.group, self.tally(chosen), self.arcs[chosen])

    def of(self, subgroup: Group, places: Indices) -> tuple[ArcSet, Indices]:
        """The arcs of the nodes at `places` in the group, and where they stand among these."""
        counts = self.counts[places]
        bounds = _running_totals(counts)
        taken = (self.bounds[places] - bounds[:-1]).repeat(counts) + np.arange(bounds[-1])
        arc_set = ArcSet(subgroup, counts, self.arcs[taken])
        arc_set._bounds = bounds
        return arc_set, taken

    def reduce(self, operation: np.ufunc, per_arc: Array, otherwise: Array) -> Array:
        """Each node's values combined, and `otherwise` for the nodes that have no arcs here."""
        if self.counts.all():
            return operation.reduceat(per_arc, self.bounds[:-1])
        some = self.counts > 0
        combined = np.full(len(some), otherwise, dtype=per_arc.dtype)
        combined[some] = operation.reduceat(per_arc, self.bounds[:-1][some])
        return combined


def _running_totals(counts: Array) -> Indices:
    totals = np.zeros(len(counts) + 1, dtype=np.int64)
    counts.cumsum(out=totals[1:])
    return totals
