"""Leader election in a ring. Every node returns the largest ID."""

import enum

from congest import Node, Protocol
from roundlab_core.errors import InputError


class Kind(enum.Enum):
    """What a message says about the ID in it."""

    PROBE = enum.auto()
    REPLY = enum.auto()
    ELECTED = enum.auto()


def lcr(node: Node) -> Protocol[int]:
    """LeLann, Chang and Roberts: an ID travels until it meets a larger one, or comes home.

    2n rounds and O(n²) messages. An ID sets out towards ``node.input`` if the ring is oriented,
    and else towards the smaller neighbour.

    Parameters
    ----------
    node : Node

    Returns
    -------
    int
        The largest ID.

    Raises
    ------
    InputError
        If the node does not have two neighbours.
    """
    onward = _ways_on(node)
    node.show(role="candidate")
    node.send(node.neighbors[0] if node.input is None else node.input, (Kind.PROBE, node.id))
    while True:
        inbox = yield node.wait()
        for sender, (kind, id) in inbox.items():
            if kind is Kind.ELECTED:
                if id != node.id:
                    node.send(onward[sender], (kind, id))
                return int(id)
            if id >= node.id:
                node.show(role="leader" if id == node.id else None)
                node.send(onward[sender], (Kind.ELECTED if id == node.id else kind, id))


def hirschberg_sinclair(node: Node) -> Protocol[int]:
    """A candidate probes 1, 2, 4… hops both ways, and goes on while both probes are answered.

    O(n) rounds and O(n log n) messages. All candidates keep in step, so none shares an edge.

    Parameters
    ----------
    node : Node

    Returns
    -------
    int
        The largest ID.

    Raises
    ------
    InputError
        If the node does not have two neighbours.
    """
    onward, reach = _ways_on(node), 1
    node.show(role="candidate")
    node.broadcast((Kind.PROBE, node.id, reach))
    while True:
        inbox = yield node.wait()
        if list(inbox.values()) == [(Kind.REPLY, node.id, 0)] * 2:
            reach *= 2
            node.show(caption=f"The remaining candidates probe {reach} hops")
            node.broadcast((Kind.PROBE, node.id, reach))
        for sender, (kind, id, hops) in inbox.items():
            if kind is Kind.ELECTED or (kind is Kind.PROBE and id == node.id):
                node.show(role="leader" if id == node.id else None)
                rest = None if id == node.id else [v for v in node.neighbors if v not in inbox]
                node.broadcast((Kind.ELECTED, id, 0), to=rest)
                return int(id)
            if id > node.id:
                node.show(role=None)
                if kind is Kind.PROBE and hops == 1:
                    node.send(sender, (Kind.REPLY, id, 0))
                else:
                    node.send(onward[sender], (kind, id, max(0, hops - 1)))


def _ways_on(node: Node) -> dict[int, int]:
    """For each neighbour, the other."""
    if len(node.neighbors) != 2:
        raise InputError(f"not a ring: node {node.id} has {len(node.neighbors)} neighbours")
    left, right = node.neighbors
    return {left: right, right: left}
