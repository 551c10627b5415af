"""The values that the fields of `Faults` may have.

Each function checks a value, raising TypeError or ValueError, and gives it back with every node
passed through `rename`. So one function serves to validate a fault, to list the nodes that it
names, and to turn labels into IDs.
"""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias

Rename: TypeAlias = Callable[[Any], Any]

STRATEGIES = ("silent", "two-faced")
"""What a Byzantine node can be told to do, other than run a protocol."""


def probability(value: Any, rename: Rename) -> Any:
    """Check a number from 0 to 1."""
    if not 0 <= value <= 1:
        raise ValueError
    return value


def duration(value: Any, rename: Rename) -> int:
    """Check a number of rounds, from 1 up."""
    return _round(value)


def switch(value: Any, rename: Rename) -> bool:
    """Check a truth value."""
    if value not in (True, False):
        raise TypeError
    return bool(value)


def function(value: Any, rename: Rename) -> Any:
    """Check a function, or None."""
    if value is not None and not callable(value):
        raise TypeError
    return value


def crashes(value: Any, rename: Rename) -> dict[Any, Any]:
    """Check `{node: round}`, where a round may be `(round, [nodes reached])`."""

    def crash(when: Any) -> Any:
        if not isinstance(when, tuple | list):
            return _round(when, least=0)
        round, reached = when
        return _round(round), [rename(node) for node in _items(reached)]

    return {rename(node): crash(when) for node, when in _entries(value)}


def round_by_node(value: Any, rename: Rename) -> dict[Any, int]:
    """Check `{node: round}`."""
    return {rename(node): _round(round) for node, round in _entries(value)}


def liars(value: Any, rename: Rename) -> dict[Any, Any]:
    """Check `{node: protocol or strategy}`. None stands for "silent"."""
    for _, how in _entries(value):
        if not (how is None or callable(how) or how in STRATEGIES):
            raise ValueError
    return {rename(node): "silent" if how is None else how for node, how in _entries(value)}


def edges(value: Any, rename: Rename) -> dict[int, list[Any]]:
    """Check `{round: [(u, v), ...]}`."""
    return _by_round(value, lambda u, v: (rename(u), rename(v)), least=0)


def links(value: Any, rename: Rename) -> dict[int, list[Any]]:
    """Check `{round: [(sender, receiver), ...]}`."""
    return _by_round(value, lambda u, v: (rename(u), rename(v)))


def delays(value: Any, rename: Rename) -> dict[int, list[Any]]:
    """Check `{round: [(sender, receiver), ...]}`, where a third item is the rounds of delay."""

    def delay(u: Any, v: Any, rounds: Any = 1) -> tuple[Any, ...]:
        return rename(u), rename(v), _round(rounds)

    return {
        round: [entry[:2] if entry[2] == 1 else entry for entry in entries]
        for round, entries in _by_round(value, delay).items()
    }


def messages(value: Any, rename: Rename) -> dict[int, list[Any]]:
    """Check `{round: [(sender, receiver, payload), ...]}`."""
    return _by_round(value, lambda u, v, payload: (rename(u), rename(v), payload))


def _by_round(value: Any, entry: Callable[..., Any], least: int = 1) -> dict[int, list[Any]]:
    return {
        _round(round, least): [entry(*each) for each in _items(entries)]
        for round, entries in _entries(value)
    }


def _entries(value: Any) -> Iterable[tuple[Any, Any]]:
    if not isinstance(value, Mapping):
        raise TypeError
    return value.items()


def _items(value: Any) -> Iterator[Any]:
    if isinstance(value, str):
        raise TypeError
    items: Iterator[Any] = iter(value)
    return items


def _round(value: Any, least: int = 1) -> int:
    if operator.index(value) < least:
        raise ValueError
    return operator.index(value)
