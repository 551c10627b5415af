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
    method: str = "dinic",
    weight: str = "weight",
) -> DegreeSPT:
    """Find a tree of shortest paths in which no vertex has more children than its limit.

    Parameters
    ----------
    graph : networkx.Graph or networkx.DiGraph
    source : hashable
    max_degree : int or "min", optional
        The limit of every vertex that has none of its own; "min" finds the least that works. By
        default there is no such limit if `limits` is given, and otherwise it is "min".
    limits : mapping, optional
        The limits of single vertices, with `math.inf` for none.
    method : {"dinic", "hopcroft-karp", "scipy"}
        The matching. The steps inside SciPy are not counted.
    weight : str
        The attribute with an edge's length, 1 where absent. Lengths are compared as written, so
        0.1 + 0.2 ties with 0.3.

    Returns
    -------
    DegreeSPT
        The tree, or a witness that there is none.

    Raises
    ------
    InputError
        For a length of zero or less, a bad limit or an unknown vertex.

    Examples
    --------
    >>> import networkx as nx
    >>> degree_constrained_spt(nx.star_graph(3), 0, 2).feasible
    False
    >>> degree_constrained_spt(nx.star_graph(3), 0, "min").max_degree
    3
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


class _HallViolator(NamedTuple):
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
        violator = min(
            self._violators(common), key=lambda violator: len(violator.vertices), default=None
        )
        return self.result(common, None if violator is None else self._witness(violator, common))

    def least(self) -> DegreeSPT:
        """Raise the limit from 0, each time straight to what the worst violator needs."""
        common, lower = 0, None
        while violators := self._violators(common):
            violator = max(
                violators, key=lambda violator: (self._needed(violator), -len(violator.vertices))
            )
            if (needed := self._needed(violator)) == math.inf:
                return self.result(math.inf, self._witness(violator, common))
            common = int(needed)
            lower = self._witness(violator, common - 1)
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

    def _violators(self, common: float) -> list[_HallViolator]:
        """Match. Returns the separate Hall violators around the vertices without a parent."""
        children = self.levels.children
        self.capacity = [int(min(self.own.get(x, common), len(c))) for x, c in enumerate(children)]
        self.parent, handling, search = self.match(children, self.capacity)
        self.matchings += 1
        self.matching_operations += search
        self.operations += len(children) + handling + search
        unmatched = [y for y, x in enumerate(self.parent) if x == NONE and y != self.levels.source]
        self.operations += len(self.parent)
        # No alternating path ends at a parent with room, or the matching would not be maximum.
        # So the parents met on the way are full, and of vertices met on the way.
        reached = self._closure(unmatched, None)
        return list(self._separate(reached.vertices))

    def _separate(self, vertices: list[int]) -> Iterator[_HallViolator]:
        left = set(vertices)
        for y in vertices:
            if y in left:
                violator = self._closure([y], left)
                left.difference_update(violator.vertices)
                yield violator

    def _closure(self, start: Iterable[int], among: set[int] | None) -> _HallViolator:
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
        return _HallViolator(sorted(vertices), sorted(parents))

    def _needed(self, violator: _HallViolator) -> float:
        """The least common limit under which the parents have room for the violator."""
        self.operations += len(violator.parents)
        sharing = sum(x not in self.own for x in violator.parents)
        lacking = len(violator.vertices) - sum(self.own.get(x, 0) for x in violator.parents)
        return math.ceil(lacking / sharing) if sharing else math.inf

    def _witness(self, violator: _HallViolator, common: float) -> Witness:
        vertices, parents = ([self.levels.labels[x] for x in part] for part in violator)
        capacity = sum(self.own.get(x, common) for x in violator.parents)
        return Witness("hall", vertices, parents, int(capacity))
