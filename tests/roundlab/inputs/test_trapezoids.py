import numpy as np
import pytest

from algorithms import InputError
from roundlab.inputs.options import ReadOptions
from roundlab.inputs.trapezoids import load_trapezoids


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        path = tmp_path / "t.csv"
        path.write_text(text, encoding="utf-8")
        return load_trapezoids(path, reading=ReadOptions(**options))

    return load


def corners(instance):
    return [column.tolist() for column in instance.diagram.corners]


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("a,b,c,d\n1,3,2,4\n2,4,1,3\n", [1, 2]),
        ("1 3 2 4\n2 4 1 3\n", [1, 2]),
        ("x,1,3,2,4\ny,2,4,1,3\n", ["x", "y"]),
        ("\ufeffD;C;note;B;A;ID\r\n4;2;;3;1;07\r\n3;1;old;4;2;7\r\n", ["07", "7"]),
        ("a,b,c,d,top,bottom\n1,3,2,4,0,0\n2,4,1,3,0,0\n", [1, 2]),
    ],
)
def test_layouts(load, text, labels):
    instance = load(text)
    assert corners(instance) == [[1, 2], [3, 4], [2, 1], [4, 3]]
    assert (list(instance.diagram.labels), instance.n, instance.m) == (labels, 2, 1)


def test_special_cases(load):
    assert corners(load("id,start,end\np,1,2.5\n")) == [[1], [2.5], [1], [2.5]]
    assert corners(load("top,bottom\n1,2\n2,1\n")) == [[1, 2], [1, 2], [2, 1], [2, 1]]
    assert load("a,b,c,d\n").n == 0


def test_the_corners_for_programs_are_ranked(load):
    instance = load("a,b,c,d\n0.5,7,1,1\n7,90,1,2\n")
    assert [x.tolist() for x in (instance.a, instance.b)] == [[1, 2], [3, 4]]
    assert [x.tolist() for x in (instance.c, instance.d)] == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b,c,d\n1,2,1,2\n\n4,3,3,4\n", r"t.csv, line 4 \(row 2\): the corners are swapped"),
        ("a,b,c,d\n1,2,,2\n", "line 2.*column c is missing"),
        ("a,b,c,d\n1,2,1\n", "line 2.*column d is missing"),
        ("a,b,c,d\n1,2,x,2\n", "line 2.*column c"),
        ("", "is empty"),
        ("id,a,b,c,d\nx,1,2,1,2\ny,3,4,3,4\nTotal,4,6,4,6\n", "line 4: this is the total"),
        ("a,b,c\n1,2,1\n", "no column d"),
        ("id,a,b,c,d\nx,1,2,1,2\nx,3,4,3,4\n", "line 3.*the id 'x'"),
    ],
)
def test_errors_name_the_row(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_limits_and_other_inputs(load):
    with pytest.raises(InputError, match="--max-nodes"):
        load("1,2,1,2\n3,4,3,4\n", max_nodes=1)
    for spec, message in [
        ("trapezoids:1e15", "--max-nodes"),
        ("trapezoids:-1", "at least 0"),
        ("path:5", "is a graph, not a diagram"),
        ("absent.csv", "no such file"),
    ]:
        with pytest.raises(InputError, match=message):
            load_trapezoids(spec)


def test_the_family_is_seeded_ranked_and_numbered_by_b():
    instance = load_trapezoids("trapezoids:2000", seed=3)
    assert instance.diagram.is_ranked and (np.diff(instance.b) > 0).all()
    assert corners(instance) == corners(load_trapezoids("trapezoids:2000,seed=3", seed=9))
    assert corners(instance) != corners(load_trapezoids("trapezoids:2000", seed=4))
    assert load_trapezoids("trapezoids:0").m == 0


@pytest.mark.parametrize("degree", [0, 2, 6, 40])
def test_the_family_has_the_mean_degree_asked_for(degree):
    instance = load_trapezoids(f"trapezoids:5000,d={degree}")
    assert 2 * instance.m / instance.n == pytest.approx(degree, rel=0.06)
