"""Runs on a Dask cluster.

A Dask worker hands each run to a process of its own, as the local pool does. So a timeout or a
crash gives the same row as there, and costs the cluster nothing.
"""

from __future__ import annotations

import logging
import pickle
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Generator, Iterable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from roundlab.sweeps.planning.tasks import Task
from roundlab.sweeps.running import pool
from roundlab.sweeps.running.log import Log
from roundlab.sweeps.running.measure import measure
from roundlab.sweeps.running.worker import Outcome
from roundlab.text import printable
from roundlab_core.errors import InputError
from roundlab_core.version import __version__

_CONNECT_SECONDS = 10
_CLOSING_SECONDS = 15
_IDLE_SECONDS = 3
_START_METHOD = "forkserver" if sys.platform == "linux" else "spawn"
"""A Dask worker has threads, so it must not fork."""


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


def run_on_cluster(tasks: Iterable[Task], client: Any, log: Log) -> Generator[tuple[int, Outcome]]:
    """Give each run's number and outcome as it ends. Dask repeats the runs of a lost worker."""
    from distributed import KilledWorker, as_completed

    token = uuid.uuid4().hex
    if not client.nthreads():
        print("The cluster has no workers yet; waiting for one.", file=sys.stderr)
    runs: dict[Any, int] = {}
    try:
        runs = _submit(tasks, client, token, log.level)
        for future in as_completed(list(runs), loop=client.loop):  # type: ignore[no-untyped-call]
            try:
                outcome, records = future.result()
            except KilledWorker:
                error = "the cluster lost every worker that tried this run"
                outcome, records = Outcome("crashed", error=error), []
            except CancelledError:
                raise InputError("the scheduler was lost; with --out, the sweep resumes") from None
            except ImportError as error:
                raise InputError(f"a worker of the cluster lacks roundlab: {error}") from None
            for record in records:
                log.take(record)
            yield runs.pop(future), outcome
            future.release()
    except KeyboardInterrupt:
        raise pool.Interrupted(_close_sites(client, token, runs)) from None
    finally:
        _close_sites(client, token, runs)


def _submit(tasks: Iterable[Task], client: Any, token: str, log_level: int) -> dict[Any, int]:
    """The number of the run of each future."""
    # Each file and snapshot is sent once. As a task, it outlives the worker that first held it.
    files: dict[str, Any] = {}
    snapshots: dict[int, Any] = {}
    runs = {}
    for position, task in enumerate(tasks):
        for path in task.files.keys() - files.keys():
            files[path] = client.submit(bytes, Path(path).read_bytes())
        if id(task.snapshot) not in snapshots:
            snapshots[id(task.snapshot)] = client.submit(bytes, pickle.dumps(task.snapshot))
        future = client.submit(
            _run_there,
            token,
            __version__,
            pickle.dumps(replace(task, snapshot=None)),  # type: ignore[arg-type]
            snapshots[id(task.snapshot)],
            {path: files[path] for path in task.files},
            log_level,
            key=_key(token, task.run),
            priority=-position,
        )
        runs[future] = task.run
    return runs


def _close_sites(client: Any, token: str, futures: Iterable[Any]) -> dict[int, list[str]]:
    """Stop the sweep on every machine. Gives where each unfinished run stood."""
    with suppress(Exception):  # The cluster may be gone, and the first error says so.
        client.cancel(list(futures))
        answers = client.run(_close_site, token, on_error="ignore").values()
        return {run: lines for answer in answers for run, lines in answer.items()}
    return {}


class _Site:
    """What one sweep keeps on one Dask worker: copies of its files, and processes."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="roundlab-")
        self._moved: dict[str, str] = {}
        self.idle: list[pool.Worker] = []
        self.running = 0
        self.is_closing = False
        self.positions: dict[int, list[str]] = {}
        self.timer: threading.Timer | None = None

    def place(self, path: str, content: bytes) -> str:
        if path not in self._moved:
            copy = Path(self._folder.name, str(len(self._moved)), Path(path).name)
            copy.parent.mkdir()
            copy.write_bytes(content)
            self._moved[path] = str(copy)
        return self._moved[path]

    def clear(self) -> None:
        while self.idle:
            self.idle.pop().stop()
        self._folder.cleanup()


_sites: dict[str, _Site] = {}
_lock = threading.Lock()


def _run_there(
    token: str,
    version: str,
    pickled_task: bytes,
    snapshot: bytes,
    files: Mapping[str, bytes],
    log_level: int,
) -> tuple[Outcome, list[logging.LogRecord]]:
    """Make one run, in a thread of a Dask worker."""
    from distributed import Reschedule

    if version != __version__:
        raise InputError(f"a worker of the cluster has roundlab {__version__}, not {version}")
    records: list[logging.LogRecord] = []
    with _visiting(token) as site:
        with _lock:
            moved = {path: site.place(path, content) for path, content in files.items()}
            worker = (
                site.idle.pop() if site.idle else pool.Worker(_START_METHOD, "stderr", log_level)
            )
        try:
            task = replace(pickle.loads(pickled_task), snapshot=pickle.loads(snapshot), moved=moved)
            worker.begin(task.run, partial(measure, task), records.append)
            while (outcome := worker.advance()) is None:
                if site.is_closing or _is_cancelled(_key(token, task.run)):
                    site.positions |= pool.positions([worker])
                    raise Reschedule  # Dask then drops it, unless it is wanted after all.
                pool.wait_for([worker], seconds=0.2)
        except BaseException:
            worker.stop()
            raise
        site.idle.extend([worker] * worker.is_alive)
    return outcome, records


def _key(token: str, run: int) -> str:
    return f"roundlab-{token}-{run}"


def _is_cancelled(key: str) -> bool:
    """Dask cancels the tasks of a sweep that was killed, but cannot stop their threads."""
    from distributed import get_worker

    task = get_worker().state.tasks.get(key)
    return task is None or task.state == "cancelled"


@contextmanager
def _visiting(token: str) -> Iterator[_Site]:
    """The sweep's site. A killed sweep never closes it, so it closes itself once left alone."""
    with _lock:
        site = _sites[token] = _sites.get(token) or _Site()
        site.running += 1
    try:
        yield site
    finally:
        with _lock:
            site.running -= 1
            if site.timer:
                site.timer.cancel()
            site.timer = threading.Timer(_IDLE_SECONDS, _close_if_idle, [token])
            site.timer.daemon = True
            site.timer.start()


def _close_if_idle(token: str) -> bool:
    with _lock:
        if token in _sites and not _sites[token].running:
            _sites.pop(token).clear()
        return token not in _sites


def _close_site(token: str) -> dict[int, list[str]]:
    if (site := _sites.get(token)) is None:
        return {}
    site.is_closing, give_up = True, time.monotonic() + _CLOSING_SECONDS
    while not _close_if_idle(token) and time.monotonic() < give_up:
        time.sleep(0.02)
    return site.positions
