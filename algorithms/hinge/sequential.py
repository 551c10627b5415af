"""Hinge vertices without the machine, as the independent check.

u is a hinge vertex exactly if it is the only common neighbour of two non-adjacent vertices.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from algorithms.hinge.diagram import Diagram, Words, batches

if TYPE_CHECKING:
    import networkx as nx

_PATHS_AT_ONCE = 1 << 21
_EDGES_WORTH_LISTING = 5_000_000
_PATHS_WORTH_COUNTING = 100_000_000


def sequential_hinge_vertices(graph: nx.Graph[Any]) -> tuple[Hashable, ...]:
    """Find the hinge vertices of any graph, in O(Σ degree²) time.

    Parameters
    ----------
    graph : networkx.Graph
        Directions, loops, parallel edges and weights are ignored.

    Returns
    -------
    tuple
        The hinge vertices, in the order of the graph's nodes.

    Examples
    --------
    >>> import networkx as nx
    >>> sequential_hinge_vertices(nx.path_graph(4)), sequential_hinge_vertices(nx.cycle_graph(4))
    ((1, 2), ())
    """
    nodes = list(graph)
    row = {node: k for k, node in enumerate(nodes)}
    edges = np.array([(row[u], row[v]) for u, v in graph.edges() if u != v], np.int64)
    return tuple(nodes[k] for k in np.flatnonzero(by_counting(len(nodes), edges.reshape(-1, 2))))


def check_hinge_vertices(diagram: Diagram, vertices: Iterable[Hashable]) -> None:
    """Check that these are exactly the hinge vertices of a diagram.

    It counts common neighbours in the graph. A diagram too dense for that is checked by its
    geometry, in O(n log n) time.

    Parameters
    ----------
    diagram : Diagram
        The input.
    vertices : iterable
        The labels of the supposed hinge vertices.

    Raises
    ------
    AssertionError
        With the vertices that were missed or wrongly given.
    """
    expected = [diagram.labels[row] for row in np.flatnonzero(_flags(diagram)).tolist()]
    given, true = dict.fromkeys(vertices), set(expected)
    faults = {
        "missed": [v for v in expected if v not in given],
        "wrongly gave": [v for v in given if v not in true],
    }
    if report := [f"{verb} {_some(which)}" for verb, which in faults.items() if which]:
        raise AssertionError("; ".join(report))


def _some(vertices: Sequence[Hashable]) -> str:
    more = f" and {len(vertices) - 20:,} more" if len(vertices) > 20 else ""
    noun = "vertex" if len(vertices) == 1 else "vertices"
    return f"hinge {noun} {', '.join(map(str, vertices[:20]))}{more}"


def _flags(diagram: Diagram) -> NDArray[np.bool_]:
    if diagram.m is not None and diagram.m <= _EDGES_WORTH_LISTING:
        edges = diagram.edges()
        if (np.bincount(edges.ravel()) ** 2).sum() <= _PATHS_WORTH_COUNTING:
            return by_counting(diagram.n, edges)
    return by_geometry(*diagram.ranks)


def by_counting(n: int, edges: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Add up n + u over the paths x–u–y. A sum below 2n has one term, which names u."""
    from scipy.sparse import csr_array

    tails, heads = np.concatenate([edges, edges[:, ::-1]]).T
    adjacent = csr_array((np.ones(len(tails), bool), (tails, heads)), shape=(n, n)).astype(np.int64)
    degree = np.diff(adjacent.indptr)
    through = adjacent.copy()
    through.data = np.repeat(n + np.arange(n), degree)
    is_hinge = np.zeros(n, bool)
    for rows in batches(adjacent @ degree, max(_PATHS_AT_ONCE, n)):
        near = adjacent[rows]
        sums = (near @ through + near * (2 * n)).tocoo()  # An edge x–y rules its pair out.
        alone = (sums.data < 2 * n) & (sums.row + rows.start != sums.col)
        is_hinge[sums.data[alone] - n] = True
    return is_hinge


def by_geometry(a: Words, b: Words, c: Words, d: Words) -> NDArray[np.bool_]:
    """Flag the hinge vertices from ranked corners, in O(n log n) time however dense the graph.

    Take the trapezoids that are not wholly right of x. If only u among them meets some y that
    is, then u ends last on one channel, and y begins before u ends there but after all the
    others end on both channels.
    """
    is_hinge = np.zeros(len(a), bool)
    last_on_top, last_below = _two_ending_last(b, a, b, c, d), _two_ending_last(d, a, b, c, d)
    for u, start, end, other_start in ((last_on_top[0], a, b, c), (last_below[0], c, d, a)):
        top = b[np.where(last_on_top[0] == u, last_on_top[1], last_on_top[0])]
        bottom = d[np.where(last_below[0] == u, last_below[1], last_below[0])]
        own, other = (top, bottom) if start is a else (bottom, top)
        is_hinge[u[_any_in_box(start, other_start, own, end[u], other)]] = True
    return is_hinge


def _two_ending_last(end: Words, a: Words, b: Words, c: Words, d: Words) -> tuple[Words, Words]:
    """For each x, the two rows with the largest `end` among those not wholly right of x.

    Where x itself ends last it is both, since it is no common neighbour of itself and another.
    """
    found = [end]
    for left, right in ((a, b), (c, d)):
        order = np.argsort(left)
        ends = end[order]
        largest = np.maximum.accumulate(ends)
        beaten = np.minimum(ends, np.concatenate([[0], largest[:-1]]))
        begun = left[order].searchsorted(right) - 1
        found += [largest[begun], np.maximum.accumulate(beaten)[begun]]
    candidates = np.array(found)
    first = candidates.max(axis=0)
    second = np.where(candidates < first, candidates, 0).max(axis=0)
    row = np.zeros(2 * len(end) + 1, np.int64)
    row[end] = np.arange(len(end))
    return row[first], row[np.maximum(second, end)]


def _any_in_box(x: Words, y: Words, low: Words, high: Words, above: Words) -> NDArray[np.bool_]:
    """For each box, whether a point has low < x < high and y > above. By doubling windows."""
    order = np.argsort(x)
    start, stop = x[order].searchsorted(low, "right"), x[order].searchsorted(high)
    found, highest, width = np.zeros(len(low), bool), y[order], 1
    while width <= len(x):
        now = np.flatnonzero((stop - start >= width) & (stop - start < 2 * width))
        found[now] = np.maximum(highest[start[now]], highest[stop[now] - width]) > above[now]
        highest, width = np.maximum(highest[:-width], highest[width:]), 2 * width
    return found
