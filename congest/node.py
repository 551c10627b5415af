"""A node: all that a protocol can see and do. Every rule of the model is enforced here."""

from __future__ import annotations

import math
import operator
import random
from collections import defaultdict
from collections.abc import Container, Generator, Iterable, Sequence
from contextlib import AbstractContextManager
from typing import Any, NoReturn, TypeAlias, TypeVar

from congest.bits import Unsendable, bit_size
from congest.cost import RESERVED_NAMES
from congest.errors import BandwidthExceeded, ModelViolation, brief
from congest.fields import NodeFields, WaitFields
from congest.ledger import Account
from congest.medium import Inbox as Inbox
from congest.medium import Medium
from congest.source import running_stack, users_line

T = TypeVar("T")

NEVER = -1
"""In place of a round: the node has set no alarm, or has sent nothing yet."""

SCANNED_DEGREE = 8
"""Up to this degree, scanning the neighbours beats building a set of them."""


class Wait(WaitFields):
    """What `node.wait()` returns for the node to yield."""

    __slots__ = ()

    def __init__(self, until: int) -> None:
        self.until: int = until

    def __iter__(self) -> NoReturn:
        raise TypeError("write `yield node.wait()`; `yield from` is for sub-protocols")


FOR_MAIL = Wait(NEVER)

Protocol: TypeAlias = Generator[Wait | None, Inbox, T]
"""The type of a running protocol that returns a T."""


class Node(NodeFields):
    """One node's view of the network, given to the protocol as its first argument.

    Attributes
    ----------
    input : object
        This node's own copy of its entry in the run's `inputs`, or None.
    output : object
        Stands in for the return value of a node that never returns, because it crashed or the
        run fell quiet. It is the one thing that survives a restart.

    Examples
    --------
    >>> import congest, networkx as nx
    >>> def largest_neighbor(node):
    ...     node.broadcast(node.id)
    ...     inbox = yield
    ...     return max(inbox.values())
    >>> congest.run(largest_neighbor, nx.path_graph(3)).outputs
    {0: 1, 1: 2, 2: 1}
    """

    __slots__ = ()

    def __init__(self, engine: Medium, id: int, neighbors: tuple[int, ...]) -> None:
        self._engine: Medium = engine
        self._id: int = id
        self._neighbors: tuple[int, ...] = neighbors
        self._reach: Container[int] = neighbors  # Whom `send` may address.
        if len(neighbors) > SCANNED_DEGREE:
            self._reach = frozenset(neighbors)
        self._account: Account = engine.ledger  # That of the phase which the node is in.
        self._sent_at: int = NEVER
        self._alarm: int = NEVER
        self._generator: Any = None  # The running protocol. None once the node has halted.
        self._rng: random.Random | None = None
        # A primitive that bundles messages puts a dict here, which then gets them unsent.
        self._outbox: dict[int, Any] | None = None
        self.input: Any = None
        self.output: Any = None

    @property
    def id(self) -> int:
        """The node's ID. In the port-numbering model, reading it is a `ModelViolation`."""
        return self._id

    @property
    def neighbors(self) -> tuple[int, ...]:
        """The neighbours' IDs, sorted. In the port-numbering model, the ports 0, 1, ..."""
        return self._neighbors

    @property
    def peers(self) -> tuple[int, ...]:
        """Those within reach: the neighbours, or in the congested clique all other nodes."""
        return self.neighbors

    @property
    def n(self) -> int:
        """The number of nodes in the network."""
        return self._engine.network.n

    @property
    def id_bits(self) -> int:
        """Enough bits for any ID in the network."""
        return self._engine.network.id_bits

    @property
    def bandwidth(self) -> float:
        """The most bits that a message may have: an integer, or `math.inf`."""
        return self._engine.bandwidth

    @property
    def round(self) -> int:
        """The number of rounds completed."""
        return self._engine.round

    @property
    def rng(self) -> random.Random:
        """The node's own random numbers, fixed by the run's seed."""
        if self._rng is None:
            self._rng = random.Random(f"{self._engine.seed}:{self._id}")
        return self._rng

    def weight(self, neighbor: int) -> Any:
        """Look up the weight of an edge.

        Parameters
        ----------
        neighbor
            The node at its other end.

        Returns
        -------
        object
            The weight, or 1 if the graph gives none. If it is mutable, this node's own copy.

        Raises
        ------
        ModelViolation
            If that is not a neighbour.
        """
        # At a high degree `_reach` is the set of neighbours, and quicker to search.
        adjacent = self._reach if type(self._reach) is frozenset else self._neighbors
        if neighbor not in adjacent:
            self._refuse_stranger(neighbor, "asked for the weight of an edge to")
        return self._engine.weight(self._id, neighbor)

    def send(self, neighbor: int, message: object) -> None:
        """Send a message to one neighbour. It arrives when this round ends.

        Parameters
        ----------
        neighbor
            One of `node.peers`.
        message
            Any value that `congest.bit_size` can measure.

        Raises
        ------
        ModelViolation
            If the receiver is out of reach or has been sent a message in this round already, or
            the value cannot be sent.
        BandwidthExceeded
            If the message has more bits than `node.bandwidth`.
        """
        if neighbor not in self._reach:
            self._refuse_receiver(neighbor)
        try:  # Most messages are tuples of integers, and a call to size them would cost a tenth.
            if type(message) is tuple and message:
                bits = 0
                for field in message:
                    if type(field) is not int:
                        bits += bit_size(field)
                    elif field > 0:
                        bits += field.bit_length()
                    else:
                        bits += field.bit_length() + 1
            elif type(message) is int and message >= 0:
                bits = message.bit_length() or 1
            else:
                bits = bit_size(message)
        except Unsendable as reason:
            self._refuse_value(neighbor, message, reason)
        if self._outbox is not None:
            return self._keep_in_outbox((neighbor,), message, bits)
        account, engine, sender = self._account, self._engine, self._id
        if bits > account.max_message_bits:  # The largest so far fitted, so only then check.
            self._check_free([neighbor])
            self._check_bandwidth(neighbor, message, bits)
            account.max_message_bits = bits
        inbox = engine.mail[neighbor]
        if sender in inbox:
            self._refuse_second(neighbor)
        inbox[sender] = message
        account.messages += 1
        account.bits += bits
        account.sent_at = self._sent_at = engine.round

    def broadcast(self, message: object, to: Iterable[int] | None = None) -> None:
        """Send the same message to every neighbour. It counts once for each.

        Parameters
        ----------
        message
            Any value that `congest.bit_size` can measure.
        to
            The receivers, if not all neighbours.

        Raises
        ------
        ModelViolation, BandwidthExceeded
            As for `send`.
        """
        receivers = self._neighbors if to is None else self._checked_receivers(to)
        if not receivers:
            return
        if type(message) is int and message >= 0:
            bits = message.bit_length() or 1
        else:
            try:
                bits = bit_size(message)
            except Unsendable as reason:
                self._refuse_value(receivers[0], message, reason)
        if self._outbox is not None:
            return self._keep_in_outbox(receivers, message, bits)
        account, engine = self._account, self._engine
        now = engine.round
        if self._sent_at == now:
            self._check_free(receivers)
        if bits > account.max_message_bits:
            self._check_bandwidth(receivers[0], message, bits)
            account.max_message_bits = bits
        mail, sender = engine.mail, self._id
        for receiver in receivers:
            mail[receiver][sender] = message
        count = len(receivers)
        account.messages += count
        account.bits += bits * count
        account.sent_at = self._sent_at = now

    def wait(self, until: float | None = None) -> Wait:
        """Sleep until mail arrives: write `inbox = yield node.wait()`.

        Like any yield it takes at least one round. A sleeping node takes no time to simulate.

        Parameters
        ----------
        until
            Also wake, with an empty inbox, when `node.round` reaches this.

        Returns
        -------
        object
            A request, which does nothing until it is yielded.

        Raises
        ------
        TypeError
            If `until` is neither an integer nor `math.inf`.
        """
        if until is None:
            return FOR_MAIL
        if type(until) is int:
            return Wait(until)
        if until == math.inf:
            return FOR_MAIL
        if not hasattr(until, "__index__"):
            raise TypeError(f"until is {until!r}; a round number is an integer")
        return Wait(operator.index(until))

    def phase(self, name: str) -> AbstractContextManager[None]:
        """Attribute this node's cost to a phase: write `with node.phase(name):`. Phases nest.

        Parameters
        ----------
        name
            Text without a slash. `Result.phases` lists the cost under it.

        Returns
        -------
        context manager
        """
        return _Phase(self, name)

    def count(self, name: str, amount: int = 1) -> None:
        """Add to a tally of this node's own. `cost.counters` has the largest of any node.

        Parameters
        ----------
        name
            The tally's name.
        amount
            What to add.

        Raises
        ------
        ValueError
            If the name is that of a real count, such as "rounds".
        """
        tallies = self._account.tallies
        if name not in tallies:
            if not isinstance(name, str) or name in RESERVED_NAMES:
                raise ValueError(f"a counter cannot be called {name!r}")
            tallies[name] = defaultdict(int)
        tallies[name][self._id] += amount
        if self._engine.observed:
            self._engine.just_counted.append((name, self._id, amount))

    def show(self, /, **facts: object) -> None:
        """Tell the stepper and the viewer what this node is doing.

        A fact stands until it is shown again, and None takes it back. Showing costs no bits or
        rounds, no node can read what was shown, and a run that nobody watches ignores it.

        Parameters
        ----------
        **facts
            Any values. Observers draw `role` (the node's colour), `edges` (a text for each of some
            neighbours: the edges' colours), `label` (on the node), `caption` (for the whole run)
            and `section` (a part of the timeline).
        """
        if self._engine.observed:
            self._engine.show(self._id, facts)

    def __repr__(self) -> str:
        return f"<node {self._id}>"

    def __deepcopy__(self, memo: object) -> Node:
        return self  # A copy of a node's variables must not copy the network behind it.

    def _connect(self, neighbors: tuple[int, ...]) -> None:
        """Change the node's neighbours."""
        self._neighbors = neighbors
        self._reach = frozenset(neighbors)

    def _own_name_for(self, other: int) -> int:
        """What the protocol calls the node with that ID."""
        return other

    def _keep_in_outbox(self, receivers: Sequence[int], message: object, bits: int) -> None:
        outbox = self._outbox
        assert outbox is not None
        for receiver in receivers:
            if self._own_name_for(receiver) in outbox:
                self._refuse_second(receiver)
        self._check_bandwidth(receivers[0], message, bits)
        outbox.update(dict.fromkeys(map(self._own_name_for, receivers), message))

    def _checked_receivers(self, to: Iterable[int]) -> tuple[int, ...]:
        receivers, reach = tuple(to), self._reach
        for receiver in receivers:
            if receiver not in reach:
                self._refuse_receiver(receiver)
        if len(receivers) > 1 and len(set(receivers)) < len(receivers):
            self._refuse_second(next(r for r in receivers if receivers.count(r) > 1))
        return receivers

    def _check_free(self, receivers: Iterable[int]) -> None:
        mail = self._engine.mail
        for receiver in receivers:
            if receiver in mail and self._id in mail[receiver]:
                self._refuse_second(receiver)

    def _check_bandwidth(self, receiver: int, message: object, bits: int) -> None:
        if bits > self.bandwidth:
            self._refuse(
                receiver,
                f"{brief(message)} has {bits} bits, but the bandwidth is {self.bandwidth}",
                "Spread it over several rounds (see congest.primitives), or raise the bandwidth.",
                BandwidthExceeded,
            )

    def _refuse_receiver(self, receiver: int) -> NoReturn:
        self._refuse_stranger(receiver, "sent to")

    def _refuse_stranger(self, other: int, action: str) -> NoReturn:
        self._refuse(
            other,
            f"{action} {brief(other)}, which is not a neighbour",
            f"Use an ID from node.neighbors, here {brief(self._neighbors)}; IDs are not labels.",
        )

    def _refuse_second(self, receiver: int) -> NoReturn:
        self._refuse(
            receiver,
            "a second message on this edge in one round",
            "Put both in one tuple, or yield between the two.",
        )

    def _refuse_value(self, receiver: int, message: object, reason: Unsendable) -> NoReturn:
        self._refuse(
            receiver,
            f"{brief(message)} cannot be sent: {reason}",
            "Send numbers, strings, enum members, or tuples or frozen dataclasses of these.",
        )

    def _refuse(
        self, other: int, cause: str, remedy: str, kind: type[ModelViolation] = ModelViolation
    ) -> NoReturn:
        round, location = self.round + 1, users_line(running_stack())
        who = self._engine.network.describe(self._id)
        raise kind(
            f"round {round}, {who}, edge {self._id} -> {brief(other)}: {cause}\n"
            f"  at {location}\n  {remedy}",
            round=round,
            node=self._id,
            edge=(self._id, other),
            location=location,
        ) from None


class _Phase:
    __slots__ = ("_name", "_node", "_path")

    def __init__(self, node: Node, name: str) -> None:
        self._node = node
        self._name = name

    def __enter__(self) -> None:
        node = self._node
        node._account = node._account.enter(self._name, node._engine.round)
        self._path = node._account.name

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        node = self._node
        if node._account.name == self._path:
            node._account = node._account.leave(node._engine.round)
        elif kind is None:
            raise RuntimeError(
                f"the phase {self._path!r} ends while the node is in "
                f"{node._account.name!r}; phases must nest, so keep them out of sub-protocols "
                "that take turns"
            )
