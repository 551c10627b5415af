"""Algorithms 5 and 6 as printed: wrong at one line, and only there."""

import random

import networkx as nx
import pytest

from algorithms import DynamicMST
from algorithms.dynamic_mst import Update, check_dynamic_mst, random_updates
from algorithms.dynamic_mst.published import PublishedDecomposition


def test_the_case_that_it_gets_wrong():
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 5), (0, 2, 4), (1, 2, 1), (1, 3, 3), (2, 3, 2)])
    mst = DynamicMST(graph, method="published")
    assert mst.clusters == [[0, 2], [1], [3]]
    updates = [Update(1, 2), Update(1, 3)]
    changes = [mst.apply(update) for update in updates]
    assert [change.entered for change in changes] == [((1, 3, 3),), ()]
    with pytest.raises(AssertionError, match="after update 2"):
        check_dynamic_mst(graph, updates, changes, mst.edges)


def wrong_runs():
    wrong = 0
    for seed in range(40):
        rng = random.Random(seed)
        graph = nx.gnp_random_graph(rng.randint(4, 12), 0.5, seed=seed)
        nx.set_edge_attributes(graph, {edge: rng.randint(1, 9) for edge in graph.edges}, "weight")
        mst, reference = DynamicMST(graph, method="published"), DynamicMST(graph, method="kruskal")
        updates = [*random_updates(graph, 40, seed=seed), Update(0, "new", 1)]
        wrong += any(mst.apply(update) != reference.apply(update) for update in updates)
        assert nx.is_forest(nx.Graph([("root", "leaf"), *(edge[:2] for edge in mst.edges)]))
    return wrong


@pytest.mark.slow
def test_only_the_merge_after_a_removal_is_at_fault(monkeypatch):
    assert wrong_runs() > 0
    link, merge = PublishedDecomposition._link, PublishedDecomposition._merge_clusters

    def remembering(self, slot):
        self.linked = self.edges.ends[slot]
        link(self, slot)

    monkeypatch.setattr(PublishedDecomposition, "_link", remembering)
    monkeypatch.setattr(
        PublishedDecomposition, "_merge_clusters", lambda s, *_: merge(s, *s.linked)
    )
    assert wrong_runs() == 0
