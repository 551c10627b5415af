"""Searching the hops for an augmenting path, which lets the paths be rerouted into one more.

An augmenting path may run backwards along the paths, and forwards only by hops. So the search
keeps a slice, before which it can reach everything. Each iteration pushes the slice to the farthest
exits of the hops that it has newly passed. It ends at the targets, or at the cut nearest to the
sources. That takes up to kℓ iterations of k + 1 SA rounds.

Before: the searchers hold the hops. After: each of them knows the augmenting path or the cut.
"""

from __future__ import annotations

from typing import NamedTuple

from algorithms.separator import showing
from algorithms.separator.paths.flow import Flow
from algorithms.separator.paths.hops import TERMINALS, Contact, Hop, Slice
from algorithms.separator.paths.search import Search
from congest import Protocol


class Leg(NamedTuple):
    """One hop of an augmenting path. Of two legs to the same path, the greater gets farther."""

    exit: Contact
    entry: Contact


class PathOrCut(NamedTuple):
    """An augmenting path, from the sources on. If there is none, the cut nearest to them."""

    legs: tuple[Leg, ...] | None
    cut: Slice = ()

    def outline(self) -> PathOrCut:
        """Only whether there is a path."""
        return PathOrCut(None if self.legs is None else ())

    def show(self, flow: Flow) -> None:
        """Caption a cut. A path is shown once it is in place."""
        if self.legs is None:
            showing.caption(flow.tree, "The slice has come to a cut, so no path can be added")


def find_path(search: Search) -> Protocol[PathOrCut]:
    """Search from the sources to the targets."""
    return find_path_between(search, search.first_slice, search.last_slice)


def find_path_between(search: Search, first: Slice, last: Slice) -> Protocol[PathOrCut]:
    """Search as if all before the slice ``first`` were sources, and all beyond ``last`` targets."""
    passed, at = None, first
    history: list[list[Leg | None]] = []
    for _ in search.iterations():
        search.show(at)
        own = _farthest_legs(search.hops.entered(passed, at), at, last)
        legs = yield from search.pool(own, [max] * len(own), words=6)
        history.append(legs)
        if legs[TERMINALS]:
            return PathOrCut(_trace_back(history))
        if not any(legs):
            break
        passed = at
        at = tuple(legs[path].exit.position if legs[path] else at[path] for path in range(search.k))
    return PathOrCut(None, at)


def _farthest_legs(hops: list[Hop], at: Slice, last: Slice) -> list[Leg | None]:
    """The leg that gets farthest beyond ``at`` on each path, and then one to the targets."""
    legs: list[Leg | None] = [None] * (len(at) + 1)
    for hop in hops:
        entry = hop.entry_before(at)
        assert entry is not None
        if way_out := hop.exit_beyond(last):
            legs[TERMINALS] = Leg(way_out, entry)
            break
        for exit in hop.exits:
            best = legs[exit.path]
            if exit.position > (best.exit.position if best else at[exit.path]):
                legs[exit.path] = Leg(exit, entry)
    return legs


def _trace_back(history: list[list[Leg | None]]) -> tuple[Leg, ...]:
    """One leg from each iteration, found from the targets backwards.

    A hop is entered on a stretch that the iteration before had just passed. So that iteration has
    a leg to the same path, and the stretches that the path runs back over do not overlap.
    """
    legs, path = [], TERMINALS
    for farthest in reversed(history):
        leg = farthest[path]
        assert leg is not None
        legs.append(leg)
        path = leg.entry.path
    legs.reverse()
    # The two ends may be path nodes that only count as terminals in this search.
    legs[0] = legs[0]._replace(entry=Contact(TERMINALS, 0, legs[0].entry.via))
    legs[-1] = legs[-1]._replace(exit=Contact(TERMINALS, 0, legs[-1].exit.via))
    return tuple(legs)
