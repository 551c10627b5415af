import io
import re
import runpy
import shlex
import sys
from pathlib import Path

import pytest

from tests.command import roundlab

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
PRINTED = {
    "count_edges.py": r"every node counts 180 edges\ntree: \d+ rounds",
    "lossy_broadcast.py": r"send_once: \d\d? of 200 .*\nuntil_answered: 200 of 200 ",
    "prefix_sums.py": r"doubling: total 8386560, .*\nwork_efficient: total 8386560, ",
    "separate_a_network.py": r"3 nodes split it into \d+ and \d+\n",
    "token_ring.py": r"k = 4: one token after 5 rounds\n.* all 256 assignments(?s:.*)k = 2: still",
}


SCRIPTS = sorted(
    path.name for path in EXAMPLES.glob("*.py") if not path.name.startswith(("test_", "lab_"))
)


@pytest.mark.slow
@pytest.mark.parametrize("script", SCRIPTS)
def test_script(script, capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", [script])
    runpy.run_path(str(EXAMPLES / script), run_name="__main__")
    assert re.match(PRINTED[script], capsys.readouterr().out)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "metric"),
    [
        ("lab_coloring.py", "colors"),
        ("lab_ring_election.py", "messages"),
        ("lab_pram_sort.py", "steps"),
    ],
)
def test_an_experiment_goes_through_all_four_commands(file, metric, monkeypatch):
    lab = f"{EXAMPLES / file}:lab"
    report = roundlab("run", lab, 12, "--json").json
    assert (report["n"], report["verified"]) == (12, True)

    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"next\ncontinue\n")))
    stepped = roundlab("step", lab, 12)
    assert stepped.status == 0 and re.search("(round|step) 1", stepped.out)

    assert roundlab("check", lab, "--max-nodes", 6, "--json").json["rows"][0]["status"] == "ok"

    swept = roundlab("sweep", lab, "--n", "8..256", "--seeds", 1, "--metric", metric, "--json").json
    assert [series["verdict"] for series in swept["series"]] == ["consistent"]
    row = swept["rows"][-1]
    again = roundlab(*shlex.split(row["command"])[1:], "--json").json
    assert {**again["cost"], **again["measures"]}[metric] == row[metric]


@pytest.mark.slow
def test_notebook(tmp_path):
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    notebook = nbformat.read(EXAMPLES / "tour.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path))
    shown = nbformat.writes(notebook)
    assert "rounds=12" in shown and "<iframe" in shown and "Verdict: consistent" in shown
