"""Finding the line of a protocol at which a node stands."""

import sys
from types import FrameType, TracebackType

from roundlab_core.source import Location, RuntimeSource, Stack, locate

_SOURCE = RuntimeSource(__file__)
_CALLERS_OF_USERS_CODE = ("congest.scheduler", "congest.engine")
without_runtime = _SOURCE.without_runtime


def users_line(stack: Stack, *, or_library: bool = True) -> Location | None:
    """Find the innermost line that is not in a bundled primitive, or else the innermost of all."""
    own = _SOURCE.users_line(reversed(stack))
    return own or (locate(stack[-1]) if stack and or_library else None)


def suspended_stack(generator: object) -> Stack:
    """List the frames of a generator and of those that it delegates to."""
    stack = []
    while frame := getattr(generator, "gi_frame", None):
        stack.append((frame, frame.f_lineno))
        generator = _driven_by(frame) or getattr(generator, "gi_yieldfrom", None)
    return without_runtime(stack)


def _driven_by(frame: FrameType) -> object:
    """A primitive that resumes a sub-protocol by hand keeps it in a variable called `driven`."""
    is_primitive = frame.f_globals.get("__name__", "").startswith("congest.primitives")
    if is_primitive and "driven" in frame.f_code.co_varnames + frame.f_code.co_cellvars:
        driven = frame.f_locals.get("driven")
        return driven if getattr(driven, "gi_frame", None) else None
    return None


def running_stack() -> Stack:
    """List the frames of the node that is calling into the runtime now."""
    stack: Stack = []
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__") not in _CALLERS_OF_USERS_CODE:
        stack.append((frame, frame.f_lineno))
        frame = frame.f_back
    return without_runtime(reversed(stack))


def failed_stack(trace: TracebackType | None) -> Stack:
    """List the frames of a node through which an exception passed."""
    return without_runtime((entry.tb_frame, entry.tb_lineno) for entry in _python_entries(trace))


def drop_compiled_frames(error: BaseException) -> None:
    """Take the fast path out of a traceback, which then reads the same on either engine."""
    trace = None
    for entry in reversed(_python_entries(error.__traceback__)):
        entry.tb_next, trace = trace, entry
    error.__traceback__ = trace


def _python_entries(trace: TracebackType | None) -> list[TracebackType]:
    entries = []
    while trace is not None:
        if trace.tb_frame.f_globals.get("__name__") != "congest.fastpath":
            entries.append(trace)
        trace = trace.tb_next
    return entries
