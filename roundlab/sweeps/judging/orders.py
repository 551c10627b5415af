"""Orders of growth, such as √n log n, and the order of an expression."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roundlab.bounds import Expression

Vector = NDArray[np.float64]

_DENOMINATOR = 2520
"""A multiple of every number up to 10."""
_TOWERS = (2, 4, 16, 65536)
"""The sizes after which log* n goes up by one."""
_LOGARITHMS = ("log", "log2", "lg", "ln", "log10")
_POWERS = {
    1 / 3: "{}^(1/3)",
    2 / 3: "{}^(2/3)",
    0.5: "√{}",
    1: "{}",
    1.5: "{0}√{0}",
    2: "{}²",
    3: "{}³",
    4: "{}⁴",
}
_LOG_POWERS = {0.5: "√log {}", 1: "log {}", 2: "log² {}", 3: "log³ {}", 4: "log⁴ {}"}


class Order(NamedTuple):
    """The order of e^(rate·n) · n^power · (log n)^log · (log log n)^loglog · (log* n)^logstar.

    Each factor outgrows all later ones, so tuples compare as the orders do.
    """

    rate: float = 0
    power: float = 0
    log: float = 0
    loglog: float = 0
    logstar: float = 0

    def times(self, other: Order) -> Order:
        """The order of a product."""
        return _rounded(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))

    def raised_to(self, exponent: float) -> Order:
        """The order of a constant power."""
        return _rounded(*(part * exponent for part in self))

    def logarithm(self) -> Order:
        """The order of the logarithm."""
        if self.rate:
            return LINEAR
        if self.power:
            return LOGARITHMIC
        if self.log:
            return Order(loglog=1)
        # No experiment tells log log log n from log* n.
        return Order(logstar=1) if self.loglog or self.logstar else CONSTANT

    def at(self, sizes: Vector) -> Vector:
        """A curve of this order. Logarithms count as at least 1."""
        log = np.log2(np.maximum(sizes, 2))
        loglog = np.log2(np.maximum(log, 2))
        logstar = 1 + np.searchsorted(_TOWERS, sizes)
        slow = log**self.log * loglog**self.loglog * logstar ** float(self.logstar)
        return np.asarray(np.exp(self.rate * sizes) * sizes**self.power * slow)

    def name(self, variable: str) -> str:
        """The order as a paper would write it, such as ``n / log n``."""
        factors = [
            (self.rate, f"{np.exp(abs(self.rate)):.3g}^{{}}"),
            (self.power, _POWERS.get(abs(self.power), f"{{}}^{abs(self.power):.3g}")),
            (self.log, _LOG_POWERS.get(abs(self.log), f"log^{abs(self.log):g} {{}}")),
            (self.loglog, "log log {}"),
            (self.logstar, "log* {}"),
        ]
        above = " ".join(form.format(variable) for exponent, form in factors if exponent > 0)
        below = " ".join(form.format(variable) for exponent, form in factors if exponent < 0)
        return (above or "1") + (f" / {below}" if below else "")


def _rounded(*exponents: float) -> Order:
    """As simple fractions, so that (n^(1/3))³ has exactly the order of n."""
    rate, *others = exponents
    return Order(rate, *(_simple(exponent) for exponent in others))


def _simple(exponent: float) -> float:
    nearest = round(exponent * _DENOMINATOR) / _DENOMINATOR
    return nearest if abs(nearest - exponent) < 1e-9 else round(exponent, 9)


CONSTANT, LOGARITHMIC, LINEAR = Order(), Order(log=1), Order(power=1)
ZERO = Order(rate=-1e9)
"""The order of what is always 0. It is below every other, and so is any product with it."""


def order_of(
    expression: Expression,
    constant: Callable[[Expression], float | None],
    measured: Callable[[Expression], Order],
) -> Order:
    """The order of an expression, by the rules for sums, products and powers.

    Constant factors play no part, and a further term never lowers the order. ``constant`` gives
    the value of a subexpression that is the same in every run. ``measured`` gives the order of
    one that no rule covers: a name, a varying exponent, a difference that may cancel.
    """
    head, operands = expression.head, expression.operands
    if not expression.names:
        return CONSTANT if constant(expression) else ZERO
    if not operands:
        return measured(expression)
    orders = [order_of(operand, constant, measured) for operand in operands]
    first, last = orders[0], orders[-1]
    if head in ("+", "max"):
        return max(orders)
    if head == "min":
        return min(orders)
    if head == "-" and first > last:
        return first
    if head == "*":
        return first.times(last)
    if head == "/":
        return first.times(last.raised_to(-1))
    if head == "^" and (exponent := constant(operands[1])) is not None:
        return first.raised_to(exponent)
    if head == "sqrt":
        return first.raised_to(0.5)
    if head in _LOGARITHMS and first >= CONSTANT:
        return first.logarithm()
    if head == "logstar":
        return Order(logstar=1) if first > CONSTANT else CONSTANT
    if head in ("ceil", "floor"):
        return max(first, CONSTANT)
    return measured(expression)
