"""Pointer jumping on lists and forests.

`successor[i]` is the next cell of a list, or the parent in a forest. The last cell, or a root,
points to itself or holds a negative number. A cycle raises `StepLimitExceeded`.
"""

import operator
from typing import cast

from pram.errors import StepLimitExceeded
from pram.memory import SharedArray
from pram.primitives.rows import Arrays, Operator, Rows, ceil_log2, machine_of
from pram.registers import where


def pointer_jump(
    successor: SharedArray, values: Arrays, op: Operator = operator.add, *, name: str = "jump"
) -> Arrays:
    """Combine the values along the way from each cell to the end of its list.

    EREW on lists and CREW on forests, O(log n) steps, O(n log n) work.

    Parameters
    ----------
    successor : SharedArray
        Each cell's next cell, or its parent. An end points to itself, or is negative.
    values : SharedArray or tuple of SharedArray
        The elements. A tuple of arrays holds elements of several words.
    op : callable
        An associative operator on registers, or on tuples of them. By default addition.
    name : str
        The name of the result in errors and traces.

    Returns
    -------
    SharedArray or tuple of SharedArray
        Cell i combines the values from i to its end, both included, in that order.

    Raises
    ------
    StepLimitExceeded
        If the pointers form a cycle.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine()
    >>> pointer_jump(m.array([2, 1, 1]), m.array([1, 10, 100])).to_numpy().tolist()
    [111, 10, 110]
    """
    rows = Rows(values, successor)
    m, n = rows.machine, len(rows)
    result, ahead = rows.copy(name), m.empty(n, name=f"{name} pointers")
    with m.parallel(n) as i:
        first = successor[i]
        ahead[i] = target = m.variable(where(first == i, -1, first))
        try:
            for _ in m.loop(lambda: target >= 0, limit=ceil_log2(n)):
                result[i] = op(result[i], result[target])
                target.set(ahead[target])
                ahead[i] = target
        except StepLimitExceeded as error:
            if error.processors:
                error.add_note(f"{successor.name} has a cycle: that cell never reaches an end.")
            raise
    ahead.free()
    return cast(Arrays, result.arrays)


def list_rank(successor: SharedArray, *, name: str = "rank") -> SharedArray:
    """Count the links from each cell to the end of its list.

    EREW on lists and CREW on forests, O(log n) steps, O(n log n) work.

    Parameters
    ----------
    successor : SharedArray
        Each cell's next cell, or its parent. An end points to itself, or is negative.
    name : str
        The name of the result in errors and traces.

    Returns
    -------
    SharedArray
        Each cell's distance from its end; in a forest, its depth.

    Raises
    ------
    StepLimitExceeded
        If the pointers form a cycle.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine()
    >>> list_rank(m.array([2, 1, 1])).to_numpy().tolist()
    [2, 0, 1]
    """
    m = machine_of(successor)
    links = m.empty(len(successor), name=f"{name} links")
    with m.parallel(len(successor)) as i:
        target = successor[i]
        links[i] = (target >= 0) & (target != i)
    result = pointer_jump(successor, links, name=name)
    links.free()
    return result


def find_roots(successor: SharedArray, *, name: str = "root") -> SharedArray:
    """Find each cell's root in a forest, or the last cell of its list.

    EREW on lists and CREW on forests, O(log n) steps, O(n log n) work.

    Parameters
    ----------
    successor : SharedArray
        Each cell's next cell, or its parent. An end points to itself, or is negative.
    name : str
        The name of the result in errors and traces.

    Returns
    -------
    SharedArray
        The root of each cell.

    Raises
    ------
    StepLimitExceeded
        If the pointers form a cycle.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine()
    >>> find_roots(m.array([2, 1, 1, 3])).to_numpy().tolist()
    [1, 1, 1, 3]
    """
    m = machine_of(successor)
    cells = m.empty(len(successor), name=f"{name} cells")
    with m.parallel(len(successor)) as i:
        cells[i] = i
    result = pointer_jump(successor, cells, lambda near, far: far, name=name)
    cells.free()
    return result
