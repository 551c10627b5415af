"""The three types that a value can have, and what sending them costs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[np.int64]

TYPE_NAMES = {"b": "bool", "i": "int", "f": "float"}
"""By NumPy's letter for the kind. An int has 64 bits and a sign, a float is a double."""
EXACT_IN_FLOAT = 2**53
_DTYPES = {"b": np.bool_, "i": np.int64, "u": np.int64, "f": np.float64}


def is_number(value: object) -> bool:
    """Whether it is a plain bool, int or float. Members of an IntEnum are not."""
    return type(value) in (int, bool, float) or (
        isinstance(value, np.generic) and value.dtype.kind in _DTYPES and value.itemsize <= 8
    )


def as_words(values: Sequence[Any] | Array, what: str) -> Array:
    """A new array of bools, ints or floats. ValueError if that would change a value."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "bif" and values.itemsize <= 8:
        return np.array(values, dtype=_DTYPES[values.dtype.kind])
    items = values.tolist() if isinstance(values, np.ndarray) else values
    for item in {type(item): item for item in items}.values():
        if not is_number(item):
            raise ValueError(f"{what} must be bools, ints or floats on arrays, not {item!r}")
    whole = [int(item) for item in items if not isinstance(item, float | np.floating)]
    if len(whole) < len(items):
        kind, fits = "f", range(-EXACT_IN_FLOAT, EXACT_IN_FLOAT + 1)
    else:
        kind, fits = "i", range(-(2**63), 2**63)
        if all(isinstance(item, bool | np.bool_) for item in items):
            kind = "b"
    for extreme in (min(whole, default=0), max(whole, default=0)):
        if extreme not in fits:
            raise ValueError(
                f"{what} include {extreme}, which a 64-bit {TYPE_NAMES[kind]} cannot hold exactly; "
                "actors have integers of any size"
            )
    return np.array(items, dtype=_DTYPES[kind])


def filled(size: int, value: Any) -> Array:
    """Do as `np.full`, in a third of its time on a short array."""
    value = np.asarray(value)
    array = np.empty(size, dtype=value.dtype)
    array[:] = value
    return array


def are_small(integers: Array) -> bool:
    """Say whether all are from 0 up to 2³¹, so that no sum or product of two can overflow."""
    all_bits = np.bitwise_or.reduce(integers) if integers.ndim else integers
    return 0 <= int(all_bits) < 2**31


def bit_lengths(integers: Array) -> Array:
    """Give `int.bit_length` of each."""
    magnitudes = np.abs(integers).view(np.uint64)
    # With the second highest bit cleared, rounding to a float cannot reach the next power of two.
    lengths: Array = np.frexp((magnitudes & ~(magnitudes >> 1)).astype(np.float64))[1]
    return lengths.astype(np.int64)


def bit_sizes(words: Array) -> Array | int:
    """Give `congest.bit_size` of each, or the one size that all of this type have."""
    if words.dtype.kind != "i":
        return 1 if words.dtype.kind == "b" else 64
    if are_small(words):
        # A float's exponent is the bit length, plus 1022. The lowest bit gives 0 a length of 1.
        exponents: Array = (words | 1).astype(np.float64).view(np.int64) >> 52
        return exponents - 1022
    return bit_lengths(words) + (words <= 0)


def distinct(ascending: Array) -> Array:
    """Mark the first of each run of equal values."""
    first = np.empty(len(ascending), dtype=np.bool_)
    first[:1] = True
    np.not_equal(ascending[1:], ascending[:-1], out=first[1:])
    return first


def find(ascending: Array, wanted: Array) -> tuple[Indices, Array]:
    """Where each wanted value stands, and whether it is there at all."""
    if not len(ascending):
        return np.zeros(len(wanted), dtype=np.int64), np.zeros(len(wanted), dtype=np.bool_)
    places = np.minimum(ascending.searchsorted(wanted), len(ascending) - 1)
    return places, ascending[places] == wanted
