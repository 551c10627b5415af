"""Making a failing case smaller, one greedy step at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from congest.testing.cases import Case, in_id_order
from congest.testing.graphs import is_numbered

if TYPE_CHECKING:
    import networkx as nx

_BUDGET = 400_000  # Nodes and edges, summed over the candidates that are run.
_OTHER_SEEDS = 60  # Tried on each candidate once a failure that depends on the seed is stuck.


def shrink(
    case: Case,
    fails: Callable[[Case], bool],
    allowed: Callable[[nx.Graph[Any]], bool],
    *,
    lightest: tuple[str, Any] | None,
    reseed: bool,
) -> Case:
    """A case that still fails, from which no one step leads to another that does.

    `lightest` is the weight attribute and its simplest value, if weights may be changed.
    """
    spent = 0

    def step(case: Case, other_seeds: int) -> Case | None:
        nonlocal spent
        for candidate in _simpler(case, lightest):
            for seed in dict.fromkeys((case.seed, *range(other_seeds))):
                if spent >= _BUDGET or not allowed(candidate.graph):
                    break
                spent += len(candidate.graph) + candidate.graph.number_of_edges()
                if fails(smaller := replace(candidate, seed=seed)):
                    return smaller
        return None

    def by_chance(case: Case) -> bool:
        return reseed and not all(fails(replace(case, seed=seed)) for seed in range(4))

    while smaller := step(case, 0) or (by_chance(case) and step(case, _OTHER_SEEDS)):
        case = smaller
    lower_seeds = range(min(case.seed, 20) if reseed else 0)
    return next(filter(fails, (replace(case, seed=seed) for seed in lower_seeds)), case)


def _simpler(case: Case, lightest: tuple[str, Any] | None) -> Iterator[Case]:
    """The cases one step away: fewer nodes, an edge contracted, one removed, a simpler weight."""
    graph, nodes = case.graph, list(case.graph)
    size = len(nodes) // 2
    while size:
        for start in reversed(range(0, len(nodes), size)):
            yield _without(case, graph, set(nodes[start : start + size]))
        size //= 2
    for u, v in graph.edges:
        yield _without(case, _merged(graph, u, v), {v})
        yield _without(case, _merged(graph, v, u), {u})
    for u, v in graph.edges:
        sparser = graph.copy()
        sparser.remove_edge(u, v)
        yield replace(case, graph=sparser)
    if lightest is not None:
        name, value = lightest
        for u, v in graph.edges:
            if graph[u][v][name] != value:
                lighter = graph.copy()
                lighter[u][v][name] = value
                yield replace(case, graph=lighter)


def _merged(graph: nx.Graph[Any], keeper: Any, other: Any) -> nx.Graph[Any]:
    """A copy in which `keeper` also has the edges of `other`."""
    merged = graph.copy()
    for v, data in graph[other].items():
        if v != keeper and v not in graph[keeper]:
            merged.add_edges_from([(keeper, v, data)])
    return merged


def _without(case: Case, graph: nx.Graph[Any], gone: set[Any]) -> Case:
    order = [v for v in graph if v not in gone]
    smaller = in_id_order(graph, order, renumber=is_numbered(graph))
    if case.ids is None:
        return Case(smaller, case.seed)
    # The IDs keep their order and stay below n², which is all that a protocol may assume.
    n = len(order)
    kept = [id for v, id in zip(graph, case.ids, strict=True) if v not in gone]
    return Case(smaller, case.seed, tuple(min(id, n * n - n + i) for i, id in enumerate(kept)))
