import networkx as nx
import pytest
from hypothesis import Phase, find, given, settings
from hypothesis.errors import InvalidArgument

from congest.testing import checkers, strategies

quick = settings(max_examples=25, derandomize=True, deadline=None, database=None)
search = settings(quick, max_examples=500, phases=[Phase.generate])


@quick
@given(strategies.trees(min_nodes=2, max_nodes=9), strategies.rings(max_nodes=9))
def test_trees_and_rings(tree, ring):
    assert nx.is_tree(tree)
    assert 2 <= len(tree) <= 9
    assert nx.is_isomorphic(ring, nx.cycle_graph(len(ring)))


@quick
@given(strategies.weighted_graphs(strategies.connected_graphs(max_nodes=8), distinct=True))
def test_weighted_graphs_are_connected_and_numbered(graph):
    assert nx.is_connected(graph)
    assert list(graph) == list(range(len(graph)))
    assert len({data["weight"] for *_, data in graph.edges(data=True)}) == graph.number_of_edges()


@quick
@given(strategies.planted_separators(max_size=2))
def test_the_planted_separator_is_one(graph):
    assert nx.is_connected(graph)
    checkers.separator(graph, dict(graph.nodes(data="side")), max_size=2)


@quick
@given(strategies.trapezoid_diagrams())
def test_trapezoid_corners_are_two_permutations(corners):
    a, b, c, d = corners
    assert sorted(a + b) == sorted(c + d) == list(range(1, 2 * len(a) + 1))
    assert all(left < right for left, right in zip(a + c, b + d, strict=True))
    assert b == sorted(b)


def test_the_extremes_are_drawn():
    ten = strategies.connected_graphs(min_nodes=10, max_nodes=10)
    assert find(ten, lambda graph: graph.number_of_edges() > 40, settings=search)
    assert find(ten, lambda graph: nx.diameter(graph) > 6, settings=search)
    assert find(strategies.graphs(), lambda graph: not nx.is_connected(graph), settings=search)
    crossing = lambda t: t[2] != sorted(t[2]) and t[0][-1] > t[1][0]  # noqa: E731
    assert find(strategies.trapezoid_diagrams(), crossing, settings=search)


def test_impossible_sizes_are_refused():
    with pytest.raises(InvalidArgument, match="sizes from 2"):
        find(strategies.rings(min_nodes=2), bool, settings=quick)
