"""JSON, parsed so that an error about an object can name its line."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from roundlab.inputs.files.source import Source

_STRING = re.compile(r'"(?:[^"\\\n]|\\.)*+"?')


class Document:
    """The `value` of a JSON text. Raises InputError if it is malformed or nested too deeply."""

    def __init__(self, source: Source) -> None:
        _check_nesting(source)
        self.value, objects = _parse(source)
        # The decoder hands over the objects in the order of their closing braces.
        self._lines = dict(zip(map(id, objects), _object_lines(source), strict=True))
        self._objects = objects  # While they live, no other object can get one of their ids.

    def placed(self, items: list[Any], line: int = 1) -> Iterator[tuple[Any, int]]:
        """Give each item with its line. One that is no object gets that of the last object."""
        for item in items:
            line = self._lines.get(id(item), line)
            yield item, line


def _check_nesting(source: Source) -> None:
    codes = np.frombuffer(_STRING.sub("", source.text).encode(), dtype=np.uint8)
    brackets = np.flatnonzero(np.isin(codes, list(b"[]{}")))
    depths = np.cumsum(np.where(np.isin(codes[brackets], list(b"[{")), 1, -1))
    if len(too_deep := brackets[depths > source.reading.max_nesting]):
        raise source.too_deep(int(np.count_nonzero(codes[: too_deep[0]] == ord("\n"))) + 1)


def _parse(source: Source) -> tuple[Any, list[dict[str, Any]]]:
    """The document, and every object in it."""
    objects: list[dict[str, Any]] = []

    def keep(value: dict[str, Any]) -> dict[str, Any]:
        objects.append(value)
        return value

    try:
        document = json.loads(source.text, object_hook=keep)
    except json.JSONDecodeError as error:
        cause = f"malformed JSON: {error.msg.removesuffix(' at')} at column {error.colno}"
        if error.pos >= len(source.text.rstrip()):
            cause = "the JSON ends early; the file may be truncated"
        raise source.error(min(error.lineno, source.last_line), cause) from None
    except (RecursionError, ValueError):
        raise source.error(None, "the JSON is nested too deeply, or a number is too long") from None
    return document, objects


def _object_lines(source: Source) -> Iterator[int]:
    """The line on which each object opens, in the order in which they close."""
    line, opened = 1, []
    for sign in re.sub(r"[^{}\n]+", "", _STRING.sub("", source.text)):
        if sign == "\n":
            line += 1
        elif sign == "{":
            opened.append(line)
        else:
            yield opened.pop()
