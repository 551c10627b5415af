"""The ``roundlab`` command. Each subcommand is the function ``command`` of its module."""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer

from roundlab.cli.help import GroupedHelp
from roundlab_core.version import __version__

__all__ = ["main"]

_COMMANDS = {
    "run": "Run an algorithm, check its answer and show what it cost.",
    "step": "Step through a run, forwards and backwards.",
    "check": "Test an algorithm on many small inputs, or grade files.",
    "sweep": "Measure a cost over growing inputs, against a bound.",
    "view": "Turn a trace into a web page.",
    "draw": "Turn a trace into a figure or an animation.",
    "info": "Describe a graph.",
    "list": "List the algorithms and the families of inputs.",
}
"""The summaries stand here, so that ``roundlab --help`` need not load any command."""
_SETTINGS: dict[str, Any] = {
    "rich_markup_mode": None,
    "pretty_exceptions_enable": False,
    "context_settings": {"help_option_names": ["-h", "--help"], "max_content_width": 100},
}


def _show_version(asked: bool) -> None:
    if asked:
        from congest import compiled

        print(f"roundlab {__version__}\nengine: {compiled.status()}")
        raise typer.Exit


def _roundlab(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Measure round complexity, step through executions and unit-test protocols.

    Start with: roundlab run separator les-miserables
    """


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command and exit: 0 for an answer, 1 for a fault found, 2 for bad input."""
    words = sys.argv[1:] if arguments is None else [*arguments]  # Here `list` is a submodule.
    if words and words[0] in _COMMANDS:
        # A command that is named is made alone, which saves a third of the time of its --help.
        app = typer.Typer(add_completion=False, **_SETTINGS)
        _add_command(app, words[0])
        typer.main.get_command(app).main(words[1:], prog_name=f"roundlab {words[0]}")
        sys.exit(0)
    app = typer.Typer(callback=_roundlab, no_args_is_help=True, **_SETTINGS)
    is_only_listing = words[:1] in (["-h"], ["--help"], ["--version"])
    for name, summary in _COMMANDS.items():
        if is_only_listing:
            app.command(name, short_help=summary)(lambda: None)
        else:  # The shell may be asking how a line goes on.
            _add_command(app, name)
    typer.main.get_command(app).main(words, prog_name="roundlab")
    sys.exit(0)


def _add_command(app: typer.Typer, name: str) -> None:
    from roundlab.cli.endings import ending_well

    command = ending_well(import_module(f"{__name__}.{name}").command)
    app.command(name, cls=GroupedHelp, short_help=_COMMANDS[name])(command)
