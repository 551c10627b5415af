"""A sweep from end to end: plan, resume, run, store, judge."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import Any

from tqdm import tqdm

from roundlab import __version__
from roundlab.bounds import Bound
from roundlab.inputs.options import ReadOptions
from roundlab.sweeps import shipping
from roundlab.sweeps.judging.series import Question, require_names
from roundlab.sweeps.planning import grid
from roundlab.sweeps.planning.plan import Named, Plan, Run
from roundlab.sweeps.reporting.result import SweepResult, write_reports
from roundlab.sweeps.running import cluster, pool
from roundlab.sweeps.running.worker import Outcome, Task
from roundlab.sweeps.storing import folder as store
from roundlab.sweeps.storing.rows import flatten, write_csv
from roundlab_core.errors import InputError

Place = str | os.PathLike[str]


def sweep(
    algorithm: Named | Sequence[Named],
    *,
    family: str | Iterable[str] = (),
    n: int | str | Iterable[int] = (),
    inputs: Place | Iterable[Place] = (),
    seeds: int = 3,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    params: Mapping[str, Any] | None = None,
    metric: str | None = None,
    bound: str | None = None,
    against: str | None = None,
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

    ``algorithm`` is a bundled name, ``file.py:function``, a function, or a list of them. Each runs
    ``seeds`` times on every ``family`` at every size ``n``, and on every file in ``inputs``.
    ``options`` are those of the algorithms and their machines, ``params`` the keywords of your own
    function; a list in either is an axis of the grid. With ``out``, rows are stored in that folder
    as they finish, and the same call resumes. ``reading`` holds keywords of ``read_graph``. The
    others are the flags of ``roundlab sweep``; ``progress`` shows or hides the bar, which is
    otherwise shown on a terminal.

    Bad input raises InputError. A run that fails becomes a row whose ``status`` says how.
    """
    question = _question(metric, bound, against)
    jobs = grid.whole_number(jobs, "--jobs")
    if timeout is not None and not timeout > 0:
        raise InputError(f"--timeout must be a positive number of seconds, not {timeout}")
    if scheduler is not None and (jobs > 1 or start_method):
        raise InputError("--jobs and --start-method are for this machine; not with --scheduler")
    method = pool.start_method_for(start_method)
    if out == "":
        raise InputError("--out is empty; the current folder is written as .")
    paths = grid.parse_inputs(inputs)
    seeds = grid.whole_number(seeds, "--seeds")
    families, sizes = grid.parse_families(family), grid.parse_sizes(n)
    read_options = ReadOptions(**reading or {})
    plan = Plan(families, sizes, paths, seeds, int(seed), read_options, largest_component)
    plan.add(grid.as_list(algorithm), options or {}, params or {})
    for run in {run.record["algorithm"]: run for run in plan.runs}.values():
        shipping.pack(run.request)  # Refuses what cannot be sent, before a folder is made.
    claims = {k: {"machine": a.machine, "bounds": {**a.bounds}} for k, a in plan.algorithms.items()}
    header = store.make_header(plan.identity, claims, len(plan.runs))

    with ExitStack() as stack:
        execute = partial(pool.run_here, jobs=jobs, start_method=method)
        if scheduler is not None:
            client = stack.enter_context(cluster.connect(scheduler))
            execute = partial(cluster.run_on_cluster, plan=plan, client=client)
        stored = None
        if out is not None:
            opening = store.opened(
                Path(out), header, retry_failed=retry_failed, overwrite=overwrite
            )
            stored = stack.enter_context(opening)
        records = stored.records if stored else []
        log = stack.enter_context(closing(pool.Log(stored.folder / store.LOG if stored else None)))
        runs = _remaining(plan, records, in_parallel=jobs > 1 or scheduler is not None)
        with closing(_Keeper(stored, log, question)) as keep:
            if runs:
                _mention_other_version(stored)
                tasks = (Task(run.record["run"], shipping.pack(run.request)) for run in runs)
                _gather(execute(tasks, timeout=timeout, log=log), plan, records, keep, progress)
        if all(record["status"] == "refused" for record in records):
            if stored:
                stored.clear()
            raise InputError(min(records, key=lambda record: record["run"])["error"])
        result = SweepResult(header, records, question)
        if stored:
            write_reports(result, stored.folder)
        return result


def load_sweep(
    folder: Place,
    *,
    metric: str | None = None,
    bound: str | None = None,
    against: str | None = None,
) -> SweepResult:
    """Read a sweep's folder, finished or not, and judge its rows. Nothing is run or written."""
    return SweepResult(*store.read(Path(folder)), _question(metric, bound, against))


def _question(metric: str | None, bound: str | None, against: str | None) -> Question:
    if bound is not None and not isinstance(bound, str | int | float):
        raise InputError('the bound is an expression in a string, such as "sqrt(n) + D"')
    return Question(metric, None if bound is None else Bound(str(bound)), against)


def _remaining(plan: Plan, records: Sequence[store.Record], *, in_parallel: bool) -> list[Run]:
    """Small runs first, so that a mistake shows early.

    In parallel the rest go largest first, so that no worker is left alone with a long one.
    """
    done = {record["run"] for record in records}
    runs = sorted((r for r in plan.runs if r.record["run"] not in done), key=lambda r: r.size)
    return runs[:1] + runs[:0:-1] if in_parallel else runs


def _mention_other_version(stored: store.Store | None) -> None:
    if stored and stored.header["roundlab"] != __version__:
        print(
            f"This sweep was begun by roundlab {stored.header['roundlab']!r}, and {__version__} "
            "may count differently; --overwrite starts it afresh.",
            file=sys.stderr,
        )


class _Keeper:
    """What happens to a row as soon as it exists."""

    def __init__(self, stored: store.Store | None, log: pool.Log, question: Question) -> None:
        self._stored, self._log = stored, log
        # The metric is not checked this early: a counter may be absent from a small run.
        self._question = Question(None, question.bound, question.against)
        self._checked: set[str] = set()
        self._csv_due = 0.0

    def __call__(self, record: store.Record) -> None:
        ending = ": ".join(filter(None, (record["status"], record["error"])))
        self._log.note(record["run"], f"{record['algorithm']} on {record['input']}: {ending}")
        if self._stored:
            self._stored.append(record)
            if (started := time.monotonic()) >= self._csv_due:
                self._write_csv()  # The whole file, so it may take a twentieth of the time.
                self._csv_due = started + 20 * (time.monotonic() - started)
        if record["status"] == "ok" and record["algorithm"] not in self._checked:
            self._checked.add(record["algorithm"])
            require_names([record], self._question)

    def close(self) -> None:
        self._write_csv()

    def _write_csv(self) -> None:
        if self._stored:
            write_csv(flatten(self._stored.records), self._stored.folder / "results.csv")


def _gather(
    outcomes: Generator[tuple[int, Outcome]],
    plan: Plan,
    records: list[store.Record],
    keep: Callable[[store.Record], None],
    progress: bool | None,
) -> None:
    failed = sum(record["status"] != "ok" for record in records)
    hidden = None if progress is None else not progress
    bar = tqdm(total=len(plan.runs), initial=len(records), unit="run", leave=False, disable=hidden)
    with bar, closing(outcomes):
        for number, outcome in outcomes:
            records.append(store.make_record(plan.runs[number].record, outcome))
            keep(records[-1])
            failed += outcome["status"] != "ok"
            bar.set_postfix_str(f"{failed} failed" if failed else "", refresh=False)
            bar.update()
