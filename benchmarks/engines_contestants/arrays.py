"""roundlab's array engine, with every check on."""

from algorithms.classic import arrays as classic
from congest import arrays
from engines_contestants import MODULUS, ROUNDS


def _contestant(protocol):
    def run(graph):
        result = arrays.run(protocol, arrays.Edges(graph.n, graph.u, graph.v))
        return result.to_numpy(), result.cost.messages

    return run


@_contestant
def flood_max(nodes):
    best = nodes.id
    for _ in range(ROUNDS):
        nodes.broadcast(best)
        inbox = yield
        best = arrays.maximum(best, inbox.messages.max())
    return best


@_contestant
def bfs(nodes):
    with nodes.where(nodes.id == 0):
        nodes.broadcast(0)
        nodes.halt(0)
    while True:
        inbox = yield nodes.wait()
        depth = inbox.messages.min() + 1
        nodes.broadcast(depth)
        nodes.halt(depth)


@_contestant
def tuples(nodes):
    value = nodes.id
    for _ in range(ROUNDS):
        nodes.send(nodes.neighbors, (nodes.id, nodes.neighbors, value))
        inbox = yield
        value = inbox.messages[2].sum() % MODULUS
    return value


bundled_flood_max = _contestant(classic.flood_max)
