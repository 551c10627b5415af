"""Adjacency matrices and lists, as libraries and people write them, and their lookalikes."""

import io
import json
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from roundlab import InputError
from roundlab.inputs.formats.readers import adjacency_list
from tests.roundlab.inputs.formats.helpers import edges_of, load, spelled


def saved(write, array, **options):
    write(data := io.BytesIO(), array, **options)
    return data.getvalue()


def as_r_table(frame):
    header = " ".join(f'"{name}"' for name in frame)
    rows = [f'"{name}" ' + " ".join(map(str, row)) for name, row in frame.iterrows()]
    return "\n".join([header, *rows]) + "\n"


def lines(rows):
    return "".join(f"{row}\n" for row in rows)


def joined(sign, items):
    return sign.join(map(str, items))


NAMED_MATRICES = [
    lambda frame: frame.to_csv(),
    lambda frame: frame.to_csv(sep=";", decimal=","),
    lambda frame: frame.to_csv(sep="\t", index_label="from/to"),
    lambda frame: frame.to_csv(index=False),
    lambda frame: frame.to_csv(header=False),
    lambda frame: frame.iloc[:, ::-1].to_csv(),
    lambda frame: "Distances in 2020\n\n" + frame.where(frame != 0).to_csv(),
    lambda frame: frame.to_json(orient="split"),
    as_r_table,
]
BARE_MATRICES = [
    lambda array: saved(np.savetxt, array),
    lambda array: saved(np.savetxt, array, fmt="%g", delimiter=","),
    lambda array: saved(np.save, array),
    lambda array: saved(np.savez_compressed, array),
    lambda array: f"{len(array)}\n".encode() + saved(np.savetxt, array, fmt="%g"),
    lambda array: np.array2string(array, threshold=10**6),
    lambda array: json.dumps(array.tolist()),
]
LISTS = [
    lambda graph: lines(nx.generate_adjlist(graph)),
    lambda graph: lines(joined("\t", [u, *graph[u]]) for u in graph),
    lambda graph: lines(f"{u}: {joined(', ', graph[u])}" for u in graph),
    lambda graph: lines(f"{u}:{joined(',', graph[u])}" for u in graph),
    lambda graph: lines(f"{u}: {list(graph[u])}" for u in graph),
    lambda graph: lines(["node,neighbors", *(f'{u},"{joined(",", graph[u])}"' for u in graph)]),
    lambda graph: json.dumps(nx.to_dict_of_lists(graph)),
    lambda graph: json.dumps(nx.adjacency_data(graph)),
    lambda graph: json.dumps([{"id": u, "neighbors": list(graph[u])} for u in graph]),
    lambda graph: lines(f"{u} -- {joined(', ', graph[u])}" for u in graph),
    lambda graph: pd.DataFrame(
        nx.to_dict_of_lists(graph).items(), columns=["node", "neighbors"]
    ).to_csv(),
]


def random_graph(n, seed, *, weighted=False, directed=False):
    rng, graph = random.Random(seed), nx.gnm_random_graph(n, n + 1, seed, directed)
    for _, _, data in graph.edges(data=True) if weighted else ():
        data["weight"] = rng.randint(2, 40) / 4
    return graph


def with_names(graph):
    return nx.relabel_nodes(graph, lambda v: f"town{v * 7}")


def assert_same(loaded, graph):
    assert (set(loaded.graph), loaded.directed) == (set(graph), graph.is_directed())
    assert edges_of(loaded.graph) == edges_of(graph)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "weighted", "directed"),
    [(3, True, False), (4, False, False), (5, True, True), (9, False, True), (64, True, False)],
)
def test_a_matrix_is_read_however_it_was_saved(tmp_path, n, weighted, directed):
    graph = random_graph(n, n, weighted=weighted, directed=directed)
    for write in BARE_MATRICES:
        assert_same(load(tmp_path, write(nx.to_numpy_array(graph))), graph)
    for named in (graph, with_names(graph)):
        for write in NAMED_MATRICES:
            assert_same(load(tmp_path, write(nx.to_pandas_adjacency(named))), named)


@pytest.mark.parametrize("n", [5, 8, 70])
def test_lists_are_read_however_they_are_punctuated(tmp_path, n):
    numbered = random_graph(n, n)
    for graph in (numbered, with_names(numbered)):
        for write in LISTS:
            loaded = load(tmp_path, write(graph))
            assert_same(loaded, graph)
            assert loaded.notes == []


@pytest.mark.parametrize(
    ("text", "graph"),
    [
        ('"","V1","V2","V3"\n"1",0,1,0\n"2",1,0,1\n"3",0,1,0\n', "1-2 2-3"),
        (
            "     [,1] [,2] [,3]\n[1,]    0    1    0\n[2,]    1    0    1\n[3,]    0    1    0\n",
            "1-2 2-3",
        ),
        ('"","New.York","Rio"\n"New York",0,2\n"Rio",2,0\n', "New York-Rio:2"),
        (",a,b,c\na,0,2,0\nb,0,0,4\nc,0,0,0\n", "a>b:2 b>c:4"),
        (",a,b,c\na,FALSE,TRUE,FALSE\nb,TRUE,FALSE,FALSE\nc,FALSE,FALSE,FALSE\n", "a-b c"),
        ("0 2 inf inf\n2 0 3 inf\ninf 3 0 inf\ninf inf inf 0\n", "0-1:2 1-2:3 3"),
        (",u,v,w\nu,0,1,0\nv,1,0,1\nw,0,1,0\n", "u-v v-w"),
        ("a -> b, c\nb -> c\n", "a>b a>c b>c"),
        ("0 -> 1 -> 2\n1 -> 0\n2 -> 0\n", "0>1 0>2 1>0 2>0"),
        ("Node 0: 1 2\nNode 1: 0\nNode 2: 0\n", "0-1 0-2"),
        ('{"a": {"a": 0, "b": 2.0}, "b": {"a": 2.0, "b": 0}}', "a-b:2"),
        ("a: b:2\nb: a:2\n", "a-b:2"),
        ("1: 2 3\n2: 4 5\n", "1-2 1-3 2-4 2-5"),
        ("New York: Rio\nRio: New York\n", "New York-Rio"),
        ("a: [(b, 2)]\nb: [(a, 2), (c, 3)]\nc: [(b, 3)]\n", "a-b:2 b-c:3"),
        ("1\t2,5\t3,7\n2\t1,5\n3\t1,7\n", "1-2:5 1-3:7"),
        ("1\t2,3\n2\t1\n3\t1\n", "1-2 1-3"),
        ("a,b,c\nb,c,\nc,,\n", "a-b a-c b-c"),
        ("0 1\n1 2\n2\n", "0-1 1-2"),
        (",7,3,5\n7,,2.0,4.0\n3,2.0,,6.0\n5,4.0,6.0,\n", "7-3:2 7-5:4 3-5:6"),
        ("array([[0., 2.],\n       [2., 0.]])", "0-1:2"),
        ("| |a|b|\n|---|---|---|\n|a|0|2|\n|b|2|0|\n", "a-b:2"),
        ("0\n1 0\n2 1 0\n", "1-0 2-1 2-0"),
        ("#x.py\n# GMT Mon Jan  5 10:00:00 2026\n# \n1,2,3\n2\n3\n", "1-2 1-3"),
        ("node,neighbors\n1,[2]\n2,[]\n", "1-2"),
        ("node,neighbors\na;b,\"['c,d']\"\n", "a;b-c,d"),
        ('{"nodes": ["a", "b"], "matrix": [[0, 2], [0, 0]]}', "a>b:2"),
        ('{"nodes": [1, 2, 3], "edges": [[1, 2], [2, 3]], "weights": [4, 5]}', "1-2:4 2-3:5"),
        ('{"nodes": [1, 2], "links": [], "edges": [[1, 2]]}', "1-2"),
        ('{"edges": [{"source": 1, "target": 2, "directed": true}]}', "1>2"),
        ('{"u": ["v"], "v": ["u"]}', "u-v"),
    ],
)
def test_other_spellings(tmp_path, text, graph):
    loaded = load(tmp_path, text)
    assert (spelled(loaded), loaded.notes) == (graph, [])


@pytest.mark.parametrize(
    ("text", "graph", "other", "other_graph"),
    [
        ("0 5 7\n5 0 0\n7 0 0\n", "0-1:5 0-2:7", "edgelist", "0-5:0 7-0:0"),
        (
            "0 1 4\n2 0 3\n1 2 0\n",
            "0-1:4 2-0:3 1-2:0",
            "adjacency-matrix",
            "0>1:1 0>2:4 1>0:2 1>2:3 2>0:1 2>1:2",
        ),
        ("1 2 3\n2 3 1\n3 1 2\n", "1-2:3 2-3:1 3-1:2", "adjacency-list", "1-2 1-3 2-3"),
        ("0 3 1\n1 0 2\n2 1 3\n3 2 0\n", "0-3 0-1 1-2 2-3", "edgelist", "0-3:1 1-0:2 2-1:3 3-2:0"),
        ("1 2 3\n2 4 5\n3 6 7\n", "1-2:3 2-4:5 3-6:7", "adjacency-list", "1-2 1-3 2-4 2-5 3-6 3-7"),
        ("1 2 3 4\n2 3 5\n3 4\n", "1-2 1-3 1-4 2-3 2-5 3-4", "edgelist", None),
        ("7 binds 8\n8 binds 9\n", "7-binds:8 8-binds:9", "sif", "7-8 8-9"),
        ("1 2\n2 3\n3 4\n#\n3 1\n", "1-2 2-3 3-4 3-1", "tgf", "4-2 3"),
        ("a;b;c\nb;c;d;e\nc;e\n", None, "adjacency-list", "a-b a-c b-c b-d b-e c-e"),
        ("1 -> 2 5\n2 -> 3 7\n", None, "adjacency-list", "1>2 1>5 2>3 2>7"),
        ("1 2 3\n2 3\n3 1 4\n", None, "adjacency-list", "1-2 1-3 2-3 3-4"),
    ],
)
def test_where_two_readings_fit_the_other_is_named(tmp_path, text, graph, other, other_graph):
    if graph is None:
        with pytest.raises(InputError, match=f"--format {other}"):
            load(tmp_path, text)
    else:
        loaded = load(tmp_path, text)
        assert spelled(loaded) == graph
        assert f"--format {other}" in " ".join(loaded.notes)
    if other_graph:
        assert spelled(load(tmp_path, text, format=other)) == other_graph


@pytest.mark.parametrize(
    ("text", "graph", "remark"),
    [
        ("3\n0 1 2\n1 0\n2 0\n", "0-1 0-2", "the first row is read as the counts"),
        ("Ulm -> New York\n", "Ulm>New Ulm>York", "'New York' is read as several nodes"),
        (",a,b\na,0,-1\nb,-1,0\n", "a-b:-1", "-1 is read as a weight"),
        ("Star\n0 1 2\n1 0\n2 0\n", "0-1 0-2", "read as a title"),
        ("0 2 1 2\n1 1 0\n2 1 0\n", "0-1 0-2", "read as the degree"),
        (",a,b,Total\na,0,2,2\nb,2,0,2\nTotal,2,2,4\n", "a-b:2", "'Total' are left out"),
        (",a,b,c\na,0,0,inf\nb,0,0,2\nc,inf,2,0\n", "b-c:2 a", "both zero and infinity"),
        (",a,b,c\na,,2,3\nb,,,4\nc,,,\n", "a-b:2 a-c:3 b-c:4", "--directed reads arcs"),
        ("0\n1.5 0\n6 0 0\n", "1-0:1.5 2-0:6", "one triangle is blank"),
        ("source,2,3,4\n1,5,0,0\n2,0,6,0\n3,0,0,7\n", "1>2:5 2>3:6 3>4:7", "from row to column"),
        (",0,1,2,3\n1,0,1,0,0\n2,1,0,0,0\n3,0,0,0,0\n4,0,0,0,0\n", "1-2 3 4", "matched by place"),
        ("# a,b,c,d\n0,1,0,0\n1,0,0,0\n0,0,0,0\n0,0,0,0\n", "a-b c d", "names of the nodes"),
        ('{"a": {"a": 0, "b": 2}, "b": {"a": 0, "b": 0}}', "a>b:2", "from the outer key"),
        ('{"edges": [{"from": 1, "to": 2, "arrows": "to"}]}', "1-2", "drawn as arrows"),
        ('{"edges": [{"from": 1, "to": 2, "p": {"weight": [3]}}]}', "1-2", "'p.weight' does not"),
        ("Ulm -> Rio\nrio -> Ulm, Rio\n", "Ulm>Rio rio>Ulm rio>Rio", "read as different nodes"),
    ],
)
def test_what_is_left_out_is_reported(tmp_path, text, graph, remark):
    loaded = load(tmp_path, text)
    (note,) = loaded.notes
    assert spelled(loaded) == graph and remark in note


@pytest.mark.parametrize("orient", ["records", "split", "columns", "index", "table", "values"])
def test_a_table_of_edges_is_read_from_json_in_any_orientation(tmp_path, orient):
    graph = nx.Graph([("a", "b", {"weight": 2.5}), ("b", "c", {"weight": 4})])
    assert_same(load(tmp_path, nx.to_pandas_edgelist(graph).to_json(orient=orient)), graph)


@pytest.mark.parametrize("text", [",a,b\na,0,2\nb,2,0\n", "a: b(2)\nb: a(2)\n"])
def test_an_edge_seen_from_both_ends_is_one_edge_or_two_arcs(tmp_path, text):
    assert spelled(load(tmp_path, text, parallel_edges="sum")) == "a-b:2"
    assert spelled(load(tmp_path, text, directed=True)) == "a>b:2 b>a:2"


@pytest.mark.parametrize("counts", ["", "150 300\n"])
def test_a_shuffled_edge_list_is_not_parsed_as_lists_first(tmp_path, monkeypatch, counts):
    monkeypatch.delattr(adjacency_list, "parse_lists")
    rows = [f"{i % 100} {100 + i // 6} {200 + i}" for i in range(300)]
    assert load(tmp_path, counts + lines(rows)).m == 300


@pytest.mark.slow
def test_no_small_edge_list_is_taken_for_something_else(tmp_path):
    rng = random.Random(0)
    for _ in range(300):
        n, first, weighted = rng.randint(3, 6), rng.randint(0, 1), rng.random() < 0.7
        edges = nx.gnm_random_graph(n, rng.randint(2, n), rng.randrange(999)).edges
        rows = [[*rng.sample([u + first, v + first], 2), rng.randint(1, n)] for u, v in edges]
        text = lines(joined(" ", row[: 2 + weighted]) for row in rows)
        loaded = load(tmp_path, text)
        expected = {frozenset(row[:2]): row[2] if weighted else 1 for row in rows}
        assert (loaded.format, edges_of(loaded.graph)) == ("edgelist", expected), text
