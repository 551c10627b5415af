"""SNAP: an edge list below comments that give its direction and its counts."""

import re

from roundlab.inputs.formats.edge_table import read_edge_table
from roundlab.inputs.formats.format import Evidence, Format

_COMMENT = re.compile(r"^#\s*(nodes:\s*\d|(un)?directed graph|fromnodeid)", re.I | re.MULTILINE)

FORMAT = Format(
    title="SNAP",
    read=read_edge_table,
    recognize=lambda preview: _COMMENT.search(preview.start),
    evidence=Evidence.COMMENT,
    options=("columns", "weight"),
)
