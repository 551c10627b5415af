"""A quantity as it was measured at each size, with the error of each measurement."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from roundlab.sweeps.judging.orders import Vector

Statistic = Literal["mean", "max", "median"]
STATISTICS: tuple[Statistic, ...] = ("mean", "max", "median")

_SIGMAS_PER_DEVIATION = 1.48
"""The standard deviation of normal noise, in median absolute deviations."""
_POOLING = 8
"""How many runs' worth of weight the spread at all sizes has in the spread at one."""


def deciding_runs(costs: Sequence[float], statistic: Statistic) -> list[int]:
    """The positions of the runs whose mean is the statistic: all, the worst, or the middle."""
    ranked = sorted(range(len(costs)), key=costs.__getitem__)
    if statistic == "median":
        return ranked[(len(ranked) - 1) // 2 : len(ranked) // 2 + 1]
    return ranked[-1:] if statistic == "max" else ranked


@dataclass(frozen=True)
class Sample:
    """One value for each input, in order of size. Not all of them are zero."""

    sizes: Vector
    values: Vector
    errors: Vector
    """The relative standard error of each value, as the spread between seeds shows it."""
    repeats: int
    """The degrees of freedom of that spread."""
    step: float
    """What all runs differ by multiples of: 1 for most counts, 0 if there is no such number."""

    @classmethod
    def of(
        cls, sizes: Sequence[float], runs: Sequence[Sequence[float]], statistic: Statistic = "mean"
    ) -> Sample:
        """The statistic of the runs at each size."""
        groups = [np.array(group, dtype=float) for group in runs]
        values = [group[deciding_runs(list(group), statistic)].mean() for group in groups]
        counts = np.array([len(group) for group in groups])
        squares = np.array([_relative_variance(g, statistic) * len(g) for g in groups])
        repeats = int((counts - 1).sum())
        # Three seeds say little about their own spread, so each size borrows from the others.
        pooled = squares.sum() / max(repeats, 1)
        variance = (squares + _POOLING * pooled) / (counts - 1 + _POOLING)
        # How many runs' worth of precision the statistic has, roughly, under normal noise.
        worth = {"mean": counts, "median": 0.64 * counts + 0.36, "max": 1 + 0.8 * np.log(counts)}
        errors = np.sqrt(variance / worth[statistic])
        step = _common_step(np.concatenate(groups))
        return cls(np.array(sizes, dtype=float), np.array(values), errors, repeats, step)

    @property
    def magnitudes(self) -> Vector:
        """What relative errors are shares of: the values, with half the least in place of 0."""
        return np.maximum(self.values, float(self.values[self.values > 0].min()) / 2)

    def part(self, which: slice) -> Sample:
        """The sample at some of its sizes."""
        columns = (self.sizes[which], self.values[which], self.errors[which])
        return Sample(*columns, self.repeats, self.step)


def _relative_variance(runs: Vector, statistic: Statistic) -> float:
    if statistic == "median":  # It ignores outliers, and so must its error.
        deviation = _SIGMAS_PER_DEVIATION * np.median(np.abs(runs - np.median(runs)))
        return float((deviation / (np.median(runs) or runs.max() or 1)) ** 2)
    return float(np.var(runs / ((runs.max() if statistic == "max" else runs.mean()) or 1)))


def _common_step(values: Vector) -> float:
    """Euclid's algorithm on the differences. It scales with the values, so their unit is moot."""
    tolerance, step = 1e-9 * float(values.max()), 0.0
    for gap in np.diff(np.unique(values)):
        while gap > tolerance:
            step, gap = gap, abs(math.remainder(step, gap))
    return float(step) if step > 100 * tolerance else 0.0
