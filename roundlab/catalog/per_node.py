"""Answers that are one integer per node, as arrays in the order of the input's nodes.

Both engines' results can be read so, and a million nodes are checked without NetworkX.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from roundlab.inputs.graphs import EdgeArrays, GraphInput

Array: TypeAlias = "NDArray[Any]"
NO_OUTPUT = -1
"""Stands for None: the node was not reached, or has not decided."""


def outputs_of(result: Any) -> Array:
    """The nodes' outputs, from either engine."""
    if hasattr(result, "to_numpy"):
        return integers(result.to_numpy(missing=NO_OUTPUT))
    return integers(list(result.outputs.values()))


def ids_of(result: Any) -> Array:
    """The nodes' IDs, from either engine."""
    return integers(result.id_array if hasattr(result, "id_array") else list(result.ids.values()))


def integers(values: Sequence[Any] | Array) -> Array:
    """An array that loses nothing, however long the integers."""
    import numpy as np

    if isinstance(values, np.ndarray):
        return values if values.dtype == object else values.astype(np.int64, copy=False)
    numbers = [NO_OUTPUT if value is None else value for value in values]
    return np.array(numbers, dtype=np.int64 if max(numbers, default=0) < 2**62 else object)


def listed(found: Array) -> list[Any]:
    """The outputs as a list, with None again."""
    return [None if value == NO_OUTPUT else value for value in found.tolist()]


def by_label(instance: GraphInput, values: Sequence[Any]) -> dict[str, Any]:
    """One value per node, as JSON holds them."""
    return dict(zip(map(str, instance.edge_arrays.labels), values, strict=True))


def labels_where(instance: GraphInput, chosen: Array) -> list[Hashable]:
    """The labels of the marked nodes."""
    return [instance.edge_arrays.labels[i] for i in chosen.nonzero()[0].tolist()]


def labels_by_id(result: Any) -> dict[int, Hashable]:
    """The label of each ID."""
    return {id: label for label, id in result.ids.items()}


def arc_matrix(tails: Array, heads: Array, n: int) -> Any:
    """The arcs as a matrix for SciPy's graph routines."""
    import numpy as np
    from scipy.sparse import csr_array

    ends = tails.astype(np.int32), heads.astype(np.int32)
    return csr_array((np.ones(len(tails)), ends), shape=(n, n))


def refuse(wrong: Array, reason: Callable[[int], str]) -> None:
    """Fail a check at the first position that is marked wrong."""
    if wrong.any():
        raise AssertionError(reason(int(wrong.argmax())))


def refuse_edges(edges: EdgeArrays, wrong: Array, reason: str) -> None:
    """Fail a check at the first edge that is marked wrong."""
    labels, u, v = edges.labels, edges.u, edges.v
    refuse(wrong, lambda i: f"{labels[u[i]]!r} and {labels[v[i]]!r} are neighbours, but {reason}")
