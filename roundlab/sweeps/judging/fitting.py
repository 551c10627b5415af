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

from roundlab.sweeps.judging.orders import CONSTANT, LOGARITHMIC, Order, Vector
from roundlab.sweeps.judging.samples import Sample

Sums = NDArray[np.intp]
"""Sums of terms, each a row of the terms' positions, with the leader first."""

_USUAL_ORDERS: dict[int, list[tuple[float, ...]]] = {
    0: [(0, 0), (0, 1), (0, 2), (1 / 2, 0), (1, 0), (1, 1), (2, 0)],
    2: [(0, 3), (1 / 2, 1), (1, 2), (3 / 2, 0), (2, 1), (3, 0)],
    4: [(1 / 4, 0), (1 / 3, 0), (1 / 2, 2), (2 / 3, 0), (3 / 4, 0), (1, -1), (3 / 2, 1), (4, 0)],
    5: [(-1, 0), (-1 / 2, 0), (0, -1), (0, 0, 1), (1, 0, 1)],
    7: [(0, 1 / 2), (0, 1, -1), (0, 1, 1), (0, 3 / 2), (0, 4), (1 / 3, 1), (1 / 2, -1), (1 / 2, 3)],
    8: [(2 / 3, 1), (1, 3), (5 / 4, 0), (4 / 3, 0), (5 / 3, 0), (2, -1), (2, 2), (2.5, 0), (3, 1)],
}
"""By price, the exponents of n, log n and log log n. Rare orders need more evidence."""
_LOG_STAR_POWERS, _LOG_STAR_PRICE = (0, 1 / 2, 1), 8
"""The powers of n that are also tried with a factor of log* n."""
_FITTED_PRICE = 12
"""The price of a power or an exponential whose exponent is taken from the measurements."""
_COMMON = 2
"""A third term must have at most this price, which keeps the curves to a few thousand."""
_NEGATIVE_PRICE = 2
"""The price of a term that is subtracted."""
_USUAL_RATIO, _RATIO_PRICE = 30, 2
"""Each factor e by which a term's coefficient passes this multiple of the leader's has a price."""
_SHARE_SPREAD = 3
"""The prior's standard deviation of a term's share of the value, where its share is largest."""
_LEAST_LEAD = 0.1
"""A leading term that gives less than this share of the last value is fitting the noise."""
_CLEAR_LEAD = 10
"""In an exact fit a smaller share will do, if it is this many times the last value's error."""
_MOST_REMOVED = 0.5
"""The share of the last value's positive terms that negative terms may take away."""
_UNSETTLED_PRICE = 1
"""The price of each value that is left unexplained."""
_EXACT = 1e-5
"""The relative error of a fit that counts as exact."""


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
    *(_Noise(0, drift) for drift in (_EXACT, 0.003, 0.01, 0.03, 0.1)),
    _Noise(4, 0.3),
    *(_Noise(0, _EXACT, jitter=jitter) for jitter in (0.02, 0.05, 0.12, 0.3)),
    *(_Noise(0, drift, rounded=True) for drift in (_EXACT, 0.01)),
    *(_Noise(5, drift, unsettled=share) for drift in (0.01, 0.04) for share in (0.25, 0.4, 0.6)),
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
            factor = f"{amount:,.0f}" if 100 <= amount < 1e9 else f"{amount:g}"
            shape = term.order.name(variable)
            if shape == "1" or shape.startswith("1 /"):
                shape = factor + shape[1:]
            elif factor != "1":
                shape = f"{factor}{' · ' if shape[0].isdigit() else ' '}{shape}"
            text += f" {'−' if coefficient < 0 else '+'} {shape}"
        return text.removeprefix(" + ")


@np.errstate(all="ignore")
def usual_terms(sample: Sample) -> list[Term]:
    """The orders that costs tend to have, and those with an exponent fitted to the sample."""
    terms = []
    for price, exponents in _USUAL_ORDERS.items():
        orders = [Order(0, *each) for each in exponents]
        terms += [Term(order, order.at(sample.sizes), price) for order in orders]
    if np.ptp(Order(logstar=1).at(sample.sizes)):  # Over most sizes it is just a constant.
        orders = [Order(power=power, logstar=1) for power in _LOG_STAR_POWERS]
        terms += [Term(order, order.at(sample.sizes), _LOG_STAR_PRICE) for order in orders]
    for order, slack in _fitted_orders(sample):
        values = order.at(sample.sizes)
        is_new = not any(np.allclose(order, term.order, atol=0.002) for term in terms)
        if (is_new or order.rate) and 1e-150 < values.min() <= values.max() < 1e150:
            terms.append(Term(order, values, _FITTED_PRICE, slack))
    return terms


def _fitted_orders(sample: Sample) -> Iterator[tuple[Order, Order]]:
    """The powers of n and of log n, and the exponential, that suit the larger half of the sizes."""
    distinct = np.unique(sample.sizes)
    half = sample.sizes >= distinct[(len(distinct) - 1) // 2]
    sizes, logs = sample.sizes[half], np.log(sample.magnitudes[half])

    def slope(x: Vector) -> float:
        return float((x - x.mean()) @ logs / np.sum((x - x.mean()) ** 2))

    yield Order(power=round(slope(np.log(sizes)), 3)), Order(power=0.02)
    if 0 < (log := slope(np.log(LOGARITHMIC.at(sizes)))) < 4:
        yield Order(log=round(log, 2)), Order(log=0.1)
    # Over a short stretch anything looks exponential, so it must have grown a great deal.
    if (rate := slope(sizes)) * (sample.sizes[-1] - sample.sizes[0]) > 4:
        yield Order(rate), Order(rate / 50)


@np.errstate(all="ignore")
def fit(sample: Sample, terms: Sequence[Term]) -> list[Curve]:
    """For each term that can lead a curve, the best such curve. The most probable come first."""
    terms = sorted(terms, key=lambda term: term.order, reverse=True)
    problem = _Problem(sample, terms)
    log_weights = np.full(len(terms), -np.inf)
    best: dict[int, tuple[float, Sums, Vector]] = {}
    # Two sizes are kept in hand, since a curve through every point shows nothing.
    most_terms = len(np.unique(sample.sizes)) - 2
    for sums in _sums(tuple(term.price <= _COMMON for term in terms))[:most_terms]:
        coefficients, scores = problem.solve(sums)
        leaders, least = sums[:, 0], scores.min(axis=0)
        np.logaddexp.at(log_weights, leaders, np.logaddexp.reduce(-scores / 2, axis=0))
        for leader in np.unique(leaders):
            row = np.where(leaders == leader, least, np.inf).argmin()
            if leaders[row] == leader and least[row] < best.get(leader, (np.inf,))[0]:
                best[leader] = least[row], sums[row], coefficients[scores[:, row].argmin(), row]
    probabilities = np.exp(log_weights - np.logaddexp.reduce(log_weights))
    curves = [
        Curve(float(probabilities[leader]), tuple(terms[i] for i in row), tuple(amounts.tolist()))
        for leader, (_, row, amounts) in best.items()
    ]
    return sorted(curves, key=lambda curve: -curve.probability)


class _Problem:
    """Fitting sums of some terms to a sample. Arrays are indexed by noise, sum and term."""

    def __init__(self, sample: Sample, terms: Sequence[Term]) -> None:
        self._prices = np.array([term.price for term in terms])
        self._last_values = np.array([term.values[-1] for term in terms])
        shares = np.array([term.values for term in terms]) / sample.magnitudes
        scales, products, noise_scores, least_leads = [], [], [], []
        for noise, settled, root in _covariances(sample):
            # Each term is scaled so that its largest share of a value is 1, as the prior assumes.
            scales.append(shares[:, settled].max(axis=1))
            table = np.vstack([shares / scales[-1][:, None], sample.values / sample.magnitudes])
            whitened = np.linalg.solve(root, table.T[settled])
            products.append(whitened.T @ whitened)
            price = noise.price + _UNSETTLED_PRICE * (~settled).sum()
            noise_scores.append(price + 2 * np.log(root.diagonal()).sum())
            # Where the fit is exact but for rounding, even a faint leading term is no accident.
            is_exact = noise._replace(rounded=False) == _Noise(0, _EXACT)
            faint = max(100 * _EXACT, _CLEAR_LEAD * np.linalg.norm(root[-1]))
            least_leads.append(min(faint, _LEAST_LEAD) if is_exact else _LEAST_LEAD)
        self._scales, self._products = np.array(scales), np.array(products)
        self._noise_scores = np.array(noise_scores)[:, None]
        self._least_leads = np.array(least_leads)[:, None]

    def solve(self, sums: Sums) -> tuple[Vector, Vector]:
        """The coefficients, and −2 log of the weight, of each sum under each noise."""
        shares, scores = _least_squares(self._products, sums)
        coefficients = shares / self._scales[:, sums]
        scores += self._noise_scores + self._prices[sums].sum(axis=1)
        scores += _NEGATIVE_PRICE * (coefficients < 0).sum(axis=2)
        ratios = np.abs(coefficients).max(axis=2) / coefficients[..., 0]
        scores += _RATIO_PRICE * np.maximum(np.log(ratios / _USUAL_RATIO), 0)
        at_end = coefficients * self._last_values[sums]
        added, removed = np.maximum(at_end, 0).sum(axis=2), np.maximum(-at_end, 0).sum(axis=2)
        is_sound = (at_end[..., 0] > self._least_leads * added) & (removed <= _MOST_REMOVED * added)
        return coefficients, np.where(is_sound & np.isfinite(scores), scores, np.inf)


@functools.lru_cache(maxsize=64)
def _sums(is_common: tuple[bool, ...]) -> list[Sums]:
    """The sums of one, two and three terms."""
    positions = range(len(is_common))
    common = [position for position in positions if is_common[position]]
    triples = [
        (leader, second, third)
        for second, third in itertools.combinations(common, 2)
        for leader in range(second)
    ]
    pairs = list(itertools.combinations(positions, 2))
    return [np.array(positions)[:, None], np.array(pairs), np.array(triples)]


def _covariances(sample: Sample) -> Iterator[tuple[_Noise, NDArray[np.bool_], Vector]]:
    """Each noise, its settled sizes, and the Cholesky factor of their errors' covariance."""
    octaves = np.log2(sample.sizes / sample.sizes[0])
    progress = octaves / octaves[-1]
    # Most of a drift is shared by sizes within an octave or two.
    shared = np.exp(-0.5 * ((octaves[:, None] - octaves) / 1.5) ** 2)
    correlation = 0.7 * shared + 0.3 * np.eye(len(octaves))
    for noise in _NOISES:
        settled = progress >= noise.unsettled
        if (noise.rounded and not sample.step) or (noise.unsettled and settled.sum() < 4):
            continue
        drift = noise.drift * 2 ** (1 - progress)
        rounding = noise.rounded * 0.3 * sample.step / sample.magnitudes  # Uniform over a step.
        independent = sample.errors**2 + noise.jitter**2 + rounding**2
        covariance = np.outer(drift, drift) * correlation + np.diag(independent)
        yield noise, settled, np.linalg.cholesky(covariance[np.ix_(settled, settled)])


def _least_squares(products: Vector, sums: Sums) -> tuple[Vector, Vector]:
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
