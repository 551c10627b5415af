"""What a run reports: a record per round and a result at the end."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from congest.cost import Cost, PhaseCost


class Message(NamedTuple):
    """One message over one edge.

    Attributes
    ----------
    sender, receiver : int
        Their IDs.
    payload : object
        The value that was sent.
    bits : int
        Its size.
    """

    sender: int
    receiver: int
    payload: Any
    bits: int


class FaultEvent(NamedTuple):
    """Something that a fault did.

    Attributes
    ----------
    kind : str
        To a message: "lost", "cut" (by its sender's crash), "delayed", "duplicated", "forged", or
        "late" (a delayed message or a duplicate arrives). To a node: "crashed", "restarted" or
        "byzantine". To an edge: "edge-up" or "edge-down".
    round : int
        When it shows: the round in which a delayed message or a duplicate is due, the first round
        of a node's or an edge's new state, and otherwise this round.
    nodes : tuple of int
        The ID of the node, or those of the two ends.
    message : Message or None
        The message that it befell.
    """

    kind: str
    round: int
    nodes: tuple[int, ...]
    message: Message | None = None


@dataclass(frozen=True, slots=True)
class RoundRecord:
    """What happened in one round.

    Attributes
    ----------
    number : int
        The round, from 1.
    messages : tuple of Message
        What the nodes sent in it, in order of sender and receiver.
    awake : tuple of int
        The IDs of the nodes that ran when it ended.
    faults : tuple of FaultEvent
        What went wrong.
    shown : tuple of (int, mapping)
        The ID and the facts of each call of `node.show` that those nodes made, in order.
    """

    number: int
    messages: tuple[Message, ...]
    awake: tuple[int, ...]
    faults: tuple[FaultEvent, ...] = ()
    shown: tuple[tuple[int, Mapping[str, Any]], ...] = field(default=(), repr=False, compare=False)


@dataclass(frozen=True)
class Result:
    """A finished run. Nodes are named by the graph's labels.

    Attributes
    ----------
    outputs : dict
        What each node returned. If it never did, what it last put in `node.output`. A Byzantine
        node's output is None.
    cost : Cost
        Rounds, messages and bits.
    phases : tuple of PhaseCost
        The cost of each phase, parents first.
    ids : mapping
        Each node's ID.
    seed : int
        The run's seed.
    crashed : frozenset
        The nodes that were crashed at the end.
    waiting : frozenset
        Those that were still asleep when an `until_quiet` run fell quiet.
    byzantine : frozenset
        Those that were free to lie.
    restarted : frozenset
        Those that came back after a crash.
    inputs : mapping
        Each node's input as it was given, or None if it had none.
    ports : mapping or None
        In the port-numbering model, the neighbour behind each port of each node.
    """

    outputs: dict[Any, Any]
    cost: Cost
    phases: tuple[PhaseCost, ...]
    ids: Mapping[Any, int] = field(repr=False)
    seed: int
    crashed: frozenset[Hashable] = frozenset()
    waiting: frozenset[Hashable] = frozenset()
    byzantine: frozenset[Hashable] = field(default=frozenset(), repr=False)
    restarted: frozenset[Hashable] = field(default=frozenset(), repr=False)
    inputs: Mapping[Any, Any] = field(default_factory=dict, repr=False, compare=False)
    ports: Mapping[Any, tuple[Any, ...]] | None = field(default=None, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        import pickle

        try:
            pickle.dumps(self.inputs)
        except Exception:  # An input such as a lambda must not keep a result from being stored.
            return {**vars(self), "inputs": {}}
        return vars(self)
