"""`Edges` as the graph of a run on actors, which then needs no NetworkX graph."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from congest import network
from congest.arrays.network import Edges, Network


class EdgeNetwork(network.Network):
    """The actors' view of `Edges`."""

    def __init__(self, edges: Edges, ids: str | Mapping[Any, int], seed: int) -> None:
        arcs = Network(edges, "ordered", seed, "")  # There, a node is its position.
        self._edges, self._degrees, self._heads = edges, arcs.degree, arcs.neighbor
        self._name_nodes(list(arcs.labels), ids, seed)

    def neighborhoods(self) -> Iterator[tuple[int, tuple[int, ...]]]:
        """Pair each node's ID with its neighbours' IDs, sorted."""
        # An array of objects, so that all who know an ID share one Python integer.
        heads = iter(np.fromiter(self._id_list, dtype=object, count=self.n)[self._heads])
        for id, degree in zip(self._id_list, self._degrees.tolist(), strict=True):
            yield id, tuple(sorted(islice(heads, degree)))

    def weight(self, u: int, v: int) -> Any:
        """Give the least weight among the edges between two IDs, or 1."""
        return self._weights.get((u, v) if u < v else (v, u), 1)

    @cached_property
    def _weights(self) -> dict[tuple[int, int], Any]:
        edges, lightest = self._edges, dict[tuple[int, int], Any]()
        if edges.weights is not None:
            given: Any = edges.weights
            weights = given.tolist() if hasattr(given, "tolist") else given
            tails, heads = np.asarray(edges.u).tolist(), np.asarray(edges.v).tolist()
            for tail, head, weight in zip(tails, heads, weights, strict=True):
                u, v = sorted((self._id_list[tail], self._id_list[head]))
                lightest[u, v] = min(lightest[u, v], weight) if (u, v) in lightest else weight
        return lightest
