"""The default inputs, small ones first, and the smaller neighbours of one that fails."""

from __future__ import annotations

import itertools
import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from pram.testing.cases import Case

_MOST_TINY_CASES = 100
_TINY = 4
"""Up to this size, all inputs of a simple kind are tried."""


def _awkward(sizes: range) -> list[int]:
    """Pick the smallest sizes, the largest, and those around the powers of two."""
    near_powers = {2**k + off for k in range(sizes.stop.bit_length()) for off in (-1, 0, 1)}
    return sorted(n for n in {*near_powers, *sizes[:10], sizes[-1]} if n in sizes)


@dataclass(frozen=True)
class Arrays:
    """Cases of `count` arrays of one length."""

    count: int
    values: Sequence[int]
    sizes: range

    @property
    def _simplest(self) -> int:
        return 0 if 0 in self.values else min(self.values[0], self.values[-1], key=abs)

    def cases(self, examples: int, rng: random.Random) -> Iterator[Case]:
        """Make tiny arrays, then patterns at awkward sizes, then `examples` random ones."""
        count, values = self.count, self.values
        few = sorted({self._simplest, values[0], values[-1]})
        for n in self.sizes:
            if n > _TINY or len(few) ** (n * count) > _MOST_TINY_CASES:
                break
            for cells in itertools.product(few, repeat=n * count):
                yield tuple(list(cells[k * n : (k + 1) * n]) for k in range(count))
        for n in _awkward(self.sizes):
            drawn = [rng.choices(values, k=n) for _ in range(count)]
            yield tuple(drawn)
            yield tuple(sorted(array) for array in drawn)
            yield tuple(sorted(array, reverse=True) for array in drawn)
            yield tuple(array[:1] * n for array in drawn)
        for _ in range(examples):
            n = rng.choice(self.sizes)
            yield tuple(rng.choices(values, k=n) for _ in range(count))

    def smaller(self, case: Case) -> Iterator[Case]:
        """Drop runs of cells, long ones first; then make single values simpler."""
        n = width = len(case[0])
        while width:
            for start in range(0, n, width):
                shorter = tuple(array[:start] + array[start + width :] for array in case)
                if len(shorter[0]) in self.sizes:
                    yield shorter
            width //= 2
        for k, array in enumerate(case):
            for cell, value in enumerate(array):
                for simpler in dict.fromkeys((self._simplest, 1, int(value / 2))):
                    if abs(simpler) < abs(value) and simpler in self.values:
                        changed = [*array[:cell], simpler, *array[cell + 1 :]]
                        yield (*case[:k], changed, *case[k + 1 :])


@dataclass(frozen=True)
class Graphs:
    """Cases of one graph, connected or not, on the nodes 0…n−1."""

    sizes: range

    def cases(self, examples: int, rng: random.Random) -> Iterator[Case]:
        """Make all tiny graphs, then shapes at awkward sizes, then `examples` random ones."""
        import networkx as nx

        def graph(n: int, edges: Iterable[tuple[int, int]]) -> Case:
            made = nx.empty_graph(n)
            made.add_edges_from(edges)
            return (made,)

        def random_tree(n: int) -> list[tuple[int, int]]:
            order = rng.sample(range(n), n)
            return [(order[k], order[rng.randrange(k)]) for k in range(1, n)]

        for n in range(self.sizes.start, min(self.sizes.stop, _TINY + 1)):
            pairs = list(itertools.combinations(range(n), 2))
            for count in range(len(pairs) + 1):
                yield from (graph(n, edges) for edges in itertools.combinations(pairs, count))
        for n in _awkward(self.sizes):
            if n > _TINY:
                yield graph(n, itertools.pairwise(range(n)))
                yield graph(n, itertools.pairwise(rng.sample(range(n), n)))
                yield graph(n, ((v, n - 1) for v in range(n - 1)))
                yield graph(n, random_tree(n))
                yield graph(n, itertools.combinations(range(n), 2))
        for _ in range(examples):
            n, degree = rng.choice(self.sizes), rng.choice([0, 1, 2, 5])
            if degree:
                yield (nx.gnp_random_graph(n, degree / max(n, 1), seed=rng),)
            else:
                yield graph(n, random_tree(n))

    def smaller(self, case: Case) -> Iterator[Case]:
        """Drop one node, or one edge."""
        import networkx as nx

        (graph,) = case
        if len(graph) - 1 in self.sizes:
            for node in graph:
                rest = nx.restricted_view(graph, [node], [])
                yield (nx.convert_node_labels_to_integers(rest),)
        for edge in graph.edges:
            yield (nx.Graph(nx.restricted_view(graph, [], [edge])),)
