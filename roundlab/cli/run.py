"""``roundlab run``."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from congest.faults import FLAGS
from roundlab.catalog import ALGORITHMS
from roundlab.catalog.entry import flag_for
from roundlab.cli.endings import (
    FAULT,
    briefly,
    complain,
    printing_to_stderr,
    refuse_overwriting,
    warn,
)
from roundlab.cli.options import (
    AlgorithmArgument,
    InputArgument,
    JsonFlag,
    LargestComponentFlag,
    ParamFlag,
    SeedFlag,
    SkipLocalityFlag,
    TimeoutFlag,
    parse_params,
    require_seconds,
    with_flags,
)
from roundlab.cli.progress import progress
from roundlab.inputs.options import ReadOptions
from roundlab_core.errors import InputError
from roundlab_core.timeouts import time_limit

if TYPE_CHECKING:  # What a run needs is imported when it begins, so that --help stays quick.
    from roundlab.jobs import Answer, Job
    from roundlab.runner import Prepared, Report, Request
    from roundlab.runner.rehearsal import Rehearsal


def _writing(flag: str, metavar: str, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel="Files to write")


def _tracing(flag: str, metavar: str | None, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel="What to trace")


@with_flags
def command(
    algorithm: AlgorithmArgument,
    input: InputArgument,
    *,
    seed: SeedFlag = 0,
    as_json: JsonFlag = False,
    timeout: TimeoutFlag = None,
    param: ParamFlag = None,
    skip_locality: SkipLocalityFlag = False,
    largest_component: LargestComponentFlag = False,
    plot: Annotated[
        str | None, _writing("--plot", "FILE", "Draw the answer, as .png, .svg, .pdf or .tex.")
    ] = None,
    trace: Annotated[
        str | None, _writing("--trace", "FILE", "Record the run, as .jsonl or .jsonl.gz.")
    ] = None,
    trace_rounds: Annotated[
        list[str] | None,
        _tracing("--trace-rounds", "RANGES", "Only these rounds or steps: 1-50,900-"),
    ] = None,
    trace_phases: Annotated[
        list[str] | None,
        _tracing("--trace-phases", "NAMES", "Only while these phases are under way."),
    ] = None,
    trace_nodes: Annotated[
        list[str] | None, _tracing("--trace-nodes", "LABELS", "Only these nodes or processors.")
    ] = None,
    trace_variables: Annotated[
        bool, _tracing("--trace-variables", None, "Record every variable, not just what is shown.")
    ] = False,
    options: dict[str, str],
    runtime: dict[str, str],
    reading: ReadOptions,
) -> None:
    """Run an algorithm, check its answer and show what it cost."""
    from roundlab.drawing import check_plot_path
    from roundlab.runner import Request, run_job
    from roundlab.traces import Selection, check_trace_path, record_job

    require_seconds(timeout)
    selection = Selection.of(trace_rounds, trace_phases, trace_nodes)
    if (selection or trace_variables) and trace is None:
        raise InputError("--trace-rounds, -phases, -nodes and -variables need --trace FILE")
    for path, check in ((trace, check_trace_path), (plot, check_plot_path)):
        if path is not None:
            check(path)
            for read in (input, *options.values()):
                refuse_overwriting(str(read), path)
    params = parse_params(param)
    request = Request(algorithm, input, seed, options, params, runtime, reading, largest_component)
    with printing_to_stderr() if as_json else nullcontext():
        prepared, rehearsal = _prepare(request, plot, timeout, locality=not skip_locality)
        run: Any = run_job
        if trace is not None:
            run = partial(
                record_job,
                path=trace,
                title=prepared.title,
                selection=selection,
                variables=trace_variables,
                warn=warn,
            )
        report = _run(prepared, run, timeout, rehearsal.caveats)
    for caveat in report.caveats[len(rehearsal.caveats) :]:
        warn(caveat)
    for note in rehearsal.notes:  # They are about the counts, which a failed run does not have.
        complain(note)
    print(json.dumps(report.as_dict(), allow_nan=False) if as_json else report)
    if plot is not None:
        _plot(report, plot)
    if report.verified is False:
        raise typer.Exit(FAULT)


def _prepare(
    request: Request, plot: str | None, timeout: float | None, *, locality: bool
) -> tuple[Prepared, Rehearsal]:
    """The job and its rehearsal. What may make one give up a long run is said before it."""
    from roundlab.runner import prepare, rehearse

    with progress("reading"):
        prepared = prepare(request)
    algorithm = prepared.algorithm
    if plot is not None and algorithm.experiment and algorithm.machine != "congest":
        raise InputError(f"--plot: the answer of {prepared.title} has no picture")
    for note in prepared.instance.notes:
        complain(note)
    rehearsal = rehearse(prepared, locality=locality, seconds=timeout)
    for caveat in rehearsal.caveats:
        warn(caveat)
    return prepared, rehearsal


def _run(
    prepared: Prepared, run: Callable[[Job], Answer], timeout: float | None, caveats: Sequence[str]
) -> Report:
    from roundlab.runner import execute

    request = prepared.request
    try:
        with progress("running") as line, time_limit(timeout):
            counting = line.counting(prepared.algorithm.machine)
            return execute(prepared, run=run, on_progress=counting, caveats=caveats)
    except (InputError, OSError, MemoryError):
        raise
    except Exception as error:
        faults = [flag_for(name) for name in FLAGS if name in request.runtime]
        if not faults or request.algorithm not in ALGORITHMS:
            raise
        complain(briefly(error))
        complain(f"{request.algorithm} is not built to survive faults ({', '.join(faults)})")
        raise typer.Exit(FAULT) from None


def _plot(report: Report, path: str) -> None:
    from roundlab.drawing import plot_answer

    if report.answer.drawing is None:
        raise InputError(f"--plot: the answer of {report.prepared.title} has no picture")
    with progress("drawing"):
        plot_answer(report.answer.drawing(), path, title=report.prepared.title)
