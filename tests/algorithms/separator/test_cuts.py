import random

import networkx as nx
import pytest

from algorithms import InputError
from algorithms.separator import next_cut, previous_cut
from algorithms.separator.slices import nearest_cut_protocol, path_inputs
from congest.testing import assert_local
from tests.algorithms.separator import harness as h


def instances():
    yield from h.path_sets(60, largest=14)
    for seed in range(12):
        graph = h.braid(9, random.Random(seed))
        if not graph.has_edge(0, 8):
            yield graph, list(nx.node_disjoint_paths(graph, 0, 8))
    for graph, paths in (h.spiral(4, 2), h.spiral(4, 3), h.weave(3)):
        yield graph, paths  # Not the most paths, so some slices have no cut beyond them.


@pytest.mark.slow
@pytest.mark.parametrize("segments", [False, True])
@pytest.mark.parametrize("mirrored", [False, True])
def test_cut_search_agrees_with_the_enumeration_of_all_slices(mirrored, segments):
    for graph, paths in instances():
        seen = [path[::-1] for path in paths] if mirrored else paths
        cuts, slices, expected = h.all_cuts(graph, seen), h.all_slices(paths), []
        for labels in slices:
            beyond = [cut for cut in cuts if h.precedes(seen, labels, cut)]
            least = [cut for cut in beyond if all(h.precedes(seen, cut, other) for other in beyond)]
            assert len(least) == min(1, len(beyond))
            expected.append((least[0], cuts[least[0]] - 1) if least else None)
        assert h.search_cuts(graph, paths, slices, mirrored=mirrored, segments=segments) == expected


@pytest.mark.slow
@pytest.mark.parametrize("mirrored", [False, True])
def test_segments_agree_with_the_plain_search_on_long_paths(mirrored):
    for seed in range(20):
        rng = random.Random(seed)
        graph, paths = h.rails(rng)
        graph.remove_nodes_from([v for v in graph["st"[not mirrored]] if isinstance(v, int)])
        slices = [tuple(rng.choice(path[1:-1]) for path in paths) for _ in range(10)]
        plain = h.search_cuts(graph, paths, slices, mirrored=mirrored)
        assert all(plain)
        assert h.search_cuts(graph, paths, slices, mirrored=mirrored, segments=True) == plain


@pytest.mark.slow
def test_best_cuts_are_maximal_light_cuts_by_every_search():
    for graph, paths in instances():
        best = h.search_best(graph, paths, fast=False)
        assert h.search_best(graph, paths) == best
        assert h.search_best(graph, paths, search="segments") == best
        for cut, seen in zip(best, (paths, [path[::-1] for path in paths]), strict=True):
            sizes = h.all_cuts(graph, seen)
            light = [other for other in sizes if 2 * sizes[other] + len(paths) <= len(graph)]
            assert cut in light or not (cut or light)
            assert [o for o in light if h.precedes(seen, cut, o)] == ([cut] if cut else [])


@pytest.mark.slow
def test_long_cut_searches_change_over_and_find_the_same_cuts():
    graph, paths = h.weave(30)
    nx.add_path(graph, [91, *range(-300, 0)])  # A tail, so that a light cut lies beyond the weave.
    paths = [[*range(92), *range(-300, 0)]]
    cuts, phases = h.searched(graph, paths, h.best_cuts_task(graph, paths, fast=True), "auto")
    assert "segments" in phases and cuts == h.search_best(graph, paths)


@pytest.mark.slow
@pytest.mark.parametrize("find", [next_cut, previous_cut])
def test_the_public_cuts_and_their_sides(find):
    rng = random.Random(0)
    for graph, paths in instances():
        seen = paths if find is next_cut else [path[::-1] for path in paths]
        labels = rng.choice(h.all_slices(paths))
        found = find(graph, paths, reversed(labels))
        beyond = [cut for cut in h.all_cuts(graph, seen) if h.precedes(seen, labels, cut)]
        if not beyond:
            assert found.cut is None and not found.source_side | found.target_side | found.rest
            continue
        assert tuple(found.cut) in beyond
        assert all(h.precedes(seen, found.cut, other) for other in beyond)
        left = nx.restricted_view(graph, found.cut, [])
        assert found.source_side == nx.node_connected_component(left, paths[0][0])
        assert found.target_side == nx.node_connected_component(left, paths[0][-1])
        assert found.rest == set(left) - found.source_side - found.target_side


@pytest.mark.slow
def test_the_cut_search_is_local():
    graph = h.edges("s-a a-b b-t s-c c-d d-t a-d")
    inputs = path_inputs(graph, [list("sabt"), list("scdt")])
    inputs |= {v: inputs[v]._replace(in_slice=True) for v in "bc"}
    params = {"k": 2, "backwards": True}
    assert_local(nearest_cut_protocol, graph, inputs=inputs, params=params)


def test_adjacent_ends_have_no_cut():
    assert next_cut(nx.cycle_graph(3), [[0, 1, 2]], [1]).cut is None


@pytest.mark.parametrize(
    ("paths", "nodes", "message"),
    [
        ([], [], "there are no paths"),
        ([[0, 1]], [], r"paths\[0\] has no inner node"),
        ([[0, 2, 3]], [2], r"paths\[0\] goes from 0 to 2, which is not an edge"),
        ([[0, 1, 2], [0, 1, 2]], [1], "node 1 is used twice"),
        ([[0, 1, 2, 3], [3, 4, 5, 0]], [1, 4], "node 3 is used twice"),
        ([[0, 1, 2, 3]], [0], "the slice names 0, which is not an inner node"),
        ([[0, 1, 2, 3]], [1, 2], r"the slice has 2 nodes on paths\[0\]"),
        ([[0, 1, 2, 3], [0, 5, 4, 3]], [1], r"the slice has 0 nodes on paths\[1\]"),
    ],
)
def test_bad_paths_and_slices(paths, nodes, message):
    with pytest.raises(InputError, match=message):
        next_cut(nx.cycle_graph(6), paths, nodes)
