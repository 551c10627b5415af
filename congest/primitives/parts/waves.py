"""Growing trees inside the parts, by the echo algorithm with extinction.

Before: a node knows its neighbours in its part, and has a rank.
After: it knows its `Branch` in a tree of part edges, unless the deadline came first.

A node that no wave has reached starts one, the later the higher its rank, so that a shallow part
sees few waves. A wave yields to any lower one, and so a part ends as one tree. The exception is
the waves of *centres*, which stop where they meet and cut the part into several trees.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn

from congest.node import Protocol
from congest.primitives.tree import Tree


class Wave(NamedTuple):
    """A wave. Its `origin` is the index of the node that started it."""

    rank: int
    origin: int


class _Echo(NamedTuple):
    origin: int
    size: int


class _Won(NamedTuple):
    """Passed down a tree whose wave might have yielded, once its echo has come home."""


_WON = _Won()
WAVE_TYPES = (Wave, _Echo, _Won)


class Timing(NamedTuple):
    """The rules of one growth, the same at all nodes.

    A node of some rank starts its wave after `delay(rank)` rounds, which is at least 1. Ranks
    below `centres` are the centres'. All nodes give up in the round `deadline`, if there is one.
    """

    delay: Callable[[int], int]
    centres: int = 0
    deadline: int | None = None


@dataclass(slots=True)
class Branch:
    """A node's place in a tree of part edges, which is named by its root's index."""

    name: int
    parent: int | None = None
    children: list[int] = field(default_factory=list)
    depth: int = 0
    size: int = 1
    """The number of nodes in this node's subtree."""
    has_centre: bool = False
    borders: dict[int, int] = field(default_factory=dict)
    """For each other tree that this node touches, a neighbour in it."""


def grow(
    tree: Tree, inside: tuple[int, ...], rank: int, timing: Timing, other_mail: list[Any]
) -> Protocol[Branch | None]:
    """Join a wave and return its echo. Messages that are not the waves' go to `other_mail`."""
    node = tree.node
    delay, centres, deadline = timing
    start = node.round
    alarm = start + delay(rank)
    wave, parent = Wave(rank, tree.index), None
    branch: Branch | None = None
    silent: set[int] = set()  # The neighbours that have yet to answer `wave`.
    while True:
        inbox = yield node.wait(alarm if branch is None else deadline)
        now = node.round

        joins = branch is None and now >= alarm
        if branch is None or not branch.has_centre:
            for sender, message in inbox.items():
                if type(message) is Wave and message < wave:
                    wave, parent, joins = message, sender, True
        if joins:
            # A wave moves one edge in each round, so the clock tells the depth.
            depth = now - start - delay(wave.rank)
            branch = Branch(wave.origin, parent, [], depth, 1, wave.rank < centres, {})
            silent = set(inside)
        was_waiting = bool(silent)

        won = False
        for sender, message in inbox.items():
            if type(message) is _Won:
                won = True
            elif type(message) is not Wave and type(message) is not _Echo:
                other_mail.append(message)
            elif branch is not None and _answers(branch, sender, message, centres):
                if sender not in silent:
                    one_sided(sender)
                silent.remove(sender)
        if now == deadline:
            return branch if won else None
        if branch is None:
            continue

        if joins:
            node.broadcast(wave, [other for other in inside if other != parent])
        if was_waiting and not silent:
            if parent is not None:
                node.send(parent, _Echo(branch.name, branch.size))
            if branch.has_centre:
                return branch
            # All of a part must agree whether it has a tree, so tell them only if there is time.
            # The way down takes at most half as long as the wave and its echo did.
            won = parent is None and (deadline is None or now + (now - alarm) // 2 <= deadline)
        if won:
            node.broadcast(_WON, branch.children)
            return branch


def _answers(branch: Branch, sender: int, message: Wave | _Echo, centres: int) -> bool:
    """Note a neighbour's message, and tell whether it is the last that will come from there."""
    if message.origin == branch.name:
        if isinstance(message, _Echo):
            branch.size += message.size
            branch.children.append(sender)
        return True
    if isinstance(message, Wave) and message.rank < centres:
        branch.borders.setdefault(message.origin, sender)
        return True
    return False


def one_sided(sender: int | None = None) -> NoReturn:
    """Refuse an edge that only one of its ends counts as inside the part."""
    who = "a node" if sender is None else f"node {sender}"
    raise ValueError(
        f"{who} counts a neighbour in its part that does not count it; "
        "both ends of an edge must agree, and call build_parts in the same round"
    )
