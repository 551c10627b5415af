"""Steps 3 to 5 as published. CREW, O(log n) steps, O(n) processors. They miss hinge vertices.

Of all x with the same TR(x), only the one with the largest set D is tested. But the barrier
differs within the group, and another member may pass where the representative fails.
"""

from collections.abc import Mapping
from typing import NamedTuple

from algorithms.hinge.tables import Reach, Trapezoids, barrier, d_set_ends, raise_to_group_maximum
from pram import SharedArray, maximum, where
from pram.primitives import full, scan, segmented_scan


class DSets(NamedTuple):
    """The representatives' sets D, end to end. By Lemma 3 they fit in 4n cells."""

    member: SharedArray
    """The corner in each cell."""
    holder: SharedArray
    """The representative whose set the cell is in, or 0."""


def mark_hinges(trapezoids: Trapezoids, tables: Mapping[str, Reach], is_hinge: SharedArray) -> None:
    """Set the flags of the hinge vertices that the representatives find."""
    m = trapezoids.m
    for name, opposite in (("TR", "BR"), ("TL", "BL"), ("BR", "TR")):
        side, chosen = tables[name], trapezoids.table(f"P({name})")
        m.show(
            section=f"{name}/paper's step 3",
            caption=f"Paper's step 3: of all x with the same {name}(x), put one with the largest "
            f"set D_{name}(x) in P({name})",
            marks={"representative": chosen, "hinge vertex": is_hinge},
        )
        with m.phase("representatives"), m.phase(name):
            _choose_representatives(trapezoids, side, tables["TR"].own.right, chosen)
        m.show(
            section=f"{name}/paper's step 4",
            caption=f"Paper's step 4: list each representative's D_{name}",
        )
        with m.phase("D sets"), m.phase(name):
            sets = _list_d_sets(trapezoids, side, chosen)
        m.show(
            section=f"{name}/paper's step 5",
            caption=f"Paper's step 5: test each corner in D_{name}(x); if one passes, {name}(x) is "
            "a hinge vertex",
        )
        with m.phase("test"), m.phase(name):
            _test_members(trapezoids, side, tables[opposite], sets, is_hinge)


def _choose_representatives(
    trapezoids: Trapezoids, side: Reach, b: SharedArray, chosen: SharedArray
) -> None:
    """Step 3: flag, in each group, the x whose D begins first; of equals, the one with least b."""
    beyond = 2 * trapezoids.n + 1
    priority, best = trapezoids.table("priority"), trapezoids.zeros("best priority")
    with trapezoids.each() as x:
        # Two digits in base 2n + 1, each counted downwards, so that the least pair is the largest.
        priority[x] = (beyond - side.own.right[side.second[x]]) * beyond + (beyond - b[x])
    raise_to_group_maximum(trapezoids, side, priority, best)
    with trapezoids.each() as x:
        chosen[x] = priority[x] == best[side.first[x]]
    priority.free()
    best.free()


def _list_d_sets(trapezoids: Trapezoids, side: Reach, chosen: SharedArray) -> DSets:
    """Step 4: prefix sums give each set its place, and a prefix maximum fills in its holder."""
    m, n, name = trapezoids.m, trapezoids.n, side.first.name
    size = trapezoids.table("set size")
    with m.parallel(1):
        size[0] = 0  # The scan takes in the whole array.
    with trapezoids.each() as x:
        low, high = d_set_ends(side, x)
        size[x] = where(chosen[x], maximum(high - low - 1, 0), 0)
    start = scan(size, exclusive=True, name="set start")
    opened = full(m, 4 * n, 0, name="set opened")
    with trapezoids.each() as x, m.when(size[x]):
        opened[start[x]] = x
    holder = scan(opened, maximum, name=f"D_{name} holder")
    member = m.empty(4 * n, name=f"D_{name}")
    with m.parallel(4 * n) as cell:
        x = holder[cell]
        with m.when(x):
            offset = cell - start[x]
            inside = offset < size[x]
            holder[cell] = where(inside, x, 0)
            with m.when(inside):
                member[cell] = side.own.right[side.second[x]] + 1 + offset
    for array in (size, start, opened):
        array.free()
    return DSets(member, holder)


def _test_members(
    trapezoids: Trapezoids, side: Reach, across: Reach, sets: DSets, is_hinge: SharedArray
) -> None:
    """Step 5. A set's results are combined first, so that one processor adds its vertex to S."""
    m, cells = trapezoids.m, len(sets.holder)
    beginnings = trapezoids.by_corner(side.own.left, side.other.left)
    passed, heads = full(m, cells, 0, name="passed"), m.empty(cells, name="set heads")
    with m.parallel(cells) as cell:
        x = sets.holder[cell]
        heads[cell] = x != sets.holder[maximum(cell - 1, 0)]
        with m.when(x):
            passed[cell] = beginnings[sets.member[cell]] > barrier(side, across, x)
    any_passed = segmented_scan(passed, heads, maximum, name="any passed")
    with m.parallel(cells) as cell, m.when(any_passed[cell]):
        u = side.first[sets.holder[cell]]
        with m.when(sets.member[cell] + 1 == side.own.right[u]):  # The last cell of its set.
            is_hinge[u] = 1
    for array in (beginnings, passed, heads, any_passed):
        array.free()
