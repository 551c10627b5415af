"""Linial's colouring, the spanner, GHS and the anonymous election."""

import math
from functools import partial

import networkx as nx
import pytest

import congest
from algorithms import InputError, classic
from congest.testing import assert_local, check, checkers

EVERY_ID_SCHEME = ("ordered", "reversed", "shuffled", "polynomial")
quick = partial(
    check, graphs="any", ids=EVERY_ID_SCHEME, seeds=1, exhaustive=5, examples=10, max_nodes=33
)
ANONYMOUS = {"model": "port-numbering"}


def max_degree(graph):
    return max(degree for _, degree in graph.degree)


@pytest.mark.slow
def test_linial():
    def verify(graph, result):
        checkers.coloring(graph, result, colors=16 * max(1, max_degree(graph)) ** 2)

    quick(classic.linial, verify, params=lambda g: {"max_degree": max_degree(g)}, rounds=3)


@pytest.mark.parametrize(("bits", "rounds"), [(4, 0), (6, 1), (20, 2), (400, 3)])
def test_linial_takes_one_more_round_for_exponentially_longer_ids(bits, rounds):
    ring = nx.cycle_graph(9)
    ids = {v: 2**bits - 1 - v for v in ring}
    result = congest.run(classic.linial, ring, ids=ids, model="local", params={"max_degree": 2})
    checkers.coloring(ring, result, colors=49)
    assert rounds <= result.cost.rounds <= rounds + 1


def test_linial_refuses_a_degree_that_is_too_low():
    with pytest.raises(InputError, match="max_degree is 1"):
        congest.run(classic.linial, nx.path_graph(3), params={"max_degree": 1})


def stretch_is_within(k, graph, result):
    label = {id: v for v, id in result.ids.items()}
    arcs = {(u, label[id]) for u, ids in result.outputs.items() for id in ids}
    assert arcs == {(v, u) for u, v in arcs}
    kept = nx.subgraph_view(graph, filter_edge=lambda u, v: (u, v) in arcs)
    distance = dict(nx.all_pairs_dijkstra_path_length(kept))
    for u, v, weight in graph.edges(data="weight", default=1):
        assert distance[u][v] <= (2 * k - 1) * weight


@pytest.mark.slow
@pytest.mark.parametrize(("k", "weights"), [(1, None), (2, None), (2, range(9)), (3, range(9))])
def test_spanner(k, weights):
    verify = partial(stretch_is_within, k)
    quick(classic.spanner, verify, weights=weights, params={"k": k}, rounds=2 * k, max_nodes=17)


def test_a_spanner_of_a_clique_is_sparse():
    n, sizes = 100, []
    for seed in range(3):
        result = congest.run(classic.spanner, nx.complete_graph(n), seed=seed)
        sizes.append(sum(map(len, result.outputs.values())) / 2)
    assert sum(sizes) / 3 <= 2 * n**1.5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("weights", "bits"), [(None, 0), (range(-3, 9), 0), ([0, 1, 2**32, 2**70, 2**70 + 1], 71)]
)
def test_ghs(weights, bits):
    words = 2 + max(1, math.ceil(bits / 32))

    def levels(graph):
        return 1 + math.log2(len(graph))

    quick(
        classic.ghs,
        checkers.mst,
        weights=weights,
        params={"weight_bits": bits},
        rounds=lambda g: ((4 + words) * len(g) + 1) * levels(g),
        messages=lambda g: 4 * len(g.edges) + (5 + words) * len(g) * levels(g),
    )


def exactly_one_leader(graph, result):
    assert sorted(result.outputs.values()) == [False] * (len(graph) - 1) + [True]


@pytest.mark.slow
def test_anonymous_election():
    # On two or three nodes, equal tickets are common.
    check(classic.anonymous_election, exactly_one_leader, max_nodes=3, seeds=100, **ANONYMOUS)
    quick(classic.anonymous_election, exactly_one_leader, graphs="connected", **ANONYMOUS)


def test_the_anonymous_election_breaks_the_symmetry_of_a_ring():
    ring, ports = nx.cycle_graph(12), {v: [(v - 1) % 12, (v + 1) % 12] for v in range(12)}
    leaders = set()
    for seed in range(10):
        result = congest.run(classic.anonymous_election, ring, ports=ports, seed=seed, **ANONYMOUS)
        exactly_one_leader(ring, result)
        leaders |= {v for v in ring if result.outputs[v]}
    assert len(leaders) > 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("protocol", "options"),
    [
        (classic.linial, {"params": {"max_degree": 3}, "ids": "polynomial"}),
        (classic.spanner, {}),
        (classic.ghs, {}),
        (classic.anonymous_election, ANONYMOUS),
    ],
)
def test_they_are_local(protocol, options):
    assert_local(protocol, nx.petersen_graph(), **options)
