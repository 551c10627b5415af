"""Moving values up and down the BFS tree. With height h, w messages take O(h + w) rounds."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from congest.node import Protocol
from congest.primitives.barriers import in_step
from congest.primitives.links import Links, Operator, pass_up
from congest.primitives.pieces import Piece, join, split
from congest.primitives.timetable import (
    fold,
    merger,
    operators,
    pack,
    per_message,
    single_merger,
    unpack,
)
from congest.primitives.tree import Tree, begin, out_of_step


def broadcast(tree: Tree, value: Any = None) -> Protocol[Any]:
    """Give every node the root's value, of any length. Other nodes may come early and wait."""
    if tree.parent is None:
        begin(tree.node)
    return _stream_down(tree, [value])


def convergecast(tree: Tree, value: Any, op: Operator, *, bits: int | None = None) -> Protocol[Any]:
    """Combine all nodes' values by a commutative, associative ``op``; every node gets the total.

    None is no value, and the total of none. Values may have any length. ``bits`` promises that
    no value or partial total is longer; if that fits a message, nodes without a value stay silent.
    """
    node = tree.node
    start = begin(node)
    if not per_message(node, 1, bits):
        return (yield from _convergecast_any(tree, [value], [op]))[0]
    node.count("sa_rounds")
    turn, end, inbox = start + tree.height, start + 2 * tree.height, None
    if value is None and end > start and not (inbox := (yield node.wait(end))):
        return None
    totals = yield from fold(
        node, tree.parent, tree.children, {} if value is None else {0: value},
        single_merger(op), turn - tree.depth, turn + tree.depth, end, None, inbox,
    )  # fmt: skip
    return totals.get(0)


def convergecast_each(
    tree: Tree, values: Sequence[Any], op: Operator | Sequence[Operator], *, bits: int | None = None
) -> Protocol[list[Any]]:
    """``convergecast`` for each place of equally long lists, pipelined.

    ``op`` is one operator, or one per place. With ``bits``, several values share a message.
    """
    node, width = tree.node, len(values)
    start = begin(node)
    group = per_message(node, width, bits)
    if not group:
        return (yield from _convergecast_any(tree, values, operators(op, width))) if width else []
    node.count("sa_rounds", width)
    turn = start + tree.height
    totals = yield from fold(
        node, tree.parent, tree.children, pack(values, group), merger(op, group, width),
        turn - tree.depth, turn + tree.depth, turn + tree.height + (width - 1) // group,
    )  # fmt: skip
    return unpack(totals, group, width)


def _convergecast_any(
    tree: Tree, values: Sequence[Any], ops: Sequence[Operator]
) -> Protocol[list[Any]]:
    links = Links(tree.node)
    totals = yield from pass_up(links, tree.parent, tree.children, values, ops)
    yield from links.flush()
    sent = sum(len(split(total, tree.node.bandwidth)) for total in totals)
    yield from _stream_down(tree, totals, sent)
    return totals


def _stream_down(tree: Tree, values: list[Any], risen: int = 0) -> Protocol[Any]:
    """Replace the values by the root's, and return the first. No message waits on its way.

    The tally is the number of messages that came down or had ``risen`` from here, if more did.
    """
    node, parent, children = tree.node, tree.parent, tree.children
    if parent is None:
        messages = [message for value in values for message in split(value, node.bandwidth)]
        words = len(messages)
        for number, message in enumerate(messages if tree.height else ()):
            if number:
                yield None
            node.broadcast(message, to=children)
    else:
        place = words = 0
        pieces: list[Piece] = []
        while place < len(values):
            inbox = yield node.wait()
            if len(inbox) > 1 or parent not in inbox:
                out_of_step(node, {s: m for s, m in inbox.items() if s != parent})
            message, words = inbox[parent], words + 1
            for child in children:
                node.send(child, message)
            if type(message) is Piece:
                pieces.append(message)
                if not message.last:
                    continue
                message, pieces = join(pieces), []
            values[place] = message
            place += 1
    node.count("sa_rounds", max(words, risen))
    left = tree.height - tree.depth
    if left and (inbox := (yield node.wait(node.round + left))):
        out_of_step(node, inbox)
    return values[0]


def gather(tree: Tree, items: Iterable[Any]) -> Protocol[list[Any]]:
    """Bring all nodes' items to the root, in order of index. The other nodes get an empty list."""
    begin(tree.node)
    links = Links(tree.node)
    gathered = yield from send_up(tree, links, items)
    yield from _stream_down(tree, [None])
    return gathered


def scatter(tree: Tree, items: Mapping[int, Any] | None = None) -> Protocol[Any]:
    """Deliver the root's items, keyed by ``index``. A node gets its own, or None."""
    links = Links(tree.node)
    return in_step(tree, links, send_down(tree, links, items or {}), 1)


def send_up(tree: Tree, links: Links, items: Iterable[Any]) -> Protocol[list[Any]]:
    """Pipeline the items to the root. A subtree ends with the length of its longest value."""
    parent = tree.parent
    kept: list[Any] = []

    def forward(parcel: tuple[Any]) -> None:
        if parent is None:
            kept.append(parcel[0])
        else:
            links.send(parent, parcel)

    for item in items:
        forward((item,))
    for child in tree.children:
        while type(parcel := (yield from links.receive(child))) is tuple:
            forward(parcel)
        links.longest = max(links.longest, parcel)
    if parent is not None:
        links.send(parent, links.longest)
    yield from links.flush()
    return kept


def send_down(tree: Tree, links: Links, items: Mapping[int, Any]) -> Protocol[Any]:
    """Pipeline the root's items to the nodes with those indices. None ends the stream."""
    own = None
    parcels = iter(items.items())
    while True:
        parcel = next(parcels, None) if tree.parent is None else (
            yield from links.receive(tree.parent)
        )  # fmt: skip
        if parcel is None:
            break
        if parcel[0] == tree.index:
            own = parcel[1]
        else:
            links.send(tree._toward(parcel[0]), parcel)
    for child in tree.children:
        links.send(child, None)
    return own


def prefix_sum(tree: Tree, value: Any) -> Protocol[Any]:
    """The sum of the numbers at all nodes with a smaller ``index``."""
    links = Links(tree.node)

    def work() -> Protocol[Any]:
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
        return before

    return in_step(tree, links, work(), 1)


def sample(tree: Tree, eligible: bool = True) -> Protocol[int | None]:
    """The ID of one eligible node, drawn exactly uniformly; None if there is none."""
    node = tree.node

    def either(a: tuple[int, int], b: tuple[int, int]) -> tuple[int, int]:
        count = a[0] + b[0]
        return count, (a if node.rng.randrange(count) < a[0] else b)[1]

    own = (1, node.id) if eligible else None
    drawn = yield from convergecast(tree, own, either, bits=tree.word + node.id_bits)
    return None if drawn is None else int(drawn[1])


def exchange(
    tree: Tree, values: Mapping[int, Any], *, bits: int | None = None
) -> Protocol[dict[int, Any]]:
    """Send values of any length, keyed by neighbour, and return those that the neighbours sent.

    One round if ``bits`` promises that they fit. Otherwise the nodes first agree on the longest.
    """
    node = tree.node
    begin(node)
    if per_message(node, 1, bits):
        for neighbor, value in values.items():
            node.send(neighbor, value)
        return (yield None)
    longest = max((len(split(value, node.bandwidth)) for value in values.values()), default=0)
    rounds = yield from convergecast(tree, longest, max)
    links, end = Links(node), node.round + rounds
    for neighbor, value in values.items():
        links.send(neighbor, value)
    received = {}
    for neighbor in node.neighbors:
        if (yield from links.arrives(neighbor, until=end)):
            received[neighbor] = yield from links.receive(neighbor)
    yield from links.arrives(node.id, until=end)  # Nothing does; this keeps the queues moving.
    return received
