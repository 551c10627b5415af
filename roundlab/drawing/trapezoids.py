"""A trapezoid diagram with marks on it."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from roundlab.drawing.picture import FreeSpace, Lines, Picture, Polygons, Text, text_width
from roundlab.drawing.style import INK, MUTED, WHITE, mix
from roundlab.text import shortened

_RIM, _SIDE, _HEIGHT = 18, 8, 130
_MOST_LABELS = 40


def trapezoid_picture(
    corners: Sequence[Sequence[float]],
    labels: Sequence[str],
    width: float,
    fills: Mapping[int, str],
    outlines: Mapping[str, Collection[int]] | None = None,
) -> Picture:
    """Draw [a, b] on the upper line and [c, d] on the lower.

    `fills` has the colour of each marked row, and `outlines` the rows to outline in each colour.
    """
    picture, n = Picture(width, _HEIGHT), len(corners)
    given = np.array(corners, float).reshape(-1, 4)
    xs = _SIDE + (given - given.min()) / (np.ptp(given) or 1) * (width - 2 * _SIDE) if n else given
    top, bottom = _RIM, _HEIGHT - _RIM
    paths = np.stack([xs[:, [0, 1, 3, 2]], np.tile([top, top, bottom, bottom], (n, 1))], axis=-1)
    line = float(np.clip(25 / max(n, 1), 0.15, 0.7))
    plain = [row for row in range(n) if row not in fills]
    picture.add(Polygons(paths[plain], MUTED, mix(MUTED, WHITE, 0.25), line, opacity=0.07))
    for colour in dict.fromkeys(fills.values()):
        rows = [row for row, fill in fills.items() if fill == colour]
        picture.add(Polygons(paths[rows], colour, colour, 1.6 * line, opacity=0.4))
    for colour, outlined in (outlines or {}).items():
        picture.add(Polygons(paths[sorted(outlined)], None, colour, 2 * line))
    picture.add(Lines([[(0, y), (width, y)] for y in (top, bottom)], INK))

    space = FreeSpace()
    for row in [*list(fills)[:_MOST_LABELS], *(plain if n <= _MOST_LABELS else ())]:
        text, marked = shortened(labels[row], 16), row in fills
        for x, y in zip(xs[row], (top - 8, top - 8, bottom + 9, bottom + 9), strict=True):
            if space.claim(x, y, text_width(text, 8, bold=marked) + 1, 8):
                picture.add(Text(x, y, text, 8, fills.get(row, MUTED), bold=marked))
    return picture
