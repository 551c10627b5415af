"""Graphs in JSON: lists of nodes and links, flat lists of elements, and adjacency lists.

These are the layouts of NetworkX, D3, graphology, Cytoscape and the JSON Graph Format.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source
from roundlab.inputs.formats.collector import NamedCollector, listed_once, named_by_labels
from roundlab.inputs.formats.format import Format, Preview
from roundlab.inputs.formats.json_document import Document
from roundlab.inputs.formats.readers import adjacency_matrix
from roundlab.inputs.formats.weights import DRAWING_PARTS

_SURROGATE = re.compile("[\ud800-\udfff]")
_ID_KEYS = ("id", "key")
_END_KEYS = (("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"))
_NODES_KEYS = ("nodes", "vertices", "n", "num_nodes")
_MATRIX_KEYS = ("matrix", "adjacency", "adjacency_matrix", "data")
_NEIGHBORS_KEYS = ("neighbors", "neighbours", "adjacent")
_EXPECTED = (
    'node-link JSON is an object with the lists "nodes", and "links" or "edges"; '
    "lists of edges and of neighbours are read too"
)


class _Link(NamedTuple):
    source: Any
    target: Any
    line: int
    attributes: dict[str, str]


@dataclass
class _Graph:
    """What every layout is brought to."""

    nodes: list[Any] | None
    """None if only the links name them."""
    links: list[_Link]
    is_adjacency: bool = False
    """Whether an undirected edge may be listed from both ends."""
    is_matrix: bool = False
    """Whether it is directed unless it is symmetric."""


def _read(source: Source) -> EdgeArrays:
    document = Document(source)
    top = _unwrapped(source, document.value)
    graph = _graph_of(source, document, top)
    found = NamedCollector(source)
    options = top.get("options")
    found.directed = top.get("directed") in (True, "true") or (
        isinstance(options, dict) and options.get("type") in ("directed", "mixed")
    )
    ends = [end for link in graph.links for end in link[:2]]
    are_numbers = all(type(end) is int for end in ends)
    names, has_ids = _declare_nodes(found, document.placed(graph.nodes or []), are_numbers)
    # Old versions of NetworkX give places, and are known by a list in place of the graph's data.
    is_old_networkx = isinstance(top.get("graph"), list) and "links" in top
    by_place = (
        are_numbers and not graph.is_adjacency and _are_places(source, ends, names, is_old_networkx)
    )
    for link in graph.links:
        u, v = (
            names[end] if by_place and 0 <= end < len(names) else _text(end) for end in link[:2]
        )
        found.edge(u, v, link.line, link.attributes, _own_direction(link))
    is_settled = found.directed or source.reading.directed or source.reading.undirected
    if not is_settled and any(link.attributes.get("arrows") == "to" for link in graph.links):
        source.note("the links are drawn as arrows, but read as edges; --directed reads arcs")
    if graph.nodes is None or graph.is_adjacency:
        found.declare_ends()
    edges = found.finish() if has_ids else named_by_labels(found.finish())
    if graph.is_matrix and not edges.is_symmetric():
        return replace(edges, directed=True)
    if graph.is_adjacency and not top.get("directed"):
        return listed_once(source, edges)
    return edges


def _own_direction(link: _Link) -> bool | None:
    """A link may say "undirected", as in graphology, or "directed", as in JSON Graph Format."""
    if link.attributes.get("undirected") == "True":
        return False
    return {"true": True, "false": False}.get(link.attributes.get("directed", "").lower())


def _declare_nodes(
    found: NamedCollector, nodes: Iterable[tuple[Any, int]], ends_are_numbers: bool
) -> tuple[list[str], bool]:
    """Name each node by its id; failing that, by its place or its name, as the links do."""
    names, has_ids = [], False
    for place, (node, line) in enumerate(nodes):
        values = _flat(node) if isinstance(node, dict) else {"id": node}
        key = next((key for key in _ID_KEYS if key in values), None if ends_are_numbers else "name")
        if key is not None and values.get(key) is None:
            raise found.source.error(line, "this node has no id")
        has_ids |= key is not None
        names.append(str(place) if key is None else _text(values[key]))
        found.node(names[-1], line, _attributes(values))
    return names, has_ids


def _are_places(source: Source, ends: list[int], names: list[str], is_old_networkx: bool) -> bool:
    """Whether the numbers in the links are places in the list of nodes, and not ids."""
    if not any(name.lstrip("-").isdecimal() for name in names):
        return True
    if not all(0 <= end < len(names) for end in ends):
        return False
    if is_old_networkx:
        return True
    are_ids = set(map(str, ends)) <= set(names)
    if not are_ids:
        source.note("the links' numbers are not all ids, so they are read as places in the list")
    return not are_ids


def _unwrapped(source: Source, value: Any) -> dict[str, Any]:
    """The object that holds the lists, with what the objects around it say."""
    if not isinstance(value, dict):
        return {"elements": value}
    graphs = value.get("graphs")
    if isinstance(graphs, list) and graphs and isinstance(graphs[0], dict) and "nodes" not in value:
        value = value | graphs[0]
        if len(graphs) > 1:
            source.note(f"the file holds {len(graphs):,} graphs; the first is read")
    for wrapper in ("elements", "graph"):
        if "nodes" not in value and isinstance(value.get(wrapper), dict):
            value = {key: v for key, v in value.items() if key != wrapper} | value[wrapper]
    return dict(value)


def _graph_of(source: Source, document: Document, top: dict[str, Any]) -> _Graph:
    """Find the nodes and the links, in whichever layout they are."""
    nodes = next((top[key] for key in _NODES_KEYS if key in top), None)
    links = top.get("links") or top.get("edges", top.get("links"))
    if isinstance(nodes, dict):  # JSON Graph Format 2
        nodes = [(v if isinstance(v, dict) else {}) | {"id": key} for key, v in nodes.items()]
    if isinstance(links, list) and (nodes is None or isinstance(nodes, list | int)):
        found = [_link(source, link, line) for link, line in document.placed(links)]
        weights = top.get("weights")
        if isinstance(weights, list) and len(weights) == len(found):
            for link, weight in zip(found, weights, strict=True):
                link.attributes.setdefault("weights", _text(weight))
        return _Graph(_numbered(source, nodes, found) if isinstance(nodes, int) else nodes, found)
    lists: Any = top.get("adjacency")  # NetworkX's adjacency_data
    if isinstance(nodes, list) and _are_lists_of_objects(lists) and len(lists) == len(nodes):
        return _adjacency(source, document, nodes, lists)
    if matrix := _named_matrix(nodes or top.get("columns"), top):
        return replace(_adjacency(source, document, *matrix), is_matrix=True)
    if isinstance(elements := top.get("elements") or _records(top) or nodes, list) and elements:
        return _from_list(source, document, elements)
    neighbors = {key: v for key, v in top.items() if key != "directed"}
    if all(isinstance(row, list | dict) for row in neighbors.values()):
        graph = _adjacency(source, document, list(neighbors), list(neighbors.values()))
        if all(
            isinstance(row, dict) and row.keys() == neighbors.keys() for row in neighbors.values()
        ):
            # It is a whole matrix, as pandas writes one.
            graph.links = [
                link for link in graph.links if link.attributes.get("weight", "0") != "0"
            ]
            graph.is_matrix = True
            if any(row[v] != neighbors[v][u] for u, row in neighbors.items() for v in row):
                remark = "arcs are read from the outer key to the inner"
                source.note(f"{remark}; pandas writes them so with orient='index'")
        # Otherwise any object of lists would pass for a graph.
        if any(_text(link.target) in neighbors for link in graph.links):
            return graph
    raise source.error(1, _EXPECTED)


def _named_matrix(names: Any, top: dict[str, Any]) -> tuple[list[Any], list[Any]] | None:
    """The nodes of a square matrix beside their names, and `[neighbour, weight]` lists for each."""
    rows = next((top[key] for key in _MATRIX_KEYS if key in top), None)
    if not (isinstance(names, list) and isinstance(rows, list) and len(rows) == len(names)):
        return None
    if not all(isinstance(row, list) and len(row) == len(names) for row in rows):
        return None
    is_listed = "adjacency" in top and not any(0 in row[u : u + 1] for u, row in enumerate(rows))
    if (
        top.get("index", names) != names
        or _end_keys(dict.fromkeys(map(_text, names), 1))
        or is_listed
    ):
        return None  # a table of edges, or lists of neighbours
    return names, [[[v, w] for v, w in zip(names, row, strict=True) if w] for row in rows]


def _records(top: dict[str, Any]) -> list[dict[str, Any]]:
    """The rows of a table of edges, in any orientation that pandas writes; none for other JSON."""
    by_number = list(top.values()) if all(map(str.isdecimal, top)) else []
    columns, rows = top.get("columns"), top.get("data", by_number)
    if not isinstance(rows, list):
        return []
    if isinstance(columns, list) and all(isinstance(row, list) for row in rows):
        rows = [dict(zip(map(str, columns), row, strict=False)) for row in rows]
    elif _end_keys(top):  # by column: a list, or an object with the rows' numbers as keys
        cells = [dict(enumerate(c)) if isinstance(c, list) else c for c in top.values()]
        if not all(isinstance(c, dict) and c.keys() == cells[0].keys() for c in cells):
            return []
        if any(_text(name) in top for c in cells for name in (*c, *c.values())):
            return []  # These are adjacency lists of nodes with names such as u and v.
        rows = [{key: c[row] for key, c in zip(top, cells, strict=True)} for row in cells[0]]
    are_links = all(isinstance(row, dict) and _end_keys(row) for row in rows)
    return rows if are_links else []


def _are_lists_of_objects(value: Any) -> bool:
    return isinstance(value, list) and all(
        isinstance(row, list) and all(isinstance(item, dict) for item in row) for row in value
    )


def _numbered(source: Source, n: int, links: list[_Link]) -> list[int]:
    """The nodes of a file that gives only their number: from 0, unless a link names n."""
    source.reading.check_size(source.name, nodes=n)
    first = int(any(n in link[:2] for link in links))
    return list(range(first, first + n))


def _from_list(source: Source, document: Document, items: list[Any]) -> _Graph:
    """A list of edges, of Cytoscape's nodes and edges, or of each node's neighbours."""
    if _are_neighbors_by_place(items):
        return _adjacency(source, document, list(range(len(items))), items)
    for key in _NEIGHBORS_KEYS:
        if all(isinstance(item, dict) and key in item for item in items):
            graph = _adjacency(source, document, list(map(_end, items)), [i[key] for i in items])
            return replace(graph, nodes=items)
    nodes, links = [], []
    for item, line in document.placed(items):
        if isinstance(item, dict) and item.get("group") != "edges" and not _end_keys(_flat(item)):
            nodes.append(item)
        else:
            links.append(_link(source, item, line))
    if not links:
        raise source.error(1, f"this list has nodes, but no links; {_EXPECTED}")
    return _Graph(nodes or None, links)


def _are_neighbors_by_place(items: list[Any]) -> bool:
    if not all(isinstance(row, list) for row in items):
        return False
    if not all(type(end) is int and 0 <= end < len(items) for row in items for end in row):
        return False
    arcs = {(u, v) for u, row in enumerate(items) for v in row if u != v}
    is_mutual = len(arcs) == sum(map(len, items)) and all((v, u) in arcs for u, v in arcs)
    lengths = set(map(len, items))
    return is_mutual or (len(lengths) > 1 and not lengths <= {2, 3})


def _adjacency(source: Source, document: Document, nodes: list[Any], lists: list[Any]) -> _Graph:
    """Nodes with their neighbours: names, `[name, weight]`, objects, or a mapping to the data."""
    links = []
    for (node, line), row in zip(document.placed(nodes), lists, strict=True):
        if isinstance(row, dict):
            row = [[name, data] for name, data in row.items()]
        if not isinstance(row, list):
            raise source.error(line, _EXPECTED)
        for item, item_line in document.placed(row, line):
            if isinstance(item, dict):
                key = next((k for k in ("id", "target", "to", "node") if k in item), None)
                data = {k: value for k, value in item.items() if k != key}
                item = [item[key] if key else None, data]
            pair = item if isinstance(item, list) else [item]
            links.append(_link(source, [node, *pair], item_line))
    return _Graph(nodes, links, is_adjacency=True)


def _link(source: Source, link: Any, line: int) -> _Link:
    """A link from an object, `[u, v]`, `[u, v, weight]` or `[u, v, {data}]`."""
    if isinstance(link, list) and len(link) in (2, 3):
        u, v = link[:2]
        data = link[2] if len(link) == 3 else {}
        link = (data if isinstance(data, dict) else {"weight": data}) | {"source": u, "target": v}
    values = _flat(link) if isinstance(link, dict) else {}
    if not (keys := _end_keys(values)):
        raise source.error(line, 'a link needs a "source" and a "target"')
    u, v = (_end(values.pop(key)) for key in keys)
    return _Link(u, v, line, _attributes(values))


def _end_keys(values: dict[str, Any]) -> tuple[str, str] | None:
    for first, second in _END_KEYS:
        if values.get(first) is not None and values.get(second) is not None:
            return first, second
    return None


def _end(value: Any) -> Any:
    """D3's layouts put the whole node in place of its id."""
    if isinstance(value, dict):
        return next((value[key] for key in (*_ID_KEYS, "name", "index") if key in value), value)
    return value


def _flat(item: dict[str, Any]) -> dict[str, Any]:
    """An object with the values of its `data`, `attributes` and position moved up."""
    inner = [key for key in ("position", "attributes", "data") if isinstance(item.get(key), dict)]
    values: dict[str, Any] = {}
    for key in inner:
        values |= item[key]
    if isinstance(item.get("pos"), list):
        values |= dict(zip("xy", item["pos"], strict=False))
    return values | {key: value for key, value in item.items() if key not in inner}


def _attributes(values: dict[str, Any], prefix: str = "") -> dict[str, str]:
    """The values as text. Those of nested objects get names such as `metadata.weight`."""
    texts: dict[str, str] = {}
    for key, value in values.items():
        if not isinstance(value, dict):
            texts |= {} if value is None else {prefix + key: _text(value)}
        elif key.lower() not in DRAWING_PARTS:
            texts |= _attributes(value, f"{prefix}{key}.")
    return texts


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value if value.isascii() else _SURROGATE.sub(lambda c: ascii(c[0])[1:-1], value)
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return str(tuple(value) if isinstance(value, list) else value)


def _is_json(preview: Preview) -> bool:
    if not re.match(r'\{\s*("|\}|$)|\[\s*[\[{]', preview.start):
        return False
    return not (preview.start[0] == "[" and adjacency_matrix.FORMAT.recognize(preview))


FORMAT = Format(
    title="JSON",
    read=_read,
    recognize=_is_json,
    suffixes=(".json",),
    aliases=("node-link",),
    options=("weight",),
)
