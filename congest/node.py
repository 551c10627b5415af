"""A node: all that a protocol can see and do. Every rule of the model is enforced here."""

from __future__ import annotations

import math
import operator
import random
import reprlib
from collections import defaultdict
from collections.abc import Callable, Container, Generator, Iterable
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias, TypeVar

from congest.bits import Unsendable, bit_size
from congest.cost import RESERVED_NAMES
from congest.errors import BandwidthExceeded, ModelViolation
from congest.source import running_stack, users_line

if TYPE_CHECKING:
    from congest.engine import Engine

T = TypeVar("T")

NO_ALARM = -1
_SCANNED_DEGREE = 8  # Up to here, scanning the neighbours beats building a set of them.


class Wait:
    """What ``node.wait()`` returns for the node to yield."""

    __slots__ = ("until",)

    def __init__(self, until: int) -> None:
        self.until = until

    def __iter__(self) -> NoReturn:
        raise TypeError("write `yield node.wait()`; `yield from` is for sub-protocols")


FOR_MAIL = Wait(NO_ALARM)

Inbox: TypeAlias = dict[int, Any]
Protocol: TypeAlias = Generator[Wait | None, Inbox, T]


class Node:
    """One node's view of the network, given to the protocol as its first argument.

    ``input`` is this node's entry in the run's ``inputs``, or None. ``output`` stands in for
    the return value of a node that never returns, because it crashed or the run fell quiet.
    """

    __slots__ = (
        "_account", "_alarm", "_engine", "_id", "_neighbors", "_reach", "_resume", "_rng",
        "_sent_at", "input", "output",
    )  # fmt: skip

    def __init__(self, engine: Engine, id: int, neighbors: tuple[int, ...]) -> None:
        self._engine = engine
        self._id = id
        self._neighbors = neighbors
        self._reach: Container[int] = neighbors
        if len(neighbors) > _SCANNED_DEGREE or type(self) is not Node:
            self._connect(neighbors)
        self._account = engine.ledger
        self._sent_at = self._alarm = NO_ALARM
        self._resume: Callable[[Any], object] | None = None
        self._rng: random.Random | None = None
        self.input: Any = None
        self.output: Any = None

    @property
    def id(self) -> int:
        """This node's ID."""
        return self._id

    @property
    def neighbors(self) -> tuple[int, ...]:
        """The neighbours' IDs, sorted."""
        return self._neighbors

    @property
    def peers(self) -> tuple[int, ...]:
        """The IDs within reach: the neighbours, or in the congested clique all other nodes."""
        if self._engine.settings.model == "clique":
            return tuple(other for other in self._engine.order if other != self._id)
        return self._neighbors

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
        """The most bits that a message may have: an integer, or ``math.inf``."""
        return self._engine.bandwidth

    @property
    def round(self) -> int:
        """The number of rounds completed."""
        return self._engine.round

    @property
    def rng(self) -> random.Random:
        """This node's own random numbers, fixed by the run's seed and its ID."""
        if self._rng is None:
            self._rng = random.Random(f"{self._engine.settings.seed}:{self._id}")
        return self._rng

    def weight(self, neighbor: int) -> Any:
        """The weight of the edge to a neighbour; 1 if the graph gives none."""
        adjacent = self._reach if type(self) is Node else self._neighbors
        if neighbor not in adjacent:
            self._refuse_stranger(neighbor, "asked for the weight of an edge to")
        return self._engine.network.weight(self._id, neighbor)

    def send(self, neighbor: int, message: object) -> None:
        """Send a message to one neighbour. It arrives when this round ends."""
        if neighbor not in self._reach:
            self._refuse_receiver(neighbor)
        try:  # Most messages are tuples of integers, and a call to size them would cost a tenth.
            if type(message) is tuple and message:
                bits = 0
                for field in message:
                    if type(field) is int and field >= 0:
                        bits += field.bit_length() or 1
                    else:
                        bits += bit_size(field)
            elif type(message) is int and message >= 0:
                bits = message.bit_length() or 1
            else:
                bits = bit_size(message)
        except Unsendable as reason:
            self._refuse_value(neighbor, message, reason)
        account, engine = self._account, self._engine
        if bits > account.max_message_bits:  # The largest so far fitted, so only then check.
            self._check_free([neighbor])
            self._check_bandwidth(neighbor, message, bits)
        inbox = engine.mail[neighbor]
        if self._id in inbox:
            self._check_free([neighbor])
        inbox[self._id] = message
        account.messages += 1
        account.bits += bits
        account.sent_at = self._sent_at = engine.round

    def broadcast(self, message: object, to: Iterable[int] | None = None) -> None:
        """Send the same message to every neighbour, or to those in ``to``."""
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
        account, engine = self._account, self._engine
        if self._sent_at == engine.round:
            self._check_free(receivers)
        if bits > account.max_message_bits:
            self._check_bandwidth(receivers[0], message, bits)
        mail, sender = engine.mail, self._id
        for receiver in receivers:
            mail[receiver][sender] = message
        count = len(receivers)
        account.messages += count
        account.bits += bits * count
        account.sent_at = self._sent_at = engine.round

    def wait(self, until: float | None = None) -> Wait:
        """Yield this to sleep until mail arrives or ``node.round`` reaches ``until``.

        Like any yield it takes at least one round.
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
        """``with node.phase(name):`` attributes this node's cost to a phase. Phases nest."""
        return _Phase(self, name)

    def count(self, name: str, amount: int = 1) -> None:
        """Add to a tally of this node's own, which ``cost.counters`` shows beside the counts."""
        tallies = self._account.tallies
        if name not in tallies:
            if not isinstance(name, str) or name in RESERVED_NAMES:
                raise ValueError(f"a counter cannot be called {name!r}")
            tallies[name] = defaultdict(int)
        tallies[name][self._id] += amount

    def show(self, /, **facts: object) -> None:
        """Tell the stepper and the viewer what this node is doing. It costs nothing.

        A fact stands until it is shown again, and None takes it back. No node can read it.
        """
        if self._engine.observed:
            self._engine.show(self._id, facts)

    def __repr__(self) -> str:
        return f"<node {self._id}>"

    def __deepcopy__(self, memo: object) -> Node:
        return self  # A copy of a node's variables must not copy the network behind it.

    def _connect(self, neighbors: tuple[int, ...]) -> None:
        self._neighbors = neighbors
        self._reach = frozenset(neighbors)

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
                f"{_brief(message)} has {bits} bits, but the bandwidth is {self.bandwidth}",
                "Spread it over several rounds (see congest.primitives), or raise the bandwidth.",
                BandwidthExceeded,
            )
        self._account.max_message_bits = bits

    def _refuse_receiver(self, receiver: int) -> NoReturn:
        self._refuse_stranger(receiver, "sent to")

    def _refuse_stranger(self, other: int, deed: str) -> NoReturn:
        self._refuse(
            other,
            f"{deed} {_brief(other)}, which is not a neighbour",
            f"Use an ID from node.neighbors, here {_brief(self._neighbors)}; IDs are not labels.",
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
            f"{_brief(message)} cannot be sent: {reason}",
            "Send numbers, strings, enum members, or tuples or frozen dataclasses of these.",
        )

    def _refuse(
        self, other: int, cause: str, remedy: str, kind: type[ModelViolation] = ModelViolation
    ) -> NoReturn:
        round, location = self.round + 1, users_line(running_stack())
        who = self._engine.network.describe(self._id)
        raise kind(
            f"round {round}, {who}, edge {self._id} -> {_brief(other)}: {cause}\n"
            f"  at {location}\n  {remedy}",
            round=round,
            node=self._id,
            edge=(self._id, other),
            location=location,
        ) from None


class BroadcastNode(Node):
    """Broadcast CONGEST: all neighbours get the same message."""

    __slots__ = ()

    def _connect(self, neighbors: tuple[int, ...]) -> None:
        self._neighbors = neighbors
        self._reach = ()

    def _refuse_receiver(self, receiver: int) -> NoReturn:
        self._refuse(
            receiver,
            "chose a receiver, which the broadcast model does not allow",
            "Call node.broadcast(message), and name the addressee inside the message.",
        )


class CliqueNode(Node):
    """The congested clique: any other node is within reach."""

    __slots__ = ()

    def _connect(self, neighbors: tuple[int, ...]) -> None:
        self._neighbors = neighbors
        self._reach = self

    def __contains__(self, other: object) -> bool:
        return other != self._id and other in self._engine.nodes

    def _refuse_receiver(self, receiver: int) -> NoReturn:
        self._refuse(
            receiver,
            f"sent to {_brief(receiver)}, which is not another node",
            "Use an ID from node.peers; IDs are not labels.",
        )


class _Phase:
    __slots__ = ("_account", "_name", "_node")

    def __init__(self, node: Node, name: str) -> None:
        self._node = node
        self._name = name

    def __enter__(self) -> None:
        node = self._node
        node._account = self._account = node._account.enter(self._name, node._engine.round)

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        node = self._node
        if node._account is self._account:
            node._account = node._account.leave(node._engine.round)
        elif kind is None:
            raise RuntimeError(
                f"the phase {self._account.name!r} ends while the node is in "
                f"{node._account.name!r}; phases must nest, so keep them out of sub-protocols "
                "that take turns"
            )


def _brief(value: object) -> str:
    try:
        return reprlib.repr(value)
    except ValueError:  # Python refuses to print integers of thousands of digits.
        return "the message"
