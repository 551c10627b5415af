"""What a run cost, in all and by phase."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Load(NamedTuple):
    """The `messages` and `bits` that went over an edge or across a cut."""

    messages: int
    bits: int


@dataclass(frozen=True)
class _Counts:
    rounds: int
    messages: int
    bits: int
    max_message_bits: int
    counters: Mapping[str, int] = field(default_factory=dict, kw_only=True, hash=False)

    @property
    def sa_rounds(self) -> int:
        """The primitives' tally of subgraph-aggregation rounds. It is never part of `rounds`."""
        return self.counters.get("sa_rounds", 0)

    def _counts(self) -> dict[str, Any]:
        return {
            "rounds": self.rounds,
            "messages": self.messages,
            "bits": self.bits,
            "max_message_bits": self.max_message_bits,
        }


@dataclass(frozen=True)
class Cost(_Counts):
    """The cost of a run. What Byzantine nodes send is counted apart.

    Attributes
    ----------
    rounds : int
        Until every honest node has halted and its last message has arrived.
    messages, bits : int
        All that the honest nodes sent, whatever became of it.
    max_message_bits : int
        The size of their largest message.
    bandwidth : float
        The most bits that a message was allowed: an integer, or `math.inf`.
    counters : mapping
        For each tally of `node.count`, the largest total of any one node.
    byzantine_messages, byzantine_bits : int or None
        All that Byzantine nodes sent, forgeries included. None if there were no such nodes.
    """

    bandwidth: float
    _awake: Mapping[Hashable, int] | None = field(default=None, repr=False, compare=False)
    _loads: Mapping[tuple[Hashable, Hashable], Load] | None = field(
        default=None, repr=False, compare=False
    )
    byzantine_messages: int | None = field(default=None, repr=False)
    byzantine_bits: int | None = field(default=None, repr=False)

    @property
    def awake_rounds(self) -> Mapping[Hashable, int]:
        """How often each node ran, by label, its start included. Needs `loads=True`."""
        if self._awake is None:
            raise ValueError("awake rounds were not recorded; run with loads=True")
        return self._awake

    @property
    def edge_load(self) -> Mapping[tuple[Hashable, Hashable], Load]:
        """Traffic by (sender, receiver) label, for the pairs with any. Needs `loads=True`."""
        if self._loads is None:
            raise ValueError("edge loads were not recorded; run with loads=True")
        return self._loads

    def cut_load(self, side: Iterable[Hashable]) -> Load:
        """Sum the traffic across a cut, in both directions.

        Parameters
        ----------
        side
            The labels of the nodes on one side.

        Returns
        -------
        Load
            A named tuple of `messages` and `bits`.

        Raises
        ------
        ValueError
            If the run did not have `loads=True`, or a label is not a node.
        """
        inside = set(side)
        crossing = [
            load for (u, v), load in self.edge_load.items() if (u in inside) != (v in inside)
        ]
        for label in inside - self.awake_rounds.keys():
            raise ValueError(f"the cut names {label!r}, which is not a node of the graph")
        return Load(sum(load.messages for load in crossing), sum(load.bits for load in crossing))

    def as_dict(self) -> dict[str, Any]:
        """Give the counts and counters, flat and ready for JSON.

        Returns
        -------
        dict
            An unlimited bandwidth is None. The Byzantine counts are there only if they apply.
        """
        counts = self._counts()
        counts["bandwidth"] = None if self.bandwidth == math.inf else self.bandwidth
        lies = {
            "byzantine_messages": self.byzantine_messages,
            "byzantine_bits": self.byzantine_bits,
        }
        return {**counts, **self.counters, **(lies if self.byzantine_messages is not None else {})}


@dataclass(frozen=True)
class PhaseCost(_Counts):
    """The cost of a phase, its inner phases included.

    Attributes
    ----------
    name : str
        A path, like `outer/inner`.
    rounds : int
        Those in which a node was inside the phase, or a message sent from it was under way.
        Phases that overlap in time therefore share rounds, though never messages.
    messages, bits, max_message_bits, counters
        As in `Cost`.
    """

    name: str

    def as_dict(self) -> dict[str, Any]:
        """Give the name, counts and counters, flat and ready for JSON.

        Returns
        -------
        dict
        """
        return {"name": self.name, **self._counts(), **self.counters}


RESERVED_NAMES = frozenset({"name", "rounds", "messages", "bits", "max_message_bits", "bandwidth"})
"""Names that a counter may not take, since it would stand in for a real count."""
