"""Looking at the nodes of a running simulation, and telling what has changed since last time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from numbers import Integral
from typing import Any

import congest
from congest.faults import EVENTS
from roundlab.traces.facts import RUN_FACTS, changed_facts, node_fact, run_fact
from roundlab.traces.nodes import NodeView
from roundlab.traces.records import Record
from roundlab.traces.source import Line
from roundlab.traces.values import text_of
from roundlab.traces.variables import Variables


class Changes:
    """Follows some nodes and the run's facts.

    Reading variables takes nearly all of a trace's time and space. So unless `variables` is set,
    it stops as soon as the protocol shows anything: the protocol has then said what matters.
    """

    def __init__(
        self,
        simulation: congest.Simulation,
        ids: Iterable[int],
        place: Callable[[Line], int],
        *,
        variables: bool,
    ) -> None:
        self._simulation, self._place = simulation, place
        self._labels = {id: label for label, id in simulation.ids.items()}
        self._always_variables, self._has_shown = variables, False
        self._variables: dict[int, Variables] | None = defaultdict(Variables)

        # What has been told so far.
        self.views = {id: NodeView() for id in sorted(ids)}
        self._run_facts: Record = {}

        # What may have changed since.
        self.stale = set(self.views)
        """The nodes to look at. The recorder adds those that run."""
        self._new_node_facts: defaultdict[int, dict[str, Any]] = defaultdict(dict)
        self._new_run_facts: dict[str, Any] = {}

    @property
    def has_variables(self) -> bool:
        """Whether variables are still being followed."""
        return self._variables is not None

    def note_facts(self, record: congest.RoundRecord) -> None:
        """Keep what was shown in a round. Every round must come here, selected or not."""
        for fault in record.faults:
            if EVENTS[fault.kind].effect == "node-up":  # It starts afresh, with no facts.
                for id in self.views.keys() & fault.nodes:
                    self._new_node_facts[id] = dict.fromkeys(self.views[id].shown)
        for id, facts in record.shown:
            self._has_shown = True
            for name, value in facts.items():
                if name in RUN_FACTS:
                    self._new_run_facts[name] = value
                elif id in self.views:
                    self._new_node_facts[id][name] = value

    def of_the_run(self) -> Record:
        """The run's facts that have changed."""
        if not self._new_run_facts:
            return {}
        facts = {name: run_fact(name, value) for name, value in self._new_run_facts.items()}
        self._new_run_facts.clear()
        changed = changed_facts(self._run_facts, facts)
        self._run_facts |= changed
        return changed

    def of_nodes(self) -> list[Record]:
        """The change of each node that has one, in order of ID."""
        changes: dict[int, Record] = {}
        if self._has_shown and self._variables is not None and not self._always_variables:
            self._variables = None
            changes = {id: view.forget_calls() for id, view in self.views.items() if view.stack}
        ids = sorted(self.stale)
        self.stale.clear()
        if self._variables is None:
            self._look_at_statuses(ids, changes)
        else:
            for id in ids:
                if change := self._look_inside(id, self._variables[id]):
                    changes[id] = change
        if self._new_node_facts:
            self._look_at_facts(changes)
        return [{"id": id, **changes[id]} for id in sorted(changes)] if changes else []

    def in_full(self, id: int) -> Record:
        """A change that gives all of a node's variables, whatever has been told before."""
        view, _ = self._view_of(id, Variables())
        return {"id": id, **view.restated()}

    def state(self, id: int) -> congest.NodeState:
        """A node with its live objects."""
        return self._simulation.state(self._labels[id], copy=False)

    def as_id(self, value: object) -> int | None:
        """The ID that a value from a protocol is, or None if no node has it."""
        return int(value) if isinstance(value, Integral) and int(value) in self._labels else None

    def _look_at_statuses(self, ids: list[int], changes: dict[int, Record]) -> None:
        views = self.views
        for id, (status, phase, output) in zip(ids, self._simulation.statuses(ids), strict=True):
            view, text = views[id], "None" if output is None else text_of(output)
            if status != view.status or phase != view.phase or text != view.output:
                new = {"status": status, "phase": phase, "output": text}
                changes.setdefault(id, {}).update(view.update(new))

    def _look_inside(self, id: int, variables: Variables) -> Record:
        old = self.views[id]
        new, keep = self._view_of(id, variables)
        new.shown = old.shown
        self.views[id] = new
        return old.change_to(new, keep)

    def _view_of(self, id: int, variables: Variables) -> tuple[NodeView, int]:
        """A node with its calls, and how many of them it was inside at the last look too."""
        state, place = self.state(id), self._place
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
            neighbour = self.as_id if ports is None else partial(_behind_port, ports[id])
            facts = {name: node_fact(name, value, neighbour) for name, value in given.items()}
            if changed := changed_facts(self.views[id].shown, facts):
                self.views[id].shown |= changed
                changes.setdefault(id, {})["shown"] = changed
        self._new_node_facts.clear()


def _behind_port(neighbours: Sequence[int], port: object) -> int | None:
    if isinstance(port, Integral) and 0 <= int(port) < len(neighbours):
        return neighbours[int(port)]
    return None
