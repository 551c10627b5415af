"""What a run reports: a record per round and a result at the end."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from congest.cost import Cost, PhaseCost


class Message(NamedTuple):
    """One message over one edge. ``sender`` and ``receiver`` are IDs."""

    sender: int
    receiver: int
    payload: Any
    bits: int


FaultKind = Literal["lost", "delayed", "duplicated", "late", "crashed", "edge-up", "edge-down"]


class FaultEvent(NamedTuple):
    """Something that a fault did to the ``nodes`` (IDs) or to a ``message`` between them.

    ``round`` is when it shows: the round in which a delayed message or a duplicate is due, the
    first round that a crashed node misses or a changed edge is so, and otherwise this round.
    ``late`` is the arrival of a delayed message or a duplicate.
    """

    kind: FaultKind
    round: int
    nodes: tuple[int, ...]
    message: Message | None = None


@dataclass(frozen=True, slots=True)
class RoundRecord:
    """One round, counted from 1.

    ``messages`` were sent in it, in order of sender and receiver. ``awake`` are the IDs of the
    nodes that ran when it ended. ``faults`` is empty in a run without faults. ``shown`` has the
    ID and the facts of each call of ``node.show`` that they made then, in order.
    """

    number: int
    messages: tuple[Message, ...]
    awake: tuple[int, ...]
    faults: tuple[FaultEvent, ...] = ()
    shown: tuple[tuple[int, Mapping[str, Any]], ...] = field(default=(), repr=False, compare=False)


@dataclass(frozen=True)
class Result:
    """A finished run.

    ``outputs`` and ``ids`` are keyed by the graph's labels. ``crashed`` holds the labels of
    crashed nodes, and ``waiting`` those still asleep when an ``until_quiet`` run fell quiet.
    Their output is what they last put in ``node.output``.
    """

    outputs: dict[Any, Any]
    cost: Cost
    phases: tuple[PhaseCost, ...]
    ids: Mapping[Any, int] = field(repr=False)
    seed: int
    crashed: frozenset[Hashable] = frozenset()
    waiting: frozenset[Hashable] = frozenset()
