"""What a trace knows of a node, and the changes that lead from one such view to the next."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from roundlab.traces.records import Record

FIELDS = ("status", "phase", "until", "output", "place", "stack")


@dataclass(slots=True)
class NodeView:
    """A node between two rounds. The defaults are where every trace starts."""

    status: str = "running"
    phase: str = ""
    until: int | None = None
    output: str = "None"
    place: int | None = None
    stack: list[int] = field(default_factory=list)
    levels: list[dict[str, str]] = field(default_factory=list)
    """The variables of each entry of `stack`."""

    def apply(self, change: Mapping[str, Any]) -> None:
        for name in FIELDS:
            if name in change:
                setattr(self, name, change[name])
        levels = self.levels
        if "stack" in change or "keep" in change:
            depth = len(self.stack)
            del levels[min(change.get("keep", depth), depth) :]
            levels += [{} for _ in range(depth - len(levels))]
        for level, name in change.get("unset", ()):
            levels[level].pop(name, None)
        for level, name, text in change.get("set", ()):
            levels[level][name] = text

    def change_to(self, new: NodeView, keep: int) -> Record:
        """The change that makes `new` of this view, whose first `keep` levels live on."""
        change = {
            name: value for name in FIELDS if (value := getattr(new, name)) != getattr(self, name)
        }
        if keep < min(len(self.levels), len(new.levels)):
            change["keep"] = keep
        assigned: list[tuple[int, str, str]] = []
        deleted: list[tuple[int, str]] = []
        for level, now in enumerate(new.levels):
            before = self.levels[level] if level < keep else {}
            if now is not before:
                assigned += [(level, k, text) for k, text in now.items() if before.get(k) != text]
                deleted += [(level, name) for name in before if name not in now]
        if deleted:
            change["unset"] = deleted
        if assigned:
            change["set"] = assigned
        return change

    def restated(self) -> Record:
        """The change that makes this view of any other."""
        change = {name: getattr(self, name) for name in FIELDS}
        rows = [(i, *pair) for i, level in enumerate(self.levels) for pair in level.items()]
        return {**change, "keep": 0, "set": rows}


class EdgeChanges:
    """The edges that came or went in the rounds left out, which a gap must still tell."""

    def __init__(self) -> None:
        self._latest: dict[frozenset[int], Record] = {}

    def note(self, faults: Iterable[Record]) -> None:
        for fault in faults:
            if fault["kind"] in ("edge-up", "edge-down"):
                self._latest[frozenset(fault["nodes"])] = fault

    def take(self) -> Record:
        latest, self._latest = self._latest, {}
        return {"faults": list(latest.values())} if latest else {}
