"""The events by which faults show in records, traces and pictures."""

from typing import Literal, NamedTuple

Effect = Literal[
    "withheld",  # The message was sent, but does not arrive in this round.
    "arrives",  # The message arrives in this round, though no node sent it in this round.
    "noted",  # The message is only mentioned.
    "node-down",
    "node-up",
    "node-marked",
    "edge-up",
    "edge-down",
]


class Event(NamedTuple):
    """One value of `FaultEvent.kind`: its `name`, its `wording` for people, and what to draw."""

    name: str
    wording: str
    effect: Effect


LOST = Event("lost", "lost", "withheld")
CUT = Event("cut", "cut off by a crash", "withheld")
DELAYED = Event("delayed", "delayed", "withheld")
DUPLICATED = Event("duplicated", "duplicated", "noted")
LATE = Event("late", "late", "arrives")
FORGED = Event("forged", "forged", "arrives")
CRASHED = Event("crashed", "crashed", "node-down")
RESTARTED = Event("restarted", "restarted", "node-up")
BYZANTINE = Event("byzantine", "Byzantine", "node-marked")
EDGE_UP = Event("edge-up", "edge added", "edge-up")
EDGE_DOWN = Event("edge-down", "edge removed", "edge-down")

EVENTS = {event.name: event for event in list(globals().values()) if isinstance(event, Event)}
"""All of the above, by name."""
