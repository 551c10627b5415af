import json

import pytest

from algorithms import InputError
from roundlab.bounds import Bound
from roundlab.sweeps import SweepResult
from roundlab.sweeps.judging.series import Question
from tests.roundlab.sweeps.helpers import invented

SIZES = (64, 128, 256, 512, 1024)


def judged(rows, bound="n", metric=None, against=None, **more):
    question = Question(metric, bound and Bound(bound), against)
    result = SweepResult(*invented(*rows, **more), question)
    json.dumps(result.as_dict(), allow_nan=False)
    assert result.verdict in str(result)
    return result


def costing(cost, sizes=SIZES, **fields):
    return [{"n": n, "cost": {"rounds": cost(n)}, **fields} for n in sizes]


LINEAR, SQUARE = costing(lambda n: 3 * n), costing(lambda n: n * n)


def test_the_constant_and_the_claimed_bound():
    (series,) = judged(LINEAR, None, bounds={"rounds": "2 * n"}).series
    assert (series.verdict, series.bound, series.constant) == ("consistent", "2 * n", 1.5)


@pytest.mark.parametrize(
    ("rows", "bound", "cause"),
    [
        (SQUARE[:1], "n", "at least 4 different sizes, and has 1"),
        (SQUARE[:3] * 3, "n", "at least 4 different sizes, and has 3"),
        (costing(lambda n: n * n, range(100, 110)), "n", "at least 4 times the smallest"),
        (LINEAR, None, "give one with --bound"),
        (LINEAR, "0", "zero, negative or undefined"),
        (LINEAR, "log(600 - n)", "undefined on f:1024"),
        (LINEAR, "2^n", "undefined on f:1024"),
        (costing(lambda n: -n), "n", "negative"),
        (costing(lambda n: n * (1 + (n > 999))), "n", "part at about n = 2,048"),
        (costing(lambda n: n, status="timeout"), "n", "no run succeeded"),
    ],
)
def test_inconclusive_says_why(rows, bound, cause):
    (series,) = judged(rows, bound).series
    assert series.verdict == "inconclusive"
    assert cause in series.reason


def test_a_bound_that_is_constant_over_the_family():
    assert judged(costing(lambda n: 3, D=2, D_upper=2), "D").verdict == "consistent"
    result = judged(costing(lambda n: n, D=2, D_upper=2), "D")
    assert result.verdict == "exceeds"
    assert "the same value on all these inputs" in str(result)


def test_a_small_size_at_which_the_bound_is_zero_is_left_out_with_a_note():
    result = judged(costing(lambda n: n.bit_length(), (1, *SIZES)), "log n")
    assert result.verdict == "consistent"
    assert "f:1" in result.series[0].notes[0]


def test_costs_of_zero():
    assert judged(costing(lambda n: 0), "1").verdict == "consistent"
    assert judged(costing(lambda n: n // 100), "1").verdict == "exceeds"


@pytest.mark.slow
@pytest.mark.parametrize("status", ["check-failed", "timeout", "error", "crashed", "refused"])
def test_a_failed_run_forbids_consistent_but_not_exceeds(status):
    failed = {"n": 2048, "status": status, "error": "why", "cost": {"rounds": 1}}
    result = judged([*LINEAR, failed])
    assert (result.verdict, len(result.failed)) == ("inconclusive", 1)
    assert [point.x for point in result.series[0].points] == list(SIZES)
    assert judged([*SQUARE, failed]).verdict == "exceeds"


def test_a_wrong_answer_is_shown_before_other_failures():
    timeouts = costing(lambda n: n, range(1, 20), status="timeout", error="slow")
    wrong = costing(lambda n: n, [50], status="check-failed", error="node 3 is off")
    text = str(judged(timeouts + wrong))
    assert "1 with a WRONG ANSWER" in text
    assert "node 3 is off" in text


def test_an_unfinished_sweep_is_not_consistent():
    result = judged(LINEAR, missing=2)
    assert result.verdict == "inconclusive"
    assert "5 of 7 runs" in str(result)


def test_algorithms_and_settings_are_judged_apart():
    result = judged(
        costing(lambda n: n, options={"method": "good", "same": 1})
        + costing(lambda n: n * n, options={"method": "bad", "same": 1})
        + costing(lambda n: n, algorithm="b", params={"k": 1})
        + costing(lambda n: 9 * n, algorithm="b", params={"k": "1"})
    )
    assert {series.label: series.verdict for series in result.series} == {
        "a method=good on f": "consistent",
        "a method=bad on f": "exceeds",
        "b k=1 on f": "consistent",
        'b k="1" on f': "consistent",
    }
    assert result.verdict == "exceeds"


@pytest.mark.slow
@pytest.mark.parametrize("group", ["params", "options", "family_parameters"])
def test_at_one_size_the_number_that_varies_is_the_axis(group):
    rows = [{"n": 50, group: {"k": k}, "cost": {"rounds": 50 * k * k}} for k in (1, 2, 4, 8, 16)]
    (series,) = judged(rows, "n k^2").series
    assert (series.against, series.verdict, series.classes[0].name) == ("k", "consistent", "k²")
    assert judged(rows, "n k").verdict == "exceeds"


def test_a_cost_keeps_its_name_and_an_option_of_that_name_gets_a_prefix():
    rows = costing(lambda n: n, options={"rounds": 7}, params={"n": 1, "status": "x"})
    result = judged(rows, "n * option_rounds")
    wanted = {"rounds": 64, "option_rounds": 7, "n": 64, "param_n": 1, "param_status": "x"}
    assert wanted.items() <= result[0].items()
    assert result.series[0].constant == pytest.approx(1 / 7)


def test_a_diameter_that_is_only_bounded_is_labelled_and_tried_at_both_ends():
    def rows(upper):
        return [{"n": n, "D": 8, "D_upper": upper(n), "cost": {"rounds": n}} for n in SIZES]

    result = judged(rows(lambda n: 9), "D")
    assert (result.verdict, result[0]["D_exact"]) == ("exceeds", False)
    assert "D is a lower bound" in str(result)
    assert judged(rows(lambda n: n), "D").verdict == "inconclusive"


@pytest.mark.parametrize("question", [{"bound": "d"}, {"metric": "d"}, {"against": "d"}])
def test_an_unknown_name_lists_the_known_ones(question):
    with pytest.raises(InputError, match=r"no number called d; they have .*rounds"):
        judged(LINEAR, **question)


def test_the_worst_run_may_exceed_what_the_median_obeys():
    rows = [*LINEAR, *LINEAR, *costing(lambda n: n * n // 8)]
    result = judged(rows)
    median, worst = (result.judged(bound="n", statistic=name) for name in ("median", "max"))
    assert [point.value for point in worst.series[0].points] == [n * n // 8 for n in SIZES]
    assert (median.series[0].constant, median.verdict) == (3, "consistent")
    assert worst.verdict == "exceeds"
    assert "rounds of the worst run against n" in str(worst)


def test_a_lower_bound_is_not_refuted_by_runs_that_are_missing_or_unearned():
    assert judged(LINEAR, "Ω(n^2)").verdict == "below"
    assert judged(costing(lambda n: 0), "Ω(1)").verdict == "below"
    assert judged([*LINEAR, {"n": 2048, "status": "timeout"}], "Ω(n^2)").verdict == "inconclusive"
    assert judged(costing(lambda n: n, caveats=["why"]), "Ω(n^2)").verdict == "inconclusive"


def test_one_caveat_forbids_consistent_but_not_exceeds():
    leak = {"n": 64, "cost": {"rounds": 192}, "caveats": ["it reads a global"]}
    (series,) = judged([*LINEAR, leak]).series
    assert (series.verdict, series.reason[-17:]) == ("inconclusive", "it reads a global")
    assert judged([*LINEAR, leak], "1").verdict == "exceeds"


def test_a_claim_in_a_number_that_the_runs_lack_is_no_claim():
    (series,) = judged(LINEAR, None, bounds={"rounds": "K * n"}).series
    assert (series.bound, series.verdict) == (None, "inconclusive")
    assert "needs K" in series.reason


def test_sizes_below_one():
    rows = [{"n": 9, "params": {"p": 2.0**-k}, "cost": {"rounds": 5 * 2**k}} for k in range(1, 7)]
    assert judged(rows, "1 / p").verdict == "consistent"
    assert judged(rows, "Θ(1 / p^2)").verdict == "exceeds"
