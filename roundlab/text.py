"""Text for terminals, and values typed at them."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from roundlab_core.errors import InputError


def printable(value: object) -> str:
    """``str(value)`` on one line, with control characters shown as escapes and not obeyed."""
    try:
        text = str(value)
    except ValueError:  # Python does not write an integer of over 4,300 digits.
        text = f"<{type(value).__name__} too long to show>"
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def shortened(value: object, width: int) -> str:
    """``printable(value)``, cut to a width."""
    text = printable(value)
    return text if len(text) <= width else text[: width - 1] + "…"


def listing(items: Iterable[object], limit: int = 12) -> str:
    """The first few items, comma-separated, and how many are left out."""
    everything = list(items)
    shown = ", ".join(printable(item) for item in everything[:limit]) or "none"
    left_out = len(everything) - limit
    return f"{shown} and {left_out:,} more" if left_out > 0 else shown


def table(rows: Sequence[Sequence[object]]) -> str:
    """Rows as aligned columns. A column whose last cell is a number aligns to the right."""
    cells = [[f"{c:,}" if type(c) is int else printable(c) for c in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    aligns = [">" if isinstance(cell, int | float) else "<" for cell in rows[-1]] if rows else []
    return "\n".join(
        "  ".join(f"{c:{a}{w}}" for c, a, w in zip(row, aligns, widths, strict=True)).rstrip()
        for row in cells
    )


def counted(number: int, noun: str) -> str:
    """A number with its noun: ``1 node``, ``1,200 nodes``."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def texts(labels: Iterable[object]) -> list[str]:
    """Node labels as JSON holds them."""
    return [str(label) for label in labels]


def parse_value(text: str) -> Any:
    """A value written as in JSON, or True, False or None. Anything else is the text itself."""
    constants = {"True": True, "False": False, "None": None}
    try:
        return constants[text] if text in constants else json.loads(text)
    except (ValueError, RecursionError):
        return text


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Put a place, such as the input's name, before any complaint raised in the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
