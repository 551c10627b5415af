"""``roundlab check``."""

import json
from contextlib import nullcontext
from typing import Annotated, Any

import typer

from roundlab.cli.endings import FAULT, printing_to_stderr, refuse_overwriting, warn
from roundlab.cli.options import (
    AlgorithmArgument,
    JsonFlag,
    ParamFlag,
    SeedFlag,
    SkipLocalityFlag,
    parse_params,
    require_seconds,
    with_flags,
)
from roundlab.cli.progress import progress
from roundlab.output import require_writable
from roundlab.text import parse_value

_INPUTS, _GRADING = "What to try", "Grading"
_ADVERSARY = "Try every execution in which an adversary may"


def _flag(name: str, metavar: str, panel: str, help: str, **details: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=help, rich_help_panel=panel, **details)


_Files = typer.Argument(metavar="[FILE.py]...", help="Grade the function of that name in each.")
_Timeout = typer.Option("--timeout", metavar="SECONDS", help="The time for each; for files, 60.")
_Jobs = _flag("--jobs", "N", _GRADING, "How many files are checked at once.", min=1)
_Csv = _flag("--csv", "FILE", _GRADING, "Write the table here too.")
_Sizes = _flag("--n", "SIZES", _GRADING, "Judge the bounds at these sizes; for files, 8..256.")
_Graphs = _flag(
    "--graphs", "NAME", _INPUTS, "connected, any, trees, paths, rings, complete or family."
)
_MaxNodes = _flag("--max-nodes", "N", _INPUTS, "The size of the largest input.", min=1)
_MinNodes = _flag("--min-nodes", "N", _INPUTS, "The size of the smallest input.", min=1)
_Values = _flag("--input-values", "A,B", _INPUTS, "Give each node any of these as its input.")
_Failing = _flag("--fails-at-most", "P", _INPUTS, "Allow failure with this probability.")
_Crashes = _flag("--crashes", "F", _ADVERSARY, "Stop F nodes, also in mid-broadcast.", min=0)
_Omissions = _flag("--omissions", "K", _ADVERSARY, "Lose K messages.", min=0)
_Delays = _flag("--delays", "K", _ADVERSARY, "Hold K messages back by a round.", min=0)
_Byzantine = _flag("--byzantine", "F", _ADVERSARY, "Replace F nodes by liars.", min=0)
_Forgeries = _flag("--forgeries", "A,B", _ADVERSARY, "Have a liar send any of these values.")
_MaxStates = _flag("--max-states", "N", _ADVERSARY, "Give up, and fail, after N states.", min=1)


@with_flags
def command(
    algorithm: AlgorithmArgument,
    files: Annotated[list[str] | None, _Files] = None,
    *,
    seed: SeedFlag = 0,
    as_json: JsonFlag = False,
    timeout: Annotated[float | None, _Timeout] = None,
    jobs: Annotated[int, _Jobs] = 1,
    csv: Annotated[str | None, _Csv] = None,
    sizes: Annotated[str | None, _Sizes] = None,
    graphs: Annotated[str | None, _Graphs] = None,
    min_nodes: Annotated[int | None, _MinNodes] = None,
    max_nodes: Annotated[int | None, _MaxNodes] = None,
    input_values: Annotated[str | None, _Values] = None,
    fails_at_most: Annotated[float | None, _Failing] = None,
    crashes: Annotated[int | None, _Crashes] = None,
    omissions: Annotated[int | None, _Omissions] = None,
    delays: Annotated[int | None, _Delays] = None,
    byzantine: Annotated[int | None, _Byzantine] = None,
    forgeries: Annotated[str | None, _Forgeries] = None,
    max_states: Annotated[int | None, _MaxStates] = None,
    param: ParamFlag = None,
    skip_locality: SkipLocalityFlag = False,
    options: dict[str, str],
    runtime: dict[str, str],
) -> None:
    """Test an algorithm on many small inputs, or grade files that each define it.

    A failure comes with its smallest input and a command that repeats it. The exit status is 1 if
    anything fails. Files run with all your rights: this is no sandbox.
    """
    from roundlab.checking import examining, grading, tables
    from roundlab.runner import Request

    require_seconds(timeout)
    if csv is not None:
        require_writable(csv)
        for read in (algorithm.rpartition(":")[0], *(files or ()), *options.values()):
            refuse_overwriting(str(read), csv)
    keywords = {
        "graphs": graphs,
        "min_nodes": min_nodes,
        "max_nodes": max_nodes,
        "input_values": _values(input_values),
        "fails_at_most": fails_at_most,
        "crashes": crashes,
        "omissions": omissions,
        "delays": delays,
        "byzantine": byzantine,
        "forgeries": _values(forgeries),
        "max_states": max_states,
    }
    examination = examining.Examination(
        Request(algorithm, "", seed, options, parse_params(param), runtime),
        {key: value for key, value in keywords.items() if value is not None},
        timeout or (grading.DEFAULT_SECONDS if files else None),
        sizes or (grading.DEFAULT_SIZES if files else None),
        locality=not skip_locality,
    )
    with printing_to_stderr() if as_json else nullcontext():
        if files:
            with progress("grading") as line:
                rows = grading.examine_each(examination, files, jobs, warn=warn, say=line.say)
        else:
            rows = [examining.examine_in_time(examination)]
    if as_json:
        print(json.dumps({"algorithm": algorithm, "rows": rows}, allow_nan=False))
    else:
        print(tables.many_as_text(rows) if files else tables.one_as_text(rows[0]))
    if csv is not None:
        tables.write_csv(rows, csv)
    verdicts = [cost["verdict"] for row in rows for cost in row["costs"].values()]
    if any(row["status"] != "ok" for row in rows) or {"exceeds", "below"} & {*verdicts}:
        raise typer.Exit(FAULT)


def _values(text: str | None) -> tuple[Any, ...] | None:
    """Values between commas. A JSON list stands for a tuple, which is what a message can hold."""
    if text is None:
        return None
    values = parse_value(f"[{text}]")
    return tuple(
        map(_hashable, values if isinstance(values, list) else map(parse_value, text.split(",")))
    )


def _hashable(value: Any) -> Any:
    return tuple(map(_hashable, value)) if isinstance(value, list) else value
