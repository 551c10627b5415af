"""Subgraph aggregation: every part combines its nodes' values, all parts at once.

Values go up each fragment, across the BFS tree for the parts that have several fragments, and
down again: O(√n log n + w√n + D) rounds for w messages' worth, on every graph. The task is
Definition 4 of Mizutani's thesis (Nagoya Institute of Technology, 2018 academic year).
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from congest.node import Protocol
from congest.primitives.barriers import in_step
from congest.primitives.collectives import exchange
from congest.primitives.links import Links, Operator, pass_down, pass_up
from congest.primitives.parts.fragments import Parts, build_parts
from congest.primitives.timetable import (
    Chunks,
    fold,
    merger,
    operators,
    pack,
    per_message,
    single_merger,
    unpack,
)
from congest.primitives.tree import Tree, begin


class Component(NamedTuple):
    """A node's component: its leader's ID and its size (None and 0 outside), and all ``parts``."""

    leader: int | None
    size: int
    parts: Parts


def components(tree: Tree, label: Any, *, bits: int | None = None) -> Protocol[Component]:
    """The connected components of the nodes with equal labels; None leaves a node out.

    ``bits`` promises that no label is longer.
    """
    node = tree.node
    told = {} if label is None else dict.fromkeys(node.neighbors, label)
    heard = yield from exchange(tree, told, bits=bits)
    alike = [neighbor for neighbor, theirs in heard.items() if theirs == label]
    parts = yield from build_parts(tree, None if label is None else alike)
    found = yield from announce(parts, (node.id, parts.leads), bits=node.id_bits + tree.word)
    leader, size = found or (None, 0)
    return Component(leader, size, parts)


def aggregate(parts: Parts, value: Any, op: Operator, *, bits: int | None = None) -> Protocol[Any]:
    """Combine the values in each part by a commutative, associative ``op``, for all its nodes.

    None is no value; nodes outside the parts take part too, and get None. Values may have any
    length. ``bits`` promises that no value or partial total is longer, which saves messages.
    """
    return _combine(parts, [value], op, bits, rising=True, falling=True, single=True)


def aggregate_each(
    parts: Parts,
    values: Sequence[Any],
    op: Operator | Sequence[Operator],
    *,
    bits: int | None = None,
    leader_only: bool = False,
) -> Protocol[list[Any]]:
    """``aggregate`` for each place of equally long lists, pipelined.

    ``op`` is one operator, or one per place. With ``leader_only`` the other nodes get Nones.
    """
    return _combine(parts, values, op, bits, rising=True, falling=not leader_only, single=False)


def announce(parts: Parts, value: Any, *, bits: int | None = None) -> Protocol[Any]:
    """Give every node of a part its leader's value. The other nodes' values are ignored."""
    own = [value if parts.leads else None]
    return _combine(parts, own, max, bits, rising=False, falling=True, single=True)


def _combine(
    parts: Parts,
    values: Sequence[Any],
    op: Operator | Sequence[Operator],
    bits: int | None,
    *,
    rising: bool,
    falling: bool,
    single: bool,
) -> Protocol[Any]:
    tree, width = parts.tree, len(values)
    node, parent, children = tree.node, parts._parent, parts._children
    start = begin(node)
    if not parts.member:
        values = [None] * width
    group = per_message(node, width, bits)
    if not group:
        links = Links(node)
        work = _combine_any(parts, links, values, operators(op, width), rising, falling)
        results = yield from in_step(tree, links, work, width)
        return results[0] if single else results
    node.count("sa_rounds", width)

    count = -(-width // group)
    risen = start + (parts._height + count - 1 if rising else 0)
    crossed = risen + (2 * tree.height + parts._slots * count - 1 if parts._slots else 0)
    end = crossed + (parts._height + count - 1 if falling else 0)
    inbox, idle = None, values.count(None) == width and not parts._relays
    if idle and end > start and not (inbox := (yield node.wait(end))):
        return None if single else [None] * width
    if single:
        held, merge = {} if values[0] is None else {0: values[0]}, single_merger(op)
    else:
        held, merge = pack(values, group), merger(op, group, width)
    up = start + parts._height - parts._depth
    down = crossed + parts._depth if falling else end + 1
    if parts._relays:
        yield from fold(node, parent, children, held, merge, up, down, risen)
        first = (parts._slot or 0) * count
        own: Chunks = {} if parts._slot is None else {first + j: c for j, c in held.items()}
        routes = {
            slot * count + j: below for slot, below in parts._relays.items() for j in range(count)
        }
        turn = risen + tree.height
        across = yield from fold(
            node, tree.parent, (), own, merge, turn - tree.depth, turn + tree.depth, crossed, routes
        )
        if parts._slot is not None:
            held = {j: across[first + j] for j in range(count) if first + j in across}
    totals = yield from fold(node, parent, children, held, merge, up, down, end, None, inbox)
    if single:
        return totals.get(0)
    return unpack(held if parts.leads and not falling else totals, group, width)


def _combine_any(
    parts: Parts,
    links: Links,
    values: Sequence[Any],
    ops: Sequence[Operator],
    rising: bool,
    falling: bool,
) -> Protocol[list[Any]]:
    """The same for values of any length: each step waits for its input instead of the clock."""
    above, nothing = parts.tree.parent, [None] * len(values)
    if rising:
        values = yield from pass_up(links, parts._parent, parts._children, values, ops)
    totals = {}
    for slot, below in sorted(parts._relays.items()):
        own = values if slot == parts._slot else nothing
        totals[slot] = yield from pass_up(links, above, below, own, ops)
    for slot, below in sorted(parts._relays.items()):
        total = yield from pass_down(links, above, below, totals[slot])
        if slot == parts._slot:
            values = total
    if falling:
        return (yield from pass_down(links, parts._parent, parts._children, values))
    return list(values if parts.leads else nothing)
