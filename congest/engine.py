"""The round loop."""

from __future__ import annotations

import contextlib
import gc
import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, cast

from congest.bits import bit_size
from congest.cost import Cost
from congest.errors import Deadlock, ProtocolError, RoundLimitExceeded
from congest.fields import fastpath
from congest.ledger import LoadMeter
from congest.medium import Mail
from congest.models import PortNode
from congest.network import Network
from congest.node import Node
from congest.records import Message, Result, RoundRecord
from congest.scheduler import Failure, Scheduler
from congest.settings import Settings, busy_round_limit
from congest.source import suspended_stack, users_line
from roundlab_core.source import Location
from roundlab_core.timeouts import note_position

if TYPE_CHECKING:
    from congest.faults.injector import Injector


class Engine(Scheduler):
    """One run. Between calls it stands after `round`, with the next round's mail posted.

    With `inspectable`, it keeps what observers need. With `start=False`, no node runs before
    `start` is called.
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
        super().__init__(
            network,
            seed=settings.seed,
            model=settings.model,
            bandwidth=settings.bandwidth_for(network.n),
            observed=inspectable or settings.on_round is not None,
        )
        self.settings = settings
        self.upcoming: int | None = None
        """The next round that is not silent."""
        self._recorded: tuple[Any, ...] = (0, (), (), (), self.just_shown)
        self._busy_rounds_left = busy_round_limit(network.n)
        self._report_at = 0.0
        self._meter = LoadMeter() if settings.loads else None
        if settings.model == "port-numbering":
            self.ports = network.number_ports(settings.ports, settings.seed)
        params, inputs = settings.params or {}, settings.inputs or {}
        self.create_nodes(protocol, params, inputs, inspectable=inspectable)
        self.injector: Injector | None = None
        if settings.faults:
            from congest.faults import injector, kinds

            self.injector = injector.Injector(self)
            kinds.plan_faults(settings.faults, self.injector)
        if start:
            self.start()

    @property
    def finished(self) -> bool:
        """Whether the run has ended with a result."""
        if self.upcoming is not None or self.failure is not None:
            return False
        return not self.running or self.settings.until_quiet

    @property
    def record(self) -> RoundRecord:
        """The last round that was recorded, also if a node was interrupted at its end."""
        number, messages, awake, faults, shown = self._recorded
        return RoundRecord(number, messages, awake, faults, tuple(shown))

    def start(self) -> None:
        """Run every node up to its first yield."""
        self.create_generators()
        if self.injector:
            self.injector.begin(1)
        if self._meter:
            self._meter.add(filter(self.is_running, self.order), ())
        self.run_nodes(self.order, {})
        self._schedule()

    def run(self, *, close: bool = False) -> Result:
        """Go on to the end. `close` is as for `result`."""
        on_round, on_progress = self.settings.on_round, self.settings.on_progress
        while not self.finished:
            record = self.advance(record=on_round is not None)
            if on_round is not None and record is not None:
                on_round(record)
            if on_progress is not None:
                self.report_progress()
        return self.result(close=close)

    def report_progress(self) -> None:
        """Call `on_progress`, unless that was done a moment ago."""
        if self.settings.on_progress is not None and time.monotonic() >= self._report_at:
            self.settings.on_progress(self.round, self.ledger.totals()["messages"])
            self._report_at = time.monotonic() + 0.1

    def advance(self, *, record: bool, horizon: float = math.inf) -> RoundRecord | None:
        """Complete the next round that is not silent, unless `horizon` comes before it."""
        if self.failure is not None:
            raise self.failure.error
        upcoming, limit = self.upcoming, self.settings.max_rounds
        if upcoming is None:
            raise self._give_up(self._deadlock())
        if self._busy_rounds_left <= 0 if limit is None else min(upcoming, horizon) > limit:
            raise self._give_up(self._out_of_rounds())
        if self.observed:
            self.just_shown, self.just_counted = [], []
        if upcoming > horizon:
            self.round = int(horizon)
            return None
        self.round = upcoming
        self._busy_rounds_left -= 1
        mail, self.mail = self.mail, defaultdict(dict)
        if record or self._meter or self.injector:
            self._recorded_round(mail)
            return self.record
        if self.ports is not None:
            mail = self._by_port(mail)
        if len(self.awake) == len(self.order) and not fastpath:
            self._dense_round(mail)
        else:
            self.run_nodes(self.due(mail), mail)
        self._schedule()
        return None

    def _dense_round(self, mail: Mail) -> None:
        """When every node runs, making all inboxes at once is quicker than one at a time."""
        self.mail = {id: {} for id in self.order}
        self.run_nodes(self.due(mail), mail)
        if len(self.awake) < len(self.order):
            self.mail = {id: inbox for id, inbox in self.mail.items() if inbox}

    def _recorded_round(self, mail: Mail) -> None:
        messages = self.messages_in(mail)
        if self.injector:
            mail = self.injector.deliver(self.round, messages)
            self.injector.begin(self.round + 1)
        nodes = self.nodes
        awake = [node._id for node in map(nodes.__getitem__, self.due(mail)) if node._generator]
        if self._meter:
            self._meter.add(awake, messages)
        faults = self.injector.take_events() if self.injector else ()
        self._recorded = (self.round, messages, tuple(awake), faults, self.just_shown)
        self.run_nodes(awake, mail if self.ports is None else self._by_port(mail))
        self._schedule()

    def _by_port(self, mail: Mail) -> Mail:
        return {id: cast(PortNode, self.nodes[id])._by_port(inbox) for id, inbox in mail.items()}

    def _schedule(self) -> None:
        self.upcoming = self.round + 1 if self.awake or self.mail else self.next_alarm()
        if self.injector and self.failure is None:
            until_quiet = self.settings.until_quiet
            self.upcoming = self.injector.next_round(self.upcoming, until_quiet=until_quiet)

    def messages_in(self, mail: Mail) -> tuple[Message, ...]:
        """List the messages in some mail, in order of sender and receiver."""
        nodes = self.nodes
        if fastpath:
            messages = fastpath.list_messages(mail, nodes, Message)
        else:
            # A receiver is as the sender spelled it, perhaps as a NumPy integer, so look it up.
            messages = [
                Message(sender, nodes[receiver]._id, payload, bit_size(payload))
                for receiver, inbox in mail.items()
                for sender, payload in inbox.items()
            ]
        return tuple(sorted(messages))  # No two have the same sender and receiver.

    def cost(self, **totals: Any) -> Cost:
        """Give the cost of all that has been sent. `totals` stand in for those of the ledger."""
        fields = totals or {
            "rounds": self.round,
            "counters": self.ledger.counters(),
            **self.ledger.totals(),
        }
        if self._meter:
            fields |= self._meter.by_label(self.network.labels)
        if self.injector and self.injector.liars:
            fields["byzantine_messages"] = self.injector.liars_messages
            fields["byzantine_bits"] = self.injector.liars_bits
        return Cost(bandwidth=self.bandwidth, **fields)

    def result(self, *, close: bool = False) -> Result:
        """Describe the finished run, with labels for IDs. `close` ends the nodes too."""
        network, injector = self.network, self.injector
        values = [self.nodes[id].output for _, id in network.labels_with_ids()]
        waiting = {node._id for node in self.running_nodes()}
        cost, phases = self.cost(), self.ledger.phase_costs(self.round)
        if close:  # The result's tables can then take the nodes' memory.
            self.close()
        outputs = dict(zip(network.ids, values, strict=True))
        groups = {"waiting": waiting - injector.liars if injector else waiting}
        if injector:
            groups["crashed"] = injector.crashed
            groups["restarted"] = injector.restarted
            groups["byzantine"] = injector.liars
            outputs.update(dict.fromkeys(network.labels_of(injector.liars)))
        ports = None
        if self.ports is not None:
            ports = {network.labels[id]: network.labels_of(ids) for id, ids in self.ports.items()}
        inputs = dict.fromkeys(outputs)
        inputs.update(self.settings.inputs or {})
        return Result(
            outputs=outputs,
            cost=cost,
            phases=phases,
            ids=network.ids,
            seed=self.seed,
            inputs=inputs,
            ports=ports,
            **{name: frozenset(network.labels_of(ids)) for name, ids in groups.items()},
        )

    def annotate(self, interrupt: BaseException) -> Failure:
        """Note on a Timeout or Ctrl-C the node, round and line at which the run stood."""
        # Between two nodes' turns no node is to blame, so name one that has not halted.
        node = self.interrupted_node or next(iter(self._awaited()), None)
        round = self.round + 1
        if node is None:
            note_position(interrupt, f"in round {round}")
            return Failure(interrupt, round, None, None)
        stack = self.failed_stack if node is self.interrupted_node else []
        location = users_line(stack or suspended_stack(node._generator))
        line = f" at {location}" if location else ""
        note_position(interrupt, f"in round {round}, with {self.network.describe(node._id)}{line}")
        return Failure(interrupt, round, node._id, location)

    def _awaited(self) -> list[Node]:
        """The nodes that keep the run from ending. Byzantine ones never do."""
        liars = self.injector.liars if self.injector else ()
        return [node for node in self.running_nodes() if node._id not in liars]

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

    def _out_of_rounds(self) -> ProtocolError:
        limit = self.settings.max_rounds
        return self._stuck(
            RoundLimitExceeded,
            f"still running after round {self.round if limit is None else limit}",
            "Check that every node returns, or raise max_rounds.",
        )

    def _stuck(self, kind: type[ProtocolError], cause: str, remedy: str) -> ProtocolError:
        """An error that lists who stands at which line."""
        places: defaultdict[Location | None, list[int]] = defaultdict(list)
        for node in self._awaited():
            places[users_line(suspended_stack(node._generator))].append(node._id)
        lines = [f"{cause} (seed {self.seed})"]
        for place, ids in list(places.items())[:8]:
            more = f" and {len(ids) - 5} more" if len(ids) > 5 else ""
            lines.append(f"  {', '.join(map(self.network.describe, ids[:5]))}{more} at {place}")
        location, first = next(((place, ids[0]) for place, ids in places.items()), (None, None))
        message = "\n".join([*lines, f"  {remedy}"])
        return kind(message, round=self.round + 1, node=first, location=location)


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
