"""Writing down a PRAM run."""

from __future__ import annotations

import os
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pram
from pram.programs import DEFAULT_MODEL, set_up
from roundlab.jobs import TrapezoidDrawing
from roundlab.traces.facts import changed_facts, run_fact
from roundlab.traces.filters import StepFilter
from roundlab.traces.memory import compact
from roundlab.traces.records import Record
from roundlab.traces.selection import Selection
from roundlab.traces.source import Line
from roundlab.traces.values import text_of
from roundlab.traces.writer import TraceWriter

_ROOT = Path(__file__).parents[2]
_OWN_FOLDERS = tuple(f"{_ROOT / name}{os.sep}" for name in ("pram", "roundlab", "roundlab_core"))


class PramRecorder:
    """Observes a machine and writes each step."""

    def __init__(
        self,
        program: Callable[..., Any],
        options: Mapping[str, Any],
        path: str | os.PathLike[str],
        *,
        title: str,
        selection: Selection,
    ) -> None:
        rest = {name: value for name, value in options.items() if name not in ("model", "params")}
        self._setup = set_up(
            program, options.get("model", DEFAULT_MODEL), options.get("params"), rest
        )
        options, self._observer = self._setup.options, self._setup.options.get("on_step")
        # The machine comes first, so that bad options are refused before the file is touched.
        self.machine = pram.Machine(**{**options, "on_step": self._note})
        self._filter = StepFilter(selection)
        self._step = self._work = 0
        self._facts: Mapping[str, Any] = {}  # As the machine gave them last.
        self._stored_facts: Record = {}
        header = {
            "machine": "pram",
            "title": title,
            "model": self.machine.model,
            "seed": int(options.get("seed", 0)),
            "processors": options.get("processors"),
            "selection": selection.as_json(),
        }
        self.writer = TraceWriter(path, header)

    @property
    def kept(self) -> bool:
        """Whether any step was selected."""
        return self._filter.kept

    def run(self) -> pram.Result:
        """Run to the end, or until an error, which passes on."""
        self.writer.open()
        return self.machine.run(*self._setup.call())

    def _note(self, step: pram.StepRecord) -> None:
        self._step = step.number
        self._work += len(step.processors)
        record: Record
        if step.duration:
            record = {
                "type": "step",
                "step": step.number,
                "kind": step.kind,
                "operation": step.operation,
                "duration": step.duration,
                "work": self._work,
                "phase": step.phase,
                "place": self.writer.place(step.location),
                "processors": compact(step.processors),
            }
            if step.array is not None:
                record["array"] = step.array
            if step.branch:
                record["branch"] = step.branch
            if step.time != step.number:
                record["time"] = step.time
        else:
            action = step.kind.removeprefix("host-")
            record = {"type": "host", "step": step.number, "action": action}
            record |= {"array": step.array, "size": step.size}
            if action == "allocate" and len(step.shape) == 2:
                record["shape"] = step.shape
        if step.kind.endswith(("read", "write")):
            record |= {"cells": compact(step.cells), "values": step.values}
        elif step.kind == "compute" and len(step.values) == len(step.processors):
            record["values"] = step.values
        if step.shown is not self._facts:
            record |= self._changed_facts(step.shown)
        for kept in self._filter.feed(record):
            self.writer.write(kept)
        if self._observer is not None:
            self._observer(step)

    def _changed_facts(self, standing: Mapping[str, Any]) -> Record:
        """The `shown` field for the next record, if it needs one."""
        facts = {name: run_fact(name, value) for name, value in standing.items()}
        taken_back = dict.fromkeys(self._stored_facts)
        changed = changed_facts(self._stored_facts, taken_back | facts)
        self._facts, self._stored_facts = standing, facts
        return {"shown": changed} if changed else {}

    def finish(self, result: pram.Result, end: Record) -> None:
        """Close the trace of a run that has ended well. `end` has more fields for its end."""
        last_facts = self._changed_facts(result.shown)
        self._close("finished", {"value": text_of(result.output), **last_facts, **end})

    def fail(self, error: BaseException) -> None:
        """Close the trace of a run that an error, a timeout or Ctrl-C has ended."""
        details = self.writer.describe(error, _line_of(error)) | {"step": self._step + 1}
        if not isinstance(error, Exception):
            # It may have come in the middle of a record, so no further gap can be written.
            reached = self.writer.reached
            self.writer.close({"status": "interrupted", "step": reached, "error": details})
            return
        if isinstance(error, pram.ModelViolation):
            where = {"array": error.array, "cell": error.cell, "processors": error.processors}
            details |= {name: value for name, value in where.items() if value is not None}
            details["step"] = error.step
            if (attempt := error.attempt) is not None:
                fields = ("kind", "processors", "cells", "values")
                details["attempt"] = {name: getattr(attempt, name) for name in fields}
        self._close("failed", {"error": details})

    def _close(self, status: str, end: Record) -> None:
        for gap in self._filter.close_gap():
            self.writer.write(gap)
        counts = {
            "cost": self.machine.cost.as_dict(),
            "phases": [phase.as_dict() for phase in self.machine.phases],
        }
        self.writer.close({"status": status, "step": self._step, **counts, **end})

    def describe(self, drawing: TrapezoidDrawing) -> Record:
        """The picture of an answer."""
        return {
            "kind": "trapezoids",
            "labels": list(map(str, drawing.labels)),
            "corners": [list(map(float, corners)) for corners in drawing.corners],
            "marked": list(map(str, drawing.marked)),
        }


def _line_of(error: BaseException) -> Line | None:
    if isinstance(error, pram.ModelViolation):
        return error.location
    frames = list(traceback.extract_tb(error.__traceback__))
    # A timeout may strike inside the machine or the recorder, but the program's line is wanted.
    frames = [frame for frame in frames if not frame.filename.startswith(_OWN_FOLDERS)] or frames
    return (frames[-1].filename, frames[-1].lineno or 0, frames[-1].name) if frames else None
