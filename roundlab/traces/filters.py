"""Applying a selection to records, with a gap record for each stretch left out."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator

import numpy as np

from roundlab.traces.faults import LastingFaults
from roundlab.traces.memory import Memory, dense
from roundlab.traces.nodes import NodeView
from roundlab.traces.records import Record
from roundlab.traces.selection import Selection


def selected(
    header: Record, records: Iterable[Record], selection: Selection
) -> Generator[Record, None, None]:
    """The records as they would be had the selection been made while tracing."""
    if not selection:
        yield from records
        return
    record_filter = (
        StepFilter(selection) if header["machine"] == "pram" else _RoundFilter(header, selection)
    )
    for record in records:
        yield from record_filter.feed(record)
    yield from record_filter.close_gap()


class _RoundFilter:
    """Passes on the selected records of a CONGEST run, and a gap for each stretch left out."""

    def __init__(self, header: Record, selection: Selection) -> None:
        self._selection = selection
        self._chosen = selection.node_ids(header["nodes"]) or {n["id"] for n in header["nodes"]}
        self._views = {id: NodeView() for id in self._chosen}
        self._in_selected_phase: set[int] = set()
        self._stale: set[int] = set()
        self._gap_from: int | None = None
        self._lasting_faults = LastingFaults(header)
        self._shown: Record = {}  # The run's facts that have changed in the open gap.
        self._round, self._totals = -1, [0, 0]

    def feed(self, record: Record) -> Iterator[Record]:
        kind = record["type"]
        if kind == "end":
            yield from self.close_gap()
            yield self._end(record)
        elif kind in ("round", "gap"):
            yield from self._pass_silence(record["first" if kind == "gap" else "round"] - 1)
            changes = [change for change in record["nodes"] if change["id"] in self._chosen]
            if record["round"] == 0:  # It has no state before it, so the one after it counts.
                self._apply(changes)
            if kind == "round" and self._wants(record["round"]):
                yield from self.close_gap()
                yield record | self._traffic(record) | {"nodes": changes}
            else:
                self._open_gap()
                self._stale.update(change["id"] for change in changes)
                self._lasting_faults.note(record.get("faults", ()))
                self._shown |= record.get("shown", {})
            if record["round"] > 0:
                self._apply(changes)
            self._round, self._totals = record["round"], record["totals"]
        else:
            yield record

    def close_gap(self) -> Iterator[Record]:
        if self._gap_from is not None:
            nodes = [{"id": id, **self._views[id].restated()} for id in sorted(self._stale)]
            span = {"type": "gap", "first": self._gap_from, "round": self._round}
            lasting = self._lasting_faults.take() | ({"shown": self._shown} if self._shown else {})
            self._gap_from, self._stale, self._shown = None, set(), {}
            yield {**span, "totals": self._totals, "nodes": nodes, **lasting}

    def _pass_silence(self, last: int) -> Iterator[Record]:
        """Silent rounds have no records, but gaps begin and end among them too."""
        while self._round < last:
            upcoming = self._round + 1
            if self._wants(upcoming):
                yield from self.close_gap()
                until = self._selection.last_in_a_row(upcoming)
            else:
                self._open_gap()
                start = self._selection.next_round(upcoming)
                until = start - 1 if start > upcoming else last
            self._round = int(min(until, last))

    def _wants(self, round: int) -> bool:
        selection = self._selection
        return selection.next_round(round) == round and (
            bool(self._in_selected_phase) or not selection.phases
        )

    def _open_gap(self) -> None:
        if self._gap_from is None:
            self._gap_from = self._round + 1

    def _apply(self, changes: list[Record]) -> None:
        for change in changes:
            self._views[change["id"]].apply(change)
            if "phase" in change and self._selection.has_phase(change["phase"]):
                self._in_selected_phase.add(change["id"])
            elif "phase" in change:
                self._in_selected_phase.discard(change["id"])

    def _traffic(self, record: Record) -> Record:
        apart = self._chosen.isdisjoint
        return {
            "messages": [message for message in record["messages"] if not apart(message[:2])],
            "faults": [fault for fault in record.get("faults", ()) if not apart(fault["nodes"])],
        }

    def _end(self, record: Record) -> Record:
        if "nodes" in record.get("error", {}):
            changes = [c for c in record["error"]["nodes"] if c["id"] in self._chosen]
            record = record | {"error": record["error"] | {"nodes": changes}}
        outputs = [row for row in record.get("outputs", ()) if row[0] in self._chosen]
        return record | {"outputs": outputs} if outputs else record


class StepFilter:
    """Passes on the selected records of a PRAM run, and a gap for each stretch left out."""

    def __init__(self, selection: Selection) -> None:
        self.kept = False
        self._selection = selection
        self._processors = selection.processors()
        self._memory = Memory()
        self._gap: Record | None = None
        self._stale: set[str] = set()  # The arrays that have changed in the open gap.
        self._shown: Record = {}  # And the facts.

    def feed(self, record: Record) -> Iterator[Record]:
        """Take the next record, and yield those that are to be kept."""
        kind = record["type"]
        if kind == "step" and self._wants(record):
            self.kept = True
            yield from self.close_gap()
            yield self._selected(record)
        elif kind in ("step", "gap") or (kind == "host" and self._gap is not None):
            self._leave_out(record)
        else:
            if kind == "end":
                yield from self.close_gap()
            yield record
        if self._selection.rounds or self._selection.phases or self._processors:
            self._memory.apply(record)

    def close_gap(self) -> Iterator[Record]:
        """Yield the gap for what has just been left out, if anything has."""
        if self._gap is not None:
            memory, gap, stale = self._memory, self._gap, self._stale
            if self._shown:
                gap["shown"] = self._shown
            self._gap, self._stale, self._shown = None, set(), {}
            arrays = [memory.contents(name) for name in memory if name in stale]
            yield {**gap, "freed": sorted(stale - memory.keys()), "arrays": arrays}

    def _wants(self, step: Record) -> bool:
        selection = self._selection
        in_time = selection.next_round(_first(step)) <= step["step"]
        return in_time and selection.has_phase(step["phase"])

    def _leave_out(self, record: Record) -> None:
        self._shown |= record.get("shown", {})
        if record["type"] != "host":
            first = _first(record) if self._gap is None else self._gap["first"]
            self._gap = {
                "type": "gap",
                "first": first,
                "step": record["step"],
                "work": record["work"],
            }
        if (record.get("action") or record.get("kind")) in ("allocate", "free", "write"):
            self._stale.add(record["array"])
        self._stale.update(record.get("freed", ()), (a["array"] for a in record.get("arrays", ())))

    def _selected(self, step: Record) -> Record:
        if not self._processors:
            return step
        processors = dense(step["processors"])
        chosen = np.zeros(len(processors), bool)
        for first, last in self._processors:
            chosen |= (first <= processors) & (processors <= last)
        columns = {
            key: dense(step[key]) for key in ("processors", "cells", "values") if key in step
        }
        selected = step | {key: column[chosen] for key, column in columns.items()}
        if step["kind"] == "write":
            earlier = step.get("others", {"cells": (), "values": ()})
            selected["others"] = {
                key: np.append(dense(earlier[key]), columns[key][~chosen])
                for key in ("cells", "values")
            }
        return selected


def _first(record: Record) -> int:
    """The first step number that a step or a gap covers."""
    return int(record["first"] if "first" in record else record["step"] - record["duration"] + 1)
