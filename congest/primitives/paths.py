"""Path aggregation: index, prefix and suffix on disjoint directed paths, in Õ(√n + D) rounds.

A token runs from each path's first node and gathers the values on its way. If it is slow in
coming, O(√n) random centres start tokens of their own. The root then chains the centres' totals
together, and sends each centre the total that its token missed.

The task is Lemma 2 of Mizutani's thesis, which prices it at O(log n) subgraph aggregations.
"""

from __future__ import annotations

import math
import operator
from typing import Any, NamedTuple

from congest.node import Protocol
from congest.primitives.barriers import finish
from congest.primitives.collectives import stream_down
from congest.primitives.links import Links, Operator, Queues, combine
from congest.primitives.lockstep import begin
from congest.primitives.pipelines import downcast, upcast
from congest.primitives.tree import Tree


class Step(NamedTuple):
    """A node's neighbours on a directed path.

    Attributes
    ----------
    predecessor : int or None
        The ID of the node before this one; None at the path's first node.
    successor : int or None
        The ID of the node after this one; None at the path's last node.
    """

    predecessor: int | None
    successor: int | None


class _Token(NamedTuple):
    """The total since `origin`: the index of a centre, or None for the path's first node."""

    origin: int | None
    total: Any


class _Stretch(NamedTuple):
    """For the root: the total from one token's `origin` up to the next `centre`."""

    centre: int
    origin: int | None
    total: Any


def path_index(tree: Tree, step: Step | None) -> Protocol[int | None]:
    """Number the nodes of each path, from 0.

    Parameters
    ----------
    tree : Tree
        A BFS tree.
    step : Step or None
        This node's neighbours on its path, or None if it is on none.

    Returns
    -------
    int or None
        This node's place. It is None off the paths and on a closed loop.
    """
    count = yield from path_prefix(tree, step, 1, operator.add)
    return None if count is None else int(count) - 1


def path_suffix(tree: Tree, step: Step | None, value: Any, op: Operator) -> Protocol[Any]:
    """Combine the values from this node to its path's last node, in the path's order.

    Parameters
    ----------
    tree : Tree
        A BFS tree.
    step : Step or None
        This node's neighbours on its path, or None if it is on none.
    value : object
        This node's value, of any length, or None if it has none.
    op : callable
        An associative function of two values.

    Returns
    -------
    object
        The total. It is None off the paths and on a closed loop.
    """
    backwards = None if step is None else Step(step.successor, step.predecessor)
    return path_prefix(tree, backwards, value, lambda later, earlier: op(earlier, later))


def path_prefix(tree: Tree, step: Step | None, value: Any, op: Operator) -> Protocol[Any]:
    """Combine the values from a path's first node to this one, on all paths at once.

    It takes O(√n log n + D) rounds with high probability, if the totals fit a message.

    Parameters
    ----------
    tree : Tree
        A BFS tree.
    step : Step or None
        This node's neighbours on its path, or None if it is on none.
    value : object
        This node's value, of any length, or None if it has none.
    op : callable
        An associative function of two values. It need not be commutative.

    Returns
    -------
    object
        The total. It is None off the paths and on a closed loop.

    Examples
    --------
    >>> import congest, networkx as nx, operator
    >>> from congest.primitives import bfs_tree
    >>> def spell(node):
    ...     tree = yield from bfs_tree(node)
    ...     step = [Step(None, 1), Step(0, 2), Step(1, None)][node.id]
    ...     return (yield from path_prefix(tree, step, "abc"[node.id], operator.add))
    >>> congest.run(spell, nx.path_graph(3)).outputs
    {0: 'a', 1: 'ab', 2: 'abc'}
    """
    node = tree.node
    begin(node)
    queues = Queues(node, node.bandwidth)
    token = _Token(None, None)
    for_root: list[Any] = []
    if step is not None:
        token = yield from _pass_token(tree, queues, step, value, op, for_root)
    stretches, _, longest = yield from upcast(tree, queues, for_root)
    ((any_centre, words),), _ = yield from stream_down(tree, [(bool(stretches), longest)])
    node.count("sa_rounds", words * path_price(tree))
    if not any_centre:
        return token.total
    missed_by = _missed_totals(stretches, op) if tree.is_root else {}
    missed, _ = yield from finish(tree, _complete(tree, step, token, missed_by), lambda _: ())
    return None if missed is None else combine(op, missed[0], token.total)


def path_price(tree: Tree) -> int:
    """Return the SA rounds that one word's path aggregation is tallied at: ⌈log₂ n⌉."""
    return max(1, (tree.size - 1).bit_length())


def _pass_token(
    tree: Tree, queues: Queues, step: Step, value: Any, op: Operator, for_root: list[Any]
) -> Protocol[_Token]:
    """Add this node's value to the token and pass it on, or start one as a centre.

    A centre's stretch joins `for_root`, and so does early mail of the upcast that follows.
    """
    node = tree.node

    def incoming(until: int | None) -> Protocol[_Token | None]:
        token = None
        while token is None and (until is None or node.round < until):
            for _, arrived in queues.advance((yield queues.wait(until))):
                if type(arrived) is _Token:
                    token = arrived
                else:
                    for_root.append(arrived)
        return token

    before: _Token | None = _Token(None, None)
    if step.predecessor is not None:
        # One node in √n is soon ready to be a centre, and twice as many every 2√n rounds.
        root_n = math.isqrt(tree.size)
        delay = 2 * root_n * int(math.log2(1 + node.rng.random() * root_n))
        before = yield from incoming(node.round + 2 * tree.height + root_n + delay)
    if before is None:
        token = _Token(tree.index, value)
    else:
        token = _Token(before.origin, combine(op, before.total, value))
    if step.successor is not None:
        queues.send(step.successor, token)
    if before is None and (late := (yield from incoming(None))):
        for_root.append(_Stretch(tree.index, late.origin, late.total))
    return token


def _missed_totals(stretches: list[_Stretch], op: Operator) -> dict[int, tuple[Any]]:
    """Return (the total before it,) for each centre. Those on closed loops are left out."""
    starting_at = {stretch.origin: stretch for stretch in stretches}
    missed = {}
    for first in stretches:
        if first.origin is not None:
            continue
        stretch: _Stretch | None = first
        total = None
        while stretch is not None:
            total = combine(op, total, stretch.total)
            missed[stretch.centre] = (total,)
            stretch = starting_at.get(stretch.centre)
    return missed


def _complete(
    tree: Tree, step: Step | None, token: _Token, missed_by: dict[int, tuple[Any]]
) -> Protocol[tuple[Any] | None]:
    """Pass (the total that this node's token missed,) on from the centres; None on a loop."""
    links = Links(tree.node)
    missed: tuple[Any] | None = yield from downcast(tree, links, missed_by)
    if step is not None and token.origin is None:
        missed = (None,)
    elif step is not None:
        if token.origin != tree.index and step.predecessor is not None:
            missed = yield from links.receive(step.predecessor)
        if step.successor is not None:
            links.send(step.successor, missed)
    yield from links.flush()
    return missed
