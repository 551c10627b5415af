"""GraphML and GEXF, read as a stream of elements. Entities are refused, never expanded."""

from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.collector import NamedCollector

_CUT_SHORT = {
    expat.errors.codes[message]
    for message in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN)
}


@dataclass(slots=True)
class _Element:
    tag: str
    attributes: dict[str, str]
    line: int
    text: list[str] = field(default_factory=list)
    data: dict[str, str] = field(default_factory=dict)
    """The values that its children have given it."""

    def require(self, source: Source, name: str) -> str:
        if name not in self.attributes:
            raise source.error(self.line, f"this <{self.tag}> has no {name}")
        return self.attributes[name]


_Handler = Callable[[_Element, list[_Element]], None]


def _walk(source: Source, root: str, closed: _Handler) -> None:
    """Call ``closed(element, ancestors)`` as each element ends."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack: list[_Element] = []
    text = source.text.lstrip()
    skipped = source.line_at(len(source.text) - len(text)) - 1

    def start(name: str, attributes: dict[str, str]) -> None:
        element = _Element(name.rpartition(":")[2], attributes, parser.CurrentLineNumber + skipped)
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


def _nearest(ancestors: list[_Element], *tags: str) -> _Element | None:
    return next((element for element in reversed(ancestors) if element.tag in tags), None)


def _choice(source: Source, element: _Element, name: str, values: dict[str, bool]) -> bool | None:
    """What an attribute says about direction, or None if it is absent."""
    value = element.attributes.get(name)
    if value is not None and value.lower() not in values:
        raise source.error(element.line, f"{name} is {quoted(value)}, not {' or '.join(values)}")
    return None if value is None else values[value.lower()]


class _Document:
    """What the two formats share: declared attributes with defaults, and one graph."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.found = NamedCollector(source)
        self.names: dict[tuple[str, str], str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.graphs = 0

    def declare(self, kind: str, key: _Element, name_attribute: str) -> None:
        identifier = key.require(self.source, "id")
        name = key.attributes.get(name_attribute, identifier)
        for owner in self.defaults:
            if kind in (owner, "all"):
                self.names[owner, identifier] = name
                if "default" in key.data:
                    self.defaults[owner][name] = key.data["default"]

    def give(self, owner: _Element, key: str, value: str) -> None:
        owner.data[self.names.get((owner.tag, key), key)] = value

    def add(self, element: _Element, directed: bool | None = None) -> None:
        data = self.defaults[element.tag] | element.data
        if element.tag == "node":
            self.found.node(element.require(self.source, "id"), element.line, data)
        else:
            u, v = (element.require(self.source, end) for end in ("source", "target"))
            self.found.edge(u, v, element.line, data, directed)

    def end_graph(self, directed: bool | None) -> None:
        self.found.directed = bool(directed)
        self.graphs = 1

    def finish(self, root: str, closed: _Handler) -> EdgeArrays:
        """Hand the elements below the root to ``closed``, until the first graph has ended."""

        def until_first_graph(element: _Element, ancestors: list[_Element]) -> None:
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


def read_graphml(source: Source) -> EdgeArrays:
    document = _Document(source)
    edge_default = {"directed": True, "undirected": False}
    truth = {"true": True, "false": False, "1": True, "0": False}

    def closed(element: _Element, ancestors: list[_Element]) -> None:
        tag, parent = element.tag, ancestors[-1]
        if tag == "graph" and len(ancestors) == 1:
            document.end_graph(_choice(source, element, "edgedefault", edge_default))
        elif tag == "default" and parent.tag == "key":
            parent.data["default"] = "".join(element.text)
        elif tag == "key":
            document.declare(element.attributes.get("for", "all"), element, "attr.name")
        elif tag == "data" and element.text and parent.tag in ("node", "edge"):
            document.give(parent, element.require(source, "key"), "".join(element.text))
        elif tag == "node" and parent.tag == "graph":
            document.add(element)
        elif tag == "edge" and parent.tag == "graph":
            own = _choice(source, element, "directed", truth)
            inherited = _choice(source, parent, "edgedefault", edge_default)
            if "weight" in element.attributes:
                element.data.setdefault("weight", element.attributes["weight"])
            document.add(element, inherited if own is None else own)
        elif tag == "hyperedge":
            raise source.error(element.line, "a hyperedge: only ordinary graphs can be read")
        elif tag in ("Geometry", "NodeLabel") and (node := _nearest(ancestors, "node")):
            # yEd keeps a node's place and name in elements of its own.
            own_data = element.attributes if tag == "Geometry" else {"label": "".join(element.text)}
            node.data = {k: v for k, v in own_data.items() if k in ("x", "y", "label")} | node.data

    return document.finish("graphml", closed)


def read_gexf(source: Source) -> EdgeArrays:
    document = _Document(source)
    edge_type = {"directed": True, "undirected": False, "mutual": False}

    def closed(element: _Element, ancestors: list[_Element]) -> None:
        tag, parent, attributes = element.tag, ancestors[-1], element.attributes
        if tag == "graph":
            document.end_graph(_choice(source, element, "defaultedgetype", edge_type))
        elif tag == "default" and parent.tag == "attribute":
            parent.data["default"] = "".join(element.text)
        elif tag == "attribute":
            document.declare(parent.attributes.get("class", "node"), element, "title")
        elif tag == "attvalue" and (owner := _nearest(ancestors, "node", "edge")):
            key = attributes.get("id") or element.require(source, "for")
            document.give(owner, key, element.require(source, "value"))
        elif tag == "position" and parent.tag == "node":
            parent.data |= {axis: attributes[axis] for axis in "xy" if axis in attributes}
        elif tag in ("node", "edge"):
            element.data |= {k: attributes[k] for k in ("label", "weight") if k in attributes}
            directed = _choice(source, element, "type", edge_type) if tag == "edge" else None
            document.add(element, directed)

    return document.finish("gexf", closed)
