"""Components and the diameter, on arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from roundlab.inputs.edges import EdgeArrays

# Budgets in work, not in time, so that every machine gives the same answer.
_SEARCH_BUDGET = 20_000_000  # nodes and arcs visited by single searches
_MOST_SEARCHES = 100
_WORD_BUDGET = 300_000_000  # 64-bit words moved by searches from many nodes at once


def adjacency(edges: EdgeArrays) -> Any:
    """The symmetric adjacency matrix."""
    n = len(edges.labels)
    rows, columns = np.append(edges.u, edges.v), np.append(edges.v, edges.u)
    ends = rows.astype(np.int32), columns.astype(np.int32)
    return csr_array((np.ones(len(rows)), ends), shape=(n, n))


def component_of(matrix: Any) -> NDArray[Any]:
    """The number of each node's component, counted in the order of their first nodes."""
    return np.asarray(csgraph.connected_components(matrix, directed=False)[1])


def diameter_bounds(matrix: Any, component: NDArray[Any]) -> tuple[int, int]:
    """Bounds on the most hops between two connected nodes; equal where the budget allows.

    A search from s shows that a node at distance d has an eccentricity between
    max(d, ecc(s) − d) and ecc(s) + d. Searches alternate between remote and central nodes, in
    all components at once, until no node could lie further out than the best one found.
    """
    n = len(component)
    if not matrix.nnz:
        return 0, 0
    lower = np.zeros(n)
    upper = np.bincount(component)[component] - 1.0
    searches = min(_MOST_SEARCHES, max(4, _SEARCH_BUDGET // (n + matrix.nnz)))
    for search in range(searches):
        if upper.max() == lower.max():
            break
        unsettled = lower < upper
        merit = np.diff(matrix.indptr) if search == 0 else upper if search % 2 else -lower
        sources = _best_in_each(component, np.where(unsettled, merit, -np.inf))
        distance = csgraph.dijkstra(matrix, indices=sources, min_only=True)
        reach = _most_in_each(component, distance)[component]
        lower = np.maximum(lower, np.maximum(distance, reach - distance))
        upper = np.minimum(upper, reach + distance)
    low, high = int(lower.max()), int(upper.max())
    if matrix.nnz == 2 * (n - component.max() - 1):
        return low, low  # In a forest, the second search finds the diameter.
    open_nodes = np.flatnonzero(upper > low)
    if -(-len(open_nodes) // 64) * (low + 1) * (n + matrix.nnz) > _WORD_BUDGET:
        return low, high
    for start in range(0, len(open_nodes), 64):
        low = max(low, _greatest_eccentricity(matrix, open_nodes[start : start + 64]))
    return low, low


def _most_in_each(component: NDArray[Any], values: NDArray[Any]) -> NDArray[Any]:
    most = np.full(component.max() + 1, -np.inf)
    np.maximum.at(most, component, values)
    return most


def _best_in_each(component: NDArray[Any], merit: NDArray[Any]) -> NDArray[Any]:
    best = np.flatnonzero(merit == _most_in_each(component, merit)[component])
    return best[np.unique(component[best], return_index=True)[1]]


def _greatest_eccentricity(matrix: Any, sources: NDArray[Any]) -> int:
    """Search from up to 64 nodes at once, with one bit for each."""
    linked = np.flatnonzero(np.diff(matrix.indptr))
    starts, neighbors = matrix.indptr[linked].astype(np.intp), matrix.indices.astype(np.intp)
    seen = np.zeros(matrix.shape[0], dtype=np.uint64)
    seen[sources] = np.uint64(1) << np.arange(len(sources), dtype=np.uint64)
    hops = 0
    while (news := np.bitwise_or.reduceat(seen[neighbors], starts) & ~seen[linked]).any():
        seen[linked] |= news
        hops += 1
    return hops
