"""Faults: lost and late messages, crashes, liars, changing edges and custom adversaries.

`kinds` has the one table of what can go wrong, which flags, traces and the viewer read. The
`injector` carries faults out in a run, with `transit` for those that befall messages.
"""

from congest.faults.events import EVENTS, Event
from congest.faults.flags import Flag
from congest.faults.kinds import FLAGS, KINDS, Faults, Kind, faults_from_flags, flags_for
from congest.faults.turn import Turn

__all__ = [
    "EVENTS",
    "FLAGS",
    "KINDS",
    "Event",
    "Faults",
    "Flag",
    "Kind",
    "Turn",
    "faults_from_flags",
    "flags_for",
]
