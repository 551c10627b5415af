"""What a node received and did, in a form that can be replayed and compared between processes."""

from __future__ import annotations

import enum
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import GeneratorType
from typing import Any, NamedTuple

from congest.node import FOR_MAIL, Node, Protocol, Wait
from congest.testing.harness import Harness, outbox


class Step(NamedTuple):
    """One turn of a node: what it saw when ``round`` rounds were complete, and what it did."""

    round: int
    neighbors: tuple[int, ...]
    inbox: dict[int, Any]
    action: str


@dataclass
class Transcript:
    """One node's part in a run. ``start`` holds the arguments of its ``Harness``."""

    start: dict[str, Any]
    later_weights: dict[int, Any]
    """The weights of edges that faults may add."""
    steps: list[Step] = field(default_factory=list)
    output: str | None = None
    """As it stood when the run ended, unless that was in an error."""


def recorded(protocol: Callable[..., Any], steps: Callable[[Node], list[Step]]) -> Any:
    """The same protocol, with each node noting its turns in ``steps(node)``."""

    def whole(node: Node, params: Mapping[str, Any]) -> Protocol[Any]:
        outcome = protocol(node, **params)
        return (yield from outcome) if isinstance(outcome, GeneratorType) else outcome

    def recording(node: Node, /, **params: Any) -> Protocol[Any]:
        log, inner = steps(node), whole(node, params)
        inbox: Any = None
        while True:
            seen, then = dict(inbox or {}), "stops"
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
                sent = outbox(node)
                action = f"sends {as_text(sent) if sent else 'nothing'} and {then}"
                log.append(Step(node.round, node.neighbors, seen, action))
            inbox = yield request

    return recording


def _waiting(request: object) -> str:
    if request is FOR_MAIL or not isinstance(request, Wait):
        return "waits for mail" if request is FOR_MAIL else "yields"
    return f"waits until round {request.until}"


def difference(protocol: Callable[..., Any], params: Any, transcript: Transcript) -> str | None:
    """Replay a node alone, and say where it first acts otherwise than in its transcript."""
    log: list[Step] = []
    harness = None
    for turn, step in enumerate(transcript.steps):
        try:
            if harness is None:
                harness = Harness(
                    recorded(protocol, lambda _: log), params=params, **transcript.start
                )
                harness._weights.update(transcript.later_weights)
            else:
                harness._sleep_through(step.round - 1)
                harness._node._connect(step.neighbors)
                harness._deliver(step.inbox)
        except Exception:
            if len(log) <= turn:
                raise
        if log[turn].action != step.action:
            when = f"after round {step.round}" if step.round else "at the start"
            return f"{when} it {_cut(step.action)};\n  alone it {_cut(log[turn].action)}"
    if harness and transcript.output not in (None, alone := as_text(harness.output)):
        return f"its output ends as {_cut(str(transcript.output))};\n  alone as {_cut(alone)}"
    return None


def _cut(text: str) -> str:
    return text if len(text) <= 300 else f"{text[:200]} … {text[-90:]}"


def as_text(value: Any, within: tuple[int, ...] = ()) -> str:
    """The contents of a value as text that is the same in every process."""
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
