"""Moving the root of the BFS tree towards the centre of the graph.

Most primitives cost a multiple of the tree's height, and a random root can make that twice the
graph's radius. Finding the exact centre takes nearly n rounds, so this is a heuristic: measure the
distances from a few nodes far out, the landmarks, and choose the node that is closest to them all.
"""

from congest.node import Protocol
from congest.primitives.collectives import convergecast
from congest.primitives.links import Operator
from congest.primitives.lockstep import begin, rest
from congest.primitives.tree import Tree, bfs_tree

_LANDMARKS = 4  # Two opposite corners of a grid do not fix its centre; four do.


def recenter(tree: Tree) -> Protocol[Tree]:
    """Build a BFS tree whose root is near the centre of the graph, in at most 24h + 2 rounds.

    This pays when many primitives follow. If the graph is itself a tree, the new root is a centre.

    Parameters
    ----------
    tree : Tree
        A BFS tree, of height h.

    Returns
    -------
    Tree
        A lower tree if one was found, and otherwise `tree` itself.

    Examples
    --------
    >>> import congest, networkx as nx
    >>> def height(node):
    ...     tree = yield from bfs_tree(node, root=node.id == 0)
    ...     return (yield from recenter(tree)).height
    >>> congest.run(height, nx.path_graph(9)).outputs[0]
    4
    """
    distances: list[int] = []
    for _ in range(_LANDMARKS):
        # The next landmark is the node farthest from those before, or at first from the root.
        remoteness = min(distances, default=tree.depth)
        _, landmark = yield from _best(tree, remoteness, max)
        distances.append((yield from _distance_from(tree, tree.index == landmark)))
    radius, center = yield from _best(tree, max(distances), min)
    if radius >= tree.height:  # No node is closer to all landmarks than the root is to all nodes.
        return tree
    candidate = yield from bfs_tree(tree.node, root=tree.index == center)
    return candidate if candidate.height < tree.height else tree


def _best(tree: Tree, score: int, choose: Operator) -> Protocol[tuple[int, int]]:
    """The best score, and the index of a node that has it."""
    return convergecast(tree, (score, tree.index), choose, bits=2 * tree.word)


def _distance_from(tree: Tree, is_source: bool) -> Protocol[int]:
    """Flood from one node. The round in which the flood arrives is the distance."""
    node = tree.node
    start = begin(node)
    end = start + 2 * tree.height  # No two nodes are farther apart.
    informed = {} if is_source else (yield node.wait())
    distance = node.round - start
    if node.round < end:
        node.broadcast(None, [other for other in node.neighbors if other not in informed])
        yield None  # Neighbours at the same distance tell each other.
    yield from rest(node, end)
    return distance
