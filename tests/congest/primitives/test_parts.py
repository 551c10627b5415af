import itertools
import math
import operator

import networkx as nx
import pytest

import congest
from congest import primitives as p
from tests.congest.primitives.networks import fan, networks


def labelled(graph, rng):
    """Labels, some None, and the components that they form."""
    choices = rng.choice([[0], [0] * 9 + [None], [0, 1, None]])
    labels = {v: rng.choice(choices) for v in graph}
    if rng.random() < 0.7:
        labels[len(graph) - 1] = None  # A fan's apex.
    alike = nx.Graph((u, v) for u, v in graph.edges if labels[u] == labels[v] is not None)
    alike.add_nodes_from(v for v in graph if labels[v] is not None)
    return labels, [sorted(part) for part in nx.connected_components(alike)]


@pytest.mark.slow
@pytest.mark.parametrize("bits", [None, 15])
def test_components_and_aggregation(bits):
    def protocol(node):
        label, value = node.input
        tree = yield from p.bfs_tree(node)
        leader, size, parts = yield from p.components(tree, label, bits=bits)
        total = yield from p.aggregate(parts, value, operator.add, bits=bits)
        values, ops = [value, None, value, 1, value], [min, min, max, operator.add, max]
        each = yield from p.aggregate_each(parts, values, ops, bits=bits)
        led = yield from p.aggregate_each(parts, values, ops, bits=bits, leader_only=True)
        assert led == (each if leader == node.id else [None] * 5)
        assert parts.leads == (size if leader == node.id else 0)
        return (leader, size, total, each), node.round

    for graph, options, rng in networks(35, largest=120):
        labels, parts = labelled(graph, rng)
        values = {v: rng.randrange(-99, 99) * (1 if bits else 10**30) for v in graph}
        inputs = {v: (labels[v], values[v]) for v in graph}
        result = congest.run(protocol, graph, inputs=inputs, **options)
        expected = dict.fromkeys(graph, (None, 0, None, [None] * 5))
        for part in parts:
            own, leader = [values[v] for v in part], result.outputs[part[0]][0][0]
            assert leader in [result.ids[v] for v in part]
            each = [min(own), None, max(own), len(own), max(own)]
            expected |= dict.fromkeys(part, (leader, len(own), sum(own), each))
        assert result.outputs == {v: (expected[v], result.cost.rounds) for v in graph}


@pytest.mark.slow
def test_routes_are_simple_paths_inside_their_parts():
    def protocol(node):
        label, source, target = node.input
        tree = yield from p.bfs_tree(node)
        parts = (yield from p.components(tree, label, bits=1)).parts
        return (yield from p.route(parts, source=source, target=target)), node.round

    for graph, options, rng in networks(120, largest=120):
        labels, parts = labelled(graph, rng)
        ends = {rng.choice(part): rng.choice(part) for part in parts if rng.random() < 0.9}
        inputs = {v: (labels[v], v in ends, v in ends.values()) for v in graph}
        result = congest.run(protocol, graph, inputs=inputs, **options)
        assert {round for _, round in result.outputs.values()} == {result.cost.rounds}
        steps = {result.ids[v]: step for v, (step, _) in result.outputs.items() if step}
        label_of = {id: v for v, id in result.ids.items()}
        for source, target in ends.items():
            before, at = None, result.ids[source]
            while at is not None:
                step = steps.pop(at)
                assert step.predecessor == before and labels[label_of[at]] == labels[source]
                assert before is None or graph.has_edge(label_of[before], label_of[at])
                before, at = at, step.successor
            assert before == result.ids[target]
        assert not steps


@pytest.mark.slow
def test_path_aggregation_keeps_the_order_and_drops_loops():
    def protocol(node):
        tree = yield from p.bfs_tree(node)
        step = node.input
        index = yield from p.path_index(tree, step)
        prefix = yield from p.path_prefix(tree, step, (node.id % 3,), lambda a, b: (a + b)[-9:])
        suffix = yield from p.path_suffix(tree, step, (node.id % 3,), lambda a, b: (a + b)[:9])
        return (index, prefix, suffix), node.round

    for _, options, rng in networks(15):
        n = rng.randint(12, 150)
        graph, cuts = fan(n), sorted({0, n - 4, *rng.sample(range(n - 4), rng.choice([0, 2, 7]))})
        graph.add_edge(n - 4, n - 2)
        inputs = {n - 4 + i: p.Step(n - 4 + (i - 1) % 3, n - 4 + (i + 1) % 3) for i in range(3)}
        expected = dict.fromkeys(graph, (None, None, None))
        for first, stop in itertools.pairwise(cuts):
            digits = tuple(v % 3 for v in range(first, stop))
            for i, v in enumerate(range(first, stop)):
                inputs[v] = p.Step(v - 1 if i else None, v + 1 if v + 1 < stop else None)
                expected[v] = (i, digits[: i + 1][-9:], digits[i:][:9])
        result = congest.run(protocol, graph, inputs=inputs, seed=options["seed"])
        assert result.outputs == {v: (expected[v], result.cost.rounds) for v in graph}


@pytest.mark.slow
def test_the_path_of_a_fan_takes_far_fewer_rounds_than_its_length():
    n = 2048

    def protocol(node):
        tree = yield from p.bfs_tree(node)
        rim = [v for v in node.neighbors if v != n - 1] if node.id != n - 1 else None
        with node.phase("aggregate"):
            parts = yield from p.build_parts(tree, rim, method="fragments")
            total = yield from p.aggregate(parts, node.id, operator.add)
        with node.phase("index"):
            ends = (node.id - 1 if node.id else None, node.id + 1 if node.id < n - 2 else None)
            return total, (yield from p.path_index(tree, rim and p.Step(*ends)))

    result = congest.run(protocol, fan(n))
    assert result.outputs == {v: (sum(range(n - 1)), v) for v in range(n - 1)} | {
        n - 1: (None, None)
    }
    assert all(phase.rounds <= 20 * math.sqrt(n) for phase in result.phases)


def test_misuse_is_named():
    def one_sided(node):
        tree = yield from p.bfs_tree(node)
        yield from p.build_parts(tree, [1] if node.id == 0 else [])

    def no_target(node):
        tree = yield from p.bfs_tree(node)
        parts = yield from p.build_parts(tree, node.neighbors)
        yield from p.route(parts, source=node.id == 0, target=False)

    for seed in range(5):
        with pytest.raises(ValueError, match="both ends of an edge must agree"):
            congest.run(one_sided, nx.path_graph(4), seed=seed)
        with pytest.raises(ValueError, match="one source and one target"):
            congest.run(no_target, nx.path_graph(30), seed=seed)
