"""Entries for colouring: ``coloring``, ``linial`` and ``cole-vishkin``."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import TYPE_CHECKING, Any

from roundlab.catalog import per_node
from roundlab.catalog.entry import ENGINE, Algorithm
from roundlab.catalog.per_node import NO_OUTPUT, Array, by_label, refuse, refuse_edges
from roundlab.catalog.textbook import require_nodes, textbook_job
from roundlab.jobs import Answer, GraphDrawing, Job
from roundlab.text import printable
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    from roundlab.inputs.graphs import EdgeArrays, GraphInput


def _coloring(instance: GraphInput, seed: int, *, engine: str) -> Job:
    describe = partial(_describe, instance, instance.max_degree + 1)
    return textbook_job("coloring", instance, seed, describe, engine=engine)


def _linial(instance: GraphInput, seed: int) -> Job:
    degree = instance.max_degree
    describe = partial(_describe, instance, 16 * max(1, degree) ** 2)
    return textbook_job("linial", instance, seed, describe, params={"max_degree": degree})


def _cole_vishkin(instance: GraphInput, seed: int) -> Job:
    from algorithms.classic.rooted import cole_vishkin_by_name
    from roundlab.experiment import Experiment, bind

    require_nodes(instance)
    parents = _parents(instance)
    # IDs are drawn only when the run starts, so nodes name their parents by position.
    name = {label: position for position, label in enumerate(instance.undirected)}
    inputs = {v: (name[v], name[parents[v]] if v in parents else None) for v in name}
    experiment = Experiment(cole_vishkin_by_name, inputs=inputs)
    return bind(experiment, instance, seed, partial(_describe, instance, 3))


def _parents(instance: GraphInput) -> dict[Hashable, Hashable]:
    """Direct the edges, each from a child to its parent: to the first node, or round the cycle."""
    import networkx as nx

    graph = instance.undirected
    parents: dict[Hashable, Hashable] = {}
    seen: set[Hashable] = set()
    for root in graph:
        if root in seen:
            continue
        tree = dict(nx.bfs_predecessors(graph, root))
        members = [root, *tree]
        seen.update(members)
        spare = [(u, v) for u, v in graph.edges(members) if tree.get(u) != v and tree.get(v) != u]
        if len(spare) > 1:
            raise InputError(
                f"{instance.name}: node {printable(root)} is in a component with several cycles, "
                "but cole-vishkin colours trees and rings; try coloring for any graph"
            )
        for u, v in spare:  # Turn the path from u to the root round, to make room for the edge.
            while u is not None:
                tree[u], u, v = v, tree.get(u), u
        parents |= tree
    return parents


def _describe(instance: GraphInput, allowed: int, result: Any) -> Answer:
    found = per_node.outputs_of(result)
    used = sorted(set(found.tolist()) - {NO_OUTPUT})

    def drawing() -> GraphDrawing:
        groups = {f"colour {c}": per_node.labels_where(instance, found == c) for c in used}
        return GraphDrawing(instance.undirected, groups=groups)

    return Answer(
        output={"values": by_label(instance, per_node.listed(found))},
        summary=[("colours", f"{len(used):,} of the {allowed:,} allowed")],
        check=partial(check_coloring, instance.edge_arrays, allowed, found),
        drawing=drawing,
        measures={"colors": len(used)},
    )


def check_coloring(edges: EdgeArrays, colors: int, found: Array) -> None:
    """Check that the colours are from 0…colors−1, and differ across every edge."""
    refuse(
        (found < 0) | (found >= colors),
        lambda v: f"node {edges.labels[v]!r} has no colour from 0 to {colors - 1}",
    )
    refuse_edges(edges, found[edges.u] == found[edges.v], "they have the same colour")


ENTRIES = (
    Algorithm(
        "coloring",
        "A (Δ+1)-colouring by random trials.",
        "congest",
        _coloring,
        options=(ENGINE,),
        bounds={"rounds": "log(n)", "messages": "m * log(n)"},
    ),
    Algorithm(
        "linial",
        "Linial's colouring with O(Δ²) colours, without chance.",
        "congest",
        _linial,
        bounds={"rounds": "logstar(n)", "messages": "m * logstar(n)", "colors": "degree^2"},
    ),
    Algorithm(
        "cole-vishkin",
        "A 3-colouring of a rooted tree or an oriented ring.",
        "congest",
        _cole_vishkin,
        bounds={"rounds": "logstar(n)", "messages": "n * logstar(n)"},
        family="tree",
    ),
)
