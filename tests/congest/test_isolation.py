"""Nothing that the run hands to nodes is memory that they share."""

import pickle
import threading

import networkx as nx
import pytest

import congest


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_each_end_has_its_own_copy_of_a_mutable_weight(kind):
    def gossip(node):
        knows = node.id == 0 or any(node.weight(v)["news"] for v in node.neighbors)
        for v in node.neighbors:
            node.weight(v)["news"].extend([1] * knows)
        return knows, node.weight(node.neighbors[0])["news"]

    graph = kind([(v, v + 1, {"weight": {"news": [], "lock": threading.Lock()}}) for v in range(2)])
    assert congest.run(gossip, graph).outputs == {0: (True, [1]), 1: (False, []), 2: (False, [])}
    assert not any(weight["news"] for *_, weight in graph.edges(data="weight"))


def test_an_input_with_an_uncopyable_field_is_still_each_nodes_own():
    def protocol(node):
        node.input["seen"].append(node.id)
        return node.input["seen"]

    shared = {"seen": [], "lock": threading.Lock()}
    result = congest.run(protocol, nx.path_graph(3), inputs={0: shared, 1: shared, 2: shared})
    assert (result.outputs, shared["seen"]) == ({0: [0], 1: [1], 2: [2]}, [])
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_replay_resets_a_param_with_an_uncopyable_field():
    def protocol(node, state):
        state["runs"].append(0)
        yield
        return len(state["runs"])

    params = {"state": {"runs": [], "lock": threading.Lock()}}
    simulation = congest.Simulation(protocol, nx.empty_graph(1), params=params)
    simulation.run()
    simulation.seek(0)
    assert simulation.run().outputs == {0: 1}
