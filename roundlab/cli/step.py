"""``roundlab step``."""

from typing import TYPE_CHECKING

import typer

from roundlab.cli.endings import BAD_INPUT, FAULT, complain, explain
from roundlab.cli.options import (
    AlgorithmArgument,
    InputArgument,
    LargestComponentFlag,
    ParamFlag,
    SeedFlag,
    parse_params,
    with_flags,
)
from roundlab.cli.progress import progress
from roundlab.inputs.options import ReadOptions
from roundlab.jobs import CongestJob, PramJob
from roundlab.runner import Prepared, Request, prepare
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    from roundlab.stepper.session import Session


@with_flags
def command(
    algorithm: AlgorithmArgument,
    input: InputArgument,
    *,
    seed: SeedFlag = 0,
    param: ParamFlag = None,
    largest_component: LargestComponentFlag = False,
    options: dict[str, str],
    runtime: dict[str, str],
    reading: ReadOptions,
) -> None:
    """Step through a run, forwards and backwards.

    Commands are read from the terminal or a pipe: next, back, goto, phase, node, edge, watch,
    continue and more. `help` lists them.
    """
    from roundlab.stepper.terminal import converse

    if input == "-":
        raise InputError("step reads its commands from standard input, so INPUT must be a file")
    params = parse_params(param)
    request = Request(algorithm, input, seed, options, params, runtime, reading, largest_component)
    with progress("reading"):
        prepared = prepare(request)
    for note in prepared.instance.notes:
        complain(note)
    session = _session(prepared)
    print(f"{prepared.title} (n = {prepared.instance.n:,}, seed {seed})")
    if not converse(session, complain):
        raise typer.Exit(BAD_INPUT)
    if session.found_fault:
        raise typer.Exit(FAULT)


def _session(prepared: Prepared) -> "Session":
    job = prepared.job
    if isinstance(job, CongestJob):
        from roundlab.stepper.congest_session import CongestSession

        return CongestSession(job, lambda error: explain(error)[1])
    if isinstance(job, PramJob):
        from roundlab.stepper.pram_session import PramSession

        return PramSession(job, lambda error: explain(error)[1])
    raise InputError(
        f"{prepared.title} has no rounds or steps to stop at; "
        "only protocols on the actor engine and PRAM programs have"
    )
