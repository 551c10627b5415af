"""Time limits that interrupt running Python code.

On the main thread of a Unix process a timer signal does it, and also ends a sleep or a blocked
read. On other threads, and on Windows, a watchdog thread does it, between two bytecodes only.
Neither can end one long call into C, such as `sum(range(10**10))`: that takes another process.
"""

from __future__ import annotations

import contextlib
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from types import FrameType
from typing import Any, NoReturn

_REPEAT = 0.05
"""Seconds until a Timeout that was caught and dropped is raised again."""

_GRACE = 3.0
"""Seconds for which `except` and `finally` blocks may tidy up after a Timeout undisturbed."""


class Timeout(BaseException):
    """The time limit has passed. Like KeyboardInterrupt, it gets past `except Exception`.

    Attributes
    ----------
    seconds : float or None
        The limit.
    """

    def __init__(self, seconds: float | None = None) -> None:
        # A watchdog can only name the class to raise, so Python calls this with no argument.
        if seconds is None and (limit := _this_thread.watch.expired()):
            seconds = limit.seconds
        super().__init__(seconds)
        self.seconds = seconds

    def __str__(self) -> str:
        return "timed out" if self.seconds is None else f"timed out after {self.seconds:g} s"


INTERRUPTS = (Timeout, KeyboardInterrupt)
"""What stops a run from outside, at any line."""


def note_position(interrupt: BaseException, position: str) -> None:
    """Add a note of where the run stood, unless the interrupt has one already."""
    if not any(note.startswith("stopped ") for note in getattr(interrupt, "__notes__", ())):
        interrupt.add_note(f"stopped {position}")


def time_limit(seconds: float | None) -> contextlib.AbstractContextManager[None]:
    """Raise `Timeout` in the code of a `with` block once it has taken `seconds`.

    Limits nest. Code that catches the Timeout and goes on gets another, and a block that has had
    one never ends normally.

    Parameters
    ----------
    seconds
        Wall-clock time. None and `math.inf` are no limit.

    Raises
    ------
    ValueError
        If `seconds` is not a positive number.

    Examples
    --------
    >>> try:
    ...     with time_limit(0.01):
    ...         while True:
    ...             pass
    ... except Timeout as error:
    ...     print(error)
    timed out after 0.01 s
    """
    if seconds is None or seconds == math.inf:
        return contextlib.nullcontext()
    if isinstance(seconds, bool) or not hasattr(seconds, "__float__") or not seconds > 0:
        raise ValueError(f"the time limit is {seconds!r}; give a positive number of seconds")
    return _Limit(float(seconds))


def uninterrupted() -> contextlib.AbstractContextManager[None]:
    """Hold back Timeout and Ctrl-C until a `with` block ends, as for writing one whole record."""
    return _Shield()


class _Limit:
    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.deadline = math.inf
        self.raised_at: float | None = None

    def __enter__(self) -> None:
        self.deadline, self.raised_at = time.monotonic() + self.seconds, None
        _this_thread.watch.add(self)

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        _this_thread.watch.remove(self)
        if self.raised_at is not None and kind is None:
            raise Timeout(self.seconds)


class _Shield:
    def __enter__(self) -> None:
        self._ctrl_c = False
        self._guards_ctrl_c = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if self._guards_ctrl_c:
            signal.signal(signal.SIGINT, self._remember_ctrl_c)
        _this_thread.watch.shields += 1

    def _remember_ctrl_c(self, *details: object) -> None:
        self._ctrl_c = True

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        watch = _this_thread.watch
        watch.shields -= 1
        if self._guards_ctrl_c:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if self._ctrl_c:
            raise KeyboardInterrupt
        # A loop that is nearly always shielded would otherwise hardly ever be interrupted.
        if kind is None and (limit := watch.due(None, sys.exception())):
            raise Timeout(limit.seconds)


class _Watch:
    """The limits in force on one thread, and the timer that enforces them."""

    def __init__(self) -> None:
        self.limits: list[_Limit] = []
        self.shields = 0
        self._stop_timer: Callable[[], None] | None = None
        self._last_raised: Timeout | None = None

    def add(self, limit: _Limit) -> None:
        self.limits.append(limit)
        self._reset_timer()

    def remove(self, limit: _Limit) -> None:
        if limit in self.limits:  # It is not in a process forked inside the block.
            self.limits.remove(limit)
            self._reset_timer()

    def expired(self) -> _Limit | None:
        """The outermost limit that has passed."""
        now = time.monotonic()
        return next((limit for limit in self.limits if limit.deadline <= now), None)

    def due(self, frame: FrameType | None, handling: BaseException | None) -> _Limit | None:
        """The limit to raise for now, in a thread at `frame` that is `handling` an exception."""
        limit, now = self.expired(), time.monotonic()
        if limit is None or self.shields or _in_this_module(frame):
            return None
        if limit.raised_at is not None and now < limit.raised_at + _GRACE:
            while handling is not None:
                if isinstance(handling, Timeout):
                    return None
                handling = handling.__context__
        limit.raised_at = now
        return limit

    def _reset_timer(self) -> None:
        if self._stop_timer is not None:
            self._stop_timer()
        self._stop_timer = self._last_raised = None
        if self.limits:
            left = min(limit.deadline for limit in self.limits) - time.monotonic()
            delay = min(max(left, 1e-4), 1e6)  # Timers refuse much more; it then asks repeatedly.
            on_main_thread = threading.current_thread() is threading.main_thread()
            use_signal = on_main_thread and hasattr(signal, "setitimer")
            self._stop_timer = (self._start_alarm if use_signal else self._start_watchdog)(delay)

    def _start_alarm(self, delay: float) -> Callable[[], None]:
        old_handler = signal.signal(signal.SIGALRM, self._on_alarm)
        old_delay, old_interval = signal.setitimer(signal.ITIMER_REAL, delay, _REPEAT)
        started = time.monotonic()

        def stop() -> None:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, old_handler or signal.SIG_DFL)
            if old_delay:  # Somebody else's alarm, such as a test runner's, goes on.
                left = max(old_delay - (time.monotonic() - started), 1e-4)
                signal.setitimer(signal.ITIMER_REAL, left, old_interval)

        return stop

    def _on_alarm(self, number: int, frame: FrameType | None) -> None:
        if limit := self.due(frame, sys.exception()):
            dropped, self._last_raised = self._last_raised, Timeout(limit.seconds)
            if dropped is not None and dropped.__traceback__ is not None:
                _raise_at_next_line(dropped.__traceback__.tb_frame, frame, self._last_raised)
            raise self._last_raised

    def _start_watchdog(self, delay: float) -> Callable[[], None]:
        import ctypes

        target, stopped = threading.get_ident(), threading.Event()
        raise_in_thread = ctypes.pythonapi.PyThreadState_SetAsyncExc

        def watch() -> None:
            pause = delay
            while not stopped.wait(pause):
                pause = _REPEAT
                handling: Any = sys._current_exceptions().get(target)
                if isinstance(handling, tuple):  # Python 3.11 gives (type, value, traceback).
                    handling = handling[1]
                if self.due(sys._current_frames().get(target), handling):
                    raise_in_thread(ctypes.c_ulong(target), ctypes.py_object(Timeout))

        watchdog = threading.Thread(target=watch, name="time limit", daemon=True)
        watchdog.start()

        def stop() -> None:
            stopped.set()
            watchdog.join()

        return stop


def _in_this_module(frame: FrameType | None) -> bool:
    """Whether a limit is being set or lifted. An interrupt then would leave its timer running."""
    return any(caller.f_globals is globals() for caller in _callers(frame))


def _callers(frame: FrameType | None) -> list[FrameType]:
    frames = []
    while frame is not None:
        frames.append(frame)
        frame = frame.f_back
    return frames


def _raise_at_next_line(catcher: FrameType, running: FrameType | None, error: Timeout) -> None:
    """Get out of a loop around `try: ... except: pass`, which catches every Timeout.

    The next line that its frame runs is the `except` itself, and what is raised there escapes.
    """

    def trace(frame: FrameType, event: str, argument: object) -> Any:
        return leave() if event == "line" else trace

    def leave() -> NoReturn:
        raise error  # Python stops tracing when a trace function raises.

    if sys.gettrace() is None and catcher in _callers(running):  # A debugger keeps its place.
        catcher.f_trace = trace
        sys.settrace(lambda *call: None)


class _PerThread(threading.local):
    def __init__(self) -> None:
        self.watch = _Watch()


_this_thread = _PerThread()
if hasattr(os, "register_at_fork"):  # A child inherits no timers, so it has no limits.
    os.register_at_fork(after_in_child=lambda: setattr(_this_thread, "watch", _Watch()))
