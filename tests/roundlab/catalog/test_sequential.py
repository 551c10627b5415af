import json
from importlib import import_module

import pytest

from algorithms import InputError
from roundlab.catalog import ALGORITHMS
from roundlab.runner import Request, execute, prepare
from tests.command import roundlab
from tests.reference import shared_file

SQUARE = "0 1 5\n0 2 4\n1 2 1\n1 3 3\n2 3 2\n"
NAMED = (
    'graph [ node [ id 0 label "Oslo" ] node [ id 1 label "Twin" ] node [ id 2 label "Twin" ] '
    "edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]"
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def file(name, text):
    with open(name, "w", encoding="utf-8", newline="") as stream:
        stream.write(text)
    return name


def run(algorithm, input, seed=0, **options):
    """The answer, once it is known to be verified, fit for JSON and drawable."""
    report = execute(prepare(Request(algorithm, input, seed, options)))
    assert report.verified, report.failure
    json.dumps(report.as_dict(), allow_nan=False)
    drawing = report.answer.drawing()
    assert all(drawing.graph.has_edge(*edge) for edge in drawing.edges)
    marked = [x for group in drawing.groups.values() for x in group]
    assert len(marked) == len(set(marked) & set(drawing.graph))
    return report.answer


@pytest.mark.parametrize(
    ("name", "home", "options"),
    [
        ("dynamic-mst", "dynamic_mst.structure", {}),
        ("degree-spt", "degree_spt.matching", {}),
        ("partition", "partition.methods", {"block_size": "4"}),
    ],
)
def test_every_method_runs_on_families_without_side_files(name, home, options):
    (methods,) = (option.choices for option in ALGORITHMS[name].options if option.name == "method")
    assert methods == tuple(import_module(f"algorithms.{home}").METHODS)
    for method in methods:
        for family in ("path:1", "gnp:12,p=0", "grid:4x5,weights=9"):
            answer = run(name, family, method=method, **options)
            assert answer.cost["operations"] > 0
            assert set(ALGORITHMS[name].bounds) <= {*answer.cost, *answer.measures}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("status", "arguments"),
    [
        (0, "dynamic-mst --family complete,weights=9999 --metric operations_per_update"),
        (0, "degree-spt --family grid --max-degree 2 --method hopcroft-karp"),
        (0, "partition --family regular,d=6 --block-size 8"),
        (1, "partition --family regular,d=6 --block-size 8 --bound sqrt(n)"),
    ],
)
def test_the_claimed_bounds_can_be_swept(status, arguments):
    ended = roundlab("sweep", *arguments.split(), "--n", "16..256", "--seeds", 1)
    assert ended.status == status, ended
    assert f"Verdict: {'exceeds' if status else 'consistent'}" in ended.out


def test_random_updates_follow_the_seed():
    first, again, other = (run("dynamic-mst", "karate", seed).output for seed in (1, 1, 2))
    assert first == again != other
    assert len(first["weights"]) == 34
    answer = run("dynamic-mst", "karate", random_updates="6", workload="tree")
    assert answer.measures["operations_per_update"] == answer.cost["update_operations"] / 6


@pytest.mark.parametrize(
    "text",
    [
        "remove 1 2\nremove 3 1\nadd 3 hub 0.5\nadd 0 1 1\n",
        "# a day\r\nREMOVE\t1\t2\r\n\r\nRemove\t3\t1\r\nAdd\t3\thub\t0.5\r\nadd\t0\t1\t1",
        "\ufeffop;u;v;w\nremove;1;2;\nremove;3;1;\nadd;3;hub;0,5\nadd;0;1;1\n",
        "weight,source,target,action\n,1,2,remove\n,3,1,remove\n0.5,3,hub,add\n1,0,1,add\n",
    ],
)
def test_an_updates_file(text):
    answer = run("dynamic-mst", file("g.txt", SQUARE), updates=file("u.txt", text))
    assert answer.output["weights"] == [9, 11, 11.5, 7.5]
    assert ["3", "hub", 0.5] in answer.output["edges"]
    assert dict(answer.summary)["new nodes"] == "hub"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("remove 0 3", r"no edge \('0', '3'\) to remove$"),
        ("remove 2 1", "line 1 removed it"),
        ("remove 0 nowhere", "no edge"),
        ("add 0 3 nan", "'nan' is not a finite number"),
        ("add 0 3", "weight is missing"),
        ("add 0 0 1", "loop"),
        ("remove 0", "v is missing"),
        ("add 0 3 1 1", "5 values"),
        ("swap 0 3 1", "'swap' is no update"),
    ],
)
def test_a_bad_update_names_its_line(line, cause):
    updates = file("u.txt", f"remove 1 2\n\n{line}\nadd 0 1 1\n")
    with pytest.raises(InputError, match=f"^u.txt, line 3: .*{cause}"):
        run("dynamic-mst", file("g.txt", SQUARE), updates=updates)


def test_updates_may_use_labels_unless_they_are_ambiguous():
    graph = file("g.gml", NAMED)
    assert run("dynamic-mst", graph, updates=file("u", "remove Oslo 1")).output["weights"] == [1]
    with pytest.raises(InputError, match="line 1: 2 nodes are labelled 'Twin'"):
        run("dynamic-mst", graph, updates=file("u", "add Oslo Twin 1"))


def test_two_spellings_of_an_accent_are_one_node():
    updates = file("u.txt", "add Zoe\u0308 a 1\nadd a e\u0301 2\nremove a \xe9\n")
    answer = run("dynamic-mst", file("g.txt", "a Zo\xeb 5\n"), updates=updates)
    assert answer.output["weights"] == [1, 3, 1]


@pytest.mark.parametrize(("name", "option"), [("dynamic-mst", "updates"), ("degree-spt", "limits")])
def test_an_empty_side_file_is_refused(name, option):
    with pytest.raises(InputError, match="empty: the table has no rows"):
        run(name, "path:3", **{option: file("empty", "")})


def test_a_tree_with_lengths_as_written():
    graph = file("g.txt", "s a 0.1\na b 0.2\ns b 0.3\n")
    output = run("degree-spt", graph, source="s", max_degree="1").output
    assert (output["feasible"], output["parent"]) == (True, {"a": "s", "b": "a"})
    assert "witness" not in output


def test_witnesses():
    output = run("degree-spt", "star:4", max_degree="2").output
    hall = {"kind": "hall", "vertices": ["1", "2", "3"], "parents": ["0"], "capacity": 2}
    assert (output["feasible"], output["witness"], "parent" in output) == (False, hall, False)
    output = run("degree-spt", "star:4", max_degree="min").output
    assert (output["max_degree"], output["lower_witness"]) == (3, hall)
    output = run("degree-spt", file("g.txt", "0 1\n2 3\n")).output
    assert output["witness"] == {"kind": "unreachable", "vertices": ["2", "3"]}


def test_a_limits_file_overrides_the_common_limit():
    limits = file("l.csv", "node,limit\n0,inf\n1,0\n")
    answer = run("degree-spt", "cycle:4", limits=limits, max_degree="1")
    assert answer.output["parent"] == {"1": "0", "2": "3", "3": "0"}
    assert run("degree-spt", "cycle:4", limits=limits).output["max_degree"] is None
    assert not run("degree-spt", "cycle:4", limits=limits, max_degree="0").output["feasible"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("9 1", "no node '9'"),
        ("1 -1", "cannot be negative"),
        ("1 1.5", "not a whole number"),
        ("0 3", "another limit on line 1"),
        ("1", "limit is missing"),
    ],
)
def test_a_bad_limit_names_its_line(line, cause):
    with pytest.raises(InputError, match=f"^l.txt, line 2: .*{cause}"):
        run("degree-spt", "cycle:4", limits=file("l.txt", f"0 2\n{line}\n"))


@pytest.mark.slow
def test_the_roads_of_rome():
    assert run("degree-spt", str(shared_file("graphs/rome99.gr"))).output["max_degree"] == 4


def test_a_partition_says_which_order_it_took():
    answer = run("partition", file("g.txt", "10 2 1\n2 1 5\n"), block_size="2")
    assert (answer.output["blocks"], answer.output["cut_cost"]) == ([["1", "2"], ["10"]], 1)
    assert dict(answer.summary)["order"].startswith("numeric")
    answer = run("partition", file("g.txt", "z b 1\nb a 5\n"), block_size="2")
    assert answer.output["blocks"] == [["z"], ["b", "a"]]
    assert "file" in dict(answer.summary)["order"]


def test_parallel_edges_add_up_in_a_partition():
    answer = run("partition", file("g.txt", "0 1 2\n1 0 2\n1 2 3\n"), block_size="2")
    assert answer.output["cut_cost"] == 3


def test_vertex_weights_come_from_the_graph_or_a_table():
    graph = file("g.graph", "3 2 10\n2 2\n1 1 3\n1 2\n")
    assert run("partition", graph, block_size="2").output["blocks"] == [["1"], ["2", "3"]]
    answer = run("partition", graph, block_size="2", vertex_weights=file("w", "1 0.5\n3 2\n"))
    assert answer.output["blocks"] == [["1", "2"], ["3"]]
    with pytest.raises(InputError, match="line 2: node '3' has weight 3, more than the block"):
        run("partition", graph, block_size="2", vertex_weights=file("w", "1 1\n3 3\n"))


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("degree-spt", {}, r"g.txt: the edge \(1, 2\) has length -3"),
        ("degree-spt", {"source": "7"}, "--source: g.txt has no node '7'"),
        ("degree-spt", {"max_degree": "-1"}, "--max-degree cannot be '-1'"),
        ("partition", {"block_size": "2"}, r"g.txt: the edge \(1, 2\) has cost -3"),
        ("partition", {"block_size": "0.5"}, "vertex 0 has weight 1, more than"),
        ("partition", {"block_size": "nan"}, "--block-size cannot be 'nan'"),
        ("partition", {}, "needs --block-size"),
        ("dynamic-mst", {"updates": "u", "workload": "tree"}, "cannot be given with --updates"),
        ("dynamic-mst", {"random_updates": "1" + "0" * 30}, "past the limit"),
    ],
)
def test_bad_input(name, options, message):
    with pytest.raises(InputError, match=message):
        run(name, file("g.txt", "0 1 2\n1 2 -3\n"), **options)
