"""The families that involve no chance. Each function gives the edges on nodes 0…n−1."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from roundlab.inputs.edges import EdgeArrays, Positions

Ends = tuple[ArrayLike, ArrayLike]


def from_pieces(
    n: int, *pieces: Ends, pos: Ends | None = None, parts: Sequence[Positions] = ()
) -> EdgeArrays:
    """Make a graph from pairs of endpoint arrays, which are broadcast against each other.

    `pos` has the x and the y of every node, and `parts` the nodes of each part.
    """
    ends = [np.broadcast_arrays(*piece) for piece in pieces] or [(np.empty(0), np.empty(0))]
    u, v = (
        np.concatenate([e[side].ravel() for e in ends], dtype=np.int64, casting="unsafe")
        for side in (0, 1)
    )
    node_data: dict[str, Any] = {}
    if pos is not None:
        node_data["pos"] = np.column_stack(pos).astype(float)
    if parts:
        node_data["part"] = {
            node: part for part, members in enumerate(parts) for node in members.tolist()
        }
    return EdgeArrays(range(n), u, v, node_data=node_data)


def chain(nodes: NDArray[Any]) -> Ends:
    """Give the edges of paths along the last axis."""
    return nodes[..., :-1], nodes[..., 1:]


def _circle(n: int) -> tuple[NDArray[Any], NDArray[Any]]:
    angles = np.arange(n) * (2 * np.pi / max(n, 1))
    return np.cos(angles), np.sin(angles)


def path(n: int) -> EdgeArrays:
    """Build the path 0…n−1."""
    return from_pieces(n, chain(np.arange(n)), pos=(np.arange(n), np.zeros(n)))


def cycle(n: int) -> EdgeArrays:
    """Build the cycle 0…n−1."""
    return from_pieces(n, chain(np.arange(n)), (0, n - 1), pos=_circle(n))


def star(n: int) -> EdgeArrays:
    """Join node 0 to all others."""
    x, y = _circle(n - 1)
    return from_pieces(n, (0, np.arange(1, n)), pos=(np.append(0, x), np.append(0, y)))


def complete(n: int) -> EdgeArrays:
    """Join every pair."""
    u, v = np.triu_indices(n, 1)
    return from_pieces(n, (u, v), pos=_circle(n))


def fan(n: int, *, parts: int | None) -> EdgeArrays:
    """Join node n−1 to all of the path 0…n−2, which is cut into equal parts (by default one)."""
    rim = np.arange(n - 1)
    angles = np.linspace(np.pi, 0, n - 1)
    pos = np.append(np.cos(angles), 0), np.append(np.sin(angles), -0.2)
    return from_pieces(n, chain(rim), (rim, n - 1), pos=pos, parts=np.array_split(rim, parts or 1))


def grid(rows: int, columns: int, *, wrap: bool = False) -> EdgeArrays:
    """Build a grid, numbered row by row."""
    nodes = np.arange(rows * columns).reshape(rows, columns)
    pieces = [chain(nodes), (nodes[:-1], nodes[1:])]
    if wrap:
        pieces += [(nodes[:, 0], nodes[:, -1]), (nodes[0], nodes[-1])]
    row, column = np.divmod(nodes.ravel(), columns)
    return from_pieces(nodes.size, *pieces, pos=(column, row))


def torus(rows: int, columns: int) -> EdgeArrays:
    """Build a grid whose rows and columns wrap round."""
    return grid(rows, columns, wrap=True)


def hypercube(dimension: int) -> EdgeArrays:
    """Join the numbers below 2^dimension that differ in one bit."""
    nodes = np.arange(1 << dimension)
    lower = [nodes[(nodes >> bit) & 1 == 0] for bit in range(dimension)]
    return from_pieces(len(nodes), *((low, low | 1 << bit) for bit, low in enumerate(lower)))


def binary_tree(n: int) -> EdgeArrays:
    """Build the complete binary tree in which node i has the children 2i+1 and 2i+2."""
    return from_pieces(n, heap_edges(n), pos=heap_layout(n))


def heap_edges(n: int) -> Ends:
    """Give the edges of `binary_tree`."""
    children = np.arange(1, n)
    return (children - 1) // 2, children


def heap_layout(n: int) -> Ends:
    """Give the positions of the nodes of `binary_tree`, level by level."""
    nodes = np.arange(n)
    depth = np.frexp(nodes + 1)[1] - 1  # ⌊log₂(node + 1)⌋, without rounding errors
    across = (nodes + 1.5) / 2.0**depth - 1
    return across * 2 * (depth[-1] + 1), -depth


def lollipop(n: int, *, k: int) -> EdgeArrays:
    """Build a clique of k nodes, and a path from the last of them through the rest."""
    u, v = np.triu_indices(k, 1)
    x, y = (np.roll(axis, -1) for axis in _circle(k))  # The stick starts on the right.
    stick = np.linspace(1, 4, n - k + 1)[1:]
    pos = np.append(x, stick), np.append(y, np.zeros(n - k))
    return from_pieces(n, (u, v), chain(np.arange(k - 1, n)), pos=pos)


def weave(length: int) -> EdgeArrays:
    """A spine 0…3L+1, and a detour of six nodes from each a = 0, 3, … 3L−3 to a+4."""
    spine = np.arange(3 * length + 2)
    starts = 3 * np.arange(length)
    inner = len(spine) + np.arange(6 * length).reshape(length, 6)
    detours = np.column_stack([starts, inner, starts + 4])
    angles = np.arange(1, 7) * np.pi / 7
    x = starts[:, None] + 2 - 2 * np.cos(angles)
    y = np.where(starts[:, None] % 2, -2, 2) * np.sin(angles)
    pos = np.append(spine, x), np.append(np.zeros(len(spine)), y)
    return from_pieces(9 * length + 2, chain(spine), chain(detours), pos=pos)


def spiral(length: int, *, k: int) -> EdgeArrays:
    """K paths from node 0 to node n−1, and one more that winds across them by chords."""
    n = k * length + 4
    p = 1 + np.arange(k * length).reshape(k, length)
    source, entry, exit_, target = 0, n - 3, n - 2, n - 1
    row, column = np.divmod(np.arange(k * length), length)
    x = np.concatenate([[-1], column, [0, length - 1, length]])
    y = np.concatenate([[(k - 1) / 2], row, [-1, k, (k - 1) / 2]])
    return from_pieces(
        n,
        (source, p[:, 0]),
        chain(p),
        (p[:, -1], target),
        (p[:-1, :-1], p[1:, 1:]),
        (p[-1, :-2], p[0, 2:]),
        chain(np.array([source, entry, p[0, 1]])),
        chain(np.array([p[-1, -2], exit_, target])),
        pos=(x, y),
    )


def from_networkx(generator: str) -> EdgeArrays:
    """One of the fixed graphs that NetworkX ships, with its labels and weights."""
    import networkx as nx

    graph = getattr(nx, generator)()
    position = {label: i for i, label in enumerate(graph)}
    ends = np.array([(position[u], position[v]) for u, v in graph.edges])
    weights = [weight for _, _, weight in graph.edges(data="weight")]
    return replace(
        from_pieces(len(graph), (ends[:, 0], ends[:, 1])),
        labels=list(graph),
        weights=None if None in weights else np.array(weights, dtype=np.int64),
    )
