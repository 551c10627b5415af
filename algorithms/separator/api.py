"""Running the protocols on a graph, and reading the answer off the nodes' outputs."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import congest
from algorithms.separator.cut_search import SEARCHES
from algorithms.separator.protocols import OnPath, disjoint_paths_protocol, separator_protocol
from algorithms.separator.rules import check_choice, make_rules
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True)
class Separation:
    """Three sets of labels, with no edge between ``a`` and ``b``, and what they cost."""

    separator: frozenset[Hashable]
    a: frozenset[Hashable] = field(repr=False)
    b: frozenset[Hashable] = field(repr=False)
    cost: congest.Cost
    phases: tuple[congest.PhaseCost, ...] = field(repr=False)

    @classmethod
    def from_result(cls, result: congest.Result) -> Separation:
        """The answer of a run of ``separator_protocol``."""
        z, a, b = (frozenset(v for v, own in result.outputs.items() if own == s) for s in "ZAB")
        return cls(z, a, b, result.cost, result.phases)


@dataclass(frozen=True)
class DisjointPaths:
    """Paths as lists of labels, ends included, and what they cost.

    ``cut`` is the smallest set of inner nodes that meets every path, nearest to the sources, in
    the order of ``paths``. It is None if an edge joins a source to a target, as then none exists.
    """

    paths: list[list[Hashable]]
    cut: list[Hashable] | None
    cost: congest.Cost
    phases: tuple[congest.PhaseCost, ...] = field(repr=False)

    @classmethod
    def from_result(cls, result: congest.Result) -> DisjointPaths:
        """The answer of a run of ``disjoint_paths_protocol``."""
        label = {id: v for v, id in result.ids.items()}
        places = {v: own for v, own in result.outputs.items() if isinstance(own, OnPath)}
        direct = [
            [v, label[target]]
            for v, own in result.outputs.items()
            if own is not None and v not in places
            for target in own
        ]
        paths = [[label[own.predecessor], v] for v, own in places.items()]
        paths = [path for path in paths if path[0] not in places]
        for path in paths:
            while path[-1] in places:
                path.append(label[places[path[-1]].successor])
        cut = [v for path in paths for v in path[1:-1] if places[v].in_cut]
        return cls(direct + paths, None if direct else cut, result.cost, result.phases)


def balanced_separator(
    graph: nx.Graph[Any],
    *,
    alpha: float = 2 / 3,
    epsilon: float = 0.1,
    k: int | None = None,
    method: str = "fast",
    search: str = "auto",
    **options: Any,
) -> Separation:
    """Find a small vertex separator whose sides have at most (α + ε)·n nodes each.

    The answer is always valid; chance affects only its size and the cost.

    Args:
        graph: A connected graph. Directions are ignored.
        alpha: The balance of the separator that is assumed to exist.
        epsilon: The slack allowed beyond it; 2/3 ≤ α + ε < 1.
        k: The size of that separator. Without it, 1, 2, 4, … are tried.
        method: ``fast``, or ``thesis`` for the published procedure, which needs ``k``.
        search: How paths and cuts are found: by ``sweep``, by ``segments``, or ``auto``, which
            sweeps for a while and then changes over. ``thesis`` always sweeps for cuts.
        options: For ``congest.run``, such as ``seed`` and ``on_round``.

    Raises:
        InputError: The graph is empty or not connected, or an option is out of range.
    """
    own = separator_options(graph, alpha=alpha, epsilon=epsilon, k=k, method=method, search=search)
    return Separation.from_result(_run(separator_protocol, graph, own, options))


def disjoint_paths(
    graph: nx.Graph[Any],
    source: Any,
    target: Any,
    *,
    within: Iterable[Hashable] | None = None,
    search: str = "auto",
    **options: Any,
) -> DisjointPaths:
    """Find the most paths from source to target that share no inner node, and a cut to match.

    Args:
        graph: Any graph. Directions are ignored.
        source: A node, or a collection of nodes. Paths may share their ends.
        target: The same, with no node in common with ``source``.
        within: The nodes that paths may pass through; by default all. The rest only relay.
        search: ``auto``, ``sweep`` or ``segments``, as for ``balanced_separator``.
        options: For ``congest.run``, such as ``seed`` and ``on_round``.

    Raises:
        InputError: An end is missing from the graph, or is both a source and a target.
    """
    own = disjoint_paths_options(graph, source, target, within=within, search=search)
    return DisjointPaths.from_result(_run(disjoint_paths_protocol, graph, own, options))


def separator_options(
    graph: nx.Graph[Any],
    name: str = "the graph",
    *,
    alpha: float,
    epsilon: float,
    k: int | None,
    method: str,
    search: str,
) -> dict[str, Any]:
    """Check the input, and return the keywords with which to run ``separator_protocol``."""
    import networkx as nx

    make_rules(len(graph), alpha, epsilon, k, method, search)
    if not len(graph):
        raise InputError(f"{name} has no nodes")
    sizes = [len(part) for part in nx.connected_components(graph.to_undirected(as_view=True))]
    if len(sizes) > 1:
        raise InputError(
            f"{name} has {len(sizes):,} components, and the separator needs a connected one; "
            f"--largest-component keeps the largest, {max(sizes):,} of {len(graph):,} nodes"
        )
    params = {"alpha": alpha, "epsilon": epsilon, "k": k, "method": method, "search": search}
    return {"params": params, "max_rounds": math.inf}


def disjoint_paths_options(
    graph: nx.Graph[Any], source: Any, target: Any, *, within: Any, search: str
) -> dict[str, Any]:
    """Check the input, and return the keywords with which to run ``disjoint_paths_protocol``."""
    check_choice("search", search, SEARCHES)
    sources, targets = _ends(graph, source, "source"), _ends(graph, target, "target")
    for label in sources:
        if label in targets:
            raise InputError(f"node {label!r} is both a source and a target")
    allowed = graph if within is None else _nodes(graph, within, "within")
    inputs = {label: "outside" for label in graph if label not in allowed} | sources | targets
    return {"inputs": inputs, "params": {"search": search}, "max_rounds": math.inf}


def _ends(graph: nx.Graph[Any], given: Any, role: str) -> dict[Hashable, str]:
    single = (
        given in graph or isinstance(given, str | bytes | tuple) or not isinstance(given, Iterable)
    )
    if isinstance(given, tuple) and given not in graph and all(v in graph for v in given):
        single = False
    if not (ends := _nodes(graph, [given] if single else given, role)):
        raise InputError(f"{role} is empty; give a node or several")
    return ends


def _nodes(graph: nx.Graph[Any], labels: Iterable[Hashable], role: str) -> dict[Hashable, str]:
    nodes = {}
    for label in labels:
        if label not in graph:
            raise InputError(f"{role} names {label!r}, which is not a node of the graph")
        nodes[label] = role
    return nodes


def _run(
    protocol: Any, graph: nx.Graph[Any], own: dict[str, Any], options: dict[str, Any]
) -> congest.Result:
    for name in {"inputs", "params"} & options.keys():
        raise TypeError(f"{name} cannot be given: the algorithm sets it")
    return congest.run(protocol, graph, **own | options)
