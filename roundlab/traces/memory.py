"""A PRAM's memory as a trace tells it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from roundlab.traces.records import Record


class Cells(NamedTuple):
    values: NDArray[np.int64]
    written: NDArray[np.bool_]


class Memory(dict[str, Cells]):
    """The arrays by name, in order of allocation."""

    def apply(self, record: Record) -> None:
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
        values, written = self[name]
        cells = np.flatnonzero(written)
        return {
            "array": name,
            "size": len(values),
            "cells": compact(cells),
            "values": values[cells],
        }

    def _allocate(self, array: Record) -> None:
        size = array["size"]
        self[array["array"]] = Cells(np.zeros(size, np.int64), np.zeros(size, bool))

    def _store(self, name: str, access: Record) -> None:
        cells = dense(access["cells"])
        self[name].values[cells] = access["values"]
        self[name].written[cells] = True


def dense(numbers: Any) -> NDArray[np.int64]:
    if isinstance(numbers, range):
        return np.arange(numbers.start, numbers.stop, dtype=np.int64)
    return np.asarray(numbers, np.int64)


def compact(numbers: NDArray[Any]) -> NDArray[np.int64] | range:
    """Consecutive numbers as a range."""
    if len(numbers) > 2 and (np.diff(numbers) == 1).all():
        return range(int(numbers[0]), int(numbers[-1]) + 1)
    return numbers
