"""A PRAM trace as the page's chunks."""

from __future__ import annotations

from typing import Any

import numpy as np

from roundlab.drawing.overview import PramOverview
from roundlab.traces.memory import Memory, dense
from roundlab.traces.records import Record
from roundlab.traces.selection import Selection
from roundlab.viewer.packing import FAILURE, GAP, PLAIN, Packer, exact, style_rows


class PramPacker(Packer):
    """An entry is a step with the changes to memory that the host made just before it."""

    clock, actors = "step", "processors"

    def __init__(self, header: Record, selection: Selection, room: float) -> None:
        self.overview = PramOverview(header)
        super().__init__(self.overview, selection, room)
        self._shown: Record = {}
        self._newly_shown: Record = {}  # Since the last entry.
        self._memory = Memory()
        self._host: list[Record] = []
        self._work = self._processors = 0

    def pack(self, record: Record) -> None:
        """Add a step or a gap, or keep an action of the host for the next."""
        if record["type"] != "host":
            self._start()
        self._newly_shown |= record.get("shown", {})
        if record["type"] == "host":
            if record["action"] in ("allocate", "free", "write"):
                self._host.append(record)
            return
        self._work = record["work"]
        if record["type"] == "gap":
            self.note_gap(record)
            entry = self._entry(record["step"], GAP, "", 0)
            entry["edits"] += [{"free": name} for name in record["freed"]]
            entry["edits"] += [self._edit(array, allocate=True) for array in record["arrays"]]
        else:
            processors = record["processors"]
            entry = self._entry(record["step"], PLAIN, record["phase"], len(processors))
            described = ("kind", "operation", "duration", "place", "array", "branch", "time")
            entry |= {key: record[key] for key in described if key in record}
            entry |= self._columns(record)
            if "others" in record:
                entry["others"] = self._columns(record["others"])
            if len(processors):
                self._processors = max(self._processors, int(processors[-1]) + 1)
        self._memory.apply(record)

    def _start(self) -> None:
        """Step 0 shows the input as the host loaded it."""
        if not self.times:
            self._entry(0, PLAIN, "", 0)

    def _entry(self, time: int, kind: int, phase: str, amount: int) -> Record:
        self.begin_entry(time, kind, phase, amount, self._work)
        entry: Record = {"edits": [], "shown": list(self._newly_shown.items())}
        self._shown |= self._newly_shown
        self._newly_shown = {}
        for action in self._host:
            self._memory.apply(action)
            if action["action"] == "free":
                entry["edits"].append({"free": action["array"]})
            else:
                entry["edits"].append(self._edit(action, allocate=action["action"] == "allocate"))
        self._host = []
        self._chunk["entries"].append(entry)
        return entry

    def _edit(self, record: Record, *, allocate: bool) -> Record:
        size: Record = {key: record[key] for key in ("size", "shape") if allocate and key in record}
        stored = self._columns(record) if record.get("action") != "allocate" else {}
        return {"array": record["array"], **size, **stored}

    def _columns(self, record: Record) -> Record:
        keys = [key for key in ("processors", "cells", "values") if key in record]
        self.items += sum(len(record[key]) for key in keys if not isinstance(record[key], range))
        return {key: _packed(record[key]) for key in keys}

    def open_chunk(self) -> None:
        """Begin a chunk with all of memory."""
        arrays = [self._edit(self._memory.contents(name), allocate=True) for name in self._memory]
        self._chunk: Record = {"arrays": arrays, "shown": list(self._shown.items()), "entries": []}

    def close_chunk(self) -> Record:
        """Give the chunk's entries."""
        return self._chunk

    def conclude(self) -> Record:
        """Add the step that failed, if one did, and describe the diagram."""
        self._start()
        self._chunk["entries"][-1]["shown"] += self.overview.latest_facts.items()
        error = self.end.get("error", {})
        if "step" in error:
            entry = self._entry(max(error["step"], self.times[-1] + 1), FAILURE, "", 0)
            entry |= {key: error[key] for key in ("place", "array") if key in error}
            if attempt := error.pop("attempt", None):
                entry |= {"kind": attempt["kind"], **self._columns(attempt)}
                self._processors = max(self._processors, max(attempt["processors"], default=0) + 1)
        overview = self.overview
        return {
            "widest": max(overview.columns.values(), default=0),
            "processorCount": self._processors,
            "branches": overview.branches,
            "trapezoids": overview.trapezoids,
            "markStyles": style_rows(overview.mark_styles()),
        }


def _packed(numbers: Any) -> Record:
    """A range, differences, or the numbers themselves: whichever is likely to be shortest."""
    if isinstance(numbers, range):
        return {"start": numbers.start, "length": len(numbers)}
    words = dense(numbers)
    if len(words) and not -(2**52) < words.min() <= words.max() < 2**52:
        return {"words": exact(words.tolist())}
    steps = np.diff(words, prepend=0)
    if np.abs(steps).sum(dtype=float) * 4 < np.abs(words).sum(dtype=float):
        return {"steps": steps.tolist()}
    return {"words": words.tolist()}
