"""Opening channels: keys climb the BFS tree, and join the stations that hold the same key.

Before: each member has some keys. Only members of the same part have a key in common.
After: two members with a common key are joined by channels, unless an edge between them was full.
All nodes know whether one was. O(h + cap) rounds.

A node keeps what it has seen in classes: the channels from its children and its own station, in
one class if they brought the same key. Each class becomes a station, with at most one channel up.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from congest.node import Protocol
from congest.primitives.collectives import stream_down
from congest.primitives.parts.shortcuts.stations import Host, Port, Station
from congest.primitives.parts.union_find import UnionFind

Key = tuple[int, ...]

_OWN = Port(-1, -1)  # Stands for the node's own station among the channels from its children.


class _Key(NamedTuple):
    """A key comes up a channel. The first to do so opens it."""

    channel: int
    key: Key


class _Join(NamedTuple):
    """Two channels turn out to come from one class, so one of them closes."""

    kept: int
    closed: int


class _End(NamedTuple):
    """A subtree's last message. If its edge was full, all new channels on it close."""

    full: bool
    any_full: bool  # This edge, or one below it.


def open_channels(
    host: Host, keys: Iterable[Key], climbs: Callable[[Key], bool], cap: int
) -> Protocol[bool]:
    """Pass on the keys for which `climbs` holds, up to `cap`. Tell whether any edge was full."""
    any_full = yield from _Classes(host, climbs, cap).run(keys)
    (any_full,), _ = yield from stream_down(host.tree, [any_full])  # The root's answer holds.
    return bool(any_full)


class _Classes:
    def __init__(self, host: Host, climbs: Callable[[Key], bool], cap: int) -> None:
        self._host = host
        self._climbs = climbs
        self._room = cap
        self._queues = host.queues()
        self._classes: UnionFind[Port] = UnionFind()
        self._first_source: dict[Key, Port] = {}
        self._open_below: dict[Port, None] = {}  # A set that keeps its order.
        self._channel_up: dict[Port, int] = {}  # By the port that stands for the class.

    def run(self, keys: Iterable[Key]) -> Protocol[bool]:
        """Serve the subtree and make the stations. Tell whether any of its edges was full."""
        tree, queues = self._host.tree, self._queues
        for key in keys:
            self._take(key, _OWN)
        unfinished, full_below, any_full = len(tree.children), set(), False
        while unfinished:
            for child, message in queues.advance((yield queues.wait())):
                if type(message) is _Key:
                    port = Port(child, message.channel)
                    self._open_below[port] = None
                    self._take(message.key, port)
                elif type(message) is _Join:
                    del self._open_below[Port(child, message.closed)]
                    self._unite(Port(child, message.closed), Port(child, message.kept))
                else:
                    unfinished -= 1
                    any_full |= message.any_full
                    if message.full:
                        full_below.add(child)
        full = self._room < 0
        any_full |= full
        self._send_up(_End(full, any_full))
        while queues.queued:
            queues.advance((yield None))
        # The few keys that got through a full edge would do little but jam it.
        if full:
            self._channel_up.clear()
        self._make_stations([port for port in self._open_below if port.neighbor not in full_below])
        return any_full

    def _take(self, key: Key, source: Port) -> None:
        if key in self._first_source:
            self._unite(source, self._first_source[key])
            return
        self._first_source[key] = source
        if self._host.tree.is_root or not self._climbs(key):
            return
        self._room -= 1
        if self._room >= 0:
            its_class = self._classes.find(source)
            if its_class not in self._channel_up:
                self._host.channels_up += 1
                self._channel_up[its_class] = self._host.channels_up
            self._send_up(_Key(self._channel_up[its_class], key))

    def _unite(self, first: Port, second: Port) -> None:
        absorbed, kept = self._classes.find(first), self._classes.find(second)
        if self._classes.unite(absorbed, kept) and absorbed in self._channel_up:
            channel = self._channel_up.pop(absorbed)
            if kept in self._channel_up:
                self._send_up(_Join(self._channel_up[kept], closed=channel))
            else:
                self._channel_up[kept] = channel

    def _send_up(self, message: Any) -> None:
        if (parent := self._host.tree.parent) is not None:
            self._queues.send(parent, message)

    def _make_stations(self, below: list[Port]) -> None:
        """Make each class a station, with its open channels as ports."""
        host, parent = self._host, self._host.tree.parent
        stations = {self._classes.find(_OWN): host.own} if host.own else {}
        ports = [(self._classes.find(port), port) for port in below]
        if parent is not None:
            ports += [(each, Port(parent, channel)) for each, channel in self._channel_up.items()]
        for its_class, port in ports:
            if its_class not in stations:
                stations[its_class] = Station()
                host.stations.append(stations[its_class])
            stations[its_class].ports.append(port)
