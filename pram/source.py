"""Finding the line of a program at which the machine stands."""

import os
import sys
from types import FrameType

from roundlab_core.source import Location, RuntimeSource, locate

SOURCE = RuntimeSource(__file__)
"""Tells the machine's own frames from those of the program."""

_PACKAGE = os.path.dirname(__file__) + os.sep


def current_location() -> Location:
    """Find the program's line that is being executed; inside a primitive, the line of its call."""
    # This runs for every access inside a fork, so it looks up no line number but the last.
    frame: FrameType | None = sys._getframe(1)
    while frame is not None:
        in_package = frame.f_code.co_filename.startswith(_PACKAGE)
        if not in_package and frame.f_globals.get("__name__") != "contextlib":
            return locate((frame, frame.f_lineno))
        frame = frame.f_back
    return Location("<unknown>", 0, "")
