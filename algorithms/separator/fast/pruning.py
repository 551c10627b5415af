"""Pruning: put nodes of the separator back, as long as no component outgrows the limit.

The node that would form the smallest component goes first. It names the components that it joins,
so that the rest of Z can keep count without a new build. That takes O(1) SA rounds for each node.

Before: every node knows its component, and none is too large.
After: the same, and no single node of Z could be put back.
"""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from algorithms.separator import showing
from algorithms.separator.thesis.remainder import Remainder, remove
from congest import Protocol
from congest.primitives import Tree, broadcast, convergecast, exchange, subtree

_MOST_NAMED = 16  # To name more components than this would take longer than to build them anew.


class Outcome(Enum):
    """How a series of nodes being put back has ended."""

    UNCHANGED = "no node could be put back"
    DONE = "no more can be"
    LOST_COUNT = "the last one joined too many components to name"


class Offer(NamedTuple):
    """A node of Z that could be put back. The least offer is taken."""

    size: int
    """The size of the component that it would form."""
    id: int
    joins: int
    """The number of components that it would join."""


def prune(remainder: Remainder, limit: int) -> Protocol[Remainder]:
    """What is left of the graph once the separator has been pruned."""
    tree, node = remainder.tree, remainder.tree.node
    outcome = Outcome.LOST_COUNT
    while outcome is Outcome.LOST_COUNT:
        in_z = remainder.is_removed
        with node.phase("pruning"):
            told = {v: remainder.component for v in node.neighbors if v not in remainder.neighbors}
            heard = yield from exchange(tree, {} if in_z else told, bits=2 * tree.word)
            if separator := (yield from subtree(tree, in_z)):
                adjacent = {component.leader: component.size for component in heard.values()}
                in_z, outcome = yield from _put_back(separator, in_z, adjacent, limit)
            outcome = yield from broadcast(tree, outcome)
        if outcome is not Outcome.UNCHANGED:
            showing.caption(tree, "Pruning: nodes that Z does not need are put back")
            remainder = yield from remove(remainder, in_z)
    return remainder


def _put_back(
    separator: Tree, in_z: bool, adjacent: dict[int, int], limit: int
) -> Protocol[tuple[bool, Outcome]]:
    """Whether this node stays in Z. ``adjacent`` has the size of each component next to it."""
    node = separator.node
    outcome = Outcome.UNCHANGED
    while True:
        size = 1 + sum(adjacent.values())
        own = Offer(size, node.id, len(adjacent)) if in_z and size <= limit else None
        taken = yield from convergecast(separator, own, min, bits=2 * separator.word + node.id_bits)
        if taken is None:
            return in_z, outcome
        outcome = Outcome.DONE
        if taken == own:
            in_z = False
            showing.role(node, None)
        if taken.joins > _MOST_NAMED:
            return in_z, Outcome.LOST_COUNT

        # The node's own index names the new component: no leader has it, since it was in Z.
        names = (separator.index, *adjacent) if taken == own else None
        new_name, *joined = yield from convergecast(separator, names, max)
        if taken.id in node.neighbors or not adjacent.keys().isdisjoint(joined):
            adjacent = {name: size for name, size in adjacent.items() if name not in joined}
            adjacent[new_name] = taken.size
