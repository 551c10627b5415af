"""The graphs that tests run on."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import combinations, takewhile
from math import isqrt
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import networkx as nx

FAMILIES = ("connected", "trees", "rings", "complete", "any")


def simple_graph(graph: nx.Graph[Any], weight: str = "weight") -> nx.Graph[Any]:
    """The graph without directions or loops, with the lightest of parallel edges. May be itself."""
    import networkx as nx

    if not (graph.is_directed() or graph.is_multigraph() or nx.number_of_selfloops(graph)):
        return graph
    simple: nx.Graph[Any] = nx.Graph()
    simple.add_nodes_from(graph.nodes(data=True))
    for u, v, data in graph.edges(data=True):
        rival = simple.get_edge_data(u, v)
        if u != v and (rival is None or data.get(weight, 1) < rival.get(weight, 1)):
            simple.add_edge(u, v)
            simple[u][v].clear()
            simple[u][v].update(data)
    return simple


def renamed(graph: nx.Graph[Any], names: Mapping[Any, Any]) -> nx.Graph[Any]:
    """A copy with only the nodes in `names`, under their new names and in that order."""
    import networkx as nx

    copy: nx.Graph[Any] = nx.Graph()
    copy.graph.update(graph.graph)
    copy.add_nodes_from((new, graph.nodes[old]) for old, new in names.items())
    edges = graph.edges(data=True)
    copy.add_edges_from((names[u], names[v], d) for u, v, d in edges if u in names and v in names)
    return copy


def numbered(graph: nx.Graph[Any], order: Iterable[Any]) -> nx.Graph[Any]:
    """A copy with the nodes in `order`, called 0, 1, 2 and so on."""
    return renamed(graph, {label: number for number, label in enumerate(order)})


def is_numbered(graph: nx.Graph[Any]) -> bool:
    """Whether the labels are 0…n−1, in any order."""
    return all(type(label) is int and 0 <= label < len(graph) for label in graph)


def belongs(graph: nx.Graph[Any], family: str) -> bool:
    """Whether a graph is in one of the `FAMILIES`."""
    import networkx as nx

    if family == "any":
        return True
    if family == "complete":
        return 2 * graph.number_of_edges() == len(graph) * (len(graph) - 1)
    if family == "trees" and graph.number_of_edges() != len(graph) - 1:
        return False
    if family == "rings" and any(len(neighbors) != 2 for _, neighbors in graph.adjacency()):
        return False
    return nx.is_connected(graph)


def small_graphs(most_nodes: int) -> Iterator[nx.Graph[Any]]:
    """Every graph of 1 to `most_nodes` nodes, up to isomorphism, smallest first."""
    return takewhile(lambda graph: len(graph) <= most_nodes, _atlas()[1:])


@cache
def _atlas() -> list[nx.Graph[Any]]:
    import networkx as nx

    graphs = nx.graph_atlas_g()
    for graph in graphs:
        graph.graph.clear()
    return graphs


def awkward_graphs(most_nodes: int, family: str) -> Iterator[nx.Graph[Any]]:
    """Long, dense, lopsided and symmetric graphs, at sizes on both sides of a power of two."""
    import networkx as nx

    for n in sorted({n for n in (7, 8, 9, 16, 17, 33, most_nodes) if 6 < n <= most_nodes}):
        if family == "complete":
            yield nx.complete_graph(n)
            continue
        shapes = [nx.path_graph(n), nx.cycle_graph(n), nx.star_graph(n - 1)]
        if n in (9, 16, most_nodes):
            clique = min(n // 2, 10)
            broom = nx.star_graph(n // 2)
            nx.add_path(broom, range(n // 2, n))
            shapes += [
                broom,
                nx.full_rary_tree(2, n),
                nx.wheel_graph(n),
                nx.grid_2d_graph(isqrt(n), n // isqrt(n)),
                nx.lollipop_graph(clique, n - clique),
                nx.barbell_graph(clique, n - 2 * clique),
                nx.Graph((u, v) for u in (0, 1) for v in range(2, n)),
                nx.disjoint_union(nx.cycle_graph(3), nx.path_graph(n - 3)),
            ]
        if n in (8, 17):
            shapes += [nx.complete_graph(n), nx.hypercube_graph(n.bit_length() - 1)]
        for shape in shapes:
            yield numbered(shape, shape)


def random_graph(family: str, n: int, rng: random.Random) -> nx.Graph[Any]:
    """Draw a member of a family: deep or flat, and with few edges or nearly all."""
    import networkx as nx

    graph: nx.Graph[int] = nx.empty_graph(n)
    if family in ("rings", "complete"):
        graph = nx.cycle_graph(n) if family == "rings" else nx.complete_graph(n)
        return graph
    if family != "any":
        reach = rng.choice([n, 2])  # Parents drawn from all earlier nodes make flat trees.
        graph.add_edges_from((v, v - rng.randint(1, min(v, reach))) for v in range(1, n))
    if family != "trees":
        pairs = list(combinations(graph, 2))
        few = set(rng.sample(pairs, rng.randint(0, min(len(pairs), 2 * n))))
        dense = rng.random() < 0.2
        graph.add_edges_from(pair for pair in pairs if (pair in few) != dense)
    return graph
