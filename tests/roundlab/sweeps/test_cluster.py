"""A real scheduler and two workers, each a process, on loopback."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading

import psutil
import pytest

from algorithms import InputError
from roundlab.sweeps import sweep
from tests.roundlab.sweeps import lab
from tests.roundlab.sweeps.helpers import (
    PROTOCOLS,
    function,
    is_running,
    pids,
    starts,
    sweeping,
    two_folders,
    untimed,
    wait_until,
    write_self_editing,
)

distributed = pytest.importorskip("distributed")
pytestmark = [pytest.mark.usefixtures("without_plots"), pytest.mark.slow]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The address, and the workers' pids. They work in a folder with none of the user's files."""
    folder = tmp_path_factory.mktemp("cluster")
    contact = folder / "scheduler.json"
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    processes = []

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *shared, "--scheduler-file", contact]
        quiet = os.environ | {
            "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
            "DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "5s",  # To a worker that was killed.
        }
        processes.append(subprocess.Popen(command, cwd=folder, env=quiet))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", folder)
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, [process.pid for process in processes[1:]]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_rows_are_the_same_for_one_job_two_jobs_and_dask(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(PROTOCOLS, "beside.py")
    (tmp_path / "mine.py").write_text("from beside import unruly\n")
    (tmp_path / "ring.txt").write_text("0 1\n1 2\n2 0\n")
    algorithms = ["mis", "./mine.py:unruly", lab.lab]
    asked = {"family": "path", "n": [4, 5, 7, 8], "inputs": "ring.txt", "seeds": 1}
    one = sweep(algorithms, **asked)
    assert [row["status"] for row in one.failed] == ["error", "crashed", "error"]
    assert untimed(sweep(algorithms, **asked, jobs=2)) == untimed(one)
    assert untimed(sweep(algorithms, **asked, scheduler=cluster[0], out="out")) == untimed(one)
    assert "WARNING protocols: warning at n=7" in (tmp_path / "out/sweep.log").read_text()
    assert all(map(is_running, cluster[1]))


def test_only_the_snapshot_runs(cluster, tmp_path, in_an_empty_folder):
    programs = [*two_folders(tmp_path), write_self_editing(tmp_path)]
    rows = sweep(programs, n=[1, 2], seeds=1, scheduler=cluster[0])
    assert [row["operations"] for row in rows] == [11, 22, 55, 110, 2, 4]


def test_a_timeout_names_the_node_the_round_and_the_line(cluster):
    asked = {"family": "path", "n": 4, "seeds": 1, "timeout": 1, "locality": False}
    (row,) = sweep(function("spin"), **asked, scheduler=cluster[0])
    assert all(part in row["error"] for part in ("round 2", "node 2", "while True: pass"))


def test_ctrl_c_names_them_too(cluster, tmp_path):
    with sweeping("spin", tmp_path, "--scheduler", cluster[0]) as process:
        process.send_signal(signal.SIGINT)
        assert "node 2" in process.stderr.read()
    assert not is_running(*pids(tmp_path))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux adopts orphans")
def test_nothing_outlives_a_killed_sweep(cluster, tmp_path):
    with sweeping("stuck", tmp_path, "--scheduler", cluster[0]) as process:
        process.kill()
    assert len(pids(tmp_path)) == 2
    wait_until(lambda: not any(map(is_running, pids(tmp_path))))


def test_a_worker_killed_on_the_way_loses_no_run(cluster, tmp_path):
    address, workers = cluster
    victims = []

    def kill_the_worker_that_waits():
        try:
            *_, pid = wait_until(lambda: [s for s in starts(tmp_path) if s[0] == 3])[0]
            (worker,) = {parent.pid for parent in psutil.Process(pid).parents()} & {*workers}
            os.kill(worker, signal.SIGKILL)
            wait_until(lambda: not is_running(pid))
            victims.append(worker)
        finally:
            (tmp_path / "open").touch()

    killer = threading.Thread(target=kill_the_worker_that_waits)
    killer.start()
    asked = {"n": range(1, 9), "seeds": 1, "params": {"folder": str(tmp_path)}}
    rows = sweep(function("gated"), **asked, scheduler=address)
    killer.join()
    assert len(victims) == 1
    assert [start[0] for start in starts(tmp_path)].count(3) == 2
    assert untimed(rows) == untimed(sweep(function("gated"), **asked))


def test_no_scheduler_at_the_address(tmp_path, monkeypatch):
    monkeypatch.setattr("roundlab.sweeps.running.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        with pytest.raises(InputError, match=f"--scheduler {address}"):
            sweep("bfs", family="path", n=4, scheduler=address, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("address", ["", "127.0.0.1", "tpc://127.0.0.1:8786", "127.0.0.1:port"])
def test_a_mistyped_address(address):
    with pytest.raises(InputError, match="tcp://HOST:PORT"):
        sweep("bfs", family="path", n=4, scheduler=address)
