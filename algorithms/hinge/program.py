"""The whole run: the host loads the corners, the machine works, the host reads one flag each."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

import pram
from algorithms.hinge import corrected, published
from algorithms.hinge.diagram import Diagram
from algorithms.hinge.ranking import rank_corners
from algorithms.hinge.result import HingeResult
from algorithms.hinge.tables import Channel, Trapezoids, all_tables
from roundlab_core.errors import InputError

_METHODS = {"corrected": corrected.mark_hinges, "published": published.mark_hinges}
METHODS = tuple(_METHODS)
"""`corrected` finds every hinge vertex; `published` follows the paper and can miss some."""


class HingeProgram:
    """The algorithm on one diagram, as a function of the machine, for `pram.Simulation`.

    Corners that need ranking are ranked here, on a machine of their own, before any run. In the
    machine's memory, the trapezoid of row k has cell k and processor k, counting from 1.

    Parameters
    ----------
    diagram : Diagram
        The input.
    method : str
        One of `METHODS`.
    processors : int, optional
        The physical processors of the machine that ranks.

    Raises
    ------
    InputError
        If the method is unknown.

    Examples
    --------
    >>> import pram
    >>> simulation = pram.Simulation(HingeProgram(Diagram([1, 2, 4], [3, 5, 6])))
    >>> simulation.run().output.hinge_vertices, simulation.memory["TR"]
    ((2,), [None, 2, 3, 3])
    """

    def __init__(
        self, diagram: Diagram, method: str = "corrected", *, processors: int | None = None
    ) -> None:
        if method not in METHODS:
            raise InputError(f"the method is {method!r}; choose from {', '.join(METHODS)}")
        self._diagram, self._mark_hinges = diagram, _METHODS[method]
        self._ranks: tuple[Any, ...] = diagram.words
        self._ranking: pram.Cost | None = None
        if not diagram.is_ranked:
            self._ranks, self._ranking = rank_corners(diagram.words, processors)

    def __call__(self, m: pram.Machine) -> HingeResult:
        """Run the algorithm.

        Parameters
        ----------
        m : pram.Machine
            A machine that allows concurrent reads.

        Returns
        -------
        HingeResult
            The hinge vertices, and the machine's cost.
        """
        trapezoids = Trapezoids(m, self._diagram.n)
        a, b, c, d = corners = [trapezoids.table(name) for name in "abcd"]
        for table, ranks in zip(corners, self._ranks, strict=True):
            table.load(ranks, start=1)
        with m.phase("tables"):
            tables = all_tables(trapezoids, Channel(a, b), Channel(c, d))
        is_hinge = trapezoids.zeros("is hinge")
        self._mark_hinges(trapezoids, tables, is_hinge)
        rows = np.flatnonzero(is_hinge.to_numpy(start=1)).tolist()
        found = "1 hinge vertex" if len(rows) == 1 else f"{len(rows):,} hinge vertices"
        m.show(caption=f"The end: {found}", marks={"hinge vertex": is_hinge})
        return HingeResult(
            hinge_vertices=tuple(self._diagram.labels[row] for row in rows),
            cost=m.cost,
            phases=m.phases,
            ranking=self._ranking,
            diagram=self._diagram,
            _tables={
                prefix + name: table
                for name, side in tables.items()
                for prefix, table in (("", side.first), ("S", side.second))
            },
        )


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
    """Find the hinge vertices of a trapezoid graph on a CREW PRAM.

    Parameters
    ----------
    a, b, c, d : iterable of numbers
        The corners, as for `Diagram`: only a and b for intervals. Or one `Diagram` alone.
    labels : iterable, optional
        The vertex of each row. By default the rows count from 1.
    method : str
        One of `METHODS`.
    **options
        Keywords for `pram.Machine`, such as `processors` and `on_step`.

    Returns
    -------
    HingeResult
        The hinge vertices, the cost and the paper's tables.

    Raises
    ------
    InputError
        If the corners are not a diagram.

    Examples
    --------
    >>> result = hinge_vertices([1, 2, 4], [3, 5, 6])
    >>> result.hinge_vertices, result.tables["TR"], result.tables["D_TR"]
    ((2,), {1: 2, 2: 3, 3: 3}, {1: (4,), 2: (), 3: ()})
    """
    if not isinstance(a, Diagram) and b is not None:
        diagram = Diagram(a, b, c, d, labels=labels)
    elif isinstance(a, Diagram) and all(extra is None for extra in (b, c, d, labels)):
        diagram = a
    else:
        raise InputError("give the corners a, b, c, d, the intervals a, b, or one Diagram alone")
    program = HingeProgram(diagram, method, processors=options.get("processors"))
    result: HingeResult = pram.run(program, **options).output
    return result
