"""A case is one run to try: a graph, its IDs and a seed."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from itertools import permutations
from typing import TYPE_CHECKING, Any

from congest.faults import Faults
from congest.settings import Settings
from congest.testing.graphs import is_numbered, numbered, renamed
from roundlab_core.copying import own_copy

if TYPE_CHECKING:
    import networkx as nx

ID_ORDERS = ("ordered", "reversed", "shuffled", "polynomial")
_PER_GRAPH = ("inputs", "params", "faults", "bandwidth", "max_rounds")
_ALL_ORDERS_UP_TO = 4


@dataclass(frozen=True)
class Case:
    """The graph's nodes stand in order of ID. ``spread`` holds the IDs, unless they are 0…n−1."""

    graph: nx.Graph[Any]
    seed: int
    spread: tuple[int, ...] | None = None

    def options(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The keywords of ``congest.run`` for this case."""
        ids = {"ids": dict(zip(self.graph, self.spread, strict=True))} if self.spread else {}
        return {"seed": self.seed, **ids, **options_for(self.graph, given)}


def options_for(graph: nx.Graph[Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """The run options, with those that are functions of the graph worked out."""
    return {
        name: value(graph) if name in _PER_GRAPH and callable(value) else value
        for name, value in given.items()
    }


def check_option_names(given: Mapping[str, Any], function: str) -> None:
    for name in given.keys() - {field.name for field in fields(Settings)}:
        raise TypeError(f"{name!r} is not an option of {function}() or of congest.run()")


def fresh(options: Mapping[str, Any]) -> dict[str, Any]:
    """Options that one run may change without the next run seeing it."""
    copied = dict(options)
    if isinstance(params := options.get("params"), Mapping):
        copied["params"] = {name: own_copy(value) for name, value in params.items()}
    if "faults" in options:
        copied["faults"] = own_copy(options["faults"])
    return copied


def named_nodes(given: Mapping[str, Any]) -> set[Any]:
    """The labels that fixed options speak of, and so every graph must have."""
    inputs, faults = given.get("inputs"), given.get("faults")
    labels = set(inputs) if isinstance(inputs, Mapping) else set()
    if isinstance(faults, Faults):
        changes = (*faults.add_edges.values(), *faults.remove_edges.values())
        labels.update(faults.crashes, *(edge for edges in changes for edge in edges))
    return labels


def in_id_order(graph: nx.Graph[Any], order: Sequence[Any], *, renumber: bool) -> nx.Graph[Any]:
    """A copy with the nodes in ``order``. Renumbering keeps each label equal to its ID."""
    return numbered(graph, order) if renumber else renamed(graph, {v: v for v in order})


@dataclass
class Variations:
    """Makes the cases of a graph. ``seeds`` are used as they are; a count draws new ones."""

    ids: Sequence[str]
    seeds: int | Sequence[int]
    weights: Sequence[Any] | str | None
    weight: str
    rng: random.Random

    def of(self, graph: nx.Graph[Any]) -> Iterator[Case]:
        turn = 0
        for scheme in self.ids:
            for order in self._orders(graph, scheme):
                for seed in self._seeds():
                    yield self._case(graph, order, scheme, seed, turn)
                    turn += 1

    def one_of(self, graph: nx.Graph[Any], number: int) -> Case:
        """A case that depends on the arguments alone, as Hypothesis needs."""
        self.rng.seed(number)
        scheme = self.rng.choice(self.ids)
        seed = number if isinstance(self.seeds, int) else self.rng.choice(self.seeds)
        return self._case(graph, self._order(graph, scheme), scheme, seed, number)

    def _seeds(self) -> Sequence[int]:
        if isinstance(self.seeds, int):
            return [self.rng.randrange(10_000) for _ in range(self.seeds)]
        return self.seeds

    def _orders(self, graph: nx.Graph[Any], scheme: str) -> list[Sequence[Any]]:
        if scheme != "shuffled" or len(graph) > _ALL_ORDERS_UP_TO:
            return [self._order(graph, scheme)]
        if not is_numbered(graph):
            return list(permutations(graph))
        distinct = {
            repr(sorted(numbered(graph, order).edges(data=self.weight), key=_ends)): order
            for order in permutations(graph)
        }
        return list(distinct.values())

    def _order(self, graph: nx.Graph[Any], scheme: str) -> list[Any]:
        order = sorted(graph) if is_numbered(graph) else list(graph)
        if scheme == "reversed":
            order.reverse()
        elif scheme != "ordered":
            self.rng.shuffle(order)
        return order

    def _case(
        self, graph: nx.Graph[Any], order: Sequence[Any], scheme: str, seed: int, turn: int
    ) -> Case:
        graph, n = in_id_order(graph, order, renumber=is_numbered(graph)), len(graph)
        if self.weights is not None:
            drawn = self._weights(self.weights, graph.number_of_edges(), turn)
            for (*_, data), weight in zip(graph.edges(data=True), drawn, strict=True):
                data[self.weight] = weight
        if scheme != "polynomial":
            return Case(graph, seed)
        return Case(graph, seed, tuple(sorted(self.rng.sample(range(n * n), n))))

    def _weights(self, values: Sequence[Any] | str, m: int, turn: int) -> list[Any]:
        """In turn: any of the values, two of them and one of them, since ties are the hard case."""
        if isinstance(values, str):
            return self.rng.sample(range(1, m + 1), m)
        draw = self._chooser(values)
        if turn % 3:
            draw = self._chooser([draw() for _ in range(3 - turn % 3)])
        return [draw() for _ in range(m)]

    def _chooser(self, values: Sequence[Any]) -> Callable[[], Any]:
        if isinstance(values, range):  # It may be too long to have a len().
            return lambda: self.rng.randrange(values.start, values.stop, values.step)
        return lambda: self.rng.choice(values)


def _ends(edge: tuple[Any, ...]) -> tuple[Any, ...]:
    return edge[:2]
