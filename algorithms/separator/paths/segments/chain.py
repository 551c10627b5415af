"""Marking the chain of pointers from one point of a forest to its root, in Õ(√n + D) rounds.

Tokens from O(√n) random points run along the pointers, each leaving a trail, until they meet
another's. The root of the BFS tree hears where they met, and restarts, all at once, the stretches
that form the chain.

Before: every node knows its own pointers. After: it knows which of its points are on the chain.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from enum import Enum
from typing import NamedTuple

from congest import Protocol
from congest.primitives import Tree, convergecast, gather, scatter


class Half(Enum):
    """The two points into which the residual graph splits a path node. Others have only OUT."""

    IN = "in"
    OUT = "out"


class Pointer(NamedTuple):
    """A point of a neighbour, or the other point of the node itself."""

    neighbor: int
    half: Half


class Trail(NamedTuple):
    """The way of one token, named by the point at which it began."""

    node_index: int
    half: Half


class Token(NamedTuple):
    """A token that has come to one of this node's points."""

    trail: Trail
    half: Half
    sender: int | None


class Meeting(NamedTuple):
    """A node's report that one trail ran into another. The chain's start has the trail None."""

    trail: Trail | None
    other: Trail
    node_index: int


def mark_chain(
    tree: Tree, pointers: Mapping[Half, Pointer | None], start: Half | None
) -> Protocol[dict[Half, int | None]]:
    """Find this node's points on the chain from the one ``start``, each with the node before.

    A node's two points must not point to the same neighbour.
    """
    owners: dict[Half, Trail] = {}
    stopped: dict[Trail | None, Token] = {}
    marked: dict[Half, int | None] = {}

    def claim(token: Token) -> bool:
        if token.half in owners:
            stopped[token.trail] = token
            return False
        owners[token.half] = token.trail
        return True

    def mark(token: Token) -> bool:
        if owners[token.half] != token.trail:
            return False
        marked[token.half] = token.sender
        return True

    chance = 1 / math.sqrt(tree.size)
    centres = [half for half in pointers if half is start or tree.node.rng.random() < chance]
    tokens = [Token(Trail(tree.index, half), half, None) for half in centres]
    yield from _move_tokens(tree, pointers, tokens, claim)

    if start is not None:
        stopped[None] = Token(owners[start], start, None)
    own = [Meeting(trail, owners[token.half], tree.index) for trail, token in stopped.items()]
    meetings = yield from gather(tree, own)
    on_chain = yield from scatter(tree, _trails_on_chain(meetings))

    # A token that is on the chain goes on from where it stopped, along the trail that it met.
    restarted = [stopped[trail] for trail in on_chain or ()]
    tokens = [token._replace(trail=owners[token.half]) for token in restarted]
    yield from _move_tokens(tree, pointers, tokens, mark)
    return marked


def _trails_on_chain(meetings: list[Meeting]) -> dict[int, tuple[Trail | None, ...]]:
    """The trails on the way from the start, by the index of the node at which they stopped."""
    meeting_of = {meeting.trail: meeting for meeting in meetings}
    trails: dict[int, tuple[Trail | None, ...]] = {}
    meeting = meeting_of.get(None)
    while meeting is not None:
        trails[meeting.node_index] = (*trails.get(meeting.node_index, ()), meeting.trail)
        meeting = meeting_of.get(meeting.other)
    return trails


def _move_tokens(
    tree: Tree,
    pointers: Mapping[Half, Pointer | None],
    tokens: list[Token],
    admits: Callable[[Token], bool],
) -> Protocol[None]:
    """Move tokens for as long as points admit them, checking now and then if any is left."""
    node = tree.node
    while True:
        end = node.round + 2 * max(tree.height, math.isqrt(tree.size))
        while node.round < end:
            for token in tokens:  # It grows when a token moves within this node.
                if admits(token) and (pointer := pointers[token.half]) is not None:
                    if pointer.neighbor == node.id:
                        tokens.append(Token(token.trail, pointer.half, node.id))
                    else:
                        node.send(pointer.neighbor, (token.trail, pointer.half))
            inbox = yield node.wait(end)
            tokens = [Token(trail, half, sender) for sender, (trail, half) in inbox.items()]
        if not (yield from convergecast(tree, bool(tokens) or None, max, bits=1)):
            return
