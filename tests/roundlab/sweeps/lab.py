"""Experiments for the tests to sweep."""

import networkx as nx

import roundlab

HEARD = {}


def hops(node, limit, pause=1):
    depth = 0 if node.input else min((yield node.wait()).values()) + 1
    node.broadcast(min(depth, limit))
    yield node.wait(until=node.round + pause)
    return depth


def broom(n, seed):
    """A path, with a few leaves that the seed decides."""
    graph = nx.path_graph(n)
    graph.add_edges_from((0, -leaf) for leaf in range(1, 2 + seed % 3))
    return graph


lab = roundlab.Experiment(
    hops,
    family=broom,
    inputs=lambda graph: {max(graph): True},
    params=lambda graph: {"limit": len(graph)},
    verify=lambda graph, result: max(result.outputs.values()) == nx.diameter(graph),
    measure=lambda graph, result: {"total": sum(result.outputs.values())},
    bounds={"rounds": "D + pause", "total": "limit^2"},
)


def cheat(node):
    """The largest ID reaches everyone in one round, through a global."""
    HEARD["largest"] = max(HEARD.get("largest", 0), node.id)
    yield
    return HEARD["largest"]


def sort_on_the_host(m, values):
    with m.parallel(len(values)) as i:
        values[i] = values[i] + 0
    ordered = m.array(sorted(values.to_numpy()))
    with m.parallel(len(ordered)) as i:
        ordered[i] = ordered[i] + 0
    return ordered
