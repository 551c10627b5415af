import dataclasses
import enum
import math
import operator
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import congest
from congest import primitives as p
from congest.primitives.pieces import join, split
from tests.congest.primitives.networks import networks


def on_tree(body, graph, **options):
    """The outputs of ``body(tree)``, which must end in the same round at every node."""

    def protocol(node):
        tree = yield from p.bfs_tree(node)
        return (yield from body(tree)), node.round

    outputs = congest.run(protocol, graph, **options).outputs
    assert len({round for _, round in outputs.values()}) == 1
    return {label: value for label, (value, _) in outputs.items()}


def test_the_tree_is_a_bfs_tree_numbered_in_preorder():
    for graph, options, _ in networks(60):
        result = congest.run(p.bfs_tree, graph, **options)
        trees = {result.ids[label]: tree for label, tree in result.outputs.items()}
        by_id = nx.relabel_nodes(graph, result.ids)
        (root,) = {tree.root for tree in trees.values()}
        depths = nx.shortest_path_length(by_id, root)
        arcs = nx.DiGraph([(v, child) for v, tree in trees.items() for child in tree.children])
        arcs.add_node(root)
        for index, v in enumerate(nx.dfs_preorder_nodes(arcs, root)):
            tree = trees[v]
            assert (tree.index, tree.depth, tree.size) == (index, depths[v], len(graph))
            assert tree.height == max(depths.values())
            assert tree.subtree_size == 1 + len(nx.descendants(arcs, v))
            assert tree.is_root or (v in trees[tree.parent].children and tree.parent in by_id[v])
        assert len(arcs) == len(graph)
        assert result.cost.rounds <= 3 * nx.diameter(graph) + 2


def test_a_chosen_root_and_one_leader_per_component():
    def rooted(node):
        return (yield from p.bfs_tree(node, root=node.id in (3, 5))).root

    assert set(congest.run(rooted, nx.cycle_graph(9)).outputs.values()) == {3}
    leaders = congest.run(p.elect_leader, nx.Graph([(0, 1), (2, 3), (3, 4)])).outputs
    assert leaders[0] == leaders[1] in (0, 1)
    assert leaders[2] == leaders[3] == leaders[4] in (2, 3, 4)


def test_election_on_ordered_ids_is_not_quadratic():
    assert congest.run(p.elect_leader, nx.path_graph(500)).cost.messages < 500 * 30


ATOMS = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False)
VALUES = st.recursive(
    ATOMS | st.text() | st.binary(), lambda inner: st.lists(inner).map(tuple), max_leaves=12
)


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=40)
@given(VALUES, st.integers(3, 64))
def test_long_values_survive_being_split(value, bandwidth):
    messages = split(value, bandwidth)
    assert all(congest.bit_size(message) <= bandwidth for message in messages)
    assert repr(value if messages[0] is value else join(messages)) == repr(value)


class Colour(enum.Enum):
    RED = "r"
    BLUE = "b"


class Access(enum.Flag):
    READ = 1
    WRITE = 2


@dataclasses.dataclass(frozen=True)
class Offer:
    step: p.Step
    colour: Colour


def test_long_values_keep_their_classes():
    value = Offer(p.Step(2**90, None), Colour.BLUE), Access.READ | Access.WRITE, p.Step(1, 2)
    messages = split(value, 16)
    assert all(congest.bit_size(message) <= 16 for message in messages)
    assert repr(join(messages)) == repr(value)


def test_recenter_gives_a_bfs_tree_that_is_no_higher():
    def protocol(node):
        tree = yield from p.bfs_tree(node)
        start = node.round
        central = yield from p.recenter(tree)
        assert node.round - start <= 24 * tree.height + 2
        assert central.height <= tree.height
        return central, node.round

    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9))
    for graph, options, _ in [*networks(30), (grid, {"seed": 1}, None)]:
        result = congest.run(protocol, graph, **options)
        (root,) = [v for v, (tree, _) in result.outputs.items() if tree.is_root]
        depths = {v: tree.depth for v, (tree, _) in result.outputs.items()}
        assert depths == nx.shortest_path_length(graph, root)
        assert {round for _, round in result.outputs.values()} == {result.cost.rounds}
        if nx.is_tree(graph) or graph is grid:
            assert max(depths.values()) == nx.radius(graph)


@pytest.mark.parametrize("spare", [None, 0, -1])
def test_consult_gives_all_the_answer_to_at_most_limit_items(spare):
    def items_of(index):
        return [p.Step(index, 5**index), None][: index % 3]

    for graph, options, _ in networks(20):
        items = [item for index in range(len(graph)) for item in items_of(index)]
        limit = None if spare is None else max(0, len(items) + spare)

        def body(tree, limit=limit):
            def answer(found):
                return None if found is None else tuple(sorted(found, key=repr))

            return p.consult(tree, items_of(tree.index), answer, limit=limit)

        expected = tuple(sorted(items, key=repr)) if spare != -1 or not items else None
        assert set(on_tree(body, graph, **options).values()) == {expected}


def test_broadcast_pipelines_a_long_value():
    def protocol(node):
        tree = yield from p.bfs_tree(node, root=node.id == 0)
        start = node.round
        value = yield from p.broadcast(tree, 7**500 if tree.is_root else None)
        return value, node.round - start

    result = congest.run(protocol, nx.path_graph(40))
    assert set(result.outputs.values()) == {(7**500, 38 + len(split(7**500, 48)))}


@pytest.mark.slow
@pytest.mark.parametrize("bits", [None, 12, 500])
def test_convergecast(bits):
    scale = 10**40 if bits != 12 else 1
    for graph, options, rng in networks(25):
        inputs = {
            v: [rng.choice([None, rng.randrange(50) * scale]) for _ in range(7)] for v in graph
        }
        ops = [operator.add, min, max, operator.add, min, max, operator.or_]

        def body(tree, ops=ops):
            first = yield from p.convergecast(tree, tree.node.input[0], operator.add, bits=bits)
            return first, (yield from p.convergecast_each(tree, tree.node.input, ops, bits=bits))

        expected = []
        for op, column in zip(ops, zip(*inputs.values(), strict=True), strict=True):
            total = None
            for value in column:
                total = total if value is None else value if total is None else op(total, value)
            expected.append(total)
        for answer in on_tree(body, graph, inputs=inputs, **options).values():
            assert answer == (expected[0], expected)


@pytest.mark.parametrize("bits", [None, 40])
def test_convergecast_is_pipelined_and_counts_its_words(bits):
    def protocol(node):
        tree = yield from p.bfs_tree(node, root=node.id == 0)
        with node.phase("words"):
            yield from p.convergecast_each(tree, [node.id] * 20, max, bits=bits)

    (phase,) = congest.run(protocol, nx.path_graph(40)).phases
    assert phase.sa_rounds == 20
    assert phase.rounds <= 2 * (39 + 20)


def test_gather_scatter_prefix_sum_and_exchange():
    def body(tree):
        node = tree.node
        items = yield from p.gather(tree, [(tree.index, 3**tree.index)] * (tree.index % 3))
        own = yield from p.scatter(tree, {index: -power for index, power in items})
        before = yield from p.prefix_sum(tree, 3**tree.index)
        heard = yield from p.exchange(
            tree, {v: "x" * (v % 9) for v in node.neighbors if v > node.id}
        )
        assert heard == {v: "x" * (node.id % 9) for v in node.neighbors if v < node.id}
        return tree.index, items, own, before

    for graph, options, _ in networks(20):
        everything = [(i, 3**i) for i in range(len(graph)) for _ in range(i % 3)]
        for index, items, own, before in on_tree(body, graph, **options).values():
            assert items == (everything if index == 0 else [])
            assert own == (-(3**index) if index % 3 else None)
            assert before == (3**index - 1) // 2


def test_sampling_is_uniform():
    def body(tree):
        draws = []
        for _ in range(600):
            draws.append((yield from p.sample(tree, tree.node.id != 2)))
        return tuple(draws), (yield from p.sample(tree, False))

    ((draws, nobody),) = set(on_tree(body, nx.lollipop_graph(3, 4)).values())
    counts = Counter(draws)
    assert nobody is None
    assert set(counts) == {0, 1, 3, 4, 5, 6}
    assert sum((count - 100) ** 2 / 100 for count in counts.values()) < 20.5  # χ², p = 0.001


def test_work_inside_a_barrier_runs_as_it_would_alone():
    def work(node):
        log = []
        for _ in range(node.id % 5):
            node.broadcast(node.id)
            log.append((dict((yield node.wait(node.round + node.id % 7))), node.round - node.input))
        node.broadcast(None)
        return log

    def alone(node):
        node.input = 0
        return work(node)

    def body(tree):
        tree.node.input = tree.node.round
        return p.barrier(tree, p.barrier(tree, work(tree.node)))

    for graph, options, _ in networks(20):
        assert on_tree(body, graph, **options) == congest.run(alone, graph, **options).outputs


def test_a_subtree_leaves_the_other_nodes_alone():
    def protocol(node):
        tree = yield from p.bfs_tree(node, root=node.id == 0)
        small, total = (yield from p.subtree(tree, node.id == 3)), None
        if small:
            with node.phase("small"):
                total = yield from p.convergecast(small, node.id, operator.add)
        return (yield from p.broadcast(tree, total)), node.round

    result = congest.run(protocol, nx.path_graph(30))
    assert [total for total, _ in set(result.outputs.values())] == [6]
    assert result.phases[0].messages == 6


def test_links_keep_the_order():
    def protocol(node):
        links, values = p.Links(node), [math.pi, 1, "a long text", None]
        for value in values:
            links.send(1 - node.id, value)
        for value in values:
            assert (yield from links.receive(1 - node.id)) == value
        yield from links.flush()

    assert congest.run(protocol, nx.path_graph(2)).cost.rounds == 3 + 1 + 4 + 1


def test_misuse_is_named():
    def unsent(tree):
        tree.node.broadcast(1)
        yield from p.convergecast(tree, 1, max)

    def late(tree):
        if tree.is_root:
            yield
            yield
        yield from p.convergecast(tree, 1, max, bits=1)

    def mutable(tree):
        yield from p.broadcast(tree, (2**40, [1]))

    with pytest.raises(RuntimeError, match="`yield` first"):
        on_tree(unsent, nx.path_graph(5))
    with pytest.raises(RuntimeError, match="same round"):
        on_tree(late, nx.path_graph(9))
    with pytest.raises(ValueError, match="no node of the tree has the index 7"):
        on_tree(lambda tree: p.scatter(tree, {7: 1}), nx.path_graph(5))
    with pytest.raises(TypeError, match="list is mutable"):
        on_tree(mutable, nx.path_graph(2))
