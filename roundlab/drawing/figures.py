"""`roundlab.draw`: from a trace to a figure's file."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from warnings import warn as python_warning

from roundlab.drawing.files import FORMATS, check_path, format_of, save, save_animation
from roundlab.text import printable
from roundlab.traces import Selection, Trace, read_trace, temporary_trace
from roundlab.traces.selection import Names, Rounds
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

    from roundlab.drawing.overview import NetworkOverview, Overview
    from roundlab.drawing.panels import Panel

_WIDTH_ALONE, _WIDTH_AMONG_OTHERS = 520, 400
_MOST_SPACE_TIME_NODES = 80


def draw(
    source: str | os.PathLike[str] | Callable[..., Any],
    graph: nx.Graph[Any] | None = None,
    *,
    path: str | os.PathLike[str],
    rounds: Rounds = None,
    colour: str | None = None,
    messages: bool = True,
    columns: int | None = None,
    seconds: float = 0.6,
    space_time: bool = False,
    nodes: Names = None,
    arrays: Names = None,
    **options: Any,
) -> None:
    """Draw rounds of a run, or steps of a PRAM, as a figure or an animation.

    Parameters
    ----------
    source
        A trace file. Or a protocol, a PRAM program or an `Experiment`, which is run for it.
    graph
        The network, if `source` is a protocol.
    path
        The file to write: `.svg`, `.pdf`, `.png`, `.tex` (TikZ), or `.gif` for an animation.
    rounds
        A number, a range, a list, or text such as `"0,5-7,end"`. `"captions"` means each round
        with a new caption. By default a figure shows the end, and an animation or a space-time
        diagram starts at the beginning.
    colour
        What to colour the nodes by: the name of a fact or a variable, or `"phase"`, `"status"`,
        `"output"` or `"answer"`. By default the same as in the viewer.
    messages
        Whether to draw the messages of each round on the graph.
    columns
        How many rounds stand side by side.
    seconds
        How long an animation shows each frame. One with a new caption stays three times as long.
    space_time
        Draw nodes against rounds, with an arrow for each message.
    nodes
        The labels of the nodes in a space-time diagram. By default all.
    arrays
        The names of the PRAM arrays to draw. By default the six that were used last.
    **options
        For `roundlab.trace`, if `source` is a function.

    Raises
    ------
    InputError
        If the trace cannot be read or lacks what is asked for, or the file cannot be written.

    Examples
    --------
    >>> import networkx as nx, os, roundlab, tempfile
    >>> def greet(node):
    ...     node.broadcast(node.id)
    ...     yield
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     roundlab.draw(greet, nx.path_graph(3), path=f"{folder}/greet.tex", space_time=True)
    ...     os.listdir(folder)
    ['greet.tex']
    """
    request = FigureRequest(
        path, rounds, colour, messages, columns, seconds, space_time, nodes, arrays
    )
    if isinstance(source, str | os.PathLike):
        if graph is not None or options:
            raise TypeError("a graph and run options go with a function, not with a trace file")
        request.draw(source)
        return
    with temporary_trace(source, graph, **options) as trace:
        request.draw(trace)


@dataclass(frozen=True)
class FigureRequest:
    """The arguments of `draw` that describe the figure. Making one checks them."""

    path: str | os.PathLike[str]
    rounds: Rounds
    colour: str | None
    messages: bool
    columns: int | None
    seconds: float
    space_time: bool
    nodes: Names
    arrays: Names

    def __post_init__(self) -> None:
        check_path(self.path, FORMATS, "a figure")
        if self.columns is not None and self.columns < 1:
            raise InputError(f"a figure cannot have {self.columns} columns")
        if not 0 < self.seconds < math.inf:
            raise InputError(f"a frame cannot last {self.seconds} seconds")
        if self.space_time and self._is_animation:
            raise InputError(
                "a space-time diagram does not move; write it as .svg, .pdf, .png or .tex"
            )
        if self.nodes and not self.space_time:
            raise InputError("nodes can be chosen only for a space-time diagram")

    @property
    def _is_animation(self) -> bool:
        return format_of(self.path) == "gif"

    def draw(
        self, trace: str | os.PathLike[str], warn: Callable[[str], object] = python_warning
    ) -> None:
        """Read the trace once for its overview and once for the moments, and write the file."""
        from roundlab.drawing import times
        from roundlab.drawing.overview import NetworkOverview, overview_of
        from roundlab.drawing.panels import one_by_one, side_by_side

        source = read_trace(trace, warn=warn)
        overview = overview_of(source.header)
        for record in source:
            overview.add(record)
        source = read_trace(trace, warn=lambda repeated: None)
        self._refuse_other_machines_options(overview, printable(trace))
        spans = times.asked_spans(self.rounds, overview)
        if self.space_time:
            assert isinstance(overview, NetworkOverview)
            rounds = times.for_space_time(spans, overview, warn)
            save(side_by_side([self._space_time(source, overview, rounds)], 1), self.path)
        elif self._is_animation:
            moments = times.for_animation(spans, overview, warn)
            panels = self._panels(source, overview, moments, _WIDTH_ALONE)
            save_animation(one_by_one(panels), _durations(panels, self.seconds), self.path)
        else:
            moments = times.for_panels(spans, overview)
            columns = min(self.columns or _usual_columns(len(moments)), len(moments))
            width = _WIDTH_ALONE if columns == 1 else _WIDTH_AMONG_OTHERS
            save(side_by_side(self._panels(source, overview, moments, width), columns), self.path)

    def _refuse_other_machines_options(self, overview: Overview, name: str) -> None:
        if overview.clock == "round" and self.arrays:
            raise InputError(f"{name} is the trace of a network, which has no arrays")
        if overview.clock == "step" and (self.space_time or self.colour):
            raise InputError(
                f"{name} is the trace of a PRAM, which has no nodes to colour or line up"
            )

    def _panels(
        self, source: Trace, overview: Any, moments: Sequence[int], width: float
    ) -> list[Panel]:
        from roundlab.drawing.memory import memory_panels
        from roundlab.drawing.network import network_panels

        if overview.clock == "step":
            given = Selection.of(phases=self.arrays).phases
            arrays = [
                name.strip()
                for text in given
                for name in ([text] if text in overview.columns else text.split(","))
            ]
            return list(memory_panels(source, overview, moments, width=width, arrays=arrays))
        messages = self.messages and self._messages_help(overview, moments)
        panels = network_panels(
            source, overview, moments, width=width, colour=self.colour, messages=messages
        )
        return list(panels)

    def _messages_help(self, overview: Overview, rounds: Sequence[int]) -> bool:
        """They only clutter the figure of the answer, and an animation that leaves rounds out."""
        if not self._is_animation:
            return self.rounds is not None
        return {round for round in overview.times if rounds[0] <= round <= rounds[-1]} <= {*rounds}

    def _space_time(self, source: Trace, overview: NetworkOverview, rounds: range) -> Panel:
        from roundlab.drawing.space_time import space_time_panel

        nodes = overview.header["nodes"]
        recorded = overview.header.get("selection", {}).get("nodes")
        chosen = Selection.of(nodes=self.nodes or recorded).node_ids(nodes)
        ids = [node["id"] for node in nodes if chosen is None or node["id"] in chosen]
        if len(ids) > _MOST_SPACE_TIME_NODES:
            raise InputError(
                f"{len(ids):,} nodes are too many for a space-time diagram; "
                f"choose up to {_MOST_SPACE_TIME_NODES} by their labels"
            )
        return space_time_panel(source, overview, rounds, ids, self.colour)


def _usual_columns(panels: int) -> int:
    """Up to three make one row; more make a block that is about as wide as it is high."""
    return panels if panels <= 3 else math.ceil(panels**0.5)


def _durations(panels: Sequence[Panel], seconds: float) -> list[float]:
    """A frame with a new caption stays long enough to be read, and the last one longer still."""
    before = ["", *(panel.caption for panel in panels)]
    durations = [
        3 * seconds if panel.caption not in ("", earlier) else seconds
        for panel, earlier in zip(panels, before, strict=False)
    ]
    return [*durations[:-1], 5 * seconds]
