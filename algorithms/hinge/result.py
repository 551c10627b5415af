"""What a run found, with the tables of the paper's worked example."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

import pram
from algorithms.hinge.diagram import Diagram, Words


@dataclass(frozen=True)
class HingeResult:
    """The hinge vertices of a diagram, and what finding them cost.

    Attributes
    ----------
    hinge_vertices : tuple
        Their labels, in the order of the rows.
    cost : pram.Cost
        The cost of the algorithm.
    phases : tuple of pram.PhaseCost
        The cost of each phase, parents first.
    ranking : pram.Cost or None
        The cost of first ranking the corners to 1…2n, which `cost` does not include; or None if
        they needed no ranking.
    diagram : Diagram
        The input.
    """

    hinge_vertices: tuple[Hashable, ...]
    cost: pram.Cost
    phases: tuple[pram.PhaseCost, ...] = field(repr=False)
    ranking: pram.Cost | None
    diagram: Diagram = field(repr=False, compare=False)
    _tables: Mapping[str, pram.SharedArray] = field(repr=False, compare=False)

    @cached_property
    def tables(self) -> Mapping[str, Mapping[Hashable, Any]]:
        """The paper's tables by name, each with an entry for every vertex.

        - `TR`, `STR`, `TL`, `STL`, `BR`, `SBR`, `BL` and `SBL` give a vertex.
        - `D_TR`, `D_TL` and `D_BR` give the vertex's set D, as a tuple of ranked corners.
        - `P_TR`, `P_TL` and `P_BR` give the representative of the vertex's group. The values of
          `P_TR` are thus the paper's set P(TR).

        The first eight are read from the machine when first asked for, and the others follow from
        them by their definitions. None of that is part of `cost`.
        """
        labels = self.diagram.labels
        rows = {name: table.to_numpy(start=1) - 1 for name, table in self._tables.items()}
        a, b, _, d = self.diagram.ranks

        def by_label(found: Words) -> dict[Hashable, Hashable]:
            return {v: labels[row] for v, row in zip(labels, found.tolist(), strict=True)}

        return {
            **{name: by_label(found) for name, found in rows.items()},
            "D_TR": _Between(labels, b[rows["STR"]], b[rows["TR"]]),
            "D_TL": _Between(labels, a[rows["TL"]], a[rows["STL"]]),
            "D_BR": _Between(labels, d[rows["SBR"]], d[rows["BR"]]),
            "P_TR": by_label(_representatives(rows["TR"], b[rows["STR"]], b)),
            "P_TL": by_label(_representatives(rows["TL"], -a[rows["STL"]], b)),
            "P_BR": by_label(_representatives(rows["BR"], d[rows["SBR"]], b)),
        }


def _representatives(group: Words, d_begins: Words, b: Words) -> Words:
    """Give each row the one of its group whose set D begins first; of equals, that of least b."""
    order = np.lexsort((b, d_begins, group))
    return order[np.searchsorted(group[order], group)]


class _Between(Mapping[Hashable, tuple[int, ...]]):
    """Each vertex's corners strictly between two. All together may be Θ(n²), so none is kept."""

    def __init__(self, labels: Sequence[Hashable], low: Words, high: Words) -> None:
        self._corners = dict(zip(labels, map(range, low + 1, high), strict=True))

    def __getitem__(self, vertex: Hashable) -> tuple[int, ...]:
        return tuple(self._corners[vertex])

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._corners)

    def __len__(self) -> int:
        return len(self._corners)

    def __repr__(self) -> str:
        return repr(dict(self))
