"""Edge lists and tables: what is read in silence, what with a remark, and what is refused."""

import re

import pytest

from roundlab import InputError
from tests.roundlab.inputs.formats.helpers import load, spelled


@pytest.mark.parametrize(
    "text",
    [
        "a b 1.5\nb c 2\n",
        "source,target,weight\na,b,1.5\nb,c,2\n",
        " SOURCE ; Target ;Weight\na ; b ; 1,5\n;;\n\nb;c;2\n",
        "From Node\tTo Node\tLength (km)\na\tb\t1,5\nb\tc\t2\n",
        '"src","dst","cost"\n"a","b","1,5"\n"b","c","2"\n',
        "'from','to','weight'\n'a','b',1.5\n'b','c',2\n",
        "Roads of 2020,,\n,,\nfrom,to,weight\na,b,1.5\nb,c,2\n",
        "Roads, all of them\n\nfrom;to;weight\na;b;1,5\nb;c;2\n",
        "sep=;\nfrom;to;weight\na;b;1,5\nb;c;2\n",
        'weight,note,target,source\n1.5,"x, y\nz",b,a\n2,,c,b\n',
        "name,bus0,bus1,length\n1,a,b,1.5\n2,b,c,2\n",
        "protein1 protein2 weight\na b 1.5\nb c 2\n",
        ",source,target,weight\n0,a,b,1.5\n1,b,c,2.0\n",
        ",0,1,2\n0,a,b,1.5\n1,b,c,2.0\n",
        '"from" "to" "weight"\n"1" "a" "b" 1.5\n"2" "b" "c" 2\n',
        "#,from,to,weight\n1,a,b,1.5\n2,b,c,2\n",
        "# u v w\na b 1.5 # slow\n% aside\nb c 2\n",
        "a,b,1.5 # slow\nb,c,2\n",
        "| from | to | weight |\n|---|---|---|\n| a | b | 1.5 |\n| b | c | 2 |\n",
        "a b {'colour': 'red', 'weight': 1.5}\nb c {'weight': 2}\n",
        "from,to,weight\na,b,1.5\nfrom,to,weight\nb,c,2\n",
        "a b 1,5\nb c 2\n",
        '"a",\t"b",\t"1,5"\n"b",\t"c",\t"2"\n',
    ],
)
def test_a_table_as_people_save_it(tmp_path, text):
    loaded = load(tmp_path, text)
    assert (spelled(loaded), loaded.notes) == ("a-b:1.5 b-c:2", [])


@pytest.mark.parametrize(
    ("text", "graph"),
    [
        ("a,b\nb,c\n", "a-b b-c"),
        ("a,b\n1,2\n", "1-2"),
        ("s t\ns a\na t\n", "s-t s-a a-t"),
        ("start end\nstart a\na end\n", "start-end start-a a-end"),
        ("start,a\na,end\nstart,end\n", "start-a a-end start-end"),
        ("a,c\nc,d\nu,v\nd,e\n", "a-c c-d u-v d-e"),
        ("a b\nb c\nhead tail\nc d\n", "a-b b-c head-tail c-d"),
        ("node1 node2\nnode2 node3\n", "node1-node2 node2-node3"),
        ("c d\nc e\np q\n", "c-d c-e p-q"),
        ("1, 2, 1.5\n2, 3, 4\n", "1-2:1.5 2-3:4"),
        ("1 ,2 ,5\n2 ,3 ,4\n", "1-2:5 2-3:4"),
        ("Ko\u0308ln,Oslo\nKöln,Bern\n", "Köln-Oslo Köln-Bern"),
        ("1E+00 2\n2E+00 3\n", "1-2 2-3"),
        ("4 0\n\n", "4-0"),
        ("4 3\n3 1\n3 2\n1 2\n2 4\n\n", "4-3 3-1 3-2 1-2 2-4"),
        ("1.0,2\n2.0,3\n", "1-2 2-3"),
        ("1.000e+00 2.000e+01\n", "1-20"),
        ("1.1 1.10\n1.10 1.2\n", "1.1-1.10 1.10-1.2"),
        ("007,7\n7,07\n", "007-7 7-07"),
        ("#tea #cake\n#cake #jam\n", "#tea-#cake #cake-#jam"),
        ("from,to\n#tea,#cake\nme,#tea\n", "#tea-#cake me-#tea"),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", "(0, 0)-(0, 1) (0, 1)-(1, 1)"),
        ("New York\tSan Jose\nSan Jose\tLa Paz\n", "New York-San Jose San Jose-La Paz"),
        ("a -> b\nb -> c\n", "a>b b>c"),
        ("1 2 1\n2 3 1\n", "1-2 2-3"),
        ("1 2 9007199254740993\n2 3 0.5\n", "1-2:9007199254740993 2-3:0.5"),
        ("from;to;weight\n1;2;1.500,25\n2;3;1 200\n", "1-2:1500.25 2-3:1200"),
        ("origin,destination\nOSL,BGO\nBGO,OSL\n", "OSL>BGO BGO>OSL"),
        ("Source,Target,Type\n1,2,Directed\n2,3,Undirected\n", "1>2 2>3 3>2"),
        ("# Directed graph\n# Nodes: 4 Edges: 2\n0\t1\n1\t0\n", "0>1 1>0 2 3"),
        ("% sym positive\n% 2 3 3\n1 2 5 1082040961\n2 3 6 1082040962\n", "1-2:5 2-3:6"),
        ("% bip unweighted\n% 2 2 1\n1 1\n2 1\n", "L1-R1 L2-R1"),
        ("3\n0 1\n1 2\n", "0-1 1-2"),
        ("3\na b\nb c\nc d\n", "a-b b-c c-d"),
        ("4\n1 2 3\n2 3 4\n3 4 1\n", "1-2:3 2-3:4 3-4:1"),
        ("4\n2\n0 1 0.5\n1 2 2\n", "0-1:0.5 1-2:2 3"),
        ("4 4 2\n2 1\n3 2\n", "2-1 3-2 4"),
        ("1 2 3\n2 3 5\n3 4 2\n", "1-2:3 2-3:5 3-4:2"),
        ("from,to,directed\n1,2,True\n2,3,False\n", "1>2 2>3 3>2"),
        ("from,to,Is Directed\n1,2,0\n", "1-2"),
        ("from,to,direction\n1,2,directed\n", "1>2"),
        ("from,to,data\na,b,{'weight': 3}\n", "a-b:3"),
        ("0,1\n1,2\n", "0-1 1-2"),
        ("a\nb\nc\n#\na b 9\n", "a-b:9 c"),
        ("1 2;\n2 3;\n3 4", "1-2 2-3 3-4"),
        ("a,b,2;\nb,c,3;\n", "a-b:2 b-c:3"),
        ("a -> b;\nb -> c;\n", "a>b b>c"),
        ("Source,Target\nu|1,a;b\nu|2,a;b\n", "u|1-a;b u|2-a;b"),
        ("node1,node2,cost\nu;1,a,2\nu;2,a,3\n", "u;1-a:2 u;2-a:3"),
        ("u|1,u|2\nu|2,u|3\n", "u|1-u|2 u|2-u|3"),
        ("Ash,J Elm,K 2\nElm,K Oak 3\n", "Ash,J-Elm,K:2 Elm,K-Oak:3"),
        ("A,+X1 B,+Y2 2.5\nA,+X1 C,+Z3 4\n", "A,+X1-B,+Y2:2.5 A,+X1-C,+Z3:4"),
        ("0,0 0,1\n0,1 1,1\n", "0,0-0,1 0,1-1,1"),
        ("Ash, J;Elm, K\nElm, K;Oak, L\n", "Ash, J-Elm, K Elm, K-Oak, L"),
        ("New York,Ulm\nNew York,Rio\n", "New York-Ulm New York-Rio"),
        ("h1:80 h2:80\nh2:80 h3:80\n", "h1:80-h2:80 h2:80-h3:80"),
        ("# ring\n1 2\n2 3\n# chord\n1 3\n", "1-2 2-3 1-3"),
        ("1|2|-1\n2|3|1\n", "1-2:-1 2-3:1"),
        ("5 3\n1 2 7\n2 3 8\n3 4 9\n", "1-2:7 2-3:8 3-4:9 5"),
    ],
)
def test_what_is_plain_is_read_without_a_remark(tmp_path, text, graph):
    loaded = load(tmp_path, text)
    assert (spelled(loaded), loaded.notes) == (graph, [])


@pytest.mark.parametrize(
    ("text", "graph", "remark"),
    [
        ("Person Friend\nAnn Bo\nBo Cy\n", "Person-Friend Ann-Bo Bo-Cy", "'Person,Friend'"),
        ("left right\n1 2\n2 3\n", "1-2 2-3", "line 1: read as the header"),
        ("geneA geneB\nTP53 AKT\n", "TP53-AKT", "line 1: read as the header"),
        ("u v\nx y\ny z\n", "x-y y-z", "line 1: read as the header"),
        ("source,target\nopen,source\n", "open-source", "line 1: read as the header"),
        ("2020,2021\nfrom,to\naa,bb\n", "aa-bb", "the text above it is skipped"),
        ("4 3\n1 2\n2 3\n2 4\n", "4-3 1-2 2-3 2-4", "'# Nodes: 4 Edges: 3'"),
        ("Bern,Oslo\nBern,OSLO\n", "Bern-Oslo Bern-OSLO", "'Oslo' and 'OSLO' are read as"),
        ("Köln,Genève\nKöln,".encode() + b"Gen\xe8ve2\n", "Köln-Genève Köln-Genève2", "1252"),
        ("u v\n", "", "line 1: read as the header, and no edge follows"),
        ("3 3\n2 3\n1 3\n1 2\n", "1-2 1-3 2-3", "read as METIS"),
        ("from,to\n1,2\n3,NA\n", "1-2 3-NA", "line 3: 'NA' is read as a node"),
        ("from,to\n1,2\n3,\n", "1-2 3", "line 3: rows with one endpoint"),
        ("from,to\n1,2\n#2,3\n", "1-2", "line 3: skipped as a comment"),
        ("1 2 1082040961\n", "1-2:1082040961", "--weight none"),
        ("from,to,km\n1,2,5\n", "1-2", "--weight takes them from km"),
        ("from,to,capacity\n1,2,5\n", "1-2:5", "'capacity' is read as the weight"),
        ("from;to;weight\n1;2;1.500\n", "1-2:1.5", "--decimal comma"),
        ("1 2 5\n2 1 3\n3 3 1\n", "1-2:3 3", "dropped 1 loop and merged 1 parallel edge, keeping"),
        (
            "# Nodes: 2 Edges: 1\n1 2\n2 3\n",
            "1-2 2-3",
            "2 nodes, but the edges name 3, and 1 edges",
        ),
        ("5\n1 2\n2 3\n", "1-2 2-3 4 5", "line 1: read as the number of nodes"),
        ("4 4 2\n1 2 0.5\n2 3 2\n", "1-2:0.5 2-3:2 4", "line 1: read as the size"),
        ("3 2\n0 1\n1 2\n", "3-2 0-1 1-2", "'# Nodes: 3 Edges: 2'"),
        ("a b\n#tea a\nb c\n", "a-b b-c", "line 2: '#tea a' is skipped as a comment"),
        ("#tea a\na b\n", "a-b", "line 1: '#tea a' is skipped as a comment"),
        ("Source,Target,Type\n1,2,Gerichtet\n", "1-2", "'Type' says 'Gerichtet'"),
        ("from,to,delay\n1,2,5\n2,3,NA\n", "1-2 2-3", "--weight takes them from delay"),
        ("from,to,weight,km\n1,2,1,5\n", "1-2", "--weight takes them from km"),
        ("from,to,\n1,2,5\n", "1-2", "--weight takes them from column 3"),
        ("from,to,weight\n1,2,\n", "1-2", "column 'weight' is empty"),
        ("1 2 {'delay': 4}\n", "1-2", "--weight takes them from delay"),
        ("1 2 {'weight': 4}\n2 3 {}\n", "1-2:4 2-3:1", "1 of the edges have no 'weight'"),
        ("1|2|-1\n2|3|0\n", "1-2 2-3", "if column 3 holds weights, give --weight 3"),
        ("0 1 2\n1 2 3\n", "0-1:2 1-2:3", "--format adjacency-list"),
        ("0,1,2\na,b,6\n", "a-b:6", "line 1: read as the header"),
        ("0,1\na,b\n", "a-b", "line 1: read as the header"),
        ("0,1,2\n2,3,6\n", "0-1:2 2-3:6", "the header that pandas adds"),
        ("0,2,3\n1,3,2\n2,3,1\n3,0,2\n4,1,3\n", "0-2:3 1-3:2 2-3:1 3-0:2 4-1:3", "--columns 2,3"),
        ("0,1\n1,2\n1,3\n", "0-1 1-2 1-3", "the header that pandas adds"),
        ("4 4\n0 1\n1 2\n2 3\n0 2\n", "0-1 1-2 2-3 0-2", "line 1: read as the counts"),
        ("1 2 -1\n2 3 0\n", "1-2:-1 2-3:0", "if it holds codes"),
        ("from,to\naa,bb;cc\nbb,cc\n", "aa-bb;cc bb-cc", "'bb;cc' is read as one node"),
        ("from,to\naa,#N/A\n", "aa-#N/A", "error '#N/A' is read as a node"),
        ("from,to,delay\n1,2,3 ms\n", "1-2", "'delay' does not hold numbers"),
        ("Ann 35\nBo 47\n", "Ann-35 Bo-47", "look like a table of nodes"),
        ("6 5 3\n1 2 2\n2 3 2\n3 4 2\n", "6-5:3 1-2:2 2-3:2 3-4:2", "if it gives the size"),
        ("1|2|0|bgp\n2|3|-1|mlp\n", "1-2 2-3", "read as AS relationships"),
        ("1,Mill\n2,Quay\n", "1-Mill 2-Quay", "look like a table of nodes"),
    ],
)
def test_a_choice_is_never_made_in_silence(tmp_path, text, graph, remark):
    loaded = load(tmp_path, text)
    (note,) = loaded.notes
    assert spelled(loaded) == graph
    assert remark in note


def test_the_zeros_of_a_matrix_in_long_form_are_pointed_out(tmp_path):
    loaded = load(tmp_path, "Var1,Var2,value\na,a,0\nb,a,0\na,b,0\nb,b,1\n")
    assert "those of weight 0 are edges too" in loaded.notes[0]


@pytest.mark.parametrize(
    ("text", "cause", "options", "graph"),
    [
        (
            "Von;Nach;km\nA;B;2\nB;C;3\n",
            "Von, Nach, km; choose",
            {"columns": "Von,Nach,km"},
            "A-B:2 B-C:3",
        ),
        (
            "7,1,2,5\n8,2,3,6\n",
            "4 columns and no header",
            {"columns": "2,3", "weight": "4"},
            "1-2:5 2-3:6",
        ),
        ("from,to,cost,length\n1,2,3,4\n", "any of cost, length", {"weight": "LENGTH"}, "1-2:4"),
        ('from,to,weight\n1,2,"1,500"\n', "--decimal", {"decimal": "point"}, "1-2:1500"),
        (
            "from,to,weight\n1,2,3\n2,3,\n",
            "line 3: the weight is missing",
            {"weight": "none"},
            "1-2 2-3",
        ),
        ("city,weight\n1,2\n2,3\n", "seems to hold weights", {"columns": "1,2"}, "1-2 2-3"),
        ("Id,Label\n1,Mill\n2,Quay\n", "table of nodes", {"columns": "1,2"}, "1-Mill 2-Quay"),
        ("name,team\nAnn,A\nBo,A\n", "table of nodes", {"columns": "name,team"}, "Ann-A Bo-A"),
        ("node,x,y\n1,4,5\n2,5,6\n", "table of nodes", {"columns": "x,y"}, "4-5 5-6"),
        ("stop_id,stop_name\n1,A\n", "table of nodes", {"columns": "stop_id,stop_name"}, "1-A"),
        ("Id,Label,Start,End\n1,A,5,9\n", "table of nodes", {"columns": "3,4"}, "5-9"),
        ("1 = 2\n1 = 3\n", "--columns 1,3", {"columns": "1,3"}, "1-2 1-3"),
        ("A,J E,K\nA,J O,L\n", "--delimiter space", {"delimiter": "space"}, "A,J-E,K A,J-O,L"),
        ("a/b\nb/c\n", "needs two nodes", {"delimiter": "/"}, "a-b b-c"),
        ("e 1 2\ne 2 3\n", "DIMACS edges", {"columns": "2,3"}, "1-2 2-3"),
        ("# Nodes: 3 Edges: 5\n1 2\n", "after 1 of the 5 edges", {"format": "edgelist"}, "1-2"),
    ],
)
def test_an_ambiguous_table_asks_and_a_flag_settles_it(tmp_path, text, cause, options, graph):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, text)
    assert spelled(load(tmp_path, text, **options)) == graph


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n2 3\n4", "line 3: an edge needs two nodes, found '4'"),
        ("from,to\n1,2\n3,", "line 3: an endpoint of this edge is missing"),
        ("from,to,kind\n1,2,road\n2,3", "line 3: the last row has 2 of 3 values"),
        ("from,to,weight\n1,2,1,5\n", "line 2: 4 values where the table has 3 columns"),
        ("1 2 3\n2 3 nan\n", "line 2: the weight 'nan' is not a finite number"),
        ('from,to\n1,2\n"3,4\n5,6\n', "line 3: a quote opens here"),
        ("(1, 2)\n(2, 3)\n", "line 1: an edge needs two nodes"),
        ("(1, 2),\n(2, 3),\n", "line 1: these rows look like tuples"),
        ('"a: b","c"\n"b: a","c"\n', "line 1: these rows look like adjacency lists"),
        ("V1,V2,V3,V4\n0,5,0,2\n5,0,3,0\n", "line 1: no columns are recognisable"),
        ("1: 2\n1: 3\n", "line 1: these rows look like adjacency lists"),
        ("a -> b\n" * 70 + "b <- c\n", "line 71: expected '->'"),
        ("2\n2\n1 2\n2 3\n", "line 2: the header announces 2 nodes"),
        ("4\n3\n1 2\n2 3\n", "line 4: the file ends after 2 of the 3 edges"),
        ("3\n1 2\n2 9\n9 4\n4 1\n", "line 1: 3 stands alone, but counts neither"),
        ("from,to,length\n1,2,3\n2,3,NaN\n", "line 3: the length 'NaN' is not a finite"),
        ("1 0.5 0.25\n2 1.5 3\n", "line 1: these rows look like nodes with their coordinates"),
        ("from,to\n1,2\n#N/A,3\n", "line 3: the first cell holds the spreadsheet's error"),
        ("# only a remark\n", "line 1: the file has no edges"),
    ],
    ids=lambda value: value[:30],
)
def test_a_damaged_table_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(f"graph, {message}")):
        load(tmp_path, text)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"weight": "to"}, "holds nodes, not weights"),
        ({"weight": "km"}, "no column 'km'; they are from, to, w"),
        ({"columns": "from,whither"}, "The columns are from, to, w"),
        ({"columns": "1,1"}, "the same column twice"),
        ({"delimiter": "::"}, "give one punctuation mark, or tab"),
        ({"columns": "from"}, "takes two columns"),
    ],
)
def test_a_mistaken_flag_is_explained(tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, "from,to,w\n1,2,3\n", **options)


@pytest.mark.parametrize(
    ("text", "graph"),
    [
        ("1 2 0.1\n2 1 0.2\n", "1-2:0.3"),
        ("1 2 1\n1 2 1\n", "1-2:2"),
        ("p sp 2 2\na 1 2 1\na 1 2 1\n", "1>2:2"),
        ("1 2\n2 1\n", "1-2"),
    ],
)
def test_parallel_edges_can_add_their_weights(tmp_path, text, graph):
    assert spelled(load(tmp_path, text, parallel_edges="sum")) == graph


def test_a_sum_does_not_hide_a_negative_weight(tmp_path):
    with pytest.raises(InputError, match="between '0' and '1' has the negative weight -1"):
        load(tmp_path, "0 1 -1\n1 0 3\n", parallel_edges="sum")
