"""Checked arithmetic for a step in which one processor is active.

Its words are Python's own integers, and a condition is a bool: a call into NumPy would take
longer than all the rest of the step. Tests hold these operations to those of `pram.words`.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from pram.errors import WordError, WordOverflow
from pram.words import BITWISE, COMPARISONS, MAX, MIN, Fault

_WORD_BITS = 64


def evaluate(name: str, *operands: int) -> int:
    """Apply an operation, and check that its result is a word."""
    result: int = _OPERATIONS[name](*operands)
    if MIN <= result <= MAX:
        return result
    x, y = (0, *operands)[-2:]
    symbol = "-" if name == "abs" else name  # Only the least word has no absolute value.
    raise Fault(WordOverflow, 0, f"{x:d} {symbol} {y:d} does not fit in 64 bits")


def _divisor(y: int) -> int:
    if not y:
        raise Fault(WordError, 0, "division by zero")
    return y


def _exponent(name: str, y: int) -> int:
    """Cap a shift or power, so that no huge number is ever made. Its parity is kept, for -1."""
    if y < 0:
        raise Fault(WordError, 0, f"a negative number on the right of {name}")
    return min(y, _WORD_BITS + y % 2)


def _either(chosen: int, x: int, y: int) -> int:
    """Give one of x and y, as a condition only if both are."""
    return chosen if type(x) is type(y) else int(chosen)


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "//": lambda x, y: x // _divisor(y),
    "%": lambda x, y: int(x) % _divisor(y),
    "<<": lambda x, y: int(x) << _exponent("<<", y),
    ">>": lambda x, y: int(x) >> _exponent(">>", y),
    "**": lambda x, y: int(x) ** _exponent("**", y),
    **BITWISE,
    **COMPARISONS,
    "minimum": lambda x, y: _either(x if x < y else y, x, y),
    "maximum": lambda x, y: _either(x if x > y else y, x, y),
    "where": lambda condition, x, y: _either(x if condition else y, x, y),
    "~": lambda x: not x if isinstance(x, bool) else ~x,
    "abs": lambda x: abs(int(x)),
}
"""By name: `operation(*operands)`. The result may be too large for a word."""
