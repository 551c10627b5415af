"""An independent check of a partition: it is valid, costs what it says, and none is cheaper."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from algorithms.exact import Number, plain, whole_multiples
from algorithms.partition.methods import Partition
from algorithms.partition.problem import ordered

if TYPE_CHECKING:
    import networkx as nx


def check_partition(
    graph: nx.Graph[Any],
    block_size: Number,
    result: Partition,
    *,
    order: Iterable[Hashable] | None = None,
    weight: str = "weight",
    vertex_weight: str = "weight",
) -> None:
    """Check that a partition is valid, costs what it says, and is optimal.

    Parameters
    ----------
    graph, block_size, order, weight, vertex_weight
        As they were given to `sequential_partition`.
    result : Partition

    Raises
    ------
    AssertionError
        If the result is wrong.
    """
    labels = [label for block in result.blocks for label in block]
    if labels != ordered(graph, order)[0]:
        raise AssertionError("the blocks are not the vertices in their order")
    if not all(result.blocks):
        raise AssertionError("a block is empty")
    given = [graph.nodes[label].get(vertex_weight, 1) for label in labels]
    (*sizes, limit), _ = whole_multiples([*given, block_size])
    for start, stop in pairwise(np.cumsum([0, *map(len, result.blocks)])):
        if sum(sizes[start:stop]) > limit:
            raise AssertionError(f"the block from {labels[start]!r} weighs more than {block_size}")

    position = {label: x for x, label in enumerate(labels)}
    block_of = {label: b for b, block in enumerate(result.blocks) for label in block}
    edges = [*graph.edges(data=weight, default=1)]
    costs, scale = whole_multiples([cost for _, _, cost in edges])
    arriving: list[list[tuple[int, int]]] = [[] for _ in labels]
    cut = 0
    for (u, v, _), cost in zip(edges, costs, strict=True):
        x, y = position[u], position[v]
        arriving[max(x, y)].append((min(x, y), cost))
        cut += cost * (block_of[u] != block_of[v])
    shown = plain(cut, scale)
    if shown != result.cut_cost:
        raise AssertionError(f"the blocks cut edges of cost {shown}, not {result.cut_cost}")
    total = sum(costs)
    least = total - _most_kept(arriving, sizes, limit, np.int64 if total < 2**63 else object)
    if cut != least:
        raise AssertionError(f"the cut costs {shown}, but the optimum is {plain(least, scale)}")


def _most_kept(
    arriving: list[list[tuple[int, int]]], sizes: list[int], limit: int, dtype: Any
) -> int:
    """The most cost that can stay inside blocks: the complementary problem, with no pruning."""
    kept = np.zeros(len(sizes) + 1, dtype)  # by the start of the block that is still open
    start = load = 0
    for x, size in enumerate(sizes):
        load += size
        while load > limit:
            load -= sizes[start]
            start += 1
        for low, cost in arriving[x]:
            if low >= start:
                kept[start : low + 1] += cost
        kept[x + 1] = kept[start : x + 1].max()
    return int(kept[-1])
