"""Running totals: a tree of accounts, one per phase, that the nodes' sends are charged to."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from congest.cost import Load, PhaseCost
from congest.fields import AccountFields
from congest.records import Message
from roundlab_core.phases import phase_path

Count: TypeAlias = tuple[str, int, int]
"""One call of `node.count`: the tally's name, the node's ID and the amount."""


class Account(AccountFields):
    """What was sent directly in one phase, and the rounds during which some node was inside it.

    The account with no name is the root, for what is sent outside all phases.
    """

    __slots__ = (
        "_counted_to", "_inside", "_rounds", "_since", "children", "name", "parent", "tallies",
    )  # fmt: skip

    def __init__(self, name: str = "", parent: Account | None = None) -> None:
        self.name = name
        self.parent = parent or self
        self.children: dict[str, Account] = {}
        self.messages: int = 0
        self.bits: int = 0
        self.max_message_bits: int = 0
        self.sent_at: int = -1
        """The value of `node.round` at the last send."""
        self.tallies: dict[str, defaultdict[int, int]] = {}
        self._inside = 0  # How many nodes are in the phase now,
        self._since = 0  # and since when there have been any.
        self._rounds = 0  # The rounds of earlier stays,
        self._counted_to = 0  # the last of which is this one.

    def enter(self, name: str, now: int) -> Account:
        """Move a node from this phase into its inner phase `name`."""
        inner = self.children.get(name)
        if inner is None:
            inner = self.children[name] = Account(phase_path(self.name, name), self)
        if not inner._inside:
            inner._since = now
        inner._inside += 1
        return inner

    def leave(self, now: int) -> Account:
        """Move a node back to the outer phase."""
        parent = self.parent
        if self.sent_at > parent.sent_at:
            parent.sent_at = self.sent_at
        self._inside -= 1
        if not self._inside:
            # A message sent on the way out is under way for one more round.
            end = now + 1 if self.sent_at == now else now
            self._rounds += self._new_rounds(end)
            self._counted_to = max(self._counted_to, end)
        return parent

    def _new_rounds(self, end: int) -> int:
        return max(0, end - max(self._since, self._counted_to))

    def subtree(self) -> Iterator[Account]:
        """Go through this account and those of its inner phases, parents first."""
        yield self
        for child in self.children.values():
            yield from child.subtree()

    def totals(self) -> dict[str, Any]:
        """Sum the messages and bits of this phase and its inner ones."""
        accounts = list(self.subtree())
        return {
            "messages": sum(account.messages for account in accounts),
            "bits": sum(account.bits for account in accounts),
            "max_message_bits": max(account.max_message_bits for account in accounts),
        }

    def counters(self) -> dict[str, int]:
        """Give for each tally the largest total of a node in this phase and its inner ones."""
        sums: defaultdict[str, Counter[int]] = defaultdict(Counter)
        for account in self.subtree():
            for name, by_node in account.tallies.items():
                sums[name].update(by_node)
        return {name: max(by_node.values()) for name, by_node in sorted(sums.items())}

    def phase_costs(self, now: int) -> tuple[PhaseCost, ...]:
        """Give the cost of the inner phases at every depth, parents first."""
        return tuple(
            PhaseCost(
                name=account.name,
                rounds=account._rounds + (account._new_rounds(now) if account._inside else 0),
                counters=account.counters(),
                **account.totals(),
            )
            for account in self.subtree()
            if account is not self
        )


class RunningTotals:
    """The cost of the rounds completed, kept up round by round.

    The accounts are a round ahead of it, since a message is charged when it is sent.
    """

    def __init__(self) -> None:
        self.traffic = {"messages": 0, "bits": 0, "max_message_bits": 0}
        self._tallies: defaultdict[str, defaultdict[int, int]] = defaultdict(
            lambda: defaultdict(int)
        )
        self._largest: dict[str, int] = {}

    def add_messages(self, messages: Sequence[Message]) -> None:
        """Count the messages of a round."""
        traffic = self.traffic
        total, largest = traffic["bits"], traffic["max_message_bits"]
        for _, _, _, bits in messages:
            total += bits
            if bits > largest:
                largest = bits
        traffic["messages"] += len(messages)
        traffic["bits"], traffic["max_message_bits"] = total, largest

    def add_counts(self, counts: Iterable[Count]) -> None:
        """Count the calls of `node.count` that came with those messages."""
        for name, node, amount in counts:
            by_node = self._tallies[name]
            by_node[node] += amount
            if amount < 0:  # Some other node may be the largest now.
                self._largest[name] = max(by_node.values())
            else:
                self._largest[name] = max(by_node[node], self._largest.get(name, by_node[node]))

    def counters(self) -> dict[str, int]:
        """Give for each tally the largest total of a node."""
        return dict(sorted(self._largest.items()))


class LoadMeter:
    """Awake rounds per node and traffic per edge, kept only on request."""

    def __init__(self) -> None:
        self._awake: Counter[int] = Counter()
        self._messages: Counter[tuple[int, int]] = Counter()
        self._bits: Counter[tuple[int, int]] = Counter()

    def add(self, awake: Iterable[int], messages: Iterable[Message]) -> None:
        """Count one round."""
        self._awake.update(awake)
        for sender, receiver, _, bits in messages:
            self._messages[sender, receiver] += 1
            self._bits[sender, receiver] += bits

    def by_label(self, labels: Mapping[int, Hashable]) -> dict[str, Any]:
        """Give the fields of `Cost` that hold the loads."""
        return {
            "_awake": {label: self._awake[node] for node, label in labels.items()},
            "_loads": {
                (labels[u], labels[v]): Load(count, self._bits[u, v])
                for (u, v), count in self._messages.items()
            },
        }
