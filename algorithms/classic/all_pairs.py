"""All-pairs hop distances and the diameter, by n searches that share the edges."""

from heapq import heappop, heappush
from typing import NamedTuple

from congest import Node, Protocol


class AllPairs(NamedTuple):
    """What a node learns: the ``hops`` to each ID in its component, and that one's ``diameter``."""

    hops: dict[int, int]
    diameter: int


def apsp(node: Node) -> Protocol[AllPairs]:
    """Pipelined BFS from every node, then a flood of the largest eccentricity. 2n + D rounds.

    Parameters
    ----------
    node : Node

    Returns
    -------
    AllPairs
        The `hops` to each ID in the component, and its `diameter`.
    """
    node.show(caption="Every node's search runs at once, the nearest first")
    with node.phase("searches"):
        hops = yield from _searches(node)
    node.show(eccentricity=max(hops.values()), caption="The largest eccentricity is flooded")
    with node.phase("diameter"):
        diameter = yield from _largest(node, max(hops.values()))
    return AllPairs(hops, diameter)


def _searches(node: Node) -> Protocol[dict[int, int]]:
    """Each round, tell the neighbours the least (hops, source) that they have not been told.

    A pair that ends up i-th in a node's sorted table is told by round hops + i, which is below 2n.
    """
    hops, untold = {node.id: 0}, [(0, node.id)]
    while node.round < 2 * node.n - 1:
        while untold and untold[0][0] > hops[untold[0][1]]:
            heappop(untold)  # A shorter way has been found since.
        if untold:
            node.broadcast(heappop(untold))
        inbox = yield None if untold else node.wait(until=2 * node.n - 1)
        for distance, source in inbox.values():
            if distance + 1 < hops.get(source, node.n):
                hops[source] = distance + 1
                heappush(untold, (distance + 1, source))
    return hops


def _largest(node: Node, eccentricity: int) -> Protocol[int]:
    """The largest eccentricity, which reaches a node within its own eccentricity."""
    best, end = eccentricity, node.round + eccentricity
    node.broadcast(best)
    while node.round < end:
        inbox = yield node.wait(until=end)
        if (heard := max(inbox.values(), default=0)) > best:
            best = heard
            node.broadcast(best)
    return best
