"""Ranking corners that are not a permutation of 1…2n. EREW, O(log² n) steps.

The paper assumes this done, so it is a run of its own, before the algorithm's, with its own cost.
"""

import numpy as np

import pram
from algorithms.hinge.diagram import Words
from pram.primitives import sort


def rank_corners(
    corners: tuple[Words, ...], processors: int | None
) -> tuple[tuple[Words, ...], pram.Cost]:
    """Give the ranks of a, b, c and d on their channels, and what finding them cost."""
    a, b, c, d = corners
    # The sort is stable and left corners come first, so corners that coincide come to overlap.
    channels = {"top": np.concatenate([a, b]), "bottom": np.concatenate([c, d])}
    program = pram.bind(_rank_channels, channels, in_place=True)
    result = pram.run(program, "EREW", processors=processors)
    top, bottom = result.output
    return (*np.split(top, 2), *np.split(bottom, 2)), result.cost


def _rank_channels(m: pram.Machine, top: pram.SharedArray, bottom: pram.SharedArray) -> None:
    for points in (top, bottom):
        origin = m.empty(len(points), name="origin")
        with m.parallel(len(points)) as i:
            origin[i] = i
        ordered, order = sort((points, origin))
        with m.parallel(len(points)) as i:
            points[order[i]] = i + 1
        for array in (origin, ordered, order):
            array.free()
