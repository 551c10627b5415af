"""Marks on a graph."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from roundlab.drawing.layout import Edges, Points, automatic_layout, completed
from roundlab.drawing.style import (
    ACCENT,
    FAINT,
    INK,
    MOST_VECTORS,
    MUTED,
    PALETTE,
    add_legend,
    distinct_colours,
)
from roundlab.jobs import GraphDrawing
from roundlab.text import shortened
from roundlab.traces.network import position_of

_MOST_LABELS = 90
_MOST_LEGEND_ENTRIES = 10
_HALO = {"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.7}


def draw_graph(figure: Figure, axes: Axes, drawing: GraphDrawing) -> None:
    picture = _Picture(figure, axes, drawing)
    picture.lines(picture.edges, FAINT, 1)
    picture.lines(_numbered(drawing.edges, picture.number), ACCENT, 2)
    picture.dots(list(picture.number.values()), color=MUTED)
    picture.colour_scale()
    legend = picture.groups()
    if drawing.edges:
        legend.append(
            (Line2D([], [], color=ACCENT, lw=2), f"{drawing.edges_name} ({len(drawing.edges):,})")
        )
    add_legend(figure, legend)
    picture.labels()
    axes.margins(0.04, 0.08)
    axes.autoscale_view()


class _Picture:
    """Marks shrink as the graph grows, so that it can be drawn at any size."""

    def __init__(self, figure: Figure, axes: Axes, drawing: GraphDrawing) -> None:
        self._figure, self._axes, self._drawing = figure, axes, drawing
        self.number = _numbering(drawing)
        self.edges = _numbered(drawing.graph.edges(), self.number)
        self._points = points = _positions(drawing, self.number, self.edges)
        # The blocks of a line are equals. Elsewhere the first group stands out.
        self._special = () if drawing.in_order else next(iter(drawing.groups.values()), ())
        n = max(len(points), 1)
        width, height = np.ptp(points, axis=0) if n > 1 else (1, 0)
        if drawing.in_order:
            figure.set_size_inches(11, 4.5)
        else:
            figure.set_size_inches(10, np.clip(10 * height / (width or 1) + 1.2, 3, 10))
            axes.set_aspect("equal", adjustable="datalim")
        self._scale = 680 / max(width, height)  # About how many points a unit of the layout is.
        lengths = np.hypot(*(points[self.edges[:, 0]] - points[self.edges[:, 1]]).T)
        typical = 1 if drawing.in_order else np.median(lengths) if len(lengths) else np.inf
        spacing = min(typical * self._scale, 300 / n**0.5)  # In points.
        self._size = float(np.clip(min(spacing * 1.1, 2.5 + spacing * 0.35), 0.8, 12))
        self._thickness = float(np.clip(self._size / 8, 0.3, 1.1))

    def lines(self, edges: Edges, colour: str, weight: float) -> None:
        ends: Any = self._points[edges]
        shapes = _arcs(ends) if self._drawing.in_order else ends
        collection = LineCollection(shapes, colors=colour, lw=self._thickness * weight)
        collection.set(zorder=0.5, rasterized=len(edges) > MOST_VECTORS)
        self._axes.add_collection(collection)

    def dots(self, nodes: list[int], size: float = 0, **paint: Any) -> Any:
        size = size or self._size
        x, y = self._points[nodes].T
        paint |= {"edgecolors": "white", "linewidths": self._thickness * 0.8 * (size > 4.5)}
        return self._axes.scatter(x, y, s=size**2, rasterized=len(nodes) > MOST_VECTORS, **paint)

    def colour_scale(self) -> None:
        values = {
            self.number[v]: float(x) for v, x in self._drawing.values.items() if abs(x) < 1e300
        }
        if values:
            dots = self.dots(list(values), c=list(values.values()), cmap="viridis")
            ticks = MaxNLocator(6, integer=all(x.is_integer() for x in values.values()))
            bar = self._figure.colorbar(dots, ax=self._axes, shrink=0.6, aspect=30, ticks=ticks)
            bar.outline.set(visible=False)
            bar.set_label(self._drawing.values_name, color=INK)

    def groups(self) -> list[tuple[Artist, str]]:
        """Returns their legend."""
        legend: list[tuple[Artist, str]] = []
        by_colour: dict[str, list[int]] = {}
        # Blocks on a line are told apart by their place, other groups only by their colour.
        colours = cycle(PALETTE) if self._drawing.in_order else distinct_colours()
        for (name, group), colour in zip(self._drawing.groups.items(), colours, strict=False):
            by_colour.setdefault(colour, []).extend(self.number[node] for node in group)
            key = Line2D([], [], color=colour, marker="o", linestyle="")
            legend.append((key, f"{shortened(name, 40)} ({len(group):,})"))
        for colour, nodes in reversed(by_colour.items()):
            few = colour == ACCENT and len(nodes) <= min(200, len(self.number) / 5)
            self.dots(nodes, max(self._size * 1.3, 6) if few else 0, color=colour)
        if len(legend) > _MOST_LEGEND_ENTRIES:
            more = f"and {len(legend) - _MOST_LEGEND_ENTRIES + 1:,} more"
            legend[_MOST_LEGEND_ENTRIES - 1 :] = [(Line2D([], [], linestyle=""), more)]
        return legend

    def labels(self) -> None:
        """Name the few nodes that stand out, and all of a small graph, where there is room."""
        special = list(self._special) if len(self._special) <= 12 else []
        taken: list[tuple[float, float, float]] = []
        for node in dict.fromkeys(
            [*special, *(self.number if len(self.number) <= _MOST_LABELS else ())]
        ):
            text = shortened(self._drawing.graph.nodes[node].get("label", node), 24)
            point, half = self._points[self.number[node]], 2.3 * len(text)
            x, y = point * self._scale
            for dy in (-self._size * 0.6 - 5, self._size * 0.6 + 5):
                if all(abs(x - a) > half + w or abs(y + dy - b) > 7 for a, b, w in taken):
                    taken.append((x, y + dy, half))
                    label = self._axes.annotate(
                        text, tuple(point), (0, dy), textcoords="offset points"
                    )
                    label.set(ha="center", va="center", size=7, color=INK, bbox=_HALO)
                    label.set(weight="bold" if node in special else "normal")
                    break


def _numbering(drawing: GraphDrawing) -> dict[Hashable, int]:
    first = (
        [node for group in drawing.groups.values() for node in group] if drawing.in_order else []
    )
    return {node: i for i, node in enumerate(dict.fromkeys([*first, *drawing.graph]))}


def _numbered(edges: Iterable[Any], number: Mapping[Hashable, int]) -> Edges:
    return np.array([(number[u], number[v]) for u, v in edges], np.int64).reshape(-1, 2)


def _positions(drawing: GraphDrawing, number: Mapping[Hashable, int], edges: Edges) -> Points:
    n = len(number)
    if drawing.in_order:
        return np.column_stack([np.arange(n, dtype=float), np.zeros(n)])
    own = completed([position_of(drawing.graph.nodes[node]) for node in number], edges)
    return automatic_layout(n, edges) if own is None else own


def _arcs(ends: Any) -> Any:
    """Half-ellipses above the line, so that edges along it can be told apart."""
    left, right = ends[:, 0, :1], ends[:, 1, :1]
    angles = np.linspace(0, np.pi, 25 if len(ends) < MOST_VECTORS else 7)
    x = (left + right) / 2 + (right - left) / 2 * np.cos(angles)
    return np.stack([x, np.sqrt(np.abs(right - left)) * np.sin(angles)], axis=-1)
