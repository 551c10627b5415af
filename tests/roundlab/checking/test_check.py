"""``roundlab check``, on one algorithm and on a class's files."""

import csv
import shlex
from pathlib import Path

import networkx as nx
import pytest

import roundlab as bench
from roundlab.catalog import ALGORITHMS
from roundlab.checking.graph_classes import narrowest_class
from tests.command import roundlab
from tests.roundlab.experiment.test_experiment import LAB

GOOD = """
def hops(node, limit):
    depth = 0 if node.input else min((yield node.wait()).values()) + 1
    node.broadcast(depth)
    return depth
"""
SUBMISSIONS = {
    "good.py": (GOOD, "ok"),
    "slow.py": (
        GOOD.replace(
            "    return",
            "    while node.round < limit**2:\n        yield node.wait(until=limit**2)\n    return",
        ),
        "ok",
    ),
    "=wrong.py": (GOOD.replace("return depth", "return min(depth, 2)"), "check-failed"),
    "shares.py": (
        "SEEN = {}\n"
        + GOOD.replace("    node.b", "    SEEN[node.id] = depth\n    node.b").replace(
            "min((yield node.wait()).values())", "SEEN[min((yield node.wait()))]"
        ),
        "check-failed",
    ),
    "raises.py": ("def hops(node, limit):\n    raise ValueError('=1+1\\x1b[2J')", "error"),
    "arrays.py": (GOOD.replace("node", "nodes"), "refused"),
    "no limit.py": (GOOD.replace(", limit", ""), "refused"),
    "exits.py": ("import sys\nsys.exit(0)", "error"),
    "dies.py": ("import os\nos._exit(0)", "crashed"),
    "imports.py": ("import no_such_module", "error"),
    "syntax.py": ("def hops(:", "refused"),
    "lacks.py": ("def other(node): pass", "refused"),
}
CONSENSUS = """
import congest.testing
import roundlab

def least(node, rounds=2):
    best = node.input
    for _ in range(rounds):
        node.broadcast(best)
        best = min([best, *(yield).values()])
    return best

lab = roundlab.Experiment(
    least, family="complete", verify="agreement", check={"input_values": (0, 1)}
)
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("lab.py").write_text(LAB)


def repeat(row):
    return roundlab(*shlex.split(row["command"])[1:])


def test_a_pass_says_what_was_covered():
    ended = roundlab("check", "lab.py:lab", "--max-nodes", 3)
    assert (
        ended.status == 0 and "Small graphs (connected)" in ended.out and "Its family" in ended.out
    )
    assert "No answer was checked" in roundlab("check", "lab.py:mis", "--max-nodes", 2).out


def test_a_failure_has_its_smallest_graph_and_a_command_that_repeats_it():
    ended = roundlab("check", "lab.py:mis", "--verify", "mis", "--json")
    (row,) = ended.json["rows"]
    assert (ended.status, row["status"], row["input"]) == (1, "check-failed", "edges:2,0-1")
    assert "both in the set" in repeat(row).out


@pytest.mark.slow
@pytest.mark.parametrize(
    "budget", ["--crashes 2", "--omissions 2", "--byzantine 1 --forgeries 0,1"]
)
def test_an_adversarys_counterexample_repeats(budget):
    Path("consensus.py").write_text(CONSENSUS)
    (row,) = roundlab("check", "consensus.py:lab", *budget.split(), "--json").json["rows"]
    assert row["status"] == "check-failed" and "FAILED" in repeat(row).out


def test_enough_rounds_survive_the_crashes_but_a_short_search_never_passes():
    Path("consensus.py").write_text(CONSENSUS)
    assert roundlab("check", "consensus.py:lab", "--crashes", 1).status == 0
    assert roundlab("check", "consensus.py:lab", "--crashes", 1, "--max-states", 3).status == 1


def test_equal_states_are_explored_once():
    Path("consensus.py").write_text(CONSENSUS)
    flags = ["--crashes", 1, "--max-nodes", 3, "--max-states", 300]
    assert roundlab("check", "consensus.py:lab", *flags).status == 0


def test_programs_are_tried_on_the_smallest_inputs_first():
    def first_is_least(values):
        return values[0]

    lab = bench.Experiment(first_is_least, verify=lambda values, least: least == min(values))
    with pytest.raises(AssertionError, match="check-failed on reversed:2"):
        bench.check(lab)
    assert "runs on inputs" in bench.check(lab.replace(algorithm=lambda values: min(values)))


def test_a_pram_program_that_works_on_the_host_fails():
    def cheat(m, values):
        values.load(sorted(values.to_numpy()))

    with pytest.raises(AssertionError, match="host"):
        bench.check(bench.Experiment(cheat, verify=lambda given, out: list(out) == sorted(given)))


@pytest.mark.parametrize(
    ("make", "kind"),
    [
        (nx.cycle_graph, "rings"),
        (nx.complete_graph, "complete"),
        (nx.star_graph, "trees"),
        (nx.path_graph, "paths"),
        (nx.ladder_graph, "connected"),
        (lambda n: nx.ladder_graph(n).to_directed(), "family"),
    ],
)
def test_the_family_decides_which_graphs_are_fair(make, kind):
    assert narrowest_class([make(n) for n in (3, 6, 9)], is_own=True) == kind


@pytest.mark.slow
def test_grading_gives_every_file_one_row():
    for name, (text, _) in SUBMISSIONS.items():
        Path(name).write_text(text)
    files = [*SUBMISSIONS, "missing.py"]
    flags = ["--timeout", 30, "--jobs", 2, "--max-nodes", 4, "--n", "8..64", "--csv", "marks.csv"]
    ended = roundlab("check", "lab.py:lab", *files, *flags, "--json")
    rows = {row["file"]: row for row in ended.json["rows"]}
    assert ended.status == 1 and list(rows) == files
    assert [row["status"] for row in rows.values()] == [s for _, s in SUBMISSIONS.values()] + [
        "refused"
    ]
    assert rows["good.py"]["costs"]["rounds"]["verdict"] == "consistent"
    assert rows["slow.py"]["costs"]["rounds"]["verdict"] == "exceeds"
    assert "'limit', which the params give it" in rows["no limit.py"]["error"]
    assert repeat(rows["=wrong.py"]).status == 1
    with open("marks.csv", newline="", encoding="utf-8") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert "'=wrong.py" in cells and not any(c.startswith("=") or "\x1b" in c for c in cells)


@pytest.mark.slow
def test_files_that_hang_are_stopped():
    Path("hangs.py").write_text("def hops(node, limit):\n    while True:\n        pass")
    Path("prints.py").write_text("while True:\n    print('x' * 1000)")
    ended = roundlab("check", "lab.py:lab", "hangs.py", "prints.py", "--timeout", 1, "--json")
    assert [row["status"] for row in ended.json["rows"]] == ["timeout"] * 2
    assert "prints.py:" in ended.json["rows"][1]["error"]


@pytest.mark.parametrize("body", ["depth = 0", pytest.param("return", marks=pytest.mark.slow)])
def test_the_teachers_mistake_is_not_blamed_on_the_class(body):
    lab = LAB.replace('"rounds": "D"', '"rounds": "diam"').replace("depth = 0", body)
    Path("lab.py").write_text(lab)
    Path("good.py").write_text(GOOD)
    ended = roundlab("check", "lab.py:lab", "good.py")
    assert (ended.status, ended.out) == (2, "") and "bounds" in ended.err


@pytest.mark.slow
def test_an_experiment_in_memory_grades_too_and_says_when_its_graphs_are_unfair():
    def hops(node):
        return node.id % 2

    Path("parity.py").write_text("def hops(node):\n    return node.id % 2")
    lab = bench.Experiment(hops, family=lambda n: nx.cycle_graph(2 * n + 2), verify="coloring")
    with pytest.warns(UserWarning, match="--graphs family"):
        assert bench.grade(lab, ["parity.py"])[0]["status"] == "check-failed"
    assert bench.grade(lab, ["parity.py"], graphs="family", max_nodes=8)[0]["status"] == "ok"


def test_a_pram_submission_cannot_ask_for_the_graph_on_the_host():
    Path("lab.py").write_text("def count(m, tails, heads): ...")
    Path("mine.py").write_text("def count(m, tails, heads, graph): ...")
    ended = roundlab("run", "lab.py:count", "path:3", "--submission", "mine.py")
    assert ended.status == 2 and "(m, tails, heads)" in ended.err


def test_a_submission_gets_the_same_named_check():
    Path("lab.py").write_text(
        "def f(node): ...\ndef undirected(graph, result): return not graph.is_directed()"
    )
    Path("mine.py").write_text("def f(node): ...\ndef undirected(graph, result): return False")
    flags = ["--verify", "undirected", "--submission", "mine.py", "--json"]
    assert roundlab("run", "lab.py:f", "edges:2,0>1", *flags).json["verified"]


def test_the_table_never_overwrites_a_submission():
    Path("good.py").write_text(GOOD)
    assert roundlab("check", "lab.py:lab", "good.py", "--csv", "good.py").status == 2
    assert Path("good.py").read_text() == GOOD


@pytest.mark.slow
@pytest.mark.parametrize("name", [n for n, e in ALGORITHMS.items() if e.machine != "sequential"])
def test_every_bundled_algorithm_passes(name):
    ended = roundlab("check", name, "--max-nodes", 3)
    assert ended.status == 0 and f"{name}: ok" in ended.out, ended


def test_small_inputs_can_be_left_out():
    ended = roundlab("check", "lab.py:mis", "--verify", "mis", "--min-nodes", 3, "--json")
    assert ended.json["rows"][0]["input"].startswith("edges:3,")
    lab = bench.Experiment(lambda values: len(values), verify=lambda values, n: n > 2)
    assert "runs" in bench.check(lab, min_nodes=3)
