"""What the page's data has in common on both machines.

The page holds blocks of deflated JSON. The first is an index of the run, with one entry for each
round or step. Each of the others is a chunk: the whole state, then the entries that follow it.
The script inflates only the chunk it is looking at. None of this is a stored format, since every
page brings the script that reads it.
"""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import pairwise
from typing import Any, ClassVar, TypeVar

from roundlab.drawing import style
from roundlab.drawing.overview import Overview
from roundlab.text import listing
from roundlab.traces.records import Record
from roundlab.traces.selection import Selection

K = TypeVar("K", bound=Hashable)

PLAIN, GAP, FAILURE, FAULTY = range(4)
"""The kinds of entry."""

CHUNK_ITEMS = 150_000
"""About how many numbers and values a chunk has, which is what a step back may have to redo."""

_SAFE = 2**53  # JavaScript rounds integers from here on.
_PALETTE = {
    "colours": style.HASHED_COLOURS,
    "named": style.COLOURS,
    "scale": style.SCALE,
    "shapes": style.SHAPES,
    "dashes": style.DASHES,
}


class TooLarge(Exception):
    """The data has outgrown the page."""


class Numbering(dict[K, int]):
    """Numbers its keys in the order in which they are first looked up."""

    def __missing__(self, key: K) -> int:
        self[key] = number = len(self)
        return number


class Packer:
    """Takes a trace's records and makes the blocks."""

    clock: ClassVar[str]
    """`round` or `step`."""
    actors: ClassVar[str]

    def __init__(self, overview: Overview, selection: Selection, room: float) -> None:
        self.header, self._overview, self._selection = overview.header, overview, selection
        self.has_content = False
        self.progress = "reading"
        self.places = overview.places
        self.phases = Numbering({"": 0})
        self.items = 0
        """The size of the open chunk."""
        self.times: list[int] = []
        self._index: list[tuple[int, ...]] = []
        self._gaps = overview.gaps
        self._starts: list[int] = []
        self._chunks: list[str] = []
        self._room = self._whole_room = room
        self._limit = CHUNK_ITEMS
        self._fitted: list[tuple[int, float]] = []  # A time, and the room used up to it.

    @property
    def end(self) -> Record:
        """The trace's last record, or a stand-in if it has none."""
        return self._overview.end

    def add(self, record: Record) -> None:
        """Take in the next record. Raises TooLarge."""
        self._overview.add(record)
        if record["type"] not in ("place", "end"):
            self.pack(record)

    def pack(self, record: Record) -> None:
        """Add a record of the run to the open chunk."""
        raise NotImplementedError

    def open_chunk(self) -> None:
        """Begin a chunk with the present state."""
        raise NotImplementedError

    def close_chunk(self) -> Record:
        """Give the chunk's data."""
        raise NotImplementedError

    def conclude(self) -> Record:
        """Pack what is left, and give the machine's own part of the index."""
        raise NotImplementedError

    def begin_entry(self, time: int, kind: int, phase: str, amount: int, *totals: int) -> None:
        """`amount` is the height of its bar on the timeline, and `totals` the cost so far."""
        if not self._starts or self.items >= self._limit:
            self._flush()
            self._starts.append(len(self.times))
            self.items = 0
            self.open_chunk()
            self._limit = self.items + max(CHUNK_ITEMS, 4 * self.items)
            self.progress = f"{self.clock} {time:,}"
        self.has_content |= kind in (PLAIN, FAULTY) and (time > 0 or self.clock == "round")
        self.times.append(time)
        self._index.append((kind, self.phases[phase], amount, *totals))
        self.items += 4

    def note_gap(self, gap: Record) -> None:
        """Silent rounds have no records, but a gap shows that some came before it."""
        self.has_content |= gap["first"] > (self.times[-1] + 1 if self.times else 0)

    def finish(self) -> list[str]:
        """The blocks, with the index first. Raises TooLarge."""
        own = self.conclude()
        self._flush()
        kinds, phases, amounts, *totals = zip(*self._index, strict=True)
        shown = ("status", self.clock, "cost", "phases", "summary", "error", "value")
        index = {
            **{key: self.header.get(key) for key in ("machine", "title", "model", "bandwidth")},
            "seed": str(self.header["seed"]),
            "processors": self.header.get("processors"),
            "selections": [
                s for s in (self.header.get("selection"), self._selection.as_json()) if s
            ],
            "end": exact({key: self.end[key] for key in shown if key in self.end}),
            "places": self.places,
            "phaseNames": list(self.phases),
            "times": differences(self.times),
            "kinds": kinds,
            "phases": phases,
            "amounts": amounts,
            "totals": [differences(column) for column in totals],
            "gaps": self._gaps,
            "starts": self._starts,
            "palette": _PALETTE,
            "showsThings": self._overview.shows_things,
            "captions": self._overview.captions,
            "sections": self._overview.sections,
            "stops": self._overview.stops(),
            **own,
        }
        return [self._block(index), *self._chunks]

    def _flush(self) -> None:
        if self._starts:
            self._chunks.append(self._block(self.close_chunk()))
            self._fitted.append((self.times[-1], self._whole_room - self._room))

    def _block(self, data: Record) -> str:
        text = json.dumps(data, separators=(",", ":"), check_circular=False)
        block = base64.b64encode(zlib.compress(text.encode(), 7)).decode()
        self._room -= len(block) + 60
        if self._room < 0:
            raise TooLarge
        return block

    def advice(self, spell: Callable[[str, str], str]) -> str:
        """The ways to make the page smaller, as the user would type them."""
        fitting = [time for time, used in self._fitted if used < 0.8 * self._whole_room]
        first = self._gaps[0][1] + 1 if self._gaps and self._gaps[0][0] <= 1 else 0
        if fitting:
            rows = [(spell("rounds", f"{first}-{fitting[-1]}"), f"these {self.clock}s fit")]
        else:
            rows = [(spell("rounds", f"{first}-{first + 10}"), f"a few {self.clock}s")]
        if names := self._phase_names():
            rows.append((spell("phases", names[0]), f"from {listing(names, 6)}"))
        rows.append((spell("nodes", self.sample_actors()), f"some {self.actors}"))
        rows.append((spell("max_size", "MB"), "or allow a larger page"))
        width = max(len(flag) for flag, _ in rows)
        return "\n".join(f"  {flag:<{width}}  {remark}" for flag, remark in rows)

    def offer(self) -> str:
        """What there is to select."""
        last = self.end.get(self.clock, self.times[-1])
        phases = listing(phase["name"] for phase in self.end.get("phases", ()))
        return f"it ends at {self.clock} {last:,}, and its phases are: {phases}"

    def sample_actors(self) -> str:
        """An example of a selection of nodes or processors."""
        return "0-31"

    def _phase_names(self) -> list[str]:
        return list(dict.fromkeys(part for path in self.phases for part in path.split("/") if part))


def style_rows(styles: Mapping[str, style.Style]) -> list[tuple[str, str, int]]:
    """Rows and not an object, in which JavaScript would reorder the keys that are numbers."""
    return [(text, *each) for text, each in styles.items()]


def differences(numbers: Iterable[int]) -> list[int]:
    """Each number less the one before it: small and alike, so they compress well."""
    return [b - a for a, b in pairwise([0, *numbers])]


def exact(value: Any) -> Any:
    """A value that JavaScript reads as it is: large integers and non-numbers become strings."""
    if isinstance(value, dict):
        return {key: exact(item) for key, item in value.items()}
    if isinstance(value, list):
        return [exact(item) for item in value]
    return str(value) if isinstance(value, int | float) and not abs(value) < _SAFE else value
