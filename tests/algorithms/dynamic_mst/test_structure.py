import copy
import math
import random
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from algorithms import DynamicMST, InputError
from algorithms.dynamic_mst import Change, random_updates
from tests.algorithms.dynamic_mst.invariants import assert_invariants, assert_minimal

METHODS = ["sqrt", "prim", "kruskal", "enhanced-kruskal"]
TREES = {
    "star": lambda n: nx.star_graph(n - 1),
    "path": nx.path_graph,
    "random": lambda n: nx.random_labeled_tree(n, seed=1),
    "double star": lambda n: nx.Graph([(x % 2 if x > 1 else 0, x) for x in range(1, n)]),
    "none": nx.empty_graph,
}


def weighted(*edges):
    graph = nx.Graph()
    graph.add_weighted_edges_from(edges)
    return graph


def around(shape, n, density, rng):
    """A graph whose minimum spanning tree has this shape."""
    graph = TREES[shape](n)
    nx.set_edge_attributes(graph, 0, "weight")
    for u, v in combinations(range(n), 2):
        if not graph.has_edge(u, v) and rng.random() < density:
            graph.add_edge(u, v, weight=rng.randint(1, 9))
    return graph


def any_update(graph, forest, rng):
    """Applies a random update to the graph and returns it: ties, new weights, new vertices."""
    roll = rng.random()
    if roll < 0.5 and forest:
        u, v, *_ = rng.choice(forest if roll < 0.35 else list(graph.edges))
        graph.remove_edge(u, v)
        return u, v, None
    if roll < 0.65 and forest:
        u, v, _ = rng.choice(forest)
    else:
        u, v = rng.sample(range(max(2, len(graph) + (roll > 0.95))), 2)
    graph.add_edge(u, v, weight=(weight := rng.randint(-2, 9)))
    return u, v, weight


def pairs(edges):
    return {frozenset(edge[:2]) for edge in edges}


@pytest.mark.slow
@pytest.mark.parametrize("shape", TREES)
@pytest.mark.parametrize(("n", "density"), [(5, 0.5), (20, 0.4), (50, 0.05)])
def test_long_sequences_keep_the_forest_and_the_invariants(shape, n, density):
    rng = random.Random(f"{shape} {n}")
    graph = around(shape, n, density, rng)
    mst = DynamicMST(graph)
    assert_invariants(mst)
    for _ in range(500):
        before = mst.edges
        change = mst.apply(any_update(graph, before, rng))
        assert_minimal(mst, graph)
        assert_invariants(mst)
        assert pairs(change.entered) == pairs(mst.edges) - pairs(before)
        assert pairs(change.left) == pairs(before) - pairs(mst.edges)
        assert len(change.entered) <= 1 and len(change.left) <= 1
        assert change.weight == mst.weight == sum(w for *_, w in mst.edges)
    assert min(mst.cost.splits, mst.cost.merges, mst.cost.rebuilds) > 0


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize("n", [0, 15])
def test_the_baselines_make_the_same_changes(method, n):
    rng = random.Random(n)
    graph = around("none", n, 0.3, rng)
    reference, baseline = DynamicMST(graph), DynamicMST(graph, method=method)
    for _ in range(300):
        update = any_update(graph, reference.edges, rng)
        assert baseline.apply(update) == reference.apply(update)
        assert_minimal(baseline, graph)
    assert baseline.clusters == []


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["star", "path", "random", "double star"])
def test_clusters_stay_balanced_on_any_tree(shape):
    rng = random.Random(0)
    graph = around(shape, 400, 0.01, rng)
    mst = DynamicMST(graph)
    for update in random_updates(graph, 300, workload="tree"):
        mst.apply(update)
        if mst.components == 1:
            assert all(10 <= len(cluster) - 1 <= 30 for cluster in mst.clusters)
    assert mst.cost.rebuilds == 0
    assert pairs(mst.edges) == pairs(TREES[shape](400).edges)


def test_clusters_follow_a_graph_that_grows_from_nothing():
    mst = DynamicMST()
    for x in range(1, 300):
        mst.add(0, x, x)
        assert_invariants(mst)
    assert len(mst.clusters) <= 3 * math.isqrt(300)


@pytest.mark.parametrize("method", METHODS)
def test_the_counterexample_to_the_published_merge(method):
    graph = weighted((0, 1, 5), (0, 2, 4), (1, 2, 1), (1, 3, 3), (2, 3, 2))
    mst = DynamicMST(graph, method=method)
    assert mst.remove(1, 2) == Change(((1, 3, 3),), ((1, 2, 1),), 9)
    assert mst.remove(1, 3) == Change(((0, 1, 5),), ((1, 3, 3),), 11)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("update", "message"),
    [
        (("a", "c", None), r"no edge \('a', 'c'\)"),
        (("a", "new", None), "no edge"),
        (("a", "b", math.nan), "weight nan"),
        (("new", "b", Decimal("NaN")), "not a finite number"),
        (("a", "new", math.inf), "weight inf"),
        (("a", "new", "3"), "weight '3'"),
        (("new", "new", 1), "loop"),
        (("new", None, 1), "None"),
    ],
)
def test_a_refused_update_changes_nothing(method, update, message):
    mst = DynamicMST(weighted(("a", "b", 1), ("b", "c", 2)), method=method)
    twin = copy.deepcopy(mst)
    with pytest.raises(InputError, match=message):
        mst.apply(update)
    assert (mst.edges, mst.components, mst.cost) == (twin.edges, twin.components, twin.cost)
    assert mst.add("a", "c", 0) == twin.add("a", "c", 0)


def test_bad_graphs_and_methods_are_refused():
    with pytest.raises(InputError, match=r"\(0, 1\) has weight nan"):
        DynamicMST(weighted((0, 1, math.nan)))
    with pytest.raises(InputError, match="choose from sqrt"):
        DynamicMST(method="boruvka")


@pytest.mark.parametrize("method", METHODS)
def test_weights_are_exact(method):
    mst = DynamicMST(weighted((0, 1, 0.1), (1, 2, 0.2)), method=method)
    assert mst.weight == 0.3
    mst.add(2, 3, 1e30)
    assert mst.remove(2, 3).weight == 0.3
    big = 2**70
    for u, v, weight in [(5, 6, big + 2), (6, 7, big + 1)]:
        mst.add(u, v, weight)
    assert mst.add(5, 7, big).left == ((5, 6, big + 2),)
    assert mst.add(0, 2, Fraction(3, 20)).left == ((1, 2, 0.2),)
    assert mst.add(1, 2, np.int64(0)).left == ((0, 2, Fraction(3, 20)),)


def test_directions_loops_and_parallel_edges():
    graph = nx.MultiDiGraph([(0, 1, {"cost": 5}), (1, 0, {"cost": 2}), (1, 1, {}), (1, 2, {})])
    mst = DynamicMST(graph, weight="cost")
    assert sorted(mst.edges) == [(0, 1, 2), (1, 2, 1)]
    assert mst.remove(1, 0).entered == ()
    assert graph.number_of_edges() == 4


@pytest.mark.slow
def test_operations_grow_as_claimed_and_the_baselines_faster():
    def per_update(n, method):
        rng = random.Random(n)
        graph = nx.complete_graph(n)
        nx.set_edge_attributes(graph, {edge: rng.random() for edge in graph.edges}, "weight")
        mst = DynamicMST(graph, method=method)
        for update in random_updates(graph, n, workload="tree"):
            mst.apply(update)
        return mst.cost.update_operations / n

    for n in (32, 256):
        assert 0.3 < per_update(n, "sqrt") / n**1.5 < 3
        assert per_update(n, "enhanced-kruskal") > n * (n - 1) / 2
