"""What version 2 added: shown facts, the further models and faults, and experiments."""

import enum

import networkx as nx
import numpy as np
import pytest

import congest
import pram
import roundlab
from roundlab.traces import Selection, read_trace, trace
from roundlab.traces.filters import selected
from roundlab.traces.values import PayloadTexts, text_of
from tests.command import roundlab as command
from tests.roundlab.traces import programs
from tests.roundlab.traces.programs import live_state, node_states, records_of, shown_facts


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.jsonl"


@pytest.mark.parametrize("variables", [False, True])
def test_a_trace_holds_the_facts_that_stand_in_every_round(path, variables):
    graph = programs.network(3)
    result = trace(programs.wave, graph, path=path, variables=variables)
    assert result == congest.run(programs.wave, graph)
    records, simulation = list(read_trace(path)), congest.Simulation(programs.wave, graph)
    states = node_states(records)
    for number, facts in shown_facts(records).items():
        simulation.seek(number)
        assert facts.pop(None) == {k: simulation.shown[k] for k in ("caption", "section")}
        for id in graph:
            live = simulation.state(id)
            expected = {
                k: str(live.shown[k]) for k in ("role", "label", "depth") if k in live.shown
            }
            if tree := [
                [v, text] for v, text in live.shown.get("edges", {}).items() if v is not None
            ]:
                expected["edges"] = tree
            assert facts.get(id, {}) == expected
            if variables:
                assert states[number][id] == live_state(simulation, id)
    assert ("4711" in path.read_text()) == variables


def test_variables_are_recorded_until_the_first_fact_and_again_at_a_failure(path):
    def late(node):
        secret = 1
        yield
        node.show(role="x")
        secret = 2
        yield
        secret = 3
        raise ValueError(secret)

    with pytest.raises(ValueError, match="3"):
        trace(late, nx.path_graph(1), path=path)
    records = list(read_trace(path))
    assert [s[0]["levels"] for s in node_states(records).values()] == [[{"secret": "1"}], [], []]
    assert records[-1]["error"]["nodes"][0]["set"] == [[0, "secret", "3"]]


@pytest.mark.parametrize("rounds", ["2", "21-", "0,25"])
def test_facts_shown_in_rounds_left_out_still_stand(tmp_path, path, rounds):
    graph, whole = nx.path_graph(5), tmp_path / "whole.jsonl"
    trace(programs.wave, graph, path=whole)
    trace(programs.wave, graph, path=path, rounds=rounds)
    source, truth = read_trace(whole), shown_facts(records_of(whole))
    for part in (read_trace(path), selected(source.header, source, Selection.of(rounds))):
        for number, facts in shown_facts(part).items():
            assert facts == truth[max(r for r in truth if r <= number)]


class Side(enum.StrEnum):
    LEFT = "left"


@pytest.mark.parametrize(
    ("facts", "stored"),
    [
        ({"role": Side.LEFT, "size": (1, "a")}, {"role": "left", "size": "(1, 'a')"}),
        ({"edges": {1: 5, 99: "no node", "x": "y", 0: None}}, {"edges": [[1, "5"]]}),
        ({"edges": 3}, {"edges": "3"}),
        ({"label": "x" * 1000}, {"label": "x" * 300 + "…"}),
    ],
)
def test_odd_facts_do_no_harm(path, facts, stored):
    trace(lambda node: node.show(**facts), nx.path_graph(2), path=path)
    assert shown_facts(read_trace(path))[0][0] == stored
    roundlab.view(path)


def test_a_payload_has_the_same_text_as_any_value():
    payloads = [(1,), (True,), (Side.LEFT,), frozenset("abc"), np.int64(3), "x" * 999, 9**9999]
    rows = PayloadTexts().rows((0, 1, payload, 1) for payload in payloads)
    assert [row[3] for row in rows] == list(map(text_of, payloads))


def test_shown_edges_are_translated_from_ports(path):
    ports = {0: [1], 1: [2, 0], 2: [1]}
    options = {"model": "port-numbering", "ports": ports}
    trace(lambda node: node.show(edges={0: "first"}), nx.path_graph(3), path=path, **options)
    source = read_trace(path)
    assert {node["id"]: node["ports"] for node in source.header["nodes"]} == ports
    assert shown_facts(source)[0][1] == {"edges": [[2, "first"]]}


def test_liars_are_counted_apart_and_a_restart_clears_the_facts(path):
    def protocol(node):
        if node.round == 0:
            node.show(role="first life")
        yield from programs.least(node)

    faults = congest.Faults(crashes={0: (1, [1])}, restarts={0: 3}, byzantine={3: programs.least})
    cost = trace(protocol, nx.complete_graph(4), path=path, faults=faults).cost
    source = read_trace(path)
    rounds = [record for record in source if record["type"] == "round"]
    assert cost.byzantine_messages > 0 and rounds[-1]["totals"] == [cost.messages, cost.bits]
    kinds = source.header["fault_kinds"]
    effects = {kinds[fault["kind"]]["effect"] for r in rounds for fault in r.get("faults", ())}
    assert effects == {"withheld", "node-down", "node-up", "node-marked"}
    assert [0 in facts for facts in shown_facts(rounds).values()][:3] == [True, True, False]


@pytest.mark.parametrize("rounds", [None, "11-"])
def test_a_pram_trace_has_shapes_branches_and_facts(path, rounds):
    heard = []
    result = trace(programs.transposing, path=path, on_step=heard.append, rounds=rounds)
    assert result == pram.run(programs.transposing)
    steps, facts, shapes = {step.number: step for step in heard if step.duration}, {}, {}
    for record in read_trace(path):
        facts |= record.get("shown", {})
        shapes |= {a["array"]: a["shape"] for a in record.get("arrays", [record]) if "shape" in a}
        if record["type"] == "step":
            step = steps[record["step"]]
            assert (tuple(record["branch"]), facts["caption"]) == (
                step.branch,
                step.shown["caption"],
            )
            assert record.get("time", record["step"]) == step.time
    assert shapes == {"a": [2, 3], "b": [3, 2]}
    assert facts == {
        "caption": "The end",
        "section": "right",
        "marks": {"odd": "odd", "first": [0]},
        "items": ["odd"],
    }


def test_an_experiment_goes_where_a_function_does(path):
    def told(node, offset):
        node.broadcast(2**99)
        yield
        return node.input + offset

    inputs, params = (lambda graph: {v: 2 * v for v in graph}), {"offset": 1}
    lab = roundlab.Experiment(told, inputs=inputs, params=params, model="local")
    assert trace(lab, nx.path_graph(2), path=path).outputs == {0: 1, 1: 3}
    assert read_trace(path).header["model"] == "local"
    assert roundlab.view(lab, nx.path_graph(2)).title == "told"

    def doubled(m, values):
        with m.parallel(len(values)) as i:
            values[i] = 2 * values[i]
        return values

    lab = roundlab.Experiment(doubled, model="EREW")
    assert list(trace(lab, [3, 4], path=path).output) == [6, 8]
    assert read_trace(path).header["model"] == "EREW"
    assert list(trace(lab.replace(inputs={"values": [5]}), path=path).output) == [10]


@pytest.mark.slow
def test_the_separators_trace_is_small(path):
    assert command("run", "separator", "grid:4x14", "--trace", path).status == 0
    assert path.stat().st_size < 2_000_000
