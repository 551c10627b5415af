"""Recognising an answer that the host finished: sorted or added up after reading it out.

The machine cannot follow what Python does with the output. But it can compare the answer with the
arrays that were read, and these two slips, which are the common ones, show there.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from pram.storage import Storage

FEW_VALUES = 8
"""An answer of up to this many values may be a constant number of separate results."""


def finished_on_the_host(answer: object, read: Mapping[Storage, int]) -> str | None:
    """Say what the host did to get the answer, given how many cells it read of each array."""
    arrays = [a for a, cells in read.items() if cells > FEW_VALUES]
    # A matrix may be read out in any order, such as a snake's.
    if not arrays or any(array.freed or array.is_matrix for array in arrays):
        return None
    columns = [array.values[array.written] for array in arrays]
    if isinstance(answer, int | np.integer) and not isinstance(answer, bool):
        if len(read) == 1 and _is_a_reduction(int(answer), columns[0]):
            return (
                f"the host read all of {arrays[0].name}, and then combined its values. If the "
                "answer is in one cell, read just that, with item()."
            )
    elif _is_ordered_anew(answer, columns, most_read=max(read.values())):
        return f"the answer is in order, but {arrays[0].name} was not when the host read it."
    return None


def _is_a_reduction(answer: int, cells: NDArray[np.int64]) -> bool:
    """Whether it is the cells' sum, least or largest, and not where a tree leaves its root."""
    is_combined = answer in (int(cells.sum()), int(cells.min()), int(cells.max()))
    return is_combined and answer not in (*cells[:2], cells[-1])


def _is_ordered_anew(answer: object, columns: Sequence[NDArray[np.int64]], most_read: int) -> bool:
    """Whether it is a list in order, as after a sort or prefix sums, and the cells were not."""
    is_a_list = isinstance(answer, list | tuple) and all(
        isinstance(value, int | np.integer) for value in answer
    )
    if not (is_a_list or isinstance(answer, np.ndarray)):
        return False
    values = np.asarray(answer)
    # A shorter list may just name the cells that hold a flag.
    if values.ndim != 1 or values.dtype.kind != "i" or len(values) < most_read:
        return False
    is_in_order = _longest_run(values) == len(values) and len(np.unique(values)) > FEW_VALUES
    return is_in_order and sum(map(_longest_run, columns)) < len(values)


def _longest_run(values: NDArray[np.int64]) -> int:
    """The most neighbouring values that never fall, or never rise."""
    left, right = values[:-1], values[1:]
    return max(
        int(np.diff(np.flatnonzero(breaks), prepend=-1, append=len(breaks)).max())
        for breaks in (left > right, left < right)
    )
