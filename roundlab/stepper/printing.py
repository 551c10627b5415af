"""The pieces of text that both machines print."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from roundlab.text import table
from roundlab.traces.facts import RUN_FACTS, fact_text
from roundlab.traces.source import short_path
from roundlab.traces.values import text_of

MOST_ROWS = 12
"""The rows of a table that nobody asked for."""

WHOLE_VALUE = 20_000
"""The room for a value that is asked for by name."""


def indented(
    rows: Sequence[Sequence[object]], most: int = MOST_ROWS, more: str = ""
) -> Iterator[str]:
    """A table, cut to its first rows."""
    if rows:
        yield from (f"  {line}" for line in table(rows[:most]).split("\n"))
    if len(rows) > most:
        yield f"  … and {len(rows) - most:,} more{more}"


def stack_lines(frames: Sequence[Any]) -> Iterator[str]:
    """Each function that a node or a program is inside, with its line and its variables."""
    for location, variables in frames:
        place = f"{short_path(location.file)}:{location.line}"
        yield f"  in {location.function}, {place}: {location.text}".rstrip(": ")
        yield from (f"    {name} = {text_of(value, 120)}" for name, value in variables.items())


def caption_lines(shown: Mapping[str, Any]) -> Iterator[str]:
    """The run's section and caption, on one line, if it has either."""
    if parts := [fact_text(shown[name]) for name in ("section", "caption") if name in shown]:
        yield f"  » {': '.join(parts)}"


def facts_text(shown: Mapping[str, Any]) -> str:
    """The facts that stand, without those that `caption_lines` is for."""
    facts = ((name, value) for name, value in shown.items() if name not in RUN_FACTS)
    return ", ".join(f"{name}={text_of(value, 80)}" for name, value in facts if value is not None)
