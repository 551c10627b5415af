"""Putting one value in many cells."""

from pram.machine import Machine
from pram.memory import SharedArray
from pram.primitives.rows import ceil_log2, machine_of


def full(machine: Machine, size: int, value: int = 0, *, name: str = "full") -> SharedArray:
    """Make an array with a constant in every cell. EREW, 1 step, n work.

    Parameters
    ----------
    machine : Machine
        The machine to make it on.
    size : int
        The number of cells.
    value : int
        The constant.
    name : str
        The name of the result in errors and traces.

    Returns
    -------
    SharedArray
        The new array.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine()
    >>> full(m, 3, 7).to_numpy().tolist()
    [7, 7, 7]
    """
    result = machine.empty(size, name=name)
    with machine.parallel(size) as i:
        result[i] = value
    return result


def broadcast(
    source: SharedArray, size: int, *, cell: int = 0, name: str = "broadcast"
) -> SharedArray:
    """Copy one cell into every cell of a new array.

    EREW by doubling, in O(log n) steps and O(n) work. With concurrent reads it takes 2 steps.

    Parameters
    ----------
    source : SharedArray
        The array that has the value.
    size : int
        The number of copies.
    cell : int
        The cell that has the value.
    name : str
        The name of the result in errors and traces.

    Returns
    -------
    SharedArray
        The copies.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine()
    >>> broadcast(m.array([4, 9]), 3, cell=1).to_numpy().tolist()
    [9, 9, 9]
    """
    m = machine_of(source)
    result = m.empty(size, name=name)
    with m.parallel(min(size, 1) if m.model == "EREW" else size) as i:
        result[i] = source[cell]
    if m.model == "EREW":
        for level in range(ceil_log2(size)):
            filled = 1 << level
            with m.parallel(min(filled, size - filled)) as i:
                result[i + filled] = result[i]
    return result
