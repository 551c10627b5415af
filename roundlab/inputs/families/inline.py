"""Small inputs written out in full, `edges:3,0-1,1-2=5` and `values:3,1,2`.

They let a command that repeats a failure carry its own input.
"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from roundlab.inputs.edges import EdgeArrays, weight_array
from roundlab.inputs.families.sequences import Values
from roundlab.inputs.files.numbers import plain_number
from roundlab.inputs.files.source import quoted
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

_EDGE = re.compile(r"(\d{1,18})([->])(\d{1,18})(?:=(.+))?", re.ASCII)


def spell_graph(graph: nx.Graph[Any]) -> str:
    """Write a graph as INPUT. Its nodes become 0…n−1, in their order; weights are kept.

    Examples
    --------
    >>> import networkx as nx
    >>> spell_graph(nx.Graph([("a", "b"), ("b", "c", {"weight": 5})]))
    'edges:3,0-1,1-2=5'
    """
    position = {label: number for number, label in enumerate(graph)}
    sign = ">" if graph.is_directed() else "-"
    edges = [
        f"{position[u]}{sign}{position[v]}" + (f"={data['weight']}" if "weight" in data else "")
        for u, v, data in graph.edges(data=True)
    ]
    return ",".join([f"edges:{len(graph)}", *edges])


def parse_edges(items: list[str]) -> tuple[int, EdgeArrays]:
    """Give n and the graph of the items after `edges:`, or raise InputError with the cause."""
    if not re.fullmatch(r"\d{1,18}", items[0]):
        raise InputError("write the number of nodes first, as in edges:3,0-1,1-2")
    n = int(items[0])
    ends, weights, signs, seen = [], [], set(), set()
    for item in items[1:]:
        if not (edge := _EDGE.fullmatch(item)):
            raise InputError(f"{quoted(item)} is not an edge such as 0-1, 0-1=5 or 0>1")
        u, sign, v = int(edge[1]), edge[2], int(edge[3])
        if u == v or max(u, v) >= n:
            raise InputError(f"{quoted(item)} does not join two different nodes below {n}")
        if (u, v) in seen:
            raise InputError(f"the edge {quoted(item)} is given twice")
        seen |= {(u, v), (v, u)} if sign == "-" else {(u, v)}
        ends.append((u, v))
        signs.add(sign)
        weights.append(None if edge[4] is None else _number(edge[4]))
    if len(signs) > 1:
        raise InputError("give edges (0-1) or arcs (0>1), not both")
    tails, heads = np.array(ends, dtype=np.int64).reshape(-1, 2).T
    is_weighted = any(weight is not None for weight in weights)
    array = weight_array([1 if w is None else w for w in weights]) if is_weighted else None
    return n, EdgeArrays(range(n), tails, heads, array, directed=">" in signs)


def parse_values(items: list[str]) -> tuple[int, Values]:
    """Give n and the array of the items after `values:`, or raise InputError with the cause."""
    values = [] if items == [""] else list(map(_number, items))
    for item, value in zip(items, values, strict=False):
        if not isinstance(value, int) or not -(2**63) <= value < 2**63:
            raise InputError(f"{quoted(item)} is not a whole number of 64 bits")
    return len(values), np.array(values, dtype=np.int64)


def _number(text: str) -> int | float:
    try:
        return plain_number(text)
    except ValueError as error:
        raise InputError(str(error)) from None
