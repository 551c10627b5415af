"""Each node computes what Python would compute, or the run ends."""

import itertools
import math
import operator
import random

import networkx as nx
import numpy as np
import pytest

from congest import arrays
from congest.arrays import Edges, maximum, mersenne, minimum, where
from tests.congest.arrays.oracle import assert_same_run, outputs_of, sample_graphs

INTEGERS = [0, 1, -1, 2, 3, -7, 62, 63, 64, 2**31, 3037000500, 2**53 + 1, 2**62, -(2**62)]
INTEGERS += [2**63 - 1, -(2**63)]
FLOATS = [0.0, -2.5, 3.0, 2.0**53, math.inf]
BINARY = "add sub mul truediv floordiv mod pow lshift rshift and_ or_ xor lt le gt ge eq ne"


def on_arrays(function, rows):
    graph = Edges(len(rows), [], [])
    return outputs_of(lambda nodes: function(*nodes.input), graph, inputs=rows)


def in_python(function, *operands):
    """The result, or the type of error that arrays must raise."""
    if function in (operator.pow, operator.lshift) and operands[1] > 99:
        a, b = operands
        if abs(a) > (function is operator.pow):
            return OverflowError
        operands = a, 98 + b % 2
    if function is operator.pow and operands[1] < 0:
        return ValueError
    try:
        result = function(*operands)
    except (ZeroDivisionError, ValueError) as error:
        return type(error)
    return OverflowError if type(result) is int and not -(2**63) <= result < 2**63 else result


def assert_like_python(function, rows):
    expected = {row: in_python(function, *row) for row in rows}
    good = [row for row in rows if not isinstance(expected[row], type)]
    assert repr(on_arrays(function, good)) == repr([expected[row] for row in good])
    for row in set(rows) - set(good):
        with pytest.raises(expected[row], match="round 1, node 1: "):
            on_arrays(function, [good[0], row])


@pytest.mark.parametrize("name", BINARY.split())
def test_integer_operators_are_exact_or_refused(name):
    function = getattr(operator, name)
    assert_like_python(function, list(itertools.product(INTEGERS, repeat=2)))
    assert_like_python(function, list(itertools.product([True, False], repeat=2)))
    assert on_arrays(lambda x: function(7, x), [(2,)]) == [function(7, 2)]


@pytest.mark.parametrize("function", [operator.neg, operator.abs, operator.invert, operator.pos])
def test_unary_operators(function):
    assert_like_python(function, [(x,) for x in INTEGERS])


@pytest.mark.parametrize("name", ["add", "mul", "truediv", "lt", "eq", "ge"])
def test_ints_meet_floats_as_in_python(name):
    assert_like_python(getattr(operator, name), list(itertools.product(INTEGERS, FLOATS)))


def test_functions():
    def compute(x):
        real = np.ceil(np.log2(np.maximum(x, 1))).astype(int)
        return where(x > 2, x, -1), minimum(x, 2), maximum(0.5, x), ~(x > 2), x.bit_length(), real

    assert repr(on_arrays(compute, [(0,), (5,)])) == repr(
        [(-1, 0, 0.5, True, 0, 0), (5, 2, 5.0, False, 3, 3)]
    )


@pytest.mark.parametrize(
    "function",
    [
        lambda x: minimum(x, math.inf),
        lambda x: where(x > 0, x, 0.5),
        lambda x: x + 2**63,
        lambda x: (x * 1e30).astype(int),
        lambda x: np.square(x),
    ],
)
def test_no_value_is_silently_rounded_or_wrapped(function):
    with pytest.raises(OverflowError):
        on_arrays(function, [(2**53 + 1,)])


def test_a_sum_over_edges_is_exact_or_refused():
    def total(weights):
        graph = Edges(4, [0, 0, 0], [1, 2, 3], weights)
        return outputs_of(lambda nodes: nodes.weight.sum(), graph)[0]

    assert total([2**62, 2**62, -1]) == 2**63 - 1
    with pytest.raises(OverflowError, match="node 0"):
        total([2**62, 2**62, 0])


def test_only_active_nodes_can_fail():
    def protocol(nodes):
        share = nodes.variable(0)
        with nodes.where(nodes.id > 0):
            share.set(12 // nodes.id)
        return share

    assert outputs_of(protocol) == [0, 12, 6, 4]


def test_work_on_a_nodes_own_edges():
    def actor(node):
        if node.id % 3:
            node.broadcast(node.id % 4)
        inbox = yield
        if node.id % 5 == 0:
            return None
        values = list(inbox.values())
        high = {sender: x for sender, x in inbox.items() if sender > node.id}
        order = sorted(inbox, key=inbox.get)
        return (
            (len(values), sum(values), min(values, default=node.id), max(values, default=-1)),
            (any(values), all(values), len(set(values)), sum([x / 4 for x in values], 0.0)),
            sum(rank * sender for rank, sender in enumerate(order)),
            sum(inbox.get(other, -node.id) * other for other in node.neighbors),
            sum(x * sender for sender, x in high.items() if x % 2),
        )

    def array(nodes):
        with nodes.where(nodes.id % 3):
            nodes.broadcast(nodes.id % 4)
        inbox = yield
        values = inbox.messages
        high = nodes.neighbors.where(nodes.neighbors > nodes.id)
        with nodes.where(nodes.id % 5 == 0):
            nodes.halt()
        return (
            (values.count(), values.sum(), values.min(default=nodes.id), values.max(default=-1)),
            (values.any(), values.all(), values.unique().count(), (values / 4).sum()),
            (values.rank() * inbox.senders).sum(),
            (values.otherwise(-nodes.id) * nodes.neighbors).sum(),
            (values.where(values % 2) * high).sum(),
        )

    for graph in sample_graphs(20):
        assert_same_run(actor, array, graph, ids="shuffled")


def test_draws_are_those_of_the_actors():
    def protocol(node):
        rng, total = node.rng, 0
        for bits in range(64):
            total ^= rng.getrandbits(bits) ^ rng.randrange((node.id + 1 << bits % 58) + bits % 2)
        for _ in range(300):  # Past the words that are kept at a time.
            last = rng.random()
        return total, last, rng.randrange(-5, node.id), rng.randint(1, 6)

    assert_same_run(protocol, protocol, nx.path_graph(5), seed=-12, ids="polynomial")


@pytest.mark.parametrize("seed", [0, 10, -10, 1000])
def test_generators_seeded_together_are_pythons(seed):
    texts = [f"{seed}:{id}" for id in range(990, 3100)]
    found = mersenne.words(texts, [0] * len(texts), 227)
    for i in (0, 9, 10, 11, 1000, len(texts) - 1):
        generator = random.Random(texts[i])
        assert found[i].tolist() == [generator.getrandbits(32) for _ in range(227)]


def test_draws_in_a_large_network():
    n = 40_000
    found = arrays.run(lambda nodes: nodes.rng.random(), Edges(n, [], []), seed=3).to_numpy()
    for id in range(0, n, 997):
        assert found[id] == random.Random(f"3:{id}").random()
