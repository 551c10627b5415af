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
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from roundlab.sweeps.judging.series import Series
from roundlab.sweeps.reporting.summary import number
from roundlab.text import shortened

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS = "osD^vP"
_MOST_SERIES = 24
_STYLE: Any = {"text.parse_math": False, "text.usetex": False, "svg.hashsalt": "roundlab"}


def draw(all_series: Sequence[Series]) -> Figure:
    drawn = [series for series in all_series if series.points]
    shown = drawn[:_MOST_SERIES]
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(9, 3.6 + 0.22 * len(shown)), layout="constrained")
        with_ratio = any(series.constant is not None for series in shown)
        costs, *ratios = figure.subplots(1, 1 + with_ratio, squeeze=False)[0]
        styles = zip(itertools.cycle(_COLOURS), itertools.cycle(_MARKERS))
        entries = [
            _draw_series(series, costs, ratios, {"color": colour, "marker": marker})
            for series, (colour, marker) in zip(shown, styles, strict=False)
        ]
        if not shown:
            costs.set_axis_off()
            costs.text(0.5, 0.5, "No run succeeded.", ha="center")
            return figure
        metrics = shortened(", ".join(dict.fromkeys(series.metric for series in shown)), 40)
        _dress(costs, shown, metrics, [p.least for s in shown for p in s.points], always_log=True)
        dashed = "; dashed: the bound, scaled" * with_ratio
        costs.set_title(f"Mean and range{dashed}", fontsize=10)
        for axes in ratios:
            values = [p.ratio for s in shown for p in s.points if p.ratio is not None]
            _dress(axes, shown, f"{metrics} / bound", values, always_log=False)
            axes.set_title("Level or falling if the bound holds", fontsize=10)
        title = f"The first {len(shown)} of {len(drawn)} series" if drawn != shown else None
        handles, labels = zip(*entries, strict=True)
        figure.legend(handles, labels, loc="outside lower center", frameon=False, title=title)
    return figure


def _draw_series(series: Series, costs: Axes, ratios: Sequence[Axes], style: Any) -> Any:
    """Draw one series, and give its legend's entry."""
    handle = _with_range(costs, [(p.x, p.mean, p.least, p.most) for p in series.points], style)
    label = shortened(series.label, 60)
    if series.constant is not None:
        points = [p for p in series.points if p.bound is not None]
        # The bound is drawn over every mean or, if it is exceeded, from the first one.
        scale = max(p.ratio or 0 for p in points[: 1 if series.verdict == "exceeds" else None])
        scaled = [scale * (p.bound or 0) for p in points]
        costs.plot([p.x for p in points], scaled, "--", color=style["color"], linewidth=1)
        spread = [(p.x, p.ratio, p.least_ratio, p.most_ratio) for p in points]
        _with_range(ratios[0], spread, {**style, "linestyle": "-", "linewidth": 1})
        label += f":  {number(scale)} × ({shortened(series.bound, 50)}), {series.verdict}"
    return handle, f" {label}"  # Matplotlib hides a label that starts with an underscore.


def _with_range(axes: Axes, points: Sequence[Sequence[Any]], style: Any) -> Any:
    x, mean, _, _ = zip(*points, strict=True)
    below = [max(0, middle - least) for _, middle, least, _ in points]
    above = [max(0, most - middle) for _, middle, _, most in points]
    style = {"linestyle": "", "markersize": 4, "capsize": 3, "elinewidth": 1, **style}
    return axes.errorbar(x, mean, [below, above], **style)


def _dress(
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
    stream = io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        undated = {"Date": None} if kind == "svg" else None
        figure.savefig(stream, format=kind, dpi=100, metadata=undated)
    return stream.getvalue()
