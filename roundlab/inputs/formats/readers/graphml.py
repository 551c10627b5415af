"""GraphML: `<node>` and `<edge>` elements, whose `<data>` refer to declared keys."""

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source
from roundlab.inputs.formats.format import Format
from roundlab.inputs.formats.xml_document import Document, Element, direction, nearest, root_of


def _read(source: Source) -> EdgeArrays:
    document = Document(source)
    edge_default = {"directed": True, "undirected": False}
    truth = {"true": True, "false": False, "1": True, "0": False}

    def closed(element: Element, ancestors: list[Element]) -> None:
        tag, parent = element.tag, ancestors[-1]
        if tag == "graph" and len(ancestors) == 1:
            document.end_graph(direction(source, element, "edgedefault", edge_default))
        elif tag == "default" and parent.tag == "key":
            parent.data["default"] = "".join(element.text)
        elif tag == "key":
            document.declare(element.attributes.get("for", "all"), element, "attr.name")
        elif tag == "data" and element.text and parent.tag in ("node", "edge"):
            document.give(parent, element.require(source, "key"), "".join(element.text))
        elif tag == "node" and parent.tag == "graph":
            document.add(element)
        elif tag == "edge" and parent.tag == "graph":
            own = direction(source, element, "directed", truth)
            inherited = direction(source, parent, "edgedefault", edge_default)
            document.add(element, inherited if own is None else own)
        elif tag == "hyperedge":
            raise source.error(element.line, "a hyperedge: only ordinary graphs can be read")
        elif tag in ("Geometry", "NodeLabel") and (node := nearest(ancestors, "node")):
            # yEd keeps a node's place and name in elements of its own.
            own_data = element.attributes if tag == "Geometry" else {"label": "".join(element.text)}
            node.data = {k: v for k, v in own_data.items() if k in ("x", "y", "label")} | node.data
        elif element.text and (edge := nearest(ancestors, "edge")):
            if tag == "EdgeLabel":
                edge.data.setdefault("label", "".join(element.text))
            elif data := nearest(ancestors, "data"):  # <data key="d"><weight>3</weight></data>
                key = data.require(source, "key")
                name = document.names.get(("edge", key), key)
                document.set(edge, f"{name}.{tag}", "".join(element.text))

    return document.finish("graphml", closed)


FORMAT = Format(
    title="GraphML",
    read=_read,
    recognize=lambda preview: root_of(preview) == "graphml",
    suffixes=(".graphml",),
    options=("weight",),
)
