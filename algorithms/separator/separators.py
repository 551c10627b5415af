"""The balanced separator: the function to call, its result, and its protocol."""

from __future__ import annotations

import random
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import congest
from algorithms.separator import showing
from algorithms.separator.fast import outer_loop as fast
from algorithms.separator.gather import separate_at_root
from algorithms.separator.options import check_options, side_limit
from algorithms.separator.running import require_connected, run_protocol
from algorithms.separator.sequential import outer_loop as sequential
from algorithms.separator.thesis import outer_loop as thesis
from algorithms.separator.thesis.packing import pack
from algorithms.separator.thesis.remainder import Remainder
from congest import Node, Protocol
from congest.primitives import bfs_tree, recenter
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True)
class Separation:
    """A separator, the two sides that it leaves, and what it cost to find.

    Attributes
    ----------
    separator, a, b : frozenset
        The labels of Z, A and B. No edge joins A to B.
    cost : congest.Cost or None
        None under ``method="sequential"``, which runs no protocol.
    phases : tuple of congest.PhaseCost
        The cost of each stage.
    """

    separator: frozenset[Hashable]
    a: frozenset[Hashable] = field(repr=False)
    b: frozenset[Hashable] = field(repr=False)
    cost: congest.Cost | None
    phases: tuple[congest.PhaseCost, ...] = field(repr=False)

    @classmethod
    def from_result(cls, result: congest.Result) -> Separation:
        """Read the answer off a run of `separator_protocol`.

        Parameters
        ----------
        result : congest.Result

        Returns
        -------
        Separation
        """
        return cls(*_sets(result.outputs), result.cost, result.phases)


def balanced_separator(
    graph: nx.Graph[Any],
    *,
    alpha: float = 2 / 3,
    epsilon: float = 0.1,
    k: int | None = None,
    method: str = "fast",
    search: str = "auto",
    aggregation: str = "auto",
    **options: Any,
) -> Separation:
    """Find a small set of nodes whose removal leaves two sides of at most (α + ε)·n nodes each.

    The answer is always valid. Chance affects only its size and the cost.

    Parameters
    ----------
    graph : networkx.Graph
        A connected graph. Directions, loops and parallel edges are ignored.
    alpha : float
        The balance of the separator that is assumed to exist.
    epsilon : float
        The slack allowed beyond it, with 2/3 ≤ α + ε < 1.
    k : int, optional
        The size of that separator. Without it, the algorithm tries ever larger values.
    method : {"fast", "thesis", "gather", "sequential"}
        `thesis` is the published procedure, which needs `k`, and `fast` the same with savings.
        `gather` sends the whole graph to one node. `sequential` simulates no network at all.
    search : {"auto", "sweep", "segments"}
        How `fast` and `thesis` search the bridges: by whichever way is cheap, only by the thesis's
        iteration, or only by segments. `thesis` always finds its cuts by the iteration.
    aggregation : {"auto", "shortcuts", "fragments"}
        How subgraphs aggregate: the `method` of `congest.primitives.build_parts`.
    **options
        For `congest.run`, such as `seed` and `on_round`. `sequential` takes only `seed`.

    Returns
    -------
    Separation

    Raises
    ------
    InputError
        If the graph is empty or not connected, or an option is out of range.

    Examples
    --------
    >>> import networkx as nx
    >>> found = balanced_separator(nx.star_graph(10))
    >>> found.separator, len(found.a), len(found.b)
    (frozenset({0}), 5, 5)
    """
    check_options(k, method, search, aggregation)
    limit = side_limit(len(graph), alpha, epsilon)
    require_connected(graph)
    if method == "sequential":
        return _separate_sequentially(graph, limit, k, **options)
    params: dict[str, Any] = {"alpha": alpha, "epsilon": epsilon, "k": k}
    params |= {"method": method, "search": search, "aggregation": aggregation}
    result = run_protocol(separator_protocol, graph, {"params": params}, options)
    return Separation.from_result(result)


def separator_protocol(
    node: Node,
    *,
    alpha: float = 2 / 3,
    epsilon: float = 0.1,
    k: int | None = None,
    method: str = "fast",
    search: str = "auto",
    aggregation: str = "auto",
) -> Protocol[str]:
    """The protocol that `balanced_separator` runs, from its first round to its last.

    Parameters
    ----------
    node : congest.Node
    alpha, epsilon, k, method, search, aggregation
        As for `balanced_separator`, except that `sequential` is no protocol.

    Returns
    -------
    str
        This node's side: "A", "B", or "Z" for the separator.

    Raises
    ------
    InputError
        If the graph is not connected, or an option is out of range.
    """
    check_options(k, method, search, aggregation)
    if method == "sequential":
        raise InputError("the method sequential is no protocol; gather runs it at one node")
    limit = side_limit(node.n, alpha, epsilon)

    showing.start(node)
    with node.phase("tree"):
        tree = yield from bfs_tree(node)
        if tree.size < node.n:
            raise InputError(
                f"the graph is not connected: a component has {tree.size} of {node.n} nodes"
            )
        if method == "fast":  # Nearly all that follows costs a multiple of the tree's height.
            tree = yield from recenter(tree)
    showing.legend(tree)

    whole = Remainder.whole(tree, aggregation)
    if method == "gather":
        remainder = yield from separate_at_root(whole, limit, k)
    elif method == "thesis":
        assert k is not None
        remainder = yield from thesis.separate(whole, limit, k, search)
    else:
        remainder = yield from fast.separate(whole, limit, k, search)
    side = yield from pack(remainder)
    showing.answer(tree, side)
    return side


def _separate_sequentially(
    graph: nx.Graph[Any], limit: int, k: int | None, seed: int = 0, **unknown: Any
) -> Separation:
    for name in unknown:
        raise TypeError(f"{name} cannot be given: the method sequential simulates no network")
    number = {label: v for v, label in enumerate(graph)}
    undirected = graph.to_undirected(as_view=True)
    neighbors = [sorted(number[w] for w in undirected[v] if w != v) for v in graph]
    z = sequential.separate(neighbors, limit, k, random.Random(str(seed)))
    sides = sequential.pack(neighbors, z)
    return Separation(*_sets(dict(zip(graph, sides, strict=True))), None, ())


def _sets(
    sides: Mapping[Hashable, str],
) -> tuple[frozenset[Hashable], frozenset[Hashable], frozenset[Hashable]]:
    z, a, b = (frozenset(v for v in sides if sides[v] == name) for name in "ZAB")
    return z, a, b
