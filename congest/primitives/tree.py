"""Leader election and the BFS tree that the other primitives run on.

The election is the echo algorithm with extinction: every node starts a wave, the least wave
swallows the others, and only its echo comes home. It takes at most 3D + 2 rounds. Waves are
ordered by random rank, so a node joins O(log n) of them in expectation, whatever the IDs are.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from dataclasses import dataclass, field
from typing import NamedTuple

from congest.node import FOR_MAIL, Node, Protocol
from congest.primitives.lockstep import begin, out_of_step, rest

_NO_WAVE = (math.inf, 0)


class _Place(NamedTuple):
    """What a node learns from its parent once the tree stands."""

    depth: int
    height: int
    size: int
    number: int


@dataclass(slots=True)
class Tree:
    """What one node knows of a BFS tree. `bfs_tree` makes it.

    Attributes
    ----------
    node : Node
        The node whose knowledge this is.
    root : int
        The root's ID.
    parent : int or None
        The parent's ID; None at the root.
    children : tuple of int
        The children's IDs, in order.
    depth : int
        This node's distance from the root.
    height : int
        The greatest depth in the tree.
    size : int
        The number of nodes in the tree.
    index : int
        This node's number in preorder, from 0 to `size` − 1. It is a short name for the node,
        however long the IDs are.
    word : int
        Enough bits for any number from 0 to `size`.
    subtree_size : int
        The number of this node's descendants, itself included. Their indices are the
        `subtree_size` numbers from `index` on.
    """

    node: Node = field(repr=False, compare=False)
    root: int
    parent: int | None
    children: tuple[int, ...]
    depth: int
    height: int
    size: int
    index: int
    word: int
    subtree_size: int
    _child_indices: tuple[int, ...] = field(repr=False)
    # The levels of the barriers that this node is inside, which tell their messages apart.
    _barriers: list[int] = field(default_factory=list, repr=False)
    # Whether fragments were ready before shortcuts in an earlier build. All nodes agree on it.
    _shortcuts_lost: bool = field(default=False, repr=False, compare=False)

    @property
    def is_root(self) -> bool:
        """Whether this node is the root."""
        return self.parent is None

    def _toward(self, index: int) -> int:
        """The child above the descendant with this index."""
        after = bisect_right(self._child_indices, index)
        if not after:
            raise ValueError(f"no node of the tree has the index {index}")
        return self.children[after - 1]


def elect_leader(node: Node) -> Protocol[int]:
    """Elect one node of each connected component, in at most 3D + 2 rounds.

    Parameters
    ----------
    node : Node
        The calling node.

    Returns
    -------
    int
        The leader's ID.
    """
    return (yield from bfs_tree(node)).root


def bfs_tree(node: Node, *, root: bool | None = None) -> Protocol[Tree]:
    """Build a breadth-first search tree in each connected component, in at most 3D + 2 rounds.

    Parameters
    ----------
    node : Node
        The calling node.
    root : bool, optional
        Whether this node is a candidate for the root. Of several, the least ID wins. Give it at
        all nodes or at none; without it, the root is a random node.

    Returns
    -------
    Tree
        This node's place in the tree.

    Examples
    --------
    >>> import congest, networkx as nx
    >>> def depth(node):
    ...     tree = yield from bfs_tree(node, root=node.id == 1)
    ...     return tree.depth
    >>> congest.run(depth, nx.path_graph(4)).outputs
    {0: 1, 1: 0, 2: 1, 3: 2}
    """
    begin(node)
    wave = (0, node.id) if root else _NO_WAVE
    if root is None:
        wave = (node.rng.randrange(node.n), node.id)
    leader, parent, sizes, (depth, height, size, index) = yield from _echo(node, wave)

    children = tuple(sorted(sizes))
    child_indices = []
    next_index = index + 1
    for child in children:
        node.send(child, _Place(depth + 1, height, size, next_index))
        child_indices.append(next_index)
        next_index += sizes[child]
    # The deepest nodes learn their place last, and all return when they do.
    yield from rest(node, node.round + height - depth)
    return Tree(
        node, leader, parent, children, depth, height, size, index,
        size.bit_length(), next_index - index, tuple(child_indices),
    )  # fmt: skip


def _echo(
    node: Node, wave: tuple[float, int]
) -> Protocol[tuple[int, int | None, dict[int, int], _Place]]:
    """Return the winner, this node's parent, its children's subtree sizes and its place.

    A wave is (rank, ID), and its echo is (rank, ID, size of the subtree, its height).
    """
    neighbors = node.neighbors
    parent: int | None = None
    sizes: dict[int, int] = {}
    height = 0
    unanswered = len(neighbors)  # Each neighbour answers a wave once: with the wave or its echo.
    echoed = wave is _NO_WAVE
    if not echoed:
        node.broadcast(wave)
    while True:
        if not unanswered and not echoed:
            size, echoed = 1 + sum(sizes.values()), True
            if parent is None:
                return node.id, None, sizes, _Place(0, height, size, 0)
            node.send(parent, (*wave, size, height))
        inbox = yield FOR_MAIL
        adopted_from = None
        for sender, message in inbox.items():
            if type(message) is _Place:
                return wave[1], parent, sizes, message
            if message < wave:
                wave, adopted_from = message, sender
                sizes, height, echoed, unanswered = {}, 0, False, len(neighbors) - 1
            elif message[1] == wave[1]:
                unanswered -= 1
                if len(message) > 2:
                    sizes[sender], height = message[2], max(height, message[3] + 1)
        if adopted_from is not None:
            parent, others = adopted_from, list(neighbors)
            others.remove(parent)
            node.broadcast(wave, others)


def subtree(tree: Tree, member: bool) -> Protocol[Tree | None]:
    """Find the part of the tree that joins some members to the root, in h rounds.

    Primitives on that smaller tree cost the other nodes no message and no time. The other nodes
    may return from this call early. They must go straight to `broadcast(tree)`, where the rest
    join them when their work is done.

    Parameters
    ----------
    tree : Tree
        The whole tree.
    member : bool
        Whether this node must be in the smaller tree.

    Returns
    -------
    Tree or None
        The smaller tree at the members, their ancestors and the root; None elsewhere. It differs
        from `tree` only in `children`.
    """
    node, parent = tree.node, tree.parent
    start = begin(node)
    node.count("sa_rounds")
    if not (member or tree.children or parent is None):
        return None
    due, end = start + tree.height - tree.depth, start + tree.height
    inbox = (yield node.wait(due)) if due > start else {}
    if node.round < due:
        out_of_step(inbox)
    if parent is not None:
        if not (member or inbox):
            return None
        node.send(parent, True)
        yield from rest(node, end)
    # Always a copy, so that what a build notes on it is forgotten by all nodes alike.
    indices = dict(zip(tree.children, tree._child_indices, strict=True))
    return Tree(
        node, tree.root, parent, tuple(inbox), tree.depth, tree.height, tree.size, tree.index,
        tree.word, tree.subtree_size, tuple([indices[child] for child in inbox]),
        list(tree._barriers), tree._shortcuts_lost,
    )  # fmt: skip
