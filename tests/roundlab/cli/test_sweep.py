import csv
import shlex
import subprocess
import sys

import pytest

from tests.command import roundlab
from tests.roundlab.sweeps.helpers import function

BFS = ("sweep", "bfs", "--family", "path", "--n", "64,128,256,512,1024", "--seeds", 5)


@pytest.mark.slow
def test_bfs_is_within_the_diameter_and_not_within_log_n(tmp_path):
    within = roundlab(*BFS, "--bound", "D", "--out", tmp_path)
    assert within.status == 0
    assert "Verdict: consistent (25 runs, none failed)" in within.out
    assert "no proof" in within.out
    stored = (tmp_path / "rows.jsonl").read_bytes()

    beyond = roundlab(*BFS, "--bound", "log(n)", "--out", tmp_path, "--json")
    assert (beyond.status, beyond.json["verdict"]) == (1, "exceeds")
    (series,) = beyond.json["series"]
    assert series["exponent"]["low"] < 1 < series["exponent"]["high"]
    assert series["classes"][0]["name"] == "n"
    assert (tmp_path / "rows.jsonl").read_bytes() == stored
    assert "<title>roundlab sweep: exceeds" in (tmp_path / "report.html").read_text("utf-8")
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    with (tmp_path / "results.csv").open() as stream:
        assert all(int(row["rounds"]) == int(row["D"]) + 1 for row in csv.DictReader(stream))


@pytest.mark.slow
def test_the_command_of_a_row_repeats_its_run():
    grid = ("--param", "factor=1,3", "--ids", "ordered,shuffled", "--largest-component")
    asked = ("--family", "gnp,d=2", "--n", 20, "--seeds", 2, "--json")
    rows = roundlab("sweep", f"mis,{function('nap')}", *grid, *asked).json["rows"]
    assert len(rows) == 4 + 8
    assert len({row["messages"] for row in rows}) > 2
    for row in rows:
        again = roundlab(*shlex.split(row["command"])[1:], "--json").json
        assert {"n": again["n"], "seed": again["seed"], **again["cost"]}.items() <= row.items()


def test_engines_side_by_side_on_files(tmp_path):
    (tmp_path / "a,b.txt").write_text("0 1\n1 2\n")
    arguments = ("bfs", tmp_path / "a,b.txt", "grid:3x3", "--engine", "actors,arrays", "--json")
    actors, arrays = roundlab("sweep", *arguments).json["series"]
    assert (actors["label"], arrays["label"]) == ("bfs engine=actors", "bfs engine=arrays")
    assert [point["mean"] for point in actors["points"]] == [3, 5]
    assert arrays["points"] == actors["points"]


@pytest.mark.parametrize(
    ("setting", "values"),
    [("1,2.5", [1, 2.5]), ("a,True", ["a", True]), ('[1,2],"x,y"', [[1, 2], "x,y"]), ("", [""])],
)
def test_values_of_a_param(tmp_path, setting, values):
    (tmp_path / "f.py").write_text("def f(n, k): return {'operations': n}")
    asked = ("--n", 1, "--seeds", 1, "--param", f"k={setting}", "--json")
    assert [
        row["k"] for row in roundlab("sweep", f"{tmp_path}/f.py:f", *asked).json["rows"]
    ] == values


def test_a_failed_check_is_shown_and_sets_the_status():
    asked = ("--family", "path", "--n", "9,16..256", "--verify", "not_nine", "--bound", "n")
    ended = roundlab("sweep", function("unruly"), *asked)
    assert ended.status == 1
    assert "3 with a WRONG ANSWER" in ended.out
    assert "Verdict: inconclusive (18 runs, 3 failed)" in ended.out


def test_bad_input_is_one_line():
    ended = roundlab(*BFS, "--bound", "sqrt(n")
    assert (ended.status, ended.out) == (2, "")
    assert ended.err == "error: --bound \"sqrt(n\": expected ')' but found the end\n"


@pytest.mark.slow
def test_what_a_protocol_prints_stays_out_of_the_json():
    command = [sys.executable, "-m", "roundlab", "sweep", function("chatter"), "--n", "1", "--json"]
    ended = subprocess.run(command, capture_output=True, text=True, check=True)
    assert ended.stdout.startswith("{")
    assert ended.stderr == "chatter\n" * 3
