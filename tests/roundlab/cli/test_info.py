import json

import pytest

from roundlab.inputs import measures
from tests.command import roundlab


@pytest.fixture
def info(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "roads.gr").write_text("p sp 4 4\na 1 2 5\na 2 1 6\na 2 3 2.5\na 3 3 1\n")

    return lambda *arguments: roundlab("info", *arguments)


def test_json_has_the_counts_and_remarks_go_to_standard_error(info):
    status, out, err = info("roads.gr", "--json")
    assert (status, err) == (0, "roads.gr: dropped 1 loop\n")
    assert json.loads(out) == {
        "format": "dimacs-sp",
        "nodes": 4,
        "edges": 2,
        "components": 2,
        "directed": True,
        "weighted": True,
    }


def test_the_summary_for_people(info):
    assert info("roads.gr")[1].splitlines()[2:] == [
        "format      dimacs-sp",
        "nodes       4",
        "edges       2",
        "components  2 (the largest has 3 of the nodes; 1 isolated)",
        "directed    yes, 3 arcs",
        "weighted    yes, 2.5 to 6",
        "degrees     0 to 2, mean 1.00",
        "diameter    2 (in hops, ignoring direction, within a component)",
        "node names  1, 2, 3, 4",
    ]


def test_the_reading_flags_apply(info):
    flags = ("--undirected", "--weight", "none", "--largest-component", "--json")
    facts = json.loads(info("roads.gr", *flags)[1])
    assert (facts["nodes"], facts["directed"], facts["weighted"]) == (3, False, False)


def test_bounds_are_labelled(info, monkeypatch):
    monkeypatch.setattr(measures, "_WORD_BUDGET", 0)
    assert "diameter    at least " in info("regular:3000")[1]


def test_a_graph_without_nodes(info, tmp_path):
    (tmp_path / "none.dot").write_text("graph {}")
    status, out, _ = info("none.dot")
    assert status == 0 and "components  0" in out


def test_labels_cannot_steer_the_terminal(info, tmp_path):
    (tmp_path / "odd.csv").write_text("from,to\nred\x1b[31m,blue\n")
    assert "red\\x1b[31m, blue" in info("odd.csv")[1]


@pytest.mark.parametrize(
    "arguments", [["roads.gr", "--max-nodes", "3"], ["nowhere.gml"], ["grid:3"]]
)
def test_bad_input_gets_one_line_and_status_2(info, arguments):
    status, out, err = info(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith(f"error: {arguments[0]}")
