"""DIMACS shortest paths and flows: `p sp n m`, then arcs `a u v weight`."""

from roundlab.inputs.formats.dimacs import ARC_PROBLEMS, problem_of, read_dimacs
from roundlab.inputs.formats.format import Format

FORMAT = Format(
    title="DIMACS",
    read=read_dimacs,
    recognize=lambda preview: problem_of(preview.source) in ARC_PROBLEMS,
)
