"""Linial's colouring with O(Δ²) colours, in O(log* n) rounds and O(m log* n) messages."""

import itertools
import math
from typing import NamedTuple

from congest import Node, Protocol
from roundlab_core.errors import InputError


class Polynomials(NamedTuple):
    """The polynomials of at most some `degree` over the integers modulo a `prime`."""

    prime: int
    degree: int

    def value(self, color: int, x: int) -> int:
        """Evaluate at x the polynomial whose coefficients are the colour's digits."""
        digits = (color // self.prime**i % self.prime for i in range(self.degree + 1))
        return int(sum(digit * x**i for i, digit in enumerate(digits)) % self.prime)


def linial(node: Node, max_degree: int) -> Protocol[int]:
    """Colour the network with O(Δ²) colours, without chance.

    The IDs are the first colours, and each colour stands for a polynomial. Two polynomials of
    degree d agree in at most d points. So among more than Δ·d points there is one where a node's
    polynomial differs from those of all its neighbours, and that point is its next colour.

    Parameters
    ----------
    node : Node
    max_degree : int
        Δ, or any larger number. All nodes must be told the same.

    Returns
    -------
    int
        A colour below 16Δ², which no neighbour has.

    Raises
    ------
    InputError
        If the node has more than `max_degree` neighbours.
    """
    if len(node.neighbors) > max_degree:
        raise InputError(f"max_degree is {max_degree}, but node {node.id} has more neighbours")
    color, colors = node.id, 2**node.id_bits
    node.show(color=color, caption="The IDs are the first colours")
    while (family := _smallest_family(colors, max_degree)).prime ** 2 < colors:
        node.broadcast(color)
        others = (yield None).values()
        x = next(
            x
            for x in range(family.prime)
            if all(family.value(color, x) != family.value(other, x) for other in others)
        )
        color, colors = x * family.prime + family.value(color, x), family.prime**2
        node.show(color=color, caption=f"At most {colors} colours are left")
    node.show(role=f"colour {color}")
    return color


def _smallest_family(colors: int, max_degree: int) -> Polynomials:
    """The smallest prime with a polynomial for every colour and over Δ·degree points."""
    for prime in filter(_is_prime, itertools.count(2)):
        degree = (prime - 1) // max(1, max_degree)
        if prime ** (degree + 1) >= colors:
            break
    return Polynomials(prime, degree)


def _is_prime(number: int) -> bool:
    return all(number % divisor for divisor in range(2, math.isqrt(number) + 1))
