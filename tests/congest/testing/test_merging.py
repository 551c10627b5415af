"""Merging two states that differ would be a false pass, so the search is held to brute force.

Each protocol keeps what it has heard in one hiding place only, and reveals it at the end.
"""

import collections
import dataclasses
import functools
import itertools
import random
import sys

import networkx as nx
import pytest

from congest import primitives
from congest.testing import explore
from congest.testing.cases import Case
from congest.testing.exploring import snapshots
from congest.testing.exploring.liveness import live_variables
from congest.testing.exploring.search import explore_case
from congest.testing.trial import Trial
from tests.congest.testing import brute_force

SIZE = 5


def exchange(node, table):
    """One round. What was heard comes back as a number below SIZE, and is kept nowhere."""
    if table[node.id] != node.round:
        node.broadcast(node.input if node.round % 2 else table[node.round])
    return table[sum((v + 2) * (m + 1) for v, m in (yield).items()) % len(table)]


def in_a_loops_iterator(node, table):
    for last in range((yield from exchange(node, table)) + 1, 0, -1):
        if node.round == 2:
            return last
        del last
        yield from exchange(node, table)


def in_an_iterator_over(make):
    def protocol(node, table):
        items = iter(make(range(3 * SIZE)))
        for _ in range(2):
            collections.deque(itertools.islice(items, (yield from exchange(node, table))), 0)
        yield
        return len(list(items))

    return protocol


def on_the_stack(node, table):
    return (yield from exchange(node, table)), (yield from exchange(node, table)), (yield) and 1


def on_the_stack_from_a_dead_variable(node, table):
    heard = yield from exchange(node, table)
    return heard + len((yield))


def in_a_closure(node, table):
    def counter():
        total = 0

        def add(amount):
            nonlocal total
            total = 2 * total + amount
            return total

        return add

    add = counter()
    for _ in range(2):
        add((yield from exchange(node, table)))
    yield
    return add(0)


class Box:
    def __init__(self):
        self.total = 0

    def __eq__(self, other):  # Neither may be trusted.
        return True

    def __getstate__(self):
        return {}


class SlotBox:
    __slots__ = ("total",)


class ListBox(list):
    pass


@dataclasses.dataclass
class DataBox:
    total: int = dataclasses.field(default=0, compare=False, repr=False)


def local_box():
    class Local:
        pass

    return Local


def in_an_object(make):
    def protocol(node, table):
        box = make()
        box.total = yield from exchange(node, table)
        box.total += 2 * (yield from exchange(node, table))
        yield
        return box.total

    return protocol


def in_a_sub_generator(node, table):
    def summing():
        total = 0
        while True:
            total = 2 * total + (yield total)

    helper = summing()
    next(helper)
    for _ in range(2):
        helper.send((yield from exchange(node, table)))
    yield
    return helper.send(0)


def in_the_rng(node, table):
    for _ in range(2):
        node.rng.getrandbits(32 * (yield from exchange(node, table)))
    yield
    return node.rng.randrange(1000)


def in_the_node(attribute):
    def protocol(node, table):
        heard = yield from exchange(node, table)
        setattr(node, attribute, heard)
        del heard
        yield from exchange(node, table)
        return getattr(node, attribute)

    return protocol


def in_a_weight(node, table):
    node.weight(node.neighbors[0]).append((yield from exchange(node, table)))
    yield
    return tuple(node.weight(node.neighbors[0]))


def in_a_type(node, table):
    value = (1, True, 1.0, 0.0, -0.0)[(yield from exchange(node, table))]
    yield
    return repr(value)


def in_an_alias(node, table):
    first = []
    second = first if (yield from exchange(node, table)) % 2 else []
    yield
    first.append(1)
    return len(second)


def in_a_dicts_order(node, table):
    keys = dict.fromkeys("ab" if (yield from exchange(node, table)) % 2 else "ba")
    yield
    return next(iter(keys))


def in_a_sets_table(node, table):
    members = {8}
    if (yield from exchange(node, table)) % 2:
        members = {0, 8}
        members.remove(0)
    yield
    members.add(16)
    return tuple(members)


def for_a_handler(node, table):
    heard = yield from exchange(node, table)
    try:
        yield
        heard = 1 // 0
    except ZeroDivisionError:
        return heard


def in_an_exception(node, table):
    try:
        raise ValueError((yield from exchange(node, table)))
    except ValueError:
        yield
        return sys.exception().args


def for_locals(node, table):
    heard = yield from exchange(node, table)
    yield
    return locals()["heard"]


def in_being_unbound(node, table):
    if (yield from exchange(node, table)) % 2:
        maybe = None
    yield
    try:
        del maybe
    except NameError:
        return "unbound"


def for_a_comprehension(node, table):
    heard = yield from exchange(node, table)
    squares = [heard * heard for heard in range(2)]
    yield
    return tuple([heard + square for square in squares])


def in_an_alarm(node, table):
    yield node.wait(until=3 + (yield from exchange(node, table)))
    return node.round


BOARD = {}


def in_a_global(node, table):
    BOARD[node.id] = yield from exchange(node, table)
    yield
    return BOARD[node.id]


MERGED = {
    protocol.__name__: protocol
    for protocol in (
        in_a_loops_iterator, on_the_stack, in_a_closure, in_a_sub_generator, in_the_rng,
        in_a_weight, in_a_type, in_an_alias, in_a_dicts_order, in_a_sets_table, for_a_handler,
        for_locals, in_being_unbound, for_a_comprehension, in_an_alarm,
        on_the_stack_from_a_dead_variable,
    )
}  # fmt: skip
MERGED |= {
    make.__name__: in_an_iterator_over(make) for make in (list, set, dict.fromkeys, enumerate)
}
MERGED |= {make.__name__: in_an_object(make) for make in (Box, SlotBox, ListBox, DataBox)}
MERGED |= {name: in_the_node(name) for name in ("input", "output")}
UNMERGED = {
    "in_an_exception": in_an_exception,
    "in_a_global": in_a_global,
    "in_a_local_class": in_an_object(local_box),
    "in_a_native_iterator": in_an_iterator_over(itertools.chain),
}
PROTOCOLS = MERGED | UNMERGED


def outcome(result):
    return repr((result.inputs, result.outputs, sorted(result.crashed), sorted(result.byzantine)))


def outcome_and_cost(result):
    return outcome(result), result.cost.rounds, result.cost.messages, result.cost.bits


def explored(protocol, graph, budget, options, *, merge=True, view=outcome):
    seen = set()
    trial = Trial(protocol, lambda graph, result: seen.add(view(result)))
    covered = explore_case(trial, Case(graph, 0), options, budget, 10**6, merge=merge)
    return seen, covered


def random_problem(rng, budgets):
    graph = rng.choice([nx.path_graph, nx.complete_graph])(3)
    for *_, data in graph.edges(data=True):
        data["weight"] = []
    table = rng.sample(range(SIZE), SIZE) + rng.sample(range(SIZE), 2)
    return graph, rng.choice(budgets), {"params": {"table": table}, "seed": rng.randrange(100)}


ONE_FAULT = [{"crashes": 1}, {"omissions": 1}, {"delays": 1}]


@pytest.mark.slow
@pytest.mark.parametrize("name", PROTOCOLS)
def test_merged_unmerged_and_brute_force_find_the_same_outcomes(name):
    protocol = PROTOCOLS[name]
    graph, budget, options = random_problem(random.Random(name), ONE_FAULT)
    budget = {**budget, "input_values": [1]}
    true = set(map(outcome, brute_force.results(protocol, graph, **budget, **options)))
    merged, covered = explored(protocol, graph, budget, options)
    assert len(true) > 1
    assert merged == true == explored(protocol, graph, budget, options, merge=False)[0]
    assert bool(covered.remark) == (name in UNMERGED), covered.remark


def random_machine(node, table):
    """A protocol whose sending, waiting and halting all follow from a table."""
    state = node.input
    while node.round < 2:
        state = node.output = table[(state + node.id) % len(table)]
        if node.bandwidth == 9:  # The broadcast model, in these tests.
            node.broadcast(state % 2)
        else:
            node.broadcast(state % 2, to=node.neighbors[state % 2 :])
        if state == 0 and node.round:
            break
        inbox = yield node.wait(until=node.round + 2) if state == 1 else None
        state += sum((v + 1) * (m + 1) for v, m in inbox.items())
    return state


def busy_machine(node, table):
    heard = node.input
    for _ in range(2):
        node.broadcast(heard % 2)
        heard = table[(heard + sum((v + 1) * (m + 1) for v, m in (yield).items())) % len(table)]
    return heard


MIXED = [
    {"crashes": 2},
    {"omissions": 2},
    {"delays": 2},
    {"crashes": 1, "delays": 1},
    {"crashes": 1, "omissions": 1},
    {"omissions": 1, "delays": 1},
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_random_protocols_under_mixed_faults_have_the_same_outcomes_and_costs(seed):
    rng = random.Random(seed)
    graph, budget, options = random_problem(rng, [MIXED[seed % len(MIXED)]])
    budget = {**budget, "input_values": [rng.randrange(3)]}
    results = brute_force.results(random_machine, graph, **budget, **options)
    true = set(map(outcome_and_cost, results))
    search = functools.partial(explored, random_machine, graph, budget, view=outcome_and_cost)
    merged, covered = search(options)
    assert merged == true == search(options, merge=False)[0]
    assert not covered.remark
    one_by_one, covered = search(options | {"on_round": lambda record: None})
    assert one_by_one == true
    assert "run on its own" in covered.remark


@pytest.mark.slow
@pytest.mark.parametrize("more", [{"input_values": (0, 1)}, {"crashes": 1}, {"delays": 1}])
def test_liars_give_the_same_outcomes(more):
    _, _, options = random_problem(random.Random(str(more)), [None])
    graph, budget = (
        nx.path_graph(3),
        {"byzantine": 1, "forgeries": (0,), "input_values": [1]} | more,
    )
    true = set(map(outcome, brute_force.results(busy_machine, graph, **budget, **options)))
    assert explored(busy_machine, graph, budget, options)[0] == true
    assert explored(busy_machine, graph, budget, options | {"on_round": bool})[0] == true


def least(node):
    value = node.input
    for _ in range(3):
        node.broadcast(value)
        inbox = yield
        value = min([value, *inbox.values()])
    return value


def test_merging_saves_states():
    problem = (
        least,
        nx.complete_graph(4),
        {"omissions": 2},
        {"inputs": dict(enumerate([0, 1, 1, 1]))},
    )
    assert 20 * explored(*problem)[1].states < explored(*problem, merge=False)[1].states


def test_last_rounds_inbox_is_dead_and_the_value_is_not():
    class Node:
        input = 0

        def broadcast(self, value):
            pass

    generator = least(Node())
    next(generator)
    assert live_variables(least.__code__, generator.gi_frame.f_lasti) == {"node", "value"}


def test_an_unknown_python_falls_back_to_histories(monkeypatch):
    monkeypatch.setattr(snapshots, "_KNOWN_VERSIONS", ())
    covered = explore(least, nx.path_graph(2), crashes=1, input_values=(0, 1))
    assert "this version of Python" in covered.remark


def remembering(node):
    """What it heard lives on in nothing but its own variable, for a round after."""
    node.broadcast(node.input)
    heard = list((yield).values())
    yield
    return heard


def side_by_side(node):
    return (yield from primitives.together(node, [remembering, remembering]))


def behind_a_barrier(node):
    tree = yield from primitives.bfs_tree(node, root=node.id == 0)
    return (yield from primitives.barrier(tree, remembering(node)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("protocol", "omissions"),  # The barrier's tree cannot bear a loss.
    [(side_by_side, 1), (behind_a_barrier, 0), (primitives.synchronized(remembering), 1)],
)
def test_state_in_a_generator_that_a_primitive_holds_is_seen(protocol, omissions):
    budget = {"omissions": omissions, "input_values": (0, 1)}
    graph, options = nx.path_graph(2), {"until_quiet": True}
    true = set(map(outcome, brute_force.results(protocol, graph, **budget, **options)))
    merged, covered = explored(protocol, graph, budget, options)
    assert merged == true == explored(protocol, graph, budget, options, merge=False)[0]
    assert len(true) > 1
    assert not covered.remark
