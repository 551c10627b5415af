"""The entry for minimum spanning trees: ``mst``."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from roundlab.catalog import per_node
from roundlab.catalog.entry import Algorithm
from roundlab.catalog.textbook import textbook_job
from roundlab.jobs import Answer, GraphDrawing, Job

if TYPE_CHECKING:
    from roundlab.inputs.graphs import GraphInput

_FLOAT_BITS = 64


def _mst(instance: GraphInput, seed: int) -> Job:
    from algorithms.exact import plain, whole_multiples
    from congest import bit_size

    graph, edges = instance.undirected, instance.edge_arrays
    given = [1] * instance.m if edges.weights is None else edges.weights.tolist()
    whole, scale = whole_multiples(given)
    # Nodes only compare weights, so they get whichever form is shorter.
    is_shorter = scale > 1 and max(map(int.bit_length, whole)) <= _FLOAT_BITS
    longest = max(map(bit_size, whole if is_shorter or scale == 1 else given), default=1)

    def describe(result: Any) -> Answer:
        label = per_node.labels_by_id(result)
        ends = {v: [label[id] for id in ids or ()] for v, ids in result.outputs.items()}
        arcs = {(u, v) for u in graph for v in ends[u]}
        tree = [edge for edge in graph.edges if edge in arcs]
        multiples, unit = whole_multiples([graph.edges[edge].get("weight", 1) for edge in tree])
        weight, trees = plain(sum(multiples), unit), instance.n - len(tree)
        neighbors = [list(map(str, others)) for others in ends.values()]
        return Answer(
            output={
                "values": per_node.by_label(instance, neighbors),
                "edges": [[str(u), str(v)] for u, v in tree],
                "weight": weight,
            },
            summary=[
                ("weight", f"{weight:,}"),
                ("edges", f"{len(tree):,}" + (trees > 1) * f", in {trees:,} trees"),
            ],
            drawing=lambda: GraphDrawing(graph, edges=tree, edges_name="tree edges"),
            measures={"words": max(1, math.ceil(longest / result.cost.bandwidth))},
        )

    weights = whole if is_shorter else None
    return textbook_job("mst", instance, seed, describe, weights=weights, verify="mst")


ENTRIES = (
    Algorithm(
        "mst",
        "Borůvka's minimum spanning tree, over subgraph aggregation.",
        "congest",
        _mst,
        bounds={
            "rounds": "words * (sqrt(n) * log(n) + D) * log(n)",
            "sa_rounds": "words * log(n)",
        },
    ),
)
