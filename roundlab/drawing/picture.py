"""A picture as a list of shapes, whatever file it will become.

Lengths are in points, from the top left corner, and y points down. Later shapes cover earlier
ones. A shape holds many lines or markers at once, so that a large graph stays quick.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from roundlab.drawing.style import INK, MUTED, WHITE, Style, mix
from roundlab.text import printable


@dataclass(frozen=True)
class Lines:
    """Open paths, each a sequence of points. `dash` is in line widths."""

    paths: Any
    colour: str
    width: float = 1
    dash: Sequence[float] = ()


@dataclass(frozen=True)
class Polygons:
    """Closed paths. `opacity` is that of the fill."""

    paths: Any
    fill: str | None
    outline: str | None = None
    width: float = 0.7
    opacity: float = 1


@dataclass(frozen=True)
class Markers:
    """The same small shape at many points. Without `corners` it is a circle."""

    points: Any
    radius: float
    fill: str
    outline: str | None = None
    width: float = 0.7
    corners: Sequence[tuple[float, float]] | None = None


@dataclass(frozen=True)
class Text:
    """One line, centred on y. It is always shown as it is, and never read as markup."""

    x: float
    y: float
    text: str
    size: float = 9
    colour: str = INK
    align: Literal["left", "center", "right"] = "center"
    bold: bool = False
    backed: bool = False
    """Whether it has a white background, to be read across lines."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "text", printable(self.text))


Shape: TypeAlias = Lines | Polygons | Markers | Text


@dataclass
class Picture:
    """Shapes, each with the offset by which it is moved."""

    width: float
    height: float
    shapes: list[tuple[float, float, Shape]] = field(default_factory=list)

    def add(self, *shapes: Shape) -> None:
        """Draw shapes on top, leaving out those with nothing in them."""
        self.shapes += [(0, 0, shape) for shape in shapes if size_of(shape)]

    def place(self, part: Picture, x: float, y: float) -> None:
        """Draw another picture with its top left corner at (x, y)."""
        self.shapes += [(x + dx, y + dy, shape) for dx, dy, shape in part.shapes]


def size_of(shape: Shape) -> int:
    """How many things a shape draws."""
    if isinstance(shape, Text):
        return int(bool(shape.text))
    return len(shape.points if isinstance(shape, Markers) else shape.paths)


def node_markers(points: ArrayLike, radius: float, style: Style | None) -> Markers:
    """Nodes in a style. Without one they are hollow."""
    width = min(0.8, radius / 6)
    if style is None:
        if radius < 2:  # Too small to have an inside.
            return Markers(points, radius, mix(MUTED, WHITE, 0.3))
        return Markers(points, radius * 0.92, WHITE, MUTED, width)
    outline = mix(style.colour, INK, 0.45) if radius >= 2 else None
    return Markers(points, radius, style.colour, outline, width, style.shape)


def arrows(
    ends: ArrayLike, colour: str, width: float, head: float, dash: Sequence[float] = ()
) -> tuple[Lines, Polygons]:
    """Straight arrows, each from its first point to its second, with heads of this length."""
    tails, tips = np.asarray(ends, float).reshape(-1, 2, 2).transpose(1, 0, 2)
    along = unit(tips - tails)
    across, necks = along[:, ::-1] * (-1, 1) * head * 0.42, tips - along * head
    shafts = np.stack([tails, necks + along * head * 0.2], axis=1)
    heads = np.stack([tips, necks + across, necks - across], axis=1)
    dash = [length * max(1, 1.6 / width) for length in dash]  # Or thin dashes would be dots.
    return Lines(shafts, colour, width, dash), Polygons(heads, colour)


def crosses(points: ArrayLike, radius: float, colour: str, width: float = 1.4) -> Lines:
    """An × at each point."""
    strokes = radius * np.array([[(-1, -1), (1, 1)], [(-1, 1), (1, -1)]])
    centres = np.asarray(points, float).reshape(-1, 1, 1, 2)
    return Lines((centres + strokes).reshape(-1, 2, 2), colour, width)


def rectangle(x: float, y: float, width: float, height: float) -> list[tuple[float, float]]:
    """The corners of a rectangle with this top left corner."""
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


def unit(vectors: Any) -> Any:
    """Each row scaled to length 1. A row of zeros stays so."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-9)


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    """An estimate, since an SVG or TikZ picture is set in the reader's fonts."""
    return sum(map(_character_width, printable(text))) * size * (1.13 if bold else 1)


def _character_width(character: str) -> float:
    if character in "iljtfrI.,:;'|!()[]/ -·":
        return 0.35
    if character in "mwMW@%…→=<>+×" or unicodedata.east_asian_width(character) in "WF":
        return 0.95
    return 0.7 if character.isupper() else 0.62


class FreeSpace:
    """Keeps labels from covering each other: a box is granted only where there is none yet."""

    def __init__(self) -> None:
        self._boxes: list[tuple[float, float, float, float]] = []

    def take(self, x: float, y: float, width: float, height: float) -> None:
        """Occupy the box with this centre, whatever is there."""
        self._boxes.append((x, y, width, height))

    def claim(self, x: float, y: float, width: float, height: float) -> bool:
        """Occupy the box with this centre if it is free, and say whether it was."""
        free = all(
            2 * abs(x - a) >= width + w or 2 * abs(y - b) >= height + h
            for a, b, w, h in self._boxes
        )
        if free:
            self.take(x, y, width, height)
        return free
