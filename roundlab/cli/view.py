"""``roundlab view``."""

import os
import re
import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from roundlab.catalog.entry import flag_for
from roundlab.cli.endings import warn
from roundlab.cli.progress import progress
from roundlab.output import require_writable
from roundlab.text import printable
from roundlab_core.errors import InputError


def _part(flag: str, metavar: str, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel="Showing a part")


def command(
    trace: Annotated[
        str, typer.Argument(metavar="TRACE", help="A file written by `roundlab run --trace`.")
    ],
    *,
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="By default, TRACE with .html."),
    ] = None,
    show: Annotated[bool, typer.Option("--open", help="Open the page in a browser.")] = False,
    rounds: Annotated[
        list[str] | None, _part("--rounds", "RANGES", "Only these rounds or steps: 1-50,900-")
    ] = None,
    phases: Annotated[
        list[str] | None, _part("--phases", "NAMES", "Only while these phases are under way.")
    ] = None,
    nodes: Annotated[
        list[str] | None, _part("--nodes", "LABELS", "Only these nodes or processors.")
    ] = None,
    max_size: Annotated[float, _part("--max-size", "MB", "The largest page, 25 by default.")] = 25,
) -> None:
    """Turn a trace into one web page, which needs no server or network."""
    from roundlab.drawing.files import FORMATS, format_of
    from roundlab.traces import Selection
    from roundlab.viewer.page import Page, build

    selection = Selection.of(rounds, phases, nodes)
    if output is None:
        output = re.sub(r"(?i)(\.jsonl?)?(\.gz)?$", "", trace, count=1) + ".html"
    if os.path.exists(output) and os.path.exists(trace) and os.path.samefile(output, trace):
        raise InputError(f"{printable(output)}: the page would replace the trace itself")
    if format_of(output) in FORMATS:
        figure = shlex.join(["roundlab", "draw", trace, "-o", output])
        raise InputError(f"view writes a web page; for a figure, use: {printable(figure)}")
    require_writable(output)
    with progress("reading") as line:
        title, html = build(
            trace,
            selection,
            max_size=max_size,
            warn=warn,
            on_progress=lambda text: setattr(line, "text", text),
            spell=lambda name, value: f"{flag_for(name)} {printable(shlex.quote(value))}",
        )
    Page(title, html).save(output)
    if os.path.isfile(output):
        print(f"wrote {printable(output)} ({max(len(html) / 1e6, 0.1):.1f} MB)")
    if show:
        import webbrowser

        if not webbrowser.open(Path(output).resolve().as_uri()):
            warn("found no browser to open it in")
