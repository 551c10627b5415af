"""Path aggregation: index, prefix and suffix on disjoint directed paths, in Õ(√n + D) rounds.

A token runs from each path's first node. If it is slow in coming, O(√n) random centres start
tokens of their own; the root chains their totals together and sends back what each one missed.
The task is Lemma 2 of Mizutani's thesis.
"""

from __future__ import annotations

import math
import operator
from typing import Any

from congest.node import Protocol
from congest.primitives.barriers import in_step
from congest.primitives.collectives import broadcast, send_down, send_up
from congest.primitives.links import Links, Operator, combine
from congest.primitives.parts.routing import Step
from congest.primitives.tree import Tree, begin


def path_index(tree: Tree, step: Step | None) -> Protocol[int | None]:
    """This node's place on its path, from 0. ``step`` is None at a node on no path."""
    count = yield from path_prefix(tree, step, 1, operator.add)
    return None if count is None else int(count) - 1


def path_suffix(tree: Tree, step: Step | None, value: Any, op: Operator) -> Protocol[Any]:
    """``path_prefix`` for the values from this node to the last, still in the path's order."""
    backwards = None if step is None else Step(step.successor, step.predecessor)
    return path_prefix(tree, backwards, value, lambda later, earlier: op(earlier, later))


def path_prefix(tree: Tree, step: Step | None, value: Any, op: Operator) -> Protocol[Any]:
    """The values from the path's first node to this one, combined by an associative ``op``.

    Values may have any length, and None is no value. A node on no path, or on a closed loop,
    gets None.
    """
    node = tree.node
    begin(node)
    links = Links(node)
    origin, total = None, None
    records: list[Any] = []
    if step is not None:
        origin, total, records = yield from _run_token(tree, links, step, value, op)
    records = yield from send_up(tree, links, records)
    node.count("sa_rounds", links.longest)
    if not (yield from broadcast(tree, bool(records))):
        return total
    work = _complete(tree, links, step, origin, _missed(records, op))
    missed = yield from in_step(tree, links, work, 1)
    return None if missed is None else combine(op, missed[0], total)


def _run_token(
    tree: Tree, links: Links, step: Step, value: Any, op: Operator
) -> Protocol[tuple[int | None, Any, list[Any]]]:
    """The centre that this node's token began at, its total, and a centre's record for the root.

    One node in √n is ready to be a centre, and twice as many after each further 2√n rounds.
    """
    node, (predecessor, successor) = tree.node, step
    origin, centre = None, False
    if predecessor is not None:
        root_n = math.isqrt(tree.size)
        delay = 2 * root_n * int(math.log2(1 + node.rng.random() * root_n))
        deadline = node.round + 2 * tree.height + root_n + delay
        if (yield from links.arrives(predecessor, until=deadline)):
            origin, before = yield from links.receive(predecessor)
            value = combine(op, before, value)
        else:
            origin, centre = tree.index, True
    if successor is not None:
        links.send(successor, (origin, value))
    if centre and predecessor is not None:
        return origin, value, [(origin, *(yield from links.receive(predecessor)))]
    return origin, value, []


def _missed(records: list[Any], op: Operator) -> dict[int, tuple[Any]]:
    """The total before each centre, except those on closed loops."""
    following = {earlier: (centre, total) for centre, earlier, total in records}
    missed = {}
    for centre, earlier, total in records:
        if earlier is None:
            missed[centre] = (total,)
            while centre in following:
                centre, piece = following[centre]
                total = combine(op, total, piece)
                missed[centre] = (total,)
    return missed


def _complete(
    tree: Tree, links: Links, step: Step | None, origin: int | None, missed: dict[int, tuple[Any]]
) -> Protocol[Any]:
    """(the total before this node's token began,), passed on from the centres; None on a loop."""
    own = yield from send_down(tree, links, missed)
    if step is None:
        return None
    predecessor, successor = step
    if origin is None:
        own = (None,)
    elif origin != tree.index and predecessor is not None:
        own = yield from links.receive(predecessor)
    if origin is not None and successor is not None:
        links.send(successor, own)
    return own
