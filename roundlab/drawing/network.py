"""Rounds of a CONGEST run, each drawn on the graph."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from roundlab.drawing.graph import GraphLayout, MarkedEdge, Marks, Message
from roundlab.drawing.layout import positions
from roundlab.drawing.legend import Key, node_keys
from roundlab.drawing.overview import ROLE, NetworkOverview
from roundlab.drawing.panels import Panel
from roundlab.drawing.style import CAUTION, DANGER, INK, MUTED, Style, colour_of_text
from roundlab.text import listing, printable
from roundlab.traces.nodes import NodeView
from roundlab.traces.records import Record
from roundlab.traces.replay import NetworkState
from roundlab_core.errors import InputError

SENT = Style(MUTED)


class NodeColours:
    """Colours the nodes by what was asked for, or else by what the viewer would choose."""

    def __init__(self, overview: NetworkOverview, asked: str | None) -> None:
        self._overview, self._colourings = overview, overview.colourings()
        self._asked = None if asked is None else self._key_of(asked)
        self._default, self._answers = overview.default_key(), overview.answer_texts()

    def _key_of(self, name: str) -> str:
        """A bare name means a fact, or else a variable of the protocol, or else any variable."""
        keys = [*self._overview.top_level, *self._colourings]
        by_name = {key.rpartition(".")[2]: key for key in reversed(keys)}
        for key in (f"shown.{name}", name, by_name.get(name)):
            if key is not None and key in self._colourings:
                return key
        known = difflib.get_close_matches(name, by_name) or sorted(by_name)
        raise InputError(
            f"the trace has no '{printable(name)}' to colour by; it has {listing(known)}"
        )

    def key_at(self, state: NetworkState) -> str:
        """What the nodes are coloured by in this round."""
        if self._asked is not None:
            return self._asked
        has_roles = any(view.shown.get("role") is not None for view in state.nodes.values())
        is_over = state.round >= self._overview.last and not has_roles
        return (is_over and self._overview.final_key()) or self._default

    def paint(self, key: str, state: NetworkState) -> tuple[dict[int, Style], list[Key]]:
        """The style of each node that has one, by ID, and the legend for them."""
        colouring = self._colourings[key]
        texts = self.texts(key, state)
        name = "" if key in (ROLE, "answer") else key.rpartition(".")[2]
        styles = {id: colouring.style_of(text) for id, text in texts.items()}
        return styles, node_keys(colouring, texts.values(), name)

    def texts(self, key: str, state: NetworkState) -> dict[int, str]:
        """The value of each node that has one, by ID."""
        found = ((id, self._text(key, id, view)) for id, view in state.nodes.items())
        return {id: text for id, text in found if text and text != "None"}

    def _text(self, key: str, id: int, view: NodeView) -> str | None:
        function, _, name = key.rpartition(".")
        if key == "answer":
            return self._answers.get(id)
        if not function:
            return view.phase.rpartition("/")[2] if key == "phase" else getattr(view, key)
        if function == "shown":
            return view.shown.get(name) if isinstance(view.shown.get(name), str) else None
        for place, variables in reversed(list(zip(view.stack, view.levels, strict=True))):
            if name in variables and self._overview.places[place]["function"] == function:
                return variables[name]
        return None


def fault_style(effect: str | None, *, is_due_later: bool) -> Style:
    """How a message looks that a fault has touched: amber if it arrives, and red if it is lost."""
    if effect == "withheld" and not is_due_later:
        return Style(DANGER)
    return Style(CAUTION, 3 if effect == "arrives" else 1)


def network_panels(
    records: Iterable[Record],
    overview: NetworkOverview,
    rounds: Sequence[int],
    *,
    width: float,
    colour: str | None,
    messages: bool,
) -> Iterator[Panel]:
    """One panel for each of these rounds, which must rise."""
    drawer = _RoundDrawer(overview, width, NodeColours(overview, colour))
    state = NetworkState(overview.header)
    for _ in state.replay(records, rounds):
        yield drawer.panel(state, with_messages=messages)


class _RoundDrawer:
    def __init__(self, overview: NetworkOverview, width: float, colours: NodeColours) -> None:
        self._overview, self._colours = overview, colours
        self._edge_styles = overview.edge_styles()
        nodes = overview.header["nodes"]
        self._number = {node["id"]: n for n, node in enumerate(nodes)}
        edges = self._numbered(overview.header["edges"])
        points = positions([node.get("pos") for node in nodes], edges)
        labels = [node.get("name", node["label"]) for node in nodes]
        self._layout = GraphLayout(points, edges, labels, width)

    def _numbered(self, edges: Iterable[Sequence[int]]) -> np.ndarray:
        pairs = [(self._number[u], self._number[v]) for u, v in edges]
        return np.array(pairs, np.int64).reshape(-1, 2)

    def panel(self, state: NetworkState, *, with_messages: bool) -> Panel:
        number, nodes, key = self._number, state.nodes, self._colours.key_at(state)
        styles, keys = self._colours.paint(key, state)
        edges, edge_keys = self._shown_edges(nodes)
        if key == "answer" and not edges and (chosen := self._overview.answer.get("edges")):
            edges = [MarkedEdge(u, v, Style(INK)) for u, v in self._numbered(chosen).tolist()]
            edge_keys = [Key("edge", "edges of the answer", Style(INK))]
        messages, message_keys = self._messages(state) if with_messages else ([], [])
        crashed = [id for id, view in nodes.items() if view.status == "crashed"]
        ringed, caption = dict(state.marked), state.shown.get("caption") or ""
        error = self._overview.end.get("error") if state.round >= self._overview.last else None
        if error:
            caption = f"{error['kind']}: {error['message']}".split("\n")[0]
            ringed |= {error["node"]: "stopped here"} if "node" in error else {}
        marks = Marks(
            styles={number[id]: style for id, style in styles.items() if id not in crashed},
            tags={
                number[id]: tag for id, view in nodes.items() if (tag := view.shown.get("label"))
            },
            edges=edges,
            messages=messages,
            crossed=[number[id] for id in crashed],
            ringed=[number[id] for id in ringed],
            present_edges=self._numbered(sorted(state.edges)),
        )
        keys += edge_keys + message_keys
        keys += [Key("cross", "crashed", Style(DANGER))] if crashed else []
        keys += [Key("ring", kind, Style(DANGER)) for kind in dict.fromkeys(ringed.values())]
        section = state.shown.get("section") or state.record.get("phase", "")
        return Panel(self._layout.draw(marks), keys, f"Round {state.round:,}", section, caption)

    def _shown_edges(self, nodes: Mapping[int, NodeView]) -> tuple[list[MarkedEdge], list[Key]]:
        """An edge that both ends show alike is a line; otherwise it is an arrow from each."""
        texts = {
            (id, neighbour): text
            for id, view in nodes.items()
            if isinstance(view.shown.get("edges"), list)
            for neighbour, text in view.shown["edges"]
        }
        present = set(texts.values())
        styles = {text: style for text, style in self._edge_styles.items() if text in present}
        keys = [Key("edge", text, style) for text, style in styles.items()]
        edges = []
        for (u, v), text in texts.items():
            is_mutual = texts.get((v, u)) == text
            if u < v or not is_mutual:
                style = styles.get(text) or Style(colour_of_text(text))
                edges.append(MarkedEdge(self._number[u], self._number[v], style, not is_mutual))
        return edges, keys[:12]

    def _messages(self, state: NetworkState) -> tuple[list[Message], list[Key]]:
        """One arrow for each edge and direction. A fault's takes the place of the plain one."""
        arrows = {
            (u, v): (text, "message", SENT) for u, v, _, text in state.record.get("messages", ())
        }
        for fault in state.record.get("faults", ()):
            if "message" in fault:
                u, v, _, text = fault["message"]
                effect, is_due_later = (
                    state.effects.get(fault["kind"]),
                    fault["round"] > state.round,
                )
                arrows[u, v] = (
                    text,
                    state.wording(fault),
                    fault_style(effect, is_due_later=is_due_later),
                )
        messages = [
            Message(self._number[u], self._number[v], text, style, lost=style.colour == DANGER)
            for (u, v), (text, _, style) in arrows.items()
        ]
        keys = dict.fromkeys(Key("arrow", kind, style) for _, kind, style in arrows.values())
        return messages, list(keys)
