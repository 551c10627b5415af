import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, product

import networkx as nx
import pytest

from algorithms import InputError, sequential_partition
from algorithms.partition import check_partition
from algorithms.partition.blocks import BlockCosts
from algorithms.partition.methods import METHODS
from algorithms.partition.problem import read_problem

each_method = pytest.mark.parametrize("method", METHODS)


def random_case(seed, n):
    """Any kind of graph, with loops, ties, zeros, decimals and costs past 64 bits."""
    rng = random.Random(seed)
    graph = rng.choice([nx.Graph, nx.DiGraph, nx.MultiDiGraph])()
    sizes = rng.choice([[1], [1, 2, 3], [0, 0.1, 0.2, 3]])
    graph.add_nodes_from((x, {"weight": rng.choice(sizes)}) for x in rng.sample(range(n), n))
    costs = rng.choice([[1], [0, 1, 2, 9], [0.1, 0.2, 0.3], [2**62, 2**62 + 1]])
    for _ in range(rng.randint(0, 3 * n)):
        graph.add_edge(rng.randrange(n), rng.randrange(n), weight=rng.choice(costs))
    return graph, rng.choice([3, 3.3, 4, 6, 15])


def brute_force(graph, block_size):
    sizes = [round(10 * graph.nodes[x]["weight"]) for x in sorted(graph)]
    edges = [(u, v, int(10 * Fraction(str(c)))) for u, v, c in graph.edges(data="weight")]
    cuts = []
    for breaks in product([0, 1], repeat=len(graph) - 1):
        block = list(accumulate(breaks, initial=0))
        loads = [0] * len(graph)
        for b, size in zip(block, sizes, strict=True):
            loads[b] += size
        if max(loads) <= round(10 * block_size):
            cuts.append(sum(cost for u, v, cost in edges if block[u] != block[v]))
    return Fraction(min(cuts), 10)


@pytest.mark.slow
def test_all_methods_agree_with_brute_force():
    for seed in range(600):
        graph, block_size = random_case(seed, 1 + seed % 10)
        best = brute_force(graph, block_size)
        for method in METHODS:
            result = sequential_partition(graph, block_size, method=method)
            assert result.cut_cost == (best if best.denominator == 1 else float(best)), seed
            check_partition(graph, block_size, result)


@pytest.mark.slow
def test_pruning_keeps_the_optimum_and_saves_candidates():
    for seed in range(60):
        graph, block_size = random_case(seed, 80)
        full, *pruned = (sequential_partition(graph, block_size, method=m) for m in METHODS)
        for result in pruned:
            check_partition(graph, block_size, result)
            assert result.cut_cost == full.cut_cost
            assert result.cost.candidates < full.cost.candidates


def test_block_costs_match_their_definition():
    for seed in range(60):
        problem = read_problem(*random_case(seed, 12), None, "weight", "weight")
        costs = BlockCosts(problem)
        edges = list(zip(problem.low, problem.high, problem.costs, strict=True))
        for y in range(12):
            ends = range(y + 1, costs.reach[y] + 1)
            expected = [sum(c for i, j, c in edges if y <= i < x <= j) for x in ends]
            assert costs.row(y, y + 1).tolist() == expected


def test_kernighan_prices_every_block_once_and_edges_are_not_rescanned():
    path, clique = (
        sequential_partition(graph, 10, method="dp").cost
        for graph in (nx.path_graph(50), nx.complete_graph(50))
    )
    assert path.candidates == clique.candidates == sum(min(10, 50 - y) for y in range(50))
    assert 1225 - 49 <= clique.operations - path.operations <= 4 * 1225


@each_method
def test_opposite_arcs_add_up(method):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([(0, 1, 2), (1, 0, 2), (1, 2, 3)])
    result = sequential_partition(graph, 2, method=method)
    assert (result.blocks, result.cut_cost) == ([[0, 1], [2]], 3)


@each_method
def test_the_rule_goes_by_weight_not_by_count(method):
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, 2, "weight")
    assert sequential_partition(graph, 3, method=method).blocks == [[0], [1], [2]]


@each_method
def test_an_empty_graph_has_no_blocks(method):
    result = sequential_partition(nx.Graph(), 1, method=method)
    assert (result.blocks, result.cut_cost) == ([], 0)
    check_partition(nx.Graph(), 1, result)


@pytest.mark.parametrize(
    ("labels", "order", "expected", "kind"),
    [
        ([10, -1, 2], None, [-1, 2, 10], "numeric"),
        (["10", "9", "007"], None, ["007", "9", "10"], "numeric"),
        (["10", "9", "x"], None, ["10", "9", "x"], "input"),
        ([1, 2, 3], [2, 3, 1], [2, 3, 1], "given"),
    ],
)
def test_order(labels, order, expected, kind):
    result = sequential_partition(nx.path_graph(labels), 3, order=order)
    assert (result.blocks, result.order) == ([expected], kind)


@pytest.mark.parametrize(
    ("size", "cost", "arguments", "message"),
    [
        (5, 1, {}, "vertex 'b' has weight 5, more than the block size 4"),
        (-1, 1, {}, "vertex 'b' has weight -1"),
        (1, -2, {}, r"edge \('a', 'b'\) has cost -2"),
        (1, math.nan, {}, "cost nan"),
        (1, 1, {"block_size": 0}, "block size is 0"),
        (1, 1, {"order": "a"}, "lacks vertex 'b'"),
        (1, 1, {"order": "aab"}, "'a' twice"),
        (1, 1, {"order": "abc"}, "'c' but the graph does not"),
        (1, 1, {"method": "greedy"}, "choose from dp"),
    ],
)
def test_bad_input_is_named(size, cost, arguments, message):
    graph = nx.Graph([("a", "b", {"weight": cost})])
    graph.nodes["b"]["weight"] = size
    with pytest.raises(InputError, match=message):
        sequential_partition(graph, **{"block_size": 4, **arguments})


@pytest.mark.parametrize(
    ("blocks", "cut_cost", "reason"),
    [
        ([[1, 0], [2, 3]], 1, "in their order"),
        ([[0, 1], [], [2, 3]], 1, "empty"),
        ([[0, 1, 2], [3]], 1, "from 0 weighs more"),
        ([[0, 1], [2, 3]], 0, "cost 1, not 0"),
        ([[0], [1, 2], [3]], 2, "the optimum is 1"),
    ],
)
def test_the_check_finds_forgeries(blocks, cut_cost, reason):
    graph = nx.path_graph(4)
    forged = replace(sequential_partition(graph, 2), blocks=blocks, cut_cost=cut_cost)
    with pytest.raises(AssertionError, match=reason):
        check_partition(graph, 2, forged)
