"""`check`: the search for a graph on which a protocol fails."""

from __future__ import annotations

import random
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from congest.testing.cases import ID_ORDERS, Setup, Variations
from congest.testing.coverage import Coverage
from congest.testing.exploring.search import MAX_STATES, given_budgets
from congest.testing.failures import report
from congest.testing.graph_search import GraphSearch, is_family, is_strategy
from congest.testing.graphs import FAMILIES
from congest.testing.sampling import Sampler
from congest.testing.source_writer import SourceWriter
from congest.testing.trial import Invariant, Trial, Verify, listed

PerGraph: TypeAlias = float | Callable[..., float] | None

_BUDGETS = ("crashes", "omissions", "delays", "byzantine", "forgeries", "input_values")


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
    budgets = given_budgets(**{name: options.pop(name, None) for name in _BUDGETS})
    exploring = any(not isinstance(given, int) or given != 0 for given in budgets.values())
    if isinstance(ids, Mapping) or callable(ids):
        ids, options = ("ordered",), {**options, "ids": ids}
    setup = Setup(protocol, options, "check", vary_inputs="input_values" in budgets)
    if graphs is None:
        graphs = setup.family or "connected"
    if ids is None:
        ids = ("ordered",) if is_family(graphs) else ("ordered", "reversed", "shuffled")
    ids = (ids,) if isinstance(ids, str) else ids

    effort = _EXPLORING if exploring else _RUNNING if fails_at_most is None else _SAMPLING
    exhaustive = effort.exhaustive if exhaustive is None else exhaustive
    if examples is None:  # A strategy has no other graphs than its examples.
        examples = max(effort.examples, 20) if is_strategy(graphs) else effort.examples
    seeds = effort.seeds if seeds is None else seeds
    if max_nodes is None:
        generated = isinstance(graphs, str) or is_family(graphs)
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
    search = GraphSearch(
        trial,
        setup,
        Variations(ids, seeds if fails_at_most is None else 1, weights, weight, rng),
        family=graphs if isinstance(graphs, str) else None,
        where=where,
        sizes=range(max(1, min_nodes), max_nodes + 1),
        budgets=budgets if exploring else None,
        max_states=max_states,
    )

    sampler = None
    if fails_at_most is not None:
        assert isinstance(seeds, int)
        sampler = Sampler(search.attempt, fails_at_most, false_alarm, seeds, random.Random(seed))
        found = sampler.among(search.cases(graphs, exhaustive, examples))
    elif is_strategy(graphs):
        found = search.drawn(graphs, examples, seed)
    else:
        found = search.among(search.cases(graphs, exhaustive, examples))
    if found is None:
        return search.coverage(sampler.rate if sampler else None)
    # Without a named family or `where`, a smaller graph might not be a fair input.
    fair = isinstance(graphs, str) or (where is not None and not is_family(graphs))
    if fair and not (sampler or exploring or found.defect.kind == "timeout"):
        found = search.shrunk(found)
    raise report(found, trial, setup, SourceWriter(sys._getframe(1), ("protocol", "verify")))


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
