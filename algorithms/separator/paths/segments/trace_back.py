"""Augmenting along a path of any number of hops, in Õ(poly k) SA rounds.

The segments' phases are undone from the last to the first, giving every reachable gap a label
that is greater than that of some gap it can be reached from. Pointers to smaller labels then form
a tree in the residual graph, and the chain from the targets to its root is the augmenting path.

Before: the segments are merged, and show that there is an augmenting path.
After: every node knows its step on the k + 1 paths, and the first node of each its number.
"""

from __future__ import annotations

from typing import Any

from algorithms.separator.paths.bridges import Bridges, sum_up_bridge
from algorithms.separator.paths.flow import Flow
from algorithms.separator.paths.hops import TERMINALS
from algorithms.separator.paths.segments.chain import Half, Pointer, mark_chain
from algorithms.separator.paths.segments.merging import Gaps, Partition
from congest import Protocol
from congest.primitives import Step, aggregate, convergecast, route

Label = tuple[int, ...]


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
    best = min(((offer, v) for v, offer in offers.items()), default=None)
    entry = (zero, None) if flow.source_neighbor is not None else best
    pointers, bridge_label, exits, last = yield from _cross_bridge(gaps, entry)
    offers |= yield from gaps.tell(exits, bridge_label)
    if flow.step is None:
        return pointers, bridge_label if last else None

    if leaving is not None:
        assert flow.step.successor is not None
        pointers[Half.OUT] = Pointer(flow.step.successor, Half.IN)
    if label is not None:
        # Point over a hop if one brings a smaller label, and otherwise on along the path.
        offer, neighbor = min(((offer, v) for v, offer in offers.items()), default=(label, 0))
        pointer = Pointer(neighbor if offer < label else tree.node.id, Half.OUT)
        pointers[Half.IN] = pointer if flow.source_neighbor is None else None
    return pointers, None if flow.target_neighbor is None else leaving


def _cross_bridge(
    gaps: Gaps, entry: tuple[Label, int | None] | None
) -> Protocol[tuple[dict[Half, Pointer | None], Label | None, list[int], bool]]:
    """Point from a bridge's k + 1 exits to its least-labelled entry.

    Returns the pointers, the bridge's label, the path nodes at which it comes out from this node,
    and whether it comes out at the targets from here.
    """
    flow, bridges, tree = gaps.flow, gaps.bridges, gaps.flow.tree
    own = None if entry is None else (entry[0], tree.index)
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
    if enters and entry is not None:
        pointers[Half.OUT] = None if entry[1] is None else Pointer(entry[1], Half.OUT)
    return pointers, least and least[0], exits, to_targets
