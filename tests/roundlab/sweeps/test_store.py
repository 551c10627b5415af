import errno
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from algorithms import InputError
from roundlab.sweeps import load_sweep, sweep
from roundlab.sweeps.storing.folder import locked
from tests.roundlab.sweeps.helpers import (
    PROTOCOLS,
    SAMPLE,
    function,
    is_running,
    starts,
    untimed,
    wait_until,
)

pytestmark = pytest.mark.usefixtures("without_plots")

SMALL = {"algorithm": "bfs", "family": "tree", "n": [4, 8], "seeds": 2}


@pytest.fixture
def sample(tmp_path):
    return shutil.copytree(SAMPLE, tmp_path / "sample")


def test_version_1_is_still_read():
    result = load_sweep(SAMPLE)
    assert [(row["n"], row["D"], row["rounds"], row["status"]) for row in result] == [
        (4, 3, 4, "ok"),
        (8, 7, 8, "ok"),
        (16, 15, 16, "ok"),
        (32, 31, 32, "ok"),
        (64, 63, 64, "ok"),
        (128, 127, None, "error"),
    ]
    assert result.series[0].constant == 64 / 63
    assert load_sweep(SAMPLE, metric="messages", bound="1").verdict == "exceeds"


def test_version_1_is_resumed_as_one_series(sample):
    rows = sample / "rows.jsonl"
    rows.write_text("".join(rows.read_text().splitlines(keepends=True)[:3]))
    asked = {"family": "path", "n": "4..128", "seeds": 1, "options": {"max_rounds": 100}}
    resumed, stored = sweep("bfs", **asked, out=sample), load_sweep(SAMPLE)
    assert [row["seconds"] for row in resumed[:3]] == [row["seconds"] for row in stored[:3]]
    for key in ("seed", "rounds", "status", "command"):
        assert [row[key] for row in resumed] == [row[key] for row in stored]
    assert len(resumed.series) == 1
    assert json.loads((sample / "sweep.json").read_text())["version"] == 2
    assert sweep("bfs", **asked, out=sample) == resumed


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_again_on_windows(sample, encoding):
    for file in sample.iterdir():
        file.write_bytes(file.read_text().rstrip().replace("\n", "\r\n").encode(encoding))
    assert load_sweep(sample) == load_sweep(SAMPLE)


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("sweep.json", '"version": 1', '"version": 3', "version 3 .* upgrade roundlab"),
        ("sweep.json", "roundlab-sweep", "other", "not the description"),
        ("sweep.json", '"machine"', '"engine"', '"machine" is missing'),
        ("sweep.json", '"runs": 6,', '"runs": 6', r"sweep.json, line \d+: this is not JSON"),
        ("rows.jsonl", '{"run": 1,', '{"run" 1,', "rows.jsonl, line 2: this is not JSON"),
        ("rows.jsonl", '"run": 1,', '"run": 0,', "line 2: run 0 appears twice"),
        ("rows.jsonl", '"run": 1,', '"run": 9,', "line 2: run 9 is not of the sweep"),
        ("rows.jsonl", '"n": 8,', '"n": "8",', 'line 2: the field "n" cannot be "8"'),
        ("rows.jsonl", '"verified": true', '"verified": false', "although the check failed"),
    ],
)
def test_damage_is_named(sample, file, old, new, cause):
    (sample / file).write_text((sample / file).read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        load_sweep(sample)


def test_another_code_page_is_not_guessed_at(sample):
    rows = sample / "rows.jsonl"
    rows.write_bytes(rows.read_text().replace("still", "ещё").encode("cp1251"))
    with pytest.raises(InputError, match="line 6: not valid utf-8"):
        load_sweep(sample)


@pytest.mark.slow
@pytest.mark.parametrize("cut", [1, 2, 200])
def test_resuming_after_a_kill_in_mid_write(tmp_path, cut):
    whole = sweep(**SMALL, out=tmp_path)
    rows = tmp_path / "rows.jsonl"
    lines = rows.read_bytes().splitlines(keepends=True)
    rows.write_bytes(b"".join(lines[:3])[:-cut])
    assert untimed(sweep(**SMALL, out=tmp_path)) == untimed(whole)
    assert untimed(load_sweep(tmp_path)) == untimed(whole)
    assert rows.read_bytes().startswith(b"".join(lines[:2]))


@pytest.mark.slow
def test_a_killed_sweep_resumes_without_repeating_or_losing_a_run(tmp_path):
    out = tmp_path / "out"
    flags = ["--n", "1,2,3,4", "--seeds", "1", "--param", f"folder={tmp_path}", "--out", out]
    command = [sys.executable, "-m", "roundlab", "sweep", function("gated"), *flags]
    asked = {"n": [1, 2, 3, 4], "seeds": 1, "params": {"folder": str(tmp_path)}, "out": out}
    with subprocess.Popen(command) as process:
        try:
            wait_until(lambda: len(starts(tmp_path)) == 3)
            with pytest.raises(InputError, match="another sweep is writing"):
                sweep(function("gated"), **asked)
        finally:
            process.kill()
    wait_until(lambda: not is_running(starts(tmp_path)[-1][2]))
    assert [row["n"] for row in load_sweep(out)] == [1, 2]
    (tmp_path / "open").touch()
    assert [row["operations"] for row in sweep(function("gated"), **asked)] == [1, 2, 3, 4]
    assert [start[0] for start in starts(tmp_path)] == [1, 2, 3, 3, 4]


def test_failed_runs_are_repeated_only_on_request(tmp_path):
    asked = {"n": 3, "seeds": 1, "params": {"folder": str(tmp_path)}, "out": tmp_path / "out"}
    assert sweep(function("gated"), **asked, timeout=0.05).failed
    (tmp_path / "open").touch()
    assert sweep(function("gated"), **asked).failed
    assert not sweep(function("gated"), **asked, retry_failed=True).failed
    assert len(load_sweep(tmp_path / "out")) == 1


@pytest.mark.slow
def test_a_different_sweep_is_refused_and_a_different_question_is_not(tmp_path):
    first = sweep(**SMALL, out=tmp_path)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    for change in (
        {"algorithm": "mis"},
        {"family": "path"},
        {"n": [4, 8, 16]},
        {"seeds": 3},
        {"seed": 1},
        {"options": {"source": 1}},
        {"largest_component": True},
    ):
        with pytest.raises(InputError, match="holds a different sweep"):
            sweep(**SMALL | change, out=tmp_path)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
    assert sweep(**SMALL, out=tmp_path, metric="bits", bound="n", jobs=2, timeout=99) == first
    assert len(sweep(**SMALL | {"seeds": 1}, out=tmp_path, overwrite=True)) == 2


@pytest.mark.slow
@pytest.mark.parametrize("edited", ["mine.py", "its_helper.py", "graph.txt"])
def test_an_edited_file_makes_it_a_different_sweep(tmp_path, edited):
    shutil.copy(PROTOCOLS, tmp_path / "its_helper.py")
    (tmp_path / "mine.py").write_text("from its_helper import nap\n")
    (tmp_path / "graph.txt").write_text("0 1\n")
    asked = {"inputs": tmp_path / "graph.txt", "seeds": 1, "out": tmp_path / "out"}
    sweep(f"{tmp_path}/mine.py:nap", **asked)
    with (tmp_path / edited).open("a") as file:
        file.write("# edited\n")
    with pytest.raises(InputError, match=r"different sweep .* changed"):
        sweep(f"{tmp_path}/mine.py:nap", **asked)


def test_someone_elses_files_are_not_overwritten(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(InputError, match=r"has results\.csv but no sweep\.json"):
        sweep(**SMALL, out=tmp_path)
    with pytest.raises(InputError, match="it is a file"):
        sweep(**SMALL, out=tmp_path / "results.csv")
    assert (tmp_path / "results.csv").read_text() == "mine"


def test_the_lock_keeps_out_a_second_sweep_of_the_same_process(tmp_path, monkeypatch):
    monkeypatch.setattr("roundlab.sweeps.storing.folder._LOCK_SECONDS", 0)
    with locked(tmp_path), pytest.raises(InputError, match="another sweep is writing"):
        sweep(**SMALL, out=tmp_path)
    assert not sweep(**SMALL, out=tmp_path).failed


@pytest.mark.slow
def test_a_full_disk_is_named_and_the_sweep_resumes(tmp_path, monkeypatch):
    def fsync(descriptor):
        if (tmp_path / "rows.jsonl").exists() and len(load_sweep(tmp_path)) > 1:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(InputError, match=r"No space .* resumes"):
        patch.setattr("os.fsync", fsync)
        sweep(**SMALL, out=tmp_path)
    assert untimed(sweep(**SMALL, out=tmp_path)) == untimed(sweep(**SMALL))


def test_version_1_with_a_file_of_the_users_is_resumed_unless_that_has_changed(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(shutil.copytree(SAMPLE.with_name("version1_own"), tmp_path / "copy"))
    asked = {"n": "4..32", "seeds": 1, "bound": "k * n", "out": "out"}
    helper = Path("pace.py").read_bytes()
    Path("pace.py").write_bytes(helper + b"# edited")
    with pytest.raises(InputError, match=r"mine\.py changed"):
        sweep("mine.py:walk", **asked)
    Path("pace.py").write_bytes(helper)
    rows = sweep("mine.py:walk", **asked)
    assert [row["operations"] for row in rows] == [24, 48, 96, 192]
    assert [row["code"] is None for row in rows] == [True, True, False, False]
    assert rows.verdict == "consistent"


def test_a_member_of_two_families_is_in_both_series_also_after_version_1(tmp_path):
    """Version 1 ran grid:8x8 for the second family only."""
    folder = shutil.copytree(SAMPLE.with_name("version1_shared"), tmp_path / "copy")
    stored = load_sweep(folder)
    options = {"ids": ["ordered", "shuffled"]}
    asked = {"family": "grid,grid:8x", "n": [64, 144], "seeds": 1, "options": options}
    resumed, fresh = sweep("bfs", **asked, out=folder), sweep("bfs", **asked)
    assert [[point.x for point in series.points] for series in fresh.series] == [[64, 144]] * 4
    for key in ("run", "family", "input", "ids", "seed", "rounds"):
        assert [row[key] for row in resumed] == [row[key] for row in fresh]
    assert {row["seconds"] for row in stored} < {row["seconds"] for row in resumed}
