"""Checking a PRAM program or a sequential function: every kind of input, the smallest first."""

from __future__ import annotations

import dataclasses
import itertools
import random
from collections.abc import Iterator, Sequence
from typing import Any

from roundlab.checking.findings import Finding, LeftOut, explained
from roundlab.checking.subject import Subject
from roundlab.experiment.calling import FieldError
from roundlab.runner import execute
from roundlab.text import counted
from roundlab_core.errors import InputError
from roundlab_core.timeouts import Timeout, time_limit

_SIZES = (*range(1, 10), 15, 16, 17, 31, 32, 33, 64, 100)
"""All that are tiny, and those around the powers of two, where halving goes wrong."""
_SEEDS = 3
_ARRAYS = ("sorted:{n}", "reversed:{n}", "few-values:{n}", "random:{n}")
_TREES = ("path:{n}", "star:{n}", "tree:{n}")
_GRAPHS = {
    "paths": ("path:{n}",),
    "rings": ("cycle:{n}",),
    "complete": ("complete:{n}",),
    "trees": _TREES,
    "connected": (*_TREES, "ktree:{n},k=2"),
    "any": (*_TREES, "ktree:{n},k=2", "gnp:{n},d=1.5"),
}
_LARGEST_EXHAUSTED = 5


def check_program(subject: Subject, keywords: dict[str, Any], timeout: float | None) -> Finding:
    """Run the program on inputs of growing size, until one fails."""
    least = keywords.pop("min_nodes", 1)
    most, graphs = keywords.pop("max_nodes", None), keywords.pop("graphs", None)
    for key in keywords:
        raise FieldError(f"check: {key} is for network protocols")
    if graphs is not None and subject.entry.input != "graph":
        raise FieldError(f"--graphs: {subject.entry.name} takes no graph")
    sizes = [n for n in _SIZES if least <= n <= (most or n)]
    runs, largest, left_out = 0, 0, LeftOut()
    for input, seed in _inputs(subject, sizes, graphs):
        try:
            instance = subject.load(input, seed)
        except InputError:  # The family has no member of this size.
            continue
        try:
            prepared = subject.prepare(input, seed, instance=instance)
        except InputError as error:
            left_out.add(instance.n, error)
            continue
        if failure := _failure(prepared, timeout):
            return dataclasses.replace(failure, input=input, command=subject.command(input, seed))
        runs, largest = runs + 1, max(largest, instance.n)
    notes = left_out.notes(largest)
    if not runs:
        raise FieldError("no input is that small, so nothing was checked")
    coverage = f"{counted(runs, 'run')} on inputs of size up to {largest:,}"
    return Finding("ok", coverage=coverage, notes=notes)


def _inputs(subject: Subject, sizes: list[int], graphs: str | None) -> Iterator[tuple[str, int]]:
    """Each INPUT to try, with its seed."""
    entry, first_seed = subject.entry, subject.request.seed
    patterns: Sequence[str] = ["{n}"]  # A size of its own family.
    if entry.input == "graph":
        kind = subject.graph_class(graphs)
        yield from ((spec, first_seed) for spec in _small_graphs(kind, sizes, subject))
        if kind != "family" and (graphs is not None or entry.family is None):
            weights = ",weights=1000000" if subject.weights() else ""
            patterns = [pattern + weights for pattern in _GRAPHS[kind]]
    elif entry.input == "array" and entry.family in (None, "random", "reversed", "few-values"):
        patterns = _ARRAYS  # Not for "sorted", which a search may rely on.
    seeds = range(first_seed, first_seed + _SEEDS)
    for n, pattern, seed in itertools.product(sizes, patterns, seeds):
        yield pattern.format(n=n), seed


def _small_graphs(kind: str, sizes: list[int], subject: Subject) -> Iterator[str]:
    """Every small graph of a class, with its nodes in two orders."""
    from congest.testing.graphs import numbered, small_graphs
    from roundlab.checking.graph_classes import belongs
    from roundlab.inputs.families.inline import spell_graph

    weights, rng = subject.weights(), random.Random(subject.request.seed)
    for shape in small_graphs(_LARGEST_EXHAUSTED):
        if len(shape) in sizes and belongs(shape, kind):
            for order in (list(shape), rng.sample(list(shape), len(shape))):
                graph = numbered(shape, order)
                if weights is not None:
                    _add_weights(graph, rng, distinct=weights == "distinct")
                yield spell_graph(graph)


def _add_weights(graph: Any, rng: random.Random, *, distinct: bool) -> None:
    m = len(graph.edges)
    drawn = rng.sample(range(1, m + 1), m) if distinct else rng.choices((1, 2, 3), k=m)
    for (*_, attributes), weight in zip(graph.edges(data=True), drawn, strict=True):
        attributes["weight"] = weight


def _failure(prepared: Any, timeout: float | None) -> Finding | None:
    try:
        with time_limit(timeout):
            report = execute(prepared)
    except Timeout as error:
        if error.seconds != timeout:  # The limit of whoever called us.
            raise
        return Finding("timeout", explained(error))
    except FieldError:
        raise
    except (Exception, SystemExit) as error:
        return Finding("error", explained(error))
    if report.verified is False:
        return Finding("check-failed", report.failure)
    return Finding("check-failed", report.caveats[0]) if report.caveats else None
