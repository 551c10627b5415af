"""Aggregation over the finished trees of stations.

Before: each part has one tree of stations, and a station knows its parent and its children.
After a rehearsal: relays that lead to no member are gone, each part has a leader, and each station
knows in which round its own value and its children's went up.

Parts that share an edge have to take turns on it. Values of any length queue for it, and carry the
number of their channel. Values that fit a message repeat the rehearsal's timing instead: the round
then tells the channel, and a station with nothing to say stays silent.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from congest.node import Node, Protocol
from congest.primitives.barriers import Report, finish
from congest.primitives.links import Operator, Queues, combine
from congest.primitives.lockstep import out_of_step
from congest.primitives.parts.shortcuts.stations import Host, Port, Station
from congest.primitives.timetable import Chunks, Merge


@dataclass(slots=True)
class Shortcuts:
    """What one node knows of the finished shortcuts."""

    own: Station | None
    stations: list[Station]
    size_led: int = 0
    """The size of this node's part if the node leads it, and otherwise 0."""
    turns: dict[Port, int] = field(default_factory=dict)
    """For the ports of the trees: in which round of the rehearsal a value went up that channel."""
    length: int = 0
    """The rounds that the way up took in the slowest part."""
    period: int = 1
    """The turns on any one edge, in one direction, lie within this many rounds."""


def rehearse(host: Host) -> Protocol[Shortcuts]:
    """Aggregate once, to count each part's members and choose the least index as its leader."""
    tree = host.tree
    shortcuts = Shortcuts(host.own, host.stations)
    run = Relay(tree.node, shortcuts, host.queues(), [_count_and_choose])

    def report(_: object) -> Report:
        for station in shortcuts.stations:
            station.children = [port for port in station.children if port not in run.empty]
        shortcuts.stations = [s for s in shortcuts.stations if s is host.own or s.children]
        shortcuts.turns = run.turns
        return _length_and_period(shortcuts)

    work = run.aggregate([(1, tree.index) if host.own else None])
    (total,), (shortcuts.length, shortcuts.period) = yield from finish(tree, work, report)
    size, leader = total or (0, None)
    shortcuts.size_led = size if leader == tree.index else 0
    return shortcuts


def _count_and_choose(a: tuple[int, int], b: tuple[int, int]) -> tuple[int, int]:
    return a[0] + b[0], min(a[1], b[1])


def _length_and_period(shortcuts: Shortcuts) -> Report:
    by_edge = defaultdict(list)
    for station in shortcuts.stations:
        if station.parent is not None:
            by_edge[station.parent.neighbor].append(shortcuts.turns[station.parent])
    length = max((max(turns) + 1 for turns in by_edge.values()), default=0)
    period = max((max(turns) + 1 - min(turns) for turns in by_edge.values()), default=1)
    return length, period


class Relay:
    """One aggregation in which a station passes a value on as soon as it has all its inputs."""

    def __init__(
        self, node: Node, shortcuts: Shortcuts, queues: Queues, ops: Sequence[Operator]
    ) -> None:
        self._node = node
        self._shortcuts = shortcuts
        self._queues = queues
        self._ops = ops
        self._start = node.round
        self._totals: list[Any] = [None] * len(ops)
        # By station and place in the list: the total so far, and how many children are in it.
        self._partial: dict[tuple[Station, int], Any] = {}
        self._heard: Counter[tuple[Station, int]] = Counter()
        self._unfinished = len(shortcuts.stations) * len(ops)
        self.turns: dict[Port, int] = {}
        """By port, when the last value went up, counted from the start."""
        self.empty: set[Port] = set()
        """The children that sent None."""

    def aggregate(self, values: Sequence[Any]) -> Protocol[list[Any]]:
        """Return the totals of this node's part. Nodes return in different rounds."""
        station_at = {}
        for station in self._shortcuts.stations:
            station_at.update(dict.fromkeys([station.parent, *station.children], station))
            for place, value in enumerate(values):
                self._partial[station, place] = value if station is self._shortcuts.own else None
                self._go_up_if_ready(station, place)

        queues = self._queues
        received: Counter[Port] = Counter()
        while self._unfinished or queues.queued:
            for sender, (channel, value) in queues.advance((yield queues.wait())):
                port = Port(sender, channel)
                station, place = station_at[port], received[port]
                received[port] += 1
                if port == station.parent:
                    self._go_down(station, place, value)
                    continue
                self.turns[port] = self._node.round - 1 - self._start
                if value is None:
                    self.empty.add(port)
                so_far = self._partial[station, place]
                self._partial[station, place] = combine(self._ops[place], so_far, value)
                self._heard[station, place] += 1
                self._go_up_if_ready(station, place)
        return self._totals

    def _go_up_if_ready(self, station: Station, place: int) -> None:
        if self._heard[station, place] < len(station.children):
            return
        total, port = self._partial.pop((station, place)), station.parent
        if port is None:
            self._go_down(station, place, total)
        else:
            self.turns[port] = self._queues.send(port.neighbor, (port.channel, total)) - self._start

    def _go_down(self, station: Station, place: int, total: Any) -> None:
        for neighbor, channel in station.children:
            self._queues.send(neighbor, (channel, total))
        if station is self._shortcuts.own:
            self._totals[place] = total
        self._unfinished -= 1


def by_the_clock(
    node: Node, shortcuts: Shortcuts, held: Chunks, merge: Merge, count: int
) -> Protocol[Chunks]:
    """Aggregate `count` chunks, one `period` apart, and return the totals of this node's part.

    The way up repeats the rehearsal's, and the way down is the same in reverse.
    """
    period, turns = shortcuts.period, shortcuts.turns
    one_way = shortcuts.length + (count - 1) * period
    start = node.round
    turn = start + one_way
    at_roots: dict[tuple[Station, int], Any] = {}
    totals: Chunks = {}
    clock = _Clock(node, period)

    def go_up(station: Station, place: int, chunk: Any) -> None:
        waiting: dict[Any, Any] = at_roots
        key: Any = station, place
        if station.parent is not None:
            waiting = clock.due(start + turns[station.parent] + place * period)
            key = station.parent.neighbor
        waiting[key] = merge(waiting[key], chunk, place) if key in waiting else chunk

    def round_down(port: Port) -> int:
        return turn + shortcuts.length - 1 - turns[port]

    def go_down(station: Station, place: int, total: Any) -> None:
        for port in station.children:
            clock.due(round_down(port) + place * period)[port.neighbor] = total
        if station is shortcuts.own:
            totals[place] = total

    if shortcuts.own is not None:
        for place, chunk in held.items():
            go_up(shortcuts.own, place, chunk)
    from_children = [
        (station, port, start + turns[port])
        for station in shortcuts.stations
        for port in station.children
    ]
    yield from clock.run(from_children, go_up, until=turn)
    for (station, place), total in at_roots.items():
        go_down(station, place, total)
    from_parents = [
        (station, station.parent, round_down(station.parent))
        for station in shortcuts.stations
        if station.parent is not None
    ]
    yield from clock.run(from_parents, go_down, until=turn + one_way)
    return totals


class _Clock:
    """Sends messages in their rounds, and tells by the round for which station one has come."""

    def __init__(self, node: Node, period: int) -> None:
        self._node = node
        self._period = period
        self._agenda: dict[int, dict[int, Any]] = {}

    def due(self, round: int) -> dict[int, Any]:
        """Return the messages to be sent in a round, by neighbour, for the caller to add to."""
        return self._agenda.setdefault(round, {})

    def run(
        self,
        expected: list[tuple[Station, Port, int]],
        deliver: Callable[[Station, int, Any], None],
        until: int,
    ) -> Protocol[None]:
        """Serve until a round. `expected` says when each port's first chunk will be sent to it."""
        node, period, agenda = self._node, self._period, self._agenda
        by_turn = {
            (port.neighbor, first % period): (station, first) for station, port, first in expected
        }
        while node.round < until:
            for neighbor, chunk in agenda.pop(node.round, {}).items():
                node.send(neighbor, chunk)
            inbox = yield node.wait(min(agenda, default=until))
            sent = node.round - 1
            for sender, chunk in inbox.items():
                station, first = by_turn.get((sender, sent % period)) or out_of_step(inbox)
                deliver(station, (sent - first) // period, chunk)
