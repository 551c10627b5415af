"""The verdict, on invented costs whose truth is known. benchmarks/verdicts.py has the rates."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roundlab.bounds import Bound
from roundlab.sweeps.judging.growth import Growth
from roundlab.sweeps.judging.orders import Order, order_of
from roundlab.sweeps.judging.samples import Sample
from roundlab.sweeps.judging.slopes import exponent
from roundlab.sweeps.judging.verdict import judge

SIZES = [2**k for k in range(4, 13)]
LADDER = {"log n": "log n", "log² n": "log^2 n", "√n": "sqrt n", "n": "n", "n log n": "n log n"}


def growth(cost, noise=0, seed=0, sizes=SIZES, seeds=3, diameter="n - 1"):
    rng = np.random.default_rng(seed)

    def run(n):
        facts = {"n": n, "D": Bound(diameter).value({"n": n})}
        return facts | {"cost": Bound(cost).value(facts) * rng.lognormal(0, noise)}

    return Growth([[run(n) for _ in range(seeds)] for n in sizes], "cost", "n")


def verdict(measured, bound):
    return judge(measured, Bound(bound)).verdict


def verdicts(cost, bound, trials, **conditions):
    return Counter(verdict(growth(cost, seed=seed, **conditions), bound) for seed in range(trials))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cost", "bound", "expected"),
    [
        ("D + 1", "D + log(n)^2", "consistent"),
        ("D + 40", "sqrt n log n + D", "consistent"),
        ("n log n + 20n", "n", "exceeds"),
        ("log^2 n + 30 log n", "log n", "exceeds"),
        ("n log n - 3n", "n log n", "consistent"),
        ("n - n / log n", "n", "consistent"),
        ("floor(2 sqrt n) - 1", "sqrt n", "consistent"),
        ("1000 - 2000 / log n", "1", "consistent"),
        ("50 ceil(log n / 3)", "log n", "consistent"),
        ("min(n, 200)", "1", "consistent"),
        ("log^2.5 n", "log^2.5 n", "consistent"),
        ("log n", "log* n", "exceeds"),
        ("n + 500", "sqrt n", "exceeds"),
        ("sqrt n", "log^3 n", "exceeds"),
        ("log^3 n", "sqrt n", "consistent"),
        ("n^0.63", "n^0.63", "consistent"),
        ("n^0.63", "n^0.55", "exceeds"),
        ("1.01^n", "n^3", "exceeds"),
        ("1.01^n", "1.01^n", "consistent"),
        ("1.02^n", "1.01^n", "exceeds"),
        ("n", "Ω(n)", "consistent"),
        ("n log n", "Ω(n + D)", "consistent"),
        ("sqrt n + 100", "Ω(sqrt n + D)", "below"),
        ("n", "Ω(n log n)", "below"),
        ("3n - 2", "Θ(D)", "consistent"),
        ("n log n", "Θ(n)", "exceeds"),
        ("sqrt n", "Θ(n)", "below"),
    ],
)
def test_exact_costs(cost, bound, expected):
    assert verdict(growth(cost), bound) == expected


@pytest.mark.parametrize(
    ("cost", "bound", "wrong", "conditions"),
    [
        ("n log* n", "n", "consistent", {}),
        ("n * (3 + min(1, floor(n / 20)))", "n", "exceeds", {}),
        ("floor(sqrt n + 20 log^2 n)", "log^2 n", "consistent", {}),
        ("D + 40 log^2 n", "log^2 n", "consistent", {"diameter": "2 ceil(sqrt n) - 2"}),
        ("30 sqrt n / (sqrt n + 4)", "1", "exceeds", {}),
        ("n^1.5 / (sqrt n + 9)", "n", "exceeds", {}),
        ("n^(2/3) + 30 sqrt n", "sqrt n", "consistent", {"noise": 0.02}),
    ],
)
def test_faint_leaders_and_late_caps_get_no_wrong_verdict(cost, bound, wrong, conditions):
    assert verdict(growth(cost, **conditions), bound) != wrong


@pytest.mark.parametrize(("lower", "higher"), list(pairwise(LADDER.values())))
def test_each_usual_order_exceeds_the_one_below_in_spite_of_noise(lower, higher):
    measured = growth(f"7 * {higher}", noise=0.05)
    assert LADDER[measured.curves[0].leader.order.name("n")] == higher
    assert [verdict(measured, bound) for bound in (lower, higher)] == ["exceeds", "consistent"]


@pytest.mark.parametrize("cost", ["2^ceil(log n)", "n * (1 + floor(n / 10000))"])
def test_steps_and_sawteeth_are_not_growth(cost):
    assert verdict(growth(cost, sizes=[100, 300, 1000, 3000, 10000]), "n") != "exceeds"


@pytest.mark.parametrize(
    "rounds", [(0, 0, 0, 1, 1, 1), (0, 1, 1, 2, 2, 2), (9, 10, 10, 10, 10, 11)]
)
def test_the_few_steps_of_log_star_may_be_anywhere(rounds):
    inputs = [[{"n": n, "cost": cost}] for n, cost in zip(SIZES, rounds, strict=False)]
    assert verdict(Growth(inputs, "cost", "n"), "log* n") != "exceeds"


@pytest.mark.slow
def test_heavy_noise_over_few_sizes_never_hides_a_log_factor():
    found = verdicts("n log n", "n", 10, noise=0.6, sizes=SIZES[2:6])
    assert found["inconclusive"] >= 8
    assert not found["consistent"]


def test_aggregation_on_a_strip_is_within_its_claim_although_their_ratio_rises():
    """Rounds that `sweep aggregate --family grid:8x` gave: least, middle and most of 3 seeds."""
    rounds = {
        128: (164, 185, 188),
        256: (282, 351, 368),
        512: (431, 446, 545),
        1024: (736, 845, 862),
        2048: (1218, 2156, 2185),
        4096: (2900, 3350, 3879),
        8192: (5061, 6589, 8121),
        16384: (16004, 16677, 17857),
    }
    inputs = [[{"n": n, "D": n / 8 + 6, "cost": cost} for cost in rounds[n]] for n in rounds]
    assert verdict(Growth(inputs, "cost", "n"), "sqrt n log n + D") == "consistent"


def test_an_erratic_diameter_is_followed():
    rng = np.random.default_rng(0)
    diameters = [(n, int(n**0.5 * rng.lognormal(1, 0.7))) for n in SIZES]
    inputs = [[{"n": n, "D": d, "near": 2 * d + 1, "far": d * n}] for n, d in diameters]
    assert verdict(Growth(inputs, "near", "n"), "D") == "consistent"
    assert verdict(Growth(inputs, "far", "n"), "D") == "exceeds"


def test_doubt_comes_with_both_curves_and_the_size_that_would_decide():
    finding = judge(growth("sqrt n + 10 log n", noise=0.05, seed=1), Bound("log^2 n"))
    obeys, breaks = finding.rivals
    assert finding.verdict == "inconclusive"
    assert all(rival.formula in finding.reason for rival in finding.rivals)
    assert f"part at about n = {obeys.sizes[-1]:,.0f}" in finding.reason
    assert breaks.values[8] == pytest.approx(obeys.values[8], rel=0.1)
    assert breaks.values[-1] > 1.25 * obeys.values[-1]


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("1e9 log^5 n + sqrt n", Order(power=0.5)),
        ("(n^(1/3))^3 - 4 log n", Order(power=1)),
        ("min(n^2, 5 n log n) / log log n", Order(power=1, log=1, loglog=-1)),
        ("max(1, ceil(1 / n)) * log* n + 0 * n", Order(logstar=1)),
    ],
)
def test_the_order_of_an_expression(text, order):
    def constant(part):
        return None if part.names else part.value({})

    assert order_of(Bound(text).expression, constant, lambda name: Order(power=1)) == order


# The three rules, on costs that are sums of any two terms and are measured with any noise.

TERMS = ["1", "log log n", "log n", "log^2 n", "n^0.4", "sqrt n", "D", "sqrt n log n", "n", "n^1.5"]
terms = st.sampled_from(TERMS)
constants = st.sampled_from([0.001, 0.3, 1, 7, 50, 1e6])
conditions = st.fixed_dictionaries(
    {
        "cost": st.builds("{} + {} * {}".format, terms, st.sampled_from([0, 1, 10, 50]), terms),
        "noise": st.sampled_from([0, 0.02, 0.2]),
        "seed": st.integers(0, 99),
        "sizes": st.sampled_from([SIZES, SIZES[2:7]]),
        "diameter": st.sampled_from(["n - 1", "2 ceil(sqrt n) - 2", "ceil(0.9 log n)"]),
    }
)
a_few = settings(derandomize=True, deadline=None, max_examples=15, database=None)


@pytest.mark.slow
@a_few
@given(conditions, terms, terms, constants)
def test_a_larger_bound_is_not_exceeded_where_a_smaller_is_consistent(given, bound, more, constant):
    measured = growth(**given)
    for larger in (
        f"{bound} + {constant} * {more}",
        f"{bound} * {more}",
        f"{bound} * (1 + 99 / n)",
    ):
        odds = [measured.by_order(Bound(text).expression).higher for text in (bound, larger)]
        assert odds[1] <= odds[0] + 1e-12
    larger = verdict(measured, f"({bound} + {constant} * {more}) * {more}")
    assert (verdict(measured, bound), larger) != ("consistent", "exceeds")


@pytest.mark.slow
@a_few
@given(conditions, terms, terms, constants, constants)
def test_constant_factors_never_reverse_a_verdict(given, first, second, of_cost, of_term):
    before = verdict(growth(**given), f"{first} + {second}")
    scaled = growth(**given | {"cost": f"{of_cost} * ({given['cost']})"})
    after = verdict(scaled, f"{of_term} * {first} + {second}")
    assert {before, after} != {"consistent", "exceeds"}


@pytest.mark.slow
@a_few
@given(conditions, st.sampled_from([term for term in TERMS if term != "D"]), constants)
def test_a_cost_whose_best_fit_is_clearly_higher_is_never_consistent(given, bound, constant):
    measured = growth(**given)
    order = order_of(Bound(bound).expression, lambda part: part.value({}), lambda n: Order(power=1))
    best = measured.curves[0]
    if best.probability > 0.75 and best.leader.order > order.times(best.leader.slack):
        assert verdict(measured, f"{constant} * {bound}") != "consistent"


@pytest.mark.parametrize("seeds", [1, 5])
def test_the_interval_covers_the_exponent(seeds):
    rng = np.random.default_rng(2)
    runs = np.sqrt(SIZES)[:, None] * rng.lognormal(0, 0.1, (200, len(SIZES), seeds))
    slopes = [exponent(Sample.of(SIZES, trial)) for trial in runs]
    assert sum(slope.low <= 0.5 <= slope.high for slope in slopes) >= 182
    assert np.median([slope.high - slope.low for slope in slopes]) < 0.1


def test_a_lower_order_term_does_not_lead_the_fits_astray():
    measured = growth("n + 100", sizes=[4 * n for n in SIZES])
    assert exponent(measured.cost).smallest == 1024
    assert exponent(measured.cost).value == pytest.approx(1, abs=0.04)
    assert measured.curves[0].formula("n") == "n + 100"
