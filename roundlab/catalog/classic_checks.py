"""Checks on edge arrays, for the algorithms that run on a million nodes. Values are by position."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from roundlab.inputs.graphs import EdgeArrays

Array: TypeAlias = NDArray[Any]
UNREACHED = -1


def check_distances(edges: EdgeArrays, weights: Array | None, source: int, found: Array) -> None:
    """No edge offers a shorter way, and edges that fit exactly lead to every node reached."""
    labels = edges.labels
    if found[source] == UNREACHED:
        raise AssertionError("the source has no distance")
    if found[source] != 0:
        raise AssertionError(f"the source has the distance {found[source]}, not 0")
    _refuse(found < UNREACHED, lambda v: f"node {labels[v]!r} has a negative distance")
    at_u, at_v = found[edges.u], found[edges.v]
    _refuse_edges(edges, (at_u < 0) != (at_v < 0), "only one of them was reached")
    too_far = abs(at_u - at_v) > (1 if weights is None else weights)
    _refuse_edges(edges, too_far, "their distances differ by more than the edge's length")
    if weights is None:  # Steps of one cannot go round in a circle, so one step back will do.
        earned = np.zeros(len(found), dtype=bool)
        earned[source] = earned[edges.u[at_u > at_v]] = earned[edges.v[at_v > at_u]] = True
    else:
        earned = np.isfinite(hops_on_shortest_paths(edges, weights, source, found))
    _refuse((found >= 0) & ~earned, lambda v: f"no path to node {labels[v]!r} is that short")


def hops_on_shortest_paths(edges: EdgeArrays, weights: Array, source: int, found: Array) -> Array:
    """The fewest hops to each node over edges whose weight is the rise in distance, or inf."""
    from scipy.sparse import csgraph

    rise = found[edges.v] - found[edges.u]
    forth, back = rise == weights, -rise == weights
    tails, heads = (
        np.append(edges.u[forth], edges.v[back]),
        np.append(edges.v[forth], edges.u[back]),
    )
    return csgraph.dijkstra(_matrix(tails, heads, len(found)), indices=[source], min_only=True)


def check_leaders(edges: EdgeArrays, ids: Array, found: Array) -> None:
    """Every node has the largest ID of its component."""
    from scipy.sparse import csgraph

    matrix = _matrix(edges.u, edges.v, len(found))
    count, component = csgraph.connected_components(matrix, directed=False)
    largest = np.zeros(count, dtype=ids.dtype)
    np.maximum.at(largest, component, ids)
    true = largest[component]
    _refuse(found == UNREACHED, lambda v: f"node {edges.labels[v]!r} has not decided")
    _refuse(found != true, lambda v: f"node {edges.labels[v]!r} elects {found[v]}, not {true[v]}")


def check_mis(edges: EdgeArrays, found: Array) -> None:
    """The nodes marked 1 are independent, and every other is marked 0 and has one beside it."""
    inside = found == 1
    _refuse(~inside & (found != 0), lambda v: f"node {edges.labels[v]!r} has not decided")
    _refuse_edges(edges, inside[edges.u] & inside[edges.v], "both are in the set")
    covered = inside.copy()
    covered[edges.u[inside[edges.v]]] = covered[edges.v[inside[edges.u]]] = True
    _refuse(~covered, lambda v: f"node {edges.labels[v]!r} could be added to the set")


def check_coloring(edges: EdgeArrays, colors: int, found: Array) -> None:
    """The colours are from 0…colors−1, and differ across every edge."""
    _refuse(
        (found < 0) | (found >= colors),
        lambda v: f"node {edges.labels[v]!r} has no colour from 0 to {colors - 1}",
    )
    _refuse_edges(edges, found[edges.u] == found[edges.v], "they have the same colour")


def _matrix(tails: Array, heads: Array, n: int) -> Any:
    from scipy.sparse import csr_array

    ends = tails.astype(np.int32), heads.astype(np.int32)
    return csr_array((np.ones(len(tails)), ends), shape=(n, n))


def _refuse(wrong: Array, reason: Callable[[int], str]) -> None:
    if wrong.any():
        raise AssertionError(reason(int(wrong.argmax())))


def _refuse_edges(edges: EdgeArrays, wrong: Array, reason: str) -> None:
    labels, u, v = edges.labels, edges.u, edges.v
    _refuse(wrong, lambda i: f"{labels[u[i]]!r} and {labels[v[i]]!r} are neighbours, but {reason}")
