import gc
import os
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import congest
from congest.arrays import Edges
from tests.congest.protocols import bfs, chatter, lockstep


def test_bfs_on_a_path():
    result = congest.run(bfs, nx.path_graph(5))
    assert result.outputs == {0: 0, 1: 1, 2: 2, 3: 3, 4: 4}
    assert (result.cost.rounds, result.cost.messages, result.cost.bits) == (5, 8, 14)


@pytest.mark.slow
@pytest.mark.parametrize("observed", [False, True])
def test_the_engine_agrees_with_a_lockstep_simulator(observed):
    for seed in range(300):
        graph = nx.gnp_random_graph(1 + seed % 14, (0.2, 0.5, 0.9)[seed % 3], seed=seed)
        result = congest.run(chatter, graph, seed=seed, on_round=id if observed else None)
        cost = result.cost
        assert (result.outputs, cost.rounds, cost.messages, cost.bits) == lockstep(
            chatter, graph, seed
        )


def test_the_records_add_up_to_the_cost():
    records = []
    cost = congest.run(chatter, nx.petersen_graph(), seed=3, on_round=records.append).cost
    messages = [message for record in records for message in record.messages]
    assert cost.rounds == records[-1].number
    assert cost.messages == len(messages) > 0
    assert cost.bits == sum(message.bits for message in messages)
    assert cost.max_message_bits == max(message.bits for message in messages)


def test_silent_rounds_are_counted_but_not_visited():
    def sleeper(node):
        yield node.wait(until=10**15)
        return node.round

    records = []
    result = congest.run(sleeper, nx.path_graph(3), on_round=records.append)
    assert result.cost.rounds == result.outputs[2] == 10**15
    assert len(records) == 1


def test_an_alarm_that_mail_overtook_does_not_prolong_the_run():
    def protocol(node):
        node.broadcast(1)
        yield node.wait(until=50)

    assert congest.run(protocol, nx.path_graph(2)).cost.rounds == 1


def test_a_protocol_without_messages_takes_no_rounds():
    result = congest.run(lambda node: node.n, nx.path_graph(2))
    assert (result.outputs, result.cost.rounds) == ({0: 2, 1: 2}, 0)
    assert congest.run(bfs, nx.Graph()).outputs == {}


def test_inboxes_are_in_order_of_sender_under_any_ids():
    def protocol(node):
        node.broadcast(0)
        inbox = yield
        return tuple(inbox) == node.neighbors == tuple(sorted(node.neighbors))

    for ids in ("ordered", "shuffled", "polynomial"):
        assert all(congest.run(protocol, nx.complete_graph(12), ids=ids).outputs.values())


def test_id_schemes():
    def ids(scheme, seed=0):
        graph = nx.path_graph("abcdefghijklmnop")
        result = congest.run(lambda node: node.id, graph, ids=scheme, seed=seed)
        assert result.ids == result.outputs
        return list(result.outputs.values())

    assert ids("ordered") == sorted(ids("shuffled")) == list(range(16)) != ids("shuffled")
    assert ids("shuffled") == ids("shuffled") != ids("shuffled", seed=1)
    assert len(set(ids("polynomial"))) == 16 < max(ids("polynomial")) < 256
    assert ids({label: ord(label) for label in "abcdefghijklmnop"})[0] == 97


def test_any_graph_is_taken_as_simple_and_undirected():
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from([("a", "a", 0), ("a", (1, 2), 5), ((1, 2), "a", 3)])
    graph.add_edge(frozenset(), "a")
    result = congest.run(lambda node: {v: node.weight(v) for v in node.neighbors}, graph)
    assert result.outputs == {"a": {1: 3, 2: 1}, (1, 2): {0: 3}, frozenset(): {0: 1}}


def test_nodes_given_one_input_get_a_copy_each():
    def protocol(node, extra):
        node.input.append(node.id + extra)
        return node.input

    shared = []
    result = congest.run(
        protocol, nx.path_graph(2), inputs={0: shared, 1: shared}, params={"extra": 7}
    )
    assert (result.outputs, shared) == ({0: [7], 1: [8]}, [])


def test_falling_quiet_ends_a_run_on_request():
    def flood(node):
        node.output = node.id
        while True:
            node.broadcast(node.output)
            while (heard := max((yield node.wait()).values())) <= node.output:
                pass
            node.output = heard

    result = congest.run(flood, nx.path_graph(4), until_quiet=True)
    assert result.outputs == dict.fromkeys(range(4), 3)
    assert (result.cost.rounds, result.waiting) == (4, {0, 1, 2, 3})


@pytest.mark.slow
def test_a_run_is_the_same_under_any_hash_seed():
    program = (
        "import congest, networkx as nx; from tests.congest.protocols import chatter;"
        "g = nx.relabel_nodes(nx.petersen_graph(), str).to_directed();"
        "print(congest.run(chatter, g, seed=5, ids='polynomial', faults=congest.Faults(loss=.2)))"
    )
    runs = {
        subprocess.check_output(
            [sys.executable, "-c", program],
            env={**os.environ, "PYTHONHASHSEED": seed, "PYTHONPATH": os.pathsep.join(sys.path)},
        )
        for seed in "12"
    }
    assert len(runs) == 1


def test_the_collector_is_left_as_it_was():
    before = gc.get_threshold(), gc.isenabled()
    with pytest.raises(ZeroDivisionError):
        congest.run(lambda node: 1 / 0, nx.path_graph(2))
    assert (gc.get_threshold(), gc.isenabled()) == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bandwidth": 0}, "bandwidth is 0"),
        ({"max_rounds": -1}, "max_rounds is -1"),
        ({"ids": "random"}, "ids is 'random'"),
        ({"ids": {0: 1, 1: 1}}, "both have the ID 1"),
        ({"ids": {0: 1}}, "no entry for node 1"),
        ({"inputs": {9: 1}}, "inputs names 9"),
        ({"model": "radio"}, "model is 'radio'"),
        ({"model": "local", "bandwidth": 8}, "has no bandwidth"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        congest.run(bfs, nx.path_graph(2), **options)


@pytest.mark.parametrize("ids", ["ordered", "shuffled"])
@pytest.mark.parametrize("labels", [None, list("abcdef")])
def test_edge_arrays_are_the_same_graph_to_actors(ids, labels):
    def protocol(node):
        return (yield from chatter(node)), [(v, node.weight(v)) for v in node.neighbors]

    u, v, weights = [0, 1, 3, 3, 2, 4], [1, 0, 3, 1, 0, 0], [5, 2.5, 1, 2**70, 7, 0]
    graph, names = nx.MultiGraph(), labels or range(6)
    graph.add_nodes_from(names)
    graph.add_weighted_edges_from(
        (names[a], names[b], w) for a, b, w in zip(u, v, weights, strict=True)
    )
    edges = Edges(6, u, v, weights, labels)
    assert congest.run(protocol, edges, ids=ids) == congest.run(protocol, graph, ids=ids)


def test_neighbours_are_plain_integers_however_the_edges_spell_them():
    graph = nx.empty_graph(4)
    graph.add_edges_from([(np.int64(2), True), (3.0, 0), (2, 2.0)])
    outputs = congest.run(lambda node: node.neighbors, graph).outputs
    assert repr(outputs) == "{0: (3,), 1: (2,), 2: (1,), 3: (0,)}"
