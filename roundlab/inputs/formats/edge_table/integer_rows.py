"""The quick way through the commonest large file: nothing but rows of two or three integers."""

import re

import numpy as np

from roundlab.inputs.edges import EdgeArrays, Positions
from roundlab.inputs.files.sheet import Sheet
from roundlab.inputs.formats.edge_table.columns import Layout

_INTEGER = r"(?:0|[1-9][0-9]{0,17})"


def read_integer_rows(sheet: Sheet, layout: Layout) -> EdgeArrays | None:
    """The edges, exactly as reading row by row gives them; None if the rows are not that plain."""
    source, width = sheet.source, 2 if layout.weight is None else 3
    first_line = next((line for line, _ in sheet.head if line > layout.line), None)
    if first_line is None or (layout.u, layout.v, layout.weight or 2) != (0, 1, 2):
        return None
    if layout.direction_column is not None or len(layout.header) not in (0, width):
        return None
    body = source.text.split("\n", first_line - 1)[-1]
    gap = rf" *+{re.escape(sheet.delimiter)} *+" if sheet.delimiter else r"[ \t]++"
    row = gap.join([_INTEGER] * width)
    if not re.fullmatch(rf"(?: *+{row} *+(?:\n++|\Z))++", body):
        return None
    if body.count("\n") >= source.reading.max_edges:
        return None  # The slow way names the line at which a limit is passed.
    spaced = body.replace(sheet.delimiter or " ", " ")
    rows = np.fromstring(spaced, dtype=np.int64, sep=" ").reshape(-1, width)
    names, ends = _in_order_of_appearance(rows[:, :2].ravel())
    if len(names) > source.reading.max_nodes:
        return None
    weights = rows[:, 2].copy() if width == 3 else None
    return EdgeArrays(names.tolist(), ends[0::2].copy(), ends[1::2].copy(), weights)


def _in_order_of_appearance(numbers: Positions) -> tuple[Positions, Positions]:
    """The distinct numbers as they first appear, and the position of each number among those."""
    if numbers.max() < 2 * len(numbers):  # Small numbers can index a table as they are.
        names, codes = np.arange(numbers.max() + 1), numbers
    else:
        names, codes = np.unique(numbers, return_inverse=True)
    never = len(codes)
    first_seen = np.full(len(names), never)
    np.minimum.at(first_seen, codes, np.arange(len(codes)))
    used = codes[np.sort(first_seen[first_seen < never])]
    position = np.empty(len(names), dtype=np.int64)
    position[used] = np.arange(len(used))
    return names[used], position[codes]
