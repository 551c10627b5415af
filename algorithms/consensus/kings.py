"""Phase king: consensus with f liars among n > 4f nodes, in 2(f + 1) rounds of single bits."""

from algorithms.consensus.common import as_bit, everyone, majority, own_bit, tell_all
from congest import Node, Protocol


def phase_king(node: Node, f: int) -> Protocol[int]:
    """Decide on a bit in f + 1 phases, each with another king.

    In a phase all nodes vote, and then the king announces the majority that it saw. A node keeps
    its own majority if that is overwhelming, and otherwise takes the king's. One king is honest.
    After its phase all honest nodes prefer the same bit, which is overwhelming from then on.

    Parameters
    ----------
    node
        A node of a complete network. Its input is 0 or 1.
    f
        The most nodes that may be Byzantine. The protocol is correct if n > 4f.

    Returns
    -------
    int
        The decision.

    Raises
    ------
    ValueError
        If the network is not complete, f is not below n, or the input is no bit.

    Examples
    --------
    >>> import congest, networkx as nx
    >>> inputs = {0: 0, 1: 1, 2: 1, 3: 1, 4: 1}
    >>> liar = congest.Faults(byzantine={0: "two-faced"})
    >>> congest.run(phase_king, nx.complete_graph(5), inputs=inputs, params={"f": 1},
    ...             faults=liar).outputs
    {0: None, 1: 1, 2: 1, 3: 1, 4: 1}
    """
    kings = everyone(node, f)[: f + 1]
    preference = own_bit(node)
    for phase, king in enumerate(kings, start=1):
        node.show(role=f"prefers {preference}", label="king" if node.id == king else None)
        node.show(section=f"phase {phase}", caption="All vote")
        tell_all(node, preference)
        inbox = yield None
        preference, is_overwhelming = _count_votes(node, preference, inbox, f)

        node.show(caption=f"The king, node {king}, announces its majority")
        if node.id == king:
            tell_all(node, preference)
        inbox = yield None
        if node.id != king and not is_overwhelming:
            preference = as_bit(inbox.get(king))
    node.show(role=f"decides {preference}", label=None, caption="All decide")
    return preference


def _count_votes(node: Node, own: int, inbox: dict[int, object], f: int) -> tuple[int, bool]:
    """The majority, and whether it is so large that every honest node must have seen it too."""
    votes = [own, *(as_bit(inbox.get(other)) for other in node.peers)]
    winner = majority(votes)
    return winner, votes.count(winner) > node.n / 2 + f
