"""Finding the line of a user's code at which a run stands."""

import linecache
import os
from collections.abc import Iterable
from types import FrameType
from typing import NamedTuple, TypeAlias


class Location(NamedTuple):
    """A line of source code.

    Attributes
    ----------
    file : str
        The path of the source file.
    line : int
        The line's number, from 1.
    function : str
        The name of the function that the line is in.
    """

    file: str
    line: int
    function: str

    @property
    def text(self) -> str:
        """The line itself, or "" where the source is not available."""
        return linecache.getline(self.file, self.line).strip()

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}, in {self.function}"
        return f"{place}: {self.text}" if self.text else place


Level: TypeAlias = tuple[FrameType, int]
"""A frame and the line it is at, as `traceback.walk_stack` and `walk_tb` give them."""

Stack: TypeAlias = list[Level]
"""The calls that a user's code is inside, outermost first."""


def locate(level: Level) -> Location:
    """Name the line at which a frame stands."""
    frame, line = level
    code = frame.f_code
    # The jump that closes a loop may have no line, and an interrupt often lands just there.
    return Location(code.co_filename, line or _line_before(frame), code.co_name)


def _line_before(frame: FrameType) -> int:
    code = frame.f_code
    lines = [line for start, _, line in code.co_lines() if line and start <= frame.f_lasti]
    return lines[-1] if lines else code.co_firstlineno


class RuntimeSource:
    """Tells a runtime's own frames from those of the code that it runs.

    Parameters
    ----------
    file
        The `__file__` of any module directly in the runtime's package. Those modules are the
        runtime. Its subpackages, such as the primitives, are a library that users call.
    """

    def __init__(self, file: str) -> None:
        self._package = os.path.dirname(file)
        self._hidden = (self._package, os.path.dirname(__file__))

    def without_runtime(self, levels: Iterable[Level]) -> Stack:
        """Keep the frames of the user's code and of the primitives, in the order given."""
        return [
            (frame, line)
            for frame, line in levels
            if os.path.dirname(frame.f_code.co_filename) not in self._hidden
            and frame.f_globals.get("__name__") != "contextlib"
        ]

    def users_line(self, innermost_first: Iterable[Level]) -> Location | None:
        """Find the innermost line that is neither in the runtime nor in one of its primitives."""
        inside = self._package + os.sep
        for level in innermost_first:
            if not level[0].f_code.co_filename.startswith(inside) and self.without_runtime([level]):
                return locate(level)
        return None
