"""What goes into a run and what comes out of it."""

from __future__ import annotations

import reprlib
from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from congest.arrays.network import Network
from congest.arrays.scope import Scope
from congest.arrays.shapes import Shape, constant_bits, leaves, numbers_in
from congest.arrays.values import Values
from congest.arrays.words import Array, Indices, as_words
from congest.bits import Unsendable
from congest.cost import Cost, PhaseCost


def load_inputs(scope: Scope, inputs: Any) -> Any:
    """Make `nodes.input` from a mapping by label, or a sequence in the graph's order of nodes."""
    network = scope.network
    if inputs is None or isinstance(inputs, Mapping):
        places, entries = _positions(network, inputs or {}), list((inputs or {}).values())
    elif np.ndim(inputs := _entries(inputs)) and len(inputs) == network.n:
        places, entries = np.arange(network.n), inputs
    else:
        raise ValueError(
            f"inputs must be a mapping by label, or have an entry for each of {network.n} nodes"
        )

    def held(column: Any) -> Values:
        words = as_words(column, "the inputs")
        by_position = np.zeros(network.n, dtype=words.dtype)
        by_position[places] = words
        return Values(scope, scope.everyone, None, by_position[network.position])

    if isinstance(entries, np.ndarray) and entries.ndim == 2:
        return tuple(map(held, entries.T))
    if len(entries) and all(isinstance(entry, tuple) for entry in entries):
        if len(set(map(len, entries))) > 1:
            raise ValueError("the inputs must be tuples of one length on arrays")
        return tuple(map(held, zip(*entries, strict=True)))
    return held(entries)


def _entries(inputs: Any) -> Any:
    if isinstance(inputs, list | tuple | range):
        return np.fromiter(inputs, dtype=object, count=len(inputs))  # Nothing is converted yet.
    array = np.asarray(inputs)
    return array if array.ndim <= 2 else None


def _positions(network: Network, inputs: Mapping[Any, Any]) -> Indices:
    position = {label: i for i, label in enumerate(network.labels)} if inputs else {}
    for label in inputs:
        if label not in position:
            raise ValueError(f"inputs names {label!r}, which is not a node of the graph")
    return np.array([position[label] for label in inputs], dtype=np.int64)


class _Batch(NamedTuple):
    positions: Indices
    shape: Shape
    columns: list[Array]


class Outputs:
    """The outputs so far, in a batch for each time that nodes halted."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self.batches: list[_Batch] = []

    def add(self, output: Any) -> None:
        """Note the output of the active nodes."""
        scope = self._scope
        try:
            constant_bits(output)
        except Unsendable:
            scope.refuse(
                f"{reprlib.repr(output)} cannot be an output",
                "Give values of the nodes, constants such as None, or tuples of these.",
                TypeError,
            )
        columns = scope.per_node(numbers_in(output), "an output")
        if len(scope.active):
            positions = scope.network.position.take(scope.active.nodes)
            self.batches.append(_Batch(positions, Shape.of(output, columns), columns))


class Result:
    """A finished run on arrays. Its `cost`, `phases` and `seed` are as in `congest.Result`.

    `outputs` and `ids` are dicts by label, built on first use. `to_numpy()` and `id_array` give
    the same in the graph's order of nodes, and are much quicker at large n. Since there are no
    faults, `crashed`, `byzantine` and `restarted` are empty.
    """

    crashed: frozenset[Hashable] = frozenset()
    byzantine: frozenset[Hashable] = frozenset()
    restarted: frozenset[Hashable] = frozenset()
    ports = None

    def __init__(
        self,
        network: Network,
        outputs: Outputs,
        cost: Cost,
        phases: tuple[PhaseCost, ...],
        seed: int,
        waiting: Indices,
        inputs: Any,
    ) -> None:
        self._inputs = inputs
        self.cost = cost
        self.phases = phases
        self.seed = seed
        self.id_array = network.ids_by_position
        self._labels = network.labels
        self._batches = outputs.batches
        self._waiting = network.position[waiting]

    @cached_property
    def outputs(self) -> dict[Any, Any]:
        """Each node's output, by label."""
        outputs = [None] * len(self._labels)
        for positions, shape, columns in self._batches:
            for i, row in zip(positions.tolist(), shape.rows(columns, len(positions)), strict=True):
                outputs[i] = row
        return dict(zip(self._labels, outputs, strict=True))

    @cached_property
    def ids(self) -> Mapping[Any, int]:
        """The ID of each label."""
        return dict(zip(self._labels, self.id_array.tolist(), strict=True))

    @cached_property
    def inputs(self) -> Mapping[Any, Any]:
        """Each node's input as it was given, or None if it had none, by label."""
        given = self._inputs
        if given is None or isinstance(given, Mapping):
            return {**dict.fromkeys(self._labels), **(given or {})}
        if not isinstance(given, list | tuple | range):
            given = [tuple(x) if isinstance(x, list) else x for x in np.asarray(given).tolist()]
        return dict(zip(self._labels, given, strict=True))

    @cached_property
    def waiting(self) -> frozenset[Hashable]:
        """The labels of the nodes still asleep when an `until_quiet` run fell quiet."""
        return frozenset(self._labels[i] for i in self._waiting.tolist())

    def to_numpy(self, *, missing: float | None = None) -> Array:
        """Give the outputs as an array, in the graph's order of nodes.

        Parameters
        ----------
        missing
            What stands for an output of None.

        Returns
        -------
        numpy.ndarray
            Tuples of numbers become rows.

        Raises
        ------
        ValueError
            If the outputs are not all numbers, or all tuples of one length.
        """
        batches = [batch for batch in self._batches if batch.shape.template is not None]
        columns = [column for batch in batches for column in batch.columns]
        gaps = sum(len(batch.positions) for batch in batches) < len(self._labels)
        if gaps:
            if missing is None:
                raise ValueError("some outputs are None; say what stands for it with missing=...")
            columns.append(np.array([missing]))
        widths = {len(list(leaves(batch.shape.template))) for batch in batches} or {1}
        width = widths.pop()
        if widths or any(len(batch.columns) != width for batch in batches):
            raise ValueError("the outputs are not numbers or tuples of one length; use .outputs")
        dtype = np.result_type(np.bool_, *{column.dtype for column in columns})
        table = np.full((len(self._labels), width), missing if gaps else 0, dtype=dtype)
        for batch in batches:
            table[batch.positions] = np.column_stack(batch.columns)
        tuples = any(isinstance(batch.shape.template, tuple) for batch in batches)
        return table if tuples else table[:, 0]

    def __repr__(self) -> str:
        return f"<result for {len(self._labels)} nodes: {self.cost}>"
