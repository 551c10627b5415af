"""Shortest distances from one source, by Bellman–Ford."""

import math
from typing import Any

from congest import Node, Protocol
from roundlab_core.errors import InputError

Offer = tuple[int, Any]
"""A level and a distance."""


def bellman_ford(node: Node, weight_bits: int = 0) -> Protocol[Any]:
    """Find the distance from the node whose input is true.

    It takes min(n − 1, 6h) steps at most, where h is the most hops that a shortest path needs.
    A step is one round, or several if whole weights of ``weight_bits`` bits call for that.

    With a distance travels ``level``: the last change known of came before step 2^level. A
    change in that step would be known here by step 3·2^level, so if none is, all is settled.

    Parameters
    ----------
    node : Node
    weight_bits : int
        The length of the weights, if a distance may not fit in a message. See `whole_weights`.

    Returns
    -------
    number or None
        The distance, or None if out of reach.

    Raises
    ------
    InputError
        If a weight is negative.
    """
    steps = _Steps(node, weight_bits)
    weight = {other: node.weight(other) for other in node.neighbors}
    if min(weight.values(), default=0) < 0:
        raise InputError("an undirected edge of negative weight is a negative cycle")
    distance, level = 0 if node.input else math.inf, 0
    news = bool(node.input)
    node.show(role="source" if node.input else None)
    while steps.done < (last := min(node.n - 1, 3 << level if distance < math.inf else node.n)):
        offers = yield from steps.exchange((level, distance) if news else None, until=last)
        known = level, distance
        for other, (their_level, their_distance) in offers.items():
            level = max(level, their_level)
            if their_distance + weight[other] < distance:
                distance = their_distance + weight[other]
                level = max(level, steps.done.bit_length())
                node.show(role="reached", edges={other: "shortest path"}, distance=distance)
        news = (level, distance) != known
    return None if distance == math.inf else distance


def rounds_per_step(n: int, bandwidth: float, weight_bits: int) -> int:
    """The messages that a level and a distance fill."""
    return max(1, math.ceil((weight_bits + n.bit_length()) / bits_per_piece(n, bandwidth)))


def bits_per_piece(n: int, bandwidth: float) -> float:
    """The bits of a message that are left beside a level."""
    return max(1, bandwidth - n.bit_length().bit_length())


class _Steps:
    """Steps that are long enough for a level and a distance, lowest piece first."""

    __slots__ = ("_node", "_pace")

    def __init__(self, node: Node, weight_bits: int) -> None:
        self._node = node
        self._pace = rounds_per_step(node.n, node.bandwidth, weight_bits)

    @property
    def done(self) -> int:
        """The steps so far."""
        return self._node.round // self._pace

    def exchange(self, offer: Offer | None, until: int) -> Protocol[dict[int, Offer]]:
        """Broadcast the offer, and sleep to the end of a step that brings some, or to ``until``."""
        node, pace = self._node, self._pace
        if pace == 1:
            if offer is not None:
                node.broadcast(offer)
            return (yield node.wait(until=until))
        room = int(bits_per_piece(node.n, node.bandwidth))
        offers: dict[int, Offer] = {}
        while True:
            shift = node.round % pace * room
            if offer is not None:
                level, distance = offer
                rest, is_last_piece = distance >> shift, shift == (pace - 1) * room
                node.broadcast((level, rest if is_last_piece else rest % 2**room))
            inbox = yield None if offer or offers else node.wait(until=until * pace)
            shift = (node.round - 1) % pace * room
            for other, (level, piece) in inbox.items():
                _, lower_pieces = offers.get(other, (0, 0))
                offers[other] = level, lower_pieces | (piece << shift)
            if node.round % pace == 0:
                return offers
