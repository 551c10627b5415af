"""What a trace knows of a node, and the changes that lead from one such view to the next."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from roundlab.traces.records import Record

if TYPE_CHECKING:
    import congest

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
    shown: dict[str, Any] = field(default_factory=dict)
    """Its facts. One that was taken back stays as None, so that `restated` takes it back too."""

    def apply(self, change: Mapping[str, Any]) -> None:
        """Bring the view up to date with a change from a trace."""
        if "shown" in change:
            self.shown |= change["shown"]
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

    def update(self, fields: Mapping[str, Any]) -> Record:
        """Set some of `FIELDS`, and return the change that this makes."""
        change = {name: value for name, value in fields.items() if value != getattr(self, name)}
        for name, value in change.items():
            setattr(self, name, value)
        return change

    def forget_calls(self) -> Record:
        """Drop the source lines, the variables and the alarm, and return that change."""
        self.levels = []
        return self.update({"until": None, "place": None, "stack": []})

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
        shown = {"shown": dict(self.shown)} if self.shown else {}
        return {**change, "keep": 0, "set": rows, **shown}


def round_phase(record: congest.RoundRecord, phases: Mapping[int, str]) -> str:
    """The phase of a round, given each node's before it.

    It is that of most senders or, if none of them is in a phase, of most nodes that woke.
    """
    for ids in ([message.sender for message in record.messages], record.awake):
        named = set(filter(None, map(phases.get, ids)))
        if len(named) == 1:  # As it nearly always is.
            return named.pop()
        if named:
            votes = Counter(filter(None, map(phases.get, sorted(set(ids)))))
            return votes.most_common(1)[0][0]
    return ""
