"""Matrix Market: a square matrix, read as the adjacency matrix of nodes 1…n."""

import re
from collections.abc import Iterator

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.collector import Collector
from roundlab.inputs.formats.format import Format

_BANNER = (
    ("matrix",),
    ("coordinate", "array"),
    ("pattern", "integer", "unsigned-integer", "real", "double", "complex"),
    ("general", "symmetric", "skew-symmetric", "hermitian"),
)


def _read(source: Source) -> EdgeArrays:
    layout, field, symmetry = _banner(source)
    dense = layout == "array"
    rows = (
        (line, words)
        for line, text in enumerate(source.lines(), 1)
        if (words := text.split()) and words[0][0] != "%"
    )
    found = Collector(source)
    found.directed = symmetry in ("general", "skew-symmetric")
    header, size = _size_in_comment(source) or next(rows, (source.last_line, []))
    if len(size) != 3 - dense or not all(map(str.isdecimal, size)):
        shape = "rows columns" if dense else "rows columns entries"
        raise source.error(header, f"the size line ({shape}) is missing")
    announced = found.announce(size[0], "0" if dense else size[2], header)
    if found.count(size[1], header, "columns") != found.n:
        raise source.error(
            header,
            f"a matrix of {size[0]} rows and {size[1]} columns is not square, so it is no "
            "adjacency matrix; or the size line is missing",
        )
    first_row = {"general": None, "skew-symmetric": 1}.get(symmetry, 0)
    if dense:
        n = found.n
        announced = n * n if first_row is None else n * (n + 1) // 2 - first_row * n
    cells = _dense_cells(found.n, first_row)
    values = {"pattern": 0, "complex": 2}.get(field, 1)
    listed = 0
    for line, words in rows:
        listed += 1
        if len(words) != (width := values + 2 * (not dense)):
            cause = f"an entry of a {field} matrix has {width} numbers, found {len(words)}"
            raise source.error(line, cause)
        parts = [found.number(word, line, "the entry") for word in words[width - values :]]
        if not dense:
            u, v = found.position(words[0], line), found.position(words[1], line)
        elif listed > announced or ((cell := next(cells)) and not any(parts)):
            continue
        else:
            u, v = cell
        weight = parts[0] if parts else None
        found.edge(u, v, line, weight)
        if symmetry == "skew-symmetric":
            found.edge(v, u, line, weight and -weight)
    found.check_listed(announced, listed, header, "entries")
    return found.finish()


def _banner(source: Source) -> list[str]:
    """The layout, the field and the symmetry."""
    line, text = next((line, text) for line, text in enumerate(source.lines(), 1) if text.strip())
    words = text.lower().strip().lstrip("%").split()
    if len(words) != 5 or words[0] != "matrixmarket":
        cause = "the first line must be like '%%MatrixMarket matrix coordinate real general'"
        raise source.error(line, cause)
    for word, allowed in zip(words[1:], _BANNER, strict=True):
        if word not in allowed:
            raise source.error(line, f"expected {' or '.join(allowed)}, found {quoted(word)}")
    if words[3] == "complex" and source.reading.wants_weights:
        raise source.error(line, "complex entries cannot be weights; --weight none reads the edges")
    return words[2:]


def _size_in_comment(source: Source) -> tuple[int, list[str]] | None:
    """The size line, if it was made a comment so that the file would pass for an edge list."""
    comment = re.search(r"\n%+ *(\d+) +(\d+) +(\d+) *\n(?=\s*\d)", source.text[:100_000])
    if not comment:
        return None
    first, second, third = comment.groups()
    entries = str(sum(line.strip()[:1] not in ("", "%") for line in source.lines()))
    if (second, third) == (first, entries):
        return source.line_at(comment.start()) + 1, [first, second, third]
    if (first, third) == (entries, second):  # in the order of KONECT
        return source.line_at(comment.start()) + 1, [second, third, first]
    return None


def _dense_cells(n: int, first_row: int | None) -> Iterator[tuple[int, int]]:
    """Column by column: all of each, or from `first_row` places below the diagonal."""
    for column in range(n):
        for row in range(0 if first_row is None else column + first_row, n):
            yield row, column


FORMAT = Format(
    title="Matrix Market",
    read=_read,
    recognize=lambda preview: re.match(r"(?i)%+\s*MatrixMarket", preview.start),
    suffixes=(".mtx",),
)
