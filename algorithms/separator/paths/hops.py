"""Hops: the ways round the paths, which are all that a search for paths or cuts needs to know.

A *bridge* is a component of what is left without the paths and the terminals (the thesis's B). A
*chord* is an edge off the paths, from a path node to another or to a terminal. The thesis overlooks
chords (correction 3); they act as bridges without nodes. Either is summed up as a *hop*: where it
first touches each path, and where it last does.

This module sends no messages.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

Slice: TypeAlias = tuple[int, ...]
"""One inner node of each path, given by its position (thesis, Definition 1)."""

TERMINALS = -1
"""Stands in place of a path's number where a hop touches the sources or the targets."""


class Contact(NamedTuple):
    """A place where a hop touches a path or the terminals."""

    path: int
    position: int
    via: int
    """The tree index of the bridge's node at that place, or of the node that holds the chord."""


class Hop(NamedTuple):
    """A way in at any of the ``entries``, and out at any of the ``exits``.

    There is at most one entry and one exit on each path. An entry at the terminals is from the
    sources, and an exit there is to the targets.
    """

    entries: tuple[Contact, ...]
    exits: tuple[Contact, ...]
    size: int = 0
    """The number of nodes in the bridge."""

    def entry_before(self, at: Slice) -> Contact | None:
        """An entry on the sources' side of a slice, if there is one."""
        for entry in self.entries:
            if entry.path == TERMINALS or entry.position < at[entry.path]:
                return entry
        return None

    def exit_beyond(self, at: Slice) -> Contact | None:
        """An exit on the targets' side of a slice, if there is one."""
        for exit in self.exits:
            if exit.path == TERMINALS or exit.position > at[exit.path]:
                return exit
        return None

    def mirrored(self, lengths: tuple[int, ...]) -> Hop:
        """The same hop as the targets see it, with positions counted from their end."""

        def mirror(contacts: tuple[Contact, ...]) -> tuple[Contact, ...]:
            return tuple(
                Contact(path, 0 if path == TERMINALS else lengths[path] - position, via)
                for path, position, via in contacts
            )

        return Hop(mirror(self.exits), mirror(self.entries), self.size)


class Hops:
    """Some hops, sorted by their entries, so that a moving slice meets each of them only once."""

    def __init__(self, hops: Iterable[Hop]) -> None:
        self.all = list(hops)
        self._entries: dict[int, list[tuple[int, int]]] = {}  # By path: (position, hop's number).
        for number, hop in enumerate(self.all):
            for path, position, _ in hop.entries:
                self._entries.setdefault(path, []).append((position, number))
        for entries in self._entries.values():
            entries.sort()

    def entered(self, passed: Slice | None, at: Slice) -> list[Hop]:
        """The hops that have an entry before the slice ``at``, but none before ``passed``."""
        if passed is None:
            return [hop for hop in self.all if hop.entry_before(at)]
        numbers = set()
        for path, entries in self._entries.items():
            if path != TERMINALS and passed[path] < at[path]:
                first = bisect_left(entries, (passed[path],))
                last = bisect_left(entries, (at[path],))
                numbers.update([number for _, number in entries[first:last]])
        found = [self.all[number] for number in sorted(numbers)]
        return [hop for hop in found if not hop.entry_before(passed)]


def chord_hops(
    here: Contact, others: Iterable[tuple[int, int]], *, from_source: bool, to_target: bool
) -> list[Hop]:
    """The hops of one path node, whose chords lead to the places ``others`` or to terminals.

    A path's own first and last edge count too. That is how a search learns the path's length.
    """
    terminals = Contact(TERMINALS, 0, here.via)
    farthest = dict(sorted(others))
    exits = [terminals] if to_target else []
    exits += [Contact(path, position, here.via) for path, position in farthest.items()]
    hops = [Hop((terminals,), (here,))] if from_source else []
    if exits:
        hops.append(Hop((here,), tuple(exits)))
    return hops


def moved(at: Slice, path: int, position: int) -> Slice:
    """A slice with another position on one path."""
    return (*at[:path], position, *at[path + 1 :])
