"""``check`` passes nothing that it has not tried, and blames no algorithm for its experiment."""

import networkx as nx
import pytest

import congest
import roundlab
from roundlab import Experiment, InputError
from roundlab.checking import examining
from roundlab.runner import Request


def degree(node):
    node.broadcast(None)
    return len((yield))


def degrees_are_right(graph, result):
    assert result.outputs == dict(graph.degree)


LAB = Experiment(degree, verify=degrees_are_right, check={"max_nodes": 4, "examples": 0})


def distinct_weights(n):
    ladder = nx.ladder_graph(max(1, n // 2))
    nx.set_edge_attributes(ladder, {edge: k for k, edge in enumerate(ladder.edges, 1)}, "weight")
    return ladder


def test_a_check_may_rely_on_the_labels_of_the_family():
    def in_a_grid(graph, result):
        assert all(row < 2 for row, column in result.outputs)

    lab = LAB.replace(family=lambda n: nx.grid_2d_graph(2, max(1, n // 2)), verify=in_a_grid)
    assert roundlab.check(lab).startswith("Its family")


def test_weights_tie_only_if_the_familys_do():
    def all_differ(graph, answer):
        weights = [weight for *_, weight in graph.edges(data="weight")]
        assert None not in weights and len({*weights}) == len(weights)

    assert "Small" in roundlab.check(LAB.replace(family=distinct_weights, verify=all_differ))
    sequential = Experiment(lambda graph: 0, family=distinct_weights, verify=all_differ)
    assert "runs" in roundlab.check(sequential, max_nodes=4)


def test_a_program_is_given_only_the_inputs_that_it_is_meant_for():
    search = Experiment(lambda values: values[0], family="sorted", verify=lambda v, x: x == min(v))
    assert "runs" in roundlab.check(search, max_nodes=5)
    on_rings = Experiment(lambda graph: len(graph), verify=lambda graph, m: m == graph.size())
    assert "runs" in roundlab.check(on_rings, graphs="rings", max_nodes=7)
    with pytest.raises(InputError, match="choose from"):
        roundlab.check(on_rings, graphs="ring")


def test_graphs_that_are_given_are_not_shrunk_to_others():
    with pytest.raises(AssertionError, match="on edges:4,"):
        roundlab.check(LAB.replace(verify="mis"), graphs=[nx.cycle_graph(4)])


def test_a_family_need_not_have_small_members():
    lab = LAB.replace(family="regular,d=6")
    assert "Its family: none" in roundlab.check(lab, max_nodes=2)
    with pytest.raises(InputError, match="nothing was checked"):
        roundlab.check(lab, graphs="family")


def test_graphs_that_are_too_small_are_left_out_and_counted():
    assert "Left out" in roundlab.check(LAB.replace(inputs={2: True}))


@pytest.mark.parametrize("algorithm", [degree, lambda graph: 0])
def test_a_pass_never_rests_on_the_few_graphs_that_remain(algorithm):
    def params(graph):
        return {} if len(graph) not in (3, 4) else graph.nodes["s"]

    with pytest.raises(InputError, match="size 3: params raised KeyError"):
        roundlab.check(Experiment(algorithm, params=params), max_nodes=4)


@pytest.mark.slow
def test_faults_that_only_some_graphs_have_are_applied():
    def faults(graph):
        return congest.Faults(loss=1.0) if len(graph) == 3 else None

    with pytest.raises(AssertionError, match="check-failed on edges:3"):
        roundlab.check(LAB.replace(faults=faults))


def test_each_member_of_a_family_is_sampled_with_its_own_inputs():
    def path(n):
        return nx.path_graph(n, create_using=nx.DiGraph)

    lab = LAB.replace(
        family=path,
        inputs=lambda graph: dict.fromkeys(graph, 0),
        verify=lambda graph, result: len(graph) == len(result.outputs),
    )
    assert "Its family" in roundlab.check(lab, fails_at_most=0.5)


def test_a_slow_first_look_at_locality_excuses_nothing(tmp_path, monkeypatch):
    (tmp_path / "slow.py").write_text(
        "import time\n"
        "SEEN = {}\n"
        "def peek(node):\n"
        "    time.sleep(0.005)\n"
        "    SEEN[node.id] = node.id\n"
        "    yield\n"
        "    return max(SEEN)\n"
    )
    monkeypatch.setattr(examining, "_FIRST_LOOK", 0.001)
    with pytest.raises(AssertionError, match="not local"):
        roundlab.check(f"{tmp_path / 'slow.py'}:peek", max_nodes=1, examples=0)


def with_costs(lab, **keywords):
    return examining.examine(examining.Examination(Request(lab, ""), keywords, sizes="8..64"))


@pytest.mark.slow
def test_costs_are_measured_only_on_runs_that_are_fair():
    on_rings = LAB.replace(verify=lambda graph, result: {*result.outputs.values()} == {2})
    on_rings = on_rings.replace(bounds={"messages": "n"})
    assert with_costs(on_rings, graphs="rings")["costs"]["messages"]["verdict"] == "consistent"
    row = with_costs(on_rings, where=lambda graph: {d for _, d in graph.degree} == {2})
    assert row["status"] == "ok" and "has no family" in row["notes"][0]

    def doubled(node):
        return 2 * node.input

    row = with_costs(Experiment(doubled, bounds={"rounds": "1"}), input_values=(0, 1), max_nodes=2)
    assert row["status"] == "ok" and "has no inputs" in row["notes"][-1]


@pytest.mark.slow
def test_an_algorithm_that_may_fail_may_do_so_while_it_is_measured():
    lab = LAB.replace(verify=lambda graph, result: len(graph) < 30, bounds={"rounds": "1"})
    assert with_costs(lab, max_nodes=2)["status"] == "check-failed"
    assert with_costs(lab, max_nodes=2, fails_at_most=0.5)["status"] == "ok"


def test_a_ready_checker_shows_no_line_of_ours():
    with pytest.raises(AssertionError, match="verify failed") as failure:
        roundlab.check(LAB.replace(verify="mis"))
    assert ".py" not in str(failure.value)


def test_an_exit_names_its_graph():
    def leave(node):
        if node.n == 2:
            raise SystemExit

    with pytest.raises(AssertionError, match="error on edges:2,0-1"):
        roundlab.check(leave)


@pytest.mark.parametrize(
    ("field", "message"),
    [
        ({"verify": lambda graph, result: misspelt}, "verify raised NameError"),  # noqa: F821
        ({"verify": lambda graph, result: len(graph) > 2 or ["wrong"]}, "verify: it returned"),
        ({"model": "locl"}, "model is 'locl'"),
        ({"bandwidth": "wide"}, "bandwidth is 'wide'"),
        ({"ids": "random"}, "ids is 'random'"),
        ({"faults": congest.Faults(crashes={"x": 1})}, "faults names 'x'"),
        ({"family": "random"}, "family: degree cannot run on random"),
    ],
)
def test_a_mistake_in_a_field_is_no_failure_of_the_algorithm(field, message):
    lab = LAB.replace(**{"family": "grid"} | field)
    with pytest.raises(InputError, match=message):
        roundlab.check(lab)
    with pytest.raises(InputError, match=message):
        roundlab.run(lab, 1)
