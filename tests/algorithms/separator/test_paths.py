import math
import random

import networkx as nx
import pytest

import congest
from algorithms import InputError, disjoint_paths
from algorithms.separator import DisjointPaths, disjoint_paths_protocol
from algorithms.separator.paths.bridges import find_bridges
from algorithms.separator.paths.lemma import paths_or_cut
from algorithms.separator.paths.segments.chain import Half, Pointer, mark_chain
from algorithms.separator.paths.segments.merging import merge_segments
from congest.primitives import bfs_tree
from congest.testing import assert_local
from tests.algorithms.separator import harness as h
from tests.congest.primitives.networks import ID_SCHEMES, fan, networks


def verify_disjoint(graph, sources, targets, found):
    inner = [v for path in found.paths for v in path[1:-1]]
    assert len({*inner, *sources, *targets}) == len(inner) + len(sources) + len(targets)
    for path in found.paths:
        assert path[0] in sources and path[-1] in targets and nx.is_simple_path(graph, path)


def verify(graph, sources, targets, found):
    """The paths are disjoint and as many as NetworkX finds, and the cut separates the ends."""
    verify_disjoint(graph, sources, targets, found)
    name = dict.fromkeys(sources, "S") | dict.fromkeys(targets, "T")
    merged = nx.Graph((name.get(u, u), name.get(v, v)) for u, v in graph.edges)
    merged.add_nodes_from("ST")
    direct = len(list(nx.edge_boundary(graph, sources, targets)))
    merged.remove_edges_from([("S", "T"), ("S", "S"), ("T", "T")])
    assert len(found.paths) == direct + nx.node_connectivity(merged, "S", "T")
    assert (found.cut is None) == bool(direct)
    if not direct:
        assert len(found.cut) == len(found.paths)
        assert not nx.has_path(nx.restricted_view(merged, found.cut, []), "S", "T")


def agree(graph, sources, targets, within=None, **options):
    allowed = graph if within is None else graph.subgraph({*within, *sources, *targets})
    cuts = set()
    for search in ("sweep", "segments"):
        found = disjoint_paths(graph, sources, targets, within=within, search=search, **options)
        verify(allowed, sources, targets, found)
        cuts.add(frozenset(found.cut or ()))
    assert len(cuts) == 1


@pytest.mark.slow
def test_paths_between_nodes():
    for graph, options, rng in networks(70, largest=30):
        if len(graph) > 1:
            s, t = rng.sample(range(len(graph)), 2)
            agree(graph, [s], [t], **options)


@pytest.mark.slow
def test_paths_between_sets_inside_a_subgraph():
    for graph, options, rng in networks(50, largest=40):
        if len(graph) > 5:
            ends, within = (
                rng.sample(range(len(graph)), 5),
                [v for v in graph if rng.random() < 0.85],
            )
            agree(graph, ends[:2], ends[2:], within, **options)


@pytest.mark.slow
def test_k_paths_or_a_smaller_cut():
    outcomes = set()
    for graph, options, rng in networks(60, largest=25):
        if len(graph) > 4:
            ends, k = rng.sample(range(len(graph)), 4), rng.randint(1, 4)
            sources, targets = ends[:2], ends[2:]
            most = disjoint_paths(graph, sources, targets)
            verify(graph, sources, targets, most)
            inputs = dict.fromkeys(sources, "source") | dict.fromkeys(targets, "target")
            result = congest.run(
                disjoint_paths_protocol, graph, inputs=inputs, params={"k": k}, **options
            )
            found = DisjointPaths.from_result(result)  # Without k: the nodes themselves must stop.
            verify_disjoint(graph, sources, targets, found)
            assert len(found.paths) == min(k, len(most.paths))
            expected = None if len(most.paths) >= k else most.cut
            assert (found.cut and set(found.cut)) == (expected and set(expected))
            outcomes.add(found.cut is None)
    assert outcomes == {False, True}


def test_k_holds_over_all_components():
    graph = nx.Graph([(0, 1), (1, 2), (3, 4), (4, 5)])
    for k, count, cut in [(1, 1, None), (2, 2, None), (3, 2, [1, 4])]:
        found = disjoint_paths(graph, [0, 3], [2, 5], k=k)
        assert (len(found.paths), found.cut) == (count, cut)


@pytest.mark.slow
def test_braids_weaves_and_spirals():
    for seed in range(15):
        agree(h.braid(25, random.Random(seed)), [0], [24], seed=seed, ids=ID_SCHEMES[seed % 3])
    for size in (1, 2, 9):
        agree(h.weave(size)[0], [0], [3 * size + 1], seed=size)
        agree(h.spiral(size + 3, 3)[0], ["s"], ["t"], seed=size)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "sizes"), [(h.weave, (15, 90)), (lambda n: h.spiral(n, 2), (25, 150))]
)
def test_augmenting_by_segments_does_not_grow_with_the_length(shape, sizes):
    def cost(size, search):
        def body(flow):
            yield from paths_or_cut(flow, math.inf, search)
            return flow.k

        graph, paths = shape(size)
        result = h.on_paths(graph, paths, body)
        assert set(result.outputs.values()) == {len(paths) + 1}
        return result.cost.sa_rounds

    short, long = sizes
    assert cost(long, "sweep") > 3 * cost(short, "sweep")
    assert cost(long, "auto") < 2 * cost(short, "segments")


@pytest.mark.slow
def test_augmenting_through_several_phases_of_segments():
    def body(flow):
        segments = yield from merge_segments(flow, (yield from find_bridges(flow)))
        yield from paths_or_cut(flow, math.inf, "segments")
        return flow.k, len(segments.partitions)

    most_phases = 0
    for seed in range(35):
        graph, paths = h.rails(random.Random(seed))
        ((k, phases),) = set(h.on_paths(graph, paths, body, seed=seed).outputs.values())
        assert k == nx.node_connectivity(graph, "s", "t")
        most_phases = max(most_phases, phases)
    assert most_phases >= 3


def test_the_chain_of_pointers_is_marked():
    def protocol(node):
        tree = yield from bfs_tree(node)
        pointers, start = node.input
        return (yield from mark_chain(tree, pointers, start))

    for seed in range(6):
        # OUT leads along the fan's path; IN leads back, and turns round here and there.
        rng, n, out, back = random.Random(seed), 150, Half.OUT, Half.IN
        pointers = {v: {out: Pointer(v + 1, out) if v < n - 2 else None} for v in range(n - 1)}
        for v in range(n - 1):
            goes_on = v and rng.random() < 0.98
            pointers[v][back] = Pointer(v - 1, back) if goes_on else Pointer(v, out)
        start = rng.randrange(n - 1)
        expected, sender, at = {v: {} for v in range(n)}, None, Pointer(start, back)
        while at is not None:
            expected[at.neighbor][at.half] = sender
            sender, at = at.neighbor, pointers[at.neighbor][at.half]
        inputs = {v: (pointers.get(v, {}), back if v == start else None) for v in range(n)}
        assert congest.run(protocol, fan(n), inputs=inputs, seed=seed).outputs == expected


def test_ends_in_different_components_and_tuples_as_labels():
    found = disjoint_paths(nx.Graph([(0, 1), (2, 3)]), 0, 3)
    assert (found.paths, found.cut) == ([], [])
    grid = nx.grid_2d_graph(3, 3)
    assert set(disjoint_paths(grid, (0, 0), (2, 2)).cut) == {(0, 1), (1, 0)}
    assert len(disjoint_paths(grid, ((0, 0), (0, 2)), {(2, 0), (2, 2)}).paths) == 3


@pytest.mark.parametrize(
    ("ends", "options", "message"),
    [
        ((0, 0), {}, "node 0 is both a source and a target"),
        ((0, 9), {}, "target names 9, which is not a node"),
        (("ab", 1), {}, "source names 'ab'"),
        (([], 1), {}, "source is empty"),
        ((0, 2), {"within": [7]}, "within names 7"),
        ((0, 2), {"k": 0}, "k is 0"),
        ((0, 2), {"search": "bfs"}, "search is 'bfs'; choose from auto, sweep, segments"),
    ],
)
def test_bad_input(ends, options, message):
    with pytest.raises(InputError, match=message):
        disjoint_paths(nx.path_graph(3), *ends, **options)


@pytest.mark.slow
@pytest.mark.parametrize("params", [{"search": "segments"}, {"search": "sweep", "k": 2}], ids=str)
def test_the_protocol_is_local(params):
    inputs = {0: "source", 10: "target"}
    assert_local(disjoint_paths_protocol, h.weave(3)[0], inputs=inputs, params=params)
