"""``--engine arrays`` reports what ``--engine actors`` reports."""

import pytest

from algorithms import InputError
from congest import BandwidthExceeded
from roundlab.inputs.edges import EdgeArrays
from roundlab.runner import Request, execute, prepare

NAMES = ["bfs", "flood-max", "mis", "coloring", "bellman-ford"]


def report(name, input, engine, **runtime):
    request = Request(name, input, seed=5, options={"engine": engine}, runtime=runtime)
    return {**execute(prepare(request)).as_dict(), "seconds": None}


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("input", "runtime"),
    [
        ("les-miserables", {"ids": "shuffled"}),
        ("gnp:60,p=0.03,weights=1000", {"ids": "polynomial", "model": "broadcast"}),
        ("grid:4x5,weights=9", {"bandwidth": 12}),
        ("path:1", {}),
    ],
)
def test_both_engines_give_the_same_report(name, input, runtime, monkeypatch):
    expected = report(name, input, "actors", **runtime)
    monkeypatch.delattr(EdgeArrays, "to_networkx")
    assert report(name, input, "arrays", **runtime) == expected
    assert expected["verified"] is True


def test_decimal_weights_are_exact_or_refused(tmp_path):
    file = tmp_path / "roads.txt"
    file.write_text("a b 0.1\nb c 0.2\na c 123456.000000001\n")
    found = report("bellman-ford", str(file), "arrays")
    assert found == report("bellman-ford", str(file), "actors")
    assert found["output"]["values"]["c"] == 0.3
    file.write_text(f"a b 0.5\nb c {2**62}\n")
    with pytest.raises(InputError, match="--engine actors"):
        report("bellman-ford", str(file), "arrays")


@pytest.mark.parametrize("runtime", [{"model": "clique"}, {"loss": 0.1}])
def test_what_only_actors_can_do_is_refused(runtime):
    with pytest.raises(InputError, match="needs --engine actors"):
        report("bfs", "path:5", "arrays", **runtime)


def test_a_violation_comes_through():
    with pytest.raises(BandwidthExceeded, match="node 4, edge 4 -> 3"):
        report("bfs", "path:9", "arrays", bandwidth=2)
