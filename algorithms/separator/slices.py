"""U⁺ and U⁻ of a slice (thesis, Definition 5): the functions to call, and their protocol."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import congest
from algorithms.separator import showing
from algorithms.separator.paths.bridges import find_bridges
from algorithms.separator.paths.flow import Flow, Place, Role
from algorithms.separator.paths.search import Search, search_together
from algorithms.separator.running import require_connected, run_protocol
from algorithms.separator.thesis.best_cuts import NEITHER, BestCuts, Cut, Sides
from algorithms.separator.thesis.contraction import join_terminals, near_sides
from algorithms.separator.thesis.cut_search import least_cut_from
from congest import Node, Protocol
from congest.primitives import Step, bfs_tree
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True)
class NearestCut:
    """The cut nearest to a slice, the sets that it leaves, and what it cost to find.

    Attributes
    ----------
    cut : list or None
        Its node on each path, in the order of the paths. None if there is no such cut, where the
        thesis writes (t, …, t) or (s, …, s). The three sets are then empty.
    source_side, target_side, rest : frozenset
        The nodes that the cut leaves connected to s, to t, and to neither: V_s, V_t and V_r.
    cost : congest.Cost
    phases : tuple of congest.PhaseCost
        The cost of each stage.
    """

    cut: list[Hashable] | None
    source_side: frozenset[Hashable] = field(repr=False)
    target_side: frozenset[Hashable] = field(repr=False)
    rest: frozenset[Hashable] = field(repr=False)
    cost: congest.Cost
    phases: tuple[congest.PhaseCost, ...] = field(repr=False)


def next_cut(
    graph: nx.Graph[Any],
    paths: Iterable[Sequence[Hashable]],
    nodes: Iterable[Hashable],
    **options: Any,
) -> NearestCut:
    """Find U⁺: the cut nearest to s among those at or beyond a slice U.

    A slice is one inner node of each path. It is a cut if it separates s from t.

    Parameters
    ----------
    graph : networkx.Graph
        A connected graph. Directions are ignored.
    paths : list of list
        Paths from s to t that share no inner node, as `disjoint_paths` gives them. If their first
        nodes differ, all of those count as s, and likewise for t.
    nodes : collection of labels
        The slice U, in any order.
    **options
        For `congest.run`, such as `seed` and `on_round`.

    Returns
    -------
    NearestCut

    Raises
    ------
    InputError
        If the graph is not connected, or the paths or the slice are not what they should be.

    Examples
    --------
    The edge from a to d leads round the slice, so the cut lies farther on.

    >>> import networkx as nx
    >>> graph = nx.Graph(["sa", "ab", "bt", "sc", "cd", "dt", "ad"])
    >>> found = next_cut(graph, [list("sabt"), list("scdt")], ["b", "c"])
    >>> found.cut, sorted(found.source_side)
    (['b', 'd'], ['a', 'c', 's'])
    """
    return _nearest_cut(graph, paths, nodes, options, backwards=False)


def previous_cut(
    graph: nx.Graph[Any],
    paths: Iterable[Sequence[Hashable]],
    nodes: Iterable[Hashable],
    **options: Any,
) -> NearestCut:
    """Find U⁻: the cut nearest to t among those at or before a slice U.

    Parameters
    ----------
    graph, paths, nodes, **options
        As for `next_cut`.

    Returns
    -------
    NearestCut

    Raises
    ------
    InputError
        As for `next_cut`.

    Examples
    --------
    >>> import networkx as nx
    >>> graph = nx.Graph(["sa", "ab", "bt", "sc", "cd", "dt", "ad"])
    >>> previous_cut(graph, [list("sabt"), list("scdt")], ["b", "c"]).cut
    ['a', 'c']
    """
    return _nearest_cut(graph, paths, nodes, options, backwards=True)


class Given(NamedTuple):
    """What a node is told of the paths and the slice."""

    ends: Sides = NEITHER
    place: Place | None = None
    in_slice: bool = False


def nearest_cut_protocol(node: Node, *, k: int, backwards: bool) -> Protocol[str | None]:
    """Output "cut", "source_side", "target_side" or "rest"; or None if there is no cut."""
    given: Given = node.input or Given()

    def task(search: Search) -> Protocol[BestCuts]:
        own: list[int | None] = [None] * k
        if given.in_slice:
            own[flow.path] = flow.position
        at = tuple((yield from search.pool(own, [max] * k, words=1)))
        if backwards:
            search = search.mirrored()
        found = yield from least_cut_from(search, search.from_sources(at))  # Its own inverse.
        cut = found and Cut(search.from_sources(found.at), 0)
        return BestCuts(cut, cut)  # With the cut as both S and T, their sides are V_s and V_t.

    showing.start(node)
    with node.phase("tree"):
        flow = Flow((yield from bfs_tree(node)), list(node.neighbors), k=k)
    showing.legend(flow.tree)
    if (yield from join_terminals(flow, given.ends)):
        return None
    yield from take_place(flow, given.place)
    bridges = yield from find_bridges(flow)
    with node.phase("cuts"):
        cuts = yield from search_together(flow, bridges, task)
    if cuts is None or cuts.s is None:
        return None
    behind = yield from near_sides(flow, bridges, cuts)
    if behind.s or flow.role is Role.SOURCE:
        return "source_side"
    if behind.t or flow.role is Role.TARGET:
        return "target_side"
    return "cut" if flow.is_on(cuts.s.at) else "rest"


def take_place(flow: Flow, place: Place | None) -> Protocol[None]:
    """One round in which nodes that were told their place find their neighbours on the path."""
    node = flow.tree.node
    with node.phase("paths"):
        if place is not None:
            node.broadcast(place, to=flow.inner)
        neighbor_at = {theirs: v for v, theirs in (yield None).items()}
    if place is not None:
        flow.path, flow.position = path, position = place
        flow.step = Step(*(neighbor_at.get(Place(path, position + way)) for way in (-1, +1)))


def _nearest_cut(
    graph: nx.Graph[Any],
    given_paths: Iterable[Sequence[Hashable]],
    nodes: Iterable[Hashable],
    options: dict[str, Any],
    *,
    backwards: bool,
) -> NearestCut:
    require_connected(graph)
    paths = [list(path) for path in given_paths]
    inputs = path_inputs(graph, paths)
    _mark_slice(inputs, list(nodes), len(paths))
    own = {"inputs": inputs, "params": {"k": len(paths), "backwards": backwards}}
    result = run_protocol(nearest_cut_protocol, graph, own, options)

    def labels(output: str) -> frozenset[Hashable]:
        return frozenset(v for v in graph if result.outputs[v] == output)

    cut = [v for path in paths for v in path if result.outputs[v] == "cut"]
    sides = labels("source_side"), labels("target_side"), labels("rest")
    return NearestCut(cut or None, *sides, result.cost, result.phases)


def path_inputs(graph: nx.Graph[Any], paths: list[list[Hashable]]) -> dict[Hashable, Given]:
    """Check the paths, and return what each of their nodes is told."""
    if not paths:
        raise InputError("there are no paths; give at least one")
    inputs: dict[Hashable, Given] = {}
    for number, path in enumerate(paths):
        if len(path) < 3:
            raise InputError(f"paths[{number}] has no inner node, so no slice can cross it")
        for u, v in pairwise(path):
            if not (graph.has_edge(u, v) or graph.has_edge(v, u)):
                raise InputError(f"paths[{number}] goes from {u!r} to {v!r}, which is not an edge")
        inner = [Given(place=Place(number, position)) for position in range(1, len(path) - 1)]
        told = [Given(Sides(s=True)), *inner, Given(Sides(t=True))]
        for label, given in zip(path, told, strict=True):
            if inputs.setdefault(label, given) != given:
                raise InputError(f"node {label!r} is used twice; paths may share only their ends")
    return inputs


def _mark_slice(inputs: dict[Hashable, Given], nodes: list[Hashable], k: int) -> None:
    crossed = []
    for label in nodes:
        if (place := inputs.get(label, Given()).place) is None:
            raise InputError(f"the slice names {label!r}, which is not an inner node of a path")
        inputs[label] = Given(place=place, in_slice=True)
        crossed.append(place.path)
    for number in range(k):
        if (count := crossed.count(number)) != 1:
            raise InputError(f"the slice has {count} nodes on paths[{number}]; it needs one")
