"""Shared memory."""

from __future__ import annotations

from collections.abc import Mapping, Set
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pram import conflicts
from pram.control import Control
from pram.errors import ModelViolation, OutOfRange, RegisterMisuse, UnwrittenCell, WordOverflow
from pram.registers import Operand, Register, words_of
from pram.scope import Scope
from pram.words import MAX, MIN, Words, dense, measured, numbers, spread

if TYPE_CHECKING:
    from pram.machine import Machine

Cells = NDArray[np.int64] | range


class SharedArray:
    """Cells of shared memory, made by ``machine.array`` or ``machine.empty``.

    Inside ``parallel``, ``a[j]`` is a read and ``a[j] = x`` a write by every active processor,
    one step each. Outside, the host uses ``to_numpy``, ``item`` and ``load``, and the cells it
    moves are counted.
    """

    def __init__(self, machine: Machine, size: int, name: str) -> None:
        self._machine, self._control, self._name, self._size = machine, machine._control, name, size
        self._values = np.empty(size, np.int64)
        self._written = np.zeros(size, bool)
        self._unwritten = size
        self._low, self._high = 0, 0  # Bounds on every value ever stored.
        self._freed = False

    @property
    def machine(self) -> Machine:
        """The machine the array belongs to."""
        return self._machine

    @property
    def name(self) -> str:
        """The name in errors and traces."""
        return self._name

    def __len__(self) -> int:
        return self._size

    def __repr__(self) -> str:
        return f"<array {self._name}[{self._size}]>"

    # The processors' side

    def __getitem__(self, index: Operand) -> Register:
        control = self._control
        scope = self._begin("read", "to_numpy() or item(cell)")
        wanted = words_of(index, control, scope)
        try:
            cells = self._cells(wanted, scope)
            if control.model == "EREW" and not isinstance(cells, range):
                conflicts.check_read(control, self._name, self._size, cells)
            values = self._fetch(cells, scope)
        except ModelViolation as error:
            error.attempt = control.record("read", "read", scope.ids, None, self, wanted[0])
            raise
        control.finish("read", "read", scope.ids, values, self, cells)
        return Register(control, scope, (values, self._low, self._high))

    def __setitem__(self, index: Operand, value: Operand) -> None:
        control = self._control
        scope = self._begin("written", "load(values, start=cell)")
        wanted = words_of(index, control, scope)
        data, low, high = words_of(value, control, scope)
        try:
            targets = cells = self._cells(wanted, scope)
            values = dense(data)
            if not isinstance(cells, range):
                values = np.broadcast_to(numbers(values), len(cells))
                chosen = conflicts.winners(control, self._name, self._size, cells, values)
                if chosen is not None:
                    targets, values = cells[chosen], values[chosen]
        except ModelViolation as error:
            error.attempt = control.record("write", "write", scope.ids, data, self, wanted[0])
            raise
        if scope.count:
            self._store(targets, (values, low, high))
        stored = None if control.on_step is None else self._values[_key(cells)]
        control.finish("write", "write", scope.ids, stored, self, cells)

    def _begin(self, verb: str, host_way: str) -> Scope:
        self._check_alive()
        if self._control.scope is None:
            raise self._control.error(
                RegisterMisuse,
                f"{self._name}[...] was {verb} outside its machine's `parallel`",
                f"Processors use it inside `with machine.parallel(n):`; the host uses {host_way}.",
                array=self._name,
            )
        return self._control.begin("an array was used")

    def _cells(self, wanted: Words, scope: Scope) -> Cells:
        """Each active processor's cell, checked to exist."""
        data, low, high = wanted
        if not scope.count:
            return range(0)
        if low < 0 or high >= self._size:
            _, low, high = measured(data)
        if low < 0 or high >= self._size:
            cells = spread(data, scope.count)
            position = int(np.argmax((cells < 0) | (cells >= self._size)))
            raise self._out_of_range(int(cells[position]), int(scope.ids[position]))
        if isinstance(data, int):
            return spread(data, scope.count)
        return data if isinstance(data, range) else data.astype(np.int64, copy=False)

    def _fetch(self, cells: Cells, scope: Scope | None) -> NDArray[np.int64]:
        key = _key(cells)
        if self._unwritten and not self._written[key].all():
            position = int(np.argmin(self._written[key]))
            raise self._refusal(
                UnwrittenCell,
                "reads {}, which was never written",
                "Memory starts undefined. Write the cell first, or use pram.primitives.full.",
                int(cells[position]),
                None if scope is None else int(scope.ids[position]),
            )
        return self._values[key].copy() if isinstance(key, slice) else self._values.take(key)

    def _store(self, cells: Cells, words: Words) -> None:
        """Write to distinct cells."""
        key = _key(cells)
        self._values[key] = words[0]
        self._low, self._high = min(self._low, words[1]), max(self._high, words[2])
        if self._unwritten:
            self._unwritten -= len(cells) - int(np.count_nonzero(self._written[key]))
            self._written[key] = True

    # The host's side

    def to_numpy(self) -> NDArray[np.int64]:
        """A copy of the cells, for the host. They count as ``cost.host_reads``."""
        return self._host_read(0, self._size)

    def item(self, cell: int = 0) -> int:
        """One cell, for the host. It counts in ``cost.host_reads``."""
        return int(self._host_read(cell, 1)[0])

    def load(self, values: ArrayLike, *, start: int = 0) -> None:
        """Put the host's values in the cells from ``start``, counted as ``cost.host_writes``."""
        require_host(self._control, self._name)
        data = host_words(self._control, values)
        cells = self._host_cells(start, len(data))
        self._store(cells, measured(data))
        self._control.host("host-write", self, cells, data)

    def free(self) -> None:
        """Give the cells back, so that ``cost.memory`` does not count them with later arrays."""
        self._check_alive()
        self._freed = True
        self._values, self._written = np.empty(0, np.int64), np.empty(0, bool)
        del self._control.arrays[self._name]
        self._control.cells -= self._size
        self._control.host("free", self)

    def _host_read(self, start: int, count: int) -> NDArray[np.int64]:
        cells = self._host_cells(start, count)
        values = self._fetch(cells, None)
        self._control.host("host-read", self, cells, values)
        return values

    def _host_cells(self, start: int, count: int) -> range:
        self._check_alive()
        require_host(self._control, self._name)
        cells = range(start, start + count)
        if start < 0 or cells.stop > self._size:
            raise self._out_of_range(start if start < 0 else max(start, self._size), None)
        return cells

    # Refusals

    def _check_alive(self) -> None:
        if self._freed:
            raise self._control.error(
                ModelViolation, f"{self._name} was used after free()", array=self._name
            )

    def _out_of_range(self, cell: int, processor: int | None) -> ModelViolation:
        problem = f"uses {{}}, but the array has {self._size} cells"
        remedy = "Indices start at 0 and do not wrap around."
        if processor is not None:
            remedy += " Guard the access with machine.when."
        return self._refusal(OutOfRange, problem, remedy, cell, processor)

    def _refusal(
        self, kind: type[ModelViolation], problem: str, remedy: str, cell: int, who: int | None
    ) -> ModelViolation:
        subject = "the host" if who is None else f"processor {who}"
        problem = f"{subject} {problem.format(f'{self._name}[{cell}]')}"
        processors = () if who is None else (who,)
        return self._control.error(
            kind, problem, remedy, array=self._name, cell=cell, processors=processors
        )

    def _refuse_copy(self, *args: object, **keywords: object) -> NoReturn:
        raise self._control.error(
            RegisterMisuse,
            f"{self._name} cannot be iterated over, copied or used as a whole",
            f"Processors read `{self._name}[i]` inside `parallel`; the host calls to_numpy().",
            array=self._name,
        )

    if not TYPE_CHECKING:
        __iter__ = __reversed__ = __contains__ = __array__ = _refuse_copy
        __reduce__ = __reduce_ex__ = __getstate__ = _refuse_copy


def _key(cells: Cells) -> Any:
    """The NumPy index for cells that are all in range."""
    if not isinstance(cells, range):
        return cells
    return slice(cells.start, cells.stop if cells.stop >= 0 else None, cells.step)


def require_host(control: Control, name: str | None = None) -> None:
    if control.scope is not None:
        raise control.error(
            RegisterMisuse,
            "the host cannot load or read memory inside `parallel`",
            "Do it before or after the block. Inside, processors use `a[i]`.",
            array=name,
        )


def host_words(control: Control, values: Any) -> NDArray[np.int64]:
    """The host's values as words. Nothing is rounded or wrapped."""
    if isinstance(values, Mapping | Set):
        raise TypeError(f"an array is made from a sequence, not a {type(values).__name__}")
    if type(values) is not np.ndarray:
        values = np.array(list(values), dtype=object)
    if values.ndim != 1:
        raise ValueError(f"an array has one dimension, not the shape {values.shape}")
    if values.dtype.kind not in "biu":
        for cell, value in enumerate(values):
            if not isinstance(value, int | np.integer | np.bool_):
                raise TypeError(f"words are integers, but value {cell} is {value!r}")
    _, low, high = measured(values)
    if low < MIN or high > MAX:
        cell = int(np.argmin(values) if low < MIN else np.argmax(values))
        raise control.error(WordOverflow, f"value {cell} does not fit in 64 bits", cell=cell)
    return np.asarray(values, dtype=np.int64)
