"""Combining values up the BFS tree and spreading them down it.

With height h, values that fill w messages take O(h + w) rounds.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from congest.node import FOR_MAIL, Protocol
from congest.primitives.barriers import finish
from congest.primitives.links import Links, Operator, Queues, pass_up
from congest.primitives.lockstep import begin, out_of_step
from congest.primitives.pieces import Piece, join, split
from congest.primitives.timetable import (
    chunk_count,
    fold,
    fold_on_tree,
    merger,
    operators,
    pack,
    per_message,
    unpack,
)
from congest.primitives.tree import Tree


def broadcast(tree: Tree, value: Any = None) -> Protocol[Any]:
    """Give every node the root's value, in h + w − 1 rounds if it fills w messages.

    Nodes other than the root may call this early, and wait.

    Parameters
    ----------
    tree : Tree
        A BFS tree, of height h.
    value : object, optional
        At the root, a value of any length. Elsewhere it is ignored.

    Returns
    -------
    object
        The root's value.
    """
    if tree.parent is None:
        begin(tree.node)
    (value,), words = yield from stream_down(tree, [value])
    tree.node.count("sa_rounds", words)
    return value


def convergecast(tree: Tree, value: Any, op: Operator, *, bits: int | None = None) -> Protocol[Any]:
    """Combine all nodes' values and give every node the total, in 2h rounds if each fits.

    Parameters
    ----------
    tree : Tree
        A BFS tree, of height h.
    value : object
        This node's value, of any length, or None if it has none.
    op : callable
        A commutative and associative function of two values, such as `max`.
    bits : int, optional
        A promise, the same at all nodes, that no value or partial total is longer. If that fits a
        message, nodes without a value stay silent.

    Returns
    -------
    object
        The total, or None if no node had a value.

    Examples
    --------
    >>> import congest, networkx as nx
    >>> from congest.primitives import bfs_tree
    >>> def greatest_degree(node):
    ...     tree = yield from bfs_tree(node)
    ...     return (yield from convergecast(tree, len(node.neighbors), max))
    >>> congest.run(greatest_degree, nx.star_graph(3)).outputs
    {0: 3, 1: 3, 2: 3, 3: 3}
    """
    node = tree.node
    begin(node)
    if not per_message(node, 1, bits):
        return (yield from _convergecast_any(tree, [value], [op]))[0]
    node.count("sa_rounds")
    return (yield from fold_on_tree(tree, value, op))


def convergecast_each(
    tree: Tree, values: Sequence[Any], op: Operator | Sequence[Operator], *, bits: int | None = None
) -> Protocol[list[Any]]:
    """Run `convergecast` for each place of a list, pipelined: O(h + w) rounds for w messages.

    Parameters
    ----------
    tree : Tree
        A BFS tree, of height h.
    values : sequence
        This node's values. The lists of all nodes have the same length.
    op : callable or sequence of callables
        One operator, or one for each place.
    bits : int, optional
        As for `convergecast`. It also lets several values share a message.

    Returns
    -------
    list
        The total of each place.

    Raises
    ------
    ValueError
        If the operators are not as many as the values.
    """
    node, width = tree.node, len(values)
    start = begin(node)
    if not width:
        return []
    group = per_message(node, width, bits)
    if not group:
        return (yield from _convergecast_any(tree, values, operators(op, width)))
    node.count("sa_rounds", width)
    turn = start + tree.height
    totals = yield from fold(
        node, tree.parent, tree.children, pack(values, group), merger(op, group, width),
        turn - tree.depth, turn + tree.depth, turn + tree.height + chunk_count(width, group) - 1,
    )  # fmt: skip
    return unpack(totals, group, width)


def _convergecast_any(
    tree: Tree, values: Sequence[Any], ops: Sequence[Operator]
) -> Protocol[list[Any]]:
    """The same for values of any length: each node waits for its children, not for the clock."""
    node = tree.node
    links = Links(node)
    partial = yield from pass_up(links, tree.parent, tree.children, values, ops)
    yield from links.flush()
    words_up = len(partial)
    if links.longest > 1:
        words_up = sum(len(split(total, node.bandwidth)) for total in partial)
    totals, words_down = yield from stream_down(tree, partial)
    node.count("sa_rounds", max(words_up, words_down))
    return totals


def stream_down(tree: Tree, values: Sequence[Any]) -> Protocol[tuple[list[Any], int]]:
    """Return the root's values, and how many messages they filled. No message waits on its way.

    At the other nodes, `values` only says how many there are.
    """
    node, parent, children = tree.node, tree.parent, tree.children
    if parent is None:
        received = list(values)
        messages = [message for value in values for message in split(value, node.bandwidth)]
        words = len(messages)
        for number, message in enumerate(messages if tree.height else ()):
            if number:
                yield None
            node.broadcast(message, children)
    else:
        received, words = [], 0
        pieces: list[Piece] = []
        while len(received) < len(values):
            inbox = yield FOR_MAIL
            if len(inbox) > 1 or parent not in inbox:
                out_of_step({sender: inbox[sender] for sender in inbox if sender != parent})
            message = inbox[parent]
            words += 1
            if children:
                node.broadcast(message, children)
            if isinstance(message, Piece):
                pieces.append(message)
                if not message.last:
                    continue
                message, pieces = join(pieces), []
            received.append(message)
    left = tree.height - tree.depth
    if left and (inbox := (yield node.wait(node.round + left))):
        out_of_step(inbox)
    return received, words


def prefix_sum(tree: Tree, value: Any) -> Protocol[Any]:
    """Add up the numbers of all nodes with a smaller `tree.index`, in O(h) rounds.

    Parameters
    ----------
    tree : Tree
        A BFS tree, of height h.
    value : number
        This node's number.

    Returns
    -------
    number
        The sum, which leaves out this node's own number.
    """
    links = Links(tree.node)

    def scan() -> Protocol[Any]:
        below = []
        for child in tree.children:
            below.append((yield from links.receive(child)))
        before = 0
        if tree.parent is not None:
            links.send(tree.parent, value + sum(below))
            before = yield from links.receive(tree.parent)
        running = before + value
        for child, total in zip(tree.children, below, strict=True):
            links.send(child, running)
            running += total
        yield from links.flush()
        return before

    before, (words,) = yield from finish(tree, scan(), lambda _: (links.longest,))
    tree.node.count("sa_rounds", words)
    return before


def sample(tree: Tree, eligible: bool = True) -> Protocol[int | None]:
    """Draw one node uniformly at random, in 2h rounds.

    Parameters
    ----------
    tree : Tree
        A BFS tree, of height h.
    eligible : bool, default True
        Whether this node may be drawn.

    Returns
    -------
    int or None
        The ID of the node drawn, or None if none is eligible.
    """
    node = tree.node

    def either(a: tuple[int, int], b: tuple[int, int]) -> tuple[int, int]:
        """Of two (number of candidates, one drawn from them), keep each in proportion."""
        count = a[0] + b[0]
        return count, (a if node.rng.randrange(count) < a[0] else b)[1]

    own = (1, node.id) if eligible else None
    drawn = yield from convergecast(tree, own, either, bits=tree.word + node.id_bits)
    return None if drawn is None else int(drawn[1])


def exchange(
    tree: Tree, values: Mapping[int, Any], *, bits: int | None = None
) -> Protocol[dict[int, Any]]:
    """Send values of any length to some neighbours, and receive theirs.

    Parameters
    ----------
    tree : Tree
        A BFS tree, of height h.
    values : mapping
        The value for each neighbour that is to get one, by ID.
    bits : int, optional
        A promise that no value is longer. If that fits a message, the exchange takes one round.
        Otherwise the nodes first agree on the longest value, in 2h rounds.

    Returns
    -------
    dict
        The values that the neighbours sent, by sender.
    """
    node = tree.node
    begin(node)
    if per_message(node, 1, bits):
        for neighbor, value in values.items():
            node.send(neighbor, value)
        return (yield None)
    longest = max((len(split(value, node.bandwidth)) for value in values.values()), default=0)
    rounds = yield from convergecast(tree, longest, max)
    queues, end = Queues(node, node.bandwidth), node.round + rounds
    for neighbor, value in values.items():
        queues.send(neighbor, value)
    received = []
    while node.round < end:
        received += queues.advance((yield queues.wait(end)))
    return dict(sorted(received))
