"""Looking at a program's variables and memory between two steps. Looking is not counted."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from pram.machine import Machine
from pram.memory import SharedArray
from pram.registers import Register
from pram.source import Level, Location, locate
from pram.words import dense

Status = Literal["running", "halted", "failed"]


class Frame(NamedTuple):
    """One function that the program is inside."""

    location: Location
    variables: Mapping[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class ProgramState(Mapping[str, Any]):
    """The program's local variables by name, those of the functions it is inside included.

    Where two have the same name the innermost keeps it, and the other is ``function.name``.
    A shared array is a list with None for cells never written. A register is a dict by
    processor; in the state of one processor it is that one's value, or None if it has none.

    ``location`` is the line of the next step, and ``frames`` lists each level, outermost first.
    ``status`` is running, halted or failed. ``active`` are the processors not masked out.
    """

    status: Status
    location: Location | None
    frames: tuple[Frame, ...]
    phase: str
    active: tuple[int, ...]
    output: Any

    @cached_property
    def _values(self) -> dict[str, Any]:
        values: dict[str, Any] = {}
        holder: dict[str, str] = {}
        for frame in self.frames:
            hidden = [name for name in frame.variables if name in holder]
            values |= {f"{holder[name]}.{name}": values[name] for name in hidden}
            values |= frame.variables
            holder |= dict.fromkeys(frame.variables, frame.location.function)
        return values

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(dict(self))


class Memory(Mapping[str, list[int | None]]):
    """A copy of arrays by name. Each becomes a list only when it is looked up."""

    def __init__(self, arrays: Mapping[str, SharedArray]) -> None:
        self._arrays = {name: _contents(array) for name, array in arrays.items()}

    def __getitem__(self, name: str) -> list[int | None]:
        return list(self._arrays[name].tolist())

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def __repr__(self) -> str:
        return repr(dict(self))


def _contents(array: SharedArray) -> Any:
    return np.ma.MaskedArray(array._values, mask=~array._written, copy=True)


def frame_of(level: Level, processor: int | None) -> Frame:
    variables = {
        name: snapshot(value, processor)
        for name, value in level[0].f_locals.items()
        if not isinstance(value, Machine)
    }
    return Frame(locate(level), variables)


def snapshot(value: Any, processor: int | None, depth: int = 4) -> Any:
    """A copy of a value, with registers and arrays opened, also inside plain containers."""
    if isinstance(value, SharedArray):
        return _contents(value).tolist()
    if isinstance(value, Register):
        ids, words = dense(value._scope.ids), dense(value._words[0])
        if processor is None:
            return dict(zip(ids.tolist(), words.tolist(), strict=True))
        return next(iter(words[ids == processor].tolist()), None)
    if depth and type(value) is dict:
        return {key: snapshot(item, processor, depth - 1) for key, item in value.items()}
    if depth and isinstance(value, tuple | list):
        items = [snapshot(item, processor, depth - 1) for item in value]
        rebuild = getattr(value, "_make", tuple if isinstance(value, tuple) else list)
        return rebuild(items)
    return own_copy(value)


def own_copy(value: Any) -> Any:
    """A deep copy, or the thing itself where there is none, as for a file or a generator."""
    try:
        return copy.deepcopy(value)
    except (TypeError, copy.Error):
        return value
