"""Charging messages, tallies and loads to the ledger that the actors use too."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from congest.arrays.arithmetic import OPERATIONS
from congest.arrays.scope import Scope
from congest.arrays.values import guarded
from congest.arrays.words import Array, Indices
from congest.cost import RESERVED_NAMES, Cost, Load, PhaseCost
from congest.ledger import Account


class Accounts:
    """The phases, tallies and loads of one run.

    The protocol enters a phase for all nodes at once. But the phase is *opened*, and counts, only
    once it holds a node: when one is active in it, or a round passes.
    """

    def __init__(self, scope: Scope, *, loads: bool) -> None:
        self._scope = scope
        self._ledger = self._account = Account()
        self._open = 0
        self._unopened: list[str] = []
        self._tallies: dict[tuple[Account, str], Array] = {}
        self._loads = np.zeros((2, len(scope.all_arcs)), dtype=np.int64) if loads else None
        self._awake = np.ones(len(scope.everyone), dtype=np.int64) if loads else None

    @property
    def messages(self) -> int:
        """The number of messages so far."""
        return int(self._ledger.totals()["messages"])

    def enter(self, name: str) -> None:
        """Enter a phase."""
        Account().enter(name, 0)  # A bad name is refused whether or not a node is active.
        self._unopened.append(name)
        if len(self._scope.active):
            self.open_phases()

    def open_phases(self) -> None:
        """Open the phases that have been entered."""
        for name in self._unopened:
            self._account = self._account.enter(name, self._scope.round)
            self._open += 1
        self._unopened.clear()

    def leave(self) -> None:
        """Leave the innermost phase."""
        if self._unopened:
            self._unopened.pop()
        else:
            self._account = self._account.leave(self._scope.round)
            self._open -= 1

    def leave_all(self) -> None:
        """Leave every phase."""
        while self._unopened or self._open:
            self.leave()

    @property
    def keeps_loads(self) -> bool:
        """Whether traffic is recorded edge by edge."""
        return self._loads is not None

    def charge(self, messages: int, bits: int, largest: int) -> None:
        """Count some messages, of so many bits in all."""
        if messages:
            account = self._account
            account.messages += messages
            account.bits += bits
            account.max_message_bits = max(account.max_message_bits, largest)
            account.sent_at = self._scope.round

    def note_loads(self, arcs: Indices, sizes: Array) -> None:
        """Add a message to the load of each of these arcs."""
        if self._loads is not None:
            self._loads[0, arcs] += 1
            self._loads[1, arcs] += sizes

    def note_awake(self) -> None:
        """Count a round for each active node."""
        if self._awake is not None:
            self._awake[self._scope.active.nodes] += 1

    def tally(self, name: str, amount: Any) -> None:
        """Add to a tally of each active node."""
        scope = self._scope
        if not isinstance(name, str) or name in RESERVED_NAMES:
            raise ValueError(f"a counter cannot be called {name!r}")
        (amounts,) = scope.per_node([amount], "count")
        if amounts.dtype.kind == "f":
            scope.refuse("a tally counts in whole numbers", "Use x.astype(int).", TypeError)
        if not len(amounts):
            return
        if (self._account, name) not in self._tallies:
            self._tallies[self._account, name] = np.zeros((2, len(scope.everyone)), dtype=np.int64)
        totals, counted = self._tallies[self._account, name]
        nodes = scope.active.nodes
        totals[nodes] = guarded(scope, None, lambda: OPERATIONS[np.add](totals[nodes], amounts))
        counted[nodes] = True

    def close(self, rounds: int, bandwidth: float) -> tuple[Cost, tuple[PhaseCost, ...]]:
        """Give the cost of the finished run, and that of its phases."""
        for (account, name), (totals, counted) in self._tallies.items():
            nodes = np.flatnonzero(counted)
            pairs = zip(nodes.tolist(), totals[nodes].tolist(), strict=True)
            account.tallies[name] = defaultdict(int, pairs)
        cost = Cost(
            rounds=rounds,
            bandwidth=bandwidth,
            counters=self._ledger.counters(),
            **self._ledger.totals(),
            **self._loads_by_label(),
        )
        return cost, self._ledger.phase_costs(rounds)

    def _loads_by_label(self) -> dict[str, Any]:
        if self._loads is None or self._awake is None:
            return {}
        network = self._scope.network
        labels = [network.labels[i] for i in network.position.tolist()]
        used = np.flatnonzero(self._loads[0])
        rows = np.vstack([network.owner[used], network.neighbor[used], self._loads[:, used]]).T
        return {
            "_awake": dict(zip(labels, self._awake.tolist(), strict=True)),
            "_loads": {(labels[u], labels[v]): Load(*load) for u, v, *load in rows.tolist()},
        }
