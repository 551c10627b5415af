"""Dijkstra's self-stabilising token ring, explored from every initial state.

Each node of a ring holds a number below k. Node 0 has a token if its number equals its
predecessor's, and any other node has one if the two differ. A node passes its token on by changing
its number. Whatever the numbers are at first, exactly one token is left in the end.
"""

import itertools

import networkx as nx

from congest.testing import Counterexample, explore

N = 4


def has_token(id, own, predecessors):
    """Say whether a node may move."""
    return own == predecessors if id == 0 else own != predecessors


def token_ring(node, k, rounds):
    """Start from the number in `node.input`, and return the number held after some rounds."""
    predecessor, successor = (node.id - 1) % node.n, (node.id + 1) % node.n
    number = node.input
    for _ in range(rounds):
        node.send(successor, number)
        inbox = yield
        # A node whose message is lost makes no move, as if the scheduler had passed it over.
        if predecessor in inbox and has_token(node.id, number, inbox[predecessor]):
            number = (number + 1) % k if node.id == 0 else inbox[predecessor]
    return number


def one_token(graph, result):
    """Require a legitimate state."""
    numbers, n = result.outputs, len(graph)
    holders = [v for v in graph if has_token(v, numbers[v], numbers[(v - 1) % n])]
    assert len(holders) == 1, f"the nodes {holders} all have a token"


def explore_ring(k, rounds, omissions=0):
    """Try all kᴺ initial states."""
    params = {"k": k, "rounds": rounds}
    ring = nx.cycle_graph(N)
    return explore(
        token_ring, ring, one_token, input_values=range(k), omissions=omissions, params=params
    )


def rounds_to_stabilise(k, omissions):
    """Find the fewest rounds after which every execution has one token."""
    for rounds in itertools.count():
        try:
            return rounds, explore_ring(k, rounds, omissions)
        except Counterexample:
            continue


if __name__ == "__main__":
    for omissions in (0, 1):
        rounds, covered = rounds_to_stabilise(N, omissions)
        print(f"k = {N}: one token after {rounds} rounds\n{covered}\n")
    try:
        explore_ring(k=2, rounds=40)
    except Counterexample as failure:
        print(f"k = 2: still several tokens after 40 rounds\n{failure.reason}")
