"""The outer loop of the thesis, run once for each attempt. The smallest separator is kept.

Before: the BFS tree is built. After: every node knows whether it is in the separator Z.
"""

from __future__ import annotations

import itertools

from algorithms.separator import showing
from algorithms.separator.fast.attempts import Attempt
from algorithms.separator.fast.contraction import contract
from algorithms.separator.fast.ends import far_ends
from algorithms.separator.fast.pruning import prune
from algorithms.separator.thesis.outer_loop import random_ends
from algorithms.separator.thesis.remainder import Remainder, remove
from congest import Protocol


def separate(whole: Remainder, limit: int, k: int | None, search: str) -> Protocol[Remainder]:
    """Find few nodes whose removal leaves no component of more than ``limit``."""
    best: Remainder | None = None
    attempt: Attempt | None = Attempt.first(whole.tree.size, limit, k)
    path_lengths: list[int] = []
    while attempt is not None:
        found = yield from _make_attempt(whole, attempt, search, path_lengths)
        if found is not None and (best is None or found.removed < best.removed):
            best = found
        attempt = attempt.next(None if best is None else best.removed)
    whole.tree.node.count("path_length", max(path_lengths))  # The ℓ of the thesis's bound.
    assert best is not None
    return best


def _make_attempt(
    remainder: Remainder, attempt: Attempt, search: str, path_lengths: list[int]
) -> Protocol[Remainder | None]:
    """What a separator leaves of the graph, or None if the attempt gave up.

    The longest path of each iteration is added to ``path_lengths``.
    """
    tree, me = remainder.tree, remainder.tree.node.id
    showing.only_role(tree.node, None)
    for iteration in itertools.count(1):
        region, removed = remainder.region.size, remainder.removed
        if region <= attempt.limit:
            break
        if (goal := attempt.goal(iteration, removed)) is None:
            return None
        showing.section(tree, iteration, attempt.number)
        flow = remainder.empty_flow()
        if attempt.takes_far_ends(iteration):
            ends = yield from far_ends(remainder, flow)
        else:
            ends = yield from random_ends(remainder)
        cuts = yield from contract(flow, ends, region, goal, search)
        path_lengths.append(flow.longest)
        chosen = attempt.choose(cuts, [me] if any(ends) else [], region, removed)
        if chosen is None:
            return None
        remainder = yield from remove(remainder, remainder.is_removed or me in chosen)
    return (yield from prune(remainder, attempt.limit))
