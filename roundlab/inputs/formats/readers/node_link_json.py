"""Node-link JSON, as NetworkX, D3, graphology and Cytoscape write it."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source
from roundlab.inputs.formats.collector import NamedCollector, named_by_labels
from roundlab.inputs.formats.format import Format

_STRING = re.compile(r'"(?:[^"\\\n]|\\.)*+"?')
_SURROGATE = re.compile("[\ud800-\udfff]")
_ID_KEYS = ("id", "key")
_END_KEYS = (("source", "target"), ("from", "to"))


def _read(source: Source) -> EdgeArrays:
    _check_nesting(source)
    lines: dict[int, int] = {}
    document = _parse(source, lines)
    document = _unwrapped(document)
    nodes, links = document.get("nodes"), document.get("links", document.get("edges"))
    if not isinstance(nodes, list) or not isinstance(links, list):
        cause = 'node-link JSON is an object with the lists "nodes", and "links" or "edges"'
        raise source.error(1, cause)
    found = NamedCollector(source)
    options = document.get("options")
    found.directed = document.get("directed") in (True, "true") or (
        isinstance(options, dict) and options.get("type") in ("directed", "mixed")
    )
    edges = [_edge(source, link, line) for link, line in _placed(links, lines)]
    # Links name nodes by id or name; where those are not numbers, a number is a place in the list.
    numbered = all(type(end) is int for edge in edges for end in edge[:2])
    names, has_ids = [], False
    for place, (node, line) in enumerate(_placed(nodes, lines)):
        values = _flat(node) if isinstance(node, dict) else {"id": node}
        key = next((key for key in _ID_KEYS if key in values), None if numbered else "name")
        if key is not None and values.get(key) is None:
            raise source.error(line, "this node has no id")
        has_ids |= key is not None
        names.append(str(place) if key is None else _text(values[key]))
        found.node(names[-1], line, _attributes(values))
    by_place = numbered and not any(name.lstrip("-").isdecimal() for name in names)
    for u, v, line, attributes in edges:
        u, v = (names[e] if by_place and 0 <= e < len(names) else _text(e) for e in (u, v))
        found.edge(
            u, v, line, attributes, False if attributes.get("undirected") == "True" else None
        )
    return found.finish() if has_ids else named_by_labels(found.finish())


def _unwrapped(document: Any) -> dict[str, Any]:
    """The object that holds the lists, with what the objects around it say."""
    if not isinstance(document, dict):
        return {}
    for wrapper in ("elements", "graph"):
        if "nodes" not in document and isinstance(document.get(wrapper), dict):
            document = document | document[wrapper]
    return dict(document)


def _check_nesting(source: Source) -> None:
    codes = np.frombuffer(_STRING.sub("", source.text).encode(), dtype=np.uint8)
    brackets = np.flatnonzero(np.isin(codes, list(b"[]{}")))
    depths = np.cumsum(np.where(np.isin(codes[brackets], list(b"[{")), 1, -1))
    if len(too_deep := brackets[depths > source.reading.max_nesting]):
        raise source.too_deep(int(np.count_nonzero(codes[: too_deep[0]] == ord("\n"))) + 1)


def _parse(source: Source, lines: dict[int, int]) -> Any:
    """The document. ``lines`` gets the line of each object, by the object's identity."""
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
    # The decoder hands over the objects in the order of their closing braces.
    lines.update(zip(map(id, objects), _object_lines(source), strict=True))
    return document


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


def _placed(items: list[Any], lines: dict[int, int]) -> Iterator[tuple[Any, int]]:
    """Each item with its line. One that is not an object gets the line of the last that was."""
    line = 1
    for item in items:
        line = lines.get(id(item), line)
        yield item, line


def _edge(source: Source, link: Any, line: int) -> tuple[Any, Any, int, dict[str, str]]:
    if isinstance(link, list) and len(link) in (2, 3):
        link = dict(zip(("source", "target", "weight"), link, strict=False))
    values = _flat(link) if isinstance(link, dict) else {}
    for keys in _END_KEYS:
        if all(values.get(key) is not None for key in keys):
            u, v = (values.pop(key) for key in keys)
            return _end(u), _end(v), line, _attributes(values)
    raise source.error(line, 'a link needs a "source" and a "target"')


def _end(value: Any) -> Any:
    """D3's layouts put the whole node in place of its id."""
    if isinstance(value, dict):
        return next((value[key] for key in (*_ID_KEYS, "name", "index") if key in value), value)
    return value


def _flat(item: dict[str, Any]) -> dict[str, Any]:
    """An object with the values of its ``data``, ``attributes`` and position moved up."""
    values: dict[str, Any] = {}
    for key in ("position", "attributes", "data"):
        if isinstance(item.get(key), dict):
            values |= item[key]
    if isinstance(item.get("pos"), list):
        values |= dict(zip("xy", item["pos"], strict=False))
    return values | item


def _attributes(values: dict[str, Any]) -> dict[str, str]:
    return {key: _text(value) for key, value in values.items() if value is not None}


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value if value.isascii() else _SURROGATE.sub(lambda c: ascii(c[0])[1:-1], value)
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return str(tuple(value) if isinstance(value, list) else value)


FORMAT = Format(
    title="JSON",
    read=_read,
    recognize=lambda preview: re.match(r'\{\s*("|\}|$)|\[\s*[\[{]', preview.start),
    suffixes=(".json",),
    aliases=("node-link",),
    options=("weight",),
)
