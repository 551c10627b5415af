"""From the edges as they were listed to a simple graph: no loops and no parallel edges."""

from dataclasses import replace

import numpy as np

from roundlab.inputs.edges import EdgeArrays, edge_keys
from roundlab.inputs.files.source import quoted
from roundlab.inputs.options import ReadOptions
from roundlab.text import counted
from roundlab_core.errors import InputError


def simplified(
    listed: EdgeArrays, name: str, reading: ReadOptions, rule: str
) -> tuple[EdgeArrays, list[str]]:
    """Drop loops, and merge parallel edges by the rule "min" or "sum". Also give the remarks."""
    if reading.directed or reading.undirected:
        listed = replace(listed, directed=reading.directed)
    loopless = listed.without_loops()
    if rule == "sum":
        _refuse_cancelling(loopless, name)
    edges = loopless.merged(rule)
    changes = []
    if loops := len(listed.u) - len(loopless.u):
        changes.append(f"dropped {counted(loops, 'loop')}")
    if repeats := len(loopless.u) - len(edges.u):
        how = ", keeping the least weight" if rule == "min" else ", adding the weights"
        is_weighted = edges.weights is not None and (edges.weights != 1).any()
        changes.append(f"merged {counted(repeats, 'parallel edge')}{how if is_weighted else ''}")
    return edges, [f"{name}: {' and '.join(changes)}"] if changes else []


def _refuse_cancelling(edges: EdgeArrays, name: str) -> None:
    """A sum must not hide a negative weight from an algorithm that would refuse it."""
    if edges.weights is None:
        return
    keys = edge_keys(edges.u, edges.v, len(edges.labels))
    hidden = np.flatnonzero((edges.weights < 0) & np.isin(keys, keys[edges.weights > 0]))
    if len(hidden):
        first = hidden[0]
        u, v = quoted(edges.labels[edges.u[first]]), quoted(edges.labels[edges.v[first]])
        raise InputError(
            f"{name}: an edge between {u} and {v} has the negative weight {edges.weights[first]}, "
            "which adding it to its parallel edges would hide"
        )
