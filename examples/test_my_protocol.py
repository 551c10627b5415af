"""Copy this file, put your protocol in the place of ``count_nodes``, and run ``pytest``.

The manual is docs/testing.md.
"""

import networkx as nx
import pytest

import congest
from congest.testing import Counterexample, Harness, assert_local, check, explore


def count_nodes(node):
    """Node 0 counts the network by an echo. Every node returns the size of its subtree."""
    parent, waiting, size = None, set(node.neighbors), 1
    if node.id != 0:
        inbox = yield node.wait()
        parent = min(inbox)
        waiting -= inbox.keys()
    node.broadcast(0, to=[other for other in node.neighbors if other != parent])
    while waiting:
        inbox = yield node.wait()
        waiting -= inbox.keys()
        size += sum(inbox.values())
    if parent is not None:
        node.send(parent, size)
    return size


def verify(graph, result):
    """What must hold of every run. In the graphs that check makes, a node's label is its ID."""
    assert result.outputs[0] == len(graph)


def test_it_is_right_and_within_its_bounds():
    check(
        count_nodes,
        verify,
        rounds=lambda graph: 2 * nx.eccentricity(graph, 0) + 1,
        messages=lambda graph: 2 * graph.number_of_edges(),
    )


def test_no_node_ever_counts_too_many():
    def never_too_many(graph, simulation):
        assert all(simulation.state(v)["size"] <= len(graph) for v in graph)

    check(count_nodes, invariants=never_too_many, exhaustive=5, max_nodes=9, examples=10)


def test_late_messages_do_no_harm():
    check(count_nodes, verify, faults=congest.Faults(delay=0.3), max_nodes=17, examples=10)


def test_no_two_late_messages_can_do_harm():
    explore(count_nodes, nx.complete_graph(4), verify, delays=2)


def test_a_lost_message_does():
    with pytest.raises(Counterexample, match="deadlock"):
        check(count_nodes, verify, faults=congest.Faults(loss=0.1))


def test_a_node_reports_once_all_its_neighbors_have_answered():
    node = Harness(count_nodes, id=5, neighbors=[2, 7, 9])
    assert node.step({2: 0}) == {7: 0, 9: 0}
    assert node.step({7: 3}) == {}
    assert node.step({9: 0}) == {2: 4}
    assert node.halted


def test_the_nodes_learn_by_messages_alone():
    assert_local(count_nodes, nx.petersen_graph())
