"""Hypothesis strategies for graphs and trapezoid diagrams.

Graphs are NetworkX graphs on 0…n−1. All shrink towards fewer nodes, then fewer edges.
"""

from __future__ import annotations

from itertools import combinations, product
from typing import Any, TypeAlias

import networkx as nx

try:
    from hypothesis import strategies as st
    from hypothesis.errors import InvalidArgument
except ImportError as error:
    raise ImportError("the strategies need Hypothesis: install roundlab[testing]") from error

from congest.testing.graphs import numbered

__all__ = [
    "connected_graphs",
    "graphs",
    "planted_separators",
    "rings",
    "trapezoid_diagrams",
    "trees",
    "weighted_graphs",
]

Graph: TypeAlias = "nx.Graph[int]"
Corners: TypeAlias = tuple[list[int], list[int], list[int], list[int]]


@st.composite
def trees(draw: st.DrawFn, *, min_nodes: int = 1, max_nodes: int = 20) -> Graph:
    """Trees of every shape and numbering.

    Parameters
    ----------
    min_nodes, max_nodes
        The sizes.

    Returns
    -------
    SearchStrategy
    """
    return _shuffled(draw, _tree(draw, _size(draw, min_nodes, max_nodes, least=1)))


@st.composite
def rings(draw: st.DrawFn, *, min_nodes: int = 3, max_nodes: int = 20) -> Graph:
    """Cycles, with the nodes in any order round them.

    Parameters
    ----------
    min_nodes, max_nodes
        The sizes.

    Returns
    -------
    SearchStrategy
    """
    return _shuffled(draw, nx.cycle_graph(_size(draw, min_nodes, max_nodes, least=3)))


@st.composite
def connected_graphs(draw: st.DrawFn, *, min_nodes: int = 1, max_nodes: int = 20) -> Graph:
    """Connected graphs, from trees to cliques.

    Parameters
    ----------
    min_nodes, max_nodes
        The sizes.

    Returns
    -------
    SearchStrategy
    """
    graph = _tree(draw, _size(draw, min_nodes, max_nodes, least=1))
    _add_some(draw, graph, list(combinations(graph, 2)))
    return _shuffled(draw, graph)


@st.composite
def graphs(draw: st.DrawFn, *, min_nodes: int = 1, max_nodes: int = 20) -> Graph:
    """Graphs that may have several components and isolated nodes.

    Parameters
    ----------
    min_nodes, max_nodes
        The sizes.

    Returns
    -------
    SearchStrategy
    """
    graph: Graph = nx.empty_graph(_size(draw, min_nodes, max_nodes, least=0))
    _add_some(draw, graph, list(combinations(graph, 2)))
    return graph


@st.composite
def weighted_graphs(
    draw: st.DrawFn,
    graphs: st.SearchStrategy[nx.Graph[Any]] | None = None,
    *,
    weights: st.SearchStrategy[Any] | None = None,
    distinct: bool = False,
) -> nx.Graph[Any]:
    """Graphs with a `weight` on each edge.

    The default weights are 1 to 9, so that ties are common, or 1 to 2m + 1 if `distinct`.

    Parameters
    ----------
    graphs
        The strategy for the graphs. By default `connected_graphs()`.
    weights
        The strategy for one weight.
    distinct
        Whether all weights of a graph differ.

    Returns
    -------
    SearchStrategy
    """
    graph = draw(connected_graphs() if graphs is None else graphs).copy()
    m = graph.number_of_edges()
    if weights is None:
        weights = st.integers(1, 2 * m + 1 if distinct else 9)
    drawn = draw(st.lists(weights, min_size=m, max_size=m, unique=distinct))
    for (*_, data), weight in zip(graph.edges(data=True), drawn, strict=True):
        data["weight"] = weight
    return graph


@st.composite
def planted_separators(
    draw: st.DrawFn, *, max_size: int = 3, min_side: int = 1, max_side: int = 10
) -> Graph:
    """Connected graphs whose node attribute `side` is a separator: "A", "B" or "Z".

    Z has 1 to `max_size` nodes, each with a neighbour on both sides. A and B are connected,
    and neither has over twice the other's nodes. The graph may have smaller separators too.

    Parameters
    ----------
    max_size
        The most nodes in Z.
    min_side, max_side
        The sizes of A and B.

    Returns
    -------
    SearchStrategy
    """
    size = _size(draw, 1, max_size, least=1)
    a = _size(draw, min_side, max_side, least=1)
    b = draw(st.integers(max(min_side, (a + 1) // 2), min(max_side, 2 * a)))
    graph = nx.disjoint_union(_tree(draw, a), _tree(draw, b))
    sides = {"A": range(a), "B": range(a, a + b), "Z": range(a + b, a + b + size)}
    for z, side in product(sides["Z"], "AB"):
        graph.add_edge(z, draw(st.sampled_from(sides[side])))
    for name, members in sides.items():
        graph.add_nodes_from(members, side=name)
        _add_some(draw, graph, list(combinations(sorted({*members, *sides["Z"]}), 2)))
    return _shuffled(draw, graph)


@st.composite
def trapezoid_diagrams(draw: st.DrawFn, *, min_size: int = 1, max_size: int = 20) -> Corners:
    """The corner lists `(a, b, c, d)` of n trapezoids, numbered by increasing b.

    a < b on the top channel and c < d on the bottom one, and each channel uses 1…2n once. Both
    dense diagrams and sparse ones, which have long paths and several components, are drawn.

    Parameters
    ----------
    min_size, max_size
        The number of trapezoids.

    Returns
    -------
    SearchStrategy
    """
    n = _size(draw, min_size, max_size, least=0)
    reach = draw(st.sampled_from([2, 4, 8, 4 * n]))
    shifts = st.lists(st.integers(0, reach), min_size=2 * n, max_size=2 * n)
    channels = []
    for shift in (draw(shifts), draw(shifts)):
        ends = sorted(range(2 * n), key=lambda end, shift=shift: end + shift[end])  # type: ignore[misc]
        place = {end: position for position, end in enumerate(ends, start=1)}
        channels.append([sorted((place[2 * i], place[2 * i + 1])) for i in range(n)])
    rows = sorted(((*top, *bottom) for top, bottom in zip(*channels, strict=True)), key=_corner_b)
    a, b, c, d = ([row[i] for row in rows] for i in range(4))
    return a, b, c, d


def _corner_b(corners: tuple[int, ...]) -> int:
    return corners[1]


def _size(draw: st.DrawFn, low: int, high: int, *, least: int) -> int:
    if not least <= low <= high:
        raise InvalidArgument(f"sizes from {low} to {high}: need {least} ≤ minimum ≤ maximum")
    return draw(st.integers(low, high))


def _tree(draw: st.DrawFn, n: int) -> Graph:
    tree: Graph = nx.empty_graph(n)
    reach = draw(st.sampled_from([n, 2]))  # Parents drawn from all earlier nodes make flat trees.
    tree.add_edges_from((v, v - draw(st.integers(1, min(v, reach)))) for v in range(1, n))
    return tree


def _add_some(draw: st.DrawFn, graph: Graph, pairs: list[tuple[int, int]]) -> None:
    """Add a few of the pairs as edges, or all but a few."""
    if pairs:
        dense = draw(st.integers(0, 4)) == 4
        count = draw(st.integers(0, min(len(pairs), 2 * len(graph))))
        few = set(draw(st.lists(st.sampled_from(pairs), min_size=count, max_size=count)))
        graph.add_edges_from(pair for pair in pairs if (pair in few) != dense)


def _shuffled(draw: st.DrawFn, graph: Graph) -> Graph:
    return numbered(graph, draw(st.permutations(list(graph))))
