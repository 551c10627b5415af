"""Finding the bridges of a set of paths (thesis, section 4.1), in O(k) SA rounds.

Before: each path node knows its place.
After: the leader of each bridge holds the bridge's hop, and each path node the hops of its chords.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from algorithms.separator import showing
from algorithms.separator.paths.flow import Flow, Place
from algorithms.separator.paths.hops import TERMINALS, Contact, Hop, chord_hops
from congest import Protocol
from congest.primitives import Parts, aggregate_each, build_parts


class Bridges(NamedTuple):
    """One node's share of the bridges."""

    parts: Parts
    """The bridges, ready for aggregation."""
    beside: dict[int, Place]
    """The place of each neighbour that is on a path."""
    hops: list[Hop]
    """The hops that this node holds."""

    def neighbor_at(self, contact: Contact) -> int:
        """The neighbour on the path at a contact of this node."""
        wanted = Place(contact.path, contact.position)
        return next(neighbor for neighbor, place in self.beside.items() if place == wanted)


def find_bridges(flow: Flow) -> Protocol[Bridges]:
    """Build the bridges as parts, and sum up each bridge and chord as a hop."""
    tree, node = flow.tree, flow.tree.node
    with node.phase("bridges"):
        if flow.step is not None:
            node.broadcast(Place(flow.path, flow.position), to=flow.inner)
            showing.on_path(node, flow.path_neighbors(), flow.path, flow.position)
        beside = yield None

        in_same_bridge = None
        if flow.in_bridge:
            in_same_bridge = [v for v in flow.inner if v not in beside] if beside else flow.inner
            showing.role(node, showing.BRIDGE)
        parts = yield from build_parts(tree, in_same_bridge, method=flow.aggregation)
        hop = yield from sum_up_bridge(flow, parts, beside, leader_only=True)
    showing.bridges(tree, flow.k)
    if flow.step is not None:
        return Bridges(parts, beside, _own_chords(flow, beside))
    return Bridges(parts, beside, [] if hop is None else [hop])


def sum_up_bridge(
    flow: Flow, parts: Parts, beside: dict[int, Place], *, leader_only: bool
) -> Protocol[Hop | None]:
    """The hop of this node's bridge. None if it is in no bridge, or in one that touches nothing."""
    tree, width = flow.tree, flow.k + 1
    # One (position, node) for each path, and a last one for the terminals: TERMINALS is −1.
    first: list[Any] = [None] * width
    last: list[Any] = [None] * width
    if flow.in_bridge:
        for path, position in sorted(beside.values()):
            last[path] = (position, tree.index)
            first[path] = first[path] or last[path]
        if flow.source_neighbor is not None:
            first[TERMINALS] = (0, tree.index)
        if flow.target_neighbor is not None:
            last[TERMINALS] = (0, tree.index)

    totals = yield from aggregate_each(
        parts,
        first + last,
        [min] * width + [max] * width,
        bits=2 * tree.word,
        leader_only=leader_only,
    )
    if not any(totals):
        return None
    return Hop(_contacts(totals[:width]), _contacts(totals[width:]), parts.leads)


def _contacts(totals: list[Any]) -> tuple[Contact, ...]:
    paths = range(TERMINALS, len(totals) - 1)
    return tuple(Contact(path, *totals[path]) for path in paths if totals[path])


def _own_chords(flow: Flow, beside: dict[int, Place]) -> list[Hop]:
    return chord_hops(
        Contact(flow.path, flow.position, flow.tree.index),
        [beside[v] for v in flow.off_path() if v in beside],
        from_source=flow.source_neighbor is not None,
        to_target=flow.target_neighbor is not None,
    )
