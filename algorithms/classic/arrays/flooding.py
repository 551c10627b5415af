"""Leader election by flooding the largest ID."""

from congest.arrays import Nodes, Protocol, where


def flood_max(nodes: Nodes) -> Protocol:
    """The largest ID in the component. 3e + 2 rounds, where e ≤ D is the leader's eccentricity.

    Parameters
    ----------
    nodes : Nodes
    """
    best, far = nodes.variable(nodes.id), nodes.variable(0)
    nodes.broadcast((best, far))
    while True:
        inbox = yield nodes.wait(until=3 * far + 2)
        ids, reaches = inbox.messages
        heard = ids.max(default=best)
        reach = reaches.where(ids == heard).max(default=far)
        with nodes.where((heard > best) | (heard == best) & (reach > far)):
            far.set(where(heard > best, nodes.round, reach))
            best.set(heard)
            nodes.broadcast((best, far))
        with nodes.where(nodes.round >= 3 * far + 2):
            nodes.halt(best)
