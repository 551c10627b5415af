import enum
import functools
import itertools
import logging
import queue
import random
import subprocess
import sys
import threading
import time
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pytest
from tqdm import tqdm

import congest
from congest.testing import Counterexample, assert_local, examine_locality

PATH = nx.path_graph(4)
LARGEST = 0


def through_a_global(node):
    global LARGEST
    LARGEST = max(LARGEST, node.id)
    yield
    return LARGEST


def through_a_closure():
    board = {}

    def protocol(node):
        board[node.id] = node.neighbors
        yield
        return max(board)

    return protocol


def through_a_parameter(node, board):
    board.append(node.id)
    yield
    node.broadcast(len(board))


def through_a_class():
    class Board:
        count = 0

    def protocol(node):
        Board.count += 1
        yield node.wait(until=Board.count)

    return protocol


def through_the_runtime(node):
    return sum(len(other.neighbors) for other in node._engine.nodes.values())


def through_global_randomness(node):
    return random.random()


@pytest.mark.parametrize(
    ("protocol", "options"),
    [
        (through_a_global, {}),
        (through_a_closure(), {}),
        (through_a_parameter, {"params": {"board": []}}),
        (through_a_class(), {}),
        (through_the_runtime, {}),
        (through_global_randomness, {}),
    ],
    ids=["global", "closure", "parameter", "class", "runtime", "random"],
)
@pytest.mark.slow
def test_a_side_channel_is_caught_even_after_a_run_has_filled_it(protocol, options):
    congest.run(protocol, PATH, **options)
    quick = examine_locality(protocol, PATH, **options)
    assert quick.verdict == ("unknown" if protocol is through_global_randomness else "leaks")
    with pytest.raises(Counterexample, match="acts otherwise when replayed alone"):
        assert_local(protocol, PATH, **options)


@pytest.mark.slow
def test_the_line_fails_again():
    with pytest.raises(Counterexample) as caught:
        assert_local(through_a_parameter, params=lambda graph: {"board": []})
    with pytest.raises(Counterexample, match=r"after round 1 it sends \{1: 2\}"):
        exec(caught.value.line, dict(globals()))


def test_holding_the_graph_is_caught_without_any_write():
    def by_global(node):
        return nx.diameter(PATH)

    with pytest.raises(Counterexample, match="can reach the graph"):
        assert_local(lambda node, known: len(known[0]), PATH, params={"known": [PATH]})
    with pytest.raises(Counterexample, match="can reach the graph"):
        assert_local(lambda node: len(node.input), PATH, inputs=dict.fromkeys(PATH, PATH))
    with pytest.raises(Counterexample, match="can reach the graph") as caught:
        assert_local(by_global, PATH)
    with pytest.raises(Counterexample, match="can reach the graph"):
        exec(caught.value.line, {**globals(), "by_global": by_global})


@functools.cache
def square(x):
    return x * x


@pytest.mark.parametrize("model", ["congest", "clique"])
@pytest.mark.slow
def test_an_honest_protocol_passes_with_caches_local_types_and_faults(model):
    class Kind(enum.Enum):
        PING = 1

    @dataclass(frozen=True)
    class Note:
        kind: Kind
        value: int

    class Log:
        def __init__(self):
            self.heard = {"nan": float("nan"), "words": {"a", "b", "c"}}

    def protocol(node, table):
        node.output = log = Log()
        for _ in range(6):
            node.broadcast(Note(Kind.PING, node.rng.choice(table)), to=node.peers)
            inbox = yield node.wait(until=node.round + 3)
            notes = [square(m.value) for m in inbox.values() if m.kind is Kind.PING]
            log.heard[node.round] = notes, node.input, [node.weight(v) for v in node.neighbors]
        return log

    graph = nx.cycle_graph("abcde")
    graph.edges["a", "b"]["weight"] = 7
    changes = {"remove_edges": {1: ["ab"]}, "add_edges": {2: ["ac"], 4: ["ab"]}}
    faults = congest.Faults(loss=0.2, delay=0.3, duplication=0.2, crashes={"d": 3}, **changes)
    options = {"inputs": {"a": [1]}, "params": {"table": [1, 2, 3]}, "ids": "polynomial", "seed": 4}
    assert_local(protocol, graph, faults=faults, model=model, **options)
    assert examine_locality(protocol, graph, faults=faults, model=model, **options) == ("local", "")


def test_alarms_that_were_called_off_do_not_disturb_the_replay():
    def restless(node):
        node.broadcast(0)
        yield node.wait(until=5)
        node.broadcast(1)
        yield node.wait(until=7)
        node.broadcast(2)
        while node.round < 10**9:
            yield node.wait(until=10**9)

    assert_local(restless, nx.path_graph(2))


def test_an_error_in_the_run_itself_passes_through():
    def stuck(node):
        yield node.wait()

    with pytest.raises(congest.Deadlock):
        assert_local(stuck, PATH)
    assert_local(stuck, PATH, until_quiet=True)


@pytest.mark.slow
def test_it_works_from_a_script_without_a_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from congest.testing import assert_local\n"
        "seen = set()\n"
        "def cheat(node):\n"
        "    seen.add(node.id)\n"
        "    return len(seen)\n"
        "assert_local(cheat)\n"
    )
    process = subprocess.run([sys.executable, "-O", script], capture_output=True, text=True)
    assert "cheat fails on a graph of 2 nodes" in process.stderr


class Uncopied(dict):
    def __deepcopy__(self, memo):
        return self


def through_a_weight(node):
    news = node.id == 0 or any(node.weight(v).get("news") for v in node.neighbors)
    for v in node.neighbors:
        node.weight(v)["news"] = news
    return news


def weighted_path(kind):
    return nx.Graph((u, v, {"weight": kind()}) for u, v in PATH.edges)


def through_a_function(node):
    return node.input()


def through_a_generator(node):
    return next(node.input["tickets"])


def through_a_lock(node):
    return node.input[0].acquire(blocking=False)


def through_a_queue(node):
    node.input.put(node.id)
    return node.input.qsize()


def counter():
    calls = []
    return lambda: calls.append(0) or len(calls)


def given_to_all(value):
    return PATH, {"inputs": dict.fromkeys(PATH, value)}


WITHOUT_A_COPY = [
    (through_a_weight, lambda: (weighted_path(Uncopied), {})),
    (through_a_function, lambda: given_to_all(counter())),
    (through_a_generator, lambda: given_to_all({"tickets": (i for i in range(99)), "own": []})),
    (through_a_lock, lambda: given_to_all([threading.Lock()])),
    (through_a_queue, lambda: given_to_all(queue.SimpleQueue())),
]


@pytest.mark.parametrize(("protocol", "make"), WITHOUT_A_COPY)
@pytest.mark.slow
def test_what_the_engine_cannot_copy_is_caught_as_a_leak(protocol, make):
    graph, options = make()
    assert examine_locality(protocol, graph, **options).verdict == "leaks"
    with pytest.raises(Counterexample, match="acts otherwise"):
        assert_local(protocol, graph, **options)


@pytest.mark.slow
def test_a_node_may_write_to_its_own_copy_of_a_weight_or_input():
    def protocol(node):
        with node.input["lock"]:
            node.input["seen"].append(node.id)
        return through_a_weight(node), node.input["seen"]

    _, options = given_to_all({"lock": threading.Lock(), "seen": []})
    assert examine_locality(protocol, weighted_path(dict), **options).verdict == "local"
    assert_local(protocol, weighted_path(dict), **options)


def test_a_nodes_own_generator_is_not_called_a_leak():
    options = {"inputs": {v: {"tickets": (i for i in range(99))} for v in PATH}}
    with pytest.raises(TypeError, match="generator cannot be sent"):
        assert_local(through_a_generator, PATH, **options)
    assert examine_locality(through_a_generator, PATH, **options).verdict == "unknown"


def test_ports_restarts_and_liars_are_replayed():
    def protocol(node):
        node.output = (node.output or 0) + 1
        heard = []
        while node.round < 5:
            node.broadcast(node.rng.randrange(4))
            heard += [*(yield).items(), node.neighbors]
        return node.output, heard

    faults = congest.Faults(
        crashes={0: 1, 1: (2, [2])}, restarts={0: 3, 1: 4}, byzantine={3: "silent"},
        forged={2: [(3, 2, 9)]}, add_edges={3: [(0, 2)]}, remove_edges={1: [(0, 1)]},
    )  # fmt: skip
    options = {"model": "port-numbering", "faults": faults}
    assert examine_locality(protocol, PATH, **options) == ("local", "")
    assert_local(protocol, PATH, **options)


CALLS = 0
TABLE = {"words": {"a", "b", "c"}}
TICKETS = itertools.count()


def keeps_statistics(node):
    global CALLS
    CALLS += 1
    print("called", CALLS)
    TABLE.setdefault(node.id, square(node.id))
    node.broadcast(next(iter(TABLE["words"])))
    return TABLE[node.id], (yield)


def test_the_quick_test_passes_harmless_globals_and_leaves_no_trace(capsys):
    before = random.getstate(), LARGEST
    assert examine_locality(keeps_statistics, PATH) == ("local", "")
    assert "`LARGEST`" in examine_locality(through_a_global, nx.path_graph(99)).reason
    assert examine_locality(lambda node: next(TICKETS), PATH).verdict == "leaks"
    examine_locality(through_global_randomness, PATH)
    assert (CALLS, [*TABLE], repr(TICKETS)) == (0, ["words"], "count(0)")
    assert (random.getstate(), LARGEST) == before
    assert capsys.readouterr().out == ""


def hangs(node):
    while True:
        pass


@pytest.mark.parametrize(
    ("protocol", "reason"),
    [
        (lambda node: 1 / 0, "ZeroDivisionError"),
        (lambda node: sys.exit(3), "SystemExit"),
        (lambda node: time.perf_counter_ns(), "two runs with the same seed differ"),
        (hangs, "timed out"),
    ],
)
def test_the_quick_test_says_when_it_cannot_tell(protocol, reason):
    found = examine_locality(protocol, PATH, timeout=0.1 if protocol is hangs else None)
    assert found.verdict == "unknown"
    assert reason in found.reason


COINS = {
    "the module": lambda: random.random(),
    "an imported name": random.random,
    "NumPy's module": lambda: np.random.rand(),
    "a Generator": lambda coins=np.random.default_rng(): coins.random(),  # noqa: B008
    "a RandomState": lambda coins=np.random.RandomState(): coins.rand(),  # noqa: B008
}


@pytest.mark.parametrize("draw", COINS.values(), ids=COINS)
def test_coins_from_outside_neither_hide_a_leak_nor_count_as_one(draw):
    tickets = {}

    def honest(node):
        tickets[node.id] = int(1000 * draw())
        node.broadcast(tickets[node.id])
        return max((yield).values())

    def leaky(node):
        tickets[node.id] = int(1000 * draw())
        yield
        return max(tickets.values())

    found = examine_locality(honest, PATH)
    assert found.verdict == "unknown"
    assert "instead of node.rng" in found.reason
    assert "share `tickets`" in examine_locality(leaky, nx.path_graph(8)).reason


def test_the_quick_test_logs_nothing_and_leaves_the_real_run_its_log(capsys, monkeypatch):
    monkeypatch.setattr(logging.getLogger(), "handlers", [])

    def chatty(node):
        logging.warning("node %d is here", node.id)

    assert examine_locality(chatty, PATH).verdict == "local"
    congest.run(chatty, PATH)
    assert capsys.readouterr().err.count("node 0 is here") == 1


def test_a_global_that_a_larger_run_has_filled_is_still_a_leak():
    seen = set()

    def largest_id(node):
        seen.add(node.id)
        yield
        return max(seen)

    congest.run(largest_id, nx.path_graph(100))
    assert examine_locality(largest_id, PATH).verdict == "leaks"


def test_a_view_or_a_named_copy_of_the_graph_is_a_leak_but_a_pattern_is_not():
    def knowing(known):
        return lambda node: len(known)

    ring, triangle = nx.cycle_graph(9), nx.cycle_graph(3)
    by_param = examine_locality(lambda node, view: len(view), ring, params={"view": ring.adj})
    assert by_param.verdict == "leaks"
    assert examine_locality(knowing(ring.copy()), ring).verdict == "leaks"
    assert examine_locality(knowing(nx.path_graph(9)), ring).verdict == "local"
    assert examine_locality(knowing(triangle.copy()), triangle).verdict == "local"


def test_an_installed_package_is_examined_without_loading_those_it_may_use(tmp_path):
    source = "seen = []\ndef count(plot):\n    if plot:\n        import this\n"
    source += "    seen.append(0)\n    return len(seen)\n"
    course = {"__name__": "course", "__package__": ""}
    exec(compile(source, tmp_path / "site-packages" / "course.py", "exec"), course)
    assert examine_locality(lambda node: course["count"](False), PATH).verdict == "leaks"
    assert "this" not in sys.modules


def test_a_progress_bar_is_no_leak():
    def protocol(node):
        for _ in tqdm(range(2)):
            yield

    assert examine_locality(protocol, PATH) == ("local", "")


def test_the_order_of_a_set_of_objects_is_no_leak():
    class Neighbor:
        def __init__(self, id):
            self.id = id

    def protocol(node):
        node.send(next(iter({Neighbor(id) for id in node.neighbors})).id, 1)
        yield

    verdicts = {examine_locality(protocol, nx.path_graph(n)).verdict for n in [3, 4, 5] * 5}
    assert "leaks" not in verdicts
