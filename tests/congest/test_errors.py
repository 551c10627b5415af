import math

import networkx as nx
import pytest

import congest
from congest import primitives


def failure(protocol, kind, **options):
    with pytest.raises(kind) as caught:
        congest.run(protocol, nx.path_graph("abc"), seed=7, **options)
    return caught.value


def stranger(node):
    yield
    node.send(2, 1)


def second_send(node):
    yield
    node.send(1, 1)
    node.send(1, 2)


def send_after_broadcast(node):
    yield
    node.broadcast(1)
    node.send(1, 1)


def broadcast_after_send(node):
    yield
    node.send(1, 1)
    node.broadcast(1)


def repeated_receiver(node):
    yield
    node.broadcast(1, to=[1, 1])


def mutable(node):
    yield
    node.send(1, (1, [2]))


def oversized(node):
    yield
    node.broadcast(2**32)


def weight_of_stranger(node):
    yield
    node.weight(2)


@pytest.mark.parametrize(
    ("protocol", "receiver", "line", "cause", "remedy"),
    [
        (stranger, 2, "node.send(2, 1)", "not a neighbour", "node.neighbors"),
        (second_send, 1, "node.send(1, 2)", "a second message", "one tuple"),
        (send_after_broadcast, 1, "node.send(1, 1)", "a second message", "one tuple"),
        (broadcast_after_send, 1, "node.broadcast(1)", "a second message", "one tuple"),
        (repeated_receiver, 1, "node.broadcast(1, to=[1, 1])", "a second message", "one tuple"),
        (mutable, 1, "node.send(1, (1, [2]))", "type list is mutable", "tuples"),
        (oversized, 1, "node.broadcast(2**32)", "33 bits, but the bandwidth is 32", "rounds"),
        (weight_of_stranger, 2, "node.weight(2)", "not a neighbour", "node.neighbors"),
    ],
)
def test_a_violation_names_round_node_edge_line_and_remedy(protocol, receiver, line, cause, remedy):
    error = failure(protocol, congest.ModelViolation)
    where, source, advice = str(error).splitlines()
    assert where.startswith(f"round 2, node 0 (label 'a'), edge 0 -> {receiver}: ")
    assert cause in where
    assert f"test_errors.py:{error.location.line}, in {protocol.__name__}: {line}" in source
    assert remedy in advice
    assert (error.round, error.node, error.edge) == (2, 0, (0, receiver))
    assert isinstance(error, congest.BandwidthExceeded) == (protocol is oversized)


def test_a_refused_message_is_neither_sent_nor_counted():
    def protocol(node):
        node.broadcast(1, to=node.neighbors[-1:])
        for refused in (lambda: node.broadcast(2**20), lambda: node.send(node.neighbors[-1], 9)):
            with pytest.raises(congest.ModelViolation):
                refused()
        return (yield)

    result = congest.run(protocol, nx.path_graph(3))
    assert result.outputs == {0: {}, 1: {0: 1, 2: 1}, 2: {1: 1}}
    assert (result.cost.messages, result.cost.bits, result.cost.max_message_bits) == (3, 3, 1)


def test_the_local_model_has_no_bandwidth():
    for options in ({"bandwidth": math.inf}, {"model": "local"}):
        cost = congest.run(oversized, nx.path_graph(2), **options).cost
        assert (cost.max_message_bits, cost.as_dict()["bandwidth"]) == (33, None)


def test_a_deadlock_lists_who_waits_where():
    def protocol(node):
        if node.id == 0:
            yield node.wait()  # first
        elif node.id == 1:
            yield node.wait()  # second

    heading, first, second, remedy = str(failure(protocol, congest.Deadlock)).splitlines()
    assert heading.startswith("deadlock after round 0")
    assert "node 0 (label 'a')" in first and first.endswith("# first")
    assert "node 1 (label 'b')" in second and second.endswith("# second")
    assert "until_quiet=True" in remedy


def forever(node):
    while True:
        yield


def test_a_runaway_is_ended():
    message = str(failure(forever, congest.RoundLimitExceeded, max_rounds=9))
    assert "still running after round 9" in message and "in forever" in message
    assert "raise max_rounds" in message
    assert "after round 103000" in str(failure(forever, congest.RoundLimitExceeded))


def test_a_run_may_use_its_last_round():
    def protocol(node):
        yield node.wait(until=9)

    assert congest.run(protocol, nx.path_graph(2), max_rounds=9).cost.rounds == 9
    assert failure(protocol, congest.RoundLimitExceeded, max_rounds=8)


def test_a_nodes_own_exception_keeps_its_type_and_gains_a_note():
    def protocol(node):
        yield
        return {0: 0}[node.id]

    error = failure(protocol, KeyError)
    assert error.__notes__ == ["raised by node 1 (label 'b') in round 2, seed 7"]


@pytest.mark.parametrize(
    ("protocol", "advice"),
    [
        (lambda node: (yield 5), "node.wait()"),
        (lambda node: (yield forever(node)), "yield from"),
        (lambda node: (yield from node.wait()), "write `yield node.wait()`"),
        (lambda node: (yield node.wait(until=1.5)), "is an integer"),
    ],
)
def test_a_wrong_yield_says_what_to_write(protocol, advice):
    assert advice in str(failure(protocol, TypeError))


@pytest.mark.parametrize("name", ["id", "n", "round", "neighbors", "bandwidth", "graph"])
def test_a_node_cannot_change_what_it_knows(name):
    assert failure(lambda node: setattr(node, name, 1), AttributeError)


def test_a_deadlock_names_the_users_line_inside_a_primitive_that_drives_it():
    def stuck(node):
        yield node.wait()  # for ever

    def protocol(node):
        yield from primitives.barrier((yield from primitives.bfs_tree(node)), stuck(node))

    with pytest.raises(congest.Deadlock, match=r"in stuck: .*# for ever"):
        congest.run(protocol, nx.path_graph(2))
