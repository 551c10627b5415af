"""What all nodes are told before a separator run."""

from __future__ import annotations

import math
import numbers
from fractions import Fraction
from typing import NamedTuple

from algorithms.separator.cut_search import SEARCHES
from roundlab_core.errors import InputError

METHODS = ("fast", "thesis")


class Rules(NamedTuple):
    limit: int
    """The most nodes that a side may have: ⌊(α + ε)·n⌋."""
    fast: bool
    path_search: str
    cut_search: str


def make_rules(
    n: int, alpha: float, epsilon: float, k: int | None, method: str, search: str
) -> Rules:
    """Check the options, and raise InputError for the first that is wrong."""
    check_choice("method", method, METHODS)
    check_choice("search", search, SEARCHES)
    if k is None and method == "thesis":
        raise InputError("the method thesis needs k (--k), the separator size that it assumes")
    if k is not None and (isinstance(k, bool) or not isinstance(k, numbers.Integral) or k < 1):
        raise InputError(f"k is {k!r}; give a whole number from 1 up")
    fast = method == "fast"
    return Rules(side_limit(n, alpha, epsilon), fast, search, search if fast else "sweep")


def side_limit(n: int, alpha: float, epsilon: float) -> int:
    """⌊(α + ε)·n⌋, reading 2/3 and 0.1 as the fractions that they stand for."""
    balance = Fraction()
    for name, value in (("alpha", alpha), ("epsilon", epsilon)):
        if not isinstance(value, numbers.Real) or not 0 <= float(value) < 1:
            raise InputError(f"{name} is {value!r}; it must be at least 0 and less than 1")
        balance += Fraction(float(value)).limit_denominator(10**9)
    if not Fraction(2, 3) <= balance < 1:
        raise InputError(
            f"alpha + epsilon is {float(balance):g}; it must be at least 2/3 and less than 1"
        )
    return math.floor(balance * n)


def check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} is {value!r}; choose from {', '.join(choices)}")
