"""Subgraph aggregation: every part combines its nodes' values, all parts at once.

The task is Definition 4 of Mizutani's thesis (Nagoya Institute of Technology, 2018 academic year).
The values travel over whatever `build_parts` has prepared: by the clock if they are known to fit
a message, and otherwise as they arrive, with a barrier at the end.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from congest.node import Protocol
from congest.primitives.barriers import finish
from congest.primitives.collectives import exchange
from congest.primitives.links import Links, Operator, Queues
from congest.primitives.lockstep import begin
from congest.primitives.parts import over_fragments
from congest.primitives.parts.build import Parts, build_parts
from congest.primitives.parts.over_fragments import Legs
from congest.primitives.parts.shortcuts import trees as over_shortcuts
from congest.primitives.timetable import (
    Chunks,
    Merge,
    chunk_count,
    merger,
    operators,
    pack,
    per_message,
    unpack,
)
from congest.primitives.tree import Tree

_UP_AND_DOWN = Legs(up=True, down=True)
_UP = Legs(up=True, down=False)
_DOWN = Legs(up=False, down=True)


class Component(NamedTuple):
    """What a node learns from `components`.

    Attributes
    ----------
    leader : int or None
        The ID of its component's leader; None if it is in no component.
    size : int
        The number of nodes in its component, or 0.
    parts : Parts
        The components, ready for `aggregate`.
    """

    leader: int | None
    size: int
    parts: Parts


def components(
    tree: Tree, label: Any, *, bits: int | None = None, method: str = "auto"
) -> Protocol[Component]:
    """Find the connected components of the nodes with equal labels.

    Parameters
    ----------
    tree : Tree
        A BFS tree.
    label : object
        This node's label, of any length, or None to leave the node out.
    bits : int, optional
        A promise that no label is longer.
    method : str, default "auto"
        As for `build_parts`.

    Returns
    -------
    Component
        The leader and the size of this node's component, and the components as parts.
    """
    node = tree.node
    told = {} if label is None else dict.fromkeys(node.neighbors, label)
    heard = yield from exchange(tree, told, bits=bits)
    alike = [neighbor for neighbor, theirs in heard.items() if theirs == label]
    parts = yield from build_parts(tree, None if label is None else alike, method=method)
    found = yield from announce(parts, (node.id, parts.leads), bits=node.id_bits + tree.word)
    leader, size = found or (None, 0)
    return Component(leader, size, parts)


def aggregate(parts: Parts, value: Any, op: Operator, *, bits: int | None = None) -> Protocol[Any]:
    """Combine the values in each part, and give all its nodes the total.

    Nodes outside the parts call this too, since they may have to relay.

    Parameters
    ----------
    parts : Parts
        The result of `build_parts`, which also fixes the method.
    value : object
        This node's value, of any length, or None if it has none.
    op : callable
        A commutative and associative function of two values, such as `max`.
    bits : int, optional
        A promise, the same at all nodes, that no value or partial total is longer. If that fits a
        message, it saves rounds and messages.

    Returns
    -------
    object
        The total of this node's part. It is None outside the parts, and in a part with no value.

    Examples
    --------
    >>> import congest, networkx as nx, operator
    >>> from congest.primitives import bfs_tree, build_parts
    >>> def sum_of_half(node):
    ...     tree = yield from bfs_tree(node)
    ...     same_half = [v for v in node.neighbors if v // 3 == node.id // 3]
    ...     parts = yield from build_parts(tree, same_half)
    ...     return (yield from aggregate(parts, node.id, operator.add))
    >>> congest.run(sum_of_half, nx.path_graph(5)).outputs
    {0: 3, 1: 3, 2: 3, 3: 7, 4: 7}
    """
    return _aggregate_one(parts, value if parts.member else None, op, bits, _UP_AND_DOWN)


def aggregate_each(
    parts: Parts,
    values: Sequence[Any],
    op: Operator | Sequence[Operator],
    *,
    bits: int | None = None,
    leader_only: bool = False,
) -> Protocol[list[Any]]:
    """Run `aggregate` for each place of a list, pipelined.

    Parameters
    ----------
    parts : Parts
        The result of `build_parts`.
    values : sequence
        This node's values. The lists of all nodes have the same length.
    op : callable or sequence of callables
        One operator, or one for each place.
    bits : int, optional
        As for `aggregate`. It also lets several values share a message.
    leader_only : bool, default False
        Give the totals only to each part's leader, which can save the way down.

    Returns
    -------
    list
        The total of each place, or None for each at a node that is not to learn them.

    Raises
    ------
    ValueError
        If the operators are not as many as the values.
    """
    node, width = parts.tree.node, len(values)
    begin(node)
    if not parts.member:
        values = [None] * width
    legs = _UP if leader_only else _UP_AND_DOWN
    group = per_message(node, width, bits)
    if group:
        node.count("sa_rounds", width)
        held, merge = pack(values, group), merger(op, group, width)
        chunks = yield from _by_the_clock(parts, held, merge, chunk_count(width, group), legs)
        totals = unpack(chunks, group, width)
    else:
        totals = yield from _by_arrival(parts, values, operators(op, width), legs)
    return [None] * width if leader_only and not parts.leads else totals


def announce(parts: Parts, value: Any, *, bits: int | None = None) -> Protocol[Any]:
    """Give every node of a part its leader's value.

    Parameters
    ----------
    parts : Parts
        The result of `build_parts`.
    value : object
        At a leader, a value of any length. Elsewhere it is ignored.
    bits : int, optional
        As for `aggregate`.

    Returns
    -------
    object
        The value of this node's leader, or None outside the parts.
    """
    # A part has only one value, so the operator is never called.
    return _aggregate_one(parts, value if parts.leads else None, max, bits, _DOWN)


def _aggregate_one(
    parts: Parts, value: Any, op: Operator, bits: int | None, legs: Legs
) -> Protocol[Any]:
    node = parts.tree.node
    begin(node)
    if not per_message(node, 1, bits):
        return (yield from _by_arrival(parts, [value], [op], legs))[0]
    node.count("sa_rounds")
    fragments = parts._fragments
    if parts._shortcuts is None and fragments is not None and not fragments.relays:
        return (yield from over_fragments.one_value(parts.tree, fragments, value, op, legs))
    held = {} if value is None else {0: value}
    return (yield from _by_the_clock(parts, held, lambda a, b, _: op(a, b), 1, legs)).get(0)


def _by_the_clock(
    parts: Parts, held: Chunks, merge: Merge, count: int, legs: Legs
) -> Protocol[Chunks]:
    if parts._shortcuts is not None:
        # A leader need not be the root of its tree, so shortcuts are always used both ways.
        return over_shortcuts.by_the_clock(parts.tree.node, parts._shortcuts, held, merge, count)
    assert parts._fragments is not None
    return over_fragments.by_the_clock(parts.tree, parts._fragments, held, merge, count, legs)


def _by_arrival(
    parts: Parts, values: Sequence[Any], ops: Sequence[Operator], legs: Legs
) -> Protocol[list[Any]]:
    tree, node = parts.tree, parts.tree.node
    carrier: Links | Queues
    work: Protocol[Sequence[Any]]
    if parts._shortcuts is not None:
        carrier = Queues(node, node.bandwidth)
        work = over_shortcuts.Relay(node, parts._shortcuts, carrier, ops).aggregate(values)
    else:
        assert parts._fragments is not None
        carrier = Links(node)
        work = over_fragments.by_arrival(tree, parts._fragments, values, ops, legs, carrier)
    totals, (words,) = yield from finish(tree, work, lambda _: (carrier.longest,))
    node.count("sa_rounds", words * len(values))
    return list(totals)
