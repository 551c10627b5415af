"""Writing down a CONGEST run."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from typing import TYPE_CHECKING, Any

import congest
from roundlab.traces.network import describe_edges, describe_nodes
from roundlab.traces.nodes import EdgeChanges, NodeView
from roundlab.traces.records import Record
from roundlab.traces.selection import Selection
from roundlab.traces.values import text_of
from roundlab.traces.variables import Variables
from roundlab.traces.writer import TraceWriter

if TYPE_CHECKING:
    import networkx as nx

    from roundlab.jobs import GraphDrawing


class CongestRecorder:
    """Steps through a simulation and writes what changes."""

    def __init__(
        self,
        protocol: Callable[..., Any],
        graph: nx.Graph[Any],
        options: Mapping[str, Any],
        path: str | os.PathLike[str],
        title: str,
        selection: Selection,
    ) -> None:
        self.kept = False
        """Whether any round was selected."""
        self._observer, self._edge_changes = options.get("on_round"), EdgeChanges()
        simulation = congest.Simulation(protocol, graph, **{**options, "on_round": self._on_round})
        self._simulation = simulation
        self._ids = simulation.ids
        self._labels = {id: label for label, id in self._ids.items()}
        nodes = describe_nodes(graph, self._ids)
        self._selection = selection
        self._chosen = selection.node_ids(nodes)
        self._views = {id: NodeView() for id in sorted(self._chosen or self._labels)}
        self._variables = {id: Variables() for id in self._views}
        self._phases = dict.fromkeys(self._views, "")
        self._inside: set[int] = set()  # The nodes that are in a selected phase.
        self._stale = set(self._views)  # The nodes that have run since they were last written.
        self._gap_from: int | None = None
        self._round = self._messages = self._bits = 0
        header = {
            "machine": "congest",
            "title": title,
            "model": options.get("model", "congest"),
            "seed": int(options.get("seed", 0)),
            "bandwidth": simulation.cost.as_dict()["bandwidth"],
            "selection": selection.as_json(),
            "nodes": nodes,
            "edges": describe_edges(graph, self._ids),
        }
        self._writer = TraceWriter(path, header)

    def run(self) -> congest.Result:
        simulation, selection = self._simulation, self._selection
        self._note_phases(self._views)
        if selection.next_round(0) == 0 and (self._inside or not selection.phases):
            self._write_round(simulation.record, "")
        else:
            self._gap_from = 0
        while not simulation.finished:
            self._advance()
        return simulation.run()

    def _on_round(self, record: congest.RoundRecord) -> None:
        if record.faults:
            self._edge_changes.note(map(_fault, record.faults))
        if self._observer is not None:
            self._observer(record)

    def _advance(self) -> None:
        simulation, selection, upcoming = self._simulation, self._selection, self._round + 1
        start = selection.next_round(upcoming)
        if start > upcoming:
            self._skip_to(start)
            return
        wanted = bool(self._inside) or not selection.phases
        if wanted:
            self._close_gap()
        record = simulation.step(skip_silent=True)
        assert record is not None
        self._messages += len(record.messages)
        self._bits += sum(message.bits for message in record.messages)
        touched = {*record.awake, *(id for fault in record.faults for id in fault.nodes)}
        self._stale |= touched if self._chosen is None else touched & self._chosen
        if not wanted:
            self._open_gap(upcoming)
            self._note_phases(touched & self._views.keys())
        elif selection.next_round(record.number) == record.number:
            self._write_round(record, busiest_phase(record, self._phases))
        else:  # The silent rounds led out of the selection.
            self.kept = True
            self._open_gap(int(selection.last_in_a_row(upcoming)) + 1)
            self._note_phases(touched & self._views.keys())
        self._round = record.number

    def _skip_to(self, start: float) -> None:
        """Run unobserved until the next round is `start`."""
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

    def _open_gap(self, first: int) -> None:
        if self._gap_from is None:
            self._gap_from = first

    def _close_gap(self) -> None:
        if self._gap_from is not None and self._gap_from <= self._round:
            gap = {"type": "gap", "first": self._gap_from, "round": self._round}
            self._writer.write({**gap, **self._progress(), **self._edge_changes.take()})
        self._gap_from = None

    def _write_round(self, record: congest.RoundRecord, phase: str) -> None:
        chosen = self._chosen
        messages = [m for m in record.messages if not chosen or not chosen.isdisjoint(m[:2])]
        line = {"type": "round", "round": record.number, "phase": phase}
        line |= {"messages": list(map(_message, messages)), **self._progress()}
        if faults := [f for f in record.faults if not chosen or not chosen.isdisjoint(f.nodes)]:
            line["faults"] = list(map(_fault, faults))
        self._edge_changes.take()
        self._writer.write(line)
        self.kept = True

    def _progress(self) -> Record:
        changes = [change for id in sorted(self._stale) if len(change := self._change(id)) > 1]
        self._stale.clear()
        return {"totals": [self._messages, self._bits], "nodes": changes}

    def _change(self, id: int) -> Record:
        state, place = self._state(id), self._writer.place
        levels, keep = self._variables[id].look(state.frames)
        new = NodeView(
            status=state.status,
            phase=state.phase,
            until=state.until,
            output=text_of(state.output),
            place=None if state.location is None else place(state.location),
            stack=[place(frame.location) for frame in state.frames],
            levels=levels,
        )
        old, self._views[id] = self._views[id], new
        self._set_phase(id, state.phase)
        return {"id": id, **old.change_to(new, keep)}

    def _state(self, id: int) -> congest.NodeState:
        return self._simulation.state(self._labels[id], copy=False)

    def _note_phases(self, ids: Iterable[int]) -> None:
        if self._selection.phases:
            for id in ids:
                self._set_phase(id, self._state(id).phase)

    def _set_phase(self, id: int, phase: str) -> None:
        if phase != self._phases[id]:
            self._phases[id] = phase
            if self._selection.has_phase(phase):
                self._inside.add(id)
            else:
                self._inside.discard(id)

    def finish(self, result: congest.Result, end: Record) -> None:
        self._close_gap()
        outputs = [[id, text_of(result.outputs[self._labels[id]])] for id in self._views]
        counts = {"cost": result.cost.as_dict(), "phases": [p.as_dict() for p in result.phases]}
        status = {"status": "finished", "round": result.cost.rounds}
        self._writer.close({**status, **counts, "outputs": outputs, **end})

    def fail(self, error: BaseException) -> None:
        if not isinstance(error, Exception):  # Some nodes have run and others not: stop here.
            self._writer.close({"status": "interrupted", "round": self._writer.reached})
            return
        failure = self._simulation.failure
        if failure is not None and failure.error is error:
            self._catch_up()
            self._close_gap()
            details = self._writer.error(error, failure.location) | self._describe_failure(failure)
            end = {"round": self._round, "cost": self._simulation.cost.as_dict(), "error": details}
        else:
            end = {"round": self._writer.reached, "error": self._writer.error(error, None)}
        self._writer.close({"status": "failed", **end})

    def _describe_failure(self, failure: Any) -> Record:
        """Where a run failed, and the messages that were posted for the round that never came."""
        details: Record = {"round": failure.round}
        if failure.node is not None:
            details["node"] = failure.node
        edge = getattr(failure.error, "edge", None)
        if isinstance(failure.error, congest.ProtocolError) and edge and self._is_node(edge[1]):
            details["edge"] = [int(end) for end in edge]
        details["pending"] = [
            [id, receiver, congest.bit_size(payload), text_of(payload)]
            for id in self._views
            for receiver, payload in self._state(id).outbox.items()
        ]
        return details

    def _is_node(self, receiver: Any) -> bool:
        return isinstance(receiver, Integral) and int(receiver) in self._labels

    def describe(self, drawing: GraphDrawing) -> Record:
        ids = self._ids
        return {
            "kind": "graph",
            "groups": [[name, [ids[v] for v in group]] for name, group in drawing.groups.items()],
            "values": [[ids[v], text_of(value)] for v, value in drawing.values.items()],
            "edges": [[ids[u], ids[v]] for u, v in drawing.edges],
        }


def busiest_phase(record: congest.RoundRecord, phases: Mapping[int, str]) -> str:
    """The phase of a round, given each node's before it: that of most senders, or else wakers."""
    for ids in ({message.sender for message in record.messages}, record.awake):
        votes = Counter(phase for id in sorted(ids) if (phase := phases.get(id)))
        if votes:
            return max(votes, key=votes.__getitem__)
    return ""


def _message(message: congest.Message) -> tuple[int, int, int, str]:
    return message.sender, message.receiver, message.bits, text_of(message.payload)


def _fault(fault: congest.FaultEvent) -> Record:
    message = {} if fault.message is None else {"message": _message(fault.message)}
    return {"kind": fault.kind, "round": fault.round, "nodes": fault.nodes, **message}
