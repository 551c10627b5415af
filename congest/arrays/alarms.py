"""Who sleeps until when."""

from __future__ import annotations

import heapq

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
        new = (rounds != self._set_for[nodes]) & (rounds != NEVER)
        self._set_for[nodes] = rounds
        if not new.any():
            return
        order = np.flatnonzero(new)[np.argsort(rounds[new], kind="stable")]
        nodes, rounds = nodes[order], rounds[order]
        starts = np.flatnonzero(distinct(rounds))
        for round, some in zip(rounds[starts].tolist(), np.split(nodes, starts[1:]), strict=True):
            if round not in self._sleepers:
                self._sleepers[round] = []
                heapq.heappush(self._rounds, round)
            self._sleepers[round].append(some)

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
