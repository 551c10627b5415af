"""Textbook algorithms for the PRAM, each with a sequential checker.

Each is a program like any user's: a function of the machine and of arrays in its shared memory.
A graph has the nodes 0…n−1 and two arcs for each edge, sorted by tail and then by head. Arc k goes
from `tails[k]` to `heads[k]`, and node v's arcs are those from `offsets[v]` to `offsets[v + 1]`.

>>> import pram
>>> pram.run(pram.bind(merge_sort, {"values": [3, 1, 2]})).output
array([1, 2, 3])
"""

from algorithms.parallel.checks import (
    check_components,
    check_euler_tour,
    check_matrix_product,
    check_maximum,
    check_sorted,
)
from algorithms.parallel.connectivity import components
from algorithms.parallel.extrema import maximum
from algorithms.parallel.matrices import matrix_product
from algorithms.parallel.sorting import merge_sort
from algorithms.parallel.trees import RootedTree, euler_tour

__all__ = [
    "RootedTree",
    "check_components",
    "check_euler_tour",
    "check_matrix_product",
    "check_maximum",
    "check_sorted",
    "components",
    "euler_tour",
    "matrix_product",
    "maximum",
    "merge_sort",
]
