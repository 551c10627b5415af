"""Trapezoid diagrams, as the host holds them."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

Words = NDArray[np.int64]
Place = Callable[[int], str]

_PAIRS_AT_ONCE = 1 << 21
_PAIRS_WORTH_TRYING = 50_000_000


class Diagram:
    """Trapezoids with corners a ≤ b on the top channel and c ≤ d on the bottom one.

    Two are adjacent unless one lies wholly left of the other on both channels. Corners that
    coincide touch.

    Parameters
    ----------
    a, b : iterable of numbers
        Each trapezoid's corners on the top channel.
    c, d : iterable of numbers, optional
        Its corners on the bottom channel. Without them, the trapezoids are intervals from a to b.
    labels : iterable, optional
        The vertex of each row. By default the rows count from 1.
    place : callable, optional
        Names a row, given from 0, in errors.

    Attributes
    ----------
    n : int
        The number of trapezoids.
    labels : sequence
        The vertex of each row.
    corners : tuple of ndarray
        The four arrays as given.
    words : tuple of ndarray
        The four arrays as 64-bit words that compare as the corners of a channel do.

    Raises
    ------
    InputError
        If a corner is missing, not a number or swapped, or a label is repeated.

    Examples
    --------
    >>> diagram = Diagram([0, 1.5, 3], [1.5, 3, 9], labels="xyz")
    >>> list(diagram.to_networkx().edges)
    [('x', 'y'), ('y', 'z')]
    """

    def __init__(
        self,
        a: Iterable[Any],
        b: Iterable[Any],
        c: Iterable[Any] | None = None,
        d: Iterable[Any] | None = None,
        *,
        labels: Iterable[Hashable] | None = None,
        place: Place = lambda row: f"row {row + 1}",
    ) -> None:
        if (c is None) != (d is None):
            raise InputError("give both c and d, or neither for intervals")
        top = [_column("a", a, place), _column("b", b, place)]
        bottom = top if c is None else [_column("c", c, place), _column("d", d, place)]
        self.corners = (*top, *bottom)
        lengths = [len(column) for column in self.corners]
        self.n = lengths[0]
        if min(lengths) < max(lengths):
            short = "abcd"[lengths.index(min(lengths))]
            raise InputError(f"{place(min(lengths))}: corner {short} is missing")
        self.words = (*_channel("ab", top, place), *_channel("cd", bottom, place))
        self.labels = _labels(labels, self.n, place)

    @classmethod
    def from_permutation(cls, permutation: Iterable[int]) -> Diagram:
        """Make the diagram of a permutation graph.

        Parameters
        ----------
        permutation : iterable of int
            Each of 1…n, or of 0…n−1, once.

        Returns
        -------
        Diagram
            Positions i < j, from 1, are adjacent if the value at i is the larger.

        Raises
        ------
        InputError
            If the values are no permutation.
        """
        values = _column("value", permutation, lambda row: f"position {row + 1}")
        order, n = np.argsort(values), len(values)
        if n and (values[order[0]] not in (0, 1) or (np.diff(values[order]) != 1).any()):
            raise InputError(f"a permutation of {n} has each of 1…{n}, or of 0…{n - 1}, once")
        top, bottom = 2 * np.arange(n) + 1, 2 * np.argsort(order) + 1
        return cls(top, top + 1, bottom, bottom + 1)

    def __repr__(self) -> str:
        return f"<diagram of {self.n} trapezoids>"

    @cached_property
    def is_ranked(self) -> bool:
        """Whether the corners of each channel are a permutation of 1…2n, as the paper assumes."""
        wanted = np.arange(1, 2 * self.n + 1)
        channels = (np.concatenate(self.words[:2]), np.concatenate(self.words[2:]))
        return all(np.array_equal(np.sort(channel), wanted) for channel in channels)

    @cached_property
    def ranks(self) -> tuple[Words, ...]:
        """The corners of the same graph with each channel ranked to 1…2n, by the host."""
        if self.is_ranked:
            return self.words
        columns = []
        for channel in (self.words[:2], self.words[2:]):
            rank = np.empty(2 * self.n, np.int64)
            rank[np.argsort(np.concatenate(channel), kind="stable")] = np.arange(1, 2 * self.n + 1)
            columns += np.split(rank, 2)
        return tuple(columns)

    @cached_property
    def m(self) -> int | None:
        """The number of edges, or None where the diagram is too dense to count them quickly."""
        if self._candidates[1].sum() > _PAIRS_WORTH_TRYING:
            return None
        return sum(len(rows) for rows, _ in self._edge_batches())

    def edges(self) -> NDArray[np.int64]:
        """List the edges.

        Returns
        -------
        ndarray
            Each edge once, as an m × 2 array of rows counted from 0.
        """
        batches = [np.column_stack(batch) for batch in self._edge_batches()]
        return np.concatenate([np.empty((0, 2), np.int64), *batches])

    def to_networkx(self) -> nx.Graph[Any]:
        """Build the trapezoid graph.

        Returns
        -------
        networkx.Graph
            Each node has its corners as the attributes a, b, c and d.
        """
        import networkx as nx

        graph: nx.Graph[Any] = nx.Graph()
        rows = zip(self.labels, *(column.tolist() for column in self.corners), strict=True)
        graph.add_nodes_from((row[0], dict(zip("abcd", row[1:], strict=True))) for row in rows)
        graph.add_edges_from((self.labels[u], self.labels[v]) for u, v in self.edges().tolist())
        return graph

    @cached_property
    def _candidates(self) -> tuple[Words, Words]:
        """The rows by a, and for each how many of the next ones include its last neighbour."""
        order = np.argsort(self.words[0], kind="stable")
        a, b, c, d = (column[order] for column in self.words)
        least_c_onwards = np.minimum.accumulate(c[::-1])[::-1]
        stop = np.maximum(a.searchsorted(b, "right"), least_c_onwards.searchsorted(d, "right"))
        return order, stop - np.arange(self.n) - 1

    def _edge_batches(self) -> Iterator[tuple[Words, Words]]:
        order, counts = self._candidates
        a, b, c, d = (column[order] for column in self.words)
        for batch in batches(counts, _PAIRS_AT_ONCE):
            sizes = counts[batch]
            # Pair each x with the `sizes[x]` rows that follow it.
            x = np.repeat(np.arange(batch.start, batch.stop), sizes)
            y = x + 1 + np.arange(len(x)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
            meet = (a[y] <= b[x]) | (c[y] <= d[x])
            yield order[x[meet]], order[y[meet]]


def batches(sizes: NDArray[Any], room: int) -> Iterator[slice]:
    """Split items into runs whose sizes fit the room. An item that is too large comes alone."""
    ends, start = np.cumsum(sizes), 0
    while start < len(sizes):
        stop = max(start + 1, int(ends.searchsorted(ends[start] - sizes[start] + room, "right")))
        yield slice(start, stop)
        start = stop


def _column(name: str, values: Any, place: Place) -> NDArray[Any]:
    """A copy as int64, or else as Python's own numbers, which compare exactly."""
    if type(values) is np.ndarray and values.ndim == 1 and values.dtype.kind == "i":
        return values.astype(np.int64)
    if not isinstance(values, Iterable) or getattr(values, "ndim", 1) != 1:
        raise InputError(f"{name} must be a sequence of numbers, one for each trapezoid")
    items = [x.item() if isinstance(x, np.generic) else x for x in values]
    for row, x in enumerate(items):
        if type(x) is int:
            continue
        if x is None or (isinstance(x, float) and math.isnan(x)):
            raise InputError(f"{place(row)}: corner {name} is missing")
        is_real = isinstance(x, numbers.Real) and not isinstance(x, bool) and abs(x) != math.inf
        if not (is_real or (isinstance(x, Decimal) and x.is_finite())):
            raise InputError(f"{place(row)}: corner {name} is {x!r}, not a finite number")
    if all(-(2**63) <= x < 2**63 and x == int(x) for x in items):
        return np.array([int(x) for x in items], np.int64)
    return np.array(items, object)


def _channel(names: str, corners: list[NDArray[Any]], place: Place) -> list[Words]:
    """The corners of a channel as words. Each is converted alone: nothing is ordered here."""
    left, right = corners
    for row in np.flatnonzero(left > right)[:1].tolist():
        raise InputError(
            f"{place(row)}: the corners are swapped; {names[0]} = {left[row]} is right of "
            f"{names[1]} = {right[row]}"
        )
    if left.dtype == right.dtype == np.int64:
        return [left, right]
    exact = left.tolist() + right.tolist()
    holders: dict[float, Any] = {}
    floats = np.empty(len(exact))
    for position, x in enumerate(exact):
        rounded = float(x) if abs(x) < 1e308 else math.inf if x > 0 else -math.inf
        if holders.setdefault(rounded, x) != x:
            raise InputError(
                f"{place(position % len(left))}: 64 bits cannot tell the corners {x} and "
                f"{holders[rounded]} apart; scale or rank the coordinates"
            )
        floats[position] = rounded
    magnitude = np.abs(floats).view(np.int64)  # Positive floats are ordered as their bits are.
    return np.split(np.where(floats < 0, -magnitude, magnitude), 2)


def _labels(given: Iterable[Hashable] | None, n: int, place: Place) -> Sequence[Hashable]:
    if given is None:
        return range(1, n + 1)
    labels = given.tolist() if isinstance(given, np.ndarray) else list(given)
    if len(labels) != n:
        raise InputError(f"there are {len(labels)} labels for {n} trapezoids")
    seen: set[Hashable] = set()
    for row, label in enumerate(labels):
        if label in seen:
            raise InputError(f"{place(row)}: the id {label!r} is already that of another trapezoid")
        seen.add(label)
    return tuple(labels)
