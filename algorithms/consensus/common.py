"""What the consensus protocols require of a network, and how they read a vote."""

from collections.abc import Collection

from congest import Node

DEFAULT = 0
"""Stands for a vote that is missing or is no bit, and wins a tie."""


def everyone(node: Node, f: int) -> list[int]:
    """List all IDs in order. Raises ValueError unless the protocols can run here."""
    if len(node.peers) != node.n - 1:
        raise ValueError('consensus needs a complete graph, or model="clique"')
    if not 0 <= f < node.n:
        raise ValueError(f"f is {f}; of {node.n} nodes, 0 to {node.n - 1} may be faulty")
    return sorted([node.id, *node.peers])


def tell_all(node: Node, message: object) -> None:
    """Send to every other node. In the clique model these are more than the neighbours."""
    node.broadcast(message, to=None if node.peers == node.neighbors else node.peers)


def own_bit(node: Node) -> int:
    """Read the node's input. Raises ValueError unless it is 0 or 1."""
    if node.input not in (0, 1):
        raise ValueError(f"the input is {node.input!r}, but each node needs 0 or 1")
    return int(node.input)


def as_bit(vote: object) -> int:
    """Read a vote from a node that may be lying."""
    return 1 if vote == 1 else DEFAULT


def majority(bits: Collection[int]) -> int:
    """Find the bit that more than half have, or else the default."""
    return 1 if 2 * sum(bits) > len(bits) else DEFAULT
