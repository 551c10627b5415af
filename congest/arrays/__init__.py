"""The array engine: one function for all nodes at once, over NumPy, with every bit counted.

It has the costs, bit rules and violations of the actors, and is for large networks::

    def bfs(nodes):
        with nodes.where(nodes.id == 0):
            nodes.broadcast(0)
            nodes.halt(0)
        while True:
            inbox = yield nodes.wait()
            depth = inbox.messages.min() + 1
            nodes.broadcast(depth)
            nodes.halt(depth)

    congest.arrays.run(bfs, networkx.path_graph(5)).cost.rounds

Values are opaque, so what Python's own variables hold is known to every node anyway.
`Protocol` is the type of such a generator.
"""

from congest.arrays.engine import run
from congest.arrays.network import Edges
from congest.arrays.nodes import Inbox, Nodes, Protocol
from congest.arrays.results import Result
from congest.arrays.values import Values, Variable, maximum, minimum, where

__all__ = [
    "Edges",
    "Inbox",
    "Nodes",
    "Protocol",
    "Result",
    "Values",
    "Variable",
    "maximum",
    "minimum",
    "run",
    "where",
]
