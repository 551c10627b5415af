"""The quick search: breadth first by round, with executions that reach the same state merged."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from congest.settings import busy_round_limit
from congest.testing.exploring.adversary import Absent, Liar, Schedule, subsets
from congest.testing.exploring.local_steps import CannotMerge, LocalState, LocalSteps
from congest.testing.exploring.problem import Execution, Failing, Inputs, Problem
from congest.testing.exploring.rounds import Rounds, State, Traffic, Transition
from congest.testing.exploring.views import NeedsTraffic, Views
from congest.testing.shared_memory import SharedMemory

_FIRST_RUNAWAY_TEST = 64


class _Path(NamedTuple):
    """One way to a state: the path to the state before it, and the round that was then played."""

    before: _Path | Schedule
    transition: Transition


class _Suspect(Exception):
    """An execution that seems to fail. Only the real engine can confirm it."""

    def __init__(self, path: _Path | Schedule) -> None:
        super().__init__()
        self.path = path


class StateSearch:
    """Searches a problem's states. Raises `CannotMerge` when it finds that this is unsound."""

    def __init__(self, problem: Problem, *, merge: bool = True) -> None:
        self._local = LocalSteps(problem, merge=merge)
        self._problem = problem
        self._rounds = Rounds(problem, self._local)
        self._views = Views(problem, self._local)
        self._traffic: Traffic | None = None
        self._graph = problem.graph.copy()  # For the invariants, as in a plain run.
        self._invariants_memory = SharedMemory({"an invariant": problem.trial.invariants})
        self._assumed_timeless = False

    @property
    def remark(self) -> str:
        """What kept some states from being merged, if anything did."""
        cause = self._local.unmerged
        return f"Some states were not merged, because of {cause}." if cause else ""

    def close(self) -> None:
        """Unwind the nodes that are still paused."""
        self._local.close()

    def search(self) -> Failing | None:
        """Find a failing execution with `problem.most_faults` faults, given that fewer pass."""
        problem, endings = self._problem, self._problem.endings
        try:
            for inputs in problem.all_inputs():
                if failing := self._search_from(inputs):
                    return failing
        except NeedsTraffic:
            self._traffic, problem.endings = Traffic(), endings
            problem.begin(problem.most_faults)
            return self.search()
        if self._assumed_timeless:
            reads_round = problem.memory.may_read("round") or self._views.round_was_read
            problem.open_ended |= reads_round or self._local.alarms_used
        return None

    def _search_from(self, inputs: Inputs) -> Failing | None:
        try:
            return self._breadth_first(inputs)
        except _Suspect as suspect:
            path = suspect.path
        if failing := self._confirm(inputs, path):
            return failing
        raise CannotMerge("a failure did not repeat on the real engine")

    def _breadth_first(self, inputs: Inputs) -> Failing | None:
        problem = self._problem
        layers: dict[int, dict[State, _Path | Schedule]] = {0: {}}
        for state, schedule in self._initial_states(inputs):
            problem.count_state()
            layers[0][state] = schedule
        rounds, depth, quiet = [0], 0, set[State]()
        while rounds:
            round = heapq.heappop(rounds)
            layer = layers.pop(round)
            depth += 1
            if depth >= _FIRST_RUNAWAY_TEST and depth & (depth - 1) == 0:
                # A run that never ends has no last state, so now and then one is run on.
                path = layer[max(layer, key=lambda state: state.faults)]
                if failing := self._confirm(inputs, path):
                    return failing
            if problem.settings.max_rounds is None and depth > busy_round_limit(len(self._graph)):
                raise CannotMerge("the runs are too long")
            for state, path in layer.items():
                busy = _next_busy_round(state, round)
                self._examine(state, round, busy, inputs, path)
                for later in self._rounds_to_play(state, round, busy, quiet):
                    for successor, transition in self._rounds.successors(state, later):
                        if later != busy and not any(r.lied_to for r in transition.receptions):
                            continue  # The round is silent after all.
                        if later not in layers:
                            layers[later] = {}
                            heapq.heappush(rounds, later)
                        if successor not in layers[later]:
                            problem.count_state()
                            layers[later][successor] = _Path(path, transition)
        return None

    def _initial_states(self, inputs: Inputs) -> Iterator[tuple[State, Schedule]]:
        problem, budget = self._problem, self._problem.budget
        labels = problem.network.labels
        ids = sorted(labels)
        for liars in subsets(ids, min(budget.byzantine, problem.most_faults)):
            honest = [id for id in ids if id not in liars]
            for absent in subsets(honest, min(budget.crashes, problem.most_faults - len(liars))):
                steps = []
                for id in ids:
                    input = inputs.get(labels[id])
                    if id in liars:
                        steps.append(LocalState(id, "byzantine").silent)
                    elif id in absent:
                        steps.append(self._local.absent(id, input))
                    else:
                        steps.append(self._local.first(id, input))
                no_mail = ((),) * len(ids)
                state = State(tuple(steps), no_mail, len(absent), liars, 0, 0, self._traffic)
                yield state, (*map(Liar, liars), *map(Absent, absent))

    def _examine(
        self, state: State, round: int, busy: float, inputs: Inputs, path: _Path | Schedule
    ) -> None:
        """Raise `_Suspect` if the run fails in this state."""
        problem, trial, settings = self._problem, self._problem.trial, self._problem.settings
        if state.faults < problem.most_faults:  # An earlier search has examined it.
            return
        statuses = {step.state.status for step in state.steps}
        ended = busy == math.inf
        deadlock = ended and "running" in statuses and not settings.until_quiet
        overdue = not ended and settings.max_rounds is not None and busy > settings.max_rounds
        if "failed" in statuses or deadlock or overdue:
            raise _Suspect(path)
        if trial.invariants:
            simulation = self._views.simulation(state, round, finished=ended)
            with self._views.on_show():
                defect = trial.broken_invariant(self._graph, simulation)
            if name := self._invariants_memory.changed():
                self._invariants_memory.restore()
                raise CannotMerge(f"an invariant keeps {name} from one call to the next")
            if defect:
                raise _Suspect(path)
        if ended:
            problem.endings += 1
            with self._views.on_show():
                defect = trial.judge(problem.graph, self._views.result(state, round, inputs))
            if defect:
                raise _Suspect(path)

    def _rounds_to_play(
        self, state: State, round: int, busy: float, quiet: set[State]
    ) -> Iterable[int]:
        """The next busy round, and the silent ones before it if a liar could speak in them."""
        can_lie = state.liars and self._problem.budget.forgeries
        if not (can_lie and any(step.state.status == "running" for step in state.steps)):
            return [] if busy == math.inf else [int(busy)]
        last = min(busy, self._problem.last_round)
        if last < math.inf:
            return range(round + 1, int(last) + 1)
        # The network is quiet, and a liar could wake it in any later round. If nobody looks at
        # the clock, the next round stands for them all, and a state need be woken only once.
        self._assumed_timeless = True
        if state in quiet:
            return []
        quiet.add(state)
        return [round + 1]

    def _confirm(self, inputs: Inputs, path: _Path | Schedule) -> Failing | None:
        transitions = []
        while isinstance(path, _Path):
            transitions.append(path.transition)
            path = path.before
        moves = [move for transition in reversed(transitions) for move in transition.moves()]
        execution = Execution(inputs, (*path, *moves))
        return self._problem.failing(execution, self._problem.run(execution))


def _next_busy_round(state: State, round: int) -> float:
    """The next round in which an honest node sends, receives or wakes; infinity if none does."""
    alarm = math.inf
    for step in state.steps:
        if step.outbox or step.state.awake:
            return round + 1
        if step.state.alarm is not None:
            alarm = min(alarm, step.state.alarm)
    return round + 1 if any(state.late) else alarm
