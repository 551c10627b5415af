"""Arrays as input: the families against their definitions, and files as people save them."""

import pytest

from roundlab import InputError
from roundlab.inputs import load_array, load_graph
from roundlab.inputs.families import spec_for_size
from roundlab.inputs.options import ReadOptions


def values(spec, **keywords):
    return load_array(spec, **keywords).values.tolist()


def test_the_families_are_their_definitions():
    assert values("sorted:4") == [0, 1, 2, 3] == values("reversed:4")[::-1]
    assert sorted(values("random:50")) == list(range(50)) != values("random:50")
    assert values("random:50", seed=1) == values("random:50,seed=1") != values("random:50")
    assert set(values("few-values:99,k=3")) == {0, 1, 2}
    assert spec_for_size("few-values,k=2", 8) == "few-values:8,k=2"


@pytest.mark.parametrize("n", [1, 2, 30])
def test_a_linked_list_passes_every_cell_and_ends_in_a_loop(n):
    successor = values(f"linked-list:{n}")
    (cell,) = set(range(n)) - {after for cell, after in enumerate(successor) if after != cell}
    visited = [cell]
    while successor[visited[-1]] != visited[-1]:
        visited.append(successor[visited[-1]])
    assert sorted(visited) == list(range(n))


@pytest.mark.parametrize(
    "text",
    [
        "5 -3 8\n",
        "5, -3, 8,",
        "5\n-3\n8\n",
        "# made up\nvalue\r\n5\r\n-3\r\n8.0\r\n",
        ",0\n0,5\n1,-3\n2,8\n",
        '"","x"\n"1",5\n"2",-3\n"3",8\n',
        "[5, -3,\n 8]\n",
        "5.000000000000000000e+00\n-3.000000000000000000e+00\n8.000000000000000000e+00\n",
    ],
)
def test_a_file_is_one_row_or_one_column(tmp_path, text):
    (tmp_path / "a.txt").write_text(text)
    assert values(tmp_path / "a.txt") == [5, -3, 8]


def test_a_column_of_a_table_is_chosen_by_name_or_number(tmp_path):
    (tmp_path / "a.csv").write_text("town,size\nUlm,5\nBonn,3\n")
    for column in ("Size", "2"):
        assert values(tmp_path / "a.csv", reading=ReadOptions(columns=column)) == [5, 3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no numbers"),
        ("1 2\n3 4\n", "line 1: an array is one row or one column.*--columns"),
        ("1\n2.5\n", "line 2: '2.5' is not a whole number"),
        ("1\nNA\n3\n", "line 2: 'NA' is not a finite number"),
        ("1,,3\n", "a value is missing"),
        (f"{2**63}\n", "64 bits"),
        ("1 2 3 4 5\n", "--max-nodes"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, text, cause):
    (tmp_path / "a.txt").write_text(text)
    with pytest.raises(InputError, match=cause):
        load_array(tmp_path / "a.txt", reading=ReadOptions(max_nodes=4))


@pytest.mark.parametrize(
    ("load", "spec", "cause"),
    [
        (load_array, "path:4", "is a graph, not an array"),
        (load_graph, "sorted:4", "is an array, not a graph"),
        (load_array, "random:1e12", "--max-nodes"),
        (load_array, "shuffled:4", "random:N, sorted:N"),
    ],
)
def test_a_wrong_family_is_explained(load, spec, cause):
    with pytest.raises(InputError, match=cause):
        load(spec)
