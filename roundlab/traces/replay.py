"""Going through a trace to see the run as it stood at chosen times."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from roundlab.traces.faults import fault_effects, fault_kinds
from roundlab.traces.memory import Memory
from roundlab.traces.nodes import NodeView
from roundlab.traces.records import Record


class NetworkState:
    """A network at the end of a round."""

    def __init__(self, header: Record) -> None:
        self.round = 0
        self.record: Record = {}
        """That of the round. It is empty if the round was silent."""
        self.nodes = {node["id"]: NodeView() for node in header["nodes"]}
        self.shown: dict[str, Any] = {}
        self.marked: dict[int, str] = {}
        """The nodes that are faulty for good, each with the wording of its fault."""
        self.effects = fault_effects(header)
        self._kinds = fault_kinds(header)
        self._edges = {(min(edge), max(edge)) for edge in header["edges"]}
        self._edge_changes: list[Record] = []

    @property
    def edges(self) -> set[tuple[int, int]]:
        """Those of this round. A change is recorded in the round before it takes effect."""
        edges = set(self._edges)
        for fault in self._edge_changes:
            if fault["round"] <= self.round:
                change = edges.add if self.effects[fault["kind"]] == "edge-up" else edges.discard
                change((min(fault["nodes"]), max(fault["nodes"])))
        return edges

    def wording(self, fault: Record) -> str:
        """What people call the kind of a fault."""
        return str(self._kinds.get(fault["kind"], {}).get("wording", fault["kind"]))

    def replay(self, records: Iterable[Record], rounds: Iterable[int]) -> Iterator[int]:
        """Bring the state to each of these rounds in turn, which must rise, and yield it."""
        timed = (record for record in records if record["type"] in ("round", "gap"))
        upcoming = next(timed, None)
        for self.round in rounds:
            self.record = {}
            while upcoming is not None and upcoming["round"] <= self.round:
                self._apply(upcoming)
                upcoming = next(timed, None)
            yield self.round

    def _apply(self, record: Record) -> None:
        if record["type"] == "round" and record["round"] == self.round:
            self.record = record
        self.shown |= record.get("shown", {})
        for change in record["nodes"]:
            self.nodes[change["id"]].apply(change)
        for fault in record.get("faults", ()):
            effect = self.effects.get(fault["kind"])
            if effect in ("edge-up", "edge-down") and len(fault["nodes"]) == 2:
                self._edge_changes.append(fault)
            elif effect == "node-marked":
                self.marked |= dict.fromkeys(fault["nodes"], self.wording(fault))


class PramState:
    """A PRAM just after a step. Step 0 is the input, as the host loaded it."""

    def __init__(self) -> None:
        self.record: Record = {}
        """That of the step. It is empty for step 0."""
        self.memory = Memory()
        self.shown: dict[str, Any] = {}
        self.last_used: dict[str, int] = {}
        """The step in which each array was last read or written."""

    def replay(self, records: Iterable[Record], steps: Iterable[int]) -> Iterator[int]:
        """Bring the state to each of these steps in turn, which must rise, and yield it."""
        timed = (record for record in records if record["type"] in ("step", "host", "gap"))
        upcoming = next(timed, None)
        for step in steps:
            while upcoming is not None and _comes_by(upcoming, step):
                self._apply(upcoming)
                upcoming = next(timed, None)
            yield step

    def _apply(self, record: Record) -> None:
        self.memory.apply(record)
        self.shown |= record.get("shown", {})
        if record["type"] == "step":
            self.record = record
            if "array" in record:
                self.last_used[record["array"]] = record["step"]


def _comes_by(record: Record, step: int) -> bool:
    """What the host does after a step belongs with the next one."""
    is_late_host = record["type"] == "host" and record["step"] > 0
    return bool(record["step"] + is_late_host <= step)
