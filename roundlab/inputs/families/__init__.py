"""Generated inputs, written `name:size,key=value`."""

from __future__ import annotations

import numbers
from typing import TYPE_CHECKING, Any

from roundlab.inputs.families.generate import generate_graph
from roundlab.inputs.families.registry import FAMILIES
from roundlab.inputs.families.spec import is_family, parse_spec, spec_for_size
from roundlab.inputs.options import DEFAULT_READING, ReadOptions

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["FAMILIES", "is_family", "make_graph", "parse_spec", "spec_for_size"]


def make_graph(
    spec: str,
    *,
    seed: int = 0,
    max_nodes: int = DEFAULT_READING.max_nodes,
    max_edges: int = DEFAULT_READING.max_edges,
) -> nx.Graph[Any]:
    """The graph of a family such as `grid:8x32` or `regular:1000,d=4,weights=100`.

    Parameters
    ----------
    spec : str
        The family with its sizes and parameters.
    seed : int
        The same spec and seed give the same graph. A `seed=` within the spec outranks it.
    max_nodes, max_edges : int
        The limits on its size.

    Returns
    -------
    networkx.Graph

    Raises
    ------
    InputError
        If the spec is mistyped, impossible or past the limits.

    Examples
    --------
    >>> make_graph("grid:2x3").number_of_edges()
    7
    """
    if not isinstance(spec, str) or not isinstance(seed, numbers.Integral):
        raise TypeError(f'write make_graph("grid:8x32", seed=0), not ({spec!r}, seed={seed!r})')
    reading = ReadOptions(max_nodes=max_nodes, max_edges=max_edges)
    return generate_graph(parse_spec(spec, reading=reading), seed).to_networkx()
