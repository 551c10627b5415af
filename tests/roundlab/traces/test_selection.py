import math
import warnings

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from algorithms import InputError
from roundlab.traces import Selection, read_trace, trace
from roundlab.traces.filters import selected
from tests.roundlab.traces import programs
from tests.roundlab.traces.programs import memories, node_states, numbers, records_of

quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)
spans = st.lists(st.tuples(st.integers(0, 30), st.integers(0, 6)), max_size=3)


@pytest.mark.parametrize(
    ("given_as", "expected"),
    [
        ("37", [(37, 37)]),
        (" 900- , 1-50", [(1, 50), (900, math.inf)]),
        (["-3", "4..6", "5:9"], [(0, 9)]),
        (range(2, 5), [(2, 4)]),
        ([range(0, 5, 4), 7], [(0, 0), (4, 4), (7, 7)]),
    ],
)
def test_rounds_are_read(given_as, expected):
    assert list(Selection.of(given_as).rounds) == expected


@pytest.mark.parametrize("text", ["", "-", "5-2", "a", "1,,2", "1.5", -3, range(0), "9" * 5000])
def test_bad_rounds_are_refused(text):
    with pytest.raises(InputError, match="cannot select the rounds"):
        Selection.of(text)


def test_a_phase_is_matched_by_whole_names():
    paths = ["a/b/c", "b", "ab", "a/bc", "", "x, y"]
    matching = {
        text: list(filter(Selection.of(phases=text).has_phase, paths))
        for text in ["b", "a/b,ab", "x, y"]
    }
    assert matching == {"b": ["a/b/c", "b"], "a/b,ab": ["a/b/c", "ab"], "x, y": ["x, y"]}


def test_nodes_are_found_by_label_then_by_name():
    nodes = [
        {"id": 5, "label": "(0, 1)"},
        {"id": 6, "label": "x", "name": "y"},
        {"id": 7, "label": "y", "name": "Rome"},
    ]
    assert Selection.of(nodes=[(0, 1), "y"]).node_ids(nodes) == {5, 7}
    assert Selection.of(nodes="Rome, x").node_ids(nodes) == {6, 7}
    with pytest.raises(InputError, match="no node is called 'z'"):
        Selection.of(nodes="x,z").node_ids(nodes)


def whole_and_parts(folder, program, graph, options, **choice):
    """The records of the whole run, of a selection made while tracing, and of one made after."""
    trace(program, graph, path=folder / "all.jsonl", **options)
    with warnings.catch_warnings(action="ignore"):
        trace(program, graph, path=folder / "part.jsonl", **options, **choice)
    source = read_trace(folder / "all.jsonl")
    parts = (
        list(read_trace(folder / "part.jsonl")),
        list(selected(source.header, source, Selection.of(**choice))),
    )
    return records_of(folder / "all.jsonl"), parts


def left_out(records, clock):
    return {n for r in records if r["type"] == "gap" for n in range(r["first"], r[clock] + 1)}


@pytest.mark.slow
@quick
@given(
    spans,
    st.sampled_from([None, "rest", "lap 1", "talk/lap 0,rest"]),
    st.sampled_from([None, [0], [2, 5]]),
    st.sampled_from([None, programs.FAULTS]),
)
@example([(18, 0), (20, 0)], None, None, None)  # Both lie in one silence.
@example([(18, 0), (20, 0), (23, 1)], None, None, None)
def test_selected_rounds_are_as_in_the_whole_trace(tmp_path_factory, spans, phases, nodes, faults):
    rounds = [range(first, first + extra + 1) for first, extra in spans] or None
    whole, parts = whole_and_parts(
        tmp_path_factory.getbasetemp(),
        programs.chatter,
        programs.network(),
        {"faults": faults},
        rounds=rounds,
        phases=phases,
        nodes=nodes,
    )
    ids, truth = nodes or range(7), node_states(whole)
    busy = {r["round"]: r for r in whole if r["type"] == "round"}

    def after(states, number):
        known = states[max(r for r in states if r <= number)]
        return {id: known[id] for id in ids}

    def wanted(number):
        before = [node["phase"] for node in after(truth, max(number - 1, 0)).values()]
        in_phase = not phases or any(name in p for name in phases.split(",") for p in before)
        return in_phase and (not rounds or any(number in span for span in rounds))

    every = set(range(whole[-1]["round"] + 1))
    for part in parts:
        assert every - left_out(part, "round") == set(filter(wanted, every))
        kept, states = {r["round"]: r for r in part if r["type"] == "round"}, node_states(part)
        assert kept.keys() == set(filter(wanted, busy))
        for number in filter(wanted, every):
            assert after(states, number) == after(truth, number)
        for number, record in kept.items():
            assert record["totals"] == busy[number]["totals"]
            assert record["messages"] == [m for m in busy[number]["messages"] if {*m[:2]} & {*ids}]
        if faults and not nodes:
            kinds = [fault["kind"] for record in part for fault in record.get("faults", ())]
            assert {"edge-up", "edge-down"} <= {*kinds}


@pytest.mark.slow
@quick
@given(spans, st.sampled_from([None, "by 2", "spread"]), st.sampled_from([None, "0", "2-3,7-"]))
def test_selected_steps_see_the_true_memory(tmp_path_factory, spans, phases, nodes):
    rounds = [range(first, first + extra + 1) for first, extra in spans] or None
    whole, parts = whole_and_parts(
        tmp_path_factory.getbasetemp(),
        programs.sums,
        None,
        {},
        rounds=rounds,
        phases=phases,
        nodes=nodes,
    )
    chosen = {None: range(8), "0": [0], "2-3,7-": [2, 3, 7]}[nodes]
    steps, truth = {r["step"]: r for r in whole if r["type"] == "step"}, memories(whole)
    wanted = {
        number
        for number, step in steps.items()
        if (phases or "") in step["phase"] and (not rounds or any(number in s for s in rounds))
    }
    for part in parts:
        assert steps.keys() - left_out(part, "step") == wanted
        assert memories(part) == {number: truth[number] for number in wanted}
        for step in (record for record in part if record["type"] == "step"):
            everyone = numbers(steps[step["step"]]["processors"])
            assert list(step["processors"]) == [p for p in everyone if p in chosen]


def test_a_selection_that_keeps_nothing_warns(tmp_path):
    with pytest.warns(UserWarning, match="nothing in the run matches"):
        trace(programs.chatter, programs.network(), path=tmp_path / "r.jsonl", phases="typo")
