import gzip
import re
import shlex
import subprocess
import sys

import pytest

FAILING = """
import congest, pram.testing, networkx as nx, pytest
from congest.testing import check

def greedy(node):
    node.broadcast(1)
    yield
    node.broadcast(2**99)

def endless(node):
    while True:
        yield

@pytest.mark.parametrize("text", ["../$(a b)"])
def test_check(text):
    check(greedy)

def test_run():
    congest.run(greedy, nx.path_graph(3), seed=7)

def test_runaway():
    congest.run(endless, nx.path_graph(1), max_rounds=5000)

def hangs(node):
    yield
    while True:
        pass

def test_hang():
    check(hangs, timeout=0.2)

def test_pram_check():
    pram.testing.check(lambda m, values: values, sorted)

def race(m):
    cell = m.array([0])
    with m.parallel(2) as i:
        cell[0] = i

def test_pram_run():
    pram.run(race)

def test_unrelated():
    assert 1 == 2

def test_expected():
    with pytest.raises(AssertionError):
        check(greedy)

@pytest.mark.xfail
def test_known():
    check(greedy)
"""

UNRELATED = """
import sys

def test_fails():
    assert 1 == 2

def test_nothing_was_loaded():
    ours = {m for m in sys.modules if m.split(".")[0] in ("roundlab", "congest", "pram")}
    assert ours == {"roundlab", "roundlab.pytest_plugin"}
    assert not {"numpy", "networkx"} & sys.modules.keys()
"""


def run_pytest(folder, source, *flags):
    (folder / "test_it.py").write_text(source)
    only_ours = ["-p", "roundlab.pytest_plugin", "-q", *flags]
    start = "import os, sys; os.environ['PYTEST_DISABLE_PLUGIN_AUTOLOAD'] = '1'; import pytest; "
    command = [sys.executable, "-c", start + "pytest.main(sys.argv[1:])", *only_ours]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout


@pytest.mark.slow
def test_each_failing_run_gets_a_trace_and_a_command_that_works(tmp_path):
    printed = run_pytest(tmp_path, FAILING, "--roundlab-traces", "my traces")
    assert "7 failed, 1 passed, 1 xfailed" in printed
    commands = [shlex.split(line) for line in re.findall(r"^ +(roundlab view .*)", printed, re.M)]
    traces = [tmp_path / command[2] for command in commands]
    assert sorted(traces) == sorted((tmp_path / "my traces").iterdir())
    assert len(traces) == 6
    assert all(b"BandwidthExceeded" in gzip.decompress(t.read_bytes()) for t in traces[:2])
    assert all(b'"pram"' in gzip.decompress(t.read_bytes()) for t in traces[4:])
    assert "stops after 1 s" in printed
    assert "stops after 2,000 rounds" in printed
    subprocess.run([sys.executable, "-m", *commands[0]], cwd=tmp_path, check=True)
    assert (tmp_path / commands[0][-1]).stat().st_size > 1000


@pytest.mark.slow
def test_an_unrelated_run_loads_and_writes_nothing(tmp_path):
    printed = run_pytest(tmp_path, UNRELATED)
    assert "1 failed, 1 passed" in printed
    assert "roundlab trace" not in printed
    assert not list(tmp_path.rglob("roundlab*"))


def test_the_plugin_is_installed(pytestconfig: pytest.Config):
    assert pytestconfig.getoption("roundlab_traces", "absent") != "absent"
