"""A space-time diagram: a line for each node, and an arrow for each message."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from roundlab.drawing.legend import Key
from roundlab.drawing.network import NodeColours, fault_style
from roundlab.drawing.overview import NetworkOverview
from roundlab.drawing.panels import Panel
from roundlab.drawing.picture import (
    FreeSpace,
    Lines,
    Markers,
    Picture,
    Polygons,
    Text,
    arrows,
    crosses,
    node_markers,
    rectangle,
    text_width,
    unit,
)
from roundlab.drawing.style import DANGER, FAINT, INK, MUTED, PALE, WHITE, Style, ink_on, mix
from roundlab.text import shortened
from roundlab.traces.records import Record
from roundlab.traces.replay import NetworkState

_TOP = 38
_MOST_PAYLOADS = 150
_PLAIN, _UNREAD = Style(INK), Style(FAINT)


class _Arrow(NamedTuple):
    """A message leaves at the end of round `sent`, and arrives at the end of round `due`."""

    sender: int
    receiver: int
    sent: int
    due: int
    text: str
    kind: str = "message"
    style: Style = _PLAIN


def space_time_panel(
    records: Iterable[Record],
    overview: NetworkOverview,
    rounds: range,
    ids: Sequence[int],
    colour: str | None,
) -> Panel:
    """These nodes in these rounds, which count from 1. Messages to other nodes are left out."""
    diagram = _Diagram(overview, rounds, ids)
    colours, state = NodeColours(overview, colour), NetworkState(overview.header)
    key = colours.key_at(state)  # One for the whole diagram, so that the legend holds throughout.
    messages, keys = _Messages(), list[Key]()
    for round in state.replay(records, range(rounds.start - 1, rounds.stop)):
        styles, round_keys = colours.paint(key, state)
        keys += round_keys
        diagram.add_states(state, styles, colours.texts(key, state))
        if round in rounds:
            messages.add(state)
    shown = [arrow for arrow in messages.arrows if {arrow.sender, arrow.receiver} <= set(ids)]
    shown = list(map(diagram.faded_if_unread, shown))
    picture = diagram.draw(shown, state)
    keys += [Key("arrow", a.kind, a.style) for a in sorted(shown, key=lambda a: a.style != _PLAIN)]
    keys += [Key("cross", "crashed", Style(DANGER))] if diagram.crashes else []
    keys += [Key("ring", state.marked[id], Style(DANGER)) for id in ids if id in state.marked]
    return Panel(picture, list(dict.fromkeys(keys)), overview.header["title"])


class _Messages:
    """Turns the messages and faults of each round into arrows."""

    def __init__(self) -> None:
        self.arrows: list[_Arrow] = []
        self._under_way: dict[tuple[int, int, int, str], list[_Arrow]] = defaultdict(list)

    def add(self, state: NetworkState) -> None:
        now = state.round
        on_time = {(u, v, text): None for u, v, _, text in state.record.get("messages", ())}
        for fault in state.record.get("faults", ()):
            if "message" not in fault:
                continue
            u, v, _, text = fault["message"]
            effect, due = state.effects.get(fault["kind"]), max(fault["round"], now)
            held = self._under_way[now, u, v, text]
            if effect == "arrives" and held:  # Its arrow was drawn when it was held back.
                held.pop()
                continue
            sent = now - 1
            if effect == "arrives":  # A forgery. What it replaces was never really sent.
                replaced = (u, v, now - 1, now)
                self.arrows = [arrow for arrow in self.arrows if arrow[:4] != replaced]
            if effect == "withheld" and (u, v, text) in on_time:
                del on_time[u, v, text]
            elif effect == "withheld" and held:  # Held back once more, or lost after all.
                self.arrows.remove(earlier := held.pop())
                sent = earlier.sent
            style = fault_style(effect, is_due_later=due > now)
            self.arrows.append(arrow := _Arrow(u, v, sent, due, text, state.wording(fault), style))
            if due > now:
                self._under_way[due, u, v, text].append(arrow)
        self.arrows += [_Arrow(u, v, now - 1, now, text) for u, v, text in on_time]


class _Diagram:
    """A round is a column, and a node's state at the end of a round is a dot at its right side."""

    def __init__(self, overview: NetworkOverview, rounds: range, ids: Sequence[int]) -> None:
        self._rounds, self._rows = rounds, {id: row for row, id in enumerate(ids)}
        names = {n["id"]: n.get("name", n["label"]) for n in overview.header["nodes"]}
        self._names = {id: shortened(names[id], 20) for id in ids}
        self._left = 18 + max((text_width(name, 9.5) for name in self._names.values()), default=0)
        self._column = float(np.clip(620 / max(len(rounds), 1), 22, 120))
        self._row = float(np.clip(330 / max(len(ids), 1), 18, 52))
        self._radius = 7 if min(self._row, self._column) >= 34 else 4.2
        self._values: list[Text] = []
        self._rings: list[tuple[float, float]] = []
        self._readers: set[tuple[int, int]] = set()  # Each node with the rounds that it ends.
        self._dots: defaultdict[Style | None, list[tuple[float, float]]] = defaultdict(list)
        self._lines: defaultdict[str, list[list[tuple[float, float]]]] = defaultdict(list)
        self._statuses = dict.fromkeys(ids, "running")
        self.crashes: list[tuple[float, float]] = []

    def _point(self, id: int, round: float) -> tuple[float, float]:
        x = self._left + (round - self._rounds.start + 1) * self._column
        return x, _TOP + self._rows[id] * self._row

    def add_states(
        self, state: NetworkState, styles: dict[int, Style], texts: dict[int, str]
    ) -> None:
        for id, before in self._statuses.items():
            here, status = self._point(id, state.round), state.nodes[id].status
            if state.round in self._rounds:
                colour = MUTED if before == "running" else mix(FAINT, WHITE, 0.4)
                self._lines[colour].append([self._point(id, state.round - 1), here])
            if status == "crashed" and before != "crashed":
                self.crashes.append(here)
            elif "running" in (before, status):
                self._readers.add((id, state.round))
                self._dots[styles.get(id)].append(here)
                if id in state.marked:
                    self._rings.append(here)
                if id in texts and text_width(texts[id], 8) < 2 * self._radius - 4:
                    self._values.append(Text(*here, texts[id], 8, ink_on(styles[id].colour)))
            self._statuses[id] = status

    def faded_if_unread(self, arrow: _Arrow) -> _Arrow:
        if arrow.style != _PLAIN or (arrow.receiver, arrow.due) in self._readers:
            return arrow
        return arrow._replace(text="", kind="to a node that has stopped", style=_UNREAD)

    def draw(self, messages: Sequence[_Arrow], state: NetworkState) -> Picture:
        right = self._left + len(self._rounds) * self._column
        picture = Picture(right + 10, _TOP + (len(self._rows) - 0.5) * self._row)
        every = 1 + int(text_width(f"{self._rounds.stop:,} ", 9) / self._column)
        for column, round in enumerate(self._rounds):
            x = self._left + column * self._column
            if column % 2 == 0:
                picture.add(Polygons([rectangle(x, 4, self._column, picture.height - 4)], PALE))
            if column % every == 0:
                name = f"round {round:,}" if self._column > 60 else f"{round:,}"
                picture.add(Text(x + self._column / 2, 14, name, 9, MUTED))
        picture.add(*(Lines(lines, colour, 1.2) for colour, lines in self._lines.items()))
        self._draw_messages(picture, messages)
        picture.add(Markers(self._rings, self._radius + 3, WHITE, DANGER, 1.4))
        picture.add(
            *(node_markers(dots, self._radius, style) for style, dots in self._dots.items())
        )
        picture.add(*self._values, crosses(self.crashes, 5, DANGER, 2))
        for id, name in self._names.items():
            y = self._point(id, 0)[1]
            picture.add(Text(self._left - 14, y, name, 9.5, align="right"))
            if state.nodes[id].output != "None" and id not in state.marked:
                output = f"output {shortened(state.nodes[id].output, 20)}"
                picture.add(Text(right + 14, y, output, 9, align="left"))
                picture.width = max(picture.width, right + 16 + text_width(output, 9))
        return picture

    def _draw_messages(self, picture: Picture, messages: Sequence[_Arrow]) -> None:
        space, texts = FreeSpace(), []
        by_style: defaultdict[Style, list[np.ndarray]] = defaultdict(list)
        labelled = set()  # One label does for a whole broadcast.
        for message in sorted(messages, key=lambda message: message.style != _UNREAD):
            tail = np.array(self._point(message.sender, message.sent))
            tip = np.array(self._point(message.receiver, message.due))
            # One that is lost stops short, and so does one that is due after the last round.
            share = min(1, (self._rounds[-1] - message.sent) / (message.due - message.sent))
            end = tail + (tip - tail) * (0.6 if message.style.colour == DANGER else share)
            by_style[message.style].append(np.array([tail, end - unit(tip - tail) * self._radius]))
            if message.style.colour == DANGER:
                picture.add(crosses([end], 3, DANGER))
            broadcast = message.sender, message.sent, message.text
            if len(messages) <= _MOST_PAYLOADS and not (
                message.style == _PLAIN and broadcast in labelled
            ):
                texts += self._payload(message, tail, end, space)
                if message.style == _PLAIN and self._is_broadcast(message, messages):
                    labelled.add(broadcast)
        for style, ends in by_style.items():
            picture.add(*arrows(ends, style.colour, 0.8, 5, style.dash))
        picture.add(*texts)

    @staticmethod
    def _is_broadcast(message: _Arrow, messages: Sequence[_Arrow]) -> bool:
        """Whether the sender gives three or more nodes this text, and none of them another."""
        texts = [m.text for m in messages if (m.sender, m.sent) == (message.sender, message.sent)]
        return len(texts) > 2 and set(texts) <= {message.text, ""}

    def _payload(
        self, message: _Arrow, tail: np.ndarray, end: np.ndarray, space: FreeSpace
    ) -> list[Text]:
        """The text goes near the arrow's tail, where those of two nodes do not yet cross."""
        if message.text in ("", "None"):
            return []
        text = shortened(message.text, 14)
        width = text_width(text, 7.5)
        for share in (0.27, 0.36, 0.18, 0.68):
            x, y = tail + (end - tail) * share
            if width < self._column * 0.8 and space.claim(x, y, width + 2, 8.5):
                return [Text(x, y, text, 7.5, message.style.colour, backed=True)]
        return []
