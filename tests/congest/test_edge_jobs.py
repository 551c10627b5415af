"""The commands spare a plain run on actors its NetworkX graph, and count just the same."""

import dataclasses

import networkx as nx
import pytest

import congest
from roundlab.experiment import Experiment, bind
from roundlab.inputs import load_graph
from roundlab.jobs import run_job


def tell_weights(node):
    for v in node.neighbors:
        node.send(v, node.weight(v))
    return tuple((yield).items())


@pytest.mark.parametrize("family", ["grid:3x4", "gnp:12,p=0.4,weights=100"])
def test_a_plain_run_builds_no_networkx_graph(family):
    instance = load_graph(family)
    job = dataclasses.replace(bind(Experiment(tell_weights), instance, 0), options={"seed": 1})
    answer = run_job(job)
    assert "graph" not in vars(instance)
    assert answer.output == job.answer(congest.run(tell_weights, job.graph, seed=1)).output
    assert job.graph is instance.undirected
    assert len(dataclasses.replace(job, graph=nx.path_graph(2)).graph) == 2
