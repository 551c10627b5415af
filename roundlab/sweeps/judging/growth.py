"""The growth of a cost, compared with the growth of a bound in two independent ways."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial
from statistics import fmean
from typing import NamedTuple

import numpy as np

from roundlab.bounds import Bound, Expression
from roundlab.sweeps.judging.fitting import Curve, Term, fit, usual_terms
from roundlab.sweeps.judging.orders import (
    CONSTANT,
    LINEAR,
    LOGARITHMIC,
    ZERO,
    Order,
    Vector,
    order_of,
)
from roundlab.sweeps.judging.samples import Sample, Statistic, deciding_runs

Values = Mapping[str, float]
"""The numbers of one run, by name."""

_QUANTILES = np.linspace(0.05, 0.95, 10)
"""The order of D or m is itself uncertain, so each comparison is made at these quantiles of it."""
_MOST_TERMS = 8
_CLAIMED_PRICE = -2
"""A term that somebody claims is more likely than any that nobody does."""
_NEIGHBOURS = {LOGARITHMIC: 2, LOGARITHMIC.raised_to(-1): 4, Order(power=0.5): 3}
"""The factors by which a cost may well differ from a term of its bound, with their prices."""
_FACTS = [Bound(text).expression for text in ("D", "m", "m D")]
"""What a cost may well follow although its bound does not name it."""
_FACT_PRICE = 4
_APPROACHES, _CAPPED_PRICE = (1 / 2, 1, 2), 8
"""The powers of 1 / n with which a cost may close in on a cap, and the price of such a term."""
_NEAR_THE_CAP = 0.8
"""The share of a cap that the last value must have reached."""


class Odds(NamedTuple):
    """The probabilities that the cost is of a lower, and of a higher, order than the bound."""

    lower: float
    higher: float


class _Candidate(NamedTuple):
    """A term that only the second view fits with."""

    values: Vector
    orders: list[Order]
    """Its order at each of the quantiles."""
    price: float


class Growth:
    """What the runs of a series show about the growth of one cost.

    ``inputs`` has the runs on each input, in any order. The cost must be positive somewhere.
    """

    def __init__(
        self,
        inputs: Sequence[Sequence[Values]],
        metric: str,
        against: str,
        statistic: Statistic = "mean",
    ) -> None:
        self._against = against
        self._inputs = sorted(inputs, key=lambda runs: fmean(run[against] for run in runs))
        sizes = [fmean(run[against] for run in runs) for runs in self._inputs]
        costs = [[run[metric] for run in runs] for runs in self._inputs]
        self.unit = min(sizes[0], 1)
        """What the sizes were divided by, since orders of growth mean nothing below 1."""
        self.variable = against if self.unit == 1 else f"({against} / {self.unit:g})"
        self.cost = Sample.of([size / self.unit for size in sizes], costs, statistic)
        self._deciding = [deciding_runs(group, statistic) for group in costs]
        self._arguments = metric, against, statistic
        self._measured: dict[Expression, list[Order]] = {}

    @cached_property
    def curves(self) -> list[Curve]:
        """The cost's own best fits, the most probable first. No bound has a say in them."""
        return fit(self.cost, usual_terms(self.cost))

    def without_largest(self) -> Growth:
        """The same, as if the sweep had ended one input earlier."""
        return Growth(self._inputs[:-1], *self._arguments)

    def values(self, expression: Expression) -> Vector:
        """The expression on each input, in the runs that decide the statistic."""
        pairs = zip(self._inputs, self._deciding, strict=True)
        return np.array([np.mean([expression.value(runs[i]) for i in ids]) for runs, ids in pairs])

    def order(self, expression: Expression) -> Order:
        """The order that an expression most likely has."""
        return self._orders(expression)[len(_QUANTILES) // 2]

    def ratios(self, bound: Expression) -> Vector:
        """The cost on each input, divided by that term of the bound which has the highest order."""
        terms = _multiplied_out(bound)[:_MOST_TERMS]
        values = self.values(max(terms, key=self.order))
        return self.cost.magnitudes / (values if values.min() > 0 else self.values(bound))

    def by_order(self, bound: Expression) -> Odds:
        """The first view: the order of the cost's own fits, against the order of the bound.

        It is blind to the bound's constants, and a larger bound never makes ``higher`` larger.
        """
        return _weighted(self.odds_of_curves(bound), self.curves)

    def odds_of_curves(self, bound: Expression) -> list[Odds]:
        """How each of the cost's own fits compares with the bound."""
        limits = self._orders(bound)
        leaders = [curve.leader for curve in self.curves]
        return [_compared([term.order] * len(limits), term.slack, limits) for term in leaders]

    def by_terms(self, bound: Expression) -> Odds:
        """The second view: the same, with the bound's own terms, as measured, among the fits.

        It sees that a cost follows an erratic D, or an order that is not a usual one.
        """
        limits = self._orders(bound)
        orders = {term: [term.order] * len(limits) for term in usual_terms(self.cost)}
        for values, own_orders, price in [*self._terms_of(bound), *self._terms_of_input]:
            middle = own_orders[len(own_orders) // 2]
            twins = [t for t in orders if t.order == middle and _same_shape(t.values, values)]
            if all(price < twin.price for twin in twins):
                orders = {term: each for term, each in orders.items() if term not in twins}
                orders[Term(middle, values, price)] = own_orders
        curves = fit(self.cost, list(orders))
        odds = [_compared(orders[c.leader], c.leader.slack, limits) for c in curves]
        return _weighted(odds, curves)

    def _terms_of(self, bound: Expression) -> list[_Candidate]:
        """Each term of the bound, its neighbours, and the term as a cap that the cost nears."""
        found: list[_Candidate] = []
        for term in _multiplied_out(bound)[:_MOST_TERMS]:
            values, orders = self.values(term), self._orders(term)
            if np.isfinite(values).all() and values.min() >= 0 and values[-1] > 0:
                values = self._unscaled(values, orders)
                found.append(_Candidate(values, orders, _CLAIMED_PRICE))
                for factor, price in _NEIGHBOURS.items():
                    shifted = [order.times(factor) for order in orders]
                    found.append(_Candidate(values * factor.at(self.cost.sizes), shifted, price))
                for capped in _capped(self.cost, values):
                    found.append(_Candidate(capped, orders, _CAPPED_PRICE))
        return found

    @cached_property
    def _terms_of_input(self) -> list[_Candidate]:
        """Whatever the bound is: D and m as measured, and a cost that levels off."""
        level = _capped(self.cost, np.ones_like(self.cost.sizes))
        found = [_Candidate(each, [CONSTANT] * len(_QUANTILES), _CAPPED_PRICE) for each in level]
        for fact in _FACTS:
            if (values := self.values(fact)).min() > 0 and np.ptp(values):
                orders = self._orders(fact)
                found.append(_Candidate(self._unscaled(values, orders), orders, _FACT_PRICE))
        return found

    def _unscaled(self, values: Vector, orders: Sequence[Order]) -> Vector:
        """A term without the constant factor that it happens to be written or measured with."""
        usual = orders[len(orders) // 2]._replace(rate=0).at(self.cost.sizes)
        return np.asarray(values * usual[-1] / values[-1])

    def _orders(self, expression: Expression) -> list[Order]:
        """Its order at each of the quantiles."""
        return [
            order_of(expression, self._constant, partial(self._measure, quantile))
            for quantile in range(len(_QUANTILES))
        ]

    def _constant(self, expression: Expression) -> float | None:
        inputs = self._inputs if expression.names else [[{}]]
        values = {expression.value(run) for runs in inputs for run in runs}
        return values.pop() if len(values) == 1 else None

    def _measure(self, quantile: int, expression: Expression) -> Order:
        if expression not in self._measured:
            self._measured[expression] = self._fitted_orders(expression)
        return self._measured[expression][quantile]

    def _fitted_orders(self, expression: Expression) -> list[Order]:
        runs = [[abs(expression.value(run)) for run in runs] for runs in self._inputs]
        if expression.head == self._against:
            return [LINEAR] * len(_QUANTILES)
        if (value := self._constant(expression)) is not None:
            return [CONSTANT if value else ZERO] * len(_QUANTILES)
        sample = Sample.of(list(self.cost.sizes), runs)
        curves = sorted(fit(sample, usual_terms(sample)), key=lambda curve: curve.leader.order)
        positions = np.searchsorted(np.cumsum([curve.probability for curve in curves]), _QUANTILES)
        floor = CONSTANT if sample.values.min() >= 1 else ZERO  # A count cannot fade away.
        return [max(curves[position].leader.order, floor) for position in positions]


def _capped(cost: Sample, term: Vector) -> Iterator[Vector]:
    """The term times 1 / (1 + c / n^a), where that factor fits cost / term and is nearly 1.

    No short sum of orders has this shape, which rises like a logarithm and then levels off.
    """
    inverse = term / cost.magnitudes
    if not inverse.max() < 1e6 * inverse.min():  # Too uneven for least squares, and for a cap.
        return
    for power in _APPROACHES:
        fading = (cost.sizes / cost.sizes[0]) ** -power
        slope, limit = np.polyfit(fading, inverse / inverse[-1], 1, w=inverse[-1] / inverse)
        if slope > 0 and limit > _NEAR_THE_CAP * (limit + slope * fading[-1]):
            yield term * limit / (limit + slope * fading)


def _compared(orders: Sequence[Order], slack: Order, limits: Sequence[Order]) -> Odds:
    pairs = list(zip(orders, limits, strict=True))
    lower = fmean(order.times(slack) < limit for order, limit in pairs)
    higher = fmean(order.times(slack.raised_to(-1)) > limit for order, limit in pairs)
    return Odds(lower, higher)


def _weighted(odds: Sequence[Odds], curves: Sequence[Curve]) -> Odds:
    return Odds(*map(float, np.array([curve.probability for curve in curves]) @ np.array(odds)))


def _same_shape(first: Vector, second: Vector) -> bool:
    return bool(np.allclose(first / first.max(), second / second.max(), rtol=1e-9, atol=0))


def _multiplied_out(expression: Expression) -> list[Expression]:
    """The terms of an expression: k(√n + D) has k√n and kD."""
    head, operands = expression.head, expression.operands
    if not operands or head not in ("+", "max", "*", "/"):
        return [expression]
    if head in ("+", "max"):
        return [term for operand in operands for term in _multiplied_out(operand)]
    left = _multiplied_out(operands[0])[:_MOST_TERMS]
    right = _multiplied_out(operands[1])[:_MOST_TERMS] if head == "*" else [operands[1]]
    return [Expression(head, (a, b)) for a in left for b in right]
