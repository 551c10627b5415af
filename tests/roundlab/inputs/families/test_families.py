"""Each family against NetworkX's generator or against its definition, written out plainly."""

from collections import Counter
from itertools import combinations, pairwise

import networkx as nx
import pytest

from roundlab import InputError
from roundlab.inputs.families import FAMILIES, make_graph, parse_spec, spec_for_size
from roundlab.inputs.graphs import load_graph

SIZED = [name for name, family in FAMILIES.items() if family.sizes and family.input == "graph"]


def edge_set(graph):
    return set(map(frozenset, graph.edges))


def numbered(graph):
    return nx.convert_node_labels_to_integers(graph, ordering="sorted")


def fan(n):
    return nx.Graph([*pairwise(range(n - 1)), *((v, n - 1) for v in range(n - 1))])


def weave(length):
    graph = nx.path_graph(3 * length + 2)
    for a in range(0, 3 * length, 3):
        nx.add_path(graph, [a, *range(len(graph), len(graph) + 6), a + 4])
    return graph


def spiral(length, k):
    p = {(i, j): 1 + (i - 1) * length + j for i in range(1, k + 1) for j in range(length)}
    s, first_link, last_link, t = 0, len(p) + 1, len(p) + 2, len(p) + 3
    graph = nx.Graph([(p[i, j], p[i + 1, j + 1]) for i, j in p if (i + 1, j + 1) in p])
    graph.add_edges_from((p[k, j], p[1, j + 2]) for j in range(length - 2))
    for i in range(1, k + 1):
        nx.add_path(graph, [s, *(p[i, j] for j in range(length)), t])
    nx.add_path(graph, [s, first_link, p[1, 1]])
    nx.add_path(graph, [p[k, length - 2], last_link, t])
    return graph


DEFINITIONS = {
    "path:7": nx.path_graph(7),
    "cycle:7": nx.cycle_graph(7),
    "star:7": nx.star_graph(6),
    "complete:6": nx.complete_graph(6),
    "grid:3x5": numbered(nx.grid_2d_graph(3, 5)),
    "torus:3x5": numbered(nx.grid_2d_graph(3, 5, periodic=True)),
    "hypercube:4": numbered(nx.hypercube_graph(4)),
    "binary-tree:12": nx.full_rary_tree(2, 12),
    "lollipop:9,k=4": nx.lollipop_graph(4, 5),
    "fan:9": fan(9),
    "weave:5": weave(5),
    "spiral:6": spiral(6, 3),
    "spiral:5,k=2": spiral(5, 2),
    "gnp:6,p=1": nx.complete_graph(6),
    "les-miserables": nx.les_miserables_graph(),
    "karate": nx.karate_club_graph(),
    "petersen": nx.petersen_graph(),
}


@pytest.mark.parametrize("spec", DEFINITIONS)
def test_a_family_is_its_definition(spec):
    graph, defined = make_graph(spec), DEFINITIONS[spec]
    assert (set(graph), edge_set(graph)) == (set(defined), edge_set(defined))
    assert load_graph(spec).diameter_bounds() == (nx.diameter(defined),) * 2


@pytest.mark.parametrize("name", SIZED)
def test_every_size_is_a_simple_graph_of_the_announced_counts(name):
    for n in (1, 2, 3, 4, 5, 11, 64):
        spec = spec_for_size(name, n)
        loaded, parsed = load_graph(spec), parse_spec(spec)
        nodes, edges = parsed.family.counts(*parsed.sizes, **parsed.parameters)
        assert (loaded.n, loaded.m) == (nodes, loaded.graph.size())
        assert not nx.number_of_selfloops(loaded.graph)
        assert name == "gnp" or (loaded.m <= edges if name == "dumbbell" else loaded.m == edges)
    assert abs(loaded.n - 64) <= 4


@pytest.mark.parametrize("name", [name for name in SIZED if FAMILIES[name].random])
def test_the_seed_decides_the_graph(name):
    def edges(settings, seed):
        return edge_set(make_graph(f"{name}:40{settings}", seed=seed))

    assert edges("", 1) == edges(",weights=9", 1) == edges(",seed=1", 2)
    assert edges("", 2) != edges("", 1) != edges("", -1)


def test_weights_cover_their_range():
    assert {w for *_, w in make_graph("grid:9x9,weights=3").edges(data="weight")} == {1, 2, 3}


def test_every_labelled_tree_is_equally_likely():
    trees = [make_graph("tree:4", seed=seed) for seed in range(800)]
    counts = Counter(frozenset(edge_set(tree)) for tree in trees)
    assert all(map(nx.is_tree, trees))
    assert len(counts) == 16 and all(25 < count < 75 for count in counts.values())


def test_every_pair_of_gnp_is_equally_likely():
    counts = Counter(
        e for seed in range(500) for e in edge_set(make_graph("gnp:5,p=0.3", seed=seed))
    )
    assert len(counts) == 10 and all(110 < count < 190 for count in counts.values())
    assert abs(load_graph("gnp:300000,d=8").m - 1_200_000) < 5_000
    assert load_graph("gnp:1000,p=1e-300").m == 0


@pytest.mark.parametrize(("n", "d"), [(4, 3), (5, 2), (6, 0), (8, 3), (9, 4), (20, 9), (20, 15)])
def test_regular_graphs_are_regular(n, d):
    for seed in range(5):
        assert {degree for _, degree in make_graph(f"regular:{n},d={d}", seed=seed).degree} == {d}


@pytest.mark.parametrize("k", [1, 3, 5])
def test_each_node_of_a_ktree_joins_a_clique(k):
    graph = make_graph(f"ktree:50,k={k}")
    for node in graph:
        older = [other for other in graph[node] if other < node]
        assert len(older) == min(node, k)
        assert all(graph.has_edge(u, v) for u, v in combinations(older, 2))


@pytest.mark.parametrize("k", [1, 4])
def test_a_dumbbell_is_two_expanders_joined_through_k_nodes(k):
    graph = make_graph(f"dumbbell:{200 + k},k={k}")
    sides = list(nx.connected_components(graph.subgraph(range(200))))
    assert list(map(len, sides)) == [100, 100]
    assert all(sorted(nx.laplacian_spectrum(graph.subgraph(side)))[1] > 0.3 for side in sides)
    graph.add_edges_from((end, v) for end, side in zip("st", sides, strict=True) for v in side)
    assert nx.node_connectivity(graph, "s", "t") == k


@pytest.mark.parametrize(
    ("family", "n", "spec"),
    [
        ("ktree,k=2", 100, "ktree:100,k=2"),
        ("grid", 100, "grid:10x10"),
        ("grid:8x", 256, "grid:8x32"),
        ("grid:{n}x4", 100, "grid:25x4"),
        ("hypercube", 1000, "hypercube:10"),
        ("regular,d=3", 99, "regular:100,d=3"),
        ("weave", 272, "weave:30"),
        ("weave:{n}", 30, "weave:30"),
        ("path,weights={n}", 50, "path:50,weights=50"),
        ("trapezoids", 50, "trapezoids:50"),
    ],
)
def test_a_sweep_gets_the_member_of_a_size(family, n, spec):
    assert spec_for_size(family, n) == spec


@pytest.mark.parametrize("family", ["path:9", "karate", "gird"])
def test_a_sweep_needs_a_family_whose_size_is_open(family):
    with pytest.raises(InputError, match=f"^{family}: "):
        spec_for_size(family, 10)


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("grid:99999x99999", "--max-nodes raises it"),
        ("complete:100000", "--max-edges raises it"),
        ("gnp:1000000,p=0.5", "--max-edges raises it"),
        ("hypercube:1000000000", "--max-nodes raises it"),
        ("path:1e200", "--max-nodes raises it"),
        ("grid:8", "write it as grid:RxC"),
        ("path:2.5", "with whole numbers"),
        ("path:1,000", "'000' is not understood"),
        ("cycle:2", "at least 3"),
        ("regular:9,d=3", "both odd"),
        ("gnp:9,p=2", "p must be a number from 0 to 1"),
        ("gnp:9,p=0.5,d=2", "not both"),
        ("ktree:9,k=2,k=3", "given twice"),
        ("dumbell:9", "did you mean dumbbell"),
        ("trapezoids:9", "not a graph"),
    ],
)
def test_a_bad_spec_is_explained(spec, cause):
    with pytest.raises(InputError, match=cause):
        make_graph(spec)


@pytest.mark.parametrize(
    ("name", "count", "outside", "diameter"),
    [
        ("fan", 1, 1, 2),
        ("fan,parts=4", 4, 1, 2),
        ("rows", 8, 1, 16),
        ("leaves", 1, 100, 14),
        ("ktree", 14, 0, 8),
        ("hubs", 1, 2, 3),
        ("hub-torus", 12, 9, 4),
        ("hard", 14, 25, 10),
    ],
)
def test_a_family_comes_with_connected_parts(name, count, outside, diameter):
    for n in (1, 9, 38, 200):
        loaded = load_graph(spec_for_size(name, n))
        parts = nx.utils.groups(loaded.parts).values()
        assert all(nx.is_connected(loaded.graph.subgraph(part)) for part in parts)
        assert loaded.parts == nx.get_node_attributes(loaded.graph, "part")
    assert (loaded.n, len(parts), loaded.n - len(loaded.parts)) == (200, count, outside)
    assert nx.diameter(loaded.graph) <= diameter
    assert nx.is_planar(loaded.graph) == (name in ("fan", "fan,parts=4", "rows", "leaves", "hubs"))


def has_balanced_separator(graph, size):
    """By brute force: can `size` nodes part the rest into two sides of at most 2n/3?"""
    for cut in combinations(graph, size):
        sides = {0}
        for component in nx.connected_components(nx.restricted_view(graph, cut, [])):
            sides |= {side + len(component) for side in sides}
        if any(3 * max(side, len(graph) - size - side) <= 2 * len(graph) for side in sides):
            return True
    return False


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in SIZED if FAMILIES[name].separator_size])
def test_a_separator_of_the_known_size_exists(name):
    for n in (1, 2, 5, 11, 16, 20):
        loaded = load_graph(spec_for_size({"rows": "rows,r=2"}.get(name, name), n))
        assert has_balanced_separator(loaded.graph, loaded.separator_size)


def test_no_separator_is_claimed_where_none_is_known():
    assert not has_balanced_separator(make_graph("lollipop:12,k=10"), 1)
    for spec in ("lollipop:12,k=10", "regular:12", "karate"):
        assert load_graph(spec).separator_size is None
