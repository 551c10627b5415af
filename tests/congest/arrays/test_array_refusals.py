"""Violations read as they do on actors, and information moves by messages alone."""

import contextlib
import copy
import math
import pickle

import networkx as nx
import numpy as np
import pytest

import congest
from congest import ModelViolation, arrays
from congest.arrays import where
from tests.congest.arrays.oracle import outputs_of

PATH = nx.path_graph("abcd")


def too_long(node):
    yield
    node.broadcast((node.id << 31, True))


def stranger(node):
    node.send(node.id + 2, 1)


def twice(node):
    node.broadcast(1)
    node.broadcast(2)


def chooses(node):
    node.send(1, 1)


def forever(node):
    while True:
        yield


def asleep(node):
    yield
    yield node.wait()


def late(node):
    while True:
        yield node.wait(until=50)


@pytest.mark.parametrize(
    ("protocol", "options"),
    [
        (too_long, {}),
        (stranger, {}),
        (twice, {}),
        (chooses, {"model": "broadcast"}),
        (forever, {"max_rounds": 7}),
        (late, {"max_rounds": 20}),
        (asleep, {}),
    ],
)
def test_the_same_error_as_on_actors(protocol, options):
    errors = []
    for run in (congest.run, arrays.run):
        with pytest.raises(congest.ProtocolError) as caught:
            run(protocol, PATH, **options)
        error = caught.value
        lines = str(error).splitlines()[:2]
        errors.append((type(error), lines, error.node, error.edge, error.location))
        assert len(str(error).splitlines()) == 3
    assert errors[1] == errors[0]


def refusal(statement, kind=ModelViolation):
    """The message with which a statement is refused. It gets the nodes and their mail."""

    def protocol(nodes):
        nodes.broadcast(nodes.id)
        statement(nodes, (yield).messages)

    with pytest.raises(kind) as caught:
        arrays.run(protocol, PATH)
    assert f"at {__file__}:" in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize(
    ("look", "remedy"),
    [
        (bool, "nodes.where"),
        (lambda x: x > 0 and x < 2, "&, |, ~"),
        (lambda x: max(x, 1), "maximum"),
        (lambda x: x in [1, 2], "nodes.where"),
        (int, "astype"),
        (float, "astype"),
        (round, "astype"),
        (range, "nodes.halt"),
        (math.floor, "astype"),
        (lambda x: [5, 6][x], "where"),
        (lambda x: {0: 5}[x], "where"),
        (lambda x: x[0], "nodes.broadcast"),
        (lambda x: x[x], "nodes.broadcast"),
        (len, "x.count()"),
        (list, "x.count()"),
        (sum, "x.sum()"),
        (lambda x: 1 in x, "(x == y).any()"),
        (pickle.dumps, "nodes.print"),
        (copy.deepcopy, "nodes.print"),
        (np.asarray, "nodes.print"),
        (lambda x: np.array([x, x]), "nodes.print"),
        (np.sum, "nodes.broadcast"),
        (np.cumsum, "nodes.broadcast"),
        (np.any, "nodes.broadcast"),
        (np.shape, "nodes.broadcast"),
        (np.where, "nodes.broadcast"),
        (lambda x: np.roll(x, 1), "nodes.broadcast"),
        (np.maximum.reduce, "nodes.broadcast"),
        (np.add.accumulate, "nodes.broadcast"),
        (lambda x: np.add.at(np.zeros(4), x, 1), "nodes.broadcast"),
        (lambda x: np.matmul(x, x), "nodes.broadcast"),
        (lambda x: np.add(x, 1, out=np.zeros(4)), "x.set"),
        (lambda x: x + np.arange(4), "inputs="),
        (lambda x: np.arange(4) < x, "inputs="),
        (lambda x: where(x > 0, [1, 2, 3, 4], 0), "inputs="),
        (lambda x: np.arange(9)[x], "nodes.print"),
    ],
)
def test_python_cannot_look_at_values(look, remedy):
    assert remedy in refusal(lambda nodes, mail: look(nodes.id))
    assert remedy in refusal(lambda nodes, mail: look(mail))


@pytest.mark.parametrize("name", ["min", "max", "sum", "any", "all", "count", "rank", "unique"])
def test_nothing_is_combined_across_nodes(name):
    assert "different nodes" in refusal(lambda nodes, mail: getattr(nodes.id, name)())
    assert "different nodes" in refusal(lambda nodes, mail: getattr(mail.sum(), name)())


@pytest.mark.parametrize(
    ("statement", "kind", "text"),
    [
        (lambda nodes, mail: nodes.broadcast([1]), ModelViolation, "cannot be sent"),
        (lambda nodes, mail: nodes.broadcast((1, np.ones(4))), ModelViolation, "cannot be sent"),
        (lambda nodes, mail: nodes.broadcast(mail), TypeError, "nodes.send(nodes.neighbors"),
        (lambda nodes, mail: nodes.send(mail.min(), mail), TypeError, "one receiver"),
        (lambda nodes, mail: nodes.send(mail > 0, 1), TypeError, "must be IDs"),
        (lambda nodes, mail: nodes.send(mail * 0 + mail.min(), 1), ModelViolation, "1 -> 0: a sec"),
        (lambda nodes, mail: nodes.send(-1, 1), ModelViolation, "-1, which is not a neighbour"),
        (lambda nodes, mail: nodes.halt(mail), TypeError, "one value per node"),
        (lambda nodes, mail: nodes.halt([nodes.id]), TypeError, "cannot be an output"),
        (lambda nodes, mail: nodes.wait(until=1.5), TypeError, "round number"),
        (lambda nodes, mail: nodes.variable(None), TypeError, "-1 stand for"),
        (lambda nodes, mail: nodes.variable(0).set(0.5), TypeError, "initial value of type float"),
        (lambda nodes, mail: nodes.variable(True).set(2), TypeError, "astype(bool)"),
        (lambda nodes, mail: nodes.edge_variable(mail.where(False)), ValueError, "otherwise"),
        (lambda nodes, mail: nodes.id.set(1), TypeError, "nodes.variable"),
        (lambda nodes, mail: nodes.id.where(True), TypeError, "where(condition, a, b)"),
        (lambda nodes, mail: mail.where(mail > 1).min(), ValueError, "node 0 (label 'a'): min()"),
        (lambda nodes, mail: nodes.rng.randrange(nodes.id), ValueError, "empty range"),
        (lambda nodes, mail: nodes.rng.getrandbits(64), ValueError, "63 bits"),
        (lambda nodes, mail: mail / 2 & 1, TypeError, "astype(int)"),
    ],
)
def test_misuse_says_what_to_write(statement, kind, text):
    assert text in refusal(statement, kind)


def test_one_round_has_one_type_of_message():
    def statement(nodes, mail):
        nodes.send(mail.where(mail < nodes.id), (1, True))
        nodes.send(mail.where(mail > nodes.id), (1, 2))

    assert "(int, int) was sent in the same round" in refusal(statement, TypeError)


def test_a_third_send_collides_with_the_first():
    def statement(nodes, mail):
        nodes.send(mail.where(mail > nodes.id), 1)
        nodes.send(mail.where(mail < nodes.id), 1)
        nodes.send(mail.where(mail == 3), 1)

    assert "edge 2 -> 3: a second message" in refusal(statement)


@pytest.mark.parametrize("on_edges", [False, True])
def test_a_value_stays_with_the_nodes_that_computed_it(on_edges):
    def statement(nodes, mail):
        with nodes.where(nodes.id != 2):
            masked = (mail if on_edges else nodes.id) + 1
        with nodes.where(nodes.id < 2):
            masked + 1
        masked + 1

    assert "node 2 (label 'c'): used a value that it does not have" in refusal(statement)


def test_a_node_has_no_value_that_was_computed_while_it_slept():
    def protocol(nodes):
        yield nodes.wait(until=nodes.id + 1)
        early = nodes.id + 1
        yield
        nodes.halt(early)

    with pytest.raises(ModelViolation, match=r"(?s)round 3, node 1 .* nodes\.variable"):
        arrays.run(protocol, PATH)


@pytest.mark.parametrize(
    "probe",
    [
        lambda nodes: 1 // (nodes.id - 3),
        lambda nodes: nodes.id << 62,
        lambda nodes: nodes.broadcast(nodes.id << 31),
        lambda nodes: nodes.neighbors.where(nodes.id < 3).min(),
        lambda nodes: nodes.rng.randrange(3 - nodes.id),
        lambda nodes: nodes.fail(KeyError("some node is active")),
    ],
)
@pytest.mark.parametrize("goes_on", [False, True])
def test_an_error_cannot_be_caught_to_learn_that_some_node_had_it(probe, goes_on):
    def protocol(nodes):
        with contextlib.suppress(Exception):
            probe(nodes)
        if goes_on:
            yield

    with pytest.raises(Exception, match="It was caught"):
        arrays.run(protocol, PATH)


def test_floating_point_warnings_tell_nothing():
    def protocol(nodes):
        with np.errstate(all="raise"):
            return np.isnan(np.sqrt(nodes.id - 1.0))

    assert outputs_of(protocol) == [True, False, False, False]


class Counter:
    value = 0


def counts_in_a_local(nodes, until):
    rounds = 0
    while True:
        yield nodes.wait(until=until)
        rounds += 1
        nodes.halt(rounds)


def counts_in_a_loop(nodes, until):
    for _ in range(10):
        yield nodes.wait(until=until)
        nodes.halt(0)
    while True:
        yield nodes.wait(until=until)
        nodes.halt(nodes.round)


def counts_in_a_list(nodes, until):
    rounds = []
    while True:
        yield nodes.wait(until=until)
        rounds.append(None)
        nodes.halt(len(rounds))


def counts_in_an_object(nodes, until):
    counter = Counter()
    while True:
        yield nodes.wait(until=until)
        counter.value += 1
        nodes.halt(counter.value)


ROUNDS = 0


def tick():
    global ROUNDS
    ROUNDS += 1


def counts_in_a_global(nodes, until):
    start = ROUNDS
    while True:
        yield nodes.wait(until=until)
        tick()
        nodes.halt(ROUNDS - start)


def counts_in_the_output(nodes, until):
    nodes.output = 0
    while True:
        yield nodes.wait(until=until)
        nodes.output += 1
        nodes.halt(nodes.output)


def counts_in_a_sub_protocol(nodes, until):
    yield from counts_in_a_local(nodes, until)


def counts_by_swapping(nodes, until):
    a, b = nodes.variable(0), nodes.variable(1)
    while True:
        yield nodes.wait(until=until)
        a, b = b, a
        nodes.halt(nodes.round // 2 * 2 + a)


def counts_by_its_line(nodes, until):
    while True:
        yield nodes.wait(until=until)
        nodes.halt(nodes.round // 2 * 2 + 1)
        yield nodes.wait(until=until)
        nodes.halt(nodes.round // 2 * 2)


@pytest.mark.parametrize(
    "counting", [value for name, value in list(globals().items()) if name.startswith("counts_")]
)
def test_python_counts_every_round_and_not_just_those_in_which_others_were_busy(counting):
    wakes = [21, 30, 40, 151]
    assert outputs_of(lambda nodes: counting(nodes, nodes.input), inputs=wakes) == wakes


def test_a_jump_cannot_depend_on_a_condition():
    def returns(nodes):
        with nodes.where(nodes.id == 0):
            return 1

    def breaks(nodes):
        while True:
            with nodes.phase("last"), nodes.where(nodes.id == 0):
                break
            yield

    def breaks_its_own_loop(nodes):
        with nodes.where(nodes.id == 0):
            for _ in range(3):
                break
            nodes.halt(1)

    for protocol, word in ((returns, "return"), (breaks, "break")):
        with pytest.raises(ModelViolation, match=f"`{word}` inside nodes.where") as caught:
            arrays.run(protocol, PATH)
        assert caught.value.location.text.startswith(word)
    assert outputs_of(breaks_its_own_loop) == [1, None, None, None]


def test_what_may_be_yielded():
    def masked(nodes):
        with nodes.where(nodes.id == 0):
            yield

    def message(nodes):
        yield nodes.id

    def delegates_wrongly(nodes):
        yield message(nodes)

    with pytest.raises(ModelViolation, match=r"yield inside nodes\.where"):
        arrays.run(masked, PATH)
    with pytest.raises(TypeError, match=r"send with nodes\.send"):
        arrays.run(message, PATH)
    with pytest.raises(TypeError, match="yield from"):
        arrays.run(delegates_wrongly, PATH)


@pytest.mark.parametrize("use", [bool, len, lambda inbox: inbox.values(), lambda inbox: inbox[1]])
def test_the_inbox_is_not_a_dict(use):
    def protocol(nodes):
        use((yield))

    with pytest.raises(ModelViolation, match=r"inbox\.messages"):
        arrays.run(protocol, PATH)


def test_values_do_not_outlive_their_run():
    kept = []
    arrays.run(lambda nodes: kept.append(nodes.id), PATH)
    assert (repr(kept[0]), f"{kept[0]}") == ("<int per node>",) * 2
    with pytest.raises(RuntimeError, match="has ended"):
        kept[0] + 1
    with pytest.raises(ModelViolation, match="another run"):
        arrays.run(lambda nodes: nodes.id + kept[0], PATH)


def test_a_protocols_own_error_keeps_its_type_and_gains_a_note():
    def protocol(nodes):
        yield
        raise KeyError("mine")

    with pytest.raises(KeyError) as caught:
        arrays.run(protocol, PATH, seed=4)
    assert caught.value.__notes__ == ["in round 2, seed 4"]
