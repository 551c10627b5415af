"""Aggregation over fragments.

Values go up each fragment, across the BFS tree for the parts that have several fragments, and
down each fragment again: O(√n log n + w√n + D) rounds for values that fill w messages.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from congest.node import Protocol
from congest.primitives.links import Links, Operator, pass_down, pass_up
from congest.primitives.parts.fragments import Fragments
from congest.primitives.parts.waves import Branch
from congest.primitives.timetable import Chunks, Merge, fold, fold_one
from congest.primitives.tree import Tree

_OUTSIDE = Branch(name=-1)  # A node in no part behaves like a part of its own that has no value.


class Legs(NamedTuple):
    """Whether the values go up the fragments, and whether the totals come down them."""

    up: bool
    down: bool


def _timetable(tree: Tree, fragments: Fragments, legs: Legs, count: int) -> tuple[int, int, int]:
    """The rounds in which the way up the fragments, the way across and the way down will end."""
    one_way = fragments.height + count - 1
    risen = tree.node.round + (one_way if legs.up else 0)
    crossed = risen + (2 * tree.height + fragments.slots * count - 1 if fragments.slots else 0)
    return risen, crossed, crossed + (one_way if legs.down else 0)


def one_value(
    tree: Tree, fragments: Fragments, value: Any, op: Operator, legs: Legs
) -> Protocol[Any]:
    """Run `by_the_clock` in its commonest case: for one value, at a node that is no relay."""
    risen, crossed, end = _timetable(tree, fragments, legs, 1)
    branch = fragments.branch or _OUTSIDE
    up, down = risen - branch.depth, crossed + branch.depth
    return fold_one(tree.node, branch.parent, branch.children, value, op, up, down, end)


def by_the_clock(
    tree: Tree, fragments: Fragments, held: Chunks, merge: Merge, count: int, legs: Legs
) -> Protocol[Chunks]:
    """Aggregate `count` chunks. Without the way down, only the centres' results are totals."""
    node, branch = tree.node, fragments.branch or _OUTSIDE
    risen, crossed, end = _timetable(tree, fragments, legs, count)
    parent, children = branch.parent, branch.children
    up = risen - (count - 1) - branch.depth
    down = crossed + branch.depth if legs.down else end + 1
    if fragments.relays:
        yield from fold(node, parent, children, held, merge, up, down, risen)
        held = yield from _cross(tree, fragments, held, merge, count, crossed)
    totals = yield from fold(node, parent, children, held, merge, up, down, end)
    return totals if legs.down else held


def _cross(
    tree: Tree, fragments: Fragments, held: Chunks, merge: Merge, count: int, stop: int
) -> Protocol[Chunks]:
    """Combine the centres' totals on the BFS tree. The slots follow each other in one pipeline."""
    slot = fragments.slot
    own = {} if slot is None else {slot * count + place: chunk for place, chunk in held.items()}
    routes = {
        relayed * count + place: below
        for relayed, below in fragments.relays.items()
        for place in range(count)
    }
    turn = tree.node.round + tree.height
    totals = yield from fold(
        tree.node, tree.parent, (), own, merge, turn - tree.depth, turn + tree.depth, stop, routes
    )
    if slot is None:
        return held
    return {place % count: total for place, total in totals.items() if place // count == slot}


def by_arrival(
    tree: Tree,
    fragments: Fragments,
    values: Sequence[Any],
    ops: Sequence[Operator],
    legs: Legs,
    links: Links,
) -> Protocol[Sequence[Any]]:
    """Aggregate values of any length: each step waits for its input instead of the clock."""
    branch = fragments.branch or _OUTSIDE
    parent, children = branch.parent, branch.children
    if legs.up:
        values = yield from pass_up(links, parent, children, values, ops)
    relays = sorted(fragments.relays.items())
    partial = {}
    for slot, below in relays:
        own = values if slot == fragments.slot else [None] * len(values)
        partial[slot] = yield from pass_up(links, tree.parent, below, own, ops)
    for slot, below in relays:
        totals = yield from pass_down(links, tree.parent, below, partial[slot])
        if slot == fragments.slot:
            values = totals
    if legs.down:
        values = yield from pass_down(links, parent, children, values)
    yield from links.flush()
    return values
