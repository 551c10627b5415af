"""Which part of a run to keep."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from roundlab.text import listing, printable
from roundlab_core.errors import InputError

Rounds: TypeAlias = str | int | range | Iterable[str | int | range] | None
Names: TypeAlias = str | int | Iterable[Hashable] | None
Span: TypeAlias = tuple[int, float]
"""The first and the last of some numbers. The last may be infinite."""

_SPAN = re.compile(r"(\d{1,18})|(\d{0,18})\s*(?:-|–|:|\.\.)\s*(\d{0,18})")


@dataclass(frozen=True)
class Selection:
    """The rounds, phases and nodes to keep; for a PRAM, the steps, phases and processors.

    Make one with `Selection.of`. A part that is empty restricts nothing.
    """

    rounds: tuple[Span, ...] = ()
    phases: tuple[str, ...] = ()
    nodes: tuple[str, ...] = ()

    @classmethod
    def of(cls, rounds: Rounds = None, phases: Names = None, nodes: Names = None) -> Selection:
        """From text such as `"1-50,900-"` and `"a,b"`, or from numbers, ranges and lists."""
        return cls(_spans(rounds, "rounds"), _names(phases, "phases"), _names(nodes, "nodes"))

    def __bool__(self) -> bool:
        return bool(self.rounds or self.phases or self.nodes)

    def next_round(self, round: int) -> float:
        """The first selected round from `round` on, or infinity."""
        if not self.rounds:
            return round
        return next((max(first, round) for first, last in self.rounds if round <= last), math.inf)

    def last_in_a_row(self, round: int) -> float:
        """The end of the span in which a selected round lies."""
        return next((last for _, last in self.rounds if round <= last), math.inf)

    def has_phase(self, path: str) -> bool:
        """Whether a selected name is part of the path, as `b` and `a/b` are of `a/b/c`."""
        names = (name for text in self.phases for name in (text, *text.split(",")))
        return not self.phases or any(
            f"/{name.strip().strip('/')}/" in f"/{path}/" for name in names if name.strip()
        )

    def node_ids(self, nodes: Sequence[Mapping[str, Any]]) -> set[int] | None:
        """The IDs of the selected ones among a header's nodes, or None for all."""
        if not self.nodes:
            return None
        known = ids_by_text(nodes)
        ids: set[int] = set()
        for text in self.nodes:
            for label in [text] if text in known else map(str.strip, text.split(",")):
                if label not in known:
                    some = listing((node["label"] for node in nodes), 5)
                    raise InputError(f"no node is called '{printable(label)}'; there are {some}")
                ids.update(known[label])
        return ids

    def processors(self) -> tuple[Span, ...]:
        """The selected nodes, read as the numbers of processors."""
        return _spans(self.nodes or None, "processors")

    def as_json(self) -> dict[str, Any]:
        """The `selection` field of a header."""
        spans = [[first, None if last == math.inf else last] for first, last in self.rounds]
        parts = {"rounds": spans, "phases": list(self.phases), "nodes": list(self.nodes)}
        return {name: part for name, part in parts.items() if part}


EVERYTHING = Selection()


def ids_by_text(nodes: Sequence[Mapping[str, Any]]) -> dict[str, list[int]]:
    """The nodes that a text means: those with that label, or else those with that name."""
    by_key: dict[str, dict[str, list[int]]] = {"name": {}, "label": {}}
    for node in nodes:
        for key, ids in by_key.items():
            if key in node:
                ids.setdefault(node[key], []).append(node["id"])
    return by_key["name"] | by_key["label"]


def _names(given: Names, what: str) -> tuple[str, ...]:
    if given is None:
        return ()
    names = tuple(map(str, [given] if isinstance(given, str | int) else given))
    if "" in names:
        raise InputError(f"the selection of {what} is empty; name some, or leave it out")
    return names


def _spans(given: Rounds, what: str) -> tuple[Span, ...]:
    """Sorted, and merged where they touch."""
    if given is None:
        return ()
    parts = [given] if isinstance(given, str | int | range) else list(given)
    merged: list[Span] = []
    for first, last in sorted(span for part in parts for span in _parse(part, what)):
        if merged and first <= merged[-1][1] + 1:
            merged[-1] = merged[-1][0], max(last, merged[-1][1])
        else:
            merged.append((first, last))
    return tuple(merged)


def _parse(part: object, what: str) -> list[Span]:
    if isinstance(part, range) and part and min(part[0], part[-1]) >= 0:
        return [(part[0], part[-1])] if part.step == 1 else [(number, number) for number in part]
    spans = []
    for piece in str(part).split(","):
        match = (
            _SPAN.fullmatch(piece.strip()) if isinstance(part, str) or piece.isdecimal() else None
        )
        if match and any(match.groups()):
            first, last = int(match[1] or match[2] or 0), match[1] or match[3]
            spans.append((first, int(last) if last else math.inf))
        if not match or not any(match.groups()) or spans[-1][0] > spans[-1][1]:
            raise InputError(
                f"cannot select the {what} '{printable(piece)}'; "
                "write numbers and rising ranges, such as 37 or 1-50,900-"
            )
    return spans
