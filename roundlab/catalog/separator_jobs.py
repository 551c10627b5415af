"""The jobs of the separator, disjoint paths and subgraph aggregation, and their checks."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any

import networkx as nx

import congest
from algorithms.separator import (
    DisjointPaths,
    Separation,
    disjoint_paths_protocol,
    separator_protocol,
)
from algorithms.separator.aggregation import aggregate_protocol
from algorithms.separator.api import disjoint_paths_options, separator_options
from algorithms.separator.rules import side_limit
from congest.testing import checkers
from roundlab.catalog.separator_parts import default_division, family_of, read_division
from roundlab.inputs.graphs import GraphInput
from roundlab.jobs import Answer, CongestJob, GraphDrawing
from roundlab.text import listing, printable
from roundlab_core.errors import InputError


def separator(instance: GraphInput, seed: int, *, alpha: float | None, **given: Any) -> CongestJob:
    graph, alpha = instance.undirected, 2 / 3 if alpha is None else alpha
    options = separator_options(graph, instance.name, alpha=alpha, **given)
    balance, limit = alpha + given["epsilon"], side_limit(len(graph), alpha, given["epsilon"])

    def answer(result: congest.Result) -> Answer:
        found = Separation.from_result(result)
        z, a, b = ([v for v in graph if v in side] for side in (found.separator, found.a, found.b))
        return _answer(
            result,
            output={"separator": _texts(z), "a": _texts(a), "b": _texts(b)},
            summary=[
                ("separator", f"{_count(len(z), 'node')}: {listing(z)}"),
                ("sides", f"{len(a):,} and {len(b):,} nodes, of at most {limit:,}"),
            ],
            check=lambda: checkers.separator(graph, result, alpha=balance),
            drawing=lambda: GraphDrawing(graph, {"separator": z, "side A": a, "side B": b}),
            measures={
                "size": len(z),
                "balance": max(len(a), len(b)) / len(graph),
                "K": given["k"] or len(z),
                "length": result.cost.counters.get("path_length", 0),
            },
        )

    return CongestJob(separator_protocol, graph, answer, options)


def disjoint_paths(
    instance: GraphInput, seed: int, *, source: str | None, target: str | None, search: str
) -> CongestJob:
    graph = instance.undirected
    s, t = _ends(instance, source, target)
    options = disjoint_paths_options(graph, s, t, within=None, search=search)

    def answer(result: congest.Result) -> Answer:
        found = DisjointPaths.from_result(result)
        paths, cut = found.paths, found.cut
        lengths = sorted(len(path) - 1 for path in paths)
        ends = f"{len(paths):,} from {printable(s)} to {printable(t)}"
        return _answer(
            result,
            output={"paths": list(map(_texts, paths)), "cut": None if cut is None else _texts(cut)},
            summary=[
                ("paths", f"{ends}, of length {listing(lengths)}" if paths else ends),
                ("cut", "none exists: the ends are adjacent" if cut is None else listing(cut)),
            ],
            check=lambda: check_paths(graph, s, t, paths, cut),
            drawing=lambda: GraphDrawing(
                graph,
                {"cut": cut or [], "ends": [s, t]},
                edges=[edge for path in paths for edge in pairwise(path)],
                edges_name="paths",
            ),
            measures={"paths": len(paths), "length": max(lengths, default=0)},
        )

    return CongestJob(disjoint_paths_protocol, graph, answer, options)


def _ends(instance: GraphInput, source: str | None, target: str | None) -> tuple[Any, Any]:
    graph, family = instance.undirected, family_of(instance)
    if len(graph) < 2:
        raise InputError(f"{instance.name} has {_count(len(graph), 'node')}, but paths need two")
    t = None if target is None else instance.label(target, "--target")
    s = next(v for v in graph if v != t) if source is None else instance.label(source, "--source")
    if t is None:
        last = {"weave": (instance.n + 1) // 3, "spiral": instance.n - 1}.get(family or "", s)
        hops = nx.single_source_shortest_path_length(graph, s)
        farthest = max((v for v in graph if v != s), key=lambda v: hops.get(v, 0))
        t = farthest if last == s else last
    return s, t


def check_paths(
    graph: nx.Graph[Any], s: Any, t: Any, paths: list[list[Any]], cut: list[Any] | None
) -> None:
    """The paths are disjoint, and by Menger's theorem no more exist."""
    for path in paths:
        if (path[0], path[-1]) != (s, t) or not nx.is_simple_path(graph, path):
            raise AssertionError(f"{listing(path)} is not a path from {s!r} to {t!r}")
    inner = [v for path in paths for v in path[1:-1]]
    if len(set(inner)) < len(inner) or paths.count([s, t]) > 1:
        raise AssertionError("two paths share a node")
    if cut is None and not graph.has_edge(s, t):
        raise AssertionError("there is no cut, although the ends are not adjacent")
    if cut is None:
        if len(paths) != (most := len(list(nx.node_disjoint_paths(graph, s, t)))):
            raise AssertionError(f"{len(paths)} paths were found, but there are {most}")
    elif len(cut) != len(paths):
        raise AssertionError(f"the cut has {len(cut)} nodes, but there are {len(paths)} paths")
    elif {s, t} & set(cut) or nx.has_path(graph.subgraph(set(graph) - set(cut)), s, t):
        raise AssertionError(f"the cut does not separate {s!r} from {t!r}")


def aggregate(instance: GraphInput, seed: int, *, parts: str | None, op: str) -> CongestJob:
    """Decimals travel as whole multiples of one unit, so their sums are exact."""
    graph = instance.undirected
    members, values = (
        default_division(instance, seed) if parts is None else read_division(parts, instance)
    )
    scale = math.lcm(*(value.denominator for value in values.values()))
    inputs = {
        v: (number, int(values[v] * scale))
        for number, part in enumerate(members.values())
        for v in part
    }

    def answer(result: congest.Result) -> Answer:
        totals = {v: Fraction(own, scale) for v, own in result.outputs.items() if own is not None}
        shown = {v: _plain(total) for v, total in totals.items()}
        by_part = [f"{name} = {shown.get(part[0])}" for name, part in members.items()]
        longest = sum(abs(value) for _, value in inputs.values()).bit_length()

        def check() -> None:
            combine: Any = {"sum": sum, "min": min, "max": max}[op]
            expected: dict[Hashable, Fraction] = {}
            for part in members.values():
                expected |= dict.fromkeys(part, combine(values[v] for v in part))
            for v in graph:
                if totals.get(v) != expected.get(v):
                    raise AssertionError(f"node {v!r} has {totals.get(v)}, not {expected.get(v)}")

        return _answer(
            result,
            output={"values": {str(v): shown.get(v) for v in graph}},
            summary=[
                ("parts", f"{len(members):,}, with {len(values):,} of {len(graph):,} nodes"),
                (op, listing(by_part, 6)),
            ],
            check=check,
            drawing=lambda: GraphDrawing(
                graph,
                values=shown,
                edges=[edge for part in members.values() for edge in graph.subgraph(part).edges],
                values_name=f"{op} of the part",
                edges_name="inside a part",
            ),
            measures={"words": max(1, math.ceil(longest / result.cost.bandwidth))},
        )

    options = {"inputs": inputs, "params": {"op": op}, "max_rounds": math.inf}
    return CongestJob(aggregate_protocol, graph, answer, options)


def _plain(value: Fraction) -> int | float:
    """Beyond 2⁵³ the nearest integer is closer than any float."""
    return round(value) if value.denominator == 1 or abs(value) > 2**53 else float(value)


def _answer(result: congest.Result, **fields: Any) -> Answer:
    phases = [phase.as_dict() for phase in result.phases]
    return Answer(cost=result.cost.as_dict(), phases=phases, **fields)


def _texts(labels: Iterable[Hashable]) -> list[str]:
    return [str(label) for label in labels]


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


JOBS: dict[str, Callable[..., CongestJob]] = {
    "separator": separator,
    "disjoint-paths": disjoint_paths,
    "aggregate": aggregate,
}
