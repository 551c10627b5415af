"""The places in which Python keeps a value: reading each kind, and putting it back as it was."""

from __future__ import annotations

import contextlib
import itertools
import operator
import types
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from congest.testing.introspection import ABSENT, layout_of


class Place(NamedTuple):
    """Something that can be written to. Without `write`, it cannot be put back."""

    name: str
    read: Callable[[], Any]
    write: Callable[[Any], object] | None
    same: Callable[[Any, Any], bool]
    saved: Any

    def changed(self) -> bool:
        """Whether it now differs from what was saved."""
        return not self.same(self.read(), self.saved)


def same_objects(now: Sequence[Any], saved: Sequence[Any]) -> bool:
    """Whether two lists hold the very same objects. Comparing them would run the user's code."""
    return len(now) == len(saved) and all(map(operator.is_, now, saved))


def flattened(pairs: Iterable[tuple[Any, Any]]) -> list[Any]:
    """List keys and values in turn, so that a mapping is watched like a list."""
    return [*itertools.chain.from_iterable(pairs)]


def paired(flat: Sequence[Any]) -> Iterable[tuple[Any, Any]]:
    """Undo `flattened`."""
    return zip(flat[::2], flat[1::2], strict=True)


def refill(container: Any, contents: list[Any]) -> None:
    """Put a container's contents back, past any methods that a subclass has replaced."""
    native: Any = layout_of(type(container)).native
    native.clear(container)
    if isinstance(container, dict):
        for key, value in paired(contents):
            native.__setitem__(container, key, value)
    elif native is set:
        set.update(container, contents)
    else:
        native.extend(container, contents)


def put_global(namespace: dict[str, Any], key: str, value: object) -> None:
    """Set a global, or delete it if the value is `ABSENT`."""
    if value is ABSENT:
        namespace.pop(key, None)
    else:
        namespace[key] = value


def cell_contents(cell: types.CellType) -> object:
    """Read a variable of a closure, or `ABSENT` if it is not set."""
    try:
        return cell.cell_contents
    except ValueError:
        return ABSENT


def fill_cell(cell: types.CellType, value: object) -> None:
    """Set a variable of a closure, or delete it if the value is `ABSENT`."""
    if value is ABSENT:
        del cell.cell_contents
    else:
        cell.cell_contents = value


def fill_slots(instance: object, slots: Sequence[Any], values: Sequence[Any]) -> None:
    """Set an object's slots, and empty those whose value is `ABSENT`."""
    for slot, value in zip(slots, values, strict=True):
        if value is not ABSENT:
            slot.__set__(instance, value)
        else:
            with contextlib.suppress(AttributeError):
                slot.__delete__(instance)
