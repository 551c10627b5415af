"""KONECT: an edge list below `% sym`, `% asym` or `% bip`, and perhaps its counts."""

import re

from roundlab.inputs.formats.edge_table import read_edge_table
from roundlab.inputs.formats.format import Evidence, Format

FORMAT = Format(
    title="KONECT",
    read=read_edge_table,
    recognize=lambda preview: re.match(r"%\s*(sym|asym|bip)\b", preview.start),
    evidence=Evidence.COMMENT,
    options=("columns", "weight"),
)
