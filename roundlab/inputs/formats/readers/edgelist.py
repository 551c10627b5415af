"""Edge lists: `u v` or `u v weight` on each line, parted by white space."""

import re

from roundlab.inputs.formats.edge_table import read_edge_table
from roundlab.inputs.formats.format import Evidence, Format, Preview


def _is_parted_by_space(preview: Preview) -> bool:
    if preview.sheet.delimiter == "\t":  # Tabs between numbers are mere white space.
        return not any(re.search("[A-Za-z]", line) for line in preview.lines)
    return preview.sheet.delimiter is None


FORMAT = Format(
    title="an edge list",
    read=read_edge_table,
    recognize=_is_parted_by_space,
    evidence=Evidence.LAST_RESORT,
    aliases=("edge-list", "edges"),
    options=("columns", "weight"),
)
