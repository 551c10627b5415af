import dataclasses

import networkx as nx
import pytest

import congest
from roundlab.catalog.disjoint_paths import check_paths
from roundlab.runner import Request, prepare
from tests.command import roundlab


def run(*arguments):
    ended = roundlab("run", *arguments, "--json")
    assert ended.status == 0 and ended.json["verified"] is True, ended.err
    return ended.json


@pytest.mark.parametrize(
    "options", [(), ("--method", "thesis", "--k", 3), ("--alpha", "2/3", "--epsilon", 0, "--k", 3)]
)
def test_separator(options):
    report = run("separator", "grid:3x12", "--ids", "polynomial", *options)
    sides = [report["output"][name] for name in ("separator", "a", "b")]
    assert sorted(int(label) for side in sides for label in side) == list(range(36))
    assert {"bridges", "paths", "cuts", "packing"} <= {phase["name"] for phase in report["phases"]}
    assert ("path_length" in report["cost"]) == ("thesis" in options)


@pytest.mark.parametrize(
    ("arguments", "ends", "count"),
    [
        (("weave:4",), ["0", "13"], 2),
        (("spiral:5,k=2",), ["0", "13"], 3),
        (("grid:3x4",), ["0", "11"], 2),
        (("grid:3x4", "--target", 0), ["1", "0"], 2),
        (("grid:3x4", "--source", 4, "--target", 7), ["4", "7"], 3),
    ],
)
def test_the_ends_of_disjoint_paths(arguments, ends, count):
    output = run("disjoint-paths", *arguments)["output"]
    assert [[path[0], path[-1]] for path in output["paths"]] == [ends] * count


def test_aggregate_over_the_path_of_a_fan():
    values = run("aggregate", "fan:30", "--op", "max")["output"]["values"]
    assert values.pop("29") is None
    assert len(set(values.values())) == 1


@pytest.mark.parametrize(
    ("op", "left", "right"), [("sum", 0.3, 10**60 - 1), ("min", 0.1, -1), ("max", 0.2, 10**60)]
)
def test_aggregate_is_exact_for_decimals_and_large_numbers(tmp_path, op, left, right):
    table = tmp_path / "parts.csv"
    table.write_text(f"node,part,value\n0,x,0.1\n1,x,0.2\n3,y,{10**60}\n4,y,-1\n")
    values = run("aggregate", "path:5", "--parts", table, "--op", op)["output"]["values"]
    assert values == {"0": left, "1": left, "2": None, "3": right, "4": right}


def test_part_names_that_look_alike_get_a_warning(tmp_path, caplog):
    table = tmp_path / "parts.csv"
    table.write_text("node,part,value\n0,left,1\n1,Left,2\n")
    prepare(Request("aggregate", "path:2", options={"parts": table}))
    assert "line 3: 'Left' and 'left' are taken as two parts" in caplog.text


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,x,1\n2,x,1\n", "line 3: part 'x' is not connected"),
        ("0,x,1\n0,y,1\n", "line 3: node '0' is already on line 2"),
        ("9,x,1\n", "line 2: path:5 has no node '9'"),
        ("0,x,nan\n", "line 2: in column value"),
        ("", "no rows"),
    ],
)
def test_bad_parts(tmp_path, rows, message):
    table = tmp_path / "parts.csv"
    table.write_text("node,part,value\n" + rows)
    ended = roundlab("run", "aggregate", "path:5", "--parts", table)
    assert ended.status == 2 and message in ended.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("separator", "gnp:5,p=0"), "gnp:5,p=0 has 5 components"),
        (("separator", "path:5", "--method", "thesis"), "needs k (--k)"),
        (("separator", "path:5", "--alpha", "1/0"), "--alpha cannot be '1/0'"),
        (("disjoint-paths", "path:1"), "paths need two"),
        (("disjoint-paths", "path:5", "--source", 2, "--target", 2), "both a source and a target"),
    ],
)
def test_bad_options(arguments, message):
    ended = roundlab("run", *arguments)
    assert ended.status == 2 and message in ended.err


@pytest.mark.parametrize(("name", "wrong"), [("separator", "A"), ("aggregate", -1)])
def test_a_wrong_output_fails_the_check(name, wrong):
    job = prepare(Request(name, "cycle:9")).job
    result = congest.run(job.protocol, job.graph, **job.options)
    assert job.answer(result).drawing().graph is job.graph
    spoiled = dataclasses.replace(result, outputs=dict.fromkeys(job.graph, wrong))
    with pytest.raises(AssertionError):
        job.answer(spoiled).check()


@pytest.mark.parametrize(
    ("t", "paths", "cut", "message"),
    [
        (2, [[0, 2]], [1], "not a path"),
        (2, [[0, 1, 2], [0, 1, 2]], [1, 3], "share a node"),
        (2, [[0, 1, 2]], [1], "does not separate"),
        (2, [[0, 1, 2]], [1, 3], "the cut has 2 nodes"),
        (2, [[0, 1, 2]], None, "there is no cut"),
        (1, [[0, 1]], None, "there are 2"),
    ],
)
def test_wrong_paths_fail_the_check(t, paths, cut, message):
    with pytest.raises(AssertionError, match=message):
        check_paths(nx.cycle_graph(4), 0, t, paths, cut)
