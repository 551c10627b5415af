"""Gephi's GEXF, of any version."""

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source
from roundlab.inputs.formats.format import Format
from roundlab.inputs.formats.xml_document import Document, Element, direction, nearest, root_of


def _read(source: Source) -> EdgeArrays:
    document = Document(source)
    edge_type = {"directed": True, "undirected": False, "mutual": False}

    def closed(element: Element, ancestors: list[Element]) -> None:
        tag, parent, attributes = element.tag, ancestors[-1], element.attributes
        if tag == "graph":
            document.end_graph(direction(source, element, "defaultedgetype", edge_type))
        elif tag == "default" and parent.tag == "attribute":
            parent.data["default"] = "".join(element.text)
        elif tag == "attribute":
            document.declare(parent.attributes.get("class", "node"), element, "title")
        elif tag == "attvalue" and (owner := nearest(ancestors, "node", "edge")):
            key = attributes.get("id") or element.require(source, "for")
            document.give(owner, key, element.require(source, "value"))
        elif tag == "position" and parent.tag == "node":
            parent.data |= {axis: attributes[axis] for axis in "xy" if axis in attributes}
        elif tag in ("node", "edge"):
            for name in ("label", "weight"):
                if name in attributes:
                    document.set(element, name, attributes[name])
            directed = direction(source, element, "type", edge_type) if tag == "edge" else None
            document.add(element, directed)

    return document.finish("gexf", closed)


FORMAT = Format(
    title="GEXF",
    read=_read,
    recognize=lambda preview: root_of(preview) == "gexf",
    suffixes=(".gexf",),
    options=("weight",),
)
