"""The cut search (thesis, section 4.1): U⁺, the least cut at or beyond a slice U.

The set X holds the path nodes before the slice, and the bridges that touch them. An iteration finds
the farthest position on each path that X touches, and pushes the slice there. Once the slice stands
still it is U⁺, and X is V_s(U⁺). That takes up to kℓ iterations (correction 11) of k + 2 SA rounds.
U⁻ is U⁺ in the mirrored search.

Before: the searchers hold the hops and know U. After: they know U⁺ and the size of X.
"""

from __future__ import annotations

import operator
from typing import Any, NamedTuple

from algorithms.separator.paths.hops import TERMINALS, Slice
from algorithms.separator.paths.search import Search
from congest import Protocol


class Frontier(NamedTuple):
    """How far a cut search has come."""

    at: Slice
    passed: Slice | None = None
    """The slice of the iteration before. The bridges that touch a node before it are in X."""
    bridge_nodes: int = 0
    """The number of nodes in those bridges."""

    @property
    def is_cut(self) -> bool:
        """Whether the last iteration left the slice where it was."""
        return self.at == self.passed

    @property
    def nodes_before(self) -> int:
        """The number of inner nodes in X."""
        return sum(position - 1 for position in self.at) + self.bridge_nodes


def least_cut_from(search: Search, start: Slice) -> Protocol[Frontier | None]:
    """U⁺ of a slice (correction 1), or None where the thesis has (t, …, t)."""
    frontier: Frontier | None = Frontier(start)
    for _ in search.iterations():
        if frontier is None or frontier.is_cut:
            break
        frontier = yield from push(search, frontier)
    return frontier


def push(search: Search, frontier: Frontier) -> Protocol[Frontier | None]:
    """One iteration: take the bridges newly passed into X. None if one leads to the targets."""
    at = frontier.at
    search.show(at)
    # The farthest exit beyond the slice on each path, and last, whether one is at the terminals.
    farthest: list[Any] = [None] * (search.k + 1)
    size = 0
    for hop in search.hops.entered(frontier.passed, at):
        size += hop.size
        for path, position, _ in hop.exits:
            if path == TERMINALS:
                farthest[TERMINALS] = True
            elif position > (farthest[path] or at[path]):
                farthest[path] = position

    ops = [max] * len(farthest) + [operator.add]
    *positions, to_targets, added = yield from search.pool([*farthest, size or None], ops, words=1)
    if to_targets:
        return None
    pushed = tuple(new or old for new, old in zip(positions, at, strict=True))
    return Frontier(pushed, at, frontier.bridge_nodes + (added or 0))
