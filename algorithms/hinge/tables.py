"""Steps 1 and 2: each trapezoid's two furthest neighbours in each of four directions.

TR and STR reach furthest right on the top channel, BR and SBR on the bottom one. The left-hand
tables are those of the mirror image, so one procedure makes all four pairs.

As in the paper, trapezoids are numbered 1…n and corners 1…2n. Cell 0 of an array is not used, and
the value 0 stands for "none".
"""

from __future__ import annotations

from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import NamedTuple

from pram import Machine, Register, SharedArray, maximum, minimum, where
from pram.primitives import full, scan, segmented_scan

Pair = tuple[Register, Register]

_COLOURS = {
    "hinge vertex": "red",
    "x passes the test": "purple",
    "furthest neighbour of some v": "purple",
    "representative": "purple",
}


class Trapezoids:
    """The n trapezoids on a machine. Trapezoid v has processor v, and cell v of each table."""

    def __init__(self, m: Machine, n: int) -> None:
        self.m, self.n = m, n
        self._tables: list[SharedArray] = []
        m.show(first_item=1, colours=_COLOURS)

    def each(self) -> AbstractContextManager[Register]:
        """Open the paper's "for all i, 1 ≤ i ≤ n, in parallel do"."""
        return self.m.parallel(range(1, self.n + 1))

    def table(self, name: str) -> SharedArray:
        """Make an array with a cell for each trapezoid, whose use the viewer then marks."""
        self._tables.append(self.m.empty(self.n + 1, name=name))
        self.m.show(items=self._tables)
        return self._tables[-1]

    def zeros(self, name: str) -> SharedArray:
        """Make a table that has 0 for every trapezoid."""
        table = self.table(name)
        with self.each() as v:
            table[v] = 0
        return table

    def by_corner(self, corners: SharedArray, values: SharedArray) -> SharedArray:
        """Put each trapezoid's value in the cell of its corner. No two share one."""
        cells = full(self.m, 2 * self.n + 1, 0, name=f"{values.name} by {corners.name}")
        with self.each() as v:
            cells[corners[v]] = values[v]
        return cells


class Channel(NamedTuple):
    """Each trapezoid's two corners on one channel."""

    left: SharedArray
    right: SharedArray


@dataclass(frozen=True)
class Reach:
    """One pair of tables. For TR and STR, `own` is the top channel and `other` the bottom."""

    own: Channel
    other: Channel
    first: SharedArray
    second: SharedArray
    prefix_maxima: tuple[SharedArray, SharedArray]
    """At each corner of `own` and of `other`: the furthest end of the trapezoids begun by then."""
    owner: SharedArray
    """The trapezoid of each right corner of `own`."""


def all_tables(trapezoids: Trapezoids, top: Channel, bottom: Channel) -> dict[str, Reach]:
    """Compute TR, TL, BR and BL, each with its second table."""
    m = trapezoids.m
    m.show(
        section="paper's steps 1 and 2",
        caption="Paper's steps 1 and 2: mirror the diagram, to look left",
    )
    top_mirrored, bottom_mirrored = _mirrored(trapezoids, top), _mirrored(trapezoids, bottom)
    tables = {}
    for name, own, other, direction in (
        ("TR", top, bottom, "right on the top"),
        ("TL", top_mirrored, bottom_mirrored, "left on the top"),
        ("BR", bottom, top, "right on the bottom"),
        ("BL", bottom_mirrored, top_mirrored, "left on the bottom"),
    ):
        m.show(
            section=f"paper's steps 1 and 2/{name}",
            caption=f"Paper's steps 1 and 2: find {name}(v) and S{name}(v), the two neighbours of "
            f"v that reach furthest {direction} channel",
            marks=None,
        )
        with m.phase(name):
            tables[name] = _reach(trapezoids, name, own, other)
    return tables


def _mirrored(trapezoids: Trapezoids, channel: Channel) -> Channel:
    left = trapezoids.table(f"{channel.right.name} mirrored")
    right = trapezoids.table(f"{channel.left.name} mirrored")
    beyond = 2 * trapezoids.n + 1
    with trapezoids.each() as v:
        left[v], right[v] = beyond - channel.right[v], beyond - channel.left[v]
    return Channel(left, right)


def _reach(trapezoids: Trapezoids, name: str, own: Channel, other: Channel) -> Reach:
    """A trapezoid that ends beyond v meets v if it begins before v ends, on either channel."""
    m, n = trapezoids.m, trapezoids.n
    owner = m.empty(2 * n + 1, name=f"owner of {own.right.name}")
    with trapezoids.each() as v:
        owner[own.right[v]] = v
    own_best, own_next = _two_furthest(trapezoids, f"{name} prefix", own, own.right)
    other_best, other_next = _two_furthest(trapezoids, f"{name} prefix", other, own.right)
    first, second = trapezoids.table(name), trapezoids.table(f"S{name}")
    with trapezoids.each() as v:
        end, other_end = own.right[v], other.right[v]
        via_own, via_other = own_best[end], other_best[other_end]
        furthest = maximum(via_own, via_other)  # At least v's own end, as v has begun too.
        runner_up = maximum(
            where(via_own == furthest, own_next[end], via_own),
            where(via_other == furthest, other_next[other_end], via_other),
        )
        found = owner[furthest]
        m.show(marks={"furthest neighbour of some v": found})
        first[v], second[v] = found, owner[maximum(runner_up, end)]
    own_next.free()
    other_next.free()
    return Reach(own, other, first, second, (own_best, other_best), owner)


def _two_furthest(
    trapezoids: Trapezoids, name: str, channel: Channel, ends: SharedArray
) -> tuple[SharedArray, ...]:
    """At each corner, find the two largest ends among the trapezoids begun by then."""
    entered = trapezoids.by_corner(channel.left, ends)
    nothing = full(trapezoids.m, len(entered), 0, name="none")
    result = scan((entered, nothing), _two_largest, name=name)
    entered.free()
    nothing.free()
    return result


def _two_largest(x: Pair, y: Pair) -> Pair:
    return maximum(x[0], y[0]), maximum(minimum(x[0], y[0]), maximum(x[1], y[1]))


def d_set_ends(side: Reach, x: Register) -> Pair:
    """Give the corners strictly between which the set D(x) lies."""
    return side.own.right[side.second[x]], side.own.right[side.first[x]]


def barrier(side: Reach, across: Reach, x: Register) -> Register:
    """Find how far x and its neighbours, except `side.first[x]`, reach on the other channel."""
    furthest = across.first[x]
    return side.other.right[where(furthest == side.first[x], across.second[x], furthest)]


def raise_to_group_maximum(
    trapezoids: Trapezoids, side: Reach, offers: SharedArray, result: SharedArray
) -> None:
    """Raise `result[u]` to the largest offer (from 0 up) of an x with `side.first[x] == u`.

    Written directly this is a concurrent write. But u's end is the prefix maximum at x's right
    corner on one of the channels, and a prefix maximum keeps each value for one run of corners.
    So the offers are combined along each run, and its last cell alone writes.
    """
    m, last = trapezoids.m, 2 * trapezoids.n
    for channel, furthest in zip((side.own, side.other), side.prefix_maxima, strict=True):
        placed = full(m, last + 1, 0, name="offers by corner")
        with trapezoids.each() as x:
            corner = channel.right[x]
            with m.when(furthest[corner] == side.own.right[side.first[x]]):
                placed[corner] = offers[x]
        heads = m.empty(last + 1, name="run heads")
        with m.parallel(last + 1) as corner:
            heads[corner] = furthest[corner] != furthest[maximum(corner - 1, 0)]
        best = segmented_scan(placed, heads, maximum, name="run maximum")
        with m.parallel(range(1, last + 1)) as corner:
            ends_run = (corner == last) | heads[minimum(corner + 1, last)]
            with m.when(ends_run):
                u = side.owner[furthest[corner]]
                result[u] = maximum(result[u], best[corner])
        for array in (placed, heads, best):
            array.free()
