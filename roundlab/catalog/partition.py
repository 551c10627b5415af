"""The entry for the sequential partition, and its file of vertex weights."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import TYPE_CHECKING

from roundlab.catalog.entry import Algorithm, Option
from roundlab.catalog.node_tables import not_negative, read_by_node
from roundlab.jobs import Answer, DirectJob, GraphDrawing
from roundlab.text import listing, naming, texts

if TYPE_CHECKING:
    from algorithms.partition import Partition
    from roundlab.inputs.files.table import Row
    from roundlab.inputs.graphs import GraphInput

_ORDERS = {
    "numeric": "numeric, since every label is an integer",
    "input": "that of the file, since not every label is an integer",
}


def _prepare(
    instance: GraphInput, seed: int, *, block_size: float, method: str, vertex_weights: str | None
) -> DirectJob:
    import networkx as nx

    from algorithms.partition import check_partition, sequential_partition

    graph = instance.graph
    if vertex_weights is not None:
        graph = graph.copy()
        weights = read_vertex_weights(vertex_weights, instance, block_size)
        nx.set_node_attributes(graph, weights, "weight")

    def compute() -> Partition:
        with naming(instance.name):
            return sequential_partition(graph, block_size, method=method)

    def drawing(result: Partition) -> GraphDrawing:
        block_of = {x: b for b, block in enumerate(result.blocks) for x in block}
        groups = {f"block {b}": block for b, block in enumerate(result.blocks, 1)}
        cut = [(u, v) for u, v in graph.edges if block_of[u] != block_of[v]]
        return GraphDrawing(graph, groups, edges=cut, in_order=True, edges_name="cut edges")

    def answer(result: Partition) -> Answer:
        spans = (f"{block[0]}…{block[-1]}" if block[1:] else block[0] for block in result.blocks)
        return Answer(
            output={
                "blocks": [texts(block) for block in result.blocks],
                "cut_cost": result.cut_cost,
                "order": result.order,
            },
            cost=result.cost.as_dict(),
            summary=[
                ("method", method),
                ("order", _ORDERS[result.order]),
                ("blocks", f"{len(result.blocks):,}: {listing(spans, 6)}"),
                ("cut cost", f"{result.cut_cost:,}"),
            ],
            check=partial(check_partition, graph, block_size, result),
            drawing=partial(drawing, result),
            measures={"span": result.span, "block_count": len(result.blocks)},
        )

    return DirectJob(compute, answer)


def read_vertex_weights(
    path: str, instance: GraphInput, block_size: float
) -> dict[Hashable, float]:
    """The weight of each listed node."""
    from roundlab.inputs.files.source import quoted

    def weight(row: Row) -> float:
        if (value := row.number("weight")) > block_size:
            node = quoted(row.text("node"))
            raise row.error(
                f"node {node} has weight {value}, more than the block size {block_size}"
            )
        return not_negative(row, "weight", value)

    return read_by_node(path, instance, "weight", ("w", "size"), weight)


def _positive(text: str) -> float:
    from roundlab.inputs.files.numbers import plain_number

    if (value := plain_number(text.strip())) <= 0:
        raise ValueError(text)
    return value


ENTRIES = (
    Algorithm(
        "partition",
        "The cheapest cut of the ordered nodes into consecutive blocks of bounded weight.",
        "sequential",
        _prepare,
        options=(
            Option(
                "block_size",
                "The most that the nodes of a block may weigh, a positive number.",
                _positive,
                required=True,
                metavar="P",
            ),
            Option(
                "method",
                "Kernighan's dynamic program or one of the paper's two methods.",
                default="improved-dp",
                choices=("dp", "improved-dp", "branch-and-bound"),
            ),
            Option(
                "vertex_weights",
                "A table with the columns node and weight, which overrides the graph's own.",
                metavar="FILE",
            ),
        ),
        bounds={"operations": "m + n * span"},
        parallel_edges="sum",
    ),
)
