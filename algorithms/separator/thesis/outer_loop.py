"""The approximation algorithm (thesis, section 4.3): cut H between random nodes until it is small.

If the graph has an α-separator of K nodes, the thesis claims O(K log^(1+o(1)) n / ε) iterations
with high probability. Each removes at most 2K + 2 nodes.

Before: the BFS tree is built. After: every node knows whether it is in the separator Z.
"""

from __future__ import annotations

import itertools

from algorithms.separator import showing
from algorithms.separator.thesis.best_cuts import Sides
from algorithms.separator.thesis.contraction import contract
from algorithms.separator.thesis.remainder import Remainder, remove
from congest import Protocol
from congest.primitives import sample


def separate(remainder: Remainder, limit: int, k: int, search: str) -> Protocol[Remainder]:
    """Remove nodes until no component has more than ``limit``, that is (α + ε)·n."""
    tree, longest_path = remainder.tree, 0
    for iteration in itertools.count(1):
        if remainder.region.size <= limit:
            break
        showing.section(tree, iteration)
        ends = yield from random_ends(remainder)
        flow = remainder.empty_flow()
        in_cut = yield from contract(flow, ends, remainder.region.size, k, search)
        remainder = yield from remove(remainder, remainder.is_removed or in_cut or any(ends))
        longest_path = max(longest_path, flow.longest)
    tree.node.count("path_length", longest_path)  # The ℓ of the thesis's bound.
    return remainder


def random_ends(remainder: Remainder) -> Protocol[Sides]:
    """Whether this node is s, and whether it is t. Both are drawn from H (correction 10)."""
    tree, node = remainder.tree, remainder.tree.node
    with node.phase("sampling"):
        s = yield from sample(tree, remainder.in_region)
        t = yield from sample(tree, remainder.in_region)
    showing.ends(node, node.id == s, node.id == t)
    showing.caption(tree, "Draw s and t at random from the largest component, H")
    return Sides(node.id == s, node.id == t)
