"""Putting one value in many cells."""

from pram.machine import Machine
from pram.memory import SharedArray
from pram.primitives.rows import ceil_log2, machine_of


def full(machine: Machine, size: int, value: int = 0, *, name: str = "full") -> SharedArray:
    """A new array with a constant in every cell. EREW, 1 step, n work."""
    result = machine.empty(size, name=name)
    with machine.parallel(size) as i:
        result[i] = value
    return result


def broadcast(
    source: SharedArray, size: int, *, cell: int = 0, name: str = "broadcast"
) -> SharedArray:
    """A new array with ``source[cell]`` in every cell.

    EREW by doubling, O(log n) steps, O(n) work. With concurrent reads, 2 steps.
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
