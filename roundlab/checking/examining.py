"""Checking one algorithm in this process: its locality, its answers, and then its costs."""

from __future__ import annotations

import dataclasses
import itertools
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from roundlab.checking.findings import Finding, explained
from roundlab.checking.subject import Subject
from roundlab.jobs import CongestJob
from roundlab.output import plain
from roundlab.runner import Prepared, Request, prepare
from roundlab.runner.rehearsal import Rehearsal, try_claims, try_locality
from roundlab_core.timeouts import Timeout, time_limit

Row = dict[str, Any]
_FEWER_GRAPHS = {"exhaustive": 5, "examples": 30}  # A class has many files.
_LONGEST_ERROR = 2000
_FIRST_LOOK = 1.0
"""The seconds for a trial run before the search. One that hangs is left for the search to name."""
_SECOND_LOOK = 30.0


@dataclass(frozen=True)
class Examination:
    """What is asked of every algorithm that is checked."""

    request: Request
    keywords: Mapping[str, Any] = field(default_factory=dict)
    """For the testing kit. They replace those of the experiment's ``check``."""
    timeout: float | None = None
    """The seconds for all of one algorithm's runs."""
    sizes: str | Sequence[int] | None = None
    """The sizes at which costs are measured against the bounds, if they are."""
    locality: bool = True

    @property
    def first_look(self) -> float:
        """The seconds for each trial run before the search."""
        return _FIRST_LOOK if self.timeout is None else min(_FIRST_LOOK, self.timeout / 10)

    def keywords_for(self, subject: Subject) -> dict[str, Any]:
        """All the keywords for the testing kit."""
        return {**subject.entry.check, **self.keywords}

    def sample(self, subject: Subject) -> Prepared:
        """One small run. A protocol whose inputs are left to the search is given some."""
        sample = subject.samples[0]
        values = self.keywords_for(subject).get("input_values")
        if not values or callable(values) or "input" not in sample.options:
            return sample
        pairs = zip(sample.instance.undirected, itertools.cycle(values))
        settings = [f"{label}={json.dumps(plain(value))}" for label, value in pairs]
        options = {**sample.request.options, "input": settings}
        return prepare(replace(sample.request, options=options), sample.algorithm)


def examine(examination: Examination) -> Row:
    """Check one algorithm. Raises InputError for a mistake in its experiment or the flags."""
    subject = Subject(examination.request)
    name = examination.request.options.get("submission") or subject.entry.name
    # Locality comes first: a run may fill a shared global, and so hide that it is written.
    locality = _locality(examination, subject, examination.first_look)
    if subject.entry.experiment is not None:
        try_claims(examination.sample(subject), examination.first_look)
    finding = _search(examination, subject)
    if finding.status != "ok":
        # The command cannot repeat a run whose coins do not come from the seed.
        unseeded = tuple(note for note in locality.notes if "node.rng" in note)
        return row_of(name, replace(finding, notes=unseeded))

    if locality.notes:  # A busy machine must not excuse it. The file is loaded anew for this.
        locality = _locality(examination, Subject(examination.request), _SECOND_LOOK)
    if locality.caveats:
        request = subject.samples[0].request
        command = subject.command(request.input, request.seed)
        return row_of(name, Finding("check-failed", locality.caveats[0], request.input, command))
    notes = [*finding.notes, *locality.notes]
    if subject.entry.experiment is not None and subject.entry.experiment.verify is None:
        notes.append("No answer was checked, since there is no verify.")
    finding = replace(finding, notes=tuple(notes))
    if examination.sizes is None:
        return row_of(name, finding)

    from roundlab.checking.costs import with_costs

    try:
        keywords = examination.keywords_for(subject)
        return row_of(name, with_costs(finding, subject, keywords, examination.sizes))
    except Timeout as timeout:
        timeout.add_note("It was right on the small inputs, and its costs were being measured.")
        raise


def examine_in_time(examination: Examination) -> Row:
    """Check one algorithm, and give up at the time limit."""
    try:
        with time_limit(examination.timeout):
            return examine(examination)
    except Timeout as error:
        return row_of(examination.request.algorithm, Finding("timeout", explained(error)))


def _locality(examination: Examination, subject: Subject, seconds: float) -> Rehearsal:
    sample = examination.sample(subject)
    is_own_protocol = subject.entry.experiment is not None and isinstance(sample.job, CongestJob)
    if not (examination.locality and is_own_protocol):
        return Rehearsal()
    return try_locality(sample, seconds, small=sample)


def _search(examination: Examination, subject: Subject) -> Finding:
    from roundlab.checking.programs import check_program
    from roundlab.checking.protocols import check_protocol

    keywords = examination.keywords_for(subject)
    # A run that takes a third of the time is taken to hang, which leaves time to say where.
    one_run = examination.timeout and examination.timeout / 3
    if subject.entry.machine != "congest":
        return check_program(subject, keywords, one_run)
    if "submission" in examination.request.options:
        keywords = _FEWER_GRAPHS | keywords
    return check_protocol(subject, keywords, one_run)


def row_of(file: object, finding: Finding) -> Row:
    """Make a row of the table."""
    row = {"file": file, **dataclasses.asdict(finding)}
    error = finding.error and finding.error[:_LONGEST_ERROR]
    return row | {"error": error, "notes": list(finding.notes)}
