import threading

import numpy as np
import pandas
import pytest

import roundlab
from algorithms import InputError
from roundlab.sweeps import sweep
from roundlab.sweeps.planning import grid
from tests.roundlab.sweeps import protocols
from tests.roundlab.sweeps.helpers import function


@pytest.mark.parametrize(
    ("given", "sizes"),
    [
        ("30, 10,1_000,10", [10, 30, 1000]),
        ("2^6..2^8,5", [5, 64, 128, 256]),
        ("100..799", [100, 200, 400]),
        (2 ** np.arange(3), [1, 2, 4]),
        (7, [7]),
    ],
)
def test_sizes(given, sizes):
    assert grid.parse_sizes(given) == sizes


@pytest.mark.parametrize("given", ["", "0", "-4", "1.5", "1,000", "8..4", "2^99", [2.5], [True]])
def test_bad_sizes(given):
    with pytest.raises(InputError, match="--n"):
        grid.parse_sizes(given)


def test_families():
    assert grid.parse_families(["path,ktree,k=2,3,weights=9", "grid:8x,gnp:p=0.1,.2"]) == [
        "path",
        "ktree,k=2,weights=9",
        "ktree,k=3,weights=9",
        "grid:8x",
        "gnp:p=0.1",
        "gnp:p=.2",
    ]


def test_rows_suit_pandas_and_algorithms_meet_the_same_graphs():
    rows = sweep(
        ["bfs", protocols.nap], family="tree", n=[8, 16], seeds=2, params={"factor": [1, 5]}
    )
    frame = pandas.DataFrame(rows)
    assert frame.groupby("algorithm").size().to_dict() == {"bfs": 4, "nap": 8}
    assert frame.seed.nunique() == 4
    assert (frame.groupby("seed")[["D", "degree"]].nunique() == 1).all(axis=None)
    naps = frame[frame.algorithm == "nap"]
    assert (naps.rounds // naps.n == naps.factor).all()
    assert (frame.m == frame.n - 1).all()


def test_an_option_goes_to_the_algorithms_that_have_that_value():
    options = {"method": "dp,prim,kruskal", "block_size": [2, 4]}
    rows = sweep(["partition", "dynamic-mst"], family="path", n=6, seeds=1, options=options)
    assert [(row["method"], row["block_size"]) for row in rows] == [
        ("dp", 2),
        ("dp", 4),
        ("prim", None),
        ("kruskal", None),
    ]
    assert all(row["verified"] for row in rows)


def test_each_machine_has_its_usual_metric_and_a_closure_can_be_swept():
    power = 2

    def squares(n):
        return {"operations": n**power}

    result = sweep([function("doubling"), squares], n="16..256", seeds=1, bound="log n")
    assert [(s.metric, s.verdict) for s in result.series] == [
        ("steps", "consistent"),
        ("operations", "exceeds"),
    ]


def test_files(tmp_path):
    for n in (2, 3):
        (tmp_path / f"{n}.txt").write_text("".join(f"{i} {i + 1}\n" for i in range(n)))
    (tmp_path / "bad.gml").write_text("graph [")
    rows = sweep("bfs", inputs=[*sorted(tmp_path.iterdir()), "star:5"], seeds=1)
    assert [(row["D"], row["status"]) for row in rows] == [
        (2, "ok"),
        (3, "ok"),
        (None, "refused"),
        (2, "ok"),
    ]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"algorithm": "bsf"}, "did you mean bfs"),
        ({"algorithm": []}, "at least one algorithm"),
        ({"algorithm": "partition"}, "needs --block-size"),
        ({"algorithm": "hinge"}, "runs on trapezoids"),
        ({"algorithm": function("nap"), "params": {"x": 1}}, "unexpected keyword"),
        ({"algorithm": protocols.nap, "params": {"factor": threading.Lock()}}, "cannot be sent"),
        ({"algorithm": protocols.nap, "params": {"factor": []}}, "no values"),
        ({"family": "pth"}, "did you mean path"),
        ({"family": ()}, "needs a --family"),
        ({"n": ()}, "needs sizes"),
        ({"n": (), "family": ()}, "nothing to run on"),
        ({"n": 10**9}, "past the limit"),
        ({"inputs": "absent.gml"}, "no such file"),
        ({"inputs": "-"}, "read again"),
        ({"seeds": 0}, "--seeds"),
        ({"seeds": 10**9}, "split it"),
        ({"jobs": 0}, "--jobs"),
        ({"timeout": float("nan")}, "--timeout"),
        ({"start_method": "thread"}, "choose from"),
        ({"options": {"engine": "actors,steam"}}, "'steam'"),
        ({"options": {"engine": "actors,actors"}}, '"actors" twice'),
        ({"options": {"alpha": 0.5}}, "no option --alpha"),
        ({"params": {"k": 1}}, "for your own functions"),
        ({"bound": "n +"}, "--bound"),
        ({"statistic": "worst"}, "choose from mean, max, median"),
        ({"timeout": "3"}, "--timeout"),
        (
            {"algorithm": protocols.nap, "params": lambda graph: {}},
            r"Experiment\(function, params=",
        ),
        (
            {"algorithm": protocols.nap, "inputs": lambda graph: {}},
            r"Experiment\(function, inputs=",
        ),
        ({"options": [1]}, "options takes a dict"),
        ({"reading": {"wieght": "km"}}, "reading has no wieght"),
        ({"algorithm": function("total"), "family": "path"}, "runs on arrays"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        sweep(**{"algorithm": "bfs", "family": "path", "n": 4, "out": tmp_path / "out"} | changes)
    assert not (tmp_path / "out").exists()


def test_a_sweep_whose_every_run_is_refused_leaves_its_folder_free(tmp_path):
    with pytest.raises(InputError, match="no node"):
        sweep("bfs", family="path", n=4, options={"source": "x"}, out=tmp_path)
    assert not (tmp_path / "sweep.json").exists()


def test_an_unknown_name_in_the_bound_stops_the_sweep_after_one_run(tmp_path):
    with pytest.raises(InputError, match="no number called d"):
        sweep("bfs", family="path", n="4..64", bound="d", out=tmp_path)
    assert len((tmp_path / "rows.jsonl").read_text().splitlines()) == 1


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"inputs": [object()]}, "an input is a file or a family"),
        ({"inputs": "path:3", "options": {"source": len}}, "not a function"),
        ({"inputs": "path:3", "out": ""}, "--out is empty"),
    ],
)
def test_python_values_of_the_wrong_kind_are_explained(keywords, message):
    with pytest.raises(InputError, match=message):
        sweep("bfs", **keywords)


def test_reading_takes_the_keywords_of_read_graph(tmp_path):
    path = tmp_path / "lines.csv"
    path.write_text("line,here,there\nL1,a,b\nL2,b,c\n")
    rows = roundlab.sweep("bfs", inputs=path, seeds=1, reading={"columns": "here,there"})
    assert [(row["n"], row["m"]) for row in rows] == [(3, 2)]
