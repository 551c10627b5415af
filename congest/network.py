"""A NetworkX graph as the nodes see it: IDs, sorted neighbours and edge weights."""

from __future__ import annotations

import itertools
import operator
import random
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set
from functools import cached_property
from typing import TYPE_CHECKING, Any

from congest.errors import brief
from congest.fields import fastpath

if TYPE_CHECKING:
    import networkx as nx

ID_SCHEMES = ("ordered", "shuffled", "polynomial")


class Network:
    """The simple undirected graph underneath a NetworkX graph of any class."""

    _labels_are_ids = False

    def __init__(
        self, graph: nx.Graph[Any], ids: str | Mapping[Any, int], seed: int, weight: str
    ) -> None:
        if not hasattr(graph, "adjacency"):
            raise TypeError(
                f"the graph must be a NetworkX graph or Edges, not {type(graph).__name__}"
            )
        self._graph = graph
        self._weight = weight
        self._name_nodes(list(graph), ids, seed)

    def _name_nodes(self, labels: list[Any], ids: str | Mapping[Any, int], seed: int) -> None:
        self.n = len(labels)
        self._label_list = labels
        # A large graph is usually numbered already, and then needs no tables of labels and IDs.
        self._labels_are_ids = ids == "ordered" and _are_numbered(labels)
        self._id_list: Any = labels if self._labels_are_ids else assign_ids(labels, ids, seed)
        self.id_bits = max(self._id_list, default=0).bit_length() or 1

    @cached_property
    def ids(self) -> dict[Hashable, int]:
        """The ID of each label."""
        return dict(self.labels_with_ids())

    @cached_property
    def labels(self) -> dict[int, Hashable]:
        """The label of each ID."""
        return dict(zip(self._id_list, self._label_list, strict=True))

    def labels_with_ids(self) -> Iterator[tuple[Hashable, int]]:
        """Pair each label with its ID, in the graph's order."""
        return zip(self._label_list, self._id_list, strict=True)

    def labels_of(self, ids: Iterable[int]) -> tuple[Hashable, ...]:
        """Translate IDs to labels."""
        return tuple(self.labels[id] for id in ids)

    def sorted_ids(self) -> list[int]:
        """List all IDs in order."""
        return self._id_list if self._labels_are_ids else sorted(self.labels)

    def neighborhoods(self) -> Iterator[tuple[int, tuple[int, ...]]]:
        """Pair each node's ID with its neighbours' IDs, sorted."""
        if fastpath and self._labels_are_ids and not self._graph.is_directed():
            adjacency = self._graph.adjacency()
            return fastpath.numbered_neighborhoods(adjacency, self._id_list)  # type: ignore[no-any-return]
        return self._neighborhoods()

    def _neighborhoods(self) -> Iterator[tuple[int, tuple[int, ...]]]:
        ids, graph = self.ids, self._graph
        predecessors = getattr(graph, "pred", None)
        adjacent: Iterable[Hashable]
        for label, adjacent in graph.adjacency():
            if predecessors is not None:
                adjacent = {*adjacent, *predecessors[label]}
            if label in adjacent:
                adjacent = set(adjacent) - {label}
            neighbors = []
            for other in adjacent:  # At the usual degrees, quicker than map.
                neighbors.append(ids[other])
            neighbors.sort()
            yield ids[label], tuple(neighbors)

    def number_ports(self, given: Mapping[Any, Any] | None, seed: int) -> dict[int, list[int]]:
        """List for each ID the IDs behind its ports: as `given` by label, or else at random."""
        if given is None:
            rng = random.Random(f"{seed}:ports")
            return {id: rng.sample(around, len(around)) for id, around in self.neighborhoods()}
        for label in given:
            self.id_of(label, "ports")
        ports = {}
        for id, neighbors in self.neighborhoods():
            label = self.labels[id]
            listed = given.get(label, ())
            if isinstance(listed, Iterable) and not isinstance(listed, Set):
                ports[id] = [self.id_of(other, "ports") for other in listed]
            if id not in ports or tuple(sorted(ports[id])) != neighbors:
                raise ValueError(
                    f"ports must list each neighbour of node {label!r} once, in some order: "
                    f"it has {brief(given.get(label))} for {brief(list(self.labels_of(neighbors)))}"
                )
        return ports

    def weight(self, u: int, v: int) -> Any:
        """Give the least weight among the edges between two IDs. An edge without one weighs 1."""
        graph = self._graph
        a, b = (u, v) if self._labels_are_ids else (self.labels[u], self.labels[v])
        if not (graph.is_directed() or graph.is_multigraph()):
            return (graph.get_edge_data(a, b) or {}).get(self._weight, 1)
        ends = ((a, b), (b, a)) if graph.is_directed() else ((a, b),)
        edges = [data for pair in ends if (data := graph.get_edge_data(*pair)) is not None]
        if graph.is_multigraph():
            edges = [data for parallel in edges for data in parallel.values()]
        return min((data.get(self._weight, 1) for data in edges), default=1)

    def id_of(self, label: Hashable, what: str) -> int:
        """Translate a label that the option `what` names, or raise ValueError."""
        if label not in self.ids:
            raise ValueError(f"{what} names {label!r}, which is not a node of the graph")
        return self.ids[label]

    def describe(self, node: int) -> str:
        """Name a node as in `node 3`, with the label where that is something else."""
        label = self.labels[node]
        return f"node {node}" if label == node else f"node {node} (label {label!r})"


def _are_numbered(labels: list[Any]) -> bool:
    """Whether they are the plain integers 0, 1, ... in order."""
    return set(map(type, labels)) <= {int} and all(map(operator.eq, labels, itertools.count()))


def assign_ids(
    labels: Sequence[Hashable], ids: str | Mapping[Any, int], seed: int
) -> Sequence[int]:
    """Give the ID of each label, in the labels' order."""
    n = len(labels)
    if isinstance(ids, Mapping):
        return _given_ids(labels, ids)
    if ids not in ID_SCHEMES:
        raise ValueError(f"ids is {ids!r}; give one of {', '.join(ID_SCHEMES)}, or a mapping")
    if ids == "ordered":
        return list(range(n))
    return random.Random(f"{seed}:ids").sample(range(n if ids == "shuffled" else n * n), n)


def _given_ids(labels: Sequence[Hashable], ids: Mapping[Any, int]) -> list[int]:
    owners: dict[int, Hashable] = {}
    for label in labels:
        if label not in ids:
            raise ValueError(f"ids has no entry for node {label!r}")
        if not hasattr(ids[label], "__index__") or ids[label] < 0:
            raise ValueError(
                f"the ID of node {label!r} is {ids[label]!r}, not an integer from 0 up"
            )
        number = int(operator.index(ids[label]))
        if number in owners:
            raise ValueError(f"nodes {owners[number]!r} and {label!r} both have the ID {number}")
        owners[number] = label
    return list(owners)
