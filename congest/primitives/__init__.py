"""Building blocks for CONGEST protocols, composed with ``yield from``.

All nodes call a primitive in the same round, and all return from it in the same round::

    def count_leaves(node):
        tree = yield from bfs_tree(node)
        return (yield from convergecast(tree, int(len(node.neighbors) == 1), operator.add))

Every one detects its own end by messages, takes values of any length and is always right:
chance affects only the cost. Each word aggregated adds one to ``cost.sa_rounds``.
"""

from congest.primitives.barriers import barrier
from congest.primitives.collectives import (
    broadcast,
    convergecast,
    convergecast_each,
    exchange,
    gather,
    prefix_sum,
    sample,
    scatter,
)
from congest.primitives.links import Links
from congest.primitives.parts.aggregation import (
    Component,
    aggregate,
    aggregate_each,
    announce,
    components,
)
from congest.primitives.parts.fragments import Parts, build_parts
from congest.primitives.parts.routing import Step, route
from congest.primitives.paths import path_index, path_prefix, path_suffix
from congest.primitives.tree import Tree, bfs_tree, elect_leader, subtree

__all__ = [
    "Component",
    "Links",
    "Parts",
    "Step",
    "Tree",
    "aggregate",
    "aggregate_each",
    "announce",
    "barrier",
    "bfs_tree",
    "broadcast",
    "build_parts",
    "components",
    "convergecast",
    "convergecast_each",
    "elect_leader",
    "exchange",
    "gather",
    "path_index",
    "path_prefix",
    "path_suffix",
    "prefix_sum",
    "route",
    "sample",
    "scatter",
    "subtree",
]
