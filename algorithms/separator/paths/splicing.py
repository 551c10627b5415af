"""Rerouting the paths along an augmenting path, with one `route` through all its bridges.

Before: the searchers know the legs of the augmenting path.
After: every node knows its step on the k + 1 paths, and the first node of each its number.
"""

from __future__ import annotations

from enum import Enum
from itertools import pairwise

from algorithms.separator.paths.augmenting import Leg
from algorithms.separator.paths.bridges import Bridges
from algorithms.separator.paths.flow import Flow
from algorithms.separator.paths.hops import TERMINALS, Contact
from congest import Protocol
from congest.primitives import Step, route


class Link(Enum):
    """What the end of a leg tells the path node that it joins."""

    I_PRECEDE_YOU = "precede"
    I_FOLLOW_YOU = "follow"


def splice(flow: Flow, bridges: Bridges, legs: tuple[Leg, ...]) -> Protocol[None]:
    """Add the legs to the paths, and drop the stretches between one leg and the next."""
    me = flow.tree.index
    entered = [leg for leg in legs if leg.entry.via == me]
    left = [leg for leg in legs if leg.exit.via == me]
    in_bridge = flow.in_bridge
    routed = yield from route(
        bridges.parts, source=in_bridge and bool(entered), target=in_bridge and bool(left)
    )

    if routed is not None:
        predecessor, successor = routed
        if entered:
            predecessor = _link(flow, bridges, entered[0].entry, Link.I_FOLLOW_YOU)
        if left:
            successor = _link(flow, bridges, left[0].exit, Link.I_PRECEDE_YOU)
        flow.step = Step(predecessor, successor)
        flow.path = flow.k
    elif flow.step is not None:
        _reroute_path_node(flow, bridges, legs, chords=entered)

    for neighbor, link in (yield None).items():
        if link is Link.I_PRECEDE_YOU:
            _set_predecessor(flow, neighbor)
        else:
            _set_successor(flow, neighbor)


def _reroute_path_node(
    flow: Flow, bridges: Bridges, legs: tuple[Leg, ...], chords: list[Leg]
) -> None:
    """Drop out if the augmenting path runs back over this node, and otherwise take its chords."""
    for earlier, later in pairwise(legs):
        back_to, back_from = later.entry, earlier.exit
        if back_to.path == flow.path and back_to.position < flow.position < back_from.position:
            flow.leave_path()
            return
    first_exit = legs[0].exit
    if (first_exit.path, first_exit.position) == (flow.path, flow.position):
        # It comes straight from the sources, unless a bridge's node says otherwise in a moment.
        _set_predecessor(flow, None)
    for chord in chords:
        if chord.entry.path != TERMINALS:
            _set_successor(flow, _link(flow, bridges, chord.exit, Link.I_PRECEDE_YOU))


def _link(flow: Flow, bridges: Bridges, contact: Contact, link: Link) -> int | None:
    """Tell the path node at a contact of its new neighbour, and return it. None for a terminal."""
    if contact.path == TERMINALS:
        return None
    neighbor = bridges.neighbor_at(contact)
    flow.tree.node.send(neighbor, link)
    return neighbor


def _set_predecessor(flow: Flow, neighbor: int | None) -> None:
    assert flow.step is not None
    flow.step = flow.step._replace(predecessor=neighbor)
    flow.path = (
        flow.k
    )  # This counts only if the node comes first, and then its path is the new one.


def _set_successor(flow: Flow, neighbor: int | None) -> None:
    assert flow.step is not None
    flow.step = flow.step._replace(successor=neighbor)
