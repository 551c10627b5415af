import math
import random

import networkx as nx
import numpy as np
import pytest

import pram
from algorithms import InputError
from algorithms.parallel import (
    check_components,
    check_euler_tour,
    check_matrix_product,
    check_maximum,
    check_sorted,
    components,
    euler_tour,
    matrix_product,
    maximum,
    merge_sort,
)
from pram.testing import Counterexample, check

QUICK = {"examples": 20, "seeds": 1}


def log(n):
    return math.log2(n + 1)


@pytest.mark.slow
def test_maximum():
    bounds = {"steps": lambda n: 17 * (log(log(n)) + 1), "processors": lambda n: 2 * n}
    check(maximum, max, verify=check_maximum, model="CRCW-common", max_size=70, **bounds, **QUICK)
    with pytest.raises(Counterexample, match="WriteConflict"):
        check(maximum, max, model="CREW", **QUICK)
    with pytest.raises(InputError, match="empty"):
        pram.run(pram.bind(maximum, {"values": []}))


def test_squaring_n_adds_one_round_to_the_maximum():
    runs = (pram.bind(maximum, {"values": np.arange(n)}) for n in (2**4, 2**8, 2**16))
    first, second, third = (pram.run(run, "CRCW-common").cost.steps for run in runs)
    assert second - first == third - second == first // 3


@pytest.mark.slow
def test_merge_sort():
    bounds = {"steps": lambda n: 13 * log(n) ** 2 + 2, "processors": lambda n: n}
    check(merge_sort, sorted, verify=check_sorted, min_size=0, max_size=17, **bounds, **QUICK)


@pytest.mark.parametrize(
    "shape", [(1, 1, 1), (2, 3, 4), (5, 17, 1), (3, 0, 2), (0, 2, 2), (9,) * 3]
)
def test_matrix_product(shape):
    rows, terms, columns = shape
    rng = np.random.default_rng(terms)
    left, right = rng.integers(-99, 99, (rows, terms)), rng.integers(-99, 99, (terms, columns))
    result = pram.run(pram.bind(matrix_product, {"left": left, "right": right}))
    assert np.array_equal(result.output, left @ right)
    assert result.cost.steps <= 25 * log(terms) + 40


def test_matrices_that_do_not_fit():
    with pytest.raises(InputError, match=r"\(1, 2\) and \(1, 2\)"):
        pram.run(pram.bind(matrix_product, {"left": [[1, 2]], "right": [[1, 2]]}))


@pytest.mark.slow
@pytest.mark.parametrize("model", ["CRCW-arbitrary", "CRCW-priority"])
def test_components(model):
    steps = lambda n: 40 * (math.log(n + 1, 1.5) + 2)  # noqa: E731
    check(components, verify=check_components, model=model, steps=steps, min_size=0, **QUICK)


@pytest.mark.parametrize("model", ["CRCW-arbitrary", "CRCW-priority"])
def test_components_take_logarithmic_time_where_hooking_downwards_alone_would_not(model):
    n = 1024
    star = nx.empty_graph(n)
    star.add_edges_from((n - 1, v) for v in range(n - 1))
    check(components, verify=check_components, model=model, inputs=[star], steps=40 * 4)


def shuffled_tree(n, seed):
    rng = random.Random(seed)
    tree = nx.Graph()
    tree.add_nodes_from(rng.sample(range(n), n))
    tree.add_edges_from((v, rng.randrange(max(0, v - 1 - seed), v)) for v in range(1, n))
    return tree


def test_euler_tour():
    trees = [shuffled_tree(n, seed) for n in (1, 2, 3, 4, 5, 9, 17, 64) for seed in (0, 1, 99)]
    bounds = {"steps": lambda n: 25 * log(n) + 100, "processors": lambda n: 2 * n}
    check(euler_tour, verify=check_euler_tour, inputs=trees, seeds=1, **bounds)
    answer = [[1, 2, 2], [2, 1, 0], [1, 2, 3]]
    check(euler_tour, lambda tree: answer, inputs=[nx.path_graph(3)], params={"root": 2})


@pytest.mark.parametrize("root", range(4))
def test_a_graph_that_is_no_tree_gets_no_answer(root):
    triangle_and_node = nx.disjoint_union(nx.cycle_graph(3), nx.empty_graph(1))
    for graph, error in ((nx.cycle_graph(4), "is no tree"), (triangle_and_node, "StepLimit")):
        with pytest.raises(Counterexample, match=error):
            check(euler_tour, inputs=[graph], params={"root": root})


@pytest.mark.parametrize(
    ("checker", "arguments", "message"),
    [
        (check_maximum, ([1, 5], [1]), "has 1 at .*, not 5"),
        (check_sorted, ([2, 1], [1, 1]), r"has 1 at \[1\], not 2"),
        (check_sorted, ([2, 1], [1]), "shape"),
        (check_matrix_product, ([[1, 2]], [[3], [4]], [[12]]), r"12 at \[0, 0\], not 11"),
        (check_components, (nx.path_graph(2), [0, 1]), "connected, but labelled apart"),
        (check_components, (nx.empty_graph(2), [0, 0]), "one label, but are not connected"),
        (check_components, (nx.empty_graph(2), [0]), "2 nodes, but 1 labels"),
        (check_euler_tour, (nx.path_graph(2), [[0, 0], [0, 1], [2, 2]]), "size has 2"),
        (check_euler_tour, (nx.path_graph(2), [[1, 1], [1, 0], [1, 2]]), "parent has 1"),
    ],
)
def test_the_checkers_refuse_wrong_answers(checker, arguments, message):
    with pytest.raises(AssertionError, match=message):
        checker(*arguments)
