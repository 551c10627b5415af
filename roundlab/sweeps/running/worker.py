"""Inside a worker process: making calls, timing them, and saying how each ended.

The worker sends ("ready", None) once. For each call it then sends any number of ("log", record),
("limit", seconds), ("clock", seconds left or None) and ("facts", dict), and last ("done", Outcome).
"""

from __future__ import annotations

import importlib
import logging
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from multiprocessing.connection import Connection
from typing import Any, Literal, NamedTuple

from roundlab.sweeps.running.log import Forwarder, OnRecord
from roundlab.usercode.libraries import is_library, is_users_file
from roundlab_core.errors import InputError
from roundlab_core.timeouts import Timeout, note_position, time_limit, uninterrupted

Status = Literal["ok", "error", "refused", "timeout", "crashed"]
Output = Literal["stderr", "discard"]

_LONGEST_ERROR = 2000


class Outcome(NamedTuple):
    """How a call ended."""

    status: Status
    """``refused`` is an InputError, and ``crashed`` the death of the process."""
    value: Any = None
    error: str | None = None
    facts: Mapping[str, Any] = {}
    """What the call had reported by then."""


class Settings(NamedTuple):
    """How a worker is set up."""

    output: Output
    log_level: int
    recursion_limit: int
    environment: Mapping[str, str]
    """A fork server has that of the time when it began."""


class Sender:
    """One end of a pipe, which several threads may write to."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self._lock = connection, threading.RLock()

    def send(self, kind: str, value: object = None) -> None:
        """Send a message, whole even if the time runs out meanwhile."""
        data = pickle.dumps((kind, value))
        with uninterrupted(), self._lock:
            self._connection.send_bytes(data)


class Caller:
    """What a call can tell the process that asked for it."""

    def __init__(self, sender: Sender) -> None:
        self._sender = sender
        self.reword: Callable[[str], str] = str
        """Applied to the text of an error."""
        self.seconds: float | None = None
        """The latest time limit."""
        self._clock: _Clock | None = None

    def report(self, **facts: Any) -> None:
        """Tell it something that should outlast a crash."""
        self._sender.send("facts", facts)

    @contextmanager
    def timed(self, seconds: float | None) -> Iterator[None]:
        """Limit the time of a block. The first import of a library does not count."""
        if seconds is None:
            yield
            return
        self.seconds = seconds
        self._sender.send("limit", seconds)
        self._clock = clock = _Clock(seconds, self._sender)
        # Every import of a module that is not yet loaded goes through this function.
        machinery: Any = importlib._bootstrap
        find_and_load = machinery._find_and_load

        def find_and_load_untimed(name: str, *more: Any) -> Any:
            with clock.paused() if _is_a_library(name) else nullcontext():
                return find_and_load(name, *more)

        machinery._find_and_load = find_and_load_untimed
        try:
            clock.start()
            yield
        finally:
            machinery._find_and_load = find_and_load
            clock.stop()

    def untimed(self) -> AbstractContextManager[None]:
        """Stop the clock for a part of a timed block."""
        return self._clock.paused() if self._clock else nullcontext()


class _Clock:
    """A time limit that can be paused. The caller follows it, to kill what ignores it."""

    def __init__(self, seconds: float, sender: Sender) -> None:
        self._left, self._sender = seconds, sender
        self._owner = os.getpid(), threading.get_ident()
        self._deadline: float | None = None
        self._limit = ExitStack()

    def start(self) -> None:
        self._sender.send("clock", self._left)
        self._deadline = time.monotonic() + self._left
        self._limit.enter_context(time_limit(max(self._left, 1e-3)))

    def stop(self) -> None:
        deadline, self._deadline = self._deadline, None
        # A Timeout that is on its way out has notes, and must not be replaced by a new one.
        self._limit.__exit__(*sys.exc_info())
        if deadline is not None:
            self._left = deadline - time.monotonic()
            self._sender.send("clock", None)

    @contextmanager
    def paused(self) -> Iterator[None]:
        is_running = self._deadline is not None and time.monotonic() < self._deadline
        if not (is_running and self._owner == (os.getpid(), threading.get_ident())):
            yield
            return
        self.stop()
        try:
            yield
        finally:
            self.start()


def _is_a_library(name: str) -> bool:
    package = name.partition(".")[0]
    if package in sys.modules:
        return is_library(package, vars(sys.modules[package]).get("__file__"))
    spec = importlib.machinery.PathFinder.find_spec(package)
    return is_library(package, spec.origin if spec else None)


def serve(connection: Connection, settings: Settings, after_fork: OnRecord | None) -> None:
    """Make calls until the process is killed. Each is given a `Caller`."""
    _redirect_output(settings.output)
    sys.setrecursionlimit(settings.recursion_limit)
    os.environ.clear()
    os.environ.update(settings.environment)
    sender = Sender(connection)
    handler = Forwarder(lambda record: sender.send("log", record), after_fork)
    logging.root.handlers = [handler]
    logging.root.setLevel(settings.log_level)
    pid = os.getpid()
    with suppress(EOFError, ConnectionError):  # The caller is gone.
        sender.send("ready")
        while True:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            handler.run, call = connection.recv()
            outcome = _attempt(call, Caller(sender))
            if os.getpid() != pid:  # The call forked, and its child has come back here too.
                break
            with suppress(Exception):
                sys.stderr.flush()
            try:
                sender.send("done", outcome)
            except (pickle.PicklingError, TypeError, AttributeError) as error:
                sender.send("done", Outcome("error", error=f"its result cannot be sent: {error}"))
    os._exit(1)


def _redirect_output(output: Output) -> None:
    """What a call prints must stay out of the report on standard output."""
    if output == "discard":
        sys.stderr = open(os.devnull, "w", errors="replace")  # noqa: SIM115
        os.dup2(sys.stderr.fileno(), 2)
    os.dup2(2, 1)
    sys.stdout = sys.stderr


def _attempt(call: bytes, caller: Caller) -> Outcome:
    status: Status
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        return Outcome("ok", pickle.loads(call)(caller))
    except InputError as error:
        status, lines = "refused", [str(error)]
    except Timeout as error:
        status, lines = "timeout", [timed_out(caller.seconds), *_position(error)]
    except KeyboardInterrupt as error:
        status, lines = "error", ["KeyboardInterrupt", *_position(error)]
    except BaseException as error:
        logging.getLogger("roundlab.sweep").info("the run raised an exception", exc_info=True)
        heading = f"{type(error).__name__}: {_text_of(error)}"
        status, lines = "error", [heading, *map(str, getattr(error, "__notes__", ()))]
    return Outcome(status, error=caller.reword("\n".join(lines))[:_LONGEST_ERROR])


def _text_of(error: BaseException) -> str:
    try:
        return str(error)
    except Exception:
        return "(its message cannot be shown)"


def timed_out(seconds: float | None) -> str:
    """The first line of the error of a call that took too long."""
    return "timed out" + (f" after {seconds:g} second{'s' * (seconds != 1)}" if seconds else "")


def _position(interrupt: BaseException) -> list[str]:
    """Where the call stood. The runtimes note that themselves, with the node and the round."""
    if line := users_line(reversed(traceback.extract_tb(interrupt.__traceback__))):
        note_position(interrupt, f"at {line}")
    return list(getattr(interrupt, "__notes__", ()))


def users_line(innermost_first: Iterable[traceback.FrameSummary]) -> str | None:
    """The innermost of the frames that is in the user's code, as text."""
    for frame in innermost_first:
        if frame.filename == __file__:  # A forked worker has the caller's frames beyond this.
            if frame.name == "_attempt":
                break
        elif is_users_file(frame.filename):
            place = f"{frame.filename}:{frame.lineno}, in {frame.name}"
            return f"{place}: {frame.line}" if frame.line else place
    return None
