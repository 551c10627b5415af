"""The plot of a sweep: the costs beside the scaled bound, and their ratio."""

from __future__ import annotations

import io
import itertools
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from roundlab.bounds import Bound
from roundlab.sweeps.judging.series import Series
from roundlab.sweeps.reporting.summary import number
from roundlab.text import shortened

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS = "osD^vP"
_MOST_SERIES = 24
_FURTHEST = 32
"""How many times the largest size a fitted curve is drawn on to."""
_STATISTICS = {"mean": "Mean", "max": "Worst run", "median": "Median"}
_COURSES = {"O": "Level or falling", "Ω": "Level or rising", "Θ": "Level"}
_STYLE: Any = {"text.parse_math": False, "text.usetex": False, "svg.hashsalt": "roundlab"}


def draw(all_series: Sequence[Series]) -> Figure:
    """The figure. A series with no finished run is in its legend all the same."""
    listed = all_series[:_MOST_SERIES]
    drawn = [series for series in listed if series.points]
    with matplotlib.rc_context(_STYLE):
        lines = sum(1 + len(series.rivals) for series in listed)
        figure = Figure(figsize=(9, 3.6 + 0.22 * lines), layout="constrained")
        with_ratio = any(series.constant is not None for series in drawn)
        costs, *ratios = figure.subplots(1, 1 + with_ratio, squeeze=False)[0]
        styles = zip(itertools.cycle(_COLOURS), itertools.cycle(_MARKERS))
        entries = [
            entry
            for series, (colour, marker) in zip(listed, styles, strict=False)
            for entry in _draw_series(series, costs, ratios, {"color": colour, "marker": marker})
        ]
        if drawn:
            _label_axes(drawn, costs, ratios)
        else:
            costs.set_axis_off()
            costs.text(0.5, 0.5, "No run succeeded.", ha="center")
        if entries:
            is_cut = len(listed) < len(all_series)
            title = f"The first {len(listed)} of {len(all_series)} series" if is_cut else None
            # Matplotlib hides a label that starts with an underscore.
            handles, labels = zip(
                *((handle, f" {label}") for handle, label in entries), strict=True
            )
            figure.legend(handles, labels, loc="outside lower center", frameon=False, title=title)
    return figure


def _label_axes(drawn: Sequence[Series], costs: Axes, ratios: Sequence[Axes]) -> None:
    metrics = shortened(", ".join(dict.fromkeys(series.metric for series in drawn)), 40)
    points = [point for series in drawn for point in series.points]
    _set_scales(costs, drawn, metrics, [point.least for point in points], always_log=True)
    dashed = "; dashed: the bound, scaled" * len(ratios)
    costs.set_title(f"{_STATISTICS[drawn[0].statistic]} and range{dashed}", fontsize=10)
    for axes in ratios:
        values = [point.ratio for point in points if point.ratio is not None]
        _set_scales(axes, drawn, f"{metrics} / bound", values, always_log=False)
        notations = {Bound(series.bound).notation for series in drawn if series.bound}
        course = _COURSES[notations.pop()] if len(notations) == 1 else "Level"
        axes.set_title(f"{course} if the bound holds", fontsize=10)


def _draw_series(
    series: Series, costs: Axes, ratios: Sequence[Axes], style: Any
) -> list[tuple[Any, str]]:
    """Draw one series, and give its entries in the legend."""
    label, colour = shortened(series.label, 60), style["color"]
    failed = f"{series.failed:,} run{'s' * (series.failed != 1)} failed"
    if not series.points:
        cross = Line2D([], [], color=colour, marker="x", linestyle="")
        return [(cross, f"{label}:  {failed if series.failed else series.reason}")]
    handle = _with_range(costs, [(p.x, p.value, p.least, p.most) for p in series.points], style)
    if series.constant is not None:
        points = [point for point in series.points if point.bound is not None]
        scale = _scale(series, [point.ratio or 0 for point in points])
        scaled = [scale * (point.bound or 0) for point in points]
        costs.plot([point.x for point in points], scaled, "--", color=colour, linewidth=1)
        spread = [(p.x, p.ratio, p.least_ratio, p.most_ratio) for p in points]
        _with_range(ratios[0], spread, {**style, "linestyle": "-", "linewidth": 1})
        label += f":  {number(scale)} × ({shortened(series.bound, 50)}), {series.verdict}"
    entries = [(handle, label + f" ({failed})" * bool(series.failed))]
    for rival, dashes in zip(series.rivals, (":", "-."), strict=False):
        shown = sum(size <= _FURTHEST * series.points[-1].x for size in rival.sizes)
        (line,) = costs.plot(
            rival.sizes[:shown], rival.values[:shown], dashes, color=colour, linewidth=1
        )
        entries.append((line, f"fits: {shortened(rival.formula, 80)}"))
    return entries


def _scale(series: Series, ratios: Sequence[float]) -> float:
    """A bound is drawn on its own side of every value or, if it fails, from the first."""
    if series.verdict in ("exceeds", "below"):
        return ratios[0]
    return min(ratios) if Bound(series.bound or "").notation == "Ω" else max(ratios)


def _with_range(axes: Axes, points: Sequence[Sequence[Any]], style: Any) -> Any:
    x, mean, _, _ = zip(*points, strict=True)
    below = [max(0, middle - least) for _, middle, least, _ in points]
    above = [max(0, most - middle) for _, middle, _, most in points]
    style = {"linestyle": "", "markersize": 4, "capsize": 3, "elinewidth": 1, **style}
    return axes.errorbar(x, mean, [below, above], **style)


def _set_scales(
    axes: Axes, shown: Sequence[Series], name: str, values: Sequence[float], *, always_log: bool
) -> None:
    axes.set_xscale("log", base=2)
    axes.set_xlabel(shortened(shown[0].against, 40))
    axes.set_ylabel(name)
    if min(values) > 0 and (always_log or max(values) > 20 * min(values)):
        axes.set_yscale("log")
        low, high = axes.get_ylim()
        axes.set_ylim(min(low, high / 3), high)
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    elif min(values) >= 0:
        axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
        axis.set_minor_formatter(NullFormatter())
    axes.grid(color="#e5e5e5")
    axes.spines[["top", "right"]].set_visible(False)


def image(figure: Figure, kind: str) -> bytes:
    """The figure as a file of that kind: png, svg or pdf."""
    stream = io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        undated = {"Date": None} if kind == "svg" else None
        figure.savefig(stream, format=kind, dpi=100, metadata=undated)
    return stream.getvalue()
