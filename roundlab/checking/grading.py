"""Checking one algorithm, or the same function in many files, each in a process of its own."""

from __future__ import annotations

import contextlib
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from roundlab.checking.examining import Examination, Row, examine, row_of
from roundlab.checking.findings import Finding
from roundlab.checking.subject import Subject
from roundlab.checking.tables import failure_text
from roundlab.experiment.calling import FieldError
from roundlab.runner import Request
from roundlab.runner.rehearsal import try_claims
from roundlab.text import printable
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    from roundlab.experiment import Experiment
    from roundlab.sweeps.running import Outcome
    from roundlab.usercode.snapshot import Snapshot

DEFAULT_SECONDS = 60.0
DEFAULT_SIZES = "8..256"
_SAMPLE_SECONDS = 5.0
_FAILS_TOO = "your own function fails too; if it is meant only for its family, give --graphs family"


def check(
    algorithm: str | Experiment | Callable[..., Any],
    *,
    seed: int = 0,
    params: Mapping[str, Any] | None = None,
    **keywords: Any,
) -> str:
    """Test an algorithm on many small inputs, as ``roundlab check`` does.

    Parameters
    ----------
    algorithm : Experiment, function or str
        Your own, or a bundled name, or ``"file.py:name"``.
    seed : int
        Fixes the whole search.
    params : mapping, optional
        Keywords for your own function.
    **keywords
        For `congest.testing.check`, such as ``graphs="trees"`` or ``crashes=1``.

    Returns
    -------
    str
        What was covered.

    Raises
    ------
    AssertionError
        With the smallest input that fails.
    InputError
        For a mistake in the experiment or the keywords.

    Examples
    --------
    >>> import roundlab
    >>> print(roundlab.check("lcr", max_nodes=5))
    Small graphs (rings): ...
    """
    __tracebackhide__ = True
    row = examine(Examination(Request(algorithm, "", seed, params=params or {}), keywords))
    if row["status"] != "ok":
        raise AssertionError(failure_text(row))
    return "\n".join([row["coverage"], *row["notes"]])


def grade(
    experiment: str | Experiment,
    files: Iterable[str | os.PathLike[str]],
    *,
    timeout: float = DEFAULT_SECONDS,
    jobs: int = 1,
    seed: int = 0,
    n: str | Sequence[int] = DEFAULT_SIZES,
    **keywords: Any,
) -> list[Row]:
    """Check the experiment's function as each file defines it, and measure it against the bounds.

    Each file runs in a process of its own, but with all your rights: this is no sandbox.

    Parameters
    ----------
    experiment : Experiment or str
    files : iterable of paths
    timeout : float
        The seconds for each file.
    jobs : int
        How many files are checked at once.
    seed : int
        Fixes the whole search.
    n : str or sequence of int
        The sizes at which costs are measured.
    **keywords
        For `congest.testing.check`.

    Returns
    -------
    list of dict
        A row for each file, in their order, as ``roundlab check --json`` has them.

    Raises
    ------
    InputError
        For a mistake in the experiment. What is wrong with a file is in its row.
    """
    from roundlab.sweeps.planning.grid import whole_number

    if isinstance(files, str | os.PathLike):
        raise InputError("files is one path; give a list of them")
    examination = Examination(Request(experiment, "", seed), keywords, timeout, n)
    paths, warn = [os.fspath(file) for file in files], partial(warnings.warn, stacklevel=3)
    return examine_each(examination, paths, whole_number(jobs, "jobs"), warn=warn)


def examine_each(
    examination: Examination,
    files: Sequence[str],
    jobs: int,
    *,
    warn: Callable[[str], object],
    say: Callable[[str], object] = lambda text: None,
) -> list[Row]:
    """Check the function in each file. Whatever a file does, it gets one row and harms no other."""
    subject = Subject(examination.request)
    is_solved = _validate(examination, subject)
    _load_what_workers_share()
    snapshot = _snapshot(examination, subject)
    rows: dict[int, Row] = {}
    mistakes = []
    for index, outcome in _outcomes(snapshot, files, jobs, examination.timeout):
        if isinstance(outcome.value, FieldError):
            mistakes.append(outcome.value)
        rows[index] = _row(files[index], outcome)
        say(f"{len(rows)} of {len(files)} files graded")

    # If a whole class fails, the experiment may be to blame.
    if all(row["status"] != "ok" for row in rows.values()):
        if mistakes and not is_solved:  # It took a file to show what a stub could not.
            raise mistakes[0]
        if is_solved and (mistakes or any(row["input"] for row in rows.values())):
            ((_, outcome),) = _outcomes(snapshot, [None], 1, examination.timeout)
            if isinstance(outcome.value, FieldError):
                raise outcome.value
            if (own := _row(subject.entry.name, outcome))["input"]:
                warn(f"{_FAILS_TOO}\n{failure_text(own)}")
    return [rows[index] for index in range(len(files))]


def _validate(examination: Examination, subject: Subject) -> bool:
    """Refuse the teacher's own mistakes once, instead of blaming every file for them.

    True if the experiment's own function is a solution, and not just a stub.
    """
    from roundlab.sweeps.planning.grid import parse_sizes

    if subject.entry.experiment is None:
        raise InputError(
            f"{printable(subject.entry.name)} is bundled; files are checked against an experiment "
            "or a function of your own, as in lab.py:lab"
        )
    if examination.sizes is not None:
        parse_sizes(examination.sizes)
    return try_claims(examination.sample(subject), _SAMPLE_SECONDS)


def _load_what_workers_share() -> None:
    """Loading these takes longer than checking a file, and a forked worker inherits them."""
    from congest.testing import check, examine_locality  # noqa: F401
    from congest.testing.graphs import small_graphs
    from roundlab.checking import costs, programs, protocols  # noqa: F401

    small_graphs(1)  # It reads the atlas of all small graphs.


def _snapshot(examination: Examination, subject: Subject) -> Snapshot:
    """Plain pickling cannot send an experiment of a script or a notebook, with its lambdas."""
    from roundlab.usercode.snapshot import Snapshot

    experiment, named = subject.entry.experiment, []
    is_in_memory = not isinstance(examination.request.algorithm, str)
    if is_in_memory and experiment is not None and isinstance(experiment.verify, str):
        named.append((experiment.original, experiment.verify))
    return Snapshot.take({}, examination, named)


def _outcomes(
    snapshot: Snapshot, files: Sequence[str | None], jobs: int, timeout: float | None
) -> Iterator[tuple[int, Outcome]]:
    from roundlab.sweeps.running import call_each

    calls = [partial(_examine_file, snapshot, file) for file in files]
    with contextlib.closing(call_each(calls, jobs=jobs, timeout=timeout, output="discard")) as each:
        yield from each


def _examine_file(snapshot: Snapshot, file: str | None) -> Row | FieldError:
    """The call that a worker makes. Without a file, the experiment's own function is checked."""
    with snapshot.restored() as examination:
        request = examination.request
        request = replace(request, options={**request.options, "submission": file})
        sizes = file and examination.sizes
        try:
            return examine(replace(examination, request=request, sizes=sizes))
        except FieldError as mistake:
            return mistake


def _row(file: str, outcome: Outcome) -> Row:
    if isinstance(outcome.value, FieldError):
        return row_of(file, Finding("error", str(outcome.value)))
    if outcome.status != "ok":
        return row_of(file, Finding(outcome.status, outcome.error))
    row: Row = outcome.value
    return row
