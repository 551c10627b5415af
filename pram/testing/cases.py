"""Inputs to try. A case is a program's arguments after the machine, with lists for arrays."""

from __future__ import annotations

import inspect
import itertools
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

Case = tuple[Any, ...]


def case_of(given: Any) -> Case:
    """A tuple holds the arguments, and anything else is the only one."""
    arguments = given if isinstance(given, tuple) else (given,)
    return tuple(map(_plain, arguments))


def _plain(argument: Any) -> Any:
    if isinstance(argument, np.ndarray | np.generic):
        return argument.tolist()
    return list(argument) if isinstance(argument, list | tuple | range) else argument


def size_of(case: Case) -> int:
    """The length of the longest array; without arrays, the largest integer."""
    lengths = [len(argument) for argument in case if isinstance(argument, list)]
    return max(lengths or [argument for argument in case if isinstance(argument, int)], default=0)


def arrays_taken(program: Callable[..., Any]) -> list[str]:
    """The names of the parameters after the machine that have no default."""
    parameters = list(inspect.signature(program).parameters.values())[1:]
    return [
        p.name
        for p in parameters
        if p.default is p.empty and p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)
    ]


def generated(
    arrays: int, values: Sequence[int], sizes: range, examples: int, rng: random.Random
) -> Iterator[Case]:
    """Arrays of equal length: tiny ones, patterns at sizes around powers of two, random ones."""
    few = sorted({simplest(values), values[0], values[-1]})
    for n in itertools.takewhile(lambda n: n <= 4 and len(few) ** (n * arrays) <= 100, sizes):
        for cells in itertools.product(few, repeat=n * arrays):
            yield tuple(list(cells[k * n : (k + 1) * n]) for k in range(arrays))
    awkward = {2**k + off for k in range(sizes.stop.bit_length()) for off in (-1, 0, 1)}
    for n in sorted(filter(sizes.__contains__, {*awkward, *sizes[:10], sizes[-1]})):
        drawn = [rng.choices(values, k=n) for _ in range(arrays)]
        yield tuple(drawn)
        yield tuple(sorted(array) for array in drawn)
        yield tuple(sorted(array, reverse=True) for array in drawn)
        yield tuple(array[:1] * n for array in drawn)
    for _ in range(examples):
        n = rng.choice(sizes)
        yield tuple(rng.choices(values, k=n) for _ in range(arrays))


def simplest(values: Sequence[int]) -> int:
    return 0 if 0 in values else min(values[0], values[-1], key=abs)


def shrunk(case: Case, values: Sequence[int], fails: Callable[[Case], object]) -> Case:
    """Drop cells and simplify values for as long as the case still fails."""
    while smaller := next(filter(fails, _neighbours(case, values)), None):
        case = smaller
    return case


def _neighbours(case: Case, values: Sequence[int]) -> Iterable[Case]:
    n = width = size_of(case)
    while width:
        for start in range(0, n, width):
            yield tuple(array[:start] + array[start + width :] for array in case)
        width //= 2
    for k, array in enumerate(case):
        for cell, value in enumerate(array):
            for simpler in dict.fromkeys((simplest(values), 1, int(value / 2))):
                if abs(simpler) < abs(value) and simpler in values:
                    changed = [*array[:cell], simpler, *array[cell + 1 :]]
                    yield (*case[:k], changed, *case[k + 1 :])
