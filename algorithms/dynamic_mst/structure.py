"""``DynamicMST``: labels, validation and the running weight, around one of the methods."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

from algorithms.cost import SequentialCost
from algorithms.dynamic_mst.baselines import EnhancedKruskal, Kruskal, Method, Prim
from algorithms.dynamic_mst.decomposition import SquareRootDecomposition
from algorithms.dynamic_mst.edges import EdgeTable, Pair, Tally, pair
from algorithms.dynamic_mst.published import PublishedDecomposition
from algorithms.exact import Number, as_written, is_finite_number, plain
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

Edge = tuple[Hashable, Hashable, Number]

METHODS: dict[str, type[Method]] = {
    "sqrt": SquareRootDecomposition,
    "published": PublishedDecomposition,
    "prim": Prim,
    "kruskal": Kruskal,
    "enhanced-kruskal": EnhancedKruskal,
}


class Update(NamedTuple):
    """Give the edge between ``u`` and ``v`` this weight, or remove it if the weight is None."""

    u: Hashable
    v: Hashable
    weight: Number | None = None


@dataclass(frozen=True)
class Change:
    """What one update did to the forest. At most one edge enters and one leaves.

    Edges are ``(u, v, weight)``. One that only changes its weight is in neither tuple.
    """

    entered: tuple[Edge, ...]
    left: tuple[Edge, ...]
    weight: int | float
    """The weight of the forest after the update."""


@dataclass(frozen=True)
class MSTCost(SequentialCost):
    """The work of a ``DynamicMST`` so far."""

    operations: int
    """Edges, vertices and lists handled, once per pass over them, from construction on."""
    update_operations: int
    """The part of ``operations`` spent on updates, periodic rebuilds included."""
    sorted_edges: int
    """The part of ``operations`` handed to NumPy's sort, whose comparisons are not counted."""
    splits: int
    merges: int
    rebuilds: int


class DynamicMST:
    """A minimum spanning forest that follows the changes to a graph.

    Of two equal weights the older counts as lighter, so all correct methods keep the same forest.

    Parameters
    ----------
    graph : networkx.Graph, optional
        The first graph, which is copied. Directions and loops are ignored, and the lightest of
        parallel edges is kept.
    method : {"sqrt", "published", "prim", "kruskal", "enhanced-kruskal"}
        The paper's method with its corrections; the same as printed, which can lose edges; or one
        of the paper's baselines.
    weight : str
        The attribute that holds the weights. An edge without it weighs 1.

    Raises
    ------
    InputError
        For an unknown method, or a weight that is not a finite number.

    Examples
    --------
    >>> import networkx as nx
    >>> mst = DynamicMST(nx.path_graph(3))
    >>> mst.add(0, 2, 0.5).weight
    1.5
    >>> mst.remove(0, 1).entered
    ((1, 2, 1),)
    """

    def __init__(
        self, graph: nx.Graph[Any] | None = None, *, method: str = "sqrt", weight: str = "weight"
    ) -> None:
        if method not in METHODS:
            raise InputError(f"method is {method!r}; choose from {', '.join(METHODS)}")
        self._labels: list[Hashable] = [] if graph is None else list(graph)
        self._index = {label: x for x, label in enumerate(self._labels)}
        weights: dict[Pair, Number] = {}
        for u, v, given in () if graph is None else graph.edges(data=weight, default=1):
            ends, value = pair(self._index[u], self._index[v]), plain_weight(u, v, given)
            if u != v and (ends not in weights or value < weights[ends]):
                weights[ends] = value
        self._tally = Tally()
        self._edges = EdgeTable(len(self._labels), weights, self._tally)
        self._method = METHODS[method](self._edges)
        self._forest: dict[Pair, Number] = {}
        self._total: int | Fraction = 0  # exact, so that no rounding error builds up
        for slot in sorted(self._method.forest):
            self._enter(slot)
        self._tally.operations += len(self._forest)
        self._setup_operations = self._tally.operations

    @property
    def weight(self) -> int | float:
        """The forest's weight: the exact sum of its weights as written, so 0.1 + 0.2 is 0.3."""
        return plain(self._total.numerator, self._total.denominator)

    @property
    def edges(self) -> list[Edge]:
        """The edges of the forest, as ``(u, v, weight)``."""
        return [self._labelled(ends, weight) for ends, weight in self._forest.items()]

    @property
    def components(self) -> int:
        """The number of trees in the forest, single vertices included."""
        return len(self._labels) - len(self._forest)

    @property
    def clusters(self) -> list[list[Hashable]]:
        """The vertices of each cluster. Under `sqrt` neighbours share one; baselines have none."""
        if isinstance(self._method, PublishedDecomposition):
            return [[self._labels[x] for x in sorted(c)] for c in self._method.members.values()]
        if not isinstance(self._method, SquareRootDecomposition):
            return []
        return [[self._labels[x] for x in tree] for tree in self._method.clusters.trees.values()]

    @property
    def cost(self) -> MSTCost:
        """The work done so far."""
        tally = self._tally
        spent = tally.operations - self._setup_operations
        return MSTCost(
            tally.operations, spent, tally.sorted_edges, tally.splits, tally.merges, tally.rebuilds
        )

    def add(self, u: Hashable, v: Hashable, weight: Number) -> Change:
        """Add an edge, or change its weight if it is there.

        Parameters
        ----------
        u, v : hashable
            Its ends. An unknown one becomes a new vertex.
        weight : number

        Returns
        -------
        Change

        Raises
        ------
        InputError
            For a loop, or a weight that is not a finite number. Nothing is changed.
        """
        weight = plain_weight(u, v, weight)
        if u is None or v is None:
            raise InputError("None cannot be a vertex")
        if len({u, v}) == 1:
            raise InputError(f"the edge ({u!r}, {v!r}) is a loop")
        ends = pair(self._vertex(u), self._vertex(v))
        old = self._edges.slot.get(ends)
        if old is not None and self._edges.weight(old) == weight:
            self._tally.operations += 1
            return Change((), (), self.weight)
        if old is not None:
            self._delete(old)
        self._method.insert(self._edges.add(ends, weight))
        return self._finish(ends)

    def remove(self, u: Hashable, v: Hashable) -> Change:
        """Remove an edge. Its ends stay in the graph.

        Parameters
        ----------
        u, v : hashable

        Returns
        -------
        Change

        Raises
        ------
        InputError
            If there is no such edge.
        """
        ends = pair(self._index.get(u, -1), self._index.get(v, -1))
        if ends not in self._edges.slot:
            raise InputError(f"there is no edge ({u!r}, {v!r}) to remove")
        self._delete(self._edges.slot[ends])
        return self._finish(ends)

    def apply(self, update: Update) -> Change:
        """Call `add` or `remove`, as the update says.

        Parameters
        ----------
        update : Update

        Returns
        -------
        Change

        Raises
        ------
        InputError
            As they do.
        """
        u, v, weight = update
        return self.remove(u, v) if weight is None else self.add(u, v, weight)

    def _vertex(self, label: Hashable) -> int:
        if label not in self._index:
            self._index[label] = len(self._labels)
            self._labels.append(label)
            self._edges.n += 1
        return self._index[label]

    def _delete(self, slot: int) -> None:
        self._edges.remove(slot)
        self._method.delete(slot)

    def _finish(self, updated: Pair) -> Change:
        """Bring the labelled forest and its weight up to date, and say what changed."""
        self._method.finish_update()
        entered, left = [], []
        for ends in {updated, *(self._edges.ends[slot] for slot in self._method.flipped())}:
            before = self._forest.pop(ends, None)
            if before is not None:
                self._total -= exact(before)
            slot = self._edges.slot.get(ends)
            if slot is not None and slot in self._method.forest:
                self._enter(slot)
                if before is None:
                    entered.append(self._labelled(ends, self._forest[ends]))
            elif before is not None:
                left.append(self._labelled(ends, before))
        return Change(tuple(entered), tuple(left), self.weight)

    def _enter(self, slot: int) -> None:
        self._forest[self._edges.ends[slot]] = self._edges.weight(slot)
        self._total += exact(self._edges.weight(slot))

    def _labelled(self, ends: Pair, weight: Number) -> Edge:
        return self._labels[ends[0]], self._labels[ends[1]], weight


def plain_weight(u: Hashable, v: Hashable, weight: Any) -> Number:
    """The weight as one of Python's own number types, which compare exactly with each other."""
    if not is_finite_number(weight):
        raise InputError(f"the edge ({u!r}, {v!r}) has weight {weight!r}, not a finite number")
    if type(weight) in (int, float) or isinstance(weight, Fraction | Decimal):
        own: Number = weight
        return own
    return int(weight) if isinstance(weight, Integral) else float(weight)


def exact(weight: Number) -> int | Fraction:
    """A weight in a form that adds without rounding."""
    return weight if isinstance(weight, int) else as_written(weight)
