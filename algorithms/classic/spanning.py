"""Borůvka's minimum spanning tree over subgraph aggregation, in Õ(√n + D) rounds."""

from congest import Node, Protocol, bit_size
from congest.primitives import (
    aggregate,
    announce,
    bfs_tree,
    build_parts,
    convergecast,
    exchange,
)
from roundlab_core.errors import InputError


def mst(node: Node) -> Protocol[tuple[int, ...]]:
    """This node's neighbours in the minimum spanning forest. Ties go to the smaller IDs.

    Every fragment adds its lightest outgoing edge, which at least halves their number. A weight
    is any int or float; one that is longer than a message takes several rounds.
    """
    key = {v: (node.weight(v), min(node.id, v), max(node.id, v)) for v in node.neighbors}
    if any(weight != weight for weight, *_ in key.values()):
        raise InputError("an edge weighs NaN, so no tree is lightest")
    with node.phase("set-up"):
        tree = yield from bfs_tree(node)
        key_bits = yield from convergecast(tree, max(map(bit_size, key.values()), default=1), max)
    branches: list[int] = []
    outgoing = list(node.neighbors)
    while True:
        with node.phase("name fragments"):
            fragments = yield from build_parts(tree, branches)
            name = yield from announce(fragments, node.id, bits=node.id_bits)
            names = yield from exchange(tree, dict.fromkeys(outgoing, name), bits=node.id_bits)
            outgoing = [v for v in outgoing if names[v] != name]
        with node.phase("lightest edges"):
            own = min((key[v] for v in outgoing), default=None)
            lightest = yield from aggregate(fragments, own, min, bits=key_bits)
            if lightest is None:  # No edge leaves, so this fragment is the whole component.
                return tuple(branches)
            chosen = {v: True for v in outgoing if key[v] == lightest}
            chosen_by = yield from exchange(tree, chosen, bits=1)
            branches = sorted({*branches, *chosen, *chosen_by})
