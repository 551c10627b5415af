"""The thesis's best cut in fewer iterations, and how much it would cut off.

The binary search differs in three ways. Each cut search goes on from the best cut so far. It gives
up once it is too heavy, or has come to a position that failed before. And the probes begin close
by, with a stride that doubles, because on most paths the cut can move only a little.

Before and after: as in `thesis.best_cuts`.
"""

from __future__ import annotations

import operator

from algorithms.separator.paths.hops import moved
from algorithms.separator.paths.search import Search
from algorithms.separator.thesis.best_cuts import Sizes
from algorithms.separator.thesis.cut_search import Frontier, push
from congest import Protocol


def best_cut(search: Search, sizes: Sizes) -> Protocol[Frontier | None]:
    """The light cut that `thesis.best_cuts.best_cut` finds, or None if there is none."""
    too_far = list(search.lengths)  # On each path, a position that no light cut can reach.
    best = yield from _light_cut_from(search, Frontier(search.first_slice), sizes, too_far)
    if best is None:
        return None
    for path in range(search.k):
        stride = 1
        while best.at[path] + 1 < too_far[path]:
            probe = min(best.at[path] + stride, (best.at[path] + too_far[path]) // 2)
            start = best._replace(at=moved(best.at, path, probe))
            if cut := (yield from _light_cut_from(search, start, sizes, too_far)):
                best, stride = cut, 2 * stride
            else:
                too_far[path] = probe
    return best


def _light_cut_from(
    search: Search, frontier: Frontier, sizes: Sizes, too_far: list[int]
) -> Protocol[Frontier | None]:
    for _ in search.iterations():
        pushed = yield from push(search, frontier)
        if pushed is None or not sizes.is_light(search, pushed):
            return None
        if any(map(operator.ge, pushed.at, too_far)):
            return None
        frontier = pushed
        if frontier.is_cut:
            break
    return frontier


def largest_component(search: Search, cut: Frontier, sizes: Sizes) -> Protocol[int]:
    """The size of the largest component that a cut leaves in the region.

    The components are V_s, V_t, and the bridges that touch nothing but the cut (V_r).
    """
    loose = [
        hop.size
        for hop in search.hops.all
        if hop.size and not hop.entry_before(cut.at) and not hop.exit_beyond(cut.at)
    ]
    own = [sum(loose) or None, max(loose, default=None)]
    all_loose, largest_loose = yield from search.pool(own, [operator.add, max], words=1)
    near_side = sizes.near_side(search, cut)
    far_side: int = sizes.region - near_side - search.k - (all_loose or 0)
    return max(near_side, far_side, largest_loose or 0)
