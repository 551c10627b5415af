"""The ways in which a protocol can fail in the model."""

import reprlib

from roundlab_core.source import Location


class ProtocolError(Exception):
    """The base of the runtime's errors. An attribute that does not apply is None.

    Attributes
    ----------
    round : int
        The round that could not be completed.
    node : int
        The ID of the node at fault.
    edge : tuple of int
        The IDs of the sender and the receiver.
    location : Location
        The protocol's source line.
    """

    def __init__(
        self,
        message: str,
        *,
        round: int | None = None,
        node: int | None = None,
        edge: tuple[int, int] | None = None,
        location: Location | None = None,
    ) -> None:
        super().__init__(message)
        self.round = round
        self.node = node
        self.edge = edge
        self.location = location


class ModelViolation(ProtocolError):
    """A node broke a rule of the model, as by sending twice on one edge in a round."""


class BandwidthExceeded(ModelViolation):
    """A message had more bits than an edge carries in a round."""


class Deadlock(ProtocolError):
    """Every remaining node waits for mail, and none is on its way."""


class RoundLimitExceeded(ProtocolError):
    """The run went past `max_rounds`."""


def brief(value: object) -> str:
    """Spell a user's value for an error message, shortened if it is long."""
    try:
        return reprlib.repr(value)
    except ValueError:  # Python refuses to print integers of thousands of digits.
        return "the message"
