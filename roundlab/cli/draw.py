"""`roundlab draw`."""

import os
from typing import Annotated, Any

import typer

from roundlab.cli.endings import warn
from roundlab.cli.progress import progress
from roundlab.text import printable
from roundlab_core.errors import InputError


def _option(panel: str, *flags: str, metavar: str | None = None, help: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=help, rich_help_panel=panel)


def command(
    trace: Annotated[
        str, typer.Argument(metavar="TRACE", help="A file written by `roundlab run --trace`.")
    ],
    *,
    output: Annotated[
        str,
        typer.Option("--output", "-o", metavar="FILE", help=".svg, .pdf, .png, .tex or .gif."),
    ],
    rounds: Annotated[
        list[str] | None,
        typer.Option(
            "--rounds", "--steps", metavar="RANGES", help="As in 200, or 0,5-7,end, or captions."
        ),
    ] = None,
    columns: Annotated[
        int | None, typer.Option(metavar="N", help="How many rounds stand side by side.")
    ] = None,
    seconds: Annotated[float, typer.Option(metavar="S", help="For each frame of a .gif.")] = 0.6,
    colour: Annotated[
        str | None,
        _option(
            "Networks",
            "--colour",
            "--color",
            metavar="NAME",
            help="Colour nodes by a fact or a variable, or by phase, status, output or answer.",
        ),
    ] = None,
    no_messages: Annotated[
        bool, _option("Networks", "--no-messages", help="Leave the messages off the graph.")
    ] = False,
    space_time: Annotated[
        bool, _option("Networks", "--space-time", help="Nodes against rounds, with every message.")
    ] = False,
    nodes: Annotated[
        list[str] | None,
        _option("Networks", "--nodes", metavar="LABELS", help="The nodes for --space-time."),
    ] = None,
    arrays: Annotated[
        list[str] | None, _option("PRAM", "--arrays", metavar="NAMES", help="The arrays to draw.")
    ] = None,
) -> None:
    """Draw rounds of a trace as a figure or an animation.

    Without --rounds, a figure shows the end of the run, and a .gif all of it.
    """
    from roundlab.drawing.figures import FigureRequest

    if os.path.exists(output) and os.path.exists(trace) and os.path.samefile(output, trace):
        raise InputError(f"{printable(output)}: the figure would replace the trace itself")
    request = FigureRequest(
        output, rounds, colour, not no_messages, columns, seconds, space_time, nodes, arrays
    )
    with progress("drawing"):
        request.draw(trace, warn)
    if os.path.isfile(output):
        print(f"wrote {printable(output)}")
