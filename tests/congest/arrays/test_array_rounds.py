"""Rounds, halting, sleeping, phases and inputs, held against the actors."""

import enum
import math
import random
import tracemalloc
from collections import namedtuple

import networkx as nx
import numpy as np
import pytest

import congest
from congest import arrays
from congest.arrays import Edges, where
from tests.congest.arrays.oracle import assert_same_run, outputs_of, rounds_played, sample_graphs


def restless_actor(node):
    """Every way to send, sleep and halt, at random."""
    total = 0
    with node.phase("all"):
        while True:
            deed, number = node.rng.randrange(8), node.rng.randint(-70, 70)
            if deed == 0:
                with node.phase("shout"):
                    node.broadcast((number, total % 2 == 0))
                    node.count("shouts")
            if deed == 1 and node.neighbors:
                node.send(max(node.neighbors), (number, True))
            if deed in (2, 3):
                for other in node.neighbors:
                    if (other + number) % 3 == 0:
                        node.send(other, (other - node.weight(other), False))
                node.count("numbers", number)
            if deed == 3 or node.round > 25:
                return total, node.round
            if node.round % 2:
                inbox = yield node.wait(until=node.round + number // 9)
            else:
                inbox = yield node.wait(until=node.round + 1 + deed % 2 * 6)
            total += sum(a * sender + b for sender, (a, b) in inbox.items()) + len(inbox)


def restless_nodes(nodes):
    total = nodes.variable(0)
    with nodes.phase("all"):
        while True:
            deed, number = nodes.rng.randrange(8), nodes.rng.randint(-70, 70)
            with nodes.where(deed == 0), nodes.phase("shout"):
                nodes.broadcast((number, total % 2 == 0))
                nodes.count("shouts")
            with nodes.where((deed == 1) & (nodes.degree > 0)):
                nodes.send(nodes.neighbors.max(), (number, True))
            with nodes.where((deed == 2) | (deed == 3)):
                chosen = nodes.neighbors.where((nodes.neighbors + number) % 3 == 0)
                nodes.send(chosen, (nodes.neighbors - nodes.weight, False))
                nodes.count("numbers", number)
            with nodes.where((deed == 3) | (nodes.round > 25)):
                nodes.halt((total, nodes.round))
            pause = where(nodes.round % 2, number // 9, 1 + deed % 2 * 6)
            inbox = yield nodes.wait(until=nodes.round + pause)
            a, b = inbox.messages
            total += (a * inbox.senders + b).sum() + inbox.count()


@pytest.mark.slow
def test_a_restless_protocol_runs_the_same_on_both_engines():
    for seed, graph in enumerate(sample_graphs(25)):
        for u, v in graph.edges:
            graph[u][v]["weight"] = random.Random(f"{u}{v}").randrange(50)
        ids = ("ordered", "shuffled", "polynomial")[seed % 3]
        assert_same_run(restless_actor, restless_nodes, graph, seed=seed, ids=ids)


def test_plain_yields_and_waits_mix():
    def actor(node):
        if node.id == 0:
            node.broadcast(1)
        inbox = yield node.wait(until=3)
        heard = node.round
        while node.round < 6:
            if inbox and node.round == heard:
                node.broadcast(1, to=[other for other in node.neighbors if other > node.id])
            yield
        return heard

    def array(nodes):
        heard = nodes.variable(-1)
        with nodes.where(nodes.id == 0):
            nodes.broadcast(1)
        inbox = yield nodes.wait(until=3)
        while True:
            with nodes.where(heard < 0):
                heard.set(nodes.round)
                with nodes.where(inbox.count() > 0):
                    nodes.broadcast(1, to=nodes.neighbors.where(nodes.neighbors > nodes.id))
            with nodes.where(nodes.round == 6):
                nodes.halt(heard)
            inbox = yield

    assert assert_same_run(actor, array, nx.path_graph(7)).to_numpy().tolist() == [
        3,
        1,
        2,
        3,
        3,
        3,
        3,
    ]


def test_nested_phases_and_sub_protocols():
    def echo(node, name):
        with node.phase(name):
            node.broadcast(node.id)
            node.count("sa_rounds", 2)
            yield
            yield

    def both(node):
        with node.phase("outer"):
            yield from echo(node, "first")
            yield
            yield from echo(node, "second")
        yield from echo(node, "first")
        with node.phase("last"):
            node.broadcast(None)
            return node.id

    result = assert_same_run(both, both, nx.cycle_graph(5))
    assert [phase.rounds for phase in result.phases] == [5, 2, 2, 2, 1]
    assert result.cost.sa_rounds == 6


Pair = namedtuple("Pair", "left right")
Kind = enum.IntEnum("Kind", "A B C D E")


@pytest.mark.parametrize(
    "message",
    [
        lambda id: id - 2,
        lambda id: id > 1,
        lambda id: id / 2,
        lambda id: (id, (id == 0, 0.5, ()), None),
        lambda id: Pair(id, Kind.A),
        lambda id: ("név", b"", np.int8(-3), np.float32(1), np.True_),
        lambda id: None,
    ],
)
def test_messages_cost_what_they_cost_on_actors(message):
    def protocol(node):
        node.broadcast(message(node.id))
        return node.id

    assert_same_run(protocol, protocol, nx.path_graph(4), model="local")


def test_named_tuples_arrive_as_such():
    def protocol(nodes):
        nodes.broadcast(Pair(nodes.id, Kind.C))
        inbox = yield
        return inbox.messages.left.sum(), inbox.messages.right

    assert outputs_of(protocol) == [(1, Kind.C), (2, Kind.C), (4, Kind.C), (2, Kind.C)]


def test_every_size_of_integer_is_exact():
    near_powers = {s * 2**k + d for k in range(64) for d in range(-2, 3) for s in (1, -1)}
    numbers = sorted(x for x in near_powers if -(2**63) <= x < 2**63)

    def protocol(node):
        node.broadcast(node.input)

    graph, inputs = nx.cycle_graph(len(numbers)), dict(enumerate(numbers))
    result = assert_same_run(protocol, protocol, graph, inputs=inputs, bandwidth=65)
    assert result.cost.max_message_bits == 65


def test_a_message_does_not_change_with_its_variable():
    def protocol(nodes):
        mine, on_edges = nodes.variable(nodes.id), nodes.edge_variable(nodes.id)
        before = mine.copy()
        nodes.send(nodes.neighbors, (mine, on_edges))
        mine += 100
        on_edges += 100
        a, b = (yield).messages
        return a.max(), b.max(), before

    assert outputs_of(protocol) == [(1, 1, 0), (2, 2, 1), (3, 3, 2), (2, 2, 3)]


def test_halted_nodes_do_nothing_more():
    def protocol(nodes):
        with nodes.where(nodes.id < 3):
            with nodes.where(nodes.id < 2):
                nodes.halt("early")
                nodes.broadcast(1)
            nodes.broadcast(1)
        nodes.count("left")
        inbox = yield
        return inbox.count()

    result = arrays.run(protocol, nx.path_graph(4))
    assert list(result.outputs.values()) == ["early", "early", 0, 1]
    assert (result.cost.rounds, result.cost.messages) == (1, 2)


def test_until_quiet_gives_the_output_variable():
    def actor(node):
        node.output = node.id
        while True:
            node.broadcast(node.output)
            while (best := max((yield node.wait()).values())) <= node.output:
                pass
            node.output = best

    def array(nodes):
        nodes.output = best = nodes.variable(nodes.id)
        nodes.broadcast(best)
        while True:
            heard = (yield nodes.wait()).messages.max()
            with nodes.where(heard > best):
                best.set(heard)
                nodes.broadcast(best)

    for graph in sample_graphs(5):
        assert len(assert_same_run(actor, array, graph, until_quiet=True).waiting) == len(graph)


def test_silent_rounds_are_skipped():
    def protocol(nodes):
        while True:
            with nodes.phase("asleep"):
                yield nodes.wait(until=10**12 + nodes.id)
            nodes.halt(nodes.round)

    with rounds_played() as played:
        result = arrays.run(protocol, nx.path_graph(3))
    assert result.cost.rounds == result.phases[0].rounds == 10**12 + 2
    assert played.call_count < 10


def test_a_sparse_round_allocates_nothing_of_the_size_of_the_network():
    n, peaks = 300_000, []

    def protocol(nodes):
        hops, seen = nodes.variable(0), nodes.edge_variable(0)
        with nodes.where(nodes.id == 0):
            nodes.broadcast(nodes.weight.sum())
        while True:
            inbox = yield nodes.wait(until=20)
            seen.set(inbox.messages + nodes.weight)
            hops += seen.max() + nodes.rng.randrange(2)
            nodes.send(nodes.id + 1, nodes.id)
            nodes.halt(hops)

    def watch(record):
        if record.number == 5:
            tracemalloc.start()
        if record.number == 12:
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
            raise InterruptedError

    with pytest.raises(InterruptedError):
        arrays.run(protocol, Edges(n, np.arange(n - 1), np.arange(1, n)), on_round=watch)
    assert peaks[0] < n // 4


def test_graphs_of_every_class_are_read_as_the_actors_read_them():
    def actor(node):
        return len(node.neighbors), sum(node.weight(other) for other in node.neighbors)

    def array(nodes):
        return nodes.degree, nodes.weight.sum()

    edges = [("b", "a", {"w": 5}), ("a", "b", {"w": 2}), ("c", "c", {"w": -9}), ("c", "a", {})]
    for kind in (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph):
        assert_same_run(actor, array, kind(edges), weight="w", ids={"a": 70, "b": 3, "c": 2**40})
    assert_same_run(actor, array, nx.Graph())
    given = Edges(4, [1, 0, 2, 2], [0, 1, 2, 0], [5, 2, -9, 1], labels="abcd")
    expected = {"a": (2, 3), "b": (1, 2), "c": (1, 1), "d": (0, 0)}
    assert arrays.run(array, given).outputs == expected


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        (None, [False] * 3),
        ({1: 7}, [0, 7, 0]),
        ([1, 2.5, 3], [1.0, 2.5, 3.0]),
        (np.array([3, 2, 1], dtype=np.uint8), [3, 2, 1]),
        ({2: (1, True)}, [(0, False), (0, False), (1, True)]),
        (np.arange(6).reshape(3, 2), [(0, 1), (2, 3), (4, 5)]),
    ],
)
def test_inputs_go_by_label_or_position_whatever_the_ids(inputs, expected):
    found = outputs_of(lambda nodes: nodes.input, nx.path_graph(3), inputs=inputs, ids="shuffled")
    assert repr(found) == repr(expected)


@pytest.mark.parametrize(
    ("graph", "options", "text"),
    [
        (Edges(2, [0], [2]), {}, r"Edges.v\[0\] is 2"),
        (Edges(2, [-1], [1]), {}, r"Edges.u\[0\] is -1"),
        (Edges(2, [0.5], [1]), {}, "must hold integers"),
        (Edges(2, [0, 1], [1]), {}, "of one length"),
        (Edges(-1, [], []), {}, "number of nodes"),
        (Edges(2, [0], [1], [1, 2]), {}, "one number for each"),
        (Edges(2, [0], [1], labels="aa"), {}, "2 different labels"),
        (Edges(2, [0], [1], ["heavy"]), {}, "weights must be bools, ints or floats"),
        (Edges(2, [0], [1], [2**63]), {}, "cannot hold exactly"),
        (Edges(2, [0], [1]), {"inputs": [2**53 + 1, 0.5]}, "cannot hold exactly"),
        (Edges(2, [0], [1]), {"inputs": [1]}, "each of 2 nodes"),
        (Edges(2, [0], [1]), {"inputs": 5}, "each of 2 nodes"),
        (Edges(2, [0], [1]), {"inputs": {5: 1}}, "inputs names 5"),
        (Edges(2, [0], [1]), {"inputs": [(1,), (1, 2)]}, "tuples of one length"),
        (Edges(2, [0], [1]), {"ids": {0: 0, 1: 2**63}}, "IDs include"),
        (Edges(2, [0], [1]), {"model": "clique"}, "no clique model"),
        (Edges(2, [0], [1]), {"bandwidth": 0}, "bandwidth is 0"),
    ],
)
def test_bad_arguments_are_named(graph, options, text):
    with pytest.raises(ValueError, match=text):
        arrays.run(lambda nodes: nodes.weight.sum(), graph, **options)


def test_outputs_as_an_array():
    def protocol(nodes, odd):
        with nodes.where(nodes.id % 2):
            nodes.halt(odd)
        return nodes.id, 2 * nodes.id

    def run(odd):
        return arrays.run(protocol, nx.path_graph(3), params={"odd": odd})

    assert run((7, 8)).to_numpy(missing=math.nan).tolist() == [[0, 0], [7, 8], [2, 4]]
    assert run(None).to_numpy(missing=-1).tolist() == [[0, 0], [-1, -1], [2, 4]]
    with pytest.raises(ValueError, match="missing="):
        run(None).to_numpy()
    with pytest.raises(ValueError, match=r"use \.outputs"):
        run("odd").to_numpy()


def test_progress_is_reported():
    def protocol(nodes):
        nodes.broadcast(1)
        yield

    heard = []
    arrays.run(protocol, nx.path_graph(3), on_progress=lambda *counts: heard.append(counts))
    assert heard == [(1, 4)]


def test_print_shows_what_each_active_node_holds(capsys):
    def protocol(nodes):
        with nodes.where(nodes.id > 0):
            nodes.print("twice", 2 * nodes.id, nodes.neighbors > nodes.id)

    arrays.run(protocol, nx.path_graph(23))
    lines = capsys.readouterr().err.splitlines()
    assert lines[0] == "round 0, node 1: twice 2 {0: False, 2: True}"
    assert lines[20:] == ["and 2 more nodes"]


def test_the_cost_is_of_the_same_type():
    assert type(arrays.run(lambda nodes: None, nx.path_graph(2)).cost) is congest.Cost
