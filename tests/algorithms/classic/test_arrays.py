"""Each protocol on arrays makes the very run that it makes on actors."""

import math
import random
from dataclasses import replace

import networkx as nx
import pytest

import congest
from algorithms import InputError, classic
from algorithms.classic import arrays as on_arrays
from congest import arrays
from tests.congest.arrays.oracle import assert_same_run, rounds_played, sample_graphs

SCHEMES = ("ordered", "shuffled", "polynomial")


def cases(count):
    for seed, graph in enumerate(sample_graphs(count)):
        yield graph, {"seed": seed, "ids": SCHEMES[seed % 3]}


def with_source(graph, options):
    return {**options, "inputs": {random.Random(options["seed"]).choice(list(graph)): True}}


def weigh(graph, draw):
    nx.set_edge_attributes(graph, {edge: draw() for edge in graph.edges}, "weight")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["flood_max", "mis", "coloring"])
def test_same_run_from_the_same_seed(name):
    for graph, options in cases(40):
        assert_same_run(getattr(classic, name), getattr(on_arrays, name), graph, **options)


def test_bfs():
    for graph, options in cases(40):
        assert_same_run(classic.bfs, on_arrays.bfs, graph, **with_source(graph, options))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("weight_bits", "bandwidth"), [(3, None), (20, None), (20, 9), (45, None), (55, 30), (55, 99)]
)
def test_bellman_ford_in_one_piece_or_several(weight_bits, bandwidth):
    draw = random.Random(weight_bits)
    for graph, options in cases(5):
        weigh(graph, lambda: draw.getrandbits(draw.randint(0, weight_bits)))
        options = with_source(graph, options)
        options.update(params={"weight_bits": weight_bits}, bandwidth=bandwidth)
        assert_same_run(
            classic.bellman_ford, on_arrays.bellman_ford, graph, same_sleep=False, **options
        )


def test_bellman_ford_with_floats_differs_only_in_the_size_of_the_sources_zero():
    draw = random.Random(0)
    graph = nx.gnp_random_graph(25, 0.15, seed=1)
    weigh(graph, lambda: draw.choice([draw.random(), draw.random(), math.inf]))
    options = {"inputs": {0: True}, "bandwidth": 80, "loads": True}
    found = arrays.run(on_arrays.bellman_ford, graph, **options)
    expected = congest.run(classic.bellman_ford, graph, **options)
    zeros = sum(load.messages for (u, _), load in expected.cost.edge_load.items() if u == 0)
    assert found.outputs == expected.outputs
    assert found.cost == replace(expected.cost, bits=expected.cost.bits + 63 * zeros)


def test_bellman_ford_refuses_a_negative_weight():
    graph = nx.Graph([(0, 1, {"weight": 2}), (1, 2, {"weight": -1})])
    with pytest.raises(InputError, match="negative cycle"):
        arrays.run(on_arrays.bellman_ford, graph, inputs={0: True})


@pytest.mark.parametrize("protocol", [on_arrays.bfs, on_arrays.bellman_ford])
def test_nodes_out_of_reach_wait_without_taking_time(protocol):
    n = 200_000
    with rounds_played() as played:
        result = arrays.run(protocol, arrays.Edges(n, [0], [1]), inputs={0: True})
    assert result.cost.rounds == n - 1
    assert result.to_numpy(missing=-1)[:3].tolist() == [0, 1, -1]
    assert played.call_count < 20
