"""The INPUT of `hinge`: a table of corners, or the family `trapezoids:N`."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from algorithms.hinge import Diagram
from roundlab.inputs.families import is_family, parse_spec
from roundlab.inputs.families.generate import random_source
from roundlab.inputs.files.sheet import Sheet, heading_key
from roundlab.inputs.files.source import open_source
from roundlab.inputs.files.table import Column, Table
from roundlab.inputs.options import DEFAULT_READING, ReadOptions
from roundlab.text import printable
from roundlab_core.errors import InputError

__all__ = ["TrapezoidInput", "load_trapezoids"]

_ID = Column("id", aliases=("i", "label", "name", "vertex", "node", "trapezoid"), optional=True)
_CORNERS = [Column(corner, aliases=(f"{corner}_i",)) for corner in "abcd"]
_SPECIAL_CASES = {
    "intervals": [Column("left", aliases=("start",)), Column("right", aliases=("end",))],
    "segments": [Column("top"), Column("bottom")],
}
_DEGREE_PER_SCALE = 3.36  # Measured on the distribution of _random_diagram.


@dataclass(frozen=True)
class TrapezoidInput:
    """A diagram with its `name` (the file or the family) and the `notes` on reading it.

    `a`, `b`, `c` and `d` are its corners ranked to 1…2n.
    """

    diagram: Diagram
    name: str
    notes: Sequence[str] = ()

    @property
    def n(self) -> int:
        """The number of trapezoids."""
        return self.diagram.n

    @property
    def m(self) -> int | None:
        """The number of edges, or None where counting them is slow."""
        return self.diagram.m

    a = property(lambda self: self.diagram.ranks[0])
    b = property(lambda self: self.diagram.ranks[1])
    c = property(lambda self: self.diagram.ranks[2])
    d = property(lambda self: self.diagram.ranks[3])


def load_trapezoids(
    spec: str | os.PathLike[str], *, seed: int = 0, reading: ReadOptions = DEFAULT_READING
) -> TrapezoidInput:
    """Read a table (`-` is standard input) or generate `trapezoids:N`. Raises InputError."""
    text = os.fspath(spec)
    name, wanted = printable(text), "a table with columns a, b, c, d, or trapezoids:N"
    for_graphs = ("format", "columns", "weight", "directed", "undirected")
    notes = reading.unused(name, "since it is for graphs", *for_graphs)
    if is_family(spec):
        parsed = parse_spec(text, reading=reading)
        if parsed.family.input != "trapezoids":
            kind = "a graph" if parsed.family.input == "graph" else "an array"
            raise InputError(f"{name} is {kind}, not a diagram; give {wanted}")
        rng = random_source(parsed, seed)
        diagram = _random_diagram(parsed.sizes[0], parsed.parameters["d"], rng)
        return TrapezoidInput(diagram, name, notes)
    if text != "-" and not os.path.exists(text):
        raise InputError(f"{name}: no such file; give {wanted}")
    return _read(text, reading, notes)


def _random_diagram(n: int, degree: float, rng: np.random.Generator) -> Diagram:
    """Trapezoids of random width and slant along a strip, numbered by b as in the paper."""
    centre, scale = rng.uniform(0, n, n), min(degree, 1000.0 * n) / _DEGREE_PER_SCALE
    corners: list[NDArray[np.float64]] = []
    for middle in (centre, centre + rng.normal(0, scale, n)):
        half = rng.exponential(scale / 2, n)
        corners += [middle - half, middle + half]
    ranks = [
        rank
        for channel in (corners[:2], corners[2:])
        for rank in np.split(np.concatenate(channel).argsort(kind="stable").argsort() + 1, 2)
    ]
    by_b = ranks[1].argsort()
    return Diagram(*(rank[by_b] for rank in ranks))


def _read(path: str, reading: ReadOptions, notes: list[str]) -> TrapezoidInput:
    source = open_source(path, reading)
    sheet = Sheet(source)
    if not sheet.head and not sheet.comments:
        raise source.error(None, "the file is empty; it needs the columns a, b, c, d")
    kind = _special_case(sheet)
    columns = _SPECIAL_CASES[kind] if kind else _CORNERS
    table = Table(sheet, [_ID, *columns])
    reading.check_size(table.name, nodes=len(table))
    rows = list(table)
    values = [[row.number(column.name) for column in columns] for row in rows]
    corners = [[numbers[k] for numbers in values] for k in range(len(columns))]
    if len(rows) > 2 and _is_total(rows[-1].get("id"), corners):
        raise rows[-1].error("this is the total of the rows above, not a trapezoid; delete it")
    if kind == "segments":
        corners = [corners[0], corners[0], corners[1], corners[1]]
    diagram = Diagram(
        *corners,
        labels=[row.text("id") for row in rows] if "id" in table.columns else None,
        place=lambda k: f"{rows[k].place} (row {k + 1})",
    )
    return TrapezoidInput(diagram, table.name, [*notes, *source.notes])


def _is_total(label: str | None, columns: list[list[float]]) -> bool:
    return heading_key(label or "") in ("total", "totals", "sum", "grandtotal") and all(
        math.isclose(column[-1], sum(column[:-1])) for column in columns
    )


def _special_case(sheet: Sheet) -> str | None:
    """The special case that a header names, unless it also names the four corners."""
    for _, cells in sheet.head:
        keys = set(map(heading_key, cells))
        if keys >= {*"abcd"}:
            break
        for kind, columns in _SPECIAL_CASES.items():
            if all(keys & {column.name, *column.aliases} for column in columns):
                return kind
    return None
