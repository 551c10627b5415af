"""What the adversary may do (its budget), and what it did in one execution (its schedule)."""

from __future__ import annotations

import dataclasses
import itertools
import operator
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias, TypeVar

from congest.bits import bit_size
from congest.faults import Faults

T = TypeVar("T")


@dataclass(frozen=True)
class Budget:
    """The keywords of `explore` that say what the adversary may do."""

    crashes: int = 0
    omissions: int = 0
    delays: int = 0
    byzantine: int = 0
    forgeries: Sequence[Any] | None = None
    input_values: Sequence[Any] | None = None

    def __post_init__(self) -> None:
        for name in ("crashes", "omissions", "delays", "byzantine"):
            count = getattr(self, name)
            if not hasattr(count, "__index__") or count < 0:
                raise ValueError(f"{name} is {count!r}; give a whole number from 0 up")
            object.__setattr__(self, name, operator.index(count))
        for name in ("forgeries", "input_values"):
            values = getattr(self, name)
            if isinstance(values, str | Mapping) or not isinstance(values, Iterable | None):
                raise TypeError(f"{name} is {values!r}; give several values, such as (0, 1)")
            object.__setattr__(self, name, None if values is None else tuple(values))
        if self.input_values == ():
            raise ValueError("input_values is empty, so there would be nothing to try")
        if self.byzantine and self.forgeries is None:
            raise ValueError(
                "say what a liar may send, such as forgeries=(0, 1); with forgeries=() it is silent"
            )
        if self.forgeries and not self.byzantine:
            object.__setattr__(self, "forgeries", None)

    @property
    def faults(self) -> int:
        """The most faults in one execution. A liar is one fault, however often it lies."""
        return self.crashes + self.omissions + self.delays + self.byzantine

    def check_forgeries(self, bandwidth: float) -> None:
        """Raise unless an edge can carry each forgery."""
        for value in self.forgeries or ():
            try:
                bits = bit_size(value)
            except TypeError as reason:
                raise TypeError(f"the forgery {value!r} cannot be sent: {reason}") from None
            if bits > bandwidth:
                raise ValueError(
                    f"the forgery {value!r} has {bits} bits, but the bandwidth is {bandwidth}"
                )


class Liar(NamedTuple):
    """A node is Byzantine from the start. Here and below, nodes are named by ID."""

    node: int
    round: int = 0


class Absent(NamedTuple):
    """A node crashes before it starts."""

    node: int
    round: int = 0


class Crash(NamedTuple):
    """A node stops in a round, when its messages to `reached` have gone out and no others."""

    round: int
    node: int
    reached: tuple[int, ...]


class Lost(NamedTuple):
    """A message is lost."""

    round: int
    sender: int
    receiver: int


class Delayed(NamedTuple):
    """A message is held back by one round."""

    round: int
    sender: int
    receiver: int


class Forged(NamedTuple):
    """A liar sends a message."""

    round: int
    sender: int
    receiver: int
    payload: Any


Move: TypeAlias = Liar | Absent | Crash | Lost | Delayed | Forged
Schedule: TypeAlias = tuple[Move, ...]
"""All that the adversary does in one execution, in order of rounds."""


def as_faults(schedule: Schedule, labels: Mapping[int, Hashable], given: Faults | None) -> Faults:
    """Make the `faults` with which `congest.run` follows a schedule, on top of those `given`."""
    given = given or Faults()
    crashes, byzantine = dict(given.crashes), dict(given.byzantine)
    by_round: dict[str, defaultdict[int, list[Any]]] = {
        field: defaultdict(list, {r: list(edges) for r, edges in getattr(given, field).items()})
        for field in ("lost", "delayed", "forged")
    }
    for move in schedule:
        match move:
            case Liar(node):
                byzantine[labels[node]] = "silent"
            case Absent(node):
                crashes[labels[node]] = 1
            case Crash(round, node, reached):
                crashes[labels[node]] = (round, [labels[other] for other in reached])
            case Lost(round, sender, receiver):
                by_round["lost"][round].append((labels[sender], labels[receiver]))
            case Delayed(round, sender, receiver):
                by_round["delayed"][round].append((labels[sender], labels[receiver]))
            case Forged(round, sender, receiver, payload):
                by_round["forged"][round].append((labels[sender], labels[receiver], payload))
    scripted: dict[str, Any] = {field: dict(rounds) for field, rounds in by_round.items()}
    return dataclasses.replace(given, crashes=crashes, byzantine=byzantine, **scripted)


def subsets(items: Sequence[T], most: int) -> Iterator[tuple[T, ...]]:
    """List the subsets with at most `most` members, smallest first."""
    sizes = range(min(most, len(items)) + 1)
    return itertools.chain.from_iterable(itertools.combinations(items, size) for size in sizes)
