"""Running totals: a tree of accounts, one per phase, that the nodes' sends are charged to."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

from congest.cost import Load, PhaseCost
from congest.records import Message
from roundlab_core.phases import phase_path


class Account:
    """What was sent directly in one phase, and the rounds during which it was occupied."""

    __slots__ = (
        "_counted_to", "_inside", "_rounds", "_since", "bits", "children", "max_message_bits",
        "messages", "name", "parent", "sent_at", "tallies",
    )  # fmt: skip

    def __init__(self, name: str = "", parent: Account | None = None) -> None:
        self.name = name
        self.parent = parent or self
        self.children: dict[str, Account] = {}
        self.messages = self.bits = self.max_message_bits = 0
        self.sent_at = -1
        self.tallies: dict[str, defaultdict[int, int]] = {}
        self._inside = self._since = self._counted_to = self._rounds = 0

    def enter(self, name: str, now: int) -> Account:
        """A node goes from this phase into its inner phase ``name``."""
        inner = self.children.get(name)
        if inner is None:
            inner = self.children[name] = Account(phase_path(self.name, name), self)
        if not inner._inside:
            inner._since = now
        inner._inside += 1
        return inner

    def leave(self, now: int) -> Account:
        """A node goes back to the outer phase."""
        parent = self.parent
        if self.sent_at > parent.sent_at:
            parent.sent_at = self.sent_at
        self._inside -= 1
        if not self._inside:
            end = now + 1 if self.sent_at == now else now
            self._rounds += self._new_rounds(end)
            self._counted_to = max(self._counted_to, end)
        return parent

    def _new_rounds(self, end: int) -> int:
        return max(0, end - max(self._since, self._counted_to))

    def subtree(self) -> Iterator[Account]:
        yield self
        for child in self.children.values():
            yield from child.subtree()

    def totals(self) -> dict[str, Any]:
        """Messages and bits of this phase and its inner ones."""
        accounts = list(self.subtree())
        return {
            "messages": sum(account.messages for account in accounts),
            "bits": sum(account.bits for account in accounts),
            "max_message_bits": max(account.max_message_bits for account in accounts),
        }

    def counters(self) -> dict[str, int]:
        """For each tally, the largest total of a node in this phase and its inner ones."""
        sums: defaultdict[str, Counter[int]] = defaultdict(Counter)
        for account in self.subtree():
            for name, by_node in account.tallies.items():
                sums[name].update(by_node)
        return {name: max(by_node.values()) for name, by_node in sorted(sums.items())}

    def phase_costs(self, now: int) -> tuple[PhaseCost, ...]:
        """The inner phases at every depth, parents first."""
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


class LoadMeter:
    """Awake rounds per node and traffic per edge, kept only on request."""

    def __init__(self) -> None:
        self._awake: Counter[int] = Counter()
        self._messages: Counter[tuple[int, int]] = Counter()
        self._bits: Counter[tuple[int, int]] = Counter()

    def add(self, awake: Iterable[int], messages: Iterable[Message]) -> None:
        self._awake.update(awake)
        for sender, receiver, _, bits in messages:
            self._messages[sender, receiver] += 1
            self._bits[sender, receiver] += bits

    def by_label(self, labels: Mapping[int, Hashable]) -> dict[str, Any]:
        """The fields of ``Cost`` that hold the loads."""
        return {
            "_awake": {label: self._awake[node] for node, label in labels.items()},
            "_loads": {
                (labels[u], labels[v]): Load(count, self._bits[u, v])
                for (u, v), count in self._messages.items()
            },
        }
