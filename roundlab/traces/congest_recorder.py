"""Writing down a CONGEST run."""

from __future__ import annotations

import math
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import islice
from numbers import Integral
from typing import TYPE_CHECKING, Any

import congest
from congest.engine import rare_collections
from congest.faults import EVENTS
from roundlab.traces.facts import RUN_FACTS, changed_facts, node_fact, run_fact
from roundlab.traces.faults import LastingFaults
from roundlab.traces.network import describe_edges, describe_nodes
from roundlab.traces.nodes import NodeView, round_phase
from roundlab.traces.records import Record
from roundlab.traces.selection import Selection
from roundlab.traces.values import PayloadTexts, text_of
from roundlab.traces.variables import Variables
from roundlab.traces.writer import TraceWriter
from roundlab_core.timeouts import INTERRUPTS

if TYPE_CHECKING:
    import networkx as nx

    from roundlab.jobs import GraphDrawing

_MOST_INSPECTED = 500  # Nodes whose variables are saved at a failure, if none were being recorded.


class CongestRecorder:
    """Steps through a simulation and writes what changes.

    Reading variables takes nearly all of the time and the space. So unless `variables` is set,
    it stops as soon as the protocol shows anything: the protocol has then said what matters.
    """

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
        self._labels = {id: label for label, id in self._ids.items()}
        nodes = describe_nodes(graph, self._ids)
        if (ports := simulation.ports) is not None:
            for node in nodes:
                node["ports"] = list(ports[node["id"]])
        self._selection = selection
        self._chosen = selection.node_ids(nodes)

        # What has been written.
        self._views = {id: NodeView() for id in sorted(self._chosen or self._labels)}
        self._run_facts: Record = {}
        self._round = self._messages = self._bits = 0

        # What may have changed since.
        self._stale = set(self._views)
        self._new_node_facts: defaultdict[int, dict[str, Any]] = defaultdict(dict)
        self._new_run_facts: dict[str, Any] = {}
        self._gap_from: int | None = None

        self._always_variables, self._has_shown = variables, False
        self._variables: dict[int, Variables] | None = defaultdict(Variables)
        self._payloads = PayloadTexts()
        self._phases = dict.fromkeys(self._views, "")
        self._in_selected_phase: set[int] = set()
        self._byzantine: set[int] = set()
        header = {
            "machine": "congest",
            "title": title,
            "model": options.get("model", "congest"),
            "seed": int(options.get("seed", 0)),
            "bandwidth": simulation.cost.as_dict()["bandwidth"],
            "selection": selection.as_json(),
            "nodes": nodes,
            "edges": describe_edges(graph, self._ids),
            "fault_kinds": {
                name: {"effect": event.effect, "wording": event.wording}
                for name, event in EVENTS.items()
            },
        }
        self._lasting_faults = LastingFaults(header)
        self.writer = TraceWriter(path, header)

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
        self._note_phases(self._views)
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
            elif EVENTS[fault.kind].effect == "node-up":  # It starts afresh, with no facts.
                for id in self._views.keys() & fault.nodes:
                    self._new_node_facts[id] = dict.fromkeys(self._views[id].shown)
        for id, facts in record.shown:
            self._has_shown = True
            for name, value in facts.items():
                if name in RUN_FACTS:
                    self._new_run_facts[name] = value
                elif id in self._views:
                    self._new_node_facts[id][name] = value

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
        selection, upcoming = self._selection, self._round + 1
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
        self._stale |= touched
        if not selected:
            self._open_gap(upcoming)
            self._note_phases(touched)
        elif selection.next_round(record.number) == record.number:
            self._write_round(record, round_phase(record, self._phases))
        else:  # The silent rounds before it were selected, and led out of the selection.
            self.kept = True
            self._open_gap(int(selection.last_in_a_row(upcoming)) + 1)
            self._note_phases(touched)
        self._round = record.number

    def _skip_to(self, start: float) -> None:
        """Run without looking at the nodes until the next round is `start`."""
        simulation = self._simulation
        self._open_gap(self._round + 1)
        self._stale.update(self._views)
        if start == math.inf:
            simulation.run()
        else:
            simulation.seek(int(start) - 1)
        self._catch_up()
        self._note_phases(self._views)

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
        record["nodes"] = self._node_changes()
        if self._new_run_facts:
            facts = {name: run_fact(name, value) for name, value in self._new_run_facts.items()}
            self._new_run_facts.clear()
            if changed := changed_facts(self._run_facts, facts):
                self._run_facts |= changed
                record["shown"] = changed
        self.writer.write(record)

    def _node_changes(self) -> list[Record]:
        changes: dict[int, Record] = {}
        if self._variables is not None and self._has_shown and not self._always_variables:
            self._variables = None
            changes = {id: view.forget_calls() for id, view in self._views.items() if view.stack}
        ids = sorted(self._stale)
        self._stale.clear()
        if self._variables is None:
            self._look_at_statuses(ids, changes)
        else:
            for id in ids:
                if change := self._look_inside(id, self._variables[id]):
                    changes[id] = change
        if self._new_node_facts:
            self._look_at_facts(changes)
        return [{"id": id, **changes[id]} for id in sorted(changes)] if changes else []

    def _look_at_statuses(self, ids: list[int], changes: dict[int, Record]) -> None:
        views = self._views
        for id, (status, phase, output) in zip(ids, self._simulation.statuses(ids), strict=True):
            view, text = views[id], "None" if output is None else text_of(output)
            if status != view.status or phase != view.phase or text != view.output:
                new = {"status": status, "phase": phase, "output": text}
                changes.setdefault(id, {}).update(view.update(new))
                self._set_phase(id, phase)

    def _look_inside(self, id: int, variables: Variables) -> Record:
        old, (new, keep) = self._views[id], self._view_of(id, variables)
        new.shown = old.shown
        self._views[id] = new
        self._set_phase(id, new.phase)
        return old.change_to(new, keep)

    def _view_of(self, id: int, variables: Variables) -> tuple[NodeView, int]:
        """A node with its calls, and how many of them it was inside at the last look too."""
        state, place = self._state(id), self.writer.place
        levels, keep = variables.look(state.frames)
        view = NodeView(
            status=state.status,
            phase=state.phase,
            until=state.until,
            output=text_of(state.output),
            place=None if state.location is None else place(state.location),
            stack=[place(frame.location) for frame in state.frames],
            levels=levels,
        )
        return view, keep

    def _look_at_facts(self, changes: dict[int, Record]) -> None:
        ports = self._simulation.ports
        for id, given in self._new_node_facts.items():
            neighbour = self._as_id if ports is None else partial(_behind_port, ports[id])
            facts = {name: node_fact(name, value, neighbour) for name, value in given.items()}
            if changed := changed_facts(self._views[id].shown, facts):
                self._views[id].shown |= changed
                changes.setdefault(id, {})["shown"] = changed
        self._new_node_facts.clear()

    def _state(self, id: int) -> congest.NodeState:
        return self._simulation.state(self._labels[id], copy=False)

    def _as_id(self, value: object) -> int | None:
        return int(value) if isinstance(value, Integral) and int(value) in self._labels else None

    # The end

    def finish(self, result: congest.Result, end: Record) -> None:
        """Close the trace of a run that has ended well. `end` has more fields for its end."""
        self._close_gap()
        outputs = [[id, text_of(result.outputs[self._labels[id]])] for id in self._views]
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
            details = self._describe(failure, inspect=self._variables is None)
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
            ends = [self._as_id(end) for end in edge]
            if None not in ends:
                details["edge"] = ends
        details["pending"] = [
            [id, receiver, congest.bit_size(payload), text_of(payload)]
            for id in self._views
            for receiver, payload in self._state(id).outbox.items()
        ]
        if inspect:
            ids = {*islice(self._views, _MOST_INSPECTED), failure.node} & self._views.keys()
            views = {id: self._view_of(id, Variables())[0] for id in sorted(ids)}
            details["nodes"] = [{"id": id, **view.restated()} for id, view in views.items()]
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


def _behind_port(neighbours: Sequence[int], port: object) -> int | None:
    if isinstance(port, Integral) and 0 <= int(port) < len(neighbours):
        return neighbours[int(port)]
    return None
