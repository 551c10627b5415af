"""One round of the whole network: every state that the adversary can lead it to.

A node that crashes reaches any subset of its neighbours, but the subsets are never listed. Each
receiver's distinct next steps are found on their own, and the successors are their product. The
same serves for lost, late and forged messages.
"""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol, TypeAlias, TypeVar

from congest.testing.exploring.adversary import Crash, Delayed, Forged, Lost, Move, subsets
from congest.testing.exploring.local_steps import LocalSteps, Mail, Payload, Step
from congest.testing.exploring.problem import Problem

_MOST_REMEMBERED = 100_000
"""Lists of receptions to keep. They only save time, and each takes more memory than a state."""


class Traffic(NamedTuple):
    """What the honest nodes have sent so far."""

    messages: int = 0
    bits: int = 0
    max_message_bits: int = 0

    def plus(self, steps: Sequence[Step]) -> Traffic:
        """Add the messages of one round."""
        sizes = [payload.bits for step in steps for payload in step.outbox.values()]
        largest = max([self.max_message_bits, *sizes])
        return Traffic(self.messages + len(sizes), self.bits + sum(sizes), largest)


class State(NamedTuple):
    """The network between two rounds. `steps` and `late` have an entry per node, in order of ID.

    `late` is the mail that was held back for each node. `traffic` is None unless the test reads it.
    """

    steps: tuple[Step, ...]
    late: tuple[Mail, ...]
    crashes: int
    liars: tuple[int, ...]
    omissions: int
    delays: int
    traffic: Traffic | None

    @property
    def faults(self) -> int:
        """The number of faults so far."""
        return self.crashes + len(self.liars) + self.omissions + self.delays


class Allowance(NamedTuple):
    """How many more messages may be lost, may be delayed, and may be either."""

    omissions: int
    delays: int
    either: int


class Delivery(NamedTuple):
    """One thing that can happen on one edge: what `arrives` now, and what is `late`."""

    sender: int
    arrives: Payload | None
    late: Payload | None = None
    omissions: int = 0
    delays: int = 0
    cut: bool = False
    forged: bool = False


class Reception(NamedTuple):
    """One thing that can happen to one receiver, with the `deliveries` that bring it about."""

    step: Step
    late: Mail
    omissions: int
    delays: int
    lied_to: bool
    deliveries: tuple[Delivery, ...]


class Transition(NamedTuple):
    """The adversary's choices in one round."""

    round: int
    crashing: tuple[int, ...]
    receptions: tuple[Reception, ...]

    def moves(self) -> list[Move]:
        """Write the choices out as a part of a schedule."""
        reached: dict[int, list[int]] = {node: [] for node in self.crashing}
        moves: list[Move] = []
        for reception in self.receptions:
            receiver = reception.step.state.id
            for delivery in reception.deliveries:
                edge = self.round, delivery.sender, receiver
                if delivery.forged and delivery.arrives:
                    moves.append(Forged(*edge, delivery.arrives.value))
                elif delivery.omissions or delivery.delays:
                    moves.append(Lost(*edge) if delivery.omissions else Delayed(*edge))
                if delivery.sender in reached and not delivery.cut:
                    reached[delivery.sender].append(receiver)
        crashes = [Crash(self.round, node, tuple(ends)) for node, ends in reached.items()]
        return [*crashes, *sorted(moves, key=lambda move: move[:3])]


Lies: TypeAlias = tuple[tuple[int, tuple[Payload | None, ...]], ...]
"""Each liar, with what it may send. None is silence."""


class Rounds:
    """Lists the successors of states."""

    def __init__(self, problem: Problem, local: LocalSteps) -> None:
        self._problem = problem
        self._local = local
        self._forgeries = (None, *map(local.payload, problem.budget.forgeries or ()))
        self._peers = problem.peers()
        self._receptions: dict[Hashable, list[Reception]] = {}

    def successors(self, state: State, round: int) -> Iterator[tuple[State, Transition]]:
        """Play a round in every way that the budget allows."""
        budget, steps = self._problem.budget, state.steps
        faults_left = self._problem.most_faults - state.faults
        traffic = state.traffic and state.traffic.plus(steps)
        sent = self._mail_by_receiver(steps)
        # A node that sent and then returned can still crash in the middle of that sending.
        mortal = [step.state.id for step in steps if step.outbox or step.state.status == "running"]
        if faults_left < len(mortal) + sum(map(len, sent)):
            self._problem.room_for_more = True
        for crashing in subsets(mortal, min(budget.crashes - state.crashes, faults_left)):
            crashes, either = state.crashes + len(crashing), faults_left - len(crashing)
            allowance = Allowance(
                min(budget.omissions - state.omissions, either),
                min(budget.delays - state.delays, either),
                either if budget.omissions or budget.delays else 0,
            )
            for lies in self._lies(state.liars):
                choices = [
                    self._receive(step, round, mail, late, crashing, lies, allowance)
                    for step, mail, late in zip(steps, sent, state.late, strict=True)
                ]
                for receptions in _affordable(choices, allowance):
                    after, late, omissions, delays, *_ = zip(*receptions, strict=True)
                    used = state.omissions + sum(omissions), state.delays + sum(delays)
                    successor = State(after, late, crashes, state.liars, *used, traffic)
                    yield successor, Transition(round, crashing, receptions)

    def _mail_by_receiver(self, steps: Sequence[Step]) -> list[Mail]:
        mail: dict[int, list[tuple[int, Payload]]] = {step.state.id: [] for step in steps}
        for step in steps:
            sender = step.state.id
            for receiver, payload in step.outbox.items():
                mail[receiver].append((sender, payload))
        return list(map(tuple, mail.values()))

    def _lies(self, liars: tuple[int, ...]) -> list[Lies]:
        """Receivers choose among the forgeries, unless the model sends all of them the same."""
        if self._problem.settings.model != "broadcast":
            return [tuple((liar, self._forgeries) for liar in liars)]
        each = [[(liar, (forgery,)) for forgery in self._forgeries] for liar in liars]
        return list(itertools.product(*each))

    def _receive(
        self,
        step: Step,
        round: int,
        sent: Mail,
        late: Mail,
        crashing: tuple[int, ...],
        lies: Lies,
        allowance: Allowance,
    ) -> list[Reception]:
        """The distinct things that can happen to one receiver in this round."""
        key = step.state, round, sent, late, crashing, lies, allowance
        if (known := self._receptions.get(key)) is not None:
            return known
        state = step.state
        if state.id in crashing:
            state = self._local.crashed(state).state
        edges = _deliveries(dict(sent), dict(late), crashing, allowance)
        if state.status == "running":
            for liar, forgeries in lies:
                if state.id in self._peers[liar]:
                    edges[liar] = [Delivery(liar, lie, forged=bool(lie)) for lie in forgeries]
        distinct: dict[Hashable, Reception] = {}
        for deliveries in _affordable([edges[sender] for sender in sorted(edges)], allowance):
            reception = Reception(
                self._local.after(
                    state, round, tuple((d.sender, d.arrives) for d in deliveries if d.arrives)
                ),
                tuple((d.sender, d.late) for d in deliveries if d.late),
                sum(d.omissions for d in deliveries),
                sum(d.delays for d in deliveries),
                any(d.forged for d in deliveries),
                deliveries,
            )
            # A lie that is ignored still makes a round busy that would have been silent.
            only_lies = reception.lied_to and not (sent or late)
            effect = reception.step, reception.late, reception.delays, only_lies
            if effect not in distinct or reception.omissions < distinct[effect].omissions:
                distinct[effect] = reception
        if len(self._receptions) >= _MOST_REMEMBERED:
            self._receptions.clear()
        known = self._receptions[key] = list(distinct.values())
        return known


def _deliveries(
    sent: Mapping[int, Payload],
    late: Mapping[int, Payload],
    crashing: tuple[int, ...],
    allowance: Allowance,
) -> dict[int, list[Delivery]]:
    """For each honest sender, what can happen on its edge to one receiver."""
    edges = {}
    for sender in {*sent, *late}:
        new, old = sent.get(sender), late.get(sender)
        # An edge carries one message a round: a late one goes first, and the new one waits.
        ways = [Delivery(sender, old, new) if old else Delivery(sender, new)]
        if sender in crashing:
            if new:  # First, so that a crash is told to reach only those whom it must.
                ways.insert(0, Delivery(sender, old, cut=True))
            else:
                ways = [Delivery(sender, old, cut=True)]
        elif new and allowance.omissions:
            ways.append(Delivery(sender, old, omissions=1))
        if new and not old and allowance.delays:
            ways.append(Delivery(sender, None, new, delays=1))
        edges[sender] = ways
    return edges


class _Costly(Protocol):
    @property
    def omissions(self) -> int: ...
    @property
    def delays(self) -> int: ...


C = TypeVar("C", bound=_Costly)


def _affordable(choices: Sequence[Sequence[C]], allowance: Allowance) -> Iterator[tuple[C, ...]]:
    """The ways to take one of each list of choices. Each choice alone is within the allowance."""
    if not (allowance.omissions or allowance.delays):
        return itertools.product(*choices)
    return _within(choices, allowance)


def _within(choices: Sequence[Sequence[C]], allowance: Allowance) -> Iterator[tuple[C, ...]]:
    if not choices:
        yield ()
        return
    for first in choices[0]:
        left = Allowance(
            allowance.omissions - first.omissions,
            allowance.delays - first.delays,
            allowance.either - first.omissions - first.delays,
        )
        if min(left) >= 0:
            for others in _within(choices[1:], left):
                yield first, *others
