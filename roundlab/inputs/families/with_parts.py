"""Networks of small diameter whose parts are long: the test cases of part-wise aggregation.

A part is a connected set of nodes, marked by the node attribute `part`. Each function gives
exactly n nodes. The fan and the k-tree, which have parts too, are with their own kinds.
"""

import math

import numpy as np

from roundlab.inputs.edges import EdgeArrays, Positions
from roundlab.inputs.families.shapes import chain, from_pieces, heap_edges, heap_layout


def rows(n: int, *, r: int) -> EdgeArrays:
    """Build a grid whose r rows are the parts, and join node n−1 to all of the first row."""
    cells = np.arange(n - 1)
    column, row = np.divmod(cells, r)  # Column by column, so that only the last may be short.
    below = cells[row > 0]
    return from_pieces(
        n,
        (cells[:-r], cells[r:]),
        (below - 1, below),
        (cells[::r], n - 1),
        pos=(np.append(column, column[-1] / 2), np.append(row, -r / 2)),
        parts=[cells[first::r] for first in range(r)],
    )


def leaves(n: int) -> EdgeArrays:
    """Build a complete binary tree. Its one part is a path through the leaves, left to right."""
    path = _leaves_in_order(n)
    return from_pieces(n, heap_edges(n), chain(path), pos=heap_layout(n), parts=[path])


def _leaves_in_order(n: int) -> Positions:
    """The leaves of the binary heap 0…n−1 from left to right: the last level's come first."""
    last_level = 2 ** (n.bit_length() - 1) - 1
    return np.append(np.arange(last_level, n), np.arange(n // 2, last_level))


def hubs(n: int) -> EdgeArrays:
    """Build a path, the one part, whose runs of four nodes join two adjacent hubs in turn."""
    path = np.arange(n - 2)
    hub = n - 2 + path // 4 % 2
    middle, height = path[-1] / 2, len(path) / 4
    pos = np.append(path, [middle, middle]), np.append(np.zeros(len(path)), [height, -height])
    return from_pieces(n, chain(path), (path, hub), (n - 2, n - 1), pos=pos, parts=[path])


def hub_torus(n: int) -> EdgeArrays:
    """Stretch each edge of a 3×3 torus to a path, and join a hub in each face to its boundary.

    The parts are the three horizontal cycles and the insides of the nine vertical paths.
    """
    places = [(row, column) for row in range(3) for column in range(3)]
    corner = {place: number for number, place in enumerate(places)}
    insides = np.array_split(np.arange(9, n - 9), 18)
    rightward = dict(zip(places, insides[:9], strict=True))
    downward = dict(zip(places, insides[9:], strict=True))
    pieces = []
    for hub, here in enumerate(places, n - 9):
        row, column = here
        below, beside = ((row + 1) % 3, column), (row, (column + 1) % 3)
        opposite = (below[0], beside[1])
        pieces.append(chain(np.hstack([corner[here], rightward[here], corner[beside]])))
        pieces.append(chain(np.hstack([corner[here], downward[here], corner[below]])))
        corners = [corner[place] for place in (here, beside, below, opposite)]
        sides = [rightward[here], rightward[below], downward[here], downward[beside]]
        pieces.append((np.hstack([corners, *sides]), hub))
    cycles = [
        np.hstack([np.append(corner[row, column], rightward[row, column]) for column in range(3)])
        for row in range(3)
    ]
    return from_pieces(n, *pieces, parts=[*cycles, *downward.values()])


def hard(n: int) -> EdgeArrays:
    """Build about √n paths, the parts, and a binary tree whose leaf j joins all j-th nodes.

    The parts can only be crossed quickly through the tree, where they congest one another.
    """
    length = _path_length(n)
    tree_size = 2 * length - 1
    on_paths = np.arange(tree_size, n)
    path, place = np.divmod(on_paths - tree_size, length)
    later = on_paths[place > 0]
    return from_pieces(
        n,
        heap_edges(tree_size),
        (later - 1, later),
        (_leaves_in_order(tree_size)[place], on_paths),
        parts=np.split(on_paths, np.flatnonzero(np.diff(path)) + 1),
    )


def hard_counts(n: int) -> tuple[int, int]:
    """Count the nodes and edges of `hard`."""
    length = _path_length(n)
    tree_size = 2 * length - 1
    on_paths = n - tree_size
    return n, tree_size - 1 + 2 * on_paths - math.ceil(on_paths / length)


def _path_length(n: int) -> int:
    """The greatest L for which L paths of L nodes and a tree with L leaves fit in n nodes."""
    return math.isqrt(n + 2) - 1
