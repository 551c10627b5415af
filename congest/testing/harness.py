"""One node on its own, under the runtime's rules."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from types import GeneratorType
from typing import Any

from congest.bits import bit_size
from congest.engine import Engine
from congest.network import Network
from congest.node import Node
from congest.settings import Settings
from congest.state import NodeState, state_of


class Harness:
    """A single node whose inboxes you write. It runs up to its first yield at once.

    >>> def relay(node):
    ...     inbox = yield node.wait()
    ...     node.broadcast(min(inbox.values()) + 1)
    >>> Harness(relay, id=1, neighbors=[0, 2]).step({0: 4})
    {0: 5, 2: 5}

    Args:
        protocol: As for ``congest.run``. Its violations and exceptions are raised.
        id: The node's ID.
        neighbors: The neighbours' IDs, or a mapping from each to the weight of its edge.
        n: The size of the network. By default one more than the largest ID.
        input: The node's ``node.input``.
        id_bits: By default enough for n − 1 and the IDs given.
        peers: The IDs of the other nodes, which a clique can reach. By default 0…n−1.
        params, seed, bandwidth, model: As for ``congest.run``.
    """

    def __init__(
        self,
        protocol: Callable[..., Any],
        *,
        id: int = 0,
        neighbors: Iterable[int] | Mapping[int, Any] = (),
        n: int | None = None,
        input: Any = None,
        id_bits: int | None = None,
        peers: Iterable[int] | None = None,
        params: Mapping[str, Any] | None = None,
        seed: int = 0,
        bandwidth: float | None = None,
        model: str = "congest",
    ) -> None:
        weights = dict(neighbors) if isinstance(neighbors, Mapping) else dict.fromkeys(neighbors, 1)
        if id in weights or not all(type(v) is int and v >= 0 for v in (id, *weights)):
            raise ValueError("IDs are integers from 0 up, and a node is not its own neighbour")
        n = max([id, *weights]) + 1 if n is None else n
        if n <= len(weights):
            raise ValueError(f"n is {n}, too few for a node with {len(weights)} neighbours")
        if peers is None:
            peers = range(n) if model == "clique" else ()
        network = _Surroundings(id, weights, peers, n, id_bits)
        self._weights = weights
        settings = Settings(
            seed=seed,
            inputs={id: input},
            params=params,
            bandwidth=bandwidth,
            model=model,
            max_rounds=float("inf"),
        )
        frames: dict[int, Any] = {}

        def only_this_node(node: Node, /, **params: Any) -> Any:
            """The others are there to be sent to, and halt at once."""
            outcome = protocol(node, **params) if node.id == id else None
            if isinstance(outcome, GeneratorType):
                frames[id] = outcome.gi_frame  # It keeps the variables after the node has halted.
            return outcome

        self._engine = Engine(only_this_node, network, settings, inspectable=True)
        self._engine.last_frames = {**(self._engine.last_frames or {}), **frames}
        self._node = self._engine.nodes[id]
        self._raise_failure()

    @property
    def sent(self) -> dict[int, Any]:
        """What the node has sent for the coming round, by receiver."""
        return outbox(self._node)

    @property
    def round(self) -> int:
        """The number of rounds completed."""
        return self._engine.round

    @property
    def halted(self) -> bool:
        """Whether the protocol has returned."""
        return self._node._resume is None

    @property
    def output(self) -> Any:
        """The return value, or until then what the node has put in ``node.output``."""
        return self._node.output

    @property
    def state(self) -> NodeState:
        """A snapshot of the node's variables, with its source line and its alarm."""
        return state_of(self._engine, self._node.id, copy=True)

    def step(self, inbox: Mapping[int, Any] | None = None) -> dict[int, Any]:
        """Complete a round in which ``inbox`` (by sender) arrives. Returns what is sent next."""
        self._raise_failure()
        node, inbox = self._node, inbox or {}
        for sender, message in inbox.items():
            if sender not in node.peers:
                raise ValueError(f"{sender!r} cannot send to node {node.id}: it is no neighbour")
            if (bits := bit_size(message)) > node.bandwidth:
                raise ValueError(f"the message from {sender} has {bits} bits, over the bandwidth")
        self._deliver(inbox)
        return self.sent

    def idle(self, until: int) -> dict[int, Any]:
        """Let rounds pass without mail, up to round ``until`` or until the node sends or halts.

        Returns what is sent next.
        """
        engine, running = self._engine, not self.halted
        if until <= engine.round:
            raise ValueError(f"until is {until}, but round {engine.round} is already complete")
        while engine.round < until:
            engine.round = min(engine.upcoming or until, until) - 1
            if self.step() or (running and self.halted):
                break
        return self.sent

    def _sleep_through(self, round: int) -> None:
        """Go to the end of a round, before which the node has no cause to run."""
        if self._engine.round < round:
            self._deliver({})  # It lets the engine clear away alarms that were called off.
            self._engine.round = round

    def _deliver(self, inbox: Mapping[int, Any]) -> None:
        engine, node = self._engine, self._node
        engine.mail = defaultdict(dict, {node.id: dict(sorted(inbox.items()))} if inbox else {})
        engine.upcoming = engine.round + 1
        engine.advance(record=False)
        self._raise_failure()

    def _raise_failure(self) -> None:
        if self._engine.failure is not None:
            raise self._engine.failure.error


def outbox(node: Node) -> dict[int, Any]:
    """What a node has sent for the coming round."""
    mail, id = node._engine.mail, node.id
    return {to: mail[to][id] for to in node.peers if to in mail and id in mail[to]}


class _Surroundings(Network):
    """As much of a network as one node can see."""

    def __init__(
        self, id: int, weights: dict[int, Any], peers: Iterable[int], n: int, id_bits: int | None
    ) -> None:
        self._id = id
        self._weights = weights
        self.n = n
        self.labels = {v: v for v in sorted({id, *weights, *peers})}
        self.ids = {v: v for v in self.labels}
        self.id_bits = id_bits or max(1, n - 1, *self.labels).bit_length()

    def neighborhoods(self) -> Iterator[tuple[int, tuple[int, ...]]]:
        for v in self.labels:
            yield v, tuple(sorted(self._weights)) if v == self._id else ()

    def weight(self, u: int, v: int) -> Any:
        return self._weights.get(v, 1)
