"""Entries for independent sets and matchings: ``mis`` and ``matching``."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from roundlab.catalog import per_node
from roundlab.catalog.entry import ENGINE, Algorithm
from roundlab.catalog.per_node import Array, by_label, refuse, refuse_edges
from roundlab.catalog.textbook import textbook_job
from roundlab.jobs import Answer, GraphDrawing, Job
from roundlab.text import listing

if TYPE_CHECKING:
    from roundlab.inputs.graphs import EdgeArrays, GraphInput


def _mis(instance: GraphInput, seed: int, *, engine: str) -> Job:
    def describe(result: Any) -> Answer:
        found = per_node.outputs_of(result)
        members = per_node.labels_where(instance, found == 1)
        values = [None if value is None else value == 1 for value in per_node.listed(found)]
        return Answer(
            output={"values": by_label(instance, values)},
            summary=[("size", f"{len(members):,}"), ("members", listing(members))],
            check=partial(check_mis, instance.edge_arrays, found),
            drawing=lambda: GraphDrawing(instance.undirected, groups={"independent set": members}),
            measures={"size": len(members)},
        )

    return textbook_job("mis", instance, seed, describe, engine=engine)


def check_mis(edges: EdgeArrays, found: Array) -> None:
    """Check that the nodes marked 1 are independent, and that each marked 0 has one beside it."""
    inside = found == 1
    refuse(~inside & (found != 0), lambda v: f"node {edges.labels[v]!r} has not decided")
    refuse_edges(edges, inside[edges.u] & inside[edges.v], "both are in the set")
    covered = inside.copy()
    covered[edges.u[inside[edges.v]]] = covered[edges.v[inside[edges.u]]] = True
    refuse(~covered, lambda v: f"node {edges.labels[v]!r} could be added to the set")


def _matching(instance: GraphInput, seed: int) -> Job:
    def describe(result: Any) -> Answer:
        graph, label = instance.undirected, per_node.labels_by_id(result)
        partners = {v: label.get(id) for v, id in result.outputs.items()}
        pairs = [(u, v) for u, v in graph.edges if partners[u] == v and partners[v] == u]
        values = [None if partner is None else str(partner) for partner in partners.values()]
        matched = [v for pair in pairs for v in pair]
        return Answer(
            output={"values": by_label(instance, values)},
            summary=[("size", f"{len(pairs):,}"), ("pairs", listing(f"{u}–{v}" for u, v in pairs))],
            drawing=lambda: GraphDrawing(
                graph, groups={"matched": matched}, edges=pairs, edges_name="pairs"
            ),
            measures={"size": len(pairs)},
        )

    return textbook_job("matching", instance, seed, describe, verify="matching")


ENTRIES = (
    Algorithm(
        "mis",
        "Luby's maximal independent set.",
        "congest",
        _mis,
        options=(ENGINE,),
        bounds={"rounds": "log(n)", "messages": "m * log(n)"},
    ),
    Algorithm(
        "matching",
        "A maximal matching by random proposals.",
        "congest",
        _matching,
        bounds={"rounds": "log(n)", "messages": "m + n * log(n)"},
    ),
)
