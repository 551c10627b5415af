"""Marking a path between two nodes of a part, in Õ(√n + D) rounds however long it is.

The source counts +1 and the target −1. The root picks the links between their fragments, whose
ends count −1 and +1 in turn. In each fragment, the path uses the edges with a non-zero sum below.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from congest.node import Protocol
from congest.primitives.parts.fragments import Link, Parts
from congest.primitives.timetable import fold
from congest.primitives.tree import begin


class Step(NamedTuple):
    """A node's neighbours on a directed path; None at its ends."""

    predecessor: int | None
    successor: int | None


def route(parts: Parts, *, source: bool, target: bool) -> Protocol[Step | None]:
    """Mark a simple path from the source to the target of each part; None off the paths.

    A part has one of each, possibly the same node, or neither. All routes in the same ``parts``
    follow one spanning tree of each part.
    """
    tree = parts.tree
    node, parent = tree.node, parts._parent
    begin(node)
    node.count("sa_rounds")
    ends: dict[int, int] = {}  # The neighbour that the path comes from (+1) and goes to (−1).
    if parts._slots:
        ends = yield from _cross_fragments(parts, source - target)
    balance = source - target + sum(ends)
    now = node.round
    due, end = now + parts._height - parts._depth, now + parts._height
    while True:
        if now == due and balance:
            if parent is None or abs(balance) > 1:
                raise ValueError("a part needs one source and one target for a route, or neither")
            node.send(parent, balance > 0)
            ends[-balance], balance = parent, 0
        if now >= end:
            break
        inbox = yield node.wait(due if balance else end)
        now = node.round
        for child, upward in inbox.items():
            sign = 1 if upward else -1
            ends[sign], balance = child, balance + sign
    return Step(ends.get(1), ends.get(-1)) if ends or source else None


def _cross_fragments(parts: Parts, sign: int) -> Protocol[dict[int, int]]:
    tree = parts.tree
    node = tree.node
    risen = node.round + parts._height
    turn = risen + tree.height
    planned = turn + parts._slots - 1
    end = planned + tree.height + parts._link_count
    held: dict[int, Any] = {0: sign} if sign else {}
    yield from fold(
        node, parts._parent, (), held, lambda a, b, _: a + b,
        risen - parts._depth, end, risen if parts._relays else planned,
    )  # fmt: skip
    orders: list[Any] = []
    if parts._relays:
        found = {}
        if parts._slot is not None and held.get(0):
            found[parts._slot] = ((held[0], tree.index),)
        yield from fold(
            node, tree.parent, (), found, lambda a, b, _: a + b, turn - tree.depth, end, planned
        )
        for pair in found.values():
            if sorted(sign for sign, _ in pair) != [-1, 1]:
                raise ValueError("a part needs one source and one target for a route, or neither")
            orders += _crossings(parts._links, max(pair)[1], min(pair)[1])

    return (yield from _open_links(parts, orders, end))


def _open_links(parts: Parts, orders: list[Any], end: int) -> Protocol[dict[int, int]]:
    """Take the root's orders to one end of each chosen link, which tells the other end."""
    tree = parts.tree
    node = tree.node
    ends: dict[int, int] = {}
    untold: dict[int, bool] = {}
    while True:
        if orders:
            index, other, outward = order = orders.pop()
            if index != tree.index:
                node.send(tree._toward(index), order)
            else:
                ends[-1 if outward else 1] = neighbor = parts._borders[other]
                untold[neighbor] = outward
        if node.round == end - 1:
            for neighbor, outward in untold.items():
                node.send(neighbor, outward)
            untold = {}
        inbox = yield None if orders else node.wait(end - 1 if untold else end)
        if node.round == end:
            return ends | {1 if outward else -1: sender for sender, outward in inbox.items()}
        orders += inbox.values()


def _crossings(links: Iterable[Link], first: int, last: int) -> list[tuple[int, int, bool]]:
    """For each link between two fragments: who holds it, what it sees, whether it leads out."""
    exits: dict[int, list[tuple[int, tuple[int, int, bool]]]] = {}
    for near, far, holder in links:
        exits.setdefault(near, []).append((far, (holder, far, True)))
        exits.setdefault(far, []).append((near, (holder, far, False)))
    paths: dict[int, list[tuple[int, int, bool]]] = {first: []}
    frontier = [first]
    for fragment in frontier:
        for other, order in exits[fragment]:
            if other not in paths:
                paths[other] = [*paths[fragment], order]
                frontier.append(other)
    return paths[last]
