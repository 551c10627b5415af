"""First-in, first-out channels to the neighbours, for values of any length."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from typing import Any

from congest.node import Inbox, Node, Protocol, Wait
from congest.primitives.pieces import Piece, join, split

Operator = Callable[[Any, Any], Any]


class Queues:
    """A queue of messages for each edge, of which one leaves per round.

    The owner's loop is `for sender, value in queues.advance((yield queues.wait()))`.
    """

    __slots__ = ("_bandwidth", "_node", "_partial", "_sent_at", "longest", "queued")

    def __init__(self, node: Node, bandwidth: float) -> None:
        self._node = node
        self._bandwidth = bandwidth
        self._partial: dict[int, list[Piece]] = {}
        self._sent_at: dict[int, int] = {}
        self.queued: dict[int, deque[Any]] = {}
        """The messages that wait, by neighbour. No queue in it is empty."""
        self.longest = 1
        """The most messages that one value has needed."""

    def send(self, neighbor: int, value: Any) -> int:
        """Queue a value, and return the round in which its last message will leave."""
        now = self._node.round
        messages = split(value, self._bandwidth)
        if len(messages) > self.longest:
            self.longest = len(messages)
        if self._sent_at.get(neighbor) != now:
            self._sent_at[neighbor] = now
            self._node.send(neighbor, messages.pop(0))
            if not messages:
                return now
        queue = self.queued.setdefault(neighbor, deque())
        queue.extend(messages)
        return now + len(queue)

    def is_free(self, neighbor: int) -> bool:
        """Tell whether a message to this neighbour would leave in this round."""
        return self._sent_at.get(neighbor) != self._node.round

    def wait(self, until: int | None = None) -> Wait | None:
        """Return what to yield: like `node.wait`, but awake while messages are queued."""
        return None if self.queued else self._node.wait(until)

    def advance(self, inbox: Inbox) -> list[tuple[int, Any]]:
        """Begin a round: send what is next in each queue, and return the values that arrived."""
        if self.queued:
            self.dispatch()
        return self.unpack(inbox)

    def dispatch(self) -> None:
        """Send the next message of each queue whose edge is still free in this round."""
        node = self._node
        for neighbor, queue in list(self.queued.items()):
            if self._sent_at[neighbor] == node.round:
                continue
            node.send(neighbor, queue.popleft())
            self._sent_at[neighbor] = node.round
            if not queue:
                del self.queued[neighbor]

    def unpack(self, inbox: Inbox) -> list[tuple[int, Any]]:
        """Return (sender, value) for each value that this mail completes."""
        arrived = []
        for sender, message in inbox.items():
            if isinstance(message, Piece):
                self._partial.setdefault(sender, []).append(message)
                if not message.last:
                    continue
                message = join(self._partial.pop(sender))
            arrived.append((sender, message))
        return arrived


class Links:
    """A node's channels to its neighbours: any number of values, of any length, in order.

    `send` queues a value. The queues move, one message per edge and round, only while the node is
    inside `receive`, `arrives` or `flush`. So do not yield in any other way, and end with `flush`.
    Both ends of an edge must use their `Links`.

    Parameters
    ----------
    node : Node
        The node that owns the channels.

    Examples
    --------
    >>> import congest, networkx as nx
    >>> def swap(node):
    ...     links = Links(node)
    ...     links.send(1 - node.id, f"a long greeting from node {node.id}")
    ...     text = yield from links.receive(1 - node.id)
    ...     yield from links.flush()
    ...     return text
    >>> congest.run(swap, nx.path_graph(2)).outputs[0]
    'a long greeting from node 1'
    """

    __slots__ = ("_arrived", "_node", "_queues")

    def __init__(self, node: Node) -> None:
        self._node = node
        self._queues = Queues(node, node.bandwidth)
        self._arrived: defaultdict[int, deque[Any]] = defaultdict(deque)

    @property
    def longest(self) -> int:
        """The most messages that one value sent from here has needed."""
        return self._queues.longest

    def send(self, neighbor: int, value: Any) -> None:
        """Queue a value for a neighbour.

        Parameters
        ----------
        neighbor : int
            The receiver's ID.
        value : object
            Anything that `node.send` accepts, of any length.
        """
        self._queues.send(neighbor, value)

    def receive(self, neighbor: int) -> Protocol[Any]:
        """Wait for the next value from a neighbour.

        Parameters
        ----------
        neighbor : int
            The sender's ID.

        Returns
        -------
        object
            The oldest of its values that has not been received yet.
        """
        values = self._arrived[neighbor]
        while not values:
            self._advance((yield self._queues.wait()))
        return values.popleft()

    def arrives(self, neighbor: int, *, until: int) -> Protocol[bool]:
        """Wait until a neighbour's next value is here, but no longer than a given round.

        Parameters
        ----------
        neighbor : int
            The sender's ID.
        until : int
            The value of `node.round` at which to give up.

        Returns
        -------
        bool
            Whether a value is here, so that `receive` will return at once.
        """
        values = self._arrived[neighbor]
        while not values and self._node.round < until:
            self._advance((yield self._queues.wait(until)))
        return bool(values)

    def flush(self) -> Protocol[None]:
        """Wait until the last queued message has been sent. It arrives when that round ends."""
        while self._queues.queued:
            self._advance((yield None))

    def _advance(self, inbox: Inbox) -> None:
        for sender, value in self._queues.advance(inbox):
            self._arrived[sender].append(value)


def combine(op: Operator, a: Any, b: Any) -> Any:
    """Return `op(a, b)`, skipping an operand that is None."""
    if a is None:
        return b
    return a if b is None else op(a, b)


def pass_up(
    links: Links,
    parent: int | None,
    children: Iterable[int],
    values: Iterable[Any],
    ops: Iterable[Operator],
) -> Protocol[list[Any]]:
    """Combine each value with the children's and send it on. Return the subtree's totals."""
    totals = []
    for value, op in zip(values, ops, strict=True):
        for child in children:
            value = combine(op, value, (yield from links.receive(child)))
        if parent is not None:
            links.send(parent, value)
        totals.append(value)
    return totals


def pass_down(
    links: Links, parent: int | None, children: Iterable[int], values: Iterable[Any]
) -> Protocol[list[Any]]:
    """Hand the root's values down a tree. Elsewhere `values` only says how many there are."""
    results = []
    for value in values:
        if parent is not None:
            value = yield from links.receive(parent)
        for child in children:
            links.send(child, value)
        results.append(value)
    return results
