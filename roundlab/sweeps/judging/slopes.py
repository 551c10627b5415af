"""Straight lines through logarithms, by weighted least squares, with 95% intervals."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from roundlab.sweeps.judging.orders import Vector
from roundlab.sweeps.judging.samples import Sample

_LEAST_ERROR = 0.005
"""No value is trusted further than this: exact counts still round and jump."""


class Slope(NamedTuple):
    """A slope on log-log axes with its 95% interval, and the sizes it was taken over."""

    value: float
    low: float
    high: float
    smallest: float
    largest: float


class _Polynomial(NamedTuple):
    coefficients: Vector
    misfit: float
    """The weighted sum of squares."""
    scale: float
    """By how much the variances must be multiplied to explain the misfit."""
    quantile: float
    """Student's t for a 95% interval."""


def exponent(sample: Sample) -> Slope:
    """The slope over all sizes or, where the values clearly bend, over the larger half."""
    sizes = np.unique(sample.sizes)
    if len(sizes) > 3:
        logs = np.log(sample.sizes), np.log(sample.magnitudes)
        line, parabola = (_fitted(*logs, sample, degree) for degree in (1, 2))
        if line.misfit - parabola.misfit > parabola.scale * parabola.quantile**2:
            least = sizes[min(len(sizes) // 2, len(sizes) - 3)]
            sample = sample.part(slice(int(np.searchsorted(sample.sizes, least)), None))
    slope = line_slope(np.log(sample.sizes), np.log(sample.magnitudes), sample)
    return Slope(*slope, float(sample.sizes[0]), float(sample.sizes[-1]))


def line_slope(x: Vector, y: Vector, sample: Sample) -> tuple[float, float, float]:
    """The slope of y against x and the ends of its interval. y has the sample's errors."""
    line, weights = _fitted(x, y, sample, degree=1), _weights(sample)
    spread = weights @ (x - np.average(x, weights=weights)) ** 2
    slope, margin = float(line.coefficients[0]), line.quantile * math.sqrt(line.scale / spread)
    return slope, slope - margin, slope + margin


def _weights(sample: Sample) -> Vector:
    return 1 / (sample.errors**2 + _LEAST_ERROR**2)


def _fitted(x: Vector, y: Vector, sample: Sample, degree: int) -> _Polynomial:
    """The best polynomial. What it leaves unexplained counts as noise too."""
    weights, centred = _weights(sample), x - x.mean()
    coefficients = np.polyfit(centred, y, degree, w=np.sqrt(weights))
    misfit = float(weights @ (y - np.polyval(coefficients, centred)) ** 2)
    spare = len(x) - degree - 1
    scale = max(1.0, misfit / spare)
    # Satterthwaite's rule, for a variance that is part spread between seeds and part misfit.
    share = float(np.mean(sample.errors**2 * weights)) / scale
    freedom = 1 / (share**2 / max(sample.repeats, 1) + (1 - share) ** 2 / spare)
    return _Polynomial(coefficients, misfit, scale, float(stdtrit(freedom, 0.975)))
