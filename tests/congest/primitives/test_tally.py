import networkx as nx
import pytest

import congest
from congest import primitives as p
from congest.primitives.pieces import split

LOG_N = 3
LONG = 2**200
PIECES = len(split(LONG, 32))


def step(tree):
    id = tree.node.id
    return p.Step(id - 1 if id else None, id + 1 if id < 5 else None)


def nothing():
    yield


CALLS = {
    "broadcast": (lambda tree, parts: p.broadcast(tree, LONG), PIECES),
    "convergecast": (lambda tree, parts: p.convergecast(tree, 1, max, bits=1), 1),
    "long partial": (lambda tree, parts: p.convergecast(tree, tree.depth * LONG, min), PIECES),
    "aggregate": (lambda tree, parts: p.aggregate(parts, LONG, max), PIECES),
    "aggregate_each": (lambda tree, parts: p.aggregate_each(parts, [1] * 5, max, bits=1), 5),
    "announce": (lambda tree, parts: p.announce(parts, 1, bits=1), 1),
    "build_parts": (lambda tree, parts: p.build_parts(tree, None), 1),
    "route": (lambda tree, parts: p.route(parts, source=False, target=False), LOG_N),
    "barrier": (lambda tree, parts: p.barrier(tree, nothing()), 1),
    "recenter": (lambda tree, parts: p.recenter(tree), 5),
    "subtree": (lambda tree, parts: p.subtree(tree, True), 1),
    "path_index": (lambda tree, parts: p.path_index(tree, step(tree)), LOG_N),
}


@pytest.mark.parametrize("name", CALLS)
def test_sa_rounds_add_up_over_trees_with_different_roots(name):
    call, words = CALLS[name]

    def protocol(node):
        for root in (0, 4, 5):
            tree = yield from p.bfs_tree(node, root=node.id == root)
            parts = yield from p.build_parts(tree, node.neighbors)
            with node.phase("call"):
                yield from call(tree, parts)

    assert congest.run(protocol, nx.path_graph(6)).phases[0].sa_rounds == 3 * words


MOVES = {
    "gather": lambda tree: p.gather(tree, [LONG, 1]),
    "scatter": lambda tree: p.scatter(tree, dict.fromkeys(range(6), (LONG, 2**30))),
    "consult": lambda tree: p.consult(tree, [LONG, 1], len),
}


@pytest.mark.parametrize("name", MOVES)
def test_items_that_are_moved_and_not_combined_are_counted_apart(name):
    def protocol(node):
        tree = yield from p.bfs_tree(node)
        yield from MOVES[name](tree)

    counters = congest.run(protocol, nx.path_graph(6)).cost.counters
    assert counters == {"sa_rounds": 1, "pipelined_words": 6 * (PIECES + 1)}
