import dataclasses

import networkx as nx
import pytest

import congest
from congest.primitives import METHODS
from roundlab.catalog.aggregate import METHOD
from roundlab.runner import Request, prepare
from roundlab_core.errors import InputError
from tests.command import roundlab


def run(*arguments):
    ended = roundlab("run", "aggregate", *arguments, "--json")
    assert ended.status == 0 and ended.json["verified"] is True, ended.err
    return ended.json


def test_a_family_brings_its_parts():
    values = run("rows:41,r=4", "--op", "sum")["output"]["values"]
    assert values.pop("40") is None
    assert len(set(values.values())) == 4


def test_a_graph_whose_own_part_is_not_connected_is_refused():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: 7, 2: 7}, "part")
    with pytest.raises(InputError, match="part '7' is not connected"):
        prepare(Request("aggregate", graph))


@pytest.mark.parametrize(
    ("method", "used"), [("auto", "shortcuts"), ("shortcuts", "shortcuts"), ("fragments",) * 2]
)
def test_the_phases_tell_which_method_was_used(method, used):
    assert METHOD.choices == METHODS
    assert run("fan:300", "--method", method)["phases"][-1]["name"] == f"aggregate/{used}"


@pytest.mark.parametrize(
    ("op", "left", "right"), [("sum", 0.3, 10**60 - 1), ("min", 0.1, -1), ("max", 0.2, 10**60)]
)
def test_decimals_and_large_numbers_are_exact(tmp_path, op, left, right):
    table = tmp_path / "parts.csv"
    table.write_text(f"node,part,value\n0,x,0.1\n1,x,0.2\n3,y,{10**60}\n4,y,-1\n")
    values = run("path:5", "--parts", table, "--op", op)["output"]["values"]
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


def test_a_wrong_output_fails_the_check():
    job = prepare(Request("aggregate", "cycle:9")).job
    result = congest.run(job.protocol, job.graph, **job.options)
    assert job.answer(result).drawing().graph is job.graph
    spoiled = dataclasses.replace(result, outputs=dict.fromkeys(job.graph, -1))
    with pytest.raises(AssertionError):
        job.answer(spoiled).check()
