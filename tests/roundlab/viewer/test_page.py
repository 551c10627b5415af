import re
import shlex

import networkx as nx
import pytest

from roundlab.traces import trace
from roundlab.viewer import packing, view
from tests.command import roundlab
from tests.roundlab.traces import programs


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trace(programs.chatter, programs.network(), path="run.jsonl.gz")
    return tmp_path / "run.jsonl.gz"


def test_the_page_goes_beside_the_trace_and_refers_to_nothing_else(run):
    assert roundlab("view", run.name) == (0, "wrote run.html (0.1 MB)\n", "")
    html = (run.parent / "run.html").read_text(encoding="utf-8")
    assert html == view(run).html
    assert not re.search(r"https?:|\bsrc=|@import|^import |\{\{", html, re.MULTILINE)


def noisy(node):
    for _ in range(300):
        with node.phase("noise"):
            node.broadcast(node.rng.randbytes(100))
            yield


def test_a_trace_that_is_too_large_gets_advice_that_works(run, monkeypatch):
    monkeypatch.setattr(packing, "CHUNK_ITEMS", 200)
    trace(noisy, nx.path_graph(2), path=run, model="local")
    refused = roundlab("view", run, "--max-size", 0.15)
    assert refused.status == 2 and not (run.parent / "run.html").exists()
    assert "--phases noise" in refused.err and "--nodes 0,1" in refused.err
    advice = shlex.split(re.search(r"--rounds \S+", refused.err)[0])
    assert roundlab("view", run, "--max-size", 0.15, *advice).status == 0
    assert (run.parent / "run.html").stat().st_size <= 150_000


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--phases", "typo"], "its phases are: talk, talk/lap 0"),
        (["--rounds", "99-"], "it ends at round 24"),
        (["--nodes", "x"], "no node is called 'x'"),
        (["--max-size", "nan"], "positive size"),
        (["-o", "run.jsonl.gz"], "replace the trace itself"),
        (["-o", "missing/run.html"], "no folder"),
        (["-o", "x.svg"], "roundlab draw run.jsonl.gz -o x.svg"),
    ],
)
def test_bad_flags_write_nothing(run, flags, cause):
    before = run.read_bytes()
    ended = roundlab("view", run.name, *flags)
    assert ended.status == 2 and cause in ended.err
    assert [path.read_bytes() for path in run.parent.iterdir()] == [before]


def test_silent_rounds_can_be_selected(run):
    assert roundlab("view", run, "--rounds", "7-8").status == 0


def test_a_cut_trace_opens_with_a_warning_and_a_newer_one_does_not(run):
    path = run.with_suffix("")
    trace(programs.sums, path=path)
    text = path.read_text()
    path.write_text(text[:3000])
    ended = roundlab("view", path)
    assert ended.status == 0 and re.fullmatch(
        r"warning: .*line \d+: cut off in mid-line.*\n", ended.err
    )
    path.write_text(text.replace('"version":2', '"version":3'))
    ended = roundlab("view", path)
    assert ended.status == 2 and "newer roundlab" in ended.err


def test_view_raises_what_is_wrong_with_its_arguments(run):
    with pytest.raises(ValueError, match="model"):
        view(programs.chatter, programs.network(), model="x")
    with pytest.raises(TypeError, match="not with a trace file"):
        view(run, seed=1)


def test_jupyter_is_given_the_page_and_a_short_text(run):
    formatter = pytest.importorskip("IPython.core.formatters").DisplayFormatter()
    shown, _ = formatter.format(view(run))
    assert (
        shown["text/html"].startswith("<iframe") and shown["text/plain"] == "Page(title='chatter')"
    )
