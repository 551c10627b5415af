"""A user's experiment, from Python and from the command line."""

import collections
import dataclasses
import json
from pathlib import Path

import networkx as nx
import pytest

import congest
import congest.testing
import pram
import roundlab as bench
from roundlab import Experiment, InputError
from tests.command import roundlab

LAB = """
import networkx as nx
import congest
import roundlab

def hops(node, limit=1000):
    depth = 0
    if not node.input:
        inbox = yield node.wait(until=limit)
        depth = min(inbox.values(), default=-2) + 1
    node.broadcast(depth)
    return depth

def ladder(n, seed):
    return nx.ladder_graph(max(1, n // 2))

def verify(graph, result):
    assert result.outputs == nx.shortest_path_length(graph, max(graph))

lab = roundlab.Experiment(
    hops,
    family=ladder,
    inputs=lambda graph: {v: v == max(graph) for v in graph},
    params=lambda graph: {"limit": len(graph)},
    verify=verify,
    measure=lambda graph, result: {"total": sum(result.outputs.values())},
    bounds={"rounds": "D", "total": "n^2"},
)

def echo(node):
    return node.input

def mis(node):
    return True

SEEN = {}

def peeking(node):
    SEEN[node.id] = node.id
    yield
    return max(SEEN)

def spinning(node):
    yield
    while node.id == 2:
        pass
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("lab.py").write_text(LAB)


def echo(node):
    return node.input


def hops(node):
    depth = 0 if node.input else min((yield node.wait()).values()) + 1
    node.broadcast(depth)
    return depth


def test_a_run_has_its_measures_and_what_the_nodes_were_told():
    report = roundlab("run", "lab.py:lab", "path:5", "--json").json
    assert report["measures"] == {"total": 10} and report["verified"] is True
    assert report["told"]["limit"] == 5 and "5 in all" in report["told"]["inputs"]
    assert "limit = 5" in roundlab("run", "lab.py:lab", "path:5").out


def test_a_bare_number_is_a_size_of_its_own_family():
    report = roundlab("run", "lab.py:lab", 12, "--json").json
    assert (report["n"], report["m"], report["verified"]) == (12, 16, True)
    ended = roundlab("run", "lab.py:hops", 12)
    assert ended.status == 2 and "no family of its own" in ended.err


def test_flags_replace_the_experiments_own_settings():
    assert roundlab("run", "lab.py:lab", "path:5", "--param", "limit=2").status == 1
    report = roundlab("run", "lab.py:lab", "path:5", "--input", "0=true", "--json").json
    assert list(report["output"]["values"].values()) == [0, 1, 2, 1, 0]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("in.csv", 'node,input\n0,7\n1,TRUE\n2,"[1, 2]"\n3,left\n'),
        ("in.csv", "\ufeffNode;Value\r\n3;left\r\n2;[1, 2]\r\n1;true\r\n0;7,0\r\n"),
        ("in.json", '{"0": 7, "1": true, "2": [1, 2], "3": "left"}'),
    ],
)
def test_inputs_from_a_file(name, text):
    Path(name).write_text(text, encoding="utf-8")
    report = roundlab("run", "lab.py:echo", "path:5", "--inputs", name, "--json").json
    assert list(report["output"]["values"].values()) == [7, True, [1, 2], "left", None]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--input 9=1", "has no node '9'"),
        ("--input 1", "NODE=VALUE"),
        ("--input 1=1 --input 1=2", "twice"),
        ("--inputs missing.json", "missing.json"),
        ("--verify nothing", "The ready checkers are"),
        ("--timeout 0", "positive"),
    ],
)
def test_bad_flags(flags, message):
    ended = roundlab("run", "lab.py:echo", "path:3", *flags.split())
    assert ended.status == 2 and message in ended.err


def test_a_ready_checker_may_share_the_protocols_name():
    assert "verified" in roundlab("run", "lab.py:mis", "path:1", "--verify", "mis").out
    assert "both in the set" in roundlab("run", "lab.py:mis", "path:2", "--verify", "mis").out


def test_nodes_that_share_a_global_get_a_warning():
    ended = roundlab("run", "lab.py:peeking", "path:100", "--json")
    assert "warning: the protocol is not local" in ended.err and ended.json["caveats"]
    skipped = roundlab("run", "lab.py:peeking", "path:100", "--json", "--skip-locality")
    assert skipped.err == "" and "caveats" not in skipped.json
    assert roundlab("run", "lab.py:lab", "path:100").err == ""


@pytest.mark.slow
def test_a_timeout_names_the_node_the_round_and_the_line():
    ended = roundlab("run", "lab.py:spinning", "path:4", "--timeout", 1, "--trace", "t.jsonl")
    assert ended.status == 1
    assert "round 2" in ended.err and "node 2" in ended.err and "lab.py:" in ended.err
    assert json.loads(Path("t.jsonl").read_text().splitlines()[-1])["type"] == "end"
    assert roundlab("view", "t.jsonl", "-o", "t.html").status == 0


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"family": 3}, "family"),
        ({"family": "ladderr"}, "family"),
        ({"family": lambda n: None}, "family returned None"),
        ({"family": lambda n: 1 / 0}, "family raised ZeroDivisionError"),
        ({"family": lambda: nx.path_graph(3)}, "family"),
        ({"inputs": 3}, "inputs"),
        ({"inputs": lambda graph: {"x": 1}}, "inputs names 'x'"),
        ({"inputs": lambda graph: 5}, "inputs"),
        ({"inputs": lambda graph: None}, "inputs"),
        ({"inputs": lambda graph, colour: {}}, "inputs"),
        ({"params": lambda graph: [1]}, "params"),
        ({"params": {"k": 1}}, "params"),
        ({"faults": {"loss": 0.1}}, "faults"),
        ({"faults": lambda graph: 0.1}, "faults"),
        ({"verify": lambda result: True}, "verify"),
        ({"verify": "misss"}, "verify"),
        ({"measure": lambda graph, result: 3}, "measure"),
        ({"measure": lambda graph, result: {"size": "big"}}, "measure: size"),
        ({"measure": lambda graph, result: {"size": float("nan")}}, "measure: size"),
        ({"measure": lambda graph, result: {"rounds": 0}}, "measure: roundlab itself"),
        ({"measure": lambda graph, result: {"size": result.output}}, "measure raised Attr"),
        ({"bounds": "D"}, "bounds"),
        ({"bounds": {"rounds": "D +"}}, "bounds"),
        ({"bounds": {"rounds": "Delta"}}, "bounds: the bound on rounds names Delta"),
        ({"bounds": {"round": "D"}}, "bounds: there is no cost or measure round"),
        ({"bound": {"rounds": "D"}}, "did you mean bounds"),
        ({"seed": 1}, "seed"),
    ],
)
def test_a_mistake_names_its_field_before_the_long_run(fields, field):
    def slow_when_large(node):
        assert node.n < 100, "the long run began"

    with pytest.raises(InputError, match=field):
        bench.run(Experiment(slow_when_large, **{"family": "path", **fields}), 500)


def test_a_wrong_answer_that_cannot_be_measured_is_the_algorithms_fault():
    lab = Experiment(
        echo, verify="coloring", measure=lambda g, result: {"most": max(result.outputs.values())}
    )
    report = bench.run(lab, "path:3")
    assert report.verified is False and report.measures == {}


def test_functions_of_the_graph_may_name_the_seed_and_the_parameters():
    lab = Experiment(
        lambda node, f: (node.input, node.id),
        family=lambda n, s: nx.path_graph(n + s),
        params=lambda graph, seed: {"f": len(graph) + seed},
        inputs=lambda graph, f: [f] * len(graph),
        ids=lambda graph: {v: 10 - v for v in graph},
        verify=lambda graph, result, f: f == 4,
    )
    report = bench.run(lab, 2, seed=1)
    assert report.verified and list(report.output["values"].values()) == [[4, 10], [4, 9], [4, 8]]


def test_faults_of_the_experiment_and_of_flags_combine():
    lab = Experiment(
        hops,
        inputs={0: True},
        until_quiet=True,
        faults=lambda graph: congest.Faults(crashes={max(graph): 1}),
    )
    report = bench.run(lab, "path:4", loss=1)
    assert report.output["crashed"] == ["3"] and report.output["values"]["1"] is None


def test_on_the_array_engine():
    def doubled(nodes, factor):
        nodes.broadcast(nodes.input * factor)
        inbox = yield
        nodes.halt(inbox.messages.sum())

    lab = Experiment(
        doubled,
        inputs=lambda graph: dict(graph.degree),
        params={"factor": 2},
        measure=lambda graph, result: {"most": max(result.outputs.values())},
    )
    assert bench.run(lab, nx.star_graph(3)).measures == {"most": 6}


def test_it_goes_wherever_a_function_does():
    lab = Experiment(hops, inputs=lambda graph: {min(graph): True}, verify="bfs_depths")
    assert congest.run(lab, nx.path_graph(3)).outputs == {0: 0, 1: 1, 2: 2}
    assert bench.trace(lab, nx.path_graph(3), path="t.jsonl").cost.rounds == 3
    assert congest.testing.check(lab, max_nodes=3).runs > 0
    with pytest.raises(congest.testing.Counterexample):
        congest.testing.check(lab.replace(algorithm=echo), max_nodes=3)


def test_a_pram_program_gets_arrays_in_shared_memory():
    def double(m, numbers):
        with m.parallel(len(numbers)) as i:
            numbers[i] = 2 * numbers[i]

    lab = Experiment(double, verify=lambda given, output: list(output) == [2 * x for x in given])
    assert bench.run(lab, "reversed:3").output == {"value": [4, 2, 0]}
    assert bench.run(lab, [5, 7]).verified and bench.run(lab, 20).verified


def test_a_pram_program_gets_a_graph_as_arcs():
    def degrees(m, n, tails, heads, offsets):
        degree = m.empty(n)
        with m.parallel(n) as v:
            degree[v] = offsets[v + 1] - offsets[v]
        return degree, tails, heads

    def verify(graph, value):
        degree, tails, heads = value
        assert list(degree) == [d for _, d in graph.degree]
        assert list(zip(tails, heads, strict=True)) == sorted(graph.to_directed().edges)

    assert bench.run(Experiment(degrees, verify=verify), "gnp:12,d=2").verified


def test_sorting_on_the_host_is_not_earned():
    def cheat(m, values):
        values.load(sorted(values.to_numpy()))
        return values

    with pytest.warns(UserWarning, match="host"):
        assert bench.run(cheat, "random:8").caveats


def test_a_second_machine_is_a_violation():
    def elsewhere(m, n):
        return pram.Machine().array(range(n)).to_numpy()

    with pytest.raises(pram.ModelViolation):
        bench.run(elsewhere, 4)


@pytest.mark.parametrize(
    ("value", "measures"),
    [
        (7, {"value": 7}),
        ({"swaps": 2, "n": 3, "name": "x"}, {"swaps": 2, "value_n": 3}),
        ((1.5, "x", 2), {"value_1": 1.5, "value_3": 2}),
        (collections.namedtuple("Found", "depth")(4), {"depth": 4}),
        (dataclasses.make_dataclass("Found", ["depth"])(4), {"depth": 4}),
    ],
)
def test_every_number_that_a_sequential_function_returns_is_a_measure(value, measures):
    assert bench.run(lambda n: value, 3).measures == measures


COUNTING = """
import functools
import roundlab

calls = 0

@functools.cache
def fibonacci(k):
    global calls
    calls += 1
    return k if k < 2 else fibonacci(k - 1) + fibonacci(k - 2)

def count(n):
    fibonacci(n)
    return {"operations": calls}

lab = roundlab.Experiment(count, bounds={"operations": "n"})
"""


@pytest.mark.parametrize("n", [5, 40])
def test_the_rehearsal_leaves_no_trace_in_the_count(n):
    Path("counting.py").write_text(COUNTING)
    assert bench.run("counting.py:lab", n).cost == {"operations": n + 1}


def test_a_forgotten_from_shows_none_of_our_frames():
    Path("sub.py").write_text("def sub(node):\n    yield\ndef p(node):\n    yield sub(node)")
    ended = roundlab("run", "sub.py:p", "path:2")
    assert ended.status == 1 and "yield from" in ended.err and "Traceback" not in ended.err
