"""Running a protocol, a PRAM program or a job while a trace is written."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any
from warnings import warn as python_warning

from roundlab.jobs import Answer, CongestJob, GraphDrawing, Job, PramJob, TrapezoidDrawing
from roundlab.text import printable
from roundlab.traces.records import Record
from roundlab.traces.selection import EVERYTHING, Names, Rounds, Selection
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx


def trace(
    program: Callable[..., Any],
    graph: nx.Graph[Any] | None = None,
    *,
    path: str | os.PathLike[str],
    title: str | None = None,
    rounds: Rounds = None,
    phases: Names = None,
    nodes: Names = None,
    **options: Any,
) -> Any:
    """Run a protocol on a graph, or a PRAM program, and write its trace to `path`.

    With a graph this is `congest.run(program, graph, **options)`, and without it is
    `pram.run(program, **options)`. It returns what they return.
    If the run raises, the trace is complete up to there and the error passes on.

    Args:
        path: A name that ends in `.jsonl` or `.jsonl.gz`.
        title: The viewer's heading. By default the function's name.
        rounds: Keep only these rounds or steps: `"1-50,900-"`, a number or a range.
        phases: Keep only what happens while these phases are under way.
        nodes: Keep only the nodes with these labels, or the processors with these numbers.
    """
    selection = Selection.of(rounds, phases, nodes)
    if title is None:
        title = getattr(getattr(program, "func", program), "__name__", "run")
    recorder = _recorder(program, graph, options, path, title, selection)
    try:
        outcome = recorder.run()
    except BaseException as error:
        recorder.fail(error)
        raise
    recorder.finish(outcome, {})
    _warn_if_empty(recorder.kept, selection, path, python_warning)
    return outcome


def record_job(
    job: Job,
    path: str | os.PathLike[str],
    *,
    title: str,
    selection: Selection = EVERYTHING,
    warn: Callable[[str], object] = python_warning,
) -> Answer:
    """Run a job as `trace` runs a program, and put its answer in the trace too."""
    if isinstance(job, CongestJob):
        recorder = _recorder(job.protocol, job.graph, job.options, path, title, selection)
    elif isinstance(job, PramJob):
        recorder = _recorder(job.program, None, job.options, path, title, selection)
    else:
        raise InputError(
            f"{printable(title)} has no rounds or steps to trace; "
            "only protocols on the actor engine and PRAM programs have"
        )
    try:
        outcome = recorder.run()
        if isinstance(job, CongestJob):
            answer = job.answer(outcome)
        else:
            answer = job.answer(recorder.machine, outcome.output)
        end: Record = {
            "summary": [[str(heading), str(text)] for heading, text in answer.summary],
            "output": answer.output,
        }
        drawing = answer.drawing() if answer.drawing else None
        if isinstance(drawing, GraphDrawing if isinstance(job, CongestJob) else TrapezoidDrawing):
            end["drawing"] = recorder.describe(drawing)
    except BaseException as error:
        recorder.fail(error)
        raise
    recorder.finish(outcome, end)
    _warn_if_empty(recorder.kept, selection, path, warn)
    return answer


def _recorder(program: Callable[..., Any], graph: nx.Graph[Any] | None, *rest: Any) -> Any:
    if graph is not None:
        from roundlab.traces.congest_recorder import CongestRecorder

        return CongestRecorder(program, graph, *rest)
    import inspect

    from roundlab.traces.pram_recorder import PramRecorder

    if inspect.isgeneratorfunction(program):
        raise TypeError("a protocol needs a graph to run on; only a PRAM program goes without")
    return PramRecorder(program, *rest)


def _warn_if_empty(
    kept: bool, selection: Selection, path: str | os.PathLike[str], warn: Callable[[str], object]
) -> None:
    if selection and not kept:
        warn(f"{printable(os.fspath(path))}: nothing in the run matches the selection")
