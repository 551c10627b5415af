"""`check`: the search for a graph on which a protocol fails."""

from __future__ import annotations

import contextlib
import itertools
import random
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from congest.errors import RoundLimitExceeded
from congest.testing.cases import ID_ORDERS, Case, Setup, Variations
from congest.testing.exploring.search import MAX_STATES, explore_case
from congest.testing.failures import Finding, IncompleteSearch, counted, report
from congest.testing.graphs import (
    FAMILIES,
    awkward_graphs,
    belongs,
    random_graph,
    simple_graph,
    small_graphs,
)
from congest.testing.sampling import FailureRate, Sampler
from congest.testing.shrinking import shrink
from congest.testing.source_writer import SourceWriter
from congest.testing.trial import Invariant, Trial, Verify, listed

if TYPE_CHECKING:
    import networkx as nx

PerGraph: TypeAlias = float | Callable[..., float] | None

_LARGEST_RANDOM = 24


class _Counts(NamedTuple):
    runs: int
    largest: int


class Coverage(_Counts):
    """What a passing `check` tried. It is the pair `(runs, largest)`, with more attributes.

    Attributes
    ----------
    runs : int
        The runs, or with a budget of faults the calls of `explore`.
    largest : int
        The nodes of the largest graph.
    states : int or None
        With a budget of faults, the states that were explored in all.
    rate : FailureRate or None
        With `fails_at_most`, how often the protocol failed on its worst graph.
    """

    states: int | None = None
    rate: FailureRate | None = None

    @property
    def summary(self) -> str:
        """The same in one sentence."""
        graphs = f"graphs of up to {counted(self.largest, 'node')}"
        if self.states is not None:
            return (
                f"every execution within the budget, in {counted(self.runs, 'search', 'searches')} "
                f"on {graphs}: {counted(self.states, 'state')}, with the coins fixed by the seeds"
            )
        worst = f"; on the worst graph, {self.rate}" if self.rate else ""
        return f"{counted(self.runs, 'run')} on {graphs}{worst}"

    def __repr__(self) -> str:
        more = "".join(f", {name}={value!r}" for name, value in vars(self).items() if value)
        return f"Coverage(runs={self.runs}, largest={self.largest}{more})"


class _Effort(NamedTuple):
    """The defaults of `check`. The more work a graph takes, the fewer graphs are tried."""

    max_nodes: int
    exhaustive: int
    examples: int
    seeds: int


_RUNNING = _Effort(max_nodes=65, exhaustive=6, examples=100, seeds=2)
_SAMPLING = _Effort(max_nodes=9, exhaustive=4, examples=5, seeds=1)
_EXPLORING = _Effort(max_nodes=4, exhaustive=6, examples=0, seeds=1)


def check(
    protocol: Callable[..., Any],
    verify: Verify | None = None,
    *,
    graphs: Any = None,
    where: Callable[[Any], object] | None = None,
    weights: Sequence[Any] | str | None = None,
    min_nodes: int = 1,
    max_nodes: int | None = None,
    exhaustive: int | None = None,
    examples: int | None = None,
    ids: str | Sequence[str] | Mapping[Any, int] | Callable[..., Any] | None = None,
    seeds: int | Sequence[int] | None = None,
    seed: int = 0,
    rounds: PerGraph = None,
    messages: PerGraph = None,
    bits: PerGraph = None,
    invariants: Invariant | Iterable[Invariant] = (),
    timeout: float | None = None,
    engine: str | None = None,
    fails_at_most: PerGraph = None,
    false_alarm: float = 0.001,
    max_states: int = MAX_STATES,
    **options: Any,
) -> Coverage:
    """Run a protocol on many graphs, and raise a shrunk `Counterexample` if one run fails.

    It tries every small graph, then awkward ones, then random ones. Graphs labelled 0…n−1 are
    renumbered to vary the IDs, so that each node's label is its ID.

    Parameters
    ----------
    protocol
        As for `congest.run`, or a `roundlab.Experiment`. A violation of the model, a deadlock
        and a node's own exception are failures.
    verify
        `verify(graph, result)` raises or returns False if the result is wrong.
    graphs
        `"connected"` (the default), `"trees"`, `"rings"`, `"complete"` or `"any"`; your own
        graphs; your own family, a function `family(n, seed)`; or a Hypothesis strategy.
    where
        Only graphs for which this is true. With it, your own graphs are shrunk too.
    weights
        Values to put on the edges, simplest first, such as `range(1, 10)`; or `"distinct"`.
    min_nodes, max_nodes
        The sizes. A family goes up to 65 nodes by default, and your own graphs have no limit.
    exhaustive
        Try every graph of the family with up to this many nodes: 6 by default, and at most 7.
    examples
        The number of random graphs, 100 by default.
    ids
        Any of `"ordered"`, `"reversed"`, `"shuffled"` (every order up to 4 nodes) and
        `"polynomial"` (IDs below n²); or a mapping as for `congest.run`. By default the first
        three, and for your own family only the first.
    seeds
        The runs per graph and assignment of IDs, 2 by default; or a list of their seeds.
    seed
        Fixes the whole search.
    rounds, messages, bits
        Bounds on the cost: a number, or a function of the graph.
    invariants
        One or more of `invariant(graph, simulation)`, to hold at the start and after every round
        that is not silent.
    timeout
        Seconds after which a run fails, with the node, round and line at which it stood.
    engine
        `"actors"` (the default), or `"arrays"` for a protocol of `congest.arrays`.
    fails_at_most
        The probability with which the protocol may fail on any one graph: a number, or a function
        of the graph. Each graph is then run with many seeds, so by default they go up to 9 nodes.
    false_alarm
        With `fails_at_most`, the greatest chance of rejecting a protocol whose claim is true.
    max_states
        As for `explore`.
    **options
        The keywords of `congest.run`, and the budgets of `explore`: `crashes`, `omissions`,
        `delays`, `byzantine`, `forgeries` and `input_values`. With a budget, every execution is
        tried on each graph, so by default they go up to 4 nodes. The budgets, `inputs`, `params`,
        `faults`, `bandwidth`, `max_rounds` and `ports` may be functions of the graph, which may
        also take `seed`.

    Returns
    -------
    Coverage
        What was tried.

    Raises
    ------
    Counterexample
        If a run fails.
    IncompleteSearch
        If, with a budget, some graph has more than `max_states` states.
    ValueError
        If no graph meets the conditions, so that nothing was checked.

    Examples
    --------
    >>> def degree(node):
    ...     node.broadcast(None)
    ...     return len((yield))
    >>> def verify(graph, result):
    ...     assert result.outputs == dict(graph.degree)
    >>> check(degree, verify, rounds=1, max_nodes=5).largest
    5
    """
    __tracebackhide__ = True
    budgets = {name: options.pop(name) for name in _BUDGETS if name in options}
    budgets = {name: given for name, given in budgets.items() if given is not None}
    exploring = any(not isinstance(given, int) or given for given in budgets.values())
    if isinstance(ids, Mapping) or callable(ids):
        ids, options = ("ordered",), {**options, "ids": ids}
    setup = Setup(protocol, options, "check")
    if graphs is None:
        graphs = setup.family or "connected"
    if ids is None:
        ids = ("ordered",) if _is_family(graphs) else ("ordered", "reversed", "shuffled")
    ids = (ids,) if isinstance(ids, str) else ids

    effort = _EXPLORING if exploring else _RUNNING if fails_at_most is None else _SAMPLING
    exhaustive = effort.exhaustive if exhaustive is None else exhaustive
    examples = (
        (effort.examples or 20 * hasattr(graphs, "example")) if examples is None else examples
    )
    seeds = effort.seeds if seeds is None else seeds
    if max_nodes is None:
        generated = isinstance(graphs, str) or _is_family(graphs)
        max_nodes = max(effort.max_nodes, min_nodes) if generated else sys.maxsize
    _validate(verify, graphs, weights, exhaustive, examples, ids, seeds)
    if fails_at_most is not None and (exploring or not isinstance(seeds, int)):
        raise ValueError("fails_at_most draws its own seeds: give no list of them, and no budget")

    bounds = {"rounds": rounds, "messages": messages, "bits": bits}
    bounds = {name: bound for name, bound in bounds.items() if bound is not None}
    verify = setup.verify if verify is None else verify
    trial = Trial(
        setup.protocol, verify, listed(invariants), bounds, timeout, engine or setup.engine
    )
    if exploring and trial.engine != "actors":
        raise ValueError("the array engine has no faults to explore")
    rng, weight = random.Random(seed), options.get("weight", "weight")
    search = _Search(
        trial,
        setup,
        Variations(ids, seeds if fails_at_most is None else 1, weights, weight, rng),
        graphs if isinstance(graphs, str) else None,
        where,
        range(max(1, min_nodes), max_nodes + 1),
        budgets if exploring else None,
        max_states,
    )

    sampler = None
    if fails_at_most is not None:
        assert isinstance(seeds, int)
        sampler = Sampler(search.attempt, fails_at_most, false_alarm, seeds, random.Random(seed))
        found = sampler.among(search.cases(graphs, exhaustive, examples))
    elif hasattr(graphs, "example"):
        found = search.drawn(graphs, examples, seed)
    else:
        found = next(
            filter(None, map(search.attempt, search.cases(graphs, exhaustive, examples))), None
        )
    if found is None:
        return search.coverage(sampler.rate if sampler else None)
    # Without a named family or `where`, a smaller graph might not be a fair input.
    fair = isinstance(graphs, str) or (where is not None and not _is_family(graphs))
    if fair and not (sampler or exploring or found.defect.kind == "timeout"):
        found = search.shrunk(found)
    raise report(found, trial, setup, SourceWriter(sys._getframe(1), ("protocol", "verify")))


_BUDGETS = ("crashes", "omissions", "delays", "byzantine", "forgeries", "input_values")


@dataclass
class _Search:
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

    def cases(self, graphs: Any, exhaustive: int, examples: int) -> Iterator[Case]:
        """List the cases to try, the smallest first as far as that can be known."""
        if self.family:
            awkward = awkward_graphs(self.sizes.stop - 1, self.family)
            known = itertools.chain(small_graphs(exhaustive), awkward)
            cases = itertools.chain(self._varied(known), self._random_cases(self.family, examples))
        elif _is_family(graphs):
            cases = self._members(graphs)
        elif hasattr(graphs, "example"):
            cases = self._varied(_examples_of(graphs, examples, self.variations.rng))
        else:
            cases = self._varied([graphs] if hasattr(graphs, "adjacency") else graphs)
        return (case for case in cases if self._allows(case.graph))

    def attempt(self, case: Case) -> Finding | None:
        """Run or explore one case, and say what went wrong in it."""
        self.runs += 1
        self.largest = max(self.largest, len(case.graph))
        options = case.options(self.setup)
        if self.budgets is None:
            defect = self.trial.defect(case.graph, options)
            return defect and Finding(case, options, defect)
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


def _is_family(graphs: object) -> bool:
    return callable(graphs) and not hasattr(graphs, "example")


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
    if examples:
        _find(strategy, lambda graph: bool(drawn.append(graph)), examples, rng)  # type: ignore[func-returns-value]
    return drawn


def _validate(
    verify: object,
    graphs: object,
    weights: object,
    exhaustive: int,
    examples: int,
    ids: object,
    seeds: int | Sequence[int],
) -> None:
    if verify is not None and not callable(verify):
        raise TypeError(f"verify must be a function, not {type(verify).__name__}; pass graphs=…")
    if isinstance(graphs, str) and graphs not in FAMILIES:
        raise ValueError(f"graphs is {graphs!r}; choose from {', '.join(FAMILIES)}, or give some")
    some = isinstance(weights, Sequence) and not isinstance(weights, str) and weights
    if not (weights is None or some or weights == "distinct"):
        raise ValueError(f"weights is {weights!r}; give values such as range(1, 10), or 'distinct'")
    if not 0 <= exhaustive <= 7:
        raise ValueError(f"exhaustive is {exhaustive}; all graphs are known up to 7 nodes")
    if examples < 0:
        raise ValueError(f"examples is {examples}; give 0 or more")
    if not (isinstance(ids, Sequence) and ids and all(scheme in ID_ORDERS for scheme in ids)):
        raise ValueError(f"ids is {ids!r}; give one or more of {', '.join(ID_ORDERS)}")
    if not seeds or (isinstance(seeds, int) and seeds < 0):
        raise ValueError(f"seeds is {seeds!r}; give a number of runs from 1 up, or a list of seeds")
