"""Jobs for the textbook algorithms that have a twin on the array engine.

Their answers are made from edge arrays alone, so the array engine needs no NetworkX graph.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import congest
from algorithms import InputError, classic
from algorithms.classic.distances import rounds_per_step
from algorithms.exact import plain, whole_multiples
from roundlab.catalog import classic_checks as checks
from roundlab.catalog.classic_checks import UNREACHED, Array
from roundlab.inputs.graphs import GraphInput
from roundlab.jobs import Answer, CongestJob, GraphDrawing, Job
from roundlab.text import listing, printable

Describe = Callable[[Array, Array, congest.Cost], Answer]
"""Makes the answer from the outputs and the IDs, both by position, and the cost."""


def bfs(instance: GraphInput, seed: int, *, source: str | None, engine: str) -> Job:
    edges, start = instance.edge_arrays, _position(instance, source)

    def describe(depths: Array, ids: Array, cost: congest.Cost) -> Answer:
        values = _or_none(depths)
        unreached, depth = int(np.count_nonzero(depths == UNREACHED)), int(depths.max(initial=0))
        return Answer(
            output={"values": by_label(instance, values)},
            cost=cost.as_dict(),
            summary=[*_reach(instance, start, unreached), ("depth", f"{depth:,}")],
            check=partial(checks.check_distances, edges, None, start, depths),
            drawing=partial(_draw_distances, instance, start, values),
            measures={"depth": depth, "unreached": unreached},
        )

    return _job("bfs", classic.bfs, instance, seed, engine, describe, source=start)


def bellman_ford(instance: GraphInput, seed: int, *, source: str | None, engine: str) -> Job:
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
    weights = _integers(whole)

    def describe(found: Array, ids: Array, cost: congest.Cost) -> Answer:
        values = _or_none(found)
        if scale > 1:
            values = [None if v is None else plain(v, scale) for v in values]
        unreached = int(np.count_nonzero(found == UNREACHED))
        hops = checks.hops_on_shortest_paths(edges, weights, start, found)
        farthest = int(found.argmax())
        far = f"{printable(edges.labels[farthest])}, at {values[farthest] or 0:,}"
        return Answer(
            output={"values": by_label(instance, values)},
            cost=cost.as_dict(),
            summary=[*_reach(instance, start, unreached), ("farthest", far)],
            check=partial(checks.check_distances, edges, weights, start, found),
            drawing=partial(_draw_distances, instance, start, values),
            measures={
                "hops": int(hops[np.isfinite(hops)].max()),
                "words": rounds_per_step(instance.n, cost.bandwidth, bits),
                "unreached": unreached,
            },
        )

    weighted = {"source": start, "weights": whole, "weight_bits": bits}
    return _job("bellman-ford", classic.bellman_ford, instance, seed, engine, describe, **weighted)


def flood_max(instance: GraphInput, seed: int, *, engine: str) -> Job:
    describe = partial(describe_leaders, instance)
    return _job("flood-max", classic.flood_max, instance, seed, engine, describe)


def describe_leaders(instance: GraphInput, found: Array, ids: Array, cost: congest.Cost) -> Answer:
    leaders = _labels(instance, found == ids)
    heading = "leader" if len(leaders) == 1 else "leaders"
    return Answer(
        output={"values": by_label(instance, _or_none(found)), "leaders": list(map(str, leaders))},
        cost=cost.as_dict(),
        summary=[(heading, listing(leaders))],
        check=partial(checks.check_leaders, instance.edge_arrays, ids, found),
        drawing=lambda: GraphDrawing(instance.undirected, groups={heading: leaders}),
    )


def mis(instance: GraphInput, seed: int, *, engine: str) -> Job:
    def describe(found: Array, ids: Array, cost: congest.Cost) -> Answer:
        members = _labels(instance, found == 1)
        values = [None if value is None else value == 1 for value in _or_none(found)]
        return Answer(
            output={"values": by_label(instance, values)},
            cost=cost.as_dict(),
            summary=[("size", f"{len(members):,}"), ("members", listing(members))],
            check=partial(checks.check_mis, instance.edge_arrays, found),
            drawing=lambda: GraphDrawing(instance.undirected, groups={"independent set": members}),
            measures={"size": len(members)},
        )

    return _job("mis", classic.mis, instance, seed, engine, describe)


def coloring(instance: GraphInput, seed: int, *, engine: str) -> Job:
    describe = partial(describe_colors, instance, instance.max_degree + 1)
    return _job("coloring", classic.coloring, instance, seed, engine, describe)


def describe_colors(
    instance: GraphInput, allowed: int, found: Array, ids: Array, cost: congest.Cost
) -> Answer:
    used = np.unique(found[found != UNREACHED]).tolist()

    def drawing() -> GraphDrawing:
        groups = {f"colour {color}": _labels(instance, found == color) for color in used}
        return GraphDrawing(instance.undirected, groups=groups)

    return Answer(
        output={"values": by_label(instance, _or_none(found))},
        cost=cost.as_dict(),
        summary=[("colours", f"{len(used):,} of the {allowed:,} allowed")],
        check=partial(checks.check_coloring, instance.edge_arrays, allowed, found),
        drawing=drawing,
        measures={"colors": len(used)},
    )


def _job(
    name: str,
    protocol: Callable[..., Any],
    instance: GraphInput,
    seed: int,
    engine: str,
    describe: Describe,
    **given: Any,
) -> Job:
    """``given`` holds the ``source`` position and the whole ``weights`` with their bits, if any."""
    if engine == "arrays":
        from roundlab.catalog import arrays

        def answer(values: Any, cost: congest.Cost, ids: Any = None) -> Answer:
            ids = np.arange(instance.n) if ids is None else _integers(ids)
            return describe(_integers(values), ids, cost)

        return arrays.job(name, instance, seed, answer, **given)
    edges = instance.edge_arrays
    options: dict[str, Any] = {"seed": seed}
    if "source" in given:
        options["inputs"] = {edges.labels[given["source"]]: True}
    if "weights" in given:
        graph = replace(edges, weights=_integers(given["weights"])).to_networkx()
        options["params"] = {"weight_bits": given["weight_bits"]}
    else:
        graph = instance.undirected
    return CongestJob(protocol, graph, partial(answer_from, describe), options)


def answer_from(describe: Describe, result: congest.Result) -> Answer:
    values, ids = _integers(list(result.outputs.values())), _integers(list(result.ids.values()))
    answer = describe(values, ids, result.cost)
    return replace(answer, phases=[phase.as_dict() for phase in result.phases])


def by_label(instance: GraphInput, values: Sequence[Any]) -> dict[str, Any]:
    return dict(zip(map(str, instance.edge_arrays.labels), values, strict=True))


def _integers(values: Sequence[Any] | Array) -> Array:
    """An array that loses nothing, with UNREACHED for None."""
    if isinstance(values, np.ndarray):
        return values if values.dtype == object else values.astype(np.int64, copy=False)
    numbers = [UNREACHED if value is None else value for value in values]
    return np.array(numbers, dtype=np.int64 if max(numbers, default=0) < 2**62 else object)


def _or_none(found: Array) -> list[Any]:
    return [None if value == UNREACHED else value for value in found.tolist()]


def _labels(instance: GraphInput, chosen: Array) -> list[Hashable]:
    return [instance.edge_arrays.labels[i] for i in np.flatnonzero(chosen).tolist()]


def _position(instance: GraphInput, source: str | None) -> int:
    if source is None:
        return 0
    return instance.edge_arrays.labels.index(instance.label(source, "--source"))


def _reach(instance: GraphInput, source: int, unreached: int) -> list[tuple[str, str]]:
    reached = f"{instance.n - unreached:,} of {instance.n:,} nodes"
    if unreached:
        reached += "; the others waited n − 1 steps to be sure"
    return [("source", printable(instance.edge_arrays.labels[source])), ("reached", reached)]


def _draw_distances(instance: GraphInput, source: int, values: Sequence[Any]) -> GraphDrawing:
    labels = instance.edge_arrays.labels
    reached = {label: v for label, v in zip(labels, values, strict=True) if v is not None}
    groups = {"source": [labels[source]]}
    return GraphDrawing(instance.undirected, groups, reached, values_name="distance")
