"""The options of the separator and of the paths, and their checks."""

from __future__ import annotations

import functools
import math
import numbers
from fractions import Fraction

from congest import primitives
from roundlab_core.errors import InputError

METHODS = ("fast", "thesis", "gather", "sequential")
SEARCHES = ("auto", "sweep", "segments")


def check_options(k: int | None, method: str, search: str, aggregation: str) -> None:
    """Raise InputError for the first of the separator's options that is wrong."""
    check_choice("method", method, METHODS)
    check_choice("search", search, SEARCHES)
    check_choice("aggregation", aggregation, primitives.METHODS)
    check_k(k)
    if k is None and method == "thesis":
        raise InputError("the method thesis needs k (--k), the separator size that it assumes")


def check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    """Raise InputError unless the value is one of the choices."""
    if value not in choices:
        raise InputError(f"{name} is {value!r}; choose from {', '.join(choices)}")


def check_k(k: object) -> None:
    """Raise InputError unless k is None or a whole number from 1 up."""
    if k is not None and (isinstance(k, bool) or not isinstance(k, numbers.Integral) or int(k) < 1):
        raise InputError(f"k is {k!r}; give a whole number from 1 up")


def side_limit(n: int, alpha: float, epsilon: float) -> int:
    """The most nodes that a side may have: ⌊(α + ε)·n⌋."""
    for name, value in (("alpha", alpha), ("epsilon", epsilon)):
        if not isinstance(value, numbers.Real) or not 0 <= float(value) < 1:
            raise InputError(f"{name} is {value!r}; it must be at least 0 and less than 1")
    return _exact_limit(n, float(alpha), float(epsilon))


@functools.lru_cache(maxsize=16)  # Every node asks the same, and fractions are slow.
def _exact_limit(n: int, alpha: float, epsilon: float) -> int:
    """Read 2/3 and 0.1 as the fractions that they stand for, so that rounding loses no node."""
    balance = sum(Fraction(value).limit_denominator(10**9) for value in (alpha, epsilon))
    if not Fraction(2, 3) <= balance < 1:
        raise InputError(
            f"alpha + epsilon is {float(balance):g}; it must be at least 2/3 and less than 1"
        )
    return math.floor(balance * n)
