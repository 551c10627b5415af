import random

import networkx as nx
import pytest

from congest.testing import Counterexample, check
from congest.testing.cases import Case
from congest.testing.failures import Finding
from congest.testing.sampling import Sampler
from congest.testing.trial import Defect

ONE_NODE = [nx.empty_graph(1)]


def unlucky(node, p):
    return node.id != 0 or node.rng.random() >= p


def all_lucky(graph, result):
    return all(result.outputs.values())


@pytest.mark.slow
def test_a_true_claim_passes_with_the_rate_and_its_exact_interval():
    from scipy.stats import binomtest

    covered = check(unlucky, all_lucky, graphs=ONE_NODE, params={"p": 0.2}, fails_at_most=0.2)
    rate = covered.rate
    exact = binomtest(rate.failures, rate.runs).proportion_ci(rate.confidence)
    assert (rate.low, rate.high) == pytest.approx(exact)
    assert rate.low < 0.2 < rate.high
    assert f"{rate.failures} of 500 runs failed" in covered.summary


def test_one_hard_graph_does_not_hide_among_easy_ones():
    params = lambda graph: {"p": 0.8 if graph.size() == 6 else 0}  # noqa: E731
    with pytest.raises(Counterexample, match=r"false alarm is at most 0\.001") as caught:
        check(unlucky, all_lucky, params=params, fails_at_most=0.3, max_nodes=4)
    assert caught.value.graph.size() == 6
    with pytest.raises(AssertionError):
        exec(caught.value.line, dict(globals()))


def test_the_claim_may_depend_on_the_graph():
    keywords = {"graphs": "complete", "max_nodes": 3, "params": lambda g: {"p": 1 / len(g)}}
    check(unlucky, all_lucky, fails_at_most=lambda graph: 1 / len(graph), **keywords)
    with pytest.raises(Counterexample):
        check(unlucky, all_lucky, fails_at_most=lambda graph: 1 / len(graph) ** 2, **keywords)


def test_bad_luck_does_not_excuse_a_violation():
    def protocol(node):
        node.broadcast(0 if unlucky(node, 0.2) else 2**99)

    with pytest.raises(Counterexample, match="bandwidth"):
        check(protocol, graphs=[nx.path_graph(2)], fails_at_most=0.5, seeds=100)


def rejections(true_rate, claim, false_alarm, instances, trials=100):
    case = Case(ONE_NODE[0], 0)
    found = Finding(case, {}, Defect("verify", AssertionError(), ""))
    coins = random.Random(1)
    attempt = lambda case: found if coins.random() < true_rate else None  # noqa: E731
    samplers = (Sampler(attempt, claim, false_alarm, 1, random.Random(0)) for _ in range(trials))
    return sum(sampler.among([case] * instances) is not None for sampler in samplers)


@pytest.mark.slow
def test_the_stated_error_rates_hold():
    assert rejections(0.3, claim=0.3, false_alarm=0.1, instances=10) <= 10
    assert rejections(0.6, claim=0.3, false_alarm=0.001, instances=1) >= 99


@pytest.mark.parametrize(
    "keywords",
    [
        {"fails_at_most": 5},
        {"fails_at_most": -0.1},
        {"seeds": [1]},
        {"crashes": 1},
        {"false_alarm": 0},
    ],
)
def test_a_claim_that_cannot_be_tested_is_refused(keywords):
    with pytest.raises(ValueError):
        check(lambda node: None, **{"fails_at_most": 0.1} | keywords)


def test_a_claim_that_allows_every_failure_is_no_pass():
    with pytest.raises(ValueError, match="no protocol could fail"):
        check(lambda node: 0, lambda graph, result: False, fails_at_most=lambda g: 10 / len(g))
