"""Checking one algorithm, or the same function in many files, each in a process of its own."""

from __future__ import annotations

import contextlib
import dataclasses
import itertools
import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from roundlab.checking.findings import Finding, explained
from roundlab.checking.subject import Subject
from roundlab.output import plain
from roundlab.runner import Prepared, Request, prepare, rehearse
from roundlab.text import printable
from roundlab_core.errors import InputError
from roundlab_core.timeouts import Timeout, time_limit

if TYPE_CHECKING:
    from roundlab.experiment import Experiment

Row = dict[str, Any]
DEFAULT_SECONDS = 60.0
DEFAULT_SIZES = "8..256"
_QUICKER = {"exhaustive": 5, "examples": 30}  # A class has many files.
_LONGEST_ERROR = 2000


@dataclasses.dataclass(frozen=True)
class Examination:
    """What is asked of every algorithm that is checked."""

    request: Request
    keywords: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    """For the testing kit. They replace those of the experiment's ``check``."""
    timeout: float | None = None
    """The seconds for all of one algorithm's runs."""
    sizes: str | Sequence[int] | None = None
    """The sizes at which costs are measured against the bounds, if they are."""
    locality: bool = True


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
    return str(row["coverage"])


def grade(
    experiment: str | Experiment,
    files: Iterable[str | os.PathLike[str]],
    *,
    timeout: float = DEFAULT_SECONDS,
    jobs: int = 1,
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
    examination = Examination(Request(experiment, ""), keywords, timeout, n)
    return examine_each(examination, list(map(os.fspath, files)), jobs)


def examine(examination: Examination, *, validate: bool = True) -> Row:
    """Check one algorithm in this process. ``validate`` also tries its measures and bounds."""
    from roundlab.checking.costs import costs_against_bounds
    from roundlab.checking.programs import check_program
    from roundlab.checking.protocols import check_protocol

    subject, seconds = Subject(examination.request), examination.timeout
    # What takes a third of the time is taken to hang, which leaves time to say where.
    one_run = seconds and seconds / 3
    with time_limit(one_run):
        entry = subject.entry
    is_graded = "submission" in examination.request.options and entry.machine == "congest"
    keywords = {**(_QUICKER if is_graded else {}), **entry.check, **examination.keywords}
    sample = _with_inputs(subject.samples[0], keywords.get("input_values"))
    rehearsal = rehearse(sample, locality=examination.locality, claims=validate, seconds=seconds)
    search = check_protocol if entry.machine == "congest" else check_program
    finding = search(subject, keywords, one_run)
    if finding.status == "ok" and rehearsal.caveats:
        input = sample.request.input
        command = subject.command(input, sample.request.seed)
        finding = Finding("check-failed", rehearsal.caveats[0], input, command)
    costs: dict[str, Any] = {}
    if finding.status == "ok":
        unchecked = entry.experiment is not None and entry.experiment.verify is None
        remarks = ["No answer was checked, since there is no verify."] * bool(unchecked)
        coverage = "\n".join([str(finding.coverage), *remarks, *rehearsal.notes])
        finding = dataclasses.replace(finding, coverage=coverage)
        if examination.sizes is not None:
            costs, failure = costs_against_bounds(subject, examination.sizes)
            finding = failure or finding
    return _row(examination.request.options.get("submission") or entry.name, finding, costs)


def _with_inputs(sample: Prepared, values: Any) -> Prepared:
    """A protocol whose inputs are left to the search still needs some for its rehearsal."""
    if not values or callable(values) or "input" not in sample.options:
        return sample
    pairs = zip(sample.instance.undirected, itertools.cycle(values))
    settings = [f"{label}={json.dumps(plain(value))}" for label, value in pairs]
    options = {**sample.request.options, "input": settings}
    return prepare(dataclasses.replace(sample.request, options=options), sample.algorithm)


def examine_here(examination: Examination) -> Row:
    """Check one algorithm in this process, within the time limit."""
    try:
        with time_limit(examination.timeout):
            return examine(examination)
    except Timeout as error:
        return _row(examination.request.algorithm, Finding("timeout", explained(error)), {})


def examine_each(
    examination: Examination,
    files: Sequence[str],
    jobs: int,
    say: Callable[[str], object] = lambda text: None,
) -> list[Row]:
    """Check the function in each file. Whatever a file does, it gets one row and harms no other."""
    from roundlab.sweeps.running import call_each

    request = examination.request
    _validate(examination)
    calls = []
    for file in files:
        submitted = dataclasses.replace(request, options={**request.options, "submission": file})
        one = dataclasses.replace(examination, request=submitted)
        calls.append(partial(examine, one, validate=False))
    rows: dict[int, Row] = {}
    outcomes = call_each(calls, jobs=jobs, timeout=examination.timeout, output="discard")
    with contextlib.closing(outcomes):
        for index, outcome in outcomes:
            if outcome.status == "ok":
                rows[index] = outcome.value
            else:
                rows[index] = _row(files[index], Finding(outcome.status, outcome.error), {})
            say(f"{len(rows)} of {len(files)} files graded")
    return [rows[index] for index in range(len(files))]


def _validate(examination: Examination) -> None:
    """Refuse the teacher's own mistakes once, instead of blaming every file for them."""
    from roundlab.sweeps.planning.grid import parse_sizes

    subject = Subject(examination.request)
    if subject.entry.experiment is None:
        raise InputError(
            f"{printable(subject.entry.name)} is bundled; files are checked against an experiment "
            "or a function of your own, as in lab.py:lab"
        )
    rehearse(subject.samples[0], locality=False)
    if examination.sizes is not None:
        parse_sizes(examination.sizes)


def _row(file: object, finding: Finding, costs: Mapping[str, Any]) -> Row:
    error = finding.error and finding.error[:_LONGEST_ERROR]
    return {"file": file, **dataclasses.asdict(finding), "error": error, "costs": costs}


def failure_text(row: Row) -> str:
    """A failed row in words."""
    lines = [f"{row['file']}: {row['status']}" + (f" on {row['input']}" if row["input"] else "")]
    lines += [f"  {line}" for line in str(row["error"]).split("\n")]
    lines += [f"  To repeat it: {row['command']}"] * bool(row["command"])
    return "\n".join(map(printable, lines))
