"""What the costs of the sequential algorithms share."""

from dataclasses import asdict, dataclass


@dataclass(frozen=True)
class SequentialCost:
    def as_dict(self) -> dict[str, int]:
        """The fields by name, ready for JSON."""
        return asdict(self)
