"""Preparing disjoint connected subgraphs, the parts, for aggregation.

A part may be far deeper than the graph, so it is cut into fragments round O(√n) random centres.
Fragments are O(√n log n) deep with high probability, and the fragments of one part talk through
the BFS tree. A part without a centre is small, and forms one fragment. The build takes
O(√n log n + D) rounds, and chance affects only its cost.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NoReturn

from congest.node import Protocol
from congest.primitives.tree import Tree, begin, out_of_step

_SETTLED = True  # Passed down a part that has no centre, once its wave has come home.

Link = tuple[int, int, int]
"""Two adjacent fragments, and the index of a node of the first that sees the second."""


@dataclass(slots=True)
class Parts:
    """What one node knows of a division into parts. Build it once and aggregate many times.

    ``member`` says whether the node is in a part. ``leads`` is the size of its part at that
    part's one leader, and 0 at every other node.
    """

    tree: Tree = field(repr=False)
    member: bool
    leads: int = 0
    # This node's fragment, which is named by its centre's index.
    _fragment: int = field(default=-1, repr=False)
    _parent: int | None = field(default=None, repr=False)
    _children: list[int] = field(default_factory=list, repr=False)
    _depth: int = field(default=0, repr=False)
    _borders: dict[int, int] = field(default_factory=dict, repr=False)
    # Parts of several fragments are numbered. A centre knows its part's slot, and every node
    # the tree children that lead to centres of each slot.
    _slot: int | None = field(default=None, repr=False)
    _relays: dict[int, list[int]] = field(default_factory=dict, repr=False)
    # Known to all: the deepest fragment, and how many slots and links there are.
    _height: int = field(default=0, repr=False)
    _slots: int = field(default=0, repr=False)
    _link_count: int = field(default=0, repr=False)
    # At the root: a spanning forest of the fragments.
    _links: Iterable[Link] = field(default=(), repr=False)


def build_parts(tree: Tree, neighbors: Iterable[int] | None) -> Protocol[Parts]:
    """Prepare the parts that the nodes' chosen edges form, in Õ(√n + D) rounds.

    ``neighbors`` are this node's neighbours inside its part, or None if it is in no part. Both
    ends of an edge must agree.
    """
    node = tree.node
    begin(node)
    parts = Parts(tree, neighbors is not None, int(neighbors is not None))
    reports: list[tuple[int, ...]] = []
    if neighbors is not None and (inside := tuple(neighbors)):
        yield from _grow_fragment(parts, inside, reports)
    records = yield from _report(parts, reports)
    node.count("sa_rounds")
    yield from _assign_slots(parts, records)
    return parts


def _grow_fragment(
    parts: Parts, inside: tuple[int, ...], reports: list[tuple[int, ...]]
) -> Protocol[None]:
    """Join a wave and return its echo. Reports from the BFS tree that come early are kept.

    A node that no wave has reached starts one, the later the higher its random rank, so shallow
    parts see few. Waves of the lowest ranks, the centres', stop where they meet. Any other yields
    to every lower one. A wave is a positive number and its echo a negative one.
    """
    tree = parts.tree
    node, n = tree.node, tree.size
    root_n = math.isqrt(n)
    start, pace, last_centre = node.round, root_n / 4, 2 * root_n * n
    rank = int(node.rng.random() * n)
    wave, size, parent, children = rank * n + tree.index + 1, 1, None, parts._children
    alarm = start + 1 + int(pace * math.log2(rank + 1))
    silent: set[int] | None = None  # The neighbours yet to answer, once this node is in a wave.
    while True:
        inbox = yield node.wait(alarm if silent is None else None)
        joined = False
        if silent is None or wave > last_centre:
            for sender, message in inbox.items():
                if type(message) is int and 0 < message < wave:
                    wave, parent, joined = message, sender, True
            if silent is None and parent is None:
                joined = node.round >= alarm
        if joined:
            silent, size = set(inside), 1
            children.clear()
            for neighbor in inside:
                if neighbor != parent:
                    node.send(neighbor, wave)
            parts._depth = node.round - start - 1 - int(pace * math.log2((wave - 1) // n + 1))
        waiting, settled = bool(silent), False
        for sender, message in inbox.items():
            if type(message) is tuple:
                reports.append(message)
                continue
            if message is _SETTLED:
                settled = True
                continue
            if message < 0:
                echoed, below = divmod(-message, n)
                if echoed != wave:
                    continue
                size += below
                children.append(sender)
            elif message != wave:
                if message > last_centre or silent is None:
                    continue
                parts._borders.setdefault((message - 1) % n, sender)
            if not silent or sender not in silent:
                _one_sided(sender)
            silent.remove(sender)
        if waiting and not silent:
            if parent is not None:
                node.send(parent, -(wave * n + size))
            if wave <= last_centre:
                break
            settled = parent is None
        if settled:
            for child in children:
                node.send(child, _SETTLED)
            break
    parts._parent, parts._fragment = parent, (wave - 1) % n
    parts.leads = size if parent is None else 0
    if parent is None and wave <= last_centre:
        reports.append((tree.index, size))
    for other in parts._borders:
        if parts._fragment < other:
            reports.append((parts._fragment, other, tree.index))


def _report(parts: Parts, reports: list[tuple[int, ...]]) -> Protocol[list[tuple[int, ...]]]:
    """Send the root each centre's (fragment, size) and the links that close no cycle.

    A subtree's last report is (its greatest depth in a fragment,). Returns the root's records.
    """
    tree = parts.tree
    node, parent, unfinished = tree.node, tree.parent, len(tree.children)
    height = parts._depth
    merged: dict[int, int] = {}
    queue: deque[tuple[int, ...]] = deque()
    free = node._sent_at != node.round
    arrived: Iterable[Any] = reports
    while True:
        for report in arrived:
            if type(report) is not tuple:
                _one_sided(None)
            if len(report) == 1:
                unfinished -= 1
                height = max(height, report[0])
            elif len(report) == 2 or _unite(merged, report[0], report[1]):
                queue.append(report)
        if parent is None:
            if free and not unfinished:
                break
        elif free and queue:
            node.send(parent, queue.popleft())
        elif free and not unfinished:
            node.send(parent, (height,))
            break
        busy = not unfinished or (queue and parent is not None)
        arrived, free = (yield None if busy else node.wait()).values(), True
    parts._height = height
    return list(queue)


def _assign_slots(parts: Parts, records: list[tuple[int, ...]]) -> Protocol[None]:
    """The root tells the centres of divided parts their slot, and then everyone the totals."""
    tree = parts.tree
    node, parent, base = tree.node, tree.parent, tree.size + 1
    orders = iter(_plan(parts, records) if parent is None else ())
    while True:
        if parent is None:
            order = next(orders)
        else:
            inbox = yield node.wait()
            if len(inbox) > 1 or parent not in inbox:
                _one_sided(min(inbox.keys() - {parent}))
            order = inbox[parent]
        if type(order) is int:
            break
        centre, slot, size = order
        below = parts._relays.setdefault(slot, [])
        if centre == tree.index:
            parts._slot, parts.leads = slot, size
        else:
            child = tree._toward(centre)
            node.send(child, order)
            if child not in below:
                below.append(child)
            if parent is None:
                yield None
    for child in tree.children:
        node.send(child, order)
    counts, parts._height = divmod(order, base)
    parts._link_count, parts._slots = divmod(counts, base)
    left = tree.height - tree.depth
    if left and (inbox := (yield node.wait(node.round + left))):
        out_of_step(node, inbox)


def _plan(parts: Parts, records: list[tuple[int, ...]]) -> list[Any]:
    """(centre, slot, the part's size at its leader) for each centre, then the packed totals."""
    sizes = {record[0]: record[1] for record in records if len(record) == 2}
    parts._links = links = [(r[0], r[1], r[2]) for r in records if len(r) == 3]
    merged: dict[int, int] = {}
    for first, second, _ in links:
        _unite(merged, first, second)
    groups: dict[int, list[int]] = {}
    for centre in sizes:
        groups.setdefault(_find(merged, centre), []).append(centre)
    divided = [centres for centres in groups.values() if len(centres) > 1]
    orders: list[Any] = [
        (centre, slot, sum(map(sizes.__getitem__, centres)) if centre == centres[0] else 0)
        for slot, centres in enumerate(divided)
        for centre in centres
    ]
    base = parts.tree.size + 1
    return [*orders, (len(links) * base + len(divided)) * base + parts._height]


def _find(merged: dict[int, int], fragment: int) -> int:
    while fragment in merged:
        above = merged[fragment]
        merged[fragment] = fragment = merged.get(above, above)
    return fragment


def _unite(merged: dict[int, int], first: int, second: int) -> bool:
    first, second = _find(merged, first), _find(merged, second)
    if first != second:
        merged[first] = second
    return first != second


def _one_sided(sender: int | None) -> NoReturn:
    who = "a neighbour" if sender is None else f"node {sender}"
    raise ValueError(
        f"{who} counts this node in its part, but this node does not count it; "
        "both ends of an edge must agree, and call build_parts in the same round"
    )
