"""What the nodes show to the stepper and the viewer. Nothing here affects a run."""

from __future__ import annotations

from collections.abc import Iterable

from congest import Node
from congest.primitives import Tree

# The roles of nodes and the kinds of edges, as the legend names them.
M_S = "M_s: merged with s"
M_T = "M_t: merged with t"
BRIDGE = "bridge"
SLICE = "slice"
S = "S: cut on the side of s"
T = "T: cut on the side of t"
CUT = "cut"
Z = "Z: the separator"
SIDES = {"A": "side A", "B": "side B", "Z": Z}
PATH = "path"
AUGMENTING = "augmenting path"

_COLORS = {
    M_S: "blue",
    M_T: "orange",
    BRIDGE: "grey",
    SLICE: "purple",
    S: "sky",
    T: "yellow",
    CUT: "red",
    Z: "red",
    SIDES["A"]: "sky",
    SIDES["B"]: "yellow",
    PATH: "black",
    AUGMENTING: "red",
}


def start(node: Node) -> None:
    """Caption the first rounds, in which there is no root yet to speak for all."""
    node.show(section="tree", caption="Elect a root and build a BFS tree, to aggregate over")


def legend(tree: Tree) -> None:
    """Give each role and each kind of edge its colour."""
    if tree.parent is None:
        tree.node.show(colours=_COLORS)


def caption(tree: Tree, text: str, *values: object) -> None:
    """Say what has just happened. The root speaks for all, filling each ``{}`` with a value."""
    if tree.parent is None:
        tree.node.show(caption=text.format(*values))


def section(tree: Tree, iteration: int, attempt: int | None = None) -> None:
    """Begin an iteration of the outer loop on the timeline."""
    if tree.parent is None:
        prefix = "" if attempt is None else f"attempt {attempt}/"
        tree.node.show(section=f"{prefix}iteration {iteration}")
        if iteration == 1 and attempt not in (None, 1):
            caption(tree, "Start again from the whole graph, for a better separator")


def role(node: Node, name: str | None) -> None:
    """Colour this node by one of the roles above, or by none."""
    node.show(role=name)


def only_role(node: Node, name: str | None) -> None:
    """Colour this node, and take back all else that it has shown."""
    node.show(role=name, label=None, edges=None, place=None)


def ends(node: Node, is_s: bool, is_t: bool) -> None:
    """Write s or t on this node, if it is one of them."""
    if is_s or is_t:
        node.show(label="s" if is_s else "t")


def on_path(node: Node, neighbors: Iterable[int | None], path: int, position: int) -> None:
    """Draw this node's two edges on its path, which is numbered from 1 as in the thesis."""
    edges = {neighbor: PATH for neighbor in neighbors if neighbor is not None}
    node.show(role=None, edges=edges, place=f"node {position} of path {path + 1}")


def rerouted(node: Node, neighbors: Iterable[int | None], before: Iterable[int | None]) -> None:
    """Draw this node's two edges on its path, setting off those that it did not have before."""
    old = set(before)
    edges = {v: PATH if v in old else AUGMENTING for v in neighbors if v is not None}
    node.show(role=None, edges=edges)


def off_path(node: Node) -> None:
    """Take back the edges of a node that has left its path."""
    node.show(edges=None, place=None)


def bridges(tree: Tree, k: int) -> None:
    """Caption the bridges of k paths."""
    paths = {0: "No s–t path yet", 1: "One s–t path"}.get(k, "{} disjoint s–t paths")
    caption(tree, paths + ". The nodes off the paths form bridges", k)


def best_cut_node(node: Node, in_s: bool, in_t: bool) -> None:
    """Colour a path node as S, as T or as neither."""
    node.show(role=S if in_s else T if in_t else None)


def best_cuts(tree: Tree, k: int, behind_s: int | None, behind_t: int | None) -> None:
    """Caption S and T with the numbers of nodes behind them. None stands for no such cut."""
    if tree.parent is None:
        sizes = {"S": behind_s, "T": behind_t}
        found = ", ".join(f"{name} cuts off {size}" for name, size in sizes.items() if size)
        caption(tree, "No more paths, so cuts of size {} exist. {}", k, found)


def contracted(tree: Tree, sources: int, targets: int, met: bool) -> None:
    """Caption a contraction with the new sizes of M_s and M_t."""
    then = "They meet" if met else "Look for more paths"
    caption(tree, "Merge up to the cuts: |M_s| = {}, |M_t| = {}. {}", sources, targets, then)


def answer(tree: Tree, side: str) -> None:
    """Colour this node as A, B or Z."""
    only_role(tree.node, SIDES[side])
    if tree.parent is None:
        tree.node.show(section="answer", caption="The separator Z, and the two sides A and B")
