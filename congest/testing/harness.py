"""One node on its own, under the runtime's rules."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from congest.bits import bit_size
from congest.state import NodeState
from congest.testing.isolation import LoneNode, Viewpoint


class Harness:
    """A single node whose inboxes you write. It runs up to its first yield at once.

    Parameters
    ----------
    protocol
        As for `congest.run`. Its violations and exceptions are raised.
    id
        The node's ID.
    neighbors
        The neighbours' IDs, or a mapping from each to the weight of its edge. In the
        port-numbering model they stand behind ports 0, 1, … in this order.
    n
        The size of the network. By default one more than the largest ID.
    input
        The node's `node.input`.
    id_bits
        By default enough for n − 1 and the IDs given.
    peers
        The IDs of the other nodes, which a clique can reach. By default 0…n−1.
    params, seed, bandwidth, model
        As for `congest.run`.

    Examples
    --------
    >>> def relay(node):
    ...     inbox = yield node.wait()
    ...     node.broadcast(min(inbox.values()) + 1)
    >>> Harness(relay, id=1, neighbors=[0, 2]).step({0: 4})
    {0: 5, 2: 5}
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
        others = tuple(peers)
        id_bits = id_bits or max(1, n - 1, id, *weights, *others).bit_length()
        viewpoint = Viewpoint(
            id, n, id_bits, weights, others, tuple(weights), input, seed, bandwidth, model
        )
        self._node = LoneNode.given(protocol, viewpoint, params)
        self._node.start()
        self._raise_failure()

    @property
    def sent(self) -> dict[int, Any]:
        """What the node has sent for the coming round, by the receiver's ID."""
        return self._node.outbox

    @property
    def round(self) -> int:
        """The number of rounds completed."""
        return self._node.round

    @property
    def halted(self) -> bool:
        """Whether the protocol has returned."""
        return self._node.halted

    @property
    def output(self) -> Any:
        """The return value, or until then what the node has put in `node.output`."""
        return self._node.output

    @property
    def state(self) -> NodeState:
        """A snapshot of the node's variables, with its source line and its alarm."""
        return self._node.state()

    def step(self, inbox: Mapping[int, Any] | None = None) -> dict[int, Any]:
        """Complete one round.

        Parameters
        ----------
        inbox
            The messages that arrive in it, by the sender's ID.

        Returns
        -------
        dict
            What the node sends next, by the receiver's ID.

        Raises
        ------
        ValueError
            If a message is from no neighbour, or over the bandwidth.
        """
        self._raise_failure()
        node, inbox = self._node, inbox or {}
        for sender, message in inbox.items():
            if not node.hears(sender):
                raise ValueError(f"{sender!r} cannot send to node {node.id}: it is no neighbour")
            if (bits := bit_size(message)) > node.bandwidth:
                raise ValueError(f"the message from {sender} has {bits} bits, over the bandwidth")
        round = node.round + 1
        if inbox or node.awake or node.alarm == round:
            node.resume(round, dict(sorted(inbox.items())))
        else:
            node.sleep_through(round)
        self._raise_failure()
        return self.sent

    def idle(self, until: int) -> dict[int, Any]:
        """Let rounds pass without mail. It stops early if the node sends or halts.

        Parameters
        ----------
        until
            The last round to complete.

        Returns
        -------
        dict
            What the node sends next, by the receiver's ID.

        Raises
        ------
        ValueError
            If that round is already complete.
        """
        node, was_running = self._node, not self.halted
        if until <= node.round:
            raise ValueError(f"until is {until}, but round {node.round} is already complete")
        while node.round < until:
            if not node.awake:
                node.sleep_through(min(node.alarm or until, until) - 1)
            if self.step() or (was_running and self.halted):
                break
        return self.sent

    def _raise_failure(self) -> None:
        if self._node.error is not None:
            raise self._node.error
