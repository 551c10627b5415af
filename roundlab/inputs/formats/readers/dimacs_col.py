"""DIMACS colouring and cliques: `p edge n m`, then edges `e u v`."""

from roundlab.inputs.formats.dimacs import EDGE_PROBLEMS, problem_of, read_dimacs
from roundlab.inputs.formats.format import Format

FORMAT = Format(
    title="DIMACS",
    read=read_dimacs,
    recognize=lambda preview: problem_of(preview.source) in EDGE_PROBLEMS,
    suffixes=(".col",),
    aliases=("dimacs",),
)
