"""The whole run: the host loads the corners, the machine works, the host reads one flag each."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

import pram
from algorithms.hinge import corrected, published
from algorithms.hinge.diagram import Diagram, Words
from algorithms.hinge.ranking import rank_corners
from algorithms.hinge.tables import Channel, Reach, reach
from pram.primitives import full
from roundlab_core.errors import InputError

_METHODS = {"corrected": corrected.mark_hinges, "published": published.mark_hinges}
METHODS = tuple(_METHODS)
"""``corrected`` finds every hinge vertex; ``published`` follows the paper and can miss some."""


@dataclass(frozen=True)
class HingeResult:
    """The hinge vertices in the order of the rows, and what finding them cost.

    ``ranking`` is the cost of first ranking the corners to 1…2n, which ``cost`` does not
    include, or None if they needed none.
    """

    hinge_vertices: tuple[Hashable, ...]
    cost: pram.Cost
    phases: tuple[pram.PhaseCost, ...] = field(repr=False)
    ranking: pram.Cost | None
    diagram: Diagram = field(repr=False, compare=False)
    _tables: Mapping[str, pram.SharedArray] = field(repr=False, compare=False)

    @cached_property
    def tables(self) -> Mapping[str, Mapping[Hashable, Hashable]]:
        """TR, STR, TL, STL, BR, SBR, BL and SBL, each from vertex to vertex.

        They are read from the machine when first asked for, which is no part of ``cost``.
        """
        labels = self.diagram.labels
        return {
            name: {v: labels[row] for v, row in zip(labels, rows.to_numpy().tolist(), strict=True)}
            for name, rows in self._tables.items()
        }


class HingeProgram:
    """The algorithm on one diagram, as a function of the machine: for ``pram.Simulation``."""

    def __init__(self, diagram: Diagram, method: str = "corrected") -> None:
        if method not in METHODS:
            raise InputError(f"the method is {method!r}; choose from {', '.join(METHODS)}")
        self._diagram, self._mark_hinges = diagram, _METHODS[method]

    def __call__(self, m: pram.Machine) -> HingeResult:
        ranks, ranking = self._ranked
        a, b, c, d = (m.array(ranks[k], name=name) for k, name in enumerate("abcd"))
        with m.phase("tables"):
            tables = _tables(m, Channel(a, b), Channel(c, d))
        is_hinge = full(m, len(a), 0, name="is hinge")
        self._mark_hinges(tables, is_hinge)
        rows = np.flatnonzero(is_hinge.to_numpy()).tolist()
        return HingeResult(
            hinge_vertices=tuple(self._diagram.labels[row] for row in rows),
            cost=m.cost,
            phases=m.phases,
            ranking=ranking,
            diagram=self._diagram,
            _tables={
                prefix + name: table
                for name, side in tables.items()
                for prefix, table in (("", side.first), ("S", side.second))
            },
        )

    @cached_property
    def _ranked(self) -> tuple[tuple[Words, ...], pram.Cost | None]:
        if self._diagram.is_ranked:
            return self._diagram.words, None
        run = pram.run(rank_corners, "EREW", params={"corners": self._diagram.words})
        return run.output, run.cost


def _tables(m: pram.Machine, top: Channel, bottom: Channel) -> dict[str, Reach]:
    top_mirrored, bottom_mirrored = top.mirrored(), bottom.mirrored()
    tables = {}
    for name, own, other in (
        ("TR", top, bottom),
        ("TL", top_mirrored, bottom_mirrored),
        ("BR", bottom, top),
        ("BL", bottom_mirrored, top_mirrored),
    ):
        with m.phase(name):
            tables[name] = reach(name, own, other)
    return tables


def hinge_vertices(
    a: Iterable[Any] | Diagram,
    b: Iterable[Any] | None = None,
    c: Iterable[Any] | None = None,
    d: Iterable[Any] | None = None,
    *,
    labels: Iterable[Hashable] | None = None,
    method: str = "corrected",
    **options: Any,
) -> HingeResult:
    """The hinge vertices of a trapezoid graph, found on a CREW PRAM.

    Args:
        a, b, c, d: the corners, as for ``Diagram``: only a and b for intervals. Or one Diagram.
        labels: the vertex of each row; by default the rows count from 1.
        method: one of ``METHODS``.
        options: for ``pram.Machine``, such as ``processors`` and ``on_step``.

    Raises:
        InputError: the corners are not a diagram.
    """
    if not isinstance(a, Diagram) and b is not None:
        diagram = Diagram(a, b, c, d, labels=labels)
    elif isinstance(a, Diagram) and all(extra is None for extra in (b, c, d, labels)):
        diagram = a
    else:
        raise InputError("give the corners a, b, c, d, the intervals a, b, or one Diagram alone")
    result: HingeResult = pram.run(HingeProgram(diagram, method), **options).output
    return result
