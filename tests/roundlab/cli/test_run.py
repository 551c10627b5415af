import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import roundlab as package
from roundlab.catalog import ALGORITHMS
from roundlab.cli import main
from tests.command import roundlab

COMMAND = [sys.executable, "-m", "roundlab"]
FILE = """
import enum

Side = enum.Enum("Side", "LEFT")

def bfs(node, start=0):
    depth = 0
    if node.id != start:
        inbox = yield node.wait()
        depth = min(inbox.values()) + 1
    node.broadcast(depth)
    return depth

def on_arrays(nodes):
    nodes.broadcast(nodes.id)
    inbox = yield
    nodes.halt(inbox.messages.max())

def right(graph, result):
    assert result.outputs[3] == 3

def wrong(graph, result):
    assert result.outputs[3] == 4

def untrue(graph, result):
    return False

def odd(node):
    print("chatter")
    return Side.LEFT, {2, 10}, float("nan"), "\\x1b[2J"

def oversized(node):
    node.broadcast("too many bits")

def buggy(node):
    yield
    return 1 / node.id

def needy(node, k):
    return k

def endless(node):
    print("started", flush=True)
    while True:
        yield

def widths(m, a, b, c, d):
    with m.parallel(len(a)) as i:
        b[i] = b[i] - a[i]
    return b

def all_read(m, n):
    a = m.array(range(n))
    with m.parallel(n) as i:
        a[i] = a[i * 0]
    return a

def hushed(m, n):
    try:
        all_read(m, n)
    except Exception:
        pass

def counted(graph):
    return {"operations": len(graph.edges)}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("my.py").write_text(FILE)


@pytest.mark.slow
@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_algorithm_runs_checks_and_draws(name):
    entry = ALGORITHMS[name]
    required = [text for option in entry.options if option.required for text in (option.flag, "4")]
    input = "cycle:8" if entry.input == "graph" and entry.family is None else "8"
    report = roundlab("run", name, input, *required, "--json").json
    assert (report["algorithm"], report["n"], report["verified"]) == (name, 8, True)
    ended = roundlab("run", name, input, *required, "--plot", "answer.svg")
    assert "verified" in ended.out
    if entry.machine == "pram" and ended.status:
        assert "has no picture" in ended.err
    else:
        assert "<svg" in Path("answer.svg").read_text()
    assert entry.bounds and entry.summary in roundlab("list", name).out


def test_json_of_a_users_protocol():
    ended = roundlab("run", "my.py:bfs", "path:5", "--json", "--param", "start=4", "--seed", 3)
    report = ended.json
    assert report.pop("seconds") >= 0
    assert report == {
        "algorithm": "my.py:bfs", "seed": 3, "n": 5, "m": 4, "phases": [], "measures": {},
        "cost": {"rounds": 5, "messages": 8, "bits": 14, "max_message_bits": 3, "bandwidth": 32},
        "output": {"values": {"0": 4, "1": 3, "2": 2, "3": 1, "4": 0}}, "verified": None,
        "told": {"start": 4},
    }  # fmt: skip


def test_any_output_is_valid_json_and_harmless_text():
    ended = roundlab("run", "my.py:odd", "path:1", "--json")
    assert ended.json["output"]["values"] == {"0": ["LEFT", [2, 10], "nan", "\x1b[2J"]}
    assert ended.err == "chatter\n"
    Path("edges.csv").write_text("source,target\n\x1b[2Ja,b\n")
    assert "\x1b" not in "".join(roundlab("run", "my.py:bfs", "edges.csv")[1:])


@pytest.mark.parametrize(
    ("check", "status", "line"),
    [
        ("right", 0, "verified"),
        ("wrong", 1, "FAILED: assert result.outputs[3] == 4"),
        ("untrue", 1, "FAILED: the check returned False"),
    ],
)
def test_a_users_check(check, status, line):
    ended = roundlab("run", "my.py:bfs", "path:5", "--verify", check)
    assert ended.status == status and line in ended.out


def test_the_parameters_say_what_a_function_is():
    def report(*arguments):
        return roundlab("run", *arguments, "--json").json

    assert report("my.py:on_arrays", "path:3")["output"]["values"] == {"0": 1, "1": 2, "2": 1}
    assert report("my.py:counted", "grid:3x3")["cost"] == {"operations": 12}
    assert report("my.py:all_read", "3")["output"] == {"value": [0, 0, 0]}
    cost = report("my.py:widths", "trapezoids:8", "--processors", 2)["cost"]
    assert (cost["steps"], cost["host_writes"], cost["host_reads"]) == (16, 32, 8)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("my.py:oversized path:3", "BandwidthExceeded: round 1, node 0, edge 0 -> 1"),
        ("my.py:bfs path:9 --bandwidth 2", "BandwidthExceeded: round 5"),
        ("my.py:bfs path:9 --max-rounds 3", "RoundLimitExceeded"),
        ("my.py:bfs path:9 --crash 4@1", "Deadlock"),
        ("my.py:bfs path:9 --loss 1", "Deadlock"),
        ("my.py:all_read 3 --model EREW", "ReadConflict"),
        ("my.py:hushed 3 --model EREW", "ReadConflict"),
    ],
)
def test_a_fault_is_status_1_without_a_traceback(arguments, message):
    ended = roundlab("run", *arguments.split())
    assert (ended.status, ended.out) == (1, "")
    assert ended.err.startswith(message) and "Traceback" not in ended.err


def test_a_users_exception_shows_only_their_frames():
    ended = roundlab("run", "my.py:buggy", "path:3")
    assert ended.status == 1 and ended.err.count('File "') == 1
    assert "1 / node.id" in ended.err and "raised by node 0 in round 2, seed 0" in ended.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("bsf path:3", "did you mean bfs?"),
        ("bfs nowhere.gml", "nowhere.gml: no such file"),
        ("bfs path:3 --source 7", "--source: path:3 has no node '7'"),
        ("bfs path:3 --block-size 2", "bfs has no option --block-size"),
        ("bfs path:3 --param k=1", "--param is for your own functions"),
        ("bfs path:3 --bandwidth 0", "--bandwidth cannot be '0'"),
        ("bfs path:3 --loss nan", "--loss cannot be 'nan'"),
        ("bfs path:3 --crash 9@1", "--crash: path:3 has no node '9'"),
        ("bfs path:3 --model EREW", "choose from congest, local"),
        ("bfs path:3 --model local --bandwidth 9", "has no bandwidth"),
        ("bfs path:3 --engine arrays --loss 0.1", "--loss needs --engine actors"),
        ("bfs path:3 --plot nowhere/x.png", "no folder nowhere"),
        ("bfs path:3 --trace-rounds 1-2", "need --trace"),
        ("hinge trapezoids:3 --bandwidth 9", "does not apply to hinge"),
        ("missing.py:f path:3", "missing.py: No such file"),
        ("my.py path:3", "it defines bfs, on_arrays"),
        ("my.py:nope path:3", "my.py has no function nope"),
        ("my.py:needy path:3", "--param NAME=VALUE"),
        ("my.py:bfs path:3 --param start", "write it as NAME=VALUE"),
        ("my.py:bfs path:3 --verify nope", "my.py has no function nope"),
        ("my.py:all_read 99999999999", "past the limit"),
    ],
)
def test_bad_input_is_status_2_with_one_line(arguments, message):
    ended = roundlab("run", *arguments.split())
    assert (ended.status, ended.out, ended.err.count("\n")) == (2, "", 1)
    assert message in ended.err


def test_a_syntax_error_names_its_line():
    Path("broken.py").write_text("\ndef f(:\n")
    assert roundlab("run", "broken.py:f", "path:3").err.startswith("error: broken.py, line 2: ")


def test_the_largest_component_is_kept_on_request():
    Path("two.txt").write_text("a b\nb c\nx y\n")
    ended = roundlab("run", "my.py:bfs", "two.txt", "--largest-component", "--json")
    assert ended.json["n"] == 3 and "3 of 5 nodes" in ended.err


def test_list_and_version():
    listed = roundlab("list", "--json").json
    assert [entry["name"] for entry in listed["algorithms"]] == list(ALGORITHMS)
    assert "grid:RxC" in roundlab("list").out
    assert roundlab("--version").out.startswith(f"roundlab {package.__version__}\nengine: ")


def test_help_loads_no_heavy_library():
    ended = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True
    )
    loaded = {line.rpartition("|")[2].strip() for line in ended.stderr.splitlines()}
    assert "typer" in loaded and "sweep" in ended.stdout
    assert not loaded & {"numpy", "networkx", "scipy", "matplotlib", "rich"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("ru", ["run"]),
        ("run flo", ["flood-max", "flood-set"]),
        ("run bfs path:3 --engine ar", ["arrays"]),
    ],
)
def test_shell_completion(line, offered):
    asking = {
        "_ROUNDLAB_COMPLETE": "complete_bash",
        "COMP_WORDS": f"roundlab {line}",
        "COMP_CWORD": str(len(line.split())),
    }
    assert subprocess.check_output(COMMAND, env=os.environ | asking, text=True).split() == offered


def start(*arguments):
    return subprocess.Popen(
        [*COMMAND, "run", *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


@pytest.mark.slow
def test_ctrl_c_says_where_the_run_stood():
    with start("my.py:endless", "path:1", "--max-rounds", "inf") as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        said = process.stderr.read()
    assert process.wait() == 130 and said.startswith(b"stopped ") and b"Traceback" not in said


@pytest.mark.slow
def test_a_closed_pipe_ends_quietly():
    with start("my.py:bfs", "path:3") as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.slow
def test_what_a_child_process_prints_stays_out_of_the_json():
    Path("loud.py").write_text("import os\ndef f(n): os.system('echo chatter')")
    with start("loud.py:f", "1", "--json") as process:
        out, err = process.communicate()
    assert (json.loads(out)["n"], err) == (1, b"chatter\n")


def test_a_closed_output_is_no_error(monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    with pytest.raises(SystemExit) as ended:
        main(["run", "my.py:bfs", "path:3"])
    assert ended.value.code == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "unloaded"), [("--help", "roundlab.catalog"), ("run --help", "roundlab.runner")]
)
def test_help_loads_only_what_it_shows(words, unloaded):
    command = [sys.executable, "-X", "importtime", "-m", "roundlab", *words.split()]
    ended = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Run an algorithm" in ended.stdout and unloaded not in ended.stderr
