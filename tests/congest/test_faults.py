import dataclasses
import json
from collections import Counter

import networkx as nx
import pytest

import congest
from congest import Faults
from congest.faults import EVENTS, FLAGS, KINDS, faults_from_flags, flags_for
from tests.congest.protocols import chatter


def ticker(node, ticks=3, listen=12):
    """Sends its round number for a while, and returns (arrival, sender, sent) of all it hears."""
    node.output = []
    while node.round < listen:
        if node.round < ticks:
            node.broadcast(node.round + 1)
        inbox = yield
        node.output += [(node.round, sender, sent) for sender, sent in inbox.items()]
    return node.output


def run(faults, graph=None, seed=0, **params):
    records = []
    graph = graph or nx.path_graph(2)
    result = congest.run(
        ticker, graph, faults=faults, seed=seed, params=params, on_round=records.append
    )
    return result, Counter(event.kind for record in records for event in record.faults)


def test_no_faults_change_nothing():
    for seed in range(30):
        graph = nx.gnp_random_graph(8, 0.4, seed=seed)
        plain = congest.run(chatter, graph, seed=seed)
        assert congest.run(chatter, graph, seed=seed, faults=Faults()) == plain


def test_lost_messages_are_paid_for_and_reported():
    result, events = run(Faults(loss=0.25), ticks=500, listen=500)
    heard = sum(map(len, result.outputs.values()))
    assert result.cost.messages == 1000 == heard + events["lost"]
    assert 200 < events["lost"] < 300


def test_faults_follow_from_the_seed():
    faults = Faults(loss=0.3, delay=0.3, duplication=0.3)
    first, again, other = (run(faults, seed=seed, ticks=9)[0].outputs for seed in (1, 1, 2))
    assert first == again != other


def test_delayed_messages_all_arrive_late():
    result, _ = run(Faults(delay=1, max_delay=3), ticks=5, listen=20)
    for heard in result.outputs.values():
        assert sorted(sent for _, _, sent in heard) == [1, 2, 3, 4, 5]
        assert all(arrival > sent for arrival, _, sent in heard)


def test_a_duplicate_arrives_again_at_no_cost_to_the_sender():
    result, _ = run(Faults(duplication=1), ticks=1)
    assert (result.outputs[1], result.cost.messages) == ([(1, 0, 1), (2, 0, 1)], 2)


def test_a_crashed_node_takes_no_part_from_its_round():
    result, events = run(Faults(crashes={0: 3}), ticks=5)
    assert result.outputs[1] == [(1, 0, 1), (2, 0, 2)]
    assert (result.crashed, events["crashed"]) == ({0}, 1)
    assert run(Faults(crashes={0: 1}))[0].outputs == {0: None, 1: []}


def test_edges_change_between_rounds():
    faults = Faults(remove_edges={2: [(0, 1)]}, add_edges={3: [(0, 2)]})
    result, events = run(faults, nx.path_graph(3))
    assert result.outputs[0] == [(1, 1, 1), (3, 2, 3)]
    assert events == {"edge-down": 1, "edge-up": 1}


def test_an_adversary_chooses_the_fate_of_each_message():
    def adversary(turn):
        for message in turn.messages:
            if message.payload == 1:
                turn.drop(message)
            elif message.payload == 2:
                turn.delay(message, 5)

    assert run(Faults(adversary=adversary))[0].outputs[0] == [(3, 1, 3), (7, 1, 2)]


def test_an_adversary_can_only_repeat_what_was_sent():
    with pytest.raises(ValueError, match="was not sent"):
        run(Faults(adversary=lambda turn: turn.duplicate(congest.Message(0, 1, "forged", 1))))


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.field)
@pytest.mark.parametrize("value", [-1, "x", [3], {0: -1}, {1: [(0,)]}, {0: (1, 2)}])
def test_a_malformed_fault_is_refused_by_name(kind, value):
    with pytest.raises((TypeError, ValueError), match=f"^{kind.field} is .*; give "):
        Faults(**{kind.field: value})


def test_a_number_of_crashes_is_sent_to_explore():
    with pytest.raises(TypeError, match=r"crashes is 1; give \{label: round\}.*explore"):
        Faults(crashes=1)
    with pytest.raises(TypeError, match=r"faults must be a congest\.Faults"):
        run({"loss": 0.1})
    with pytest.raises(ValueError, match="does not crash before"):
        Faults(crashes={0: 3}, restarts={0: 3})


def test_the_table_covers_every_field_and_flag():
    assert {kind.field for kind in KINDS} == {field.name for field in dataclasses.fields(Faults)}
    texts = {"crash": "a@2[b,(0, 1)],x,y@3", "restart": "a@5", "byzantine": "b,c=silent,d=f.py:g"}
    values = json.loads(json.dumps({name: FLAGS[name].parse(text) for name, text in texts.items()}))
    faults = faults_from_flags(
        values, label=lambda text, flag: text.upper(), load=lambda _: len, base=Faults(loss=0.5)
    )
    assert faults == Faults(
        loss=0.5,
        crashes={"A": (2, ["B", "(0, 1)"]), "X,Y": 3},
        restarts={"A": 5},
        byzantine={"B": "two-faced", "C": "silent", "D": len},
    )


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("crash", "3"), ("crash", "3@0"), ("crash", "3@1,3@2"), ("restart", "3@2[1]"),
        ("byzantine", ""), ("byzantine", "3=sillent"), ("lose", "0-1@2"), ("hold", "0>1@2+0"),
        ("forge", "0>1@2"), ("forge", "0>1@2=print(1)"), ("loss", "nan"),
    ],
)  # fmt: skip
def test_a_malformed_flag_is_refused(name, text):
    with pytest.raises(ValueError):
        FLAGS[name].parse(text)


def test_faults_come_back_from_their_flags():
    faults = Faults(
        loss=0.25,
        fifo=True,
        crashes={"a": (2, []), "(0, 1)": (1, ["a", "b"]), "c": 4},
        restarts={"c": 9},
        byzantine={"b": None},
        lost={1: [("a", "(0, 1)"), ("b", "a")], 3: [("a", "b")]},
        delayed={2: [("a", "b"), ("b", "a", 3)]},
        forged={1: [("b", "a", (True, None, 1.5)), ("b", "c", "x;y")]},
    )
    parsed = {name: FLAGS[name].parse(text) for name, text in flags_for(faults).items()}
    stored = json.loads(json.dumps(parsed))
    assert faults_from_flags(stored, label=lambda text, flag: text, load=None) == faults
    for unwritable in ({"adversary": len}, {"byzantine": {0: len}}, {"lost": {1: [("a>b", "c")]}}):
        with pytest.raises(ValueError, match="cannot be given as a flag"):
            flags_for(Faults(**unwritable))


def test_scripted_faults_print_as_code_and_follow_labels():
    faults = Faults(lost={1: [(0, 1)]}, delayed={2: [(0, 1, 5)]}, forged={9: [(1, 0, 7)]})
    assert eval(repr(faults)) == faults and "loss" not in repr(faults)
    lettered = faults.renamed("ab".__getitem__)
    assert lettered.labels() == {"a", "b"}
    result, events = run(lettered, nx.path_graph("ab"))
    assert result.outputs == {"a": [(1, 1, 1), (2, 1, 2), (3, 1, 3), (9, 1, 7)], "b": None}
    assert events == {"lost": 1, "delayed": 1, "late": 1, "forged": 1, "byzantine": 1}
    assert events.keys() <= EVENTS.keys()
    assert run(Faults(delayed={2: [(0, 1)]}))[0].outputs[1] == [(1, 0, 1), (3, 0, 2), (4, 0, 3)]


@pytest.mark.parametrize("duplication", [0, 0.3])
def test_fifo_keeps_the_order_of_each_link(duplication):
    def in_order(fifo, seed):
        faults = Faults(delay=0.4, max_delay=5, duplication=duplication, fifo=fifo)
        heard = run(faults, seed=seed, ticks=12, listen=60)[0].outputs[0]
        sent = [sent for _, _, sent in heard]
        assert set(sent) == set(range(1, 13))
        return sent == sorted(sent)

    assert all(in_order(True, seed) for seed in range(20))
    assert not all(in_order(False, seed) for seed in range(20))


def test_a_crash_in_the_middle_of_a_broadcast_reaches_only_some():
    def by_turn(turn):
        if turn.round == 2:
            turn.crash(0, reaching=[2])

    for faults in (Faults(crashes={0: (2, [2])}), Faults(adversary=by_turn)):
        result, events = run(faults, nx.star_graph(2))
        assert result.outputs == {
            0: [(1, 1, 1), (1, 2, 1)],
            1: [(1, 0, 1)],
            2: [(1, 0, 1), (2, 0, 2)],
        }
        assert (result.crashed, events) == ({0}, {"cut": 1, "crashed": 1})


def test_a_node_that_returns_while_it_sends_can_still_crash():
    def announce(node):
        if node.id == 0:
            node.broadcast(7)
            return 7
        return (yield node.wait(until=3)).get(0)

    for round, outputs, crashed in ((1, [7, 7, None], {0}), (2, [7, 7, 7], set())):
        faults = Faults(crashes={0: (round, [1])})
        result = congest.run(announce, nx.star_graph(2), faults=faults)
        assert (list(result.outputs.values()), result.crashed) == (outputs, crashed)


def test_a_restarted_node_keeps_only_its_output():
    def protocol(node):
        node.input.append(node.round)
        node.output = [*(node.output or ()), list(node.input)]
        with node.phase("up"):
            node.broadcast(0)
            while True:
                yield node.wait()

    def by_turn(turn):
        if turn.round == 1:
            turn.crash(0)
            turn.restart(0, 49)

    for faults in (Faults(crashes={0: 2}, restarts={0: 50}), Faults(adversary=by_turn)):
        options = {"faults": faults, "inputs": {0: [], 1: []}, "until_quiet": True}
        result = congest.run(protocol, nx.path_graph(2), **options)
        assert result.outputs == {0: [[0], [49]], 1: [[0]]}
        assert (result.crashed, result.restarted, result.inputs) == (set(), {0}, {0: [], 1: []})
        assert (result.cost.rounds, result.phases[0].messages) == (50, 3)


def test_a_liar_is_counted_apart_and_does_not_keep_the_run_going():
    def liar(node, ticks):
        with node.phase("lying"):
            while True:
                node.count("lies")
                node.broadcast(250 + ticks)
                yield

    result, _ = run(Faults(byzantine={1: liar}), ticks=2, listen=3)
    assert result.outputs == {0: [(1, 1, 252), (2, 1, 252), (3, 1, 252)], 1: None}
    assert (result.byzantine, result.phases) == ({1}, ())
    assert result.cost.as_dict() == {
        "rounds": 3, "messages": 2, "bits": 3, "max_message_bits": 2, "bandwidth": 32,
        "byzantine_messages": 3, "byzantine_bits": 24,
    }  # fmt: skip


@pytest.mark.parametrize(
    ("faults", "model", "cause"),
    [
        (Faults(byzantine={1: lambda node: node.broadcast(2**40)}), "congest", "41 bits"),
        (Faults(forged={1: [(1, 0, 2**40)]}), "congest", "41 bits"),
        (Faults(forged={1: [(1, 0, [])]}), "congest", "cannot be sent"),
        (Faults(forged={1: [(2, 0, 1)]}), "congest", "not neighbours"),
        (Faults(forged={1: [(1, 0, 1), (1, 0, 2)]}), "congest", "second message"),
        (Faults(forged={1: [(1, 0, 5)]}), "broadcast", "the same message"),
    ],
)
def test_the_rules_hold_for_liars(faults, model, cause):
    with pytest.raises(congest.ModelViolation, match=cause):
        congest.run(ticker, nx.path_graph(3), faults=faults, model=model)


def test_forging_corrupts_a_node_in_the_middle_of_a_phase():
    def protocol(node):
        with node.phase("all"):
            return (yield from ticker(node))

    def adversary(turn):
        if turn.round == 2:
            turn.forge(1, 0, 99)

    result = congest.run(protocol, nx.path_graph(2), faults=Faults(adversary=adversary))
    assert result.outputs[0] == [(1, 1, 1), (2, 1, 99), (3, 1, 3)]
    assert (result.byzantine, result.cost.byzantine_messages) == ({1}, 2)
    assert result.cost.messages == result.phases[0].messages == 5


@pytest.mark.parametrize("model", ["congest", "broadcast"])
def test_a_two_faced_node_tells_neighbours_different_things_where_it_can(model):
    def protocol(node):
        node.broadcast(node.id)
        return (yield).get(0)

    faults = Faults(byzantine={0: "two-faced"})
    outputs = congest.run(protocol, nx.complete_graph(9), faults=faults, model=model).outputs
    assert (len({outputs[v] for v in range(1, 9)}) > 1) == (model == "congest")
