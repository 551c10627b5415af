"""Convergecast and broadcast by the clock, for values known to fit in a message.

Every node knows its depth and a bound on the height, so it knows in which round to send. The
round also tells which message of a pipeline is arriving. A subtree with nothing to say can
therefore stay silent and asleep.

A list of values travels as chunks: tuples of as many values as fit in a message.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from congest.node import Inbox, Node, Protocol
from congest.primitives.links import Operator
from congest.primitives.lockstep import out_of_step
from congest.primitives.tree import Tree

Chunks = dict[int, Any]
"""Chunks by their place in a pipeline. One that is missing holds no value."""

Merge = Callable[[Any, Any, int], Any]
"""Combines two chunks, given their place."""


def fold_one(
    node: Node,
    parent: int | None,
    children: Sequence[int],
    value: Any,
    op: Operator,
    up: int,
    down: int,
    stop: int,
) -> Protocol[Any]:
    """Combine one value per node of a tree. In round `stop`, return the total.

    The subtree's total leaves for the parent in round `up`, and the root's total passes on to the
    children in round `down`.
    """
    due = down if parent is None else up
    total = None
    now = node.round
    while True:
        if now == due and value is not None:
            if parent is None:
                total = value
                node.broadcast(total, children)
            else:
                node.send(parent, value)
            value = None
        if now >= stop:
            return total
        inbox = yield node.wait(stop if value is None else due)
        now = node.round
        for sender, message in inbox.items():
            if sender == parent and now == down:
                total = message
                if children:
                    node.broadcast(total, children)
            elif sender != parent and now == up:
                value = message if value is None else op(value, message)
            else:
                out_of_step({sender: message})


def fold_on_tree(tree: Tree, value: Any, op: Operator) -> Protocol[Any]:
    """Run `fold_one` on the BFS tree, in 2h rounds."""
    turn = tree.node.round + tree.height
    up, down = turn - tree.depth, turn + tree.depth
    return fold_one(tree.node, tree.parent, tree.children, value, op, up, down, turn + tree.height)


def fold(
    node: Node,
    parent: int | None,
    children: Sequence[int],
    held: Chunks,
    merge: Merge,
    up: int,
    down: int,
    stop: int,
    routes: Mapping[int, Sequence[int]] | None = None,
) -> Protocol[Chunks]:
    """Pipeline `fold_one` for many chunks. In round `stop`, return the totals that came down.

    Chunk j leaves `held` for the parent in round `up + j`, merged with the children's. Its total
    passes on in round `down + j`, to `routes[j]` if given and otherwise to all children.
    """
    totals: Chunks = {}
    inbox: Inbox = {}
    due = down if parent is None else up
    while True:
        now, alarm = node.round, stop
        for sender, chunk in inbox.items():
            if sender == parent and now >= down:
                totals[now - down] = chunk
                node.broadcast(chunk, children if routes is None else routes[now - down])
            elif sender != parent and now >= up:
                place = now - up
                held[place] = merge(held[place], chunk, place) if place in held else chunk
            else:
                out_of_step({sender: chunk})
        if held:
            place = now - due
            if place in held:
                if parent is None:
                    totals[place] = chunk = held.pop(place)
                    node.broadcast(chunk, children if routes is None else routes[place])
                else:
                    node.send(parent, held.pop(place))
            if held:
                alarm = min(due + min(held), stop)
        if now >= stop:
            return totals
        inbox = yield node.wait(alarm)


def per_message(node: Node, width: int, bits: int | None) -> int:
    """Return how many of `width` values share a message; 0 unless one is known to fit."""
    if bits is None:
        return 0
    if bits < 1:
        raise ValueError(f"bits is {bits}; a value has at least one bit")
    return width if width * bits <= node.bandwidth else int(node.bandwidth) // bits


def chunk_count(width: int, group: int) -> int:
    """Return how many chunks of `group` values a list of `width` values fills."""
    return (width + group - 1) // group


def operators(op: Operator | Sequence[Operator], width: int) -> Sequence[Operator]:
    """Return one operator for each place of a list."""
    if callable(op):
        return [op] * width
    if len(op) != width:
        raise ValueError(f"there are {len(op)} operators for {width} values")
    return op


def pack(values: Sequence[Any], group: int) -> Chunks:
    """Cut a list into chunks, and leave out those with no value."""
    if values.count(None) == len(values):
        return {}
    if len(values) <= group:
        return {0: tuple(values)}
    chunks = (tuple(values[start : start + group]) for start in range(0, len(values), group))
    return {place: chunk for place, chunk in enumerate(chunks) if chunk.count(None) < len(chunk)}


def unpack(chunks: Chunks, group: int, width: int) -> list[Any]:
    """Undo `pack`."""
    values = [None] * width
    for place, chunk in chunks.items():
        values[place * group : (place + 1) * group] = chunk
    return values


def merger(op: Operator | Sequence[Operator], group: int, width: int) -> Merge:
    """Return a function that merges chunks value by value. Places repeat after a whole list."""

    def merge(a: Any, b: Any, place: int) -> Any:
        first = place % chunk_count(width, group) * group
        triples = zip(operators(op, width)[first:], a, b, strict=False)
        # This is `combine`, written out because it runs for every value of every message.
        return tuple([y if x is None else x if y is None else f(x, y) for f, x, y in triples])

    return merge
