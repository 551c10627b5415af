"""A partition problem in whole numbers: the order of the vertices, their weights, the edges."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from algorithms.exact import Number, is_finite_number, whole_multiples
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

OrderKind = Literal["numeric", "input", "given"]

_INTEGER = re.compile(r"[+-]?[0-9]+")


@dataclass(frozen=True)
class Problem:
    """Vertices are positions in the order. Edge e joins ``low[e]`` to a later ``high[e]``."""

    labels: list[Hashable]
    order: OrderKind
    weights: list[int]
    block_size: int
    low: NDArray[np.int64]
    high: NDArray[np.int64]
    costs: NDArray[Any]
    """64-bit integers, or Python's own where a sum could overflow those."""
    cost_scale: int


def read_problem(
    graph: nx.Graph[Any],
    block_size: Number,
    order: Iterable[Hashable] | None,
    weight: str,
    vertex_weight: str,
) -> Problem:
    """Validate the input. Opposite and parallel arcs stay apart, so their costs add up."""
    if not is_finite_number(block_size) or block_size <= 0:
        raise InputError(f"the block size is {block_size!r}; it must be a positive number")
    labels, kind = ordered(graph, order)
    sizes = [graph.nodes[label].get(vertex_weight, 1) for label in labels]
    for label, size in zip(labels, sizes, strict=True):
        if not is_finite_number(size) or size < 0:
            raise InputError(f"vertex {label!r} has weight {size!r}; it must be a number from 0 up")
    (*weights, limit), _ = whole_multiples([*sizes, block_size])
    for label, size, whole in zip(labels, sizes, weights, strict=True):
        if whole > limit:
            raise InputError(
                f"vertex {label!r} has weight {size}, more than the block size {block_size}"
            )
    position = {label: x for x, label in enumerate(labels)}
    tails, heads, given = [], [], []
    for u, v, cost in graph.edges(data=weight, default=1):
        if not is_finite_number(cost) or cost < 0:
            raise InputError(
                f"the edge ({u!r}, {v!r}) has cost {cost!r}; it must be a number from 0 up"
            )
        if u != v:
            tails.append(position[u])
            heads.append(position[v])
            given.append(cost)
    whole_costs, scale = whole_multiples(given)
    costs = np.array(whole_costs, np.int64 if sum(whole_costs) < 2**60 else object)
    ends = np.array([tails, heads], np.int64)
    return Problem(labels, kind, weights, limit, ends.min(axis=0), ends.max(axis=0), costs, scale)


def ordered(
    graph: nx.Graph[Any], order: Iterable[Hashable] | None
) -> tuple[list[Hashable], OrderKind]:
    """The vertices in the order that blocks follow, and where that order comes from."""
    if order is not None:
        labels = list(order)
        missing = dict.fromkeys(graph)
        for label in labels:
            if label not in missing:
                cause = "twice" if label in graph else "but the graph does not"
                raise InputError(f"the order has vertex {label!r} {cause}")
            del missing[label]
        if missing:
            raise InputError(f"the order lacks vertex {next(iter(missing))!r}")
        return labels, "given"
    if all(map(_is_integer, graph)):
        return sorted(graph, key=lambda x: Decimal(x) if isinstance(x, str) else int(x)), "numeric"
    return list(graph), "input"


def _is_integer(label: object) -> bool:
    if isinstance(label, str):
        return _INTEGER.fullmatch(label) is not None
    return isinstance(label, Integral)
