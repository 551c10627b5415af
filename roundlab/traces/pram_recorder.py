"""Writing down a PRAM run."""

from __future__ import annotations

import os
import traceback
from collections.abc import Callable, Mapping
from typing import Any

import pram
from roundlab.jobs import TrapezoidDrawing
from roundlab.traces.filters import StepFilter
from roundlab.traces.memory import compact
from roundlab.traces.records import Record
from roundlab.traces.selection import Selection
from roundlab.traces.source import Line
from roundlab.traces.values import text_of
from roundlab.traces.writer import TraceWriter


class PramRecorder:
    """Observes a machine and writes each step."""

    def __init__(
        self,
        program: Callable[..., Any],
        options: Mapping[str, Any],
        path: str | os.PathLike[str],
        title: str,
        selection: Selection,
    ) -> None:
        self._program, self._options, self._observer = program, options, options.get("on_step")
        # Bad options are refused before the file is touched. The run brings its own machine.
        self.machine = pram.Machine(**{k: v for k, v in options.items() if k != "params"})
        self._filter = StepFilter(selection)
        self._step = self._work = 0
        header = {
            "machine": "pram",
            "title": title,
            "model": self.machine.model,
            "seed": int(options.get("seed", 0)),
            "processors": options.get("processors"),
            "selection": selection.as_json(),
        }
        self._writer = TraceWriter(path, header)

    @property
    def kept(self) -> bool:
        return self._filter.kept

    def run(self) -> pram.Result:
        return pram.run(self._start, **{**self._options, "on_step": self._note})

    def _start(self, machine: pram.Machine, /, **params: Any) -> Any:
        self.machine = machine
        return self._program(machine, **params)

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
                "place": self._writer.place(step.location),
                "processors": compact(step.processors),
            }
            if step.array is not None:
                record["array"] = step.array
        else:
            action = step.kind.removeprefix("host-")
            record = {"type": "host", "step": step.number, "action": action}
            record |= {"array": step.array, "size": step.size}
        if step.kind.endswith(("read", "write")):
            record |= {"cells": compact(step.cells), "values": step.values}
        elif step.kind == "compute" and len(step.values) == len(step.processors):
            record["values"] = step.values
        for kept in self._filter.feed(record):
            self._writer.write(kept)
        if self._observer is not None:
            self._observer(step)

    def finish(self, result: pram.Result, end: Record) -> None:
        self._close("finished", {"value": text_of(result.output), **end})

    def fail(self, error: BaseException) -> None:
        if not isinstance(error, Exception):
            self._writer.close({"status": "interrupted", "step": self._writer.reached})
            return
        details = self._writer.error(error, _line_of(error)) | {"step": self._step + 1}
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
            self._writer.write(gap)
        counts = {
            "cost": self.machine.cost.as_dict(),
            "phases": [phase.as_dict() for phase in self.machine.phases],
        }
        self._writer.close({"status": status, "step": self._step, **counts, **end})

    def describe(self, drawing: TrapezoidDrawing) -> Record:
        return {
            "kind": "trapezoids",
            "labels": list(map(str, drawing.labels)),
            "corners": [list(map(float, corners)) for corners in drawing.corners],
            "marked": list(map(str, drawing.marked)),
        }


def _line_of(error: Exception) -> Line | None:
    if isinstance(error, pram.ModelViolation):
        return error.location
    frames = traceback.extract_tb(error.__traceback__)
    return (frames[-1].filename, frames[-1].lineno or 0, frames[-1].name) if frames else None
