"""Reading faults from the text of command-line flags. Nodes stay text until a graph is known."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from roundlab_core.errors import InputError


class Flag(NamedTuple):
    """The flag `--name` of a kind of fault.

    `parse` turns its text into a value that JSON can hold, or raises ValueError. It is `bool`
    for a switch.
    """

    name: str
    help: str
    parse: Callable[[str], Any]
    metavar: str | None = None


def probability(text: str) -> float:
    """Read a number from 0 to 1."""
    if not 0 <= float(text) <= 1:
        raise ValueError(text)
    return float(text)


def positive_integer(text: str) -> int:
    """Read an integer from 1 up."""
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def crashes(text: str) -> dict[str, Any]:
    """Read `3@10,7@25[1,2]`, where the brackets list the nodes that a last broadcast reaches."""
    # A label may hold commas and @ signs: only `@ROUND,` ends an entry.
    *parts, rest = re.split(r"@(\d+)(?:\[([^\]]*)\])?\s*(?:,\s*|\Z)", text)
    if rest or not parts:
        raise ValueError(text)
    entries = []
    for label, round_text, reached in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        round = positive_integer(round_text)
        entries.append((label, round if reached is None else [round, _split(reached)]))
    return _by_node("--crash", entries)


def restarts(text: str) -> dict[str, Any]:
    """Read `3@10,7@25`."""
    *parts, rest = re.split(r"@(\d+)\s*(?:,\s*|\Z)", text)
    if rest or not parts:
        raise ValueError(text)
    rounds = map(positive_integer, parts[1::2])
    return _by_node("--restart", list(zip(parts[::2], rounds, strict=True)))


def liars(text: str) -> dict[str, Any]:
    """Read `3,4=silent,5=liar.py:lie`. A node without a strategy is two-faced."""
    entries = [entry.partition("=") for entry in _split(text)]
    if not entries:
        raise ValueError(text)
    return _by_node("--byzantine", [(label, how or "two-faced") for label, _, how in entries])


def _split(text: str) -> list[str]:
    """Split at commas, but not at those in a label such as `(0, 1)`."""
    return [part.strip() for part in re.split(r",(?![^(]*\))", text) if part.strip()]


def _by_node(flag: str, entries: list[tuple[str, Any]]) -> dict[str, Any]:
    by_node = {}
    for label, value in entries:
        if label in by_node:
            shown = label if label.isprintable() else ascii(label)
            raise InputError(f"{flag} names node {shown} twice")
        by_node[label] = value
    return by_node
