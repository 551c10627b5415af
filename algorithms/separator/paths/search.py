"""Searching the hops, whoever holds them.

The searches for paths and cuts are written once, as sub-protocols over a `Search`. In a
`JointSearch` the hops stay with their nodes, which pool what they find by an aggregation in each
iteration. A plain `Search` has all the hops in one place, and so needs no rounds.
"""

from __future__ import annotations

import itertools
import math
import typing
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, TypeVar

from algorithms.separator import showing
from algorithms.separator.paths.bridges import Bridges
from algorithms.separator.paths.flow import Flow
from algorithms.separator.paths.hops import TERMINALS, Hop, Hops, Slice
from congest import Protocol
from congest.primitives import Tree, broadcast, convergecast_each, subtree

Operator = Callable[[Any, Any], Any]


class Findings(typing.Protocol):
    """The result of a search."""

    def outline(self) -> Self:
        """The same without its slices and hops: what the nodes that take no part need to know."""

    def show(self, flow: Flow) -> None:
        """Show what was found, at a node that took part."""


T = TypeVar("T")
F = TypeVar("F", bound=Findings)
Task = Callable[["Search"], Protocol[T]]


@dataclass(frozen=True)
class Search:
    """Hops to search, and the lengths of the paths."""

    hops: Hops
    lengths: tuple[int, ...]
    from_targets: bool = False

    @property
    def k(self) -> int:
        """The number of paths."""
        return len(self.lengths)

    @property
    def first_slice(self) -> Slice:
        """The slice next to the terminals from which this search looks."""
        return (1,) * self.k

    @property
    def last_slice(self) -> Slice:
        """The slice next to the other terminals."""
        return tuple(length - 1 for length in self.lengths)

    def mirrored(self) -> Self:
        """The search from the other end, in which U⁺ is this one's U⁻."""
        hops = Hops(hop.mirrored(self.lengths) for hop in self.hops.all)
        return replace(self, hops=hops, from_targets=not self.from_targets)

    def from_sources(self, at: Slice) -> Slice:
        """A slice of this search, with its positions counted from the sources."""
        if not self.from_targets:
            return at
        return tuple(length - position for length, position in zip(self.lengths, at, strict=True))

    def iterations(self) -> Iterator[int]:
        """Count the iterations of one search."""
        return itertools.count()

    def pool(self, values: list[Any], ops: Sequence[Operator], words: int) -> Protocol[list[Any]]:
        """Combine each value, of so many words, with those of the others who search."""
        yield from ()
        return values

    def show(self, at: Slice) -> None:
        """Show the slice that the search has come to."""


class _TooLong(Exception):
    """A search has used up its iterations. All its nodes raise this in the same round."""


@dataclass(frozen=True, kw_only=True)
class JointSearch(Search):
    """One node's share of a search."""

    flow: Flow
    searchers: Tree
    max_iterations: float

    def iterations(self) -> Iterator[int]:
        """Count the iterations of one search, and end it after ``max_iterations``."""
        for done in itertools.count():
            if done >= self.max_iterations:
                raise _TooLong
            yield done

    def pool(self, values: list[Any], ops: Sequence[Operator], words: int) -> Protocol[list[Any]]:
        """Aggregate each value over all who search."""
        return convergecast_each(self.searchers, values, ops, bits=words * self.searchers.word)

    def show(self, at: Slice) -> None:
        """Colour this node if it is in the slice."""
        if self.flow.step is not None:
            show_slice(self.flow, self.from_sources(at))


def show_slice(flow: Flow, at: Slice) -> None:
    """Colour this node if it is in the slice, and uncolour the other path nodes."""
    if flow.step is not None:
        showing.role(flow.tree.node, showing.SLICE if flow.is_on(at) else None)


def search_alone(hops: list[Hop], k: int, task: Task[T]) -> T:
    """Do a task in one place, given all the hops of k paths."""
    try:
        next(task(Search(Hops(hops), tuple(_lengths(hops, k)))))
    except StopIteration as finished:
        result: T = finished.value
        return result
    raise AssertionError("a search in one place takes no rounds")


def search_together(
    flow: Flow,
    bridges: Bridges,
    task: Task[F],
    *,
    shortcuts: Sequence[Hop] = (),
    max_iterations: float = math.inf,
) -> Protocol[F | None]:
    """Do a task with each node's own hops. None if one of its searches took too many iterations.

    Nodes in the inside of a bridge sleep meanwhile, and get only the outline of the findings.
    """
    findings = None
    if searchers := (yield from searchers_tree(flow, bridges)):
        own = _lengths(bridges.hops, flow.k)
        lengths = yield from convergecast_each(searchers, own, max, bits=searchers.word)
        search = JointSearch(
            Hops([*bridges.hops, *shortcuts]),
            tuple(lengths),
            flow=flow,
            searchers=searchers,
            max_iterations=max_iterations,
        )
        try:
            findings = yield from task(search)
        except _TooLong:
            findings = None
    return (yield from tell_the_rest(flow, findings))


def searchers_tree(flow: Flow, bridges: Bridges) -> Protocol[Tree | None]:
    """The part of the BFS tree with the nodes that a search concerns. None at the others."""
    beside_terminal = flow.source_neighbor is not None or flow.target_neighbor is not None
    may_end_leg = flow.in_bridge and (beside_terminal or bool(bridges.beside))
    return subtree(flow.tree, flow.step is not None or bool(bridges.hops) or may_end_leg)


def tell_the_rest(flow: Flow, findings: F | None) -> Protocol[F | None]:
    """Wake the nodes that took no part in a search, with the outline of its findings."""
    own = None
    if findings is not None:
        findings.show(flow)
        own = findings.outline() if flow.tree.is_root else None
    outline: F | None = yield from broadcast(flow.tree, own)
    return outline if findings is None else findings


def _lengths(hops: list[Hop], k: int) -> list[Any]:
    """For each path, 1 + the last position from which one of these hops leads to the targets."""
    lengths: list[Any] = [None] * k
    for hop in hops:
        if hop.exits and hop.exits[0].path == TERMINALS:
            for path, position, _ in hop.entries:
                if path != TERMINALS:
                    lengths[path] = max(lengths[path] or 0, position + 1)
    return lengths
