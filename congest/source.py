"""Finding the line of a protocol at which a node stands."""

import sys
import traceback
from types import TracebackType

from roundlab_core.source import Location, RuntimeSource, Stack, locate

_SOURCE = RuntimeSource(__file__)
without_runtime = _SOURCE.without_runtime


def users_line(stack: Stack) -> Location | None:
    """Find the innermost line that is not in a bundled primitive, or else the innermost of all."""
    return _SOURCE.users_line(reversed(stack)) or (locate(stack[-1]) if stack else None)


def suspended_stack(generator: object) -> Stack:
    """List the frames of a generator and of those that it delegates to."""
    stack = []
    while frame := getattr(generator, "gi_frame", None):
        stack.append((frame, frame.f_lineno))
        generator = getattr(generator, "gi_yieldfrom", None)
    return without_runtime(stack)


def running_stack() -> Stack:
    """List the frames of the node that is calling into the runtime now."""
    stack: Stack = []
    for frame, line in traceback.walk_stack(sys._getframe()):
        if frame.f_globals.get("__name__") == "congest.engine":
            break
        stack.append((frame, line))
    return without_runtime(reversed(stack))


def failed_stack(trace: TracebackType | None) -> Stack:
    """List the frames of a node through which an exception passed."""
    return without_runtime(traceback.walk_tb(trace))
