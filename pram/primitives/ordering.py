"""Searching, merging and sorting."""

from typing import Literal, cast

from pram.memory import SharedArray
from pram.primitives.rows import Arrays, Rows, ceil_log2, machine_of
from pram.registers import Register

Side = Literal["left", "right"]


def binary_search(
    ordered: SharedArray, keys: SharedArray, *, side: Side = "left", name: str = "search"
) -> SharedArray:
    """For each key, how many of the ordered values are smaller (`right`: or equal).

    CREW, O(log n) steps, O(k log n) work for k keys.
    """
    if side not in ("left", "right"):
        raise ValueError(f"the side is {side!r}; choose from left, right")
    m = machine_of(ordered, keys, same_length=False)
    result = m.empty(len(keys), name=name)
    with m.parallel(len(keys)) as i:
        result[i] = _rank(ordered, keys[i], side)
    return result


def _rank(ordered: SharedArray, key: Register, side: Side) -> Register:
    m, n = machine_of(ordered), len(ordered)
    rank = m.variable(0)
    for level in reversed(range(n.bit_length())):
        probe = rank + ((1 << level) - 1)
        with m.when(probe < n):
            value = ordered[probe]
            with m.when(value < key if side == "left" else value <= key):
                rank += 1 << level
    return rank


def merge(first: Arrays, second: Arrays, *, name: str = "merge") -> Arrays:
    """Two ordered arrays as one; of equal values, those of `first` come first.

    Tuples of arrays are ordered by their first array, and the others move along.
    CREW by ranking each in the other, O(log n) steps, O(n log n) work.
    """
    one, other = Rows(first), Rows(second)
    m = machine_of(*one.columns, *other.columns, same_length=False)
    if (one.single, len(one.columns)) != (other.single, len(other.columns)):
        raise ValueError(f"cannot merge {first} with {second}: their elements differ in shape")
    result = one.empty(len(one) + len(other), name)
    sides: tuple[tuple[Rows, Rows, Side], ...] = ((one, other, "left"), (other, one, "right"))
    for own, opposite, side in sides:
        with m.parallel(len(own)) as i:
            element = own[i]
            result[i + _rank(opposite.columns[0], own.words(element)[0], side)] = element
    return cast(Arrays, result.arrays)


def sort(values: Arrays, *, name: str = "sort") -> Arrays:
    """The values in increasing order, by Batcher's bitonic network. The sort is stable.

    A tuple of arrays is ordered by its first array, and the others move along.
    EREW, O(log² n) steps, O(n log² n) work.
    """
    rows = Rows(values)
    m, n = rows.machine, len(rows)
    keys, origin = m.empty(n, name=f"{name} keys"), m.empty(n, name=f"{name} origin")
    with m.parallel(n) as i:
        keys[i], origin[i] = rows.columns[0][i], i
    for level in range(ceil_log2(n)):
        _exchange(keys, origin, gap=1 << level, partner=(2 << level) - 1)
        for lower in reversed(range(level)):
            _exchange(keys, origin, gap=1 << lower, partner=1 << lower)
    result = rows.empty(n, name)
    with m.parallel(n) as i:
        result[i] = rows[origin[i]]
    keys.free()
    origin.free()
    return cast(Arrays, result.arrays)


def _exchange(keys: SharedArray, origin: SharedArray, gap: int, partner: int) -> None:
    """Order each cell j whose bit `gap` is clear with cell `j ^ partner`.

    Every comparator points the same way, so the missing cells up to a power of two act as +∞.
    """
    m, n = keys.machine, len(keys)
    with m.parallel(n // (2 * gap) * gap + min(n % (2 * gap), gap)) as i:
        low = i + (i & -gap)
        high = low ^ partner
        with m.when(high < n):
            x, y, p, q = keys[low], keys[high], origin[low], origin[high]
            with m.when((x > y) | ((x == y) & (p > q))):
                keys[low], keys[high], origin[low], origin[high] = y, x, q, p
