"""Runs on a Dask cluster.

A Dask worker hands each run to a process of its own, as the local pool does. So a timeout or a
crash gives the same row as there, and costs the cluster nothing.
"""

from __future__ import annotations

import logging
import multiprocessing
import subprocess
import sys
import tempfile
import threading
import uuid
from collections.abc import Generator, Iterable, Mapping
from concurrent.futures import CancelledError
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from roundlab import __version__
from roundlab.sweeps.planning.plan import Plan
from roundlab.sweeps.running.pool import Log
from roundlab.sweeps.running.worker import Outcome, Task, Worker, serve, wait_for
from roundlab.text import printable
from roundlab_core.errors import InputError

_CONNECT_SECONDS = 10


def connect(address: str) -> Any:
    """A client of the scheduler, or InputError."""
    try:
        from distributed import Client
        from distributed.comm.addressing import get_address_host_port
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'roundlab[cluster]'") from None
    try:
        get_address_host_port(address)  # Dask is slow to refuse a bad one.
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except ValueError:
        cause = "write the address as tcp://HOST:PORT"
    except OSError as error:
        cause = printable(error)
    raise InputError(f"--scheduler {printable(address)}: {cause}")


def run_on_cluster(
    tasks: Iterable[Task], plan: Plan, client: Any, *, timeout: float | None, log: Log
) -> Generator[tuple[int, Outcome]]:
    """Each run's number and outcome as it ends. Dask repeats the runs of a worker that is lost."""
    from distributed import KilledWorker, as_completed

    token = uuid.uuid4().hex
    if not client.nthreads():
        print("The cluster has no workers yet; waiting for one.", file=sys.stderr)
    # As tasks, the contents outlive the worker that first held them.
    contents = {
        path: client.submit(dict, [(name, file.read_bytes()) for name, file in files.items()])
        for path, files in plan.bundles.items()
    }
    runs = {}
    for position, task in enumerate(tasks):
        files = {path: contents[path] for path in plan.runs[task.run].files}
        arguments = (token, __version__, task.run, task.packed, files, timeout, log.level)
        key = f"roundlab-{token}-{task.run}"
        runs[client.submit(_run_there, *arguments, key=key, priority=-position)] = task.run
    try:
        for future in as_completed(list(runs), loop=client.loop):  # type: ignore[no-untyped-call]
            try:
                outcome, records = future.result()
            except KilledWorker:
                error = "the cluster lost every worker that tried this run"
                outcome, records = {"status": "crashed", "error": error}, []
            except CancelledError:
                raise InputError("the scheduler was lost; with --out, the sweep resumes") from None
            except ImportError as error:
                raise InputError(f"a worker of the cluster lacks roundlab: {error}") from None
            for record in records:
                log.take(record)
            yield runs.pop(future), outcome
            future.release()
    finally:
        with suppress(Exception):  # The cluster may be gone, and the first error says so.
            client.cancel(list(runs))
            client.run(_close_site, token, on_error="ignore")


class _Site:
    """What one sweep keeps on one Dask worker: copies of its files, and processes."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="roundlab-")
        self._moved: dict[str, str] = {}
        self.idle: list[Worker] = []
        self.processes: list[subprocess.Popen[bytes]] = []

    def place(self, files: Mapping[str, Mapping[str, bytes]]) -> dict[str, str]:
        for path in files.keys() - self._moved.keys():
            folder = Path(self._folder.name, str(len(self._moved)))
            for name, content in files[path].items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)
            self._moved[path] = str(folder / next(iter(files[path])))
        return {path: self._moved[path] for path in files}

    def launch(self, level: int) -> Worker:
        # Dask's workers are daemons, which multiprocessing allows no children.
        ours, theirs = multiprocessing.Pipe()
        start = f"from {__name__} import _serve_dask; _serve_dask({theirs.fileno()}, {level})"
        with theirs:
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", start],
                stdin=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                start_new_session=True,  # A signal to the worker's group is no crash of the run.
            )
        self.processes.append(process)
        return Worker(ours, lambda: _end(process, patience=0.1), print)

    def close(self) -> None:
        for process in self.processes:
            _end(process, patience=0)
        for worker in self.idle:
            worker.stop()
        self._folder.cleanup()


def _end(process: subprocess.Popen[bytes], patience: float) -> int:
    with suppress(subprocess.TimeoutExpired):
        process.wait(patience)  # One that is exiting keeps its own status.
    with process:
        process.kill()
    return process.returncode


_sites: dict[str, _Site] = {}
_lock = threading.Lock()


def _run_there(
    token: str,
    version: str,
    run: int,
    packed: bytes,
    files: Mapping[str, Mapping[str, bytes]],
    timeout: float | None,
    level: int,
) -> tuple[Outcome, list[logging.LogRecord]]:
    if version != __version__:
        raise InputError(f"a worker of the cluster has roundlab {__version__}, not {version}")
    with _lock:
        if token not in _sites:
            _sites[token] = _Site()
        site = _sites[token]
        task = Task(run, packed, site.place(files))
        worker = site.idle.pop() if site.idle else site.launch(level)
    records: list[logging.LogRecord] = []
    worker.on_record = records.append
    worker.begin(task, timeout)
    while (outcome := worker.advance()) is None:
        wait_for([worker])
    if worker.alive:
        site.idle.append(worker)
    return outcome, records


def _close_site(token: str) -> None:
    with _lock:
        if site := _sites.pop(token, None):
            site.close()


def _serve_dask(descriptor: int, level: int) -> None:
    serve(Connection(descriptor), level, until_orphaned=lambda: open(0, "rb", 0).read())  # noqa: SIM115
