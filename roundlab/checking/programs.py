"""Checking a PRAM program or a sequential function: every kind of input, the smallest first."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterator
from typing import Any

from roundlab.checking.findings import Finding, explained
from roundlab.checking.subject import Subject
from roundlab.runner import execute
from roundlab.text import counted
from roundlab_core.errors import InputError
from roundlab_core.timeouts import Timeout, time_limit

_SIZES = (*range(1, 10), 15, 16, 17, 31, 32, 33, 64, 100)
"""All that are tiny, and those around the powers of two, where halving goes wrong."""
_SEEDS = 3
_ARRAYS = ("sorted", "reversed", "few-values", "random")
_LARGEST_EXHAUSTED = 5


def check_program(subject: Subject, keywords: dict[str, Any], timeout: float | None) -> Finding:
    """Run the program on inputs of growing size, until one fails."""
    most, graphs = keywords.pop("max_nodes", None), keywords.pop("graphs", None)
    for key in keywords:
        raise InputError(f"check: {key} is for network protocols")
    sizes = [n for n in _SIZES if most is None or n <= most]
    runs, largest, refusal = 0, 0, None
    for input, seed in _inputs(subject, sizes, graphs):
        try:
            prepared = subject.prepare(input, seed)
        except InputError as error:  # The family has no member of this size.
            refusal = error
            continue
        if failure := _failure(prepared, timeout):
            return dataclasses.replace(failure, input=input, command=subject.command(input, seed))
        runs, largest = runs + 1, max(largest, prepared.instance.n)
    if not runs:
        raise refusal or InputError("no input is that small, so nothing was checked")
    return Finding("ok", coverage=f"{counted(runs, 'run')} on inputs of size up to {largest:,}.")


def _inputs(subject: Subject, sizes: list[int], graphs: str | None) -> Iterator[tuple[str, int]]:
    entry = subject.entry
    if entry.input == "graph":
        yield from ((spec, 0) for spec in _small_graphs(graphs or subject.graph_class(), sizes))
    if entry.input == "array" and entry.family in (None, *_ARRAYS):
        patterns = [name + ":{n}" for name in _ARRAYS]
    elif entry.input == "graph" and entry.family is None:
        patterns = ["path:{n}", "star:{n}", "tree:{n}", "ktree:{n},k=2"]
    else:
        patterns = ["{n}"]  # A size of its own family.
    seeds = range(subject.request.seed, subject.request.seed + _SEEDS)
    for n, pattern, seed in itertools.product(sizes, patterns, seeds):
        yield pattern.format(n=n), seed


def _small_graphs(kind: str, sizes: list[int]) -> Iterator[str]:
    import networkx as nx

    from roundlab.checking.graph_classes import belongs
    from roundlab.inputs.families.inline import spell_graph

    for graph in nx.graph_atlas_g():
        if len(graph) > _LARGEST_EXHAUSTED:
            return
        if len(graph) in sizes and belongs(graph, kind):
            yield spell_graph(graph)


def _failure(prepared: Any, timeout: float | None) -> Finding | None:
    try:
        with time_limit(timeout):
            report = execute(prepared)
    except Timeout as error:
        if error.seconds != timeout:  # The limit of whoever called us.
            raise
        return Finding("timeout", explained(error))
    except (Exception, SystemExit) as error:
        return Finding("error", explained(error))
    if report.verified is False:
        return Finding("check-failed", report.failure)
    return Finding("check-failed", report.caveats[0]) if report.caveats else None
