"""The arguments and flags that commands share, generated from the table of algorithms.

``@with_flags`` gives a command a group of flags for each of these keyword parameters::

    options: dict[str, str]    the algorithms' options that were given, as typed
    runtime: dict[str, str]    the machines' options that were given, as typed
    reading: ReadOptions
"""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Annotated, Any

import typer

from roundlab.catalog import ALGORITHMS
from roundlab.catalog.entry import Option, flag_for
from roundlab.catalog.runtime import RUNTIME_OPTIONS
from roundlab.catalog.user import USER_OPTIONS
from roundlab.inputs.flags import reading_flags
from roundlab.inputs.options import ReadOptions
from roundlab.text import parse_value, printable
from roundlab_core.errors import InputError

_PREFIX = "flag_"  # Keeps the flag --input apart from the argument INPUT.
_YOUR_OWN = "Your own algorithm"
_BUNDLED = "Options of bundled algorithms (`roundlab list NAME` explains each)"


def algorithm_names(incomplete: str) -> list[str]:
    """Complete an algorithm's name for the shell."""
    return [name for name in ALGORITHMS if name.startswith(incomplete)]


AlgorithmArgument = Annotated[
    str,
    typer.Argument(
        metavar="ALGORITHM",
        help="A name from `roundlab list`, or file.py:name of a function or an experiment.",
        autocompletion=algorithm_names,
    ),
]
InputArgument = Annotated[
    str,
    typer.Argument(
        metavar="INPUT",
        help="A family (grid:8x32), a file (- for standard input), or a size of its own family.",
    ),
]
SeedFlag = Annotated[int, typer.Option("--seed", metavar="N", help="Fixes all that is random.")]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
ParamFlag = Annotated[
    list[str] | None,
    typer.Option(
        "--param",
        metavar="NAME=VALUE",
        help="A keyword for your own function.",
        rich_help_panel=_YOUR_OWN,
    ),
]
SkipLocalityFlag = Annotated[
    bool,
    typer.Option(
        "--skip-locality",
        help="Do not test whether the nodes share a global.",
        rich_help_panel=_YOUR_OWN,
    ),
]
TimeoutFlag = Annotated[
    float | None,
    typer.Option("--timeout", metavar="SECONDS", help="Stop then, and say where the run stood."),
]
LargestComponentFlag = Annotated[
    bool,
    typer.Option(
        "--largest-component",
        help="Keep only the graph's largest component.",
        rich_help_panel="Reading the input",
    ),
]


def require_seconds(timeout: float | None) -> None:
    """Refuse a ``--timeout`` that is not a positive number."""
    if timeout is not None and not timeout > 0:
        raise InputError(f"--timeout must be a positive number of seconds, not {timeout:g}")


def parse_params(settings: Sequence[str] | None) -> dict[str, Any]:
    """``--param`` flags as keywords."""
    params = {}
    for setting in settings or ():
        name, equals, text = setting.partition("=")
        if not equals or not name.isidentifier():
            raise InputError(f"--param {printable(setting)}: write it as NAME=VALUE")
        if name in params:
            raise InputError(f"--param {name} is given twice")
        params[name] = parse_value(text)
    return params


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Replace the parameters ``options``, ``runtime`` and ``reading`` by their flags."""
    own = dict(inspect.signature(command, eval_str=True).parameters)
    own_flags = {name for name, p in own.items() if p.kind is p.KEYWORD_ONLY}
    groups = {
        # A command's own flag of the same name wins: `check --byzantine` takes a number.
        name: [flag for flag in make() if flag.name.removeprefix(_PREFIX) not in own_flags]
        for name, make in _GROUPS.items()
        if own.pop(name, None)
    }
    flags = [flag for group in groups.values() for flag in group]

    @functools.wraps(command)
    def gathered(**arguments: Any) -> None:
        for name, group in groups.items():
            values = {flag.name.removeprefix(_PREFIX): arguments.pop(flag.name) for flag in group}
            given = {
                key: v for key, v in values.items() if v not in (None, [], ()) and v is not False
            }
            arguments[name] = ReadOptions(**given) if name == "reading" else given
        command(**arguments)

    parameters = [*own.values(), *flags]
    vars(gathered)["__signature__"] = inspect.Signature(parameters)
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathered


def _flag(name: str, kind: Any, default: object, **details: Any) -> inspect.Parameter:
    annotation = Annotated[kind, typer.Option(flag_for(name), **details)]
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(_PREFIX + name, keyword, default=default, annotation=annotation)


def _table_flags(owners: Mapping[str, Iterable[Option]], panel: str) -> list[inspect.Parameter]:
    """One flag per option name, whichever of the owners have it."""
    by_name: dict[str, dict[str, Option]] = {}
    for owner, options in owners.items():
        for option in options:
            by_name.setdefault(option.name, {})[owner] = option
    return [_table_flag(name, options, panel) for name, options in by_name.items()]


def _table_flag(name: str, by_owner: Mapping[str, Option], panel: str) -> inspect.Parameter:
    options = list(by_owner.values())
    first = options[0]
    is_switch = first.parse is bool
    return _flag(
        name,
        bool if is_switch else list[str] | None if first.repeatable else str | None,
        False if is_switch else None,
        metavar="NAME" if first.choices else first.metavar,
        help=_help(by_owner),
        autocompletion=_completer([choice for option in options for choice in option.choices]),
        rich_help_panel=first.panel or (_YOUR_OWN if first in USER_OPTIONS else panel),
    )


def _help(by_owner: Mapping[str, Option]) -> str:
    """A bundled algorithm's options are explained by ``roundlab list``, which keeps this short."""
    first = next(iter(by_owner.values()))
    if first in USER_OPTIONS or first.panel:
        return first.described
    if all(owner in ALGORITHMS for owner in by_owner):
        return ", ".join(by_owner)
    return " ".join(f"[{owner}] {option.described}" for owner, option in by_owner.items())


def _completer(choices: Sequence[str]) -> Callable[[str], list[str]] | None:
    def complete(incomplete: str) -> list[str]:
        return [choice for choice in dict.fromkeys(choices) if choice.startswith(incomplete)]

    return complete if choices else None


def _algorithm_flags() -> list[inspect.Parameter]:
    owners = {name: entry.options for name, entry in ALGORITHMS.items()}
    return _table_flags({"your own": USER_OPTIONS, **owners}, _BUNDLED)


def _runtime_flags() -> list[inspect.Parameter]:
    owners = {machine.upper(): options for machine, options in RUNTIME_OPTIONS.items()}
    return _table_flags(owners, "The machine")


def _reading_flags() -> list[inspect.Parameter]:
    return [
        _flag(
            flag.name,
            flag.type,
            flag.default,
            metavar=flag.metavar,
            help=flag.help,
            autocompletion=_completer(flag.choices),
            rich_help_panel="Limits on the input" if flag.is_limit else "Reading the input",
        )
        for flag in reading_flags()
    ]


_GROUPS = {"options": _algorithm_flags, "runtime": _runtime_flags, "reading": _reading_flags}
