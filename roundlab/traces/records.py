"""What the writer and the reader of a trace agree on."""

from typing import Any, TypeAlias

FORMAT = "roundlab-trace"

VERSION = 2
"""Version 1 differs only in what it lacks, so one reader serves both."""

LONGEST_LINE = 256_000_000
"""In bytes. A round of a million nodes fits, and refusing more takes little time and memory."""

Record: TypeAlias = dict[str, Any]
"""One line of a trace. docs/traces.md defines the fields."""


def clock_of(header: Record) -> str:
    """What a trace counts time in: `round` or `step`."""
    return "round" if header["machine"] == "congest" else "step"
