"""A graph as arrays: what the readers and the families make, and NetworkX graphs come from."""

from __future__ import annotations

import gc
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import networkx as nx

Positions = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class EdgeArrays:
    """Edge i joins `labels[u[i]]` to `labels[v[i]]`, with weight `weights[i]`."""

    labels: Sequence[Hashable]
    u: Positions
    v: Positions
    weights: NDArray[Any] | None = None
    """int64 if all are whole, else float64; Python objects where neither would be exact."""
    directed: bool = False
    node_data: Mapping[str, Mapping[int, Any] | NDArray[Any]] = field(default_factory=dict)
    """Node attributes by name, then by position."""

    def without_loops(self) -> EdgeArrays:
        """Drop the edges from a node to itself."""
        return self._edges(self.u != self.v)

    def merged(self, rule: str) -> EdgeArrays:
        """Each edge once, where it first stood, with the "min" or the "sum" of its weights."""
        keys = edge_keys(self.u, self.v, len(self.labels), directed=self.directed)
        order = np.argsort(keys, kind="stable")
        starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        if len(starts) == len(keys):
            return self
        file_order = np.argsort(order[starts])
        kept = self._edges(order[starts][file_order])
        if self.weights is None:
            return kept
        combine = np.minimum.reduceat if rule == "min" else _exact_sums
        return replace(kept, weights=combine(self.weights[order], starts)[file_order])

    def is_symmetric(self) -> bool:
        """Tell whether each edge is listed as often from one end as from the other, alike."""
        n = len(self.labels)
        forth = edge_keys(self.u, self.v, n, directed=True)
        back = edge_keys(self.v, self.u, n, directed=True)
        weights = np.zeros(len(forth)) if self.weights is None else self.weights
        ranks = np.unique(weights, return_inverse=True)[1]  # lexsort cannot sort Python objects.
        one, other = np.lexsort((ranks, forth)), np.lexsort((ranks, back))
        return np.array_equal(forth[one], back[other]) and np.array_equal(ranks[one], ranks[other])

    def from_earlier_end(self) -> EdgeArrays:
        """Of edges that are listed from both ends, keep the listing from the earlier node."""
        return self._edges(self.u <= self.v)

    def with_arcs(self, is_arc: Sequence[bool]) -> EdgeArrays:
        """Directed if any edge is marked as an arc; the others then become two arcs each."""
        if not any(is_arc):
            return self
        back = ~np.array(is_arc) & (self.u != self.v)
        weights = None if self.weights is None else np.append(self.weights, self.weights[back])
        u, v = np.append(self.u, self.v[back]), np.append(self.v, self.u[back])
        return replace(self, u=u, v=v, weights=weights, directed=True)

    def induced(self, keep: NDArray[np.bool_]) -> EdgeArrays:
        """The subgraph on the marked nodes, in their order."""
        old = np.flatnonzero(keep).tolist()
        new = np.cumsum(keep) - 1
        edges = self._edges(keep[self.u] & keep[self.v])
        node_data = {
            name: values[keep]
            if isinstance(values, np.ndarray)
            else {int(new[i]): value for i, value in values.items() if keep[i]}
            for name, values in self.node_data.items()
        }
        labels = [self.labels[i] for i in old]
        return replace(edges, labels=labels, u=new[edges.u], v=new[edges.v], node_data=node_data)

    def _edges(self, chosen: NDArray[Any]) -> EdgeArrays:
        weights = None if self.weights is None else self.weights[chosen]
        return replace(self, u=self.u[chosen], v=self.v[chosen], weights=weights)

    def to_networkx(self) -> nx.Graph[Any]:
        """Build the Graph or DiGraph, with the nodes and their neighbours in order."""
        # The collector would scan the growing graph again and again, and find no garbage.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return self._built()
        finally:
            if was_collecting:
                gc.enable()

    def _built(self) -> nx.Graph[Any]:
        import networkx as nx

        graph: nx.Graph[Any] = nx.DiGraph() if self.directed else nx.Graph()
        labels = list(self.labels)
        graph.add_nodes_from(labels)
        for name, values in self.node_data.items():
            rows = isinstance(values, np.ndarray)
            items = enumerate(map(tuple, values.tolist())) if rows else values.items()  # type: ignore[union-attr]
            nx.set_node_attributes(graph, {labels[i]: value for i, value in items}, name)
        if not _has_known_insides(nx.__version__):
            tails, heads = ([labels[i] for i in ends.tolist()] for ends in (self.u, self.v))
            graph.add_edges_from(zip(tails, heads, self._edge_attributes(), strict=True))
            return graph
        # add_edges_from jumps about in memory and takes twice as long as going node by node.
        inner: Any = graph
        names = np.fromiter(labels, dtype=object, count=len(labels))
        data = np.fromiter(self._edge_attributes(), dtype=object, count=len(self.u))
        if self.directed:
            _fill(inner._succ, self.u, self.v, names, data)
            _fill(inner._pred, self.v, self.u, names, data)
        else:
            ends = np.column_stack([self.u, self.v])
            _fill(inner._adj, ends.ravel(), ends[:, ::-1].ravel(), names, data.repeat(2))
        return graph

    def _edge_attributes(self) -> Iterator[dict[str, Any]]:
        if self.weights is None:
            return ({} for _ in range(len(self.u)))
        return ({"weight": _whole(weight)} for weight in self.weights.tolist())


def _has_known_insides(version: str) -> bool:
    """Whether this NetworkX is one whose private dictionaries `_fill` has been tested on."""
    return version.split(".")[:2] in (["3", "4"], ["3", "5"], ["3", "6"])


def _fill(
    adjacency: Mapping[Hashable, dict[Hashable, Any]],
    tails: Positions,
    heads: Positions,
    names: NDArray[Any],
    data: NDArray[Any],
) -> None:
    """Give each node of a new NetworkX graph its neighbours, in the order of the arcs."""
    order = np.argsort(tails, kind="stable")
    arcs = zip(names[heads[order]], data[order], strict=True)
    degrees = np.bincount(tails, minlength=len(names)).tolist()
    for neighbors, degree in zip(adjacency.values(), degrees, strict=True):
        neighbors.update(islice(arcs, degree))


def edge_keys(u: Positions, v: Positions, n: int, *, directed: bool = False) -> Positions:
    """One integer per edge, the same for parallel edges."""
    return u * n + v if directed else np.minimum(u, v) * n + np.maximum(u, v)


def weight_array(weights: Sequence[int | float]) -> NDArray[Any]:
    """The weights in the narrowest array that loses nothing."""
    whole = [weight for weight in weights if isinstance(weight, int)]
    largest = max(map(abs, whole), default=0)
    if len(whole) == len(weights) and largest < 2**63:
        return np.array(weights, dtype=np.int64)
    return np.array(weights, dtype=np.float64 if largest <= 2**53 else object)


def _whole(weight: int | float) -> int | float:
    return int(weight) if isinstance(weight, float) and weight.is_integer() else weight


def _exact_sums(weights: NDArray[Any], starts: NDArray[Any]) -> NDArray[Any]:
    """Sums of the runs that begin at `starts`, in decimal, so that 0.1 + 0.2 is 0.3."""
    values = [_whole(weight) for weight in weights.tolist()]
    sums = []
    for start, end in zip(starts.tolist(), [*starts[1:].tolist(), len(values)], strict=True):
        total = sum(values[start:end])
        if isinstance(total, float) and end - start > 1:
            total = _whole(float(sum(Decimal(repr(value)) for value in values[start:end])))
        sums.append(total)
    return weight_array(sums)
