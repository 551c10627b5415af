"""The virtual network that the shortcuts form.

Several parts may borrow the same edge of the BFS tree, so an edge carries numbered *channels*,
and a node hosts a *station* for each use that is made of it. A member of a part has its own
station, and the others are relays. Channels only ever join stations that serve the same part.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from congest.primitives.links import Queues
from congest.primitives.tree import Tree

PART_EDGE = 0
"""The channel of an edge inside a part. Borrowed channels are numbered from 1."""


class Port(NamedTuple):
    """One end of a channel."""

    neighbor: int
    channel: int


class Name(NamedTuple):
    """The name of a cluster: a random rank, and the index of the member that drew it."""

    rank: int
    origin: int


@dataclass(slots=True, eq=False)
class Station:
    """A station, and its place in a tree of stations. Those with one `name` are a *cluster*."""

    ports: list[Port] = field(default_factory=list)
    parent: Port | None = None
    children: list[Port] = field(default_factory=list)
    name: Name | None = None
    depth: int = 0


@dataclass(slots=True)
class Host:
    """One node's stations. No message of the build is longer than `bandwidth`."""

    tree: Tree
    bandwidth: float
    own: Station | None
    stations: list[Station]
    channels_up: int = 0
    """How many channels have been opened to the parent in the BFS tree."""

    def queues(self) -> Queues:
        """Return empty queues for one routine's messages."""
        return Queues(self.tree.node, self.bandwidth)

    def by_port(self) -> dict[Port, Station]:
        """Return the station behind each port."""
        return {port: station for station in self.stations for port in station.ports}
