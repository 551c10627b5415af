"""The verdict on a bound, from the two views of `Growth`. docs/sweeps.md explains the method.

A bound is refuted only if the first view is against it, and consistent only if that view is not.
The first view ignores constant factors and favours larger bounds. So no constant factor turns
consistent into exceeds or back, and no bound is exceeded where a smaller one is consistent.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from roundlab.bounds import Bound, Expression
from roundlab.sweeps.judging.fitting import Curve
from roundlab.sweeps.judging.growth import Growth
from roundlab.sweeps.judging.orders import Vector
from roundlab.sweeps.judging.slopes import line_slope

Verdict = Literal["consistent", "exceeds", "below", "inconclusive"]
Side = Literal["higher", "lower"]

WORST_FIRST: tuple[Verdict, ...] = ("exceeds", "below", "inconclusive", "consistent")
_FEWEST_SIZES = 4
_LEAST_SPAN = 4

# Probabilities that the cost is on the wrong side of the bound.
_FIRST_VIEW_AGAINST = 0.75
_CONSISTENT_IF_LEVEL, _CONSISTENT, _CONSISTENT_IF_SUSPECT = 0.45, 0.2, 0.05
_CONSISTENT_IF_RISING = 0.005
_REFUTED, _REFUTED_IF_NOISY, _BEYOND_DOUBT = 0.9, 0.97, 0.995
_WITHOUT_LARGEST = 0.3

_ROUND_OFF, _NOISY = 1e-9, 0.05
"""Relative standard errors."""
_MUCH_OF_A_LOG, _MOST_OF_A_LOG = 0.5, 0.75
"""Trends of cost / bound, as powers of log n."""

_FASTER = {"higher": "faster", "lower": "more slowly"}
_CLEAR_GAP = 1.25
"""The factor between two curves that a measurement would settle."""
_MOST_DOUBLINGS = 20


class Rival(NamedTuple):
    """A curve that fits, drawn on to the size at which it parts from the other."""

    formula: str
    sizes: list[float]
    values: list[float]


class Finding(NamedTuple):
    """A verdict with its reason."""

    verdict: Verdict
    reason: str
    rivals: tuple[Rival, ...] = ()
    """Where it is inconclusive, the best curve that obeys the bound and the best that does not."""


def too_few(sizes: Sequence[float]) -> str | None:
    """Why these sizes can tell nothing, if that is so."""
    if (count := len(set(sizes))) < _FEWEST_SIZES:
        return f"a verdict needs at least {_FEWEST_SIZES} different sizes, and has {count}"
    if max(sizes) < _LEAST_SPAN * min(sizes):
        return f"a verdict needs the largest size to be at least {_LEAST_SPAN} times the smallest"
    return None


def judge(growth: Growth, bound: Bound) -> Finding:
    """Judge an upper bound, a lower bound, or for Θ both."""
    if bound.notation != "Θ":
        return _judge_side(growth, bound.expression, "higher" if bound.notation == "O" else "lower")
    upper, lower = (_judge_side(growth, bound.expression, side) for side in ("higher", "lower"))
    if upper.verdict == lower.verdict == "consistent":
        return Finding("consistent", "the cost grows as fast as the bound, and no faster")
    return min(upper, lower, key=lambda finding: WORST_FIRST.index(finding.verdict))


def _judge_side(growth: Growth, bound: Expression, wrong_side: Side) -> Finding:
    first_is_against = getattr(growth.by_order(bound), wrong_side) > _FIRST_VIEW_AGAINST
    second = getattr(growth.by_terms(bound), wrong_side)
    faster = _FASTER[wrong_side]
    if not first_is_against and second < _doubt_allowed(growth, bound, wrong_side):
        return Finding("consistent", f"the cost does not grow {faster} than the bound")
    if not first_is_against or second < _certainty_needed(growth, bound, wrong_side):
        return _undecided(growth, bound, wrong_side)
    if wrong_side == "higher" and _is_a_step_or_two(growth.cost.values):
        return Finding("inconclusive", "the cost has risen by only a step or two; try larger sizes")
    if wrong_side == "higher" and _rests_on_log_star(growth, bound):
        reason = "the cost fits the bound times log* n, but that rises too seldom to be sure of"
        return Finding("inconclusive", reason)
    if _rests_on_largest(growth, bound, wrong_side):
        reason = f"only the largest size suggests that the cost grows {faster} than the bound"
        return Finding("inconclusive", f"{reason}; try larger ones")
    verdict: Verdict = "exceeds" if wrong_side == "higher" else "below"
    return Finding(verdict, f"the cost grows {faster} than the bound")


def _doubt_allowed(growth: Growth, bound: Expression, side: Side) -> float:
    """Where the fits are unsure the priors alone would decide, so the plain ratio must agree."""
    overall, at_end = (_trend(growth, bound, side, last) for last in (None, _FEWEST_SIZES))
    # Under noise the fits leave out faint leading terms. One shows as a rise that does not slow.
    keeps_rising = max(overall.low, at_end.low) > 0 and at_end.high > overall.value
    if keeps_rising and growth.cost.errors.max() > _ROUND_OFF:
        return _CONSISTENT_IF_RISING
    could_be_level = overall.low <= 0 <= overall.high
    if at_end.low > _MUCH_OF_A_LOG or (could_be_level and overall.high > _MOST_OF_A_LOG):
        return _CONSISTENT_IF_SUSPECT
    return _CONSISTENT_IF_LEVEL if could_be_level else _CONSISTENT


def _certainty_needed(growth: Growth, bound: Expression, side: Side) -> float:
    """How sure the second view must be to refute the bound."""
    overall, at_end = (_trend(growth, bound, side, last) for last in (None, _FEWEST_SIZES))
    # √n does outgrow log³ n, but while their ratio still falls only a close fit can show it.
    # The same goes for a ratio that levels off, and for log* n, whose few steps may be anywhere.
    if at_end.value <= max(overall.value / 4, 1e-9) or growth.order(bound).logstar:
        return _BEYOND_DOUBT
    # Random costs have heavier tails than the fits assume.
    return _REFUTED_IF_NOISY if growth.cost.errors.mean() > _NOISY else _REFUTED


class _Trend(NamedTuple):
    """A slope with its 95% interval: 0 if the bound is tight, 1 if it is off by a log factor."""

    value: float
    low: float
    high: float


def _trend(growth: Growth, bound: Expression, side: Side, last: int | None) -> _Trend:
    """How cost / bound moves towards that side, over the last few sizes or over all."""
    sizes = growth.cost.sizes
    which = slice(int(np.searchsorted(sizes, np.unique(sizes)[-(last or 0)])), None)
    ratios = np.log(growth.ratios(bound)) * (1 if side == "higher" else -1)
    loglog = np.log(np.log2(sizes * max(1, 2 / sizes[0])))  # Shifted, if a size is below 2.
    return _Trend(*line_slope(loglog[which], ratios[which], growth.cost.part(which)))


def _is_a_step_or_two(values: Vector) -> bool:
    return bool(values[-1] > values[0]) and len(np.unique(values[values > 0])) <= 2


def _rests_on_log_star(growth: Growth, bound: Expression) -> bool:
    """A bounded factor may take the same one step as log* n does."""
    best = growth.curves[0].leader.order
    return bool(best.logstar) and best._replace(logstar=0) <= growth.order(bound)


def _rests_on_largest(growth: Growth, bound: Expression, side: Side) -> bool:
    """One jump, such as a message that needs a second word, is no growth."""
    if not growth.cost.values[:-1].any():
        return True
    return bool(getattr(growth.without_largest().by_terms(bound), side) < _WITHOUT_LARGEST)


@np.errstate(all="ignore")
def _undecided(growth: Growth, bound: Expression, side: Side) -> Finding:
    """Name the best curve on each side of the bound, and the size that would decide."""
    best: dict[bool, Curve] = {}
    for curve, odds in zip(growth.curves, growth.odds_of_curves(bound), strict=True):
        best.setdefault(getattr(odds, side) > 0.5, curve)
    if len(best) < 2 or min(curve.probability for curve in best.values()) < 0.005:
        reason = f"the cost may or may not grow {_FASTER[side]} than the bound"
        return Finding("inconclusive", f"{reason}; try larger sizes or more seeds")
    obeys, breaks, cost = best[False], best[True], growth.cost
    further = cost.sizes[-1] * 2.0 ** np.arange(1, _MOST_DOUBLINGS + 1)
    gaps = np.abs(np.log(obeys.at(further) / breaks.at(further)))
    parted = np.flatnonzero(gaps > np.log(_CLEAR_GAP) + 3 * cost.errors[-1])
    sizes = np.concatenate([cost.sizes, further[: parted[0] + 1 if parted.size else 0]])
    first, second = (curve.formula(growth.variable) for curve in (obeys, breaks))
    advice = "try larger sizes or more seeds"
    if parted.size:
        advice = f"they part at about {growth.variable} = {sizes[-1]:,.0f}"
    rivals = tuple(
        Rival(formula, (sizes * growth.unit).tolist(), np.nan_to_num(curve.at(sizes)).tolist())
        for formula, curve in ((first, obeys), (second, breaks))
    )
    reason = f"{first} fits and obeys the bound, but {second} fits too and does not; {advice}"
    return Finding("inconclusive", reason, rivals)
