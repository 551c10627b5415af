"""The ways in which a protocol can fail in the model."""

from roundlab_core.source import Location


class ProtocolError(Exception):
    """Base of the runtime's errors.

    ``round`` is the round that could not be completed, ``node`` and ``edge`` are in IDs, and
    ``location`` is the protocol's source line. Those that do not apply are None.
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
    """A node sent to a non-neighbour, twice on one edge, or a value that cannot be sent."""


class BandwidthExceeded(ModelViolation):
    """A message had more bits than an edge carries in a round."""


class Deadlock(ProtocolError):
    """Every remaining node waits for mail, and none is on its way."""


class RoundLimitExceeded(ProtocolError):
    """The run went past ``max_rounds``."""
