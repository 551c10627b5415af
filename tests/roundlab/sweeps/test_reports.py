import csv
import json
import xml.dom.minidom

import pytest

from algorithms import InputError
from roundlab.bounds import Bound
from roundlab.sweeps import SweepResult
from roundlab.sweeps.judging.series import Question
from roundlab.sweeps.reporting.plot import draw
from roundlab.sweeps.reporting.result import write_reports
from roundlab.sweeps.storing.rows import write_csv
from tests.roundlab.sweeps.helpers import invented

ODD = "=<b>$\\frac$\x1b[2J名"


@pytest.mark.slow
def test_labels_stay_text_everywhere(tmp_path):
    params = {"+k": "@x", "minus": -3, "list": [1], "tab": "\t=1", "spaced": " -1+1"}
    common = {"algorithm": ODD, "params": params}
    rows = [{"n": n, "input": f"-{n}{ODD}", "cost": {"rounds": n}, **common} for n in (0, 2, 4)]
    rows.append({"n": 9, "status": "error", "error": f"{ODD}\n=2", "command": ODD, **common})
    result = SweepResult(*invented(*rows), Question(bound=Bound("n")))
    write_reports(result, tmp_path)
    write_csv(result, tmp_path / "results.csv")

    with (tmp_path / "results.csv").open(encoding="utf-8", newline="") as stream:
        table = list(csv.reader(stream))
    risky = {cell for line in table for cell in line if cell.lstrip().startswith(tuple("=+-@"))}
    assert (len(table), risky) == (5, {"-3"})
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    assert "&lt;b&gt;" in page
    assert "\x1b" not in str(result) + page
    assert xml.dom.minidom.parse(str(tmp_path / "plot.svg")).documentElement.tagName == "svg"
    assert json.loads((tmp_path / "report.json").read_text())["series"][0]["algorithm"] == ODD


def test_the_plot_has_the_means_their_range_and_the_scaled_bound():
    rows = [{"n": n, "cost": {"rounds": c * n}} for n in (8, 16, 32, 64) for c in (2, 4)]
    result = SweepResult(*invented(*rows), Question(bound=Bound("n")))
    costs, ratios = draw(result.series).axes
    means, least, most = (list(line.get_ydata()) for line in costs.lines[:3])
    assert (means, least, most) == ([24, 48, 96, 192], [16, 32, 64, 128], [32, 64, 128, 256])
    (dashed,) = (line for line in costs.lines if line.get_linestyle() == "--")
    assert list(dashed.get_ydata()) == means
    assert list(ratios.lines[0].get_ydata()) == [3] * 4


@pytest.mark.parametrize("row", [{"status": "timeout"}, {"cost": {"rounds": 0}}])
def test_a_plot_of_next_to_nothing(tmp_path, row):
    result = SweepResult(*invented({"n": 4, **row}), Question(bound=Bound("n")))
    result.plot(tmp_path / "plot.png")
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(InputError, match="name it"):
        result.plot(tmp_path / "plot.doc")


def test_a_series_whose_runs_failed_is_named_in_the_plot():
    rows = [{"n": 4, "cost": {"rounds": 4}}, {"n": 4, "algorithm": "b", "status": "error"}]
    (legend,) = draw(SweepResult(*invented(*rows), Question()).series).legends
    assert [text.get_text() for text in legend.texts] == [" a on f", " b on f:  1 run failed"]
