"""The picture of an answer: `roundlab run --plot`."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

from roundlab.drawing.files import STILL_FORMATS, check_path, save
from roundlab.jobs import GraphDrawing, TrapezoidDrawing

if TYPE_CHECKING:
    from roundlab.drawing.panels import Panel

_WIDTH = 680
_MOST_GROUPS_LISTED = 9


def check_plot_path(path: str | os.PathLike[str]) -> None:
    """Raise InputError unless a plot can go there. It costs nothing, so ask before a long run."""
    check_path(path, STILL_FORMATS, "a plot")


def plot_answer(
    drawing: GraphDrawing | TrapezoidDrawing, path: str | os.PathLike[str], *, title: str
) -> None:
    """Write the picture of an answer, in the format that the suffix of `path` names."""
    from roundlab.drawing.panels import side_by_side

    check_plot_path(path)
    if isinstance(drawing, TrapezoidDrawing):
        save(side_by_side([_trapezoid_panel(drawing, title)], 1), path)
    else:
        save(side_by_side([_graph_panel(drawing, title)], 1), path)


def _trapezoid_panel(drawing: TrapezoidDrawing, title: str) -> Panel:
    from roundlab.drawing.legend import Key
    from roundlab.drawing.panels import Panel
    from roundlab.drawing.style import COLOURS, MUTED, Style
    from roundlab.drawing.trapezoids import trapezoid_picture

    hinges = set(drawing.marked)
    fills = {row: COLOURS["red"] for row, label in enumerate(drawing.labels) if label in hinges}
    keys = [
        Key("box", f"hinge vertices ({len(fills):,})", Style(COLOURS["red"])),
        Key("box", f"others ({len(drawing.labels) - len(fills):,})", Style(MUTED)),
    ]
    return Panel(trapezoid_picture(drawing.corners, drawing.labels, _WIDTH, fills), keys, title)


def _graph_panel(drawing: GraphDrawing, title: str) -> Panel:
    import numpy as np

    from roundlab.drawing.colouring import Colouring, Values
    from roundlab.drawing.graph import GraphLayout, MarkedEdge, Marks
    from roundlab.drawing.layout import positions
    from roundlab.drawing.legend import Key, node_keys
    from roundlab.drawing.panels import Panel
    from roundlab.drawing.style import ANSWER_ORDER, INK, NODE_ORDER, Style, nth_colour, styles_for
    from roundlab.traces.network import position_of

    graph, groups = drawing.graph, drawing.groups
    in_groups = [node for group in groups.values() for node in group] if drawing.in_order else []
    number = {node: i for i, node in enumerate(dict.fromkeys([*in_groups, *graph]))}

    def numbered(edges: Iterable[tuple[Hashable, Hashable]]) -> Any:
        return np.array([(number[u], number[v]) for u, v in edges], np.int64).reshape(-1, 2)

    edges = numbered(graph.edges())
    if drawing.in_order:
        points = np.column_stack([np.linspace(0, 1, len(number)), np.zeros(len(number))])
        # Blocks on a line are told apart by their place, so colours may repeat.
        styles = {name: Style(nth_colour(n % len(NODE_ORDER))) for n, name in enumerate(groups)}
    else:
        points = positions([position_of(graph.nodes[node]) for node in number], edges)
        styles = styles_for(groups, ANSWER_ORDER)

    texts, values = {number[v]: str(x) for v, x in drawing.values.items()}, Values()
    for text in texts.values():
        values.add(text)
    scale = Colouring(scale=values.scale)
    keys = node_keys(scale, texts.values(), drawing.values_name)
    node_styles = {node: scale.style_of(text) for node, text in texts.items()}
    for name, group in reversed(list(groups.items())):
        node_styles |= dict.fromkeys((number[node] for node in group), styles[name])
    listed = list(groups)[: _MOST_GROUPS_LISTED + (len(groups) == _MOST_GROUPS_LISTED + 1)]
    keys += [Key("node", f"{name} ({len(groups[name]):,})", styles[name]) for name in listed]
    if len(groups) > len(listed):
        keys.append(Key("remark", f"and {len(groups) - len(listed):,} more"))
    if drawing.edges:
        keys.append(Key("edge", f"{drawing.edges_name} ({len(drawing.edges):,})", Style(INK)))

    first = [] if drawing.in_order else next(iter(groups.values()), [])
    marks = Marks(
        node_styles,
        prominent={number[node] for node in first} if len(first) <= len(number) / 5 else (),
        edges=[MarkedEdge(u, v, Style(INK)) for u, v in numbered(drawing.edges).tolist()],
    )
    labels = [str(graph.nodes[node].get("label", node)) for node in number]
    layout = GraphLayout(points, edges, labels, _WIDTH, arcs=drawing.in_order)
    return Panel(layout.draw(marks), keys, title)
