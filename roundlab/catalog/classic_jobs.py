"""Jobs for the textbook algorithms. Those with an array twin are in ``classic_twins``."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import congest
from algorithms import InputError, classic
from algorithms.classic.rooted import cole_vishkin_by_name
from algorithms.exact import plain
from congest.testing import checkers
from roundlab.catalog import classic_twins as twins
from roundlab.catalog.classic_twins import answer_from, by_label
from roundlab.inputs.graphs import GraphInput
from roundlab.jobs import Answer, CongestJob, GraphDrawing, Job
from roundlab.text import listing, printable

_MOST_PAIRS = 30_000_000  # Each stands in a node's table and in the output: gigabytes in all.


def ring_election(protocol: Callable[..., Any], instance: GraphInput, seed: int) -> Job:
    if (strays := instance.degrees != 2).any():
        first = int(strays.argmax())
        raise InputError(
            f"{instance.name} is not a ring: node {printable(instance.edge_arrays.labels[first])} "
            f"has degree {instance.degrees[first]}; try cycle:N, or flood-max for any graph"
        )
    answer = partial(answer_from, partial(twins.describe_leaders, instance))
    return CongestJob(protocol, instance.undirected, answer, {"seed": seed})


def cole_vishkin(instance: GraphInput, seed: int) -> Job:
    graph = instance.undirected
    parents = _parents(instance)
    name = {label: position for position, label in enumerate(graph)}
    inputs = {v: (name[v], name[parents[v]] if v in parents else None) for v in graph}
    answer = partial(answer_from, partial(twins.describe_colors, instance, 3))
    return CongestJob(cole_vishkin_by_name, graph, answer, {"seed": seed, "inputs": inputs})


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


def matching(instance: GraphInput, seed: int) -> Job:
    graph = instance.undirected

    def answer(result: congest.Result) -> Answer:
        label = _labels(result)
        partners = {v: label.get(id) for v, id in result.outputs.items()}
        pairs = [(u, v) for u, v in graph.edges if partners[u] == v and partners[v] == u]
        values = [None if partner is None else str(partner) for partner in partners.values()]
        return Answer(
            output={"values": by_label(instance, values)},
            cost=result.cost.as_dict(),
            summary=[("size", f"{len(pairs):,}"), ("pairs", listing(f"{u}–{v}" for u, v in pairs))],
            check=partial(checkers.matching, graph, result),
            drawing=lambda: GraphDrawing(
                graph,
                groups={"matched": [v for pair in pairs for v in pair]},
                edges=pairs,
                edges_name="pairs",
            ),
            measures={"size": len(pairs)},
        )

    return CongestJob(classic.matching, graph, answer, {"seed": seed})


def apsp(instance: GraphInput, seed: int) -> Job:
    if (pairs := sum(size * size for size in instance.component_sizes)) > _MOST_PAIRS:
        raise InputError(
            f"{instance.name} has {pairs:,} connected pairs, and apsp holds at most "
            f"{_MOST_PAIRS:,} in memory; `roundlab info` gives the diameter alone"
        )
    graph = instance.undirected

    def answer(result: congest.Result) -> Answer:
        tables: dict[Hashable, dict[int, int]]
        tables = {v: output.hops if output else {} for v, output in result.outputs.items()}
        names = {id: str(v) for v, id in result.ids.items()}
        rows = [{name: t[id] for id, name in names.items() if id in t} for t in tables.values()]
        reach = {v: max(table.values(), default=0) for v, table in tables.items()}
        diameter = max((output.diameter for output in result.outputs.values() if output), default=0)
        ends = [v for v in graph if reach[v] == diameter]
        several = len(instance.component_sizes) > 1
        return Answer(
            output={"values": by_label(instance, rows), "diameter": diameter},
            cost=result.cost.as_dict(),
            summary=[
                ("diameter", f"{diameter:,}" + several * ", the largest of any component"),
                ("periphery", listing(ends)),
            ],
            phases=[phase.as_dict() for phase in result.phases],
            check=partial(checkers.all_pairs, graph, result),
            drawing=lambda: GraphDrawing(
                graph, {"periphery": ends}, reach, values_name="eccentricity"
            ),
            measures={"diameter": diameter},
        )

    return CongestJob(classic.apsp, graph, answer, {"seed": seed})


def mst(instance: GraphInput, seed: int) -> Job:
    graph = instance.undirected
    scaled = classic.whole_weights(graph)
    # Nodes only compare weights, so they get whichever form is shorter; a float has 64 bits.
    network = scaled.graph if scaled.bits <= 64 else graph

    def answer(result: congest.Result) -> Answer:
        label = _labels(result)
        ends = {v: [label[id] for id in ids or ()] for v, ids in result.outputs.items()}
        arcs = {(u, v) for u in graph for v in ends[u]}
        edges = [edge for edge in graph.edges if edge in arcs]
        weight = plain(sum(scaled.graph[u][v]["weight"] for u, v in edges), scaled.scale)
        trees = instance.n - len(edges)
        longest = max(
            (congest.bit_size(w) for *_, w in network.edges(data="weight", default=1)), default=1
        )
        return Answer(
            output={
                "values": by_label(instance, [list(map(str, others)) for others in ends.values()]),
                "edges": [[str(u), str(v)] for u, v in edges],
                "weight": weight,
            },
            cost=result.cost.as_dict(),
            summary=[
                ("weight", f"{weight:,}"),
                ("edges", f"{len(edges):,}" + (trees > 1) * f", in {trees:,} trees"),
            ],
            phases=[phase.as_dict() for phase in result.phases],
            check=partial(checkers.mst, graph, result),
            drawing=lambda: GraphDrawing(graph, edges=edges, edges_name="tree edges"),
            measures={"words": max(1, math.ceil(longest / result.cost.bandwidth))},
        )

    return CongestJob(classic.mst, network, answer, {"seed": seed})


def _labels(result: congest.Result) -> dict[int, Hashable]:
    return {id: label for label, id in result.ids.items()}


_PREPARERS: dict[str, Callable[..., Job]] = {
    "bfs": twins.bfs,
    "flood-max": twins.flood_max,
    "lcr": partial(ring_election, classic.lcr),
    "hirschberg-sinclair": partial(ring_election, classic.hirschberg_sinclair),
    "mis": twins.mis,
    "coloring": twins.coloring,
    "cole-vishkin": cole_vishkin,
    "matching": matching,
    "bellman-ford": twins.bellman_ford,
    "apsp": apsp,
    "mst": mst,
}


def prepare(name: str, instance: GraphInput, seed: int, **options: Any) -> Job:
    if not instance.n:
        raise InputError(f"{instance.name}: the graph has no nodes")
    return _PREPARERS[name](instance, seed, **options)
