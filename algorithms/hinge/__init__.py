"""Hinge vertices of a trapezoid graph on a CREW PRAM, in O(log n) steps with O(n) processors.

Source: H. Honma and S. Masuyama, 台形グラフにおける全関節節点を求める並列アルゴリズム
(a parallel algorithm for finding all hinge vertices of a trapezoid graph).

A hinge vertex is one whose removal makes the distance between two others longer.

>>> hinge_vertices([1, 2, 4], [3, 5, 6]).hinge_vertices
(2,)
"""

from algorithms.hinge.diagram import Diagram
from algorithms.hinge.program import METHODS, HingeProgram, hinge_vertices
from algorithms.hinge.result import HingeResult
from algorithms.hinge.sequential import check_hinge_vertices, sequential_hinge_vertices

__all__ = [
    "METHODS",
    "Diagram",
    "HingeProgram",
    "HingeResult",
    "check_hinge_vertices",
    "hinge_vertices",
    "sequential_hinge_vertices",
]
