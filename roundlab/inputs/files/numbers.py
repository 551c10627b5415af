"""Numbers as files and spreadsheets spell them. Whole numbers come back as `int`."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from roundlab.inputs.files.source import quoted

Number = int | float

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
# graph-tool writes its floats so. The digits are few enough for the value to be finite.
_HEXADECIMAL = re.compile(r"[+-]?0x[\da-f](\.[\da-f]{0,32})?p[+-]\d{1,3}", re.ASCII | re.IGNORECASE)
_SPACED = re.compile(r"[+-]?\d{1,3}([ \xa0\u202f\u2009'’]\d{3})+([.,]\d+)?")
_GROUPED = {
    "point": re.compile(r"[+-]?[1-9]\d{0,2}((,\d{3})+|(,\d\d)+,\d{3})(\.\d*)?"),
    "comma": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_LONGEST = 300  # characters; every number this short converts to a float


def plain_number(text: str) -> Number:
    """A finite number with a decimal point and no grouping, or ValueError with the cause."""
    if len(text) < 19 and text.isdecimal():
        return int(text)
    if len(text) > _LONGEST or not _PLAIN.fullmatch(text):
        if not _HEXADECIMAL.fullmatch(text):
            raise ValueError(f"{quoted(text)} is not a finite number")
        text = repr(float.fromhex(text))
    value = float(text)
    if math.isinf(value):
        raise ValueError(f"{quoted(text)} is too large")
    if not value.is_integer():
        return value
    return int(value) if abs(value) < 2**53 else int(Decimal(text))


def number(text: str, mark: str | None) -> Number:
    """A spreadsheet's number, where the decimal mark is "point", "comma" or not known."""
    if text.isdecimal():
        return plain_number(text)
    spelled = text.replace("\u2212", "-")
    if _SPACED.fullmatch(spelled):
        spelled = re.sub(r"[^\d.,+-]", "", spelled)
    if mark is None and "," in spelled and _EITHER.fullmatch(spelled):
        raise ValueError(
            f"{quoted(text)} may have a decimal comma or a thousands separator; "
            "--decimal comma or --decimal point settles it"
        )
    if mark and _GROUPED[mark].fullmatch(spelled):
        spelled = spelled.replace("," if mark == "point" else ".", "")
    if mark != "point":
        spelled = spelled.replace(",", ".")
    try:
        return plain_number(spelled)
    except ValueError:
        return plain_number(text)  # fails too, and quotes the cell as it was written


def is_number(text: str) -> bool:
    """Whether the text is a number under either decimal mark."""
    return _fits(text, "point") or _fits(text, "comma")


def may_be_grouped(text: str) -> bool:
    """True for 1.500, whose point separates thousands in much of the world."""
    return "." in text and bool(_EITHER.fullmatch(text))


def _fits(text: str, mark: str) -> bool:
    try:
        number(text, mark)
    except ValueError:
        return False
    return True


def decimal_mark(cells: Iterable[str], delimiter: str | None) -> str | None:
    """The decimal mark that the cells show; None if they show both, or only the like of 1,234."""
    shown: set[str] = set()
    undecided_comma = False
    for cell in cells:
        comma, point = cell.rfind(","), cell.rfind(".")
        if comma == point or (comma < 0 and "point" in shown):
            continue
        if _EITHER.fullmatch(cell):
            undecided_comma |= comma >= 0
        elif comma < 0 and cell.count(".") == 1:
            shown.update(["point"] if _fits(cell, "point") else [])
        else:
            shown.update(mark for mark in _GROUPED if _fits(cell, mark))
    if not shown and undecided_comma and delimiter == ";":
        return "comma"  # Spreadsheets turn to semicolons because the comma is the decimal mark.
    return shown.pop() if len(shown) == 1 else None
