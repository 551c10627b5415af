"""Breaking symmetry at random. Each takes O(log n) rounds with high probability.

A node that has decided halts, so an inbox holds only the neighbours that are still undecided.
"""

from congest import Node, Protocol


def mis(node: Node) -> Protocol[bool]:
    """Find a maximal independent set, by Luby's algorithm: a local maximum joins.

    Parameters
    ----------
    node : Node

    Returns
    -------
    bool
        Whether this node is in the set.
    """
    node.show(role="undecided")
    tickets = node.n**2
    while True:
        ticket = node.rng.randrange(tickets)
        node.broadcast(ticket)
        rivals = yield None
        if not rivals or ticket > max(rivals.values()):
            node.show(role="in the set")
            node.broadcast(True)
            return True
        winners = yield None
        if winners:
            node.show(role=None)
            return False


def coloring(node: Node) -> Protocol[int]:
    """Find a (Δ+1)-colouring by random trials: keep a colour that no neighbour tries too.

    Parameters
    ----------
    node : Node

    Returns
    -------
    int
        A colour from 0 to this node's own degree.
    """
    free = list(range(len(node.neighbors) + 1))
    while True:
        color = free[node.rng.randrange(len(free))]
        node.show(trying=color)
        node.broadcast(color)
        trials = yield None
        if color not in trials.values():
            node.show(role=f"colour {color}", trying=None)
            node.broadcast(color)
            return color
        taken = set((yield None).values())
        free = [color for color in free if color not in taken]


def matching(node: Node) -> Protocol[int | None]:
    """Find a maximal matching by random proposals, after Israeli and Itai.

    On a coin's toss a node either proposes to a random neighbour or accepts a random proposal.

    Parameters
    ----------
    node : Node

    Returns
    -------
    int or None
        The partner's ID.
    """
    single = list(node.neighbors)
    while single:
        proposing = node.rng.random() < 0.5
        partner = None
        node.show(role="proposing" if proposing else "listening")
        if proposing:
            node.send(node.rng.choice(single), True)
        suitors = yield None
        if suitors and not proposing:
            partner = node.rng.choice(list(suitors))
            node.send(partner, True)
        accepted = yield None
        if accepted:
            (partner,) = accepted
        if partner is not None:
            node.show(role="matched", edges={partner: "matching"})
            node.broadcast(True, to=[other for other in single if other != partner])
            return partner
        matched = yield None
        single = [other for other in single if other not in matched]
    node.show(role=None)
    return None
