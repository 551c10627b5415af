"""Five textbook protocols, written for ``congest.arrays.run``.

With the same graph, inputs and seed, each sends the very messages that the protocol of the
same name in ``algorithms.classic`` sends. The reasons for their deadlines are given there.
"""

from algorithms.classic.arrays.distances import bellman_ford, bfs
from algorithms.classic.arrays.flooding import flood_max
from algorithms.classic.arrays.symmetry import coloring, mis

__all__ = ["bellman_ford", "bfs", "coloring", "flood_max", "mis"]
