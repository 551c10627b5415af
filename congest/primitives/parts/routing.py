"""Marking a path between two nodes of a part, in Õ(√n + D) rounds however long it is.

The path is a unit of flow: the source has a surplus of +1, and the target of −1. The root picks
the links between their fragments, and the flow over a link moves the surplus from one of its ends
to the other. Inside a fragment, the path uses the edges below which the surpluses do not cancel.

A shortcut is no path inside its part, so routes always follow fragments.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple, NoReturn

from congest.node import Protocol
from congest.primitives.lockstep import begin
from congest.primitives.parts.build import Parts, fragments_of
from congest.primitives.parts.fragments import Fragments, Link
from congest.primitives.paths import Step, path_price
from congest.primitives.timetable import fold
from congest.primitives.tree import Tree

_IN, _OUT = 1, -1
"""What the path's edge into a node, and its edge out of it, add to the node's surplus."""

Edges = dict[int, int]
"""The neighbour at the other end of this node's `_IN` edge, and of its `_OUT` edge."""


class _Crossing(NamedTuple):
    """The order to a link's holder: the path leaves for the fragment `far`, or comes from it."""

    holder: int
    far: int
    outward: bool


def route(parts: Parts, *, source: bool, target: bool) -> Protocol[Step | None]:
    """Mark a simple path from the source to the target of each part.

    A part has one of each, possibly the same node, or neither. All routes in the same `parts`
    follow one spanning tree of each part. It takes O(√n log n + D) rounds with high probability.

    Parameters
    ----------
    parts : Parts
        The result of `build_parts`.
    source, target : bool
        Whether this node is the first, and the last, of its part's path.

    Returns
    -------
    Step or None
        This node's neighbours on the path, or None if it is not on it.

    Raises
    ------
    ValueError
        If a part has a source without a target, or the other way round.
    """
    tree = parts.tree
    node = tree.node
    begin(node)
    node.count("sa_rounds", path_price(tree))
    fragments = parts._fragments or (yield from fragments_of(parts))
    surplus = source - target
    edges: Edges = {}
    if fragments.slots:
        edges = yield from _cross_fragments(tree, fragments, surplus)
        surplus += sum(edges)

    branch, now = fragments.branch, node.round
    end = now + fragments.height
    due = end - (branch.depth if branch else 0)
    while True:
        if now == due and surplus:
            if branch is None or branch.parent is None or abs(surplus) > 1:
                _refuse_ends()
            node.send(branch.parent, surplus > 0)
            edges[_OUT if surplus > 0 else _IN], surplus = branch.parent, 0
        if now >= end:
            break
        inbox = yield node.wait(due if surplus else end)
        now = node.round
        for child, upward in inbox.items():
            direction = _IN if upward else _OUT
            edges[direction] = child
            surplus += direction
    return Step(edges.get(_IN), edges.get(_OUT)) if edges or source else None


def _cross_fragments(tree: Tree, fragments: Fragments, surplus: int) -> Protocol[Edges]:
    """Tell the root which fragments hold the sources and targets, and open the links between."""
    node, branch = tree.node, fragments.branch
    risen = node.round + fragments.height
    turn = risen + tree.height
    planned = turn + fragments.slots - 1
    end = planned + tree.height + fragments.link_count

    def add(a: Any, b: Any, place: int) -> Any:
        return a + b

    # Nothing comes down in these folds, so what reaches a root stays in `held` and `found`.
    held = {0: surplus} if surplus else {}
    parent, depth = (branch.parent, branch.depth) if branch else (None, 0)
    stop = risen if fragments.relays else planned
    yield from fold(node, parent, (), held, add, risen - depth, end, stop)
    orders: list[_Crossing] = []
    if fragments.relays:
        found = {}
        if fragments.slot is not None and held.get(0):
            found[fragments.slot] = ((held[0], tree.index),)
        yield from fold(node, tree.parent, (), found, add, turn - tree.depth, end, planned)
        for ends in found.values():
            if sorted(surplus for surplus, _ in ends) != [-1, 1]:
                _refuse_ends()
            orders += _crossings(fragments.links, first=max(ends)[1], last=min(ends)[1])
    return (yield from _open_links(tree, branch.borders if branch else {}, orders, end))


def _open_links(
    tree: Tree, borders: dict[int, int], orders: list[_Crossing], end: int
) -> Protocol[Edges]:
    """Take the root's orders to the links' holders, which tell the other ends in the last round."""
    node = tree.node
    edges: Edges = {}
    untold: dict[int, bool] = {}
    while True:
        if orders:
            order = orders.pop()
            if order.holder != tree.index:
                node.send(tree._toward(order.holder), order)
            else:
                edges[_OUT if order.outward else _IN] = neighbor = borders[order.far]
                untold[neighbor] = order.outward
        if node.round == end - 1:
            for neighbor, outward in untold.items():
                node.send(neighbor, outward)
            untold = {}
        inbox = yield None if orders else node.wait(end - 1 if untold else end)
        if node.round == end:
            return edges | {_IN if outward else _OUT: sender for sender, outward in inbox.items()}
        orders += inbox.values()


def _crossings(links: Iterable[Link], first: int, last: int) -> list[_Crossing]:
    """The links on the way from one fragment to another, in the forest of fragments."""
    exits: dict[int, list[tuple[int, _Crossing]]] = {}
    for near, far, holder in links:
        exits.setdefault(near, []).append((far, _Crossing(holder, far, outward=True)))
        exits.setdefault(far, []).append((near, _Crossing(holder, far, outward=False)))
    ways: dict[int, list[_Crossing]] = {first: []}
    frontier = [first]
    for fragment in frontier:
        for other, crossing in exits[fragment]:
            if other not in ways:
                ways[other] = [*ways[fragment], crossing]
                frontier.append(other)
    return ways[last]


def _refuse_ends() -> NoReturn:
    raise ValueError("a part needs one source and one target for a route, or neither")
