"""The PACE challenges: `p tw n m` or the like, then edges `u v`."""

from roundlab.inputs.formats.dimacs import ARC_PROBLEMS, EDGE_PROBLEMS, problem_of, read_dimacs
from roundlab.inputs.formats.format import Format

FORMAT = Format(
    title="PACE",
    read=read_dimacs,
    recognize=lambda preview: (
        problem_of(preview.source) not in (None, *ARC_PROBLEMS, *EDGE_PROBLEMS)
    ),
    suffixes=(".gr",),
    aliases=("pace",),
)
