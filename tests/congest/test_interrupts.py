import networkx as nx
import pytest

import congest
import congest.arrays
from roundlab_core.timeouts import Timeout, time_limit


def hang(node, after=2):
    for _ in range(after):
        node.broadcast(1)
        yield
    if node.id == 1:
        with time_limit(0.01):  # Set here, so that a slow machine cannot run out of time sooner.
            while True: pass  # fmt: skip  # noqa: E701


def test_a_timeout_names_the_node_the_round_and_the_line():
    with pytest.raises(Timeout) as caught:
        congest.run(hang, nx.path_graph("abc"))
    (note,) = caught.value.__notes__
    assert note.startswith("stopped in round 3, with node 1 (label 'b') at ")
    assert "in hang: while True: pass" in note


def test_a_run_that_never_ends_names_a_node_too():
    def forever(node):
        while True:
            yield

    def press_ctrl_c(record):
        if record.number == 4:
            raise KeyboardInterrupt

    for run in (congest.run, congest.arrays.run, lambda *a, **k: congest.Simulation(*a, **k).run()):
        with pytest.raises(KeyboardInterrupt) as caught:
            run(forever, nx.path_graph(2), on_round=press_ctrl_c)
        (note,) = caught.value.__notes__
        assert "in round 5" in note and note.endswith("in forever: yield")


@pytest.mark.parametrize("after", [0, 2])
def test_an_interrupted_simulation_can_be_read_like_a_failed_one(after):
    simulation = congest.Simulation(hang, nx.path_graph(3), params={"after": after}, start=False)
    with pytest.raises(Timeout) as caught:
        simulation.run()
    error, round, node, location = simulation.interruption
    assert (error, round, node) == (caught.value, after + 1, 1)
    assert simulation.state(1).location == location and "while True" in location.text
    assert (simulation.round, simulation.cost.messages) == (after, 4 * after)
    assert len(simulation.record.messages) == (4 if after else 0)
    assert not simulation.finished and simulation.failure is None
