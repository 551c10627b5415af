"""Which nodes are acting now, and their share of the values that a statement uses."""

from __future__ import annotations

import reprlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from congest.arrays.groups import ArcSet, Group
from congest.arrays.network import Network
from congest.arrays.reporting import Reporter
from congest.arrays.words import Array, Indices, filled, find, is_number

_MEMO_SIZE = 32


class Held:
    """Data held by a group: one word per node, or if there are `_arc_set` one per arc."""

    __slots__ = ("_arc_set", "_data", "_group", "_scope")

    _mutable = False

    def __init__(self, scope: Scope, group: Group, arc_set: ArcSet | None, data: Array) -> None:
        self._scope = scope
        self._group = group
        self._arc_set = arc_set
        self._data = data


class Scope(Reporter):
    """Every statement is carried out by the `active` nodes, and costs nothing for the rest."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self.everyone = Group(np.arange(network.n))
        self.all_arcs = ArcSet(
            self.everyone, network.degree, np.arange(len(network.owner)), network.owner
        )
        self.live = np.ones(network.n, dtype=np.bool_)
        self.live_count = network.n
        self.stack = [self.everyone]
        """The nodes that are awake, then those inside each `where`. Empty after the run."""
        self._memo: dict[tuple[object, object], Any] = {}

    @property
    def active(self) -> Group:
        """The nodes that carry out the present statement."""
        if not self.stack:
            raise RuntimeError("the run has ended; its values come out through nodes.halt(output)")
        return self.stack[-1]

    def wake(self, group: Group) -> None:
        """Make a group the active nodes, outside any `where`."""
        self.stack = [group]
        self._memo.clear()

    def narrow(self, chosen: Array) -> None:
        """Enter a `where`: of the active nodes, only those marked stay active."""
        outer, places = self.active, chosen.nonzero()[0]
        self.stack.append(outer.at(places))
        self._remember(outer, self.active, places)

    def halt(self) -> None:
        """Stop the active nodes for good."""
        halting = self.active.nodes
        if len(halting):
            self.live[halting] = False
            self.live_count -= len(halting)
            self.stack = [group.select(self.live.take(group.nodes)) for group in self.stack]

    def living(self) -> Group:
        """The nodes that have not halted, asleep or awake. It takes time for all n nodes."""
        return self.everyone.select(self.live)

    def active_arcs(self) -> ArcSet:
        """All arcs of the active nodes."""
        return self._within(self.all_arcs)[0]

    def align(self, operands: Sequence[Any]) -> tuple[ArcSet | None, list[Array]]:
        """The operands as arrays of one length, or of no dimension for plain numbers.

        They are per active node, unless an operand is per edge. Then they are per arc on which
        all operands have a value, and those arcs are returned too.
        """
        per_edge = []
        for operand in operands:
            if isinstance(operand, Held):
                if operand._scope is not self:
                    self.refuse("a value from another run was used", "Pass it in through inputs.")
                if operand._arc_set is not None:
                    per_edge.append(operand._arc_set)
        if not per_edge:
            return None, [self._per_node(operand) for operand in operands]
        partial = [self._within(arc_set)[0] for arc_set in per_edge if arc_set is not self.all_arcs]
        common = min(partial, key=len) if partial else self.active_arcs()
        for arc_set in partial:
            if arc_set is not common:
                common = common.select(self._among(arc_set, common)[1])
        return common, [self._per_arc(operand, common) for operand in operands]

    def columns(self, operands: Sequence[Any]) -> tuple[ArcSet | None, list[Array]]:
        """`align`, with plain numbers repeated to the full length."""
        arc_set, arrays = self.align(operands)
        size = len(self.active.nodes if arc_set is None else arc_set.arcs)
        return arc_set, [array if array.ndim else filled(size, array) for array in arrays]

    def per_node(self, operands: Sequence[Any], what: str) -> list[Array]:
        """`columns`, for an argument that may not be per edge."""
        arc_set, arrays = self.columns(operands)
        if arc_set is not None:
            self.refuse(
                f"{what} takes one value per node, but got one per edge",
                "Combine each node's edges first, as in x.min(), x.sum() or x.any().",
                TypeError,
            )
        return arrays

    def node_at(self, arc_set: ArcSet | None, marked: Array) -> int:
        """The node that holds the first marked entry of an aligned array."""
        first = int(marked.argmax())
        if arc_set is None:
            return int(self.active.nodes[first])
        return int(self.network.owner[arc_set.arcs[first]])

    def _per_node(self, operand: Any) -> Array:
        if not isinstance(operand, Held):
            return self._constant(operand)
        if operand._group is self.active:
            return operand._data.copy() if operand._mutable else operand._data
        return operand._data.take(self._places(operand._group))

    def _per_arc(self, operand: Any, common: ArcSet) -> Array:
        if not isinstance(operand, Held):
            return self._constant(operand)
        if operand._arc_set is None:
            return common.spread(self._per_node(operand))
        if operand._arc_set is common:
            return operand._data.copy() if operand._mutable else operand._data
        if operand._arc_set is self.all_arcs:
            return operand._data.take(common.arcs)
        arc_set, taken = self._within(operand._arc_set)
        data = operand._data if taken is None else operand._data.take(taken)
        return data if arc_set is common else data[self._among(arc_set, common)[0]]

    def _constant(self, value: Any) -> Array:
        if type(value) is int and -(2**63) <= value < 2**63:
            return np.array(value)
        if not is_number(value):
            if isinstance(value, tuple):
                self.refuse(
                    "a tuple was used as a number",
                    "Unpack it, as in `a, b = inbox.messages`, and work on each field.",
                    TypeError,
                )
            if hasattr(value, "__len__") and not isinstance(value, str | bytes):
                self.refuse(
                    f"a {type(value).__name__} was used as a value, but no node holds it",
                    "Give each node its entry with inputs=..., and read it as nodes.input.",
                )
            self.refuse(
                f"{reprlib.repr(value)} is not a bool, an int or a float",
                "Values on arrays are numbers; let one such as -1 stand for anything else.",
                TypeError,
            )
        value = value.item() if isinstance(value, np.generic) else value
        if type(value) is int and not -(2**63) <= value < 2**63:
            self.refuse(
                f"an integer of {value.bit_length()} bits does not fit in 64 bits with a sign",
                "Split it into a tuple of smaller ones. Actors have integers of any size.",
                OverflowError,
            )
        return np.array(value)

    def _places(self, holders: Group) -> Indices:
        """Where the active nodes stand in a group, which must include them all."""
        active = self.active
        if len(holders.nodes) == self.network.n:
            return active.nodes
        places: Indices | None = self._memo.get((holders, active))
        if places is None:
            places, found = find(holders.nodes, active.nodes)
            if not found.all():
                self.refuse(
                    "used a value that it does not have: it was asleep, or outside nodes.where, "
                    "when the value was computed",
                    "Keep it in x = nodes.variable(initial), and assign with x.set(value).",
                    node=self.node_at(None, ~found),
                )
            self._remember(holders, active, places)
        return places

    def _within(self, arc_set: ArcSet) -> tuple[ArcSet, Indices | None]:
        """Those of the active nodes, and where they stand, or None if that is all of them."""
        active = self.active
        if arc_set.group is active:
            return arc_set, None
        part: tuple[ArcSet, Indices] | None = self._memo.get((arc_set, active))
        if part is None:
            part = arc_set.of(active, self._places(arc_set.group))
            self._remember(arc_set, active, part)
        return part

    def _among(self, arc_set: ArcSet, wanted: ArcSet) -> tuple[Indices, Array]:
        found: tuple[Indices, Array] | None = self._memo.get((arc_set, wanted))
        if found is None:
            found = find(arc_set.arcs, wanted.arcs)
            self._remember(arc_set, wanted, found)
        return found

    def _remember(self, source: object, target: object, answer: object) -> None:
        if len(self._memo) >= _MEMO_SIZE:
            self._memo.clear()
        self._memo[source, target] = answer
