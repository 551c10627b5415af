"""The process between a caller and its worker, which sees that nothing is left running.

A worker cannot do that itself: inside one long call, such as ``sum(range(10**10))``, none of its
Python code runs. The supervisor runs no code of the user's. When the worker dies, or the caller
dies or says "stop", it kills every process below it and answers ("ended", Ending).
"""

from __future__ import annotations

import ctypes
import faulthandler
import multiprocessing
import os
import re
import signal
import sys
import threading
import traceback
import types
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, NamedTuple

import psutil

from roundlab.sweeps.running.log import Relay
from roundlab.sweeps.running.worker import Sender, Settings, serve, users_line
from roundlab.text import listing
from roundlab_core.errors import InputError

_HAS_FORK = hasattr(os, "fork")
_PRELOADED = ("congest", "networkx", "roundlab.sweeps.running.measure")
"""What a fork server imports once, for all the workers that it makes."""
_PR_SET_CHILD_SUBREAPER = 36
_FRAME = re.compile(r'File "(.*)", line (\d+) in (.*)')
_starting = threading.Lock()


class Ending(NamedTuple):
    """How a worker ended."""

    exit_code: int
    """Negative for a signal."""
    line: str | None = None
    """The line of the user's code at which it stood, if that is known."""


def require_start_method(name: str | None) -> None:
    """Refuse a way of starting processes that this system lacks."""
    offered = multiprocessing.get_all_start_methods()
    if name is not None and name not in offered:
        raise InputError(f"--start-method is {name!r}; choose from {listing(offered)}")


def start(method: str | None, settings: Settings) -> tuple[BaseProcess, Connection, Connection]:
    """Start a supervisor. Gives it, and the pipes to its worker and to itself."""
    context: Any = multiprocessing.get_context(method or _safe_start_method())
    if context.get_start_method() == "forkserver" and sys.platform == "linux":
        context.set_forkserver_preload(["__main__", *_PRELOADED])
    with _starting, _leaving_no_trace():
        to_worker, from_worker = context.Pipe()
        to_supervisor, from_supervisor = context.Pipe()
        with from_worker, from_supervisor:
            arguments = from_worker, from_supervisor, settings
            process = context.Process(target=_supervise, args=arguments, daemon=True)
            process.start()
    return process, to_worker, to_supervisor


def _safe_start_method() -> str:
    """Forking is much the quickest, but would copy any lock that another thread holds."""
    usual = "fork" if sys.platform == "linux" else "spawn"
    method = multiprocessing.get_start_method(allow_none=True) or usual
    return "forkserver" if method == "fork" and threading.active_count() > 1 else method


@contextmanager
def _leaving_no_trace() -> Iterator[None]:
    """Start a process from anywhere, and leave the state of multiprocessing as it was."""
    this, main = multiprocessing.current_process(), sys.modules["__main__"]
    was_daemon, method = this.daemon, multiprocessing.get_start_method(allow_none=True)
    # A daemon, as Dask's workers are, may have no children, lest they outlive it. Ours do not.
    this.daemon = False
    # A new process would run the user's script again. All it needs of that is sent to it.
    sys.modules["__main__"] = types.ModuleType("__main__")
    try:
        yield
    finally:
        this.daemon, sys.modules["__main__"] = was_daemon, main
        multiprocessing.set_start_method(method, force=True)


def _supervise(to_worker: Connection, control: Connection, settings: Settings) -> None:
    if _starting.locked():  # A fork copies it held, and a call may start a sweep of its own.
        _starting.release()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    multiprocessing.current_process().daemon = False  # The worker and its calls may have children.
    multiprocessing.set_start_method("fork" if _HAS_FORK else "spawn", force=True)
    sender, relay, stack_reader, stack_writer = Sender(control), None, None, None
    if _HAS_FORK:
        _adopt_descendants()
        relay = Relay(lambda record: sender.send("log", record))
        stack_reader, stack_writer = os.pipe()
    worker = multiprocessing.Process(target=_work, args=(to_worker, settings, relay, stack_writer))
    worker.start()
    to_worker.close()
    try:
        # This is how Python ends its daemon processes as it exits.
        signal.signal(signal.SIGTERM, lambda *details: sys.exit(1))
        if relay:
            relay.start()
        request = _wait_for_the_end(worker, control)
        line = None if stack_reader is None else _line_of(worker, stack_reader, request)
    finally:
        _kill_descendants(worker)
    if relay:
        relay.drain()
    with suppress(OSError):
        sender.send("ended", Ending(worker.exitcode or 0, line))
    if _HAS_FORK:
        os.killpg(0, signal.SIGKILL)  # Itself, and any orphans that it could not adopt.


def _adopt_descendants() -> None:
    """Head a process group, and on Linux become the parent of any descendant that is orphaned."""
    os.setsid()
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def _work(
    connection: Connection, settings: Settings, relay: Relay | None, stack_writer: int | None
) -> None:
    if stack_writer is not None:  # These handlers are in C, so they work during a long call too.
        faulthandler.enable(stack_writer, all_threads=False)
        faulthandler.register(signal.SIGUSR1, stack_writer, all_threads=False)
    serve(connection, settings, relay and relay.emit)


def _wait_for_the_end(worker: BaseProcess, control: Connection) -> str | None:
    """Gives the caller's last request, or None if the caller or the worker died."""
    caller: Any = multiprocessing.parent_process()
    parent = os.getppid()
    # Forked processes inherit the pipes that would signal a death, so that is polled for too.
    while worker.is_alive() and os.getppid() == parent:
        ready = wait([control, caller.sentinel, worker.sentinel], timeout=0.2)
        if caller.sentinel in ready:
            break
        if control in ready:
            try:
                request: str = control.recv()
            except (EOFError, OSError):
                break
            if request != "interrupt":
                return request
            if _HAS_FORK and worker.pid:  # On Windows, Ctrl-C reaches the worker by itself.
                os.kill(worker.pid, signal.SIGINT)
    return None


def _line_of(worker: BaseProcess, stack_reader: int, request: str | None) -> str | None:
    """Read the stack that the worker wrote as it crashed, or have it write its stack now."""
    is_asked = request == "locate and stop" and worker.is_alive()
    if is_asked and worker.pid:
        os.kill(worker.pid, signal.SIGUSR1)
    text, seconds = b"", 1.0 if is_asked else 0.0
    while len(text) < 100_000 and wait([stack_reader], seconds):
        text, seconds = text + os.read(stack_reader, 65536), 0.1
    frames = _FRAME.findall(text.decode(errors="replace"))
    return users_line(traceback.FrameSummary(file, int(line), name) for file, line, name in frames)


def _kill_descendants(worker: BaseProcess) -> None:
    this = psutil.Process()
    descendants = this.children(recursive=True)
    worker.kill()
    worker.join()
    for _ in range(20):  # They may be starting more.
        descendants = [p for p in {*descendants, *this.children(recursive=True)} if p.is_running()]
        if not descendants:
            break
        for process in descendants:
            with suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(descendants, timeout=0.1)
