"""Saves the trace of the run that failed a test, and prints the command to view it.

Pytest loads this into every test run on the machine. So it imports nothing of roundlab until a
test fails after importing one of the runtimes, and adds no work to a test that passes.
"""

from __future__ import annotations

import re
import shlex
import sys
import zlib
from collections.abc import Generator
from pathlib import Path
from traceback import walk_tb
from typing import Any, NamedTuple

import pytest

_SAVED = pytest.StashKey[int]()
_MOST_TRACES = 20
_TRACED_ROUNDS = 2_000  # A runaway would otherwise fill the disk.
_MOST_SECONDS = 20.0


class _Run(NamedTuple):
    """What `roundlab.trace` takes: a protocol and its graph, or a PRAM program."""

    arguments: tuple[Any, ...]
    options: dict[str, Any]

    @property
    def is_protocol(self) -> bool:
        return len(self.arguments) == 2


def pytest_addoption(parser: pytest.Parser) -> None:
    """Add the flag that says where traces go."""
    parser.getgroup("roundlab").addoption(
        "--roundlab-traces",
        metavar="FOLDER",
        help="where to save the traces of failing runs (default: in pytest's cache)",
    )


@pytest.hookimpl(hookwrapper=True)  # The older style, so that an older pytest still starts.
def pytest_runtest_makereport(
    item: pytest.Item, call: pytest.CallInfo[None]
) -> Generator[None, Any, None]:
    """Add the trace to the report of a failed test."""
    report = (yield).get_result()
    if report.failed and call.excinfo is not None:
        try:
            if run := _failing_run(call.excinfo.value):
                _tell(report, _save(item, run, call.excinfo.value))
        except Exception as error:  # The test's own failure matters more than its trace.
            _tell(report, f"No trace was saved: {error}")


def _tell(report: pytest.TestReport, text: str) -> None:
    if hasattr(report.longrepr, "addsection"):  # Unlike report.sections, not subject to capture.
        report.longrepr.addsection("roundlab trace", text)  # type: ignore[union-attr]
    else:
        report.sections.append(("roundlab trace", text))


def _failing_run(error: BaseException) -> _Run | None:
    """The run that a Counterexample carries, or the one that the error came out of."""
    if isinstance(error, BaseExceptionGroup):
        return next(filter(None, map(_failing_run, error.exceptions)), None)
    run = _failing_protocol(error) if "congest" in sys.modules else None
    return run or (_failing_program(error) if "pram" in sys.modules else None)


def _failing_protocol(error: BaseException) -> _Run | None:
    import congest
    from congest.testing import Counterexample
    from congest.testing.trial import raised_in_run

    if isinstance(error, Counterexample):
        if error.engine != "actors":
            raise ValueError("the array engine keeps no traces")
        return _Run((error.protocol, error.graph), dict(error.options))
    if raised_in_run(error) and (given := _arguments_of(congest.run, error)):
        return _Run((given.pop("protocol"), given.pop("graph")), given)
    return None


def _failing_program(error: BaseException) -> _Run | None:
    import pram
    from pram.testing import Counterexample

    if isinstance(error, Counterexample):
        return _Run((error.program,), dict(error.options))
    if given := _arguments_of(pram.run, error):
        return _Run((given.pop("program"),), {**given.pop("options"), **given})
    return None


def _arguments_of(function: Any, error: BaseException) -> dict[str, Any] | None:
    """The arguments of the call of a function through which an error passed, if it did."""
    import inspect

    for frame, _ in walk_tb(error.__traceback__):
        if frame.f_code is inspect.unwrap(function).__code__:
            return {name: frame.f_locals[name] for name in inspect.signature(function).parameters}
    return None


def _save(item: pytest.Item, run: _Run, error: BaseException) -> str:
    from roundlab.traces import trace
    from roundlab_core.timeouts import Timeout, time_limit

    config = item.config
    config.stash[_SAVED] = config.stash.get(_SAVED, 0) + 1
    if config.stash[_SAVED] > _MOST_TRACES:
        return f"No trace was saved: only the first {_MOST_TRACES} are. Run this test alone."
    name = re.sub(r"[^A-Za-z0-9_]+", "-", item.name).strip("-")[:80]
    path = _folder(config) / f"{name}-{zlib.crc32(item.nodeid.encode()):08x}.jsonl.gz"
    path.unlink(missing_ok=True)
    options, remark = run.options, ""
    if run.is_protocol:
        options = {**options, "on_round": _stop_when_long(), "on_progress": None}
    hang = error.__cause__  # If the run timed out, it will hang again.
    seconds = max(1.0, hang.seconds or 0) if isinstance(hang, Timeout) else _MOST_SECONDS
    try:
        with time_limit(seconds):
            trace(*run.arguments, path=path, title=item.nodeid, **options)
    except _Enough:
        remark = f" It stops after {_TRACED_ROUNDS:,} rounds that are not silent."
    except (Exception, Timeout) as ending:
        if not path.exists():
            return f"No trace was saved: {ending}"
        if isinstance(ending, Timeout):
            remark = f" It stops after {seconds:g} s."
    here = Path.cwd()
    shown = path.relative_to(here) if path.is_relative_to(here) else path
    page = shown.with_name(shown.name.removesuffix(".jsonl.gz") + ".html")
    command = shlex.join(["roundlab", "view", str(shown), "-o", str(page)])
    return f"The failing run was saved.{remark} To step through it:\n  {command}"


def _folder(config: pytest.Config) -> Path:
    if given := config.getoption("roundlab_traces"):
        folder: Path = config.invocation_params.dir / given
        folder.mkdir(parents=True, exist_ok=True)
        return folder
    if cache := getattr(config, "cache", None):
        return Path(cache.mkdir("roundlab"))
    import tempfile

    return Path(tempfile.mkdtemp(prefix="roundlab-"))


class _Enough(Exception):
    """The trace is as long as it may be."""


def _stop_when_long() -> Any:
    rounds = iter(range(_TRACED_ROUNDS - 1))

    def on_round(record: object) -> None:
        if next(rounds, None) is None:
            raise _Enough

    return on_round
