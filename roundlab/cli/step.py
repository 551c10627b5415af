"""`roundlab step`."""

import typer

from roundlab.cli.endings import BAD_INPUT, FAULT, complain, explain
from roundlab.cli.options import (
    AlgorithmArgument,
    InputArgument,
    LargestComponentFlag,
    ParamFlag,
    SeedFlag,
    TimeoutFlag,
    parse_params,
    require_seconds,
    with_flags,
)
from roundlab.cli.progress import progress
from roundlab.inputs.options import ReadOptions
from roundlab.jobs import CongestJob, PramJob
from roundlab.runner import Request, prepare, rehearse
from roundlab.text import printable
from roundlab_core.errors import InputError


@with_flags
def command(
    algorithm: AlgorithmArgument,
    input: InputArgument,
    *,
    seed: SeedFlag = 0,
    param: ParamFlag = None,
    largest_component: LargestComponentFlag = False,
    timeout: TimeoutFlag = None,
    options: dict[str, str],
    runtime: dict[str, str],
    reading: ReadOptions,
) -> None:
    """Step through a run, forwards and backwards.

    Commands are read from the terminal or a pipe: next, back, jump, node, print, watch, break,
    continue and more. `help` lists them.
    """
    from roundlab.stepper import interact, open_session

    require_seconds(timeout)
    if input == "-":
        raise InputError("step reads its commands from standard input, so INPUT must be a file")
    params = parse_params(param)
    request = Request(algorithm, input, seed, options, params, runtime, reading, largest_component)
    with progress("reading"):
        prepared = prepare(request)
    for note in prepared.instance.notes:
        complain(note)
    if not isinstance(prepared.job, CongestJob | PramJob):
        raise InputError(
            f"{prepared.title} has no rounds or steps to stop at; "
            "only protocols on the actor engine and PRAM programs have"
        )
    rehearse(prepared, locality=False, seconds=timeout)  # It finds mistakes in an experiment.
    session = open_session(prepared.job, lambda error: explain(error)[1], timeout)
    print(f"{prepared.title} (n = {prepared.instance.n:,}, seed {seed})")
    if told := "; ".join(f"{name} = {value}" for name, value in prepared.told.items()):
        print(printable(f"told for free: {told}"))
    if not interact(session, complain):
        raise typer.Exit(BAD_INPUT)
    if session.found_fault:
        raise typer.Exit(FAULT)
