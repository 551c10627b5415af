"""Packing the components that a separator leaves into two sides (correction 12).

Of r nodes left, a component of r/3 or more is A by itself. Otherwise the components are lined up,
and A takes those whose middle lies in the first half, so neither side exceeds r/2 + r/6.

Before: every node knows its component. After: it knows its side. That takes O(1) SA rounds.
"""

from __future__ import annotations

from algorithms.separator.thesis.remainder import Remainder
from congest import Protocol
from congest.primitives import announce, prefix_sum


def pack(remainder: Remainder) -> Protocol[str]:
    """Find this node's side: "A", "B" or "Z"."""
    tree, parts = remainder.tree, remainder.parts
    assert parts is not None
    left = tree.size - remainder.removed
    if is_side_by_itself(remainder.region.size, left):
        in_a = remainder.in_region
    else:
        with tree.node.phase("packing"):
            before = yield from prefix_sum(tree, parts.leads)
            own = is_in_first_half(before, parts.leads, left)
            in_a = yield from announce(parts, own or None, bits=1)
    return "Z" if remainder.is_removed else "A" if in_a else "B"


def is_side_by_itself(largest: int, left: int) -> bool:
    """Whether the largest component leaves at most two thirds of the nodes for the other side."""
    return 3 * largest >= left


def is_in_first_half(before: int, size: int, left: int) -> bool:
    """Whether the middle of a component, with so many nodes before it, is in the first half."""
    return 2 * before + size <= left
