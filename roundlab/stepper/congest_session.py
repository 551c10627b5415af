"""Stepping through a protocol."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping

import congest
from roundlab.jobs import Answer, CongestJob
from roundlab.stepper.session import (
    MOST_ROWS,
    UNSET,
    WHOLE_VALUE,
    Session,
    counted,
    indented,
    nothing_after,
    stack_lines,
)
from roundlab.text import listing, printable
from roundlab.traces.congest_recorder import busiest_phase
from roundlab.traces.network import describe_nodes
from roundlab.traces.selection import ids_by_text
from roundlab.traces.values import text_of
from roundlab_core.errors import InputError


class CongestSession(Session):
    clock = "round"
    commands = (
        "next", "back", "goto", "phase", "continue", "node", "edge", "messages", "print", "watch",
        "unwatch", "cost", "help", "quit",
    )  # fmt: skip
    simulation: congest.Simulation

    def __init__(self, job: CongestJob, explain: Callable[[Exception], str]) -> None:
        super().__init__(congest.Simulation(job.protocol, job.graph, **job.options), explain)
        self._job = job
        self._labels = {id: label for label, id in self.simulation.ids.items()}
        self._ids = ids_by_text(describe_nodes(job.graph, self.simulation.ids))
        self._phases: dict[int, str] = {}  # Each node's, kept up to date by `advance`.
        self._phase = ""
        self._read_phases(self._labels)

    @property
    def now(self) -> int:
        return self.simulation.round

    def advance(self) -> None:
        self._step(skip_silent=True)

    def go_to(self, time: int) -> None:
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
        self._phase = ""
        try:
            self.simulation.run()
        finally:
            self._read_phases(self._labels)

    def go_on(self, count: int) -> None:
        if count == 1:
            self._step(skip_silent=False)
        else:
            super().go_on(count)

    def _step(self, *, skip_silent: bool) -> None:
        if (record := self.simulation.step(skip_silent=skip_silent)) is not None:
            self._phase = busiest_phase(record, self._phases)
            self._read_phases(self._moved())

    def _read_phases(self, ids: Iterable[int]) -> None:
        self._phases.update((id, self._state(id).phase) for id in ids)

    def _moved(self) -> list[int]:
        record = self.simulation.record
        return [*record.awake, *(id for fault in record.faults for id in fault.nodes)]

    def _state(self, id: int) -> congest.NodeState:
        return self.simulation.state(self._labels[id], copy=False)

    def phase(self) -> str:
        return self._phase

    def answer(self) -> Answer:
        return self._job.answer(self.simulation.run())

    def target(self, text: str) -> int:
        ids = self._ids.get(text) or self._ids.get(text.strip("'\""), [])
        if len(ids) == 1:
            return ids[0]
        if ids:
            labels = listing(self._labels[id] for id in ids)
            raise InputError(f"{len(ids)} nodes are called '{printable(text)}': {labels}")
        labels = listing(self._labels.values(), 5)
        raise InputError(f"no node is called '{printable(text)}'; there are {labels}")

    def values(self, name: str, target: int | None, *, moved: bool) -> Mapping[str, str]:
        ids = [target] if target is not None else self._moved() if moved else self._labels
        return {f"node {self._labels[id]}": self._value(name, self._state(id)) for id in ids}

    def _value(self, name: str, state: congest.NodeState) -> str:
        if name in state:
            return text_of(state[name], WHOLE_VALUE)
        if name in ("output", "phase", "status"):
            return text_of(getattr(state, name), WHOLE_VALUE)
        return UNSET

    def report(self) -> Iterator[str]:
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
        yield from self._traffic(MOST_ROWS, "; `messages` shows all")

    def _traffic(self, most: int, more: str = "") -> Iterator[str]:
        record = self.simulation.record
        yield from indented([self._row(message) for message in record.messages], most, more)
        yield from indented([self._fault(fault) for fault in record.faults], most, more)

    def _row(self, message: congest.Message) -> tuple[str, ...]:
        ends = f"{self._labels[message.sender]} → {self._labels[message.receiver]}"
        return ends, text_of(message.payload, 80), counted(message.bits, "bit")

    def _fault(self, fault: congest.FaultEvent) -> tuple[str, str]:
        if fault.message is None:
            nodes = " – ".join(str(self._labels[id]) for id in fault.nodes)
            return f"{fault.kind}:", f"{nodes}, from round {fault.round:,}"
        due = f", due in round {fault.round:,}" if fault.round > self.now else ""
        return f"{fault.kind}:", "  ".join(self._row(fault.message)[:2]) + due

    def _posted(self, id: int) -> list[congest.Message]:
        outbox = self._state(id).outbox.items()
        return [congest.Message(id, to, value, congest.bit_size(value)) for to, value in outbox]

    def _message_list(self, heading: str, messages: list[congest.Message]) -> Iterator[str]:
        yield f"  {heading}:" + ("" if messages else " nothing")
        yield from (f"  {line}" for line in indented(list(map(self._row, messages)), 50))

    def do_messages(self, rest: str) -> Iterator[str]:
        """messages
        show every message and fault of this round"""
        nothing_after(rest, "messages")
        record = self.simulation.record
        yield f"round {self.now:,}: {counted(len(record.messages), 'message')}"
        yield from self._traffic(len(record.messages) + len(record.faults))

    def do_node(self, text: str) -> Iterator[str]:
        """node NODE
        show a node: its source line, variables, inbox and outbox"""
        id = self.target(text)
        state, record = self._state(id), self.simulation.record
        facts = [
            state.status,
            f"phase {state.phase}" if state.phase else "",
            f"alarm at round {state.until:,}" if state.until is not None else "",
            f"output {text_of(state.output)}"
            if state.output is not None or state.status == "halted"
            else "",
        ]
        yield f"node {self._labels[id]} (ID {id}): {', '.join(filter(None, facts))}"
        yield from stack_lines(state.frames)
        yield from self._message_list("inbox", [m for m in _arrived(record) if m.receiver == id])
        yield from self._message_list(f"outbox, for round {self.now + 1:,}", self._posted(id))

    def do_edge(self, text: str) -> Iterator[str]:
        """edge NODE NODE
        show what an edge carries in this round and the next"""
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
    late = [fault.message for fault in record.faults if fault.kind == "late" and fault.message]
    for fault in record.faults:
        if fault.kind in ("lost", "delayed"):
            arrived = [message for message in arrived if message is not fault.message]
    return sorted(arrived + late, key=lambda message: message.sender)
