"""Inputs written out in full are read back as they were."""

import networkx as nx
import pytest

from roundlab import InputError, make_graph
from roundlab.inputs import load_array, load_graph
from roundlab.inputs.families.inline import spell_graph


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weight", [None, 1, -2.5, 1e-30])
def test_a_graph_is_read_back(directed, weight):
    graph = nx.gnm_random_graph(9, 7, seed=1, directed=directed)
    if weight:
        nx.set_edge_attributes(graph, weight, "weight")
    loaded = load_graph(spell_graph(graph)).graph
    assert nx.utils.graphs_equal(loaded, graph) and list(loaded) == list(graph)
    assert loaded.is_directed() == directed
    assert list(make_graph("edges:1")) == [0]


@pytest.mark.parametrize("values", [[], [7], [-3, 0, 2**62]])
def test_an_array_is_read_back(values):
    assert load_array("values:" + ",".join(map(str, values))).values.tolist() == values


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("edges:0-1", "the number of nodes first"),
        ("edges:2,0-2", "two different nodes below 2"),
        ("edges:2,0-1,1-0", "given twice"),
        ("edges:3,0-1,1>2", "not both"),
        ("edges:2,0-1=x", "'x' is not a finite number"),
        ("edges:99999999999", "--max-nodes"),
        ("values:1,2.5", "'2.5' is not a whole number"),
        ("values:1,2", "an array, not a graph"),
    ],
)
def test_a_mistake_is_explained(spec, cause):
    with pytest.raises(InputError, match=cause):
        load_graph(spec)
