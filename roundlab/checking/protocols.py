"""Checking a network protocol with the testing kit: on all small graphs, then on its family."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx

from congest import testing
from congest.faults import flags_for
from roundlab.checking.findings import Finding, LeftOut, Status, explained
from roundlab.checking.graph_classes import belongs
from roundlab.checking.subject import Subject
from roundlab.experiment import Experiment
from roundlab.experiment.calling import FieldError
from roundlab.inputs.families.inline import spell_graph
from roundlab.jobs import CongestJob
from roundlab.output import plain
from roundlab_core.errors import InputError

_Where = Callable[[Any], object] | None
_STATUSES: dict[str, Status] = {"run": "error", "timeout": "timeout"}
_GIVEN = "Your graphs"
_OUR_OWN_LINE = f"  at {Path(__file__).parents[1]}"
_MEMBER = "member of the family"
"""The attribute in which such a graph carries its `_Member` through the kit."""


class _Member(NamedTuple):
    size: int
    instance: Any


def check_protocol(subject: Subject, keywords: dict[str, Any], timeout: float | None) -> Finding:
    """Search for the smallest run in which the protocol fails. ``keywords`` are the kit's."""
    runs, summaries, largest = _Runs(subject), [], 0
    common = {"seed": subject.request.seed, "timeout": timeout}
    for name, search in _searches(subject, keywords, runs):
        if name != _GIVEN or "where" in search:  # Else the kit would shrink them to other graphs.
            search["where"] = partial(runs.accepts, search.get("where"))
        try:
            coverage = testing.check(runs, runs.verify_latest, **common | search)  # type: ignore[arg-type]
        except testing.Counterexample as failure:
            return _finding(subject, runs, failure)
        except testing.IncompleteSearch as error:
            return Finding("error", str(error))
        except SystemExit as error:  # The kit lets it through.
            input = _as_input(runs.graph)
            command = subject.command(input, runs.latest.request.seed)
            return Finding("error", explained(error), input, command)
        except InputError:
            raise
        except (ValueError, TypeError) as error:
            if "nothing was checked" not in str(error):
                raise FieldError(f"check: {error}") from None
            summaries.append(f"{name}: none that it can take is small enough")
            continue
        summaries.append(f"{name}: {coverage.summary}")
        largest = max(largest, coverage.largest)
    notes = runs.left_out.notes(largest)
    if not largest:
        raise FieldError("check: no graph is small enough, so nothing was checked; see --max-nodes")
    return Finding("ok", coverage="\n".join(summaries), notes=notes)


def _searches(
    subject: Subject, keywords: Mapping[str, Any], runs: _Runs
) -> Iterator[tuple[str, dict[str, Any]]]:
    """The name and the kit's keywords of each search."""
    given, family = keywords.get("graphs"), subject.entry.family
    if given is not None and not isinstance(given, str):
        yield _GIVEN, dict(keywords)
        return
    graphs = subject.graph_class(given)
    if graphs != "family":
        search = {"weights": subject.weights(), **keywords, "graphs": graphs}
        if graphs == "paths":  # The kit knows them only as trees.
            search |= {"graphs": "trees", "where": partial(_is_a_path, keywords.get("where"))}
        yield f"Small graphs ({graphs})", search
    # Of a named family of rings, paths or complete graphs, every member has just been tried.
    is_covered = isinstance(family, str) and graphs in ("rings", "paths", "complete")
    if family is not None and (graphs == "family" or not (given or is_covered)):
        own = {key: value for key, value in keywords.items() if key != "weights"}
        yield "Its family", {**own, "graphs": runs.member}


def _is_a_path(where: _Where, graph: Any) -> bool:
    return belongs(graph, "paths") and (where is None or bool(where(graph)))


class _Runs(Experiment):
    """The experiment that the kit gets: on each graph, just what ``roundlab run`` would do."""

    def __init__(self, subject: Subject) -> None:
        self.latest = subject.samples[0]
        """The run that the kit asked about last."""
        job: Any = self.latest.job
        if getattr(job, "protocol", None) is None:
            raise InputError(f"with these options {subject.entry.name} runs no protocol to check")
        super().__init__(job.protocol, engine="actors" if isinstance(job, CongestJob) else "arrays")
        self.left_out = LeftOut()
        self._subject = subject
        self.graph: Any = None
        """The graph of that run, as the kit has it."""
        self._instance: Any = None

    def member(self, n: int, seed: int) -> Any:
        """Make a graph of the algorithm's own family."""
        try:
            instance = self._subject.load(str(n), seed)
        except InputError:  # It has none of this size, and the kit skips an empty graph.
            return nx.Graph()
        # The kit hands it back as a copy, and without its directions.
        graph = instance.undirected.copy()
        graph.graph[_MEMBER] = _Member(n, instance)
        return graph

    def accepts(self, where: _Where, graph: Any) -> bool:
        """Whether a graph is wanted, and the experiment's functions and the flags can take it."""
        if where is not None and not where(graph):
            return False
        try:
            self.options_for(graph, self._subject.request.seed)
        except InputError as error:
            self.left_out.add(len(graph), error)
            return False
        return True

    def options_for(self, graph: Any, seed: int) -> dict[str, Any]:
        """Give the runtime's keywords."""
        if graph is not self.graph:
            member = graph.graph.get(_MEMBER)
            self._instance = member.instance if member else self._subject.load(graph, seed)
            self.graph = graph
        self.latest = self._subject.prepare(graph, seed, instance=self._instance)
        return dict(self.latest.job.options)

    def chosen_by_the_kit(self, failure: testing.Counterexample) -> dict[str, Any]:
        """Pick out of a run's options those that the kit has set, such as its faults."""
        # Two calls of a field need not give equal objects, so none is made if it can be helped.
        if failure.graph is not self.graph or failure.seed != self.latest.request.seed:
            self.options_for(failure.graph, failure.seed)
        own = self.latest.job.options
        return {
            key: value
            for key, value in failure.options.items()
            if key != "seed" and value is not own.get(key) and value != own.get(key)
        }

    def verify_latest(self, graph: Any, result: Any) -> None:
        """Check a result. The kit has always asked for the options of its run just before."""
        job: Any = self.latest.job
        if getattr(job, "verify", None) is not None:
            job.verify(result)
        elif check := job.answer(result).check:
            check()


def _as_input(graph: Any) -> str:
    """One of the kit's graphs as the INPUT of a command."""
    return str(graph.graph[_MEMBER].size) if _MEMBER in graph.graph else spell_graph(graph)


def _finding(subject: Subject, runs: _Runs, failure: testing.Counterexample) -> Finding:
    if isinstance(failure.__cause__, FieldError):  # The check itself is at fault.
        raise failure.__cause__
    lines = [line for line in failure.reason.split("\n") if not line.startswith(_OUR_OWN_LINE)]
    input = _as_input(failure.graph)
    chosen = runs.chosen_by_the_kit(failure)
    command = _repeating(subject, input, failure, chosen)
    if command is None:
        settings = {"seed": failure.seed, **chosen}
        lines.append("with " + ", ".join(f"{key}={value!r}" for key, value in settings.items()))
    return Finding(_STATUSES.get(failure.kind, "check-failed"), "\n".join(lines), input, command)


def _repeating(
    subject: Subject, input: str, failure: testing.Counterexample, chosen: Mapping[str, Any]
) -> str | None:
    """The command that makes the failing run, if flags can say all that the kit chose for it."""
    request = subject.request
    options, runtime = dict(request.options), dict(request.runtime)
    graph = failure.graph
    if _MEMBER not in graph.graph and list(graph) != list(range(len(graph))):
        return None  # As an INPUT it would lose its labels, which the experiment may go by.
    try:
        if "inputs" in chosen:
            options["input"] = [f"{v}={json.dumps(plain(x))}" for v, x in chosen["inputs"].items()]
        if "faults" in chosen:
            runtime |= flags_for(chosen["faults"])
        runtime |= {key: chosen[key] for key in chosen.keys() - {"inputs", "faults"}}
        repeated = Subject(replace(request, options=options, runtime=runtime))
        again = repeated.prepare(input, failure.seed).job.options
    except ValueError:  # No flag can say it.
        return None
    is_the_same = all(again.get(key) == value for key, value in chosen.items())
    return repeated.command(input, failure.seed) if is_the_same else None
