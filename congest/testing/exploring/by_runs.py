"""The slow search, which assumes nothing: every execution is run on the real engine.

An execution's schedule is a list of moves in a fixed order. Running it shows which messages are
sent, and so which moves could be added at its end. Each execution is reached just once that way.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Sequence

from congest.records import Result, RoundRecord
from congest.testing.exploring.adversary import (
    Absent,
    Crash,
    Delayed,
    Forged,
    Liar,
    Lost,
    Move,
    Schedule,
    subsets,
)
from congest.testing.exploring.problem import Execution, Failing, Inputs, Problem
from congest.testing.trial import Defect


class RunSearch:
    """Searches a problem's executions one by one. Each run counts as a state."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._peers = problem.peers()
        given = problem.settings.faults
        named = [*given.crashes, *given.byzantine] if given else []
        self._faulty_anyway = {problem.network.id_of(label, "faults") for label in named}

    def search(self) -> Failing | None:
        """Find a failing execution with `problem.most_faults` faults, given that fewer pass."""
        return next(filter(None, map(self._search_from, self._problem.all_inputs())), None)

    def _search_from(self, inputs: Inputs) -> Failing | None:
        problem = self._problem
        queue: deque[Iterator[Schedule]] = deque([iter([()])])
        while queue:
            for schedule in queue.popleft():
                problem.count_state()
                execution = Execution(inputs, schedule)
                outcome, records = self._run(execution)
                if isinstance(outcome, Defect):
                    return problem.failing(execution, outcome)
                if self._has_idle_crash(schedule, outcome):
                    continue
                if _faults(schedule) == problem.most_faults:  # Else it was verified before.
                    problem.endings += 1
                    if failing := problem.failing(execution, outcome):
                        return failing
                queue.append(self._longer(schedule, records, self._last_round_to_lie(outcome)))
        return None

    def _run(self, execution: Execution) -> tuple[Result | Defect, list[RoundRecord]]:
        records: list[RoundRecord] = []
        users_observer = self._problem.settings.on_round

        def on_round(record: RoundRecord) -> None:
            records.append(record)
            if users_observer is not None:
                users_observer(record)

        return self._problem.run(execution, on_round=on_round), records

    def _has_idle_crash(self, schedule: Schedule, result: Result) -> bool:
        """Whether the last move crashed a node that had halted, and so changed nothing."""
        last = schedule[-1] if schedule else None
        labels = self._problem.network.labels
        return isinstance(last, Crash) and labels[last.node] not in result.crashed

    def _last_round_to_lie(self, result: Result) -> int:
        if result.waiting and result.byzantine and self._problem.budget.forgeries:
            if self._problem.last_round < math.inf:
                return int(self._problem.last_round)
            self._problem.open_ended = True
        return result.cost.rounds

    def _longer(
        self, schedule: Schedule, records: Sequence[RoundRecord], last_round: int
    ) -> Iterator[Schedule]:
        """The schedules that have one more move at the end."""
        problem, budget = self._problem, self._problem.budget
        spare = _faults(schedule) < problem.most_faults
        problem.room_for_more |= not spare

        def may_add(allowed: int, *kinds: type) -> bool:
            return spare and sum(isinstance(move, kinds) for move in schedule) < allowed

        faulty = {move.node for move in schedule if isinstance(move, Liar | Absent | Crash)}
        correct = sorted(self._peers.keys() - faulty - self._faulty_anyway)
        liars = [move.node for move in schedule if isinstance(move, Liar)]
        reached = {(m.round, m.node): m.reached for m in schedule if isinstance(m, Crash)}

        def additions() -> Iterator[Sequence[Move]]:
            if may_add(budget.byzantine, Liar):
                yield from ([Liar(node)] for node in correct)
            if may_add(budget.crashes, Absent, Crash):
                yield from ([Absent(node)] for node in correct)
                for record in records:
                    for node in correct:
                        ends = [m.receiver for m in record.messages if m.sender == node]
                        for some in subsets(ends, len(ends)):
                            yield [Crash(record.number, node, some)]
            for kind, allowed in ((Lost, budget.omissions), (Delayed, budget.delays)):
                for record in records if may_add(allowed, kind) else ():
                    for sender, receiver, *_ in record.messages:
                        goes_out = receiver in reached.get((record.number, sender), [receiver])
                        if goes_out and sender not in liars:
                            yield [kind(record.number, sender, receiver)]
            for liar in liars:
                yield from self._lies(liar, liars, last_round)

        end = _position(schedule[-1]) if schedule else ()
        return ((*schedule, *moves) for moves in additions() if _position(moves[0]) > end)

    def _lies(self, liar: int, liars: Sequence[int], last_round: int) -> Iterator[list[Forged]]:
        honest = [peer for peer in self._peers[liar] if peer not in liars]
        same_for_all = self._problem.settings.model == "broadcast" and honest
        audiences = [honest] if same_for_all else [[peer] for peer in honest]
        for round in range(1, last_round + 1):
            for audience in audiences:
                for payload in self._problem.budget.forgeries or ():
                    yield [Forged(round, liar, peer, payload) for peer in audience]


def _faults(schedule: Schedule) -> int:
    return sum(not isinstance(move, Forged) for move in schedule)


def _position(move: Move) -> tuple[int, ...]:
    """Where a move stands in a schedule: by round, and within it nodes before messages."""
    if isinstance(move, Liar | Absent | Crash):
        return move.round, 0, move.node
    return move.round, 1, move.sender, move.receiver
