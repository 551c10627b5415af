"""Seeded networks of many shapes, each with an ID scheme."""

import random

import networkx as nx

ID_SCHEMES = ("ordered", "shuffled", "polynomial")


def fan(n):
    graph = nx.path_graph(n - 1)
    graph.add_edges_from((n - 1, v) for v in range(n - 1))
    return graph


def sparse_graph(n, extra, rng):
    """A random tree, deep or shallow, with some more edges."""
    graph = nx.empty_graph(n)
    reach = rng.choice([1, 3, n])
    graph.add_edges_from((v, rng.randrange(max(0, v - reach), v)) for v in range(1, n))
    if n > 1:
        graph.add_edges_from(rng.sample(range(n), 2) for _ in range(extra))
    return graph


def networks(count, largest=60):
    """(graph, run options, rng), starting with the smallest graphs."""
    for seed in range(count):
        rng = random.Random(seed)
        n = seed + 1 if seed < 4 else rng.randint(5, largest)
        graph = fan(n) if seed % 5 == 4 else sparse_graph(n, rng.choice([0, 3, n]), rng)
        yield graph, {"seed": seed, "ids": ID_SCHEMES[seed % 3]}, rng


def chatter(node, salt=0, choosy=True):
    """Sends, sleeps and halts at random, fixed by the input. Returns what it heard, and when."""
    rng, log = random.Random(f"{node.input} {salt}"), []
    for _ in range(rng.randrange(9)):
        if choosy:
            for peer in node.peers:
                if rng.random() < 0.4:
                    node.send(peer, rng.choice([None, 0, 5, (1, True)]))
        elif rng.random() < 0.6:
            node.broadcast(rng.randrange(8))
        inbox = yield rng.choice([None, node.wait(node.round + rng.randrange(6))])
        log.append((node.round, list(inbox.items())))
    if rng.random() < 0.5:
        node.broadcast(True)
    return log
