"""The counterexamples of docs/separator-thesis.md, one per correction to the thesis."""

import networkx as nx
import pytest

from algorithms import balanced_separator
from algorithms.separator import next_cut, previous_cut
from tests.algorithms.separator import harness as h

UNEVEN = h.edges("s-a a-t s-b b-c c-t"), [list("sat"), list("sbct")]
FORK = h.edges("s-a a-b a-c b-t c-t")


def test_1_the_cut_beyond_a_slice_is_the_least():
    assert next_cut(*UNEVEN, ["a", "b"]).cut == ["a", "b"]


def test_2_the_cut_before_a_slice_is_the_greatest():
    graph = h.edges("s-a a-b b-t")
    assert previous_cut(graph, [list("sabt")], ["b"]).cut == ["b"]


@pytest.mark.parametrize("segments", [False, True])
def test_3_an_edge_between_paths_is_a_bridge(segments):
    graph, paths = h.edges("s-a a-b b-t s-c c-d d-t a-d"), [list("sabt"), list("scdt")]
    assert h.search_cuts(graph, paths, [("b", "c")], segments=segments) == [(("b", "d"), 2)]


def test_4_t_mirrors_s():
    assert h.search_best(*UNEVEN, fast=False) == (("a", "b"), ("a", "c"))


@pytest.mark.parametrize("fast", [False, True])
def test_5_and_6_a_missing_cut_changes_nothing(fast):
    assert h.search_best(FORK, [list("sabt")], fast=fast) == (("a",), None)
    if fast:
        assert [cut.nodes for cut in h.cuts_seen(FORK, "s", "t", 2)] == [{"a"}, {"b", "c"}]
    else:
        assert h.contracted(FORK, "s", "t", 2) == {"a", "b", "c"}


def test_7_contracted_nodes_weigh_in_full():
    # Weighed as one node, M_s = {s, a} would make {b, c} light, and S would move off a.
    assert "a" in h.contracted(FORK, "s", "t", 2)


def test_8_m_t_grows_to_t():
    # The last probe for T is a. Growing M_t that far would end the contraction at {a, d}.
    graph = h.edges("s-a a-b a-c b-d c-d d-t")
    assert h.contracted(graph, "s", "t", 2) == {"b", "c"}


def test_9_a_path_too_many_ends_the_contraction():
    assert h.contracted(h.edges("s-a a-t s-b b-t"), "s", "t", 1) == set()
    assert h.contracted(FORK, "s", "t", 1) == {"a"}


@pytest.mark.slow
def test_10_the_ends_are_drawn_from_what_is_left():
    # On a clique an iteration removes just s and t, so a node drawn again would waste one.
    for seed in range(5):
        found = balanced_separator(nx.complete_graph(24), method="thesis", k=1, seed=seed)
        draws = next(phase.sa_rounds for phase in found.phases if phase.name == "sampling")
        assert draws // 2 <= len(found.separator) <= draws


def test_11_a_cut_search_takes_about_k_times_the_length():
    graph, paths = h.spiral(30, 3)
    found = next_cut(graph, paths, [path[1] for path in paths])
    sa_rounds = next(phase.sa_rounds for phase in found.phases if phase.name == "cuts")
    assert sa_rounds // (3 + 2) > 80


def test_12_the_leaves_of_a_star_are_shared_out():
    found = balanced_separator(nx.star_graph(20))
    assert (found.separator, len(found.a), len(found.b)) == ({0}, 10, 10)


def test_there_may_be_no_light_cut():
    graph = h.edges("s-a a-t s-x")
    assert h.search_best(graph, [list("sat")], fast=False) == (None, ("a",))
