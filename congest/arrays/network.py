"""A graph as sorted arrays. Inside the engine a node is the rank of its ID."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from congest.arrays.words import Array, Indices, as_words, distinct, find
from congest.network import assign_ids


@dataclass(frozen=True, eq=False)
class Edges:
    """A graph on the nodes 0…n−1 as arrays, which is far smaller than a NetworkX graph.

    Both engines take it. Loops are dropped, and parallel edges merged into the lightest.

    Parameters
    ----------
    n : int
        The number of nodes.
    u, v : array_like of int
        Edge i joins `u[i]` and `v[i]`.
    weights : array_like, optional
        One for each edge.
    labels : sequence, optional
        One for each node. By default the nodes' numbers.
    """

    n: int
    u: ArrayLike
    v: ArrayLike
    weights: ArrayLike | None = None
    labels: Sequence[Hashable] | None = None


class Network:
    """The graph of a run. Each edge is two arcs, sorted by `owner`, then by `neighbor`."""

    def __init__(self, graph: Any, ids: str | Mapping[Any, int], seed: int, weight: str) -> None:
        self.labels, u, v, self._given_weights = _read(graph, weight)
        self.n = n = len(self.labels)
        self.ids_by_position = _ids(self.labels, ids, seed)
        self.position: Indices = np.argsort(self.ids_by_position, kind="stable")
        """Where each node stands in the graph's own order."""
        self.ids: Indices = self.ids_by_position[self.position]
        self.id_bits = int(self.ids.max(initial=1)).bit_length()
        if ids != "ordered":
            rank = np.argsort(self.position)
            u, v = rank[u], rank[v]
        self._ends = u, v
        keys = self._given_keys()
        if np.count_nonzero(u == v):
            keys = keys[np.tile(u != v, 2)]
        keys.sort()
        keys = keys[distinct(keys)]
        self.owner: Indices = keys // max(n, 1)
        self.neighbor: Indices = keys - self.owner * n
        self.degree: Indices = np.bincount(self.owner, minlength=n)
        self.neighbor_id: Indices = self.neighbor if ids == "ordered" else self.ids[self.neighbor]

    @cached_property
    def reverse(self) -> Indices:
        """For each arc, the one that goes the other way."""
        return np.argsort(self.neighbor * self.n + self.owner)

    def _given_keys(self) -> Indices:
        u, v = self._ends
        return np.concatenate([u * self.n + v, v * self.n + u])

    @cached_property
    def _keys(self) -> Indices:
        keys: Indices = self.owner * self.n + self.neighbor
        return keys

    @cached_property
    def weights(self) -> Array:
        """By arc. They are read on first use, so that only a protocol that needs them minds."""
        given = self._given_weights()
        if given is None or not len(given):
            return np.ones(len(self.owner), dtype=np.int64)
        given = np.tile(as_words(given, "the weights"), 2)
        arcs, real = find(self._keys, self._given_keys())
        weights = np.empty(len(self.owner), dtype=given.dtype)
        weights[arcs[real]] = given[real]
        np.minimum.at(weights, arcs[real], given[real])
        return weights

    def arcs_to(self, owners: Indices, ids: Array) -> tuple[Indices, Array]:
        """Find the arc from each owner to the neighbour with that ID, and whether there is one."""
        others, known = find(self.ids, ids)
        arcs, adjacent = find(self._keys, owners * self.n + others)
        return arcs, known & adjacent

    def label(self, node: int) -> Hashable:
        """Give a node's label."""
        return self.labels[int(self.position[node])]

    def describe(self, node: int) -> str:
        """Name a node as in `node 3`, with the label where that is something else."""
        id, label = int(self.ids[node]), self.label(node)
        return f"node {id}" if label == id else f"node {id} (label {label!r})"


def _ids(labels: Sequence[Hashable], ids: str | Mapping[Any, int], seed: int) -> Indices:
    if ids == "ordered":
        return np.arange(len(labels))
    return as_words(assign_ids(labels, ids, seed), "the IDs").astype(np.int64)


def _read(graph: Any, weight: str) -> tuple[Sequence[Hashable], Array, Array, Callable[[], Any]]:
    """The labels, the two ends of each edge by position, and a way to get the weights."""
    if isinstance(graph, Edges):
        return _checked(graph)
    if not hasattr(graph, "adjacency"):
        raise TypeError(f"the graph must be a NetworkX graph or Edges, not {type(graph).__name__}")
    position = {label: i for i, label in enumerate(graph)}
    ends = np.fromiter(map(position.__getitem__, chain.from_iterable(graph.edges())), np.int64)

    def weights() -> list[Any]:
        return [value for _, _, value in graph.edges(data=weight, default=1)]

    return list(position), ends[0::2], ends[1::2], weights


def _checked(edges: Edges) -> tuple[Sequence[Hashable], Array, Array, Callable[[], Any]]:
    if not hasattr(edges.n, "__index__") or not 0 <= edges.n < 2**31:
        raise ValueError(f"Edges.n is {edges.n!r}; give the number of nodes, below 2³¹")
    n, u, v = operator.index(edges.n), np.asarray(edges.u), np.asarray(edges.v)
    if u.ndim != 1 or u.shape != v.shape:
        raise ValueError(
            f"Edges.u and v must be flat and of one length, not {u.shape} and {v.shape}"
        )
    for name, ends in (("u", u), ("v", v)):
        if len(ends) and ends.dtype.kind not in "iu":
            raise ValueError(f"Edges.{name} must hold integers, not {ends.dtype}")
        if len(ends) and not 0 <= ends.min() <= ends.max() < n:
            i = int(np.argmax((ends < 0) | (ends >= n)))
            raise ValueError(f"Edges.{name}[{i}] is {ends[i]}, but the nodes are 0…{n - 1}")
    if edges.weights is not None and np.shape(edges.weights) != u.shape:
        raise ValueError(f"Edges.weights must have one number for each of the {len(u)} edges")
    labels = range(n) if edges.labels is None else edges.labels
    if isinstance(labels, np.ndarray):
        labels = labels.tolist()
    if len(labels) != n or (not isinstance(labels, range) and len(set(labels)) != n):
        raise ValueError(f"Edges.labels must be {n} different labels, one for each node")
    u, v = u.astype(np.int64, copy=False), v.astype(np.int64, copy=False)
    return labels, u, v, lambda: edges.weights
