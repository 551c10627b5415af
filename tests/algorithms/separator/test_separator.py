import math
from fractions import Fraction

import networkx as nx
import pytest

import congest
from algorithms import InputError, balanced_separator
from algorithms.separator import Separation, separator_protocol
from algorithms.separator.fast.pruning import prune
from algorithms.separator.thesis.remainder import Remainder, remove
from congest.primitives import bfs_tree
from congest.testing import assert_local
from tests.congest.primitives.networks import ID_SCHEMES, fan, networks
from tests.reference import shared_file


def largest_component(graph, removed):
    return max(map(len, nx.connected_components(nx.restricted_view(graph, removed, []))), default=0)


def verify(graph, found, balance=Fraction(23, 30), *, pruned=True):
    z, a, b = found.separator, found.a, found.b
    assert z | a | b == set(graph) and len(z) + len(a) + len(b) == len(graph)
    assert not list(nx.edge_boundary(graph, a, b))
    assert max(len(a), len(b)) <= balance * len(graph)
    for v in z if pruned else ():
        assert largest_component(graph, z - {v}) > balance * len(graph)


@pytest.mark.slow
def test_every_connected_graph_of_up_to_six_nodes():
    graphs = [g for g in nx.graph_atlas_g() if 0 < len(g) <= 6 and nx.is_connected(g)]
    assert len(graphs) == 143
    for seed, graph in enumerate(graphs):
        options = {"seed": seed, "ids": ID_SCHEMES[seed % 3]}
        verify(graph, balanced_separator(graph, **options))
        verify(graph, balanced_separator(graph, epsilon=0, k=2, **options), Fraction(2, 3))
        verify(graph, balanced_separator(graph, method="thesis", k=2, **options), pruned=False)
        verify(graph, balanced_separator(graph, method="gather", **options))
        verify(graph, balanced_separator(graph, method="sequential", seed=seed))


@pytest.mark.slow
@pytest.mark.parametrize(
    "own",
    [
        {},
        {"k": 3},
        {"search": "sweep"},
        {"k": 3, "search": "segments"},
        {"k": 2, "method": "thesis"},
        {"method": "gather"},
        {"k": 3, "aggregation": "shortcuts"},
    ],
    ids=str,
)
def test_random_graphs(own):
    for graph, options, _ in networks(20, largest=45):
        found = balanced_separator(graph, **own, **options)
        verify(graph, found, pruned=own.get("method") != "thesis")


@pytest.mark.slow
def test_random_graphs_sequentially():
    for graph, _, rng in networks(150, largest=80):
        k, seed = rng.choice([None, None, 1, 4]), rng.randrange(100)
        found = balanced_separator(graph, method="sequential", k=k, seed=seed)
        verify(graph, found)
        assert found.cost is None
        assert found == balanced_separator(graph, method="sequential", k=k, seed=seed)


def test_the_sequential_method_simulates_no_network():
    with pytest.raises(TypeError, match="bandwidth cannot be given"):
        balanced_separator(nx.path_graph(3), method="sequential", bandwidth=8)
    with pytest.raises(InputError, match="sequential is no protocol"):
        congest.run(separator_protocol, nx.path_graph(3), params={"method": "sequential"})


@pytest.mark.slow
@pytest.mark.parametrize("n", [15, 16, 17, 32])
def test_long_ids_fit_the_bandwidth_at_its_tightest(n):
    graph = nx.circulant_graph(n, [1, 2])
    ids = {v: n * n - 1 - v for v in graph}
    for search in ("auto", "segments"):
        verify(graph, balanced_separator(graph, ids=ids, search=search, k=4))


@pytest.mark.parametrize(
    ("graph", "size"),
    [
        (nx.empty_graph(1), 1),
        (nx.path_graph(2), 1),
        (nx.star_graph(30), 1),
        (nx.complete_graph(12), 3),
        (nx.complete_bipartite_graph(2, 40), 2),
        (nx.barbell_graph(9, 1), 1),
        (nx.grid_2d_graph(3, 20), 3),
        (fan(60), 2),
    ],
    ids=str,
)
@pytest.mark.parametrize("method", ["fast", "gather", "sequential"])
def test_known_sizes(graph, size, method):
    found = balanced_separator(graph, method=method)
    verify(graph, found)
    assert len(found.separator) == size


@pytest.mark.slow
@pytest.mark.parametrize("method", ["fast", "sequential"])
def test_a_separator_made_of_several_small_cuts(method):
    # Cutting the core takes many nodes, and no one or two of the six arms are large enough.
    graph = nx.random_regular_graph(4, 60, seed=1)
    for arm in range(6):
        graph = nx.disjoint_union(graph, nx.cycle_graph(10))
        graph.add_edge(10 * arm, len(graph) - 1)
    sizes = [
        len(balanced_separator(graph, method=method, seed=seed).separator) for seed in range(3)
    ]
    assert sorted(sizes)[1] == 3


def test_the_method_of_aggregation_reaches_the_bridges_and_the_components():
    def rounds(aggregation):
        found = balanced_separator(fan(100), k=2, aggregation=aggregation)
        verify(fan(100), found)
        return {phase.name: phase.rounds for phase in found.phases}

    shortcuts, fragments = rounds("shortcuts"), rounds("fragments")
    assert all(shortcuts[name] != fragments[name] for name in ("bridges", "components"))


def test_a_real_network():
    graph = nx.read_graphml(shared_file("graphs/zoo_Cogentco.graphml"))
    found = balanced_separator(graph, seed=1)
    verify(graph, found)
    assert len(found.separator) <= 3


def test_pruning_a_hub_builds_the_components_anew():
    graph = nx.star_graph(40)
    nx.add_path(graph, [0, *range(41, 100)])

    def protocol(node):
        whole = Remainder.whole((yield from bfs_tree(node)), "auto")
        remainder = yield from remove(whole, node.id in (0, 45, 90))
        return (yield from prune(remainder, 76)).is_removed

    assert [v for v, stays in congest.run(protocol, graph).outputs.items() if stays] == [45]


def test_the_cost_can_be_recounted_from_the_rounds():
    def bits(value):
        if isinstance(value, tuple):
            return max(1, sum(map(bits, value)))
        if hasattr(value, "name"):
            return math.ceil(math.log2(len(type(value))))
        return 1 if value is None else max(1, int(value).bit_length()) + (value < 0)

    graph, records = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 9)), []
    found = balanced_separator(graph, seed=3, on_round=records.append)
    sizes = [bits(message.payload) for record in records for message in record.messages]
    for record in records:
        arcs = [(message.sender, message.receiver) for message in record.messages]
        assert len(set(arcs)) == len(arcs) and all(graph.has_edge(*arc) for arc in arcs)
    cost = found.cost
    assert (records[-1].number, len(sizes), sum(sizes)) == (cost.rounds, cost.messages, cost.bits)
    assert max(sizes) == cost.max_message_bits <= 8 * 6
    assert found == balanced_separator(graph, seed=3)
    for count in ("rounds", "messages", "bits", "sa_rounds"):
        assert sum(getattr(phase, count) for phase in found.phases) == getattr(cost, count)


@pytest.mark.slow
@pytest.mark.parametrize(
    "params",
    [
        {},
        {"search": "sweep"},
        {"search": "segments", "k": 3},
        {"method": "thesis", "k": 3},
        {"method": "gather"},
    ],
    ids=str,
)
def test_every_distributed_method_is_local(params):
    assert_local(separator_protocol, nx.ladder_graph(7), params=params)


def test_the_protocol_can_be_stepped():
    graph = nx.circular_ladder_graph(6)
    simulation = congest.Simulation(separator_protocol, graph, seed=2)
    simulation.seek(60)
    assert simulation.state(0)["tree"].size == 12
    assert Separation.from_result(simulation.run()) == balanced_separator(graph, seed=2)


@pytest.mark.slow
@pytest.mark.parametrize("bandwidth", [30, 200, math.inf])
def test_other_bandwidths(bandwidth):
    graph = nx.grid_2d_graph(4, 6)
    verify(graph, balanced_separator(graph, bandwidth=bandwidth, search="segments", k=4))
    verify(graph, balanced_separator(graph, bandwidth=bandwidth))
    verify(graph, balanced_separator(graph, bandwidth=bandwidth, method="gather"))


def test_directions_loops_and_parallel_edges_are_ignored():
    graph = nx.MultiDiGraph([(0, 1), (0, 1), (2, 1), (2, 2), (2, 3), (4, 3)])
    verify(nx.Graph(graph), balanced_separator(graph))


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (nx.Graph(), {}, "no nodes"),
        (nx.empty_graph(3), {}, "has 3 components.*--largest-component"),
        (nx.path_graph(3), {"method": "thesis"}, "needs k"),
        (nx.path_graph(3), {"method": "quick"}, "choose from fast, thesis"),
        (nx.path_graph(3), {"aggregation": "magic"}, "aggregation is 'magic'"),
        (nx.path_graph(3), {"k": 0}, "k is 0"),
        (nx.path_graph(3), {"k": 1.5}, "k is 1.5"),
        (nx.path_graph(3), {"alpha": 0.5}, "is 0.6; it must be at least 2/3"),
        (nx.path_graph(3), {"alpha": 0.9}, "is 1; it must be"),
        (nx.path_graph(3), {"epsilon": math.nan}, "epsilon is nan"),
    ],
)
def test_bad_input(graph, options, message):
    with pytest.raises(InputError, match=message):
        balanced_separator(graph, **options)
