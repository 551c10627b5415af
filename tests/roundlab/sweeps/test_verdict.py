"""The statistics, on invented costs whose truth is known."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from roundlab.bounds import Bound
from roundlab.sweeps.judging.fitting import Means, exponent, growth_classes
from roundlab.sweeps.judging.verdict import judge

SIZES = [2.0**k for k in range(6, 15)]
LADDER = {"log n": "log n", "log² n": "log^2 n", "√n": "sqrt n", "n": "n", "n log n": "n log n"}


def costs(cost, rng=None, noise=0.1, sizes=SIZES, seeds=5):
    exact = np.array([[Bound(cost).value({"n": n})] * seeds for n in sizes])
    return exact if rng is None else exact * rng.lognormal(0, noise, exact.shape)


def verdict(measured, bound, sizes=SIZES):
    parts = np.array([Bound(bound).parts({"n": n}) for n in sizes]).T
    return judge(Means.of(sizes, measured / parts[0][:, None]), list(parts)).verdict


def verdicts(cost, bound, trials, **conditions):
    rng, sizes = np.random.default_rng(0), conditions.get("sizes", SIZES)
    return Counter(verdict(costs(cost, rng, **conditions), bound, sizes) for _ in range(trials))


@pytest.mark.parametrize(("name", "cost"), LADDER.items())
def test_the_best_class_is_the_true_one(name, cost):
    rng = np.random.default_rng(1)
    best = [growth_classes(Means.of(SIZES, costs(f"7 * {cost}", rng)))[0].name for _ in range(40)]
    assert best.count(name) >= 38


@pytest.mark.parametrize(("lower", "higher"), list(pairwise(LADDER.values())))
def test_each_class_exceeds_the_one_below_and_not_the_one_above(lower, higher):
    found = verdicts(higher, lower, 60)
    assert found["exceeds"] >= 51
    assert found["consistent"] <= 3
    assert verdicts(lower, higher, 20) == {"consistent": 20}


@pytest.mark.parametrize("cost", LADDER.values())
def test_a_tight_bound_is_consistent(cost):
    found = verdicts(f"3 * {cost}", cost, 60)
    assert found["consistent"] >= 57
    assert found["exceeds"] < 3


LOWER_ORDER = [
    ("log n - 4", "log n"),
    ("log^2 n - 4 log n", "log^2 n"),
    ("sqrt n - log n", "sqrt n"),
    ("sqrt n + 40", "sqrt n"),
    ("n - 5 sqrt n", "n"),
    ("n log n - 3n", "n log n"),
]


@pytest.mark.parametrize(("noise", "seeds"), [(0.1, 5), (0.5, 5), (0.1, 1)])
def test_a_true_bound_with_lower_order_terms_is_rarely_exceeded(noise, seeds):
    found = sum((verdicts(*pair, 40, noise=noise, seeds=seeds) for pair in LOWER_ORDER), Counter())
    assert found["exceeds"] < 0.05 * found.total()


@pytest.mark.parametrize("sizes", [SIZES, SIZES[:5]])
@pytest.mark.parametrize(
    ("cost", "bound", "expected"),
    [
        *((cost, bound, "consistent") for cost, bound in LOWER_ORDER),
        ("5", "1", "consistent"),
        ("n", "n^2", "consistent"),
        ("log n", "1", "exceeds"),
        ("n log n", "n", "exceeds"),
        ("log^2 n", "log n", "exceeds"),
        ("n", "log n", "exceeds"),
        ("1.01^n", "n", "exceeds"),
    ],
)
def test_exact_costs(cost, bound, expected, sizes):
    assert verdict(costs(cost, sizes=sizes), bound, sizes) == expected


def test_growth_behind_a_large_constant_shows():
    assert verdict(costs("n + 500"), "sqrt n") == "exceeds"


@pytest.mark.parametrize("cost", ["2^ceil(log n)", "n * (1 + floor(n / 10000))", "n - n / log n"])
def test_steps_and_sawteeth_are_not_growth(cost):
    sizes = [100, 300, 1000, 3000, 10000]
    assert verdict(costs(cost, sizes=sizes), "n", sizes) != "exceeds"


def test_heavy_noise_over_few_sizes_is_inconclusive():
    assert verdicts("n log n", "n", 40, noise=0.6, sizes=SIZES[:4], seeds=3)["inconclusive"] >= 32


@pytest.mark.parametrize("seeds", [1, 5])
def test_the_interval_covers_the_exponent(seeds):
    rng = np.random.default_rng(2)
    slopes = [exponent(Means.of(SIZES, costs("sqrt n", rng, seeds=seeds))) for _ in range(300)]
    assert sum(slope.low <= 0.5 <= slope.high for slope in slopes) >= 275
    assert np.median([slope.high - slope.low for slope in slopes]) < 0.1


def test_a_lower_order_term_does_not_lead_the_fits_astray():
    means = Means.of(SIZES, costs("n + 100"))
    assert exponent(means).smallest == 1024
    assert exponent(means).value == pytest.approx(1, abs=0.04)
    assert growth_classes(means)[0].name == "n"
