"""Borůvka's minimum spanning tree over subgraph aggregation, in Õ(√n + D) rounds."""

from algorithms.classic.weights import edge_keys
from congest import Node, Protocol, bit_size
from congest.primitives import (
    aggregate,
    announce,
    bfs_tree,
    build_parts,
    convergecast,
    exchange,
)


def mst(node: Node, method: str = "auto") -> Protocol[tuple[int, ...]]:
    """Find the minimum spanning forest. Ties go to the smaller IDs.

    Every fragment adds its lightest outgoing edge, which at least halves their number. A weight
    is any int or float; one that is longer than a message takes several rounds.

    Parameters
    ----------
    node : Node
    method : str
        How fragments aggregate, as for `congest.primitives.build_parts`.

    Returns
    -------
    tuple of int
        This node's neighbours in the forest.

    Raises
    ------
    InputError
        If an edge weighs NaN.
    """
    key, id_bits = edge_keys(node), node.id_bits
    node.show(caption="Build a BFS tree, to aggregate over")
    with node.phase("set-up"):
        tree = yield from bfs_tree(node)
        key_bits = yield from convergecast(tree, max(map(bit_size, key.values()), default=1), max)
    branches: list[int] = []
    outgoing = list(node.neighbors)
    while True:
        fragments = None
        with node.phase("name fragments"):
            # At first each node is a fragment by itself, and has nothing to build. Every node
            # with a neighbour then gains a branch, so all of a component agree on this test.
            if branches:
                fragments = yield from build_parts(tree, branches, method=method)
                name = yield from announce(fragments, node.id, bits=id_bits)
                names = yield from exchange(tree, dict.fromkeys(outgoing, name), bits=id_bits)
                outgoing = [v for v in outgoing if names[v] != name]
                node.show(fragment=name)
            node.show(caption="Each fragment finds its lightest outgoing edge")
        with node.phase("lightest edges"):
            lightest = min([key[v] for v in outgoing], default=None)
            if fragments is not None:
                lightest = yield from aggregate(fragments, lightest, min, bits=key_bits)
            if lightest is None:  # No edge leaves, so this fragment is the whole component.
                return tuple(branches)
            chosen = {v: True for v in outgoing if key[v] == lightest}
            chosen_by = yield from exchange(tree, chosen, bits=1)
            if chosen or chosen_by:
                branches = sorted({*branches, *chosen, *chosen_by})
                outgoing = [v for v in outgoing if v not in chosen and v not in chosen_by]
                node.show(edges=dict.fromkeys(branches, "tree"), caption="The fragments merge")
