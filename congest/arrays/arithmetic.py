"""Element-wise operations that give what Python would give at each node, or else refuse."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from congest.arrays.groups import ArcSet
from congest.arrays.words import EXACT_IN_FLOAT, Array, are_small, bit_lengths

_SMALLER = "Keep the numbers smaller, or split them. Actors have integers of any size."
_GUARD = "Compute it inside `with nodes.where(...)`; where(c, a, b) computes both a and b."


class Undefined(Exception):
    """The operation has no result at the `marked` entries, or with None for these types."""

    def __init__(self, marked: Array | None, cause: str, remedy: str, kind: type[Exception]):
        super().__init__(marked, cause, remedy, kind)


def _forbid(marked: Array, cause: str, remedy: str, kind: type[Exception]) -> None:
    if np.count_nonzero(marked):
        raise Undefined(marked, cause, remedy, kind)


def _numbers(*arrays: Array) -> list[Array]:
    """Bools count as 0 and 1."""
    return [array.astype(np.int64) if array.dtype.kind == "b" else array for array in arrays]


def _integers(*arrays: Array) -> list[Array]:
    if any(array.dtype.kind == "f" for array in arrays):
        raise Undefined(None, "a float has no bits to work on", "Use x.astype(int).", TypeError)
    return _numbers(*arrays)


def _unwrapped(result: Array, estimate: Array) -> Array:
    """A result that wrapped around is at least 2⁶⁴ away from its estimate in floats."""
    _forbid(
        ~(np.abs(estimate - result) < 2.0**62),
        "the result does not fit in 64 bits with a sign",
        _SMALLER,
        OverflowError,
    )
    return result


def _checked(operation: np.ufunc, *operands: Array) -> Array:
    operands = tuple(_numbers(*operands))
    result: Array = operation(*operands)
    if result.dtype.kind == "f" or (operation is not np.power and all(map(are_small, operands))):
        return result
    return _unwrapped(result, operation(*operands, dtype=np.float64))


def _divide(operation: np.ufunc, a: Array, b: Array) -> Array:
    a, b = np.broadcast_arrays(*_numbers(a, b))
    _forbid(b == 0, "division by zero", _GUARD, ZeroDivisionError)
    result: Array = operation(a, b)
    if operation is np.floor_divide and result.dtype.kind == "i":
        return _unwrapped(result, a / b)
    if operation is np.true_divide and a.dtype.kind == b.dtype.kind == "i":
        large = _beyond_float(a) | _beyond_float(b)
        result[large] = a[large].astype(object) / b[large].astype(object)
    return result


def _power(a: Array, b: Array) -> Array:
    a, b = np.broadcast_arrays(*_numbers(a, b))
    if a.dtype.kind == b.dtype.kind == "i":
        _forbid(b < 0, "an int was raised to a negative power", "Use a float.", ValueError)
    _forbid((a == 0) & (b < 0), "zero was raised to a negative power", _GUARD, ZeroDivisionError)
    return _checked(np.power, a, b)


def _shift(operation: np.ufunc, a: Array, b: Array) -> Array:
    a, b = np.broadcast_arrays(*_integers(a, b))
    _forbid(b < 0, "a negative shift count", _GUARD, ValueError)
    result: Array = operation(a, b)
    if operation is np.right_shift:
        return result
    return _unwrapped(result, a * 2.0 ** np.minimum(b, 99))


def _bitwise(operation: np.ufunc, *operands: Array) -> Array:
    logical = all(operand.dtype.kind == "b" for operand in operands)
    result: Array = operation(*(operands if logical else _integers(*operands)))
    return result


def _beyond_float(array: Array) -> Array:
    return (array > EXACT_IN_FLOAT) | (array < -EXACT_IN_FLOAT)


def _compare(operation: np.ufunc, a: Array, b: Array) -> Array:
    if a.dtype != b.dtype and {a.dtype.kind, b.dtype.kind} == {"i", "f"}:
        whole = a if a.dtype.kind == "i" else b
        if _beyond_float(whole).any():
            a, b = a.astype(object), b.astype(object)
    result: Array = operation(a, b)
    return result


def one_type(*arrays: Array) -> list[Array]:
    """Convert arrays to the widest of their types, with every value unchanged."""
    if len({array.dtype for array in arrays}) == 1:
        return list(arrays)
    dtype = np.result_type(*arrays)
    for array in arrays:
        if dtype.kind == "f" and array.dtype.kind == "i":
            _forbid(
                _beyond_float(array),
                "an int beyond 2⁵³ would be rounded to match a float",
                "Use a large int in place of math.inf, or round with x.astype(float).",
                OverflowError,
            )
    return [array.astype(dtype, copy=False) for array in arrays]


def _extreme(operation: np.ufunc, a: Array, b: Array) -> Array:
    result: Array = operation(*one_type(a, b))
    return result


def _real(operation: np.ufunc, array: Array) -> Array:
    result: Array = operation(array.astype(np.float64))
    return result


def _rounded(operation: np.ufunc, array: Array) -> Array:
    return _real(operation, array) if array.dtype.kind == "f" else _numbers(array)[0]


def _as_is(operation: np.ufunc, *operands: Array) -> Array:
    result: Array = operation(*operands)
    return result


def choose(condition: Array, a: Array, b: Array) -> Array:
    """Compute `a if condition else b`."""
    return np.where(condition, *one_type(a, b))


def bit_length(array: Array) -> Array:
    """Compute `int.bit_length`."""
    return bit_lengths(*_integers(array))


def convert(kind: type, array: Array) -> Array:
    """Convert to bool, int or float."""
    if kind is int and array.dtype.kind == "f":
        fits = (array >= -(2.0**63)) & (array < 2.0**63)
        _forbid(~fits, "the float does not fit in a 64-bit int", _GUARD, OverflowError)
    return array.astype(np.int64 if kind is int else kind)


def sums(arc_set: ArcSet, per_arc: Array) -> Array:
    """Give each node's total. Floats are added in order of neighbour."""
    if per_arc.dtype.kind == "b":
        return arc_set.tally(per_arc)
    if per_arc.dtype.kind == "f":
        totals = np.zeros(len(arc_set.group))
        np.add.at(totals, arc_set.spread(np.arange(len(totals))), per_arc)
        return totals
    zero = np.array(0)
    totals = arc_set.reduce(np.add, per_arc, zero)
    largest = max(int(per_arc.max(initial=0)), -int(per_arc.min(initial=0)))
    if largest * int(arc_set.counts.max(initial=0)) < 2**63:
        return totals
    return _unwrapped(totals, arc_set.reduce(np.add, per_arc.astype(np.float64), zero))


def _rules(rule: Callable[..., Array], *operations: np.ufunc) -> dict[Any, Callable[..., Array]]:
    return {operation: partial(rule, operation) for operation in operations}


OPERATIONS: dict[Any, Callable[..., Array]] = {
    **_rules(_checked, np.add, np.subtract, np.multiply, np.negative, np.positive, np.absolute),
    **_rules(_checked, np.square, np.sign),
    **_rules(_divide, np.true_divide, np.floor_divide, np.remainder),
    **_rules(_shift, np.left_shift, np.right_shift),
    **_rules(_bitwise, np.bitwise_and, np.bitwise_or, np.bitwise_xor, np.invert),
    **_rules(_compare, np.equal, np.not_equal, np.less, np.less_equal),
    **_rules(_compare, np.greater, np.greater_equal),
    **_rules(_extreme, np.minimum, np.maximum),
    **_rules(_real, np.sqrt, np.exp, np.log, np.log2, np.log10, np.sin, np.cos),
    **_rules(_rounded, np.floor, np.ceil),
    **_rules(_as_is, np.logical_and, np.logical_or, np.logical_xor, np.logical_not),
    **_rules(_as_is, np.isnan, np.isinf, np.isfinite),
    np.power: _power,
}
"""What a node can compute, by the NumPy function that stands for it."""
