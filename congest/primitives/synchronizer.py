"""The α synchroniser: running a synchronous protocol over links with delays.

A simulated round is a *pulse*. In each pulse a node sends every neighbour exactly one message: the
protocol's, or else a signal that there is none. Links keep their order, so the k-th message on a
link belongs to pulse k, and needs no number. A node goes on when it has one from every neighbour.

A node whose protocol only waits for mail holds its signals back until a neighbour begins the
pulse. So the pulses stop when all nodes wait, and a run falls quiet or deadlocks as it would have.
"""

from __future__ import annotations

import enum
import functools
from collections import deque
from collections.abc import Callable, Iterable
from typing import Any

from congest.node import FOR_MAIL, Inbox, Node, Protocol, Wait
from congest.primitives.driving import as_protocol, must_broadcast, still_waits


class Signal(enum.Enum):
    """The synchroniser's own messages."""

    NOTHING = "no message in this pulse"
    HALTED = "no message in this pulse, or in any later one"


def synchronized(protocol: Callable[..., Any]) -> Callable[..., Protocol[Any]]:
    """Wrap a protocol in the α synchroniser, so that delays do not change its outputs.

    The links must keep their order and lose nothing, as with `Faults(delay=..., fifo=True)`.
    Inside the protocol, `node.round` and `node.wait` count pulses: the rounds that it would have
    had without delays. The synchroniser sends up to one message of one bit per pulse, edge and
    direction. They are counted in the phase `synchronizer`, and the pulses in the counter `pulses`.

    Parameters
    ----------
    protocol : callable
        A whole protocol, as for `congest.run`.

    Returns
    -------
    callable
        A protocol with the same parameters and outputs.

    Examples
    --------
    >>> import congest, networkx as nx
    >>> def degree(node):
    ...     node.broadcast(None)
    ...     return len((yield))
    >>> delays = congest.Faults(delay=0.5, fifo=True)
    >>> congest.run(synchronized(degree), nx.path_graph(3), faults=delays).outputs
    {0: 1, 1: 2, 2: 1}
    """

    @functools.wraps(protocol)
    def in_pulses(node: Node, /, *args: Any, **params: Any) -> Protocol[Any]:
        if isinstance(node, _PulsedNode):  # Wrapped twice, and once is enough.
            return (yield from as_protocol(protocol, node, *args, **params))
        if node._outbox is not None:
            raise TypeError(
                "synchronized wraps a whole protocol, not a sub-protocol of `together`; "
                "wrap the protocol that calls `together`"
            )
        pulses = _Pulses(node)
        view: Any = pulses.view
        return (yield from pulses.drive(as_protocol(protocol, view, *args, **params)))

    return in_pulses


class _Pulses:
    """One node's synchroniser."""

    def __init__(self, node: Node) -> None:
        self.view = _PulsedNode(node)
        self._node = node
        self._outermost_phase = node._account
        # The messages that have come ahead of their pulse, for each peer that has not halted.
        self._buffers: dict[int, deque[Any]] = {peer: deque() for peer in node.peers}

    def drive(self, driven: Protocol[Any]) -> Protocol[Any]:
        """Run the protocol pulse by pulse, and return what it returns."""
        view = self.view
        request: Any = None
        inbox: Any = None
        while True:
            if inbox or not still_waits(request, view.round):
                try:
                    request = driven.send(inbox)
                except StopIteration as stop:
                    yield from self._halt()
                    return stop.value
                if request is not None and type(request) is not Wait:
                    yield request  # No valid request: the runtime will say why.
            if request is FOR_MAIL and not view.receivers:
                while not any(self._buffers.values()):
                    self._buffer((yield FOR_MAIL))
            inbox = yield from self._complete_pulse()

    def _complete_pulse(self) -> Protocol[Inbox]:
        """Signal the peers that got no message, and wait for one from each."""
        view, buffers = self.view, self._buffers
        self._signal(Signal.NOTHING, [peer for peer in buffers if peer not in view.receivers])
        # Even if all are here, this round's edges are used, so the next pulse has to wait.
        self._buffer((yield None if all(buffers.values()) else FOR_MAIL))
        while not all(buffers.values()):
            self._buffer((yield FOR_MAIL))
        inbox = {}
        for peer in list(buffers):
            message = buffers[peer].popleft()
            if message is Signal.HALTED:
                del buffers[peer]
            elif message is not Signal.NOTHING:
                inbox[peer] = message
        view.receivers.clear()
        view.round += 1
        self._node.count("pulses")
        return inbox

    def _halt(self) -> Protocol[None]:
        if self.view.receivers:  # Their edges carry the protocol's last messages in this round.
            self._node.count("pulses")
            yield None
        self._signal(Signal.HALTED, list(self._buffers))

    def _buffer(self, inbox: Inbox) -> None:
        for sender, message in inbox.items():
            self._buffers[sender].append(message)

    def _signal(self, signal: Signal, receivers: list[int]) -> None:
        if not receivers:
            return
        node = self._node
        protocols_phase, node._account = node._account, self._outermost_phase
        with node.phase("synchronizer"):
            node.broadcast(signal, None if must_broadcast(node) else receivers)
        node._account = protocols_phase


class _PulsedNode:
    """The node as the protocol sees it: its rounds are pulses, and all else is the real node's."""

    __slots__ = ("_node", "receivers", "round")

    def __init__(self, node: Node) -> None:
        self._node = node
        self.round = 0
        self.receivers: set[int] = set()  # Those that were sent a message in this pulse.

    def send(self, neighbor: int, message: object) -> None:
        self._node.send(neighbor, message)
        self._note([neighbor])

    def broadcast(self, message: object, to: Iterable[int] | None = None) -> None:
        chosen = None if to is None else tuple(to)
        self._node.broadcast(message, chosen)
        self._note(self._node.neighbors if chosen is None else chosen)

    def _note(self, receivers: Iterable[int]) -> None:
        if self._node._outbox is None:  # Otherwise nothing has left yet.
            self.receivers.update(receivers)

    @property
    def _sent_at(self) -> int | None:
        return self.round if self.receivers else None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._node, name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self.__slots__:
            object.__setattr__(self, name, value)
        else:
            setattr(self._node, name, value)

    def __repr__(self) -> str:
        return repr(self._node)

    def __deepcopy__(self, memo: object) -> _PulsedNode:
        return self  # As for a node: a copy of the protocol's variables must not copy the network.
