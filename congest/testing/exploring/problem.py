"""What both ways of searching share: the question, the limit on states, and the real engine."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from congest.settings import Settings
from congest.testing.cases import fresh
from congest.testing.exploring.adversary import Budget, Schedule, as_faults
from congest.testing.failures import IncompleteSearch, counted
from congest.testing.isolation import network_for
from congest.testing.shared_memory import shared_by_nodes
from congest.testing.trial import Defect, Trial

if TYPE_CHECKING:
    import networkx as nx

Inputs = Mapping[Any, Any]


class Execution(NamedTuple):
    """The inputs by label and the adversary's moves, which together fix a run."""

    inputs: Inputs
    schedule: Schedule


class Failing(NamedTuple):
    """An execution that has failed on the real engine."""

    execution: Execution
    defect: Defect
    result: Any
    """None if the run did not get to its end."""


def not_repeatable(evidence: str) -> IncompleteSearch:
    """Make the error for a protocol whose runs the seed and the faults do not fix."""
    return IncompleteSearch(
        f"{evidence}, so the executions cannot be listed. A protocol must take its random numbers "
        "from node.rng, and must not read the clock."
    )


class Problem:
    """A protocol, a graph and a budget. `states` and `endings` count the search under way."""

    def __init__(
        self,
        trial: Trial,
        graph: nx.Graph[Any],
        options: Mapping[str, Any],
        budget: Budget,
        max_states: int,
        on_progress: Callable[[int, int], object],
    ) -> None:
        self.trial = trial
        self.graph = graph
        self.options = options
        self.budget = budget
        self.max_states = max_states
        own_options = fresh(options)
        self.settings = settings = Settings(**own_options)
        self.settings_of_a_lone_node = replace(settings, inputs=None, faults=None, on_round=None)
        self.network = network = network_for(graph, settings)
        for label in settings.inputs or ():
            network.id_of(label, "inputs")  # It raises for a label that is no node's.
        self.memory = shared_by_nodes(trial.protocol, graph, own_options, budget.input_values)
        self.last_round = math.inf if settings.max_rounds is None else settings.max_rounds
        self.ports = None
        if settings.model == "port-numbering":
            ports = network.number_ports(settings.ports, settings.seed)
            self.ports = {network.labels[id]: network.labels_of(ids) for id, ids in ports.items()}
        self.states = self.endings = self.most_faults = 0
        self.room_for_more = True
        """Whether some execution might have had more faults than `most_faults`."""
        self.open_ended = False
        """Whether liars could have woken a quiet network later than they were made to."""
        self._on_progress = on_progress
        budget.check_forgeries(settings.bandwidth_for(len(graph)))

    def begin(self, most_faults: int) -> None:
        """Start a search of the executions with up to this many faults."""
        self.states, self.most_faults = 0, most_faults
        self.room_for_more = most_faults < len(self.graph)

    def count_state(self) -> None:
        """Count one more state, and give up if there are too many."""
        self.states += 1
        if self.states > self.max_states:
            raise self.too_large()
        if self.states % 256 == 0:
            self._on_progress(self.states, self.most_faults)

    def too_large(self) -> IncompleteSearch:
        """Make the error for a search that has run out of states."""
        cleared = ""
        if self.most_faults:
            cleared = (
                f" Every execution with up to {counted(self.most_faults - 1, 'fault')} passes."
            )
        return IncompleteSearch(
            f"the search stopped at max_states={self.max_states:,}, so this is not a pass."
            f"{cleared} Raise max_states, or try a smaller graph or fewer faults."
        )

    def all_inputs(self) -> Iterator[Inputs]:
        """List every assignment of the input values to the nodes that have no fixed input."""
        fixed, values = self.settings.inputs or {}, self.budget.input_values
        free = [label for label in self.graph if label not in fixed] if values else []
        for chosen in itertools.product(values or (), repeat=len(free)):
            inputs = {**fixed, **dict(zip(free, chosen, strict=True))}
            yield {label: inputs[label] for label in self.graph if label in inputs}

    def peers(self) -> dict[int, tuple[int, ...]]:
        """List by ID the nodes that each node can send to."""
        ids = sorted(self.network.labels)
        if self.settings.model == "clique":
            return {node: tuple(other for other in ids if other != node) for node in ids}
        return dict(self.network.neighborhoods())

    def options_of(self, execution: Execution) -> dict[str, Any]:
        """Make the keywords with which `congest.run` repeats an execution."""
        options = dict(self.options)
        if execution.inputs:
            options["inputs"] = dict(execution.inputs)
        if execution.schedule:
            labels, given = self.network.labels, options.get("faults")
            options["faults"] = as_faults(execution.schedule, labels, given)
        return options

    def run(self, execution: Execution, **more: Any) -> Any:
        """Run on the real engine, from the shared memory as it was. Gives a result or a defect."""
        self.memory.restore()
        outcome = self.trial.run(self.graph, self.options_of(execution) | more)
        self.refuse_shared_randomness()
        return outcome

    def failing(self, execution: Execution, outcome: Any) -> Failing | None:
        """Judge what `run` gave."""
        if isinstance(outcome, Defect):
            return Failing(execution, outcome, None)
        defect = self.trial.judge(self.graph, outcome)
        return defect and Failing(execution, defect, outcome)

    def refuse_shared_randomness(self) -> None:
        """Raise if the protocol has tossed coins that the seed does not fix."""
        if name := self.memory.drawn_from():
            raise not_repeatable(f"the protocol draws from {name}, which the seed does not fix")
