"""Breadth-first search from one source."""

from congest import Node, Protocol


def bfs(node: Node) -> Protocol[int | None]:
    """Count the hops from the node whose input is true, in D + 1 rounds and 2m messages.

    A node that has heard nothing after n − 1 rounds is out of reach.

    Parameters
    ----------
    node : Node

    Returns
    -------
    int or None
        The hops, or None if out of reach.
    """
    depth = 0
    if node.input:
        node.show(role="source", caption="The search spreads by one hop a round")
    else:
        inbox = yield node.wait(until=node.n - 1)
        if not inbox:
            return None
        parent = min(inbox, key=inbox.__getitem__)
        depth = inbox[parent] + 1
        node.show(role="reached", edges={parent: "BFS tree"}, label=depth)
    node.broadcast(depth)
    return depth
