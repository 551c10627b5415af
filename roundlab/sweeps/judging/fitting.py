"""Curves fitted to noisy means, in logarithms: slopes, growth classes and their errors."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

Vector = NDArray[np.float64]

_LEAST_ERROR = 0.005
"""No mean is trusted further than this: exact counts still round and jump."""
_POOLING = 8
"""How many runs' worth of weight the spread of all sizes has in the spread of one."""
_SECOND_TERM_PRICE = 6.0
"""The misfit that a lower-order term must remove before a growth class may use it."""
_STEPS = np.linspace(0, 1, 200)


@dataclass(frozen=True)
class Means:
    """The mean of positive values at each size, in order of size, with its relative error."""

    x: Vector
    log: Vector
    variance: Vector
    """Of ``log``, as the spread between seeds shows it."""
    repeats: int
    """The degrees of freedom of that spread."""

    @classmethod
    def of(cls, x: Sequence[float], groups: Sequence[Sequence[float]]) -> Means:
        counts = np.array([len(group) for group in groups])
        means = np.array([np.mean(group) for group in groups])
        squares = np.array([np.var(np.divide(g, np.mean(g))) * len(g) for g in groups])
        repeats = int((counts - 1).sum())
        pooled = squares.sum() / max(repeats, 1)
        spread = (squares + _POOLING * pooled) / (counts - 1 + _POOLING)
        return cls(np.array(x, dtype=float), np.log(means), spread / counts, repeats)

    @cached_property
    def weights(self) -> Vector:
        return 1 / (self.variance + _LEAST_ERROR**2)

    @property
    def n(self) -> Vector:
        """The sizes, scaled up where needed so that their logarithms are at least 1."""
        return self.x * max(1.0, 2 / float(self.x[0]))

    @property
    def top(self) -> slice:
        """The larger half of the sizes, and at least three different ones."""
        sizes = np.unique(self.x)
        least = sizes[max(0, min(len(sizes) // 2, len(sizes) - 3))]
        return slice(int(np.searchsorted(self.x, least)), len(self.x))

    def misfit(self, curves: Vector) -> float:
        """The least weighted sum of squares of any curve (a row of logarithms), freely scaled."""
        gaps = self.log - np.atleast_2d(curves)
        gaps -= (gaps @ self.weights / self.weights.sum())[:, None]
        return float((gaps**2 @ self.weights).min(initial=math.inf))

    def slope_weights(self, part: slice, against: Vector | None = None) -> Vector:
        """The vector whose product with a curve is its slope over some sizes, against log x."""
        x = (np.log(self.x) if against is None else against)[part]
        centred = x - np.average(x, weights=self.weights[part])
        weighted = centred * self.weights[part]
        result = np.zeros(len(self.x))
        result[part] = weighted / (weighted @ centred or math.inf)
        return result

    def line(self, against: Vector) -> Vector:
        """The best curve whose logarithm is a multiple of ``against``."""
        return against * float(self.slope_weights(slice(None), against) @ self.log)

    def noise(self, misfit: float, fitted: float | None = None) -> Noise:
        """The noise, taking what the best curve leaves unexplained as noise too.

        ``fitted`` counts the curve's parameters: two, and some for choosing its shape, more where
        no second seed shows the spread.
        """
        spare = len(self.x) - (fitted or (2.5 if self.repeats else 3))
        scale = max(1.0, misfit / spare)
        # Satterthwaite's rule, for a variance that is part spread and part misfit.
        share = float(np.mean(self.variance * self.weights)) / scale
        freedom = 1 / (share**2 / max(self.repeats, 1) + (1 - share) ** 2 / spare)
        return Noise(scale, float(stdtrit(freedom, 0.975)))

    def slope(self, part: slice, noise: Noise) -> Slope:
        weights = self.slope_weights(part)
        value = float(weights @ self.log)
        margin = noise.quantile * math.sqrt(noise.scale * (weights**2 / self.weights).sum())
        sizes = self.x[part]
        return Slope(value, value - margin, value + margin, float(sizes[0]), float(sizes[-1]))


class Noise(NamedTuple):
    scale: float
    """By how much the variances must be multiplied to explain the scatter."""
    quantile: float
    """Student's t for a 95% interval."""

    @property
    def clear_gap(self) -> float:
        """The difference in misfit that chance gives a wrong curve in 2.5% of trials at most."""
        return self.scale * self.quantile**2


class Slope(NamedTuple):
    """A slope on log-log axes with its 95% interval, and the sizes it was taken over."""

    value: float
    low: float
    high: float
    smallest: float
    largest: float


class GrowthClass(NamedTuple):
    name: str
    error: float
    """The typical relative distance of the means from the fitted curve."""
    plausible: bool
    """Whether it fits about as well as the best."""


def with_lower_term(leading: Vector, lower: Vector, most_removed: float) -> Vector:
    """Logarithms of the curves leading + c·lower, one row for each c of a fine grid.

    c goes from removing the given share of the leading term, where it removes most, to making
    the lower term a hundred times the leading one at every size.
    """
    relative = lower / leading
    relative = relative / relative.max()
    most = math.log1p(100 / max(float(relative.min()), 1e-12))
    removing = np.expm1((_STEPS if most_removed else _STEPS[:1]) * math.log1p(-most_removed))
    amounts = np.concatenate([removing, np.expm1(_STEPS**2 * most)])
    return np.asarray(np.log(leading) + np.log1p(amounts[:, None] * relative))


def exponent(means: Means) -> Slope:
    """The slope over all sizes or, where the means clearly bend, over the larger half."""
    x = np.log(means.x)
    straight = means.misfit(means.line(x))
    if len(np.unique(x)) > 3:
        centred = x - x.mean()
        parabola = np.polyfit(centred, means.log, 2, w=np.sqrt(means.weights))
        bent = means.misfit(np.polyval(parabola, centred))
        if straight - bent > means.noise(bent, fitted=3).clear_gap:
            top = means.top
            means = Means(means.x[top], means.log[top], means.variance[top], means.repeats)
            straight = means.misfit(means.line(x[top]))
    return means.slope(slice(None), means.noise(straight, fitted=2))


_CLASSES: Mapping[str, Callable[[Vector], Vector]] = {
    "1": np.ones_like,
    "log {}": np.log2,
    "log² {}": lambda n: np.log2(n) ** 2,
    "log³ {}": lambda n: np.log2(n) ** 3,
    "√{}": np.sqrt,
    "√{0} log {0}": lambda n: np.sqrt(n) * np.log2(n),
    "{}": lambda n: n,
    "{0} log {0}": lambda n: n * np.log2(n),
    "{0} log² {0}": lambda n: n * np.log2(n) ** 2,
    "{0}√{0}": lambda n: n**1.5,
    "{}²": lambda n: n**2,
    "{0}² log {0}": lambda n: n**2 * np.log2(n),
    "{}³": lambda n: n**3,
}


def growth_classes(means: Means, variable: str = "n") -> list[GrowthClass]:
    """The three usual classes that fit best, each alone or with one lower-order term."""
    n = means.n
    fits = []
    for name, function in _CLASSES.items():
        leading = function(n)
        alone = means.misfit(np.log(leading))
        helped = min(map(means.misfit, _led_by(leading, n)), default=math.inf)
        fits.append((name.format(variable), alone, helped))
    noise = means.noise(min(min(alone, helped) for _, alone, helped in fits))
    price = _SECOND_TERM_PRICE * noise.scale
    ranked = sorted(
        (alone, alone, name) if alone <= helped + price else (helped + price, helped, name)
        for name, alone, helped in fits
    )
    total = float(means.weights.sum())
    return [
        GrowthClass(name, math.sqrt(misfit / total), score - ranked[0][0] <= noise.clear_gap)
        for score, misfit, name in ranked[:3]
    ]


def _led_by(leading: Vector, n: Vector) -> Iterable[Vector]:
    """Two-term curves in which the leading term is the greater from the middle size on."""
    middle = len(n) // 2
    for lower in (np.ones_like(n), np.sqrt(n), n):
        if (lower / leading)[-1] < 0.9 * (lower / leading)[0]:
            curves = with_lower_term(leading, lower, most_removed=0.75)
            yield curves[curves[:, middle] <= math.log(2 * leading[middle])]
