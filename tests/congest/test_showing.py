import gc
import types

import networkx as nx

import congest
from tests.congest.protocols import bfs


def showing_bfs(node):
    node.show(role="waiting", caption=f"node {node.id} starts")
    depth = yield from bfs(node)
    node.show(role="reached", caption=None, depth=depth)
    return depth


def test_showing_changes_no_count():
    graph = nx.grid_2d_graph(3, 3)
    plain = congest.run(bfs, graph)
    assert congest.run(showing_bfs, graph) == congest.Simulation(showing_bfs, graph).run() == plain


def test_a_fact_stands_until_it_is_shown_again_or_taken_back():
    simulation = congest.Simulation(showing_bfs, nx.path_graph(4))
    simulation.seek(2)
    assert simulation.record.shown == ((2, {"role": "reached", "caption": None, "depth": 2}),)
    assert simulation.shown == {"role": "reached", "depth": 2}
    assert simulation.state(2).shown == {"role": "reached", "depth": 2}
    assert simulation.state(3).shown == {"role": "waiting", "caption": "node 3 starts"}
    simulation.seek(1)
    assert (simulation.state(2).shown["role"], simulation.shown["depth"]) == ("waiting", 1)
    simulation.seek(0)
    assert [id for id, _ in simulation.record.shown] == [0, 0, 1, 2, 3]


def test_a_shown_value_does_not_follow_later_changes():
    def protocol(node):
        edges = {1: ["path"]}
        node.show(edges=edges, ends=edges.keys())
        edges[1].append("cut")
        edges[2] = []
        yield node.wait(until=5)

    simulation = congest.Simulation(protocol, nx.empty_graph(1))
    simulation.step()
    shown = simulation.state(0).shown
    assert (shown["edges"], list(shown["ends"])) == ({1: ["path"]}, [1])
    assert simulation.record.shown == ()


def test_no_node_can_read_what_was_shown():
    def holds(value, text, depth=4):
        if isinstance(value, str):
            return text in value
        if isinstance(value, congest.Node | types.MethodType | types.BuiltinMethodType | type):
            return False
        return depth and any(holds(part, text, depth - 1) for part in gc.get_referents(value))

    def protocol(node):
        answer = node.show(note="secret")
        node.broadcast(0)
        inbox = yield
        public = [getattr(node, name) for name in dir(node) if not name.startswith("_")]
        return holds([answer, inbox, repr(node), *public], "secret")

    assert holds([{"note": "secret"}], "secret")
    assert not any(congest.Simulation(protocol, nx.path_graph(2)).run().outputs.values())
