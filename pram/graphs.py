"""How a graph is laid out in shared memory."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def arcs(
    n: int, u: ArrayLike, v: ArrayLike, weights: ArrayLike | None = None
) -> dict[str, NDArray[Any]]:
    """Lay a graph out as arrays: each edge becomes two arcs, sorted by tail and then by head.

    Parameters
    ----------
    n : int
        The number of nodes, which are 0…n−1.
    u, v : array_like
        The two ends of each edge.
    weights : array_like, optional
        The weight of each edge. By default 1.

    Returns
    -------
    dict
        `tails`, `heads` and `weights` have an entry for each arc. The arcs of node k are those
        from `offsets[k]` up to `offsets[k + 1]`. The dict is ready for `pram.bind`.

    Examples
    --------
    >>> import pram
    >>> path = pram.arcs(3, [0, 1], [1, 2])
    >>> path["tails"], path["heads"], path["offsets"]
    (array([0, 1, 1, 2]), array([1, 0, 2, 1]), array([0, 1, 3, 4]))
    """
    u, v = np.asarray(u, dtype=np.int64), np.asarray(v, dtype=np.int64)
    tails, heads = np.append(u, v), np.append(v, u)
    order = np.lexsort((heads, tails))
    return {
        "tails": tails[order],
        "heads": heads[order],
        "offsets": np.searchsorted(tails[order], np.arange(n + 1)),
        "weights": np.tile(np.ones_like(u) if weights is None else weights, 2)[order],
    }
