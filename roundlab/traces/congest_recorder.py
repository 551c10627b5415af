"""Writing down a CONGEST run."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from typing import TYPE_CHECKING, Any

import congest
from congest.engine import rare_collections
from congest.faults import EVENTS
from roundlab.traces.changes import Changes
from roundlab.traces.faults import LastingFaults
from roundlab.traces.network import describe_edges, describe_nodes
from roundlab.traces.nodes import round_phase
from roundlab.traces.records import Record
from roundlab.traces.selection import Selection
from roundlab.traces.values import PayloadTexts, text_of
from roundlab.traces.writer import TraceWriter
from roundlab_core.timeouts import INTERRUPTS

if TYPE_CHECKING:
    import networkx as nx

    from roundlab.jobs import GraphDrawing

_MOST_INSPECTED = 500  # Nodes whose variables are saved at a failure, if none were being recorded.


class CongestRecorder:
    """Steps through a simulation, and writes the selected rounds and a gap for the others."""

    def __init__(
        self,
        protocol: Callable[..., Any],
        graph: nx.Graph[Any],
        options: Mapping[str, Any],
        path: str | os.PathLike[str],
        *,
        title: str,
        selection: Selection,
        variables: bool,
    ) -> None:
        self.kept = False
        """Whether any round was selected."""
        self._observer = options.get("on_round")
        self._simulation = simulation = congest.Simulation(
            protocol, graph, start=False, **{**options, "on_round": self._on_round}
        )
        self._ids = simulation.ids
        self._selection = selection
        header = _header(simulation, graph, options)
        header["selection"] = selection.as_json()
        self.writer = TraceWriter(path, {"machine": "congest", "title": title, **header})
        self._chosen = selection.node_ids(header["nodes"])
        followed = self._chosen or self._ids.values()
        self._changes = Changes(simulation, followed, self.writer.place, variables=variables)
        self._lasting_faults = LastingFaults(header)
        self._payloads = PayloadTexts()
        self._round = self._messages = self._bits = 0
        self._gap_from: int | None = None
        self._phases = dict.fromkeys(followed, "")
        self._in_selected_phase: set[int] = set()
        self._byzantine: set[int] = set()

    def run(self) -> congest.Result:
        """Run to the end, or until an error, which passes on."""
        simulation = self._simulation
        try:
            simulation.seek(0)
        except INTERRUPTS:
            self._write_start()
            raise
        self._write_start()
        with rare_collections():
            while not simulation.finished:
                self._advance()
        return simulation.run()

    # Following the run

    def _write_start(self) -> None:
        """The file is opened only now, so that wrong params leave an earlier trace alone."""
        self.writer.open()
        self._take_in(self._simulation.record)
        self._note_phases(self._changes.views)
        if self._selection.next_round(0) == 0 and self._phase_is_selected():
            self._write_round(self._simulation.record, "")
        else:
            self._gap_from = 0

    def _on_round(self, record: congest.RoundRecord) -> None:
        self._take_in(record)
        if self._observer is not None:
            self._observer(record)

    def _take_in(self, record: congest.RoundRecord) -> None:
        """Keep what lasts of a round, whether or not it is selected."""
        if record.faults:
            self._lasting_faults.note(map(self._fault, record.faults))
        for fault in record.faults:
            if EVENTS[fault.kind].effect == "node-marked":
                self._byzantine.update(fault.nodes)
        self._changes.note_facts(record)

    def _advance(self) -> None:
        simulation, upcoming = self._simulation, self._round + 1
        start = self._selection.next_round(upcoming)
        if start > upcoming:
            self._skip_to(start)
            return
        selected = self._phase_is_selected()
        if selected and self._gap_from is not None:
            self._close_gap()
        try:
            record = simulation.step(skip_silent=True)
        except INTERRUPTS:
            if simulation.interruption and simulation.round > self._round:
                # A node hangs on this round's messages, so they are the ones to see.
                self._take_in(simulation.record)
                self._note_round(simulation.record, selected)
            raise
        assert record is not None
        self._note_round(record, selected)

    def _note_round(self, record: congest.RoundRecord, selected: bool) -> None:
        selection, first = self._selection, self._round + 1
        if selected and selection.rounds:
            first = self._pass_silence(first, record.number)
        touched = set(record.awake)
        if self._byzantine:  # Their messages are counted apart, and they are stopped unannounced.
            cost = self._simulation.cost
            self._messages, self._bits = cost.messages, cost.bits
            touched |= self._byzantine
        else:
            self._messages += len(record.messages)
            self._bits += sum([message.bits for message in record.messages])
        for fault in record.faults:
            touched.update(fault.nodes)
        if self._chosen is not None:
            touched &= self._chosen
        self._changes.stale |= touched
        if selected and selection.next_round(record.number) == record.number:
            self._write_round(record, round_phase(record, self._phases))
        else:
            self._open_gap(first)
            self._note_phases(touched)
        self._round = record.number

    def _pass_silence(self, first: int, busy: int) -> int:
        """Write the gaps among the silent rounds from `first`, which is selected, up to `busy`.

        Returns where the gap begins that `busy` lies in, if it lies in one.
        """
        selection, self.kept = self._selection, True
        while (last := selection.last_in_a_row(first)) < busy:
            resumed = selection.next_round(int(last) + 1)
            if resumed > busy:
                return int(last) + 1
            first = int(resumed)
            gap = {"type": "gap", "first": int(last) + 1, "round": first - 1}
            self.writer.write(gap | {"totals": [self._messages, self._bits], "nodes": []})
        return first

    def _skip_to(self, start: float) -> None:
        """Run without looking at the nodes until the next round is `start`."""
        simulation = self._simulation
        self._open_gap(self._round + 1)
        self._changes.stale.update(self._changes.views)
        if start == math.inf:
            simulation.run()
        else:
            simulation.seek(int(start) - 1)
        self._catch_up()
        self._note_phases(self._changes.views)

    def _catch_up(self) -> None:
        cost = self._simulation.cost
        self._round, self._messages, self._bits = cost.rounds, cost.messages, cost.bits

    def _phase_is_selected(self) -> bool:
        return bool(self._in_selected_phase) or not self._selection.phases

    def _note_phases(self, ids: Iterable[int]) -> None:
        if self._selection.phases:
            ids = list(ids)
            for id, (_, phase, _) in zip(ids, self._simulation.statuses(ids), strict=True):
                self._set_phase(id, phase)

    def _set_phase(self, id: int, phase: str) -> None:
        if phase != self._phases[id]:
            self._phases[id] = phase
            if self._selection.has_phase(phase):
                self._in_selected_phase.add(id)
            else:
                self._in_selected_phase.discard(id)

    # Writing records

    def _open_gap(self, first: int) -> None:
        if self._gap_from is None:
            self._gap_from = first

    def _close_gap(self) -> None:
        if self._gap_from is not None and self._gap_from <= self._round:
            gap = {"type": "gap", "first": self._gap_from, "round": self._round}
            self._write(gap | self._lasting_faults.take())
        self._gap_from = None

    def _write_round(self, record: congest.RoundRecord, phase: str) -> None:
        messages, faults, chosen = record.messages, record.faults, self._chosen
        if chosen is not None:
            messages = tuple(m for m in messages if m.sender in chosen or m.receiver in chosen)
            faults = tuple(fault for fault in faults if not chosen.isdisjoint(fault.nodes))
        line = {"type": "round", "round": record.number, "phase": phase}
        line["messages"] = self._payloads.rows(messages)
        if faults:
            line["faults"] = list(map(self._fault, faults))
        if record.faults:
            self._lasting_faults.take()
        self._write(line)
        self.kept = True

    def _fault(self, fault: congest.FaultEvent) -> Record:
        event = {"kind": fault.kind, "round": fault.round, "nodes": fault.nodes}
        if fault.message is not None:
            event["message"] = self._payloads.rows([fault.message])[0]
        return event

    def _write(self, record: Record) -> None:
        """Write a round or a gap, with all that has changed since the last."""
        record["totals"] = [self._messages, self._bits]
        record["nodes"] = changes = self._changes.of_nodes()
        for change in changes:
            if "phase" in change:
                self._set_phase(change["id"], change["phase"])
        if facts := self._changes.of_the_run():
            record["shown"] = facts
        self.writer.write(record)

    # The end

    def finish(self, result: congest.Result, end: Record) -> None:
        """Close the trace of a run that has ended well. `end` has more fields for its end."""
        self._close_gap()
        by_id = {self._ids[label]: output for label, output in result.outputs.items()}
        outputs = [[id, text_of(by_id[id])] for id in self._changes.views]
        counts = {"cost": result.cost.as_dict(), "phases": [p.as_dict() for p in result.phases]}
        status = {"status": "finished", "round": result.cost.rounds}
        self.writer.close({**status, **counts, "outputs": outputs, **end})

    def fail(self, error: BaseException) -> None:
        """Close the trace of a run that an error, a timeout or Ctrl-C has ended."""
        simulation, failure = self._simulation, self._simulation.failure
        status = "failed" if isinstance(error, Exception) else "interrupted"
        end: Record
        if isinstance(error, INTERRUPTS) and not simulation.finished:
            # It may have come in the middle of a record, so no further round can be written.
            end = {"error": self._describe(simulation.annotate(error), inspect=True)}
        elif failure is not None and failure.error is error:
            self._catch_up()
            self._close_gap()
            details = self._describe(failure, inspect=not self._changes.has_variables)
            end = {"round": self._round, "cost": simulation.cost.as_dict(), "error": details}
        else:
            end = {"error": self.writer.describe(error, None)}
        self.writer.close({"status": status, "round": self.writer.reached, **end})

    def _describe(self, failure: Any, *, inspect: bool) -> Record:
        """Where a run stopped, and the messages that were sent for the round that never came."""
        details = self.writer.describe(failure.error, failure.location)
        details["round"] = failure.round
        if failure.node is not None:
            details["node"] = failure.node
        edge = getattr(failure.error, "edge", None)
        if isinstance(failure.error, congest.ProtocolError) and edge:
            ends = [self._changes.as_id(end) for end in edge]
            if None not in ends:
                details["edge"] = ends
        details["pending"] = [
            [id, receiver, congest.bit_size(payload), text_of(payload)]
            for id in self._changes.views
            for receiver, payload in self._changes.state(id).outbox.items()
        ]
        if inspect:
            ids = {
                *islice(self._changes.views, _MOST_INSPECTED),
                failure.node,
            } & self._changes.views.keys()
            details["nodes"] = list(map(self._changes.in_full, sorted(ids)))
        return details

    def describe(self, drawing: GraphDrawing) -> Record:
        """The picture of an answer, with nodes named by ID."""
        ids = self._ids
        return {
            "kind": "graph",
            "groups": [[name, [ids[v] for v in group]] for name, group in drawing.groups.items()],
            "values": [[ids[v], text_of(value)] for v, value in drawing.values.items()],
            "edges": [[ids[u], ids[v]] for u, v in drawing.edges],
        }


def _header(
    simulation: congest.Simulation, graph: nx.Graph[Any], options: Mapping[str, Any]
) -> Record:
    """The fields of the header that describe the network and the model."""
    nodes = describe_nodes(graph, simulation.ids)
    if (ports := simulation.ports) is not None:
        for node in nodes:
            node["ports"] = list(ports[node["id"]])
    return {
        "model": options.get("model", "congest"),
        "seed": int(options.get("seed", 0)),
        "bandwidth": simulation.cost.as_dict()["bandwidth"],
        "nodes": nodes,
        "edges": describe_edges(graph, simulation.ids),
        "fault_kinds": {
            name: {"effect": event.effect, "wording": event.wording}
            for name, event in EVENTS.items()
        },
    }
