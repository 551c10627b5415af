"""Sequential checks of common outputs. Each is a `verify` for `check` as it stands.

A checker takes the graph and a `Result`, or just the outputs by label, in which case the IDs
are 0…n−1 in node order. Outputs name nodes by ID. The graph is read as the runtime reads it,
and may have several components. A wrong output raises AssertionError, under `python -O` too.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from fractions import Fraction
from itertools import pairwise
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard, cast

from congest.records import Result
from congest.testing.graphs import simple_graph

if TYPE_CHECKING:
    import networkx as nx

__all__ = [
    "agreement",
    "all_pairs",
    "bfs_depths",
    "bfs_tree",
    "coloring",
    "consensus",
    "distances",
    "leader",
    "matching",
    "mis",
    "mst",
    "separator",
    "termination",
    "validity",
]

Outputs: TypeAlias = Result | Mapping[Any, Any]


def bfs_depths(graph: nx.Graph[Any], result: Outputs, *, source: Hashable = None) -> None:
    """Each output is the hops from `source` (by default the smallest ID), or None if cut off.

    Parameters
    ----------
    graph, result
        The network, and the run's result or just its outputs by label.
    source
        The label of the source. By default the node with the smallest ID.

    Raises
    ------
    AssertionError
        If not. It names a node that shows why.
    """
    run = _Run(graph, result)
    hops = run.hops_from(source)
    for v, depth in run.outputs.items():
        if depth != hops.get(v):
            raise AssertionError(f"node {v!r} gives the depth {depth!r}, not {hops.get(v)}")


def bfs_tree(graph: nx.Graph[Any], result: Outputs, *, source: Hashable = None) -> None:
    """Each output is the ID of a neighbour one hop nearer to `source`, or None if none is.

    Parameters
    ----------
    graph, result
        The network, and the run's result or just its outputs by label.
    source
        The label of the source. By default the node with the smallest ID.

    Raises
    ------
    AssertionError
        If not. It names a node that shows why.
    """
    run = _Run(graph, result)
    hops = run.hops_from(source)
    for v, parent in run.outputs.items():
        if not hops.get(v):
            if parent is not None:
                raise AssertionError(f"node {v!r} can have no parent, but names {parent!r}")
        elif (depth := hops[run.neighbor(v, parent)]) != hops[v] - 1:
            raise AssertionError(f"node {v!r} has depth {hops[v]}, but its parent has {depth}")


def distances(
    graph: nx.Graph[Any], result: Outputs, *, source: Hashable = None, weight: str = "weight"
) -> None:
    """Each output is the weighted distance from `source`, or None if cut off.

    Weights count as the decimals they print as. Only a float may be off, by one part in 10¹².

    Parameters
    ----------
    graph, result
        The network, and the run's result or just its outputs by label.
    source
        The label of the source. By default the node with the smallest ID.
    weight
        The edge attribute that holds the weights.

    Raises
    ------
    AssertionError
        If not. It names a node that shows why.
    """
    import networkx as nx

    run = _Run(graph, result, weight)
    true = nx.single_source_dijkstra_path_length(
        run.graph, run.source(source), weight=lambda u, v, data: _exact(data.get(weight, 1))
    )
    for v, given in run.outputs.items():
        close = isinstance(given, float) and v in true and _close(given, true[v])
        if not close and given != true.get(v):
            raise AssertionError(f"node {v!r} gives the distance {given!r}, not {true.get(v)}")


def all_pairs(graph: nx.Graph[Any], result: Outputs) -> None:
    """Each output is a pair: the hops to every ID in the component, and its diameter.

    Parameters
    ----------
    graph, result
        The network, and the run's result or just its outputs by label.

    Raises
    ------
    AssertionError
        If not. It names a node that shows why.
    """
    import networkx as nx

    run = _Run(graph, result)
    for component in nx.connected_components(run.graph):
        members, diameter = sorted(component, key=run.ids.__getitem__), 0
        for v in members:
            true = {run.ids[u]: hops for u, hops in run.hops_from(v).items()}
            diameter = max(diameter, *true.values())
            match run.outputs[v]:
                case (Mapping() as table, _):
                    for id in (id for id in (*true, *table) if table.get(id) != true.get(id)):
                        raise AssertionError(
                            f"node {v!r} puts ID {id} at {table.get(id)} hops, not {true.get(id)}"
                        )
                case other:
                    raise AssertionError(f"node {v!r} gives {other!r}, not (hops, diameter)")
        for v in members:
            if (given := run.outputs[v][1]) != diameter:
                raise AssertionError(f"node {v!r} gives the diameter {given!r}, not {diameter}")


def leader(
    graph: nx.Graph[Any], result: Outputs, *, elect: Callable[[list[int]], int] | None = None
) -> None:
    """The nodes of a component all output the same one of its IDs: `elect(ids)`, if given.

    Parameters
    ----------
    graph, result
        The network, and the run's result or just its outputs by label.
    elect
        Picks the right leader from a component's IDs, as `max` does. By default any will do.

    Raises
    ------
    AssertionError
        If not. It names a node that shows why.
    """
    import networkx as nx

    run = _Run(graph, result)
    for component in nx.connected_components(run.graph):
        first, *others = sorted(component, key=run.ids.__getitem__)
        chosen, ids = run.outputs[first], [run.ids[v] for v in (first, *others)]
        for v in others:
            if run.outputs[v] != chosen:
                raise AssertionError(
                    f"node {first!r} elects {chosen!r}, but node {v!r} elects {run.outputs[v]!r}"
                )
        if not _is_integer(chosen) or chosen not in ids:
            raise AssertionError(f"node {first!r} elects {chosen!r}, not an ID in its component")
        if elect is not None and chosen != elect(ids):
            raise AssertionError(f"node {first!r} elects {chosen!r}, not {elect(ids)}")


def mis(graph: nx.Graph[Any], result: Outputs) -> None:
    """Each output is True or False, and the true nodes are a maximal independent set.

    Parameters
    ----------
    graph, result
        The network, and the run's result or just its outputs by label.

    Raises
    ------
    AssertionError
        If not. It names a node that shows why.
    """
    run = _Run(graph, result)
    inside = run.outputs
    for v, output in inside.items():
        if output not in (True, False):
            raise AssertionError(f"node {v!r} gives {output!r}, not True or False")
    for u, v in run.graph.edges:
        if inside[u] and inside[v]:
            raise AssertionError(f"the neighbours {u!r} and {v!r} are both in the set")
    for v, neighbors in run.graph.adjacency():
        if not inside[v] and not any(inside[u] for u in neighbors):
            raise AssertionError(f"node {v!r} is not in the set, and no neighbour of it is")


def coloring(graph: nx.Graph[Any], result: Outputs, *, colors: int | None = None) -> None:
    """Each output is one of 0…colors−1 (by default 0…Δ), and no two neighbours have the same.

    Parameters
    ----------
    graph, result
        The network, and the run's result or just its outputs by label.
    colors
        The number of colours allowed. By default Δ + 1.

    Raises
    ------
    AssertionError
        If not. It names a node that shows why.
    """
    run = _Run(graph, result)
    if colors is None:
        colors = 1 + max((len(neighbors) for _, neighbors in run.graph.adjacency()), default=0)
    for v, color in run.outputs.items():
        if not _is_integer(color) or not 0 <= color < colors:
            raise AssertionError(f"node {v!r} has the colour {color!r}, not one of 0…{colors - 1}")
    for u, v in run.graph.edges:
        if run.outputs[u] == run.outputs[v]:
            raise AssertionError(f"the neighbours {u!r} and {v!r} share colour {run.outputs[u]}")


def matching(graph: nx.Graph[Any], result: Outputs) -> None:
    """Each output is a partner's ID or None, and the pairs are a maximal matching.

    Parameters
    ----------
    graph, result
        The network, and the run's result or just its outputs by label.

    Raises
    ------
    AssertionError
        If not. It names a node that shows why.
    """
    run = _Run(graph, result)
    for v, partner in run.outputs.items():
        if partner is not None and (back := run.outputs[run.neighbor(v, partner)]) != run.ids[v]:
            raise AssertionError(f"node {v!r} names the partner {partner}, which names {back!r}")
    for u, v in run.graph.edges:
        if run.outputs[u] is None and run.outputs[v] is None:
            raise AssertionError(f"the neighbours {u!r} and {v!r} are both unmatched")


def mst(graph: nx.Graph[Any], result: Outputs, *, weight: str = "weight") -> None:
    """Each output holds the IDs of the node's neighbours in a minimum spanning forest.

    Parameters
    ----------
    graph, result
        The network, and the run's result or just its outputs by label.
    weight
        The edge attribute that holds the weights.

    Raises
    ------
    AssertionError
        If not. It names a node that shows why.
    """
    import networkx as nx

    run = _Run(graph, result, weight)
    arcs = set()
    for v, ends in run.outputs.items():
        if not isinstance(ends, Iterable):
            raise AssertionError(f"node {v!r} gives {ends!r}, not the IDs of its tree neighbours")
        arcs |= {(v, run.neighbor(v, end)) for end in ends}
    for u, v in run.graph.edges:
        if ((u, v) in arcs) != ((v, u) in arcs):
            raise AssertionError(f"only one end of the edge {u!r}–{v!r} puts it in the tree")
    tree = nx.create_empty_copy(run.graph, with_data=False)
    tree.add_edges_from(edge for edge in run.graph.edges(data=True) if edge[:2] in arcs)
    parts = nx.number_connected_components(tree)
    if tree.number_of_edges() > len(tree) - parts:
        raise AssertionError(f"the tree has the cycle {[u for u, *_ in nx.find_cycle(tree)]}")
    if parts > nx.number_connected_components(run.graph):
        raise AssertionError(f"the tree does not span the graph: it has {parts} parts")
    for u, v, data in run.graph.edges(data=True):
        data = {weight: _exact(data.get(weight, 1))}
        tree.add_edge(u, v, chosen=(u, v) in arcs, **data)
    found = sum(data[weight] for *_, data in tree.edges(data=True) if data["chosen"])
    least = sum(data[weight] for *_, data in nx.minimum_spanning_edges(tree, weight=weight))
    if found != least:
        raise AssertionError(f"the tree weighs {found}, but the lightest weighs {least}")


def separator(
    graph: nx.Graph[Any], result: Outputs, *, alpha: float = 2 / 3, max_size: float = math.inf
) -> None:
    """Each output is "A", "B" or "Z", and no edge joins A to B.

    A and B have at most `alpha`·n nodes each, and Z at most `max_size`.

    Parameters
    ----------
    graph, result
        The network, and the run's result or just its outputs by label.
    alpha
        The largest share of the nodes that one side may have.
    max_size
        The most nodes in Z.

    Raises
    ------
    AssertionError
        If not. It names a node that shows why.
    """
    run = _Run(graph, result)
    for v, side in run.outputs.items():
        if side not in ("A", "B", "Z"):
            raise AssertionError(f"node {v!r} gives {side!r}, not 'A', 'B' or 'Z'")
    for u, v in run.graph.edges:
        if {run.outputs[u], run.outputs[v]} == {"A", "B"}:
            raise AssertionError(f"the edge {u!r}–{v!r} joins A to B")
    sizes, n = Counter(run.outputs.values()), len(run.graph)
    for side in "AB":
        if sizes[side] and sizes[side] / n > alpha and not _close(sizes[side] / n, alpha):
            raise AssertionError(f"{side} has {sizes[side]} of {n} nodes, over {alpha:.4g}·n")
    if sizes["Z"] > max_size:
        raise AssertionError(f"the separator has {sizes['Z']} nodes, over {max_size}")


def agreement(graph: nx.Graph[Any], result: Outputs, *, uniform: bool = False) -> None:
    """No two correct nodes decide differently.

    A node has decided if its output is not None. It is correct unless it crashed or is Byzantine.

    Parameters
    ----------
    graph, result
        The network, and the run's result or just its outputs by label.
    uniform
        Whether nodes that decided and then crashed must agree too.

    Raises
    ------
    AssertionError
        If not. It names a node that shows why.
    """
    decisions = _decisions(graph, result, with_crashed=uniform)
    for (u, first), (v, second) in pairwise(decisions.items()):
        if first != second:
            raise AssertionError(
                f"no agreement: node {u!r} decides {first!r}, but node {v!r} decides {second!r}"
            )


def validity(graph: nx.Graph[Any], result: Result, *, weak: bool = False) -> None:
    """Each decision of a correct node is some node's input.

    With Byzantine nodes this is required only if all the others have the same input.

    Parameters
    ----------
    graph, result
        The network, and the run's result.
    weak
        Whether to require it only if all inputs are the same, also without Byzantine nodes. A
        protocol may then decide on a default value when the inputs differ.

    Raises
    ------
    AssertionError
        If not. It names a node that shows why.
    """
    if not isinstance(result, Result):
        raise TypeError("validity reads the inputs, so it needs the result of congest.run")
    inputs = [result.inputs.get(v) for v in graph if v not in result.byzantine]
    if (weak or result.byzantine) and any(first != second for first, second in pairwise(inputs)):
        return
    for v, decision in _decisions(graph, result).items():
        if decision not in inputs:
            nobody = "no honest node" if result.byzantine else "no node"
            raise AssertionError(
                f"not valid: node {v!r} decides {decision!r}, the input of {nobody}"
            )


def termination(graph: nx.Graph[Any], result: Outputs) -> None:
    """Every correct node decides: its output is not None.

    Parameters
    ----------
    graph, result
        The network, and the run's result or just its outputs by label.

    Raises
    ------
    AssertionError
        If not. It names a node that shows why.
    """
    decisions, faulty = _decisions(graph, result), _faulty(result)
    for v in graph:
        if v not in decisions and v not in faulty:
            raise AssertionError(f"no termination: node {v!r} is left undecided")


def consensus(
    graph: nx.Graph[Any], result: Result, *, uniform: bool = False, weak: bool = False
) -> None:
    """The outputs satisfy `termination`, `agreement` and `validity`.

    Parameters
    ----------
    graph, result
        The network, and the run's result.
    uniform
        Whether nodes that decided and then crashed must agree too.
    weak
        Whether any decision is valid when the inputs differ.

    Raises
    ------
    AssertionError
        If not. It names a node that shows why.
    """
    termination(graph, result)
    agreement(graph, result, uniform=uniform)
    validity(graph, result, weak=weak)


def _is_result(result: object) -> TypeGuard[Result]:
    """Whether this is a result of either engine, and not plain outputs."""
    return hasattr(result, "outputs")


def _faulty(result: Outputs, *, with_crashed: bool = True) -> frozenset[Hashable]:
    if not isinstance(result, Result):  # The array engine has no faults.
        return frozenset()
    return result.byzantine | result.crashed if with_crashed else result.byzantine


def _decisions(
    graph: nx.Graph[Any], result: Outputs, *, with_crashed: bool = False
) -> dict[Hashable, Any]:
    """The outputs of the correct nodes that have decided."""
    ignored = _faulty(result, with_crashed=not with_crashed)
    outputs = _outputs(graph, result)
    return {v: output for v, output in outputs.items() if output is not None and v not in ignored}


def _outputs(graph: nx.Graph[Any], result: Outputs) -> Mapping[Any, Any]:
    outputs: Any = result.outputs if _is_result(result) else result
    for v in graph:
        if v not in outputs:
            raise AssertionError(f"node {v!r} has no output")
    for v in outputs:
        if v not in graph:
            raise AssertionError(f"there is an output for {v!r}, which is not a node")
    return cast(Mapping[Any, Any], outputs)


class _Run:
    """A checker's two arguments in one shape."""

    def __init__(self, graph: nx.Graph[Any], result: Outputs, weight: str = "weight") -> None:
        self.graph = simple_graph(graph, weight)
        self.outputs = _outputs(graph, result)
        self.ids = result.ids if _is_result(result) else {v: i for i, v in enumerate(graph)}
        self._labels: dict[int, Hashable] = {id: v for v, id in self.ids.items()}

    def source(self, label: Hashable) -> Hashable:
        """The given label, or by default that of the smallest ID."""
        if label is None:
            return self._labels[min(self._labels)]
        if label not in self.graph:
            raise ValueError(f"source is {label!r}, which is not a node of the graph")
        return label

    def hops_from(self, source: Hashable) -> Mapping[Any, int]:
        """The true distance of each node that the source can reach."""
        import networkx as nx

        return nx.single_source_shortest_path_length(self.graph, self.source(source))

    def neighbor(self, v: Hashable, id: Any) -> Hashable:
        """The label of the neighbour that `v` names."""
        if not _is_integer(id) or self._labels.get(id) not in self.graph[v]:
            raise AssertionError(f"node {v!r} names {id!r}, which is not a neighbour's ID")
        return self._labels[id]


def _is_integer(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _exact(weight: Any) -> Any:
    return int(weight) if isinstance(weight, Integral) else Fraction(str(weight))


def _close(given: float, true: Any) -> bool:
    return math.isfinite(given) and bool(abs(Fraction(given) - true) * 10**12 <= abs(true))
