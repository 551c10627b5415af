"""Formats that are recognised only to be refused by name, lest they pass for edge lists."""

import re

from roundlab.inputs.files.source import quoted
from roundlab.inputs.formats.format import Preview
from roundlab.inputs.formats.xml_document import is_xml

# Each name has its signature, and what can open it.
_FORMATS = {
    "a TSPLIB file": (
        r"(?m)^ *(NODE_COORD|EDGE_WEIGHT|EDGE_DATA|TOUR)_SECTION\b|^TYPE *: *(A?TSP|HCP)\b",
        "tsplib95.load(path).get_graph() in Python",
    ),
    "a UCINET DL file": (r"(?i)\Adl[\s,]+((n[rcm]?|format) *=|(?s:.*?)\bdata *:)", "Gephi"),
    "a GDF file": (r"(?im)^(nodedef|edgedef) *>", "Gephi"),
    "a Tulip TLP file": (r"\A\(tlp\s", "Gephi"),
    "a LEDA file": (r"(?m)^LEDA\.GRAPH\b", "networkx.read_leda"),
    "a multi-line adjacency list": (
        r"(?m)\A(#.*\n|\S+ 0 *\n)*+\S+ \d+ *\n\S+ \{.*\} *$",
        "networkx.read_multiline_adjlist",
    ),
}


def refuse_unsupported(preview: Preview) -> None:
    """Raise InputError, with a way to convert the file, if it is in one of these formats."""
    if is_xml(preview):
        tag = re.search(r"<([\w:.-]+)", preview.start)
        found = f"its root element is {quoted(tag[1])}" if tag else "it has no root element"
        raise preview.source.error(1, f"this is XML or HTML, but neither GraphML nor GEXF: {found}")
    for name, (signature, tool) in _FORMATS.items():
        if re.search(signature, preview.start):
            remedy = f"open it with {tool}, and save it as GraphML"
            raise preview.source.error(None, f"this is {name}, which is not read; {remedy}")
