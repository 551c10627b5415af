"""Disjoint paths and a smallest cut: the function to call, its result, and its protocol.

By Menger's theorem (thesis, Theorem 1), the most paths are as many as the smallest cut has nodes.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import congest
from algorithms.separator import showing
from algorithms.separator.options import SEARCHES, check_choice, check_k
from algorithms.separator.paths.flow import Flow, Role, take_role
from algorithms.separator.paths.lemma import paths_or_cut
from algorithms.separator.running import run_protocol
from congest import Node, Protocol
from congest.primitives import bfs_tree, convergecast, prefix_sum
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx


class OnPath(NamedTuple):
    """The output of an inner node of a path.

    Attributes
    ----------
    path : int
        The path's number, from 0.
    predecessor, successor : int
        The IDs of the nodes before and after this one.
    in_cut : bool
        Whether this is the path's node in the cut.
    """

    path: int
    predecessor: int
    successor: int
    in_cut: bool


@dataclass(frozen=True)
class DisjointPaths:
    """Paths that share no inner node, a cut to match, and what they cost to find.

    Attributes
    ----------
    paths : list of list
        The labels of each path, from a source to a target.
    cut : list or None
        One inner node of each path, which together separate the sources from the targets. Of all
        such cuts it is the nearest to the sources. It is None if all `k` paths that were asked for
        have been found, or if an edge joins a source to a target, so that there is no cut.
    cost : congest.Cost
    phases : tuple of congest.PhaseCost
        The cost of each stage.
    """

    paths: list[list[Hashable]]
    cut: list[Hashable] | None
    cost: congest.Cost
    phases: tuple[congest.PhaseCost, ...] = field(repr=False)

    @classmethod
    def from_result(cls, result: congest.Result, k: int | None = None) -> DisjointPaths:
        """Read the answer off a run of `disjoint_paths_protocol`.

        Parameters
        ----------
        result : congest.Result
        k : int, optional
            The protocol's `k`. Each component of a graph finds up to `k` paths for itself, and
            with this only `k` of them all are kept.

        Returns
        -------
        DisjointPaths
        """
        label = {id: v for v, id in result.ids.items()}
        on_path = {v: own for v, own in result.outputs.items() if isinstance(own, OnPath)}
        paths = []
        for v, own in result.outputs.items():
            if v not in on_path:
                paths += [[v, label[target]] for target in own or ()]
        for v, own in on_path.items():
            if label[own.predecessor] not in on_path:
                path = [label[own.predecessor], v]
                while path[-1] in on_path:
                    path.append(label[on_path[path[-1]].successor])
                paths.append(path)
        cut = [v for path in paths for v in path[1:-1] if on_path[v].in_cut]
        has_cut = len(cut) == len(paths) and (k is None or len(paths) < k)
        return cls(paths[:k], cut if has_cut else None, result.cost, result.phases)


def disjoint_paths(
    graph: nx.Graph[Any],
    source: Any,
    target: Any,
    *,
    k: int | None = None,
    within: Iterable[Hashable] | None = None,
    search: str = "auto",
    **options: Any,
) -> DisjointPaths:
    """Find the most paths from source to target that share no inner node, and a cut to match.

    Parameters
    ----------
    graph : networkx.Graph
        Any graph. Directions are ignored.
    source, target : label or collection of labels
        The two ends, with no node in common. Several paths may share an end.
    k : int, optional
        Stop at so many paths. The answer is then `k` paths, or a cut of fewer than `k` nodes.
    within : collection of labels, optional
        The nodes that paths may pass through; by default all. The others only relay.
    search : {"auto", "sweep", "segments"}
        How to search for each path: by the thesis's iteration, by segments, or, under `auto`, by
        segments once the iteration has gone on for long.
    **options
        For `congest.run`, such as `seed` and `on_round`.

    Returns
    -------
    DisjointPaths

    Raises
    ------
    InputError
        If an end is missing from the graph or is both a source and a target, or an option is out
        of range.

    Examples
    --------
    >>> import networkx as nx
    >>> found = disjoint_paths(nx.cycle_graph(6), 0, 3)
    >>> found.paths, found.cut
    ([[0, 1, 2, 3], [0, 5, 4, 3]], [1, 5])
    >>> len(disjoint_paths(nx.cycle_graph(6), 0, 3, k=1).paths)
    1
    """
    check_choice("search", search, SEARCHES)
    check_k(k)
    own = {"inputs": roles(graph, source, target, within), "params": {"k": k, "search": search}}
    result = run_protocol(disjoint_paths_protocol, graph, own, options)
    return DisjointPaths.from_result(result, k)


def disjoint_paths_protocol(
    node: Node, *, k: int | None = None, search: str = "auto"
) -> Protocol[OnPath | tuple[int, ...] | None]:
    """The protocol that `disjoint_paths` runs, from its first round to its last.

    Parameters
    ----------
    node : congest.Node
        Its `input` is "source", "target", "outside" for a node that only relays, or None.
    k, search
        As for `disjoint_paths`.

    Returns
    -------
    OnPath, tuple of int, or None
        An `OnPath` at an inner node of a path. At a source, the IDs of the targets to which a
        single edge is a path. None at every other node.

    Raises
    ------
    InputError
        If an option is out of range.
    """
    check_choice("search", search, SEARCHES)
    check_k(k)
    role = Role(node.input or "inner")
    showing.start(node)
    with node.phase("tree"):
        tree = yield from bfs_tree(node)
        showing.legend(tree)
        flow = Flow(tree, list(node.neighbors))
        heard = yield from take_role(flow, None if role is Role.INNER else role)

    direct = [v for v in heard if role is Role.SOURCE and heard[v] is Role.TARGET]
    wanted = math.inf
    if k is not None:  # Edges from a source to a target count towards k, in the tree's order.
        with node.phase("paths"):
            before = yield from prefix_sum(tree, len(direct))
            wanted = k - (yield from convergecast(tree, len(direct), operator.add))
        direct = direct[: max(0, k - before)]

    smaller_cut = yield from paths_or_cut(flow, wanted, search)
    if role is Role.SOURCE:
        return tuple(direct)
    if flow.step is None:
        return None
    in_cut = smaller_cut is not None and smaller_cut.in_cut
    predecessor, successor = flow.path_neighbors()
    assert predecessor is not None and successor is not None
    showing.on_path(node, (predecessor, successor), flow.path, flow.position)
    showing.role(node, showing.CUT if in_cut else None)
    return OnPath(flow.path, predecessor, successor, in_cut)


def roles(
    graph: nx.Graph[Any], source: Any, target: Any, within: Iterable[Hashable] | None = None
) -> dict[Hashable, str]:
    """Check the ends, and return the inputs of `disjoint_paths_protocol`."""
    sources, targets = _ends(graph, source, "source"), _ends(graph, target, "target")
    for label in sources:
        if label in targets:
            raise InputError(f"node {label!r} is both a source and a target")
    allowed = graph if within is None else _nodes(graph, within, "within")
    return {label: "outside" for label in graph if label not in allowed} | sources | targets


def _ends(graph: nx.Graph[Any], given: Any, role: str) -> dict[Hashable, str]:
    if not (ends := _nodes(graph, given if _is_collection(graph, given) else [given], role)):
        raise InputError(f"{role} is empty; give a node or several")
    return ends


def _is_collection(graph: nx.Graph[Any], given: Any) -> bool:
    """Whether an end stands for several nodes. A tuple may also be one label, as in grids."""
    if given in graph or isinstance(given, str | bytes):
        return False
    if isinstance(given, tuple):
        return all(label in graph for label in given)
    return isinstance(given, Iterable)


def _nodes(graph: nx.Graph[Any], labels: Iterable[Hashable], role: str) -> dict[Hashable, str]:
    nodes = {}
    for label in labels:
        if label not in graph:
            raise InputError(f"{role} names {label!r}, which is not a node of the graph")
        nodes[label] = role
    return nodes
