import contextlib
import dataclasses
import functools
from functools import partial
from itertools import combinations, product

import networkx as nx
import pytest

import congest
from congest.testing import checkers

# A triangle 0 1 2 with a tail 2 3, and the lone node 4.
GRAPH = nx.empty_graph(5)
GRAPH.add_weighted_edges_from([(0, 1, 0.1), (1, 2, 0.2), (0, 2, 0.4), (2, 3, 1)])


def accepts(checker, outputs, graph=GRAPH):
    try:
        checker(graph, dict(enumerate(outputs)))
    except AssertionError:
        return False
    return True


def accepted(checker, values):
    return {outputs for outputs in product(values, repeat=5) if accepts(checker, outputs)}


def test_exactly_the_right_outputs_are_accepted():
    assert accepted(checkers.bfs_depths, [None, 0, 1, 2]) == {(0, 1, 1, 2, None)}
    assert accepted(checkers.bfs_tree, [None, 0, 1, 2]) == {(None, 0, 0, 2, None)}
    assert accepted(checkers.leader, [0, 3, 4, None]) == {(0, 0, 0, 0, 4), (3, 3, 3, 3, 4)}
    assert accepted(partial(checkers.leader, elect=max), [0, 3, 4]) == {(3, 3, 3, 3, 4)}
    assert accepted(checkers.mis, [0, 1, None]) == {
        (1, 0, 0, 1, 1),
        (0, 1, 0, 1, 1),
        (0, 0, 1, 0, 1),
    }
    assert accepted(checkers.matching, [None, 0, 1, 2, 3]) == {
        (1, 0, 3, 2, None),
        (2, None, 0, None, None),
        (None, 2, 1, None, None),
    }
    assert len(accepted(checkers.coloring, [0, 1, 2, 3, 4])) == 4 * 3 * 2 * 3 * 4
    assert len(accepted(partial(checkers.coloring, colors=3), [-1, 0, 1, 2])) == 3 * 2 * 1 * 2 * 3


def test_only_the_lightest_spanning_forest_is_accepted():
    def outputs(edges):
        return [[u + v - w for u, v in edges if w in (u, v)] for w in GRAPH]

    subsets = [edges for size in range(5) for edges in combinations(GRAPH.edges, size)]
    assert [e for e in subsets if accepts(checkers.mst, outputs(e))] == [((0, 1), (1, 2), (2, 3))]
    assert not accepts(checkers.mst, [[1], [0, 2], [1, 3], [], []])
    assert not accepts(checkers.mst, [[1], [0, 2], [1, 3], [2], None])


def test_distances_are_decimal_and_whole_numbers_are_exact():
    assert accepts(checkers.distances, [0, 0.1, 0.3, 1.3, None])
    assert accepts(checkers.distances, [0, 0.1, 0.1 + 0.2, 1.3, None])
    assert not accepts(checkers.distances, [0, 0.1, 0.4, 1.4, None])
    assert not accepts(checkers.distances, [0, 0.1, 0.3, float("nan"), None])
    assert not accepts(checkers.distances, [0, 0.1, 0.3, 1.3, 0])
    heavy = nx.Graph([(0, 1, {"weight": 10**20 + 1})])
    assert accepts(checkers.distances, [0, 10**20 + 1], heavy)
    assert not accepts(checkers.distances, [0, 10**20], heavy)


def test_all_pairs():
    hops = dict(nx.all_pairs_shortest_path_length(GRAPH))
    right = [(hops[v], 2) for v in range(4)]
    assert accepts(checkers.all_pairs, [*right, ({4: 0}, 0)])
    for wrong in (({4: 0}, 2), ({4: 1}, 0), ({}, 0), ({4: 0, 0: 9}, 0), None):
        assert not accepts(checkers.all_pairs, [*right, wrong])


def test_separators():
    path = nx.path_graph(6)
    assert accepts(checkers.separator, "AAAAZB", path)
    for outputs in ("AAABBB", "AAAAAZ", "AAZBB?", "AAZBB"):
        assert not accepts(checkers.separator, outputs, path)
    assert not accepts(partial(checkers.separator, alpha=0.5), "AAAAZB", path)
    assert not accepts(partial(checkers.separator, max_size=1), "AAZZBB", path)


def test_a_result_brings_its_ids_and_the_graph_is_read_as_the_runtime_reads_it():
    graph = nx.MultiDiGraph([("a", "a"), ("b", "a", {"weight": 5}), ("b", "a", {"weight": 2})])
    ids = {"a": 7, "b": 3}
    checkers.matching(graph, congest.run(lambda node: node.neighbors[0], graph, ids=ids))
    checkers.distances(graph, congest.run(lambda node: 2 * (node.id == 7), graph, ids=ids))
    with pytest.raises(ValueError, match="source is 'c'"):
        checkers.bfs_depths(graph, {"a": 0, "b": 1}, source="c")


@pytest.mark.parametrize(
    ("inputs", "outputs", "faulty", "broken"),
    [
        ("011", "000", {}, set()),
        ("011", "001", {}, {"agreement", "uniform"}),
        ("011", "001", {"crashed": {2}}, {"uniform"}),
        ("011", "00-", {}, {"termination"}),
        ("011", "-00", {"crashed": {0}}, set()),
        ("111", "000", {}, {"validity"}),
        ("011", "-00", {"byzantine": {0}}, {"validity"}),
        ("001", "-22", {"byzantine": {0}}, set()),
        ("001", "222", {}, {"validity"}),
    ],
)
def test_each_part_of_consensus_is_judged_on_its_own(inputs, outputs, faulty, broken):
    graph = nx.complete_graph(3)
    result = dataclasses.replace(
        congest.run(lambda node: None, graph, inputs=dict(enumerate(inputs))),
        outputs={v: None if output == "-" else output for v, output in enumerate(outputs)},
        **faulty,
    )
    parts = {name: getattr(checkers, name) for name in ("agreement", "validity", "termination")}
    parts["uniform"] = functools.partial(checkers.agreement, uniform=True)
    for name, checker in (parts | {"consensus": checkers.consensus}).items():
        fails = name in broken or (name == "consensus" and broken - {"uniform"})
        with pytest.raises(AssertionError) if fails else contextlib.nullcontext():
            checker(graph, result)
