import pickle
from itertools import accumulate

import networkx as nx
import numpy as np
import pytest
from hypothesis import strategies as st

import pram
import pram.testing
import roundlab
from pram.primitives import full, pack, reduce, scan
from pram.testing import Counterexample, check, weakest_model

QUICK = {"examples": 5, "max_size": 20, "seeds": 1}


def doubling(m, a):
    for level in range((len(a) - 1).bit_length()):
        with m.parallel(len(a)) as i, m.when(i >= 1 << level):
            a[i] = a[i] + a[i - (1 << level)]


def one_level_short(m, a):
    for level in range(len(a).bit_length() - 1):
        with m.parallel(len(a)) as i, m.when(i >= 1 << level):
            a[i] = a[i] + a[i - (1 << level)]


def on_the_host(m, a):
    return m.array(np.cumsum(a.to_numpy()))


def failure_of(*arguments, **options):
    with pytest.raises(Counterexample) as caught:
        check(*arguments, **options)
    with pytest.raises(Counterexample) as again:
        exec(caught.value.line, globals())
    assert again.value.line == caught.value.line
    return caught.value


@pytest.mark.slow
def test_a_right_program_passes():
    coverage = check(doubling, accumulate, model="EREW", steps=lambda n: 6 * n.bit_length())
    assert coverage.runs > 500 and coverage.largest == 65


@pytest.mark.slow
def test_results_of_every_shape():
    check(lambda m, a: reduce(a), sum, **QUICK)
    check(lambda m, a: reduce(a).item(), sum, host_transfers=1, **QUICK)
    check(
        lambda m, a, k: pack(a, k), lambda a, k: (np.compress(k, a), np.count_nonzero(k)), **QUICK
    )
    check(lambda m, n: full(m, n, 3), lambda n: [3] * n, inputs=range(5), work=lambda n: n)


def test_a_wrong_answer_is_shrunk():
    failure = failure_of(one_level_short, accumulate, min_size=6)
    assert sum(map(abs, failure.inputs[0])) == 1
    assert len(failure.inputs[0]) == 6 and "the reference gave" in str(failure)


def test_a_strategy_is_shrunk_within_itself():
    failure = failure_of(one_level_short, accumulate, inputs=st.lists(st.integers(5, 9)))
    assert failure.inputs == ([5, 5, 5],)


@pytest.mark.slow
def test_bounds():
    assert failure_of(doubling, steps=12).inputs == ([0] * 5,)
    assert "work is" in str(failure_of(doubling, work=lambda n: 12 * n))
    assert "processors is 4" in str(failure_of(doubling, processors=3))
    check(lambda m, a: scan(a), accumulate, work=lambda n: 16 * n, memory=lambda n: 2 * n, **QUICK)


def test_work_on_the_host_fails_unless_allowed():
    assert "host_transfers is 2" in str(failure_of(on_the_host, accumulate))
    check(on_the_host, accumulate, host_transfers=lambda n: 2 * n, **QUICK)


def test_verify_and_where():
    def rising(values, output):
        assert output == sorted(output)

    check(doubling, verify=rising, where=lambda a: min(a) >= 0, **QUICK)
    with pytest.raises(Counterexample, match="verify raised"):
        check(doubling, verify=rising)
    with pytest.raises(Counterexample, match="verify returned False"):
        check(doubling, verify=lambda values, output: False)
    with pytest.raises(ValueError, match="nothing was checked"):
        check(doubling, where=lambda a: False)


def minus_first(m, a):
    with m.parallel(len(a)) as i:
        a[i] = a[i] - a[0]


def writing(value):
    def program(m, a):
        out = full(m, 1, -1)
        with m.parallel(len(a)) as i, m.when(a[i]):
            out[0] = value(i)
        return out

    return program


def first_set(a):
    return next((k for k, value in enumerate(a) if value), -1)


@pytest.mark.slow
def test_the_weakest_model():
    def some_set(a, output):
        return a[output[0]] != 0 if any(a) else output == [-1]

    position = writing(lambda i: i)
    assert weakest_model(doubling, accumulate, **QUICK) == "EREW"
    assert weakest_model(minus_first, **QUICK) == "CREW"
    assert weakest_model(writing(lambda i: 1), **QUICK) == "CRCW-common"
    assert weakest_model(position, verify=some_set, **QUICK) == "CRCW-arbitrary"
    assert weakest_model(position, first_set, **QUICK) == "CRCW-priority"
    with pytest.raises(Counterexample, match="under CRCW-priority"):
        weakest_model(one_level_short, accumulate, **QUICK)


def test_a_violation_is_a_failure_with_its_cause():
    failure = failure_of(minus_first, model="EREW")
    assert failure.inputs == ([0, 0],)
    assert isinstance(failure.__cause__, pram.ReadConflict)


@pytest.mark.parametrize("verdict", [["wrong"], [], "wrong", iter([False])])
def test_a_verdict_that_is_no_flag_is_neither_a_pass_nor_a_counterexample(verdict):
    with pytest.raises(TypeError, match="it must assert, or return True or False"):
        check(lambda m, a: a, verify=lambda a, output: verdict, **QUICK)


def degrees(m, n, tails, heads, offsets):
    degree = m.empty(n)
    with m.parallel(n) as v:
        degree[v] = offsets[v + 1] - offsets[v]
    return degree


def count_edges(m, graph):
    return reduce(m.array([1] * graph.number_of_edges()))


def test_bounds_on_a_graph_are_functions_of_its_nodes():
    sizes = []
    for program, transfers in ((degrees, 0), (count_edges, None)):
        coverage = check(
            program,
            inputs=[nx.complete_graph(7)],
            steps=lambda n: sizes.append(n) or 10 * n,
            host_transfers=transfers,
            seeds=1,
        )
        assert coverage.largest == 7
    check(lambda m, adjacent: None, inputs=[{0: [1], 1: [0]}], work=sizes.append, seeds=1)
    assert sizes == [7, 7, 2]


def test_a_bound_is_never_taken_at_a_made_up_size():
    with pytest.raises(ValueError, match="has no size"):
        check(lambda m, thing: None, inputs=[object()], steps=lambda n: n)
    check(lambda m, thing: None, inputs=[object()], steps=0)


@pytest.mark.slow
def test_a_program_of_arcs_gets_graphs_and_a_failure_is_shrunk():
    check(degrees, lambda graph: [d for _, d in graph.degree], **QUICK)
    failure = failure_of(degrees, verify=no_degree_five, **QUICK)
    assert nx.is_isomorphic(failure.inputs[0], nx.star_graph(5))


def no_degree_five(graph, output):
    return max(output) < 5


def test_a_case_by_name():
    def scaled(m, n, a):
        with m.parallel(len(a)) as i:
            a[i] = a[i] * n

    case = {"a": [1, 2], "n": 3}
    assert check(scaled, lambda a, n: [x * n for x in a], inputs=[case]).largest == 3


def answer_from_python(m, graph):
    return graph.number_of_edges()


def answer_loaded(m, graph):
    return m.array([graph.number_of_edges()])


@pytest.mark.parametrize("program", [answer_from_python, answer_loaded])
def test_an_answer_computed_from_python_data_earns_no_bound(program):
    failure = failure_of(program, nx.number_of_edges, steps=1, host_transfers=None, **QUICK)
    assert "Work on the host costs no steps" in failure.reason
    check(count_edges, nx.number_of_edges, steps=99, host_transfers=None, **QUICK)


def test_input_and_output_may_be_allowed_without_transfers_in_mid_run():
    allowed = {"host_transfers": None, "midrun_transfers": 0}
    check(lambda m, a: scan(a).to_numpy(), accumulate, **allowed, **QUICK)
    assert "the host read" in failure_of(on_the_host, accumulate, **allowed).reason


def hangs(m, a):
    with m.parallel(len(a)) as i:
        a[i] = 0
    while len(a) > 2: pass  # noqa: E701 # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("inputs", [None, st.lists(st.integers(0, 9), min_size=3)])
def test_a_hang_is_a_failure_that_names_its_step_and_line(inputs):
    with pytest.raises(Counterexample, match=r"timed out after 0\.3 s") as caught:
        check(hangs, timeout=0.3, min_size=3, inputs=inputs)
    assert "in step 2" in caught.value.reason and "while len(a) > 2" in caught.value.reason
    assert "timeout=0.3" in caught.value.line


def test_a_failure_can_be_run_again_and_pickled():
    failure = failure_of(minus_first, model="EREW")
    with pytest.raises(pram.ReadConflict):
        pram.run(failure.program, **failure.options)
    assert pickle.loads(pickle.dumps(failure)).inputs == failure.inputs


def test_an_experiment_brings_its_model_params_and_check():
    def shifted(m, values, by):
        with m.parallel(len(values)) as i:
            values[i] = values[i] + values[0] * by

    def verify(values, output):
        return output == [x + values[0] * 2 for x in values]

    check(roundlab.Experiment(shifted, params={"by": 2}, verify=verify), **QUICK)
    with pytest.raises(Counterexample, match="verify returned False"):
        check(roundlab.Experiment(shifted, params={"by": 3}, verify=verify), **QUICK)
    exclusive = roundlab.Experiment(shifted, params={"by": 2}, model="EREW")
    with pytest.raises(Counterexample, match="ReadConflict"):
        check(exclusive, **QUICK)
    check(exclusive, model="CREW", **QUICK)
