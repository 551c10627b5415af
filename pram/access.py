"""Reading and writing shared memory, with every check: by the processors, and by the host."""

from __future__ import annotations

from collections.abc import Mapping, Set
from typing import Any

import numpy as np

from pram import conflicts
from pram.conflicts import Numbers
from pram.control import Control
from pram.errors import ModelViolation, OutOfRange, RegisterMisuse, UnwrittenCell, WordOverflow
from pram.races import Verb
from pram.registers import Operand, Register, words_of
from pram.scope import Scope
from pram.storage import Storage
from pram.words import MAX, MIN, Words, dense, measured, numbers, spread

# The processors' side


def read(control: Control, storage: Storage, index: Operand) -> Register:
    """Have each active processor read its cell, in one step."""
    scope = control.begin("an array was used")
    wanted = words_of(index, control, scope)
    try:
        if scope.count == 1:
            cell = _one_cell(control, storage, wanted, scope, "reads")
            if storage.unwritten and not storage.written[cell]:
                raise _unwritten(control, storage, cell, int(scope.ids[0]))
            value = storage.values.item(cell)
            words: Words = value, value, value
        else:
            words = _read_many(control, storage, wanted, scope), storage.low, storage.high
    except ModelViolation as error:
        error.attempt = control.record("read", "read", scope.ids, None, storage, wanted[0])
        raise
    storage.read_by_processors = True
    control.finish("read", "read", scope.ids, words[0], storage, wanted[0])
    return Register(control, scope, words)


def write(control: Control, storage: Storage, index: Operand, value: Operand) -> None:
    """Have each active processor write its value to its cell, in one step."""
    scope = control.begin("an array was used")
    wanted, words = words_of(index, control, scope), words_of(value, control, scope)
    try:
        if scope.count == 1:
            stored: Any = words[0]
            storage.store_one(_one_cell(control, storage, wanted, scope, "writes"), stored)
        else:
            cells = _write_many(control, storage, wanted, words, scope)
            # Under CRCW a processor's cell may now hold another's value.
            stored = None if control.on_step is None else storage.fetch(cells)
    except ModelViolation as error:
        error.attempt = control.record("write", "write", scope.ids, words[0], storage, wanted[0])
        raise
    storage.written_by_processors = True
    control.finish("write", "write", scope.ids, stored, storage, wanted[0])


def _one_cell(control: Control, storage: Storage, wanted: Any, scope: Scope, verb: Verb) -> int:
    """Check the access of a lone processor, which can conflict only with another branch."""
    cell: int = +wanted[0]  # The sign turns a condition into 0 or 1.
    if not 0 <= cell < storage.size:
        raise out_of_range(control, storage, (cell,), int(scope.ids[0]))
    if control.branch:
        conflicts.check_branches(control, storage, cell, verb)
    return cell


def _read_many(control: Control, storage: Storage, wanted: Words, scope: Scope) -> Numbers:
    cells = _existing_cells(control, storage, wanted, scope)
    if control.model == "EREW" and not isinstance(cells, range):
        conflicts.check_read(control, storage, cells)
    if control.branch:
        conflicts.check_branches(control, storage, cells, "reads")
    position = storage.first_unwritten(cells)
    if position is not None:
        raise _unwritten(control, storage, int(cells[position]), int(scope.ids[position]))
    return storage.fetch(cells)


def _write_many(
    control: Control, storage: Storage, wanted: Words, words: Words, scope: Scope
) -> Numbers | range:
    data, low, high = words
    targets = cells = _existing_cells(control, storage, wanted, scope)
    values = dense(data)
    if not isinstance(cells, range):
        values = spread(values, len(cells)) if isinstance(values, int) else numbers(values)
        chosen = conflicts.winners(control, storage, cells, values)
        if chosen is not None:
            targets, values = cells[chosen], values[chosen]
    if control.branch:
        conflicts.check_branches(control, storage, cells, "writes")
    if scope.count:
        storage.store(targets, (values, low, high))
    return cells


def _existing_cells(
    control: Control, storage: Storage, wanted: Words, scope: Scope
) -> Numbers | range:
    """Give each active processor's cell, checked to exist."""
    data, low, high = wanted
    if not scope.count:
        return range(0)
    if low < 0 or high >= storage.size:
        position = _first_outside(wanted, storage.size, scope)
        if position is not None:
            cell = int(spread(data, scope.count)[position])
            raise out_of_range(control, storage, (cell,), int(scope.ids[position]))
    if isinstance(data, int):
        return spread(data, scope.count)
    return data if isinstance(data, range) else data.astype(np.int64, copy=False)


def _first_outside(index: Words, length: int, scope: Scope) -> int | None:
    """Find the position of the first active processor whose index is not in `range(length)`."""
    data, low, high = index
    if low < 0 or high >= length:  # The bounds may only be loose.
        _, low, high = measured(data)
    if not scope.count or (low >= 0 and high < length):
        return None
    indices = spread(data, scope.count)
    return int(np.argmax((indices < 0) | (indices >= length)))


def matrix_cell(control: Control, storage: Storage, index: Any) -> Operand:
    """Compute the cell `row * columns + column`, in the steps that this expression takes."""
    row, column = check_dimensions(control, storage, index)
    scope = control.active("an array was used")
    indices = words_of(row, control, scope), words_of(column, control, scope)
    # Each is checked alone: a column past the end would otherwise land in the next row.
    for words, length in zip(indices, storage.shape, strict=True):
        position = _first_outside(words, length, scope)
        if position is not None:
            place = tuple(int(spread(data, scope.count)[position]) for data, _, _ in indices)
            raise out_of_range(control, storage, place, int(scope.ids[position]))
    # A constant counts as a Python int, which cannot wrap around as a small NumPy one can.
    row, column = (x if isinstance(x, Register) else int(x) for x in (row, column))
    cell: Operand = row * storage.shape[1] + column
    return cell


def check_dimensions(control: Control, storage: Storage, index: Any) -> tuple[Any, ...]:
    """Give an index as a tuple, checked to have one part for each dimension of the array."""
    parts = index if isinstance(index, tuple) else (index,)
    if len(parts) != len(storage.shape):
        name = storage.name
        if storage.is_matrix:
            problem = f"{name} is a matrix, and takes two indices: {name}[row, column]"
        else:
            problem = f"{name} has one dimension, and takes one index: {name}[cell]"
        raise control.error(RegisterMisuse, problem, array=name)
    return parts


# The host's side


def host_cell(control: Control, storage: Storage, index: tuple[int, ...]) -> int:
    """Give the number of the cell that the host names, checked to exist."""
    check_dimensions(control, storage, index)
    if not all(0 <= k < length for k, length in zip(index, storage.shape, strict=True)):
        raise out_of_range(control, storage, index, None)
    return index[0] * storage.shape[1] + index[1] if storage.is_matrix else index[0]


def host_read(
    control: Control, storage: Storage, cells: range, *, returned: bool = False
) -> Numbers:
    """Copy existing cells out of the machine, perhaps because the program `returned` them."""
    if control.branch:
        conflicts.check_branches(control, storage, cells, "reads")
    position = storage.first_unwritten(cells)
    if position is not None:
        raise _unwritten(control, storage, cells[position], None)
    values = storage.fetch(cells)
    control.accounts.tally.host_reads += len(cells)
    control.host.read(storage, len(cells), control.steps, returned=returned)
    control.report_host("host-read", storage, cells, values)
    return values


def host_read_rows(
    control: Control, storage: Storage, start: int, *, returned: bool = False
) -> Numbers:
    """Copy an array out from cell `start` on; a matrix, from row `start` on."""
    count = max(storage.shape[0] - start, 0)
    cells = _cells_of_rows(control, storage, start, count)
    return host_read(control, storage, cells, returned=returned).reshape(count, *storage.shape[1:])


def host_write(control: Control, storage: Storage, words: Numbers, start: int) -> None:
    """Copy words into an array from cell `start` on; into a matrix, from row `start` on."""
    if words.shape[1:] != storage.shape[1:] and len(words):
        wanted = f"rows of {storage.shape[1]} values" if storage.is_matrix else "one row of values"
        raise ValueError(f"{storage.name} takes {wanted}, not the shape {words.shape}")
    cells, values = _cells_of_rows(control, storage, start, len(words)), words.ravel()
    if control.branch:
        conflicts.check_branches(control, storage, cells, "writes")
    storage.store(cells, measured(values))
    control.accounts.tally.host_writes += len(cells)
    control.host.loaded(storage, len(cells), control.steps)
    control.report_host("host-write", storage, cells, values)


def _cells_of_rows(control: Control, storage: Storage, start: int, count: int) -> range:
    """Give the cells of some rows, checked to exist. Outside a matrix, a row is one cell."""
    rows, columns = storage.shape if storage.is_matrix else (storage.size, 1)
    if start < 0 or start + count > rows:
        missing = start if start < 0 else max(start, rows)
        index = (missing, 0) if storage.is_matrix else (missing,)
        raise out_of_range(control, storage, index, None)
    return range(start * columns, (start + count) * columns)


def require_host(control: Control, name: str | None = None) -> None:
    """Refuse a transfer by the host while processors are running."""
    if control.scope is not None:
        raise control.error(
            RegisterMisuse,
            "the host cannot load or read memory inside `parallel`",
            "Do it before or after the block. Inside, processors use `a[i]`.",
            array=name,
        )


def host_words(control: Control, values: Any) -> Numbers:
    """Turn the host's values, or rows of values, into words. Nothing is rounded or wrapped."""
    if isinstance(values, Mapping | Set):
        raise TypeError(f"an array is made from a sequence, not a {type(values).__name__}")
    if type(values) is not np.ndarray:
        values = np.array(list(values), dtype=object)
    if values.ndim not in (1, 2):
        raise ValueError(f"an array has one or two dimensions, not the shape {values.shape}")
    flat = values.ravel()
    if values.dtype.kind not in "biu":
        for cell, value in enumerate(flat):
            if isinstance(value, list | tuple | range | np.ndarray) and np.ndim(value):
                raise ValueError("the rows of a matrix must all have the same length")
            if not isinstance(value, int | np.integer | np.bool_):
                raise TypeError(f"words are integers, but value {cell} is {value!r}")
    _, low, high = measured(flat)
    if low < MIN or high > MAX:
        cell = int(np.argmin(flat) if low < MIN else np.argmax(flat))
        raise control.error(WordOverflow, f"value {cell} does not fit in 64 bits", cell=cell)
    return np.asarray(values, dtype=np.int64)


# Refusals. A processor of None is the host.


def out_of_range(
    control: Control, storage: Storage, index: tuple[int, ...], processor: int | None
) -> OutOfRange:
    """Make the error for an index that names no cell."""
    if storage.is_matrix:
        extent, cell = "the matrix has {} rows and {} columns".format(*storage.shape), None
    else:
        extent, cell = f"the array has {storage.size} cells", index[0]
    remedy = "Indices start at 0 and do not wrap around."
    if processor is not None:
        remedy += " Guard the access with machine.when."
    return control.error(
        OutOfRange,
        f"{_who(processor)} uses {storage.name}[{', '.join(map(str, index))}], but {extent}",
        remedy,
        array=storage.name,
        cell=cell,
        processors=() if processor is None else (processor,),
    )


def _unwritten(
    control: Control, storage: Storage, cell: int, processor: int | None
) -> UnwrittenCell:
    return control.error(
        UnwrittenCell,
        f"{_who(processor)} reads {storage.cell_name(cell)}, which was never written",
        "Memory starts undefined. Write the cell first, or use pram.primitives.full.",
        array=storage.name,
        cell=cell,
        processors=() if processor is None else (processor,),
    )


def _who(processor: int | None) -> str:
    return "the host" if processor is None else f"processor {processor}"
