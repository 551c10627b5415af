"""An independent check of a whole run, against SciPy's minimum spanning tree."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from algorithms.dynamic_mst.structure import Change, Edge, Update, plain_weight
from algorithms.exact import Number, as_written, plain

if TYPE_CHECKING:
    import networkx as nx


def check_dynamic_mst(
    graph: nx.Graph[Any],
    updates: Sequence[Update],
    changes: Sequence[Change],
    edges: Sequence[Edge],
    *,
    weight: str = "weight",
) -> None:
    """Check the forest and its weight after every update.

    Parameters
    ----------
    graph : networkx.Graph
        The first graph.
    updates : sequence of Update
    changes : sequence of Change
        What the updates returned.
    edges : sequence of (u, v, weight)
        The final forest.
    weight : str
        The attribute that holds the weights.

    Raises
    ------
    AssertionError
        With the first update after which the forest is wrong.
    """
    if len(changes) != len(updates):
        raise AssertionError(f"{len(updates)} updates gave {len(changes)} changes")
    replay = _Replay(graph, updates, weight)
    final = {replay.number(u, v) for u, v, _ in edges}
    first = set(final)
    for change in reversed(changes):
        first -= {replay.number(u, v) for u, v, _ in change.entered}
        first |= {replay.number(u, v) for u, v, _ in change.left}
    replay.start(first)
    for position, (update, change) in enumerate(zip(updates, changes, strict=True), 1):
        try:
            replay.step(update, change)
        except AssertionError as error:
            raise AssertionError(f"after update {position}, {error}") from None
    if len(edges) != len(final) or final != set(np.flatnonzero(replay.chosen).tolist()):
        raise AssertionError("the final edges are not those that the changes lead to")
    replay.verify_weights(edges)
    replay.verify(replay.rank > 0, "the final forest")


class _Replay:
    """The graph and the claimed forest, as arrays over all the edges that ever exist.

    SciPy sees each weight's rank, from 1 up: that keeps the order exact and has no zeros, which
    it would take for missing edges. Rank 0 marks an edge that is absent.
    """

    def __init__(self, graph: nx.Graph[Any], updates: Sequence[Update], weight: str) -> None:
        given = [
            (u, v, plain_weight(u, v, value))
            for u, v, value in graph.edges(data=weight, default=1)
            if u != v
        ]
        added = [(u, v, plain_weight(u, v, value)) for u, v, value in updates if value is not None]
        self.index = {label: x for x, label in enumerate(graph)}
        self.numbers: dict[tuple[int, int], int] = {}
        for u, v, _ in given + added:
            x, y = (self.index.setdefault(end, len(self.index)) for end in (u, v))
            self.numbers.setdefault((min(x, y), max(x, y)), len(self.numbers))
        self.u, self.v = np.array(list(self.numbers), np.int32).reshape(-1, 2).T.copy()
        self.values: list[Number] = [0, *sorted({value for _, _, value in given + added})]
        self.rank_of = {value: rank for rank, value in enumerate(self.values) if rank}
        ranks = [0] * len(self.numbers)
        for u, v, value in given:
            edge, rank = self.number(u, v), self.rank_of[value]
            ranks[edge] = min(rank, ranks[edge] or rank)
        self.rank = np.array(ranks, np.int64)
        self.chosen = np.zeros(len(ranks), bool)
        self.total = Fraction(0)

    def number(self, u: Hashable, v: Hashable) -> int:
        x, y = self.index.get(u, -1), self.index.get(v, -1)
        edge = self.numbers.get((min(x, y), max(x, y)))
        if edge is None:
            raise AssertionError(f"({u!r}, {v!r}) is never an edge of the graph")
        return edge

    def start(self, forest: set[int]) -> None:
        self.chosen[list(forest)] = True
        self.total = self._sum(forest)
        self.verify(self.rank > 0, "the first forest")

    def step(self, update: Update, change: Change) -> None:
        """Apply an update and the claimed change to a forest that is known to be minimal."""
        u, v, value = update
        updated = self.number(u, v)
        entered = [self.number(x, y) for x, y, _ in change.entered]
        left = [self.number(x, y) for x, y, _ in change.left]
        if self.chosen[entered].any() or not self.chosen[left].all():
            raise AssertionError("an edge entered the forest twice, or left it without being in it")
        touched = {updated, *entered, *left}
        self.verify_weights(change.left)
        self.total -= self._sum(touched)
        matters = value is not None or self.chosen[updated] or entered or left
        self.rank[updated] = 0 if value is None else self.rank_of[plain_weight(u, v, value)]
        if matters:
            candidates = self._candidates(updated)
            self.chosen[left], self.chosen[entered] = False, True
            self.verify(candidates, "the forest")
        self.verify_weights(change.entered)
        self.total += self._sum(touched)
        if change.weight != (total := plain(*self.total.as_integer_ratio())):
            raise AssertionError(f"the weight is {total}, not {change.weight}")

    def verify_weights(self, edges: Iterable[Edge]) -> None:
        for u, v, value in edges:
            if self.rank_of.get(value) != self.rank[self.number(u, v)]:
                raise AssertionError(f"the graph has no edge ({u!r}, {v!r}) of weight {value}")

    def verify(self, candidates: NDArray[np.bool_], name: str) -> None:
        """The chosen edges must be a forest as large and as light as the candidates allow."""
        from scipy.sparse.csgraph import minimum_spanning_tree

        ranks = self.rank[self.chosen]
        if not ranks.all():
            raise AssertionError(f"{name} has an edge that is not in the graph")
        if len(ranks) + self._trees(self.chosen).max(initial=-1) + 1 != len(self.index):
            raise AssertionError(f"{name} has a cycle")
        best = minimum_spanning_tree(self._matrix(candidates)).data
        if len(best) != len(ranks):
            raise AssertionError(f"{name} has {len(ranks)} edges, but spanning takes {len(best)}")
        if best.astype(np.int64).sum() != ranks.sum():
            raise AssertionError(f"{name} is not minimal")

    def _candidates(self, updated: int) -> NDArray[np.bool_]:
        """Enough edges for the next forest: any other is the heaviest on a cycle that is intact."""
        candidates = self.chosen.copy()
        if candidates[updated]:
            candidates[updated] = False
            tree = self._trees(candidates)
            candidates |= tree[self.u] != tree[self.v]
        candidates[updated] = True
        return candidates & (self.rank > 0)

    def _sum(self, edges: Iterable[int]) -> Fraction:
        weights = (self.values[self.rank[edge]] for edge in edges if self.chosen[edge])
        return sum(map(as_written, weights), Fraction(0))

    def _trees(self, edges: NDArray[np.bool_]) -> NDArray[np.int32]:
        from scipy.sparse.csgraph import connected_components

        return connected_components(self._matrix(edges), directed=False)[1]

    def _matrix(self, edges: NDArray[np.bool_]) -> Any:
        from scipy.sparse import csr_array

        at, n = np.flatnonzero(edges), len(self.index)
        return csr_array((self.rank[at].astype(float), (self.u[at], self.v[at])), shape=(n, n))
