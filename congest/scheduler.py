"""Running the nodes' code: who is due in a round, and what each asks for when it yields."""

from __future__ import annotations

import contextlib
import heapq
import inspect
from collections.abc import Callable, Iterable, Mapping
from types import FrameType, GeneratorType
from typing import Any, NamedTuple, NoReturn

from congest.errors import ProtocolError
from congest.fields import fastpath
from congest.ledger import Account
from congest.medium import Mail, Medium
from congest.models import MODELS
from congest.node import FOR_MAIL, NEVER, SCANNED_DEGREE, Node, Wait
from congest.source import drop_compiled_frames, failed_stack, suspended_stack, users_line
from roundlab_core.copying import own_copy
from roundlab_core.source import Location, Stack
from roundlab_core.timeouts import INTERRUPTS


class Failure(NamedTuple):
    """Why a round cannot be completed.

    Attributes
    ----------
    error : BaseException
        What was raised.
    round : int
        The round.
    node : int or None
        The ID of the node at fault, if one is.
    location : Location or None
        That node's source line.
    """

    error: BaseException
    round: int
    node: int | None
    location: Location | None


class Scheduler(Medium):
    """The nodes of one run, each with its generator.

    Nodes always run in order of ID, so inboxes fill in order of sender without being sorted.
    """

    def create_nodes(
        self,
        protocol: Callable[..., Any],
        params: Mapping[str, Any],
        inputs: Mapping[Any, Any],
        *,
        inspectable: bool,
    ) -> None:
        """Make the nodes and give them their inputs. None of their code runs yet."""
        self.protocol, self.params = protocol, params
        self.replaced: dict[int, tuple[Callable[..., Any], Mapping[str, Any]]] = {}
        """The protocol and params of each node that runs another protocol."""
        self.running = self.network.n
        """How many nodes have neither halted nor crashed."""
        self.failure: Failure | None = None
        self.interrupted_node: Node | None = None
        self.failed_stack: Stack = []
        """The frames of the node that failed or was interrupted."""
        self.last_frames: dict[int, FrameType] | None = {} if inspectable else None
        """Each node's outermost frame, which keeps its variables after it has returned."""
        self.awake: list[int] = []
        """The IDs that run in the next round even without mail or an alarm, in order."""
        self._sleepers: dict[int, list[Node]] = {}  # By alarm. Some have since set another.
        self._alarms: list[int] = []  # A heap of the keys of _sleepers.
        self._stopped: list[Any] = []
        self._inputs = inputs

        kind, neighborhoods = MODELS[self.model], self.network.neighborhoods()
        self.nodes: dict[int, Node]
        if fastpath and kind is Node:
            self.nodes = fastpath.create_nodes(self, neighborhoods)
        else:
            self.nodes = {id: kind(self, id, neighbors) for id, neighbors in neighborhoods}
        for label, value in inputs.items():
            # Each gets its own copy: one list given to two nodes would be shared memory.
            self.nodes[self.network.id_of(label, "inputs")].input = own_copy(value)

    def create_generators(self) -> None:
        """Call the protocol for each node, which runs none of a generator's code."""
        protocol, params = _as_generator_function(self.protocol), self.params
        if self.replaced or self.last_frames is not None:
            for node in self.nodes.values():
                node._generator = self._new_generator(node, protocol)
        elif params:
            for node in self.nodes.values():
                node._generator = protocol(node, **params)
        else:
            for node in self.nodes.values():
                node._generator = protocol(node)

    def due(self, mail: Mail) -> list[int]:
        """List the IDs that have mail, a ringing alarm or a plain yield behind them, in order."""
        awake, now = self.awake, self.round
        if self._alarms and self._alarms[0] == now:
            sleepers = self._sleepers.pop(heapq.heappop(self._alarms))
            awake = awake + [node._id for node in sleepers if node._alarm == now]
        elif len(awake) == len(self.order):
            return awake
        return sorted({*awake, *mail} if awake else mail)

    def run_nodes(self, due: list[int], mail: Mail) -> None:
        """Let each node compute and send until it yields or returns. A failure ends the round."""
        self.awake = awake = []
        if fastpath:
            return fastpath.run_nodes(self, due, mail)  # type: ignore[no-any-return]
        nodes, inbox_of, now = self.nodes, mail.get, self.round
        for id in due:
            node = nodes[id]
            generator = node._generator
            if generator is None:
                continue
            try:
                # A generator that has not started accepts only None.
                request = generator.send((inbox_of(id) or {}) if now else None)
                if request is None:
                    awake.append(id)
                    node._alarm = NEVER
                elif request is FOR_MAIL:
                    node._alarm = NEVER
                elif type(request) is Wait:
                    until = request.until if request.until > now else now + 1
                    if node._alarm != until:
                        node._alarm = until
                        (self._sleepers.get(until) or self._new_alarm(until)).append(node)
                else:
                    self._refuse_yield(node, request)
            except StopIteration as halt:
                node.output = halt.value
                node._generator = None
                node._alarm = NEVER
                self.running -= 1
            except Exception as error:
                return self._blame(node, error)
            except INTERRUPTS as interrupt:
                self._note_interrupt(node, interrupt)
                raise

    def next_alarm(self) -> int | None:
        """Give the earliest round for which some node still has an alarm set."""
        while self._alarms:
            round = self._alarms[0]
            for node in self._sleepers[round]:
                if node._alarm == round:
                    return round
            del self._sleepers[heapq.heappop(self._alarms)]
        return None

    def is_running(self, id: int) -> bool:
        """Say whether a node has neither halted nor crashed."""
        return self.nodes[id]._generator is not None

    def running_nodes(self) -> list[Node]:
        """List the nodes that have neither halted nor crashed, in order of ID."""
        return [self.nodes[id] for id in self.order if self.is_running(id)] if self.running else []

    def is_linked(self, sender: int, receiver: int) -> bool:
        """Say whether a message can pass between two nodes now."""
        if self.model == "clique":
            return sender != receiver
        return sender in self.nodes[receiver]._neighbors

    def stop(self, id: int) -> bool:
        """Crash a node, without running any more of its code. False if it had halted."""
        node = self.nodes[id]
        if node._generator is None:
            return False
        self._stopped.append(node._generator)  # Dropping it would run its `finally` blocks now.
        self._leave_phases(node)
        node._generator, node._alarm, node._outbox = None, NEVER, None
        self.running -= 1
        return True

    def restart(self, id: int) -> None:
        """Have a stopped node begin its protocol afresh when the nodes next run."""
        node = self.nodes[id]
        node.input = own_copy(self._inputs.get(self.network.labels[id]))
        generator = self._new_generator(node, _as_generator_function(self.protocol))
        node._generator = _ignoring_first_inbox(generator)
        next(node._generator)
        self.shown.pop(id, None)
        self.awake = sorted({*self.awake, id})
        self.running += 1

    def charge_to(self, id: int, ledger: Account) -> None:
        """Count all that a node sends from now on in another ledger, under the same phases."""
        node = self.nodes[id]
        path = node._account.name
        self._leave_phases(node)
        node._account = ledger
        for name in filter(None, path.split("/")):
            node._account = node._account.enter(name, self.round)

    def close(self) -> None:
        """Unwind the nodes that never returned. Nothing they do meanwhile is counted."""
        waiting = [node._generator for node in self.running_nodes()]
        for generator in (*self._stopped, *waiting):
            with contextlib.suppress(Exception):
                generator.close()
        self.nodes, self._sleepers, self._stopped, self.running = {}, {}, [], 0

    def _new_generator(self, node: Node, protocol: Callable[..., Any]) -> Any:
        params = self.params
        if node._id in self.replaced:
            other, params = self.replaced[node._id]
            protocol = _as_generator_function(other)
        generator = protocol(node, **params)
        if self.last_frames is not None:
            self.last_frames[node._id] = generator.gi_frame
        return generator

    def _new_alarm(self, round: int) -> list[Node]:
        heapq.heappush(self._alarms, round)
        return self._sleepers.setdefault(round, [])

    def _leave_phases(self, node: Node) -> None:
        while node._account.name:
            node._account = node._account.leave(self.round)

    def _refuse_yield(self, node: Node, request: object) -> NoReturn:
        remedy = (
            "run a sub-protocol with `yield from`"
            if isinstance(request, GeneratorType)
            else "write `yield` or `yield node.wait()`, and send with node.send"
        )
        location = users_line(suspended_stack(node._generator))
        raise TypeError(f"the node yielded a {type(request).__name__}; {remedy}\n  at {location}")

    def _blame(self, node: Node, error: Exception) -> None:
        round, who = self.round + 1, self.network.describe(node._id)
        drop_compiled_frames(error)
        self.failed_stack = failed_stack(error.__traceback__) or suspended_stack(node._generator)
        if not isinstance(error, ProtocolError):
            error.add_note(f"raised by {who} in round {round}, seed {self.seed}")
        elif self.ports is not None and error.node is None:
            error.node = node._id  # Only now that no protocol can read it.
            error.add_note(f"  ({who}, seed {self.seed})")
        else:
            error.add_note(f"  (seed {self.seed})")
        self.failure = Failure(error, round, node._id, users_line(self.failed_stack))

    def _note_interrupt(self, node: Node, interrupt: BaseException) -> None:
        self.interrupted_node = node
        self.failed_stack = failed_stack(interrupt.__traceback__)


def check_protocol(protocol: object) -> None:
    """Raise TypeError unless this can be run as a protocol."""
    if inspect.iscoroutinefunction(protocol) or inspect.isasyncgenfunction(protocol):
        raise TypeError("a protocol is a plain `def` with `yield`, not an `async def`")
    if not callable(protocol):
        raise TypeError(f"the protocol must be a generator function, not {protocol!r}")


def _as_generator_function(function: Callable[..., Any]) -> Callable[..., Any]:
    """Admit functions that return a generator, and those that are done without a yield."""
    if inspect.isgeneratorfunction(function):
        return function
    check_protocol(function)

    def protocol(node: Node, /, **params: Any) -> Any:
        outcome = function(node, **params)
        return (yield from outcome) if isinstance(outcome, GeneratorType) else outcome

    return protocol


def _ignoring_first_inbox(generator: Iterable[Any]) -> Any:
    yield
    return (yield from generator)


if fastpath:
    fastpath.connect_nodes(Node, Wait, FOR_MAIL, NEVER, SCANNED_DEGREE, INTERRUPTS)
