"""The best cuts S and T (thesis, section 4.2), by a binary search on each path.

A cut is *light* for M_s if V_s, its side towards M_s, has no more nodes than lie on its other side.
S is a light cut that no other light cut lies beyond. T is the same for M_t (correction 4). Each
takes O(k log ℓ) cut searches.

Before: the paths are as many as can be, and all nodes know the sizes of H, M_s and M_t.
After: the searchers know S and T, and all nodes the sizes of V_s(S) and V_t(T).
"""

from __future__ import annotations

from typing import NamedTuple

from algorithms.separator import showing
from algorithms.separator.paths.flow import Flow
from algorithms.separator.paths.hops import Slice, moved
from algorithms.separator.paths.search import Search
from algorithms.separator.thesis.cut_search import Frontier, least_cut_from
from congest import Protocol


class Sizes(NamedTuple):
    """The numbers of nodes in H, M_s and M_t. The last two are g(s) and g(t) (correction 7)."""

    region: int
    sources: int = 1
    targets: int = 1

    def near_side(self, search: Search, frontier: Frontier) -> int:
        """The number of nodes on the side from which the search looks, terminals included."""
        return frontier.nodes_before + (self.targets if search.from_targets else self.sources)

    def is_light(self, search: Search, frontier: Frontier) -> bool:
        """The thesis's test, |V_s| + g(s) ≤ |V_r ∪ V_t| + g(t)."""
        near_side = self.near_side(search, frontier)
        return near_side <= self.region - near_side - search.k


class Sides(NamedTuple):
    """Whether a node belongs to some set on the side of s, and to its mirror image on that of t."""

    s: bool = False
    t: bool = False


NEITHER = Sides()


class Cut(NamedTuple):
    """S with the size of V_s(S), or T with that of V_t(T). Positions count from the sources."""

    at: Slice
    near_side: int

    def outline(self) -> Cut:
        """Only the size."""
        return Cut((), self.near_side)


class BestCuts(NamedTuple):
    """S and T. Either is None if no cut is light from its end (correction 5)."""

    s: Cut | None
    t: Cut | None

    def contain(self, flow: Flow) -> Sides:
        """Whether this node is in S, and whether in T."""
        if flow.step is None:
            return NEITHER
        s, t = self
        return Sides(s is not None and flow.is_on(s.at), t is not None and flow.is_on(t.at))

    def outline(self) -> BestCuts:
        """Only the sizes."""
        return BestCuts(self.s and self.s.outline(), self.t and self.t.outline())

    def show(self, flow: Flow) -> None:
        """Colour the nodes of S and T."""
        s, t = self
        if flow.step is not None:
            showing.best_cut_node(flow.tree.node, *self.contain(flow))
        showing.best_cuts(flow.tree, flow.k, s and s.near_side, t and t.near_side)


def best_cuts(search: Search, sizes: Sizes) -> Protocol[BestCuts]:
    """Find S, and then T."""
    s = yield from best_cut(search, sizes)
    t = yield from best_cut(search.mirrored(), sizes)
    return BestCuts(s, t)


def best_cut(search: Search, sizes: Sizes) -> Protocol[Cut | None]:
    """The thesis's algorithm "best cut candidate S", with its letters."""
    w = search.first_slice
    best = yield from _light_cut_from(search, w, sizes)
    if best is None:
        return None
    for i, length in enumerate(search.lengths):
        c, d = 0, length
        while d != c + 1:
            e = (c + d + 1) // 2
            if cut := (yield from _light_cut_from(search, moved(w, i, e), sizes)):
                c, best = e, cut
            else:
                d = e
        w = moved(w, i, c)
    return Cut(search.from_sources(best.at), sizes.near_side(search, best))


def _light_cut_from(search: Search, w: Slice, sizes: Sizes) -> Protocol[Frontier | None]:
    """W⁺, if it exists and is light."""
    cut = yield from least_cut_from(search, w)
    return cut if cut is not None and sizes.is_light(search, cut) else None
