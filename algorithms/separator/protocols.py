"""The two protocols, each from its first round to its last."""

from __future__ import annotations

from typing import NamedTuple

from algorithms.separator.cut_search import SEARCHES
from algorithms.separator.flow import Flow, Role, take_role
from algorithms.separator.outer_loop import separate, separate_without_k
from algorithms.separator.packing import pack
from algorithms.separator.paths import maximize
from algorithms.separator.regions import Remainder
from algorithms.separator.rules import check_choice, make_rules
from congest import Node, Protocol
from congest.primitives import bfs_tree
from roundlab_core.errors import InputError


def separator_protocol(
    node: Node,
    *,
    alpha: float = 2 / 3,
    epsilon: float = 0.1,
    k: int | None = None,
    method: str = "fast",
    search: str = "auto",
) -> Protocol[str]:
    """Output "A", "B" or "Z". The options are those of ``balanced_separator``."""
    rules = make_rules(node.n, alpha, epsilon, k, method, search)
    with node.phase("tree"):
        tree = yield from bfs_tree(node)
    if tree.size < node.n:
        raise InputError(
            f"the graph is not connected: a component has {tree.size} of {node.n} nodes"
        )
    if k is None:
        inside = yield from separate_without_k(tree, rules)
    else:
        inside = bool((yield from separate(Remainder.whole(tree), k, rules)))
    with node.phase("packing"):
        return (yield from pack(tree, inside))


class OnPath(NamedTuple):
    """An inner node's place on a path: its neighbours' IDs, and whether it is in the cut."""

    path: int
    predecessor: int
    successor: int
    in_cut: bool


def disjoint_paths_protocol(
    node: Node, *, search: str = "auto"
) -> Protocol[OnPath | tuple[int, ...] | None]:
    """The most disjoint paths. ``node.input`` is "source", "target", "outside" or None.

    A node on a path outputs an ``OnPath``, a source the IDs of the targets next to it, and any
    other node None.
    """
    check_choice("search", search, SEARCHES)
    role = Role(node.input or "inner")
    with node.phase("tree"):
        flow = Flow((yield from bfs_tree(node)), list(node.neighbors))
        roles = yield from take_role(flow, None if role is Role.INNER else role)
    maximum = yield from maximize(flow, search)
    if role is Role.SOURCE:
        return tuple(neighbor for neighbor in roles if roles[neighbor] is Role.TARGET)
    if flow.step is None:
        return None
    predecessor = flow.source if flow.step.predecessor is None else flow.step.predecessor
    successor = flow.target if flow.step.successor is None else flow.step.successor
    assert maximum is not None and predecessor is not None and successor is not None
    return OnPath(flow.path, predecessor, successor, maximum[1])
