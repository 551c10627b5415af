"""Folding an array with an associative operator, over a balanced tree."""

import operator
from typing import Any, cast

from pram.memory import SharedArray
from pram.primitives.filling import full
from pram.primitives.rows import Arrays, Operator, Rows, ceil_log2
from pram.registers import Variable


def reduce(
    values: Arrays, op: Operator = operator.add, *, identity: Any = None, name: str = "reduce"
) -> Arrays:
    """Combine all the values into one. EREW, O(log n) steps, O(n) work.

    Parameters
    ----------
    values : SharedArray or tuple of SharedArray
        The elements. A tuple of arrays holds elements of several words.
    op : callable
        An associative operator on registers, or on tuples of them. By default addition.
    identity : int or tuple of int, optional
        The operator's neutral element. Only an empty array needs it.
    name : str
        The name of the result in errors and traces.

    Returns
    -------
    SharedArray or tuple of SharedArray
        One cell.

    Raises
    ------
    ValueError
        If an identity is needed and not given. That of addition is known.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine()
    >>> reduce(m.array([3, 1, 4]), pram.maximum).item()
    4
    """
    rows = Rows(values)
    m, n = rows.machine, len(rows)
    neutral = None if n else _identity(op, identity, "reduce an empty array")
    tree = rows.copy(f"{name} tree")
    for level in range(ceil_log2(n)):
        gap = 1 << level
        with m.parallel((n + gap - 1) // (2 * gap)) as i:
            left = i * (2 * gap)
            tree[left] = op(tree[left], tree[left + gap])
    result = rows.empty(1, name)
    with m.parallel(1):
        result[0] = tree[0] if n else neutral
    tree.free()
    return cast(Arrays, result.arrays)


def scan(
    values: Arrays,
    op: Operator = operator.add,
    *,
    exclusive: bool = False,
    identity: Any = None,
    reverse: bool = False,
    name: str = "scan",
) -> Arrays:
    """Compute prefix sums, or the prefixes under another operator.

    EREW, O(log n) steps, O(n) work.

    Parameters
    ----------
    values : SharedArray or tuple of SharedArray
        The elements. A tuple of arrays holds elements of several words.
    op : callable
        An associative operator on registers, or on tuples of them. By default addition.
    exclusive : bool
        Leave value i itself out of cell i.
    identity : int or tuple of int, optional
        The operator's neutral element. Only an exclusive scan needs it.
    reverse : bool
        Combine values i…n−1 instead.
    name : str
        The name of the result in errors and traces.

    Returns
    -------
    SharedArray or tuple of SharedArray
        Cell i combines values 0…i.

    Raises
    ------
    ValueError
        If an identity is needed and not given. That of addition is known.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine()
    >>> scan(m.array([3, 1, 4])).to_numpy().tolist()
    [3, 4, 8]
    """
    rows = Rows(values)
    m, n = rows.machine, len(rows)
    if exclusive:
        neutral = _identity(op, identity, "scan exclusively")
        result = rows.empty(n, name)
        with m.parallel(min(n, 1)):
            result[n - 1 if reverse else 0] = neutral
        with m.parallel(max(n - 1, 0)) as i:
            source, target = (i + 1, i) if reverse else (i, i + 1)
            result[target] = rows[source]
    else:
        result = rows.copy(name)
    _scan_in_place(result, op, reverse)
    return cast(Arrays, result.arrays)


def _scan_in_place(rows: Rows, op: Operator, reverse: bool = False) -> None:
    """Up the tree, each block's last cell collects the block; down again, the others follow."""
    n = len(rows)
    gaps = [1 << level for level in range(n.bit_length() - 1)]
    up = [(gap, 2 * gap - 1) for gap in gaps]
    down = [(gap, 3 * gap - 1) for gap in reversed(gaps) if 3 * gap <= n]
    for gap, first in up + down:
        with rows.machine.parallel(len(range(first, n, 2 * gap))) as i:
            if reverse:
                here = (n - 1 - first) - i * (2 * gap)
                rows[here] = op(rows[here], rows[here + gap])
            else:
                here = i * (2 * gap) + first
                rows[here] = op(rows[here - gap], rows[here])


def segmented_scan(
    values: Arrays,
    heads: SharedArray,
    op: Operator = operator.add,
    *,
    exclusive: bool = False,
    identity: Any = None,
    name: str = "segmented scan",
) -> Arrays:
    """Scan each segment of an array by itself. EREW, O(log n) steps, O(n) work.

    Parameters
    ----------
    values : SharedArray or tuple of SharedArray
        The elements. A tuple of arrays holds elements of several words.
    heads : SharedArray
        Not 0 at the first cell of each segment.
    op : callable
        An associative operator on registers, or on tuples of them. By default addition.
    exclusive : bool
        Leave value i itself out of cell i.
    identity : int or tuple of int, optional
        The operator's neutral element. Only an exclusive scan needs it.
    name : str
        The name of the result in errors and traces.

    Returns
    -------
    SharedArray or tuple of SharedArray
        Cell i combines the values from the start of its segment to i.

    Raises
    ------
    ValueError
        If an identity is needed and not given. That of addition is known.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine()
    >>> segmented_scan(m.array([3, 1, 4, 1]), m.array([1, 0, 1, 0])).to_numpy().tolist()
    [3, 4, 4, 5]
    """
    rows = Rows(values, heads)
    m, n = rows.machine, len(rows)
    neutral = _identity(op, identity, "scan exclusively") if exclusive else None
    result: Rows = rows.empty(n, name)
    started = m.empty(n, name=f"{name} heads")
    with m.parallel(n) as i:
        started[i] = head = heads[i] != 0
        result[i] = neutral if exclusive else rows[i]
        if exclusive:
            with m.when(~head & (i > 0)):
                result[i] = rows[i - 1]

    def within_segment(left: tuple[Any, ...], right: tuple[Any, ...]) -> tuple[Any, ...]:
        words: list[Variable] = [m.variable(word) for word in right[1:]]
        with m.when(right[0] == 0):  # Across a border, op could overflow for nothing.
            joined = op(rows.element(left[1:]), rows.element(right[1:]))
            for word, value in zip(words, rows.words(joined), strict=True):
                word.set(value)
        return (left[0] | right[0], *words)

    _scan_in_place(Rows((started, *result.columns)), within_segment)
    started.free()
    return cast(Arrays, result.arrays)


def pack(values: Arrays, keep: SharedArray, *, name: str = "pack") -> tuple[Arrays, SharedArray]:
    """Move the chosen values to the front of a new array. EREW, O(log n) steps, O(n) work.

    Parameters
    ----------
    values : SharedArray or tuple of SharedArray
        The elements. A tuple of arrays holds elements of several words.
    keep : SharedArray
        Not 0 for each value to keep.
    name : str
        The name of the result in errors and traces.

    Returns
    -------
    kept : SharedArray or tuple of SharedArray
        The kept values in their order. The cells after them stay unwritten.
    count : SharedArray
        One cell, with their number.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine()
    >>> kept, count = pack(m.array([3, 1, 4]), m.array([0, 1, 1]))
    >>> count.item(), kept.item(0), kept.item(1)
    (2, 1, 4)
    """
    rows = Rows(values, keep)
    m, n = rows.machine, len(rows)
    result, count = rows.empty(n, name), full(m, 1, 0, name=f"{name} count")
    place = m.empty(n, name=f"{name} place")
    with m.parallel(n) as i:
        place[i] = keep[i] != 0
    _scan_in_place(Rows(place), operator.add)
    with m.parallel(n) as i, m.when(keep[i]):
        result[place[i] - 1] = rows[i]
    with m.parallel(min(n, 1)):
        count[0] = place[n - 1]
    place.free()
    return cast(Arrays, result.arrays), count


def _identity(op: Operator, identity: Any, purpose: str) -> Any:
    if identity is None and op is not operator.add:
        raise ValueError(f"to {purpose}, give the operator's identity")
    return 0 if identity is None else identity
