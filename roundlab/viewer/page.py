"""Putting a trace, the script and the styles into one page."""

from __future__ import annotations

import contextlib
import html
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.resources import files
from typing import TYPE_CHECKING, Any
from warnings import warn as python_warning

from roundlab.output import replacing
from roundlab.text import printable
from roundlab.traces import Selection, read_trace, temporary_trace
from roundlab.traces.filters import selected
from roundlab.traces.selection import Names, Rounds
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

MAX_MEGABYTES = 25.0

_ASSETS = files("roundlab.viewer") / "assets"
_STYLES = ("theme.css", "layout.css", "panel.css")
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.MULTILINE)


@dataclass(frozen=True)
class Page:
    """A page that needs no server or network. As a cell's value in Jupyter, it shows inline.

    Attributes
    ----------
    title : str
        Its heading.
    html : str
        The whole page.
    height : int
        In pixels, in a notebook.
    """

    title: str
    html: str = field(repr=False)
    height: int = field(default=680, repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page to a file.

        Parameters
        ----------
        path
            The file, which is replaced whole or not at all.

        Raises
        ------
        InputError
            If no file can be written there.
        """
        with replacing(path) as draft:
            draft.write_text(self.html, encoding="utf-8")

    def _repr_html_(self) -> str:
        return (
            f'<iframe title="{html.escape(self.title)}" sandbox="allow-scripts" '
            f'style="width:100%;height:{self.height:d}px;border:1px solid #8884;border-radius:8px" '
            f'srcdoc="{html.escape(self.html)}"></iframe>'
        )


def view(
    source: str | os.PathLike[str] | Callable[..., Any],
    graph: nx.Graph[Any] | None = None,
    *,
    rounds: Rounds = None,
    phases: Names = None,
    nodes: Names = None,
    height: int = 680,
    max_size: float = MAX_MEGABYTES,
    **options: Any,
) -> Page:
    """Make a web page in which to step through a run.

    Parameters
    ----------
    source
        A trace file. Or a protocol, a PRAM program or an `Experiment`, which is run for it. If
        that run fails, the page shows where, and nothing is raised.
    graph
        The network, if `source` is a protocol.
    rounds
        Show only these rounds or steps: `"1-50,900-"`, a number or a range.
    phases
        Show only what happens while these phases are under way.
    nodes
        Show only the nodes with these labels, or the processors with these numbers.
    height
        In pixels, in a notebook.
    max_size
        In megabytes.
    **options
        For `roundlab.trace`, if `source` is a function.

    Returns
    -------
    Page
        It shows inline in Jupyter, and `page.save(path)` writes it to a file.

    Raises
    ------
    InputError
        If the trace cannot be read, or the page would be larger than `max_size`. The message
        then says what to select.

    Examples
    --------
    >>> import networkx as nx, roundlab
    >>> def greet(node):
    ...     node.broadcast(node.id)
    ...     yield
    >>> roundlab.view(greet, nx.path_graph(3))
    Page(title='greet')
    """
    selection, height = Selection.of(rounds, phases, nodes), int(height)
    if isinstance(source, str | os.PathLike):
        if graph is not None or options:
            raise TypeError("a graph and run options go with a function, not with a trace file")
        return Page(*build(source, selection, max_size=max_size), height)
    part = {"rounds": rounds, "phases": phases, "nodes": nodes}
    with temporary_trace(source, graph, **part, **options) as path:
        return Page(*build(path, Selection(), max_size=max_size), height)


def build(
    path: str | os.PathLike[str],
    selection: Selection,
    *,
    max_size: float = MAX_MEGABYTES,
    warn: Callable[[str], object] = python_warning,
    on_progress: Callable[[str], object] = lambda text: None,
    spell: Callable[[str, str], str] = lambda name, value: f"{name}={value!r}",
) -> tuple[str, str]:
    """The title and the HTML. `spell` writes an option as the caller's user would type it."""
    from roundlab.viewer.congest_data import CongestPacker
    from roundlab.viewer.packing import TooLarge
    from roundlab.viewer.pram_data import PramPacker

    if not max_size > 0:
        raise InputError(f"{spell('max_size', str(max_size))}: give a positive size in megabytes")
    name = printable(os.fspath(path))
    source = read_trace(path, warn=warn)
    header, frame = source.header, _frame()
    make = CongestPacker if header["machine"] == "congest" else PramPacker
    packer = make(header, selection, room=max_size * 1e6 - len(frame.encode()) - 1000)
    try:
        with contextlib.closing(selected(header, source, selection)) as records:
            for record in records:
                packer.add(record)
                on_progress(packer.progress)
        blocks = packer.finish()
    except TooLarge:
        raise InputError(
            f"{name}: the page would be larger than {max_size:g} MB. Select a part of the trace:\n"
            + packer.advice(spell)
        ) from None
    except MemoryError:
        raise InputError(f"{name}: its arrays do not fit in memory") from None
    if selection and not packer.has_content:
        raise InputError(f"{name}: nothing in the trace matches the selection; {packer.offer()}")
    title = printable(header["title"])
    data = "\n".join(f'<script type="text/plain" class="block">{b}</script>' for b in blocks)
    return title, _filled(frame, title=html.escape(title[:150]), data=data)


def _frame() -> str:
    """The page without its run."""
    template = (_ASSETS / "page.html").read_text("utf-8")
    styles = "".join((_ASSETS / name).read_text("utf-8") for name in _STYLES)
    return _filled(template, styles=styles, script="".join(_modules("main.js", {}).values()))


def _modules(name: str, done: dict[str, str]) -> dict[str, str]:
    """A script's text after that of all it imports, as parts of one module."""
    if name not in done:
        text = (_ASSETS / name).read_text("utf-8")
        for imported in _IMPORT.findall(text):
            _modules(imported, done)
        done[name] = re.sub(r"^export ", "", _IMPORT.sub("", text), flags=re.MULTILINE)
    return done


def _filled(template: str, **parts: str) -> str:
    return re.sub(r"\{\{(\w+)\}\}", lambda slot: parts.get(slot[1], slot[0]), template)
