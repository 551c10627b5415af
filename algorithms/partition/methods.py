"""Three ways to solve T(x) = min over y of T(y) + C(x, y).

T(x) is the least cost of the vertices before the break point x. With at most P vertices in a
block, each method prices at most n·P blocks.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from algorithms.cost import SequentialCost
from algorithms.exact import Number, plain
from algorithms.partition.blocks import BlockCosts
from algorithms.partition.problem import OrderKind, read_problem
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True)
class PartitionCost(SequentialCost):
    """The work of one ``sequential_partition``."""

    operations: int
    """The set-up's vertices and edges, the break points visited, and the two counts below."""
    candidates: int
    """Blocks priced and compared with the best so far: the paper's steps."""
    heap_operations: int
    """Pushes and pops; only the branch and bound has any."""


@dataclass(frozen=True)
class Partition:
    """An optimal sequential partition."""

    blocks: list[list[Hashable]]
    cut_cost: int | float
    """The total cost of the edges between blocks."""
    order: OrderKind
    """How the vertices were ordered: ``"numeric"``, ``"input"`` or ``"given"``."""
    span: int
    """The most consecutive vertices that fit in a block."""
    cost: PartitionCost


def sequential_partition(
    graph: nx.Graph[Any],
    block_size: Number,
    *,
    method: str = "improved-dp",
    order: Iterable[Hashable] | None = None,
    weight: str = "weight",
    vertex_weight: str = "weight",
) -> Partition:
    """Cut the vertices into consecutive blocks of bounded weight, at the least cost.

    Parameters
    ----------
    graph : networkx.Graph
        Opposite and parallel arcs add up.
    block_size : number
        The most that the vertices of a block may weigh.
    method : {"improved-dp", "dp", "branch-and-bound"}
        One of the paper's two methods, or Kernighan's dynamic program.
    order : iterable, optional
        The vertices in the order that blocks follow. By default labels that are all integers, or
        their text, are sorted by value, and any others keep the graph's order.
    weight, vertex_weight : str
        The attributes for an edge's cost and a vertex's weight, each 1 where absent.

    Returns
    -------
    Partition

    Raises
    ------
    InputError
        For a vertex heavier than a block, or a negative weight or cost.

    Examples
    --------
    >>> import networkx as nx
    >>> result = sequential_partition(nx.barbell_graph(3, 0), 3)
    >>> result.blocks, result.cut_cost
    ([[0, 1, 2], [3, 4, 5]], 1)
    """
    if method not in METHODS:
        raise InputError(f"method is {method!r}; choose from {', '.join(METHODS)}")
    problem = read_problem(graph, block_size, order, weight, vertex_weight)
    costs = BlockCosts(problem)
    table = _Table(costs)
    METHODS[method](table)
    operations = costs.setup_operations + table.visits + table.candidates + table.heap_operations
    return Partition(
        blocks=[problem.labels[y:x] for y, x in pairwise(table.break_points())],
        cut_cost=plain(int(table.best[costs.n]), problem.cost_scale),
        order=problem.order,
        span=max(x - y for y, x in enumerate(costs.reach)),
        cost=PartitionCost(operations, table.candidates, table.heap_operations),
    )


class _Table:
    """The best partial solution found for each break point."""

    def __init__(self, costs: BlockCosts) -> None:
        self.costs = costs
        self.n = costs.n
        self.best = np.full(self.n + 1, costs.total + 1, costs.dtype)
        self.best[0] = 0
        self.previous = np.zeros(self.n + 1, np.intp)
        self.visits = 0
        self.candidates = 0
        self.heap_operations = 0

    def first_useful(self, y: int) -> int:
        """The branching rule: the blocks on either side of y must not fit in one."""
        return self.costs.reach[self.previous[y]] + 1 if y else 1

    def extend(self, y: int, first: int, beats: np.ufunc = np.less) -> NDArray[np.intp]:
        """Try the blocks from y to each break point from ``first`` on. Returns those it won."""
        last = self.costs.reach[y]
        self.visits += 1
        if first > last:
            return np.empty(0, np.intp)
        offers = self.costs.row(y, first) + self.best[y]
        self.candidates += len(offers)
        (won,) = beats(offers, self.best[first : last + 1]).nonzero()
        points: NDArray[np.intp] = won + first
        self.best[points] = offers[won]
        self.previous[points] = y
        return points

    def break_points(self) -> list[int]:
        points = [self.n]
        while points[-1]:
            points.append(int(self.previous[points[-1]]))
        return points[::-1]


def _kernighan(table: _Table) -> None:
    for y in range(table.n):
        table.extend(y, y + 1)


def _improved(table: _Table) -> None:
    """Section 3.2. A tie goes to the later break point, which lets the rule skip the most."""
    for y in range(table.n):
        table.extend(y, table.first_useful(y), beats=np.less_equal)


def _branch_and_bound(table: _Table) -> None:
    """Section 3.1: expand the cheapest partial solution, and only one for each break point."""
    heap = [(0, 0)]  # cost and minus the break point: of equal costs, the longest goes first
    while True:
        cost, negated = heappop(heap)
        table.heap_operations += 1
        y = -negated
        if y == table.n:
            return
        if cost == table.best[y]:
            points = table.extend(y, table.first_useful(y))
            for entry in zip(table.best[points].tolist(), (-points).tolist(), strict=True):
                heappush(heap, entry)
            table.heap_operations += len(points)


METHODS: dict[str, Callable[[_Table], None]] = {
    "dp": _kernighan,
    "improved-dp": _improved,
    "branch-and-bound": _branch_and_bound,
}
