"""Faults as the text of command-line flags. Nodes stay text until a graph is known."""

import ast
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from congest.faults.shapes import STRATEGIES
from roundlab_core.errors import InputError


class Flag(NamedTuple):
    """The flag `--name` of a kind of fault.

    Attributes
    ----------
    parse
        Turns its text into a value that JSON can hold, or raises ValueError. `bool` for a switch.
    spell
        Turns the value of the field of `Faults` into text.
    expand
        `expand(parsed, load)` gives the field's value, where JSON could not hold that.
    """

    name: str
    help: str
    parse: Callable[[str], Any]
    metavar: str | None = None
    spell: Callable[[Any], str] = str
    expand: Callable[[Any, Callable[[str], Any]], Any] = lambda parsed, load: parsed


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
    for _, _, how in entries:
        if how and how not in STRATEGIES and ":" not in how and not how.endswith(".py"):
            raise InputError(f"--byzantine: {how!a} is not silent, two-faced or FILE.py:function")
    return _by_node("--byzantine", [(label, how or "two-faced") for label, _, how in entries])


def expand_liars(parsed: dict[str, str], load: Callable[[str], Any]) -> dict[str, Any]:
    """Load the protocols that liars are to run."""
    return {label: how if how in STRATEGIES else load(how) for label, how in parsed.items()}


def links(text: str) -> list[list[Any]]:
    """Read `0>1@3,2>1@4` as rows of round, sender and receiver."""
    return [_link(entry) for entry in _split(text) or [""]]


def delays(text: str) -> list[list[Any]]:
    """Read `0>1@3,2>1@4+2` as rows of round, sender, receiver and rounds of delay."""
    rows = []
    for entry in _split(text) or [""]:
        longer = re.fullmatch(r"(.*@\d+)\+(\d+)", entry)
        link, rounds = longer.groups() if longer else (entry, "1")
        rows.append([*_link(link), positive_integer(rounds)])
    return rows


def forgeries(text: str) -> list[list[Any]]:
    """Read `0>1@3=7;0>2@3=(1, None)` as rows of round, sender, receiver and the value's text."""
    rows = []
    for entry in re.split(r";(?=[^;'\"]*>[^;'\"]*@\d+=)", text):
        if not (match := re.fullmatch(r"(.*?@\d+)=(.*)", entry.strip())):
            raise ValueError(text)
        _literal(match[2])
        rows.append([*_link(match[1]), match[2]])
    return rows


def expand_rows(rows: list[list[Any]], load: object) -> dict[int, list[Any]]:
    """Group rows by their round."""
    by_round: dict[int, list[Any]] = {}
    for round, *entry in rows:
        by_round.setdefault(round, []).append(tuple(entry))
    return by_round


def expand_forgeries(rows: list[list[Any]], load: object) -> dict[int, list[Any]]:
    """Group rows by their round, with the values read."""
    return expand_rows([[*link, _literal(value)] for *link, value in rows], load)


def spell_crashes(by_node: dict[str, Any]) -> str:
    """Write what `crashes` and `restarts` read."""
    return ",".join(
        f"{label}@{when[0]}[{','.join(when[1])}]" if isinstance(when, tuple) else f"{label}@{when}"
        for label, when in by_node.items()
    )


def spell_liars(by_node: dict[str, Any]) -> str:
    """Write what `liars` reads."""
    return ",".join(f"{label}={how}" for label, how in by_node.items())


def spell_links(by_round: dict[int, Any]) -> str:
    """Write what `links` and `delays` read."""
    return ",".join(
        f"{u}>{v}@{round}" + (f"+{late[0]}" if late else "")
        for round, entries in by_round.items()
        for u, v, *late in entries
    )


def spell_forgeries(by_round: dict[int, Any]) -> str:
    """Write what `forgeries` reads."""
    return ";".join(
        f"{u}>{v}@{round}={payload!r}"
        for round, entries in by_round.items()
        for u, v, payload in entries
    )


def _link(text: str) -> list[Any]:
    if not (match := re.fullmatch(r"(.+?)>(.+)@(\d+)", text)):
        raise ValueError(text)
    return [positive_integer(match[3]), match[1].strip(), match[2].strip()]


def _literal(text: str) -> Any:
    try:
        return ast.literal_eval(text.strip())
    except (SyntaxError, TypeError, RecursionError, MemoryError):
        raise ValueError(text) from None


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
