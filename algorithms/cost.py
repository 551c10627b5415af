"""What the costs of the sequential algorithms share."""

from dataclasses import asdict, dataclass


@dataclass(frozen=True)
class SequentialCost:
    """A base for costs whose fields are all counts."""

    def as_dict(self) -> dict[str, int]:
        """The fields by name, ready for JSON."""
        return asdict(self)
