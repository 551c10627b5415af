"""Who sleeps until when."""

from __future__ import annotations

import heapq
from itertools import pairwise

import numpy as np

from congest.arrays.words import Array, Indices, distinct

NEVER = np.iinfo(np.int64).max


class Alarms:
    """A node's latest alarm is the one that counts. Older ones are dropped when they come up."""

    def __init__(self, live: Array) -> None:
        self._live = live
        self._set_for = np.full(len(live), NEVER)
        self._sleepers: dict[int, list[Indices]] = {}
        self._rounds: list[int] = []  # A heap of the keys of _sleepers.

    def set(self, nodes: Indices, rounds: Array) -> None:
        """Give each node an alarm in place of its last."""
        changed = (rounds != self._set_for.take(nodes)).nonzero()[0]
        if not len(changed):
            return
        nodes, rounds = nodes.take(changed), rounds.take(changed)
        self._set_for[nodes] = rounds
        first, last = int(rounds.min()), int(rounds.max())
        if first == last:
            return self._add(first, nodes)
        # NumPy sorts 16-bit keys by radix, which is several times as quick.
        keys = (rounds - first).astype(np.uint16) if last - first < 2**16 else rounds
        order = keys.argsort(kind="stable")
        nodes, rounds = nodes.take(order), rounds.take(order)
        starts = distinct(rounds).nonzero()[0].tolist()
        for start, end in pairwise([*starts, len(nodes)]):
            self._add(int(rounds[start]), nodes[start:end])

    def _add(self, round: int, nodes: Indices) -> None:
        if round != NEVER:
            if round not in self._sleepers:
                self._sleepers[round] = []
                heapq.heappush(self._rounds, round)
            self._sleepers[round].append(nodes)

    def cancel(self, nodes: Indices) -> None:
        """Take away these nodes' alarms."""
        if self._rounds:
            self._set_for[nodes] = NEVER

    def ringing(self, now: int) -> list[Indices]:
        """Give the nodes to wake now, in no order."""
        if not self._rounds or self._rounds[0] != now:
            return []
        nodes = self._still_set(now)
        del self._sleepers[heapq.heappop(self._rounds)]
        return [nodes]

    def next_round(self) -> int | None:
        """Give the earliest round for which an alarm is still set."""
        while self._rounds:
            if len(self._still_set(self._rounds[0])):
                return self._rounds[0]
            del self._sleepers[heapq.heappop(self._rounds)]
        return None

    def _still_set(self, round: int) -> Indices:
        nodes = np.concatenate(self._sleepers[round])
        current: Indices = nodes[(self._set_for[nodes] == round) & self._live[nodes]]
        return current
