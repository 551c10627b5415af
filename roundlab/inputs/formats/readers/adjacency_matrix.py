"""Adjacency matrices, as spreadsheets, pandas, NumPy and R save or print them.

A matrix of up to three columns can also be an edge list, so it must be a typical one to be
recognised: above all, symmetric with zeros on the diagonal.
"""

import re
from dataclasses import dataclass, replace

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.numbers import Number, is_number, number
from roundlab.inputs.files.sheet import HEAD_ROWS, Cells, Sheet, filled, heading_key
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.collector import Collector, listed_once, typed_labels
from roundlab.inputs.formats.format import Evidence, Format, Preview

_Rows = list[tuple[int, Cells]]

_INFINITE = ("inf", "infinity", "∞")
_WORDS = {
    **dict.fromkeys(("", "-", ".", "na", "nan", "false", *_INFINITE), 0),
    **dict.fromkeys(("x", "true"), 1),
}
_NESTED_LISTS = re.compile(
    r"\s*(?:(?:array|matrix)\()?\[\s*\[[^{\"]*\]\s*+,?\s*+\](?:(?:,\s*dtype=\w+)?\))?\s*"
)
_TAILS = ("source", "src", "from", "origin")
_TOTALS = ("total", "grandtotal", "sum", "all")


@dataclass
class _Matrix:
    """The entries of a square table, as text, with the line of each row."""

    lines: list[int]
    entries: list[Cells]
    names: Cells | None = None
    is_named_twice: bool = False
    """Whether the rows and the columns have the same names, which no edge list has."""
    remark: str | None = None


def _read(source: Source) -> EdgeArrays:
    sheet = Sheet(source)
    rows = _nested_lists(source) or list(sheet.rows())
    matrix = _square(rows)
    if matrix is None:
        width = max((len(filled(cells)) for _, cells in rows), default=0)
        raise source.error(
            source.last_line,
            f"{len(rows):,} rows of up to {width:,} cells are no adjacency matrix, which is square "
            "and has the same names, if any, for its rows and its columns",
        )
    if matrix.remark:
        source.note(matrix.remark)
    if not matrix.names and sheet.comments:
        matrix.names = _names_in_comment(sheet, len(matrix.entries))
    if matrix.names and heading_key(matrix.names[-1]) in _TOTALS:
        source.note(f"the row and the column {quoted(matrix.names[-1])} are left out")
        entries = [cells[:-1] for cells in matrix.entries[:-1]]
        matrix = _Matrix(matrix.lines[:-1], entries, matrix.names[:-1])
    found = Collector(source)
    source.reading.check_size(source.name, nodes=len(matrix.entries))
    values = _values(sheet, matrix)
    _remark_on_absent_edges(source, matrix, values)
    for u, (line, cells) in enumerate(zip(matrix.lines, matrix.entries, strict=True)):
        for v, cell in enumerate(cells):
            if values[cell]:
                found.edge(u, v, line, values[cell])
    arcs = found.finish(typed_labels(matrix.names) if matrix.names else range(len(matrix.entries)))
    if _is_half_blank(matrix):
        if len(found) and not (source.reading.directed or source.reading.undirected):
            source.note("one triangle is blank, so the entries are edges; --directed reads arcs")
        return arcs
    return listed_once(source, arcs) if arcs.is_symmetric() else replace(arcs, directed=True)


def _names_in_comment(sheet: Sheet, n: int) -> Cells | None:
    """`numpy.savetxt` writes its header as a comment."""
    line, text = sheet.comments[-1]
    names = sheet.split(text)
    is_prose = " " in text and max(map(len, names), default=0) > 3
    if is_prose or len(names) != n or not _are_names(names):
        return None
    sheet.source.note("this comment is read as the names of the nodes", line)
    return names


def _values(sheet: Sheet, matrix: _Matrix) -> dict[str, Number]:
    """What each distinct entry stands for. Zero is no edge."""
    texts = sorted({cell for cells in matrix.entries for cell in cells})
    mark = sheet.decimal_mark(texts)
    values: dict[str, Number] = {}
    for text in texts:
        try:
            values[text] = _WORDS[text.lower()] if text.lower() in _WORDS else number(text, mark)
        except ValueError as error:
            row = next(row for row, cells in enumerate(matrix.entries) if text in cells)
            raise sheet.source.error(matrix.lines[row], f"the entry {error}") from None
    return values


def _remark_on_absent_edges(source: Source, matrix: _Matrix, values: dict[str, Number]) -> None:
    """Tables of distances have other ways than zero to say that there is no edge."""
    has_infinity = any(text.lower() in _INFINITE for text in values)
    if not (has_infinity or min(values.values()) == -1):
        return
    zeros = {text for text, value in values.items() if not value and is_number(text)}
    has_zero = any(zeros & {*row[:u], *row[u + 1 :]} for u, row in enumerate(matrix.entries))
    if has_infinity and has_zero:
        source.note("both zero and infinity are read as no edge")
    elif not (has_infinity or has_zero):
        source.note("-1 is read as a weight; where it means no edge, write 0")


def _is_half_blank(matrix: _Matrix) -> bool:
    """People fill in one triangle of a symmetric matrix, and leave the other blank."""
    rows = list(enumerate(matrix.entries))
    return not any(any(cells[:u]) for u, cells in rows) or not any(
        any(cells[u + 1 :]) for u, cells in rows
    )


def _nested_lists(source: Source) -> _Rows:
    """The rows of `[[0, 1], [1, 0]]`, as Python, JSON and NumPy print it; none for other text."""
    if not _NESTED_LISTS.fullmatch(source.text):
        return []
    rows, line, done = [], 1, 0
    for row in re.finditer(r"\[([^\[\]]*)\]", source.text):
        line += source.text.count("\n", done, row.start())
        done = row.start()
        rows.append((line, row[1].replace(",", " ").split()))
    return rows


def _square(rows: _Rows) -> _Matrix | None:
    """Find the square of entries below any titles, with names above it, beside it or both."""
    if all(cells and not (cells[0] or cells[-1]) for _, cells in rows):  # Markdown's outer bars
        rows = [(line, cells[1:]) for line, cells in rows]
    if is_lower_triangle([cells for _, cells in rows]):
        rows = [(line, cells + [""] * (len(rows) - len(cells))) for line, cells in rows]
    if matrix := _cross_table(rows):
        return matrix
    width = max((len(filled(cells)) for _, cells in rows), default=0)
    rows = rows[_count_titles(rows, width) :]
    if width < 2 or len(rows) < 2:
        return None
    if len(rows) == width and (matrix := _named_both_ways(rows)):
        return matrix
    if any(len(cells) < width for _, cells in rows):
        return None
    lines, table = [line for line, _ in rows], [cells[:width] for _, cells in rows]
    if len(rows) == width:
        return _Matrix(lines, table)
    if len(rows) == width + 1 and _are_names(table[0]):
        return _Matrix(lines[1:], table[1:], table[0])
    if len(rows) == width - 1 > 1 and _are_names(names := [cells[0] for cells in table]):
        return _Matrix(lines, [cells[1:] for cells in table], names)
    return None


def is_lower_triangle(rows: list[Cells]) -> bool:
    """Tell whether each row ends at a zero on the diagonal, as tables of distances often do."""
    return (
        len(rows) > 2
        and all(len(cells) == u + 1 for u, cells in enumerate(rows))
        and all(re.fullmatch(r"0(\.0*)?", cells[-1]) for cells in rows)
        and not _are_numbering([cells[0] for cells in rows])  # Those are adjacency lists.
    )


def _cross_table(rows: _Rows) -> _Matrix | None:
    """In pandas, `crosstab` and `pivot` give a row only to tails, and a column only to heads."""
    if len(rows) < 3 or not rows[0][1] or heading_key(rows[0][1][0]) not in _TAILS:
        return None
    heads, row_of = filled(rows[0][1])[1:], {row[1][0]: row for row in rows[1:]}
    are_distinct = len(row_of) == len(rows) - 1 and len(set(heads)) == len(heads) > 1
    if not are_distinct or row_of.keys() == set(heads) or row_of.keys().isdisjoint(heads):
        return None
    if any(len(cells) != len(rows[0][1]) for _, cells in rows):
        return None
    names = list(dict.fromkeys([*row_of, *heads]))
    lines, entries = [], []
    for name in names:
        line, cells = row_of.get(name, (rows[0][0], []))
        entry_of = dict(zip(heads, cells[1:], strict=False))
        lines.append(line)
        entries.append([entry_of.get(head) or "0" for head in names])
    if not all(_is_entry(cell) for cells in entries for cell in cells):
        return None
    remark = "some nodes lack a row or a column; the entries are read as arcs from row to column"
    return _Matrix(lines, entries, names, is_named_twice=True, remark=remark)


def _count_titles(rows: _Rows, width: int) -> int:
    """How many rows at the top are short text, or the size of the matrix."""
    for count, (_, cells) in enumerate(rows):
        words = filled(cells)
        is_size = set(words) == {str(len(rows) - count - 1)} and len(words) < min(3, width)
        is_text = bool(words[0:1] and words[0]) and not is_number(words[0])
        if not (is_size or (is_text and len(words) < max(2, width - 1))):
            return count
    return 0


def _named_both_ways(rows: _Rows) -> _Matrix | None:
    header, n = filled(rows[0][1]), len(rows) - 1
    # R leaves out the corner above the names of the rows.
    corner, columns = (header[0], header[1:]) if len(header) > n else ("", header)
    names = [cells[0] for _, cells in rows[1:]]
    if is_number(corner) or not len(set(columns)) == len(set(names)) == len(columns) == n:
        return None
    lines = [line for line, _ in rows[1:]]
    entries = [[*cells[1:], *[""] * n][:n] for _, cells in rows[1:]]
    marks = [
        (u, v)
        for u, cells in enumerate(entries[:HEAD_ROWS])
        for v, cell in enumerate(cells[:HEAD_ROWS])
        if cell == corner
    ]
    is_diagonal_marked = marks == [(u, u) for u in range(min(n, HEAD_ROWS))]
    # pandas writes the names 7 and 3 as integers, but every entry with a point.
    are_floats = all("." in cell for cells in entries[:HEAD_ROWS] for cell in cells if cell)
    are_names = _ascend(columns) or (are_floats and all(map(str.isdecimal, columns)))
    if is_diagonal_marked and all(map(is_number, columns)) and not are_names:
        return None  # These are the first row and column of a matrix with a blank diagonal.
    if set(columns) == set(names):
        place = {name: column for column, name in enumerate(columns)}
        entries = [[cells[place[name]] for name in names] for cells in entries]
        # pandas heads a table without names so, whether it holds edges or a matrix.
        return _Matrix(lines, entries, names, is_named_twice=columns != ["0", "1", "2"][:n])
    if list(map(_before_r, columns)) == list(map(_before_r, names)):
        is_numbered = _are_numbering(names)
        return _Matrix(
            lines, entries, list(map(_before_r, names)) if is_numbered else names, not is_numbered
        )
    if not (_are_numbering(columns) or _are_numbering(names)):
        return None
    matrix = _Matrix(lines, entries, names if _are_numbering(columns) else columns)
    if set(columns) & set(names):
        matrix.remark = "the rows and the columns have different numbers, and are matched by place"
    return matrix


def _before_r(name: str) -> str:
    """A name without what R does to it: `V1`, `X1` and `[,1]` are 1, `New.York` is New York."""
    return re.sub(r"^[vx](?=\d)", "", re.sub(r"[\W_]", "", name).casefold())


def _are_numbering(names: Cells) -> bool:
    numbers = list(map(_before_r, names))
    return any(numbers == [str(i) for i in range(first, first + len(names))] for first in (0, 1))


def _ascend(cells: Cells) -> bool:
    return all(map(str.isdecimal, cells)) and cells == sorted(cells, key=lambda c: (len(c), c))


def _are_names(cells: Cells) -> bool:
    are_alike = all(map(str.isdecimal, cells)) or not any(map(is_number, cells))
    return all(cells) and len(set(cells)) == len(cells) and are_alike


def _is_entry(cell: str) -> bool:
    return cell.lower() in _WORDS or is_number(cell)


def _candidate(preview: Preview) -> _Matrix | None:
    """The matrix that the file would be. A long file is read on only if it is as wide."""
    if rows := _nested_lists(preview.source):
        return _square(rows)
    if len(preview.rows) < HEAD_ROWS:
        return _square(preview.sheet.head) if preview.rows else None
    width = max(map(len, preview.rows))
    is_about_square = preview.source.text.count("\n") < 2 * width + HEAD_ROWS and width > 40
    return _square(list(preview.sheet.rows())) if is_about_square else None


def _first_entries(matrix: _Matrix) -> list[list[Number]] | None:
    """The top left corner as numbers, enough to judge by. None if it holds anything else."""

    def value(cell: str) -> Number:
        if cell.lower() in _WORDS:
            return _WORDS[cell.lower()]
        return number(cell, "comma" if cell.rfind(",") > cell.rfind(".") else "point")

    try:
        return [list(map(value, cells[:HEAD_ROWS])) for cells in matrix.entries[:HEAD_ROWS]]
    except ValueError:
        return None


def _is_matrix(preview: Preview) -> bool:
    matrix = _candidate(preview)
    if matrix is None:
        return _begins_like_named_matrix(preview)
    if matrix.is_named_twice:  # The reader names a bad entry or two.
        first = [cell for cells in matrix.entries[:HEAD_ROWS] for cell in cells[:HEAD_ROWS]]
        return 2 * sum(map(_is_entry, first)) > len(first) > 1
    rows = _first_entries(matrix)
    headings = {heading_key(name) for name in matrix.names or ()}
    if (
        rows is None
        or len(rows) < 2
        or not preview.rows
        or headings & {"source", "src", "from", "weight"}
    ):
        return False
    is_bracketed = preview.start.startswith(("[", "array(", "matrix("))
    if len(rows) == 2:
        has_corner = len(preview.rows) == len(preview.rows[-1]) == 3
        return (is_bracketed or has_corner) and _diagonal(rows) == {0} and _is_symmetric(rows)
    if not _is_typical(rows):
        return False
    if (
        len(filled(preview.rows[-1])) <= 3
        and len(rows) == 3
        and not (is_bracketed or is_lower_triangle(preview.rows))
    ):
        remedy = "if the rows are edges, give --format edgelist"
        preview.source.note(f"read as an adjacency matrix; {remedy}")
    return True


def _is_typical(rows: list[list[Number]]) -> bool:
    """Whether these numbers are far likelier to be a matrix than edges with their data."""
    entries = [entry for cells in rows for entry in cells]
    if len(rows) > 3:
        is_sparse = 3 * entries.count(0) >= len(entries)
        return len(_diagonal(rows)) == 1 or is_sparse or len(rows) > 8
    # As an edge list, would it have a loop or a parallel edge?
    is_poor_list = len({frozenset(cells[:2]) for cells in rows if cells[0] != cells[1]}) < 3
    return set(entries) <= {0, 1} or (
        _diagonal(rows) == {0} and (is_poor_list or _is_symmetric(rows))
    )


def _diagonal(rows: list[list[Number]]) -> set[Number]:
    return {cells[u] for u, cells in enumerate(rows)}


def _begins_like_named_matrix(preview: Preview) -> bool:
    """Whether it is a matrix with rows or columns missing, which the reader will explain."""
    if len(preview.rows) < 3 or is_number(preview.rows[0][0]):
        return False
    columns, names = filled(preview.rows[0])[1:], [cells[0] for cells in preview.rows[1:]]
    entries = [cell for cells in preview.rows[1:] for cell in cells[1:]]
    return (
        len(columns) > 2
        and not _are_numbering(columns)
        and all(column == name for column, name in zip(columns, names, strict=False))
        and all(map(_is_entry, entries))
    )


def _resembles_matrix(preview: Preview) -> bool:
    matrix = _candidate(preview)
    rows = _first_entries(matrix) if matrix else None
    if not matrix or not rows or len(rows) < 2:
        return False
    if rows == [[0, 1], [1, 0]] and not matrix.names:
        return False  # It is one edge either way.
    diagonal = _diagonal(rows)
    if len(rows) == 2:
        return diagonal == {0} and _is_symmetric(rows)
    is_plausible = _is_symmetric(rows) and (any(0 in row for row in rows) or len(diagonal) == 1)
    return len(rows) > 3 or diagonal == {0} or is_plausible


def _is_symmetric(rows: list[list[Number]]) -> bool:
    return rows == [list(column) for column in zip(*rows, strict=True)]


FORMAT = Format(
    title="an adjacency matrix",
    read=_read,
    recognize=_is_matrix,
    resembles=_resembles_matrix,
    evidence=Evidence.SHAPE,
    aliases=("matrix",),
)
