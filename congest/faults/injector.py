"""Carrying out faults in one run."""

import inspect
import random
from collections import defaultdict
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from congest.bits import Unsendable, bit_size
from congest.errors import BandwidthExceeded, ModelViolation, brief
from congest.faults import events
from congest.faults.events import Event
from congest.faults.transit import Transit
from congest.ledger import Account
from congest.medium import Mail
from congest.records import FaultEvent, Message
from congest.scheduler import Scheduler
from congest.source import running_stack, users_line


class Injector:
    """The faults of one run, planned and past. Nodes are named by ID.

    A round has two moments for faults. In `deliver`, its messages are under way. In `begin`, they
    have arrived, but no node has read them or sent anything for the next round.
    """

    def __init__(self, run: Scheduler) -> None:
        self.run = run
        self.rng = random.Random(f"{run.seed}:faults")
        self._log: list[FaultEvent] = []
        self.transit = Transit(self.rng, self._log)
        self.every_round: list[Callable[[], object]] = []
        """Faults that act on the messages of each round that is not silent, in this order."""
        self.crashed: set[int] = set()
        self.restarted: set[int] = set()
        self.liars: set[int] = set()
        self.liars_messages = self.liars_bits = 0
        self._liars_ledger = Account()  # It is never read: it keeps liars out of the real one.
        self._strikes: defaultdict[int, list[Callable[[], None]]] = defaultdict(list)
        self._changes: defaultdict[int, list[Callable[[], None]]] = defaultdict(list)
        self._doomed: set[int] = set()
        self._restarts: list[tuple[int, int]] = []
        self._last_forgery = 0

    # What the engine calls

    def next_round(self, busy: int | None, *, until_quiet: bool) -> int | None:
        """Give the next round to stop at, if `busy` is the next in which a node has work."""
        run = self.run
        rounds = [*self.transit.held] if busy is None else [*self.transit.held, busy]
        restart_to_come = any(v in self.crashed or run.is_running(v) for _, v in self._restarts)
        if self.liars and not restart_to_come and self._honest_nodes_are_done():
            for liar in self.liars:
                run.stop(liar)
            run.mail.clear()
            return None
        crash_to_come = not until_quiet and any(map(run.is_running, self._doomed))
        forgery_to_come = run.round < self._last_forgery and run.running > 0
        # Other planned faults do not keep a run going in which nothing else will ever happen.
        if rounds or restart_to_come or crash_to_come or forgery_to_come:
            rounds += [*self._strikes, *(round - 1 for round in self._changes)]
        return min(rounds, default=None)

    def deliver(self, round: int, messages: tuple[Message, ...]) -> Mail:
        """Give the inboxes at the end of a round in which `messages` were sent."""
        transit = self.transit
        transit.open(round, messages)
        lies = [message for message in messages if message.sender in self.liars]
        for strike in (*self._strikes.pop(round, ()), *self.every_round):
            strike()
        if transit.forged and self.run.model == "broadcast":
            self._check_forged_broadcasts()
        lies = [lie for lie in lies if lie[:2] not in transit.forged]
        lies += transit.forged.values()
        self.liars_messages += len(lies)
        self.liars_bits += sum(lie.bits for lie in lies)
        return transit.arrivals(self.run.is_linked)

    def begin(self, round: int) -> None:
        """Make the changes to nodes and edges that are planned for the start of a round."""
        for change in self._changes.pop(round, ()):
            change()

    def take_events(self) -> tuple[FaultEvent, ...]:
        """Give what has happened since the last call."""
        taken = tuple(self._log)
        self._log.clear()
        return taken

    # Crashes and restarts

    def plan_crash(self, round: int, node: int) -> None:
        """Keep a node out of `round` and all later ones."""
        self.require(node)
        self._doomed.add(node)
        self._changes[max(1, round)].append(partial(self._crash, node))

    def plan_partial_crash(self, round: int, node: int, reached: Collection[int]) -> None:
        """Crash a node while it sends in `round`, so that only some nodes hear from it."""
        self._doomed.add(node)
        self.plan_strike(round, partial(self.crash_while_sending, node, reached))

    def crash_while_sending(self, node: int, reached: Collection[int]) -> None:
        """Cut off a node's messages of this round, but for those to `reached`, and crash it."""
        self.require(node, *reached)
        sent = [message for message in self.transit.messages if message.sender == node]
        for message in sent:
            if message.receiver not in reached:
                self.transit.drop(message[:2], events.CUT)
        # A node that returned straight after sending was still sending when it crashed.
        crash = partial(self._crash, node, even_if_halted=bool(sent))
        self._changes[self.transit.round + 1].append(crash)

    def plan_restart(self, round: int, node: int) -> None:
        """Let a node take part again from `round` on, if it is crashed by then."""
        self.require(node)
        self._restarts.append((round, node))
        self._changes[round].append(partial(self._restart, round, node))

    def _crash(self, node: int, *, even_if_halted: bool = False) -> None:
        if (self.run.stop(node) or even_if_halted) and node not in self.crashed:
            self.crashed.add(node)
            self._note(events.CRASHED, node)

    def _restart(self, round: int, node: int) -> None:
        self._restarts.remove((round, node))
        if node in self.crashed:
            self.crashed.remove(node)
            self.restarted.add(node)
            self.run.restart(node)
            self._note(events.RESTARTED, node)

    # Edges

    def plan_edge(self, round: int, u: int, v: int, *, present: bool) -> None:
        """Add or remove an edge before the nodes send for `round`."""
        self.require(u, v)
        if u == v:
            raise ValueError(f"an edge cannot join {self.run.network.describe(u)} to itself")
        self._changes[max(1, round)].append(partial(self._set_edge, u, v, present))

    def _set_edge(self, u: int, v: int, present: bool) -> None:
        nodes = self.run.nodes
        if (v in nodes[u]._neighbors) == present:
            return
        for end, other in ((nodes[u], v), (nodes[v], u)):
            end._connect(tuple(sorted(set(end._neighbors) ^ {other})))
        self._note(events.EDGE_UP if present else events.EDGE_DOWN, u, v)

    # Byzantine nodes

    def corrupt(self, node: int, round: int) -> None:
        """Make a node Byzantine from `round` on."""
        if node not in self.liars:
            self.liars.add(node)
            self.run.charge_to(node, self._liars_ledger)
            self._log.append(FaultEvent(events.BYZANTINE.name, round, (node,)))

    def replace_protocol(self, node: int, protocol: Callable[..., Any]) -> None:
        """Have a node run another protocol, with as many of the run's params as that takes."""
        taken = inspect.signature(protocol).parameters
        takes_all = any(each.kind is each.VAR_KEYWORD for each in taken.values())
        params = {name: v for name, v in self.run.params.items() if takes_all or name in taken}
        self.run.replaced[node] = protocol, params

    def equivocate(self, liar: int) -> None:
        """Replace each message that a liar sent by a random one of all sent in this round."""
        messages = self.transit.messages
        lie = None
        for own in messages:
            if own.sender == liar and own[:2] in self.transit.on_time:
                if lie is None or self.run.model != "broadcast":
                    lie = self.rng.choice(messages)
                if lie is not own and lie.payload != own.payload:
                    self.forge(liar, own.receiver, lie.payload)

    def plan_forgery(self, round: int, sender: int, receiver: int, payload: object) -> None:
        """Forge a message in `round`, even if that would otherwise be silent."""
        self._last_forgery = max(self._last_forgery, round)
        self.plan_strike(round, partial(self.forge, sender, receiver, payload))

    def forge(self, sender: int, receiver: int, payload: object) -> None:
        """Send a message in this round in a node's name, which makes the node Byzantine."""
        self.require(sender, receiver)
        if not self.run.is_linked(sender, receiver):
            raise self._refusal(sender, receiver, "the two are not neighbours")
        try:
            bits = bit_size(payload)
        except Unsendable as reason:
            cause = f"{brief(payload)} cannot be sent: {reason}"
            raise self._refusal(sender, receiver, cause) from None
        if bits > self.run.bandwidth:
            cause = f"{brief(payload)} has {bits} bits, but the bandwidth is {self.run.bandwidth}"
            raise self._refusal(sender, receiver, cause, BandwidthExceeded)
        if (sender, receiver) in self.transit.forged:
            raise self._refusal(sender, receiver, "a second message on this edge in one round")
        self.corrupt(sender, self.transit.round)
        self.transit.forge(Message(sender, receiver, payload, bits))

    def _check_forged_broadcasts(self) -> None:
        transit = self.transit
        sent = {message[:2]: message for message in transit.messages} | transit.forged
        withheld = sent.keys() - transit.on_time.keys() - transit.forged.keys()
        for sender, _, payload, _ in transit.forged.values():
            for other in self.run.nodes[sender]._neighbors:
                link = sender, other
                if link not in withheld and (link not in sent or sent[link].payload != payload):
                    cause = "in the broadcast model all neighbours must get the same message"
                    raise self._refusal(sender, other, cause)

    def _honest_nodes_are_done(self) -> bool:
        """Whether all have halted, and all that they sent has arrived."""
        run = self.run
        if run.running > sum(map(run.is_running, self.liars)):
            return False
        senders = {sender for inbox in run.mail.values() for sender in inbox}
        senders.update(message.sender for due in self.transit.held.values() for message in due)
        return senders <= self.liars

    def _refusal(
        self, sender: int, receiver: int, cause: str, kind: type[ModelViolation] = ModelViolation
    ) -> ModelViolation:
        round, location = self.transit.round, users_line(running_stack(), or_library=False)
        lines = [
            f"round {round}, a forgery on edge {sender} -> {receiver}: {cause}",
            *([f"at {location}"] if location else []),
            "A Byzantine node may lie, but the model's rules hold for it too.",
        ]
        edge = sender, receiver
        return kind("\n  ".join(lines), round=round, node=sender, edge=edge, location=location)

    # Helpers

    def plan_strike(self, round: int, strike: Callable[[], None]) -> None:
        """Call `strike` while the messages of `round` are under way."""
        self._strikes[round].append(strike)

    def require(self, *nodes: int) -> None:
        """Raise ValueError unless all are IDs of nodes."""
        for node in nodes:
            if node not in self.run.nodes:
                raise ValueError(f"no node has the ID {node!r}")

    def _note(self, event: Event, *nodes: int) -> None:
        self._log.append(FaultEvent(event.name, self.run.round + 1, nodes))
