"""Seeded random updates, for experiments."""

from __future__ import annotations

import random
from collections.abc import Hashable, Iterator
from itertools import combinations, islice
from typing import TYPE_CHECKING, Any

from algorithms.dynamic_mst.edges import Pair, pair
from algorithms.dynamic_mst.structure import DynamicMST, Update, plain_weight
from algorithms.exact import Number
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx


def random_updates(
    graph: nx.Graph[Any],
    count: int,
    *,
    seed: int = 0,
    workload: str = "mixed",
    weight: str = "weight",
) -> list[Update]:
    """Draw updates that are valid in turn, starting from a graph.

    Parameters
    ----------
    graph : networkx.Graph
    count : int
    seed : int
    workload : {"mixed", "tree"}
        "mixed" tosses a coin: remove a random edge, or add a random absent one, with a weight from
        the range of the graph's. "tree" removes a random edge of the current forest and then puts
        it back, so every removal needs a replacement and the graph keeps its shape.
    weight : str
        The attribute that holds the weights.

    Returns
    -------
    list of Update

    Raises
    ------
    InputError
        If the graph is too small for the workload.
    """
    if workload not in ("mixed", "tree"):
        raise InputError(f"workload is {workload!r}; choose from mixed, tree")
    if count < 0:
        raise InputError(f"the number of random updates is {count}; it cannot be negative")
    # A text seed keeps these draws apart from those of a graph made with the same number.
    rng = random.Random(f"updates {seed}")
    updates = _mixed(graph, weight, rng) if workload == "mixed" else _tree(graph, weight, rng)
    return list(islice(updates, count))


def _mixed(graph: nx.Graph[Any], weight: str, rng: random.Random) -> Iterator[Update]:
    labels = list(graph)
    n = len(labels)
    if n < 2:
        raise InputError("random updates need a graph with at least two vertices")
    index = {label: x for x, label in enumerate(labels)}
    given = [edge for edge in graph.edges(data=weight, default=1) if edge[0] != edge[1]]
    weights = [plain_weight(*edge) for edge in given] or [1]
    low, high = min(weights), max(weights)
    if low == high:
        low, high = low - 1, high + 1
    pairs = _Pairs(n, {pair(index[u], index[v]) for u, v, _ in given}, rng)
    while True:
        if pairs.present and (rng.random() < 0.5 or len(pairs.present) == pairs.total):
            x, y = pairs.remove_random()
            yield Update(labels[x], labels[y])
        else:
            x, y = pairs.add_random()
            yield Update(labels[x], labels[y], _between(low, high, rng))


class _Pairs:
    """The pairs of vertices that are edges, to draw from either side uniformly."""

    def __init__(self, n: int, edges: set[Pair], rng: random.Random) -> None:
        self.total = n * (n - 1) // 2
        self.present = sorted(edges)
        self._n, self._edges, self._rng = n, edges, rng
        self._absent: list[Pair] | None = None  # listed once guessing them would be slow

    def remove_random(self) -> Pair:
        ends: Pair = _pop_random(self.present, self._rng)
        self._edges.remove(ends)
        if self._absent is not None:
            self._absent.append(ends)
        return ends

    def add_random(self) -> Pair:
        vertices = range(self._n)
        if self._absent is None and len(self.present) > 0.9 * self.total:
            self._absent = [ends for ends in combinations(vertices, 2) if ends not in self._edges]
        if self._absent is not None:
            ends: Pair = _pop_random(self._absent, self._rng)
        else:
            while (ends := pair(*self._rng.sample(vertices, 2))) in self._edges:
                pass
        self._edges.add(ends)
        self.present.append(ends)
        return ends


def _tree(graph: nx.Graph[Any], weight: str, rng: random.Random) -> Iterator[Update]:
    mst = DynamicMST(graph, weight=weight)
    pool: list[tuple[Hashable, Hashable, Number]] = mst.edges
    if not pool:
        raise InputError("the tree workload needs a graph with at least one edge")
    while True:
        u, v, value = _pop_random(pool, rng)
        yield Update(u, v)
        yield Update(u, v, value)
        # The edge takes its place again, unless its replacement is just as light.
        replacement = mst.remove(u, v).entered
        pool += mst.add(u, v, value).entered or replacement


def _pop_random(pool: list[Any], rng: random.Random) -> Any:
    at = rng.randrange(len(pool))
    pool[at], pool[-1] = pool[-1], pool[at]
    return pool.pop()


def _between(low: Number, high: Number, rng: random.Random) -> Number:
    if isinstance(low, int) and isinstance(high, int):
        return rng.randint(low, high)
    share = rng.random()
    return (1 - share) * float(low) + share * float(high)
