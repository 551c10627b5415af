"""Messages, inputs and outputs: tuples, nested at will, around columns of numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from congest.arrays.scope import Held
from congest.arrays.words import TYPE_NAMES, Array, is_number
from congest.bits import bit_size


def is_record(value: object) -> bool:
    """Whether it is a tuple or a named tuple, with fields."""
    if not isinstance(value, tuple) or not value:
        return False
    named = hasattr(value, "_fields") and not getattr(value, "__dict__", None)
    return named or type(value) is tuple


def leaves(value: Any) -> Iterator[Any]:
    """Go through the fields of nested tuples that are no tuples themselves."""
    if is_record(value):
        for field in value:
            yield from leaves(field)
    else:
        yield value


def is_column(leaf: object) -> bool:
    """Say whether a field may differ from node to node."""
    return isinstance(leaf, Held) or is_number(leaf)


def numbers_in(value: Any) -> list[Any]:
    """List the fields that may differ from node to node."""
    return [value] if is_column(value) else [leaf for leaf in leaves(value) if is_column(leaf)]


def constant_bits(value: Any) -> int:
    """Size the fields that are the same at every node. Raises Unsendable if one has no size."""
    if is_column(value):
        return 0
    return sum(bit_size(leaf) for leaf in leaves(value) if not is_column(leaf))


def map_leaves(function: Callable[[Any], Any], value: Any) -> Any:
    """Apply a function to each innermost field, and keep the nesting."""
    if not is_record(value):
        return function(value)
    return tuple.__new__(type(value), [map_leaves(function, field) for field in value])


@dataclass(frozen=True)
class _Slot:
    type_name: str

    def __repr__(self) -> str:
        return self.type_name


@dataclass(frozen=True)
class Shape:
    """A value with a slot for each number. The rest, such as None, is the same at every node."""

    template: Any

    @classmethod
    def of(cls, value: Any, columns: Sequence[Array]) -> Shape:
        """Give the shape of a value whose numbers are these columns."""
        if is_column(value):
            return _LONE_NUMBERS[columns[0].dtype.kind]
        slots = (_Slot(TYPE_NAMES[column.dtype.kind]) for column in columns)
        return cls(map_leaves(lambda leaf: next(slots) if is_column(leaf) else leaf, value))

    def __str__(self) -> str:
        return repr(self.template)

    def fill(self, fields: Sequence[Any]) -> Any:
        """Put a field in each slot."""
        if isinstance(self.template, _Slot):
            return fields[0]
        remaining = iter(fields)
        return map_leaves(
            lambda leaf: next(remaining) if isinstance(leaf, _Slot) else leaf, self.template
        )

    def rows(self, columns: Sequence[Array], size: int) -> list[Any]:
        """The plain Python value of each node or arc."""
        if isinstance(self.template, _Slot):
            return list(columns[0].tolist())
        if not columns:
            return [self.template] * size
        return [self.fill(row) for row in zip(*(c.tolist() for c in columns), strict=True)]


_LONE_NUMBERS = {kind: Shape(_Slot(name)) for kind, name in TYPE_NAMES.items()}
