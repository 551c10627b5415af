"""The method for any graph: cut deep parts into fragments, which talk through the BFS tree.

Before: a node knows its neighbours in its part.
After: it knows its `Fragments`. O(√n log n + D) rounds, with high probability.

1. O(√n) random centres grow fragments, which are O(√n log n) deep. A part without a centre is
   small, and becomes one fragment.
2. The edges between fragments go up the BFS tree, and each node drops those that close a cycle.
3. The root now knows which fragments form a part. It numbers the parts that have several, and
   tells each centre that number, its *slot*.
"""

from __future__ import annotations

import functools
import math
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from congest.node import FOR_MAIL, Protocol
from congest.primitives.lockstep import has_sent, rest
from congest.primitives.parts.union_find import UnionFind
from congest.primitives.parts.waves import WAVE_TYPES, Branch, Timing, grow, one_sided
from congest.primitives.tree import Tree


class Link(NamedTuple):
    """Two adjacent fragments, and the index of a node of the `near` one that touches the other."""

    near: int
    far: int
    holder: int


class _Centre(NamedTuple):
    name: int
    size: int


class _Finished(NamedTuple):
    """A subtree's last report, with the greatest depth that its nodes have in their fragments."""

    height: int


class _Slot(NamedTuple):
    """For a centre: its part's slot, and the part's size if this centre is to lead it."""

    centre: int
    slot: int
    leads: int


class _Totals(NamedTuple):
    height: int
    slots: int
    links: int


MESSAGE_TYPES = frozenset({*WAVE_TYPES, Link, _Centre, _Finished, _Slot, _Totals})
MESSAGE_WORDS = 3
"""No message of the build has more fields, and none of them is longer than `tree.word`."""


@dataclass(slots=True)
class Fragments:
    """What one node knows of the fragments."""

    branch: Branch | None
    """This node's place in its fragment; None outside the parts."""
    height: int = 0
    """The greatest depth in any fragment."""
    slots: int = 0
    """How many parts have several fragments."""
    link_count: int = 0
    slot: int | None = None
    """At a centre of such a part, the part's slot."""
    leads: int = 0
    """At the leader of such a part, its size."""
    relays: dict[int, list[int]] = field(default_factory=dict)
    """For each slot with a centre here or below, the children in the BFS tree that lead to one."""
    links: Sequence[Link] = ()
    """At the root, a spanning forest of the fragments."""

    @property
    def size_led(self) -> int:
        """The size of this node's part if the node leads it, and otherwise 0."""
        if self.branch is None or self.branch.parent is not None:
            return 0
        return self.branch.size if self.slot is None else self.leads


def build_fragments(
    tree: Tree, inside: tuple[int, ...] | None, chance: float, branch: Branch | None
) -> Protocol[Fragments]:
    """Build the fragments. A node whose part has a spanning tree already gives its `branch`."""
    reports: list[Any] = []
    if branch is None and inside:
        branch = yield from grow(tree, inside, int(chance * tree.size), _timing(tree.size), reports)
    elif branch is None and inside is not None:
        branch = Branch(tree.index)
    if branch is not None and branch.has_centre:
        if branch.parent is None:
            reports.append(_Centre(branch.name, branch.size))
        reports += [
            Link(branch.name, far, tree.index) for far in branch.borders if branch.name < far
        ]
    height, records = yield from _report(tree, reports, branch.depth if branch else 0)
    fragments = Fragments(branch)
    orders = _plan(fragments, records, height) if tree.parent is None else []
    yield from _assign_slots(tree, fragments, orders)
    return fragments


@functools.lru_cache(maxsize=8)  # It is the same at all nodes.
def _timing(n: int) -> Timing:
    """The number of centres that may start a wave doubles every √n / 4 rounds.

    The other waves matter only in small parts, so after the centres the pace is much quicker.
    """
    root_n = math.isqrt(n)
    centres, slow = 2 * root_n, root_n / 4
    quick = min(slow, 3)

    def delay(rank: int) -> int:
        doublings = math.log2(rank + 1)
        among_centres = min(doublings, math.log2(centres))
        return 1 + int(slow * among_centres + quick * (doublings - among_centres))

    return Timing(delay, centres)


def _report(tree: Tree, reports: list[Any], height: int) -> Protocol[tuple[int, list[Any]]]:
    """Send the root the centres and the links that close no cycle. Return what it has then."""
    node, parent, unfinished = tree.node, tree.parent, len(tree.children)
    joined: UnionFind[int] = UnionFind()
    queue: deque[_Centre | Link] = deque()
    may_send = not has_sent(node)  # The last message of a wave may be on the edge to the parent.
    arrived: Any = reports
    while True:
        for report in arrived:
            if type(report) is _Finished:
                unfinished -= 1
                height = max(height, report.height)
            elif type(report) is Link:
                if joined.unite(report.near, report.far):
                    queue.append(report)
            elif type(report) is _Centre:
                queue.append(report)
            else:
                one_sided()
        forwarding = parent is not None and bool(queue)
        if may_send and parent is not None and queue:
            node.send(parent, queue.popleft())
            forwarding = bool(queue)
        elif may_send and not unfinished:
            if parent is not None:
                node.send(parent, _Finished(height))
            return height, list(queue)
        arrived = (yield None if forwarding or not unfinished else FOR_MAIL).values()
        may_send = True


def _plan(fragments: Fragments, records: list[Any], height: int) -> list[Any]:
    """At the root: a `_Slot` for each centre of a divided part, and then the totals."""
    fragments.links = [record for record in records if type(record) is Link]
    joined: UnionFind[int] = UnionFind()
    for link in fragments.links:
        joined.unite(link.near, link.far)
    by_part: defaultdict[int, list[_Centre]] = defaultdict(list)
    for record in records:
        if type(record) is _Centre:
            by_part[joined.find(record.name)].append(record)
    divided = [centres for centres in by_part.values() if len(centres) > 1]
    orders: list[Any] = []
    for slot, (leader, *others) in enumerate(divided):
        size = leader.size + sum(centre.size for centre in others)
        orders.append(_Slot(leader.name, slot, size))
        orders += [_Slot(centre.name, slot, 0) for centre in others]
    return [*orders, _Totals(height, len(divided), len(fragments.links))]


def _assign_slots(tree: Tree, fragments: Fragments, orders: list[Any]) -> Protocol[None]:
    """Pipeline the root's orders down. The nodes on a slot's way become its relays."""
    node, parent = tree.node, tree.parent
    at_root = iter(orders)
    while True:
        if parent is None:
            order = next(at_root)
        else:
            inbox = yield FOR_MAIL
            order = inbox.get(parent)
            if len(inbox) > 1 or type(order) not in (_Slot, _Totals):
                one_sided()
        if type(order) is _Totals:
            break
        below = fragments.relays.setdefault(order.slot, [])
        if order.centre == tree.index:
            fragments.slot, fragments.leads = order.slot, order.leads
        else:
            child = tree._toward(order.centre)
            node.send(child, order)
            if child not in below:
                below.append(child)
            if parent is None:
                yield None
    node.broadcast(order, tree.children)
    fragments.height, fragments.slots, fragments.link_count = order
    yield from rest(node, node.round + tree.height - tree.depth)
