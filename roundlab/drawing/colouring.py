"""How the values of one fact or variable become colours."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from roundlab.drawing.style import FAINT, NODE_ORDER, Style, colour_of_text, on_scale, styles_for

_MOST_CATEGORIES = 40
_MOST_VARIABLE_CATEGORIES = 10
_LONGEST_CATEGORY = 24  # A longer value of a variable is a data structure, and no category.


@dataclass(frozen=True)
class Colouring:
    """Made from all values of the run, so that a value keeps its colour from round to round."""

    styles: Mapping[str, Style] = field(default_factory=dict)
    scale: tuple[float, float] | None = None
    """The least and the greatest number, if numbers are coloured on a scale."""

    def style_of(self, text: str) -> Style:
        """The style of a value. colouring.js follows the same rule."""
        if text in self.styles:
            return self.styles[text]
        if self.scale is None:
            return Style(FAINT if text == "None" else colour_of_text(text))
        number, (low, high) = as_number(text), self.scale
        return Style(FAINT if number is None else on_scale((number - low) / (high - low or 1)))

    def is_on_scale(self, text: str) -> bool:
        """Whether the scale explains this value, so that it needs no entry in a legend."""
        return self.scale is not None and text not in self.styles and as_number(text) is not None


class Values:
    """What is needed of all the values that a fact or a variable takes in a run."""

    def __init__(self) -> None:
        self.first: dict[str, None] = {}
        """The first distinct ones, in order of appearance."""
        self.numeric = True
        self._low, self._high = math.inf, -math.inf

    def add(self, text: str) -> None:
        """Take in a value. None is the lack of one."""
        if text in self.first or text == "None":
            return
        if len(self.first) <= _MOST_CATEGORIES:
            self.first[text] = None
        if self.numeric:
            if (number := as_number(text)) is not None:
                self._low, self._high = min(self._low, number), max(self._high, number)
            elif text not in ("inf", "-inf", "nan"):
                self.numeric = False

    @property
    def scale(self) -> tuple[float, float] | None:
        """The least and the greatest, if all are numbers."""
        return (self._low, self._high) if self.numeric and self._low <= self._high else None

    @property
    def are_categories(self) -> bool:
        """Whether they are a few short words or numbers."""
        short = all(len(text) <= _LONGEST_CATEGORY and text[:1] not in "{[" for text in self.first)
        return short and len(self.first) <= _MOST_VARIABLE_CATEGORIES

    def as_variable(self) -> Colouring:
        """Numbers go on a scale, unless there are only two, like a flag's."""
        if self.scale is not None and len(self.first) > 2:
            return Colouring(scale=self.scale)
        return Colouring(styles_for(sorted(self.first) if self.are_categories else (), NODE_ORDER))

    def as_fact(self, wishes: Mapping[str, str], *, is_role: bool) -> Colouring:
        """As for a variable, but with more categories. A few roles never make a scale."""
        if self.scale is not None and len(self.first) > (len(NODE_ORDER) if is_role else 2):
            return Colouring(scale=self.scale)
        return Colouring(styles_for(self.first, NODE_ORDER, wishes))


def as_number(text: str) -> float | None:
    """The finite number that a text is, if it is one."""
    try:
        number = float(text)
    except ValueError:
        return None
    return number if abs(number) < 1e300 else None
