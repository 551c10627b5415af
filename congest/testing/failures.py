"""The two ways in which a test does not pass: a failing run, or a search that was cut short."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from congest.network import assign_ids
from congest.testing.cases import Case, Setup
from congest.testing.graphs import is_numbered
from congest.testing.source_writer import SourceWriter
from congest.testing.trial import Defect, ReturnedFalse, Trial, from_users_code

if TYPE_CHECKING:
    import networkx as nx


class Counterexample(AssertionError):
    """A run in which a protocol fails.

    `congest.run(failure.protocol, failure.graph, **failure.options)` repeats it.

    Attributes
    ----------
    protocol : callable
        The protocol that was tested.
    graph : networkx.Graph
        The graph on which it fails.
    options : Mapping
        The keywords of `congest.run`, with the inputs and faults that `explore` chose.
    seed : int
        The run's seed.
    size : int or None
        If the graph is from your own `family(n, seed)`, that n.
    engine : str
        `"actors"`, or `"arrays"` if it is `congest.arrays.run` that repeats it.
    kind : str
        What failed: `"verify"`, `"invariant"`, `"bound"`, `"timeout"`, `"locality"`, or `"run"`
        for a violation of the model, a deadlock or a node's own exception.
    reason : str
        What went wrong, in words.
    line : str
        Python that fails in the same way wherever the names in your call are visible.
    """

    protocol: Callable[..., Any]
    graph: nx.Graph[Any]
    options: Mapping[str, Any]
    seed: int
    size: int | None = None
    engine: str = "actors"
    kind: str
    reason: str
    line: str


class IncompleteSearch(Exception):
    """`explore` found no failure, but could not try every execution. This is not a pass."""


class Finding(NamedTuple):
    """A case that fails, the options that it was run with, and what went wrong."""

    case: Case
    options: dict[str, Any]
    defect: Defect

    def explained(self, before: str = "", after: str = "") -> Finding:
        """Add lines to the reason."""
        reason = "\n".join(filter(None, [before, self.defect.reason, after]))
        return self._replace(defect=self.defect._replace(reason=reason))


def counterexample(
    protocol: Callable[..., Any],
    graph: nx.Graph[Any],
    options: Mapping[str, Any],
    *,
    kind: str,
    reason: str,
    line: str,
) -> Counterexample:
    """Make the exception, with its message."""
    seed, name = options.get("seed", 0), getattr(protocol, "__name__", "the protocol")
    size = f"{counted(len(graph), 'node')} and {counted(graph.number_of_edges(), 'edge')}"
    details = "\n".join(f"  {text}" for text in reason.splitlines())
    failure = Counterexample(
        f"{name} fails on a graph of {size}, with seed {seed}:\n{details}\nTo reproduce:\n  {line}"
    )
    failure.protocol, failure.graph, failure.options = protocol, graph, options
    failure.seed, failure.kind, failure.reason, failure.line = seed, kind, reason, line
    return failure


def report(found: Finding, trial: Trial, setup: Setup, writer: SourceWriter) -> Counterexample:
    """Make the exception for what `check` or `explore` has found."""
    graph, defect = found.case.graph, found.defect
    line = writer.line(graph, *_statements(found, trial, setup, writer))
    failure = counterexample(
        trial.protocol, graph, found.options, kind=defect.kind, reason=defect.reason, line=line
    )
    failure.size, failure.engine = found.case.size, trial.engine
    failure.__cause__ = from_users_code(defect.error)
    return failure


def counted(number: int, noun: str, plural: str = "") -> str:
    """Write `1 node` or `2 nodes`."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def _statements(found: Finding, trial: Trial, setup: Setup, writer: SourceWriter) -> list[str]:
    """Code that runs the failing case on `graph` and fails as it did."""
    defect = found.defect
    if setup.experiment is None:
        protocol = writer.argument("protocol", trial.protocol)
    else:
        experiment = writer.argument("protocol", setup.experiment)
        protocol = f"{experiment}.algorithm"
    if defect.kind in ("invariant", "timeout"):  # A plain run would not see these.
        options = writer.options(_as_keywords_of_check(found, trial), setup.given)
        return [f"congest.testing.check({protocol}, graphs=[graph], {options})"]
    runtime = "congest" if trial.engine == "actors" else "congest.arrays"
    writer.need(runtime)
    options = writer.options(found.options, setup.given)
    statements = [f"result = {runtime}.run({protocol}, graph, {options})"]
    if defect.kind == "verify":
        if setup.experiment is not None and trial.verify is setup.verify:
            verify = f"{experiment}.checker"
        else:
            verify = writer.argument("verify", trial.verify)
        call = f"({verify})(graph, result)" if " " in verify else f"{verify}(graph, result)"
        statements.append(f"assert {call}" if isinstance(defect.error, ReturnedFalse) else call)
    elif defect.bound is not None:
        count, limit = defect.bound
        statements.append(f"assert result.cost.{count} <= {limit}")
    return statements


def _as_keywords_of_check(found: Finding, trial: Trial) -> dict[str, Any]:
    """The keywords with which `check` makes this one run and no other."""
    options, labels = dict(found.options), list(found.case.graph)
    seed, ids = options.pop("seed", 0), options.pop("ids", "ordered")
    if ids != "ordered" or (is_numbered(found.case.graph) and labels != sorted(labels)):
        ids = dict(zip(labels, assign_ids(labels, ids, seed), strict=True))
    options = {"ids": ids, "seeds": [seed], **options}
    if found.defect.kind == "invariant":
        return {**options, "invariants": trial.invariants}
    engine = {"engine": trial.engine} if trial.engine != "actors" else {}
    return {**options, **engine, "timeout": trial.timeout}
