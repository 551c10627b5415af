"""The contraction, with three changes to that of the thesis.

- It stops at the first cut that is balanced by itself.
- The paths are kept from pass to pass, only shorter, so each is found once.
- M_s takes in V_s(S) but only one node of S, which is said to be *pierced*; and so does M_t. That
  is enough to open another path, and it leaves the other nodes of S free to be in a better cut.

Before: as in `thesis.contraction`, and there may be a first path already.
After: every node knows the sizes of all cuts that were seen, and which of them it is in.
"""

from __future__ import annotations

from typing import NamedTuple

from algorithms.separator import showing
from algorithms.separator.fast.moves import Goal, Move, next_move
from algorithms.separator.paths.bridges import Bridges, find_bridges
from algorithms.separator.paths.flow import Flow, Role, number_paths
from algorithms.separator.paths.lemma import augment
from algorithms.separator.thesis.best_cuts import Sides, Sizes
from algorithms.separator.thesis.contraction import join_terminals, near_sides
from congest import Protocol


class SeenCut(NamedTuple):
    """An S or T of some pass."""

    end: Role
    """SOURCE for an S, and TARGET for a T."""
    size: int
    largest: int
    """The size of the largest component that it leaves."""
    nodes: frozenset[int]
    """Its nodes, as far as they are known: in the network, a node knows only of itself."""


def contract(
    flow: Flow, ends: Sides, region: int, goal: Goal, search: str
) -> Protocol[list[SeenCut]]:
    """The cuts seen until one was balanced, there were too many paths, or M_s and M_t met."""
    tree, node = flow.tree, flow.tree.node
    sizes = Sizes(region)
    seen: list[SeenCut] = []
    met = yield from join_terminals(flow, ends)
    while not met:
        bridges = yield from find_bridges(flow)
        move, segments = yield from next_move(flow, bridges, sizes, goal, search)
        cuts = move.cuts
        on_cut = cuts.contain(flow)
        in_s, in_t = ([node.id] if is_in else [] for is_in in on_cut)
        seen += seen_cuts(move, flow.k, in_s, in_t)
        if move.is_balanced(goal.limit) or flow.k >= goal.max_paths:
            break
        if any(cuts):
            joins = yield from _joining(flow, bridges, move, on_cut)
            met = yield from join_terminals(flow, joins)
            sizes = move.grown(sizes)
            showing.contracted(tree, sizes.sources, sizes.targets, met)
        if not met:
            with node.phase("paths"):
                if move.legs is not None:
                    yield from augment(flow, bridges, move.legs, segments)
                yield from number_paths(flow)
    return seen


def seen_cuts(move: Move, k: int, in_s: list[int], in_t: list[int]) -> list[SeenCut]:
    """The cuts of a move, given the nodes that are known to be in S and in T."""
    found = [(Role.SOURCE, move.s, in_s), (Role.TARGET, move.t, in_t)]
    return [SeenCut(end, k, cut.largest, frozenset(nodes)) for end, cut, nodes in found if cut]


def _joining(flow: Flow, bridges: Bridges, move: Move, on_cut: Sides) -> Protocol[Sides]:
    """Whether this node joins M_s, and whether M_t: it lies behind the cut, or is pierced."""
    behind = yield from near_sides(flow, bridges, move.cuts)
    return Sides(
        behind.s or (move.s is not None and on_cut.s and flow.path == move.s.pierced),
        behind.t or (move.t is not None and on_cut.t and flow.path == move.t.pierced),
    )
