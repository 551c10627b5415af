"""A PRAM's memory as a trace tells it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from roundlab.traces.records import Record


class Cells(NamedTuple):
    """One array. A matrix is stored row after row, and its `shape` is [rows, columns]."""

    values: NDArray[np.int64]
    written: NDArray[np.bool_]
    shape: list[int] | None


class Memory(dict[str, Cells]):
    """The arrays by name, in order of allocation."""

    def apply(self, record: Record) -> None:
        """Make the changes that a record tells of."""
        action = record.get("action") or record.get("kind")
        if record["type"] == "gap":
            for name in record["freed"]:
                self.pop(name, None)
            for array in record["arrays"]:
                self._allocate(array)
                self._store(array["array"], array)
        elif record["type"] == "host" and action == "allocate":
            self._allocate(record)
        elif record["type"] == "host" and action == "free":
            del self[record["array"]]
        elif record["type"] in ("host", "step") and action == "write":
            self._store(record["array"], record)
            if "others" in record:
                self._store(record["array"], record["others"])

    def contents(self, name: str) -> Record:
        """An array in full, as a gap states it."""
        values, written, shape = self[name]
        cells = np.flatnonzero(written)
        return {
            "array": name,
            "size": len(values),
            "cells": compact(cells),
            "values": values[cells],
            **({"shape": shape} if shape else {}),
        }

    def _allocate(self, array: Record) -> None:
        size = array["size"]
        self[array["array"]] = Cells(
            np.zeros(size, np.int64), np.zeros(size, bool), array.get("shape")
        )

    def _store(self, name: str, access: Record) -> None:
        cells = dense(access["cells"])
        self[name].values[cells] = access["values"]
        self[name].written[cells] = True


def cell_name(array: str, cell: int, shape: Sequence[int] | None) -> str:
    """`a[7]`, or in a matrix `a[1, 3]`."""
    if shape is None or len(shape) < 2 or not shape[1]:
        return f"{array}[{cell}]"
    return f"{array}[{cell // shape[1]}, {cell % shape[1]}]"


def dense(numbers: Any) -> NDArray[np.int64]:
    """A range or a list as an array."""
    if isinstance(numbers, range):
        return np.arange(numbers.start, numbers.stop, dtype=np.int64)
    return np.asarray(numbers, np.int64)


def compact(numbers: NDArray[Any]) -> NDArray[np.int64] | range:
    """Consecutive numbers as a range."""
    if len(numbers) > 2 and (np.diff(numbers) == 1).all():
        return range(int(numbers[0]), int(numbers[-1]) + 1)
    return numbers
