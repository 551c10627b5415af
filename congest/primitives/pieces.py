"""Cutting a value that is longer than the bandwidth into messages, and joining them again."""

import dataclasses
import enum
import functools
import struct
from collections.abc import Sequence
from typing import Any, NamedTuple

from congest.bits import bit_size

# The code of a value starts with three bits for its type.
_NONE, _BOOL, _INT, _FLOAT, _STR, _BYTES, _TUPLE, _CLASS = (f"{kind:03b}" for kind in range(8))


class Piece(NamedTuple):
    """Some bits of a long value, behind a 1 that keeps their leading zeros."""

    last: bool
    digits: int


def split(value: Any, bandwidth: float) -> list[Any]:
    """Return the messages that carry a value: the value itself if it fits, or else pieces."""
    if bit_size(value) <= bandwidth:
        return [value]
    classes: list[type] = []
    code = _encode(value, classes)
    piece = _piece_class(tuple(classes)) if classes else Piece
    room = max(1, int(bandwidth) - 2)
    return [
        piece(start + room >= len(code), int("1" + code[start : start + room], 2))
        for start in range(0, len(code), room)
    ]


def join(pieces: Sequence[Piece]) -> Any:
    """Return the value that was split into these pieces."""
    return _decode(tuple(pieces), getattr(pieces[0], "classes", ()))


@functools.lru_cache(maxsize=16)  # All nodes decode a broadcast, and the value is immutable.
def _decode(pieces: tuple[Piece, ...], classes: tuple[type, ...]) -> Any:
    code = "".join([bin(piece.digits)[3:] for piece in pieces])
    return _Decoder(code, classes).value()


@functools.lru_cache(maxsize=256)
def _piece_class(classes: tuple[type, ...]) -> type[Piece]:
    """The type of the pieces of a value that uses these classes.

    A short message pays for its fields and not for the name of its class. A long one does the
    same: the classes ride on the pieces' type, and the code refers to them by position.
    """
    return type("Piece", (Piece,), {"__slots__": (), "classes": classes})


def _encode(value: Any, classes: list[type]) -> str:
    """A prefix code for any value that can be sent. The classes that it uses join `classes`."""
    kind = type(value)
    if value is None:
        return _NONE
    if kind is bool:
        return _BOOL + "01"[value]
    if kind is int:
        return _INT + "01"[value < 0] + _natural(abs(value))
    if kind is float:
        return _FLOAT + _octets(struct.pack(">d", value))
    if kind is str or kind is bytes:
        data = value if kind is bytes else value.encode("utf-8", "surrogatepass")
        return (_STR if kind is str else _BYTES) + _natural(len(data)) + _octets(data)
    if kind is tuple:
        fields = "".join([_encode(field, classes) for field in value])
        return _TUPLE + _natural(len(value)) + fields
    if kind.__module__ == "numpy":
        return _encode(value.item(), classes)
    if kind not in classes:
        classes.append(kind)
    return _CLASS + _natural(classes.index(kind)) + _encode(_contents(value), classes)


def _contents(value: Any) -> Any:
    """What sets an enum member, a named tuple or a frozen dataclass apart within its class."""
    if isinstance(value, enum.Flag):
        return value.value
    if isinstance(value, enum.Enum):
        return list(type(value)).index(value)
    if isinstance(value, tuple):
        return tuple(value)
    return tuple([getattr(value, field.name) for field in dataclasses.fields(value)])


def _rebuild(kind: Any, contents: Any) -> Any:
    """The inverse of `_contents`. It runs no constructor, which might change the fields."""
    if issubclass(kind, enum.Flag):
        return kind(contents)
    if issubclass(kind, enum.Enum):
        return list(kind)[contents]
    if issubclass(kind, tuple):
        return tuple.__new__(kind, contents)
    value = object.__new__(kind)
    for field, content in zip(dataclasses.fields(kind), contents, strict=True):
        object.__setattr__(value, field.name, content)
    return value


def _natural(number: int) -> str:
    """Elias's delta code of number + 1."""
    digits = bin(number + 1)[2:]
    length = bin(len(digits))[2:]
    return "0" * (len(length) - 1) + length + digits[1:]


def _octets(data: bytes) -> str:
    return "".join(f"{byte:08b}" for byte in data)


class _Decoder:
    def __init__(self, code: str, classes: Sequence[type]) -> None:
        self._code = code
        self._classes = classes
        self._at = 0

    def value(self) -> Any:
        """Read the next value."""
        kind = self._take(3)
        if kind == _NONE:
            return None
        if kind == _BOOL:
            return self._take(1) == "1"
        if kind == _INT:
            return -self._natural() if self._take(1) == "1" else self._natural()
        if kind == _FLOAT:
            return struct.unpack(">d", self._octets(8))[0]
        if kind == _TUPLE:
            return tuple([self.value() for _ in range(self._natural())])
        if kind == _CLASS:
            return _rebuild(self._classes[self._natural()], self.value())
        data = self._octets(self._natural())
        return data if kind == _BYTES else data.decode("utf-8", "surrogatepass")

    def _take(self, count: int) -> str:
        self._at += count
        return self._code[self._at - count : self._at]

    def _natural(self) -> int:
        zeros = self._code.index("1", self._at) - self._at
        length = int(self._take(2 * zeros + 1), 2)
        return int("1" + self._take(length - 1), 2) - 1

    def _octets(self, count: int) -> bytes:
        return int("0" + self._take(8 * count), 2).to_bytes(count, "big")
