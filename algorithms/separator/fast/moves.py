"""Deciding the next move of a contraction from one set of bridges.

Building the bridges is the dearest step, so one search gets all that it can from them. If there is
an augmenting path, that is the move. Otherwise the move is to contract to S and T, and the same
hops already show the augmenting path that this opens.

Where there are only O(k√n) hops, they go to the root, which searches them alone. That takes
O(k²√n + D) rounds, in place of an aggregation for every iteration.

Before: the bridges are built. After: the searchers know the move, and all nodes its outline.
"""

from __future__ import annotations

import math
from functools import partial
from typing import NamedTuple

from algorithms.separator.fast.best_cuts import best_cut, largest_component
from algorithms.separator.paths.augmenting import Leg, find_path, find_path_between
from algorithms.separator.paths.bridges import Bridges
from algorithms.separator.paths.flow import Flow
from algorithms.separator.paths.hops import Hop, Slice, moved
from algorithms.separator.paths.lemma import search_hops
from algorithms.separator.paths.search import (
    Search,
    Task,
    search_alone,
    searchers_tree,
    show_slice,
    tell_the_rest,
)
from algorithms.separator.paths.segments.merging import Segments
from algorithms.separator.thesis.best_cuts import BestCuts, Cut, Sizes
from congest import Protocol
from congest.primitives import consult


class Goal(NamedTuple):
    """When a contraction may stop."""

    limit: int
    """A cut that leaves no larger component is balanced."""
    max_paths: int


class Candidate(NamedTuple):
    """S or T, with what removing it or contracting to it would do."""

    cut: Cut
    largest: int
    """The size of the largest component that it leaves."""
    pierced: int
    """The path whose node in the cut joins the terminals."""

    def outline(self) -> Candidate:
        """Only the sizes."""
        return self._replace(cut=self.cut.outline())


class Move(NamedTuple):
    """Contract to the cuts, if there are any, and add the augmenting path, if there is one."""

    s: Candidate | None = None
    t: Candidate | None = None
    legs: tuple[Leg, ...] | None = None

    @property
    def cuts(self) -> BestCuts:
        """S and T."""
        return BestCuts(self.s and self.s.cut, self.t and self.t.cut)

    def is_balanced(self, limit: int) -> bool:
        """Whether S or T leaves no component of more than ``limit`` nodes."""
        return any(cut is not None and cut.largest <= limit for cut in (self.s, self.t))

    def grown(self, sizes: Sizes) -> Sizes:
        """The sizes after this move."""
        sources = sizes.sources if self.s is None else self.s.cut.near_side + 1
        targets = sizes.targets if self.t is None else self.t.cut.near_side + 1
        return Sizes(sizes.region, sources, targets)

    def outline(self) -> Move:
        """Only the sizes, and whether there is a path."""
        s, t, legs = self
        return Move(s and s.outline(), t and t.outline(), None if legs is None else ())

    def show(self, flow: Flow) -> None:
        """Colour the nodes of S and T."""
        if any(self.cuts):
            self.cuts.show(flow)


def plan_move(search: Search, sizes: Sizes, goal: Goal) -> Protocol[Move]:
    """Search the hops for the next move."""
    found = yield from find_path(search)
    if found.legs is not None:
        return Move(legs=found.legs)

    move = Move(s=(yield from _candidate(search, sizes)))
    if not move.is_balanced(goal.limit):
        move = move._replace(t=(yield from _candidate(search.mirrored(), sizes)))
    if move.is_balanced(goal.limit) or search.k >= goal.max_paths:
        return move

    # The first and the last slice that will still be inner nodes after the contraction.
    first = search.first_slice if move.s is None else _past_pierced(move.s, +1)
    last = search.last_slice if move.t is None else _past_pierced(move.t, -1)
    if any(a > b for a, b in zip(first, last, strict=True)):
        return move  # M_s and M_t will meet.
    found = yield from find_path_between(search, first, last)
    return move._replace(legs=found.legs)


def _candidate(search: Search, sizes: Sizes) -> Protocol[Candidate | None]:
    best = yield from best_cut(search, sizes)
    if best is None:
        return None
    cut = Cut(search.from_sources(best.at), sizes.near_side(search, best))
    largest = yield from largest_component(search, best, sizes)
    # The node with the longest way still to go is the least likely to be in a good cut.
    pierced = max(range(search.k), key=lambda path: search.lengths[path] - best.at[path])
    return Candidate(cut, largest, pierced)


def _past_pierced(candidate: Candidate, direction: int) -> Slice:
    at, path = candidate.cut.at, candidate.pierced
    return moved(at, path, at[path] + direction)


def next_move(
    flow: Flow, bridges: Bridges, sizes: Sizes, goal: Goal, search: str
) -> Protocol[tuple[Move, Segments | None]]:
    """Plan the move at the root if that is cheap, and otherwise together."""
    task = partial(plan_move, sizes=sizes, goal=goal)
    with flow.tree.node.phase("cuts"):
        if search == "auto" and (move := (yield from _ask_the_root(flow, bridges, task))):
            return move, None
        move, segments = yield from search_hops(flow, bridges, task, search)
    if segments is not None and any(move.cuts):
        move = move._replace(legs=None)  # Segments can trace a path only after the contraction.
    return move, segments


def most_hops_at_root(n: int, k: int) -> int:
    """How many hops the root may collect, each of O(k) words."""
    return 2 * (k + 1) * math.isqrt(n)


def _ask_the_root(flow: Flow, bridges: Bridges, task: Task[Move]) -> Protocol[Move | None]:
    """The root's move, or None if there were too many hops to send it."""

    def answer(hops: list[Hop] | None) -> Move | None:
        return None if hops is None else search_alone(hops, flow.k, task)

    move = None
    if searchers := (yield from searchers_tree(flow, bridges)):
        show_slice(flow, (1,) * flow.k)
        limit = most_hops_at_root(flow.tree.size, flow.k)
        move = yield from consult(searchers, bridges.hops, answer, limit=limit)
    return (yield from tell_the_rest(flow, move))
