"""The models other than CONGEST and LOCAL, each as a kind of node."""

from collections.abc import Iterable
from typing import Any, NoReturn

from congest.errors import ModelViolation, brief
from congest.medium import Inbox, Medium
from congest.node import Node
from congest.source import running_stack, users_line


class _ModelNode(Node):
    """A node whose `_connect` decides whom it can reach."""

    __slots__ = ()

    def __init__(self, engine: Medium, id: int, neighbors: tuple[int, ...]) -> None:
        super().__init__(engine, id, neighbors)
        self._connect(neighbors)


class BroadcastNode(_ModelNode):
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


class CliqueNode(_ModelNode):
    """The congested clique: any other node is within reach."""

    __slots__ = ()

    @property
    def peers(self) -> tuple[int, ...]:
        """The IDs of all other nodes."""
        return tuple(other for other in self._engine.order if other != self._id)

    def _connect(self, neighbors: tuple[int, ...]) -> None:
        self._neighbors = neighbors
        self._reach = self

    def __contains__(self, other: object) -> bool:
        return other != self._id and other in self._engine.network.labels

    def _refuse_receiver(self, receiver: int) -> NoReturn:
        self._refuse(
            receiver,
            f"sent to {brief(receiver)}, which is not another node",
            "Use an ID from node.peers; IDs are not labels.",
        )


class PortNode(_ModelNode):
    """The port-numbering model: a node has no ID, and knows its edges as ports 0, 1, ...

    The engine, its faults and its observers still use IDs. This class translates at the border.
    """

    __slots__ = ("_behind", "_open_ports", "_port_of")

    @property
    def id(self) -> NoReturn:
        """Refused: nodes are anonymous."""
        raise self._violation(
            "read node.id, but nodes have no IDs in the port-numbering model",
            "Tell nodes apart by node.input or node.rng, or choose another model.",
        )

    @property
    def neighbors(self) -> tuple[int, ...]:
        """The ports that have an edge."""
        return self._open_ports

    def weight(self, neighbor: int) -> Any:
        """Look up the weight of the edge at a port."""
        return super().weight(self._id_behind(neighbor, "asked for the weight at"))

    def send(self, neighbor: int, message: object) -> None:
        """Send a message through a port."""
        super().send(self._id_behind(neighbor, "sent to"), message)

    def broadcast(self, message: object, to: Iterable[int] | None = None) -> None:
        """Send a message through all ports, or those in `to`."""
        # In the order of the ports, or the first to be refused would tell which ID is least.
        ports = self._open_ports if to is None else to
        super().broadcast(message, [self._id_behind(port, "sent to") for port in ports])

    def __repr__(self) -> str:
        return "<node>"

    def __hash__(self) -> int:
        return 0  # The usual hash is the object's address, which would serve as an ID.

    def _by_port(self, inbox: Inbox) -> Inbox:
        """An inbox with ports for senders, and in their order."""
        return dict(sorted((self._port_of[sender], message) for sender, message in inbox.items()))

    def _connect(self, neighbors: tuple[int, ...]) -> None:
        """A port keeps its number when other edges come and go. A new edge gets a new port."""
        super()._connect(neighbors)
        assert self._engine.ports is not None
        behind = self._engine.ports[self._id]
        behind += sorted(set(neighbors).difference(behind))
        self._port_of = {other: port for port, other in enumerate(behind)}
        self._behind = {port: other for port, other in enumerate(behind) if other in self._reach}
        self._open_ports = tuple(self._behind)

    def _own_name_for(self, other: int) -> int:
        return self._port_of[other]

    def _id_behind(self, port: int, action: str) -> int:
        try:
            return self._behind[port]
        except (KeyError, TypeError):
            raise self._violation(
                f"{action} {brief(port)}, which is not a port",
                f"Use a port from node.neighbors, here {brief(self._open_ports)}.",
            ) from None

    def _refuse(
        self, other: int, cause: str, remedy: str, kind: type[ModelViolation] = ModelViolation
    ) -> NoReturn:
        raise self._violation(f"at port {self._port_of[other]}, {cause}", remedy, kind) from None

    def _violation(
        self, cause: str, remedy: str, kind: type[ModelViolation] = ModelViolation
    ) -> ModelViolation:
        """A protocol can catch this, so it names no node. The engine does that if it escapes."""
        round, location = self.round + 1, users_line(running_stack())
        message = f"round {round}: {cause}\n  at {location}\n  {remedy}"
        return kind(message, round=round, location=location)


MODELS: dict[str, type[Node]] = {
    "congest": Node,
    "local": Node,
    "broadcast": BroadcastNode,
    "clique": CliqueNode,
    "port-numbering": PortNode,
}
"""The values of the option `model`, each with its kind of node."""
