"""What each node read and did in a run, and whether it does the same when it is replayed alone."""

from __future__ import annotations

import enum
import random
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from types import GeneratorType
from typing import Any, NamedTuple

from congest.node import FOR_MAIL, Node, Protocol, Wait
from congest.testing.isolation import (
    Links,
    LoneNode,
    Viewpoint,
    engine_for,
    id_of,
    links_of,
    sent_by,
    viewpoints,
)

HOLDS_THE_GRAPH = "the nodes can reach the graph, through a global, closure, parameter or input"


class Turn(NamedTuple):
    """What a node saw when `round` rounds were complete, and what it did, in words.

    The `inbox` is None when the protocol begins, at the start or after a restart.
    """

    round: int
    links: Links
    inbox: dict[int, Any] | None
    action: str


@dataclass
class Transcript:
    """One node's part in a run. `output` is as it stood at the end, unless the run failed."""

    viewpoint: Viewpoint
    turns: list[Turn] = field(default_factory=list)
    output: str | None = None


class Recording:
    """A run in which each node's transcript is kept. The viewpoints are known before it starts."""

    def __init__(
        self, protocol: Callable[..., Any], graph: Any, options: Mapping[str, Any]
    ) -> None:
        by_id: dict[int, Transcript] = {}
        self._engine = engine_for(_recorded(protocol, by_id), graph, options)
        by_id.update((view.id, Transcript(view)) for view in viewpoints(self._engine))
        self.transcripts = list(by_id.values())

    @property
    def rounds(self) -> int:
        """The rounds completed."""
        return self._engine.round

    def run(self) -> None:
        """Run to the end. An error passes through, and the transcripts hold all up to it."""
        engine = self._engine
        try:
            engine.start()
            engine.run()
            for transcript in self.transcripts:
                if transcript.turns:  # Else it never ran this protocol, as a liar does not.
                    transcript.output = as_text(engine.nodes[transcript.viewpoint.id].output)
        finally:
            engine.close()


def with_other_ids(
    graph: Any, options: Mapping[str, Any], rounds: int, least: int = 0
) -> dict[str, Any]:
    """Make the options for a second run, after one that took `rounds`.

    What an earlier run left in a closure can make a leak look like a constant. Other IDs make it
    stale. The protocol need not work with them: it must only fail locally. All IDs but 0 are at
    least n, and at least `least`.
    """
    n = len(graph)
    first = max(n, least)
    # 0 stays in use, since many protocols start from it, but the largest ID is a new one.
    ids = [*random.Random(0).sample(range(first, first + n), max(0, n - 1)), 0]
    changes = {"ids": dict(zip(graph, ids, strict=False)), "max_rounds": 2 * rounds + 10}
    return {**options, **changes, "on_round": None}


def difference(protocol: Callable[..., Any], params: Any, transcript: Transcript) -> str | None:
    """Replay a node alone, and say where it first acts otherwise than in its transcript."""
    alone = Transcript(transcript.viewpoint)
    node = LoneNode.given(_recorded(protocol, {alone.viewpoint.id: alone}), alone.viewpoint, params)
    try:
        for turn, again in zip(transcript.turns, _replayed(node, transcript, alone), strict=True):
            if again.action != turn.action:
                when = f"after round {turn.round}" if turn.round else "at the start"
                return f"{when} it {_cut(turn.action)};\n  alone it {_cut(again.action)}"
        if transcript.output not in (None, output := as_text(node.output)):
            return f"its output ends as {_cut(str(transcript.output))};\n  alone as {_cut(output)}"
        return None
    finally:
        node.close()


def _replayed(node: LoneNode, transcript: Transcript, alone: Transcript) -> Iterator[Turn]:
    for number, turn in enumerate(transcript.turns):
        node.connect(turn.links)
        if turn.inbox is None and turn.round:
            node.restart()
        node.take_turn(turn.round, turn.inbox or {})
        yield alone.turns[number]


def as_generator(
    protocol: Callable[..., Any], node: Node, params: Mapping[str, Any]
) -> Protocol[Any]:
    """Run a protocol as a generator, even if it is a plain function."""
    outcome = protocol(node, **params)
    return (yield from outcome) if isinstance(outcome, GeneratorType) else outcome


def _recorded(protocol: Callable[..., Any], transcripts: Mapping[int, Transcript]) -> Any:
    """The same protocol, with each node adding its turns to its transcript."""

    def recording(node: Node, /, **params: Any) -> Protocol[Any]:
        turns, inner = transcripts[id_of(node)].turns, as_generator(protocol, node, params)
        inbox: Any = None
        while True:
            seen, then = None if inbox is None else dict(inbox), "stops"
            try:
                request = inner.send(inbox)
                then = _waiting(request)
            except StopIteration as halt:
                then = f"returns {as_text(halt.value)}"
                return halt.value
            except Exception as error:
                then = f"raises {type(error).__name__}"
                raise
            finally:
                sent = sent_by(node)
                action = f"sends {as_text(sent) if sent else 'nothing'} and {then}"
                turns.append(Turn(node.round, links_of(node), seen, action))
            inbox = yield request

    return recording


def _waiting(request: object) -> str:
    if request is FOR_MAIL:
        return "waits for mail"
    return f"waits until round {request.until}" if isinstance(request, Wait) else "yields"


def _cut(text: str) -> str:
    return text if len(text) <= 300 else f"{text[:200]} … {text[-90:]}"


def as_text(value: Any, within: tuple[int, ...] = ()) -> str:
    """Write the contents of a value as text that is the same in every process."""
    if type(value) is int:
        return repr(value) if value.bit_length() < 4096 else hex(value)
    if value is None or isinstance(value, bool | float | str | bytes | enum.Enum):
        return repr(value)
    if id(value) in within or isinstance(value, Node):
        return "…"
    if callable(value) and hasattr(value, "__qualname__"):
        return str(value.__qualname__)

    def part(item: Any) -> str:
        return as_text(item, (*within, id(value)))

    if isinstance(value, Mapping):
        return "{" + ", ".join(sorted(f"{part(k)}: {part(v)}" for k, v in value.items())) + "}"
    if isinstance(value, set | frozenset):
        return "{" + ", ".join(sorted(map(part, value))) + "}"
    if isinstance(value, tuple | list):
        return ("[{}]" if isinstance(value, list) else "({})").format(", ".join(map(part, value)))
    try:  # What pickling would keep of it: the arguments, the state and any items.
        _, arguments, *rest = value.__reduce_ex__(2)
    except (TypeError, ValueError):
        return re.sub(r" at 0x\w+", "", repr(value))
    contents = [item for item in arguments if item is not type(value)] + rest[:1]
    contents += [list(items) for items in rest[1:3] if items is not None]
    return type(value).__name__ + part(tuple(contents))
