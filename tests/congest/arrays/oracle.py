"""The actors are the oracle for the array engine."""

import random
from unittest import mock

import networkx as nx

import congest
from congest import arrays
from congest.arrays.engine import Engine


def assert_same_run(actor, array, graph, *, same_sleep=True, **options):
    """Both engines give the same outputs, costs, phases and messages."""
    records = [], []
    expected = congest.run(actor, graph, on_round=records[0].append, loads=True, **options)
    found = arrays.run(array, graph, on_round=records[1].append, loads=True, **options)
    assert repr(found.outputs) == repr(expected.outputs)  # Since True == 1 == 1.0.
    assert found.cost == expected.cost
    assert found.phases == expected.phases
    assert (found.ids, found.waiting) == (expected.ids, expected.waiting)
    assert found.cost.edge_load == expected.cost.edge_load
    theirs, ours = ([(r.number, r.messages) for r in side if r.messages] for side in records)
    assert ours == theirs
    unwatched = arrays.run(array, graph, **options)  # It takes quicker paths.
    assert repr(unwatched.outputs) == repr(expected.outputs)
    assert (unwatched.cost, unwatched.phases) == (expected.cost, expected.phases)
    if same_sleep:
        assert records[1] == records[0]
        assert found.cost.awake_rounds == expected.cost.awake_rounds
    return found


def sample_graphs(count):
    """Awkward graphs, then random ones: sparse and dense, often not connected."""
    yield from (nx.empty_graph(1), nx.empty_graph(3), nx.path_graph(2), nx.path_graph(17))
    yield from (nx.star_graph(12), nx.complete_graph(7), nx.grid_2d_graph(3, 4))
    for seed in range(count):
        draw = random.Random(seed)
        n = draw.randrange(2, 30)
        yield nx.gnp_random_graph(n, min(1, draw.choice([1, 2, 4, 10]) / n), seed=seed)


def rounds_played():
    """A context whose ``call_count`` is the number of rounds that were not skipped."""
    return mock.patch.object(Engine, "_run_round", autospec=True, side_effect=Engine._run_round)


def outputs_of(protocol, graph=None, **options):
    graph = nx.path_graph(4) if graph is None else graph
    return list(arrays.run(protocol, graph, **options).outputs.values())
