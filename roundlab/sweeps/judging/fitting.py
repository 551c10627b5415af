"""Which order of growth do noisy measurements have? A Bayesian comparison of curves.

A curve is a sum of one to three terms, each of another order. Every such sum is fitted by least
squares under every account of the noise in `_NOISES`. The marginal likelihood of a fit, times its
prior, is its weight; an order's probability is the weight of the curves that it leads.

Priors are written as prices, in the unit of χ²: a price of 2 makes a curve e times less likely.
All of it is relative to the values, so a constant factor in them changes nothing.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roundlab.sweeps.judging.orders import CONSTANT, Order, Vector
from roundlab.sweeps.judging.samples import Sample

_USUAL_ORDERS: dict[int, list[tuple[float, ...]]] = {
    0: [(0, 0), (0, 1), (0, 2), (1 / 2, 0), (1, 0), (1, 1), (2, 0)],
    2: [(0, 3), (1 / 2, 1), (1, 2), (3 / 2, 0), (2, 1), (3, 0)],
    4: [(1 / 4, 0), (1 / 3, 0), (1 / 2, 2), (2 / 3, 0), (3 / 4, 0), (1, -1), (3 / 2, 1), (4, 0)],
    5: [(-1, 0), (-1 / 2, 0), (0, -1), (0, 0, 1), (1, 0, 1)],
    7: [(0, 1 / 2), (0, 1, -1), (0, 1, 1), (0, 3 / 2), (0, 4), (1 / 3, 1), (1 / 2, -1), (1 / 2, 3)],
    8: [
        (2 / 3, 1),
        (1, 3),
        (5 / 4, 0),
        (4 / 3, 0),
        (5 / 3, 0),
        (2, -1),
        (2, 2),
        (5 / 2, 0),
        (3, 1),
    ],
}
"""By price, the exponents of n, log n and log log n. Rare orders need more evidence."""
_FITTED_PRICE = 12
"""The price of a power or an exponential whose exponent is taken from the measurements."""
_COMMON = 2
"""A third term must have at most this price, which keeps the curves to a few thousand."""
_NEGATIVE_PRICE = 2
_USUAL_RATIO, _RATIO_PRICE = 30, 2
"""Each factor e by which a term's coefficient passes this multiple of the leader's has a price."""
_SHARE_SPREAD = 3
"""The prior's standard deviation of a term's share of the value, where its share is largest."""
_LEAST_LEAD = 0.1
"""A leading term that gives less than this share of the last value is fitting the noise."""
_MOST_REMOVED = 0.5
"""The share of the last value's positive terms that negative terms may take away."""
_EXACT = 1e-5


class _Noise(NamedTuple):
    """An account of why the values miss their curve, beside the spread between seeds."""

    price: float
    drift: float
    """A relative error that is partly shared by neighbouring sizes, and larger at small ones."""
    jitter: float = 0
    """A relative error of each size's own, as a sawtooth has."""
    rounded: bool = False
    """Whether the values were rounded to multiples of the sample's step, as a staircase is."""
    unsettled: float = 0
    """The share of the sizes, from the smallest, at which the cost follows some other law."""


_NOISES = (
    *(_Noise(0, drift) for drift in (_EXACT, 0.003, 0.01, 0.03, 0.1, 0.3)),
    *(_Noise(0, _EXACT, jitter=jitter) for jitter in (0.02, 0.05, 0.12, 0.3)),
    *(_Noise(0, drift, rounded=True) for drift in (_EXACT, 0.01)),
    *(_Noise(6, drift, unsettled=share) for drift in (0.01, 0.05) for share in (0.25, 0.4, 0.6)),
)


@dataclass(frozen=True, eq=False)
class Term:
    """A shape that a curve may contain."""

    order: Order
    values: Vector
    price: float
    slack: Order = CONSTANT
    """By how much its order may be off, where an exponent was fitted."""


@dataclass(frozen=True)
class Curve:
    """The best of the curves that one term leads."""

    probability: float
    """That of all those curves together."""
    terms: tuple[Term, ...]
    coefficients: tuple[float, ...]

    @property
    def leader(self) -> Term:
        """The term of the highest order."""
        return self.terms[0]

    def at(self, sizes: Vector) -> Vector:
        """Its values at any sizes, if its terms are the usual ones."""
        shapes = np.array([term.order.at(sizes) for term in self.terms])
        return np.asarray(self.coefficients @ shapes)

    def formula(self, variable: str) -> str:
        """The curve as text, such as ``n log n + 20 n``."""
        text = ""
        for coefficient, term in zip(self.coefficients, self.terms, strict=True):
            amount = float(f"{abs(coefficient):.3g}")
            factor, shape = (
                f"{amount:,.0f}" if 100 <= amount < 1e9 else f"{amount:g}",
                term.order.name(variable),
            )
            if shape == "1" or shape.startswith("1 /"):
                shape = factor + shape[1:]
            elif factor != "1":
                shape = f"{factor}{' · ' if shape[0].isdigit() else ' '}{shape}"
            text += f" {'−' if coefficient < 0 else '+'} {shape}"
        return text.removeprefix(" + ")


@np.errstate(all="ignore")
def usual_terms(sample: Sample) -> list[Term]:
    """The orders that costs tend to have, and the power and exponential that suit the sample."""
    terms = []
    for price, exponents in _USUAL_ORDERS.items():
        orders = [Order(0, *each) for each in exponents]
        terms += [Term(order, order.at(sample.sizes), price) for order in orders]
    upper_half = sample.part(slice(int(np.searchsorted(sample.sizes, _middle(sample))), None))
    logs = np.log(sample.magnitudes[-len(upper_half.sizes) :])
    power = round(float(np.polyfit(np.log(upper_half.sizes), logs, 1)[0]), 3)
    rate = float(np.polyfit(upper_half.sizes, logs, 1)[0])
    fitted = [(Order(power=power), Order(power=0.02)), (Order(rate), Order(abs(rate) / 50))]
    for order, slack in fitted:
        values = order.at(sample.sizes)
        # Over a short stretch anything looks exponential, so it must have grown a great deal.
        is_steep = not order.rate or rate * (sample.sizes[-1] - sample.sizes[0]) > 4
        is_new = order.rate or all(abs(power - term.order.power) > 0.002 for term in terms)
        if is_steep and is_new and 1e-150 < values.min() <= values.max() < 1e150:
            terms.append(Term(order, values, _FITTED_PRICE, slack))
    return terms


def _middle(sample: Sample) -> float:
    """The least of the larger half of the sizes."""
    sizes = np.unique(sample.sizes)
    return float(sizes[(len(sizes) - 1) // 2])


@np.errstate(all="ignore")
def fit(sample: Sample, terms: Sequence[Term]) -> list[Curve]:
    """For each term that can lead a curve, the best such curve. The most probable come first."""
    terms = sorted(terms, key=lambda term: term.order, reverse=True)
    # As shares of the values, and scaled to a largest share of 1.
    shares = np.array([term.values for term in terms]) / sample.magnitudes
    scales = shares.max(axis=1)
    shares /= scales[:, None]
    prices = np.array([term.price for term in terms])
    table = np.vstack([shares, sample.values / sample.magnitudes]).T
    noises = list(_covariances(sample))
    whitened = np.array([np.linalg.solve(root, table) for _, root in noises])
    products = whitened.transpose(0, 2, 1) @ whitened
    noise_scores = [noise.price + 2 * np.log(root.diagonal()).sum() for noise, root in noises]
    is_exact = np.array([noise == _Noise(0, _EXACT) for noise, _ in noises])
    is_exact &= sample.errors.max() < _EXACT

    weights = np.full(len(terms), -np.inf)
    best: dict[int, tuple[float, NDArray[np.intp], Vector]] = {}
    for sums in _sums(tuple(prices <= _COMMON)):
        if sums.shape[1] > len(np.unique(sample.sizes)) - 2:
            break
        coefficients, scores = _least_squares(products, sums)
        scores += np.array(noise_scores)[:, None] + prices[sums].sum(axis=1)
        scores += _NEGATIVE_PRICE * (coefficients < 0).sum(axis=2)
        plain = np.abs(coefficients) / scales[sums]
        ratio = plain.max(axis=2) / plain[..., 0]
        scores += _RATIO_PRICE * np.maximum(np.log(ratio / _USUAL_RATIO), 0)
        at_end = coefficients * shares[sums, -1]
        added, removed = np.maximum(at_end, 0).sum(axis=2), np.maximum(-at_end, 0).sum(axis=2)
        # Where the fit is exact, even a faint leading term is no accident.
        least_lead = np.where(is_exact, 100 * _EXACT, _LEAST_LEAD)[:, None]
        sound = (at_end[..., 0] > least_lead * added) & (removed <= _MOST_REMOVED * added)
        scores = np.where(sound & np.isfinite(scores), scores, np.inf)
        np.logaddexp.at(weights, sums[:, 0], np.logaddexp.reduce(-scores / 2, axis=0))
        least, noise_of = scores.min(axis=0), scores.argmin(axis=0)
        order = np.argsort(least, kind="stable")
        for leader, first in zip(*np.unique(sums[order, 0], return_index=True), strict=True):
            row = order[first]
            if least[row] < best.get(leader, (np.inf,))[0]:
                best[leader] = least[row], sums[row], coefficients[noise_of[row], row]
    probabilities = np.exp(weights - np.logaddexp.reduce(weights))
    curves = [
        Curve(
            float(probabilities[leader]), tuple(terms[i] for i in row), (*(amounts / scales[row]),)
        )
        for leader, (_, row, amounts) in best.items()
    ]
    return sorted(curves, key=lambda curve: -curve.probability)


@functools.lru_cache(maxsize=64)
def _sums(is_common: tuple[bool, ...]) -> list[NDArray[np.intp]]:
    """The sums of one, two and three terms, as rows of the terms' positions."""
    positions = range(len(is_common))
    common = [position for position in positions if is_common[position]]
    triples = [
        (leader, second, third)
        for second, third in itertools.combinations(common, 2)
        for leader in range(second)
    ]
    pairs = list(itertools.combinations(positions, 2))
    return [np.array(positions)[:, None], np.array(pairs), np.array(triples)]


def _covariances(sample: Sample) -> Iterator[tuple[_Noise, Vector]]:
    """Each account of the noise, with the Cholesky factor of its relative errors' covariance."""
    octaves = np.log2(sample.sizes / sample.sizes[0])
    progress = octaves / octaves[-1]
    shared = np.exp(-0.5 * ((octaves[:, None] - octaves) / 1.5) ** 2)
    correlation = 0.7 * shared + 0.3 * np.eye(len(octaves))
    for noise in _NOISES:
        unsettled = progress < noise.unsettled
        if (noise.rounded and not sample.step) or (unsettled.any() and (~unsettled).sum() < 4):
            continue
        drift = noise.drift * 2 ** (1 - progress)
        rounding = noise.rounded * 0.3 * sample.step / sample.magnitudes  # Uniform over a step.
        # An unsettled value may be off by as much as the first settled value is large.
        other_law = unsettled * np.maximum(1, sample.magnitudes[~unsettled][0] / sample.magnitudes)
        independent = sample.errors**2 + noise.jitter**2 + rounding**2 + (other_law / 2) ** 2
        yield noise, np.linalg.cholesky(np.outer(drift, drift) * correlation + np.diag(independent))


def _least_squares(products: Vector, sums: NDArray[np.intp]) -> tuple[Vector, Vector]:
    """The coefficients, and −2 log of the marginal likelihood, of each sum under each noise.

    ``products`` holds the inner products of the whitened terms and, last, the values. This is
    Gaussian elimination on the normal equations, done for all sums at once: NumPy's own solver
    takes ten times as long on so many tiny systems.
    """
    count = sums.shape[1]
    columns = [*sums.T, np.full(len(sums), -1)]
    rows = [[products[:, i, j] for j in columns] for i in columns]
    for i in range(count):
        rows[i][i] += _SHARE_SPREAD**-2
    for i in range(count):
        for j, k in itertools.combinations_with_replacement(range(i + 1, count + 1), 2):
            rows[j][k] -= rows[i][j] * rows[i][k] / rows[i][i]
    coefficients = np.zeros((*rows[0][0].shape, count))
    for i in reversed(range(count)):
        known = sum(rows[i][j] * coefficients[..., j] for j in range(i + 1, count))
        coefficients[..., i] = (rows[i][count] - known) / rows[i][i]
    misfit = rows[count][count]
    return coefficients, misfit + sum(np.log(rows[i][i] * _SHARE_SPREAD**2) for i in range(count))
