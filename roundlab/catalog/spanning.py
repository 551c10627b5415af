"""Entries for spanning subgraphs: ``mst``, ``ghs`` and ``spanner``."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from roundlab.catalog import per_node
from roundlab.catalog.aggregate import METHOD
from roundlab.catalog.entry import Algorithm, Option, positive_integer
from roundlab.catalog.textbook import textbook_job
from roundlab.jobs import Answer, GraphDrawing, Job
from roundlab.text import counted, texts
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

    from roundlab.inputs.graphs import GraphInput

Edge = tuple[Hashable, Hashable]
_FLOAT_BITS = 64


def _mst(instance: GraphInput, seed: int, *, method: str) -> Job:
    from congest import bit_size

    given, whole = _weights(instance)
    # Nodes only compare weights, so they get whichever form is shorter.
    is_shorter = whole != given and max(map(int.bit_length, whole)) <= _FLOAT_BITS
    weights = whole if is_shorter else None
    describe = partial(_describe_tree, instance, max(map(bit_size, weights or given), default=1))
    fields: dict[str, Any] = {
        "verify": "mst",
        "params": {"method": method} if method != "auto" else {},
    }
    return textbook_job("mst", instance, seed, describe, weights=weights, **fields)


def _ghs(instance: GraphInput, seed: int) -> Job:
    _, whole = _weights(instance)
    lowest = min([0, *whole])
    weights = [weight - lowest for weight in whole]  # The same order, and none is negative.
    bits = max(weights, default=0).bit_length()
    describe = partial(_describe_tree, instance, bits)
    return textbook_job(
        "ghs", instance, seed, describe, weights=weights, verify="mst", params={"weight_bits": bits}
    )


def _spanner(instance: GraphInput, seed: int, *, k: int) -> Job:
    if min(_weights(instance)[1], default=0) < 0:
        raise InputError(f"{instance.name} has a negative weight, so no path is shortest")

    def describe(result: Any) -> Answer:
        edges, answer = _describe_edges(instance, result, "spanner")
        size = f"{len(edges):,} of {counted(instance.m, 'edge')}"
        return replace(
            answer,
            summary=[("size", size), ("stretch", f"at most {2 * k - 1}")],
            check=partial(check_spanner, instance.undirected, edges, 2 * k - 1),
            measures={"size": len(edges)},
        )

    return textbook_job("spanner", instance, seed, describe, params={"k": k})


def check_spanner(graph: nx.Graph[Any], edges: list[Edge], stretch: int) -> None:
    """Check that each edge's ends are joined by a path at most ``stretch`` times as long."""
    import networkx as nx

    from algorithms.exact import whole_multiples

    whole, _ = whole_multiples([weight for *_, weight in graph.edges(data="weight", default=1)])
    weight = dict(zip(graph.edges, whole, strict=True))
    spanner = nx.create_empty_copy(graph, with_data=False)
    spanner.add_weighted_edges_from((u, v, weight[u, v]) for u, v in edges)
    left_out: dict[Hashable, dict[Hashable, int]] = {}
    for u, v in weight.keys() - edges:
        left_out.setdefault(u, {})[v] = stretch * weight[u, v]
    for u in filter(left_out.get, graph):
        near = nx.single_source_dijkstra_path_length(spanner, u, max(left_out[u].values()))
        for v, allowed in left_out[u].items():
            if near.get(v, math.inf) > allowed:
                raise AssertionError(f"the edge {u!r}–{v!r} is stretched by more than {stretch}")


def _weights(instance: GraphInput) -> tuple[list[Any], list[int]]:
    """The weight of each edge as given, and as a whole multiple of one unit."""
    from algorithms.exact import whole_multiples

    weights = instance.edge_arrays.weights
    given = [1] * instance.m if weights is None else weights.tolist()
    return given, whole_multiples(given)[0]


def _describe_edges(instance: GraphInput, result: Any, name: str) -> tuple[list[Edge], Answer]:
    """The edges that both ends name in their outputs, and an answer that shows them."""
    graph, label = instance.undirected, per_node.labels_by_id(result)
    ends = {v: [label[id] for id in ids or ()] for v, ids in result.outputs.items()}
    arcs = {(u, v) for u in graph for v in ends[u]}
    edges = [(u, v) for u, v in graph.edges if (u, v) in arcs and (v, u) in arcs]
    values = per_node.by_label(instance, list(map(texts, ends.values())))
    return edges, Answer(
        output={"values": values, "edges": list(map(texts, edges))},
        drawing=lambda: GraphDrawing(graph, edges=edges, edges_name=f"{name} edges"),
    )


def _describe_tree(instance: GraphInput, weight_bits: int, result: Any) -> Answer:
    from algorithms.exact import plain, whole_multiples

    edges, answer = _describe_edges(instance, result, "tree")
    graph = instance.undirected
    multiples, scale = whole_multiples([graph.edges[edge].get("weight", 1) for edge in edges])
    weight, trees = plain(sum(multiples), scale), instance.n - len(edges)
    return replace(
        answer,
        output={**answer.output, "weight": weight},
        summary=[
            ("weight", f"{weight:,}"),
            ("edges", f"{len(edges):,}" + (trees > 1) * f", in {trees:,} trees"),
        ],
        measures={"words": max(1, math.ceil(weight_bits / result.cost.bandwidth))},
    )


ENTRIES = (
    Algorithm(
        "mst",
        "Borůvka's minimum spanning tree, over subgraph aggregation.",
        "congest",
        _mst,
        options=(METHOD,),
        bounds={
            "rounds": "words * (sqrt(n) * log(n) + D) * log(n)",
            "sa_rounds": "words * log(n)",
        },
    ),
    Algorithm(
        "ghs",
        "The minimum spanning tree of Gallager, Humblet and Spira, with few messages.",
        "congest",
        _ghs,
        bounds={"rounds": "words * n * log(n)", "messages": "m + words * n * log(n)"},
    ),
    Algorithm(
        "spanner",
        "Baswana and Sen's sparse subgraph that keeps distances within 2k − 1.",
        "congest",
        _spanner,
        options=(
            Option("k", "The stretch is 2k − 1; from 1 up.", positive_integer, 2, metavar="K"),
        ),
        bounds={"rounds": "k", "messages": "k * m", "size": "k * n^(1 + 1 / k)"},
    ),
)
