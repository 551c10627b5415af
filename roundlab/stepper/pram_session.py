"""Stepping through a PRAM program."""

from __future__ import annotations

import re
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import pram
from roundlab.jobs import Answer, PramJob
from roundlab.stepper.commands import whole_number
from roundlab.stepper.expressions import Expression, Scope, Unset
from roundlab.stepper.printing import (
    MOST_ROWS,
    WHOLE_VALUE,
    caption_lines,
    facts_text,
    indented,
    stack_lines,
)
from roundlab.stepper.session import Session
from roundlab.text import counted, listing, printable
from roundlab.traces.memory import cell_name
from roundlab.traces.source import short_path
from roundlab_core.errors import InputError

_PART_OF_ARRAY = re.compile(r"(.+?)((?:\[[\d\s:,]+\])+)")


class PramSession(Session):
    """A session on a PRAM. Its holders of variables are the program and its processors."""

    clock = "step"
    simulation: pram.Simulation

    def __init__(
        self, job: PramJob, explain: Callable[[Exception], str], timeout: float | None
    ) -> None:
        super().__init__(None, explain, timeout)
        self._job = job

    @property
    def now(self) -> int:
        """The steps completed."""
        return self.simulation.steps

    def begin(self) -> None:
        """Let the host run up to the first step."""
        self.simulation = pram.Simulation(self._job.program, **self._job.options)

    def advance(self) -> None:
        """Complete the next operation."""
        self.simulation.step()

    def go_on(self, count: int) -> None:
        """Go forwards. With too few processors an operation takes several steps, never split."""
        goal = self.now + count
        while self.now < goal and not self.simulation.finished:
            self.advance()

    def phase(self) -> str:
        """The phase of the step just completed."""
        record = self.simulation.record
        return record.phase if record else ""

    def answer(self) -> Answer:
        """The answer of the finished run."""
        return self._job.answer(self.simulation.machine, self.simulation.run().output)

    def interrupted(self, interrupt: BaseException) -> Iterator[str]:
        """Go back a step, since the host may hang on its way from the last one to the next."""
        if self.simulation is None:  # It hung before the first, so there is nowhere to stand.
            raise interrupt
        self.go_to(max(0, self.now - 1))
        return iter(())

    def target(self, text: str) -> int:
        """The number of a processor."""
        return whole_number(text, "a processor")

    def scopes(self, target: int | None, *, moved: bool) -> Mapping[str, Scope]:
        """The arrays come first, then the program's variables, then its facts."""
        state, facts = self.simulation.state(target), self._facts()
        known = {"step": self.now, "phase": self.phase(), "shown": facts}
        layers: list[Any] = [self.simulation.memory if target is None else {}, state, facts, known]
        return {"the program" if target is None else f"processor {target}": ChainMap(*layers)}

    def shown(self, *, moved: bool) -> Mapping[tuple[int | None, str], Any]:
        """All facts of a PRAM program are the run's."""
        return {(None, name): value for name, value in self._facts().items()}

    def _facts(self) -> Mapping[str, Any]:
        """Those that stood during the step just completed; at the start and the end, the latest."""
        record = self.simulation.record
        if record is None or self.simulation.finished:
            return self.simulation.state().shown
        return record.shown

    def values(self, name: str, target: int | None, *, moved: bool) -> Mapping[str, str]:
        """Cells of an array, whose name need not be a Python name, or else any expression."""
        if target is None and (cells := self._cells(name)) is not None:
            return {"memory": _cells_text(cells, WHOLE_VALUE)}
        return super().values(name, target, moved=moved)

    def _cells(self, text: str) -> list[Any] | None:
        """The cells that `a`, `a[3]`, `a[3:8]` or `a[1, 2]` means, if there is such an array."""
        memory, part = self.simulation.memory, _PART_OF_ARRAY.fullmatch(text)
        if text in list(memory):
            return memory[text]
        if part is None or part[1] not in list(memory):
            return None
        try:
            cells = Expression(f"array{part[2]}").value({"array": memory[part[1]]})
        except Unset:
            return None
        return (cells or None) if isinstance(cells, list) else [cells]

    def report(self) -> Iterator[str]:
        """The step's caption, its source line and the first of its accesses."""
        record = self.simulation.record
        if record is None:
            yield "step 0: the start"
            yield from caption_lines(self._facts())
            return
        heading = f"step {self.now:,}" + (f" [{record.phase}]" if record.phase else "")
        if record.branch:
            branch = ".".join(map(str, record.branch))
            heading += f" (branch {branch}, parallel time {record.time:,})"
        elif record.time != record.number:
            heading += f" (parallel time {record.time:,})"
        actions = {"compute": f"compute {record.operation}", "wait": "wait for a loop to end"}
        action = actions.get(record.kind, f"{record.kind} {record.array}")
        slow = f", in {record.duration:,} steps" if record.duration > 1 else ""
        yield f"{heading}: {action}, {counted(len(record.processors), 'processor')}{slow}"
        yield from caption_lines(self._facts())
        location = record.location
        yield f"  {short_path(location.file)}:{location.line}: {location.text}".rstrip(": ")
        yield from self._accesses(record, MOST_ROWS)

    def _accesses(self, record: pram.StepRecord, most: int) -> Iterator[str]:
        rows = []
        for i, value in enumerate(record.values[:most]):
            if record.kind in ("read", "write"):
                cell = cell_name(str(record.array), int(record.cells[i]), record.shape)
                rows.append((f"P{record.processors[i]}", f"{record.kind}s {cell} = {value}"))
            else:
                rows.append((f"P{record.processors[i]}", f"gets {value}"))
        yield from indented(rows, most)
        if len(record.values) > most:
            yield f"  … and {len(record.values) - most:,} more; `accesses` shows all"

    def do_accesses(self, rest: str) -> Iterator[str]:
        """Show what every processor did in this step."""
        record = self.simulation.record
        return self._accesses(record, len(record.values)) if record else iter(["none yet"])

    def do_memory(self, name: str) -> Iterator[str]:
        """Show the arrays, or one, or some of its cells."""
        memory = self.simulation.memory
        if not name:
            rows = [
                (key, _size_text(cells), _cells_text(cells, 70)) for key, cells in memory.items()
            ]
            yield from indented(rows, most=200) if rows else ["there are no arrays"]
        elif (cells := self._cells(name)) is None:
            raise InputError(f"memory has no {printable(name)}; its arrays are: {listing(memory)}")
        elif _is_matrix(cells):
            yield f"{name}:"
            yield from indented([["·" if c is None else c for c in row] for row in cells], most=200)
        else:
            yield f"{name}: {_cells_text(cells, WHOLE_VALUE)}"

    def do_processor(self, text: str) -> Iterator[str]:
        """Show the program's variables, or one processor's share of them."""
        number = self.target(text) if text else None
        state = self.simulation.state(number)
        if number is None:
            yield f"the program: {state.status}, {counted(len(state.active), 'processor')} active"
        else:
            yield f"processor {number}: {'active' if number in state.active else 'idle'}"
        if facts := facts_text(self._facts()):
            yield f"  shows {facts}"
        yield from stack_lines(state.frames)


def _is_matrix(cells: list[Any]) -> bool:
    return bool(cells) and isinstance(cells[0], list)


def _size_text(cells: list[Any]) -> str:
    if _is_matrix(cells):
        return f"{len(cells):,} × {len(cells[0]):,} cells"
    return counted(len(cells), "cell")


def _cells_text(cells: list[Any], room: int) -> str:
    """Cells on one line, with a dot for each that was never written and a bar between rows."""
    first = cells[: room // 2 + 1]
    if _is_matrix(cells):
        text = " | ".join(_cells_text(row, room) for row in first)
    else:
        text = " ".join("·" if cell is None else str(cell) for cell in first)
    return text if len(text) <= room else text[:room].rpartition(" ")[0] + " …"
