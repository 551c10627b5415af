"""One subgraph aggregation (thesis, Definition 4) as a whole protocol, set-up included."""

from __future__ import annotations

import operator
from typing import Any

from congest import Node, Protocol
from congest.primitives import aggregate, bfs_tree, build_parts, exchange


def aggregate_protocol(
    node: Node, *, op: str = "sum", method: str = "auto"
) -> Protocol[int | None]:
    """Build a BFS tree and the parts, and aggregate once.

    Parameters
    ----------
    node : Node
        Its `input` is (part, value), or None. Parts are numbered from 0 to n − 1, and each is
        connected.
    op : {"sum", "min", "max"}, default "sum"
        How to combine the values.
    method : {"auto", "shortcuts", "fragments"}, default "auto"
        As for `congest.primitives.build_parts`.

    Returns
    -------
    int or None
        The total of this node's part, or None if it is in none.
    """
    part, value = node.input or (None, None)
    with node.phase("tree"):
        tree = yield from bfs_tree(node)
    with node.phase("build"):
        told = {} if part is None else dict.fromkeys(node.neighbors, part)
        heard = yield from exchange(tree, told, bits=node.n.bit_length())
        alike = [neighbor for neighbor, theirs in heard.items() if theirs == part]
        parts = yield from build_parts(tree, None if part is None else alike, method=method)
    with node.phase("aggregate"), node.phase(parts.method):
        combine: Any = {"sum": operator.add, "min": min, "max": max}[op]
        total: int | None = yield from aggregate(parts, value, combine)
    return total
