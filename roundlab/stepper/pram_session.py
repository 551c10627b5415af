"""Stepping through a PRAM program."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping

import pram
from roundlab.jobs import Answer, PramJob
from roundlab.stepper.session import (
    MOST_ROWS,
    UNSET,
    WHOLE_VALUE,
    Session,
    counted,
    indented,
    nothing_after,
    stack_lines,
    whole_number,
)
from roundlab.text import listing, printable
from roundlab.traces.source import short_path
from roundlab.traces.values import text_of
from roundlab_core.errors import InputError

_CELLS = re.compile(r"(.+?)\[(\d{1,18})(?::(\d{1,18}))?\]")


class PramSession(Session):
    clock = "step"
    commands = (
        "next", "back", "goto", "phase", "continue", "memory", "processor", "accesses", "print",
        "watch", "unwatch", "cost", "help", "quit",
    )  # fmt: skip
    aliases = Session.aliases | {"node": "processor", "array": "memory", "cell": "memory"}
    simulation: pram.Simulation

    def __init__(self, job: PramJob, explain: Callable[[Exception], str]) -> None:
        super().__init__(pram.Simulation(job.program, **job.options), explain)
        self._job = job

    @property
    def now(self) -> int:
        return self.simulation.steps

    def advance(self) -> None:
        self.simulation.step()

    def go_on(self, count: int) -> None:
        """With too few processors an operation takes several steps, and is never split."""
        goal = self.now + count
        while self.now < goal and not self.simulation.finished:
            self.advance()

    def phase(self) -> str:
        record = self.simulation.record
        return record.phase if record else ""

    def answer(self) -> Answer:
        return self._job.answer(self.simulation.machine, self.simulation.run().output)

    def target(self, text: str) -> int:
        return whole_number(text, "a processor")

    def values(self, name: str, target: int | None, *, moved: bool) -> Mapping[str, str]:
        if target is None and (cells := self._cells(name)) is not None:
            return {"memory": _row_of(cells, WHOLE_VALUE)}
        state = self.simulation.state(target)
        text = text_of(state[name], WHOLE_VALUE) if name in state else UNSET
        return {"the program" if target is None else f"processor {target}": text}

    def _cells(self, text: str) -> list[int | None] | None:
        """The cells that `a`, `a[3]` or `a[3:8]` means, if there is such an array."""
        memory, part = self.simulation.memory, _CELLS.fullmatch(text)
        if text in list(memory):
            return memory[text]
        if part is None or part[1] not in list(memory):
            return None
        return memory[part[1]][int(part[2]) : int(part[3] or int(part[2]) + 1)] or None

    def report(self) -> Iterator[str]:
        record = self.simulation.record
        if record is None:
            yield "step 0: the start"
            return
        heading = f"step {self.now:,}" + (f" [{record.phase}]" if record.phase else "")
        verb = {"compute": f"compute {record.operation}", "wait": "wait for a loop to end"}
        action = verb.get(record.kind, f"{record.kind} {record.array}")
        slow = f", in {record.duration:,} steps" if record.duration > 1 else ""
        yield f"{heading}: {action}, {counted(len(record.processors), 'processor')}{slow}"
        location = record.location
        yield f"  {short_path(location.file)}:{location.line}: {location.text}".rstrip(": ")
        yield from self._accesses(record, MOST_ROWS)

    def _accesses(self, record: pram.StepRecord, most: int) -> Iterator[str]:
        rows = []
        for i, value in enumerate(record.values[:most]):
            verb = {"read": "reads", "write": "writes"}.get(record.kind)
            what = f"{verb} {record.array}[{record.cells[i]}] =" if verb else "gets"
            rows.append((f"P{record.processors[i]}", f"{what} {value}"))
        yield from indented(rows, most)
        if len(record.values) > most:
            yield f"  … and {len(record.values) - most:,} more; `accesses` shows all"

    def do_accesses(self, rest: str) -> Iterator[str]:
        """accesses
        show what every processor did in this step"""
        nothing_after(rest, "accesses")
        record = self.simulation.record
        return self._accesses(record, len(record.values)) if record else iter(["none yet"])

    def do_memory(self, name: str) -> Iterator[str]:
        """memory [ARRAY]
        show the arrays, or one, or some cells, as in a[10:20]"""
        memory = self.simulation.memory
        if not name:
            rows = [
                (key, counted(len(cells), "cell"), _row_of(cells, 70))
                for key, cells in memory.items()
            ]
            return indented(rows, most=200) if rows else iter(["there are no arrays"])
        if (cells := self._cells(name)) is None:
            raise InputError(f"memory has no {printable(name)}; its arrays are: {listing(memory)}")
        return iter([f"{name}: {_row_of(cells, WHOLE_VALUE)}"])

    def do_processor(self, text: str) -> Iterator[str]:
        """processor [N]
        show the program's variables, or one processor's share of them"""
        number = self.target(text) if text else None
        state = self.simulation.state(number)
        if number is None:
            yield f"the program: {state.status}, {counted(len(state.active), 'processor')} active"
        else:
            yield f"processor {number}: {'active' if number in state.active else 'idle'}"
        yield from stack_lines(state.frames)


def _row_of(cells: list[int | None], room: int) -> str:
    """Cells with a dot for each that was never written."""
    text = " ".join("·" if cell is None else str(cell) for cell in cells[: room // 2 + 1])
    return text if len(text) <= room else text[:room].rpartition(" ")[0] + " …"
