import shlex
from pathlib import Path

import networkx as nx
import pytest

from roundlab import InputError, load_sweep, sweep
from tests.command import roundlab
from tests.roundlab.sweeps import lab
from tests.roundlab.sweeps.helpers import function

pytestmark = pytest.mark.usefixtures("without_plots")

FILE = Path(lab.__file__)
SIZES = {"n": "8..64", "seeds": 1}


@pytest.mark.slow
def test_an_experiment_brings_its_family_its_bounds_and_its_measures():
    rows = sweep(lab.lab, **SIZES, jobs=2)
    (series,) = rows.series
    assert (series.label, series.bound, series.verdict) == (
        "hops on broom",
        "D + pause",
        "consistent",
    )
    assert all(row["verified"] and row["limit"] == row["n"] and row["pause"] == 1 for row in rows)
    assert f"limit = {rows[-1]['n']}" in str(rows)
    assert "inputs = {63: True}" in rows[-1]["told"]
    assert rows.judged(metric="total").verdict == "consistent"
    assert rows.judged(metric="total", bound="limit").verdict == "exceeds"


def test_each_rows_command_repeats_it_with_a_family_of_the_users_own():
    asked = ("--n", "4,9", "--seeds", 2, "--param", "pause=2", "--skip-locality", "--json")
    rows = roundlab("sweep", f"{FILE}:lab", *asked).json["rows"]
    assert len({row["n"] for row in rows}) > 2
    for row in rows:
        again = roundlab(*shlex.split(row["command"])[1:], "--skip-locality", "--json").json
        assert {"n": again["n"], **again["cost"], **again["measures"]}.items() <= row.items()


def test_a_family_replaces_the_experiments_own_and_may_be_a_function():
    families = ["star", lambda n: nx.cycle_graph(n), lambda n, seed: nx.path_graph(n)]
    rows = sweep([lab.lab, "bfs"], family=families, n=9, seeds=1, locality=False)
    names = ["star", "family (1)", "family (2)"]
    assert [(row["family"], row["D"]) for row in rows] == [*zip(names, [2, 4, 8], strict=True)] * 2


@pytest.mark.parametrize(
    ("changes", "keywords", "message"),
    [
        ({"family": lambda n, seed: None}, {}, "^family returned None"),
        ({"family": "pth"}, {}, "^family: .*did you mean path"),
        ({"inputs": lambda graph: 1 / 0}, {}, "^inputs raised ZeroDivisionError"),
        ({"measure": lambda graph, result: {"total": "9"}}, {}, "^measure: total is"),
        ({"bounds": {"rounds": "d"}}, {}, "^bounds: .* names d"),
        ({}, {"metric": "tootal"}, "^--metric: .* they have .*total"),
    ],
)
def test_a_mistake_is_refused_before_any_long_work(changes, keywords, message, tmp_path):
    with pytest.raises(InputError, match=message):
        sweep(lab.lab.replace(**changes), n=[4, 90_000], out=tmp_path, locality=False, **keywords)
    assert (tmp_path / "sweep.json").exists() == bool(keywords)


@pytest.mark.slow
def test_a_leak_rules_out_consistent_unless_the_test_is_skipped(tmp_path):
    asked = {"family": "path", "n": "16..256", "seeds": 2, "bound": "1", "out": tmp_path}
    skipped = sweep(f"{FILE}:cheat", **asked, locality=False)
    assert skipped.verdict == "consistent"
    assert "was skipped" in str(skipped)
    tested = sweep(f"{FILE}:cheat", **asked)
    assert tested.verdict == load_sweep(tmp_path, bound="1").verdict == "inconclusive"
    assert "not local" in tested.series[0].reason
    assert [bool(row["caveats"]) for row in tested] == [True] + [False] * 9
    assert tested[1:] == skipped[1:]


def test_work_on_the_host_rules_out_consistent():
    rows = sweep(lab.sort_on_the_host, **SIZES, bound="1")
    assert (rows[0]["input"], rows.verdict) == ("random:8", "inconclusive")
    assert "may not be earned" in rows.series[0].reason


def test_families_of_arrays():
    rows = sweep(function("total"), family="sorted,few-values,k=2,3", **SIZES, bound="1")
    assert [series.verdict for series in rows.series] == ["consistent"] * 3


def test_a_submission_is_in_the_snapshot(tmp_path):
    submission = tmp_path / "mine.py"
    submission.write_text(FILE.read_text())
    asked = {"n": 4, "seeds": 1, "options": {"submission": submission}, "out": tmp_path / "out"}
    assert sweep(f"{FILE}:lab", **asked)[0]["verified"]
    submission.write_text(FILE.read_text().replace("return depth", "return 0"))
    with pytest.raises(InputError, match="changed"):
        sweep(f"{FILE}:lab", **asked)


@pytest.mark.parametrize(
    ("flags", "runs"),
    [
        (("--model", "congest,port-numbering"), 2),
        (("--input", "0=1", "--input", "1=[2,3]"), 1),
        (("--crash", "1@1,2@1", "--restart", "1@2", "--loss", "0,0.5"), 2),
        (("--byzantine", "1,2"), 1),
        (("--delay", "0.5", "--max-delay", "2,3", "--fifo"), 2),
    ],
)
def test_models_inputs_and_faults(flags, runs):
    asked = ("--family", "path", "--n", 5, "--seeds", 1, "--skip-locality", "--json")
    rows = roundlab("sweep", function("greet"), *asked, *flags).json["rows"]
    assert [row["error"] for row in rows] == [None] * runs
    again = roundlab(*shlex.split(rows[-1]["command"])[1:], "--skip-locality", "--json").json
    assert again["cost"].items() <= rows[-1].items()
