"""The cells of one array, without the rules for using them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pram.words import Words

Cells = NDArray[np.int64] | range | int
"""One cell for each active processor, or the cells that the host moves. A range has no repeats."""


class Storage:
    """An array's values, row by row, and what is known of their history."""

    def __init__(self, name: str, shape: tuple[int, ...]) -> None:
        self.name, self.shape = name, shape
        self.size = size = math.prod(shape)
        self.is_matrix = len(shape) == 2
        self.values = np.empty(size, np.int64)
        self.written = np.zeros(size, bool)
        self.unwritten = size
        self.low = self.high = 0
        """Bounds on every value ever stored, which spare most checks for overflow."""
        self.freed = False
        self.read_by_processors = self.written_by_processors = False
        self.is_given = False
        """Whether it holds input that was loaded for the program, rather than by it."""
        self.readers: NDArray[np.int64] | None = None
        self.writers: NDArray[np.int64] | None = None
        """For each cell, the serial number of an access made inside a fork; see `pram.races`."""

    def fetch(self, cells: NDArray[np.int64] | range) -> NDArray[np.int64]:
        """Copy the values of some cells."""
        key = index_of(cells)
        return self.values[key].copy() if isinstance(key, slice) else self.values.take(key)

    def first_unwritten(self, cells: NDArray[np.int64] | range) -> int | None:
        """Find the position among `cells` of the first that was never written."""
        if not self.unwritten:
            return None
        written = self.written[index_of(cells)]
        return None if written.all() else int(np.argmin(written))

    def store(self, cells: NDArray[np.int64] | range, words: Words) -> None:
        """Write to distinct cells."""
        key = index_of(cells)
        values, low, high = words
        self.values[key] = values
        self.low, self.high = min(self.low, low), max(self.high, high)
        if self.unwritten:
            self.unwritten -= len(cells) - int(np.count_nonzero(self.written[key]))
            self.written[key] = True

    def store_one(self, cell: int, value: int) -> None:
        """Write to one cell."""
        self.values[cell] = value
        if value < self.low:
            self.low = int(value)
        elif value > self.high:
            self.high = int(value)
        if self.unwritten and not self.written[cell]:
            self.unwritten -= 1
            self.written[cell] = True

    def free(self) -> None:
        """Let go of the cells."""
        self.freed = True
        self.values, self.written = np.empty(0, np.int64), np.empty(0, bool)
        self.readers = self.writers = None

    def contents(self) -> Any:
        """Copy the array for an observer, as a masked array that hides the unwritten cells."""
        contents = np.ma.MaskedArray(self.values, mask=~self.written, copy=True)
        return contents if self.freed else contents.reshape(self.shape)

    def cell_name(self, cell: int) -> str:
        """Spell a cell as a program would: `a[7]`, or `a[1, 3]`."""
        if not self.is_matrix:
            return f"{self.name}[{cell}]"
        row, column = divmod(cell, self.shape[1])
        return f"{self.name}[{row}, {column}]"


def index_of(cells: Cells) -> Any:
    """Give the NumPy index for cells that are all in range."""
    if not isinstance(cells, range):
        return cells
    # A range that runs down to cell 0 stops below it, and NumPy would count that from the end.
    return slice(cells.start, cells.stop if cells.stop >= 0 else None, cells.step)
