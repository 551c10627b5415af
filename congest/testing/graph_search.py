"""The cases that `check` tries, and how it tries and shrinks them."""

from __future__ import annotations

import contextlib
import itertools
import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from congest.errors import RoundLimitExceeded
from congest.testing.cases import Case, Setup, Variations, fixes_every_input
from congest.testing.coverage import Coverage
from congest.testing.exploring.search import NO_INPUT_TO_VARY, explore_case
from congest.testing.failures import Finding, IncompleteSearch, counted
from congest.testing.graphs import (
    awkward_graphs,
    belongs,
    random_graph,
    simple_graph,
    small_graphs,
)
from congest.testing.sampling import FailureRate
from congest.testing.shrinking import shrink
from congest.testing.trial import Trial

if TYPE_CHECKING:
    import networkx as nx

_LARGEST_RANDOM = 24


@dataclass
class GraphSearch:
    """Makes the cases, tries them, and counts what it has tried."""

    trial: Trial
    setup: Setup
    variations: Variations
    family: str | None
    where: Callable[[Any], object] | None
    sizes: range
    budgets: Mapping[str, Any] | None
    max_states: int
    runs: int = field(default=0, init=False)
    largest: int = field(default=0, init=False)
    states: int = field(default=0, init=False)
    some_input_was_free: bool = field(default=False, init=False)

    def cases(self, graphs: Any, exhaustive: int, examples: int) -> Iterator[Case]:
        """List the cases to try, the smallest first as far as that can be known."""
        cases: Iterable[Case]
        if self.family:
            awkward = awkward_graphs(self.sizes.stop - 1, self.family)
            known = itertools.chain(small_graphs(exhaustive), awkward)
            cases = itertools.chain(self._varied(known), self._random_cases(self.family, examples))
        elif is_family(graphs):
            cases = self._members(graphs)
        elif is_strategy(graphs):
            cases = self._varied(_examples_of(graphs, examples, self.variations.rng))
        else:
            cases = self._varied([graphs] if hasattr(graphs, "adjacency") else graphs)
        return (case for case in cases if self._allows(case.graph))

    def among(self, cases: Iterable[Case]) -> Finding | None:
        """Find the first case that fails."""
        return next(filter(None, map(self.attempt, cases)), None)

    def attempt(self, case: Case) -> Finding | None:
        """Run or explore one case, and say what went wrong in it."""
        self.runs += 1
        self.largest = max(self.largest, len(case.graph))
        options = case.options(self.setup)
        if self.budgets is None:
            defect = self.trial.defect(case.graph, options)
            return defect and Finding(case, options, defect)
        self.some_input_was_free |= not fixes_every_input(options, case.graph)
        try:
            outcome = explore_case(self.trial, case, options, self.budgets, self.max_states)
        except IncompleteSearch as error:
            size = f"{counted(len(case.graph), 'node')} and {counted(case.graph.size(), 'edge')}"
            raise IncompleteSearch(f"on a graph of {size}, {error}") from None
        if isinstance(outcome, Finding):
            return outcome
        self.states += outcome.states
        return None

    def coverage(self, rate: FailureRate | None) -> Coverage:
        """Say what a search that found nothing has tried."""
        if not self.runs:
            raise ValueError("no graph met the conditions, so nothing was checked")
        if self.setup.vary_inputs and not self.some_input_was_free:
            raise ValueError(NO_INPUT_TO_VARY)
        coverage = Coverage(self.runs, self.largest)
        coverage.states = None if self.budgets is None else self.states
        coverage.rate = rate
        return coverage

    def drawn(self, strategy: Any, examples: int, seed: int) -> Finding | None:
        """Search a user's strategy. Hypothesis shrinks within it, so the graph stays a fair one."""
        import hypothesis

        findings: list[Finding] = []

        def fails(drawn: tuple[Any, int]) -> bool:
            for graph in self._fitting(drawn[:1]):
                case = self.variations.one_of(graph, drawn[1])
                found = self.attempt(case) if self._allows(case.graph) else None
                if found and (not findings or found.defect.is_like(findings[0].defect)):
                    findings.append(found)
                    return True
            return False

        pairs = hypothesis.strategies.tuples(strategy, hypothesis.strategies.integers(0, 9_999))
        try:
            if examples:
                _find(pairs, fails, examples, random.Random(seed))
        except hypothesis.errors.Flaky:  # The protocol keeps state; what was seen still stands.
            if not findings:
                raise
        return findings[-1] if findings else None

    def shrunk(self, found: Finding) -> Finding:
        """Find a smaller case that fails in the same way."""
        runaway = isinstance(found.defect.error, RoundLimitExceeded)

        def fails(case: Case) -> bool:
            # Waiting out the default limit on every candidate would take minutes.
            round_limit = {"max_rounds": 200 + 20 * len(case.graph)} if runaway else {}
            defect = self.trial.defect(case.graph, round_limit | case.options(self.setup))
            return defect is not None and defect.is_like(found.defect)

        weights, name = self.variations.weights, self.variations.weight
        case = shrink(
            found.case,
            fails,
            self._allows,
            lightest=None if weights is None or isinstance(weights, str) else (name, weights[0]),
            reseed=isinstance(self.variations.seeds, int),
        )
        return self.attempt(case) or found

    def _varied(self, graphs: Iterable[Any]) -> Iterator[Case]:
        for graph in self._fitting(graphs):
            cases = self.variations.of(graph)
            # One more seed is a cheap gain for a run, but not for a whole search or sample.
            yield from _distinct(cases) if self.variations.seeds == 1 else cases

    def _random_cases(self, family: str, examples: int) -> Iterator[Case]:
        rng = random.Random(self.variations.rng.random())
        least = max(self.sizes.start, 3 if family == "rings" else 1)
        most = min(self.sizes.stop - 1, max(least, _LARGEST_RANDOM))
        sizes = [rng.randint(least, most) for _ in range(examples)] if least <= most else []
        for n in sorted(sizes):
            yield self.variations.one_of(random_graph(family, n, rng), rng.randrange(10_000))

    def _members(self, family: Callable[[int, int], Any]) -> Iterator[Case]:
        """Cases from the user's family. It may refuse a size, as a ring does n = 2."""
        import networkx as nx

        most = self.sizes.stop - 1
        sizes = {*range(1, 10), 16, 17, 33, self.sizes.start, most}
        refusals: list[Exception] = []
        made = False
        for n in sorted(size for size in sizes if size <= most):
            seeds = self.variations.seeds
            for seed in range(seeds) if isinstance(seeds, int) else seeds:
                try:
                    member = family(n, seed)
                except (ValueError, nx.NetworkXError) as error:
                    refusals.append(error)
                    continue
                made = True
                for graph in self._fitting([member]):
                    yield from self.variations.with_labels_kept(graph, seed, n)
        if refusals and not made:
            raise refusals[-1]

    def _fitting(self, graphs: Iterable[Any]) -> Iterator[nx.Graph[Any]]:
        for graph in graphs:
            if not hasattr(graph, "adjacency"):
                raise TypeError(f"graphs must hold NetworkX graphs, not {type(graph).__name__}")
            graph = simple_graph(graph, self.variations.weight)
            if len(graph) in self.sizes and belongs(graph, self.family or "any"):
                yield graph

    def _allows(self, graph: nx.Graph[Any]) -> bool:
        return (
            len(graph) in self.sizes
            and all(label in graph for label in self.setup.named_nodes())
            and belongs(graph, self.family or "any")
            and (self.where is None or bool(self.where(graph)))
        )


def is_family(graphs: object) -> bool:
    """Whether `graphs` is a function `family(n, seed)`."""
    return callable(graphs) and not is_strategy(graphs)


def is_strategy(graphs: object) -> bool:
    """Whether `graphs` is a Hypothesis strategy, found out without importing Hypothesis."""
    return hasattr(graphs, "example")


def _distinct(cases: Iterable[Case]) -> Iterable[Case]:
    """Leave out the cases that differ from an earlier one only in their seed."""
    first: dict[str, Case] = {}
    for case in cases:
        graph = case.graph
        adjacency = [sorted(map(repr, graph[v].items())) for v in graph]
        first.setdefault(repr((list(graph.nodes(data=True)), adjacency, case.ids)), case)
    return first.values()


def _find(strategy: Any, fails: Callable[[Any], bool], examples: int, rng: random.Random) -> None:
    import hypothesis

    settings = hypothesis.settings(
        max_examples=examples,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        verbosity=hypothesis.Verbosity.quiet,
    )
    with contextlib.suppress(hypothesis.errors.NoSuchExample):
        hypothesis.find(strategy, fails, settings=settings, random=rng)


def _examples_of(strategy: Any, examples: int, rng: random.Random) -> list[Any]:
    drawn: list[Any] = []

    def keep(graph: Any) -> bool:
        drawn.append(graph)
        return False

    if examples:
        _find(strategy, keep, examples, rng)
    return drawn
