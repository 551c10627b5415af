"""What each format's description allows, and what it does not."""

import json
import re
from pathlib import Path

import pytest

from roundlab import InputError
from roundlab.inputs.flags import reading_flags
from roundlab.inputs.formats.registry import format_named, formats
from tests.roundlab.inputs.formats.helpers import load, spelled

MATRIX = "%%MatrixMarket matrix "
TNTP = "<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n~ from to ;\n"
NODES = '<node id="a"/><node id="b"/><node id="c"/>'


def graphml(body, keys="", default="undirected"):
    return f'<graphml>{keys}\n<graph edgedefault="{default}">{NODES}\n{body}</graph></graphml>'


def gexf(edges, attributes=""):
    return (
        f'<gexf xmlns="http://gexf.net/1.3" version="1.3"><graph>{attributes}'
        f"<nodes>{NODES}</nodes>\n<edges>{edges}</edges></graph></gexf>"
    )


def node_link(nodes, *links, **more):
    return json.dumps(
        {"nodes": nodes, "links": [{"source": u, "target": v} for u, v in links]} | more
    )


READ = {
    "PACE comments anywhere": ("c x\np tw 4 2\n1 2\nc y\n2 3\n", "1-2 2-3 4"),
    "DIMACS both ends counted": ("p edge 3 2\ne 1 2\ne 2 1\n", "1-2 3"),
    "DIMACS both ends, counted once": ("p edge 2 1\ne 1 2\ne 2 1\n", "1-2"),
    "DIMACS repeated arc": ("p sp 2 3\na 1 2 9\na 1 2 4\na 2 1 -5\n", "1>2:4 2>1:-5"),
    "DIMACS flow": ("p max 2 1\nn 1 s\nn 2 t\na 1 2 8\n", "1>2:8"),
    "METIS blank lines": ("4 1\n\n4\n\n2\n", "2-4 1 3"),
    "METIS last blank lines trimmed": ("4 1\n2\n1", "1-2 3 4"),
    "METIS cycle": ("3 3\n2 3\n1 3\n1 2\n", "1-2 1-3 2-3"),
    "METIS edge weights": ("% x\n3 2 001\n2 7\n% y\n1 7 3 8\n2 8\n", "1-2:7 2-3:8"),
    "METIS node weights": ("3 1 10\n3 2\n3 1\n1\n", "1-2 3"),
    "METIS both weights": ("2 1 11\n5 2 7\n6 1 7\n", "1-2:7"),
    "METIS sizes": ("3 1 100\n3 2\n3 1\n1\n", "1-2 3"),
    "METIS everything": ("2 1 111 2\n9 5 5 2 7\n9 6 6 1 7\n", "1-2:7"),
    "matrix pattern": (MATRIX + "coordinate pattern symmetric\n%\n3 3 2\n1 1\n2 1\n", "2-1 3"),
    "matrix general": (MATRIX + "coordinate real general\n2 2 1\n1 2 1.5e+01\n", "1>2:15"),
    "matrix skew": (MATRIX + "coordinate integer skew-symmetric\n2 2 1\n2 1 4\n", "2>1:4 1>2:-4"),
    "matrix by columns": (MATRIX + "array real general\n2 2\n0\n3\n0\n0\n", "2>1:3"),
    "matrix triangle": (MATRIX + "array real symmetric\n3 3\n0\n0\n2\n0\n5\n0\n", "3-1:2 3-2:5"),
    "GML without labels": ("graph [ node [ id 7 ] node [ id 9 ] ]", "7 9"),
    "GML labels repeat": (
        'graph[node[id 1 label "x"]node[id 2 label "x"]edge[source 1 target 2]]',
        "1-2",
    ),
    "GML labels name": ('Creator "q"\ngraph\n[\nnode [ id 1 label "R&amp;D [x]" ]\n]', "R&D [x]"),
    "GML undeclared parallels": (
        "graph [ edge [ source 1 target 2 value 3 ] edge [ source 1 target 2 value 2 ]\n"
        "# aside\nnode [ id 1 ] node [ id 2 ] directed 1 ]",
        "1>2:2",
    ),
    "GraphML default weight": (
        graphml(
            '<edge source="a" target="b"/>'
            '<edge source="b" target="c"><data key="k">4</data></edge>',
            '<key id="k" for="edge" attr.name="weight"><default>2.5</default></key>',
        ),
        "a-b:2.5 b-c:4",
    ),
    "GraphML mixed": (
        graphml('<edge source="a" target="b" directed="true"/><edge source="b" target="c"/>'),
        "a>b b>c c>b",
    ),
    "GraphML nested": (
        graphml('<node id="g"><graph><node id="h"/></graph></node><edge source="h" target="a"/>'),
        "h-a b c g",
    ),
    "GEXF default weight": (
        gexf('<edge source="a" target="b" weight="2"/><edge source="b" target="c"/>'),
        "a-b:2 b-c:1",
    ),
    "GEXF mutual": (
        gexf(
            '<edge source="a" target="b" type="directed"/>'
            '<edge source="b" target="c" type="mutual"/>'
        ),
        "a>b b>c c>b",
    ),
    "GEXF attribute": (
        gexf(
            '<edge source="a" target="b">'
            '<attvalues><attvalue for="0" value="6"/></attvalues></edge>',
            '<attributes class="edge"><attribute id="0" title="length"/></attributes>',
        ),
        "a-b:6 c",
    ),
    "Pajek without vertex lines": ("*Vertices 4\n*Edges\n1 3\n", "1-3 2 4"),
    "Pajek lists": ("% x\n*vertices 3\n*arcs\n*edgeslist\n1 2 3\n2 1\n", "1-2 1-3"),
    "Pajek mixed": ("*Vertices 3\n*Arcs\n1 2 5 c Red\n*Edges\n2 3\n", "1>2:5 2>3:1 3>2:1"),
    "Pajek matrix": ('*Vertices 2\n1 "a b"\n2 c\n*Matrix\n0 2\n0 0\n', "a b>c:2"),
    "Pajek two modes": ("*Vertices 3 1\n*Matrix\n0 1\n", "1-3 2"),
    "JSON by place": (node_link([{"name": "a"}, {"name": "b"}], (1, 0)), "b-a"),
    "JSON by name": (node_link([{"name": "a"}, {"name": "b"}], ("b", "a")), "b-a"),
    "JSON ids, but by place": (node_link([{"id": "a"}, {"id": "b"}], (1, 0)), "b-a"),
    "JSON numbers as ids": (node_link([{"id": 1}, {"id": 0}, {"id": 2}], (0, 2)), "0-2 1"),
    "JSON from Cytoscape": (
        '{"directed": true, "elements": {"nodes": [{"data": {"id": "a"}}, {"data": {"id": "b"}}],'
        '"edges": [{"data": {"source": "a", "target": "b", "weight": 2}}]}}',
        "a>b:2",
    ),
    "DOT groups": ("graph { a -- { b c }; { b c } -- d }", "a-b a-c b-d c-d"),
    "DOT tight arrows": ('digraph G {\n0[label="x: y, z"];\n0->1 ;1->-2\n}', "0>1 1>-2"),
    "DOT ports and strings": ('GRAPH { a:p:n -- "b" + "c" -- <<i>d</i>> }', "a-bc bc-<i>d</i>"),
    "DOT comments": ("// x\n/* y */ graph {\n# 3\n rankdir=LR; a /* -- b */ }", "a"),
    "DOT scoped defaults": (
        "graph { edge [weight=2]; subgraph s { edge [weight=3] a -- b } b -- c }",
        "a-b:3 b-c:2",
    ),
    "DOT strict": ("strict graph { a -- b [weight=2]; b -- a [weight=5]; a -- b }", "a-b:5"),
    "DOT reopened": (
        "graph { subgraph s { edge [weight=5] a -- b } c -- a [weight=2] subgraph s { b -- c } }",
        "a-b:5 c-a:2 b-c:5",
    ),
    "DIMACS arcs without weights": ("p sp 3 2\na 1 2\na 2 3\n", "1>2 2>3"),
    "matrix unsigned": (MATRIX + "coordinate unsigned-integer general\n2 2 1\n1 2 7\n", "1>2:7"),
    "matrix size in a comment": (MATRIX + "coordinate real symmetric\n% 3 3 1\n2 1 5\n", "2-1:5 3"),
    "Pajek below a title": ("Who likes whom\n/* 1990 */\n*Vertices 2\n*Arcs\n1 2\n", "1>2"),
    "GML nested weight": (
        "graph [ node [ id 1 ] node [ id 2 ] "
        "edge [ source 1 target 2 data [ weight 3 ] graphics [ width 2 ] ] ]",
        "1-2:3",
    ),
    "GraphML hexadecimal": (
        graphml('<edge source="a" target="b" weight="0x1.4p+1"/>'),
        "a-b:2.5 c",
    ),
    "GraphML nested weight": (
        graphml('<edge source="a" target="b"><data key="d"><cost>4</cost></data></edge>'),
        "a-b:4 c",
    ),
    "GEXF weight twice": (
        gexf(
            '<edge source="a" target="b" weight="2.0">'
            '<attvalues><attvalue for="0" value="2"/></attvalues></edge>',
            '<attributes class="edge"><attribute id="0" title="Weight"/></attributes>',
        ),
        "a-b:2 c",
    ),
    "JSON flat elements": (
        '[{"data": {"id": "a"}}, {"data": {"id": "b"}}, {"data": {"source": "b", "target": "a"}}]',
        "b-a",
    ),
    "JSON Graph Format 2": (
        '{"graphs": [{"nodes": {"a": {}, "b": {}}, "edges": '
        '[{"source": "a", "target": "b", "metadata": {"weight": 4}}]}]}',
        "a-b:4",
    ),
    "JSON from old NetworkX": (
        node_link([{"id": 1}, {"id": 0}, {"id": 2}], (0, 2), graph=[]),
        "1-2 0",
    ),
    "JSON edges alone": ('[{"from": "a", "to": "b", "cost": 2}]', "a-b:2"),
    "JSON pairs": ('{"n": 4, "edges": [[0, 1], [1, 2, {"weight": 3}]]}', "0-1:1 1-2:3 3"),
    "JSON triples": ("[[1, 2, 5], [2, 3, 6], [3, 4, 7]]", "1-2:5 2-3:6 3-4:7"),
    "JSON neighbours by name": ('{"a": {"b": 2}, "b": {"a": 2, "c": 3}}', "a-b:2 b-c:3"),
    "JSON neighbours by place": ("[[1, 3], [0, 2], [1, 3], [0, 2]]", "0-1 0-3 1-2 2-3"),
    "STP": ("33D32945 STP\nSECTION Graph\nNodes 3\nEdges 1\nE 1 2 5\nEND\nEOF\n", "1-2:5 3"),
    "TNTP": (TNTP + "\t1\t2\t900\t6\t3\t;\n2 3 900 4 3;\n", "1>2:6 2>3:4"),
    "SIF": ("a\tpp\tb c\td\ne\n", "a-b c a-d e"),
    "TGF": ("1 Old Mill\n2 Quay\n3 Fort\n#\n1 2 road\n", "Old Mill-Quay Fort"),
    "LGL": ("# a\nb 2\nc 3\n# b\nc 4\n", "a-b:2 a-c:3 b-c:4"),
    "CAIDA": ("# input clique: 1\n1|2|0|bgp\n1|3|-1|mlp\n", "1-2 1-3"),
    "CAIDA from a spreadsheet": ("# input clique: 1\n1;2;0.0\n1;3;-1.0\n", "1-2 1-3"),
    "Rocketfuel": (
        "1 @Aville,+XX + bb\t(1) &1 -> <2> {-7} =a.net! r0\n2 @? (1) -> <1> =b.net r0\n-7 =x r1\n",
        "1-2",
    ),
    "matrix with names": (";a;b;c\na;;2,5;\nb;2,5;;1\nc;;1;\n", "a-b:2.5 b-c:1"),
    "lists with a colon": ("a: b(2), c(3)\nb: a(2)\nc: a(3)\nd:\n", "a-b:2 a-c:3 d"),
    "lists": ("0 1 2 3\n1 2\n2\n3\n", "0-1 0-2 0-3 1-2"),
    "graph6": ("DQc\n", "0-2 0-4 1-3 3-4"),
    "graph6, several": (">>graph6<<A_\nA?\n", "0-1"),
    "sparse6": (":Fa@x^\n", "0-1 0-2 1-2 5-6 3 4"),
    "sparse6 padding": (":CoJ\n", "0-2 1-2 3"),
}

REFUSED = [
    ("p tw 3 2\n1 2\n", "line 2: the file ends after 1 of the 2 edges"),
    ("p tw 3 1\n1 2\n2 3\n", "line 1: the header announces 1 edges, but the file has 2"),
    ("p tw 3 1\n0 2\n", "line 2: unknown node '0'"),
    ("p sp 3 2\na 1 2 5\na 2 3\n", "line 3: expected an edge 'a U V WEIGHT'"),
    ("SECTION Graph\nNodes 2\nEdges 2\nE 1 2 5\nEND\n", "line 5: the section announces 2 edges"),
    ("SECTION Graph\nNodes 2\nEdges 1\nE 1 2 5\n", "line 4: the file has no complete"),
    (TNTP + "1 2 900 6 3 ;\n", "line 5: the file ends after 1 of the 2 links"),
    ("1 @A (1) -> <2> =a r0\n2 @B (1) -> <1\n", "line 2: expected 'UID @PLACE"),
    (",a,b,c\na,0,1,0\nb,1,0,1\n", "line 3: 3 rows of up to 4 cells are no adjacency matrix"),
    (",a,b\na,0,1\nb,?,0\n", "line 3: the entry '?' is not a finite number"),
    ('[{"id": 1}, {"id": 2}]', "line 1: this list has nodes, but no links"),
    ('{"names": ["a", "b"], "ages": [1, 2]}', "line 1: node-link JSON is an object"),
    ("graph { a -- b [len=2]\nb -- c [len=NaN] }", "line 2: the len 'NaN' is not a finite"),
    ("1 2\n*Vertices 2\n", "line 1: '*Vertices N' is missing above this row"),
    ("p cnf 3 1\n1 2 0\n", "line 1: 'p cnf' announces a problem that is not a graph"),
    ("3 2\n2\n3\n\n", "line 2: the adjacency is not symmetric (2 entries, header implies 4)"),
    ("2 1 1\n2 5\n1 6 \n", "line 2: the adjacency is not symmetric"),
    ("3 5\n2\n1 3\n2\n", "line 1: the number of edges is wrong"),
    ("3 2\n2\n1 9\n2\n", "line 3: unknown node '9'"),
    ("5 6\n2 4\n1 3\n", "line 3: the file ends after 2 of the 5 node lines"),
    (MATRIX + "coordinate pattern general\n2 1\n3 2\n", "line 2: the size line"),
    (MATRIX + "coordinate real general\n2 3 1\n1 2 1\n", "line 2: a matrix of 2 rows and 3"),
    (MATRIX + "coordinate complex general\n2 2 0\n", "line 1: complex entries"),
    ("graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 2: unknown node '2'"),
    ("graph [ node [ id 1 ]\nnode [ id 1 ] ]", "line 2: node '1' is declared twice"),
    ("graph [ node [ id 1\nid 2 ] ]", "line 2: this node has a second id"),
    (graphml('<edge source="a" target="z"/>'), "line 3: unknown node 'z'"),
    (graphml("<hyperedge/>"), "line 3: a hyperedge"),
    (graphml("", default="both"), "line 2: edgedefault is 'both'"),
    ('<!DOCTYPE graphml [<!ENTITY e "x">]>' + graphml(""), "line 1: the XML entity 'e' is not"),
    ('<!DOCTYPE gexf [<!ENTITY e SYSTEM "e.txt">]>' + gexf(""), "line 1: the XML entity 'e'"),
    (gexf('<edge source="a" target="b" weight="x"/>'), "line 2: the weight 'x' is not a finite"),
    ("*Vertices 2\n*Edges\n1 3\n", "line 3: unknown node '3'"),
    ("*Vertices 3\n1 a\n", "line 2: the file ends after 1 of the 3 vertices"),
    ('{"nodes": [{"id": 1}],\n"links": [{"source": 1, "target": 2}]}', "line 2: unknown node '2'"),
    ('{"rows": []}', "line 1: node-link JSON is an object with the lists"),
    ("graph {\na -> b }", "line 2: '->' is not allowed in an undirected graph"),
    (">>graph6<<DQ\n", "line 1: a graph on 5 nodes takes 2 characters"),
]


@pytest.mark.parametrize(("text", "graph"), READ.values(), ids=READ)
def test_what_the_format_allows(tmp_path, text, graph):
    assert spelled(load(tmp_path, text)) == graph


@pytest.mark.parametrize(("text", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_what_it_does_not(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(f"bad.graph, {message}")):
        load(tmp_path, text, "bad.graph")


@pytest.mark.parametrize(
    "text",
    [
        "graph [ node [ id 1 Longitude 3 Latitude 4.5 ] ]",
        "graph [ node [ id 1 graphics [ x 3 y 4.5 ] ] ]",
        "graph [ node [ id 1 pos 3 pos 4.5 ] ]",
        '<graphml><graph><node id="1"><data key="x">3</data><data key="y">4.5</data></node>'
        "</graph></graphml>",
        '<graphml><graph><node id="1"><data key="d"><y:ShapeNode><y:Geometry x="3" y="4.5"/>'
        "</y:ShapeNode></data></node></graph></graphml>",
        '<gexf><graph><nodes><node id="1"><viz:position x="3" y="4.5"/></node>'
        "</nodes></graph></gexf>",
        "*Vertices 1\n1 1 3 4.5 0.5\n*Edges\n",
        node_link([{"id": 1, "pos": [3, 4.5]}]),
        node_link([{"id": 1, "lng": 3, "lat": 4.5}]),
        'graph { 1 [pos="3,4.5!"] }',
    ],
)
def test_coordinates_are_kept(tmp_path, text):
    assert load(tmp_path, text).graph.nodes[1]["pos"] == (3, 4.5)


def test_placeholder_coordinates_are_not(tmp_path):
    graph = load(tmp_path, "*Vertices 2\n1 a 0.0 0.0\n2 b 0.0 0.0\n*Edges\n").graph
    assert "pos" not in graph.nodes["a"]


@pytest.mark.parametrize(
    "text",
    ["2 1 10\n7 2\n8 1\n", "p edge 2 0\nn 1 7\nn 2 8\n", "graph { 1 [weight=7] 2 [weight=8] }"],
)
def test_node_weights_are_kept(tmp_path, text):
    assert dict(load(tmp_path, text).graph.nodes(data="weight")) == {1: 7, 2: 8}


@pytest.mark.parametrize(
    ("text", "options", "remark"),
    [
        (graphml("</graph><graph>" + NODES), {}, "holds 2 graphs; the first is read"),
        ("A_\nA?\n", {}, "holds 2 graphs; the first is read"),
        ("graph { a [weight=heavy] }", {}, "the nodes' weights are left out"),
        ("graph { a -- b [label=5] }", {}, "--weight label"),
        ("graph { a -- b [weight=5]; b -- c }", {}, "1 of the edges have no 'weight'"),
        ("*Vertices 2\n1 a\n2 b\n", {}, "may be truncated"),
        ("graph { a -- b [delay=5, penwidth=2] }", {}, "--weight takes them from delay"),
        ("graph { a -- b [weight=1, km=5] }", {}, "--weight takes them from km"),
        ('graph { a -- b [length="5 km"] }', {}, "'length' does not hold numbers"),
        ('[{"u": 1, "v": 2, "link": {"ms": 4}}]', {}, "--weight takes them from link.ms"),
        (node_link([{"id": 10}, {"id": 20}], (0, 1)), {}, "read as places in the list"),
        ("*Vertices 2\n1 a\n1 b\n*Edges\n", {}, "line 3: vertex 1 has a second line"),
        (
            gexf(
                '<edge source="a" target="b"><attvalues><attvalue for="weight" value="2"/>'
                '<attvalue for="weight" value="9" start="3"/></attvalues></edge>'
            ),
            {},
            "line 2: this edge has several weights",
        ),
        ("p tw 2 1\n1 2\n", {"weight": "km"}, "--weight is ignored"),
    ],
)
def test_what_is_left_out_is_reported(tmp_path, text, options, remark):
    (note,) = load(tmp_path, text, **options).notes
    assert remark in note


def test_yed_keeps_weights_in_its_edge_labels(tmp_path):
    label = "<y:PolyLineEdge><y:EdgeLabel>4<y:LabelModel/></y:EdgeLabel></y:PolyLineEdge>"
    text = graphml(f'<edge source="a" target="b"><data key="g">{label}</data></edge>')
    assert spelled(load(tmp_path, text, weight="label")) == "a-b:4 c"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("TSPLIB", "NAME : x\nTYPE : TSP\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n"),
        ("DL", "DL\nN=3\nFORMAT = FULLMATRIX\nDATA:\n0 1 0\n1 0 1\n0 1 0\n"),
        ("GDF", "nodedef>name VARCHAR\na\nb\nedgedef>node1 VARCHAR,node2 VARCHAR\na,b\n"),
        ("LEDA", "LEDA.GRAPH\nvoid\nvoid\n-2\n1\n|{}|\n0\n"),
        ("multi-line adjacency list", "# x\n0 2\n1 {}\n2 {}\n1 0\n2 0\n"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, name, text):
    with pytest.raises(InputError, match=f"this is a .*{name}.*, which is not read; open it with"):
        load(tmp_path, text)


def test_the_table_of_formats_is_behind_the_flag_and_the_manual():
    (flag,) = (flag for flag in reading_flags() if flag.name == "format")
    manual = (Path(__file__).parents[4] / "docs" / "formats.md").read_text(encoding="utf-8")
    for name, format in formats().items():
        assert name in flag.help and f"`{name}`" in manual
        assert {format_named(other) for other in (*format.aliases, *format.suffixes)} <= {name}
