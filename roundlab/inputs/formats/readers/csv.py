"""Edge tables with a delimiter, as spreadsheets save them."""

from roundlab.inputs.formats.edge_table import read_edge_table
from roundlab.inputs.formats.format import Evidence, Format
from roundlab.inputs.formats.readers import edgelist

FORMAT = Format(
    title="an edge table",
    read=read_edge_table,
    recognize=lambda preview: not edgelist.FORMAT.recognize(preview),
    evidence=Evidence.LAST_RESORT,
    aliases=("tsv",),
    options=("columns", "weight"),
)
