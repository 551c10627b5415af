"""The families of arrays. Each function gives n integers."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Values = NDArray[np.int64]


def ascending(n: int) -> Values:
    """Count from 0 up to n−1."""
    return np.arange(n, dtype=np.int64)


def descending(n: int) -> Values:
    """Count from n−1 down to 0."""
    return n - 1 - ascending(n)


def shuffled(n: int, *, rng: Generator) -> Values:
    """Put 0…n−1 in a uniformly random order."""
    return rng.permutation(ascending(n))


def few_values(n: int, *, k: int, rng: Generator) -> Values:
    """Draw each value independently from 0…k−1."""
    return rng.integers(k, size=n, dtype=np.int64)


def linked_list(n: int, *, rng: Generator) -> Values:
    """Give each cell its successor in one list of random order. The last points to itself."""
    order = shuffled(n, rng=rng)
    successor = ascending(n)
    successor[order[:-1]] = order[1:]
    return successor
