"""FloodSet: consensus with f crashes, in f + 1 rounds and O(f·n²) messages."""

from typing import Any

from algorithms.consensus.common import everyone, tell_all
from congest import Node, Protocol


def flood_set(node: Node, f: int) -> Protocol[Any]:
    """Decide on the least input that is heard of in f + 1 rounds.

    One of these rounds has no crash. After it all nodes know the same least value, and that never
    changes again. Of the set of values seen, only the least matters, so only that is sent.

    Parameters
    ----------
    node
        A node of a complete network. Its input is any value that can be sent and compared.
    f
        The most nodes that may crash, below n.

    Returns
    -------
    object
        The decision.

    Raises
    ------
    ValueError
        If the network is not complete, f is out of range, or the node has no input.

    Examples
    --------
    >>> import congest, networkx as nx
    >>> inputs = {0: 7, 1: 3, 2: 5}
    >>> congest.run(flood_set, nx.complete_graph(3), inputs=inputs, params={"f": 1}).outputs
    {0: 3, 1: 3, 2: 3}
    """
    everyone(node, f)
    if (least := node.input) is None:
        raise ValueError("each node needs an input")
    for round in range(1, f + 2):
        node.show(role=f"holds {least}", caption=f"Round {round} of {f + 1}: all send their least")
        tell_all(node, least)
        inbox = yield None
        least = min([least, *inbox.values()])
    node.show(role=f"decides {least}", caption="All decide")
    return least
