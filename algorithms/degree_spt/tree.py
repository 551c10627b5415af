"""The level graph, then a matching; and Hall's witness where the matching falls short."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from algorithms.degree_spt.levels import LevelGraph
from algorithms.degree_spt.matching import METHODS, NONE
from algorithms.degree_spt.results import DegreeSPT, SPTCost, Witness
from algorithms.exact import is_finite_number, plain
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx


def degree_constrained_spt(
    graph: nx.Graph[Any],
    source: Hashable,
    max_degree: int | Literal["min"] | None = None,
    *,
    limits: Mapping[Any, float] | None = None,
    method: str = "scipy",
    weight: str = "weight",
) -> DegreeSPT:
    """A tree of shortest paths from ``source`` with a limit on each vertex's children.

    ``limits`` gives vertices their own limits (``math.inf`` for none), and ``max_degree`` holds
    for all others: a number, or ``"min"`` for the least that works. Without it the others are
    unlimited, and with neither it is ``"min"``. ``method`` is the matching: ``"scipy"``, or
    ``"hopcroft-karp"``, whose steps are counted. ``weight`` names the attribute with an edge's
    length, 1 where absent. Lengths are compared as written, so 0.1 + 0.2 ties with 0.3.

    Raises InputError for a length of zero or less, a bad limit or an unknown vertex.
    """
    if method not in METHODS:
        raise InputError(f"method is {method!r}; choose from {', '.join(METHODS)}")
    if source not in graph:
        raise InputError(f"the source {source!r} is not a vertex of the graph")
    searching = max_degree == "min" or (max_degree is None and limits is None)
    common = math.inf if searching or max_degree is None else _limit(max_degree, "max_degree")
    levels = LevelGraph(graph, source, weight)
    own = {}
    for label, limit in (limits or {}).items():
        if label not in graph:
            raise InputError(f"{label!r} has a limit, but is not a vertex of the graph")
        own[levels.index[label]] = _limit(limit, f"the limit of vertex {label!r}")
    solver = _Solver(levels, own, method)
    if unreachable := [label for x, label in enumerate(levels.labels) if x not in levels.distance]:
        return solver.result(common, Witness("unreachable", unreachable, [], 0))
    return solver.least() if searching else solver.within(common)


def _limit(value: Any, name: str) -> float:
    if is_finite_number(value) and value >= 0 and value == int(value):
        return int(value)
    if isinstance(value, float) and value == math.inf:
        return value
    hint = "; limits= takes one per vertex" if isinstance(value, Mapping) else ""
    raise InputError(f"{name} is {value!r}; it must be a whole number from 0 up{hint}")


class _Crowd(NamedTuple):
    """More vertices than all their possible parents can take."""

    vertices: list[int]
    parents: list[int]


class _Solver:
    """Matchings in one level graph. ``common`` is the limit of those not in ``own``."""

    def __init__(self, levels: LevelGraph, own: dict[int, float], method: str) -> None:
        self.levels = levels
        self.own = own
        self.match = METHODS[method]
        self.parent: list[int] = []
        self.capacity: list[int] = []
        self.operations = levels.operations + len(own)
        self.matching_operations = self.matchings = 0

    def within(self, common: float) -> DegreeSPT:
        crowd = min(self._crowds(common), key=lambda crowd: len(crowd.vertices), default=None)
        return self.result(common, None if crowd is None else self._witness(crowd, common))

    def least(self) -> DegreeSPT:
        """Raise the limit from 0, each time straight to what the worst crowd needs."""
        common, lower = 0, None
        while crowds := self._crowds(common):
            crowd = max(crowds, key=lambda crowd: (self._needed(crowd), -len(crowd.vertices)))
            if (needed := self._needed(crowd)) == math.inf:
                return self.result(math.inf, self._witness(crowd, common))
            common = int(needed)
            lower = self._witness(crowd, common - 1)
        return self.result(common, None, lower)

    def result(
        self, common: float, witness: Witness | None, lower: Witness | None = None
    ) -> DegreeSPT:
        labels, scale = self.levels.labels, self.levels.scale
        parent = {labels[y]: labels[x] for y, x in enumerate(self.parent) if x != NONE}
        return DegreeSPT(
            parent=None if witness else parent,
            witness=witness,
            distance={labels[x]: plain(d, scale) for x, d in self.levels.distance.items()},
            max_degree=None if common == math.inf else int(common),
            lower_witness=lower,
            largest_limit=max(self.capacity, default=0),
            cost=SPTCost(self.operations, self.matching_operations, self.matchings),
        )

    def _crowds(self, common: float) -> list[_Crowd]:
        """Match. Returns the separate crowds around the vertices that are left without a parent."""
        children = self.levels.children
        self.capacity = [int(min(self.own.get(x, common), len(c))) for x, c in enumerate(children)]
        self.parent, handling, search = self.match(children, self.capacity)
        self.matchings += 1
        self.matching_operations += search
        self.operations += len(children) + handling + search
        orphans = [y for y, x in enumerate(self.parent) if x == NONE and y != self.levels.source]
        self.operations += len(self.parent)
        # No alternating path ends at a parent with room, or the matching would not be maximum.
        # So the parents met on the way are full, and of vertices met on the way.
        crowded = self._spread(orphans, None)
        return list(self._separate(crowded.vertices))

    def _separate(self, vertices: list[int]) -> Iterator[_Crowd]:
        left = set(vertices)
        for y in vertices:
            if y in left:
                crowd = self._spread([y], left)
                left.difference_update(crowd.vertices)
                yield crowd

    def _spread(self, start: Iterable[int], among: set[int] | None) -> _Crowd:
        """Go up to all possible parents and down to their children, until nothing is new.

        The way down is to the children in ``among``, or without it to the matched ones.
        """
        queue = list(start)
        vertices, parents = set(queue), set()
        for y in queue:
            self.operations += 1 + len(self.levels.parents[y])
            for x in self.levels.parents[y]:
                if x in parents:
                    continue
                parents.add(x)
                self.operations += len(self.levels.children[x])
                for z in self.levels.children[x]:
                    if z not in vertices and (self.parent[z] == x if among is None else z in among):
                        vertices.add(z)
                        queue.append(z)
        return _Crowd(sorted(vertices), sorted(parents))

    def _needed(self, crowd: _Crowd) -> float:
        """The least common limit under which the parents have room for the crowd."""
        self.operations += len(crowd.parents)
        sharing = sum(x not in self.own for x in crowd.parents)
        lacking = len(crowd.vertices) - sum(self.own.get(x, 0) for x in crowd.parents)
        return -(-lacking // sharing) if sharing else math.inf

    def _witness(self, crowd: _Crowd, common: float) -> Witness:
        vertices, parents = ([self.levels.labels[x] for x in part] for part in crowd)
        capacity = sum(self.own.get(x, common) for x in crowd.parents)
        return Witness("hall", vertices, parents, int(capacity))
