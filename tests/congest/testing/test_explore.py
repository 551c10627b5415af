import functools
import random
import subprocess
import sys
import time

import networkx as nx
import pytest

import congest
import roundlab
from algorithms import classic
from congest import primitives
from congest.testing import Counterexample, IncompleteSearch, check, checkers, explore

BITS = (0, 1)
K3 = nx.complete_graph(3)


def least(node, rounds):
    value = node.input
    for _ in range(rounds):
        node.broadcast(value)
        inbox = yield
        value = min([value, *inbox.values()])
    return value


def flooding(n, f, rounds, **keywords):
    keywords |= {"crashes": f, "input_values": BITS, "params": {"rounds": rounds}}
    return explore(least, nx.complete_graph(n), checkers.consensus, **keywords)


def failure_of(search, *arguments, **keywords):
    with pytest.raises(Counterexample) as caught:
        search(*arguments, **keywords)
    return caught.value


@pytest.mark.slow
@pytest.mark.parametrize(("n", "f"), [(3, 1), (4, 2)])
def test_flooding_fails_in_f_rounds_and_holds_in_one_more(n, f):
    failure = failure_of(flooding, n, f, rounds=f)
    result = congest.run(failure.protocol, failure.graph, **failure.options)
    assert len(result.crashed) == f
    with pytest.raises(AssertionError, match="no agreement"):
        checkers.agreement(failure.graph, result)
    assert flooding(n, f, rounds=f + 1).inputs == 2**n


def test_f_rounds_do_suffice_where_only_one_node_survives():
    flooding(3, 2, rounds=2)


def two_phase_commit(node):
    if node.id != 0:
        node.send(0, node.input)
        inbox = yield node.wait(until=2)
        return inbox.get(0, None if node.input else 0)
    votes = yield
    decision = int(node.input and sum(votes.values()) == node.n - 1)
    node.broadcast(decision)
    return decision


def test_two_phase_commit_may_block_but_never_disagrees():
    search = functools.partial(explore, two_phase_commit, nx.star_graph(3), input_values=BITS)
    search(checkers.termination)
    search(functools.partial(checkers.agreement, uniform=True), crashes=1)
    assert "left undecided" in failure_of(search, checkers.termination, crashes=1).reason


def test_a_node_can_crash_in_the_broadcast_after_which_it_returns():
    def all_or_none_decide(graph, result):
        return len({result.outputs[v] is None for v in (1, 2) if v not in result.crashed}) < 2

    arguments = two_phase_commit, nx.star_graph(2), all_or_none_decide
    failure = failure_of(explore, *arguments, crashes=1, input_values=[1])
    assert "Round 2: node 0 crashes, and its messages reach only node" in failure.reason


def test_the_story_has_the_fewest_faults_and_its_line_fails_again():
    graph = nx.complete_graph("abc")
    with pytest.raises(Counterexample) as caught:
        explore(
            least, graph, checkers.agreement, crashes=2, omissions=3, input_values=BITS,
            params={"rounds": 1}, ids="shuffled", seed=5,
        )  # fmt: skip
    inputs, fault, outputs, reason = caught.value.reason.splitlines()
    assert inputs == "Inputs: node 'a' has 0; nodes 'b' and 'c' have 1."
    assert fault.startswith("Round 1: the message from node 'a' to node")
    assert outputs.startswith("Outputs: ") and "no agreement" in reason
    with pytest.raises(AssertionError, match="no agreement"):
        exec(caught.value.line, {"least": least})


def test_faults_that_matter_only_together_are_found():
    def hears_anyone(node):
        node.broadcast(0)
        return bool((yield))

    arguments = (
        hears_anyone,
        nx.complete_graph(6),
        lambda graph, result: all(result.outputs.values()),
    )
    explore(*arguments, omissions=4)
    assert failure_of(explore, *arguments, omissions=10**6).reason.count("is lost") == 5
    explore(hears_anyone, K3, omissions=10**6)  # It sees that six messages are all there are.


def test_a_pass_says_what_it_covered():
    assert str(flooding(3, 1, rounds=2, seed=7)).splitlines() == [
        "Every execution with up to 1 crash passes, on all 8 assignments of inputs.",
        f"That is {flooding(3, 1, rounds=2).states} states, with the coins fixed by seed 7.",
    ]


@pytest.mark.parametrize("options", [{}, {"on_round": bool}], ids=["states", "runs"])
def test_a_search_that_is_cut_short_never_passes(options):
    with pytest.raises(IncompleteSearch, match=r"not a pass\. Every execution with up to 0 faults"):
        flooding(3, 1, rounds=2, max_states=70, **options)
    assert not issubclass(IncompleteSearch, AssertionError)


def test_progress_is_shown_on_request(capsys, monkeypatch):
    monkeypatch.setattr("congest.testing.exploring.search._PROGRESS_DELAY", 0)
    flooding(3, 1, rounds=2)
    assert capsys.readouterr().err == ""
    flooding(3, 1, rounds=2, progress=True)
    assert "states" in capsys.readouterr().err


def echo(node):
    node.broadcast(0)
    inbox = yield node.wait()
    return 1 // len(inbox) if len(inbox) != 1 else inbox[1]


def until_answered(node):
    heard = set()
    while len(heard) < len(node.neighbors):
        node.broadcast(None)
        heard |= set((yield))


def hangs_if_alone(node):
    node.broadcast(None)
    if not (yield):
        while True:
            pass


@pytest.mark.parametrize(
    ("protocol", "n", "keywords", "text"),
    [
        (echo, 3, {"delays": 1}, "KeyError"),
        (lambda node: (yield node.broadcast(0) or node.wait()), 2, {"omissions": 1}, "deadlock"),
        (until_answered, 2, {"omissions": 1, "max_rounds": 9}, "still running after round 9"),
        pytest.param(until_answered, 2, {"crashes": 1}, "still running", marks=pytest.mark.slow),
        (lambda node: node.broadcast(2**node.input), 2, {"input_values": (1, 99)}, "bandwidth"),
        pytest.param(
            hangs_if_alone, 2, {"omissions": 1, "timeout": 0.3}, "in hangs_if_alone",
            marks=pytest.mark.slow,
        ),
    ],
)  # fmt: skip
def test_errors_in_a_run_are_counterexamples(protocol, n, keywords, text):
    assert text in failure_of(explore, protocol, nx.complete_graph(n), **keywords).reason


def test_an_invariant_sees_variables_that_are_dead():
    def hears_both(graph, simulation):
        states = [simulation.state(v) for v in graph]
        return all(len(state.get("inbox", "ab")) == 2 for state in states)

    keywords = {"input_values": [0], "params": {"rounds": 2}, "invariants": hears_both}
    assert not explore(least, K3, **keywords).remark
    with pytest.raises(Counterexample) as caught:
        explore(least, K3, omissions=1, **keywords)
    failure = caught.value
    assert "invariant failed after round 1" in failure.reason
    with pytest.raises(Counterexample, match="after round 1"):
        exec(failure.line, {"least": least, "hears_both": hears_both})


def test_an_invariant_with_a_memory_sees_one_execution_at_a_time():
    last = {}

    def never_grows(graph, simulation):
        now = {v: simulation.state(v).get("value", 0) for v in graph}
        assert not simulation.round or all(now[v] <= last[v] for v in graph)
        last.update(now)

    assert "run on its own" in flooding(2, 1, rounds=2, invariants=never_grows).remark


def complains(node):
    """A lost message costs one more, but leaves no trace in any node's state."""
    node.broadcast(0)
    if not (yield):
        with node.phase("complaint"):
            node.count("complaints")
            node.broadcast(0)
    yield
    node.broadcast(0)
    yield


@pytest.mark.parametrize(
    "verify",
    [
        lambda graph, result: result.cost.messages == 4,
        lambda graph, result: not result.phases,
        lambda graph, result: not result.cost.counters,
        lambda graph, result: "complaint" not in repr(result),
    ],
)
def test_verify_may_read_what_merged_executions_do_not_share(verify):
    explore(complains, nx.path_graph(2), verify)
    failure_of(explore, complains, nx.path_graph(2), verify, omissions=1)


UNDECIDED = object()


def test_a_sentinel_output_keeps_its_identity():
    def protocol(node):
        node.broadcast(0)
        return [0 if (yield) else UNDECIDED]

    def verify(graph, result):
        return all(output.pop() is not UNDECIDED for output in result.outputs.values())

    assert not explore(protocol, nx.path_graph(2), verify).remark
    failure_of(explore, protocol, nx.path_graph(2), verify, omissions=1)


class Board:
    lonely = False


@functools.cache
def cached_board():
    return {}


def through(read, write):
    def protocol(node):
        node.broadcast(0)
        if not (yield):
            write()
        yield
        return bool(read())

    return protocol


def channels():
    shared, array = [], bytearray(1)
    yield through(lambda: shared, lambda: shared.append(1))
    yield through(lambda: array[0], lambda: array.__setitem__(0, 1))
    yield through(lambda: Board.lonely, lambda: setattr(Board, "lonely", True))
    yield through(lambda: cached_board(), lambda: cached_board().update(a=1))
    yield through(lambda: vars(channels), lambda: setattr(channels, "mark", 1))


@pytest.mark.parametrize("protocol", list(channels()))
def test_a_write_to_shared_memory_under_a_fault_is_followed_and_undone(protocol):
    seen = set()
    record = lambda graph, result: seen.add(tuple(result.outputs.values()))  # noqa: E731
    assert "all nodes share" in explore(protocol, nx.path_graph(2), record, omissions=1).remark
    assert seen == {(False, False), (True, True)}
    assert not any(congest.run(protocol, nx.path_graph(2)).outputs.values())
    cached_board.cache_clear()


def test_a_users_file_is_not_trusted_for_having_the_name_of_a_library(tmp_path):
    path = tmp_path / "token.py"
    path.write_text("seen = []\ndef protocol(node):\n    seen.append(0)\n")
    namespace = {"__name__": "token"}
    exec(compile(path.read_text(), path, "exec"), namespace)
    assert "writes to `seen`" in explore(namespace["protocol"], K3).remark


@pytest.mark.parametrize("draw", [random.random, time.perf_counter_ns])
def test_coins_that_the_seed_does_not_fix_are_no_pass(draw):
    with pytest.raises(IncompleteSearch, match=r"node\.rng"):
        explore(lambda node: draw(), K3, crashes=1)


def test_the_primitives_and_their_phases_are_merged():
    def twice(node):
        return (yield from primitives.together(node, [classic.flood_max, classic.flood_max]))

    assert not explore(twice, nx.path_graph(3)).remark
    robust = primitives.synchronized(classic.flood_max)
    assert not explore(robust, nx.path_graph(2), checkers.leader, delays=2).remark


def relay(node):
    node.output = node.input
    while True:
        if node.output:
            node.broadcast(1)
            while True:
                yield node.wait()
        node.output = 1 in (yield node.wait()).values()


def test_a_liar_can_wake_a_quiet_network():
    def all_the_same(graph, result):
        return len({bool(o) for v, o in result.outputs.items() if v not in result.byzantine}) < 2

    keywords = {"byzantine": 1, "forgeries": BITS, "input_values": [0], "until_quiet": True}
    explore(relay, K3, all_the_same, **keywords)
    assert (
        "Byzantine" in failure_of(explore, relay, nx.path_graph(3), all_the_same, **keywords).reason
    )


def test_a_liar_who_could_wait_for_ever_needs_a_last_round():
    def late(node):
        while True:
            yield node.wait()
            node.output = node.round

    search = functools.partial(
        explore, late, nx.path_graph(2), lambda graph, result: 5 not in result.outputs.values(),
        byzantine=1, forgeries=[0], until_quiet=True,
    )  # fmt: skip
    with pytest.raises((IncompleteSearch, Counterexample)):
        search()
    search(max_rounds=4)
    assert "Round 5" in failure_of(search, max_rounds=5).reason


def test_a_liar_cannot_equivocate_in_the_broadcast_model():
    def vote(node):
        node.broadcast(node.input)
        return max([node.input, *(yield).values()])

    keywords = {"byzantine": 1, "forgeries": BITS, "input_values": BITS}
    failure_of(explore, vote, K3, checkers.agreement, **keywords)
    explore(vote, K3, checkers.agreement, model="broadcast", **keywords)
    explore(vote, K3, checkers.agreement, model="broadcast", on_round=bool, **keywords)


@pytest.mark.parametrize("options", [{}, {"on_round": bool}], ids=["states", "runs"])
def test_inboxes_are_by_port_in_the_port_numbering_model(options):
    def ports_heard(node):
        node.broadcast(0)
        return tuple((yield))

    def verify(graph, result):
        return result.outputs[1] != (1,)

    keywords = {"model": "port-numbering", "ports": {0: [1], 1: [2, 0], 2: [1]}, **options}
    failure = failure_of(explore, ports_heard, nx.path_graph(3), verify, omissions=1, **keywords)
    assert failure.options["faults"] == congest.Faults(lost={1: [(2, 1)]})


def test_a_budget_adds_to_the_faults_that_are_given():
    given = congest.Faults(crashes={0: (1, [1])})
    keywords = {"inputs": {0: 0}, "input_values": [1], "params": {"rounds": 2}, "faults": given}
    search = functools.partial(explore, least, nx.complete_graph(4), checkers.consensus, **keywords)
    search()
    assert failure_of(search, crashes=1).options["faults"].crashes.keys() == {0, 1}


@pytest.mark.slow
def test_check_explores_its_small_graphs():
    def search(extra):
        return check(
            least, checkers.consensus, graphs="complete", input_values=BITS,
            crashes=lambda graph: len(graph) // 2,
            params=lambda graph: {"rounds": len(graph) // 2 + extra},
        )  # fmt: skip

    assert len(failure_of(search, 0).graph) == 1 + 2  # With two nodes, one alone survives.
    covered = search(1)
    assert covered == (4, 4)
    assert covered.states > 100 and "every execution" in covered.summary
    assert (
        failure_of(check, complains, omissions=1, messages=lambda g: 4 * g.size()).kind == "bound"
    )


@pytest.mark.parametrize(
    ("keywords", "error", "text"),
    [
        ({"crashes": -1}, ValueError, "crashes is -1"),
        ({"crashes": {0: 1}}, ValueError, "whole number"),
        ({"byzantine": 1}, ValueError, "forgeries="),
        ({"byzantine": 1, "forgeries": [2**99]}, ValueError, "bandwidth"),
        ({"byzantine": 1, "forgeries": [[]]}, TypeError, "cannot be sent"),
        ({"input_values": 2}, TypeError, "several values"),
        ({"input_values": ()}, ValueError, "nothing to try"),
        ({"inputs": {9: 1}}, ValueError, "not a node"),
        ({"max_states": 0}, ValueError, "max_states"),
        ({"crash": 1}, TypeError, "not an option"),
    ],
)
def test_a_mistake_in_the_call_is_not_blamed_on_the_protocol(keywords, error, text):
    with pytest.raises(error, match=text):
        explore(lambda node: None, K3, **keywords)


@pytest.mark.slow
def test_all_but_the_strategies_work_without_the_extras():
    code = (
        "import sys; sys.modules.update(hypothesis=None, pytest=None)\n"
        "import networkx as nx\n"
        "from congest.testing import check, checkers, examine_locality, explore\n"
        "def mine(node): return node.id\n"
        "explore(mine, nx.path_graph(2), crashes=1)\n"
        "print(examine_locality(mine, nx.path_graph(2)).verdict, check(mine, max_nodes=9).largest)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "local 9\n"


def test_input_values_replace_the_inputs_that_an_experiment_has_for_all():
    lab = roundlab.Experiment(
        least,
        family="complete",
        inputs=lambda graph: dict.fromkeys(graph, 1),
        params={"rounds": 1},
        verify=checkers.consensus,
    )
    explore(lab, K3, crashes=1)
    failure_of(explore, lab, K3, crashes=1, input_values=BITS)
    failure_of(check, lab, crashes=1, input_values=iter(BITS))
    with pytest.raises(AssertionError, match="no agreement"):
        roundlab.check(lab.replace(check={"crashes": 1, "input_values": BITS}))
    assert explore(lab.replace(inputs={0: 1}), K3, input_values=BITS).inputs == 4


@pytest.mark.parametrize("search", [explore, lambda p, graph, **k: check(p, graphs=[graph], **k)])
@pytest.mark.parametrize(
    ("keywords", "error"),
    [
        ({"inputs": dict.fromkeys(K3, 1), "input_values": BITS}, "names every node"),
        ({"inputs": lambda graph: {0: 1, "1": 1}, "input_values": BITS}, "'1', which is not"),
        ({"forgeries": BITS, "input_values": BITS}, "no liar"),
    ],
)
def test_an_argument_that_would_have_no_effect_is_refused(search, keywords, error):
    with pytest.raises(ValueError, match=error):
        search(least, K3, params={"rounds": 1}, **keywords)


@pytest.mark.parametrize("read", [lambda r: r.cost.messages == 4, lambda r: not r.phases])
def test_a_bare_except_in_verify_does_not_hide_a_failure(read):
    def verify(graph, result):
        try:
            return read(result)
        except:  # noqa: E722
            return True

    failure_of(explore, complains, nx.path_graph(2), verify, omissions=1)


def test_a_result_that_was_kept_says_what_it_lacks():
    kept = []
    explore(complains, nx.path_graph(2), lambda graph, result: kept.append(result))
    assert kept[0].outputs == {0: None, 1: None}
    assert "explore" in repr(kept)
    with pytest.raises(AttributeError, match="inside verify"):
        kept[0].cost.messages  # noqa: B018


def test_a_pass_without_verify_says_so():
    assert "No output was checked" in str(explore(complains, K3))
    assert "No output was checked" not in str(flooding(3, 0, 1))


def test_unseeded_coins_that_only_a_fault_brings_out_are_no_pass():
    def protocol(node):
        node.broadcast(0)
        lonely = not (yield)
        node.broadcast(random.Random().getrandbits(30) if lonely else 0)
        yield
        return lonely

    with pytest.raises(IncompleteSearch, match=r"node\.rng"):
        explore(protocol, nx.path_graph(2), omissions=2)


def test_weak_validity_admits_a_default_only_when_the_inputs_differ():
    def with_default(node, is_hasty):
        node.broadcast(node.input)
        seen = {node.input, *(yield).values()}
        return node.input if len(seen) == 1 and not is_hasty else "default"

    weak = functools.partial(checkers.consensus, weak=True)
    careful = {"input_values": BITS, "params": {"is_hasty": False}}
    explore(with_default, K3, weak, **careful)
    failure_of(explore, with_default, K3, checkers.consensus, **careful)
    failure_of(explore, with_default, K3, weak, input_values=BITS, params={"is_hasty": True})
