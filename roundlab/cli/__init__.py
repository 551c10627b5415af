"""The ``roundlab`` command. Each subcommand is the function ``command`` of its module."""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from roundlab.cli.endings import ending_well
from roundlab.cli.help import GroupedHelp
from roundlab_core.version import __version__

__all__ = ["main"]

_COMMANDS = ("run", "step", "check", "sweep", "view", "draw", "info", "list")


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
    app = typer.Typer(
        callback=_roundlab,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    first = (sys.argv[1:] if arguments is None else arguments)[:1]
    for name in [name for name in _COMMANDS if name in first] or _COMMANDS:
        app.command(name, cls=GroupedHelp)(ending_well(import_module(f"{__name__}.{name}").command))
    typer.main.get_command(app).main(arguments, prog_name="roundlab")
    sys.exit(0)
