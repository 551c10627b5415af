"""A run that hangs says where it stood, and leaves no process behind."""

import logging
import multiprocessing
import os
import signal
import socket
import sys
import time
from functools import partial

import pytest

from roundlab import sweep
from roundlab.sweeps.running import call_each, supervisor
from tests.roundlab.sweeps.helpers import function, is_running, pids, sweeping, wait_until

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux adopts orphans")


@pytest.mark.slow
def test_a_timeout_names_the_node_the_round_and_the_line():
    rows = sweep(function("spin"), family="path", n=4, seeds=1, timeout=1, locality=False)
    assert rows[0]["status"] == "timeout"
    assert all(part in str(rows) for part in ("round 2", "node 2", "in spin: while True: pass"))
    assert rows[0]["command"].endswith("--timeout 1")


@pytest.mark.slow
def test_a_sequential_function_that_hangs_names_its_line():
    def sleeper(n):
        time.sleep(600)

    (row,) = sweep(sleeper, n=1, seeds=1, timeout=0.6)
    assert row["error"].endswith("in sleeper: time.sleep(600)")


@pytest.mark.slow
def test_importing_a_library_is_not_counted_and_the_clock_then_goes_on(tmp_path, monkeypatch):
    (tmp_path / "site-packages").mkdir()
    (tmp_path / "site-packages/heavy.py").write_text("import time\ntime.sleep(0.7)")
    monkeypatch.syspath_prepend(tmp_path / "site-packages")

    def importer(n):
        import heavy

        while n == 2:
            heavy.time.sleep(1)
        return {"operations": n}

    rows = sweep(importer, n=[1, 2], seeds=1, timeout=0.5, jobs=2)
    assert [row["status"] for row in rows] == ["ok", "timeout"]


@on_linux
@pytest.mark.slow
def test_nothing_outlives_a_timeout_in_one_long_call(tmp_path, monkeypatch):
    monkeypatch.setattr("roundlab.sweeps.running.pool._GRACE_SECONDS", 0.2)
    (row,) = sweep(function("stuck"), n=1, seeds=1, params={"folder": str(tmp_path)}, timeout=1)
    assert row["error"].endswith("in stuck: return sum(range(10**11))")
    assert [is_running(pid) for pid in pids(tmp_path)] == [False, False]


@on_linux
@pytest.mark.slow
def test_nothing_outlives_a_killed_sweep(tmp_path):
    with sweeping("stuck", tmp_path) as process:
        process.kill()
    assert len(pids(tmp_path)) == 2
    wait_until(lambda: not any(map(is_running, pids(tmp_path))))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_ctrl_c_names_the_run_the_node_the_round_and_the_line(tmp_path):
    with sweeping("spin", tmp_path, "--out", tmp_path / "out") as process:
        process.send_signal(signal.SIGINT)
        said = process.stderr.read()
    assert process.returncode == 130
    assert all(part in said for part in ("on path:40", "round 2", "node 2", "in spin", "resumes"))
    assert not is_running(*pids(tmp_path))


def test_a_crash_in_the_rehearsal_is_not_the_runs():
    rows = sweep(function("dies_when_small"), family="path", n=50, seeds=1)
    assert rows[0]["status"] == "ok"
    assert "exited with 1" in rows.series[0].notes[0]


def test_records_of_a_runs_own_processes_reach_the_log(caplog):
    def parallel(n):
        child = multiprocessing.Process(target=logging.warning, args=["from a child"])
        child.start()
        child.join()

    sweep(parallel, n=1, seeds=1, metric="n")
    assert [(record.run, record.message) for record in caplog.records] == [(0, "from a child")]


@pytest.mark.slow
def test_each_call_has_a_process_of_its_own_and_a_status(capfd):
    calls = [
        os.getpid,
        os.getpid,
        partial(print, "noise", flush=True),
        partial(time.sleep, 600),
        partial(sys.exit, 0),
        partial(os._exit, 0),
        partial(sweep, "no such algorithm"),
        partial(open, os.devnull),
    ]
    outcomes = dict(call_each(calls, jobs=2, timeout=1, output="discard"))
    statuses = ["ok", "ok", "ok", "timeout", "error", "crashed", "refused", "error"]
    assert [outcomes[position].status for position in range(8)] == statuses
    assert len({os.getpid(), outcomes[0].value, outcomes[1].value}) == 3
    assert "noise" not in str(capfd.readouterr())


@pytest.mark.slow
def test_the_way_that_workers_run_where_there_is_no_fork(monkeypatch):
    monkeypatch.setattr(supervisor, "_HAS_FORK", False)
    rows = sweep(function("leaves"), n=1, seeds=1, start_method="fork")
    assert rows[0]["error"] == "the worker process exited with 3"


def test_a_pipe_whose_poll_raises_is_a_crash(monkeypatch):
    """On Windows, that is what the pipe of a dead process does."""
    poll, caller = multiprocessing.connection.Connection.poll, os.getpid()

    def as_on_windows(pipe):
        if os.getpid() == caller and poll(pipe) and not peek(pipe):
            raise BrokenPipeError
        return poll(pipe)

    def peek(pipe):
        with socket.socket(fileno=os.dup(pipe.fileno())) as copy:
            return copy.recv(1, socket.MSG_PEEK)

    monkeypatch.setattr(multiprocessing.connection.Connection, "poll", as_on_windows)
    ((_, outcome),) = call_each([partial(os._exit, 3)])
    assert outcome.error == "the worker process exited with 3"
