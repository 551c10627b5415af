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
    assert {"bridges", "paths", "cuts", "components"} <= {
        phase["name"] for phase in report["phases"]
    }
    assert report["measures"]["length"] == report["cost"]["path_length"] > 1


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


@pytest.mark.parametrize(("k", "count", "has_cut"), [(2, 2, False), (3, 3, False), (4, 3, True)])
def test_k_paths_or_a_smaller_cut(k, count, has_cut):
    output = run("disjoint-paths", "grid:3x4", "--source", 4, "--target", 7, "--k", k)["output"]
    assert (len(output["paths"]), output["cut"] is not None) == (count, has_cut)


@pytest.mark.parametrize("method", ["gather", "sequential"])
def test_the_methods_that_solve_in_one_place(method):
    report = run("separator", "grid:3x12", "--method", method)
    assert len(report["output"]["separator"]) == 3
    assert ("rounds" in report["cost"]) == (method == "gather")


@pytest.mark.parametrize(
    ("arguments", "k"),
    [
        (("grid:3x8",), 3),
        (("grid:3x8", "--k", 5), 5),
        (("grid:3x8", "--alpha", 0.5, "--epsilon", 0.2), None),
        (("grid:3x8", "--method", "gather"), None),
        (("regular:12,d=3",), None),
    ],
)
def test_the_k_of_the_claims_never_comes_from_the_answer(arguments, k):
    assert run("separator", *arguments)["measures"].get("K") == k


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


def test_a_wrong_output_fails_the_check():
    job = prepare(Request("separator", "cycle:9")).job
    result = congest.run(job.protocol, job.graph, **job.options)
    assert job.answer(result).drawing().graph is job.graph
    spoiled = dataclasses.replace(result, outputs=dict.fromkeys(job.graph, "A"))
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


@pytest.mark.parametrize(
    ("k", "message"), [(1, "at most 1 were asked for"), (3, "there is no cut")]
)
def test_the_wrong_number_of_paths_fails_the_check(k, message):
    with pytest.raises(AssertionError, match=message):
        check_paths(nx.cycle_graph(4), 0, 2, [[0, 1, 2], [0, 3, 2]], None, k)
