"""Adding up the cost of the parts of a run: one after another, or side by side in a fork."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from pram.cost import PhaseCost
from roundlab_core.phases import phase_path


@dataclass(slots=True, eq=False)
class Tally:
    """The cost of a part of a run, and the share of each phase in it."""

    steps: int = 0
    work: int = 0
    processors: int = 0
    host_reads: int = 0
    host_writes: int = 0
    cells: int = 0
    """Cells allocated less cells freed."""
    peak_cells: int = 0
    phases: dict[str, Tally] = field(default_factory=dict)

    def add_after(self, later: Tally) -> None:
        """Add a part that ran after this one."""
        self.add_totals_after(later)
        for name, share in later.phases.items():
            self.phase(name).add_after(share)

    def add_totals_after(self, later: Tally) -> None:
        """Add a part that ran after this one, without its phases."""
        self.steps += later.steps
        self.processors = max(self.processors, later.processors)
        self.peak_cells = max(self.peak_cells, self.cells + later.peak_cells)
        self._add_sums(later)

    def add_beside(self, branch: Tally) -> None:
        """Add a part that ran at the same time as this one."""
        self.steps = max(self.steps, branch.steps)
        self.processors += branch.processors
        self.peak_cells += branch.peak_cells
        self._add_sums(branch)
        for name, share in branch.phases.items():
            self.phase(name).add_beside(share)

    def _add_sums(self, other: Tally) -> None:
        self.work += other.work
        self.host_reads += other.host_reads
        self.host_writes += other.host_writes
        self.cells += other.cells

    def share(self, processors: int) -> None:
        """Make branches share this many processors, which can do only so much work in a step."""
        self.steps = max(self.steps, -(-self.work // processors))
        self.processors = min(self.processors, processors)
        for share in self.phases.values():
            share.share(processors)

    def phase(self, name: str) -> Tally:
        """Give the share of a phase directly inside this part."""
        if name not in self.phases:
            self.phases[name] = Tally()
        return self.phases[name]

    def phase_costs(self, outer: str = "") -> Iterator[PhaseCost]:
        """List all the phases inside this part, parents first."""
        for name, t in self.phases.items():
            path = phase_path(outer, name)
            yield PhaseCost(path, t.steps, t.work, t.processors, t.host_reads, t.host_writes)
            yield from t.phase_costs(path)


class Part(NamedTuple):
    """A part of the run that has begun. Only a phase has a `name`."""

    kind: Literal["run", "phase", "fork", "branch"]
    name: str
    tally: Tally


class Accounts:
    """The parts that the run is inside. Steps are charged to the innermost, `tally`.

    A part's cost reaches the part around it when it ends.
    """

    def __init__(self, processors: int | None) -> None:
        self._processors = processors
        self.tally = Tally()
        self._open = [Part("run", "", self.tally)]

    def begin(self, kind: Literal["phase", "fork", "branch"], name: str = "") -> Tally:
        """Start a part, and give its tally."""
        self.tally = Tally()
        self._open.append(Part(kind, name, self.tally))
        return self.tally

    def end(self, tally: Tally) -> None:
        """End a part, with any that an interrupt or an abandoned generator left open inside it."""
        if self.tally is not tally and all(part.tally is not tally for part in self._open):
            return
        while True:
            part = self._open.pop()
            self.tally = self._open[-1].tally
            self._add(part, self.tally)
            if part.tally is tally:
                return

    def total(self) -> Tally:
        """Give the cost of the run, as if all its open parts ended now."""
        inner = None
        for part in reversed(self._open):
            total = Tally()
            total.add_after(part.tally)
            if inner is not None:
                self._add(inner, total)
            inner = part._replace(tally=total)
        return total

    def _add(self, part: Part, outer: Tally) -> None:
        if part.kind == "branch":
            outer.add_beside(part.tally)
        elif part.kind == "phase":
            outer.add_totals_after(part.tally)
            outer.phase(part.name).add_after(part.tally)
        else:
            if self._processors is not None:
                part.tally.share(self._processors)
            outer.add_after(part.tally)
