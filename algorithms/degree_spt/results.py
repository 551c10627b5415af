"""What ``degree_constrained_spt`` returns."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal

from algorithms.cost import SequentialCost


@dataclass(frozen=True)
class Witness:
    """Why there is no tree.

    ``"unreachable"``: no path leads to the ``vertices``. ``"hall"``: their shortest paths all
    arrive from the ``parents``, whose limits add up to ``capacity``, which is too few.
    """

    kind: Literal["unreachable", "hall"]
    vertices: list[Hashable]
    parents: list[Hashable]
    capacity: int


@dataclass(frozen=True)
class SPTCost(SequentialCost):
    """The work of one ``degree_constrained_spt``."""

    operations: int
    """Vertices, arcs and heap entries handled, once per pass. SciPy's own work is not in it."""
    matching_operations: int
    """The part of ``operations`` inside the matching; 0 when SciPy does it."""
    matchings: int
    """Maximum matchings computed: several in a search for the least limit."""


@dataclass(frozen=True)
class DegreeSPT:
    """A tree, or the reason why there is none."""

    parent: dict[Hashable, Hashable] | None
    """The parent of every vertex but the source."""
    witness: Witness | None
    distance: dict[Hashable, int | float]
    """From the source to each vertex that it reaches."""
    max_degree: int | None
    """The limit of the vertices without one of their own, as given or as found."""
    lower_witness: Witness | None
    """After a search for the least limit: why ``max_degree - 1`` is too low."""
    largest_limit: int
    """The L of the bound: the most children that a vertex is both allowed and able to have."""
    cost: SPTCost

    @property
    def feasible(self) -> bool:
        """Whether there is a tree."""
        return self.parent is not None
