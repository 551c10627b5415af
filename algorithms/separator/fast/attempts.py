"""Which attempts are made, and what each removes. This module sends no messages.

An attempt starts from the whole graph, and there are two kinds.

A *first* attempt follows the thesis: an iteration removes s, t and the last S and T, unless one cut
is balanced by itself. If K is given, there is one such attempt, which runs until it succeeds.
Otherwise K starts at log₂ n and doubles until it reaches the smallest size found. Any K succeeds in
the end, by removing node after node, so it is a budget of K/2 iterations that rejects a small one.

An *improving* attempt must beat the smallest size found. An iteration removes the one cut that cuts
off the most for its size, and the attempt gives up as soon as that rate is too low to get there.
This finds separators that are made of several small cuts. Such attempts go on while each saves a
seventh or more. All this is a heuristic.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from algorithms.separator.fast.contraction import SeenCut
from algorithms.separator.fast.moves import Goal


class Attempt(NamedTuple):
    """One run of the outer loop."""

    number: int
    limit: int
    """The most nodes that a component may keep."""
    max_paths: int
    max_iterations: float = math.inf
    to_beat: int | None = None
    """In an improving attempt, the size of the smallest separator so far."""

    @classmethod
    def first(cls, n: int, limit: int, k: int | None) -> Attempt:
        """The attempt to begin with."""
        return cls._guessing(1, limit, n.bit_length()) if k is None else cls(1, limit, k)

    @classmethod
    def _guessing(cls, number: int, limit: int, k: int) -> Attempt:
        return cls(number, limit, k, max_iterations=max(1, k // 2))

    def next(self, smallest: int | None) -> Attempt | None:
        """The attempt after this one, given the size of the smallest separator so far."""
        number, limit = self.number + 1, self.limit
        if smallest is None:
            return self._guessing(number, limit, 2 * self.max_paths)
        if smallest == 1:
            return None
        if self.max_iterations < math.inf and self.max_paths < smallest - 1:
            doubled = self._guessing(number, limit, 2 * self.max_paths)
            return doubled._replace(max_paths=min(doubled.max_paths, smallest - 1))
        if self.to_beat is not None and 7 * smallest > 6 * self.to_beat:
            return None
        return Attempt(number, limit, self.max_paths, to_beat=smallest)

    def goal(self, iteration: int, removed: int) -> Goal | None:
        """The goal of an iteration that begins with so many nodes removed. None to give up."""
        max_paths = self.max_paths
        if self.to_beat is not None:
            max_paths = min(max_paths, self.to_beat - 1 - removed)
        if iteration > self.max_iterations or max_paths < 1:
            return None
        return Goal(self.limit, max_paths)

    def takes_far_ends(self, iteration: int) -> bool:
        """Whether s and t lie far apart. The thesis's bound on the iterations needs random ones."""
        return iteration == 1 or self.to_beat is not None

    def choose(
        self, cuts: list[SeenCut], ends: list[int], region: int, removed: int
    ) -> frozenset[int] | None:
        """The nodes to remove after a contraction that saw these cuts. None to give up."""
        if cuts and cuts[-1].largest <= self.limit:
            return cuts[-1].nodes
        if self.to_beat is None:
            last_of_each_end = {cut.end: cut.nodes for cut in cuts}
            return frozenset(ends).union(*last_of_each_end.values())

        def rate(cut: SeenCut) -> float:
            return (region - cut.largest) / cut.size

        needed = (region - self.limit) / (self.to_beat - 1 - removed)
        best = max(cuts, key=rate, default=None)
        return best.nodes if best is not None and rate(best) >= needed else None
