"""Does cost / bound level off or keep rising? docs/sweeps.md explains the method."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from roundlab.sweeps.judging.fitting import Means, Vector, with_lower_term

Verdict = Literal["consistent", "exceeds", "inconclusive"]

FEWEST_SIZES = 4
LEAST_SPAN = 4
_LEAST_RISE = 4 / 3
"""A ratio that rises by less than this factor is never said to exceed."""
_SLOWEST_GROWTH = 0.6
"""Nor is one that rises at less than this share of the pace of log n, unless it ends steeply."""


class Finding(NamedTuple):
    verdict: Verdict
    reason: str


def too_few(sizes: Sequence[float]) -> str | None:
    """Why these sizes can tell nothing, if that is so."""
    if (count := len(set(sizes))) < FEWEST_SIZES:
        return f"a verdict needs at least {FEWEST_SIZES} different sizes, and has {count}"
    if max(sizes) < LEAST_SPAN * min(sizes):
        return f"a verdict needs the largest size to be at least {LEAST_SPAN} times the smallest"
    return None


def judge(ratio: Means, parts: Sequence[Vector]) -> Finding:
    """Judge the means of cost / bound. ``parts`` are the bound's subexpressions at each size."""
    top, everywhere, log_factor = ratio.top, slice(None), np.log(np.log2(ratio.n))
    pace = ratio.slope_weights(top)
    log_pace = float(pace @ log_factor)
    overall_log_pace = float(ratio.slope_weights(everywhere) @ log_factor)

    rising = _rising_curves(ratio, parts)
    bounded = ratio.misfit(_bounded_curves(ratio, parts))
    growing = ratio.misfit(rising[rising @ pace >= log_pace / 2])
    like_log = ratio.misfit(rising[rising @ pace >= 0.9 * log_pace])
    noise = ratio.noise(min(bounded, ratio.misfit(rising)))
    slope, overall = ratio.slope(top, noise), ratio.slope(everywhere, noise)
    rise = math.exp(min(ratio.log[-1] - ratio.log.min(), 700))

    if bounded - growing > noise.clear_gap and slope.low > 0:
        before_last = ratio.slope_weights(slice(top.start, -1)) @ ratio.log
        steady = overall.value >= _SLOWEST_GROWTH * overall_log_pace
        if rise < _LEAST_RISE or not (steady or slope.low > log_pace):
            return Finding("inconclusive", "cost / bound creeps up; try larger sizes")
        if before_last < log_pace / 4:
            return Finding("inconclusive", "cost / bound jumps at the last size; try larger ones")
        return Finding("exceeds", f"cost / bound rises {rise:,.1f}-fold and does not level off")
    if slope.high < 0:
        return Finding("consistent", "cost / bound falls as the input grows")
    level = overall.high < overall_log_pace and slope.low <= 0 and slope.value < log_pace
    if level or slope.high < log_pace or like_log - bounded > noise.clear_gap:
        if slope.low > 0:
            return Finding("consistent", "cost / bound rises, but as a lower-order term makes it")
        return Finding("consistent", "cost / bound does not rise, and a log factor would show")
    if slope.low > 0:
        cause = "cost / bound rises, and a lower-order term could be why"
    else:
        cause = "the scatter could hide a log factor"
    return Finding("inconclusive", f"{cause}; try more seeds or larger sizes")


def _growing_parts(parts: Sequence[Vector]) -> list[Vector]:
    usable = [p for p in parts if np.isfinite(p).all() and p.min() > 0 and p[-1] > 1.05 * p[0]]
    return list({part.tobytes(): part for part in usable}.values())


def _bounded_curves(ratio: Means, parts: Sequence[Vector]) -> Vector:
    """What the ratio looks like if the cost is a multiple of the bound, plus a lower-order term.

    The usual such term is log n, or the bound without one of its own factors, and may remove nine
    tenths of the cost. Terms only slightly below the bound may remove half.
    """
    n, level = ratio.n, np.ones(len(ratio.x))
    factors = _growing_parts([*parts, parts[0] / np.log2(n), np.sqrt(n), n])
    usual = [1 / factor for factor in factors]
    slight = [1 / np.log2(n), n**-0.25]
    lines = [ratio.line(against) for against in (np.log(n), np.log(np.log2(n)))]
    return np.vstack(
        [
            *(with_lower_term(level, lower, most_removed=0.9) for lower in usual),
            *(with_lower_term(level, lower, most_removed=0.5) for lower in slight),
            *(line for line in lines if line[-1] <= line[0]),
        ]
    )


def _rising_curves(ratio: Means, parts: Sequence[Vector]) -> Vector:
    """What the ratio looks like if the cost has a term that outgrows the bound."""
    n, level = ratio.n, np.ones(len(ratio.x))
    log = np.log2(n)
    bound = _growing_parts(parts[:1])
    factors = [log, log**2, np.sqrt(n), n]
    factors += [cost / b for b in bound for cost in (np.sqrt(n), n)]
    powers = [ratio.line(against) for against in (np.log(log), np.log(n), np.sqrt(n), n)]
    return np.vstack(
        [
            *(line for line in powers if line[-1] > line[0] and _is_unbounded(line, log)),
            *(
                with_lower_term(factor, lower, most_removed=0)
                for factor in factors
                if _is_unbounded(np.log(factor), log)
                for lower in (level, *(1 / b for b in bound))
            ),
        ]
    )


def _is_unbounded(curve: Vector, log: Vector) -> bool:
    """Whether a curve (of logarithms) rises at least as much as the square root of log n."""
    return bool(curve[-1] - curve[0] >= 0.5 * math.log(log[-1] / log[0]))
