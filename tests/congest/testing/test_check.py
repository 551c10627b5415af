import pickle
import subprocess
import sys
from fractions import Fraction
from functools import partial

import networkx as nx
import pytest

import congest
from congest.testing import Counterexample, check, checkers, strategies

QUICK = {"exhaustive": 4, "examples": 5, "max_nodes": 9}


def bfs(node):
    depth = 0
    if node.id != 0:
        depth = min((yield node.wait()).values()) + 1
    node.broadcast(depth)
    return depth


def own_id(node):
    return node.id


def seen(**arguments):
    runs = []
    coverage = check(own_id, lambda *run: runs.append(run), **arguments)
    assert coverage == (len(runs), max(len(graph) for graph, _ in runs))
    return runs


def failure_of(*arguments, **keywords):
    with pytest.raises(Counterexample) as caught:
        check(*arguments, **keywords)
    return caught.value


@pytest.mark.slow
def test_the_default_search_passes_bfs_with_a_verify_that_takes_labels_for_ids():
    def verify(graph, result):
        assert result.outputs == nx.single_source_shortest_path_length(graph, 0)

    coverage = check(bfs, verify, messages=lambda graph: 2 * graph.number_of_edges())
    assert coverage.runs > 1000
    assert coverage.largest == 65


def test_every_connected_graph_is_tried_and_every_numbering_up_to_four_nodes():
    graphs = [graph for graph, _ in seen(max_nodes=5, examples=0, seeds=1)]
    numberings = {frozenset(map(frozenset, g.edges)) for g in graphs if len(g) == 4}
    assert len(numberings) == 38  # The labelled connected graphs on four nodes.
    for known in nx.graph_atlas_g()[1:53]:
        assert any(nx.is_isomorphic(known, g) for g in graphs) == nx.is_connected(known)


@pytest.mark.parametrize(
    ("family", "member"),
    [
        ("trees", nx.is_tree),
        ("rings", lambda g: nx.is_isomorphic(g, nx.cycle_graph(len(g))) and len(g) > 2),
        ("connected", nx.is_connected),
    ],
)
def test_a_family_is_never_left_even_when_shrinking(family, member):
    def verify(graph, result):
        tried.append(graph)
        assert len(graph) < 12

    tried = []
    assert len(failure_of(own_id, verify, graphs=family, exhaustive=4).graph) == 12
    assert all(map(member, tried))


def test_any_includes_disconnected_graphs():
    failure = failure_of(bfs, graphs="any")
    assert (len(failure.graph), failure.graph.number_of_edges()) == (2, 0)
    assert isinstance(failure.__cause__, congest.Deadlock)


def test_where_and_the_sizes_restrict_the_graphs():
    runs = seen(where=nx.is_bipartite, min_nodes=3, **QUICK)
    assert all(nx.is_bipartite(graph) for graph, _ in runs)
    assert {len(graph) for graph, _ in runs} >= {3, 9}
    assert all(3 <= len(graph) <= 9 for graph, _ in runs)


@pytest.mark.slow
def test_weights_come_with_ties_or_without():
    def kinds(graph):
        return len({weight for *_, weight in graph.edges(data="weight")})

    tied = {kinds(g) for g, _ in seen(weights=range(10**30), **QUICK) if len(g) == 9}
    assert {1, 2} < tied
    assert all(kinds(g) == g.number_of_edges() for g, _ in seen(weights="distinct", **QUICK))


def test_weights_shrink_to_the_first_value():
    def light(graph, result):
        return len(graph) < 4 or all(w < 7 for *_, w in graph.edges(data="weight"))

    graph = failure_of(own_id, light, weights=range(1, 9)).graph
    assert sorted(w for *_, w in graph.edges(data="weight"))[:-1] == [1, 1]


def test_polynomial_ids_follow_the_order_of_the_labels():
    runs = seen(ids="polynomial", **QUICK)
    for graph, result in runs:
        ids = [result.outputs[v] for v in sorted(graph)]
        assert ids == sorted(ids)
        assert ids[-1] < len(graph) ** 2
    assert any(max(result.outputs.values()) >= len(graph) for graph, result in runs)


def test_own_graphs_keep_other_labels_while_their_ids_vary():
    runs = seen(graphs=nx.path_graph("abc"), inputs={"a": 1})
    assert {result.outputs["a"] for _, result in runs} == {0, 1, 2}


def test_own_graphs_are_shrunk_only_within_where():
    def small(graph, result):
        return len(graph) < 5

    ring = nx.cycle_graph(12)
    assert len(failure_of(own_id, small, graphs=[ring]).graph) == 12
    assert len(failure_of(own_id, small, graphs=[ring], where=nx.is_biconnected).graph) == 5
    assert len(ring) == 12


@pytest.mark.slow
def test_a_strategy_is_shrunk_by_hypothesis_and_keeps_its_attributes():
    def one_in_z(graph, result):
        return [side for _, side in graph.nodes(data="side")].count("Z") == 1

    failure = failure_of(own_id, one_in_z, graphs=strategies.planted_separators())
    assert sorted(side for _, side in failure.graph.nodes(data="side")) == ["A", "B", "Z", "Z"]
    with pytest.raises(AssertionError):
        exec(failure.line, {**globals(), "verify": one_in_z})


def test_graphs_without_the_nodes_that_options_name_are_left_out():
    runs = seen(faults=congest.Faults(crashes={2: 1}), **QUICK)
    assert all(result.crashed == {2} for _, result in runs)


def test_run_options_reach_the_runtime():
    def listener(node):
        node.output = node.bandwidth, node.input
        yield node.wait()

    def verify(graph, result):
        assert result.outputs == {v: (len(graph), -v) for v in graph}

    per_graph = {"bandwidth": len, "inputs": lambda graph: {v: -v for v in graph}}
    check(listener, verify, until_quiet=True, **per_graph, **QUICK)
    sender = lambda node: [node.send(v, 1) for v in node.neighbors]  # noqa: E731
    assert "broadcast model" in str(failure_of(sender, model="broadcast"))


def test_one_run_cannot_change_the_params_of_the_next():
    def counting(node, log):
        log.append(node.id)
        return len(log)

    check(counting, lambda g, r: max(r.outputs.values()) == len(g), params={"log": []}, **QUICK)


@pytest.mark.parametrize(("count", "limit"), [("rounds", 3), ("messages", 5), ("bits", 6)])
def test_a_bound_holds_up_to_its_value(count, limit):
    path = {"graphs": [nx.path_graph(4)], "ids": "ordered"}
    exact = getattr(congest.run(bfs, nx.path_graph(4)).cost, count)
    check(bfs, **path, **{count: exact})
    assert f"{count} is {exact}, over" in str(failure_of(bfs, **path, **{count: limit}))


@pytest.mark.slow
def test_the_search_is_repeatable_and_the_seed_changes_it():
    def search(seed):
        return [(list(g.edges), r.seed) for g, r in seen(seed=seed, **QUICK)]

    assert search(1) == search(1) != search(2)


def test_pytest_fail_in_verify_is_a_failure_too():
    assert "no good" in str(failure_of(own_id, lambda g, r: pytest.fail("no good")))


def test_the_line_runs_with_lambdas_partials_and_unusual_values():
    def scaled(node, factor, extra):
        return node.id * factor + node.input[0]

    limit = 2
    with pytest.raises(Counterexample) as caught:
        check(
            partial(scaled, factor=Fraction(1, 2)),
            lambda graph, result: max(result.outputs.values()) < limit,
            inputs=lambda graph: {v: (1, float("inf"), {"a"}) for v in graph},
            params=lambda graph: {"extra": object()},
            faults=congest.Faults(delay=0.5),
            weights=[0.1, 2],
            ids="polynomial",
        )
    line = caught.value.line
    assert "congest.Faults(delay=0.5)" in line
    with pytest.raises(AssertionError):
        exec(line, {"scaled": scaled, "limit": limit})
    exec(line, {"scaled": scaled, "limit": 1000})


@pytest.mark.slow
def test_the_line_runs_in_a_new_interpreter_where_everything_is_importable():
    from algorithms import classic

    failure = failure_of(classic.mis, partial(checkers.coloring, colors=2))
    process = subprocess.run([sys.executable, "-c", failure.line], capture_output=True, text=True)
    assert f"AssertionError: {failure.__cause__}" in process.stderr
    assert pickle.loads(pickle.dumps(failure)).line == failure.line


@pytest.mark.parametrize(
    ("arguments", "error", "text"),
    [
        ({"graphs": "cubes"}, ValueError, "choose from"),
        ({"graphs": []}, ValueError, "nothing was checked"),
        ({"graphs": [[(0, 1)]]}, TypeError, "NetworkX"),
        ({"where": lambda graph: False, **QUICK}, ValueError, "nothing was checked"),
        ({"round": 3}, TypeError, "'round' is not an option"),
        ({"model": "pram"}, ValueError, "model is"),
        ({"ids": "sorted"}, ValueError, "ids is"),
        ({"seeds": 0}, ValueError, "seeds is"),
        ({"weights": True}, ValueError, "weights is"),
        ({"exhaustive": 8}, ValueError, "up to 7"),
        ({"verify": nx.path_graph(2)}, TypeError, "graphs="),
    ],
)
def test_a_mistake_in_the_call_is_not_blamed_on_the_protocol(arguments, error, text):
    with pytest.raises(error, match=text):
        check(own_id, **arguments)


def test_importing_the_kit_loads_no_heavy_library():
    heavy = "{'pytest', 'hypothesis', 'networkx', 'numpy', 'cloudpickle', 'roundlab'}"
    code = f"import sys, congest.testing.checkers; print({heavy} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize("verdict", [["wrong"], [], "wrong", iter([False])])
def test_a_verdict_that_is_no_flag_is_neither_a_pass_nor_a_counterexample(verdict):
    with pytest.raises(TypeError, match="it must assert, or return True or False"):
        check(lambda node: None, lambda graph, result: verdict, **QUICK)


def hangs_with_two_neighbors(node):
    yield
    while len(node.neighbors) == 2:
        pass


@pytest.mark.slow
@pytest.mark.parametrize("invariants", [(), lambda graph, simulation: True])
def test_a_hang_is_a_failure_that_names_the_node_the_round_and_the_line(invariants):
    with pytest.raises(Counterexample) as caught:
        check(
            hangs_with_two_neighbors, graphs=[nx.path_graph(3)], timeout=0.3, invariants=invariants
        )
    assert caught.value.kind == "timeout"
    assert "round 2, with node 1 at" in caught.value.reason
    assert "in hangs_with_two_neighbors" in caught.value.reason
    with pytest.raises(Counterexample, match=r"timed out after 0\.3 s"):
        exec(caught.value.line, dict(globals()))


def test_a_family_keeps_its_labels_and_a_failure_says_how_to_make_the_graph_again():
    def ring(n, seed):
        if n < 3:
            raise ValueError("too small")
        return nx.cycle_graph([(v + seed) % (2 * n) for v in range(2 * n)])

    def verify(graph, result):
        assert result.outputs == dict.fromkeys(graph, result.seed)
        return len(graph) < 10 or result.seed == 0

    inputs = lambda graph, seed: dict.fromkeys(graph, seed)  # noqa: E731
    failure = failure_of(lambda node: node.input, verify, graphs=ring, inputs=inputs)
    assert (failure.size, failure.seed, failure.kind) == (5, 1, "verify")
    assert list(failure.graph) == list(ring(5, 1))
    assert failure.options == {"seed": 1, "inputs": inputs(failure.graph, 1)}
    with pytest.raises(ValueError, match="too small"):
        check(own_id, graphs=ring, max_nodes=2)


def test_the_array_engine_is_checked_and_shrunk_too():
    def greet(nodes):
        nodes.broadcast(0)
        yield
        nodes.halt(nodes.id)

    check(greet, lambda g, r: r.outputs == dict(r.ids), engine="arrays", rounds=1, **QUICK)
    with pytest.raises(Counterexample, match="elects") as caught:
        check(greet, checkers.leader, engine="arrays", min_nodes=7, exhaustive=0)
    with pytest.raises(AssertionError, match="elects"):
        exec(caught.value.line, {"greet": greet})


def test_an_experiment_brings_its_options_family_and_verify():
    import roundlab

    lab = roundlab.Experiment(
        lambda node, extra: node.input + extra,
        family=lambda n, seed: nx.star_graph(n),
        inputs=lambda graph: dict(graph.degree),
        params=lambda graph: {"extra": 1},
        verify=lambda graph, result: max(result.outputs.values()) < 5,
    )
    assert check(lab, max_nodes=4).largest == 4
    with pytest.raises(Counterexample) as caught:
        check(lab)
    assert caught.value.size == 4
    with pytest.raises(AssertionError):
        exec(caught.value.line, {"lab": lab})
    check(lab, params={"extra": 0}, max_nodes=5)


def test_faults_and_models_that_came_later_reach_the_runtime():
    def ports(node):
        node.broadcast(0)
        return list((yield))

    def verify(graph, result):
        return all(result.outputs[v] == list(range(graph.degree[v])) for v in graph)

    check(ports, verify, model="port-numbering", **QUICK)
    liar = congest.Faults(byzantine={2: "silent"})
    assert len(failure_of(ports, verify, model="port-numbering", faults=liar).graph) == 3
