"""The entry for vertex-disjoint paths."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from roundlab.catalog.aggregate import SA_ROUND, family_of
from roundlab.catalog.entry import Algorithm, Option, positive_integer
from roundlab.catalog.separator import SEARCH
from roundlab.jobs import Answer, GraphDrawing, Job
from roundlab.text import counted, listing, printable, texts
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

    import congest
    from roundlab.inputs.graphs import GraphInput

_PATHS_SA = "(paths + 1)^4 * log(n)^3"


def _prepare(
    instance: GraphInput,
    seed: int,
    *,
    source: str | None,
    target: str | None,
    k: int | None,
    search: str,
) -> Job:
    from algorithms.separator import DisjointPaths, disjoint_paths_protocol
    from algorithms.separator.menger import roles
    from roundlab.experiment import Experiment, bind

    graph = instance.undirected
    s, t = _ends(instance, source, target)
    experiment = Experiment(
        disjoint_paths_protocol,
        inputs=roles(graph, s, t),
        params={"k": k, "search": search},
        max_rounds=math.inf,
    )

    def describe(result: congest.Result) -> Answer:
        found = DisjointPaths.from_result(result, k)
        paths, cut = found.paths, found.cut
        lengths = sorted(len(path) - 1 for path in paths)
        ends = f"{len(paths):,} from {printable(s)} to {printable(t)}"
        no_cut = "none exists: the ends are adjacent"
        if len(paths) == k:
            no_cut = f"none has fewer than {counted(len(paths), 'node')}"
        return Answer(
            output={"paths": list(map(texts, paths)), "cut": None if cut is None else texts(cut)},
            summary=[
                ("paths", f"{ends}, of length {listing(lengths)}" if paths else ends),
                ("cut", no_cut if cut is None else listing(cut)),
            ],
            check=lambda: check_paths(graph, s, t, paths, cut, k),
            drawing=lambda: GraphDrawing(
                graph,
                {"cut": cut or [], "ends": [s, t]},
                edges=[edge for path in paths for edge in pairwise(path)],
                edges_name="paths",
            ),
            measures={"paths": len(paths), "length": max(lengths, default=0)},
        )

    return bind(experiment, instance, seed, describe)


def _ends(instance: GraphInput, source: str | None, target: str | None) -> tuple[Any, Any]:
    import networkx as nx

    graph, family = instance.undirected, family_of(instance)
    if len(graph) < 2:
        raise InputError(f"{instance.name} has {counted(len(graph), 'node')}, but paths need two")
    t = None if target is None else instance.label(target, "--target")
    s = next(v for v in graph if v != t) if source is None else instance.label(source, "--source")
    if t is None:
        last = {"weave": (instance.n + 1) // 3, "spiral": instance.n - 1}.get(family or "", s)
        hops = nx.single_source_shortest_path_length(graph, s)
        farthest = max((v for v in graph if v != s), key=lambda v: hops.get(v, 0))
        t = farthest if last == s else last
    return s, t


def check_paths(
    graph: nx.Graph[Any],
    s: Any,
    t: Any,
    paths: list[list[Any]],
    cut: list[Any] | None,
    k: int | None = None,
) -> None:
    """The paths are disjoint. There are k of them, or by Menger's theorem no more exist."""
    import networkx as nx

    for path in paths:
        if (path[0], path[-1]) != (s, t) or not nx.is_simple_path(graph, path):
            raise AssertionError(f"{listing(path)} is not a path from {s!r} to {t!r}")
    inner = [v for path in paths for v in path[1:-1]]
    if len(set(inner)) < len(inner) or paths.count([s, t]) > 1:
        raise AssertionError("two paths share a node")
    if k is not None and len(paths) > k:
        raise AssertionError(f"{len(paths)} paths were found, but at most {k} were asked for")
    if cut is None and len(paths) == k:
        return
    if cut is None and not graph.has_edge(s, t):
        raise AssertionError("there is no cut, although the ends are not adjacent")
    if cut is None:
        if len(paths) != (most := len(list(nx.node_disjoint_paths(graph, s, t)))):
            raise AssertionError(f"{len(paths)} paths were found, but there are {most}")
    elif len(cut) != len(paths):
        raise AssertionError(f"the cut has {len(cut)} nodes, but there are {len(paths)} paths")
    elif {s, t} & set(cut) or nx.has_path(graph.subgraph(set(graph) - set(cut)), s, t):
        raise AssertionError(f"the cut does not separate {s!r} from {t!r}")


ENTRIES = (
    Algorithm(
        "disjoint-paths",
        "The most vertex-disjoint paths between two nodes, and a smallest cut.",
        "congest",
        _prepare,
        options=(
            Option("source", "Where the paths start. By default the first node.", metavar="NODE"),
            Option(
                "target",
                "Where they end. By default the node farthest from the source; "
                "on a weave or a spiral, its other end.",
                metavar="NODE",
            ),
            Option(
                "k",
                "Stop at so many paths, from 1 up. By default as many as there are.",
                positive_integer,
                metavar="K",
            ),
            SEARCH,
        ),
        bounds={"rounds": f"{_PATHS_SA} * {SA_ROUND}", "sa_rounds": _PATHS_SA},
    ),
)
