"""Choosing s and t far apart, where they are likely to lie on different sides of a good separator.

Before: every node knows whether it is in H. After: it knows whether it is s or t, and, if H is
still the whole graph, its place on a shortest path between them. That takes O(D) rounds.
"""

from __future__ import annotations

from algorithms.separator import showing
from algorithms.separator.paths.flow import Flow
from algorithms.separator.thesis.best_cuts import Sides
from algorithms.separator.thesis.remainder import Remainder
from congest import Protocol
from congest.primitives import Step, Tree, bfs_tree, convergecast, sample


def far_ends(remainder: Remainder, flow: Flow) -> Protocol[Sides]:
    """Draw s from H, and let t be the node of H that is farthest from it in the whole graph."""
    tree, node = remainder.tree, remainder.tree.node
    with node.phase("sampling"):
        s = yield from sample(tree, remainder.in_region)
        from_s = yield from bfs_tree(node, root=node.id == s)
        # In the whole graph only the deepest nodes can be the farthest, so the rest keep silent.
        stands = remainder.in_region if remainder.removed else from_s.depth == from_s.height
        own = (from_s.depth, from_s.index) if stands else None
        _, t_index = yield from convergecast(tree, own, max, bits=2 * tree.word)
        if not remainder.removed:  # Otherwise the tree's path might leave H.
            yield from _take_tree_path(flow, from_s, t_index)
    ends = Sides(node.id == s, from_s.index == t_index)
    showing.ends(node, *ends)
    showing.caption(tree, "Draw s at random from the largest component, and take t far from it")
    return ends


def _take_tree_path(flow: Flow, from_s: Tree, t_index: int) -> Protocol[None]:
    """Make the tree's path from s to t the first path, which saves building bridges for it."""
    on_path = from_s.index <= t_index < from_s.index + from_s.subtree_size
    if on_path and from_s.parent is not None:
        from_s.node.send(from_s.parent, None)
    from_successor = yield None
    flow.k = 1
    if on_path:
        flow.step = Step(from_s.parent, next(iter(from_successor), None))
        flow.position = flow.longest = from_s.depth
