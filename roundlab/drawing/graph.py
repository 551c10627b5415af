"""A graph with marks on it. Nodes are numbered from 0 here."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from roundlab.drawing.layout import Edges, Points
from roundlab.drawing.picture import (
    FreeSpace,
    Lines,
    Markers,
    Picture,
    Text,
    arrows,
    crosses,
    node_markers,
    text_width,
    unit,
)
from roundlab.drawing.style import DANGER, FAINT, INK, MUTED, WHITE, Style, ink_on
from roundlab.text import shortened

_MOST_LABELS = 90
_MOST_PAYLOADS, _LONGEST_PAYLOAD = 40, 12
_LARGEST_RADIUS, _LONGEST_EDGE = 11, 95
_LABEL_SIZE = 7.5
_NARROWEST = 0.62  # Of the width on offer. The captions above need some room too.


class MarkedEdge(NamedTuple):
    """A highlighted edge. A directed one is an arrow from `tail` to `head`."""

    tail: int
    head: int
    style: Style
    directed: bool = False


class Message(NamedTuple):
    """A message under way. A `lost` one ends in a cross."""

    sender: int
    receiver: int
    text: str
    style: Style = Style(INK)
    lost: bool = False


@dataclass
class Marks:
    """All that is drawn on a graph at one moment."""

    styles: Mapping[int, Style] = field(default_factory=dict)
    """A node without a style is hollow."""
    tags: Mapping[int, str] = field(default_factory=dict)
    """Short texts that take the place of these nodes' labels."""
    prominent: Collection[int] = ()
    """Nodes that are larger, and named even in a large graph."""
    edges: Sequence[MarkedEdge] = ()
    messages: Sequence[Message] = ()
    crossed: Collection[int] = ()
    ringed: Collection[int] = ()
    present_edges: Edges | None = None
    """The edges, if they are no longer those of the layout."""


class GraphLayout:
    """A graph fitted into a width. Marks shrink as the graph grows, so that any size works.

    With `arcs`, the nodes lie on a line and the edges arch above it.
    """

    def __init__(
        self,
        points: Points,
        edges: Edges,
        labels: Sequence[str],
        width: float,
        *,
        arcs: bool = False,
    ) -> None:
        self.edges, self.labels, self._arcs = edges, labels, arcs
        n = max(len(points), 1)
        across, up = np.ptp(points, axis=0) if len(points) else (0, 0)
        lengths = np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1)
        typical = 1 / n if arcs else float(np.median(lengths)) if len(lengths) else np.inf
        typical = min(typical or np.inf, 1.1 / n**0.5)
        has_long_labels = n <= _MOST_LABELS and any(len(label) > 3 for label in labels)
        side, rim = (38, 24) if has_long_labels else (18, 18)
        scale = min((width - 2 * side) / (across or 1e-9), 0.72 * width / (up or 1e-9))
        scale = min(scale, _LONGEST_EDGE / typical)
        spacing = typical * scale
        fitting = min(0.27 * spacing, 3 + spacing / 5.5, max(0.36 * _nearness(points) * scale, 3))
        self.radius = float(np.clip(fitting, 0.5, _LARGEST_RADIUS))
        self._line = float(np.clip(self.radius / 7, 0.3, 1.1))
        longest_arc = np.sqrt(lengths.max(initial=0)) * width / 4 if arcs else 0
        width = max(across * scale + 2 * side, _NARROWEST * width)
        self.width, self.height = width, up * scale + 2 * rim + longest_arc
        left = (width - across * scale) / 2
        self.points = points * (scale, -scale) + (left, self.height - rim)

    def draw(self, marks: Marks) -> Picture:
        """The picture of one moment."""
        picture = Picture(self.width, self.height)
        present = self.edges if marks.present_edges is None else marks.present_edges
        picture.add(Lines(self._paths(present), FAINT, self._line))
        self._draw_edges(picture, marks.edges)
        space = FreeSpace()
        if len(self.points) <= _MOST_LABELS:
            for x, y in self.points:
                space.take(x, y, 1.7 * self.radius, 1.7 * self.radius)
        self._draw_messages(picture, marks.messages, space)
        self._draw_nodes(picture, marks)
        self._draw_labels(picture, marks, space)
        picture.add(crosses(self.points[list(marks.crossed)], max(self.radius, 3), DANGER, 1.6))
        return picture

    def _paths(self, edges: Any) -> Any:
        """Straight lines, or arcs. These rise with the root of their length, so short ones show."""
        ends = self.points[np.asarray(edges, np.int64).reshape(-1, 2)]
        if not self._arcs:
            return ends
        left, right = ends[:, 0, :1], ends[:, 1, :1]
        angles = np.linspace(0, np.pi, 25 if len(ends) < 20_000 else 7)
        x = (left + right) / 2 + (right - left) / 2 * np.cos(angles)
        rise = np.sqrt(np.abs(right - left) * self.width) / 4 * np.sin(angles)  # Half-ellipses.
        return np.stack([x, ends[:, 0, 1:] - rise], axis=-1)

    def _draw_edges(self, picture: Picture, edges: Sequence[MarkedEdge]) -> None:
        groups: defaultdict[tuple[Style, bool], list[tuple[int, int]]] = defaultdict(list)
        for tail, head, style, directed in edges:
            groups[style, directed and self.radius >= 3].append((tail, head))
        width = self._line * 2.4
        for (style, directed), pairs in groups.items():
            if directed:
                ends = self._between_rims(pairs, self.radius * 1.08)
                picture.add(*arrows(ends, style.colour, width, 2.9 * width, style.dash))
            else:
                picture.add(Lines(self._paths(pairs), style.colour, width, style.dash))

    def _between_rims(self, pairs: Sequence[tuple[int, int]], radius: float) -> Any:
        ends = self.points[np.array(pairs, np.int64).reshape(-1, 2)]
        span = ends[:, 1] - ends[:, 0]
        inset = unit(span) * np.minimum(radius, np.linalg.norm(span, axis=1, keepdims=True) / 3)
        return ends + np.stack([inset, -inset], axis=1)

    def _draw_messages(
        self, picture: Picture, messages: Sequence[Message], space: FreeSpace
    ) -> None:
        """Each is a short arrow on the right of its edge, so that the two directions are apart."""
        ends = self._between_rims([message[:2] for message in messages], self.radius)
        span = ends[:, 1] - ends[:, 0]
        along, middle = unit(span), ends.mean(axis=1)
        right = along[:, ::-1] * (-1, 1)
        half = along * np.minimum(0.36 * np.linalg.norm(span, axis=1, keepdims=True), 13)
        middle += right * (1.5 + 3 * self._line)
        shafts = np.stack([middle - half, middle + half], axis=1)
        for style in dict.fromkeys(message.style for message in messages):
            chosen = shafts[[message.style == style for message in messages]]
            picture.add(
                *arrows(chosen, style.colour, 0.8 * self._line, 4.2 * self._line, style.dash)
            )
        lost = middle[[message.lost for message in messages]]
        picture.add(crosses(lost, 3 * self._line, DANGER, 1.2 * self._line))
        if len(messages) > _MOST_PAYLOADS or len(self.points) > _MOST_LABELS:
            return
        for message, point, (dx, dy) in zip(messages, middle, right, strict=True):
            if (text := message.text) == "None" or len(text) > _LONGEST_PAYLOAD:
                continue
            width = text_width(text, _LABEL_SIZE)
            x, y = point[0] + dx * (width / 2 + 4), point[1] + dy * 7.5
            if width / 2 < x < self.width - width / 2 and space.claim(x, y, width + 2, 8):
                picture.add(Text(x, y, text, _LABEL_SIZE, message.style.colour))

    def _radius_of(self, node: int, marks: Marks) -> float:
        if node in marks.tags:
            return max(self.radius * 1.2, 7)
        return max(self.radius * 1.15, 3) if node in marks.prominent else self.radius

    def _draw_nodes(self, picture: Picture, marks: Marks) -> None:
        ringed = self.points[list(marks.ringed)]
        picture.add(Markers(ringed, self.radius * 1.3 + 2.5, WHITE, DANGER, 1.6))
        groups: defaultdict[tuple[float, Style | None], list[int]] = defaultdict(list)
        for node in range(len(self.points)):
            groups[self._radius_of(node, marks), marks.styles.get(node)].append(node)
        for radius, style in sorted(groups, key=lambda group: (group[0], group[1] is not None)):
            picture.add(node_markers(self.points[groups[radius, style]], radius, style))

    def _draw_labels(self, picture: Picture, marks: Marks, space: FreeSpace) -> None:
        """A label goes inside its node if it fits, or else below or above it if there is room."""
        special = [*marks.tags, *(marks.prominent if len(marks.prominent) <= 12 else ())]
        others = range(len(self.points)) if len(self.points) <= _MOST_LABELS else ()
        for node in dict.fromkeys([*special[: 5 * _MOST_LABELS], *others]):
            (x, y), radius = self.points[node], self._radius_of(node, marks)
            text, bold = shortened(marks.tags.get(node, self.labels[node]), 24), node in special
            size = min(radius * (1.35 if node in marks.tags and len(text) == 1 else 0.95), 13)
            if size >= 5.5 and text_width(text, size) <= 1.8 * radius:
                style = marks.styles.get(node)
                ink = (INK if bold else MUTED) if style is None else ink_on(style.colour)
                picture.add(Text(x, y, text, size, ink, bold=bold))
                continue
            width, away = text_width(text, _LABEL_SIZE, bold=bold), radius + 6
            x = float(np.clip(x, width / 2 - 8, self.width - width / 2 + 8))
            side = next((dy for dy in (away, -away) if space.claim(x, y + dy, width + 2, 8)), None)
            if side is not None or node in marks.tags:
                y += away if side is None else side
                picture.add(Text(x, y, text, _LABEL_SIZE, bold=bold, backed=True))


def _nearness(points: Points) -> float:
    """How far the nearest other node is in the crowded parts. Large graphs go unmeasured."""
    if not 1 < len(points) <= 1000:
        return np.inf
    distances = np.linalg.norm(points[:, None] - points, axis=-1)
    np.fill_diagonal(distances, np.inf)
    return float(np.quantile(distances.min(axis=1), 0.25))
