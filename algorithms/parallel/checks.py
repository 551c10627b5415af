"""Sequential checkers, in the form that `verify=` takes: the input, and then the output.

They share no code with the parallel programs. A graph's nodes are numbered in its own order.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    import networkx as nx


def check_maximum(values: Sequence[int], output: ArrayLike) -> None:
    """Check that the output is the largest value.

    Parameters
    ----------
    values : sequence of int
        The input.
    output : int or array_like
        A number, or an array of one cell.

    Raises
    ------
    AssertionError
        If it is anything else.
    """
    _require_equal("the maximum", np.ravel(output), [max(values)])


def check_sorted(values: Sequence[int], output: ArrayLike) -> None:
    """Check that the output has the same values, in increasing order.

    Parameters
    ----------
    values : sequence of int
        The input.
    output : array_like
        The supposedly sorted values.

    Raises
    ------
    AssertionError
        With the first wrong cell.
    """
    _require_equal("the sorted array", output, sorted(values))


def check_matrix_product(left: ArrayLike, right: ArrayLike, output: ArrayLike) -> None:
    """Check that the output is the product of two matrices.

    Parameters
    ----------
    left, right : array_like
        The factors.
    output : array_like
        The supposed product.

    Raises
    ------
    AssertionError
        With the first wrong entry.
    """
    _require_equal("the product", output, np.asarray(left, np.int64) @ np.asarray(right, np.int64))


def check_components(graph: nx.Graph[Any], output: ArrayLike) -> None:
    """Check that two nodes have the same label exactly if they are connected.

    Parameters
    ----------
    graph : networkx.Graph
        The input. Directions are ignored.
    output : array_like
        Any label for each node.

    Raises
    ------
    AssertionError
        With two nodes that are wrongly joined or parted.
    """
    import networkx as nx

    if np.shape(output) != (len(graph),):
        raise AssertionError(f"there are {len(graph)} nodes, but {np.size(output)} labels")
    label = dict(zip(graph, np.asarray(output).tolist(), strict=True))
    owner: dict[int, Hashable] = {}
    for component in nx.connected_components(graph.to_undirected(as_view=True)):
        first, *others = component
        for node in others:
            if label[node] != label[first]:
                raise AssertionError(f"{first!r} and {node!r} are connected, but labelled apart")
        if (node := owner.setdefault(label[first], first)) != first:
            raise AssertionError(f"{first!r} and {node!r} have one label, but are not connected")


def check_euler_tour(graph: nx.Graph[Any], output: Sequence[ArrayLike], root: int = 0) -> None:
    """Check the parents, depths and subtree sizes of a tree against a breadth-first search.

    Parameters
    ----------
    graph : networkx.Graph
        A tree. Directions are ignored.
    output : sequence of array_like
        The three arrays of a `RootedTree`.
    root : int
        The number of the root.

    Raises
    ------
    AssertionError
        With the first wrong cell.
    """
    import networkx as nx

    tree = nx.convert_node_labels_to_integers(graph.to_undirected(as_view=True))
    parent, depth, size = [root] * len(tree), [0] * len(tree), [1] * len(tree)
    downwards = list(nx.bfs_edges(tree, root))
    for u, v in downwards:
        parent[v], depth[v] = u, depth[u] + 1
    for u, v in reversed(downwards):
        size[u] += size[v]
    if len(output) != 3:
        raise AssertionError("the output must be three arrays: parent, depth and size")
    expected = {"parent": parent, "depth": depth, "size": size}
    for found, (name, right) in zip(output, expected.items(), strict=True):
        _require_equal(name, found, right)


def _require_equal(name: str, found: ArrayLike, expected: ArrayLike) -> None:
    found, expected = np.asarray(found), np.asarray(expected)
    if found.shape != expected.shape:
        raise AssertionError(f"{name} has the shape {found.shape}, not {expected.shape}")
    wrong = np.argwhere(found != expected)
    if len(wrong):
        cell = tuple(wrong[0].tolist())
        raise AssertionError(f"{name} has {found[cell]} at {list(cell)}, not {expected[cell]}")
