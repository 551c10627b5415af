"""Detecting that a flood has ended, without stopping it to ask.

Before: nodes are busy, which means that they have messages to send. Only mail makes a node busy.
After: none is or ever will be, and all know it in the same round. That takes 3h + 3 rounds at most.

Every h + 3 rounds is a checkpoint. A node that has been busy since then says so up the BFS tree,
timed so that all reports on one checkpoint reach the root together. When none comes, no node was
busy at that checkpoint, and the root broadcasts the end.
"""

from __future__ import annotations

import enum

from congest.node import Protocol
from congest.primitives.links import Queues
from congest.primitives.lockstep import rest
from congest.primitives.tree import Tree


class News(enum.Enum):
    """The watch's messages."""

    BUSY = "upwards: a node below was busy"
    QUIET = "downwards: the end"


class QuietWatch:
    """One node's part in the detection. Its owner calls `goes_on` before it sends in a round."""

    def __init__(self, tree: Tree, queues: Queues) -> None:
        self._tree = tree
        self._queues = queues
        self._start = self._last_busy = tree.node.round
        self._interval = tree.height + 3  # Never so short that reports could fill an edge.
        self._lag = tree.height - tree.depth  # From a checkpoint until this node reports on it.
        self._news: News | None = None

    def hear(self, news: News) -> None:
        """Take one of the watch's messages."""
        self._news = news

    def goes_on(self, busy: bool) -> bool:
        """Report if it is time to, and tell whether the flood may still be running."""
        tree, news, self._news = self._tree, self._news, None
        now = tree.node.round
        if busy:
            self._last_busy = now
        checkpoint = now - self._lag
        if checkpoint <= self._start or (checkpoint - self._start) % self._interval:
            return news is not News.QUIET
        was_busy = news is News.BUSY or self._last_busy >= checkpoint
        if tree.parent is None:
            return was_busy
        if was_busy:
            self._queues.send(tree.parent, News.BUSY)  # First in the round, so it leaves at once.
        return news is not News.QUIET

    def alarm(self) -> int | None:
        """Return the round in which this node must be awake even without mail, if any."""
        passed = max(0, self._tree.node.round - self._lag - self._start) // self._interval
        checkpoint = self._start + (passed + 1) * self._interval
        if self._tree.is_root or self._last_busy >= checkpoint:
            return checkpoint + self._lag
        return None

    def finish(self) -> Protocol[None]:
        """Pass the end on, and wait until all nodes have heard it."""
        tree = self._tree
        tree.node.broadcast(News.QUIET, tree.children)
        yield from rest(tree.node, tree.node.round + self._lag)
