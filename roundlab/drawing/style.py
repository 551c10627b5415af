"""Colours, marker shapes and dashes, for figures and the viewer alike.

The palette is Okabe and Ito's, which colour-blind readers can tell apart. Categories also differ
in shape or in dash, so that a figure can be printed in grey.
"""

from __future__ import annotations

import colorsys
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import NamedTuple

WHITE, PALE, FAINT, MUTED, INK = "#ffffff", "#eef1f6", "#c3cad8", "#667188", "#1c2433"
DANGER, CAUTION, READ, WRITE = "#d3302a", "#b96d00", "#2f66d0", "#0d8f6c"

COLOURS = {
    "blue": "#0072b2", "orange": "#e69f00", "green": "#009e73", "red": "#d55e00",
    "purple": "#cc79a7", "sky": "#56b4e9", "yellow": "#f0e442", "grey": "#9a9fa8", "black": INK,
}  # fmt: skip
"""By the names that the fact `colours` may use."""

NODE_ORDER = ("blue", "orange", "green", "red", "purple", "sky", "yellow", "grey")
EDGE_ORDER = ("black", "red", "green", "purple", "blue", "orange", "sky")
ANSWER_ORDER = ("red", "blue", "orange", "green", "purple", "sky", "yellow")
"""The first group of an answer is the one to stand out."""

SCALE = ("#4b3991", "#3570b2", "#229c9c", "#62c46c", "#ecd93a")
"""For numbers, from low to high. It grows steadily lighter."""

_SHADES = 64


def _polygon(corners: int, radius: float, turn: float) -> list[tuple[float, float]]:
    angles = (2 * math.pi * (k + turn) / corners for k in range(corners))
    return [(round(radius * math.sin(a), 3), round(-radius * math.cos(a), 3)) for a in angles]


SHAPES = (
    None,
    _polygon(4, 1.28, 0.5),
    _polygon(4, 1.3, 0),
    _polygon(6, 1.12, 0),
    _polygon(3, 1.45, 0),
)
"""The corners of each marker, with about the area of a unit circle. None is the circle."""

DASHES = ((), (2.4, 1.0), (1.0, 0.8), (3.0, 0.8, 1.0, 0.8))
"""The lengths of strokes and spaces, in line widths."""


class Style(NamedTuple):
    """How a category looks. `pattern` picks from `SHAPES` for a node, or `DASHES` for an edge."""

    colour: str
    pattern: int = 0

    @property
    def shape(self) -> Sequence[tuple[float, float]] | None:
        """Its marker."""
        return SHAPES[self.pattern % len(SHAPES)]

    @property
    def dash(self) -> Sequence[float]:
        """Its dashes."""
        return DASHES[self.pattern % len(DASHES)]


def styles_for(
    texts: Iterable[str], order: Sequence[str], wishes: Mapping[str, str] | None = None
) -> dict[str, Style]:
    """A style for each text. Those with a wish come first, and the others get what is left."""
    given = dict.fromkeys(texts)
    wished = {text: COLOURS[name] for text, name in (wishes or {}).items() if name in COLOURS}
    texts = list({text: None for text in wished if text in given} | given)
    taken = {wished[text] for text in texts if text in wished}
    free = (colour for n in count() if (colour := nth_colour(n, order)) not in taken)
    return {text: Style(wished.get(text) or next(free), n) for n, text in enumerate(texts)}


def nth_colour(n: int, order: Sequence[str] = NODE_ORDER) -> str:
    """The palette, and after it hues a golden angle apart, in three shades."""
    if n < len(order):
        return COLOURS[order[n]]
    return _hex(
        255 * c for c in colorsys.hls_to_rgb(n * 0.381966 % 1, (0.3, 0.75, 0.45)[n % 3], 0.6)
    )


def colour_of_text(text: str) -> str:
    """For values too many to list: the same text has the same colour. colours.js does the same."""
    if text.isascii() and text.isdigit() and len(text) <= 15:
        return HASHED_COLOURS[int(text) % len(HASHED_COLOURS)]
    number = 7
    for character in text:
        number = (number * 31 + ord(character)) % 1_000_003
    return HASHED_COLOURS[number % len(HASHED_COLOURS)]


def on_scale(share: float) -> str:
    """The colour at a share of the scale, from 0 to 1."""
    position = round(min(max(share, 0), 1) * (_SHADES - 1)) / (_SHADES - 1) * (len(SCALE) - 1)
    left = min(int(position), len(SCALE) - 2)
    return mix(SCALE[left], SCALE[left + 1], position - left)


def mix(first: str, second: str, share: float) -> str:
    """The colour that lies a share of the way from the first to the second."""
    pairs = zip(_channels(first), _channels(second), strict=True)
    return _hex(a + (b - a) * share for a, b in pairs)


def ink_on(colour: str) -> str:
    """The colour of text that can be read on this one."""
    red, green, blue = _channels(colour)
    return INK if 0.3 * red + 0.59 * green + 0.11 * blue > 140 else WHITE


def _channels(colour: str) -> bytes:
    return bytes.fromhex(colour[1:])


def _hex(channels: Iterable[float]) -> str:
    return "#" + bytes(map(round, channels)).hex()


HASHED_COLOURS = tuple(nth_colour(n) for n in range(30))
"""The colours that `colour_of_text` picks from."""
