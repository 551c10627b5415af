import io
import os
import subprocess
import sys

import pytest

import congest
import pram
from roundlab.inputs.families import make_graph
from tests.command import roundlab
from tests.roundlab.traces import programs

OWN = """
def bfs(node):
    depth = 0
    if node.id != 0:
        inbox = yield node.wait()
        depth = min(inbox.values()) + 1
    node.broadcast(depth)
    return depth

def shout(node):
    text = "\\x1b[2J"
    node.broadcast(text)
    yield
    node.broadcast(text * 9)

def stopped(node, seen=[]):
    for count in range(5):
        node.broadcast(count)
        yield
        if (node.id, count) == (1, 2) and not STOPS:
            STOPS.append(1)
            raise KeyboardInterrupt

STOPS = []

import collections, dataclasses, enum
Role = enum.Enum("Role", "IDLE BUSY")

@dataclasses.dataclass
class Flow:
    role: Role
    seen: dict

def flowing(node):
    flow = Flow(Role.IDLE, collections.defaultdict(int, last=None))
    queue = iter([1, 2])
    for turn in range(4):
        if turn == node.id + 1:
            flow.role, flow.seen["last"] = Role.BUSY, turn
        yield
    return len(flow.seen), list(queue)
"""


@pytest.fixture
def step(tmp_path, monkeypatch):
    """Pipes commands in. Gives how it ended, and what each command printed."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.py").write_text(OWN)

    def run(algorithm, input, *commands, flags=()):
        if hasattr(programs, algorithm):
            algorithm = f"{programs.__file__}:{algorithm}"
        piped = io.TextIOWrapper(io.BytesIO("\r\n".join(commands).encode("utf-8-sig")))
        monkeypatch.setattr(sys, "stdin", piped)
        ended = roundlab("step", algorithm, input, *flags)
        return ended, [part.partition("\n")[2].rstrip() for part in ended.out.split("\n(")[1:]]

    return run


def test_moving_both_ways(step):
    ended, said = step("own.py:bfs", "path:5", "next 2", "n", "back", "# remark", "go to 9", "b 99")
    assert ended.status == 0
    assert (
        said[0]
        == said[2]
        == "round 2: 2 messages, 2 bits, 1 node ran\n  1 → 0  1  1 bit\n  1 → 2  1  1 bit"
    )
    assert "finished after 5 rounds" in said[3] and said[4] == "round 0: the start"


def test_showing_a_node_an_edge_and_a_variable(step):
    _, said = step(
        "own.py:bfs", "path:5", "goto 2", "show node 2", "edge 1 2", "print depth", "cost"
    )
    assert said[1].startswith("node 2 (ID 2): halted, output 2\n  in bfs, own.py:8: return depth")
    assert "depth = 2\n    inbox = {1: 1}\n  inbox:\n    1 → 2  1  1 bit" in said[1]
    sent, posted = "in round 2: 1 → 2 1 1 bit", "for round 3: 2 → 1 2 2 bits"
    assert " ".join(said[2].split()) == f"edge 1 – 2 {sent} {posted}"
    assert [line.split()[-1] for line in said[3].split("\n")] == ["0", "1", "2", "0", "0"]
    assert said[4].split()[:4] == ["rounds", "2", "messages", "3"]


def test_continue_stops_where_a_watched_variable_changes(step):
    _, said = step("own.py:bfs", "path:5", "watch depth 3", "continue", "unwatch", "continue")
    assert said[1].startswith("round 3:") and said[1].endswith("depth at node 3:  0 → 3")
    assert "finished after 5 rounds" in said[3]


def test_next_phase(step):
    _, said = step("chatter", "cycle:6", "next phase", "phase", "phase lap 1", "goto 3", "phase no")
    headings = [text.partition(":")[0] for text in said]
    assert headings[:4] == [
        "round 1 [talk/lap 0]",
        "round 12 [rest]",
        "round 13 [talk/lap 1]",
        "round 3 [talk/lap 0]",
    ]
    assert "still round 3" in said[4]


def test_going_back_and_running_on_ends_as_running_straight_through(step):
    flags = ["--loss", "0.2", "--seed", "3"]
    look = ["continue", "cost", "print output", "print counts"]
    _, straight = step("chatter", "cycle:6", *look, flags=flags)
    _, winding = step(
        "chatter", "cycle:6", "goto 17", "back 9", "next", "goto 2", *look, flags=flags
    )
    assert winding[4:] == straight
    result = congest.run(
        programs.chatter, make_graph("cycle:6"), seed=3, faults=congest.Faults(loss=0.2)
    )
    assert [int(line.split()[-1]) for line in straight[2].split("\n")] == [*result.outputs.values()]


def test_a_lost_message_is_shown_and_is_in_no_inbox(step):
    _, said = step("own.py:bfs", "path:2", "next", "node 1", flags=["--loss", "1"])
    assert "lost:  0 → 1" in said[0] and "inbox: nothing" in said[1]


def test_a_violation_can_be_looked_at_and_left(step):
    ended, said = step("own.py:shout", "path:2", "next", "next", "node 0", "back")
    assert ended.status == 1 and "\x1b" not in ended.out
    assert "the next round fails" in said[0] and "BandwidthExceeded: round 2" in said[1]
    assert "failed" in said[2] and said[3] == "round 0: the start"


def test_ctrl_c_stops_a_move_and_not_the_session(step):
    ended, said = step("own.py:stopped", "path:3", "continue", "print count", "continue")
    assert said[0].startswith("round 3:")
    assert "\ninterrupted\nstopped in round 4, with node 1 at " in said[0]
    assert [line.split()[-1] for line in said[1].split("\n")] == ["3", "2", "2"]
    assert ended.status == 0 and "finished after 5 rounds" in said[2]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("nxt", "did you mean next?"),
        ("goto", "whole number"),
        ("next -1", "whole number"),
        ("node 9", "no node is called '9'"),
        ("edge 0 2", "no edge joins"),
        ("edge '0", "two nodes"),
        ("print", "name a variable"),
        ("unwatch x", "not watched"),
        ("unbreak x", "no break"),
        ("break depth = 2", "compare with =="),
        ("print inbox.clear()", "could change the run"),
        ("break (x := 1)", "no NamedExpr"),
        ("jump 3", "takes no argument"),
    ],
)
def test_a_bad_command_is_refused_and_the_rest_still_run(step, command, cause):
    ended, said = step("own.py:bfs", "path:3", command, "next", "quit", "next")
    assert ended.status == 2 and cause in ended.err
    assert said[1].startswith("round 1:") and len(said) == 3


def test_a_pram_program(step):
    commands = ["memory", "next 3", "processor 3", "watch a[7]", "continue", "phase", "goto 0"]
    ended, said = step("sums", "8", *commands, "memory a[2:4]", "unwatch", "c", "help")
    assert ended.status == 0 and "spare  8 cells  · · ·" in said[0]
    assert said[1].startswith("step 3 [scan/by 1]: read a, 7 processors")
    assert "P3  reads a[2] = 4" in said[1] and "i = 3" in said[2]
    assert said[4].endswith("a[7] at memory:  6 → 8") and "[scan/by 2]" in said[5]
    assert said[7] == "a[2:4]: 4 1" and "finished after" in said[9] and "accesses" in said[10]


def test_a_pram_conflict(step):
    ended, said = step("colliding", "4", "continue", "memory a")
    assert ended.status == 1 and "processors 0 and 1 write a[1]" in said[0]
    assert said[1] == "a: 5 6 7 8"


def test_a_bundled_algorithm_ends_with_its_check(step):
    for algorithm, input in (("bfs", "karate"), ("hinge", "trapezoids:4")):
        ended, said = step(algorithm, input, "next", "continue")
        assert ended.status == 0 and said[1].endswith("verified")


@pytest.mark.parametrize("arguments", [("partition", "path:4", "--block-size", 2), ("bfs", "-")])
def test_what_cannot_be_stepped_is_refused(arguments):
    ended = roundlab("step", *arguments)
    assert ended.status == 2 and (
        "no rounds or steps" in ended.err or "standard input" in ended.err
    )


@pytest.mark.slow
def test_on_a_terminal_an_empty_line_repeats_the_last_move():
    keyboard, terminal = pytest.importorskip("pty").openpty()
    os.write(keyboard, b"next 2\nnonsense\n\nquit\n")
    command = [sys.executable, "-m", "roundlab", "step", "bfs", "path:9"]
    ended = subprocess.run(command, stdin=terminal, capture_output=True, text=True, timeout=120)
    os.close(keyboard)
    os.close(terminal)
    assert ended.returncode == 0 and "(round 2) round 4" in ended.stdout


def test_a_phase_that_never_begins_leaves_the_run_where_it_was(step):
    _, said = step("own.py:bfs", "path:5", "next", "p depth", "next")
    assert "still round 1" in said[1] and "`print depth`" in said[1]
    assert said[2].startswith("round 2:")


def test_captions_and_facts_are_printed_and_can_be_jumped_to(step):
    _, said = step("wave", "path:3", "next", "node 1", "print role", "jump", "print caption 0")
    assert "  » one/search: Search\n" in said[0]
    assert "1 shows  role='reached', edges={0: 'tree'}, depth=1" in said[0]
    assert "  shows role='reached', edges={0: 'tree'}, depth=1\n" in said[1]
    assert said[2].split() == ["node", "0", "'reached'", "node", "1", "'reached'"]
    assert said[3].startswith("round 20:") and "» two: Done" in said[3]
    assert said[4].endswith("'Done'")


def test_parts_of_variables_can_be_printed_and_watched_without_changing_them(step):
    looks = ["print flow.seen[7]", "print sum(queue)", "break 2 in queue", "unbreak"]
    commands = ["watch flow.role 1", "c", "print flow.seen['last'] 1", *looks, "unwatch", "c"]
    _, said = step("own.py:flowing", "path:3", *commands, "print output 0")
    assert said[1].endswith("flow.role at node 1:  Role.IDLE → Role.BUSY")
    assert said[2] == "  node 1  2" and said[3] == "flow.seen[7] is not set"
    assert said[-1].endswith("(1, [1, 2])")


@pytest.mark.parametrize(
    ("condition", "rounds", "holders"),
    [
        ("flow.role == Role.BUSY", [1, 2], "node 0"),
        ("if flow.seen.last > 1 and id != 1", [3, 4], "node 2"),
        ("unknown or turn * 2 == 6", [3, 4], "node 0, node 1, node 2"),
    ],
)
def test_continue_stops_where_a_condition_becomes_true(step, condition, rounds, holders):
    _, said = step("own.py:flowing", "path:3", f"break {condition}", "continue", "continue")
    assert [int(text.split()[1][:-1]) for text in said[1:]] == rounds
    assert "\nbreak: " in said[1] and said[1].endswith(f" at {holders}")


def test_a_break_can_name_a_silent_round(step):
    _, said = step("wave", "path:3", "break round == 11", "continue")
    assert said[1].startswith("round 11: silent")


@pytest.mark.slow
def test_a_node_that_hangs_is_named_and_can_be_looked_at(step):
    commands = ["continue", "node 1", "back", "print count 1"]
    ended, said = step("hanging", "path:3", *commands, flags=["--timeout", 1])
    assert (
        ended.status == 1 and "timed out after 1 s\nstopped in round 3, with node 1 at" in said[0]
    )
    assert "programs.py:" in said[0] and "count = 2" in said[1]
    assert said[2].startswith("round 1:") and said[3].endswith(" 1")


@pytest.mark.slow
def test_a_hang_at_the_start_or_in_a_pram_program_leaves_a_session(step):
    ended, said = step(
        "hanging", "path:3", "print count 1", flags=["--timeout", 0.5, "--param", "when=0"]
    )
    assert "stopped in round 1, with node 1" in ended.out and said[0].endswith(" 0")
    ended, said = step("hanging_host", "2", "continue", "memory a", flags=["--timeout", 1])
    assert ended.status == 1 and "in hanging_host" in said[0] and said[1].startswith("a: ")


def test_partial_crashes_forgeries_restarts_and_ports(step):
    flags = ["--crash", "0@1[1]", "--restart", "0@3", "--forge", "3>2@2=-7"]
    _, said = step("least", "complete:4", "next", "node 2", "next", "node 2", flags=flags)
    assert "cut off by a crash:  0 → 2" in said[0] and "    0 → 2" not in said[1]
    assert "Byzantine:" in said[2] and "restarted:" in said[2]
    assert said[3].count("3 → 2") == 1 and "3 → 2  -7" in said[3]
    _, said = step(
        "pause", "path:2", "node 0", flags=["--model", "port-numbering", "--param", "rounds=1"]
    )
    assert "ports: 0 → 1" in said[0]


def test_matrices_and_branches(step):
    commands = ["break b[2, 1] == 6", "c", "memory b", "print a[1, 0]", "jump", "c"]
    _, said = step("transposing", "3", *commands)
    assert "(branch 0, parallel time" in said[1] and "P5  writes b[2, 1] = 6" in said[1]
    assert said[2].split() == ["b:", *"142536"] and said[3] == "  memory  4"
    assert "(branch 1, parallel time 1)" in said[4] and "» right: Test" in said[4]
    assert f"finished after {pram.run(programs.transposing).cost.steps} steps" in said[5]


def test_an_experiment_can_be_stepped(step, tmp_path):
    lab = "import roundlab\nlab = roundlab.Experiment(bfs, family='path', verify=lambda g, r: True)"
    (tmp_path / "lab.py").write_text(OWN + lab)
    ended, said = step("lab.py:lab", "3", "continue")
    assert ended.status == 0 and said[0].endswith("verified")
    (tmp_path / "bad.py").write_text(OWN + lab.replace("verify=", "measure="))
    ended, _ = step("bad.py:lab", "3", "next")
    assert ended.status == 2 and "measure" in ended.err
