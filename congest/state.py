"""Looking inside a node between two rounds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from types import FrameType
from typing import Any, Literal

from congest.engine import Engine, generator_of
from congest.node import NO_ALARM, Node
from congest.source import suspended_stack, users_line, without_runtime
from roundlab_core.copying import own_copy
from roundlab_core.source import Location, Stack, locate
from roundlab_core.state import Frame, Variables

Status = Literal["running", "halted", "crashed", "failed"]


@dataclass(frozen=True, eq=False, repr=False)
class NodeState(Variables):
    """A node's local variables by name, those of the sub-protocols it is inside included.

    Where two have the same name the innermost keeps it, and the other is ``function.name``.
    A node that has halted shows the variables it ended with.

    ``location`` is its current source line, and ``frames`` lists each level, outermost first.
    ``status`` is running, halted, crashed or failed. ``until`` is the round of its alarm, if it
    set one. ``outbox`` is what it has sent for the next round, by receiver. ``shown`` holds
    the facts that it has given to ``node.show`` and not taken back.
    """

    id: int
    status: Status
    location: Location | None
    frames: tuple[Frame, ...]
    phase: str
    until: int | None
    outbox: Mapping[int, Any]
    output: Any
    shown: Mapping[str, Any]


def state_of(engine: Engine, id: int, *, copy: bool) -> NodeState:
    node = engine.nodes[id]
    status = status_of(engine, node)
    stack = _stack_of(engine, node, status)
    keep = own_copy if copy else lambda value: value
    frames = tuple(
        Frame(locate((frame, line)), {name: keep(value) for name, value in _own_variables(frame)})
        for frame, line in stack
    )
    mail = engine.mail
    receivers = node.peers if node._sent_at == engine.round else ()
    return NodeState(
        id=id,
        status=status,
        location=users_line(stack),
        frames=frames,
        phase=node._account.name,
        until=None if node._alarm == NO_ALARM else node._alarm,
        outbox={to: mail[to][id] for to in receivers if to in mail and id in mail[to]},
        output=keep(node.output),
        shown=keep(dict(engine.shown.get(id, ()))),
    )


def _own_variables(frame: FrameType) -> list[tuple[str, Any]]:
    """The locals, without the node itself and what a closure borrows."""
    borrowed = frame.f_code.co_freevars
    return [
        (name, value)
        for name, value in frame.f_locals.items()
        if name not in borrowed and not isinstance(value, Node)
    ]


def status_of(engine: Engine, node: Node) -> Status:
    if engine.failure and engine.failure.node == node._id and engine.failed_stack:
        return "failed"
    if node._resume is not None or node._id not in (engine.last_frames or ()):
        return "running"
    crashed = engine.injector is not None and node._id in engine.injector.crashed
    return "crashed" if crashed else "halted"


def _stack_of(engine: Engine, node: Node, status: Status) -> Stack:
    if status == "failed" or (engine.interrupted_node is node and engine.failed_stack):
        return engine.failed_stack
    if status == "running":
        return suspended_stack(generator_of(node))
    assert engine.last_frames is not None
    frame = engine.last_frames[node.id]
    return without_runtime([(frame, frame.f_lineno)])
