"""The kinds of fault event in a trace.

The recorder copies them from the runtime's table into the header. Everything that shows a fault
goes by its effect, so a new kind needs no change here, and an old trace keeps its meaning.
"""

from __future__ import annotations

from collections.abc import Iterable

from roundlab.traces.records import Record

# Version 1 had no table in its header. The effects are explained in docs/traces.md.
_VERSION_1 = {
    "lost": "withheld",
    "delayed": "withheld",
    "duplicated": "noted",
    "late": "arrives",
    "crashed": "node-down",
    "edge-up": "edge-up",
    "edge-down": "edge-down",
}


def fault_kinds(header: Record) -> dict[str, Record]:
    """The `effect` and the `wording` of each kind of event."""
    fixed = {kind: {"effect": effect, "wording": kind} for kind, effect in _VERSION_1.items()}
    return dict(header.get("fault_kinds", fixed))


def fault_effects(header: Record) -> dict[str, str]:
    """The effect of each kind of event."""
    return {kind: entry["effect"] for kind, entry in fault_kinds(header).items()}


class LastingFaults:
    """The faults in rounds left out whose effects outlast them, which a gap must still tell."""

    def __init__(self, header: Record) -> None:
        self._effects = fault_effects(header)
        self._latest: dict[frozenset[int], Record] = {}

    def note(self, faults: Iterable[Record]) -> None:
        """Take in the faults of a round. A node's status tells of its crash, so that is left."""
        for fault in faults:
            if self._effects.get(fault["kind"]) in ("edge-up", "edge-down", "node-marked"):
                self._latest[frozenset(fault["nodes"])] = fault

    def take(self) -> Record:
        """The `faults` field of a gap, if it needs one. The next gap starts afresh."""
        latest, self._latest = self._latest, {}
        return {"faults": list(latest.values())} if latest else {}
