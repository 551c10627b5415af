"""The search for a run in which a protocol fails."""

from __future__ import annotations

import random
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from congest.errors import RoundLimitExceeded
from congest.records import Result
from congest.simulation import Simulation
from congest.testing.cases import ID_ORDERS, Case, Variations, check_option_names, named_nodes
from congest.testing.failures import SourceWriter, counterexample
from congest.testing.graphs import awkward_graphs, belongs, simple_graph, small_graphs
from congest.testing.shrinking import shrink
from congest.testing.trial import Defect, Trial, from_users_code

if TYPE_CHECKING:
    import networkx as nx
    from hypothesis.strategies import SearchStrategy

Bound: TypeAlias = float | Callable[[Any], float] | None
Invariant: TypeAlias = Callable[[Any, Simulation], object]

_FAMILIES = ("connected", "trees", "rings", "any")
_LARGEST_DRAWN = 24


class Coverage(NamedTuple):
    """What a passing ``check`` tried: the ``runs``, and the nodes of the ``largest`` graph."""

    runs: int
    largest: int


def check(
    protocol: Callable[..., Any],
    verify: Callable[[Any, Result], object] | None = None,
    *,
    graphs: str | Iterable[nx.Graph[Any]] | SearchStrategy[nx.Graph[Any]] = "connected",
    where: Callable[[Any], object] | None = None,
    weights: Sequence[Any] | str | None = None,
    min_nodes: int = 1,
    max_nodes: int | None = None,
    exhaustive: int = 6,
    examples: int = 100,
    ids: str | Sequence[str] | Mapping[Any, int] = ("ordered", "reversed", "shuffled"),
    seeds: int | Sequence[int] = 2,
    seed: int = 0,
    rounds: Bound = None,
    messages: Bound = None,
    bits: Bound = None,
    invariants: Invariant | Iterable[Invariant] = (),
    **options: Any,
) -> Coverage:
    """Run a protocol on many graphs, and raise a shrunk ``Counterexample`` if one run fails.

    It tries every small graph, then awkward ones, then some from Hypothesis. Graphs labelled
    0…n−1 are renumbered to vary the IDs, so that each node's label is its ID.

    Args:
        protocol: As for ``congest.run``. A violation, deadlock or exception is a failure.
        verify: ``verify(graph, result)`` raises or returns False if the result is wrong.
        graphs: ``connected``, ``trees``, ``rings`` or ``any``; your own graphs; or a strategy.
        where: Only graphs for which this is true. With it, your own graphs are shrunk too.
        weights: Values to put on the edges, simplest first, such as ``range(1, 10)``; or
            ``distinct``.
        min_nodes: The fewest nodes.
        max_nodes: The most nodes. By default 65 for a named family, else no limit.
        exhaustive: Try every graph of the family with up to this many nodes, at most 7.
        examples: The number of graphs from Hypothesis. With 0 it need not be installed.
        ids: Any of ``ordered``, ``reversed``, ``shuffled`` (every order up to 4 nodes) and
            ``polynomial`` (IDs below n², in the order of the labels); or a mapping as for ``run``.
        seeds: The runs per graph and ID assignment, or a list of their seeds.
        seed: Fixes the whole search.
        rounds: A bound on ``cost.rounds``: a number, or a function of the graph.
        messages: Likewise for ``cost.messages``.
        bits: Likewise for ``cost.bits``.
        invariants: One or more of ``invariant(graph, simulation)``, to hold at the start and
            after every round that is not silent.
        **options: For ``congest.run``. ``inputs``, ``params``, ``faults``, ``bandwidth`` and
            ``max_rounds`` may be functions of the graph.
    """
    __tracebackhide__ = True
    check_option_names(options, "check")
    ids = (ids,) if isinstance(ids, str) else ids
    _validate(verify, graphs, weights, exhaustive, examples, ids, seeds)
    if isinstance(ids, Mapping):
        ids, options = ("ordered",), {**options, "ids": ids}
    bounds = {"rounds": rounds, "messages": messages, "bits": bits}
    invariants = [invariants] if callable(invariants) else list(invariants)
    trial = Trial(protocol, verify, invariants, {k: b for k, b in bounds.items() if b is not None})
    variations = Variations(
        ids, seeds, weights, options.get("weight", "weight"), random.Random(seed)
    )
    family = graphs if isinstance(graphs, str) else None
    most = max_nodes if max_nodes is not None else max(65, min_nodes) if family else sys.maxsize
    search = _Search(trial, options, variations, family, where, range(max(1, min_nodes), most + 1))

    if family:
        found = search.among(small_graphs(exhaustive)) or search.among(awkward_graphs(most))
        found = found or (search.drawn(search.strategy(), examples, seed) if examples else None)
    elif hasattr(graphs, "example"):
        found = search.drawn(graphs, examples, seed)
    else:
        found = search.among([graphs] if hasattr(graphs, "adjacency") else graphs)
    if found is None:
        if not search.runs:
            raise ValueError("no graph met the conditions, so nothing was checked")
        return Coverage(search.runs, search.largest)
    if family or where is not None:  # Else a smaller graph might not be a fair input.
        found = search.shrunk(found)
    case, settled, defect = found
    writer = SourceWriter(sys._getframe(1), ("protocol", "verify"))
    line = writer.line(case.graph, *_statements(writer, trial, found, options))
    cause = from_users_code(defect.error)
    raise counterexample(protocol, case.graph, settled, defect.reason, line) from cause


class _Finding(NamedTuple):
    case: Case
    options: dict[str, Any]
    defect: Defect


@dataclass
class _Search:
    trial: Trial
    options: Mapping[str, Any]
    variations: Variations
    family: str | None
    where: Callable[[Any], object] | None
    sizes: range
    runs: int = 0
    largest: int = 0

    def among(self, graphs: Iterable[Any]) -> _Finding | None:
        cases = (case for graph in self._fitting(graphs) for case in self.variations.of(graph))
        return next(filter(None, map(self._try, cases)), None)

    def strategy(self) -> Any:
        from congest.testing import strategies

        make = {
            "connected": strategies.connected_graphs,
            "trees": strategies.trees,
            "rings": strategies.rings,
            "any": strategies.graphs,
        }[self.family or "any"]
        least = max(self.sizes.start, 3 if self.family == "rings" else 1)
        most = min(self.sizes.stop - 1, max(least, _LARGEST_DRAWN))
        return make(min_nodes=least, max_nodes=most) if least <= most else None

    def drawn(self, graphs: Any, examples: int, seed: int) -> _Finding | None:
        """Hypothesis shrinks within a user's strategy. A named family is left to ``shrunk``."""
        import hypothesis
        from hypothesis import strategies as st

        findings: list[_Finding] = []

        def fails(drawn: tuple[Any, int]) -> bool:
            for graph in self._fitting(drawn[:1]):
                found = self._try(self.variations.one_of(graph, drawn[1]))
                if found and (not findings or found.defect.kind == findings[0].defect.kind):
                    findings.append(found)
                    return True
            return False

        if graphs is None or not examples:
            return None
        phases = [hypothesis.Phase.generate] + [hypothesis.Phase.shrink] * (not self.family)
        settings = hypothesis.settings(
            max_examples=examples,
            database=None,
            deadline=None,
            derandomize=False,
            phases=phases,
            verbosity=hypothesis.Verbosity.quiet,
        )
        pairs = st.tuples(graphs, st.integers(0, 9_999))
        try:
            hypothesis.find(pairs, fails, settings=settings, random=random.Random(seed))
        except hypothesis.errors.NoSuchExample:
            return None
        except hypothesis.errors.Flaky:  # The protocol keeps state; what was seen still stands.
            if not findings:
                raise
        return findings[-1]

    def shrunk(self, found: _Finding) -> _Finding:
        runaway = isinstance(found.defect.error, RoundLimitExceeded)

        def fails(case: Case) -> bool:
            # Waiting out the default limit on every candidate would take minutes.
            round_limit = {"max_rounds": 200 + 20 * len(case.graph)} if runaway else {}
            defect = self.trial.defect(case.graph, round_limit | case.options(self.options))
            return defect is not None and defect.kind == found.defect.kind

        weights, name = self.variations.weights, self.variations.weight
        case = shrink(
            found.case,
            fails,
            self._allows,
            lightest=None if weights is None or isinstance(weights, str) else (name, weights[0]),
            reseed=isinstance(self.variations.seeds, int),
        )
        return self._try(case) or found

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
            and all(label in graph for label in named_nodes(self.options))
            and belongs(graph, self.family or "any")
            and (self.where is None or bool(self.where(graph)))
        )

    def _try(self, case: Case) -> _Finding | None:
        if not self._allows(case.graph):
            return None
        self.runs += 1
        self.largest = max(self.largest, len(case.graph))
        options = case.options(self.options)
        defect = self.trial.defect(case.graph, options)
        return defect and _Finding(case, options, defect)


def _statements(
    writer: SourceWriter, trial: Trial, found: _Finding, given: Mapping[str, Any]
) -> list[str]:
    """Code that runs the failing case on ``graph`` and fails as it did."""
    protocol = writer.argument("protocol", trial.protocol)
    defect = found.defect
    if defect.stage == "invariant":
        pinned = {"ids": "ordered", "seeds": [found.case.seed], **found.options}
        del pinned["seed"]
        options = writer.options({**pinned, "invariants": trial.invariants}, given)
        return [f"congest.testing.check({protocol}, graphs=[graph], {options})"]
    statements = [
        f"result = congest.run({protocol}, graph, {writer.options(found.options, given)})"
    ]
    if defect.stage == "verify":
        verify = writer.argument("verify", trial.verify)
        call = f"({verify})(graph, result)" if " " in verify else f"{verify}(graph, result)"
        returned = str(defect.error).startswith("it returned")
        statements.append(f"assert {call}" if returned else call)
    elif defect.stage != "run":
        statements.append(f"assert result.cost.{defect.stage} <= {defect.limit}")
    return statements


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
    if isinstance(graphs, str) and graphs not in _FAMILIES:
        raise ValueError(f"graphs is {graphs!r}; choose from {', '.join(_FAMILIES)}, or give some")
    listed = isinstance(weights, Sequence) and not isinstance(weights, str) and weights
    if not (weights is None or listed or weights == "distinct"):
        raise ValueError(f"weights is {weights!r}; give values such as range(1, 10), or 'distinct'")
    if not 0 <= exhaustive <= 7:
        raise ValueError(f"exhaustive is {exhaustive}; all graphs are known up to 7 nodes")
    if examples < 0:
        raise ValueError(f"examples is {examples}; give 0 or more")
    known = isinstance(ids, Sequence) and ids and all(scheme in ID_ORDERS for scheme in ids)
    if not (known or isinstance(ids, Mapping)):
        raise ValueError(f"ids is {ids!r}; give one or more of {', '.join(ID_ORDERS)}")
    if not seeds or (isinstance(seeds, int) and seeds < 0):
        raise ValueError(f"seeds is {seeds!r}; give a number of runs from 1 up, or a list of seeds")
