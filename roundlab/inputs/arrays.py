"""The INPUT of a program on arrays: a file of integers, or a family such as `random:1000`."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from roundlab.inputs.families import FAMILIES, is_family, parse_spec
from roundlab.inputs.families.generate import generate_array
from roundlab.inputs.files.numbers import is_number, number
from roundlab.inputs.files.sheet import Cells, Sheet, heading_key
from roundlab.inputs.files.source import Source, open_source, quoted
from roundlab.inputs.options import DEFAULT_READING, ReadOptions
from roundlab.text import listing, printable
from roundlab_core.errors import InputError

__all__ = ["ArrayInput", "load_array"]

_BRACKETED = re.compile(r"\s*\[([^\[\]]*)\]\s*")
_WORD_SIZE = 2**63


@dataclass(frozen=True, eq=False)
class ArrayInput:
    """An array of integers to run a program on.

    Attributes
    ----------
    values : numpy.ndarray
        The integers, as a read-only `int64` array.
    name : str
        The file or the family.
    notes : sequence of str
        Remarks on reading it, for standard error.
    """

    values: NDArray[np.int64]
    name: str
    notes: Sequence[str] = ()

    def __post_init__(self) -> None:
        # A program that sorted its input in place would be checked against its own answer.
        self.values.flags.writeable = False

    @property
    def n(self) -> int:
        """The number of values."""
        return len(self.values)

    @property
    def m(self) -> None:
        """None, since an array has no edges."""
        return None


def load_array(
    spec: str | os.PathLike[str], *, seed: int = 0, reading: ReadOptions = DEFAULT_READING
) -> ArrayInput:
    """Read a file of integers, or generate a family of arrays.

    Parameters
    ----------
    spec : str or path
        A family such as `random:1000`, a file, or `-` for standard input. The file holds one
        row, one column, or a list in square brackets.
    seed : int
        Decides a random family.
    reading : ReadOptions
        `columns` picks one column of a table, and `max_nodes` limits the number of values.

    Returns
    -------
    ArrayInput

    Raises
    ------
    InputError
        If the family is not one of arrays, or the file holds anything but 64-bit integers.

    Examples
    --------
    >>> load_array("reversed:4").values.tolist()
    [3, 2, 1, 0]
    """
    text = os.fspath(spec)
    name = printable(text)
    notes = reading.unused(
        name, "since it is for graphs", "format", "weight", "directed", "undirected"
    )
    if is_family(spec):
        notes += reading.unused(name, "since this is a family", "columns", "delimiter")
        return ArrayInput(generate_array(parse_spec(text, reading=reading), seed), name, notes)
    if text != "-" and not os.path.exists(text):
        usages = listing(family.usage for family in FAMILIES.values() if family.input == "array")
        raise InputError(f"{name}: no such file or family; the families of arrays are {usages}")
    source = open_source(text, reading)
    values = [_integer(source, line, cell) for line, cell in _cells(source)]
    if not values:
        raise source.error(None, "the file has no numbers")
    reading.check_size(source.name, nodes=len(values))
    return ArrayInput(np.array(values, dtype=np.int64), source.name, [*notes, *source.notes])


def _cells(source: Source) -> list[tuple[int, str]]:
    """The line and the text of each value."""
    if bracketed := _BRACKETED.fullmatch(source.text):  # As Python, JSON and NumPy print a list.
        lines = enumerate(bracketed[1].split("\n"), source.line_at(bracketed.start(1)))
        return [(line, word) for line, text in lines for word in text.replace(",", " ").split()]
    sheet = Sheet(source)
    rows = list(sheet.rows())
    header: Cells = []
    if len(rows) > 1 and _is_header(rows[0][1], rows[1][1]):
        header = sheet.as_header(*rows.pop(0))
    if len(rows) == 1 and not header and not source.reading.columns:
        line, cells = rows[0]
        return [(line, cell) for cell in (cells if cells[-1] else cells[:-1])]
    column = _column(source, header, rows)
    return [(line, cells[column] if column < len(cells) else "") for line, cells in rows]


def _is_header(first: Cells, second: Cells) -> bool:
    is_pandas_series = first == ["", "0"] and second[0] == "0"
    return is_pandas_series or not any(map(is_number, first))


def _column(source: Source, header: Cells, rows: list[tuple[int, Cells]]) -> int:
    """The column that `--columns` names, or else the only one besides the row numbers."""
    filled = sorted({column for _, cells in rows for column, cell in enumerate(cells) if cell})
    names = listing(header or [column + 1 for column in filled])
    if wanted := source.reading.columns:
        keys = list(map(heading_key, header))
        if heading_key(wanted) in keys:
            return keys.index(heading_key(wanted))
        if wanted in [str(column + 1) for column in filled]:
            return int(wanted) - 1
        raise source.error(None, f"--columns is {quoted(wanted)}; choose one of {names}")
    if header[:1] == [""] and filled[:1] == [0] and len(filled) > 1:
        del filled[0]  # pandas and R leave the row numbers without a heading.
    if len(filled) > 1:
        cause = f"an array is one row or one column, but the columns are {names}"
        raise source.error(rows[0][0], f"{cause}; --columns chooses one")
    return filled[0] if filled else 0


def _integer(source: Source, line: int, cell: str) -> int:
    if not cell:
        raise source.error(line, "a value is missing")
    try:
        value = number(cell, source.reading.decimal)
    except ValueError as error:
        raise source.error(line, str(error)) from None
    if not isinstance(value, int):
        raise source.error(line, f"{quoted(cell)} is not a whole number")
    if not -_WORD_SIZE <= value < _WORD_SIZE:
        raise source.error(line, f"{quoted(cell)} does not fit in 64 bits")
    return value
