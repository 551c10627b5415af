"""Values as text of bounded length, and a quick way to tell that such a text is still true."""

from __future__ import annotations

import dataclasses
import enum
import functools
import heapq
import re
import types
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import chain, repeat
from operator import is_
from typing import Any

from congest import Node

ROOM = 300
"""About how many characters a value gets in a trace."""

_DEEPEST = 6
_LARGEST_WATCHED = 400  # Past this, writing a container's first items again is the quicker way.
_MOST_PAYLOADS = 1000
_NUMBERS = frozenset({int, bool, float, type(None)})
# Python's own text will do unless it is long, or has an enum or address (<), a set or NumPy in it.
_PLAIN_REPR = re.compile(r"(?!.*np\.)[^<{\n]{1,200}")
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


def text_of(value: object, room: int = ROOM) -> str:
    """`value` in Python's notation, the same in every process. What exceeds `room` is "…"."""
    return _numbers(value, room) or _Writer().write(value, room, 0)


class PayloadTexts:
    """The texts of payloads, quickly. Messages are most of a trace that has no variables.

    A payload cannot change, and protocols pass the same object on, so recent texts are kept.
    """

    def __init__(self) -> None:
        self._known: dict[int, tuple[object, str]] = {}  # Each keeps its payload's id in use.

    def rows(self, messages: Iterable[Any]) -> list[tuple[int, int, int, str]]:
        """Messages as a trace stores them."""
        if len(self._known) > _MOST_PAYLOADS:
            self._known.clear()
        known = self._known.get
        return [
            (sender, receiver, bits, (known(id(payload)) or self._add(payload))[1])
            for sender, receiver, payload, bits in messages
        ]

    def _add(self, payload: object) -> tuple[object, str]:
        try:
            text = repr(payload)
        except Exception:  # A user's own `repr` may fail, and so does that of a huge integer.
            text = ""
        if not _PLAIN_REPR.fullmatch(text):
            text = text_of(payload)
        self._known[id(payload)] = entry = payload, text
        return entry


class Rendering:
    """The text of a value, with what is needed to notice a change made in place."""

    __slots__ = ("_items", "_sizes", "_watched", "constant", "text", "value")

    def __init__(self, value: object) -> None:
        self.value = value
        if text := _numbers(value, ROOM):
            self.text, self.constant = text, True
            return
        writer = _Writer()
        self.text = writer.write(value, ROOM, 0)
        self.constant = not writer.watched and not writer.opaque
        self._watched = None if writer.opaque else writer.watched
        self._sizes = list(map(len, self._watched or ()))
        self._items = list(chain.from_iterable(self._watched or ()))

    def holds(self) -> bool:
        """Whether every container that was written still has the very same items."""
        watched = self._watched
        return (
            watched is not None
            and list(map(len, watched)) == self._sizes
            and all(map(is_, chain.from_iterable(watched), self._items))
        )


def _numbers(value: Any, room: int) -> str:
    """The text of a number or a short tuple of numbers, which most values are; else nothing."""
    kind = type(value)
    if kind in _NUMBERS or (
        kind is tuple and len(value) < 40 and _NUMBERS.issuperset(map(type, value))
    ):
        try:
            text = repr(value)
        except ValueError:  # Python refuses to print integers of thousands of digits.
            return ""
        return text if len(text) <= room else ""
    return ""


class _Attributes:
    """A live view of some attributes of an object."""

    def __init__(self, owner: object, names: tuple[str, ...]) -> None:
        self._owner, self._names = owner, names

    def __len__(self) -> int:
        return len(self._names)

    def __iter__(self) -> Iterator[object]:
        return map(getattr, repeat(self._owner), self._names, repeat(_Attributes))


class _Writer:
    """Writes one value, and notes the mutable parts that it met."""

    __slots__ = ("opaque", "watched")

    def __init__(self) -> None:
        self.watched: list[Any] = []
        self.opaque = False
        """Whether some part could change unnoticed."""

    def write(self, value: Any, room: int, depth: int) -> str:
        if text := _numbers(value, max(room, 40)):
            return text
        kind: type = type(value)
        try:
            return _style(kind)(self, value, room, depth)
        except Exception:  # Looking at a run must not end it, whatever a user's class does.
            self.opaque = True
            return f"<{kind.__name__}>"

    def watch(self, *containers: Any) -> None:
        if len(containers[0]) > _LARGEST_WATCHED:
            self.opaque = True
        else:
            self.watched += containers

    def join(self, items: Iterable[tuple[str, Any]], count: int, room: int, depth: int) -> str:
        """Prefixed values with commas between them, as many as there is room for."""
        parts: list[str] = []
        for prefix, value in items:
            if room <= 0 or depth >= _DEEPEST:
                parts.append(f"… {count - len(parts):,} more")
                break
            # One long item must not crowd out the few after it.
            share = room if not 1 < count - len(parts) <= 12 else room * 2 // 3
            parts.append(prefix + self.write(value, share - len(prefix), depth + 1))
            room -= len(parts[-1]) + 2
        return ", ".join(parts)

    def items(self, values: Iterable[Any], count: int, room: int, depth: int) -> str:
        return self.join((("", value) for value in values), count, room, depth)

    def integer(self, value: int, room: int, depth: int) -> str:
        return f"<int of {value.bit_length():,} bits>"

    def string(self, value: str | bytes, room: int, depth: int) -> str:
        room = max(room, 20)
        return repr(value) if len(value) <= room else f"{value[:room]!r}…"

    def sequence(self, value: Any, room: int, depth: int) -> str:
        kind = type(value)
        if not isinstance(value, tuple):
            self.watch(value)
        if kind is list and (text := _numbers(tuple(value[:40]), room)):
            return f"[{text[1:-1].rstrip(',')}]"
        inner = self.items(value, len(value), room, depth)
        if kind is tuple:
            return f"({inner},)" if len(value) == 1 else f"({inner})"
        return f"[{inner}]" if kind is list else f"{kind.__name__}([{inner}])"

    def mapping(self, value: Mapping[Any, Any], room: int, depth: int) -> str:
        self.watch(value, value.values())
        pairs = ((self.write(key, 40, depth + 1) + ": ", item) for key, item in value.items())
        return f"{{{self.join(pairs, len(value), room, depth)}}}"

    def members(self, value: Collection[Any], room: int, depth: int) -> str:
        if not isinstance(value, frozenset):
            self.watch(value)
        if not value:
            return f"{type(value).__name__}()"
        order = None if {int}.issuperset(map(type, value)) else text_of
        first = heapq.nsmallest(max(room, 0) // 3 + 2, value, key=order)
        return f"{{{self.items(first, len(value), room, depth)}}}"

    def record(self, value: object, room: int, depth: int) -> str:
        """A named tuple, a dataclass, or an object without a `repr` of its own."""
        kind: type = type(value)
        names, frozen = _fields(kind)
        if names and not frozen:
            self.watch(_Attributes(value, names))
        fields = {name: getattr(value, name) for name in names if hasattr(value, name)}
        if not frozen and not dataclasses.is_dataclass(kind) and hasattr(value, "__dict__"):
            self.watch(vars(value), vars(value).values())
            fields |= vars(value)
        pairs = ((f"{name}=", item) for name, item in fields.items())
        return f"{kind.__name__}({self.join(pairs, len(fields), room, depth)})"

    def member(self, value: enum.Enum, room: int, depth: int) -> str:
        return f"{type(value).__name__}.{value.name}" if value.name else repr(value)

    def scalar(self, value: Any, room: int, depth: int) -> str:
        return _cut(str(value), room)

    def code(self, value: Any, room: int, depth: int) -> str:
        return f"<{type(value).__name__} {value.__name__}>"

    def fixed(self, value: object, room: int, depth: int) -> str:
        return _cut(repr(value), room)

    def other(self, value: object, room: int, depth: int) -> str:
        self.opaque = True
        return _cut(" ".join(_ADDRESS.sub("", repr(value)).split()), room)


def _cut(text: str, room: int) -> str:
    room = max(room, 40)
    return text if len(text) <= room else text[:room] + "…"


_CODE = (
    type,
    types.FunctionType,
    types.BuiltinFunctionType,
    types.MethodType,
    types.GeneratorType,
    types.ModuleType,
)


@functools.lru_cache(maxsize=1024)
def _style(kind: Any) -> Callable[[_Writer, Any, int, int], str]:
    if kind is int:
        return _Writer.integer
    if issubclass(kind, enum.Enum):
        return _Writer.member
    if dataclasses.is_dataclass(kind) or (issubclass(kind, tuple) and hasattr(kind, "_fields")):
        return _Writer.record
    if kind in (str, bytes):
        return _Writer.string
    if issubclass(kind, list | tuple | deque):
        return _Writer.sequence
    if issubclass(kind, dict):
        return _Writer.mapping
    if issubclass(kind, set | frozenset):
        return _Writer.members
    if issubclass(kind, _CODE):
        return _Writer.code
    if issubclass(kind, Node | range):
        return _Writer.fixed
    if any(
        base.__module__ == "numpy" and base.__name__ in ("number", "bool") for base in kind.__mro__
    ):
        return _Writer.scalar
    has_attributes = kind.__dictoffset__ or hasattr(kind, "__slots__")
    return _Writer.record if has_attributes and kind.__repr__ is object.__repr__ else _Writer.other


@functools.lru_cache(maxsize=1024)
def _fields(kind: Any) -> tuple[tuple[str, ...], bool]:
    """The declared attributes of a class, and whether they are fixed for good."""
    if issubclass(kind, tuple):
        return kind._fields, True
    if parameters := getattr(kind, "__dataclass_params__", None):
        shown = tuple(field.name for field in dataclasses.fields(kind) if field.repr)
        return shown, parameters.frozen
    attributes = (item for base in reversed(kind.__mro__) for item in vars(base).items())
    slots = (name for name, item in attributes if isinstance(item, types.MemberDescriptorType))
    return tuple(slots), False
