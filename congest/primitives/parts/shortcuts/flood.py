"""Merging clusters, and making their trees shallower, by a flood of the least name.

Before: each cluster is connected. Some stations may be new and have no name.
After: each cluster is a union of old ones, and its stations form a shortest-path tree from the
member that named it. All nodes know the `Status`.

A *border* is a part edge between two clusters. Names cross borders for `window` rounds only, which
keeps the new clusters shallow. Afterwards a station listens to one border at most, its parent's.
So a name that has entered an old cluster takes over all of it, and no cluster is torn apart.
"""

from __future__ import annotations

from collections.abc import Container
from typing import NamedTuple

from congest.node import Protocol
from congest.primitives.parts.shortcuts.quiet import QuietWatch
from congest.primitives.parts.shortcuts.stations import PART_EDGE, Host, Name, Port, Station
from congest.primitives.parts.waves import one_sided
from congest.primitives.timetable import fold_on_tree


class Status(NamedTuple):
    """Whether some part is still several clusters, and whether some member is too deep."""

    split: bool
    deep: bool


class _Offer(NamedTuple):
    """A station's name and depth, and whether it has taken the receiver as its parent."""

    channel: int
    name: Name
    depth: int
    is_child: bool


class Flood:
    """One node's side of the floods of a build. It remembers what it has heard and said."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._queues = host.queues()
        self._heard: dict[Port, _Offer] = {}
        self._station_at: dict[Port, Station] = {}
        # The stations whose offer is out of date, by neighbour and channel, oldest first. An offer
        # is written only when it leaves, so one that is overtaken while it waits is never sent.
        self._stale: dict[int, dict[int, Station]] = {}

    def run(self, window: int, depth_limit: int) -> Protocol[Status]:
        """Flood until no station has anything left to say."""
        host, own = self._host, self._host.own
        known, self._station_at = self._station_at, host.by_port()
        for port, station in self._station_at.items():
            if port not in known and station.name is not None:
                self._mark_stale(station, [port])
        borders = self._borders()
        if window and own is not None:
            for port in sorted(borders & self._heard.keys()):
                self._consider(own, port)
        yield from self._until_quiet(borders, closes=host.tree.node.round + window)
        self._keep_the_trees()

        status = Status(bool(self._borders()), own is not None and own.depth > depth_limit)
        anywhere: Status | None
        anywhere = yield from fold_on_tree(host.tree, status if any(status) else None, _either)
        return anywhere or Status(split=False, deep=False)

    def _until_quiet(self, borders: set[Port], closes: int) -> Protocol[None]:
        tree, queues = self._host.tree, self._queues
        watch = QuietWatch(tree, queues)
        while watch.goes_on(busy=bool(self._stale or queues.queued)):
            self._send_offers()
            inbox = yield None if self._stale else queues.wait(watch.alarm())
            closed = borders if tree.node.round > closes else ()
            for sender, message in queues.unpack(inbox):
                if type(message) is _Offer:
                    self._receive(sender, message, closed)
                else:
                    watch.hear(message)
        yield from watch.finish()

    def _keep_the_trees(self) -> None:
        """Note each station's children, and close the borrowed channels that no tree uses."""
        for station in self._host.stations:
            offers = [(port, self._heard.get(port)) for port in station.ports]
            station.children = [port for port, offer in offers if offer and offer.is_child]
            used = {station.parent, *station.children}
            station.ports = [p for p in station.ports if p in used or p.channel == PART_EDGE]

    def _receive(self, sender: int, offer: _Offer, closed: Container[Port]) -> None:
        port = Port(sender, offer.channel)
        station = self._station_at.get(port) or one_sided(sender)
        self._heard[port] = offer
        if port not in closed or port == station.parent:
            self._consider(station, port)

    def _consider(self, station: Station, port: Port) -> None:
        """Adopt the last offer on this port if its name is less, or its way shorter."""
        offer = self._heard[port]
        if station.name is None or (offer.name, offer.depth + 1) < (station.name, station.depth):
            station.name, station.depth, station.parent = offer.name, offer.depth + 1, port
            self._mark_stale(station, station.ports)

    def _mark_stale(self, station: Station, ports: list[Port]) -> None:
        for neighbor, channel in ports:
            self._stale.setdefault(neighbor, {})[channel] = station

    def _send_offers(self) -> None:
        queues = self._queues
        if queues.queued:
            queues.dispatch()
        for neighbor, waiting in list(self._stale.items()):
            if queues.is_free(neighbor):
                channel = next(iter(waiting))
                station = waiting.pop(channel)
                assert station.name is not None
                is_child = station.parent == (neighbor, channel)
                queues.send(neighbor, _Offer(channel, station.name, station.depth, is_child))
                if not waiting:
                    del self._stale[neighbor]

    def _borders(self) -> set[Port]:
        """The part edges whose other end is not known to be in this node's cluster."""
        own, heard = self._host.own, self._heard
        if own is None:
            return set()
        part_edges = [port for port in own.ports if port.channel == PART_EDGE]
        return {port for port in part_edges if port not in heard or heard[port].name != own.name}


def _either(a: Status, b: Status) -> Status:
    return Status(a.split or b.split, a.deep or b.deep)
