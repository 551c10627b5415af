"""Sets of active processors. A register holds values for the set it was made in, and no others."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from pram.words import Data, dense

Positions = NDArray[np.int64] | slice


@dataclass(slots=True, eq=False)
class Block:
    """One entry into `parallel`, `when` or `loop`. Its registers end with it."""

    kind: Literal["parallel", "when", "loop", "open loop"]
    """An open loop is one without a limit."""
    outer: Scope | None
    open: bool = True


class Scope:
    """The processors active in a block, or in one pass of a loop."""

    __slots__ = ("_positions", "block", "count", "ids", "key")

    def __init__(self, block: Block, ids: NDArray[np.int64] | range) -> None:
        self.block = block
        self.ids = ids
        self.count = len(ids)
        self.key = object()  # Stands for the scope without keeping a loop's old passes alive.
        self._positions: dict[object, Positions] = {}

    def narrowed(self, block: Block, condition: Data) -> Scope:
        """Make the scope of those processors whose condition holds."""
        positions: Positions
        if isinstance(condition, int):
            positions = slice(0, self.count if condition else 0)
        else:
            positions = dense(condition).nonzero()[0]
            assert isinstance(positions, np.ndarray)
            # Neighbours become a slice, which keeps ranges as ranges and copies nothing.
            if len(positions) and positions[-1] - positions[0] == len(positions) - 1:
                positions = slice(int(positions[0]), int(positions[-1]) + 1)
        inner = Scope(block, select(self.ids, positions))
        inner._positions[self.key] = positions
        return inner

    def positions_in(self, wider: Scope) -> Positions:
        """Find where this scope's processors stand among those of one that contains it."""
        if wider.key not in self._positions:
            found: Positions
            if not isinstance(wider.ids, range):
                found = np.searchsorted(wider.ids, dense(self.ids))
            elif isinstance(self.ids, range) and self.count:
                found = slice(self.ids.start - wider.ids.start, self.ids.stop - wider.ids.start)
            else:
                found = dense(self.ids) - wider.ids.start
            self._positions[wider.key] = found
        return self._positions[wider.key]


def select(data: NDArray[Any] | range, positions: Positions) -> Any:
    """Take `data[positions]`, in time proportional to the result."""
    if isinstance(positions, slice):
        return data[positions]
    if isinstance(data, range):
        return positions * data.step + data.start
    return data.take(positions)
