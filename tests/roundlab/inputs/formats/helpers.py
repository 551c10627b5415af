"""Writers for every format (NetworkX, SciPy and pydot where they have one), and a reader."""

import csv
import io
import json
from dataclasses import dataclass

import networkx as nx
import scipy.io

from roundlab.inputs.graphs import load_graph
from roundlab.inputs.options import ReadOptions


def load(folder, content, name="graph", parallel_edges="min", **options):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load_graph(path, reading=ReadOptions(**options), parallel_edges=parallel_edges)


def edges_of(graph):
    """Weights by edge, in a form that does not depend on the order of nodes or edges."""
    ends = tuple if graph.is_directed() else frozenset
    return {ends((u, v)): weight for u, v, weight in graph.edges(data="weight", default=1)}


def spelled(loaded):
    """``a-b:2 b-c`` for edges and ``a>b`` for arcs in the file's order, then isolated nodes."""
    arrays, graph = loaded.as_listed, loaded.graph
    sign = ">" if loaded.directed else "-"
    words = []
    for i, j in zip(arrays.u, arrays.v, strict=True):
        u, v = arrays.labels[i], arrays.labels[j]
        words.append(f"{u}{sign}{v}" + (f":{graph[u][v]['weight']}" if loaded.weighted else ""))
    return " ".join([*words, *map(str, nx.isolates(graph))])


def _rows(graph):
    return [(u, v, *data.values()) for u, v, data in graph.edges(data=True)]


def _lines(*parts):
    return "".join(" ".join(map(str, row)) + "\n" for part in parts for row in part)


def _csv(graph, delimiter=","):
    text = io.StringIO()
    header = ["Source", "Target", "Weight"][: 2 + nx.is_weighted(graph)]
    lone = [(node, "") for node in nx.isolates(graph)]
    csv.writer(text, delimiter=delimiter).writerows([header, *lone, *_rows(graph)])
    return text.getvalue()


def _snap(graph):
    kind = "Directed" if graph.is_directed() else "Undirected"
    return f"# {kind} graph\n# Nodes: {len(graph)} Edges: {graph.size()}\n" + _lines(_rows(graph))


def _konect(graph):
    kind = "asym" if graph.is_directed() else "sym"
    return _lines([("%", kind, "weighted"), ("%", graph.size(), *[len(graph)] * 2)], _rows(graph))


def _dimacs(kind, *mark):
    def write(graph):
        rows = graph.edges(data="weight", default=1) if kind == "sp" else _rows(graph)
        return _lines([("p", kind, len(graph), graph.size())], ((*mark, *row) for row in rows))

    return write


def _metis(graph):
    header = (len(graph), graph.size(), *[1] * nx.is_weighted(graph))
    lists = ([x for v, data in graph[u].items() for x in (v, *data.values())] for u in graph)
    return _lines([header], lists)


def _matrix_market(graph):
    data = io.BytesIO()
    symmetry = "general" if graph.is_directed() else "symmetric"
    scipy.io.mmwrite(data, nx.to_scipy_sparse_array(graph, dtype=float), symmetry=symmetry)
    return data.getvalue().decode()


def _generated(generate):
    return lambda graph: "\n".join(generate(graph)) + "\n"


def _saved(write):
    def saved(graph):
        write(graph, data := io.BytesIO())
        return data.getvalue().decode()

    return saved


@dataclass(frozen=True)
class Writer:
    """A format, and what it can hold."""

    write: object
    names: str = "text"
    """Any "text", "words" without spaces, or numbers "from 0" or "from 1"."""
    directed: tuple = (False, True)
    weights: bool = True
    isolated: bool = True


_UNDIRECTED = {"directed": (False,)}
WRITERS = {
    "edgelist": Writer(_generated(nx.generate_edgelist), "words", **_UNDIRECTED, isolated=False),
    "csv": Writer(_csv, **_UNDIRECTED),
    "snap": Writer(_snap, "from 1"),
    "konect": Writer(_konect, "from 1"),
    "pace-gr": Writer(_dimacs("tw"), "from 1", **_UNDIRECTED, weights=False),
    "dimacs-sp": Writer(_dimacs("sp", "a"), "from 1", directed=(True,)),
    "dimacs-col": Writer(_dimacs("edge", "e"), "from 1", **_UNDIRECTED),
    "metis": Writer(_metis, "from 1", **_UNDIRECTED),
    "matrix-market": Writer(_matrix_market, "from 1"),
    "gml": Writer(_generated(nx.generate_gml)),
    "graphml": Writer(_saved(nx.write_graphml_xml)),
    "gexf": Writer(_saved(nx.write_gexf)),
    "pajek": Writer(_generated(nx.generate_pajek), "words"),
    "node-link-json": Writer(lambda g: json.dumps(nx.node_link_data(g, edges="links"), indent=1)),
    "dot": Writer(lambda graph: nx.nx_pydot.to_pydot(graph).to_string(), "words"),
    "graph6": Writer(_saved(nx.write_graph6), "from 0", **_UNDIRECTED, weights=False),
    "sparse6": Writer(_saved(nx.write_sparse6), "from 0", **_UNDIRECTED, weights=False),
}


FORMATS = list(WRITERS)


def sample(format):
    """A small graph with as much as the format can hold."""
    writer = WRITERS[format]
    names = {"from 0": range(6), "from 1": range(1, 7)}.get(writer.names)
    names = names or ["Málaga", "Köln", "Oslo", "Besançon", "Bern", "Graz"]
    graph = nx.DiGraph() if writer.directed[-1] else nx.Graph()
    graph.add_nodes_from(names[: 5 + writer.isolated])
    for u, v, weight in [(0, 1, 3), (1, 2, 12), (0, 2, 7), (2, 3, 1), (3, 4, 25), (1, 4, 4)]:
        graph.add_edge(names[u], names[v], **({"weight": weight} if writer.weights else {}))
    return graph
