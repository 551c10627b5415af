"""Checked arithmetic on one 64-bit word per active processor.

Two things keep the checks cheap. Values carry bounds, so most operations are known not to
overflow without looking at them. Values in arithmetic progression, such as `2 * i + 1`, stay a
`range`: as indices they are distinct, and select a slice.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pram.errors import WordError, WordOverflow

MIN, MAX = -(2**63), 2**63 - 1

Data = NDArray[Any] | range | int
"""One value per active processor (int64, or bool for a condition), or one for them all."""
Words = tuple[Data, int, int]
"""Data with a lower and an upper bound. The bounds need not be attained."""


class Fault(Exception):
    """An operation failed for the active processor at `position`."""

    def __init__(self, kind: type[WordError], position: int, text: str) -> None:
        self.kind, self.position, self.text = kind, position, text


def dense(data: Data) -> Any:
    """Turn data into something that NumPy can compute with."""
    if isinstance(data, range):
        if data.step == 1:
            return np.arange(data.start, data.stop, dtype=np.int64)
        return np.arange(len(data), dtype=np.int64) * data.step + data.start
    return data


def numbers(data: Data) -> Any:
    """Do as `dense` does, and turn conditions into 0 and 1."""
    if isinstance(data, np.ndarray):
        return data.astype(np.int64, copy=False)
    return dense(data) if isinstance(data, range) else int(data)


def spread(data: Data, count: int) -> NDArray[np.int64]:
    """Make a new array of each processor's value."""
    result = np.empty(count, np.int64)
    result[:] = dense(data)
    return result


def is_condition(data: Data) -> bool:
    """Say whether the data came from a comparison, so that `~` is logical on them."""
    return data.dtype == bool if isinstance(data, np.ndarray) else isinstance(data, bool)


def measured(data: Data) -> Words:
    """Give the data with their exact bounds."""
    if isinstance(data, int):
        return data, data, data
    if len(data) == 0:
        return data, 0, 0
    if isinstance(data, range):
        return data, min(data[0], data[-1]), max(data[0], data[-1])
    return data, int(data.min()), int(data.max())


def _corners(function: Callable[[int, int], int], x: Words, y: Words) -> tuple[int, int]:
    """Bounds for a function that is monotone in each argument."""
    values = function(x[1], y[1]), function(x[1], y[2]), function(x[2], y[1]), function(x[2], y[2])
    return min(values), max(values)


def _refuse_where(bad: Any, count: int, text: str) -> None:
    positions = np.flatnonzero(np.broadcast_to(bad, count))
    if positions.size:
        raise Fault(WordError, int(positions[0]), text)


_EXACT: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "//": operator.floordiv,
    "<<": lambda x, y: x * 2 ** min(y, 64),
    "**": lambda x, y: x ** min(y, 64),
}
_APPROXIMATE: dict[str, Callable[[Any, Any], Any]] = {
    **_EXACT,
    "<<": lambda x, y: np.ldexp(x, np.minimum(y, 64)),
    "**": np.power,
}


def _refuse_overflow(name: str, x: Data, y: Data, count: int) -> None:
    """Floats find the results near the limits, and Python's integers settle those."""
    left, right = spread(x, count), spread(y, count)
    with np.errstate(over="ignore"):
        estimate = _APPROXIMATE[name](left.astype(float), right)
    for position in np.flatnonzero(np.abs(estimate) > 0.999999 * MAX):
        p, q = int(left[position]), int(right[position])
        if not MIN <= _EXACT[name](p, q) <= MAX:
            raise Fault(WordOverflow, int(position), f"{p} {name} {q} does not fit in 64 bits")


def _progression(name: str, x: Data, y: Data) -> range | None:
    """The result as a range, where a range is moved or stretched by a constant."""
    if isinstance(x, range) and isinstance(y, int):
        run, constant, sign = x, -y if name == "-" else y, 1
    elif isinstance(y, range) and isinstance(x, int):
        run, constant, sign = y, x, -1 if name == "-" else 1
    else:
        return None
    if name == "*":
        start, step = run.start * constant, run.step * constant
    else:
        start, step = sign * run.start + constant, sign * run.step
    stop = start + step * len(run)
    # Near the limits of a word, the general case takes over and checks for overflow.
    if not step or max(abs(start), abs(stop), abs(step)) >= 2**61:
        return None
    return range(start, stop, step)


def _add_or_multiply(name: str, x: Words, y: Words, count: int) -> Words:
    run = _progression(name, x[0], y[0])
    if run is not None:
        return measured(run)
    function = _EXACT[name]
    low, high = _corners(function, x, y)
    if low < MIN or high > MAX:  # The bounds may only be loose: measure them before looking closer.
        low, high = _corners(function, measured(x[0]), measured(y[0]))
        if low < MIN or high > MAX:
            _refuse_overflow(name, x[0], y[0], count)
    return function(numbers(x[0]), numbers(y[0])), max(low, MIN), min(high, MAX)


def _divide(name: str, x: Words, y: Words, count: int) -> Words:
    left, right = numbers(x[0]), numbers(y[0])
    if y[1] > 0:
        if name == "%":
            return left % right, 0, y[2] - 1
        return (left // right, *_corners(operator.floordiv, x, y))
    _refuse_where(right == 0, count, "division by zero")
    if name == "%":
        return measured(left % right)
    _refuse_overflow(name, left, right, count)
    return measured(left // right)


def _shift(name: str, x: Words, y: Words, count: int) -> Words:
    left, right = numbers(x[0]), numbers(y[0])
    if y[1] < 0:
        _refuse_where(right < 0, count, f"a negative number on the right of {name}")
    if name == ">>":
        return left >> right, min(x[1], 0), max(x[2], 0)
    _refuse_overflow(name, left, right, count)
    return measured(left << right if name == "<<" else left**right)


BITWISE = {"&": operator.and_, "|": operator.or_, "^": operator.xor}


def _bitwise(name: str, x: Words, y: Words, count: int) -> Words:
    # The result needs no more bits than the longest operand. ~x is the magnitude of a negative x.
    limit = 1 << max(x[2], y[2], ~x[1], ~y[1], 0).bit_length()
    low = -limit if min(x[1], y[1]) < 0 else 0
    return BITWISE[name](dense(x[0]), dense(y[0])), low, limit - 1


COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


def _compare(name: str, x: Words, y: Words, count: int) -> Words:
    return COMPARISONS[name](dense(x[0]), dense(y[0])), 0, 1


def _extreme(name: str, x: Words, y: Words, count: int) -> Words:
    if name == "minimum":
        return np.minimum(dense(x[0]), dense(y[0])), min(x[1], y[1]), min(x[2], y[2])
    return np.maximum(dense(x[0]), dense(y[0])), max(x[1], y[1]), max(x[2], y[2])


def _where(name: str, condition: Words, x: Words, y: Words, count: int) -> Words:
    chosen = np.where(dense(condition[0]), dense(x[0]), dense(y[0]))
    return chosen, min(x[1], y[1]), max(x[2], y[2])


def _invert(name: str, x: Words, count: int) -> Words:
    if is_condition(x[0]):
        return ~dense(x[0]), 0, 1
    return ~dense(x[0]), ~x[2], ~x[1]


def _absolute(name: str, x: Words, count: int) -> Words:
    if x[1] == MIN:
        _refuse_overflow("-", 0, x[0], count)
    return np.abs(numbers(x[0])), 0, min(max(-x[1], x[2]), MAX)


OPERATIONS: dict[str, Callable[..., Words]] = {
    **dict.fromkeys(("+", "-", "*"), _add_or_multiply),
    **dict.fromkeys(("//", "%"), _divide),
    **dict.fromkeys(("<<", ">>", "**"), _shift),
    **dict.fromkeys(BITWISE, _bitwise),
    **dict.fromkeys(COMPARISONS, _compare),
    **dict.fromkeys(("minimum", "maximum"), _extreme),
    "where": _where,
    "~": _invert,
    "abs": _absolute,
}
"""By name: `operation(name, *operands, count)`. The result shares no memory with an operand."""
