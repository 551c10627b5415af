"""The workloads of engines.py, written once for each simulator.

Each function returns the outputs in order of node, and the number of messages.

- ``flood_max``: for ``ROUNDS`` rounds, every node broadcasts the largest ID that it has seen.
- ``bfs``: node 0 starts; a node broadcasts its depth once, when it learns it.
- ``tuples``: for ``ROUNDS`` rounds, every node sends (itself, the neighbour, its value) to each
  neighbour, and its next value is the sum of those that it gets, modulo ``MODULUS``.
- ``bundled_...``: the protocol of that name in ``algorithms.classic``, on roundlab's engines only.
"""

ROUNDS = 20
MODULUS = 65_521
