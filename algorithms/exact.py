"""Numbers taken as they were written, so that sums compare exactly: 0.1 + 0.2 equals 0.3."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any

Number = int | float | Fraction | Decimal


def is_finite_number(value: object) -> bool:
    """Whether the value is a real number other than NaN and the infinities."""
    if type(value) is int:
        return True
    if type(value) is float:
        return math.isfinite(value)
    if isinstance(value, Decimal):
        return value.is_finite()
    return isinstance(value, Rational) or (isinstance(value, Real) and math.isfinite(value))


def as_written(value: Any) -> Fraction:
    """A finite number's value. A float stands for the decimal that Python prints for it."""
    return Fraction(*_ratio(value))


def whole_multiples(values: Sequence[Any]) -> tuple[list[int], int]:
    """Finite numbers, as written, as integers over one denominator; and that denominator."""
    if all(type(value) is int for value in values):
        return list(values), 1
    ratios = [_ratio(value) for value in values]
    scale = math.lcm(*{denominator for _, denominator in ratios})
    return [numerator * (scale // denominator) for numerator, denominator in ratios], scale


def _ratio(value: Any) -> tuple[int, int]:
    if type(value) is not float:
        if isinstance(value, Integral):
            return int(value), 1
        if isinstance(value, Rational):
            return int(value.numerator), int(value.denominator)
    return Decimal(str(value)).as_integer_ratio()


def plain(numerator: int, denominator: int) -> int | float:
    """A ratio as an int if it is whole or beyond the range of floats, else as the nearest float."""
    whole, remainder = divmod(numerator, denominator)
    return numerator / denominator if remainder and whole.bit_length() < 1024 else whole
