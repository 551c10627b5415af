"""Each protocol here has one deliberate fault, switched on by ``broken``.

The kit must find it on a small graph, give a line that fails again, and pass the correct twin.
"""

from functools import partial

import networkx as nx
import pytest

import congest
from congest.testing import Counterexample, assert_local, check, checkers

QUICK = {"exhaustive": 5, "examples": 10, "max_nodes": 17}


def stops_a_round_early(node, broken):
    best = node.id
    for _ in range(node.n - (2 if broken else 1)):
        node.broadcast(best)
        best = max([best, *(yield).values()])
    return best


def lacks_a_tie_break(node, broken):
    while True:
        ticket = node.rng.randrange(8)
        node.broadcast(ticket)
        rivals = yield
        if all(ticket >= r if broken else (ticket, node.id) > (r, v) for v, r in rivals.items()):
            node.broadcast(True)
            return True
        if (yield):
            return False


def relies_on_id_order(node, broken):
    parent = None
    if node.id != 0:
        inbox = yield node.wait()
        parent = min(node.neighbors if broken else inbox)
    node.broadcast(None)
    return parent


def sends_a_bit_per_neighbor(node, broken):
    node.broadcast((True,) * len(node.neighbors) if broken else len(node.neighbors))
    inbox = yield
    return sum(len(m) if broken else m for m in inbox.values())


def degrees_around(graph, result):
    assert result.outputs == {v: sum(d for _, d in graph.degree(graph[v])) for v in graph}


def forgets_lonely_nodes(node, broken):
    node.broadcast(node.id)
    inbox = yield
    return max(inbox.values()) if broken else max(inbox.values(), default=None)


def waits_for_every_neighbor(node, broken):
    """An echo in which a node also awaits an answer from its parent."""
    pending, parent = set(node.neighbors), None
    if node.id != 0:
        inbox = yield node.wait()
        parent = min(inbox)
        pending -= inbox.keys() - ({parent} if broken else set())
    node.broadcast(None, to=[v for v in node.neighbors if v != parent])
    while pending:
        pending -= (yield node.wait()).keys()
    if parent is not None:
        node.send(parent, None)


def answers_every_sender(node, broken):
    if node.id != 0:
        inbox = yield node.wait()
        for _ in inbox if broken else [None]:
            node.broadcast(None)
    else:
        node.broadcast(None)


def takes_the_first_offer(node, broken):
    distance = 0 if node.id == 0 else None
    for _ in range(node.n):
        if distance is not None:
            node.broadcast(distance)
        offers = [d + node.weight(v) for v, d in (yield).items()]
        if distance is None or not broken:
            distance = min(offers + [distance] * (distance is not None), default=None)
    return distance


def dawdles(node, broken):
    depth = 0
    if node.id != 0:
        depth = min((yield node.wait()).values()) + 1
    if broken:
        yield
    node.broadcast(depth)
    return depth


def trusts_the_network(node, broken):
    best = node.id
    for _ in range(node.n if broken else 20 * node.n):
        node.broadcast(best)
        best = max([best, *(yield).values()])
    return best


def assumes_dense_ids(node, broken):
    best = node.id
    for _ in range(node.n):
        node.broadcast(best)
        best = max([best, *(yield).values()])
    return node.n - 1 if broken else best


def forgets_its_best(node, broken):
    best = node.id
    for _ in range(node.n):
        node.broadcast(best)
        inbox = yield
        best = max(inbox.values(), default=best) if broken else max([best, *inbox.values()])


def never_below_own_id(graph, simulation):
    return all(simulation.state(v)["best"] >= v for v in graph)


def never_stops(node, broken):
    while broken and len(node.neighbors) > 1:
        yield


def eccentricity_plus_one(graph):
    return nx.eccentricity(graph, 0) + 1


LOSSY = {"faults": congest.Faults(loss=0.2), "max_nodes": 5}
SMALL = {"exhaustive": 4, "max_nodes": 7}

# The protocol, the arguments of check, the fewest nodes that show the fault, and the reason.
CASES = [
    (stops_a_round_early, {"verify": checkers.leader}, 2, "elects"),
    (lacks_a_tie_break, {"verify": checkers.mis}, 2, "both in the set"),
    (relies_on_id_order, {"verify": checkers.bfs_tree}, 4, "its parent has"),
    (sends_a_bit_per_neighbor, {"verify": degrees_around, "max_nodes": 65}, 50, "bandwidth is 48"),
    (forgets_lonely_nodes, {}, 1, "ValueError"),
    (waits_for_every_neighbor, {}, 2, "deadlock"),
    (answers_every_sender, {}, 4, "second message"),
    (takes_the_first_offer, {"verify": checkers.distances, "weights": range(1, 9)}, 3, "distance"),
    (dawdles, {"verify": checkers.bfs_depths, "rounds": eccentricity_plus_one}, 2, "rounds is 4"),
    (trusts_the_network, {"verify": checkers.leader, **LOSSY}, 2, "elects"),
    (assumes_dense_ids, {"verify": checkers.leader, "ids": "polynomial"}, 2, "not an ID"),
    (forgets_its_best, {"invariants": never_below_own_id, **SMALL}, 2, "after round 1"),
    (never_stops, {"max_rounds": 50}, 3, "still running"),
]
each_case = pytest.mark.parametrize(
    ("protocol", "arguments", "nodes", "reason"), CASES, ids=[c[0].__name__ for c in CASES]
)


@pytest.mark.slow
@each_case
def test_the_fault_is_found_on_a_smallest_graph(protocol, arguments, nodes, reason):
    with pytest.raises(Counterexample, match=reason) as caught:
        check(protocol, params={"broken": True}, **QUICK | arguments)
    failure = caught.value
    assert len(failure.graph) == nodes
    assert f"seed {failure.seed}" in str(failure)
    assert str(failure).endswith(failure.line)
    with pytest.raises((AssertionError, type(failure.__cause__))):
        exec(failure.line, dict(globals()))


@each_case
@pytest.mark.slow
def test_the_correct_twin_passes(protocol, arguments, nodes, reason):
    coverage = check(partial(protocol, broken=False), **QUICK | arguments)
    assert coverage.runs > 50


SEEN = {}


def shares_a_dictionary(node, broken):
    SEEN[node.id] = len(node.neighbors)
    node.broadcast(None if broken else len(node.neighbors))
    inbox = yield
    return sum(SEEN[v] for v in inbox) if broken else sum(inbox.values())


@pytest.mark.slow
def test_a_shared_dictionary_gives_right_answers_and_is_caught_all_the_same():
    check(shares_a_dictionary, degrees_around, params={"broken": True}, **QUICK)
    with pytest.raises(
        Counterexample, match="alone it sends nothing and raises KeyError"
    ) as caught:
        assert_local(shares_a_dictionary, params={"broken": True})
    assert len(caught.value.graph) == 2
    assert_local(shares_a_dictionary, params={"broken": False})
