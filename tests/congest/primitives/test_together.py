import operator

import networkx as nx
import pytest

import congest
from congest import primitives as p
from congest.testing import assert_local
from tests.congest.primitives.networks import chatter, networks


def both(node):
    return p.together(node, [lambda node: chatter(node, 1), lambda node: chatter(node, 2)])


@pytest.mark.parametrize("model", ["congest", "broadcast", "clique", "port-numbering"])
def test_each_runs_as_it_would_alone(model):
    for graph, options, _ in networks(12, largest=14):
        options |= {"model": model, "inputs": {v: v for v in graph}}
        choosy = model != "broadcast"

        def protocol(node, choosy=choosy):
            return p.together(node, [lambda n, k=k: chatter(n, k, choosy) for k in (1, 2, 3)])

        alone = [
            congest.run(chatter, graph, params={"salt": k, "choosy": choosy}, **options)
            for k in (1, 2, 3)
        ]
        result = congest.run(protocol, graph, **options)
        assert result.outputs == {v: [run.outputs[v] for run in alone] for v in graph}
        assert result.cost.rounds == max(run.cost.rounds for run in alone)
        tags = (1, 1, 2)
        bits = [r.cost.bits + tag * r.cost.messages for r, tag in zip(alone, tags, strict=True)]
        assert result.cost.bits == sum(bits)


@pytest.mark.slow
def test_nodes_share_nothing():
    graph = nx.petersen_graph()
    assert_local(both, graph, inputs={v: v for v in graph})


def test_primitives_on_an_earlier_tree_overlap_and_keep_their_phases():
    def in_phase(name, work):
        def run(node):
            with node.phase(name):
                return (yield from work)

        return run

    def protocol(node):
        tree = yield from p.bfs_tree(node, root=node.id == 0)
        total = in_phase("sum", p.convergecast(tree, 1, operator.add))
        nested = [lambda _: p.prefix_sum(tree, 1), lambda _: p.barrier(tree, p.sample(tree, False))]
        with node.phase("both"):
            return (
                yield from p.together(node, [total, lambda _: p.together(node, nested), len_of])
            )

    def len_of(node):
        return len(node.neighbors)

    result = congest.run(protocol, nx.path_graph(20))
    assert result.outputs[7] == [20, [7, None], 2]
    phases = {phase.name: phase for phase in result.phases}
    assert phases["both"].rounds <= 4 * 19 + 1  # That of the barrier round the sample.
    assert (phases["both/sum"].rounds, phases["both/sum"].messages) == (38, 38)


def test_the_bundle_must_fit():
    def half(node):
        node.broadcast(2**15)
        yield

    assert congest.run(lambda node: p.together(node, [half]), nx.path_graph(2)).cost.bits == 34
    with pytest.raises(congest.BandwidthExceeded, match="has 34 bits"):
        congest.run(lambda node: p.together(node, [half, half]), nx.path_graph(2))


def test_misuse_is_named():
    def twice(node):
        node.broadcast(1)
        node.broadcast(2)

    def junk(node):
        yield 3

    def outsider(node):
        if node.id:
            return node.broadcast(1)
        return p.together(node, [lambda node: (yield)])

    graph = nx.path_graph(2)
    with pytest.raises(congest.ModelViolation, match="a second message"):
        congest.run(lambda node: p.together(node, [twice]), graph)
    with pytest.raises(TypeError, match="yielded a"):
        congest.run(lambda node: p.together(node, [lambda node: (yield), junk]), graph)
    with pytest.raises(TypeError, match="functions of the node, not a generator"):
        congest.run(lambda node: p.together(node, [junk(node)]), graph)
    with pytest.raises(RuntimeError, match="which is not running it"):
        congest.run(outsider, graph)
    assert congest.run(lambda node: p.together(node, []), graph).outputs == {0: [], 1: []}
