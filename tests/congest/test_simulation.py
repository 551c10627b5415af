import copy
import pickle
import random

import networkx as nx
import pytest

import congest
from tests.congest.protocols import bfs, chatter


def snapshot(simulation, graph):
    states = [simulation.state(label) for label in graph]
    nodes = [(dict(s), s.status, s.location, s.outbox, s.until) for s in states]
    return simulation.record, simulation.cost, nodes


@pytest.mark.slow
@pytest.mark.parametrize(
    ("faults", "model"),
    [
        (None, "congest"),
        (congest.Faults(loss=0.2, delay=0.3, crashes={1: 4}), "congest"),
        (congest.Faults(byzantine={0: "two-faced", 2: chatter}, delay=0.3, fifo=True), "congest"),
        (congest.Faults(crashes={1: (2, [0, 3])}, restarts={1: 9}), "port-numbering"),
    ],
)
def test_seeking_back_and_running_on_equals_running_straight_through(faults, model):
    for seed in range(8):
        graph = nx.gnp_random_graph(7, 0.5, seed=seed)
        simulation = congest.Simulation(chatter, graph, seed=seed, faults=faults, model=model)
        history = [snapshot(simulation, graph)]
        while simulation.step():
            history.append(snapshot(simulation, graph))
        for round in random.Random(seed).choices(range(len(history)), k=8):
            simulation.seek(round)
            assert snapshot(simulation, graph) == history[round]
        assert simulation.run() == congest.run(
            chatter, graph, seed=seed, faults=faults, model=model
        )


def test_nothing_is_left_over_from_an_abandoned_run():
    def protocol(node, log):
        for _ in range(3):
            node.input.append(0)
            log.append(0)
            yield
        return len(node.input), len(log)

    simulation = congest.Simulation(protocol, nx.empty_graph(1), inputs={0: []}, params={"log": []})
    simulation.seek(2)
    simulation.seek(0)
    assert simulation.run().outputs == {0: (3, 3)}


def test_the_cost_so_far_holds_only_delivered_messages():
    simulation = congest.Simulation(bfs, nx.path_graph(5))
    assert simulation.cost.messages == 0
    simulation.seek(2)
    assert (simulation.cost.rounds, simulation.cost.messages) == (2, 3)


def test_state_shows_sub_protocols_and_the_line():
    def inner(node):
        x, seen = "inner", []
        while len(x):
            seen.append(node.round)
            yield  # here

    def outer(node):
        x = "outer"
        with node.phase(x):
            yield from inner(node)

    simulation = congest.Simulation(outer, nx.path_graph("ab"))
    simulation.step()
    state = simulation.state("b")
    simulation.step()
    assert dict(state) == {"x": "inner", "outer.x": "outer", "seen": [0, 1]}
    assert (state.location.text, state.phase) == ("yield  # here", "outer")
    assert [frame.location.function for frame in state.frames] == ["outer", "inner"]


def test_a_halted_node_shows_how_it_ended():
    simulation = congest.Simulation(bfs, nx.path_graph(5))
    assert simulation.run_until(lambda s: s.state(3).status == "halted")
    state = simulation.state(3)
    assert (simulation.round, state["depth"], state.output) == (3, 3, 3)
    assert state.outbox == {2: 3, 4: 3}
    assert not simulation.run_until(lambda s: False)
    assert simulation.step() is None


def test_a_failure_can_be_inspected_and_left():
    def protocol(node):
        for size in range(30, 40):
            node.broadcast(2**size)
            yield

    simulation = congest.Simulation(protocol, nx.path_graph(2))
    with pytest.raises(congest.BandwidthExceeded):
        simulation.run()
    assert (simulation.round, simulation.failure.round) == (2, 3)
    assert (simulation.state(0).status, simulation.state(0)["size"]) == ("failed", 32)
    simulation.seek(1)
    assert (simulation.failure, simulation.state(0)["size"]) == (None, 31)


def test_an_interrupted_round_is_run_again_from_its_start():
    interruptions = [KeyboardInterrupt]

    def protocol(node):
        depth = yield from bfs(node)
        if node.id == 2 and interruptions:
            raise interruptions.pop()
        return depth

    simulation = congest.Simulation(protocol, nx.star_graph(4))
    with pytest.raises(KeyboardInterrupt):
        simulation.run()
    assert simulation.run() == congest.run(bfs, nx.star_graph(4))


@pytest.mark.parametrize("faults", [None, congest.Faults(byzantine={2: "two-faced"})])
def test_counters_keep_pace_with_the_messages(faults):
    def protocol(node):
        for _ in range(4):
            node.count("sent")
            node.count("owed", 5 * node.id if node.round == 0 else -2 * node.id)
            node.broadcast(0)
            yield

    simulation = congest.Simulation(protocol, nx.path_graph(3), faults=faults)
    assert simulation.cost.counters == {}
    largest_honest = 1 if faults else 2
    for round in (1, 2, 4, 3):
        simulation.seek(round)
        owed = max(0, (7 - 2 * round) * largest_honest)
        assert simulation.cost.counters == {"owed": owed, "sent": round}


def test_a_paused_simulation_can_be_pickled_and_copied():
    graph = nx.gnp_random_graph(7, 0.5, seed=1)
    simulation = congest.Simulation(chatter, graph, faults=congest.Faults(delay=0.3))
    simulation.seek(3)
    for again in (pickle.loads(pickle.dumps(simulation)), copy.deepcopy(simulation)):
        assert snapshot(again, graph) == snapshot(simulation, graph)
        assert again.run() == congest.run(chatter, graph, faults=congest.Faults(delay=0.3))
    assert simulation.round == 3
