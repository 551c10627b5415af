"""Entries for distances: ``bfs``, ``bellman-ford`` and ``apsp``."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from roundlab.catalog import per_node
from roundlab.catalog.entry import ENGINE, SOURCE, Algorithm
from roundlab.catalog.per_node import NO_OUTPUT, Array, by_label, refuse, refuse_edges
from roundlab.catalog.textbook import require_nodes, textbook_job
from roundlab.jobs import Answer, GraphDrawing, Job
from roundlab.text import listing, printable
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    from roundlab.inputs.graphs import EdgeArrays, GraphInput

_MOST_PAIRS = 30_000_000  # Each stands in a node's table and in the output: gigabytes in all.
_WAITING = "min(unreached, 1) * n"  # A node learns that it is out of reach by waiting n steps.


def _bfs(instance: GraphInput, seed: int, *, source: str | None, engine: str) -> Job:
    edges, start = instance.edge_arrays, _position(instance, source)

    def describe(result: Any) -> Answer:
        depths = per_node.outputs_of(result)
        values = per_node.listed(depths)
        unreached, depth = int((depths == NO_OUTPUT).sum()), int(depths.max(initial=0))
        return Answer(
            output={"values": by_label(instance, values)},
            summary=[*_reach(instance, start, unreached), ("depth", f"{depth:,}")],
            check=partial(check_distances, edges, None, start, depths),
            drawing=partial(_draw, instance, start, values),
            measures={"depth": depth, "unreached": unreached},
        )

    inputs = {edges.labels[start]: True}
    return textbook_job("bfs", instance, seed, describe, engine=engine, inputs=inputs)


def _bellman_ford(instance: GraphInput, seed: int, *, source: str | None, engine: str) -> Job:
    """Weights travel as whole multiples of one unit, so that their sums are exact."""
    from algorithms.classic.distances import rounds_per_step
    from algorithms.exact import plain, whole_multiples

    edges, start = instance.edge_arrays, _position(instance, source)
    given = [1] * instance.m if edges.weights is None else edges.weights.tolist()
    whole, scale = whole_multiples(given)
    if min(whole, default=0) < 0:
        i = whole.index(min(whole))
        u, v = (printable(edges.labels[end[i]]) for end in (edges.u, edges.v))
        raise InputError(
            f"{instance.name}: the edge {u}–{v} weighs {given[i]}. Links work both ways, so a "
            "negative edge is a negative cycle, and no path is shortest"
        )
    bits = max(whole, default=0).bit_length()
    if engine == "arrays" and (needed := bits + instance.n.bit_length()) > 63:
        raise InputError(
            f"{instance.name}: exact distances may need {needed} bits with these weights, but "
            "arrays hold 63; use --engine actors, or round the weights"
        )
    weights = per_node.integers(whole)

    def describe(result: Any) -> Answer:
        found = per_node.outputs_of(result)
        values = per_node.listed(found)
        if scale > 1:
            values = [None if value is None else plain(value, scale) for value in values]
        unreached, farthest = int((found == NO_OUTPUT).sum()), int(found.argmax())
        hops = _hops_on_shortest_paths(edges, weights, start, found)
        far = f"{printable(edges.labels[farthest])}, at {values[farthest] or 0:,}"
        return Answer(
            output={"values": by_label(instance, values)},
            summary=[*_reach(instance, start, unreached), ("farthest", far)],
            check=partial(check_distances, edges, weights, start, found),
            drawing=partial(_draw, instance, start, values),
            measures={
                "hops": int(hops[hops < instance.n].max()),
                "words": rounds_per_step(instance.n, result.cost.bandwidth, bits),
                "unreached": unreached,
            },
        )

    told = {"inputs": {edges.labels[start]: True}, "params": {"weight_bits": bits}}
    return textbook_job(
        "bellman_ford", instance, seed, describe, engine=engine, weights=whole, **told
    )


def _apsp(instance: GraphInput, seed: int) -> Job:
    if (pairs := sum(size * size for size in instance.component_sizes)) > _MOST_PAIRS:
        raise InputError(
            f"{instance.name} has {pairs:,} connected pairs, and apsp holds at most "
            f"{_MOST_PAIRS:,} in memory; `roundlab info` gives the diameter alone"
        )

    def describe(result: Any) -> Answer:
        tables: dict[Hashable, dict[int, int]]
        tables = {v: output.hops if output else {} for v, output in result.outputs.items()}
        names = {id: str(v) for v, id in result.ids.items()}
        rows = [{name: t[id] for id, name in names.items() if id in t} for t in tables.values()]
        reach = {v: max(table.values(), default=0) for v, table in tables.items()}
        diameter = max((output.diameter for output in result.outputs.values() if output), default=0)
        ends = [v for v in tables if reach[v] == diameter]
        several = len(instance.component_sizes) > 1
        return Answer(
            output={"values": by_label(instance, rows), "diameter": diameter},
            summary=[
                ("diameter", f"{diameter:,}" + several * ", the largest of any component"),
                ("periphery", listing(ends)),
            ],
            drawing=lambda: GraphDrawing(
                instance.undirected, {"periphery": ends}, reach, values_name="eccentricity"
            ),
            measures={"diameter": diameter},
        )

    return textbook_job("apsp", instance, seed, describe, verify="all_pairs")


def check_distances(edges: EdgeArrays, weights: Array | None, source: int, found: Array) -> None:
    """Check that no edge offers a shorter way, and that exact edges lead to every node reached."""
    import numpy as np

    labels = edges.labels
    if found[source] == NO_OUTPUT:
        raise AssertionError("the source has no distance")
    if found[source] != 0:
        raise AssertionError(f"the source has the distance {found[source]}, not 0")
    refuse(found < NO_OUTPUT, lambda v: f"node {labels[v]!r} has a negative distance")
    at_u, at_v = found[edges.u], found[edges.v]
    refuse_edges(edges, (at_u < 0) != (at_v < 0), "only one of them was reached")
    too_far = abs(at_u - at_v) > (1 if weights is None else weights)
    refuse_edges(edges, too_far, "their distances differ by more than the edge's length")
    if weights is None:  # Steps of one cannot go round in a circle, so one step back will do.
        earned = np.zeros(len(found), dtype=bool)
        earned[source] = earned[edges.u[at_u > at_v]] = earned[edges.v[at_v > at_u]] = True
    else:
        earned = np.isfinite(_hops_on_shortest_paths(edges, weights, source, found))
    refuse((found >= 0) & ~earned, lambda v: f"no path to node {labels[v]!r} is that short")


def _hops_on_shortest_paths(edges: EdgeArrays, weights: Array, source: int, found: Array) -> Array:
    """The fewest hops to each node over edges whose weight is the rise in distance, or inf."""
    import numpy as np
    from scipy.sparse import csgraph

    rise = found[edges.v] - found[edges.u]
    forth, back = rise == weights, -rise == weights
    tails = np.append(edges.u[forth], edges.v[back])
    heads = np.append(edges.v[forth], edges.u[back])
    matrix = per_node.arc_matrix(tails, heads, len(found))
    return csgraph.dijkstra(matrix, indices=[source], min_only=True)


def _position(instance: GraphInput, source: str | None) -> int:
    require_nodes(instance)
    if source is None:
        return 0
    return instance.edge_arrays.labels.index(instance.label(source, "--source"))


def _reach(instance: GraphInput, source: int, unreached: int) -> list[tuple[str, str]]:
    reached = f"{instance.n - unreached:,} of {instance.n:,} nodes"
    if unreached:
        reached += "; the others waited n − 1 steps to be sure"
    return [("source", printable(instance.edge_arrays.labels[source])), ("reached", reached)]


def _draw(instance: GraphInput, source: int, values: Sequence[Any]) -> GraphDrawing:
    labels = instance.edge_arrays.labels
    reached = {label: v for label, v in zip(labels, values, strict=True) if v is not None}
    groups = {"source": [labels[source]]}
    return GraphDrawing(instance.undirected, groups, reached, values_name="distance")


ENTRIES = (
    Algorithm(
        "bfs",
        "Hops from a source, by breadth-first search.",
        "congest",
        _bfs,
        options=(SOURCE, ENGINE),
        bounds={"rounds": f"D + {_WAITING}", "messages": "m"},
    ),
    Algorithm(
        "bellman-ford",
        "Weighted distances from a source.",
        "congest",
        _bellman_ford,
        options=(SOURCE, ENGINE),
        bounds={"rounds": f"words * (hops + {_WAITING})", "messages": "words * m * hops"},
    ),
    Algorithm(
        "apsp",
        "Hops between all pairs, and the diameter, by pipelined searches.",
        "congest",
        _apsp,
        bounds={"rounds": "n", "messages": "m * n"},
    ),
)
