"""Leader election in any network, by flooding the largest ID."""

from congest import Node, Protocol


def flood_max(node: Node) -> Protocol[int]:
    """Elect the largest ID, in 3e + 2 rounds, where e ≤ D is the leader's eccentricity.

    With the best ID travels ``far``, the most hops that this ID is known to have made. Had it
    made one more, or met a larger ID on the way, the news would be back at its owner by round
    2·far + 2 and at this node ``far`` rounds later. So all halt together, without knowing D.

    Parameters
    ----------
    node : Node

    Returns
    -------
    int
        The largest ID in the component.
    """
    best, far = node.id, 0
    node.show(role="candidate", best=best)
    node.broadcast((best, far))
    while node.round < (deadline := 3 * far + 2):
        inbox = yield node.wait(deadline)
        if not inbox:
            continue
        heard, reach = max(inbox.values())
        if heard > best:
            best, far = heard, node.round  # It has made one hop a round.
            node.show(role=None, best=best)
            node.broadcast((best, far))
        elif heard == best and reach > far:
            far = reach
            node.broadcast((best, far))
    if best == node.id:
        node.show(role="leader", caption="No larger ID can still be under way")
    return best
