"""Lemma 1, tested for every trapezoid. CREW, O(log n) steps, O(n) processors.

u = TR(x) is the only common neighbour of x and y if y begins inside D_TR(x) on the top channel,
and beyond the barrier on the bottom one. Only the y that begins furthest right there matters,
so a range maximum stands in for the list D. The same goes for BR, with the channels exchanged.
"""

from collections.abc import Mapping

from algorithms.hinge.tables import Reach, Trapezoids, barrier, d_set_ends, raise_to_group_maximum
from pram import SharedArray
from pram.primitives import RangeMaximum


def mark_hinges(trapezoids: Trapezoids, tables: Mapping[str, Reach], is_hinge: SharedArray) -> None:
    """Set the flag of every hinge vertex, by conditions (1) and (3) of Lemma 1."""
    m = trapezoids.m
    for name, opposite in (("TR", "BR"), ("BR", "TR")):
        side, passed = tables[name], trapezoids.table(f"{name} is a hinge")
        m.show(
            section=f"paper's step 5/{name}",
            caption=f"Paper's step 5, for every x: does some y begin in D_{name}(x), so that "
            f"{name}(x) is the only common neighbour of x and y?",
            marks={"x passes the test": passed, "hinge vertex": is_hinge},
        )
        with m.phase("test"), m.phase(name):
            _test_every_trapezoid(trapezoids, side, tables[opposite], passed)
        m.show(caption=f"Paper's step 5: where x passed, add {name}(x) to the hinge vertices")
        with m.phase("mark"), m.phase(name):
            raise_to_group_maximum(trapezoids, side, passed, is_hinge)
        m.show(marks={"hinge vertex": is_hinge})
        passed.free()


def _test_every_trapezoid(
    trapezoids: Trapezoids, side: Reach, across: Reach, passed: SharedArray
) -> None:
    beginnings = trapezoids.by_corner(side.own.left, side.other.left)
    maxima = RangeMaximum(beginnings)
    with trapezoids.each() as x:
        low, high = d_set_ends(side, x)
        passed[x] = maxima.query(low + 1, high, default=0) > barrier(side, across, x)
    maxima.free()
    beginnings.free()
