import operator

import networkx as nx
import pytest

import congest
from algorithms import classic
from congest import primitives as p
from congest.testing import assert_local
from tests.congest.primitives.networks import chatter, networks

DELAYS = congest.Faults(delay=0.4, max_delay=5, fifo=True)


def compare(protocol, graph, **options):
    """Run with and without delays. The protocol's own messages must be the same, too."""
    plain = congest.run(protocol, graph, **options)
    delayed = congest.run(p.synchronized(protocol), graph, faults=DELAYS, **options)
    assert delayed.outputs == plain.outputs
    overhead = sum(phase.messages for phase in delayed.phases if phase.name == "synchronizer")
    assert delayed.cost.messages == plain.cost.messages + overhead
    assert delayed.cost.bits == plain.cost.bits + overhead
    return plain, delayed


@pytest.mark.parametrize("model", ["congest", "broadcast", "clique", "port-numbering"])
def test_any_protocol_hears_the_same_in_the_same_rounds(model):
    for graph, options, _ in networks(12, largest=12):
        inputs, params = {v: v for v in graph}, {"choosy": model != "broadcast"}
        plain, delayed = compare(
            chatter, graph, model=model, inputs=inputs, params=params, **options
        )
        assert delayed.cost.counters.get("pulses", 0) == plain.cost.rounds


@pytest.mark.parametrize("name", ["bfs", "flood_max", "mis", "bellman_ford"])
def test_the_classics_give_the_same_outputs(name):
    for graph, options, rng in networks(8, largest=25):
        nx.set_edge_attributes(graph, {edge: rng.randrange(9) for edge in graph.edges}, "weight")
        compare(getattr(classic, name), graph, inputs={0: True}, **options)


def test_without_it_delays_do_change_the_outputs():
    graph = nx.cycle_graph(12)
    runs = [congest.run(classic.bfs, graph, inputs={0: True}, faults=f) for f in (None, DELAYS)]
    assert runs[0].outputs != runs[1].outputs


@pytest.mark.slow
def test_primitives_phases_random_numbers_and_full_messages():
    def protocol(node):
        with node.phase("tree"):
            tree = yield from p.bfs_tree(node)
        with node.phase("long"):
            total = yield from p.convergecast(tree, node.rng.getrandbits(200), operator.add)
        both = [lambda _: p.sample(tree), lambda _: p.prefix_sum(tree, 1)]
        drawn = yield from p.together(node, both)
        node.broadcast((1 << node.bandwidth) - 1 - node.id)
        return total, drawn, (yield), node.round

    plain, delayed = compare(protocol, nx.petersen_graph())
    messages = {phase.name: phase.messages for phase in delayed.phases}
    assert all(messages[phase.name] == phase.messages for phase in plain.phases)
    assert_local(p.synchronized(protocol), nx.path_graph(4))


def test_a_run_falls_quiet_or_deadlocks_as_it_would():
    def least(node):
        node.output = node.id
        node.broadcast(node.id)
        while True:
            if (heard := min((yield node.wait()).values())) < node.output:
                node.output = heard
                node.broadcast(heard)

    plain, delayed = compare(least, nx.path_graph(9), until_quiet=True)
    assert set(delayed.outputs.values()) == {0}
    assert delayed.cost.counters["pulses"] == plain.cost.rounds
    with pytest.raises(congest.Deadlock):
        congest.run(p.synchronized(least), nx.path_graph(9), faults=DELAYS)


def test_wrapping_twice_changes_nothing_and_wrapping_a_part_is_refused():
    graph, once = nx.cycle_graph(6), p.synchronized(chatter)
    options = {"inputs": {v: v for v in graph}, "faults": DELAYS}
    first, second = (congest.run(f, graph, **options) for f in (once, p.synchronized(once)))
    assert (first.outputs, first.cost) == (second.outputs, second.cost)
    with pytest.raises(TypeError, match="wraps a whole protocol"):
        congest.run(lambda node: p.together(node, [once]), graph)


def test_the_rules_of_the_model_still_hold():
    def too_long(node):
        node.broadcast(1 << node.bandwidth)

    def junk(node):
        yield 3

    with pytest.raises(congest.BandwidthExceeded):
        congest.run(p.synchronized(too_long), nx.path_graph(2))
    with pytest.raises(TypeError, match="yielded a"):
        congest.run(p.synchronized(junk), nx.path_graph(2))
