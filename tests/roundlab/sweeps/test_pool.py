import logging
import multiprocessing

import pytest

from roundlab.sweeps import sweep
from tests.roundlab.sweeps import protocols
from tests.roundlab.sweeps.helpers import function, untimed

pytestmark = pytest.mark.usefixtures("without_plots")


@pytest.mark.slow
def test_failures_become_rows_with_one_job_and_with_two():
    asked = {"family": "path", "n": range(4, 11), "seeds": 1, "timeout": 1.5}
    one, two = (
        sweep(function("unruly"), **asked, options={"verify": "not_nine"}, jobs=jobs)
        for jobs in (1, 2)
    )
    assert untimed(one) == untimed(two)
    assert [(row["n"], row["status"], row["verified"]) for row in one] == [
        (4, "ok", True),
        (5, "error", None),
        (6, "timeout", None),
        (7, "crashed", None),
        (8, "error", None),
        (9, "check-failed", False),
        (10, "ok", True),
    ]
    causes = ["ValueError: =five", "1.5 seconds", "SIGKILL", "BandwidthExceeded", "nine is wrong"]
    assert all(cause in row["error"] for cause, row in zip(causes, one.failed, strict=True))
    assert not multiprocessing.active_children()


def test_a_run_that_exits():
    rows = sweep(function("leaves"), n=[1, 2], seeds=1)
    assert [row["error"] for row in rows] == ["the worker process exited with 3", "SystemExit: 4"]


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
@pytest.mark.slow
def test_every_record_reaches_the_one_log_under_each_start_method(method, tmp_path):
    before = multiprocessing.get_start_method(allow_none=True)
    multiprocessing.set_start_method(None, force=True)
    try:
        asked = {"seeds": 1, "jobs": 2, "start_method": method, "out": tmp_path}
        rows = sweep([protocols.chatter, protocols.unruly], family="path", n=[7, 300], **asked)
        assert multiprocessing.get_start_method(allow_none=True) is None
    finally:
        multiprocessing.set_start_method(before, force=True)
    assert [row["status"] for row in rows] == ["ok", "ok", "crashed", "ok"]
    lines = (tmp_path / "sweep.log").read_text().splitlines()
    logged = [line.split(" ", 2)[2] for line in lines if "protocols:" in line]
    assert sorted(logged) == sorted(
        [
            *(f"run 0 INFO protocols: line {line} of 7" for line in range(7)),
            *(f"run 1 INFO protocols: line {line} of 300" for line in range(300)),
            "run 2 WARNING protocols: warning at n=7",
            "run 3 WARNING protocols: warning at n=300",
            "run 3 INFO protocols: info at n=300",
        ]
    )


def test_records_reach_the_callers_logging_once(caplog):
    handlers = list(logging.root.handlers)
    sweep(protocols.unruly, family="path", n=4, seeds=1)
    assert caplog.messages == ["warning at n=4"]
    assert logging.root.handlers == handlers


def test_a_function_brings_its_source_lines_and_its_check_along():
    rows = sweep(protocols.unruly, family="path", n=[8, 9], seeds=1, options={"verify": "not_nine"})
    assert "in unruly: node.send(1, 1 << 999)" in rows[0]["error"]
    assert rows[1]["status"] == "check-failed"


def test_one_bar_counts_the_runs(capsys):
    sweep("bfs", family="path", n=[4, 8], jobs=2, progress=True)
    assert capsys.readouterr().err.count("0/6") == 1
