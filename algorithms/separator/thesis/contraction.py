"""The contraction (thesis, section 4.2): grow M_s and M_t to the best cuts, until they meet.

Each pass finds more disjoint paths than the last, so there are at most K passes.

Before: every node knows whether it is s, whether it is t, and which neighbours are in H.
After: it knows whether it is in the last S or the last T.
"""

from __future__ import annotations

from functools import partial

from algorithms.separator import showing
from algorithms.separator.paths.bridges import Bridges
from algorithms.separator.paths.flow import Flow, Role, take_role
from algorithms.separator.paths.lemma import paths_or_cut
from algorithms.separator.paths.search import search_together
from algorithms.separator.thesis.best_cuts import NEITHER, BestCuts, Sides, Sizes, best_cuts
from congest import Protocol
from congest.primitives import announce, convergecast


def contract(flow: Flow, ends: Sides, region: int, max_paths: int, search: str) -> Protocol[bool]:
    """Whether this node is in S or T, when M_s and M_t have met in a region of so many nodes."""
    tree, sizes = flow.tree, Sizes(region)
    in_s = in_t = False
    met = yield from join_terminals(flow, ends)
    while not met:
        found = yield from paths_or_cut(flow, max_paths + 1, search)
        if found is None:  # No later cut can be small enough (correction 9).
            showing.caption(tree, "There are more than K = {} paths", max_paths)
            break
        with tree.node.phase("cuts"):
            cuts = yield from search_together(flow, found.bridges, partial(best_cuts, sizes=sizes))
        assert cuts is not None
        on_cut = cuts.contain(flow)
        # Where there is no new cut, the one from an earlier pass stands (correction 6).
        if cuts.s is not None:
            in_s, sizes = on_cut.s, sizes._replace(sources=cuts.s.near_side + flow.k)
        if cuts.t is not None:
            in_t, sizes = on_cut.t, sizes._replace(targets=cuts.t.near_side + flow.k)

        # M_s = V_s(S) ∪ S and M_t = V_t(T) ∪ T (correction 8). The next pass finds its own paths.
        behind = yield from near_sides(flow, found.bridges, cuts)
        flow.leave_path()
        flow.k = 0
        met = yield from join_terminals(flow, Sides(behind.s or on_cut.s, behind.t or on_cut.t))
        showing.contracted(tree, sizes.sources, sizes.targets, met)
    return in_s or in_t


def near_sides(flow: Flow, bridges: Bridges, cuts: BestCuts) -> Protocol[Sides]:
    """Whether this node is in V_s(S), and whether in V_t(T). Leaders tell their bridges."""
    s, t = cuts
    own = None
    if flow.in_bridge and bridges.hops:
        (hop,) = bridges.hops
        own = Sides(bool(s and hop.entry_before(s.at)), bool(t and hop.exit_beyond(t.at)))
    with flow.tree.node.phase("contraction"):
        told = yield from announce(bridges.parts, own if own and any(own) else None, bits=2)
    if flow.step is None:
        return told or NEITHER
    return Sides(
        s is not None and flow.position < s.at[flow.path],
        t is not None and flow.position > t.at[flow.path],
    )


def join_terminals(flow: Flow, joins: Sides) -> Protocol[bool]:
    """Let nodes join M_s and M_t, and return whether those now overlap or have an edge between."""
    role = Role.SOURCE if joins.s else Role.TARGET if joins.t else None
    with flow.tree.node.phase("contraction"):
        yield from take_role(flow, role)
        touches = (
            (joins.s and joins.t)
            or (joins.s and flow.target_neighbor is not None)
            or (joins.t and flow.source_neighbor is not None)
        )
        met = yield from convergecast(flow.tree, touches or None, max, bits=1)
    return bool(met)
