"""Distances from the node whose input is true. A node out of reach gives None."""

import math

from algorithms.classic.distances import bits_per_piece, rounds_per_step
from congest.arrays import Nodes, Protocol, Values, maximum, minimum, where
from roundlab_core.errors import InputError


def bfs(nodes: Nodes) -> Protocol:
    """The hops from the source. D + 1 rounds, 2m messages.

    Parameters
    ----------
    nodes : Nodes
    """
    with nodes.where(nodes.input):
        nodes.broadcast(0)
        nodes.halt(0)
    while True:
        inbox = yield nodes.wait(until=nodes.n - 1)
        with nodes.where(inbox.count() == 0):
            nodes.halt(None)
        depth = inbox.messages.min() + 1
        nodes.broadcast(depth)
        nodes.halt(depth)


def bellman_ford(nodes: Nodes, weight_bits: int = 0) -> Protocol:
    """The weighted distance from the source, in min(n − 1, 6h) steps if paths need h hops.

    A step is one round, or several if whole weights of ``weight_bits`` bits call for that.
    If any weight is a float then all distances are, even the source's 0, and cost 64 bits.

    Parameters
    ----------
    nodes : Nodes
    weight_bits : int
        The length of the weights, if a distance may not fit in a message.
    """
    with nodes.where((nodes.weight < 0).any()):
        nodes.fail(InputError("an undirected edge of negative weight is a negative cycle"))
    steps = _Steps(nodes, weight_bits)
    zero = nodes.weight.where(False).sum()  # An int or a float, as the weights are.
    distance, level = nodes.variable(zero), nodes.variable(0)
    reached, news = nodes.variable(nodes.input != 0), nodes.variable(nodes.input != 0)
    while True:
        last = minimum(nodes.n - 1, where(reached, 3 << level, nodes.n)) * steps.pace
        with nodes.where(nodes.round >= last):
            with nodes.where(reached):
                nodes.halt(distance)
            nodes.halt(None)
        with nodes.where(news):
            nodes.broadcast((level, steps.piece(distance)))
        inbox = yield nodes.wait(until=where(news & (steps.pace > 1), nodes.round + 1, last))
        levels, pieces = inbox.messages
        theirs = steps.joined(pieces)
        with nodes.where(nodes.round % steps.pace == 0):
            offers = theirs + nodes.weight
            best = offers.min(default=distance)
            closer = where(reached, best < distance, (offers.count() > 0) & (best < math.inf))
            own_level = where(closer, (nodes.round // steps.pace).bit_length(), 0)
            new_level = maximum(maximum(level, own_level), levels.max(default=0))
            news.set(closer | (new_level > level))
            level.set(new_level)
            distance.set(where(closer | ~reached, best, distance))
            reached |= closer


class _Steps:
    """Steps that are long enough for a level and a distance, lowest piece first."""

    def __init__(self, nodes: Nodes, weight_bits: int) -> None:
        self._nodes = nodes
        self.pace = rounds_per_step(nodes.n, nodes.bandwidth, weight_bits)
        if self.pace > 1:
            self._room = int(bits_per_piece(nodes.n, nodes.bandwidth))
            self._so_far = nodes.edge_variable(0)

    def piece(self, distance: Values) -> Values:
        """What is sent of it in the coming round."""
        if self.pace == 1:
            return distance
        turn = self._nodes.round % self.pace
        rest = distance >> turn * self._room
        return where(turn == self.pace - 1, rest, rest % 2**self._room)

    def joined(self, pieces: Values) -> Values:
        """The pieces that have come over each edge in this step."""
        if self.pace == 1:
            return pieces
        turn = (self._nodes.round - 1) % self.pace
        joined = where(turn == 0, 0, self._so_far) | pieces << turn * self._room
        self._so_far.set(joined)
        return joined
