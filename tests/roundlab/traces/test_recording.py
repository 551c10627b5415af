import gzip
import json
import signal
import subprocess
import sys
import time
import tracemalloc

import networkx as nx
import numpy as np
import pytest

import congest
import pram
from algorithms import InputError
from roundlab.jobs import Answer, CongestJob, DirectJob, GraphDrawing
from roundlab.traces import read_trace, record_job, trace, values, writer
from tests.roundlab.traces import programs
from tests.roundlab.traces.programs import live_state, memories, node_states, records_of


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.jsonl"


@pytest.mark.parametrize("faults", [None, programs.FAULTS])
@pytest.mark.parametrize("seed", range(4))
def test_a_trace_holds_every_message_and_every_state(path, seed, faults):
    graph, options = programs.network(seed), {"seed": seed, "faults": faults, "ids": "polynomial"}
    result = trace(programs.chatter, graph, path=path, **options)
    assert result == congest.run(programs.chatter, graph, **options)

    records = records_of(path)
    rounds = {r["round"]: r for r in records if r["type"] == "round"}
    states, simulation = (
        node_states(records),
        congest.Simulation(programs.chatter, graph, **options),
    )
    for number in range(result.cost.rounds + 1):
        simulation.seek(number)
        known = states[max(r for r in states if r <= number)]
        assert known == {id: live_state(simulation, v) for v, id in simulation.ids.items()}
        record, written = simulation.record, rounds.get(number, {"messages": []})
        assert written["messages"] == [[u, v, b, repr(x)] for u, v, x, b in record.messages]
        assert [f["kind"] for f in written.get("faults", ())] == [f.kind for f in record.faults]
    end = records[-1]
    assert (end["status"], end["cost"]) == ("finished", result.cost.as_dict())
    assert end["phases"] == [phase.as_dict() for phase in result.phases]
    assert rounds[max(rounds)]["totals"] == [result.cost.messages, result.cost.bits]
    assert dict(end["outputs"]) == {result.ids[v]: repr(x) for v, x in result.outputs.items()}
    assert list(read_trace(path)) == records[1:]


def test_a_round_has_the_phase_that_its_messages_were_sent_in(path):
    def two_phases(node):
        for name in ("first", "second"):
            with node.phase(name):
                node.broadcast(name[0])
                yield

    trace(two_phases, nx.path_graph(2), path=path)
    assert [r["phase"] for r in records_of(path) if r["type"] == "round"] == ["", "first", "second"]


@pytest.mark.parametrize("processors", [None, 3])
def test_a_pram_trace_rebuilds_the_memory_of_every_step(path, processors):
    result = trace(programs.sums, path=path, processors=processors)
    assert result == pram.run(programs.sums, processors=processors)
    records = records_of(path)
    simulation = pram.Simulation(programs.sums, processors=processors)
    for step, memory in memories(records).items():
        simulation.seek(step)
        assert memory["a"] == simulation.memory["a"]
    last = [r for r in records if r["type"] == "step"][-1]
    assert (last["step"], last["work"]) == (result.cost.steps, result.cost.work)
    assert records[-1]["value"] == repr(result.output)


def test_compression_changes_nothing_and_the_same_run_gives_the_same_trace(tmp_path):
    for name in ("a.jsonl", "b.JSONL.GZ"):
        trace(programs.chatter, programs.network(), path=tmp_path / name)
    packed = (tmp_path / "b.JSONL.GZ").read_bytes()
    assert gzip.decompress(packed) == (tmp_path / "a.jsonl").read_bytes()


def test_the_header_describes_the_simple_graph(path):
    graph = nx.MultiDiGraph([("b", "a"), ("a", "b"), ("a", "a"), ((1, 2), "a")])
    graph.nodes["b"].update(label="Berlin", pos=np.array([13.4, 52.5]))
    graph.nodes["a"].update(pos=(float("nan"), 0))
    graph.nodes[1, 2].update(pos="12,3")
    trace(lambda node: node.id, graph, path=path, model="local", title="t")
    header = read_trace(path).header
    assert header["nodes"] == [
        {"id": 0, "label": "b", "name": "Berlin", "pos": [13.4, 52.5]},
        {"id": 1, "label": "a"},
        {"id": 2, "label": "(1, 2)"},
    ]
    assert (header["edges"], header["bandwidth"]) == ([[0, 1], [1, 2]], None)


def test_a_violation_is_recorded_where_it_happened(path):
    with pytest.raises(congest.BandwidthExceeded):
        trace(programs.overflowing, nx.path_graph(4), path=path)
    records = list(read_trace(path))
    end, error = records[-1], records[-1]["error"]
    assert (end["status"], end["round"], end["cost"]["messages"]) == ("failed", 1, 6)
    assert (error["round"], error["node"], error["edge"]) == (2, 2, [2, 1])
    assert error["pending"] == [[0, 1, 2, "2"], [1, 0, 2, "2"], [1, 2, 2, "2"]]
    place = next(r for r in records if r["type"] == "place" and r["id"] == error["place"])
    assert "2**100" in place["source"][place["line"] - place["first"]]
    assert place["file"].endswith("programs.py") and not place["file"].startswith("/")
    assert node_states(records)[1][2]["status"] == "failed"


def fail_at_once(node):
    yield {}["key"]


def wait_for_ever(node):
    yield node.wait()


def send_to(node, whom):
    yield node.send(whom, 1)


@pytest.mark.parametrize(
    ("protocol", "options", "kind"),
    [
        (fail_at_once, {}, KeyError),
        (wait_for_ever, {}, congest.Deadlock),
        (programs.chatter, {"max_rounds": 8}, congest.RoundLimitExceeded),
        (programs.chatter, {"max_rounds": 8, "rounds": "20-"}, congest.RoundLimitExceeded),
        (programs.chatter, {"on_round": lambda record: 1 / 0}, ZeroDivisionError),
        (send_to, {"params": {"whom": "nobody"}}, congest.ModelViolation),
        (send_to, {"params": {"whom": 99}}, congest.ModelViolation),
    ],
)
def test_every_failure_leaves_a_whole_trace(path, protocol, options, kind):
    with pytest.raises(kind):
        trace(protocol, nx.path_graph(3), path=path, **options)
    end = list(read_trace(path, warn=pytest.fail))[-1]
    assert (end["status"], end["error"]["kind"]) == ("failed", kind.__name__)


def test_a_conflict_is_recorded_with_the_refused_step(path):
    with pytest.raises(pram.WriteConflict):
        trace(programs.colliding, path=path)
    error = list(read_trace(path))[-1]["error"]
    assert (error["array"], error["cell"], error["processors"]) == ("a", 1, [0, 1])
    assert error["attempt"]["cells"] == [1, 1, 2, 3]


def test_a_program_that_swallows_a_conflict_has_failed(path):
    def sly(m):
        with pytest.raises(pram.WriteConflict):
            programs.colliding(m)

    with pytest.raises(pram.WriteConflict):
        trace(sly, path=path)
    assert records_of(path)[-1]["status"] == "failed"


def test_ctrl_c_in_the_middle_of_a_write_loses_and_repeats_nothing(path, monkeypatch):
    real_open = open

    class Interrupting:
        def __init__(self, *arguments):
            self.file, self.writes = real_open(*arguments), 0

        def __getattr__(self, name):
            return getattr(self.file, name)

        def write(self, block):
            self.writes += 1
            self.file.write(block[:5])
            if self.writes == 8:
                signal.raise_signal(signal.SIGINT)
            self.file.write(block[5:])

    monkeypatch.setattr(writer, "open", Interrupting, raising=False)
    monkeypatch.setattr(writer, "_BLOCK_BYTES", 1)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            trace(programs.chatter, programs.network(), path=path)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert list(read_trace(path, warn=pytest.fail))[-1]["status"] == "interrupted"


ENDLESS = """
import signal, sys, networkx, roundlab.traces
signal.signal(signal.SIGINT, signal.default_int_handler)
def endless(node):
    while True:
        node.broadcast(node.round)
        yield
roundlab.traces.trace(endless, networkx.path_graph(9), path=sys.argv[1], max_rounds=float("inf"))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.slow
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_process_that_is_stopped_leaves_a_readable_trace(tmp_path, name):
    path = tmp_path / "run.jsonl.gz"
    with subprocess.Popen([sys.executable, "-c", ENDLESS, path], stderr=subprocess.DEVNULL) as run:
        while run.poll() is None and not (path.exists() and path.stat().st_size > 5000):
            time.sleep(0.02)
        run.send_signal(getattr(signal, name))
    warnings = []
    records = list(read_trace(path, warn=warnings.append))
    rounds = [record["round"] for record in records if record["type"] == "round"]
    assert len(rounds) > 10 and rounds == list(range(len(rounds)))
    if name == "SIGINT":
        assert (records[-1]["status"], records[-1]["round"]) == ("interrupted", rounds[-1])
        assert "stopped in round" in records[-1]["error"]["message"]
    assert bool(warnings) == (name == "SIGKILL")


@pytest.mark.slow
def test_memory_stays_flat(path, monkeypatch):
    def count(node, rounds):
        for number in range(rounds):
            node.broadcast(number)
            yield

    def peak(rounds):
        tracemalloc.start()
        trace(count, nx.path_graph(2), path=path, params={"rounds": rounds})
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    monkeypatch.setattr(writer, "_BLOCK_BYTES", 4000)
    monkeypatch.setattr(values, "_MOST_PAYLOADS", 20)
    peak(1)
    assert peak(3000) < path.stat().st_size / 3


@pytest.mark.parametrize(
    ("arguments", "kind"),
    [
        ({"graph": nx.path_graph(2), "nodes": "7"}, InputError),
        ({"graph": nx.path_graph(2), "model": "EREW"}, ValueError),
        ({"graph": nx.path_graph(2), "rounds": "9-1"}, InputError),
        ({"graph": nx.path_graph(2), "params": {"unknown": 1}}, TypeError),
        ({}, TypeError),
    ],
)
def test_bad_arguments_leave_an_earlier_trace_alone(path, arguments, kind):
    path.write_text("earlier")
    with pytest.raises(kind):
        trace(programs.chatter, path=path, **arguments)
    assert path.read_text() == "earlier"


@pytest.mark.parametrize(("name", "cause"), [("g.gml", ".jsonl"), ("no/r.jsonl", "no folder")])
def test_a_bad_path_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        trace(programs.sums, path=tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_job_puts_its_answer_in_the_trace_and_its_observer_still_hears(path):
    graph, heard = nx.path_graph("ab"), []
    drawing = GraphDrawing(graph, {"chosen": ["b"]}, edges=[("a", "b")])
    answer = Answer({"far": float("inf")}, {}, [("size", "1")], drawing=lambda: drawing)
    job = CongestJob(programs.overflowing, graph, lambda result: answer, {"on_round": heard.append})
    assert record_job(job, path, title="t") is answer
    end = json.loads(path.read_text().splitlines()[-1], parse_constant=pytest.fail)
    assert (end["output"], end["summary"], len(heard)) == ({"far": "inf"}, [["size", "1"]], 2)
    assert (end["drawing"]["groups"], end["drawing"]["edges"]) == ([["chosen", [1]]], [[0, 1]])
    with pytest.raises(InputError, match="no rounds or steps"):
        record_job(DirectJob(dict, lambda value: answer), path, title="t")
