"""One node's states, and the steps between them: (state, round, inbox) → (state, outbox).

Each step is computed once. A generator cannot be copied, so every state remembers one history of
inboxes that leads to it, and the node is replayed alone along that history to take a new step.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from congest.bits import bit_size
from congest.state import NodeState
from congest.testing.exploring.problem import Problem, not_repeatable
from congest.testing.exploring.snapshots import Opaque, snapshot
from congest.testing.isolation import LoneNode
from roundlab_core.timeouts import Timeout, time_limit


class CannotMerge(BaseException):
    """The search by states would not be sound, for the reason given.

    It is no `Exception`, because it must pass through the user's `verify`.
    """


@dataclass(eq=False, repr=False, slots=True)
class Payload:
    """A message's content. Equal contents share one `Payload`, so identity compares them."""

    value: Any
    bits: int


Mail: TypeAlias = tuple[tuple[int, Payload], ...]
"""An inbox: the senders with what they sent, in order of sender."""


class _History(NamedTuple):
    """How a state was reached: from `before`, by reading `mail` at the end of `round`."""

    before: LocalState | None
    round: int
    mail: Mail
    sent: dict[int, Any]


@dataclass(eq=False, repr=False, slots=True)
class LocalState:
    """A node between two of its turns. States that are the same are one object.

    A running node takes its next turn when mail comes, or else in the next round if it is `awake`,
    or at its `alarm`. `view` is what an invariant sees of it. `input` counts only in the state
    with which a history begins.
    """

    id: int
    status: Literal["running", "halted", "crashed", "failed", "byzantine"]
    awake: bool = False
    alarm: int | None = None
    output: Any = None
    view: NodeState | None = None
    input: Any = None
    history: _History | None = None
    output_key: Hashable = None
    steps: dict[tuple[int, Mail], Step] = field(default_factory=dict)
    crashed: Step | None = None
    silent: Step = field(init=False)

    def __post_init__(self) -> None:
        self.silent = Step(self, {})


@dataclass(eq=False, repr=False, slots=True)
class Step:
    """A node's state, with what it has sent for the coming round. Equal steps are one object."""

    state: LocalState
    outbox: Mapping[int, Payload]


class LocalSteps:
    """Computes and remembers the steps of all nodes. Without `merge`, a state is its history."""

    def __init__(self, problem: Problem, *, merge: bool) -> None:
        self.unmerged: str | None = None
        """What, if anything, made some state stand for its history alone."""
        self.alarms_used = False
        self._problem = problem
        self._merge = merge
        self._observed = bool(problem.trial.invariants)
        self._computed = 0
        self._no_output = self._key([None])
        self._starts: dict[tuple[int, int], Step] = {}
        self._states: dict[Hashable, LocalState] = {}
        self._steps: dict[Hashable, Step] = {}
        self._payloads: dict[Hashable, Payload] = {}
        self._paused: dict[int, tuple[LocalState, LoneNode]] = {}
        """By ID, the node that took the last step. A run without choices needs no replays."""

    def first(self, node: int, input: Any) -> Step:
        """Run a node up to its first yield."""
        key = node, id(input)  # The problem keeps the inputs alive.
        if key not in self._starts:
            self._starts[key] = self._take_step(LocalState(node, "running", input=input), 0, ())
        return self._starts[key]

    def after(self, state: LocalState, round: int, mail: Mail) -> Step:
        """Give a node its inbox at the end of a round."""
        if state.status != "running" or not (mail or state.awake or state.alarm == round):
            return state.silent
        if (step := state.steps.get((round, mail))) is None:
            step = state.steps[round, mail] = self._take_step(state, round, mail)
        return step

    def crashed(self, state: LocalState) -> Step:
        """Stop a node. Only what observers can still see of it is kept."""
        if state.crashed is None:
            view, key = None, state.output_key
            if self._observed:
                node = self._replay(state)
                view = node.state_if_crashed()
                key = self._key([_contents(view)], node)
                node.close()
            dead = LocalState(state.id, "crashed", output=state.output, view=view)
            state.crashed = self._states.setdefault((state.id, "crashed", key), dead).silent
        return state.crashed

    def absent(self, node: int, input: Any) -> Step:
        """Stop a node before it has started."""
        return self.crashed(LocalState(node, "running", input=input, output_key=self._no_output))

    def payload(self, value: Any) -> Payload:
        """Find the one `Payload` for a message."""
        try:
            key = snapshot([value], self._problem.memory)
        except Opaque:
            return Payload(value, bit_size(value))
        if key not in self._payloads:
            self._payloads[key] = Payload(value, bit_size(value))
        return self._payloads[key]

    def close(self) -> None:
        """Unwind the nodes that are still paused."""
        for _, node in self._paused.values():
            node.close()

    def _take_step(self, before: LocalState, round: int, mail: Mail) -> Step:
        problem = self._problem
        self._computed += 1
        if self._computed > problem.max_states:
            raise problem.too_large()
        try:
            with time_limit(problem.trial.timeout):
                node = self._replay(before)
                self._turn(node, round, mail)
        except Timeout as error:
            if error.seconds != problem.trial.timeout:  # It is the caller's limit.
                raise
            return LocalState(before.id, "failed").silent
        if name := problem.memory.changed():
            raise CannotMerge(f"the protocol writes to {name}, which all nodes share")
        problem.refuse_shared_randomness()
        if node.error is not None:
            node.close()
            return LocalState(before.id, "failed").silent
        sent = node.outbox
        state = self._state_of(
            node, before.input, _History(before if round else None, round, mail, sent)
        )
        self._paused[before.id] = state, node
        outbox = self._outbox(sent)
        if not outbox:
            return state.silent
        return self._steps.setdefault((state, *outbox.items()), Step(state, outbox))

    def _outbox(self, sent: Mapping[int, Any]) -> dict[int, Payload]:
        distinct = {id(value): value for value in sent.values()}  # A broadcast is one object.
        payloads = {key: self.payload(value) for key, value in distinct.items()}
        return {receiver: payloads[id(value)] for receiver, value in sent.items()}

    def _replay(self, state: LocalState) -> LoneNode:
        """A node that is in this state, and that the caller may use up."""
        if state.id in self._paused:
            paused_in, node = self._paused.pop(state.id)
            if paused_in is state and state.history and node.round <= state.history.round:
                return node
            node.close()
        turns, first = [], state
        while first.history is not None:
            turns.append(first.history)
            if first.history.before is None:
                break
            first = first.history.before
        node = self._new_node(state.id, first.input)
        for turn in reversed(turns):
            self._turn(node, turn.round, turn.mail)
            if node.error is not None or node.outbox != turn.sent:
                node.close()
                raise not_repeatable(
                    "a node that was given the same inboxes twice acted differently"
                )
        return node

    def _new_node(self, id: int, input: Any) -> LoneNode:
        problem = self._problem
        setting = problem.trial.protocol, problem.network, problem.settings_of_a_lone_node
        return LoneNode(*setting, id, input, inspectable=self._observed)

    def _turn(self, node: LoneNode, round: int, mail: Mail) -> None:
        if round:
            node.resume(round, {sender: payload.value for sender, payload in mail})
        else:
            node.start()

    def _state_of(self, node: LoneNode, input: Any, history: _History) -> LocalState:
        view = node.state() if self._observed else None
        output_key = self._key([node.output], node)
        held = [] if node.halted else node.holdings()
        seen = [] if view is None else [_contents(view)]
        key = self._key([node.output, *held, *seen], node) if held or seen else output_key
        key = node.id, node.halted, node.awake, node.alarm, key
        self.alarms_used |= node.alarm is not None
        if (state := self._states.get(key)) is None:
            status: Any = "halted" if node.halted else "running"
            output = self.copy_of(node.output)
            state = LocalState(node.id, status, node.awake, node.alarm, output, view)
            state.output_key = output_key
            self._states[key] = state
        # The earliest history is kept, so that every step from the state comes after its end.
        if state.history is None or history.round < state.history.round:
            state.history, state.input = history, input
        return state

    def _key(self, values: list[Any], node: LoneNode | None = None) -> Hashable:
        if self._merge:
            try:
                memory = self._problem.memory
                if node is None:
                    return snapshot(values, memory)
                return snapshot(values, memory, node.describe, keep_dead=self._observed)
            except Opaque as value:
                self.unmerged = str(value)
        return object()  # It is equal to no other key.

    def copy_of(self, output: Any) -> Any:
        """Copy an output, which the node or `verify` might go on to change."""
        try:
            return self._problem.memory.copy_of(output)
        except Exception:
            raise CannotMerge("a node's output cannot be copied") from None


def _contents(view: NodeState) -> list[Any]:
    """All that an invariant can read of a node, apart from its outbox."""
    frames = [(tuple(frame.location), dict(frame.variables)) for frame in view.frames]
    skipped = ("frames", "outbox")
    others = [getattr(view, f.name) for f in dataclasses.fields(view) if f.name not in skipped]
    return [frames, others]
