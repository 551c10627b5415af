"""The figure around a drawing, and its file."""

from __future__ import annotations

import os
import warnings
from pathlib import Path

from roundlab.jobs import GraphDrawing, TrapezoidDrawing
from roundlab.output import replacing, require_writable
from roundlab.text import printable, shortened
from roundlab_core.errors import InputError

# Without their dates, the same answer gives the same file.
_METADATA: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}


def check_plot_path(path: str | os.PathLike[str]) -> None:
    """Raise InputError unless a plot can go there. It costs nothing, so ask before a long run."""
    if _format(path) not in _METADATA:
        raise InputError(f"{printable(path)}: the name of a plot ends in .png, .svg or .pdf")
    require_writable(path)


def draw(
    drawing: GraphDrawing | TrapezoidDrawing, path: str | os.PathLike[str], *, title: str
) -> None:
    """Write a drawing as PNG, SVG or PDF, by the suffix of `path`."""
    check_plot_path(path)
    import matplotlib
    from matplotlib.figure import Figure

    from roundlab.drawing.graphs import draw_graph
    from roundlab.drawing.style import INK
    from roundlab.drawing.trapezoids import draw_trapezoids

    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcParams.update(
            {
                "text.parse_math": False,  # A label such as $x$ is text.
                "text.usetex": False,
                "axes.formatter.use_mathtext": False,
                "svg.fonttype": "none",
                "svg.hashsalt": "roundlab",
            }
        )
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure(figsize=(10, 7), layout="constrained", facecolor="white")
        figure.suptitle(shortened(title, 90), x=0.01, ha="left", size=13, weight="bold", color=INK)
        axes = figure.add_subplot()
        axes.set_axis_off()
        if isinstance(drawing, TrapezoidDrawing):
            draw_trapezoids(figure, axes, drawing)
        else:
            draw_graph(figure, axes, drawing)
        with replacing(path) as draft:
            figure.savefig(draft, format=_format(path), dpi=160, metadata=_METADATA[_format(path)])


def _format(path: str | os.PathLike[str]) -> str:
    return Path(path).suffix.lower().lstrip(".")
