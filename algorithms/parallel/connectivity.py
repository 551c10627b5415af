"""Connected components by hooking and shortcutting: the Shiloach–Vishkin algorithm.

CRCW-arbitrary, O(log n) steps, O(n + m) processors.
"""

import itertools

from pram import Machine, SharedArray
from pram.primitives import full


def components(m: Machine, n: int, tails: SharedArray, heads: SharedArray) -> SharedArray:
    """Label the connected components, in O(log n) steps and O((n + m) log n) work.

    The nodes form a forest of `parent` pointers, each tree within one component. *Hooking* hangs
    a root below a node of a neighbouring tree, and *shortcutting* halves the height of every tree.
    When neither changes anything, each component is one *star*: a root and its children.

    Parameters
    ----------
    m : pram.Machine
        A `CRCW-arbitrary` or `CRCW-priority` machine.
    n : int
        The number of nodes.
    tails, heads : pram.SharedArray
        The arcs, two for each edge, in any order.

    Returns
    -------
    pram.SharedArray
        For each node, the root of its component.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine("CRCW-arbitrary")
    >>> components(m, 4, m.array([1, 3]), m.array([3, 1])).to_numpy().tolist()
    [0, 1, 2, 1]
    """
    parent = m.empty(n, name="parent")
    m.show(caption="Every node starts as a tree of its own")
    with m.parallel(n) as v:
        parent[v] = v
    gained = full(m, n, 0, name="gained")  # The last pass in which the node got a new child.
    changed = full(m, 1, 0, name="changed")  # The last pass in which any node did.

    for this_pass in itertools.count(1):
        m.show(section=f"pass {this_pass}", caption="Shortcut: each node points to its grandparent")
        with m.phase("shortcut"), m.parallel(n) as v:
            old = parent[v]
            parent[v] = new = parent[old]
            with m.when(new != old):
                gained[new] = changed[0] = this_pass

        # Hooking only downwards can close no cycle.
        m.show(caption="Hook: a root goes below a smaller node that is a neighbour's parent")
        with m.phase("hook"), m.parallel(len(tails)) as arc:
            own, other = parent[tails[arc]], parent[heads[arc]]
            with m.when((parent[own] == own) & (other < own)):
                parent[own] = other
                gained[parent[own]] = changed[0] = this_pass  # Only the winning write counts.

        if m.read(changed) < this_pass:
            m.show(caption="Nothing changed, so each component is one star")
            break

        # A root that has gained no child heads a star that took no part in the hooking. Two such
        # stars are never neighbours, so these may hook upwards too. Without this, a node with many
        # smaller neighbours might be joined to only one of them in each pass.
        m.show(caption="Hook: a star that has not changed goes below any neighbour's parent")
        with m.phase("hook"), m.parallel(len(tails)) as arc:
            own, other = parent[tails[arc]], parent[heads[arc]]
            with m.when((parent[own] == own) & (gained[own] < this_pass) & (other != own)):
                parent[own] = other

        m.show(caption="Shortcut again")
        with m.phase("shortcut"), m.parallel(n) as v:
            parent[v] = parent[parent[v]]

    gained.free()
    changed.free()
    return parent
