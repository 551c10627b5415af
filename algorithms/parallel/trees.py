"""Rooting a tree by the Euler tour technique. CREW, O(log n) steps, O(n) processors."""

from typing import NamedTuple

from pram import Machine, SharedArray, where
from pram.primitives import binary_search, list_rank, pointer_jump
from roundlab_core.errors import InputError


class RootedTree(NamedTuple):
    """Three arrays with a cell for each node.

    Attributes
    ----------
    parent : pram.SharedArray
        The next node on the way to the root. The root has itself.
    depth : pram.SharedArray
        The number of edges on that way.
    size : pram.SharedArray
        The number of nodes in the node's subtree, itself included.
    """

    parent: SharedArray
    depth: SharedArray
    size: SharedArray


def euler_tour(
    m: Machine, n: int, tails: SharedArray, heads: SharedArray, offsets: SharedArray, root: int = 0
) -> RootedTree:
    """Find the parents, depths and subtree sizes of a tree: O(log n) steps, O(n log n) work.

    A walk around the tree uses every edge twice, first down and then up. Each arc can tell which
    comes next, so the walk is a linked list, and pointer jumping answers questions about it.

    Parameters
    ----------
    m : pram.Machine
        A machine that allows concurrent reads.
    n : int
        The number of nodes.
    tails, heads : pram.SharedArray
        The arcs of a tree, two for each edge, sorted by tail and then by head.
    offsets : pram.SharedArray
        Each node's first arc, and at the end the number of arcs.
    root : int
        The node to hang the tree from.

    Returns
    -------
    RootedTree
        The arrays `parent`, `depth` and `size`.

    Raises
    ------
    InputError
        If there are not n − 1 edges, or the root is no node.
    pram.StepLimitExceeded
        If there are n − 1 edges but they are no tree.

    Examples
    --------
    The path 0–1–2:

    >>> import pram
    >>> m = pram.Machine("CREW")
    >>> tails, heads, offsets = m.array([0, 1, 1, 2]), m.array([1, 0, 2, 1]), m.array([0, 1, 3, 4])
    >>> [array.to_numpy().tolist() for array in euler_tour(m, 3, tails, heads, offsets)]
    [[0, 0, 1], [0, 1, 2], [3, 2, 1]]
    """
    arcs = len(tails)
    if arcs != 2 * (n - 1):
        raise InputError(f"a graph of {n:,} nodes and {arcs // 2:,} edges is no tree")
    if not 0 <= root < n:
        raise InputError(f"the root is {root}, but the nodes are 0 to {n - 1}")

    m.show(section="tour", caption="Each arc finds its reverse, by binary search")
    with m.phase("tour"):
        reverse = _reverse_arcs(m, n, tails, heads)
        m.show(caption="The arc u→v is followed by the arc after v→u in v's list")
        successor = m.empty(arcs, name="successor")
        with m.parallel(arcs) as arc:
            v, after = heads[arc], reverse[arc] + 1
            wraps = after == offsets[v + 1]
            is_last = wraps & (v == root)  # The tour is cut open where it would begin again.
            successor[arc] = where(is_last, arc, where(wraps, offsets[v], after))

    m.show(section="rank", caption="Rank the tour: how many arcs come after each?")
    with m.phase("rank"):
        remaining = list_rank(successor, name="remaining")
        rise = m.empty(arcs, name="rise")
        with m.parallel(arcs) as arc:  # Of an edge's two arcs, the earlier one goes down.
            rise[arc] = where(remaining[arc] > remaining[reverse[arc]], -1, 1)
        m.show(caption="Add up the rises from each arc to the end: that is the depth of its tail")
        tail_depth = pointer_jump(successor, rise, name="depth of tail")

    m.show(section="read off", caption="Each downward arc gives its head's parent, depth and size")
    tree = RootedTree(*(m.empty(n, name=name) for name in RootedTree._fields))
    with m.phase("read off"):
        with m.parallel(1):
            tree.parent[root], tree.depth[root], tree.size[root] = root, 0, n
        with m.parallel(arcs) as arc, m.when(rise[arc] < 0):
            v = heads[arc]
            tree.parent[v], tree.depth[v] = tails[arc], tail_depth[arc] + 1
            # From going down to v until coming back up, the tour has two arcs for each node.
            tree.size[v] = (remaining[arc] - remaining[reverse[arc]] + 1) // 2
    for array in (reverse, successor, remaining, rise, tail_depth):
        array.free()
    return tree


def _reverse_arcs(m: Machine, n: int, tails: SharedArray, heads: SharedArray) -> SharedArray:
    """Find v→u for each arc u→v. The arcs are sorted, so their keys u·n + v are too."""
    keys, wanted = m.empty(len(tails), name="keys"), m.empty(len(tails), name="reversed keys")
    with m.parallel(len(tails)) as arc:
        u, v = tails[arc], heads[arc]
        keys[arc], wanted[arc] = u * n + v, v * n + u
    reverse = binary_search(keys, wanted, name="reverse")
    keys.free()
    wanted.free()
    return reverse
