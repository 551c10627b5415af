"""What is left of the graph without the removed nodes Z. Its largest component is the region H.

Before `remove`: every node knows whether it is in Z.
After: it knows its component, and all know H and the size of Z. That takes O(1) SA rounds.
"""

from __future__ import annotations

import operator
from typing import NamedTuple

from algorithms.separator import showing
from algorithms.separator.paths.flow import Flow, Role
from congest import Protocol
from congest.primitives import Parts, Tree, announce, build_parts, convergecast_each


class Component(NamedTuple):
    """A component's number of nodes, and the tree index of its leader, which names it."""

    size: int
    leader: int


class Remainder(NamedTuple):
    """One node's view of the graph without Z. The nodes of Z go on relaying for the others."""

    tree: Tree
    aggregation: str
    """The method with which components and bridges are built as parts."""
    neighbors: list[int]
    """The neighbours outside Z."""
    component: Component | None
    """This node's component, or None if it is in Z."""
    region: Component
    removed: int = 0
    """The size of Z."""
    parts: Parts | None = None
    """The components, ready for aggregation, once something has been removed."""

    @classmethod
    def whole(cls, tree: Tree, aggregation: str) -> Remainder:
        """The graph before anything is removed."""
        everything = Component(tree.size, 0)
        return cls(tree, aggregation, list(tree.node.neighbors), everything, everything)

    @property
    def is_removed(self) -> bool:
        """Whether this node is in Z."""
        return self.component is None

    @property
    def in_region(self) -> bool:
        """Whether this node is in H."""
        return self.component == self.region

    def empty_flow(self) -> Flow:
        """The state of this node before the first path through H."""
        if self.in_region:
            return Flow(self.tree, self.neighbors, Role.INNER, self.aggregation)
        return Flow(self.tree, [], Role.OUTSIDE, self.aggregation)


def remove(before: Remainder, in_z: bool) -> Protocol[Remainder]:
    """Find the components that a new Z leaves of the whole graph."""
    tree, aggregation = before.tree, before.aggregation
    node, bits = tree.node, 2 * tree.word
    showing.only_role(node, showing.Z if in_z else None)
    with node.phase("components"):
        if in_z:
            node.broadcast(None)
        gone = yield None
        neighbors = [v for v in node.neighbors if v not in gone]
        parts = yield from build_parts(tree, None if in_z else neighbors, method=aggregation)
        led = Component(parts.leads, tree.index) if parts.leads else None
        component = yield from announce(parts, led, bits=bits)
        region, removed = yield from convergecast_each(
            tree, [led, 1 if in_z else None], [max, operator.add], bits=bits
        )
    region = region or Component(0, 0)  # Z may be the whole graph.
    showing.caption(
        tree, "Remove Z, of size {}. The largest component left has size {}", removed, region.size
    )
    return Remainder(tree, aggregation, neighbors, component, region, removed or 0, parts)
