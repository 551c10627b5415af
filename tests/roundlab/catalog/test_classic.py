"""The textbook algorithms by name."""

import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import congest
from algorithms import InputError
from congest.testing import assert_local
from roundlab.catalog import ALGORITHMS
from roundlab.catalog.spanning import check_spanner
from roundlab.jobs import CongestJob
from roundlab.runner import Request, execute, prepare
from tests.reference import shared_file

NAMES = [
    "bfs",
    "flood-max",
    "lcr",
    "hirschberg-sinclair",
    "mis",
    "coloring",
    "cole-vishkin",
    "matching",
    "bellman-ford",
    "apsp",
    "mst",
    "ghs",
]
RINGS_ONLY = ("lcr", "hirschberg-sinclair")


def run(name, spec, runtime=None, **options):
    report = execute(prepare(Request(name, str(spec), options=options, runtime=runtime or {})))
    assert report.verified, report.failure
    json.dumps(report.as_dict(), allow_nan=False)
    return report.answer


def edge_list(folder, text):
    path = folder / "edges.csv"
    path.write_text("source,target,weight\n" + text.replace(" ", "\n") + "\n")
    return path


@pytest.mark.slow
@pytest.mark.parametrize("ids", ["ordered", "shuffled", "polynomial"])
@pytest.mark.parametrize("name", NAMES)
def test_each_runs_checks_and_draws(name, ids):
    specs = ["cycle:3", "cycle:17"]
    if name not in RINGS_ONLY:
        specs += ["path:1", "tree:20", "gnp:20,p=0.03"]
    if name not in (*RINGS_ONLY, "cole-vishkin"):
        specs += ["les-miserables"]
    for spec in specs:
        answer = run(name, spec, {"ids": ids})
        assert list(answer.output["values"]) == list(map(str, answer.drawing().graph))


@pytest.mark.parametrize("name", NAMES)
def test_each_check_notices_a_wrong_output(name):
    job = prepare(Request(name, "cycle:7")).job
    result = congest.run(job.protocol, job.graph, **job.options)
    right = result.outputs
    for node in right:
        wrong = next(
            right[v]
            for v in (*job.graph[node], *right, node)
            if v == node or right[v] != right[node]
        )
        for output in {repr(o): o for o in (wrong, None) if o != right[node]}.values():
            with pytest.raises(AssertionError):
                job.answer(replace(result, outputs={**right, node: output})).check()


@pytest.mark.parametrize("name", ["bfs", "bellman-ford"])
def test_the_distance_check_accepts_one_answer_only(name, tmp_path):
    job = prepare(Request(name, str(edge_list(tmp_path, "a,b,2 b,c,0 d,e,0")))).job
    result = congest.run(job.protocol, job.graph, **job.options)
    accepted = []
    for b, c, d in np.ndindex(4, 4, 2):
        outputs = {"a": 0, "b": b, "c": c, "d": d or None, "e": d or None}
        try:
            job.answer(replace(result, outputs=outputs)).check()
        except AssertionError:
            continue
        accepted.append(outputs)
    assert accepted == [result.outputs]


@pytest.mark.parametrize("name", NAMES)
def test_a_run_in_which_every_node_crashes_is_reported_as_wrong(name):
    request = Request(name, "cycle:3", runtime={"crash": "0@1,1@1,2@1"})
    assert execute(prepare(request)).verified is False


def test_distances_come_by_label_from_the_chosen_source(tmp_path):
    path = edge_list(tmp_path, "a,b,0.1 b,c,0.2 a,c,0.30000000000000004 c,d,0 x,y,1e-9")
    expected = {"a": 0.3, "b": 0.2, "c": 0, "d": 0, "x": None, "y": None}
    assert run("bellman-ford", path, source="d").output["values"] == expected
    hops = {"a": 2, "b": 2, "c": 1, "d": 0, "x": None, "y": None}
    assert run("bfs", path, source="d").output["values"] == hops


def test_long_weights_are_exact_and_cost_more_rounds(tmp_path):
    big = 10**30
    light = run("bellman-ford", edge_list(tmp_path, "a,b,1 b,c,1 a,c,3"))
    path = edge_list(tmp_path, f"a,b,{big} b,c,{big + 1} a,c,{2 * big + 2}")
    heavy = run("bellman-ford", path)
    assert heavy.output["values"] == {"a": 0, "b": big, "c": 2 * big + 1}
    assert heavy.cost["rounds"] == heavy.measures["words"] * light.cost["rounds"] == 8
    assert run("mst", path).output["weight"] == 2 * big + 1


def test_negative_weights_suit_mst_and_not_bellman_ford(tmp_path):
    path = edge_list(tmp_path, "a,b,-0.1 b,c,-0.2 a,c,0 x,y,0")
    assert run("mst", path).output["weight"] == -0.3
    with pytest.raises(InputError, match=r"b–c weighs -0\.2"):
        run("bellman-ford", path)


def test_mst_of_a_real_file_weighs_what_networkx_says():
    answer = run("mst", shared_file("graphs/lesmis.graph"))
    assert answer.output["weight"] == nx.minimum_spanning_tree(answer.drawing().graph).size(
        "weight"
    )


def test_cole_vishkin_orients_trees_that_hang_on_a_cycle(tmp_path):
    run(
        "cole-vishkin", edge_list(tmp_path, "r,s,1 s,a,1 a,b,1 b,c,1 c,d,1 d,e,1 e,a,1 c,t,1 x,y,1")
    )


@pytest.mark.parametrize(
    ("name", "spec", "options", "cause"),
    [
        ("lcr", "path:5", {}, "not a ring: node 0 has degree 1"),
        ("cole-vishkin", "complete:4", {}, "several cycles"),
        ("apsp", "path:6000", {}, "36,000,000 connected pairs"),
        ("bfs", "path:5", {"source": "9"}, "--source"),
    ],
)
def test_unsuitable_input_is_refused(name, spec, options, cause):
    with pytest.raises(InputError, match=cause):
        run(name, spec, **options)


PROTOCOLS = [entry for entry in ALGORITHMS.values() if entry.machine == "congest"]


@pytest.mark.slow
@pytest.mark.parametrize("entry", PROTOCOLS, ids=lambda entry: entry.name)
def test_every_bundled_protocol_is_local(entry):
    job = prepare(Request(entry.name, "ktree:9,k=2" if entry.family is None else "6")).job
    assert isinstance(job, CongestJob)
    assert_local(job.protocol, job.graph, **job.options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "spec"),
    [
        ("linial", "regular:300,d=3"),
        ("spanner", "gnp:200,p=0.3"),
        ("spanner", "les-miserables"),
        ("anonymous-election", "grid:5x6"),
    ],
)
def test_the_answer_is_verified(name, spec):
    assert run(name, spec).cost["rounds"] > 0


def test_ghs_and_mst_find_one_tree_with_fewer_messages_or_fewer_rounds(tmp_path):
    ghs, mst = run("ghs", "les-miserables"), run("mst", "les-miserables")
    assert ghs.output == mst.output
    assert ghs.cost["messages"] < mst.cost["messages"] and mst.cost["rounds"] < ghs.cost["rounds"]
    odd = edge_list(tmp_path, f"a,b,-0.5 b,c,{10**30} a,c,{10**30 + 1} x,y,0")
    assert run("ghs", odd).output == run("mst", odd).output


def test_the_spanner_check_notices_a_stretched_edge():
    ring = nx.cycle_graph(5)
    check_spanner(ring, list(ring.edges)[1:], 4)
    with pytest.raises(AssertionError, match="stretched by more than 3"):
        check_spanner(ring, list(ring.edges)[1:], 3)


@pytest.mark.parametrize("outputs", [[True, True, False], [False] * 3, [True, False, None]])
def test_the_anonymous_election_needs_exactly_one_leader(outputs):
    job = prepare(Request("anonymous-election", "cycle:3")).job
    result = congest.run(job.protocol, job.graph, **job.options)
    with pytest.raises(AssertionError):
        job.answer(replace(result, outputs=dict(enumerate(outputs)))).check()
