"""Cytoscape's SIF: a node, a kind of interaction, and one or more other nodes on each line."""

import re

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.numbers import is_number
from roundlab.inputs.files.sheet import Cells, filled
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.collector import NamedCollector
from roundlab.inputs.formats.format import Evidence, Format, Preview

_USUAL_KINDS = {"pp", "pd", "interacts", "interacts with", "interacts_with", "interacts-with"}


def _read(source: Source) -> EdgeArrays:
    found = NamedCollector(source)
    separator = "\t" if "\t" in source.text.strip() else None  # Only then can names have spaces.
    for line, text in enumerate(source.lines(), 1):
        words = [word.strip() for word in text.split(separator) if word.strip()]
        if not words or words[0].startswith("#"):
            continue
        if len(words) == 2:
            raise source.error(line, f"expected 'NODE KIND NODE …', found {quoted(text)}")
        for name in (words[0], *words[2:]):
            found.mention(name, line)
        for other in words[2:]:
            found.edge(words[0], other, line, {})
    return found.finish()


def _interactions(preview: Preview) -> list[Cells]:
    """The first rows that are not lone nodes, if they all have a word in the middle."""
    rows = [cells for cells in map(filled, preview.rows) if len(cells) > 1]
    fits = all(
        len(cells) > 2 and not is_number(cells[1]) and re.search(r"\w", cells[1]) for cells in rows
    )
    return rows if fits and preview.sheet.delimiter in (None, "\t") else []


def _is_sif(preview: Preview) -> bool:
    rows = _interactions(preview) if preview.rows else []
    if not rows or preview.names_endpoints:
        return False
    return preview.source.suffix == ".sif" or {cells[1] for cells in rows} <= _USUAL_KINDS


def _resembles_sif(preview: Preview) -> bool:
    """Whether the third column has nodes of the first, and the second has a few other words."""
    if preview.source.suffix == ".sif":
        return len(preview.rows[0]) > 2
    rows = _interactions(preview)
    firsts, kinds, thirds = ({cells[column] for cells in rows} for column in range(3))
    return bool(firsts & thirds) and not firsts & kinds and len(kinds) < len(rows)


FORMAT = Format(
    title="SIF",
    read=_read,
    recognize=_is_sif,
    resembles=_resembles_sif,
    evidence=Evidence.SHAPE,
    suffixes=(".sif",),
)
