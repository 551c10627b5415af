"""Elements of one word or of several, behind one interface."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from pram.machine import Machine
from pram.memory import SharedArray
from pram.registers import Operand

Arrays = TypeVar("Arrays", SharedArray, tuple[SharedArray, ...])
Operator = Callable[[Any, Any], Any]


def machine_of(*arrays: object, same_length: bool = True) -> Machine:
    """Give the machine of arrays that are to be used together."""
    shared = [array for array in arrays if isinstance(array, SharedArray)]
    if not shared or len(shared) < len(arrays):
        kinds = ", ".join(type(array).__name__ for array in arrays) or "nothing"
        raise TypeError(f"a primitive takes shared arrays, not {kinds}; use machine.array(values)")
    if any(len(array.shape) > 1 for array in shared):
        raise TypeError(f"a primitive takes arrays of one dimension, not {shared}")
    if any(array.machine is not shared[0].machine for array in shared):
        raise ValueError(f"the arrays {shared} belong to different machines")
    if same_length and any(len(array) != len(shared[0]) for array in shared):
        raise ValueError(f"the arrays {shared} must have the same length")
    machine: Machine = shared[0].machine
    return machine


class Rows:
    """An array, or a tuple of arrays read and written together. `arrays` is what was given."""

    def __init__(self, arrays: Any, *beside: SharedArray) -> None:
        self.arrays: Any = arrays
        self.single = not isinstance(arrays, tuple)
        self.columns: tuple[SharedArray, ...] = (arrays,) if self.single else arrays
        self.machine = machine_of(*self.columns, *beside)

    def __len__(self) -> int:
        return len(self.columns[0])

    def __getitem__(self, index: Operand) -> Any:
        return self.element(tuple(column[index] for column in self.columns))

    def __setitem__(self, index: Operand, element: Any) -> None:
        for column, word in zip(self.columns, self.words(element), strict=True):
            column[index] = word

    def element(self, words: tuple[Any, ...]) -> Any:
        """Turn one word for each array into an element, as the operator takes it."""
        return words[0] if self.single else words

    def words(self, element: Any) -> tuple[Any, ...]:
        """Turn an element into one word for each array."""
        if self.single:
            return (element,)
        if not isinstance(element, tuple) or len(element) != len(self.columns):
            count = len(self.columns)
            raise TypeError(f"an element of {count} arrays is a tuple of {count}, not {element!r}")
        return element

    def empty(self, size: int, name: str) -> Rows:
        """Make new arrays for elements of the same kind."""
        return Rows(self.element(tuple(self.machine.empty(size, name=name) for _ in self.columns)))

    def copy(self, name: str) -> Rows:
        """Copy the elements into new arrays, with a processor for each."""
        result = self.empty(len(self), name)
        with self.machine.parallel(len(self)) as i:
            result[i] = self[i]
        return result

    def free(self) -> None:
        """Give all the cells back."""
        for column in self.columns:
            column.free()


def ceil_log2(n: int) -> int:
    """Compute ⌈log₂ n⌉, which is 0 for n = 0."""
    return max(n - 1, 0).bit_length()
