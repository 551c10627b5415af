"""Sending and delivering. Every rule about messages is enforced here."""

from __future__ import annotations

import reprlib
from typing import Any, NamedTuple, NoReturn

import numpy as np

from congest.arrays.accounts import Accounts
from congest.arrays.groups import ArcSet, Group
from congest.arrays.scope import Scope
from congest.arrays.shapes import Shape, constant_bits, numbers_in
from congest.arrays.words import Array, Indices, bit_sizes, distinct, filled
from congest.bits import Unsendable, bit_size
from congest.errors import BandwidthExceeded, ModelViolation
from congest.records import Message

_DENSE = 16
"""From one arc in so many, looking at all arcs is quicker than sorting those in use."""


class Mail(NamedTuple):
    """Messages of one shape, with a column for each number in it."""

    shape: Shape
    arcs: Indices
    columns: list[Array]


class _Broadcast(NamedTuple):
    """A message from each of many nodes to all its neighbours, with one row per sender."""

    shape: Shape
    senders: Indices
    columns: list[Array]


class Channels:
    """The messages sent in this round, on all edges."""

    def __init__(self, scope: Scope, accounts: Accounts, bandwidth: float, model: str) -> None:
        self._scope = scope
        self._network = scope.network
        self._accounts = accounts
        self.bandwidth = bandwidth
        self._model = model
        self._sent: list[Mail] = []
        self._broadcast: _Broadcast | None = None  # If so, nothing else has been sent.
        self.pending = False
        """Whether any message is under way."""
        self._used_at = np.zeros(len(scope.all_arcs), dtype=np.int64)
        self._order = np.empty(len(scope.all_arcs), dtype=np.int64)

    def broadcast(self, message: Any) -> None:
        """Send each active node's message on all its arcs."""
        arc_set, columns = self._scope.columns(numbers_in(message))
        if arc_set is not None:
            self._scope.refuse(
                "broadcast sends one message to all neighbours, but got one per edge",
                "Write nodes.send(nodes.neighbors, message).",
                TypeError,
            )
        senders, shape = self._scope.active.nodes, Shape.of(message, columns)
        sizes = self._sizes(message, columns, len(senders))
        if not self._keep_by_node(_Broadcast(shape, senders, columns), sizes):
            arc_set = self._scope.active_arcs()
            spread = [arc_set.spread(column) for column in columns]
            self._post(Mail(shape, arc_set.arcs, spread), arc_set.spread(sizes))

    def send(self, receivers: Any, message: Any) -> None:
        """Send to one receiver per node, or to one per arc."""
        arc_set, (ids, *columns) = self._scope.columns([receivers, *numbers_in(message)])
        if arc_set is not None and getattr(receivers, "_arc_set", None) is None:
            self._scope.refuse(
                "each node has one receiver, but a message per edge",
                "Write nodes.send(nodes.neighbors.where(nodes.neighbors == receiver), message).",
                TypeError,
            )
        if ids.dtype.kind != "i":
            self._scope.refuse(
                "the receivers must be IDs",
                "For the edges on which a condition holds, give nodes.neighbors.where(condition).",
                TypeError,
            )
        mail = Mail(Shape.of(message, columns), self._arcs_to(arc_set, ids), columns)
        self._post(mail, self._sizes(message, columns, len(ids)))

    def deliver(self) -> Mail:
        """Everything sent, by the arc of its receiver, in order. Halted nodes get nothing."""
        sent, self._sent, self.pending = self._sent, [], False
        if self._broadcast is not None:
            broadcast, self._broadcast = self._broadcast, None
            return self._collect(broadcast)
        if not sent:
            nothing = np.zeros(0, dtype=np.int64)
            return Mail(Shape.of(0, [nothing]), nothing, [nothing])
        arcs = _joined([mail.arcs for mail in sent])
        columns = [_joined(parts) for parts in zip(*(mail.columns for mail in sent), strict=True)]
        scope, reverse = self._scope, self._network.reverse
        if arcs is scope.all_arcs.arcs and scope.live_count == len(scope.everyone):
            return Mail(sent[0].shape, arcs, [column.take(reverse) for column in columns])
        arriving = reverse.take(arcs)
        self._order[arriving] = np.arange(len(arcs))
        arriving = arriving[scope.live.take(self._network.neighbor.take(arcs))]
        arriving.sort()
        order = self._order.take(arriving)
        return Mail(sent[0].shape, arriving, [column.take(order) for column in columns])

    def messages(self) -> tuple[Message, ...]:
        """Everything sent, as the actors would record it."""
        self._put_broadcast_on_arcs()
        network = self._network
        messages: list[Message] = []
        for shape, arcs, columns in self._sent:
            senders, receivers = network.ids[network.owner[arcs]], network.neighbor_id[arcs]
            payloads = shape.rows(columns, len(arcs))
            sizes = map(bit_size, payloads)
            messages += map(Message, senders.tolist(), receivers.tolist(), payloads, sizes)
        return tuple(sorted(messages))

    def _keep_by_node(self, broadcast: _Broadcast, sizes: Array) -> bool:
        """Post a large broadcast that plainly obeys the rules, without a copy for each arc."""
        if self._sent or self.pending or self._accounts.keeps_loads:
            return False
        if len(sizes) * _DENSE < self._network.n:
            return False
        degrees = self._network.degree.take(broadcast.senders)
        count, largest = int(degrees.sum()), int((sizes * (degrees > 0)).max(initial=0))
        if not count or count * _DENSE < len(self._scope.all_arcs) or largest > self.bandwidth:
            return False
        self._broadcast, self.pending = broadcast, True
        self._accounts.charge(count, int(sizes @ degrees), largest)
        return True

    def _put_broadcast_on_arcs(self) -> None:
        if self._broadcast is not None:
            (shape, senders, columns), self._broadcast = self._broadcast, None
            arc_set, _ = self._scope.all_arcs.of(Group(senders), senders)
            self._sent.append(Mail(shape, arc_set.arcs, list(map(arc_set.spread, columns))))

    def _collect(self, broadcast: _Broadcast) -> Mail:
        """Have every arc look whether its other end sent, which needs no sorting."""
        scope, network = self._scope, self._network

        def by_node(column: Array) -> Array:
            spread = np.zeros(network.n, dtype=column.dtype)
            spread[broadcast.senders] = column
            return spread

        arcs, senders = scope.all_arcs.arcs, network.neighbor
        if min(len(broadcast.senders), scope.live_count) < network.n:
            has_mail = by_node(np.array(True)).take(network.neighbor)
            if scope.live_count < network.n:
                has_mail &= scope.live.take(network.owner)
            arcs = has_mail.nonzero()[0]
            senders = senders.take(arcs)
        return Mail(broadcast.shape, arcs, [by_node(c).take(senders) for c in broadcast.columns])

    def _sizes(self, message: Any, columns: list[Array], count: int) -> Array:
        try:
            constant = constant_bits(message)
        except Unsendable as reason:
            self._scope.refuse(
                f"{reprlib.repr(message)} cannot be sent: {reason}",
                "Send values of the nodes, numbers, or tuples of these.",
            )
        sizes = filled(count, constant)
        for column in columns:
            sizes += bit_sizes(column)
        return sizes

    def _arcs_to(self, arc_set: ArcSet | None, ids: Array) -> Indices:
        network = self._network
        if self._model == "broadcast" and len(ids):
            self._scope.refuse(
                "chose a receiver, which the broadcast model does not allow",
                "Call nodes.broadcast(message), and name the addressee inside the message.",
                node=self._scope.node_at(arc_set, ids == ids),
                to=int(ids[0]),
            )
        if arc_set is not None and np.array_equal(ids, network.neighbor_id[arc_set.arcs]):
            return arc_set.arcs
        senders = self._scope.active.nodes if arc_set is None else network.owner[arc_set.arcs]
        arcs, adjacent = network.arcs_to(senders, ids)
        if not adjacent.all():
            node, stranger = senders[adjacent.argmin()], int(ids[adjacent.argmin()])
            own = reprlib.repr(tuple(network.neighbor_id[network.owner == node].tolist()))
            self._scope.refuse(
                f"sent to {stranger}, which is not a neighbour",
                f"Use an ID from nodes.neighbors, here {own}; IDs are not labels. "
                "Send inside `with nodes.where(...)` if only some nodes have a receiver.",
                node=node,
                to=stranger,
            )
        if arc_set is not None:
            ascending = np.sort(arcs)
            self._refuse_repeats(ascending[~distinct(ascending)])
        return arcs

    def _post(self, mail: Mail, sizes: Array) -> None:
        self._put_broadcast_on_arcs()
        now = self._scope.round
        if self._sent:  # The first send of a round cannot collide, so it is marked only now.
            if mail.shape != self._sent[0].shape:
                self._scope.refuse(
                    f"a message of type {mail.shape} was sent in the same round as one of type "
                    f"{self._sent[0].shape}",
                    "An inbox on arrays has one type. Send tuples of one shape, with a first "
                    "field that tells their kinds apart.",
                    TypeError,
                )
            self._used_at[self._sent[-1].arcs] = now + 1
            self._refuse_repeats(mail.arcs[self._used_at[mail.arcs] == now + 1])
        largest = int(np.maximum.reduce(sizes, initial=0))
        if largest > self.bandwidth:
            i = int(np.argmax(sizes > self.bandwidth))
            payload = reprlib.repr(mail.shape.fill([column[i].item() for column in mail.columns]))
            self._refuse(
                mail.arcs[i],
                f"{payload} has {sizes[i]} bits, but the bandwidth is {self.bandwidth}",
                "Spread it over several rounds, or raise the bandwidth.",
                BandwidthExceeded,
            )
        self._sent.append(mail)
        self.pending = self.pending or len(sizes) > 0
        self._accounts.charge(len(sizes), int(np.add.reduce(sizes)), largest)
        self._accounts.note_loads(mail.arcs, sizes)

    def _refuse_repeats(self, arcs: Indices) -> None:
        if len(arcs):
            self._refuse(
                arcs.min(),
                "a second message on this edge in one round",
                "Put both in one tuple, or yield between the two.",
            )

    def _refuse(
        self, arc: Any, cause: str, remedy: str, kind: type[Exception] = ModelViolation
    ) -> NoReturn:
        node, to = self._network.owner[arc], int(self._network.neighbor_id[arc])
        self._scope.refuse(cause, remedy, kind, node=node, to=to)


def _joined(parts: Any) -> Array:
    joined: Array = parts[0] if len(parts) == 1 else np.concatenate(parts)
    return joined
