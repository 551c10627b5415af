"""Running a protocol, a PRAM program or a job while a trace is written."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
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
    variables: bool = False,
    **options: Any,
) -> Any:
    """Run a protocol on a graph, or a PRAM program, and write its trace.

    If the run raises, the trace is complete up to there and the error passes on.

    Parameters
    ----------
    program
        A protocol, a PRAM program or an `Experiment`.
    graph
        The network. A PRAM program has none, but an experiment with one may be given its input.
    path
        A name that ends in `.jsonl`, or in `.jsonl.gz` for a compressed trace.
    title
        The viewer's heading. By default the function's name.
    rounds
        Keep only these rounds or steps: `"1-50,900-"`, a number or a range.
    phases
        Keep only what happens while these phases are under way.
    nodes
        Keep only the nodes with these labels, or the processors with these numbers.
    variables
        Record the nodes' variables throughout. Otherwise that stops at the first `node.show`.
    **options
        For `congest.run` or, without a graph, for `pram.run`.

    Returns
    -------
    congest.Result or pram.Result
        The same as without a trace.

    Raises
    ------
    InputError
        If the selection makes no sense, or the file cannot be written.

    Examples
    --------
    >>> import networkx as nx, roundlab, tempfile
    >>> def greet(node):
    ...     node.broadcast(node.id)
    ...     return sum((yield).values())
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     roundlab.trace(greet, nx.path_graph(3), path=f"{folder}/run.jsonl").outputs
    {0: 1, 1: 2, 2: 1}
    """
    selection = Selection.of(rounds, phases, nodes)
    if title is None:
        title = getattr(getattr(program, "func", program), "__name__", "run")
        title = getattr(program, "name", title)
    if hasattr(program, "options_for") and graph is not None:
        program, graph, options = _from_experiment(program, graph, options)
    recorder = _recorder(program, graph, options, path, title, selection, variables)
    with _closed_on_error(recorder):
        result = recorder.run()
        recorder.finish(result, {})
    _warn_if_empty(recorder.kept, selection, path, python_warning)
    return result


def record_job(
    job: Job,
    path: str | os.PathLike[str],
    *,
    title: str,
    selection: Selection = EVERYTHING,
    variables: bool = False,
    warn: Callable[[str], object] = python_warning,
) -> Answer:
    """Run a job as `trace` runs a program, and put its answer in the trace too."""
    if isinstance(job, CongestJob):
        program, graph = job.protocol, job.graph
    elif isinstance(job, PramJob):
        program, graph = job.program, None
    else:
        raise InputError(
            f"{printable(title)} has no rounds or steps to trace; "
            "only protocols on the actor engine and PRAM programs have"
        )
    recorder = _recorder(program, graph, job.options, path, title, selection, variables)
    with _closed_on_error(recorder):
        result = recorder.run()
        if isinstance(job, CongestJob):
            answer = job.answer(result)
        else:
            answer = job.answer(recorder.machine, result.output)
        end: Record = {
            "summary": [[str(heading), str(text)] for heading, text in answer.summary],
            "output": answer.output,
        }
        drawing = answer.drawing() if answer.drawing else None
        if isinstance(drawing, GraphDrawing if isinstance(job, CongestJob) else TrapezoidDrawing):
            end["drawing"] = recorder.describe(drawing)
        recorder.finish(result, end)
    _warn_if_empty(recorder.kept, selection, path, warn)
    return answer


@contextlib.contextmanager
def temporary_trace(
    program: Callable[..., Any], graph: nx.Graph[Any] | None, **options: Any
) -> Iterator[Path]:
    """The trace of a run, for the length of a `with` block. A failed run is not an error."""
    import tempfile

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.jsonl.gz")
        try:
            trace(program, graph, path=path, **options)
        except Exception as error:
            never_began = not path.exists()
            if never_began or (isinstance(error, InputError) and str(path) in str(error)):
                raise
        yield path


def _from_experiment(
    experiment: Any, input: Any, options: Mapping[str, Any]
) -> tuple[Any, Any, dict[str, Any]]:
    """The function, the network and the options for an experiment on an input."""
    seed = options.get("seed", 0)
    if experiment.signature.machine == "congest":
        # The runtime unpacks the experiment. The recorder needs only these two beforehand.
        own = experiment.options_for(input, seed)
        return (
            experiment,
            input,
            {k: own[k] for k in ("model", "on_round") if k in own} | dict(options),
        )
    from roundlab.runner import Request, prepare

    given = dict(options)
    job = prepare(Request(experiment, input, seed, params=given.pop("params", None) or {})).job
    if not isinstance(job, PramJob):
        raise InputError(f"{printable(experiment.name)} has no rounds or steps to trace")
    return job.program, None, {**job.options, **given}


def _recorder(
    program: Callable[..., Any],
    graph: nx.Graph[Any] | None,
    options: Mapping[str, Any],
    path: str | os.PathLike[str],
    title: str,
    selection: Selection,
    variables: bool,
) -> Any:
    """The recorder for the program's machine. Only that machine's runtime is imported."""
    if graph is not None:
        from roundlab.traces.congest_recorder import CongestRecorder

        return CongestRecorder(
            program, graph, options, path, title=title, selection=selection, variables=variables
        )
    import inspect

    from roundlab.traces.pram_recorder import PramRecorder

    if inspect.isgeneratorfunction(program):
        raise TypeError("a protocol needs a graph to run on; only a PRAM program goes without")
    return PramRecorder(program, options, path, title=title, selection=selection)


@contextlib.contextmanager
def _closed_on_error(recorder: Any) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        if recorder.writer.is_open:
            try:
                recorder.fail(error)
            except InputError as unwritten:  # The run's own error matters more than a full disk.
                error.add_note(str(unwritten))
        raise


def _warn_if_empty(
    kept: bool, selection: Selection, path: str | os.PathLike[str], warn: Callable[[str], object]
) -> None:
    if selection and not kept:
        warn(f"{printable(os.fspath(path))}: nothing in the run matches the selection")
