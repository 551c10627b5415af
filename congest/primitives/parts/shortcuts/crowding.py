"""Finding the edges of the BFS tree that too many clusters would like to borrow.

Before: some members hold the name of their cluster.
After: each node knows whether the edge to its parent is *cut*. h rounds.

An edge is cut if more than about `limit` names lie below it, not counting those below another cut.
To count them all would take `limit` rounds at each level of the tree, so only a sample climbs.
"""

from __future__ import annotations

import zlib

from congest.node import Protocol
from congest.primitives.lockstep import rest
from congest.primitives.tree import Tree

_SAMPLE = 3  # Names in one message.


def is_cut(tree: Tree, name: int | None, limit: int, salt: int) -> Protocol[bool]:
    """Tell whether the edge to the parent is cut. `salt` makes each sample a different one."""
    node = tree.node
    end = node.round + tree.height
    due = end - tree.depth
    names = set()
    # All members of a cluster must agree on whether it is in the sample, so a hash decides.
    if name is not None and zlib.crc32(f"{salt} {name}".encode()) % limit < _SAMPLE:
        names.add(name)
    if node.round < due:
        names.update(*(yield node.wait(due)).values())
    cut = len(names) > _SAMPLE
    if names and not cut and tree.parent is not None:
        node.send(tree.parent, tuple(sorted(names)))
    yield from rest(node, end)
    return cut
