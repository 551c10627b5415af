"""Tables that are not text: Excel workbooks and NumPy arrays.

Each is turned into tab-separated text, so that all the rules for tables apply to it too.
"""

import csv
import io
import re
import warnings
import zipfile
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from roundlab.inputs.files.unpacking import Members, SizeLimit, explaining_damage
from roundlab.text import listing
from roundlab_core.errors import InputError

_MOST_ROWS = 1 << 20  # of a sheet, in Excel
_UNCOMPUTED_FORMULA = re.compile(rb"</f>(<v ?/>|<v></v>)?</c>")


@dataclass
class TableText:
    """A table as text, in which line i is row i."""

    text: str
    has_fractions: bool
    """Whether any number was written with a decimal point."""
    sheet: str | None = None
    remarks: list[str] = field(default_factory=list)


def is_workbook(members: Members) -> bool:
    """Tell whether the files of a zip archive make up an .xlsx workbook."""
    return "xl/workbook.xml" in members


def workbook_text(members: Members, limit: SizeLimit) -> TableText:
    """Read the sheet called Edges or Links, or else the first one that holds a table."""
    import openpyxl

    checked, remarks = _checked_copy(members, limit)
    with explaining_damage("workbook"), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(checked, read_only=True, data_only=True)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        sheets.sort(key=lambda sheet: sheet.title.lower() in ("nodes", "vertices"))
        sheets.sort(key=lambda sheet: not re.search("(?i)edge|link", sheet.title))
        found = None
        for sheet in sheets:
            rows = _rows(sheet, limit)
            is_table = sum(len(row) - row.count(None) > 1 for row in rows) > 1  # and no cover page
            if is_table or (any(rows) and not found):
                found = sheet.title, rows
            if is_table:
                break
    if not found:
        raise InputError("the workbook is empty")
    title, rows = found
    if others := [sheet.title for sheet in sheets if sheet.title != title]:
        remarks.append(f"only this sheet is read, not {listing(others)}")
    return _table_text(rows, title, remarks)


def _checked_copy(members: Members, limit: SizeLimit) -> tuple[io.BytesIO, list[str]]:
    """The workbook without compression, since openpyxl would expand it without any limit."""
    copy, size, has_uncomputed = io.BytesIO(), 0, False
    with zipfile.ZipFile(copy, "w") as archive:
        for name, read in members.items():
            data = read()
            size += len(data)
            limit.check(size)
            if b"<!ENTITY" in data.replace(b"\0", b""):  # The zeros are those of UTF-16.
                raise InputError("the workbook declares an XML entity, which is never expanded")
            has_uncomputed |= bool(_UNCOMPUTED_FORMULA.search(data))
            archive.writestr(name, data)
    remark = "formulas that have no saved value are read as empty cells; saving computes them"
    return copy, [remark] if has_uncomputed else []


def _rows(sheet: Any, limit: SizeLimit) -> list[list[Any]]:
    """The rows of a sheet, each up to its last value."""
    sheet.reset_dimensions()  # Writers often state them wrongly.
    rows: list[list[Any]] = []
    size = width = 0
    for values in sheet.iter_rows(values_only=True):
        filled = [column for column, value in enumerate(values) if value is not None]
        rows.append(list(values[: filled[-1] + 1]) if filled else [])
        if len(rows) > _MOST_ROWS:
            raise InputError("the workbook is damaged (more rows than a sheet can have)")
        # A small file can repeat one long text, or spread its cells far apart. A cell takes
        # eight bytes even when it is empty.
        size += sum(len(str(values[column])) for column in filled)
        width = max(width, len(values))
        limit.check(size + 8 * width * len(rows))
    return rows


def _table_text(rows: list[list[Any]], sheet: str, remarks: list[str]) -> TableText:
    width = max(map(len, rows))
    # A table need not begin in column A.
    margin = min(next(i for i, v in enumerate(row) if v is not None) for row in rows if row)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row in rows:
        cells = ["" if value is None else " ".join(str(value).splitlines()) for value in row]
        writer.writerow([*cells, *[""] * (width - len(row))][margin:] if row else [])
    has_fractions = any(isinstance(value, float) for row in rows for value in row)
    return TableText(text.getvalue(), has_fractions, sheet, remarks)


def is_numpy_array(data: bytes) -> bool:
    """Tell whether the data begins like a file from `numpy.save`."""
    return data.startswith(b"\x93NUMPY")


def numpy_text(data: bytes) -> TableText:
    """Read an array of numbers, of one or two dimensions."""
    with explaining_damage("NumPy array"):
        array = np.load(io.BytesIO(data), allow_pickle=False)
    if array.ndim not in (1, 2) or array.dtype.kind not in "biuf" or not array.size:
        found = f"shape {array.shape} and type {array.dtype.name}"
        raise InputError(f"a NumPy array of {found} is not a table of numbers")
    rows = array.reshape(len(array), -1)
    text = "".join("\t".join(map(str, row.tolist())) + "\n" for row in rows)
    return TableText(text, has_fractions=array.dtype.kind == "f")
