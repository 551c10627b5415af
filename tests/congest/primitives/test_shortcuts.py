"""Both methods against a central computation, with every rare branch forced."""

import operator
import random
from collections import Counter

import networkx as nx
import pytest

import congest
from congest import primitives as p
from congest.primitives.parts import build
from congest.primitives.parts.shortcuts import build as shortcuts
from congest.primitives.parts.shortcuts.flood import Flood
from congest.testing import assert_local
from tests.congest.primitives.networks import ID_SCHEMES, fan


def deep_parts(rng, largest=110):
    """A shallow graph, and the edges of some parts: long thin trees with a few cycles."""
    n = rng.randint(2, largest)
    inside = nx.empty_graph(n)
    cut = rng.choice([0, 0.02, 0.15])
    for v in range(1, n):
        if rng.random() >= cut:
            inside.add_edge(v, max(0, v - rng.choice([1, 1, 1, 1, 2, 3])))
        if v > 3 and rng.random() < 0.03:
            inside.add_edge(v, v - 4)
    graph = inside.copy()
    hubs = range(n, n + rng.randint(1, 4))
    nx.add_path(graph, hubs)
    run = rng.choice([1, 3, n])
    graph.add_edges_from((v, hubs[v // run % len(hubs)]) for v in range(n))
    inside.remove_nodes_from(rng.sample(range(n), rng.choice([0, 0, 2])))
    inside.add_nodes_from(hubs[: rng.randint(0, 1)])
    return graph, inside


def everything(node, method):
    """Use all that works over parts. An edge of weight 0 is inside a part."""
    value, source, target = node.input or (7, False, False)
    inside = [v for v in node.neighbors if not node.weight(v)] if node.input else None
    tree = yield from p.bfs_tree(node)
    parts = yield from p.build_parts(tree, inside, method=method)
    ops = [min, operator.add, max] * 3
    values = [value, value if value % 3 else None, None] * 3
    results = [(yield from p.aggregate(parts, value * 10**30, operator.add))]
    for bits in (None, 15):
        results += [
            (yield from p.aggregate(parts, value, max, bits=bits)),
            (yield from p.aggregate_each(parts, values, ops, bits=bits)),
            (yield from p.announce(parts, value, bits=bits)),
        ]
        led = yield from p.aggregate_each(parts, values, ops, bits=bits, leader_only=True)
        assert led == (results[-2] if parts.leads else [None] * 9)
    full = (1 << node.bandwidth) - 1  # By the clock, a value may fill the whole message.
    results.append((yield from p.aggregate(parts, full, max, bits=node.bandwidth)) == full)
    step = yield from p.route(parts, source=source, target=target)
    results.append((yield from p.aggregate(parts, 1, operator.add, bits=15)))
    return results, parts.leads, step, parts.method, node.round


def check(graph, inside, rng, method, **options):
    """Run `everything` and compare. Returns the methods that were used."""
    for u, v in graph.edges:
        graph[u][v]["weight"] = int(not inside.has_edge(u, v))
    parts = [sorted(part) for part in nx.connected_components(inside)]
    ends = [(rng.choice(part), rng.choice(part)) for part in parts]
    sources, targets = {s for s, _ in ends}, {t for _, t in ends}
    inputs = {v: (rng.randrange(99), v in sources, v in targets) for v in inside}
    result = congest.run(everything, graph, inputs=inputs, params={"method": method}, **options)
    outputs, label_of = result.outputs, {id: v for v, id in result.ids.items()}

    for v in graph.nodes - inside.nodes:
        assert outputs[v][:3] == ([None, *[None, [None] * 9, None] * 2, False, None], 0, None)
    for part, (source, target) in zip(parts, ends, strict=True):
        (leader,) = [v for v in part if outputs[v][1]]
        assert outputs[leader][1] == len(part)
        values = [inputs[v][0] for v in part]
        each = [min(values), sum(x for x in values if x % 3) or None, None] * 3
        twice = [max(values), each, inputs[leader][0]] * 2
        for v in part:
            assert outputs[v][0] == [sum(values) * 10**30, *twice, True, len(part)]
        path = [source]
        while (successor := outputs[path[-1]][2].successor) is not None:
            path.append(label_of[successor])
        assert nx.is_simple_path(inside, path) and path[-1] == target
        assert sum(outputs[v][2] is not None for v in part) == len(path)
    for component in nx.connected_components(graph):
        assert len({outputs[v][3:] for v in component}) == 1  # One method, and one last round.
    return {output[3] for output in outputs.values()}


@pytest.fixture
def floods(monkeypatch):
    """Counts the merges and the repairs."""
    seen, run = Counter(), Flood.run

    def counted(self, window, *args, **keywords):
        seen["merge" if window else "repair"] += 1
        return run(self, window, *args, **keywords)

    monkeypatch.setattr(Flood, "run", counted)
    return seen


@pytest.fixture
def tight_limits(monkeypatch):
    monkeypatch.setattr(shortcuts, "first_cap", lambda tree: 2)
    monkeypatch.setattr(shortcuts, "step_allowance", lambda h, step: step)
    monkeypatch.setattr(shortcuts, "depth_allowed", lambda allowance: allowance + 1)


@pytest.fixture
def always_race(monkeypatch):
    monkeypatch.setattr(build, "_WORTH_TRYING", 0)
    monkeypatch.setattr(build, "_WORTH_MERGING", 12)


def random_runs(count, method, **options):
    used = Counter()
    for seed in range(count):
        rng = random.Random(seed)
        graph, inside = deep_parts(rng)
        if seed % 4 == 3:  # Two components, which work apart.
            other, its_inside = deep_parts(rng, largest=30)
            graph.update(nx.relabel_nodes(other, lambda v: v + 1000))
            inside.update(nx.relabel_nodes(its_inside, lambda v: v + 1000))
        ids = ID_SCHEMES[seed % 3]
        used.update(check(graph, inside, rng, method, seed=seed, ids=ids, **options))
    return used


@pytest.mark.slow
def test_shortcuts_alone(floods):
    assert set(random_runs(25, "shortcuts")) == {"direct", "shortcuts"}
    assert floods["merge"]


@pytest.mark.slow
def test_shortcuts_with_repairs_forced(tight_limits, floods):
    random_runs(20, "shortcuts")
    assert floods["repair"]


@pytest.mark.slow
def test_fragments_alone():
    assert set(random_runs(12, "fragments")) == {"fragments"}


@pytest.mark.slow
def test_either_method_may_win_the_race(always_race):
    assert set(random_runs(30, "auto")) == {"direct", "shortcuts", "fragments"}


@pytest.mark.slow
def test_the_fallback_with_repairs_forced(always_race, tight_limits, floods):
    assert random_runs(12, "auto")["fragments"] and floods["merge"]


def two_hubs(n):
    """A path whose runs of four nodes join two hubs in turn, which fills the edge between them."""
    inside = nx.path_graph(n - 2)
    graph = inside.copy()
    graph.add_edges_from([(n - 2, n - 1), *((v, n - 1 - v // 4 % 2) for v in inside)])
    return graph, inside


def count(node, method="auto", builds=1):
    tree = yield from p.bfs_tree(node)
    inside = [v for v in node.neighbors if v < node.n - 2] if node.id < node.n - 2 else None
    for number in range(builds):
        with node.phase(f"build {number}"):
            parts = yield from p.build_parts(tree, inside, method=method)
    return (yield from p.aggregate(parts, 1, operator.add)), parts.method


@pytest.mark.slow
def test_nodes_share_nothing(floods):
    assert congest.run(count, fan(120)).outputs[0] == (118, "shortcuts")  # So there is a race.
    assert_local(count, fan(120), seed=0)
    options = {"params": {"method": "shortcuts"}, "seed": 0}
    congest.run(count, two_hubs(80)[0], **options)
    assert floods["merge"]
    assert_local(count, two_hubs(80)[0], **options)


@pytest.mark.slow
def test_the_rounds_on_a_fan_do_not_grow():
    results = [congest.run(count, fan(n)) for n in (256, 2048)]
    assert [result.outputs[0] for result in results] == [(254, "shortcuts"), (2046, "shortcuts")]
    assert all(result.cost.rounds < 75 for result in results)


def test_a_narrow_bandwidth_falls_back_to_fragments():
    assert congest.run(count, fan(300), bandwidth=32).outputs[0] == (298, "fragments")


@pytest.mark.slow
def test_a_lost_race_is_not_run_again():
    result = congest.run(count, two_hubs(600)[0], params={"builds": 2})
    first, second = result.phases
    assert result.outputs[0] == (598, "fragments")
    assert second.messages < 0.7 * first.messages


@pytest.mark.parametrize("method", p.METHODS)
def test_an_edge_that_only_one_end_counts_is_refused(method, always_race):
    def protocol(node):
        tree = yield from p.bfs_tree(node)
        rim = [v for v in node.neighbors if v != 59 and (node.id, v) != (30, 31)]
        yield from p.build_parts(tree, None if node.id == 59 else rim, method=method)

    for seed in range(4):
        with pytest.raises(ValueError, match="both ends of an edge must agree"):
            congest.run(protocol, fan(60), seed=seed)


def test_an_unknown_method_is_refused():
    with pytest.raises(ValueError, match="'quick'; choose from auto, shortcuts, fragments"):
        congest.run(count, fan(9), params={"method": "quick"})
