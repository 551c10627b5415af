"""Building blocks for CONGEST protocols, composed with `yield from`.

All nodes call a primitive in the same round, and all return from it in the same round. Each one
detects its own end by messages, takes values of any length, and is always right: chance affects
only the cost. In the stated costs, D is the graph's diameter and h ≤ D the BFS tree's height.

Examples
--------
>>> import congest, networkx as nx, operator
>>> def count_leaves(node):
...     tree = yield from bfs_tree(node)
...     return (yield from convergecast(tree, int(len(node.neighbors) == 1), operator.add))
>>> congest.run(count_leaves, nx.star_graph(3)).outputs[0]
3
"""

from congest.primitives.barriers import barrier
from congest.primitives.center import recenter
from congest.primitives.collectives import (
    broadcast,
    convergecast,
    convergecast_each,
    exchange,
    prefix_sum,
    sample,
)
from congest.primitives.composition import together
from congest.primitives.links import Links
from congest.primitives.parts.aggregation import (
    Component,
    aggregate,
    aggregate_each,
    announce,
    components,
)
from congest.primitives.parts.build import METHODS, Parts, build_parts
from congest.primitives.parts.routing import route
from congest.primitives.paths import Step, path_index, path_prefix, path_suffix
from congest.primitives.pipelines import consult, gather, scatter
from congest.primitives.synchronizer import synchronized
from congest.primitives.tree import Tree, bfs_tree, elect_leader, subtree

__all__ = [
    "METHODS",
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
    "consult",
    "convergecast",
    "convergecast_each",
    "elect_leader",
    "exchange",
    "gather",
    "path_index",
    "path_prefix",
    "path_suffix",
    "prefix_sum",
    "recenter",
    "route",
    "sample",
    "scatter",
    "subtree",
    "synchronized",
    "together",
]
