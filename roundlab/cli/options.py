"""The arguments and flags that commands share, generated from the table of algorithms.

``@with_flags`` gives a command a group of flags for each of these keyword parameters::

    options: dict[str, str]    the algorithms' options that were given, as typed
    runtime: dict[str, str]    the machines' options that were given, as typed
    reading: ReadOptions
"""

import dataclasses
import functools
import inspect
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Annotated, Any

import typer

from roundlab.catalog import ALGORITHMS
from roundlab.catalog.entry import Option, flag_for
from roundlab.catalog.runtime import RUNTIME_OPTIONS
from roundlab.catalog.user import USER_OPTIONS
from roundlab.inputs.options import ReadOptions
from roundlab.text import printable
from roundlab_core.errors import InputError


def algorithm_names(incomplete: str) -> list[str]:
    return [name for name in ALGORITHMS if name.startswith(incomplete)]


AlgorithmArgument = Annotated[
    str,
    typer.Argument(
        metavar="ALGORITHM",
        help="A name from `roundlab list`, or file.py:function.",
        autocompletion=algorithm_names,
    ),
]
InputArgument = Annotated[
    str,
    typer.Argument(metavar="INPUT", help="A file, - for standard input, or a family: grid:8x32."),
]
SeedFlag = Annotated[int, typer.Option("--seed", metavar="N", help="Fixes all that is random.")]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
ParamFlag = Annotated[
    list[str] | None,
    typer.Option("--param", metavar="NAME=VALUE", help="A keyword for your own function."),
]
LargestComponentFlag = Annotated[
    bool, typer.Option("--largest-component", help="Keep only the graph's largest component.")
]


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


def parse_value(text: str) -> Any:
    """A value written as in JSON, or True, False or None. Anything else is the text itself."""
    constants = {"True": True, "False": False, "None": None}
    try:
        return constants[text] if text in constants else json.loads(text)
    except (ValueError, RecursionError):
        return text


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Replace the parameters ``options``, ``runtime`` and ``reading`` by their flags."""
    own = dict(inspect.signature(command, eval_str=True).parameters)
    groups = {name: make() for name, make in _GROUPS.items() if own.pop(name, None)}
    flags = [flag for group in groups.values() for flag in group]

    @functools.wraps(command)
    def gathered(**arguments: Any) -> None:
        for name, group in groups.items():
            values = {flag.name: arguments.pop(flag.name) for flag in group}
            given = {key: v for key, v in values.items() if v is not None and v is not False}
            arguments[name] = ReadOptions(**given) if name == "reading" else given
        command(**arguments)

    parameters = [*own.values(), *flags]
    vars(gathered)["__signature__"] = inspect.Signature(parameters)
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathered


def _flag(name: str, kind: Any, default: object, **details: Any) -> inspect.Parameter:
    annotation = Annotated[kind, typer.Option(flag_for(name), **details)]
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, keyword, default=default, annotation=annotation)


def _table_flags(owners: Mapping[str, Iterable[Option]], panel: str) -> list[inspect.Parameter]:
    """One flag per option name, with the help of each of its owners."""
    meanings: dict[str, dict[str, list[str]]] = {}
    samples: dict[str, list[Option]] = {}
    for owner, options in owners.items():
        for option in options:
            meanings.setdefault(option.name, {}).setdefault(option.described, []).append(owner)
            samples.setdefault(option.name, []).append(option)
    return [
        _flag(
            name,
            bool if first.parse is bool else str | None,
            False if first.parse is bool else None,
            metavar="NAME" if first.choices else first.metavar,
            help=" ".join(f"[{', '.join(who)}] {text}" for text, who in meanings[name].items()),
            autocompletion=_completer([c for option in (first, *rest) for c in option.choices]),
            rich_help_panel=panel,
        )
        for name, (first, *rest) in samples.items()
    ]


def _completer(choices: Sequence[str]) -> Callable[[str], list[str]] | None:
    def complete(incomplete: str) -> list[str]:
        return [choice for choice in dict.fromkeys(choices) if choice.startswith(incomplete)]

    return complete if choices else None


def _algorithm_flags() -> list[inspect.Parameter]:
    owners = {name: entry.options for name, entry in ALGORITHMS.items()}
    return _table_flags({**owners, "your own": USER_OPTIONS}, "Options of the algorithms")


def _runtime_flags() -> list[inspect.Parameter]:
    owners = {machine.upper(): options for machine, options in RUNTIME_OPTIONS.items()}
    return _table_flags(owners, "Options of the machines")


def _reading_flags() -> list[inspect.Parameter]:
    return [
        _flag(
            field.name,
            field.type,
            field.default,
            metavar=field.metadata["metavar"] or None,
            help=field.metadata["help"],
            rich_help_panel="Reading the input",
        )
        for field in dataclasses.fields(ReadOptions)
    ]


_GROUPS = {"options": _algorithm_flags, "runtime": _runtime_flags, "reading": _reading_flags}
