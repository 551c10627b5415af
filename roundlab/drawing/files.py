"""Writing pictures as files. Matplotlib and Pillow are imported only here, and only when used."""

from __future__ import annotations

import contextlib
import os
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from roundlab.output import replacing, require_writable
from roundlab.text import printable
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    from roundlab.drawing.picture import Picture, Shape

STILL_FORMATS = ("png", "svg", "pdf", "tex")
FORMATS = (*STILL_FORMATS, "gif")

_DPI, _ANIMATION_DPI = 200, 110
_MOST_PIXELS = 40e6
_MOST_VECTORS = 20_000  # A shape with more parts is stored as pixels, even in SVG and PDF.
# Without their dates, the same picture gives the same file.
_METADATA: dict[str, Any] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_SETTINGS = {
    "text.parse_math": False,  # A label such as $x$ is text.
    "svg.fonttype": "none",
    "svg.hashsalt": "roundlab",
    "pdf.fonttype": 42,  # Publishers refuse the default, Type 3.
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Helvetica", "Arial"],
}


def format_of(path: str | os.PathLike[str]) -> str:
    """The suffix of a file, in lower case and without its dot."""
    return Path(path).suffix.lower().lstrip(".")


def check_path(path: str | os.PathLike[str], formats: Sequence[str], what: str) -> None:
    """Raise InputError unless a file in one of these formats can go there."""
    if format_of(path) not in formats:
        suffixes = f"{', '.join(f'.{name}' for name in formats[:-1])} or .{formats[-1]}"
        raise InputError(f"{printable(path)}: the name of {what} ends in {suffixes}")
    require_writable(path)


def save(picture: Picture, path: str | os.PathLike[str]) -> None:
    """Write a picture in the still format that the suffix of `path` names."""
    format = format_of(path)
    if format == "tex":
        from roundlab.drawing.tikz import tikz_of

        with _writing(path) as draft:
            draft.write_text(tikz_of(picture), encoding="ascii")
        return
    dpi = min(_DPI, 72 * (_MOST_PIXELS / (picture.width * picture.height)) ** 0.5)
    with _matplotlib_defaults(), _writing(path) as draft:
        _figure_of(picture, dpi).savefig(draft, format=format, metadata=_METADATA[format])


def save_animation(
    frames: Sequence[Picture], seconds: Sequence[float], path: str | os.PathLike[str]
) -> None:
    """Write a GIF that shows each frame for its time, and then starts again."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    images = []
    with _matplotlib_defaults():
        for frame in frames:
            canvas: Any = FigureCanvasAgg(_figure_of(frame, _ANIMATION_DPI))
            pixels, size = canvas.print_to_buffer()
            images.append(Image.frombytes("RGBA", size, pixels).convert("RGB"))
    # With one palette for all, what stays the same has the same pixels, and is stored once.
    width, height = images[0].size
    samples = images[:: len(images) // 30 + 1]
    sheet = Image.new("RGB", (width, height * (len(samples) + 1)))
    for n, image in enumerate([*samples, images[-1]]):
        sheet.paste(image, (0, n * height))
    palette = sheet.quantize(127, Image.Quantize.MAXCOVERAGE)
    first, *others = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images)
    # A GIF counts in hundredths of a second, and browsers slow down what is under two.
    durations = [min(max(20, round(1000 * duration, -1)), 600_000) for duration in seconds]
    with _writing(path) as draft:
        timing = durations if others else durations[0]
        first.save(draft, "GIF", save_all=True, append_images=others, duration=timing, loop=0)


@contextlib.contextmanager
def _writing(path: str | os.PathLike[str]) -> Iterator[Path]:
    try:
        with replacing(path) as draft:
            yield draft
    except OSError as error:
        raise InputError(f"cannot write {printable(path)}: {error.strerror or error}") from None


@contextlib.contextmanager
def _matplotlib_defaults() -> Iterator[None]:
    """Set aside the user's own settings, such as `text.usetex`, which would change the picture."""
    import matplotlib.style

    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def _figure_of(picture: Picture, dpi: float) -> Any:
    from matplotlib.figure import Figure
    from matplotlib.transforms import Affine2D

    figure = Figure(figsize=(picture.width / 72, picture.height / 72), dpi=dpi, facecolor="white")
    for x, y, shape in picture.shapes:
        to_inches = Affine2D().translate(x, y - picture.height).scale(1 / 72, -1 / 72)
        artist = _artist_of(shape, to_inches + figure.dpi_scale_trans)
        artist.set_zorder(1)  # With equal ranks, they are drawn in the order given.
        figure.add_artist(artist)
    return figure


def _artist_of(shape: Shape, transform: Any) -> Any:
    from matplotlib import collections, path, text
    from matplotlib.colors import to_rgba
    from matplotlib.transforms import IdentityTransform

    from roundlab.drawing.picture import Lines, Polygons, Text, size_of

    if isinstance(shape, Text):
        # Centring on the baseline plus a fixed share keeps "ace" and "Ag" on one line.
        label = text.Text(shape.x, shape.y + 0.36 * shape.size, shape.text, transform=transform)
        label.set(size=shape.size, color=shape.colour, ha=shape.align, va="baseline")
        label.set(weight="bold" if shape.bold else "normal")
        if shape.backed:
            label.set_bbox(
                {"boxstyle": "round,pad=0.08", "fc": "white", "ec": "none", "alpha": 0.8}
            )
        return label
    common: dict[str, Any] = {"linewidths": shape.width, "snap": False}
    common["rasterized"] = size_of(shape) > _MOST_VECTORS
    if isinstance(shape, Lines):
        dashes: Any = [(0, tuple(shape.dash))] if shape.dash else "solid"
        return collections.LineCollection(
            shape.paths, colors=shape.colour, linestyles=dashes, transform=transform, **common
        )
    common["edgecolors"] = shape.outline or "none"
    if isinstance(shape, Polygons):
        fill = to_rgba(shape.fill, shape.opacity) if shape.fill else "none"
        return collections.PolyCollection(
            shape.paths, facecolors=fill, transform=transform, **common
        )
    outline = path.Path.unit_circle()
    if shape.corners is not None:
        outline = path.Path([(x, -y) for x, y in [*shape.corners, (0, 0)]], closed=True)
    common |= {"offsets": shape.points, "offset_transform": transform, "facecolors": shape.fill}
    sizes = [shape.radius**2]
    return collections.PathCollection([outline], sizes, transform=IdentityTransform(), **common)
