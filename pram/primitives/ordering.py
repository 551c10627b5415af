"""Searching, merging and sorting."""

from typing import Literal, cast

from pram.memory import SharedArray
from pram.primitives.rows import Arrays, Rows, ceil_log2, machine_of
from pram.registers import Register

Side = Literal["left", "right"]


def binary_search(
    ordered: SharedArray, keys: SharedArray, *, side: Side = "left", name: str = "search"
) -> SharedArray:
    """Find each key's place among ordered values.

    CREW, O(log n) steps, O(k log n) work for k keys.

    Parameters
    ----------
    ordered : SharedArray
        Values in increasing order.
    keys : SharedArray
        The values to look for.
    side : {"left", "right"}
        With `right`, the values that equal a key are counted too.
    name : str
        The name of the result in errors and traces.

    Returns
    -------
    SharedArray
        For each key, the number of smaller values.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine()
    >>> binary_search(m.array([1, 3, 3, 8]), m.array([3, 9])).to_numpy().tolist()
    [1, 4]
    """
    if side not in ("left", "right"):
        raise ValueError(f"the side is {side!r}; choose from left, right")
    m = machine_of(ordered, keys, same_length=False)
    result = m.empty(len(keys), name=name)
    with m.parallel(len(keys)) as i:
        result[i] = _rank(ordered, keys[i], side)
    return result


def _rank(ordered: SharedArray, key: Register, side: Side) -> Register:
    """Count the values before the key, by settling one bit of the count at a time."""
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
    """Merge two ordered arrays, by ranking each in the other.

    CREW, O(log n) steps, O(n log n) work.

    Parameters
    ----------
    first, second : SharedArray or tuple of SharedArray
        Elements in increasing order. Tuples of arrays are ordered by their first array, and the
        others move along.
    name : str
        The name of the result in errors and traces.

    Returns
    -------
    SharedArray or tuple of SharedArray
        All the elements in order. Of equal ones, those of `first` come first.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine()
    >>> merge(m.array([1, 5]), m.array([2, 3, 9])).to_numpy().tolist()
    [1, 2, 3, 5, 9]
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
    """Sort by Batcher's bitonic network. EREW, O(log² n) steps, O(n log² n) work.

    Parameters
    ----------
    values : SharedArray or tuple of SharedArray
        The elements. A tuple of arrays is ordered by its first array, and the others move along.
    name : str
        The name of the result in errors and traces.

    Returns
    -------
    SharedArray or tuple of SharedArray
        The elements in increasing order. Equal ones keep their order.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine()
    >>> sort(m.array([3, 1, 4, 1])).to_numpy().tolist()
    [1, 1, 3, 4]
    """
    rows = Rows(values)
    m, n = rows.machine, len(rows)
    keys, origin = m.empty(n, name=f"{name} keys"), m.empty(n, name=f"{name} origin")
    with m.parallel(n) as i:
        keys[i], origin[i] = rows.columns[0][i], i
    for level in range(ceil_log2(n)):
        # Merge sorted blocks of 2**level cells: compare with the mirror image, then halve the gap.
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
    blocks, rest = divmod(n, 2 * gap)  # The first half of each block has that bit clear.
    with m.parallel(blocks * gap + min(rest, gap)) as i:
        low = i + (i & -gap)  # The i-th number whose bit `gap` is clear.
        high = low ^ partner
        with m.when(high < n):
            x, y, p, q = keys[low], keys[high], origin[low], origin[high]
            with m.when((x > y) | ((x == y) & (p > q))):
                keys[low], keys[high], origin[low], origin[high] = y, x, q, p
