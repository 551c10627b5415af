"""Looking at a program's variables and memory between two steps. Looking is not counted."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from pram.machine import Machine
from pram.memory import SharedArray, map_leaves
from pram.registers import Register
from pram.storage import Storage
from pram.words import dense
from roundlab_core.copying import own_copy
from roundlab_core.source import Level, Location, locate
from roundlab_core.state import Frame, Variables

Status = Literal["running", "halted", "failed"]


@dataclass(frozen=True, eq=False, repr=False)
class ProgramState(Variables):
    """A mapping of the program's local variables, with those of the functions that it is inside.

    Where two have the same name the innermost keeps it, and the other is `function.name`.
    A shared array is a list, or a list of rows, with None for cells never written. A register is
    a dict by processor; in the state of one processor it is that one's value, or None.

    Attributes
    ----------
    status : str
        `running`, `halted` or `failed`.
    location : Location or None
        The line of the next step, or of the failure.
    frames : tuple
        The `location` and `variables` of each function that the program is inside, outermost first.
    phase : str
        The phase of the next step, as `outer/inner`, or "".
    active : tuple of int
        The processors that are not masked out.
    output : object
        What the program returned, once it has halted.
    branch : tuple of int
        The branch of each fork that the program is inside, outermost first.
    shown : Mapping
        The facts that the program has given to `Machine.show`.
    """

    status: Status
    location: Location | None
    frames: tuple[Frame, ...]
    phase: str
    active: tuple[int, ...]
    output: Any
    branch: tuple[int, ...] = ()
    shown: Mapping[str, Any] = field(default_factory=dict)


class Memory(Mapping[str, list[Any]]):
    """A copy of arrays by name. Each becomes a list only when it is looked up."""

    def __init__(self, arrays: Mapping[str, Storage]) -> None:
        self._arrays = {name: storage.contents() for name, storage in arrays.items()}

    def __getitem__(self, name: str) -> list[Any]:
        return list(self._arrays[name].tolist())

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def __repr__(self) -> str:
        return repr(dict(self))


def frame_of(level: Level, processor: int | None) -> Frame:
    """Copy the variables of one function, as all processors or as one of them sees them."""
    frame, _ = level
    variables = {
        name: snapshot(value, processor)
        for name, value in frame.f_locals.items()
        if not isinstance(value, Machine)
    }
    return Frame(locate(level), variables)


def snapshot(value: Any, processor: int | None) -> Any:
    """Copy a value, with its registers and arrays opened, also inside plain containers."""

    def opened(leaf: Any) -> Any:
        if isinstance(leaf, SharedArray):
            return leaf._storage.contents().tolist()
        if isinstance(leaf, Register):
            return _register_values(leaf, processor)
        return own_copy(leaf)

    return map_leaves(opened, value)


def _register_values(register: Register, processor: int | None) -> Any:
    ids, data = dense(register._scope.ids), dense(register._words[0])
    if isinstance(data, int):
        values = {ids.item(): data}
    else:
        chosen = slice(None) if processor is None else ids == processor
        values = dict(zip(ids[chosen].tolist(), data[chosen].tolist(), strict=True))
    return values if processor is None else values.get(processor)
