"""An election in a one-way ring, on the order of IDs that is worst for it.

roundlab check examples/lab_ring_election.py:lab
roundlab sweep examples/lab_ring_election.py:lab --n 8..256 --metric messages
"""

import networkx as nx

import roundlab


def elect(node):
    """Pass on every ID above your own. The ID that comes home is the leader's, and is announced."""
    successor = node.input
    node.send(successor, (node.id, False))
    while True:
        ((candidate, is_elected),) = (yield node.wait()).values()
        if is_elected and candidate == node.id:
            return candidate
        if candidate >= node.id:
            node.send(successor, (candidate, is_elected or candidate == node.id))
        if is_elected:
            return candidate


def falling_ring(n):
    """IDs fall along the ring, so that each travels as far as it can."""
    return nx.cycle_graph(max(3, n), create_using=nx.DiGraph).reverse()


lab = roundlab.Experiment(
    elect,
    family=falling_ring,
    inputs=lambda ring: {v: next(ring.successors(v)) for v in ring},  # Here label and ID agree.
    verify="leader",
    bounds={"rounds": "n", "messages": "Θ(n^2)"},
)
