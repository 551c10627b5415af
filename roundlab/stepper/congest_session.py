"""Stepping through a protocol."""

from __future__ import annotations

import shlex
from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import congest
from congest.faults import EVENTS
from roundlab.jobs import Answer, CongestJob
from roundlab.stepper.expressions import Scope
from roundlab.stepper.printing import (
    MOST_ROWS,
    caption_lines,
    facts_text,
    indented,
    stack_lines,
)
from roundlab.stepper.session import Session
from roundlab.text import counted, listing, printable
from roundlab.traces.facts import RUN_FACTS
from roundlab.traces.network import describe_nodes
from roundlab.traces.nodes import round_phase
from roundlab.traces.selection import ids_by_text
from roundlab.traces.values import text_of
from roundlab_core.errors import InputError


class CongestSession(Session):
    """A session on a network. Its holders of variables are the nodes."""

    clock = "round"
    simulation: congest.Simulation

    def __init__(
        self, job: CongestJob, explain: Callable[[Exception], str], timeout: float | None
    ) -> None:
        simulation = congest.Simulation(job.protocol, job.graph, start=False, **job.options)
        super().__init__(simulation, explain, timeout)
        self._job = job
        self._labels = {id: label for label, id in simulation.ids.items()}
        self._ids = ids_by_text(describe_nodes(job.graph, simulation.ids))
        self._phases: dict[int, str] = {}  # Each node's, kept up to date by every move.
        self._phase = ""

    @property
    def now(self) -> int:
        """The rounds completed."""
        return self.simulation.round

    def begin(self) -> None:
        """Run each node to its first `yield`."""
        self.simulation.seek(0)
        self._read_phases(self._labels)

    def advance(self) -> None:
        """Complete the next round that is not silent."""
        self._step(skip_silent=True)

    def go_to(self, time: int) -> None:
        """Go to the end of a round."""
        if time != self.now:
            # The phase of a round is read from the nodes before it, so stop there first.
            try:
                self.simulation.seek(max(0, time - 1))
            finally:
                self._phase = ""
                self._read_phases(self._labels)
            if time > 0:
                self._step(skip_silent=False)

    def run(self) -> None:
        """Go to the end."""
        self._phase = ""
        try:
            self.simulation.run()
        finally:
            self._read_phases(self._labels)

    def go_on(self, count: int) -> None:
        """Go forwards by some rounds, silent ones included."""
        if count == 1:
            self._step(skip_silent=False)
        else:
            super().go_on(count)

    def _step(self, *, skip_silent: bool) -> None:
        if (record := self.simulation.step(skip_silent=skip_silent)) is not None:
            self._phase = round_phase(record, self._phases)
            self._read_phases(self._moved())

    def _read_phases(self, ids: Iterable[int]) -> None:
        ids = list(ids)
        phases = (phase for _, phase, _ in self.simulation.statuses(ids))
        self._phases.update(zip(ids, phases, strict=True))

    def _moved(self) -> list[int]:
        record = self.simulation.record
        return [*record.awake, *(id for fault in record.faults for id in fault.nodes)]

    def _state(self, id: int) -> congest.NodeState:
        return self.simulation.state(self._labels[id], copy=False)

    def phase(self) -> str:
        """The phase that most senders of this round were in."""
        return self._phase

    def answer(self) -> Answer:
        """The answer of the finished run."""
        return self._job.answer(self.simulation.run())

    def interrupted(self, interrupt: BaseException) -> Iterator[str]:
        """The simulation stays as it was stopped, so that the node that hangs can be looked at."""
        stop = self.simulation.annotate(interrupt)
        self._phase = ""
        self._read_phases(self._labels)
        if self.simulation.interruption and stop.node is not None:
            yield (
                f"`node {self._labels[stop.node]}` shows its variables. "
                "The nodes after it have not yet had their turn."
            )

    def target(self, text: str) -> int:
        """The ID of the node with this label, or else with this name."""
        ids = self._ids.get(text) or self._ids.get(text.strip("'\""), [])
        if len(ids) == 1:
            return ids[0]
        if ids:
            labels = listing(self._labels[id] for id in ids)
            raise InputError(f"{len(ids)} nodes are called '{printable(text)}': {labels}")
        labels = listing(self._labels.values(), 5)
        raise InputError(f"no node is called '{printable(text)}'; there are {labels}")

    def scopes(self, target: int | None, *, moved: bool) -> Mapping[str, Scope]:
        """A node's variables come first, then its facts, then what the runtime knows of it."""
        ids = [target] if target is not None else self._moved() if moved else self._labels
        latest = self.simulation.shown
        of_the_run = {name: latest[name] for name in RUN_FACTS & latest.keys()}
        scopes = {}
        for id in ids:
            state = self._state(id)
            facts = {**state.shown, **of_the_run}
            known = {name: getattr(state, name) for name in ("id", "output", "phase", "status")}
            layers: list[Any] = [state, facts, known, {"round": self.now, "shown": facts}]
            scopes[f"node {self._labels[id]}"] = ChainMap(*layers)
        return scopes

    def shown(self, *, moved: bool) -> Mapping[tuple[int | None, str], Any]:
        """With `moved`, only the facts that nodes showed in this round, and the caption."""
        everyone = ((id, self._state(id).shown) for id in self._labels)
        calls = self.simulation.record.shown if moved else everyone
        facts: dict[tuple[int | None, str], Any] = {
            (id, name): value for id, given in calls for name, value in given.items()
        }
        latest = self.simulation.shown
        return facts | ({(None, "caption"): latest["caption"]} if "caption" in latest else {})

    def report(self) -> Iterator[str]:
        """The round's caption, and the first of its messages, faults and facts."""
        record = self.simulation.record
        heading = f"round {self.now:,}" + (f" [{self._phase}]" if self._phase else "")
        if self.now == 0:
            yield f"{heading}: the start"
        elif not (record.messages or record.awake or record.faults):
            yield f"{heading}: silent"
        else:
            bits = counted(sum(message.bits for message in record.messages), "bit")
            ran = counted(len(record.awake), "node")
            yield f"{heading}: {counted(len(record.messages), 'message')}, {bits}, {ran} ran"
        yield from caption_lines(self.simulation.shown)
        yield from self._traffic(MOST_ROWS, "; `messages` shows all")

    def _traffic(self, most: int, more: str = "") -> Iterator[str]:
        record = self.simulation.record
        yield from indented([self._row(message) for message in record.messages], most, more)
        yield from indented([self._fault(fault) for fault in record.faults], most, more)
        shown: dict[int, dict[str, Any]] = {}
        for id, facts in record.shown:
            shown.setdefault(id, {}).update(facts)
        rows = [(f"{self._labels[id]} shows", facts_text(facts)) for id, facts in shown.items()]
        yield from indented([(who, facts) for who, facts in rows if facts], most, more)

    def _row(self, message: congest.Message) -> tuple[str, ...]:
        ends = f"{self._labels[message.sender]} → {self._labels[message.receiver]}"
        return ends, text_of(message.payload, 80), counted(message.bits, "bit")

    def _fault(self, fault: congest.FaultEvent) -> tuple[str, str]:
        if fault.message is None:
            nodes = " – ".join(str(self._labels[id]) for id in fault.nodes)
            return f"{EVENTS[fault.kind].wording}:", f"{nodes}, from round {fault.round:,}"
        due = f", due in round {fault.round:,}" if fault.round > self.now else ""
        return f"{EVENTS[fault.kind].wording}:", "  ".join(self._row(fault.message)[:2]) + due

    def _posted(self, id: int) -> list[congest.Message]:
        outbox = self._state(id).outbox.items()
        return [congest.Message(id, to, value, congest.bit_size(value)) for to, value in outbox]

    def _message_list(self, heading: str, messages: list[congest.Message]) -> Iterator[str]:
        yield f"  {heading}:" + ("" if messages else " nothing")
        yield from (f"  {line}" for line in indented(list(map(self._row, messages)), 50))

    def do_messages(self, rest: str) -> Iterator[str]:
        """Show all that happened in this round."""
        record = self.simulation.record
        yield f"round {self.now:,}: {counted(len(record.messages), 'message')}"
        yield from self._traffic(len(record.messages) + len(record.faults) + len(record.shown))

    def do_node(self, text: str) -> Iterator[str]:
        """Show all that is known of a node."""
        id = self.target(text)
        state, record = self._state(id), self.simulation.record
        remarks = [
            state.status,
            f"phase {state.phase}" if state.phase else "",
            f"alarm at round {state.until:,}" if state.until is not None else "",
            f"output {text_of(state.output)}"
            if state.output is not None or state.status == "halted"
            else "",
        ]
        yield f"node {self._labels[id]} (ID {id}): {', '.join(filter(None, remarks))}"
        if (ports := self.simulation.ports) is not None:
            leads = (f"{port} → {self._labels[peer]}" for port, peer in enumerate(ports[id]))
            yield f"  ports: {listing(leads, 50)}"
        if facts := facts_text(state.shown):
            yield f"  shows {facts}"
        yield from stack_lines(state.frames)
        yield from self._message_list("inbox", [m for m in _arrived(record) if m.receiver == id])
        yield from self._message_list(f"outbox, for round {self.now + 1:,}", self._posted(id))

    def do_edge(self, text: str) -> Iterator[str]:
        """Show what an edge carries in this round and the next."""
        try:
            first, second = shlex.split(text)
        except ValueError:
            raise InputError("edge takes two nodes; put a label with spaces in quotes") from None
        u, v = ends = self.target(first), self.target(second)
        record, graph, labels = self.simulation.record, self._job.graph, self._labels
        sent = [m for m in record.messages if {*m[:2]} == {*ends}]
        posted = [m for id in ends for m in self._posted(id) if {*m[:2]} == {*ends}]
        edges_vary = self._job.options.get("faults") or self._job.options.get("model") == "clique"
        joined = graph.has_edge(labels[u], labels[v]) or graph.has_edge(labels[v], labels[u])
        if u == v or not (joined or edges_vary):
            raise InputError(f"no edge joins {printable(first)} and {printable(second)}")
        yield f"edge {labels[u]} – {labels[v]}"
        yield from self._message_list(f"in round {self.now:,}", sent)
        yield from indented([self._fault(f) for f in record.faults if {*f.nodes} == {*ends}])
        yield from self._message_list(f"for round {self.now + 1:,}", posted)


def _arrived(record: congest.RoundRecord) -> list[congest.Message]:
    """The messages that reached their receivers in a round."""
    arrived = list(record.messages)
    for fault in record.faults:
        effect = EVENTS[fault.kind].effect
        if effect == "withheld":
            arrived = [message for message in arrived if message is not fault.message]
        elif effect == "arrives" and fault.message is not None:
            arrived.append(fault.message)
    return sorted(arrived, key=lambda message: message.sender)
