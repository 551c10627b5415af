"""A command's input: its measures, its nodes by name, and what is said when it is not there."""

import networkx as nx
import pytest

from roundlab import InputError
from roundlab.inputs import measures
from roundlab.inputs.graphs import GraphInput, load_graph
from roundlab.inputs.options import ReadOptions
from tests.roundlab.inputs.formats.helpers import edges_of, load

SPECS = [
    f"{spec},seed={seed}"
    for spec in ("gnp:60,d=1.5", "regular:150,d=3", "tree:80", "regular:40,d=2")
    for seed in range(4)
]


def diameter(graph):
    return max(max(row.values()) for _, row in nx.all_pairs_shortest_path_length(graph))


@pytest.mark.parametrize("spec", [*SPECS, "gnp:5,p=0", "fan:9", "weave:7"])
def test_measures_agree_with_networkx(spec):
    loaded = load_graph(spec)
    graph = loaded.graph
    assert loaded.diameter_bounds() == (diameter(graph),) * 2
    assert loaded.component_sizes == sorted(map(len, nx.connected_components(graph)), reverse=True)
    assert loaded.degrees.tolist() == [degree for _, degree in graph.degree]
    largest = graph.subgraph(max(nx.connected_components(graph), key=len))
    assert nx.utils.graphs_equal(loaded.largest_component().graph, largest)


def test_bounds_hold_the_diameter_when_the_budget_runs_out(monkeypatch):
    monkeypatch.setattr(measures, "_SEARCH_BUDGET", 0)
    monkeypatch.setattr(measures, "_WORD_BUDGET", 0)
    gaps = 0
    for loaded in map(load_graph, SPECS):
        low, high = loaded.diameter_bounds()
        assert low <= diameter(loaded.graph) <= high
        gaps += low < high
    assert gaps


def test_merging_opposite_arcs_is_reported(tmp_path):
    loaded = load(tmp_path, "p sp 2 2\na 1 2 5\na 2 1 3\n")
    assert (loaded.m, loaded.graph.size(), loaded.notes) == (1, 2, [])
    assert edges_of(loaded.undirected) == {frozenset({1, 2}): 3}
    assert "1 pair of opposite arcs the lesser weight" in loaded.notes[0]


def test_a_node_is_found_by_its_name_its_label_or_its_id(tmp_path):
    named = load(tmp_path, 'graph [ node [ id 4 label "Oslo" ] node [ id 5 label "Bern" ] ]')
    assert named.label("Bern") == named.label("5") == "Bern"
    numbered = load(tmp_path, "graph { 1 [label=hub]; 2 [label=end]; 3 [label=end] }")
    assert numbered.label("1") == numbered.label("hub") == 1
    with pytest.raises(InputError, match="--source: 2 nodes are labelled 'end'; choose from 2, 3"):
        numbered.label("end", "--source")
    with pytest.raises(InputError, match="has no node '07'; its nodes are 0, 1"):
        load_graph("path:9").label("07")


def test_a_missing_input_gets_a_suggestion(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "roads.csv").write_text("1 2\n")
    for spec, advice in {"road.csv": "roads.csv", "gird:3x3": "grid:RxC", ".": "folder"}.items():
        with pytest.raises(InputError, match=advice):
            load_graph(spec)


def test_a_file_outranks_a_family_of_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "karate").write_text("1 2\n")
    assert load_graph("karate").n == 2


@pytest.mark.parametrize("version", [nx.__version__, "99.0"])
@pytest.mark.parametrize("directed", [False, True])
def test_the_graph_is_the_one_that_networkx_would_build(monkeypatch, directed, version):
    monkeypatch.setattr(nx, "__version__", version)
    if version == "99.0":  # Its private dictionaries are unknown, and must be left alone.
        monkeypatch.delattr("roundlab.inputs.edges._fill")
    loaded = load_graph("gnp:40,d=3,weights=9", reading=ReadOptions(directed=directed))
    arrays, graph = loaded.as_listed, loaded.graph
    expected = nx.empty_graph(40, nx.DiGraph if directed else nx.Graph)
    expected.add_weighted_edges_from(zip(arrays.u, arrays.v, arrays.weights, strict=True))
    for built in (graph, expected):
        for number, (_, _, data) in enumerate(built.edges(data=True)):
            data["number"] = number  # Both ends of an edge must share its attributes.
    for side in ("succ", "pred") if directed else ("adj",):
        lists = [
            [list(row.items()) for row in getattr(g, side).values()] for g in (graph, expected)
        ]
        assert lists[0] == lists[1]


def test_a_networkx_graph_keeps_its_labels_and_attributes():
    given = nx.DiGraph(title="mine")
    given.add_nodes_from([((1, 2), {"colour": "red", "part": 0}), "alone", frozenset()])
    given.add_edge((1, 2), frozenset(), weight=5, kind="road")
    given.add_edge(frozenset(), (1, 2), weight=3)
    loaded = GraphInput.from_networkx(given, name="mine:3")
    assert nx.utils.graphs_equal(loaded.graph, given) and loaded.graph is not given
    assert (loaded.n, loaded.m, loaded.parts, loaded.notes) == (3, 1, {(1, 2): 0}, [])
    merged = loaded.largest_component().undirected
    assert list(merged.edges(data=True)) == [((1, 2), frozenset(), {"weight": 3, "kind": "road"})]
    assert (merged.nodes[1, 2]["colour"], merged.graph) == ("red", {"title": "mine"})


def test_a_networkx_graph_is_made_simple_and_checked():
    given = nx.MultiGraph([(0, 1, {"weight": 4}), (0, 1, {"weight": 2}), (1, 1)])
    loaded = GraphInput.from_networkx(given, name="mine")
    assert list(loaded.graph.edges(data="weight")) == [(0, 1, 2)] and given.size() == 3
    assert "dropped 1 loop and merged 1 parallel edge" in loaded.notes[0]
    odd = GraphInput.from_networkx(nx.Graph([(0, 1, {"weight": (1, 2)})]), name="mine")
    assert odd.graph.edges[0, 1] == {"weight": (1, 2)}
    assert GraphInput.from_networkx(nx.Graph(), name="mine").m == 0
    with pytest.raises(InputError, match="mine: expected a NetworkX graph, not list"):
        GraphInput.from_networkx([(0, 1)], name="mine")
    with pytest.raises(InputError, match="--max-nodes"):
        GraphInput.from_networkx(given, name="mine", reading=ReadOptions(max_nodes=1))
