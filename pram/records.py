"""What an observer is told about each step, and what a run gives back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from pram.cost import Cost, PhaseCost
from roundlab_core.source import Location

Kind = Literal["compute", "read", "write", "wait", "allocate", "free", "host-read", "host-write"]


@dataclass(frozen=True, eq=False)
class StepRecord:
    """One step of the processors, or one action of the host. Its arrays are the observer's own.

    The records are enough to rebuild memory: make an array of `size` unwritten cells on
    `allocate`, drop it on `free`, and store `values` in `cells` on `write` and `host-write`.

    Attributes
    ----------
    number : int
        The steps played once this one is done. The host's actions do not advance it. The branches
        of a fork are played one after another, so after a fork it is more than `cost.steps`.
    kind : str
        `compute`, `read`, `write` or `wait` for a step. `allocate`, `free`, `host-read` or
        `host-write` for an action of the host.
    operation : str
        For `compute` its name, such as `+` or `where`; otherwise the kind again.
    phase : str
        The phase, as `outer/inner`, or "" outside every phase.
    location : Location
        The program's line; inside a bundled primitive, the line that called it.
    duration : int
        The steps that it took: 1, more on a machine with too few processors, 0 for the host.
    processors : ndarray
        The active processors in increasing order; none for the host.
    array : str or None
        The name of the array, which no other array of the machine has.
    size : int
        The number of cells in the array, or 0.
    cells : ndarray
        The cell of each processor, or the cells that the host moved. The cells of a matrix are
        numbered row by row.
    values : ndarray
        What each of `cells` holds afterwards; for `compute`, each processor's result.
    shape : tuple of int
        The shape of the array: `(size,)` or `(rows, columns)`. Without an array, `()`.
    branch : tuple of int
        For each fork that the step is inside, outermost first, the branch's position from 0.
    time : int
        The parallel time once this step is done. Until the program forks it equals `number`.
    shown : Mapping
        The facts that the program has given to `Machine.show`. Records share one mapping for as
        long as nothing new is shown.
    """

    number: int
    kind: Kind
    operation: str
    phase: str
    location: Location
    duration: int
    processors: NDArray[np.int64]
    array: str | None
    size: int
    cells: NDArray[np.int64]
    values: NDArray[np.int64]
    shape: tuple[int, ...] = ()
    branch: tuple[int, ...] = ()
    time: int = 0
    shown: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Result:
    """What a program returned, and what it cost.

    Attributes
    ----------
    output : object
        What the program returned.
    cost : Cost
        The cost of the whole run.
    phases : tuple of PhaseCost
        The cost of each phase, parents first.
    unearned : str or None
        Why the cost may be too low, if the host had a hand in the answer.
    shown : Mapping
        The facts shown at the end of an observed run. A run without an observer keeps none.
    """

    output: Any
    cost: Cost
    phases: tuple[PhaseCost, ...]
    unearned: str | None = field(default=None, repr=False, compare=False)
    shown: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
