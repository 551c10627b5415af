"""roundlab's actors, with every check on."""

import congest
from algorithms import classic
from congest.arrays import Edges
from engines_contestants import MODULUS, ROUNDS


def _contestant(protocol):
    def run(graph):
        if not hasattr(graph, "adjacency"):
            graph = Edges(graph.n, graph.u, graph.v)
        result = congest.run(protocol, graph)
        return list(result.outputs.values()), result.cost.messages

    return run


@_contestant
def flood_max(node):
    best = node.id
    for _ in range(ROUNDS):
        node.broadcast(best)
        inbox = yield
        best = max(best, *inbox.values())
    return best


@_contestant
def bfs(node):
    depth = 0
    if node.id != 0:
        inbox = yield node.wait()
        depth = min(inbox.values()) + 1
    node.broadcast(depth)
    return depth


@_contestant
def tuples(node):
    value = me = node.id
    for _ in range(ROUNDS):
        for other in node.neighbors:
            node.send(other, (me, other, value))
        inbox = yield
        value = sum([message[2] for message in inbox.values()]) % MODULUS
    return value


bundled_flood_max = _contestant(classic.flood_max)
bundled_mis = _contestant(classic.mis)
bundled_mst = _contestant(classic.mst)
