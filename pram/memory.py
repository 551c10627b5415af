"""Shared arrays, as a program sees them."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pram import access, conflicts
from pram.control import Control
from pram.errors import ModelViolation, RegisterMisuse
from pram.registers import Operand, Register
from pram.storage import Storage

Index: TypeAlias = "Operand | tuple[Operand, Operand]"


class SharedArray:
    """Cells of shared memory, in a row or as a matrix, made by `Machine.array` or `Machine.empty`.

    Inside `parallel`, `a[j]` is a read and `a[j] = x` a write by every active processor, one step
    each. For a matrix, `a[i, j]` also takes the steps of computing `i * columns + j`. Outside
    `parallel` the host uses `to_numpy`, `item` and `load`, and the cells that it moves are counted.

    `len(a)` is the number of cells, or the number of rows of a matrix.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine()
    >>> a = m.array([[1, 2, 3], [4, 5, 6]])
    >>> transposed = m.empty((3, 2))
    >>> with m.parallel(2, 3) as (i, j):
    ...     transposed[j, i] = a[i, j]
    >>> transposed.to_numpy().tolist()
    [[1, 4], [2, 5], [3, 6]]
    """

    def __init__(self, machine: Any, control: Control, storage: Storage) -> None:
        self._machine, self._control, self._storage = machine, control, storage

    @property
    def machine(self) -> Any:  # A machine makes arrays, so this module cannot import its class.
        """The `Machine` that the array belongs to."""
        return self._machine

    @property
    def name(self) -> str:
        """The name in errors and traces."""
        return self._storage.name

    @property
    def shape(self) -> tuple[int, ...]:
        """`(cells,)`, or `(rows, columns)` for a matrix."""
        return self._storage.shape

    def __len__(self) -> int:
        return self._storage.shape[0]

    def __repr__(self) -> str:
        return f"<array {self.name}[{', '.join(map(str, self.shape))}]>"

    # The processors' side

    def __getitem__(self, index: Index) -> Register:
        control, storage = self._control, self._storage
        if control.scope is None or storage.freed:
            self._refuse_access("read", "to_numpy() or item(cell)")
        if isinstance(index, tuple) or storage.is_matrix:
            index = access.matrix_cell(control, storage, index)
        return access.read(control, storage, index)

    def __setitem__(self, index: Index, value: Operand) -> None:
        control, storage = self._control, self._storage
        if control.scope is None or storage.freed:
            self._refuse_access("written", "load(values, start=cell)")
        if isinstance(index, tuple) or storage.is_matrix:
            index = access.matrix_cell(control, storage, index)
        access.write(control, storage, index, value)

    # The host's side

    def to_numpy(self, *, start: int = 0) -> NDArray[np.int64]:
        """Copy the cells out to the host. They count as `cost.host_reads`.

        Parameters
        ----------
        start : int
            The first cell to copy, or the first row of a matrix.

        Returns
        -------
        ndarray
            The values, in rows for a matrix.

        Raises
        ------
        UnwrittenCell
            If a cell was never written.
        RegisterMisuse
            Inside `parallel`.
        """
        self._begin_transfer()
        return access.host_read_rows(self._control, self._storage, operator.index(start))

    def item(self, cell: int = 0, column: int | None = None) -> int:
        """Copy one cell out to the host. It counts in `cost.host_reads`.

        This is for output. To steer a program by a cell, use `Machine.read`.

        Parameters
        ----------
        cell : int
            The cell, or the row of a matrix.
        column : int, optional
            The column of a matrix.

        Returns
        -------
        int
            The value.

        Raises
        ------
        OutOfRange, UnwrittenCell
            If there is no such cell, or it was never written.
        RegisterMisuse
            Inside `parallel`.
        """
        self._begin_transfer()
        index = tuple(map(operator.index, (cell,) if column is None else (cell, column)))
        cell = access.host_cell(self._control, self._storage, index)
        return int(access.host_read(self._control, self._storage, range(cell, cell + 1))[0])

    def load(self, values: ArrayLike, *, start: int = 0) -> None:
        """Copy the host's values into the array. They count as `cost.host_writes`.

        Parameters
        ----------
        values : array_like
            Integers, or rows of integers for a matrix.
        start : int
            The first cell to fill, or the first row of a matrix.

        Raises
        ------
        OutOfRange
            If the values do not fit.
        RegisterMisuse
            Inside `parallel`.
        """
        self._begin_transfer()
        words = access.host_words(self._control, values)
        access.host_write(self._control, self._storage, words, operator.index(start))

    def free(self) -> None:
        """Give the cells back, so that `cost.memory` does not count them with later arrays."""
        self._check_alive()
        control, storage = self._control, self._storage
        if control.branch:  # Another branch may still be using it.
            conflicts.check_branches(control, storage, range(storage.size), "writes", by_host=True)
        control.free(storage)

    # Refusals

    def _begin_transfer(self) -> None:
        self._check_alive()
        access.require_host(self._control, self.name)

    def _check_alive(self) -> None:
        if self._storage.freed:
            raise self._control.error(
                ModelViolation, f"{self.name} was used after free()", array=self.name
            )

    def _refuse_access(self, verb: str, host_way: str) -> NoReturn:
        self._check_alive()
        raise self._control.error(
            RegisterMisuse,
            f"{self.name}[...] was {verb} outside its machine's `parallel`",
            f"Processors use it inside `with machine.parallel(n):`; the host uses {host_way}.",
            array=self.name,
        )

    def _refuse_copy(self, *args: object, **keywords: object) -> NoReturn:
        raise self._control.error(
            RegisterMisuse,
            f"{self.name} cannot be iterated over, copied or used as a whole",
            f"Processors read `{self.name}[i]` inside `parallel`; the host calls to_numpy().",
            array=self.name,
        )

    if not TYPE_CHECKING:  # A type checker should report these uses too.
        __iter__ = __reversed__ = __contains__ = __array__ = _refuse_copy
        __reduce__ = __reduce_ex__ = __getstate__ = _refuse_copy


def read_output(array: SharedArray) -> NDArray[np.int64]:
    """Copy an array that a program has returned out to the host."""
    array._begin_transfer()
    return access.host_read_rows(array._control, array._storage, 0, returned=True)


def map_leaves(function: Callable[[Any], Any], value: Any, depth: int = 4) -> Any:
    """Rebuild nested dicts, lists and tuples, with `function` applied to all else in them."""
    if depth and type(value) is dict:
        return {key: map_leaves(function, item, depth - 1) for key, item in value.items()}
    if depth and isinstance(value, tuple | list):
        items = [map_leaves(function, item, depth - 1) for item in value]
        if hasattr(value, "_make"):  # A named tuple keeps its type.
            return value._make(items)
        return tuple(items) if isinstance(value, tuple) else items
    return function(value)


def storages_in(value: Any, depth: int = 4) -> list[Storage]:
    """List the cells of the shared arrays in a value, also inside dicts, lists and tuples."""
    if isinstance(value, SharedArray):
        return [value._storage]
    items = value.values() if type(value) is dict else value
    if not depth or not (type(value) is dict or isinstance(value, tuple | list)):
        return []
    if set(map(type, items)) <= {int, bool}:  # Quick for a long list of output.
        return []
    return [storage for item in items for storage in storages_in(item, depth - 1)]
