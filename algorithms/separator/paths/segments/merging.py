"""Merging segments, until every path node knows all that it can reach.

A *gap* is an edge of a path. An augmenting path moves back over gaps for free, and forwards only by
hops. A *segment* is a stretch of gaps that all reach each other. In one phase every gap learns how
far it gets in k hops, with moves inside segments free, and joins the next gap if it gets past it.
Any k hops revisit a path, so a phase shortens every route by a factor 1 − 1/k, and O(k log n)
phases of O(k²) aggregations leave exact reachability.

Before: the bridges are built. After: each path node holds one shortcut, and knows its segments.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Set
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

from algorithms.separator.paths.bridges import Bridges
from algorithms.separator.paths.flow import Flow
from algorithms.separator.paths.hops import TERMINALS, Contact, Hop
from congest import Protocol
from congest.primitives import (
    Step,
    aggregate,
    convergecast,
    exchange,
    path_prefix,
    path_suffix,
)

Partition = Set[int]
"""Of a path node and its two neighbours on the path, those that lie inside a segment."""


class Segments(NamedTuple):
    """One node's share of the merged segments."""

    partitions: list[Partition]
    """The segments before each phase, from single gaps to the final ones."""
    shortcuts: list[Hop]
    """At a path node, one hop to the farthest that it reaches on each path."""


@dataclass(frozen=True)
class Gaps:
    """Values on gaps. A path node holds that of the gap after it or, ``mirrored``, before it.

    Values flow by ``op`` in that direction along the paths, within segments, and from the gap
    behind a node over its hops. None is no value.
    """

    flow: Flow
    bridges: Bridges
    partition: Partition
    mirrored: bool
    op: Callable[[Any, Any], Any]
    bits: int

    @property
    def step(self) -> Step | None:
        """The step of this node, in the direction in which the values flow."""
        step = self.flow.step
        return Step(step.successor, step.predecessor) if step and self.mirrored else step

    def behind(self, value: Any) -> Protocol[Any]:
        """The value of the other gap at this node."""
        step = self.step
        ahead = [step.successor] if step and step.successor is not None else []
        return next(iter((yield from self.tell(ahead, value)).values()), None)

    def tell(self, neighbors: Iterable[int], value: Any) -> Protocol[dict[int, Any]]:
        """Send a value to some neighbours, and return the values that others sent here."""
        told = {} if value is None else dict.fromkeys(neighbors, value)
        return exchange(self.flow.tree, told, bits=self.bits)

    def hop(self, value: Any, terminal: Any) -> Protocol[Any]:
        """What reaches a path node over one hop. A node next to a terminal may add a value."""
        offer = yield from self.behind(value)
        heard = yield from self.tell(self.flow.off_path(), offer)
        own = self.total([*heard.values(), terminal])
        bridged = yield from aggregate(self.bridges.parts, own, self.op, bits=self.bits)
        heard = yield from self.tell(self.bridges.beside, bridged)
        return None if self.flow.step is None else self.total([own, *heard.values()])

    def spread(self, value: Any) -> Protocol[Any]:
        """Let the values take all free moves."""
        tree, step, inside = self.flow.tree, self.step, self.partition
        value = yield from path_prefix(tree, step, value, self.op)
        if step is not None:  # Against the flow, values get only as far as the segment reaches.
            predecessor, successor = step
            step = Step(
                predecessor if tree.node.id in inside else None,
                successor if successor in inside else None,
            )
        return (yield from path_suffix(tree, step, value, self.op))

    def total(self, values: list[Any]) -> Any:
        """Combine the values that are not None."""
        given = [value for value in values if value is not None]
        return reduce(self.op, given) if given else None


def merge_segments(flow: Flow, bridges: Bridges) -> Protocol[Segments]:
    """Merge segments in phases, until a phase merges none.

    A gap's value is its reach: the greatest position that it gets to on each path, 0 for none, and
    then 1 if it gets to the targets.
    """
    tree, node = flow.tree, flow.tree.node
    partitions: list[Partition] = [frozenset()]
    with node.phase("segments"):
        while True:
            gaps = Gaps(flow, bridges, partitions[-1], False, _farthest, flow.k * tree.word + 1)
            reach = yield from _reach_in_k_hops(gaps, first_phase=len(partitions) == 1)
            # The two gaps at this node form one segment if the earlier gets past the later.
            earlier = yield from gaps.behind(reach)
            inside = earlier is not None and earlier[flow.path] > flow.position
            merges = inside and node.id not in partitions[-1]
            if not (yield from convergecast(tree, merges or None, max, bits=1)):
                break
            told = {v: True for v in flow.step or () if inside and v is not None}
            heard = yield from exchange(tree, told, bits=1)
            partitions.append(frozenset([*heard, node.id] if inside else heard))
    return Segments(partitions, [] if reach is None else [_shortcut(flow, reach)])


def _reach_in_k_hops(gaps: Gaps, *, first_phase: bool) -> Protocol[tuple[int, ...] | None]:
    flow, k = gaps.flow, gaps.flow.k
    reach = None
    if flow.step is not None:
        reach = tuple(flow.position + 1 if path == flow.path else 0 for path in range(k + 1))
    if not first_phase:  # Until then every gap is a segment by itself.
        reach = yield from gaps.spread(reach)
    to_targets = None if flow.target_neighbor is None else (*[0] * k, 1)
    for _ in range(k):
        over_hop = yield from gaps.hop(reach, to_targets)
        reach = yield from gaps.spread(gaps.total([reach, over_hop]))
    return reach


def _farthest(a: tuple[int, ...], b: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(map(max, a, b))


def _shortcut(flow: Flow, reach: tuple[int, ...]) -> Hop:
    me = flow.tree.index
    *positions, to_targets = reach
    exits = [Contact(TERMINALS, 0, me)] if to_targets else []
    exits += [Contact(path, position, me) for path, position in enumerate(positions) if position]
    return Hop((Contact(flow.path, flow.position, me),), tuple(exits))
