"""Finding the cells that two branches of a fork both touch.

Branches are played one after another, and every access inside a fork gets a serial number. An
earlier access is *concurrent* with the present one if, for some fork that is still open, it came
after the fork began and before the present branch began.

Each cell remembers its last writer and one reader. One is enough, provided that a concurrent
reader is never replaced: whatever is concurrent with the newcomer later on is concurrent with the
old reader too.
"""

from __future__ import annotations

from bisect import bisect_right
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pram.source import current_location
from pram.storage import Cells, Storage, index_of
from roundlab_core.source import Location

Verb = Literal["reads", "writes"]


class Race(NamedTuple):
    """The present access meets another branch's at `position` among its cells."""

    position: int
    other_verb: Verb
    other_location: Location


class RaceDetector:
    """The open forks of one machine, and the accesses made inside them."""

    def __init__(self, exclusive_reads: bool) -> None:
        self._exclusive_reads = exclusive_reads
        self._boundaries: list[int] = []
        """For each open fork, its first serial number and that of its present branch."""
        self._next_serial = 1  # 0 stands for no access.
        self._lines: list[Location] = []
        """The line of each access since the outermost fork began."""
        self._known_lines: dict[Location, Location] = {}

    def begin_fork(self) -> None:
        """Note that a fork begins."""
        self._boundaries += [self._next_serial, self._next_serial]

    def begin_branch(self) -> None:
        """Note that the next branch of the innermost fork begins."""
        self._boundaries[-1] = self._next_serial

    def end_fork(self) -> None:
        """Note that the innermost fork ends."""
        del self._boundaries[-2:]
        if not self._boundaries:
            self._lines.clear()

    def access(self, storage: Storage, cells: Cells, verb: Verb) -> Race | None:
        """Note an access inside a fork, unless it races with an earlier one."""
        if storage.readers is None or storage.writers is None:
            storage.readers = np.zeros(storage.size, np.int64)
            storage.writers = np.zeros(storage.size, np.int64)
        if isinstance(cells, int):
            return self._access_one(storage.readers, storage.writers, cells, verb)
        return self._access_many(storage.readers, storage.writers, cells, verb)

    def _access_one(
        self, readers: NDArray[np.int64], writers: NDArray[np.int64], cell: int, verb: Verb
    ) -> Race | None:
        # A serial number is concurrent if an odd number of boundaries are at or below it.
        reader, writer = readers.item(cell), writers.item(cell)
        if bisect_right(self._boundaries, writer) % 2:
            return self._race(0, "writes", writer)
        if not bisect_right(self._boundaries, reader) % 2:
            (writers if verb == "writes" else readers)[cell] = self._new_serial()
        elif verb == "writes" or self._exclusive_reads:
            return self._race(0, "reads", reader)
        return None

    def _access_many(
        self,
        readers: NDArray[np.int64],
        writers: NDArray[np.int64],
        cells: NDArray[np.int64] | range,
        verb: Verb,
    ) -> Race | None:
        key, boundaries = index_of(cells), np.array(self._boundaries)
        reader, writer = readers[key], writers[key]
        written = boundaries.searchsorted(writer, "right") & 1
        if np.count_nonzero(written):
            position = int(written.argmax())
            return self._race(position, "writes", int(writer[position]))
        read = boundaries.searchsorted(reader, "right") & 1
        if not np.count_nonzero(read):
            (writers if verb == "writes" else readers)[key] = self._new_serial()
        elif verb == "writes" or self._exclusive_reads:
            position = int(read.argmax())
            return self._race(position, "reads", int(reader[position]))
        else:
            readers[key] = np.where(read, reader, self._new_serial())
        return None

    def _new_serial(self) -> int:
        line = current_location()
        self._lines.append(self._known_lines.setdefault(line, line))
        self._next_serial += 1
        return self._next_serial - 1

    def _race(self, position: int, verb: Verb, serial: int) -> Race:
        return Race(position, verb, self._lines[serial - self._boundaries[0]])
