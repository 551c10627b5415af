"""Source lines, as a trace stores them."""

import linecache
import sys
import textwrap
from pathlib import Path
from typing import TypeAlias

from roundlab.traces.records import Record

Line: TypeAlias = tuple[str, int, str]
"""A file, a line number and a function: the `Location` of either machine."""

_CONTEXT = 3  # Source lines kept on either side of a place.


def place_of(line: Line) -> Record:
    """A source line with its neighbours."""
    file, number, function = line
    first = max(1, (number or 1) - _CONTEXT)
    lines = linecache.getlines(file)[first - 1 : (number or 1) + _CONTEXT]
    source = textwrap.dedent("".join(lines)).split("\n")[: len(lines)]
    return {
        "file": short_path(file),
        "line": number or 0,
        "function": function,
        "first": first,
        "source": [text[:200] for text in source],
    }


def short_path(file: str) -> str:
    """A source file as it is imported. Traces get passed around, and home folders need not."""
    path = Path(file)
    if not path.is_absolute():
        return path.as_posix()
    roots = [Path(root).absolute() for root in (*sys.path, "", str(Path(__file__).parents[2]))]
    inside = [path.relative_to(root) for root in roots if path.is_relative_to(root)]
    return min((part.as_posix() for part in inside), key=len, default=path.name)
