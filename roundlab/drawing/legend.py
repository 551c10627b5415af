"""The legend under a figure."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from roundlab.drawing.colouring import Colouring
from roundlab.drawing.picture import (
    Lines,
    Markers,
    Picture,
    Polygons,
    Text,
    arrows,
    crosses,
    node_markers,
    rectangle,
    text_width,
)
from roundlab.drawing.style import DANGER, INK, MUTED, WHITE, Style, mix, on_scale
from roundlab.text import shortened

_SIZE, _LINE, _GAP = 9.5, 17, 15
_SCALE_WIDTH, _SCALE_STEPS = 70, 24
_MOST_CATEGORIES = 12


Symbol = Literal[
    "node", "edge", "arrow", "cross", "ring", "box", "solid", "scale", "title", "remark"
]


class Key(NamedTuple):
    """One entry. A `title` or a `remark` is only text. A `scale` has numbers at its `ends`."""

    symbol: Symbol
    text: str
    style: Style | None = None
    ends: tuple[float, float] = (0, 0)


def node_keys(colouring: Colouring, texts: Iterable[str], name: str) -> list[Key]:
    """The entries that explain these values of what is called `name`, which may be empty."""
    rank = {text: n for n, text in enumerate(colouring.styles)}
    present = set(texts)
    listed = [text for text in present if not colouring.is_on_scale(text)]
    listed.sort(key=lambda text: (rank.get(text, len(rank)), len(text), text))
    keys = [Key("node", text, colouring.style_of(text)) for text in listed[:_MOST_CATEGORIES]]
    if len(listed) > _MOST_CATEGORIES:
        keys.append(Key("remark", f"and {len(listed) - _MOST_CATEGORIES:,} more"))
    if colouring.scale is not None and len(listed) < len(present):
        return [Key("scale", name, ends=colouring.scale), *keys]
    return [Key("title", f"{name}:"), *keys] if name and keys else keys


def legend_picture(keys: Sequence[Key], width: float) -> Picture:
    """The entries in lines of at most this width."""
    legend, x, y = Picture(width, 0), 0.0, 0.0
    for entry in map(_entry, keys):
        if x and x + entry.width > width:
            x, y = 0, y + _LINE
        legend.place(entry, x, y + _LINE / 2)
        x, legend.height = x + entry.width + _GAP, y + _LINE
    return legend


def _entry(key: Key) -> Picture:
    """An entry, along the line y = 0."""
    entry, text = Picture(0, _LINE), shortened(key.text, 44)
    if key.symbol == "scale":
        low, high = (f"{end:,.0f}" if float(end).is_integer() else f"{end:.3g}" for end in key.ends)
        _write(entry, f"{text}:  {low}" if text else low)
        step = _SCALE_WIDTH / _SCALE_STEPS
        for k in range(_SCALE_STEPS):  # Each overlaps the next, so that no hairline shows.
            box = rectangle(entry.width + 5 + k * step, -4, step + 0.5, 8)
            entry.add(Polygons([box], on_scale(k / (_SCALE_STEPS - 1))))
        entry.width += _SCALE_WIDTH + 10
        text = high
    elif key.symbol not in ("title", "remark"):
        entry.width = _draw_symbol(entry, key) + 5
    _write(entry, text, MUTED if key.symbol == "remark" else INK)
    return entry


def _write(entry: Picture, text: str, colour: str = INK) -> None:
    entry.add(Text(entry.width, 0, text, _SIZE, colour, align="left"))
    entry.width += text_width(text, _SIZE)


def _draw_symbol(entry: Picture, key: Key) -> float:
    """Returns its width."""
    style, centre = key.style or Style(MUTED), [(5, 0)]
    match key.symbol:
        case "edge":
            entry.add(Lines([[(0, 0), (22, 0)]], style.colour, 2.6, style.dash))
            return 22
        case "arrow":
            entry.add(*arrows([(0, 0), (18, 0)], style.colour, 0.9, 5, style.dash))
            entry.add(crosses([(7, 0)] if style.colour == DANGER else [], 3, DANGER, 1.1))
            return 18
        case "node":
            entry.add(node_markers(centre, 4.6, key.style))
        case "cross":
            entry.add(crosses(centre, 3.5, style.colour))
        case "ring":
            entry.add(Markers(centre, 4.6, WHITE, style.colour, 1.6))
        case _:
            fill = style.colour if key.symbol == "solid" else mix(WHITE, style.colour, 0.22)
            entry.add(Polygons([rectangle(0, -5, 10, 10)], fill, style.colour, 1))
    return 10
