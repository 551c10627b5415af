"""Putting pictures together with their headings, captions and legend."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from roundlab.drawing.legend import Key, legend_picture
from roundlab.drawing.picture import Picture, Text, text_width
from roundlab.drawing.style import MUTED
from roundlab.text import shortened

_MARGIN, _GAP = 10, 22
_HEADING, _CAPTION, _LINE = 11.0, 11.0, 15
_MOST_CAPTION_LINES = 3


@dataclass(frozen=True)
class Panel:
    """One moment of a run, or one answer."""

    picture: Picture
    keys: Sequence[Key]
    heading: str
    section: str = ""
    caption: str = ""


def side_by_side(panels: Sequence[Panel], columns: int) -> Picture:
    """The panels in rows, above one legend for them all."""
    width = max(panel.picture.width for panel in panels)
    columns = min(columns, len(panels))
    figure = Picture(2 * _MARGIN + columns * (width + _GAP) - _GAP, _MARGIN)
    for row in range(math.ceil(len(panels) / columns)):
        in_row = panels[row * columns : (row + 1) * columns]
        tops = [_top(panel, width) for panel in in_row]
        y = figure.height + max(top.height for top in tops)
        for column, (panel, top) in enumerate(zip(in_row, tops, strict=True)):
            x = _MARGIN + column * (width + _GAP)
            figure.place(top, x, figure.height)
            figure.place(panel.picture, x, y)
        figure.height = y + max(panel.picture.height for panel in in_row) + _MARGIN
    keys = list(dict.fromkeys(key for panel in panels for key in panel.keys))
    # Entries of later panels join those of their kind, unless titles have grouped them already.
    if len(panels) > 1 and sum(key.symbol == "title" for key in keys) < 2:
        first = ("title", "scale", "node", "edge")
        keys.sort(key=lambda key: (key.symbol == "remark", (*first, key.symbol).index(key.symbol)))
    legend = legend_picture(keys, figure.width - 2 * _MARGIN)
    figure.place(legend, _MARGIN, figure.height - _MARGIN / 2)
    figure.height += legend.height
    return figure


def one_by_one(panels: Sequence[Panel]) -> list[Picture]:
    """The frames of an animation: all of one size, with each part always in the same place."""
    width = max(panel.picture.width for panel in panels)
    tops = [_top(panel, width) for panel in panels]
    legends = [legend_picture(panel.keys, width) for panel in panels]
    picture_y = _MARGIN + max(top.height for top in tops)
    legend_y = picture_y + max(panel.picture.height for panel in panels) + _MARGIN / 2
    height = legend_y + max(legend.height for legend in legends) + _MARGIN / 2
    frames = []
    for panel, top, legend in zip(panels, tops, legends, strict=True):
        frame = Picture(width + 2 * _MARGIN, height)
        for part, y in ((top, _MARGIN), (panel.picture, picture_y), (legend, legend_y)):
            frame.place(part, _MARGIN, y)
        frames.append(frame)
    return frames


def _top(panel: Panel, width: float) -> Picture:
    """The heading and the section on one line, and the caption below."""
    top = Picture(width, _LINE)
    heading = _wrapped(panel.heading, _HEADING * 1.13, width, 1)[0]
    top.add(Text(0, _LINE / 2, heading, _HEADING, align="left", bold=True))
    x = text_width(heading, _HEADING, bold=True) + 10
    section = _wrapped(panel.section.replace("/", " › "), 9.5, width - x, 1)[0]
    top.add(Text(x, _LINE / 2, section, 9.5, MUTED, align="left"))
    for line in filter(None, _wrapped(panel.caption, _CAPTION, width, _MOST_CAPTION_LINES)):
        top.add(Text(0, top.height + _LINE / 2, line, _CAPTION, align="left"))
        top.height += _LINE
    return top


def _wrapped(text: str, size: float, width: float, most: int) -> list[str]:
    """At least one line and at most so many. What does not fit is cut."""
    lines = [""]
    for word in text.split():
        longer = f"{lines[-1]} {word}".lstrip()
        if lines[-1] and len(lines) < most and text_width(longer, size) > width:
            lines.append(word)
        else:
            lines[-1] = longer
    excess = [max(1, text_width(line, size) / max(width, 1)) for line in lines]
    return [
        line if share == 1 else shortened(line, max(1, int(len(line) / share)))
        for line, share in zip(lines, excess, strict=True)
    ]
