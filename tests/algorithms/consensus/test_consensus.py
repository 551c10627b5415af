import itertools
import random

import networkx as nx
import pytest

import congest
from algorithms.consensus import eig, flood_set, phase_king
from congest.testing import Counterexample, assert_local, check, checkers, explore

BITS = (0, 1)


def with_one_liar(protocol, n, forgeries, **options):
    keywords = {"byzantine": 1, "forgeries": forgeries, "input_values": BITS, "params": {"f": 1}}
    covered = explore(protocol, nx.complete_graph(n), checkers.consensus, **keywords, **options)
    assert not covered.remark


@pytest.mark.slow
def test_flood_set_survives_f_crashes_and_no_more():
    keywords = {"graphs": "complete", "input_values": BITS}
    most = lambda graph: len(graph) - 1  # noqa: E731
    check(flood_set, checkers.consensus, crashes=most, params=lambda g: {"f": most(g)}, **keywords)
    with pytest.raises(Counterexample, match="no agreement"):
        check(flood_set, checkers.consensus, crashes=2, params={"f": 1}, min_nodes=2, **keywords)


@pytest.mark.slow
def test_phase_king_fails_among_four_nodes_and_holds_among_five():
    with pytest.raises(Counterexample, match="verify failed"):
        with_one_liar(phase_king, 4, BITS)
    with_one_liar(phase_king, 5, BITS)


@pytest.mark.slow
def test_eig_fails_among_three_nodes_and_holds_among_four():
    # Any other message counts as silence does, so these are all the lies there are.
    with pytest.raises(Counterexample, match="verify failed"):
        with_one_liar(eig, 3, [(1,), *itertools.product(BITS, repeat=2)])
    with_one_liar(eig, 4, [(1,), *itertools.product(BITS, repeat=3)])


def test_eig_spreads_a_level_over_rounds_where_it_does_not_fit():
    graph = nx.complete_graph(4)
    options = {"inputs": {0: 1, 1: 0, 2: 1, 3: 1}, "params": {"f": 1}}
    result = congest.run(eig, graph, bandwidth=2, **options)
    assert (result.cost.rounds, set(result.outputs.values())) == (1 + 2, {1})


def babble(node):
    junk = [0, 1, 1, 7, None, "x", (1,), (0,), (1,) * 6, (1,) * 30, (0, 1) * 15, ((), 1)]
    while True:
        for other in node.peers:
            node.send(other, node.rng.choice(junk))
        yield


@pytest.mark.parametrize(("protocol", "n", "rounds"), [(phase_king, 9, 6), (eig, 7, 3)])
def test_two_liars_who_send_anything_are_survived(protocol, n, rounds):
    graph = nx.complete_graph(n)
    for seed in range(30):
        rng = random.Random(seed)
        inputs = {v: int(rng.random() < seed % 3 / 2) for v in graph}
        liars = {v: rng.choice([babble, "two-faced"]) for v in rng.sample(range(n), 2)}
        options = {"inputs": inputs, "faults": congest.Faults(byzantine=liars), "ids": "polynomial"}
        result = congest.run(protocol, graph, params={"f": 2}, seed=seed, **options)
        checkers.consensus(graph, result)
        assert result.cost.rounds == rounds


@pytest.mark.slow
@pytest.mark.parametrize("protocol", [flood_set, phase_king, eig])
def test_each_is_local_and_runs_in_the_clique_model(protocol):
    graph = nx.empty_graph(5)
    options = {"inputs": {v: v % 2 for v in graph}, "params": {"f": 1}}
    checkers.consensus(graph, congest.run(protocol, graph, model="clique", **options))
    with pytest.raises(ValueError, match="complete graph"):
        congest.run(protocol, graph, **options)
    assert_local(protocol, nx.complete_graph(5), **options)
