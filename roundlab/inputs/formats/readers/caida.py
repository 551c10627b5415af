"""CAIDA's AS relationships: `AS|AS|code`, where the code is no weight.

It is −1 between a provider and its customer and 0 between peers. Either way the link is undirected.
"""

import re
from dataclasses import replace

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source
from roundlab.inputs.formats.edge_table import read_edge_table
from roundlab.inputs.formats.format import Evidence, Format, Preview

_COMMENT = re.compile(r"(?m)^#.*(<(provider|peer)-as>|input clique:|source: *topology\|)")
_FILE_NAME = re.compile(r"\bas-rel2?\b[^/]*$")
_ROW = re.compile(r"\d+\|\d+\|(-1|0)(\|[\w,]+)?")


def _read(source: Source) -> EdgeArrays:
    given = source.reading
    reading = replace(given, columns=given.columns or "1,2", weight=given.weight or "none")
    return read_edge_table(replace(source, reading=reading))


def _is_caida(preview: Preview) -> bool:
    source = preview.source
    if _FILE_NAME.search(source.name) or _COMMENT.search(preview.start):
        return bool(preview.rows) and len(preview.rows[-1]) > 2 and not preview.names_endpoints
    if not preview.lines or not all(map(_ROW.fullmatch, preview.lines)):
        return False
    # Without its comments. A network of friends and foes has the code 1 as well.
    is_likely = not re.search(r"\n\d+\|\d+\|(?!-1\b|0\b)", source.text)
    if is_likely and not source.reading.weight:
        source.note("read as AS relationships; if column 3 holds weights, give --weight 3")
    return is_likely


FORMAT = Format(
    title="AS relationships",
    read=_read,
    recognize=_is_caida,
    evidence=Evidence.COMMENT,
    aliases=("as-rel",),
    options=("columns", "weight"),
)
