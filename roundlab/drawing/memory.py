"""Steps of a PRAM run: the processors, the arrays, and a line for each access."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from roundlab.drawing.legend import Key
from roundlab.drawing.overview import PramOverview
from roundlab.drawing.panels import Panel
from roundlab.drawing.picture import Lines, Markers, Picture, Polygons, Text, rectangle, text_width
from roundlab.drawing.style import (
    COLOURS,
    DANGER,
    FAINT,
    INK,
    MUTED,
    PALE,
    READ,
    WHITE,
    WRITE,
    Style,
    mix,
)
from roundlab.drawing.trapezoids import trapezoid_picture
from roundlab.text import listing, shortened
from roundlab.traces.memory import Cells, dense
from roundlab.traces.records import Record
from roundlab.traces.replay import PramState
from roundlab_core.errors import InputError

_MOST_ARRAYS, _MOST_COLUMNS, _MOST_ROWS = 6, 64, 16
_CELL_HEIGHT, _GAP, _FAN_HEIGHT = 17, 6, 26
_ACCESS_COLOURS = {"read": READ, "write": WRITE}
# The fill, the outline and the ink of a cell. In grey, a read is still light and a write dark.
_LOOKS = {
    "plain": (PALE, FAINT, INK),
    "unwritten": (WHITE, FAINT, INK),
    "read": (mix(WHITE, READ, 0.22), READ, INK),
    "write": (WRITE, mix(WRITE, INK, 0.5), WHITE),
    "conflict": (DANGER, DANGER, WHITE),
}


class _Moment(NamedTuple):
    """What is drawn of one step. `keys` are the legend of the diagram."""

    step: int
    record: Record
    facts: Mapping[str, Any]
    error: Record
    arrays: Mapping[str, Cells]
    arrays_left_out: int
    diagram: Picture
    keys: list[Key]


class _Grid(NamedTuple):
    """Where the columns begin, how wide each is, and how many are drawn."""

    left: float
    cell: float
    columns: int

    @classmethod
    def fitting(cls, moments: Sequence[_Moment], width: float) -> _Grid:
        """The grid for the longest name and the widest array of these steps."""
        arrays = [item for moment in moments for item in moment.arrays.items()]
        names = ["processors", *(shortened(name, 18) for name, _ in arrays)]
        left = max(text_width(name, 9) for name in names) + 10
        columns = min(max([1, *(_shape(array)[1] for _, array in arrays)]), _MOST_COLUMNS)
        return cls(left, min((width - left) / columns, 38), columns)


def memory_panels(
    records: Iterable[Record],
    overview: PramOverview,
    steps: Sequence[int],
    *,
    width: float,
    arrays: Sequence[str],
) -> Iterator[Panel]:
    """One panel for each of these steps, which must rise. `arrays` may name those to draw."""
    if unknown := [name for name in arrays if name not in overview.columns]:
        raise InputError(
            f"no array is called {listing(unknown)}; there are {listing(overview.columns)}"
        )
    state, moments = PramState(), []
    for step in state.replay(records, steps):
        is_last = step >= overview.last
        facts: Mapping[str, Any] = dict(overview.latest_facts if is_last else state.shown)
        error = overview.end.get("error", {}) if is_last else {}
        names = _arrays_to_draw(state, arrays)
        drawn = {name: _visible_part(state.memory[name]) for name in names}
        left_out = 0 if arrays else len(state.memory) - len(names)
        # At the end the answer should stand alone on the diagram.
        diagram = _diagram(overview, state, facts, width, with_accesses=not is_last)
        moments.append(_Moment(step, state.record, facts, error, drawn, left_out, *diagram))

    # One grid serves all steps, so that nothing shifts in an animation.
    grid = _Grid.fitting(moments, width)
    if overview.trapezoids is None:
        width = max(grid.left + grid.columns * grid.cell, 0.7 * width)
    for moment in moments:
        table, above = _Table(moment, grid, width), moment.diagram.height
        picture = Picture(width, above + table.picture.height)
        picture.place(moment.diagram, 0, 0)
        picture.place(table.picture, 0, above)
        error, facts = moment.error, moment.facts
        caption = f"{error['kind']}: {error['message']}" if error else facts.get("caption") or ""
        section = facts.get("section") or moment.record.get("phase", "")
        heading = _heading(moment.step, moment.record)
        yield Panel(picture, moment.keys + table.keys, heading, section, caption.split("\n")[0])


def _arrays_to_draw(state: PramState, wanted: Sequence[str]) -> list[str]:
    by_last_use = sorted(state.memory, key=lambda name: -state.last_used.get(name, -1))
    return [name for name in state.memory if name in (wanted or by_last_use[:_MOST_ARRAYS])]


def _visible_part(array: Cells) -> Cells:
    """A copy of the cells that can be drawn, and one more to tell that there are more."""
    end = _MOST_ROWS * array.shape[1] if array.shape else _MOST_COLUMNS + 1
    return Cells(array.values[:end].copy(), array.written[:end].copy(), array.shape)


def _heading(step: int, record: Record) -> str:
    remarks = [f"branch {'.'.join(map(str, record['branch']))}"] if record.get("branch") else []
    remarks += [f"parallel time {record['time']:,}"] if "time" in record else []
    heading = f"Step {step:,}" + (f" ({', '.join(remarks)})" if remarks else "")
    if not record:
        return f"{heading}: the input"
    operand = {"compute": record["operation"], "wait": ""}.get(record["kind"], record.get("array"))
    return f"{heading}: {record['kind']} {operand}".rstrip()


def _diagram(
    overview: PramOverview,
    state: PramState,
    facts: Mapping[str, Any],
    width: float,
    *,
    with_accesses: bool,
) -> tuple[Picture, list[Key]]:
    """The trapezoids, numbered as in the arrays. trapezoids.js marks them by the same rules."""
    if (drawing := overview.trapezoids) is None:
        return Picture(width, 0), []
    first = int(number) if (number := facts.get("first_item") or "").isdecimal() else 0
    items = range(first, first + len(drawing["corners"]))
    marks = facts["marks"] if isinstance(facts.get("marks"), dict) else {}
    styles = overview.mark_styles()
    if not styles:  # The program has shown no marks, so there is only the answer.
        hinges = set(drawing.get("marked", ()))
        marks = {
            "hinge vertex": [n for n, name in enumerate(drawing["labels"], first) if name in hinges]
        }
        styles = {"hinge vertex": Style(COLOURS["red"])}
    fills: dict[int, str] = {}
    keys = []
    for text, marked in marks.items():
        if isinstance(marked, str):
            flags = state.memory.get(marked)
            marked = [] if flags is None else np.flatnonzero(flags.values).tolist()
        fills |= {item - first: styles[text].colour for item in marked if item in items}
        keys.append(Key("box", text, Style(styles[text].colour)))
    outlines, record = {}, state.record if with_accesses else {}
    if isinstance(facts.get("items"), list) and record.get("array") in facts["items"]:
        used = {cell - first for cell in dense(record["cells"]).tolist() if cell in items}
        outlines[_ACCESS_COLOURS.get(record["kind"], READ)] = used
    return trapezoid_picture(
        drawing["corners"], list(map(str, items)), width, fills, outlines
    ), keys


class _Table:
    """A row of processors above a row for each array, or several for a matrix."""

    def __init__(self, moment: _Moment, grid: _Grid, width: float) -> None:
        self._record, self._error, arrays = moment.record, moment.error, moment.arrays
        self._left, self._cell, self._columns = grid
        tops, y = {}, 14 + _CELL_HEIGHT + _FAN_HEIGHT
        for name, array in arrays.items():
            tops[name] = y
            y += min(_shape(array)[0], _MOST_ROWS) * _CELL_HEIGHT + _GAP
        self.picture, self.keys = Picture(width, y), list[Key]()
        active: Any = self._record.get("array")
        if active in arrays and arrays[active].shape is None:
            self._draw_accesses(tops[active])
        self._draw_processors()
        for name, top in tops.items():
            self._draw_array(name, arrays[name], top)
        self._explain(moment.arrays_left_out, list(map(_shape, arrays.values())))

    def _x(self, column: Any) -> Any:
        """The middle of a column."""
        return self._left + (column + 0.5) * self._cell

    def _draw_processors(self) -> None:
        picture, y = self.picture, 14 + _CELL_HEIGHT / 2
        every = 1 + int(15 / self._cell)
        for column in range(0, self._columns, every):
            picture.add(Text(self._x(column), 7, str(column), 7, MUTED))
        picture.add(Text(self._left - 8, y, "processors", 9, MUTED, align="right"))
        processors = dense(self._record.get("processors", ()))
        visible = processors < self._columns
        colour = _ACCESS_COLOURS.get(self._record.get("kind", ""), MUTED)
        points = [(self._x(processor), y) for processor in processors[visible]]
        radius = min(_CELL_HEIGHT, self._cell - 1) / 2
        picture.add(Markers(points, radius, mix(WHITE, colour, 0.15), colour))
        if "values" in self._record:
            for (x, _), value in zip(points, dense(self._record["values"])[visible], strict=True):
                self._write(x, y, value, 2 * radius, INK)

    def _draw_accesses(self, top: float) -> None:
        """The lines cross above the arrays, and then run straight down behind them."""
        start = 14 + _CELL_HEIGHT
        along = np.linspace(0, 1, 11)
        eased, ys = along * along * (3 - 2 * along), start + along * (_FAN_HEIGHT - 3)
        paths = [
            [
                *zip(self._x(processor + (cell - processor) * eased), ys, strict=True),
                (self._x(cell), top),
            ]
            for processor, cell in zip(
                self._record["processors"], self._record["cells"], strict=False
            )
            if max(processor, cell) < self._columns
        ]
        self.picture.add(Lines(paths, _ACCESS_COLOURS.get(self._record["kind"], MUTED), 0.8))

    def _draw_array(self, name: str, array: Cells, top: float) -> None:
        is_active = name == self._record.get("array")
        label = shortened(name, 18)
        ink = INK if is_active else MUTED
        self.picture.add(Text(self._left - 8, top + _CELL_HEIGHT / 2, label, 9, ink, "right"))
        used = set(dense(self._record["cells"]).tolist()) if is_active else set()
        conflict = self._error.get("cell") if self._error.get("array") == name else None
        rows, columns = _shape(array)
        by_look: defaultdict[str, list[tuple[int, float, float]]] = defaultdict(list)
        for row, column in np.ndindex(min(rows, _MOST_ROWS), min(columns, self._columns)):
            cell = row * columns + column
            look = "plain" if array.written[cell] else "unwritten"
            look = (
                "conflict" if cell == conflict else self._record["kind"] if cell in used else look
            )
            by_look[look].append((cell, self._x(column), top + (row + 0.5) * _CELL_HEIGHT))
        for look, (fill, outline, ink) in _LOOKS.items():
            corner = self._cell / 2, _CELL_HEIGHT / 2
            boxes = [
                rectangle(x - corner[0], y - corner[1], self._cell, _CELL_HEIGHT)
                for _, x, y in by_look[look]
            ]
            self.picture.add(Polygons(boxes, fill, outline))
            for cell, x, y in by_look[look]:
                if array.written[cell]:
                    self._write(x, y, array.values[cell], self._cell, ink)

    def _write(self, x: float, y: float, value: int, room: float, ink: str) -> None:
        """A number, as large as two digits can be. One too long to be read is an ellipsis."""
        size = min(9, (room - 2) / text_width(str(value).rjust(2, "0"), 1))
        if size >= 4.5 or room >= 12:
            self.picture.add(Text(x, y, str(value) if size >= 4.5 else "…", max(size, 4.5), ink))

    def _explain(self, arrays_left_out: int, shapes: Sequence[tuple[int, int]]) -> None:
        kind = self._record.get("kind")
        if kind == "read":
            self.keys.append(Key("box", "read in this step", Style(READ)))
        elif kind == "write":
            self.keys.append(Key("solid", "written in this step", Style(WRITE)))
        if "cell" in self._error:
            self.keys.append(Key("solid", "refused in the next step", Style(DANGER)))
        if arrays_left_out:
            self.keys.append(Key("remark", f"only the {_MOST_ARRAYS} arrays used last"))
        if any(columns > self._columns for _, columns in shapes):
            self.keys.append(Key("remark", f"only the first {self._columns} columns"))
        if max(self._record.get("processors", ()), default=0) >= self._columns:
            self.keys.append(Key("remark", f"only the first {self._columns} processors"))
        if any(rows > _MOST_ROWS for rows, _ in shapes):
            self.keys.append(Key("remark", f"only the first {_MOST_ROWS} rows"))


def _shape(array: Cells) -> tuple[int, int]:
    rows, columns = array.shape or (1, len(array.values))
    return rows, columns
