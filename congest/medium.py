"""What the nodes of one run have in common: the network, the clock and the mail."""

import numbers
from collections import defaultdict
from typing import Any, TypeAlias

from congest.fields import MediumFields
from congest.ledger import Account, Count
from congest.network import Network
from roundlab_core.copying import ATOMS, own_copy
from roundlab_core.state import copy_facts, update_facts

Inbox: TypeAlias = dict[int, Any]
"""What a yield gives back: the round's messages by sender, in order of sender."""

Mail: TypeAlias = dict[int, Inbox]
"""Inboxes by receiver. While nodes are sending, any node's inbox can be looked up in it."""


class Medium(MediumFields):
    """The part of a run that a `Node` works with. It knows nothing of nodes or their code."""

    def __init__(
        self, network: Network, *, seed: int, model: str, bandwidth: float, observed: bool
    ) -> None:
        self.network = network
        self.seed = seed
        self.model = model
        self.bandwidth = bandwidth
        self.order = network.sorted_ids()
        """All IDs, in the order in which nodes run."""
        self.ledger = Account()
        self.round: int = 0
        """The number of rounds completed."""
        self.mail: Mail = defaultdict(dict)
        """What has been sent for the next round."""
        self.ports: dict[int, list[int]] | None = None
        """In the port-numbering model, the ID behind each port of each node."""
        self.observed: bool = observed
        """Whether anybody looks at what nodes show and count, round by round."""
        self.shown: defaultdict[int, dict[str, Any]] = defaultdict(dict)
        self.latest_shown: dict[str, Any] = {}
        self.just_shown: list[tuple[int, dict[str, Any]]] = []
        self.just_counted: list[Count] = []
        self._own_weights: dict[tuple[int, int], Any] = {}

    def weight(self, id: int, neighbor: int) -> Any:
        """Give an edge's weight as one end sees it. Each end has its own copy of a mutable one."""
        weight = self.network.weight(id, neighbor)
        if type(weight) in ATOMS or _is_library_number(weight):
            return weight
        if (id, neighbor) not in self._own_weights:
            self._own_weights[id, neighbor] = own_copy(weight)
        return self._own_weights[id, neighbor]

    def show(self, id: int, facts: dict[str, Any]) -> None:
        """Keep what a node has shown, for observers."""
        facts = copy_facts(facts)
        self.just_shown.append((id, facts))
        update_facts(self.shown[id], facts)
        update_facts(self.latest_shown, facts)


def _is_library_number(value: object) -> bool:
    """Whether it is a NumPy scalar, a Fraction or a Decimal, none of which can change."""
    module = type(value).__module__
    return module in ("numpy", "fractions", "decimal") and isinstance(value, numbers.Number)
