"""Checking a network protocol with the testing kit: on all small graphs, then on its family."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from congest import testing
from congest.faults import flags_for
from roundlab.checking.findings import Finding, Status
from roundlab.checking.graph_classes import CLASSES, belongs
from roundlab.checking.subject import Subject
from roundlab.inputs.families.inline import spell_graph
from roundlab.jobs import CongestJob
from roundlab.output import plain
from roundlab.runner.instances import load_instance
from roundlab.text import counted, listing
from roundlab_core.errors import InputError

_BY_GRAPH = ("inputs", "params", "faults", "bandwidth", "max_rounds", "ids", "ports")
"""The runtime's options that the kit takes as functions of the graph."""
_STATUSES: dict[str, Status] = {"run": "error", "timeout": "timeout"}


def check_protocol(subject: Subject, keywords: dict[str, Any], timeout: float | None) -> Finding:
    """Search for the smallest run in which the protocol fails. ``keywords`` are the kit's."""
    jobs, summaries = _Jobs(subject), []
    sample: Any = subject.samples[0].job
    if getattr(sample, "protocol", None) is None:
        raise InputError(f"with these options {subject.entry.name} runs no protocol to check")
    options = {
        key: partial(jobs.option, key) if key in _BY_GRAPH and not isinstance(v, str) else v
        for key, v in sample.options.items()
        if key != "seed"
    }
    if not isinstance(sample, CongestJob):
        options["engine"] = "arrays"
    options |= {"seed": subject.request.seed, "timeout": timeout, "where": jobs.accepts}
    for name, search in _searches(subject, keywords, jobs):
        try:
            coverage = testing.check(sample.protocol, jobs.verify, **options | search)
        except testing.Counterexample as failure:
            return _finding(subject, failure)
        except testing.IncompleteSearch as error:
            return Finding("error", str(error))
        except (ValueError, TypeError) as error:
            if jobs.refusals and "nothing was checked" in str(error):
                continue
            raise InputError(f"check: {error}") from None
        summaries.append(f"{name}: {coverage.summary}")
    if not summaries:
        raise InputError(f"no graph could be checked: {jobs.refusals[0]}")
    if jobs.refusals:
        left_out = counted(len(jobs.refusals), "graph")
        summaries.append(f"Left out {left_out} that it cannot take, as in: {jobs.refusals[0]}")
    return Finding("ok", coverage="\n".join(summaries))


def _searches(
    subject: Subject, keywords: Mapping[str, Any], jobs: _Jobs
) -> Iterator[tuple[str, dict[str, Any]]]:
    """The name and the kit's keywords of each search."""
    graphs = keywords.get("graphs") or subject.graph_class()
    family = subject.entry.family
    if not isinstance(graphs, str):
        yield "Your graphs", dict(keywords)
        return
    if graphs not in CLASSES:
        raise InputError(f"--graphs is {graphs!r}; choose from {listing(CLASSES)}")
    if graphs == "family" and family is None:
        raise InputError(f"--graphs family: {subject.entry.name} has no family of its own")
    if graphs != "family":
        weights = {"weights": range(1, 10)} if subject.samples[0].instance.weighted else {}
        search = {**weights, **keywords, "graphs": graphs}
        if graphs == "paths":  # The kit knows them only as trees.
            search |= {
                "graphs": "trees",
                "where": lambda g: belongs(g, "paths") and jobs.accepts(g),
            }
        yield f"Small graphs ({graphs})", search
    # Of a named family of rings, paths or complete graphs, every member has just been tried.
    is_covered = isinstance(family, str) and graphs in ("rings", "paths", "complete")
    if family is not None and (graphs == "family" or not ("graphs" in keywords or is_covered)):
        own = {key: value for key, value in keywords.items() if key != "weights"}
        yield "Its family", {**own, "graphs": jobs.member}


class _Jobs:
    """Gives the kit what ``roundlab run`` would use on each graph, so that the two agree."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._last: tuple[object, Any] | None = None
        self._size: str | None = None
        self.refusals: list[str] = []

    def member(self, n: int, seed: int) -> Any:
        """A graph of the algorithm's own family, which the kit will run on next."""
        # The kit hands graphs back without their directions, so the job is made from the size.
        self._size = str(n)
        return load_instance(
            self._subject.entry, replace(self._subject.request, input=str(n), seed=seed)
        ).undirected

    def job(self, graph: Any, seed: int) -> Any:
        """The job on a graph. The kit asks for each of its options in turn."""
        key = self._size, seed, list(graph), list(graph.edges(data="weight"))
        if self._last is None or self._last[0] != key:
            self._last = key, self._subject.prepare(self._size or graph, seed).job
        return self._last[1]

    def accepts(self, graph: Any) -> bool:
        """Whether the experiment's functions and the flags make sense on a graph."""
        try:
            self.job(graph, self._subject.request.seed)
        except InputError as error:
            self.refusals.append(str(error))
            return False
        return True

    def option(self, key: str, graph: Any, seed: int) -> Any:
        """One keyword of the runtime."""
        return self.job(graph, seed).options.get(key)

    def verify(self, graph: Any, result: Any) -> None:
        """Check a result."""
        check: Callable[[], None] | None = self.job(graph, result.seed).answer(result).check
        if check is not None:
            check()


def _finding(subject: Subject, failure: testing.Counterexample) -> Finding:
    status = _STATUSES.get(failure.kind, "check-failed")
    input = spell_graph(failure.graph) if failure.size is None else str(failure.size)
    command = _repeating(subject, input, failure)
    return Finding(status, failure.reason, input, command or failure.line)


def _repeating(subject: Subject, input: str, failure: testing.Counterexample) -> str | None:
    """The command that makes the failing run, if flags can say all that the kit chose for it."""
    request, chosen = subject.request, failure.options
    options, runtime = dict(request.options), dict(request.runtime)
    try:
        own = subject.prepare(input, failure.seed).job.options
        if (inputs := chosen.get("inputs")) != own.get("inputs"):
            options["input"] = [f"{v}={json.dumps(plain(x))}" for v, x in (inputs or {}).items()]
        if chosen.get("faults") != own.get("faults"):
            runtime |= flags_for(chosen["faults"])
        repeated = Subject(replace(request, options=options, runtime=runtime))
        again = repeated.prepare(input, failure.seed).job.options
    except InputError:
        return None
    is_the_same = all(chosen.get(key) == again.get(key) for key in _BY_GRAPH)
    return repeated.command(input, failure.seed) if is_the_same else None
