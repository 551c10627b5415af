"""Looking inside a node between two rounds."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import FrameType
from typing import Any, Literal

from congest.engine import Engine
from congest.node import NEVER, Node
from congest.source import suspended_stack, users_line, without_runtime
from roundlab_core.copying import own_copy
from roundlab_core.source import Location, Stack, locate
from roundlab_core.state import Frame, Variables

Status = Literal["running", "halted", "crashed", "failed"]


@dataclass(frozen=True, eq=False, repr=False)
class NodeState(Variables):
    """A node's local variables by name, those of the sub-protocols it is inside included.

    Where two have the same name the innermost keeps it, and the other is `function.name`.
    A node that has halted shows the variables it ended with.

    Attributes
    ----------
    id : int
        The node's ID.
    status : str
        "running", "halted", "crashed" or "failed".
    location : Location or None
        Its current source line.
    frames : tuple
        The `location` and `variables` of the protocol and each sub-protocol, outermost first.
    phase : str
        The phase that it is in, or "".
    until : int or None
        The round of its alarm, if it has set one.
    outbox : mapping
        What it has sent for the next round, by the receiver's ID.
    output : object
        What it returned, or until then `node.output`.
    shown : mapping
        The facts that it has given to `node.show` and not taken back.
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
    """Take a snapshot of a node in an inspectable engine."""
    node = engine.nodes[id]
    status = status_of(engine, node)
    stack = _stack_of(engine, node, status)
    keep = own_copy if copy else lambda value: value
    frames = tuple(
        Frame(locate((frame, line)), {name: keep(value) for name, value in _own_variables(frame)})
        for frame, line in stack
    )
    return NodeState(
        id=id,
        status=status,
        location=users_line(stack),
        frames=frames,
        phase=node._account.name,
        until=None if node._alarm == NEVER else node._alarm,
        outbox=outbox_of(engine, node),
        output=keep(node.output),
        shown=keep(dict(engine.shown.get(id, ()))),
    )


def outbox_of(engine: Engine, node: Node) -> dict[int, Any]:
    """Give what a node has sent for the next round, by the receiver's ID."""
    if node._sent_at != engine.round:
        return {}
    mail, id = engine.mail, node._id
    receivers = engine.order if engine.model == "clique" else node._neighbors
    return {to: mail[to][id] for to in receivers if to in mail and id in mail[to]}


def status_of(engine: Engine, node: Node) -> Status:
    """Say whether a node of an inspectable engine runs, or how it ended."""
    if engine.failure and engine.failure.node == node._id and engine.failed_stack:
        return "failed"
    started = node._id in (engine.last_frames or ())
    if node._generator is not None or not started:
        return "running"
    crashed = engine.injector is not None and node._id in engine.injector.crashed
    return "crashed" if crashed else "halted"


def _stack_of(engine: Engine, node: Node, status: Status) -> Stack:
    if status == "failed" or (engine.interrupted_node is node and engine.failed_stack):
        return engine.failed_stack
    if status == "running":
        return suspended_stack(node._generator)
    assert engine.last_frames is not None
    frame = engine.last_frames[node._id]
    return without_runtime([(frame, frame.f_lineno)])


def _own_variables(frame: FrameType) -> list[tuple[str, Any]]:
    """The locals, without the node itself and what a closure borrows."""
    borrowed = frame.f_code.co_freevars
    return [
        (name, value)
        for name, value in frame.f_locals.items()
        if name not in borrowed and not isinstance(value, Node)
    ]
