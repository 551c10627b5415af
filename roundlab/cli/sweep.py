"""``roundlab sweep``."""

import json
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import asdict
from typing import Annotated, Any

import typer

from roundlab.catalog import ALGORITHMS
from roundlab.cli.endings import FAULT, complain
from roundlab.cli.options import (
    JsonFlag,
    LargestComponentFlag,
    algorithm_names,
    parse_params,
    parse_value,
    with_flags,
)
from roundlab.inputs.options import ReadOptions
from roundlab.text import printable

_WHAT, _VERDICT, _WORKERS = "What to run", "The verdict", "Storing and workers"


def _flag(name: str, metavar: str | None, panel: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, rich_help_panel=panel)


_Names = typer.Argument(
    metavar="ALGORITHM... [INPUT]...",
    help="Names from `roundlab list` or file.py:function, then any files to run them on.",
    autocompletion=algorithm_names,
)
_Family = _flag("--family", "NAME", _WHAT, "Families without a size: path,grid or ktree,k=2,3.")
_Sizes = _flag("--n", "SIZES", _WHAT, "Sizes: 100,200,400, or 64..1024 or 2^6..2^10 to double.")
_Seeds = _flag("--seeds", "N", _WHAT, "Runs on each input.")
_Seed = _flag("--seed", "N", _WHAT, "The seed from which each run's own is derived.")
_Param = _flag("--param", "NAME=A,B", _WHAT, "A keyword for your own function, and its values.")
_Metric = _flag("--metric", "NAME", _VERDICT, "The cost. Default: rounds, steps or operations.")
_Bound = _flag(
    "--bound",
    "EXPRESSION",
    _VERDICT,
    'In n, m, D, degree and the parameters: "sqrt(n) * log(n) + D". Default: the claimed one.',
)
_Against = _flag("--against", "NAME", _VERDICT, "What grows, if not n: m, D or a parameter.")
_Out = _flag("--out", "FOLDER", _WORKERS, "Keep rows, plots and the page here, and resume from it.")
_Retry = _flag("--retry-failed", None, _WORKERS, "On resuming, make the failed runs again.")
_Overwrite = _flag("--overwrite", None, _WORKERS, "Discard the sweep that the folder holds.")
_Jobs = _flag("--jobs", "N", _WORKERS, "Worker processes.")
_Timeout = _flag("--timeout", "SECONDS", _WORKERS, "Stop a run that takes longer.")
_Scheduler = _flag("--scheduler", "ADDRESS", _WORKERS, "Run on this Dask cluster.")
_Start = _flag("--start-method", "NAME", _WORKERS, "How workers start: fork, spawn or forkserver.")


@with_flags
def command(
    names: Annotated[list[str], _Names],
    *,
    family: Annotated[list[str] | None, _Family] = None,
    sizes: Annotated[list[str] | None, _Sizes] = None,
    seeds: Annotated[int, _Seeds] = 3,
    seed: Annotated[int, _Seed] = 0,
    param: Annotated[list[str] | None, _Param] = None,
    metric: Annotated[str | None, _Metric] = None,
    bound: Annotated[str | None, _Bound] = None,
    against: Annotated[str | None, _Against] = None,
    out: Annotated[str | None, _Out] = None,
    retry_failed: Annotated[bool, _Retry] = False,
    overwrite: Annotated[bool, _Overwrite] = False,
    jobs: Annotated[int, _Jobs] = 1,
    timeout: Annotated[float | None, _Timeout] = None,
    scheduler: Annotated[str | None, _Scheduler] = None,
    start_method: Annotated[str | None, _Start] = None,
    as_json: JsonFlag = False,
    largest_component: LargestComponentFlag = False,
    options: dict[str, str],
    runtime: dict[str, str],
    reading: ReadOptions,
) -> None:
    """Measure a cost over growing inputs and judge it against a bound.

    Options of algorithms and machines take comma lists, and every combination is run. The exit
    status is 1 if the bound is exceeded or a run failed.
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
                against=against,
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
    except KeyboardInterrupt:
        if out is not None:
            without = ", without --overwrite," * overwrite
            complain(f"Interrupted. The same command{without} resumes from {out}.")
        raise
    print(json.dumps(result.as_dict(), allow_nan=False) if as_json else result)
    if out is not None and not as_json:
        print(f"Wrote results.csv, plot.png, plot.svg and report.html in {printable(out)}")
    if result.verdict == "exceeds" or result.failed:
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
