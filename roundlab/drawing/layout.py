"""Where nodes go, in the viewer and in plots. Points lie in the unit square, and y points up."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Points: TypeAlias = NDArray[np.float64]
Edges: TypeAlias = NDArray[np.int64]
"""One row of two node numbers for each edge."""

_PIVOTS = 40
_LARGEST_REFINED = 1500
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def positions(given: Sequence[Sequence[float] | None], edges: Edges) -> Points:
    """The graph's own coordinates if it has enough of them, or else an automatic layout."""
    own = completed(given, edges)
    return automatic_layout(len(given), edges) if own is None else own


def completed(given: Sequence[Sequence[float] | None], edges: Edges) -> Points | None:
    """A graph's own coordinates, with the missing ones near their neighbours.

    None unless half of the nodes have some, and those are not all the same.
    """
    known = np.array([point is not None for point in given], bool)
    points = np.array([(0, 0) if point is None else point for point in given], float)
    if 2 * known.sum() < max(1, len(given)) or not np.ptp(points[known], axis=0).any():
        return None
    points[~known] = points[known].mean(axis=0)
    points = _normalised(points)
    if not known.all():
        links = _adjacency(len(given), edges)[~known]
        degrees = links.sum(axis=1)[:, None]
        for _ in range(100):
            points[~known] = np.where(degrees, links @ points / np.maximum(degrees, 1), (0, -0.04))
    return _normalised(_spread_duplicates(points, 0.15 / np.sqrt(len(given))))


def automatic_layout(n: int, edges: Edges) -> Points:
    """Distances on the page follow those in the graph. It is the same every time."""
    from scipy.sparse.csgraph import connected_components

    if n == 0:
        return np.zeros((0, 2))
    graph = _adjacency(n, edges)
    _, component = connected_components(graph, directed=False)
    order = np.argsort(component, kind="stable")
    parts = sorted(np.split(order, np.cumsum(np.bincount(component))[:-1]), key=len, reverse=True)
    pictures = [
        _connected(graph[part][:, part]) if len(part) > 2 else np.eye(2)[: len(part)] * (1, 0)
        for part in parts
    ]
    points = np.zeros((n, 2))
    points[np.concatenate(parts)] = np.concatenate(_in_rows(pictures))
    return _normalised(points)


def _connected(graph: Any) -> Points:
    """Brandes and Pich's pivot MDS, then stress majorization where that is affordable."""
    from scipy.sparse.csgraph import shortest_path

    n = graph.shape[0]
    rows, nearest = [], np.full(n, np.inf)
    for _ in range(min(n, _PIVOTS)):
        rows.append(shortest_path(graph, unweighted=True, indices=int(nearest.argmax())))
        nearest = np.minimum(nearest, rows[-1])
    # Double centring turns squared distances into inner products, whose main axes are the layout.
    centred = np.square(rows).T
    centred -= centred.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    points = centred @ np.linalg.eigh(centred.T @ centred)[1][:, [-1, -2]]
    points *= np.max(rows) / (np.ptp(points, axis=0).max() or 1)
    # Nodes with the same neighbours get the same point, and a little noise lets them part.
    points += np.random.default_rng(0).normal(0, 0.05 if n <= _LARGEST_REFINED else 0.2, (n, 2))
    if n <= _LARGEST_REFINED:
        points = _stress_majorization(points, shortest_path(graph, unweighted=True))
    points -= points.mean(axis=0)
    return np.asarray(points @ np.linalg.eigh(points.T @ points)[1][:, ::-1])  # Wide, not tall.


def _stress_majorization(points: Points, distances: Points) -> Points:
    """Move each node, again and again, to where all others would like it, near ones most."""
    n = len(points)
    np.fill_diagonal(distances, np.inf)
    pull = (1 / distances).astype(np.float32)
    weights = pull * pull
    total = weights.sum(axis=1, keepdims=True)
    spots = points.astype(np.float32)
    for _ in range(min(200, 10**8 // n**2)):
        x, y = spots.T
        push = pull / np.sqrt(np.square(x - x[:, None]) + np.square(y - y[:, None]) + 1e-6)
        moved = ((weights - push) @ spots + push.sum(axis=1, keepdims=True) * spots) / total
        spots += 0.9 * (moved - spots)
    return spots.astype(float)


def _in_rows(pictures: list[Points]) -> list[Points]:
    """The pictures side by side, in rows."""
    sizes = [np.ptp(picture, axis=0) + 1.0 for picture in pictures]
    width = max(sizes[0][0], np.sqrt(1.6 * sum(w * h for w, h in sizes)))
    placed, x, y, tallest = [], 0.0, 0.0, 0.0
    for picture, (w, h) in zip(pictures, sizes, strict=True):
        if x and x + w > width:
            x, y, tallest = 0.0, y - tallest, 0.0
        placed.append(picture - (picture[:, 0].min(), picture[:, 1].max()) + (x, y))
        x, tallest = x + w, max(tallest, h)
    return placed


def _spread_duplicates(points: Points, distance: float) -> Points:
    """Nodes that share a spot are spread in a small spiral around it."""
    _, spot, counts = np.unique(points.round(9), axis=0, return_inverse=True, return_counts=True)
    order = np.argsort(spot.ravel(), kind="stable")
    rank = np.empty(len(points))
    rank[order] = np.arange(len(points)) - np.repeat(np.cumsum(counts) - counts, counts)
    turn = np.column_stack([np.cos(rank * _GOLDEN_ANGLE), np.sin(rank * _GOLDEN_ANGLE)])
    return np.asarray(points + distance * np.sqrt(rank)[:, None] * turn)


def _normalised(points: Points) -> Points:
    return np.asarray((points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1))


def _adjacency(n: int, edges: Edges) -> Any:
    from scipy.sparse import csr_array

    u, v = np.concatenate([edges, edges[:, ::-1]]).T.astype(np.int32)
    return csr_array((np.ones(len(u)), (u, v)), shape=(n, n))
