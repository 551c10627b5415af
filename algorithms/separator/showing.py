"""What the nodes show to the stepper and the viewer. Nothing here affects a run.

Pictures give each role and each kind of edge a colour, so there are few of them.
"""

from __future__ import annotations

from collections.abc import Iterable

from congest import Node
from congest.primitives import Tree


def caption(tree: Tree, text: str, *values: object) -> None:
    """Say what has just happened. The root speaks for all, filling each ``{}`` with a value."""
    if tree.parent is None:
        tree.node.show(caption=text.format(*values))


def section(tree: Tree, iteration: int, attempt: int | None = None) -> None:
    """Begin an iteration of the outer loop on the timeline."""
    if tree.parent is None:
        prefix = "" if attempt is None else f"attempt {attempt}/"
        tree.node.show(section=f"{prefix}iteration {iteration}")


def role(node: Node, name: str | None) -> None:
    """Colour this node as M_s, M_t, a bridge, the slice, S or T, or as none of these."""
    node.show(role=name)


def only_role(node: Node, name: str | None) -> None:
    """Colour this node, and take back all else that it has shown."""
    node.show(role=name, label=None, edges=None, place=None)


def ends(node: Node, is_s: bool, is_t: bool) -> None:
    """Write s or t on this node, if it is one of them."""
    if is_s or is_t:
        node.show(label="s" if is_s else "t")


def on_path(node: Node, neighbors: Iterable[int | None], path: int, index: int) -> None:
    """Draw this node's two edges on its path, which is numbered from 1 as in the thesis."""
    edges = {neighbor: "path" for neighbor in neighbors if neighbor is not None}
    node.show(role=None, edges=edges, place=f"node {index} of path {path + 1}")


def rerouted(node: Node, neighbors: Iterable[int | None], before: Iterable[int | None]) -> None:
    """Draw this node's two edges on its path, setting off those that it did not have before."""
    old = set(before)
    edges = {v: "path" if v in old else "augmenting path" for v in neighbors if v is not None}
    node.show(role=None, edges=edges)


def off_path(node: Node) -> None:
    """Take back the edges of a node that has left its path."""
    node.show(edges=None, place=None)


def best_cut_node(node: Node, in_s: bool, in_t: bool) -> None:
    """Colour a path node as S, as T or as neither."""
    node.show(role="S" if in_s else "T" if in_t else None)


def best_cuts(tree: Tree, k: int, behind_s: int | None, behind_t: int | None) -> None:
    """Caption S and T with the numbers of nodes behind them. None stands for no such cut."""
    if tree.parent is None:
        sizes = {"S": behind_s, "T": behind_t}
        found = [f"{name} has {size} behind it" for name, size in sizes.items() if size]
        caption(tree, "No more paths. Best cuts of size {}: {}", k, ", ".join(found))


def contracted(tree: Tree, sources: int, targets: int, met: bool) -> None:
    """Caption a contraction with the new sizes of M_s and M_t."""
    outcome = "they meet" if met else "they have not met"
    caption(tree, "Contraction: |M_s| = {} and |M_t| = {}, and {}", sources, targets, outcome)


def start(node: Node) -> None:
    """Caption the first rounds, in which there is no root yet to speak for all."""
    node.show(section="tree", caption="Elect a root and build a BFS tree, to aggregate over")


def answer(tree: Tree, side: str) -> None:
    """Colour this node as A, B or Z."""
    only_role(tree.node, side)
    if tree.parent is None:
        tree.node.show(section="answer", caption="The separator Z, and the two sides A and B")
