"""One run of a sweep inside a worker: the facts of its input, then its costs."""

from __future__ import annotations

import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from roundlab.inputs import (
    GraphInput,
    measures,  # noqa: F401  (Forked workers then share one SciPy.)
)
from roundlab.output import plain
from roundlab.runner import Prepared, execute, find_algorithm, prepare, rehearse
from roundlab.sweeps.planning.tasks import Task, digest_of_file
from roundlab.sweeps.running.worker import Caller
from roundlab.text import printable
from roundlab_core.errors import InputError

_REHEARSAL_SECONDS = 6
"""What a rehearsal may take beyond the timeout. It limits itself to less, where it can."""
_LONGEST_FAILURE = 2000
_OUR_FOLDER = re.compile(
    re.escape(f"{Path(__file__).parents[3]}{os.sep}") + r"(?=(?:algorithms|congest|pram)\W)"
)
_log = logging.getLogger("roundlab.sweep")


def measure(task: Task, caller: Caller) -> dict[str, Any]:
    """The part of a row that only running can fill."""
    caller.reword = as_typed = partial(_as_typed, task)
    caveats = _rehearse(task, caller) if task.rehearse else ()
    with _prepared(task, caller) as prepared:
        with caller.untimed():  # Finding the diameter is no part of the run.
            caller.report(**_facts(prepared))
        for note in prepared.instance.notes:
            _log.info("%s", as_typed(note))
        report = execute(prepared, caveats=caveats)
    return {
        "cost": plain(report.cost),
        "measures": plain(report.measures),
        "caveats": list(map(as_typed, report.caveats)),
        "verified": report.verified,
        "status": "check-failed" if report.verified is False else "ok",
        "error": report.failure and as_typed(report.failure)[:_LONGEST_FAILURE],
        "seconds": round(report.seconds, 6),
    }


def _rehearse(task: Task, caller: Caller) -> tuple[str, ...]:
    """Try the algorithm on a small input, and give the caveats that this shows."""
    caller.report(rehearsing=True)
    with _silence(), _prepared(task, caller, extra_seconds=_REHEARSAL_SECONDS) as prepared:
        caveats, notes = rehearse(prepared, locality=bool(task.locality))
    caller.report(rehearsing=False, locality=task.locality, notes=list(map(caller.reword, notes)))
    return caveats


@contextmanager
def _silence() -> Iterator[None]:
    """What the algorithm prints or logs belongs to the real run alone."""
    logging.disable()
    try:
        with (
            open(os.devnull, "w", errors="replace") as nowhere,
            redirect_stdout(nowhere),
            redirect_stderr(nowhere),
        ):
            yield
    finally:
        logging.disable(logging.NOTSET)


@contextmanager
def _prepared(task: Task, caller: Caller, extra_seconds: float = 0) -> Iterator[Prepared]:
    """The run with its input read and the clock going.

    The user's code is loaded afresh, so that no run depends on what the worker ran before.
    """
    with task.snapshot.restored() as objects:
        request, family = task.resolved(objects)
        algorithm = find_algorithm(request.algorithm, request.params)
        if family is not None:
            algorithm = replace(algorithm, family=family)
        with caller.timed(task.timeout and task.timeout + extra_seconds):
            try:
                prepared = prepare(request, algorithm)
            finally:
                with caller.untimed():
                    _require_unchanged(task)
            yield prepared


def _require_unchanged(task: Task) -> None:
    for path, digest in task.files.items():
        if digest_of_file(task.moved.get(path, path)) != digest:
            raise InputError(f"{printable(path)} has changed since the sweep began")


def _facts(prepared: Prepared) -> dict[str, Any]:
    instance = prepared.instance
    given = {*prepared.request.params, *prepared.options}
    is_own = prepared.algorithm.experiment is not None
    facts = {
        "n": plain(instance.n),
        "m": plain(instance.m),
        "told": prepared.told,
        "other_params": {k: v for k, v in prepared.parameters.items() if is_own and k not in given},
    }
    if isinstance(instance, GraphInput):
        low, high = instance.diameter_bounds()
        facts |= {"D": low, "D_upper": high, "degree": instance.max_degree}
    return facts


def _as_typed(task: Task, text: str) -> str:
    """A message whose paths do not depend on the machine that wrote it."""
    for path, (_, folder) in task.snapshot.files.items():
        module = rf"(?<![\w./]){re.escape(folder + os.sep)}([\w/.-]+\.py)\b"
        text = re.sub(module, partial(_beside, path), text)
    for typed, there in task.moved.items():
        text = text.replace(there, typed)
    return _OUR_FOLDER.sub("", text)


def _beside(path: str, module: re.Match[str]) -> str:
    return str(Path(path).parent / module[1])
