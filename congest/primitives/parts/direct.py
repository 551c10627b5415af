"""The first try: a part that is not much deeper than the graph needs only a tree of its own.

Before: a node knows its neighbours in its part.
After: if its part is shallow, it knows its `Branch` in a spanning tree of the part. All nodes know
the height of the highest such tree, and whether any part is left without one. O(h) rounds.
"""

from __future__ import annotations

from typing import NamedTuple

from congest.node import Protocol
from congest.primitives.barriers import Report, finish
from congest.primitives.parts.waves import Branch, Timing, grow
from congest.primitives.tree import Tree


class DirectTrees(NamedTuple):
    """What a node knows after the first try. `branch` is None outside the shallow parts."""

    branch: Branch | None
    height: int
    any_deep: bool


def try_direct_trees(
    tree: Tree, inside: tuple[int, ...] | None, chance: float
) -> Protocol[DirectTrees]:
    """Let the parts grow spanning trees for 5h + 6 rounds. `chance` is uniform in [0, 1)."""
    n = tree.size
    # Waves start in the order of depth in the BFS tree, as fast as a wave from its root would
    # spread. So a part that fills most of the graph sees hardly more than one.
    rank = tree.depth * n + int(chance * n)
    # The wave, its echo and the news of its victory each cross the part once.
    deadline = tree.node.round + 5 * tree.height + 6
    timing = Timing(lambda rank: 1 + rank // n, deadline=deadline)

    def report(branch: Branch | None) -> Report:
        return (0, bool(inside)) if branch is None else (branch.depth, False)

    work = grow(tree, inside, rank, timing, []) if inside else _alone(tree, inside is not None)
    branch, (height, any_deep) = yield from finish(tree, work, report)
    return DirectTrees(branch, height, bool(any_deep))


def _alone(tree: Tree, member: bool) -> Protocol[Branch | None]:
    """A node with no neighbour in a part has nothing to do."""
    yield from ()
    return Branch(tree.index) if member else None
