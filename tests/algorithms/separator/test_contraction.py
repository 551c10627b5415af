"""The fast contraction, in the network and on one machine, against NetworkX."""

import math
import random

import networkx as nx
import pytest

import congest
from algorithms import balanced_separator
from algorithms.separator import separator_protocol, showing
from algorithms.separator.fast import moves
from algorithms.separator.fast.attempts import Attempt
from algorithms.separator.paths.flow import Role
from algorithms.separator.sequential import contraction as sequential
from tests.algorithms.separator import harness as h


def instances(count):
    for graph, paths in h.path_sets(count, largest=30):
        yield graph, paths[0][0], paths[0][-1]
    for seed in range(count // 3):
        yield h.braid(20, random.Random(seed)), 0, 19


def sequential_cuts(graph, s, t):
    neighbors = [list(graph[v]) for v in range(len(graph))]
    return sequential.contract(neighbors, list(graph), s, t, moves.Goal(-1, len(graph)))


def verify(graph, s, t, cuts):
    """Each cut is light and leaves what it says, and each pass has more paths than the last."""
    assert cuts[0].size == nx.node_connectivity(graph, s, t)
    for role, near, far in ((Role.SOURCE, s, t), (Role.TARGET, t, s)):
        side, size = set(), 0
        for cut in (cut for cut in cuts if cut.end is role):
            assert len(cut.nodes) == cut.size > size
            left = nx.restricted_view(graph, cut.nodes, [])
            assert cut.largest == max(map(len, nx.connected_components(left)))
            grown = nx.node_connected_component(left, near)
            assert side < grown and far not in grown and 2 * len(grown) + cut.size <= len(graph)
            side, size = grown, cut.size


@pytest.mark.slow
@pytest.mark.parametrize("search", ["auto", "sweep", "segments"])
def test_the_cuts_in_the_network(search):
    for graph, s, t in instances(24):
        verify(graph, s, t, h.cuts_seen(graph, s, t, len(graph), search))


@pytest.mark.slow
def test_the_cuts_on_one_machine():
    for graph, s, t in instances(240):
        verify(graph, s, t, sequential_cuts(graph, s, t))


def test_it_stops_at_the_first_balanced_cut_or_at_k_paths():
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 6))
    assert [cut.size for cut in h.cuts_seen(graph, 0, 35, 3)] == [2, 2, 3, 3]
    *earlier, last = h.cuts_seen(graph, 0, 35, 9, limit=27)
    assert last.largest <= 27 < min(cut.largest for cut in earlier)


def test_the_worked_example_of_the_docs():
    graph = nx.Graph()
    for walk in ["sabcdet", "sfghijt", "spb", "ag", "bxyzd", "gx", "zi", "gr"]:
        nx.add_path(graph, walk)
    assert h.contracted(graph, "s", "t", 2) == set("bgdi")
    assert h.contracted(graph, "s", "t", 3) == set("cxh")
    assert [cut.nodes for cut in h.cuts_seen(graph, "s", "t", 3, limit=13)] == [set("bg")]


@pytest.mark.slow
def test_the_root_is_sent_only_a_few_hops(monkeypatch):
    # On a long strip nearly every node holds a chord, so most searches must be made together.
    sent, search_alone = [], moves.search_alone

    def watched(hops, k, task):
        sent.append((len(hops), k))
        return search_alone(hops, k, task)

    monkeypatch.setattr(moves, "search_alone", watched)
    graph = nx.grid_2d_graph(3, 150)
    assert len(balanced_separator(graph, k=3).separator) == 3
    assert sent and all(count <= 2 * (k + 1) * math.sqrt(450) for count, k in sent)
    assert max(k for _, k in sent) < 3


def test_a_known_k_gets_one_first_attempt_and_an_unknown_one_doubles():
    known = Attempt.first(1000, 766, 3)
    assert (known.max_paths, known.max_iterations) == (3, math.inf)
    assert known.next(20).to_beat == 20

    first = Attempt.first(1000, 766, None)
    assert [first.max_paths, first.next(None).max_paths, first.next(15).max_paths] == [10, 20, 14]
    assert first.next(1) is None
    improving = first.next(10)
    assert improving.goal(iteration=2, removed=4).max_paths == 5
    assert improving.next(9) is None and improving.next(8).to_beat == 8


@pytest.mark.parametrize("params", [{}, {"method": "thesis", "k": 3}], ids=str)
def test_what_is_shown(params):
    graph = nx.grid_2d_graph(3, 12)
    records = []
    result = congest.run(separator_protocol, graph, params=params, on_round=records.append)
    # What stands at the end of each round, since only that is ever seen.
    rounds = [
        {(id, name): value for id, facts in record.shown for name, value in facts.items()}
        for record in records
    ]
    assert result.cost == congest.run(separator_protocol, graph, params=params).cost

    def values(name):
        return [
            value for facts in rounds for (_, key), value in facts.items() if key == name and value
        ]

    roles = {role.partition(":")[0] for role in values("role")}
    assert roles == {"M_s", "M_t", "bridge", "slice", "S", "T", "Z", "side A", "side B"}
    assert set(values("label")) == {"s", "t"}
    assert {kind for edges in values("edges") for kind in edges.values()} == {
        "path",
        "augmenting path",
    }
    assert any(section.endswith("iteration 1") for section in values("section"))
    assert max(map(len, values("caption"))) <= 80
    at_the_end = {v: rounds[-1][result.ids[v], "role"] for v in graph}
    assert at_the_end == {v: showing.SIDES[side] for v, side in result.outputs.items()}
