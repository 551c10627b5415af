import pytest

from tests.command import roundlab


@pytest.mark.parametrize(
    ("name", "fault", "f", "rounds"),
    [
        ("flood-set", ["--crash", "0@2"], 6, 7),
        ("phase-king", ["--byzantine", "0"], 1, 4),
        ("eig", ["--byzantine", "0"], 2, 3),
    ],
)
def test_each_is_verified_under_its_kind_of_fault(name, fault, f, rounds):
    ended = roundlab("run", name, 7, *fault, "--json")
    assert ended.status == 0, ended.err
    assert ended.json["verified"] is True
    assert (ended.json["measures"]["f"], ended.json["cost"]["rounds"]) == (f, rounds)


def test_given_inputs_decide():
    votes = [flag for v in range(3) for flag in ("--input", f"{v}={9 - v}")]
    ended = roundlab("run", "flood-set", "complete:3", *votes, "--json")
    assert ended.json["output"]["values"] == {"0": 7, "1": 7, "2": 7}


def test_too_many_faults_fail_the_check():
    flags = ["--f", 0, "--input", "0=0", "--input", "1=1", "--input", "2=1", "--loss", 1]
    ended = roundlab("run", "flood-set", 3, *flags)
    assert ended.status == 1
    assert "no agreement" in ended.out + ended.err


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["eig", "path:4"], "not a complete graph"),
        (["eig", 40, "--f", 13], "gigabytes"),
        (["flood-set", 3, "--f", 3], "only 3 nodes"),
        (["flood-set", 3, "--input", "0=yes"], "not a number"),
        (["phase-king", 5, "--input", "0=2"], "not 0 or 1"),
    ],
)
def test_what_it_cannot_run_is_refused(arguments, text):
    ended = roundlab("run", *arguments)
    assert ended.status == 2
    assert text in ended.err
