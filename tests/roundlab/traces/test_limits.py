"""Hangs, full disks and overlong lines."""

import gzip
import os
import subprocess
import sys

import networkx as nx
import pytest

from roundlab import InputError, view
from roundlab.traces import read_trace, reader, trace, writer
from roundlab_core.timeouts import Timeout, time_limit
from tests.roundlab.traces import programs

posix_only = pytest.mark.skipif(sys.platform != "linux", reason="it sets Linux resource limits")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.jsonl"


def timed_out(path, *arguments, **options):
    """The records of a run that hangs. On a busy machine it is given longer to get that far."""
    for seconds in (0.1, 1, 10):
        with pytest.raises(Timeout) as caught, time_limit(seconds):
            trace(*arguments, path=path, **options)
        if "in hanging" in "".join(getattr(caught.value, "__notes__", ())):
            records = list(read_trace(path, warn=pytest.fail))
            places = {r["id"]: r for r in records if r["type"] == "place"}
            place = places.get(records[-1]["error"].get("place"))
            if place and place["source"][place["line"] - place["first"]].split()[0] in (
                "while",
                "pass",
            ):
                return records
    pytest.fail("the trace does not name the loop")


@pytest.mark.parametrize("when", [0, 2])
def test_a_node_that_hangs_leaves_a_whole_trace(path, when):
    records = timed_out(path, programs.hanging, nx.path_graph(3), params={"when": when})
    end, error = records[-1], records[-1]["error"]
    assert [r["round"] for r in records if r["type"] == "round"] == list(range(when + 1))
    assert (end["status"], error["kind"]) == ("interrupted", "Timeout")
    assert (error["node"], error["round"]) == (1, when + 1)
    assert [0, "count", str(when)] in error["nodes"][1]["set"]
    view(path)


def test_a_host_that_hangs_leaves_a_whole_trace(path):
    end = timed_out(path, programs.hanging_host)[-1]
    assert (end["status"], end["step"], end["error"]["step"]) == ("interrupted", 3, 4)
    view(path)


def with_limit(limit, amount, *arguments):
    """How `roundlab ARGUMENTS` ends in a process with a resource limit."""
    code = (
        f"import resource; resource.setrlimit(resource.{limit}, ({amount}, {amount}));"
        "from roundlab.cli import main; main()"
    )
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=environment)


@posix_only
@pytest.mark.slow
@pytest.mark.parametrize("run", [("bfs", "grid:9x9"), ("hinge", "trapezoids:4")], ids=str)
def test_a_full_disk_is_one_error_and_leaves_whole_lines(path, run):
    ended = with_limit("RLIMIT_FSIZE", 10_000, "run", *run, "--trace", path)
    assert (ended.returncode, ended.stderr) == (
        2,
        f"error: {path}: cannot write it: File too large\n",
    )
    with pytest.warns(UserWarning, match="cut off after line"):
        list(read_trace(path))


def test_a_full_disk_does_not_hide_the_runs_own_error(path, monkeypatch):
    def close(self, end):
        raise self._give_up("No space left on device")

    monkeypatch.setattr(writer.TraceWriter, "close", close)
    with pytest.raises(ZeroDivisionError) as caught:
        trace(lambda node: 1 / 0, nx.path_graph(2), path=path)
    assert "No space left" in caught.value.__notes__[-1]


@posix_only
@pytest.mark.slow
@pytest.mark.parametrize("filling", ["a", "\N{GRINNING FACE}" + "a" * 999], ids=["ascii", "wide"])
def test_a_line_of_gigabytes_is_refused_within_one(tmp_path, filling):
    path = tmp_path / "huge.jsonl.gz"
    path.write_bytes(gzip.compress((filling * (2**20 // len(filling))).encode()) * 2000)
    ended = with_limit("RLIMIT_AS", 10**9, "view", path)
    assert ended.returncode == 2 and "line 1: the line is too long" in ended.stderr


def test_a_line_may_span_many_reads(path, monkeypatch):
    trace(programs.chatter, programs.network(), path=path)
    whole = list(read_trace(path))
    for size in (1, 64):
        monkeypatch.setattr(reader, "_PIECE", size)
        assert list(read_trace(path)) == whole


def test_no_line_is_written_that_could_not_be_read(path, monkeypatch):
    monkeypatch.setattr(writer, "LONGEST_LINE", 3000)
    with pytest.raises(InputError, match="only some nodes"):
        trace(programs.least, nx.path_graph(40), path=path)
