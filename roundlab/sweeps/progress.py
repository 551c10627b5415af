"""A sweep under way: the rows that it has, and making the rest."""

from __future__ import annotations

import json
import re
import sys
import threading
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from tqdm import tqdm

from roundlab.sweeps.judging.series import Question, require_names
from roundlab.sweeps.planning.plan import Plan
from roundlab.sweeps.planning.tasks import Task
from roundlab.sweeps.running import Outcome, cluster, pool
from roundlab.sweeps.running.log import Log
from roundlab.sweeps.running.measure import measure
from roundlab.sweeps.storing import version1
from roundlab.sweeps.storing.folder import Folder
from roundlab.sweeps.storing.records import VERSION, Record, as_stored, make_header, make_record
from roundlab.text import printable
from roundlab_core.errors import InputError
from roundlab_core.version import __version__

_NAMES_A_FIELD = re.compile(r"(family|inputs|params|faults|(--)?verify|measure|bounds)[ :\[]")
"""How the message of a mistake in an experiment begins."""


class Workers(NamedTuple):
    """Where the runs are made, and how long each may take."""

    jobs: int
    start_method: str | None
    client: Any
    """Of a Dask cluster, or None."""
    timeout: float | None

    def run(self, tasks: Sequence[Task], log: Log) -> Generator[tuple[int, Outcome]]:
        """Give each run's number and outcome as it ends."""
        timed = (replace(task, timeout=self.timeout) for task in tasks)
        if self.client is not None:
            return cluster.run_on_cluster(timed, self.client, log)
        calls = ((task.run, partial(measure, task)) for task in timed)
        return pool.run_here(calls, jobs=self.jobs, log=log, start_method=self.start_method)


class _Bar(tqdm):  # type: ignore[type-arg]
    """A progress bar with no lock between processes, and no thread to rule out forking."""

    monitor_interval = 0
    _lock = threading.RLock()


class Progress:
    """The rows of a plan, beginning with any that its folder holds."""

    def __init__(
        self, plan: Plan, folder: Folder | None, *, locality: bool, retry_failed: bool
    ) -> None:
        self._plan, self._folder, self._locality = plan, folder, bool(locality)
        algorithms = {
            name: {
                "machine": subject.entry.machine,
                "bounds": dict(subject.entry.bounds),
                "own": subject.entry.experiment is not None,
            }
            for name, subject in plan.subjects.items()
        }
        self.header = make_header(plan.identity, algorithms, len(plan.runs))
        self.records: list[Record] = []
        if folder and (stored := folder.read()):
            self.records = [
                record
                for record in self._resumed(folder, *stored)
                if (record["status"] == "ok" or not retry_failed)
                # A row for which the locality test was skipped is made again if it is now wanted.
                and record["locality"] in (None, self._locality)
            ]
        self._is_new = not self.records
        if folder:
            folder.begin(self.header, self.records)

    def _resumed(self, folder: Folder, header: Record, records: list[Record]) -> list[Record]:
        """The stored rows, if they are of this plan."""
        self.header["roundlab"] = header["roundlab"]
        if header["version"] == VERSION:
            folder.require_same(header["plan"], self.header["plan"])
            return records
        given = {name: subject.given for name, subject in self._plan.subjects.items()}
        contents = self._plan.data_files | version1.code_digests(given)
        folder.require_same(header["plan"], self.header["plan"] | {"contents": contents})
        numbers = version1.run_numbers(run.record for run in self._plan.runs)
        return [self._with_defaults(record | {"run": numbers[record["run"]]}) for record in records]

    def _with_defaults(self, record: Record) -> Record:
        """A row of version 1, with the options and parameters that rows have gained since."""
        options = self._plan.runs[record["run"]].record["options"] | record["options"]
        defaults = self._plan.subjects[record["algorithm"]].entry.defaults
        others = {
            name: as_stored(value)
            for name, value in defaults.items()
            if type(value) in (int, float) and name not in record["params"]
        }
        return record | {"options": options, "other_params": others}

    def complete(self, workers: Workers, question: Question, show: bool | None) -> None:
        """Make the runs that are missing. Raises InputError at a mistake that dooms them all."""
        folder = self._folder
        tasks = self._remaining(in_parallel=workers.jobs > 1 or workers.client is not None)
        if tasks and self.header["roundlab"] != __version__:
            print(
                f"This sweep was begun by roundlab {self.header['roundlab']!r}, and {__version__} "
                "may count differently; --overwrite starts it afresh.",
                file=sys.stderr,
            )
        try:
            with closing(Log(folder.log if folder else None)) as log:
                mistake = self._make(tasks, workers, log, question, show) if tasks else None
        except pool.Interrupted as interrupt:
            raise self._with_positions(interrupt) from None
        finally:
            if folder:
                folder.write_table()
        if mistake is None and all(record["status"] == "refused" for record in self.records):
            mistake, self._is_new = min(self.records, key=lambda r: r["run"])["error"], True
        if mistake is not None:
            if folder and self._is_new:  # Mending it will make another sweep of this one.
                folder.clear()
            raise InputError(mistake)

    def _remaining(self, *, in_parallel: bool) -> list[Task]:
        """The smallest run of each series first, so that a mistake shows early.

        In parallel the rest go largest first, so that no worker is left alone with a long one.
        """
        done = {record["run"] for record in self.records}
        tested = {_series_of(record) for record in self.records if record["locality"] is not None}
        runs = sorted((r for r in self._plan.runs if r.task.run not in done), key=lambda r: r.size)
        first: dict[str, Task] = {}
        rest = []
        for run in runs:
            if (series := _series_of(run.record)) in first or series in tested:
                rest.append(run.task)
                continue
            entry = self._plan.subjects[run.record["algorithm"]].entry
            is_own = entry.experiment is not None
            locality = self._locality if is_own and entry.machine == "congest" else None
            first[series] = replace(run.task, rehearse=is_own, locality=locality)
        return [*first.values(), *(reversed(rest) if in_parallel else rest)]

    def _make(
        self,
        tasks: Sequence[Task],
        workers: Workers,
        log: Log,
        question: Question,
        show: bool | None,
    ) -> str | None:
        """Make and store runs until all are made, or one shows a mistake. Gives the mistake."""
        rehearsals = {task.run for task in tasks if task.rehearse}
        unchecked = set(self._plan.subjects)
        with closing(self._rows(tasks, workers, log, show)) as rows:
            for record in rows:
                is_refused = record["run"] in rehearsals and record["status"] == "refused"
                if is_refused and _NAMES_A_FIELD.match(record["error"]):
                    return str(record["error"])
                self.records.append(record)
                if self._folder:
                    self._folder.append(record)
                if record["status"] == "ok" and record["algorithm"] in unchecked:
                    unchecked.remove(record["algorithm"])
                    require_names([record], self._answerable_now(question, record["algorithm"]))
        return None

    def _rows(
        self, tasks: Sequence[Task], workers: Workers, log: Log, show: bool | None
    ) -> Generator[Record]:
        failed = sum(record["status"] != "ok" for record in self.records)
        hidden = None if show is None else not show
        total, made = len(self._plan.runs), len(self.records)
        bar = _Bar(total=total, initial=made, unit="run", leave=False, disable=hidden, miniters=1)
        with bar, closing(_outcomes(tasks, workers, log)) as outcomes:
            for number, outcome in outcomes:
                ending = outcome.value or {"status": outcome.status, "error": outcome.error}
                record = make_record(self._plan.runs[number].record, outcome.facts, ending)
                if record["status"] == "timeout" and record["command"]:
                    record["command"] += f" --timeout {workers.timeout:g}"
                said = ": ".join(filter(None, (record["status"], record["error"])))
                log.note(number, f"{record['algorithm']} on {record['input']}: {said}")
                yield record
                failed += record["status"] != "ok"
                bar.set_postfix_str(f"{failed} failed" if failed else "", refresh=False)
                bar.update()

    def _answerable_now(self, question: Question, algorithm: str) -> Question:
        """The question without its metric, if that may be a counter that only larger runs have."""
        snapshot, entry = self._plan.snapshots[algorithm], self._plan.subjects[algorithm].entry
        signs = (question.metric or "", "count", "primitives", "algorithms")
        may_come = entry.experiment is None or any(map(snapshot.mentions, signs))
        return replace(question, metric=None) if may_come else question

    def _with_positions(self, interrupt: pool.Interrupted) -> KeyboardInterrupt:
        plain = KeyboardInterrupt()
        for number, lines in interrupt.positions.items():
            record = self._plan.runs[number].record
            for line in lines:
                run = f"{record['algorithm']} on {record['input']}, seed {record['seed']}"
                plain.add_note(printable(f"{run}: {line}"))
        return plain


def _outcomes(tasks: Sequence[Task], workers: Workers, log: Log) -> Generator[tuple[int, Outcome]]:
    """A run whose rehearsal crashed or hung is made again without, for a row of its own input."""
    mishaps = {}
    with closing(workers.run(tasks, log)) as outcomes:
        for number, outcome in outcomes:
            if outcome.facts.get("rehearsing") and outcome.status != "refused":
                mishaps[number] = str(outcome.error).partition("\n")[0]
            else:
                yield number, outcome
    if again := [replace(task, rehearse=False) for task in tasks if task.run in mishaps]:
        with closing(workers.run(again, log)) as outcomes:
            for number, outcome in outcomes:
                note = f"could not be tried on a small input, as for locality: {mishaps[number]}"
                yield number, outcome._replace(facts={**outcome.facts, "notes": [note]})


def _series_of(record: Record) -> str:
    return json.dumps(
        [record[key] for key in ("algorithm", "family", "options", "params")], sort_keys=True
    )
