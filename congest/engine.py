"""The round loop."""

from __future__ import annotations

import contextlib
import gc
import heapq
import inspect
import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from types import FrameType, GeneratorType
from typing import Any, NamedTuple, TypeAlias

from congest.bits import bit_size
from congest.cost import Cost
from congest.errors import Deadlock, ProtocolError, RoundLimitExceeded
from congest.faults import Injector
from congest.ledger import Account, LoadMeter
from congest.network import Network
from congest.node import FOR_MAIL, NO_ALARM, BroadcastNode, CliqueNode, Inbox, Node, Wait
from congest.records import Message, Result, RoundRecord
from congest.settings import Settings, busy_round_limit
from congest.source import failed_stack, suspended_stack, users_line
from roundlab_core.copying import own_copy
from roundlab_core.source import Location, Stack
from roundlab_core.state import copy_facts, update_facts
from roundlab_core.timeouts import INTERRUPTS, note_position

Mail: TypeAlias = dict[int, Inbox]
"""Inboxes by receiver. While nodes are sending, any node's inbox can be looked up in it."""

_NODE_TYPES: dict[str, type[Node]] = {"broadcast": BroadcastNode, "clique": CliqueNode}


class Failure(NamedTuple):
    """Why ``round`` cannot be completed. ``node`` is the ID of the node at fault, if one is."""

    error: BaseException
    round: int
    node: int | None
    location: Location | None


class Engine:
    """One run. Between calls it stands after ``round``, with the next round's mail posted.

    Nodes always run in order of ID, so inboxes fill in order of sender without being sorted.
    """

    def __init__(
        self,
        protocol: Callable[..., Any],
        network: Network,
        settings: Settings,
        *,
        inspectable: bool = False,
        start: bool = True,
    ) -> None:
        self.network = network
        self.settings = settings
        self.bandwidth = settings.bandwidth_for(network.n)
        self.ledger = Account()
        self.round = 0
        self.mail: Mail = defaultdict(dict)
        self.upcoming: int | None = None
        """The next round that is not silent."""
        self.failure: Failure | None = None
        self.failed_stack: Stack = []
        self.last_frames: dict[int, FrameType] | None = {} if inspectable else None
        """Each node's outermost frame, which keeps its variables after it has returned."""
        self.observed = inspectable or settings.on_round is not None
        self.latest_shown: dict[str, Any] = {}
        self.shown: defaultdict[int, dict[str, Any]] = defaultdict(dict)
        self._just_shown: list[tuple[int, dict[str, Any]]] = []
        self._recorded: tuple[Any, ...] = (0, (), (), (), self._just_shown)
        self.interrupted_node: Node | None = None
        self._awake: list[int] = []
        self._sleepers: dict[int, list[Node]] = {}
        self._alarms: list[int] = []  # A heap of the keys of _sleepers.
        self._busy_rounds = 0
        self._report_at = 0.0
        self._stopped: list[Any] = []
        self._meter = LoadMeter() if settings.loads else None

        make = _NODE_TYPES.get(settings.model, Node)
        self.nodes = {id: make(self, id, neighbors) for id, neighbors in network.neighborhoods()}
        self.order = sorted(self.nodes)
        self._live = network.n
        for label, value in (settings.inputs or {}).items():
            # Each gets its own copy: one list given to two nodes would be shared memory.
            node = self.nodes[network.id_of(label, "inputs")]
            node.input = own_copy(value)
        self.injector = Injector(settings.faults, self) if settings.faults else None
        if start:
            self.start(protocol)

    @property
    def finished(self) -> bool:
        if self.upcoming is not None or self.failure is not None:
            return False
        return not self._live or self.settings.until_quiet

    @property
    def record(self) -> RoundRecord:
        """The last round that was recorded, also if a node was interrupted at its end."""
        number, messages, awake, faults, shown = self._recorded
        return RoundRecord(number, messages, awake, faults, tuple(shown))

    def show(self, id: int, facts: dict[str, Any]) -> None:
        facts = copy_facts(facts)
        self._just_shown.append((id, facts))
        update_facts(self.shown[id], facts)
        update_facts(self.latest_shown, facts)

    def run(self) -> Result:
        on_round, on_progress = self.settings.on_round, self.settings.on_progress
        while not self.finished:
            record = self.advance(record=on_round is not None)
            if on_round is not None and record is not None:
                on_round(record)
            if on_progress is not None:
                self.report_progress()
        return self.result()

    def report_progress(self) -> None:
        if self.settings.on_progress is not None and time.monotonic() >= self._report_at:
            self.settings.on_progress(self.round, self.ledger.totals()["messages"])
            self._report_at = time.monotonic() + 0.1

    def advance(self, *, record: bool, horizon: float = math.inf) -> RoundRecord | None:
        """Complete the next round that is not silent, unless ``horizon`` comes before it."""
        if self.failure is not None:
            raise self.failure.error
        if self.upcoming is None:
            raise self._give_up(self._deadlock())
        if self._out_of_rounds(min(self.upcoming, horizon)):
            raise self._give_up(self._runaway())
        self._just_shown = []
        if self.upcoming > horizon:
            self.round = int(horizon)
            return None
        self.round = self.upcoming
        self._busy_rounds += 1
        mail, self.mail = self.mail, defaultdict(dict)
        if record or self._meter or self.injector:
            return self._observed_round(mail)
        if len(self._awake) == len(self.order):
            self._dense_round(mail)
        else:
            self._run_nodes(self._due(mail), mail)
        return None

    def _dense_round(self, mail: Mail) -> None:
        """When every node runs, making all inboxes at once is quicker than one at a time."""
        self.mail = {id: {} for id in self.order}
        self._run_nodes(self._due(mail), mail)
        if len(self._awake) < len(self.order):
            self.mail = {id: inbox for id, inbox in self.mail.items() if inbox}
            self._schedule()

    def _observed_round(self, mail: Mail) -> RoundRecord:
        messages = self.messages_in(mail)
        if self.injector:
            mail = self.injector.deliver(self.round, messages)
            self.injector.begin(self.round + 1)
        awake = [node._id for node in map(self.nodes.__getitem__, self._due(mail)) if node._resume]
        if self._meter:
            self._meter.add(awake, messages)
        faults = self.injector.take_events() if self.injector else ()
        self._recorded = (self.round, messages, tuple(awake), faults, self._just_shown)
        self._run_nodes(awake, mail)
        return self.record

    def _due(self, mail: Mail) -> list[int]:
        """The IDs that have mail, a ringing alarm or a plain yield behind them, in order."""
        awake, now = self._awake, self.round
        if self._alarms and self._alarms[0] == now:
            sleepers = self._sleepers.pop(heapq.heappop(self._alarms))
            awake = awake + [node._id for node in sleepers if node._alarm == now]
        elif len(awake) == len(self.order):
            return awake
        return sorted({*awake, *mail} if awake else mail)

    def _run_nodes(self, due: list[int], mail: dict[int, Any]) -> None:
        """Let each node compute and send until it yields or returns."""
        nodes, sleepers, inbox_of, now = self.nodes, self._sleepers, mail.get, self.round
        self._awake = awake = []
        for id in due:
            node = nodes[id]
            resume = node._resume
            if resume is None:
                continue
            try:
                request = resume((inbox_of(id) or {}) if now else None)
                if request is None:
                    awake.append(id)
                    node._alarm = NO_ALARM
                elif request is FOR_MAIL:
                    node._alarm = NO_ALARM
                elif type(request) is Wait:
                    until = request.until if request.until > now else now + 1
                    if node._alarm != until:
                        node._alarm = until
                        if until not in sleepers:
                            sleepers[until] = []
                            heapq.heappush(self._alarms, until)
                        sleepers[until].append(node)
                else:
                    self._refuse_yield(node, request)
            except StopIteration as halt:
                node.output = halt.value
                node._resume = None
                node._alarm = NO_ALARM
                self._live -= 1
            except Exception as error:
                self._blame(node, error)
                break
            except INTERRUPTS as interrupt:
                self.interrupted_node = node
                self.failed_stack = failed_stack(interrupt.__traceback__)
                raise
        self._schedule()

    def annotate(self, interrupt: BaseException) -> Failure:
        """Note on a Timeout or Ctrl-C the node, round and line at which the run stood."""
        # Between two nodes' turns no node is to blame, so name one that has not halted.
        node = self.interrupted_node or next(iter(self._running()), None)
        round = self.round + 1
        if node is None:
            note_position(interrupt, f"in round {round}")
            return Failure(interrupt, round, None, None)
        stack = self.failed_stack if node is self.interrupted_node else []
        location = users_line(stack or suspended_stack(generator_of(node)))
        line = f" at {location}" if location else ""
        note_position(interrupt, f"in round {round}, with {self.network.describe(node._id)}{line}")
        return Failure(interrupt, round, node._id, location)

    def _schedule(self) -> None:
        self.upcoming = self.round + 1 if self._awake or self.mail else self._next_alarm()
        if self.injector:
            self.upcoming = self.injector.next_round(self.upcoming)

    def _next_alarm(self) -> int | None:
        while self._alarms:
            round = self._alarms[0]
            for node in self._sleepers[round]:
                if node._alarm == round:
                    return round
            del self._sleepers[heapq.heappop(self._alarms)]
        return None

    def start(self, protocol: Callable[..., Any]) -> None:
        params = self.settings.params or {}
        if inspect.iscoroutinefunction(protocol) or inspect.isasyncgenfunction(protocol):
            raise TypeError("a protocol is a plain `def` with `yield`, not an `async def`")
        if not callable(protocol):
            raise TypeError(f"the protocol must be a generator function, not {protocol!r}")
        if not inspect.isgeneratorfunction(protocol):
            protocol = _as_generator(protocol)
        for id, node in self.nodes.items():
            generator = protocol(node, **params) if params else protocol(node)
            node._resume = generator.send
            if self.last_frames is not None:
                self.last_frames[id] = generator.gi_frame
        if self.injector:
            self.injector.begin(1)
        if self._meter:
            self._meter.add((id for id, node in self.nodes.items() if node._resume), ())
        self._run_nodes(self.order, {})

    def stop(self, id: int) -> bool:
        """Crash a node, without running any more of its code. False if it had halted."""
        node = self.nodes[id]
        if node._resume is None:
            return False
        self._stopped.append(generator_of(node))
        while node._account is not self.ledger:
            node._account = node._account.leave(self.round)
        node._resume, node._alarm = None, NO_ALARM
        self._live -= 1
        return True

    def close(self) -> None:
        """Unwind the nodes that never returned. Nothing they do meanwhile is counted."""
        waiting = [generator_of(node) for node in self.nodes.values()] if self._live else []
        for generator in (*self._stopped, *filter(None, waiting)):
            with contextlib.suppress(Exception):
                generator.close()
        self.nodes = {}

    def messages_in(self, mail: Mail) -> tuple[Message, ...]:
        nodes = self.nodes
        messages = [
            Message(sender, nodes[receiver]._id, payload, bit_size(payload))
            for receiver, inbox in mail.items()
            for sender, payload in inbox.items()
        ]
        return tuple(sorted(messages))  # No two have the same sender and receiver.

    def cost(self) -> Cost:
        loads = self._meter.by_label(self.network.labels) if self._meter else {}
        return Cost(
            rounds=self.round,
            bandwidth=self.bandwidth,
            counters=self.ledger.counters(),
            **self.ledger.totals(),
            **loads,
        )

    def result(self) -> Result:
        nodes, labels = self.nodes, self.network.labels
        return Result(
            outputs={label: nodes[id].output for label, id in self.network.ids.items()},
            cost=self.cost(),
            phases=self.ledger.phase_costs(self.round),
            ids=self.network.ids,
            seed=self.settings.seed,
            crashed=frozenset(
                labels[id] for id in (self.injector.crashed if self.injector else ())
            ),
            waiting=frozenset(labels[node._id] for node in self._running()),
        )

    def _running(self) -> list[Node]:
        return [self.nodes[id] for id in self.order if self.nodes[id]._resume] if self._live else []

    def _out_of_rounds(self, round: float) -> bool:
        if self.settings.max_rounds is None:
            return self._busy_rounds >= busy_round_limit(self.network.n)
        return round > self.settings.max_rounds

    def _refuse_yield(self, node: Node, request: object) -> None:
        remedy = (
            "run a sub-protocol with `yield from`"
            if isinstance(request, GeneratorType)
            else "write `yield` or `yield node.wait()`, and send with node.send"
        )
        location = users_line(suspended_stack(generator_of(node)))
        raise TypeError(f"the node yielded a {type(request).__name__}; {remedy}\n  at {location}")

    def _blame(self, node: Node, error: Exception) -> None:
        round = self.round + 1
        self.failed_stack = failed_stack(error.__traceback__) or suspended_stack(generator_of(node))
        if isinstance(error, ProtocolError):
            error.add_note(f"  (seed {self.settings.seed})")
        else:
            who = self.network.describe(node._id)
            error.add_note(f"raised by {who} in round {round}, seed {self.settings.seed}")
        self.failure = Failure(error, round, node._id, users_line(self.failed_stack))

    def _give_up(self, error: ProtocolError) -> ProtocolError:
        self.failure = Failure(error, self.round + 1, error.node, error.location)
        return error

    def _deadlock(self) -> ProtocolError:
        return self._stuck(
            Deadlock,
            f"deadlock after round {self.round}: all remaining nodes wait and no mail is coming",
            "Send these nodes a last message or give them node.wait(until=...). "
            "If falling quiet is the end, run with until_quiet=True.",
        )

    def _runaway(self) -> ProtocolError:
        limit = self.settings.max_rounds
        return self._stuck(
            RoundLimitExceeded,
            f"still running after round {self.round if limit is None else limit}",
            "Check that every node returns, or raise max_rounds.",
        )

    def _stuck(self, kind: type[ProtocolError], cause: str, remedy: str) -> ProtocolError:
        places: defaultdict[Location | None, list[int]] = defaultdict(list)
        for node in self._running():
            places[users_line(suspended_stack(generator_of(node)))].append(node._id)
        lines = [f"{cause} (seed {self.settings.seed})"]
        for place, ids in list(places.items())[:8]:
            more = f" and {len(ids) - 5} more" if len(ids) > 5 else ""
            lines.append(f"  {', '.join(map(self.network.describe, ids[:5]))}{more} at {place}")
        location, first = next(((place, ids[0]) for place, ids in places.items()), (None, None))
        message = "\n".join([*lines, f"  {remedy}"])
        return kind(message, round=self.round + 1, node=first, location=location)


def generator_of(node: Node) -> Any:
    """The generator of a node that has not halted."""
    return getattr(node._resume, "__self__", None)


copy_if_possible = own_copy


def _as_generator(function: Callable[..., Any]) -> Callable[..., Any]:
    """Admit functions that return a generator, and those that are done without a yield."""

    def protocol(node: Node, /, **params: Any) -> Any:
        outcome = function(node, **params)
        return (yield from outcome) if isinstance(outcome, GeneratorType) else outcome

    return protocol


@contextlib.contextmanager
def rare_collections() -> Iterator[None]:
    """Run the cycle collector less often: it would rescan every node again and again."""
    young, *older = gc.get_threshold()
    if not 0 < young < 200_000:
        yield
        return
    gc.set_threshold(200_000, *older)
    try:
        yield
    finally:
        gc.set_threshold(young, *older)
