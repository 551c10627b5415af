import networkx as nx
import pytest

import congest
from tests.congest.test_faults import ticker


@pytest.mark.parametrize(
    "protocol", [lambda node: node.send(1, 0), lambda node: node.broadcast(0, to=[1])]
)
def test_broadcast_congest_has_no_chosen_receivers(protocol):
    with pytest.raises(congest.ModelViolation, match="broadcast model"):
        congest.run(protocol, nx.path_graph(3), model="broadcast")
    assert congest.run(ticker, nx.path_graph(3), model="broadcast").cost.messages == 12


def test_the_clique_reaches_everyone_but_knows_only_its_own_edges():
    def protocol(node):
        node.broadcast(len(node.neighbors), to=node.peers)
        return sum((yield).values()) + len(node.neighbors)

    result = congest.run(protocol, nx.path_graph(4), model="clique")
    assert (set(result.outputs.values()), result.cost.messages) == ({6}, 12)
    with pytest.raises(congest.ModelViolation, match="not another node"):
        congest.run(lambda node: node.send(node.id, 0), nx.path_graph(4), model="clique")
    with pytest.raises(congest.ModelViolation, match="not a neighbour"):
        congest.run(lambda node: node.weight(3), nx.path_graph(4), model="clique")


def anonymous(protocol, graph, **options):
    return congest.run(protocol, graph, model="port-numbering", **options)


def nosy(node):
    """Writes down all that it can find out, and passes it on."""
    notes = [repr(node), hash(node), node.neighbors, node.peers, node.n, node.id_bits]
    notes += [node.weight(port) for port in node.neighbors]
    for mistake in (
        lambda: node.id,
        lambda: node.send(5, 0),
        lambda: node.weight(5),
        lambda: node.broadcast([]),
        lambda: node.broadcast(2**99),
        lambda: node.broadcast(0, to=[1, 1]),
        lambda: (node.send(1, 1), node.send(0, 0), node.broadcast(2)),
    ):
        with pytest.raises(congest.ModelViolation) as caught:
            mistake()
        notes += [str(caught.value), vars(caught.value), caught.value.__cause__]
    notes += (yield).items()
    return notes


@pytest.mark.parametrize("ids", ["ordered", "shuffled", "polynomial"])
@pytest.mark.parametrize("watched", [False, True])
def test_nothing_tells_the_nodes_of_a_symmetric_ring_apart(ids, watched):
    ports = {v: [(v + 1) % 7, (v - 1) % 7] for v in range(7)}
    result = anonymous(nosy, nx.cycle_graph(7), ports=ports, ids=ids, loads=watched)
    assert len({repr(notes) for notes in result.outputs.values()}) == 1
    assert result.outputs[0][-2:] == [(0, 1), (1, 0)]


def test_the_seed_chooses_the_ports_and_the_result_tells_them():
    def protocol(node):
        node.broadcast(node.input)
        return tuple((yield).values()), [node.weight(port) for port in node.neighbors]

    graph = nx.complete_graph("abcd")
    nx.set_edge_attributes(graph, {edge: "".join(edge) for edge in graph.edges}, "weight")
    results = [anonymous(protocol, graph, inputs={v: v for v in graph}, seed=s) for s in (1, 1, 2)]
    assert results[0].ports == results[1].ports != results[2].ports
    for v, (heard, weights) in results[2].outputs.items():
        assert heard == results[2].ports[v]
        assert weights == [graph[v][other]["weight"] for other in heard]


def test_a_violation_names_the_node_once_no_protocol_can_read_it():
    with pytest.raises(congest.ModelViolation, match="no IDs") as caught:
        anonymous(lambda node: node.input and node.id, nx.path_graph("ab"), inputs={"b": True})
    assert caught.value.node == 1 and "label 'b'" in caught.value.__notes__[0]


def test_ports_keep_their_numbers_when_edges_change():
    faults = congest.Faults(remove_edges={2: [(0, 2)]}, add_edges={3: [(0, 3)]})
    graph = nx.Graph([(0, 1), (0, 2), (2, 3)])
    ports = {0: [2, 1], 1: [0], 2: [0, 3], 3: [2]}
    result = anonymous(ticker, graph, ports=ports, faults=faults)
    assert result.outputs[0] == [(1, 0, 1), (1, 1, 1), (2, 1, 2), (3, 1, 3), (3, 2, 3)]
    assert result.ports[0] == (2, 1, 3)


@pytest.mark.parametrize(
    "ports", [{0: [1]}, {0: [1], 1: [0, 0]}, {0: [1], 1: 0}, {0: [1], 1: [7]}, {9: []}]
)
def test_ports_must_list_each_neighbour_once(ports):
    with pytest.raises(ValueError, match="ports"):
        anonymous(ticker, nx.path_graph(2), ports=ports)


def test_ports_need_their_model():
    with pytest.raises(ValueError, match="port-numbering"):
        congest.run(ticker, nx.path_graph(2), ports={0: [1], 1: [0]})
