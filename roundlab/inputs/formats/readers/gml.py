"""GML: nested lists of `key value` pairs. Edges name nodes by `id`; labels may repeat."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.collector import NamedCollector, named_by_labels
from roundlab.inputs.formats.format import Format
from roundlab.inputs.formats.weights import DRAWING_PARTS

# Keys such as Creator and Version may come before the graph.
_BEGINNING = re.compile(r'(?:\w+\s+(?:"[^"]*"|[\d.+-]+)\s+){0,20}graph\s*\[', re.IGNORECASE)
_TOKEN = re.compile(r'\n|"[^"]*"?|#[^\n]*|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.:-]*")
_SINGLE_KEYS = ("id", "source", "target")
_REFERENCE = re.compile(r"&(#\d{1,7}|#x[\da-fA-F]{1,6}|\w{1,32});")


@dataclass(slots=True)
class _List:
    key: str
    line: int
    values: dict[str, str] = field(default_factory=dict)

    def take(self, source: Source, key: str) -> str:
        if key not in self.values:
            raise source.error(self.line, f"this {self.key} has no {key}")
        return self.values.pop(key)


def _read(source: Source) -> EdgeArrays:
    found = NamedCollector(source)
    graphs = 0
    for closed, outer in _lists(source):
        if closed.key == "graph" and len(outer) == 1:
            if not graphs:
                found.directed = closed.values.get("directed", "0").lower() in ("1", "true")
            graphs += 1
        elif graphs or len(outer) < 2 or outer[1].key != "graph":
            continue
        elif closed.key == "node" and len(outer) == 2:
            found.node(closed.take(source, "id"), closed.line, closed.values)
        elif closed.key == "edge" and len(outer) == 2:
            u, v = closed.take(source, "source"), closed.take(source, "target")
            found.edge(u, v, closed.line, closed.values)
        elif closed.key == "graphics" and outer[-1].key == "node":
            outer[-1].values |= {
                axis: closed.values[axis] for axis in "xy" if axis in closed.values
            }
        elif outer[2:3] and outer[2].key == "edge" and closed.key not in DRAWING_PARTS:
            outer[-1].values |= {f"{closed.key}.{key}": v for key, v in closed.values.items()}
    if not graphs:
        raise source.error(source.last_line, "the file has no list 'graph [ … ]'")
    if graphs > 1:
        source.note(f"the file holds {graphs:,} graphs; the first is read")
    return named_by_labels(found.finish())


def _lists(source: Source) -> Iterator[tuple[_List, list[_List]]]:
    """Each list as it closes, with the lists around it, of which the first is the file."""
    stack = [_List("", 1)]
    line, key = 1, None
    for match in _TOKEN.finditer(source.text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token[0] == "#":
            continue
        elif key is None and token == "]" and len(stack) > 1:
            yield stack.pop(), stack
        elif key is None:
            if not _KEY.fullmatch(token):
                raise source.error(line, f"expected a key, found {quoted(token)}")
            key = token
        elif token == "]":
            raise source.error(line, f"the key {quoted(key)} has no value")
        elif token == "[":
            if len(stack) > source.reading.max_nesting:
                raise source.too_deep(line)
            stack.append(_List(key.lower(), line))
            key = None
        else:
            values = stack[-1].values
            if key in _SINGLE_KEYS and key in values and stack[-1].key in ("node", "edge"):
                raise source.error(line, f"this {stack[-1].key} has a second {key}")
            if key == "pos" and "y" not in values:  # NetworkX writes a pair as the key twice.
                key = "y" if "x" in values else "x"
            values[key] = _string(source, token, line) if token[0] == '"' else token
            line += token.count("\n")
            key = None
    if len(stack) > 1:
        cause = f"the list {quoted(stack[-1].key)} of line {stack[-1].line} is never closed"
        raise source.error(source.last_line, f"{cause}; the file may be truncated")
    if key is not None:
        raise source.error(source.last_line, f"the key {quoted(key)} has no value")


def _string(source: Source, token: str, line: int) -> str:
    if len(token) < 2 or token[-1] != '"':
        raise source.error(line, "a quote opens here and is never closed")
    return _REFERENCE.sub(lambda reference: html.unescape(reference[0]), token[1:-1])


FORMAT = Format(
    title="GML",
    read=_read,
    recognize=lambda preview: _BEGINNING.match(preview.code),
    suffixes=(".gml",),
    options=("weight",),
)
