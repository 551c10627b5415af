"""The textbook algorithms, through the testing kit, with exact bounds where there are any."""

import math
from functools import partial

import networkx as nx
import pytest

import congest
from algorithms import InputError, classic
from algorithms.classic.distances import rounds_per_step
from algorithms.classic.rooted import cole_vishkin_by_name
from congest.testing import check, checkers

EVERY_ID_SCHEME = ("ordered", "reversed", "shuffled", "polynomial")
quick = partial(check, graphs="any", ids=EVERY_ID_SCHEME, seeds=1, examples=20, max_nodes=33)
FROM_ZERO = {"inputs": {0: True}}
largest_wins = partial(checkers.leader, elect=max)


def edges(graph):
    return graph.number_of_edges()


def log(graph):
    return math.log2(len(graph) + 1)


def reach(graph, source):
    return max(nx.single_source_shortest_path_length(graph, source).values())


@pytest.mark.slow
def test_bfs():
    def rounds(graph):
        return reach(graph, 0) + 1 if nx.is_connected(graph) else len(graph) - 1

    quick(
        classic.bfs,
        checkers.bfs_depths,
        rounds=rounds,
        messages=lambda g: 2 * edges(g),
        **FROM_ZERO,
    )


@pytest.mark.slow
def test_flood_max_halts_everywhere_at_three_eccentricities():
    def verify(graph, result):
        largest_wins(graph, result)
        leaders = map(max, nx.connected_components(graph))
        assert result.cost.rounds == max(3 * reach(graph, leader) + 2 for leader in leaders)

    quick(classic.flood_max, verify)


def test_lcr():
    bounds = {"rounds": lambda g: 2 * len(g), "messages": lambda g: len(g) * (len(g) + 3) / 2}
    quick(classic.lcr, largest_wins, graphs="rings", **bounds)


def test_lcr_on_an_oriented_ring_has_its_best_and_worst_case():
    n = 30
    for step, messages in ((1, 3 * n - 1), (-1, n * (n + 3) // 2)):
        inputs = {v: (v + step) % n for v in range(n)}
        assert congest.run(classic.lcr, nx.cycle_graph(n), inputs=inputs).cost.messages == messages


def test_hirschberg_sinclair():
    bounds = {"rounds": lambda g: 6 * len(g), "messages": lambda g: 8 * len(g) * (1 + log(g))}
    quick(classic.hirschberg_sinclair, largest_wins, graphs="rings", max_nodes=200, **bounds)


@pytest.mark.parametrize("protocol", [classic.lcr, classic.hirschberg_sinclair])
def test_ring_elections_refuse_other_graphs(protocol):
    with pytest.raises(InputError, match="not a ring"):
        congest.run(protocol, nx.path_graph(4))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["mis", "coloring", "matching"])
def test_symmetry_breaking(name):
    quick(getattr(classic, name), getattr(checkers, name), rounds=lambda g: 30 + 12 * log(g))


def towards_zero(graph):
    return dict(nx.bfs_predecessors(graph, 0))


def round_the_ring(graph):
    return dict(nx.find_cycle(graph))


@pytest.mark.parametrize(
    ("family", "parents"), [("trees", towards_zero), ("rings", round_the_ring)]
)
def test_cole_vishkin(family, parents):
    def names(graph):
        parent = parents(graph)
        return {v: (v, parent.get(v)) for v in graph}

    three = partial(checkers.coloring, colors=3)
    check(classic.cole_vishkin, three, graphs=family, inputs=parents, rounds=9, examples=20)
    quick(cole_vishkin_by_name, three, graphs=family, inputs=names, rounds=11)


def test_cole_vishkin_takes_one_more_round_for_exponentially_longer_ids():
    path = nx.path_graph(5)
    for bits, rounds in ((3, 7), (4, 8), (8, 9), (128, 10), (2**16, 11)):
        ids = {v: 2**bits - 1 - v for v in path}
        inputs = {v: ids[v - 1] for v in range(1, 5)}
        result = congest.run(classic.cole_vishkin, path, ids=ids, inputs=inputs, model="local")
        checkers.coloring(path, result, colors=3)
        assert result.cost.rounds <= rounds


def hops_needed(graph):
    """The most hops that a shortest path from node 0 needs."""
    n = len(graph)
    lengths = nx.single_source_dijkstra_path_length(
        graph, 0, weight=lambda u, v, d: d["weight"] * n + 1
    )
    return max(length % n for length in lengths.values())


@pytest.mark.slow
@pytest.mark.parametrize("weights", [range(20), [0, 1, 2**31, 2**70 - 1, 2**70, 10**40]])
def test_bellman_ford(weights):
    bits = max(weights).bit_length()

    def verify(graph, result):
        checkers.distances(graph, result)
        steps = len(graph) - 1
        if nx.is_connected(graph):
            steps = min(steps, 6 * hops_needed(graph))
        assert result.cost.rounds <= steps * rounds_per_step(
            len(graph), result.cost.bandwidth, bits
        )

    quick(
        classic.bellman_ford,
        verify,
        weights=weights,
        params={"weight_bits": bits},
        exhaustive=5,
        **FROM_ZERO,
    )


def test_bellman_ford_does_not_stop_at_the_diameter():
    fan = nx.path_graph(200)
    fan.add_weighted_edges_from((0, v, 1000) for v in range(2, 200))
    result = congest.run(classic.bellman_ford, fan, **FROM_ZERO)
    assert result.outputs == {v: v for v in fan}


def test_bellman_ford_refuses_what_it_cannot_do_exactly():
    with pytest.raises(InputError, match="negative cycle"):
        congest.run(classic.bellman_ford, nx.Graph([(0, 1, {"weight": -1})]), **FROM_ZERO)
    heavy = nx.Graph([(0, 1, {"weight": 2**99}), (1, 2)])
    with pytest.raises(congest.BandwidthExceeded):
        congest.run(classic.bellman_ford, heavy, params={"weight_bits": 40}, **FROM_ZERO)


@pytest.mark.slow
def test_apsp():
    quick(classic.apsp, checkers.all_pairs, rounds=lambda g: 3 * len(g) - 1, max_nodes=20)


@pytest.mark.slow
@pytest.mark.parametrize(
    "weights", [range(1, 4), [0, -1, 0.1, 0.3, 0.1 + 0.2, 1e300, 2**70, 2**70 + 1, -(10**40)]]
)
def test_mst(weights):
    def verify(graph, result):
        checkers.mst(graph, result)
        naming = next(phase for phase in result.phases if phase.name == "name fragments")
        assert naming.sa_rounds <= 2 * (math.log2(len(graph)) + 1)

    quick(
        classic.mst,
        verify,
        weights=weights,
        ids=("ordered", "polynomial"),
        exhaustive=5,
        max_nodes=9,
        examples=5,
    )


@pytest.mark.slow
def test_mst_does_not_pay_for_the_depth_of_its_fragments():
    """The tree of this fan is its path. Flooding inside it would take over n rounds."""
    n = 2048
    fan = nx.path_graph(n)
    fan.add_weighted_edges_from((0, v, 2) for v in range(2, n))
    result = congest.run(classic.mst, fan)
    checkers.mst(fan, result)
    assert result.cost.rounds < 20 * math.sqrt(n)


def test_whole_weights_make_decimal_distances_exact():
    graph = nx.Graph(
        [(0, 1, {"weight": 0.1}), (1, 2, {"weight": 0.2}), (2, 3), (3, 4, {"weight": 1e30})]
    )
    whole, scale, bits = classic.whole_weights(graph)
    result = congest.run(classic.bellman_ford, whole, params={"weight_bits": bits}, **FROM_ZERO)
    assert (scale, list(result.outputs.values())) == (10, [0, 1, 3, 13, 10**31 + 13])
    assert graph[0][1]["weight"] == 0.1


def test_a_weight_that_is_no_number_is_refused():
    graph = nx.Graph([(0, 1, {"weight": math.nan})])
    with pytest.raises(InputError, match="0–1 weighs nan"):
        classic.whole_weights(graph)
    with pytest.raises(InputError, match="NaN"):
        congest.run(classic.mst, graph)
