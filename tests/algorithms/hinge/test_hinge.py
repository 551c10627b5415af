import random
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest

import pram
from algorithms import InputError, hinge_vertices
from algorithms.hinge import (
    METHODS,
    Diagram,
    HingeProgram,
    check_hinge_vertices,
    sequential_hinge_vertices,
)
from algorithms.hinge.sequential import by_counting, by_geometry

PAPER = (
    [2, 1, 5, 6, 9, 11, 13, 16, 17, 15],
    [3, 4, 7, 8, 10, 12, 14, 18, 19, 20],
    [1, 9, 2, 7, 8, 15, 5, 14, 19, 12],
    [4, 10, 3, 11, 13, 17, 6, 16, 20, 18],
)
TABLE_1 = {
    "TR": [3, 7, 4, 7, 10, 10, 7, 10, 10, 10],
    "STR": [2, 5, 3, 5, 7, 8, 7, 9, 9, 10],
    "TL": [2, 2, 2, 2, 2, 6, 2, 6, 10, 5],
    "STL": [1, 2, 1, 3, 4, 6, 4, 10, 8, 6],
    "BR": [2, 5, 4, 5, 10, 10, 6, 9, 9, 9],
    "SBR": [1, 4, 2, 4, 5, 6, 5, 10, 9, 10],
    "BL": [1, 1, 1, 3, 7, 7, 7, 10, 10, 5],
    "SBL": [1, 3, 3, 7, 4, 10, 7, 8, 8, 10],
}
D_SETS = {
    "D_TR": [(5, 6), (11, 12, 13), (), (11, 12, 13), (15, 16, 17, 18, 19), (19,), (), (), (), ()],
    "D_TL": [(), (), (), (2, 3, 4), (2, 3, 4, 5), (), (2, 3, 4, 5), (12, 13, 14), (), (10,)],
    "D_BR": [(5, 6, 7, 8, 9), (12,), (), (12,), (14, 15, 16, 17), (), (14, 15, 16), (19,), (),
             (19,)],
}  # fmt: skip
MISSED = ([1, 3, 4, 8, 10, 5], [2, 6, 7, 9, 11, 12], [2, 1, 8, 4, 10, 5], [6, 3, 11, 9, 12, 7])


def random_rows(rng, n):
    """Ranked and in no order; from scattered specks to nearly a clique."""
    scale = rng.choice([0.2, 0.7, 1.5, 3, n])
    centres = [rng.uniform(0, n) for _ in range(n)]
    columns = []
    for slant in (0, scale):
        starts = [centre + rng.gauss(0, slant) for centre in centres]
        points = starts + [start + rng.expovariate(1 / scale) for start in starts]
        rank = {k: r for r, k in enumerate(sorted(range(2 * n), key=points.__getitem__), 1)}
        columns += [[rank[k] for k in range(n)], [rank[k + n] for k in range(n)]]
    return list(zip(*columns, strict=True))


def columns_of(rows):
    return [[row[k] for row in rows] for k in range(4)]


def neighbours_of(rows):
    def left(s, t):
        return s[1] < t[0] and s[3] < t[2]

    return {
        v: {w for w, t in enumerate(rows, 1) if w != v and not left(s, t) and not left(t, s)}
        for v, s in enumerate(rows, 1)
    }


def brute_force(rows):
    near = neighbours_of(rows)
    common = (near[x] & near[y] for x, y in combinations(near, 2) if y not in near[x])
    return tuple(sorted({u for only in common if len(only) == 1 for u in only}))


def defined_tables(rows):
    near, tables = neighbours_of(rows), {}
    for name, corner, sign in (("TR", 1, 1), ("TL", 0, -1), ("BR", 3, 1), ("BL", 2, -1)):
        key = {v: sign * rows[v - 1][corner] for v in near}
        for v in near:
            beyond = sorted((w for w in near[v] if key[w] > key[v]), key=key.get, reverse=True)
            for prefix, vertex in zip(("", "S"), [*beyond, v, v], strict=False):
                tables.setdefault(prefix + name, {})[v] = vertex
    return tables


def published_steps(rows):
    """Steps 3 to 5, word for word."""
    t, found = defined_tables(rows), set()
    a, b, c, d = ({v: row[k] for v, row in enumerate(rows, 1)} for k in range(4))
    mirror = [{v: -x for v, x in corner.items()} for corner in (b, a, d, c)]
    for own, other, (begin, end, other_begin, other_end) in (
        ("TR", "BR", (a, b, c, d)),
        ("TL", "BL", mirror),
        ("BR", "TR", (c, d, a, b)),
    ):
        for u in set(t[own].values()):
            _, _, x = min((end[t[f"S{own}"][x]], b[x], x) for x in a if t[own][x] == u)
            barrier = other_end[t[f"S{other}"][x] if t[other][x] == u else t[other][x]]
            low = end[t[f"S{own}"][x]]
            if any(low < begin[y] < end[u] and barrier < other_begin[y] for y in a):
                found.add(u)
    return tuple(sorted(found))


def side_by_side(diagrams):
    rows = []
    for diagram in diagrams:
        offset = 2 * len(rows)
        rows += [tuple(corner + offset for corner in row) for row in diagram]
    return rows


@pytest.mark.parametrize("method", METHODS)
def test_the_papers_example_and_table_1(method):
    result = hinge_vertices(*PAPER, method=method)
    assert result.hinge_vertices == (2, 5, 6, 7, 10)
    for name, row in (TABLE_1 | D_SETS).items():
        assert list(result.tables[name].values()) == row, name
    assert (result.cost.host_writes, result.cost.host_reads, result.ranking) == (40, 10, None)


def test_the_representatives_d_sets_are_those_of_table_1():
    simulation = pram.Simulation(HingeProgram(Diagram(*PAPER), "published"))
    simulation.run()
    memory, sets = simulation.memory, {}
    for x, corner in zip(memory["D_TR holder"], memory["D_TR"], strict=True):
        if x:
            sets.setdefault(x, []).append(corner)
    assert sets == {1: [5, 6], 2: [11, 12, 13], 5: [15, 16, 17, 18, 19]}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_the_tables_have_the_representatives_that_the_machine_chose(seed):
    rows = random_rows(random.Random(seed), 40)
    simulation = pram.Simulation(HingeProgram(Diagram(*columns_of(rows)), "published"))
    tables = simulation.run().output.tables
    for name in ("TR", "TL", "BR"):
        chosen = {v for v, flag in enumerate(simulation.memory[f"P({name})"]) if flag}
        assert set(tables[f"P_{name}"].values()) == chosen
        for v, representative in tables[f"P_{name}"].items():  # Lemma 2.
            assert tables[name][v] == tables[name][representative]
            assert set(tables[f"D_{name}"][v]) <= set(tables[f"D_{name}"][representative])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_every_step_has_a_caption_and_uses_the_papers_numbering(method):
    records = []
    result = pram.run(HingeProgram(Diagram(*PAPER), method), on_step=records.append)
    steps = [record for record in records if record.duration]
    assert all(step.shown["caption"].startswith("Paper's step") for step in steps)
    (write,) = (step for step in steps if (step.kind, step.array) == ("write", "TR"))
    assert write.processors.tolist() == write.cells.tolist() == list(range(1, 11))
    assert write.values.tolist() == TABLE_1["TR"]
    assert write.shown["marks"] == {"furthest neighbour of some v": [3, 4, 7, 10]}
    assert {"a", "TR"} <= set(write.shown["items"]) and write.shown["first_item"] == 1
    assert result.shown["marks"] == {"hinge vertex": "is hinge"}
    assert result.shown["caption"] == "The end: 5 hinge vertices"
    assert (result.cost, result.unearned) == (hinge_vertices(*PAPER, method=method).cost, None)


def test_the_ranking_obeys_the_processors():
    corners = [0, 1.5, 3], [1.5, 3, 9]
    free, alone = hinge_vertices(*corners).ranking, hinge_vertices(*corners, processors=1).ranking
    assert (alone.processors, alone.work, alone.midrun_transfers) == (1, free.work, 0)
    assert alone.steps >= free.work > free.steps


def test_the_published_steps_miss_a_vertex():
    assert hinge_vertices(*MISSED).hinge_vertices == (6,)
    assert hinge_vertices(*MISSED, method="published").hinge_vertices == ()
    with pytest.raises(AssertionError, match=r"^missed hinge vertex 6; wrongly gave .* 1, 2$"):
        check_hinge_vertices(Diagram(*MISSED), [1, 2])


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_thousands_of_diagrams_side_by_side(method):
    """Trapezoids of different diagrams never meet, so one run answers for them all."""
    rng = random.Random(1)
    diagrams = [random_rows(rng, rng.randint(1, 24)) for _ in range(3000)]
    oracle, expected, before = brute_force if method == "corrected" else published_steps, [], 0
    for rows in diagrams:
        expected += [before + v for v in oracle(rows)]
        before += len(rows)
    result = hinge_vertices(*columns_of(side_by_side(diagrams)), method=method)
    assert list(result.hinge_vertices) == expected
    assert len(expected) > 3000
    if method == "published":  # It misses some, and gives none wrongly.
        assert set(expected) < set(hinge_vertices(result.diagram).hinge_vertices)


@pytest.mark.parametrize("n", [0, 1, 2, 3, 4, 5, 7, 8, 16, 33, 120])
@pytest.mark.slow
def test_single_diagrams(n):
    rng = random.Random(n)
    for _ in range(12 if n else 1):
        rows = random_rows(rng, n)
        result = hinge_vertices(*columns_of(rows))
        assert result.hinge_vertices == brute_force(rows)
        assert all(result.tables[name] == row for name, row in defined_tables(rows).items())
        assert result.cost.processors == 2 * n + 1
    published = hinge_vertices(*columns_of(rows), method="published")
    assert published.hinge_vertices == (published_steps(rows) if n else ())


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_steps_are_logarithmic_and_processors_linear(method):
    costs = {}
    for n in (2**8, 2**16):
        a, b, c, d = Diagram(*columns_of(random_rows(random.Random(3), n))).ranks
        costs[n] = cost = hinge_vertices(a, b, c, d, method=method).cost
        assert cost.processors <= 4 * n
        assert (cost.host_writes, cost.host_reads) == (4 * n, n)
    assert costs[2**16].steps <= 2.2 * costs[2**8].steps


def test_options_reach_the_machine():
    free, few = hinge_vertices(*PAPER), hinge_vertices(*PAPER, processors=2)
    assert few.hinge_vertices == free.hinge_vertices
    assert free.cost.work / 2 <= few.cost.steps <= free.cost.work / 2 + free.cost.steps
    with pytest.raises(pram.ReadConflict):
        hinge_vertices(*PAPER, model="EREW")


@pytest.mark.parametrize(
    "number", [int, lambda x: x / 4 - 2, lambda x: Fraction(x, 3), lambda x: Decimal(x) * 10**30]
)
@pytest.mark.slow
def test_other_coordinates_are_ranked_and_shared_corners_touch(number):
    rng = random.Random(2)
    for _ in range(10):
        starts = [(rng.randrange(12), rng.randrange(3)) for _ in range(9)]
        rows = [(a, a + rng.randrange(3), a + s, a + s + rng.randrange(3)) for a, s in starts]
        result = hinge_vertices(*columns_of([tuple(map(number, row)) for row in rows]))
        assert result.hinge_vertices == brute_force(rows)
        assert result.ranking.steps > 0 and result.cost.host_writes == 36
        assert {v: set(near) for v, near in result.diagram.to_networkx().adjacency()} == (
            neighbours_of(rows)
        )
        check_hinge_vertices(result.diagram, result.hinge_vertices)


def test_intervals_and_labels():
    result = hinge_vertices([0, 1.5, 3], [1.5, 3, 9], labels=["x", "y", "z"])
    assert result.hinge_vertices == ("y",)
    assert result.tables["TR"] == {"x": "y", "y": "z", "z": "z"}
    assert hinge_vertices([-1, -0.0, 1], [0.0, 1, 1.5]).hinge_vertices == (2,)


def test_permutations():
    for values in permutations(range(1, 5)):
        diagram = Diagram.from_permutation(values)
        inverted = {
            (i, j) for i, j in combinations(range(1, 5), 2) if values[i - 1] > values[j - 1]
        }
        graph = diagram.to_networkx()
        assert {tuple(sorted(edge)) for edge in graph.edges} == inverted
        result = hinge_vertices(diagram)
        assert (result.hinge_vertices, result.ranking) == (sequential_hinge_vertices(graph), None)
    with pytest.raises(InputError, match="permutation of 3"):
        Diagram.from_permutation([1, 3, 3])


@pytest.mark.parametrize(
    ("corners", "message"),
    [
        (([1, 4], [2, 3]), "row 2: the corners are swapped; a = 4 is right of b = 3"),
        (([1], [2], [2.5], [1]), "row 1: the corners are swapped; c = 2.5"),
        (([1, None], [2, 3]), "row 2: corner a is missing"),
        (([1, 2], np.array([2, np.nan])), "row 2: corner b is missing"),
        (([1, 2], [2, 3], [1], [2, 3]), "row 2: corner c is missing"),
        (([1], [np.inf]), "row 1: corner b is inf"),
        ((["1"], [2]), "row 1: corner a is '1'"),
        (([1], [2], [1]), "both c and d"),
        ((1, 2), "a must be a sequence"),
        (([10**30], [10**30 + 1]), "row 1: 64 bits cannot tell"),
        (([1],), "give the corners"),
    ],
)
def test_bad_corners(corners, message):
    with pytest.raises(InputError, match=message):
        hinge_vertices(*corners)


def test_bad_labels_and_method():
    with pytest.raises(InputError, match="row 2: the id 'x'"):
        hinge_vertices([1, 2], [3, 4], labels="xx")
    with pytest.raises(InputError, match="1 labels for 2"):
        hinge_vertices([1, 2], [3, 4], labels="x")
    with pytest.raises(InputError, match="choose from corrected, published"):
        hinge_vertices(*PAPER, method="fast")


def test_the_sequential_finder_follows_the_definition_by_distances():
    def lengthens(graph, u):
        before = dict(nx.all_pairs_shortest_path_length(graph))
        after = dict(nx.all_pairs_shortest_path_length(nx.restricted_view(graph, [u], [])))
        return any(
            after[x].get(y) != hops for x in after for y, hops in before[x].items() if y != u
        )

    for seed in range(60):
        graph = nx.gnp_random_graph(seed % 11, 0.15 + seed % 4 / 5, seed)
        expected = tuple(u for u in graph if lengthens(graph, u))
        assert sequential_hinge_vertices(graph) == expected
    untidy = nx.MultiDiGraph(["ab", "ab", "ba", "cb", "cc"])
    assert sequential_hinge_vertices(untidy) == ("b",)


@pytest.mark.slow
def test_both_checks_agree_with_brute_force(monkeypatch):
    monkeypatch.setattr("algorithms.hinge.diagram._PAIRS_AT_ONCE", 40)
    monkeypatch.setattr("algorithms.hinge.sequential._PATHS_AT_ONCE", 400)
    rng = random.Random(4)
    for _ in range(400):
        rows = random_rows(rng, rng.randint(0, 25))
        diagram, expected = Diagram(*columns_of(rows)), brute_force(rows)
        assert diagram.m == sum(map(len, neighbours_of(rows).values())) // 2
        for flags in (by_geometry(*diagram.ranks), by_counting(diagram.n, diagram.edges())):
            assert tuple(np.flatnonzero(flags) + 1) == expected


def test_a_diagram_too_dense_to_list_is_still_checked():
    n = 12_000
    diagram = Diagram([0] * n + [1, 3], [1] * n + [3, 4])
    assert diagram.m is None
    check_hinge_vertices(diagram, [n + 1])
    with pytest.raises(AssertionError, match="missed hinge vertex 12001"):
        check_hinge_vertices(diagram, [])
