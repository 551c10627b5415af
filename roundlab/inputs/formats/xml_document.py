"""What GraphML and GEXF share: a stream of elements. Entities are refused, never expanded."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.collector import NamedCollector, same_value
from roundlab.inputs.formats.format import Preview

_EDGE_SYNTAX = frozenset(
    {"id", "source", "target", "sourceport", "targetport", "directed", "type", "start", "end"}
)
_CUT_SHORT = {
    expat.errors.codes[message]
    for message in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN)
}


@dataclass(slots=True)
class Element:
    """An XML element, without its namespace."""

    tag: str
    attributes: dict[str, str]
    line: int
    text: list[str] = field(default_factory=list)
    data: dict[str, str] = field(default_factory=dict)
    """The values that its children have given it."""

    def require(self, source: Source, name: str) -> str:
        """Give an attribute that the element must have."""
        if name not in self.attributes:
            raise source.error(self.line, f"this <{self.tag}> has no {name}")
        return self.attributes[name]


_Handler = Callable[[Element, list[Element]], None]


def _walk(source: Source, root: str, closed: _Handler) -> None:
    """Call `closed(element, ancestors)` as each element ends."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack: list[Element] = []
    text = source.text.lstrip()
    skipped = source.line_at(len(source.text) - len(text)) - 1

    def start(name: str, attributes: dict[str, str]) -> None:
        element = Element(name.rpartition(":")[2], attributes, parser.CurrentLineNumber + skipped)
        if not stack and element.tag != root:
            raise source.error(element.line, f"the root element is {quoted(name)}, not '{root}'")
        if len(stack) >= source.reading.max_nesting:
            raise source.too_deep(element.line)
        stack.append(element)

    def characters(data: str) -> None:
        if not data.isspace():
            stack[-1].text.append(data)

    def refuse_entity(name: str, *_: object) -> None:
        cause = f"the XML entity {quoted(name)} is not expanded; write its text in its place"
        raise source.error(parser.CurrentLineNumber + skipped, cause)

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: closed(stack.pop(), stack)
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = f"malformed XML: {expat.ErrorString(error.code)}"
        if error.code in _CUT_SHORT:
            cause = f"the XML ends before </{root}>; the file may be truncated"
        raise source.error(min(error.lineno + skipped, source.last_line), cause) from None


def nearest(ancestors: list[Element], *tags: str) -> Element | None:
    """Find the innermost ancestor with one of these tags."""
    return next((element for element in reversed(ancestors) if element.tag in tags), None)


def direction(source: Source, element: Element, name: str, values: dict[str, bool]) -> bool | None:
    """Tell whether an attribute means "directed", by the given values; None if it is absent."""
    value = element.attributes.get(name)
    if value is not None and value.lower() not in values:
        raise source.error(element.line, f"{name} is {quoted(value)}, not {' or '.join(values)}")
    return None if value is None else values[value.lower()]


class Document:
    """What the two formats share: declared attributes with defaults, and one graph."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.found = NamedCollector(source)
        self.names: dict[tuple[str, str], str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.graphs = 0

    def declare(self, kind: str, key: Element, name_attribute: str) -> None:
        """Take the declaration of an attribute of nodes, of edges or of "all"."""
        identifier = key.require(self.source, "id")
        name = key.attributes.get(name_attribute, identifier)
        for owner in self.defaults:
            if kind in (owner, "all"):
                self.names[owner, identifier] = name
                if "default" in key.data:
                    self.defaults[owner][name] = key.data["default"]

    def give(self, owner: Element, key: str, value: str) -> None:
        """Give a node or an edge the value of a declared attribute."""
        self.set(owner, self.names.get((owner.tag, key), key), value)

    def set(self, owner: Element, name: str, value: str) -> None:
        """Give a node or an edge a value, which replaces any that it has under that name."""
        if owner.tag == "edge" and not same_value(owner.data.get(name, value), value):
            self.found.overwritten.setdefault(name, owner.line)
        owner.data[name] = value

    def add(self, element: Element, directed: bool | None = None) -> None:
        """Add the node or the edge that has just ended."""
        if element.tag == "node":
            data = self.defaults["node"] | element.data
            self.found.node(element.require(self.source, "id"), element.line, data)
        else:
            u, v = (element.require(self.source, end) for end in ("source", "target"))
            # Some writers put data among the XML attributes: <edge … length="3"/>.
            inline = {k: v for k, v in element.attributes.items() if k not in _EDGE_SYNTAX}
            data = self.defaults["edge"] | inline | element.data
            self.found.edge(u, v, element.line, data, directed)

    def end_graph(self, directed: bool | None) -> None:
        """End the first graph, with the direction of its edges."""
        self.found.directed = bool(directed)
        self.graphs = 1

    def finish(self, root: str, closed: _Handler) -> EdgeArrays:
        """Hand the elements below the root to `closed`, until the first graph has ended."""

        def until_first_graph(element: Element, ancestors: list[Element]) -> None:
            if self.graphs:
                self.graphs += element.tag == "graph" and len(ancestors) == 1
            elif ancestors:
                closed(element, ancestors)

        _walk(self.source, root, until_first_graph)
        if not self.graphs:
            raise self.source.error(self.source.last_line, "the file has no <graph>")
        if self.graphs > 1:
            self.source.note(f"the file holds {self.graphs:,} graphs; the first is read")
        return self.found.finish(weight_defaults_to_one=root == "gexf")


def is_xml(preview: Preview) -> bool:
    """Tell whether the file begins like XML or HTML."""
    return bool(re.match(r"<[?!]|<[\w:.-]+(\s+[\w:]+\s*=|\s*/?>\s*(<|$))", preview.start))


def root_of(preview: Preview) -> str | None:
    """Tell "graphml" from "gexf", if need be by the extension. None for any other file."""
    if not is_xml(preview):
        return None
    if root := re.search(r"<(?:[\w.-]+:)?(graphml|gexf)[\s>/]", preview.start):
        return root[1]
    suffix = preview.source.suffix
    is_web_page = "<html" in preview.start.lower()  # what a failed download leaves
    return suffix[1:] if suffix in (".graphml", ".gexf") and not is_web_page else None
