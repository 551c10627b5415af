"""Augmenting along a path of any number of hops, in Õ(poly k) SA rounds.

The segments' phases are undone from the last to the first, giving every reachable gap a label
that is greater than that of some gap it can be reached from. Pointers to smaller labels then form
a tree in the residual graph, and the chain from the targets to its root is the augmenting path.

Before: the segments are merged, and show that there is an augmenting path.
After: every node knows its step on the k + 1 paths, and the first node of each its number.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from algorithms.separator.paths.bridges import Bridges, sum_up_bridge
from algorithms.separator.paths.flow import Flow
from algorithms.separator.paths.hops import TERMINALS
from algorithms.separator.paths.segments.chain import Half, Pointer, mark_chain
from algorithms.separator.paths.segments.merging import Gaps, Partition
from congest import Protocol
from congest.primitives import Step, aggregate, convergecast, route

Label = tuple[int, ...]


class Offer(NamedTuple):
    """A label with which a node can be entered, from a neighbour or (None) from the sources."""

    label: Label
    neighbor: int | None


class Crossing(NamedTuple):
    """One node's share of the ways through its bridge."""

    pointers: dict[Half, Pointer | None]
    label: Label | None
    """The least label with which the bridge is entered."""
    exits: list[int]
    """The path nodes at which the bridge comes out from this node."""
    to_targets: bool
    """Whether it comes out at the targets from this node."""


def augment_by_labels(flow: Flow, bridges: Bridges, partitions: list[Partition]) -> Protocol[None]:
    """Rewire the steps along an augmenting path, which must exist."""
    tree = flow.tree
    with tree.node.phase("trace back"):
        gaps, label, zero = yield from _label_gaps(flow, bridges, partitions)
        pointers, finish = yield from _point_back(gaps, label, zero)
        own = None if finish is None else (finish, tree.index)
        _, last = yield from convergecast(tree, own, min, bits=gaps.bits + tree.word)
        marked = yield from mark_chain(tree, pointers, Half.OUT if last == tree.index else None)

    if not marked:
        return
    # The chain runs against the augmenting path: it comes from the successor, and points onwards
    # to the predecessor.
    predecessor, successor = flow.step or (None, None)
    if Half.OUT in marked:
        successor = marked[Half.OUT]
    half = Half.OUT if flow.step is None else Half.IN
    if half in marked:
        pointer = pointers[half]
        predecessor = None if pointer is None else pointer.neighbor
        if pointer is None:
            flow.path = flow.k
    if predecessor == tree.node.id:  # The augmenting path runs back through this node.
        flow.leave_path()
    else:
        flow.step = Step(predecessor, successor)


def _label_gaps(
    flow: Flow, bridges: Bridges, partitions: list[Partition]
) -> Protocol[tuple[Gaps, Label | None, Label]]:
    """The label of the gap before this node, and the sources' label, which is less than any.

    A label's last word counts hops. Each finer partition appends (position, 0).
    """
    label: Any = None
    for level, partition in enumerate(reversed(partitions)):
        zero = (0,) * (2 * level + 1)
        gaps = Gaps(flow, bridges, partition, True, min, len(zero) * flow.tree.word)
        if level:
            label = yield from gaps.spread(label and (*label, flow.position, 0))
        for _ in range(flow.k):
            offer = yield from gaps.hop(label, None if flow.source_neighbor is None else zero)
            one_hop_more = offer and (*offer[:-1], offer[-1] + 1)
            label = yield from gaps.spread(gaps.total([label, one_hop_more]))
    return gaps, label, zero


def _point_back(
    gaps: Gaps, label: Label | None, zero: Label
) -> Protocol[tuple[dict[Half, Pointer | None], Label | None]]:
    """The node's pointers (None leads to the sources), and its label if it may end the path."""
    flow, tree = gaps.flow, gaps.flow.tree
    leaving = yield from gaps.behind(label)
    offers = yield from gaps.tell(flow.off_path(), leaving)
    entry = _least(offers) if flow.source_neighbor is None else Offer(zero, None)
    crossing = yield from _cross_bridge(gaps, entry)
    offers |= yield from gaps.tell(crossing.exits, crossing.label)
    if flow.step is None:
        return crossing.pointers, crossing.label if crossing.to_targets else None

    pointers: dict[Half, Pointer | None] = {}
    if leaving is not None:
        assert flow.step.successor is not None
        pointers[Half.OUT] = Pointer(flow.step.successor, Half.IN)
    if label is not None and flow.source_neighbor is not None:
        pointers[Half.IN] = None
    elif label is not None:
        # Point over a hop if one brings a smaller label, and otherwise on along the path.
        best = _least(offers)
        over_hop = best is not None and best.label < label
        pointers[Half.IN] = _pointer_to(best) if over_hop else Pointer(tree.node.id, Half.OUT)
    return pointers, None if flow.target_neighbor is None else leaving


def _least(offers: dict[int, Label]) -> Offer | None:
    return min((Offer(label, neighbor) for neighbor, label in offers.items()), default=None)


def _pointer_to(offer: Offer | None) -> Pointer | None:
    return None if offer is None or offer.neighbor is None else Pointer(offer.neighbor, Half.OUT)


def _cross_bridge(gaps: Gaps, entry: Offer | None) -> Protocol[Crossing]:
    """Point from a bridge's k + 1 exits to its least-labelled entry."""
    flow, bridges, tree = gaps.flow, gaps.bridges, gaps.flow.tree
    own = None if entry is None else (entry.label, tree.index)
    least = yield from aggregate(bridges.parts, own, min, bits=gaps.bits + tree.word)
    hop = yield from sum_up_bridge(flow, bridges.parts, bridges.beside, leader_only=False)
    contacts = {exit.path: exit for exit in hop.exits} if hop and least else {}
    enters = least is not None and least == own
    pointers: dict[Half, Pointer | None] = {}
    exits, to_targets = [], False
    # All routes in a bridge follow one spanning tree, so those to the same entry agree.
    for path in range(TERMINALS, flow.k):
        exit = contacts.get(path)
        leaves = exit is not None and exit.via == tree.index
        step = yield from route(bridges.parts, source=leaves, target=exit is not None and enters)
        if step is not None and step.successor is not None:
            pointers[Half.OUT] = Pointer(step.successor, Half.OUT)
        if leaves and path == TERMINALS:
            to_targets = True
        elif leaves:
            exits.append(bridges.neighbor_at(contacts[path]))
    if enters:
        pointers[Half.OUT] = _pointer_to(entry)
    return Crossing(pointers, least and least[0], exits, to_targets)
