"""A case is one run to try: a graph, its IDs and a seed."""

from __future__ import annotations

import inspect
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
_PER_GRAPH = ("inputs", "params", "faults", "bandwidth", "max_rounds", "ids", "ports")
_ALL_ORDERS_UP_TO = 4
_KIT_FAMILIES = {"complete": "complete", "cycle": "rings", "ring": "rings", "tree": "trees"}


def value_for(given: Any, graph: nx.Graph[Any], seed: int) -> Any:
    """Work out an argument that may be a value, `f(graph)` or `f(graph, seed)`."""
    if not callable(given):
        return given
    return given(graph, seed=seed) if takes_seed(given) else given(graph)


def takes_seed(function: Callable[..., Any]) -> bool:
    """Whether a function has a parameter called `seed`."""
    try:
        return "seed" in inspect.signature(function).parameters
    except ValueError:  # Some built-in functions have no signature.
        return False


class Setup:
    """The protocol under test and its run options, some of which may depend on the graph.

    A `roundlab.Experiment` may stand for the protocol. It brings its own options and `verify`.
    With `vary_inputs`, the caller chooses the inputs, unless the experiment gives only some.
    """

    def __init__(
        self, subject: Any, given: Mapping[str, Any], caller: str, *, vary_inputs: bool = False
    ) -> None:
        for name in given.keys() - {field.name for field in fields(Settings)}:
            raise TypeError(f"{name!r} is not an option of {caller}() or of congest.run()")
        self.experiment = subject if hasattr(subject, "options_for") else None
        self.given = dict(given)
        self.vary_inputs = vary_inputs
        self.protocol: Callable[..., Any] = subject
        self.verify = None
        self.engine = "actors"
        self.family: Any = None
        """The experiment's own `family(n, seed)`, or the kit's name for its family."""
        if self.experiment is not None:
            if subject.signature.machine != "congest":
                raise TypeError(f"{caller}() tests protocols, and this experiment has none")
            self.protocol, self.verify = subject.algorithm, subject.checker
            by_signature = "arrays" if subject.signature.on_arrays else "actors"
            self.engine = subject.options.get("engine") or by_signature
            family = subject.family
            self.family = family if callable(family) else _KIT_FAMILIES.get(family)

    def options(self, graph: nx.Graph[Any], seed: int | None = None) -> dict[str, Any]:
        """Work out the keywords of `congest.run` for a graph."""
        if seed is None:
            seed = self.given.get("seed", 0)
        options = self.experiment.options_for(graph, seed) if self.experiment else {}
        # On a single node, an input for one node, such as a source, is also one for all.
        if self.vary_inputs and len(graph) > 1 and fixes_every_input(options, graph):
            del options["inputs"]
        for name, value in self.given.items():
            options[name] = value_for(value, graph, seed) if name in _PER_GRAPH else value
        return options

    def named_nodes(self) -> set[Any]:
        """Collect the labels that fixed options speak of, and so every graph must have."""
        inputs, faults = self.given.get("inputs"), self.given.get("faults")
        labels = set(inputs) if isinstance(inputs, Mapping) else set()
        return labels | faults.labels() if isinstance(faults, Faults) else labels


def fixes_every_input(options: Mapping[str, Any], graph: nx.Graph[Any]) -> bool:
    """Whether the `inputs` among these options name all nodes."""
    inputs = options.get("inputs")
    return isinstance(inputs, Mapping) and all(label in inputs for label in graph)


def fresh(options: Mapping[str, Any]) -> dict[str, Any]:
    """Copy options, so that one run may change them without the next run seeing it."""
    copied = dict(options)
    if isinstance(params := options.get("params"), Mapping):
        copied["params"] = {name: own_copy(value) for name, value in params.items()}
    if "faults" in options:
        copied["faults"] = own_copy(options["faults"])
    return copied


@dataclass(frozen=True)
class Case:
    """One run to try.

    `ids` holds the nodes' IDs in the graph's order, unless they are 0…n−1. `size` is the n that
    the user's own family was asked for, if the graph is from one.
    """

    graph: nx.Graph[Any]
    seed: int
    ids: tuple[int, ...] | None = None
    size: int | None = None

    def options(self, setup: Setup) -> dict[str, Any]:
        """Work out the keywords of `congest.run` for this case."""
        ids = {"ids": dict(zip(self.graph, self.ids, strict=True))} if self.ids else {}
        return {"seed": self.seed, **setup.options(self.graph, self.seed), **ids}


def in_id_order(graph: nx.Graph[Any], order: Sequence[Any], *, renumber: bool) -> nx.Graph[Any]:
    """Copy a graph with the nodes in `order`. Renumbering keeps each label equal to its ID."""
    return numbered(graph, order) if renumber else renamed(graph, {v: v for v in order})


@dataclass
class Variations:
    """Makes the cases of a graph. A list of `seeds` is used as it is; a count draws new ones."""

    ids: Sequence[str]
    seeds: int | Sequence[int]
    weights: Sequence[Any] | str | None
    weight: str
    rng: random.Random

    def of(self, graph: nx.Graph[Any]) -> Iterator[Case]:
        """Make a case for each order of IDs and each seed."""
        turn = 0
        for scheme in self.ids:
            for order in self._orders(graph, scheme):
                for seed in self.some_seeds():
                    yield self._case(graph, order, scheme, seed, turn)
                    turn += 1

    def one_of(self, graph: nx.Graph[Any], number: int) -> Case:
        """Make one case that depends on the arguments alone, as Hypothesis needs."""
        self.rng.seed(number)
        scheme = self.rng.choice(self.ids)
        seed = number if isinstance(self.seeds, int) else self.rng.choice(self.seeds)
        return self._case(graph, self._order(graph, scheme), scheme, seed, number)

    def with_labels_kept(self, graph: nx.Graph[Any], seed: int, size: int) -> Iterator[Case]:
        """Make the cases of a graph from the user's family, whose labels may mean something."""
        n = len(graph)
        for turn, scheme in enumerate(self.ids):
            ids = None
            if scheme == "reversed":
                ids = tuple(reversed(range(n)))
            elif scheme != "ordered":
                ids = tuple(self.rng.sample(range(n if scheme == "shuffled" else n * n), n))
            yield Case(self._weighted(graph.copy(), turn), seed, ids, size)

    def some_seeds(self) -> Sequence[int]:
        """Give the seeds for one graph and order of IDs."""
        if isinstance(self.seeds, int):
            return [self.rng.randrange(10_000) for _ in range(self.seeds)]
        return self.seeds

    def _orders(self, graph: nx.Graph[Any], scheme: str) -> list[Sequence[Any]]:
        if scheme != "shuffled" or len(graph) > _ALL_ORDERS_UP_TO:
            return [self._order(graph, scheme)]
        if not is_numbered(graph):
            return list(permutations(graph))
        # Orders that give the same numbered graph would give the same run.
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
        graph = self._weighted(in_id_order(graph, order, renumber=is_numbered(graph)), turn)
        if scheme != "polynomial":
            return Case(graph, seed)
        n = len(graph)
        return Case(graph, seed, tuple(sorted(self.rng.sample(range(n * n), n))))

    def _weighted(self, graph: nx.Graph[Any], turn: int) -> nx.Graph[Any]:
        if self.weights is not None:
            drawn = self._weights(self.weights, graph.number_of_edges(), turn)
            for (*_, data), weight in zip(graph.edges(data=True), drawn, strict=True):
                data[self.weight] = weight
        return graph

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
