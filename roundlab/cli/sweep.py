"""``roundlab sweep``."""

import json
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import asdict
from typing import Annotated, Any, cast

import typer

from roundlab.catalog import ALGORITHMS
from roundlab.cli.endings import FAULT
from roundlab.cli.options import (
    JsonFlag,
    LargestComponentFlag,
    SkipLocalityFlag,
    algorithm_names,
    parse_params,
    with_flags,
)
from roundlab.inputs.options import ReadOptions
from roundlab.text import parse_value, printable

_MAIN, _MORE, _WORKERS = "Main options", "More options", "Resuming and workers"


def _flag(name: str, metavar: str | None, panel: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, rich_help_panel=panel)


_Names = typer.Argument(
    metavar="ALGORITHM... [FILE]...",
    help="From `roundlab list`, or file.py:name.",
    autocompletion=algorithm_names,
)
_Family = _flag("--family", "NAME", _MAIN, "The inputs: path,grid. Default: the algorithm's own.")
_Sizes = _flag("--n", "SIZES", _MAIN, "100,200,400, or 64..1024 to double.")
_Metric = _flag("--metric", "NAME", _MAIN, "The cost. Default: rounds, steps or operations.")
_Bound = _flag("--bound", "TEXT", _MAIN, '"sqrt(n) + D", "Omega(n)". Default: the claimed one.')
_Statistic = _flag("--statistic", "NAME", _MAIN, "Judge the mean, max or median.")
_Seeds = _flag("--seeds", "N", _MAIN, "Runs on each input.")
_Param = _flag("--param", "NAME=A,B", _MAIN, "A keyword for your function, and its values.")
_Out = _flag("--out", "FOLDER", _MAIN, "Keep rows and plots here, and resume from it.")
_Jobs = _flag("--jobs", "N", _MAIN, "Worker processes.")
_Timeout = _flag("--timeout", "SECONDS", _MAIN, "Stop a run that takes longer, and say where.")
_Seed = _flag("--seed", "N", _MORE, "The seed from which each run's own is derived.")
_Against = _flag("--against", "NAME", _MORE, "What grows, if not n: m, D or a parameter.")
_Retry = _flag("--retry-failed", None, _WORKERS, "On resuming, make the failed runs again.")
_Overwrite = _flag("--overwrite", None, _WORKERS, "Discard the sweep that the folder holds.")
_Scheduler = _flag("--scheduler", "ADDRESS", _WORKERS, "Run on this Dask cluster.")
_Start = _flag("--start-method", "NAME", _WORKERS, "How workers start: fork, spawn or forkserver.")


@with_flags
def command(
    names: Annotated[list[str], _Names],
    *,
    family: Annotated[list[str] | None, _Family] = None,
    sizes: Annotated[list[str] | None, _Sizes] = None,
    metric: Annotated[str | None, _Metric] = None,
    bound: Annotated[str | None, _Bound] = None,
    statistic: Annotated[str, _Statistic] = "mean",
    seeds: Annotated[int, _Seeds] = 3,
    param: Annotated[list[str] | None, _Param] = None,
    out: Annotated[str | None, _Out] = None,
    jobs: Annotated[int, _Jobs] = 1,
    timeout: Annotated[float | None, _Timeout] = None,
    seed: Annotated[int, _Seed] = 0,
    against: Annotated[str | None, _Against] = None,
    retry_failed: Annotated[bool, _Retry] = False,
    overwrite: Annotated[bool, _Overwrite] = False,
    scheduler: Annotated[str | None, _Scheduler] = None,
    start_method: Annotated[str | None, _Start] = None,
    skip_locality: SkipLocalityFlag = False,
    as_json: JsonFlag = False,
    largest_component: LargestComponentFlag = False,
    options: dict[str, str],
    runtime: dict[str, str],
    reading: ReadOptions,
) -> None:
    """Measure a cost over growing inputs and judge it against a bound.

    Options of algorithms and machines take comma lists, and every combination is run. The exit
    status is 1 if the bound is broken or a run failed.
    """
    from roundlab.sweeps import sweep

    algorithms, inputs = _algorithms_and_inputs(names)
    try:
        with redirect_stdout(sys.stderr):  # A protocol's file may print as it is loaded.
            result = sweep(
                algorithms,
                family=family or (),
                n=",".join(sizes) if sizes else (),
                inputs=inputs,
                seeds=seeds,
                seed=seed,
                options=options | runtime,
                params=_param_grid(param or ()),
                metric=metric,
                bound=bound,
                statistic=cast(Any, statistic),  # `sweep` checks it.
                against=against,
                locality=not skip_locality,
                out=out,
                jobs=jobs,
                scheduler=scheduler,
                timeout=timeout,
                start_method=start_method,
                retry_failed=retry_failed,
                overwrite=overwrite,
                largest_component=largest_component,
                reading=asdict(reading),
            )
    except KeyboardInterrupt as interrupt:
        if out is not None:
            without = ", without --overwrite," * overwrite
            interrupt.add_note(f"Interrupted. The same command{without} resumes from {out}.")
        raise
    print(json.dumps(result.as_dict(), allow_nan=False) if as_json else result)
    if out is not None and not as_json:
        print(f"Wrote results.csv, plot.png, plot.svg and report.html in {printable(out)}")
    if result.verdict in ("exceeds", "below") or result.failed:
        raise typer.Exit(FAULT)


def _algorithms_and_inputs(names: Sequence[str]) -> tuple[list[str], list[str]]:
    algorithms, inputs = [], []
    for position, text in enumerate(names):
        is_code = os.path.isfile(text.rpartition(":")[0])
        parts = [text] if is_code else text.split(",")
        if position == 0 or is_code or parts[0] in ALGORITHMS or ".py:" in text:
            algorithms += parts
        else:
            inputs.append(text)
    return list(dict.fromkeys(algorithms)), inputs


def _param_grid(settings: Sequence[str]) -> dict[str, list[Any]]:
    """``k=1,2`` has two values, and so has ``k=[1,2],[3]``: JSON keeps its own commas."""
    grid = {}
    for name, setting in zip(parse_params(settings), settings, strict=True):
        text = setting.partition("=")[2]
        values = parse_value(f"[{text}]")
        is_json = isinstance(values, list) and values
        grid[name] = values if is_json else [parse_value(part) for part in text.split(",")]
    return grid
