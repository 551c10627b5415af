"""`explore`: the entry point, and the choice between the two ways of searching."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from congest.testing.cases import Case, Setup, fixes_every_input, value_for
from congest.testing.exploring.adversary import Budget
from congest.testing.exploring.by_runs import RunSearch
from congest.testing.exploring.by_states import StateSearch
from congest.testing.exploring.local_steps import CannotMerge
from congest.testing.exploring.problem import Execution, Failing, Problem, not_repeatable
from congest.testing.exploring.story import listing, tell
from congest.testing.failures import Finding, IncompleteSearch, counted, report
from congest.testing.locality.transcripts import as_text
from congest.testing.source_writer import SourceWriter
from congest.testing.trial import Defect, Invariant, Trial, Verify, listed

if TYPE_CHECKING:
    import networkx as nx

MAX_STATES = 500_000
NO_INPUT_TO_VARY = "`inputs` names every node, so no node would get one of the `input_values`"
_PROGRESS_DELAY = 1.0


@dataclass(frozen=True)
class Exploration:
    """What a passing `explore` covered. Printing it says so in words.

    Attributes
    ----------
    states : int
        The states of the network that were visited.
    endings : int
        The ends of runs that were verified. One stands for all executions that lead to it.
    inputs : int
        The assignments of inputs that were tried.
    seed : int
        The seed, which fixed the nodes' random numbers. Other seeds were not tried.
    remark : str
        Why the search was slower than it could be, if it was.
    """

    states: int
    endings: int
    inputs: int
    seed: int
    remark: str = field(default="", repr=False)
    _budget: Budget = field(default=Budget(), repr=False)
    _verified: bool = field(default=True, repr=False)

    def __str__(self) -> str:
        inputs = ""
        if self.inputs > 1:
            inputs = f", on all {counted(self.inputs, 'assignment')} of inputs"
        lines = [
            f"Every execution with {describe_budget(self._budget)} passes{inputs}.",
            f"That is {counted(self.states, 'state')}, with the coins fixed by seed {self.seed}.",
            "" if self._verified else "No output was checked, since there is no verify.",
            self.remark,
        ]
        return "\n".join(filter(None, lines))


def explore(
    protocol: Callable[..., Any],
    graph: nx.Graph[Any],
    verify: Verify | None = None,
    *,
    crashes: int = 0,
    omissions: int = 0,
    delays: int = 0,
    byzantine: int | None = None,
    forgeries: Iterable[Any] | None = None,
    input_values: Iterable[Any] | None = None,
    invariants: Invariant | Iterable[Invariant] = (),
    max_states: int = MAX_STATES,
    timeout: float | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Exploration:
    """Try every execution of a protocol that an adversary with a budget of faults can cause.

    Parameters
    ----------
    protocol
        As for `congest.run`, or a `roundlab.Experiment`. A violation of the model, a deadlock
        and a node's own exception are failures.
    graph
        The network. The search grows exponentially with it, so start with three or four nodes.
    verify
        `verify(graph, result)` raises or returns False if a result is wrong. It can read
        `result.inputs`, `result.crashed` and `result.byzantine`.
    crashes
        Up to this many nodes stop, each in any round, after any subset of that round's messages.
    omissions
        Up to this many messages are lost.
    delays
        Up to this many messages are held back by a round.
    byzantine
        Up to this many nodes are liars. In each round a liar sends each neighbour any of the
        `forgeries`, or nothing.
    forgeries
        The messages that a liar may send.
    input_values
        Each node gets any of these as `node.input`, unless `inputs` gives it one. They replace
        an experiment's inputs, if it has one for every node.
    invariants
        One or more of `invariant(graph, simulation)`, to hold at the start and after every round
        that is not silent.
    max_states
        The most states to visit, which bounds the memory.
    timeout
        Seconds after which a node that does not yield counts as hung.
    progress
        Whether to show a progress line during a long search. By default, only on a terminal.
    **options
        For `congest.run`. As in `check`, some may be functions of the graph.

    Returns
    -------
    Exploration
        What was covered. The nodes' random numbers are those of `seed` in every execution.

    Raises
    ------
    Counterexample
        A failing execution with the fewest faults, confirmed by `congest.run`.
    IncompleteSearch
        If no failure was found, but some executions were not tried.

    Examples
    --------
    >>> import networkx as nx
    >>> from congest.testing import checkers
    >>> def least(node, rounds):
    ...     value = node.input
    ...     for _ in range(rounds):
    ...         node.broadcast(value)
    ...         value = min([value, *(yield).values()])
    ...     return value
    >>> covered = explore(least, nx.complete_graph(3), checkers.consensus,
    ...                   crashes=1, input_values=(0, 1), params={"rounds": 2})
    >>> covered.inputs
    8
    """
    __tracebackhide__ = True
    setup = Setup(protocol, options, "explore", vary_inputs=input_values is not None)
    if not hasattr(graph, "adjacency") or not len(graph):
        raise TypeError(f"the graph must be a NetworkX graph with nodes, not {graph!r}")
    if setup.engine != "actors":
        raise ValueError("the array engine has no faults to explore")
    verify = setup.verify if verify is None else verify
    trial = Trial(setup.protocol, verify, listed(invariants), timeout=timeout)
    budgets = given_budgets(
        crashes=crashes,
        omissions=omissions,
        delays=delays,
        byzantine=byzantine,
        forgeries=forgeries,
        input_values=input_values,
    )
    case = Case(graph, options.get("seed", 0))
    options = case.options(setup)
    if setup.vary_inputs and fixes_every_input(options, graph):
        raise ValueError(NO_INPUT_TO_VARY)
    outcome = explore_case(trial, case, options, budgets, max_states, progress)
    if isinstance(outcome, Finding):
        writer = SourceWriter(sys._getframe(1), ("protocol", "graph", "verify"))
        raise report(outcome, trial, setup, writer)
    return outcome


def given_budgets(**keywords: Any) -> dict[str, Any]:
    """Pick out the keywords of a `Budget` that are not None, in a form fit for many searches."""
    given = {
        name: tuple(value) if isinstance(value, Iterator) else value
        for name, value in keywords.items()
        if value is not None
    }
    if "forgeries" in given and "byzantine" not in given:
        raise ValueError("there are forgeries, but no liar to send them; give byzantine=1")
    return given


def explore_case(
    trial: Trial,
    case: Case,
    options: Mapping[str, Any],
    budgets: Mapping[str, Any],
    max_states: int,
    progress: bool | None = None,
    *,
    merge: bool = True,
) -> Exploration | Finding:
    """Explore one graph with one seed. `budgets` holds the keywords of a `Budget`."""
    if not hasattr(max_states, "__index__") or max_states < 1:
        raise ValueError(f"max_states is {max_states!r}; give a whole number from 1 up")
    budget = Budget(**{k: value_for(given, case.graph, case.seed) for k, given in budgets.items()})
    with _progress_line(progress) as on_progress:
        problem = Problem(trial, case.graph, options, budget, max_states, on_progress)
        try:
            failing, remark = _search(problem, merge)
        finally:
            problem.memory.restore()
    if failing:
        found = Finding(case, problem.options_of(failing.execution), failing.defect)
        return found.explained(before=tell(failing, problem.network.labels))
    if problem.open_ended:
        raise IncompleteSearch(
            "a liar can wake the quiet network in any later round, and here the round may "
            "matter, so this is not a pass. Have the nodes halt by some round."
        )
    inputs = sum(1 for _ in problem.all_inputs())
    seed, verified = problem.settings.seed, bool(trial.verify or trial.invariants)
    return Exploration(problem.states, problem.endings, inputs, seed, remark, budget, verified)


def describe_budget(budget: Budget) -> str:
    """Say which faults a budget allows."""
    sends = listing([*map(repr, budget.forgeries or ()), "nothing"]).replace(" and ", " or ")
    parts = [
        budget.crashes and counted(budget.crashes, "crash", "crashes"),
        budget.omissions and counted(budget.omissions, "lost message"),
        budget.delays and counted(budget.delays, "late message"),
        budget.byzantine and f"{counted(budget.byzantine, 'liar')} (sending {sends})",
    ]
    allowed = [part for part in parts if part]
    return f"up to {listing(allowed)}" if allowed else "no faults"


def _search(problem: Problem, merge: bool) -> tuple[Failing | None, str]:
    """Search by states if that is sound, and else by runs. Also gives a remark on the method."""
    with contextlib.closing(StateSearch(problem, merge=merge)) as by_states:
        try:
            _require_independent_nodes(problem)
            with _explaining(lambda: by_states.remark):
                return _fewest_faults_first(problem, by_states.search), by_states.remark
        except CannotMerge as reason:
            remark = f"Each execution was run on its own, because {reason}."
    problem.endings, problem.open_ended = 0, False
    with _explaining(lambda: remark):
        return _fewest_faults_first(problem, RunSearch(problem).search), remark


@contextlib.contextmanager
def _explaining(remark: Callable[[], str]) -> Iterator[None]:
    """If a search runs out of states, add what made it so large."""
    try:
        yield
    except IncompleteSearch as error:
        raise IncompleteSearch(f"{error} {remark()}".strip()) from None


def _fewest_faults_first(problem: Problem, search: Callable[[], Failing | None]) -> Failing | None:
    """Search with no faults, then with one, and so on, so that the first failure has the fewest."""
    for most_faults in range(problem.budget.faults + 1):
        problem.begin(most_faults)
        if failing := search():
            return failing
        if not problem.room_for_more:
            break
    return None


def _require_independent_nodes(problem: Problem) -> None:
    """Raise `CannotMerge` unless a node's step depends on its own state and inbox alone."""
    execution = Execution(next(problem.all_inputs()), ())
    first = problem.run(execution)  # It also raises any mistake in the options.
    written = problem.memory.changed()
    if not isinstance(first, Defect) and _summary(first) != _summary(problem.run(execution)):
        raise not_repeatable("two runs with the same seed differ")
    if written:
        raise CannotMerge(f"the protocol writes to {written}, which all nodes share")
    if problem.memory.unwatched:
        raise CannotMerge(f"the nodes share {problem.memory.unwatched}")
    for name in ("faults", "on_round"):
        if problem.options.get(name) is not None:
            raise CannotMerge(f"`{name}` was given")


def _summary(outcome: Any) -> object:
    return None if isinstance(outcome, Defect) else (as_text(outcome.outputs), outcome.cost)


@contextlib.contextmanager
def _progress_line(wanted: bool | None) -> Iterator[Callable[[int, int], object]]:
    """Gives a function to call with the states so far and the number of faults being tried."""
    if wanted is None:
        wanted = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not wanted:
        yield lambda states, faults: None
        return
    from tqdm import tqdm

    with tqdm(unit=" states", delay=_PROGRESS_DELAY, leave=False) as line:

        def show(states: int, faults: int) -> None:
            line.set_description(f"exploring up to {counted(faults, 'fault')}", refresh=False)
            line.update(states - line.n)

        yield show
