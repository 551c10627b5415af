"""A sweep from end to end: plan, resume, run, store, judge."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import fields
from pathlib import Path
from typing import Any

from roundlab.inputs.options import ReadOptions
from roundlab.sweeps.judging.samples import Statistic
from roundlab.sweeps.judging.series import Question
from roundlab.sweeps.planning import grid
from roundlab.sweeps.planning.inputs import Inputs
from roundlab.sweeps.planning.plan import Named, Plan
from roundlab.sweeps.progress import Progress, Workers
from roundlab.sweeps.reporting.result import SweepResult, write_reports
from roundlab.sweeps.running import cluster
from roundlab.sweeps.running.supervisor import require_start_method
from roundlab.sweeps.storing.folder import locked
from roundlab.sweeps.storing.reading import read
from roundlab.text import listing
from roundlab_core.errors import InputError

Place = str | os.PathLike[str]


def sweep(
    algorithm: Named | Sequence[Named],
    *,
    family: grid.Family | Iterable[grid.Family] = (),
    n: int | str | Iterable[int] = (),
    inputs: Place | Iterable[Place] = (),
    seeds: int = 3,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    params: Mapping[str, Any] | None = None,
    metric: str | None = None,
    bound: str | None = None,
    statistic: Statistic = "mean",
    against: str | None = None,
    locality: bool = True,
    out: Place | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    timeout: float | None = None,
    start_method: str | None = None,
    retry_failed: bool = False,
    overwrite: bool = False,
    largest_component: bool = False,
    reading: Mapping[str, Any] | None = None,
    progress: bool | None = None,
) -> SweepResult:
    """Run algorithms over growing inputs, and judge a cost against a bound.

    Parameters
    ----------
    algorithm : str, function, Experiment, or a list of them
        A text is a bundled name or ``"file.py:name"``.
    family : str, function, or a list of them, optional
        Families without a size, such as ``"grid"``, or ``family(n, seed)``. By default the
        algorithm's own.
    n : int, str or list of int
        The sizes. ``"16..256"`` doubles from 16 to 256.
    inputs : path or list of paths, optional
        Files to run on, or single members of families.
    seeds : int
        The number of runs on each input.
    seed : int
        The seed from which each run's own is derived.
    options : mapping, optional
        Options of the algorithms and their machines. Each value of a list is run.
    params : mapping, optional
        Keywords for your own function. Each value of a list is run.
    metric : str, optional
        The cost or measure to judge. By default rounds, steps or operations.
    bound : str, optional
        Such as ``"sqrt(n) + D"`` or ``"Ω(n)"``. By default the algorithm's claim.
    statistic : {"mean", "max", "median"}
        What is judged of the runs on each input.
    against : str, optional
        What grows, if not n: ``"m"``, ``"D"`` or a parameter.
    locality : bool
        Whether to test your own protocol, once for each series, for nodes that share memory.
    out : path, optional
        A folder in which rows are stored as they finish. The same call then resumes.
    jobs : int
        The number of worker processes.
    scheduler : str, optional
        The address of a Dask cluster to run on.
    timeout : float, optional
        The seconds in which each run must read its input, run and be checked.
    start_method : {"fork", "spawn", "forkserver"}, optional
        How worker processes start.
    retry_failed : bool
        Whether resuming makes the failed runs again.
    overwrite : bool
        Whether to discard the sweep that ``out`` holds.
    largest_component : bool
        Whether to keep only each graph's largest component.
    reading : mapping, optional
        Keywords of `read_graph`.
    progress : bool, optional
        Whether to show a progress bar. By default it is shown on a terminal.

    Returns
    -------
    SweepResult
        A list with one row for each run. A run that fails is a row whose ``status`` says how.

    Raises
    ------
    InputError
        For bad input, a mistake in an experiment, or a folder that holds another sweep.

    Examples
    --------
    >>> import roundlab
    >>> rows = roundlab.sweep("bfs", family="path", n="16..256", seeds=1, bound="D")
    >>> [row["rounds"] for row in rows]
    [16, 32, 64, 128, 256]
    >>> rows.verdict
    'consistent'
    """
    question = Question.of(metric, bound, against, statistic)
    jobs = grid.whole_number(jobs, "--jobs")
    if timeout is not None and not (isinstance(timeout, numbers.Real) and float(timeout) > 0):
        raise InputError(f"--timeout must be a positive number of seconds, not {timeout}")
    if scheduler is not None and (jobs > 1 or start_method):
        raise InputError("--jobs and --start-method are for this machine; not with --scheduler")
    require_start_method(start_method)
    if out == "":
        raise InputError("--out is empty; the current folder is written as .")
    asked = Inputs(
        grid.parse_families(family),
        grid.parse_sizes(n),
        grid.parse_inputs(inputs),
        _read_options(grid.by_name(reading, "reading")),
        largest_component,
    )
    plan = Plan(
        grid.as_list(algorithm),
        asked,
        grid.by_name(options, "options"),
        grid.by_name(params, "params"),
        seeds=grid.whole_number(seeds, "--seeds"),
        seed=int(seed),
    )
    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(cluster.connect(scheduler))
        folder = None if out is None else stack.enter_context(locked(Path(out)))
        if folder and overwrite:
            folder.clear()
        so_far = Progress(plan, folder, locality=locality, retry_failed=retry_failed)
        so_far.complete(Workers(jobs, start_method, client, timeout), question, show=progress)
        result = SweepResult(so_far.header, so_far.records, question)
        if folder:
            write_reports(result, folder.path)
        return result


def load_sweep(
    folder: Place,
    *,
    metric: str | None = None,
    bound: str | None = None,
    statistic: Statistic = "mean",
    against: str | None = None,
) -> SweepResult:
    """Read a sweep's folder, finished or not, and judge its rows. Nothing is run or written.

    Parameters
    ----------
    folder : path
        What was given to `sweep` as ``out``.
    metric, bound, statistic, against
        What to judge, as for `sweep`.

    Returns
    -------
    SweepResult

    Raises
    ------
    InputError
        If the folder is damaged, or its rows lack a number that is asked for.
    """
    return SweepResult(*read(Path(folder)), Question.of(metric, bound, against, statistic))


def _read_options(given: Mapping[str, Any]) -> ReadOptions:
    known = [field.name for field in fields(ReadOptions)]
    if unknown := [name for name in given if name not in known]:
        raise InputError(f"reading has no {listing(unknown)}; it takes {listing(known, 99)}")
    return ReadOptions(**given)
