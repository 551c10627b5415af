import math
import random
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import product

import networkx as nx
import pytest

from algorithms import InputError, degree_constrained_spt
from algorithms.degree_spt import Witness, check_degree_spt
from algorithms.degree_spt.matching import METHODS, NONE

each_method = pytest.mark.parametrize("method", METHODS)


def weighted(*edges, kind=nx.DiGraph):
    graph = kind()
    graph.add_weighted_edges_from(edges)
    return graph


def all_trees(graph):
    """The children per vertex in every shortest-path tree from 0. Lengths are tenths."""
    parents, _ = nx.dijkstra_predecessor_and_distance(
        graph, 0, weight=lambda u, v, data: round(10 * data["weight"])
    )
    return [Counter(choice) for choice in product(*(parents.get(y, []) for y in graph if y != 0))]


@pytest.mark.slow
@each_method
def test_agrees_with_brute_force(method):
    outcomes = Counter()
    for seed in range(400):
        rng = random.Random(seed)
        graph = nx.gnp_random_graph(rng.randint(1, 9), 0.45, seed=seed, directed=seed % 2)
        for _, _, data in graph.edges(data=True):
            data["weight"] = rng.choice([0.1, 0.1, 0.2, 0.3])
        trees = all_trees(graph)
        some = {x: rng.choice([0, 1, 2, 2, math.inf]) for x in graph if rng.random() < 0.5}
        for common, limits in [(2, None), (1, some), (None, some), ("min", None), ("min", some)]:
            works = [
                limit
                for limit in range(len(graph))
                if any(all(c <= (limits or {}).get(x, limit) for x, c in t.items()) for t in trees)
            ]
            result = degree_constrained_spt(graph, 0, common, limits=limits, method=method)
            check_degree_spt(graph, 0, common, result, limits=limits)
            fixed = isinstance(common, int)
            assert result.feasible == (bool(works) and (not fixed or works[0] <= common)), seed
            if common == "min":
                assert result.max_degree == min(works, default=None), seed
            outcomes[result.witness and result.witness.kind] += 1
    assert min(outcomes[kind] for kind in (None, "hall", "unreachable")) > 100


@each_method
def test_matchings_are_as_large_as_networkx_finds(method):
    for seed in range(40):
        rng = random.Random(seed)
        children = [rng.sample(range(60), rng.randint(0, 4)) for _ in range(60)]
        capacity = [rng.randint(0, min(2, len(row))) for row in children]
        copies = [(x, i) for x in range(60) for i in range(capacity[x])]
        copied = nx.Graph((copy, y) for copy in copies for y in children[copy[0]])
        parent = METHODS[method](children, capacity).parent
        matched = [(x, y) for y, x in enumerate(parent) if x != NONE]
        assert 2 * len(matched) == len(nx.bipartite.maximum_matching(copied, copies))
        assert all(y in children[x] and parent.count(x) <= capacity[x] for x, y in matched)


@pytest.mark.slow
def test_all_methods_give_the_same_limit_and_witness():
    for seed in range(60):
        graph = nx.gnp_random_graph(120, 0.05 + seed / 600, seed=seed, directed=seed % 2)
        limits = dict.fromkeys(range(1, 120, 3), 1) | {0: math.inf}
        for common in (1, 2, "min"):
            *others, last = (
                degree_constrained_spt(graph, 0, common, limits=limits, method=m) for m in METHODS
            )
            check_degree_spt(graph, 0, common, last, limits=limits)
            for other in others:
                check_degree_spt(graph, 0, common, other, limits=limits)
                assert replace(other, parent=last.parent, cost=last.cost) == last


@each_method
def test_layers_of_dead_ends_take_no_exponential_time(method):
    children = [[x, x // 2 * 2 + 2, x // 2 * 2 + 3] for x in range(200)] + [[200], [201]]
    children += [[x, x + 1] for x in range(202, 303)] + [[0, 1], [202]]
    matching = METHODS[method](children, [1] * len(children))
    assert sum(x != NONE for x in matching.parent) == 304
    assert matching.search < 20 * len(children)


@pytest.mark.parametrize("number", [float, Decimal, Fraction])
def test_a_tenth_and_two_tenths_tie_with_three(number):
    lengths = [("s", "a", "0.1"), ("a", "b", "0.2"), ("s", "b", "0.3")]
    graph = weighted(*((u, v, number(text)) for u, v, text in lengths))
    result = degree_constrained_spt(graph, "s", 1)
    assert result.parent == {"a": "s", "b": "a"}
    assert result.distance == {"s": 0, "a": 0.1, "b": 0.3}


@pytest.mark.parametrize("lengths", [(0.1, 0.2, 0.29999999999999), (2**60, 2, 2**60 + 1)])
def test_nearly_equal_lengths_do_not_tie(lengths):
    graph = weighted(*zip("sas", "abb", lengths, strict=True))
    assert degree_constrained_spt(graph, "s", 1).witness == Witness("hall", ["a", "b"], ["s"], 1)


def test_directions_and_parallel_arcs():
    edges = [(0, 1, 5), (0, 1, 1), (0, 1, 7), (2, 1, 1), (1, 1, 1)]
    directed = degree_constrained_spt(weighted(*edges, kind=nx.MultiDiGraph), 0)
    assert directed.witness == Witness("unreachable", [2], [], 0)
    graph = weighted(*edges, kind=nx.MultiGraph)
    result = degree_constrained_spt(graph, 0)
    assert (result.parent, result.distance[2], result.max_degree) == ({1: 0, 2: 1}, 2, 1)
    check_degree_spt(graph, 0, None, result)


@pytest.mark.slow
def test_large_limits_need_no_copies_and_few_matchings():
    graph = nx.complete_bipartite_graph(2, 20_001)
    graph.add_edges_from([("s", 0), ("s", 1)])
    result = degree_constrained_spt(graph, "s", "min")
    assert (result.max_degree, result.cost.matchings) == (10_001, 2)
    assert result.lower_witness.capacity == 20_000
    assert degree_constrained_spt(graph, "s", 10**400).largest_limit == 20_001


def test_the_default_counts_its_matching():
    graph = nx.hypercube_graph(6)
    assert degree_constrained_spt(graph, (0,) * 6, 6, method="scipy").cost.matching_operations == 0
    counted = degree_constrained_spt(graph, (0,) * 6, 6).cost
    assert 2 * 63 < counted.matching_operations < counted.operations


@pytest.mark.parametrize("length", [0, -1, math.nan, math.inf, "2", None])
def test_a_bad_length_names_its_arc(length):
    with pytest.raises(InputError, match=r"the arc \('x', 'y'\) has length"):
        degree_constrained_spt(weighted(("s", "a", 1), ("x", "y", length)), "s", 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"source": 9}, "source 9"),
        ({"max_degree": -1}, "max_degree is -1"),
        ({"max_degree": 1.5}, "whole number"),
        ({"max_degree": {0: 1}}, "limits= takes"),
        ({"limits": {9: 1}}, "9 has a limit"),
        ({"limits": {1: math.nan}}, "limit of vertex 1 is nan"),
        ({"method": "greedy"}, "choose from dinic"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        degree_constrained_spt(nx.path_graph(3), **{"source": 0, **arguments})


@pytest.mark.parametrize(
    ("asked", "forged", "reason"),
    [
        (2, {"parent": {1: 0, 2: 1, 3: 2}}, "no shortest path reaches 3"),
        (2, {"parent": {1: 0, 2: 0, 3: 0}}, "no shortest path reaches 2"),
        (2, {"parent": {1: 0, 3: 0}}, "not all but the source"),
        (2, {"distance": {0: 0}}, "distances"),
        (1, {}, "0 has 2 children"),
        (2, {"parent": None}, "witness is missing"),
        (2, {"parent": None, "witness": Witness("hall", [1, 3], [0], 1)}, "proves nothing"),
        (2, {"parent": None, "witness": Witness("hall", [2], [], 0)}, "possible parents"),
        (2, {"parent": None, "witness": Witness("hall", [0], [], 0)}, "has the source"),
        (2, {"parent": None, "witness": Witness("unreachable", [2], [], 0)}, "unreachable"),
        ("min", {"max_degree": 3}, "proves nothing"),
    ],
)
def test_the_check_finds_forgeries(asked, forged, reason):
    graph = nx.cycle_graph(4)
    with pytest.raises(AssertionError, match=reason):
        check_degree_spt(graph, 0, asked, replace(degree_constrained_spt(graph, 0), **forged))
