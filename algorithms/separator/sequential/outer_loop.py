"""The attempts, the outer loop, the pruning and the packing, on one machine."""

from __future__ import annotations

import itertools
import random

from algorithms.separator.fast.attempts import Attempt
from algorithms.separator.sequential.contraction import contract
from algorithms.separator.sequential.graphs import Graph, components, search_from
from algorithms.separator.thesis.packing import is_in_first_half, is_side_by_itself


def separate(graph: Graph, limit: int, k: int | None, rng: random.Random) -> set[int]:
    """Find few nodes whose removal leaves no component of more than ``limit``."""
    best: set[int] | None = None
    attempt: Attempt | None = Attempt.first(len(graph), limit, k)
    while attempt is not None:
        found = _make_attempt(graph, attempt, rng)
        if found is not None and (best is None or len(found) < len(best)):
            best = found
        attempt = attempt.next(None if best is None else len(best))
    assert best is not None
    return best


def _make_attempt(graph: Graph, attempt: Attempt, rng: random.Random) -> set[int] | None:
    z: set[int] = set()
    for iteration in itertools.count(1):
        region = max(_components_without(graph, z), key=len, default=[])
        if len(region) <= attempt.limit:
            break
        if (goal := attempt.goal(iteration, len(z))) is None:
            return None
        s = rng.choice(region)
        t = _farthest(graph, s, region) if attempt.takes_far_ends(iteration) else rng.choice(region)
        cuts = contract(graph, region, s, t, goal)
        if (chosen := attempt.choose(cuts, [s, t], len(region), len(z))) is None:
            return None
        z |= chosen
    return _prune(graph, z, attempt.limit)


def _farthest(graph: Graph, s: int, region: list[int]) -> int:
    in_region = set(region)
    return next(v for v in reversed(search_from(graph, s, range(len(graph)))) if v in in_region)


def _components_without(graph: Graph, z: set[int]) -> list[list[int]]:
    return components(graph, (v for v in range(len(graph)) if v not in z))


def _prune(graph: Graph, z: set[int], limit: int) -> set[int]:
    """Put back the node that forms the smallest component, for as long as that is small enough."""
    # For each node of Z, the size of each component next to it, by one of that component's nodes.
    adjacent: dict[int, dict[int, int]] = {v: {} for v in z}
    for component in _components_without(graph, z):
        for v in z.intersection(w for u in component for w in graph[u]):
            adjacent[v][component[0]] = len(component)
    while adjacent:
        size, taken = min((1 + sum(sizes.values()), v) for v, sizes in adjacent.items())
        if size > limit:
            break
        joined = adjacent.pop(taken).keys()
        for v, sizes in adjacent.items():
            if taken in graph[v] or not joined.isdisjoint(sizes):
                adjacent[v] = {name: sizes[name] for name in sizes.keys() - joined} | {taken: size}
    return set(adjacent)


def pack(graph: Graph, z: set[int]) -> list[str]:
    """The side of each node: "A", "B" or "Z"."""
    parts, left = _components_without(graph, z), len(graph) - len(z)
    a = max(parts, key=len, default=[])
    if not is_side_by_itself(len(a), left):
        a = []
        for part in parts:
            if not is_in_first_half(len(a), len(part), left):
                break
            a += part
    sides = dict.fromkeys(a, "A") | dict.fromkeys(z, "Z")
    return [sides.get(v, "B") for v in range(len(graph))]
