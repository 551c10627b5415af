"""Running a prepared job, and checking its answer."""

from __future__ import annotations

import dataclasses
import numbers
import os
import time
import traceback
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from roundlab.jobs import Answer, DirectJob, Job, run_job
from roundlab.runner.preparing import Prepared, find_algorithm, prepare
from roundlab.runner.rehearsal import rehearse
from roundlab.runner.report import Report
from roundlab.runner.request import Request
from roundlab_core.timeouts import time_limit

if TYPE_CHECKING:
    from roundlab.experiment import Experiment

__all__ = ["execute", "run", "run_job"]


def run(
    algorithm: str | Experiment | Callable[..., Any],
    input: Any,
    *,
    seed: int = 0,
    params: Mapping[str, Any] | None = None,
    timeout: float | None = None,
    locality: bool = True,
    **options: Any,
) -> Report:
    """Run an algorithm once, check its answer and report its cost, as ``roundlab run`` does.

    Parameters
    ----------
    algorithm : Experiment, function or str
        Your own, or a bundled name, or ``"file.py:name"``.
    input : str, path, int, networkx.Graph or list of int
        A file, a family such as ``"grid:8x8"``, a size of the experiment's own family, or the
        input itself.
    seed : int
        Fixes all that is random.
    params : mapping, optional
        Keywords for your own function.
    timeout : float, optional
        The most seconds that the run and its check may take.
    locality : bool
        Whether to test your own protocol, on a small input, for nodes that share memory.
    **options
        The command's other flags, such as ``source=3`` or ``bandwidth=16``.

    Returns
    -------
    Report
        A failed check is reported there, not raised.

    Raises
    ------
    InputError
        For a bad input, option or experiment. The runtimes' own errors pass through.

    Examples
    --------
    >>> import roundlab
    >>> report = roundlab.run("bfs", "path:5", source=2)
    >>> report.verified, report.cost["rounds"]
    (True, 3)
    """
    entry = find_algorithm(algorithm, params)
    request = request_for(entry, algorithm, input, seed, params, options)
    prepared = prepare(request, entry)
    rehearsal = rehearse(prepared, locality=locality, seconds=timeout)
    with time_limit(timeout):
        report = execute(prepared, caveats=rehearsal.caveats)
    for text in (*report.caveats, *rehearsal.notes):
        warnings.warn(text, stacklevel=2)
    return report


def request_for(
    entry: Any,
    algorithm: str | Experiment | Callable[..., Any],
    input: Any,
    seed: int,
    params: Mapping[str, Any] | None,
    flags: Mapping[str, Any],
) -> Request:
    """Make a request from Python values, giving each flag to the algorithm or its machine."""
    from roundlab.catalog.runtime import RUNTIME_OPTIONS

    of_machine = {option.name for option in RUNTIME_OPTIONS[entry.machine]}
    runtime = {name: value for name, value in flags.items() if name in of_machine}
    options = {name: value for name, value in flags.items() if name not in of_machine}
    is_text = isinstance(input, os.PathLike | numbers.Integral)
    return Request(
        algorithm, str(input) if is_text else input, seed, options, params or {}, runtime
    )


def execute(
    prepared: Prepared,
    *,
    run: Callable[[Job], Answer] = run_job,
    on_progress: Callable[[int, int], object] | None = None,
    caveats: Sequence[str] = (),
) -> Report:
    """Run the job and check its answer. The runtimes' errors pass through.

    ``caveats`` are those of the rehearsal, and join the answer's own.
    """
    job, finished = prepared.job, []
    if on_progress is not None and (not isinstance(job, DirectJob) or "on_progress" in job.accepts):
        job = dataclasses.replace(job, options={**job.options, "on_progress": on_progress})

    def stop_the_clock(*outcome: Any) -> Answer:
        finished.append(time.perf_counter())
        return prepared.job.answer(*outcome)

    timed: Any = job  # Each kind of job has an ``answer`` of its own type.
    started = time.perf_counter()
    answer = run(dataclasses.replace(timed, answer=stop_the_clock))
    answer = dataclasses.replace(answer, caveats=(*caveats, *answer.caveats))
    return Report(prepared, answer, finished[-1] - started, *_verdict(answer))


def _verdict(answer: Answer) -> tuple[bool | None, str | None]:
    if answer.check is None:
        return None, None
    try:
        answer.check()
    except AssertionError as error:
        return False, str(error) or traceback.extract_tb(error.__traceback__)[-1].line or "failed"
    return True, None
