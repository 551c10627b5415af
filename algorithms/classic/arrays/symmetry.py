"""Breaking symmetry at random. Each takes O(log n) rounds with high probability."""

from congest.arrays import Nodes, Protocol


def mis(nodes: Nodes) -> Protocol:
    """Luby's maximal independent set: whether each node is in it.

    Parameters
    ----------
    nodes : Nodes
    """
    while True:
        ticket = nodes.rng.randrange(nodes.n**2)
        nodes.broadcast(ticket)
        rivals = yield None
        with nodes.where(ticket > rivals.messages.max(default=-1)):
            nodes.broadcast(True)
            nodes.halt(True)
        winners = yield None
        with nodes.where(winners.count() > 0):
            nodes.halt(False)


def coloring(nodes: Nodes) -> Protocol:
    """A (Δ+1)-colouring by random trials: a colour from 0 to each node's own degree.

    Parameters
    ----------
    nodes : Nodes
    """
    theirs = nodes.edge_variable(-1)
    while True:
        taken = theirs.where((theirs >= 0) & (theirs <= nodes.degree)).unique()
        k = nodes.rng.randrange(nodes.degree + 1 - taken.count())
        free_below = taken - taken.rank()
        color = k + (free_below <= k).sum()  # The k-th colour that is free.
        nodes.broadcast(color)
        trials = yield None
        with nodes.where((trials.messages != color).all()):
            nodes.broadcast(color)
            nodes.halt(color)
        decided = yield None
        theirs.set(decided.messages)
