"""What a node knows of the two terminal sets and the disjoint paths between them.

Paths run from the sources (M_s) to the targets (M_t), through inner nodes only. Nothing is ever
physically contracted: a node that joins M_s changes its role and tells its neighbours.

The paths are numbered from 0. A path of length ℓ has the inner nodes 1 … ℓ − 1.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from algorithms.separator import showing
from congest import Inbox, Protocol
from congest.primitives import Step, Tree, broadcast, path_prefix, subtree


class Role(Enum):
    """What a node is to the paths. Nodes outside only relay for the others."""

    INNER = "inner"
    SOURCE = "source"
    TARGET = "target"
    OUTSIDE = "outside"


class Place(NamedTuple):
    """Where on the paths a node lies."""

    path: int
    position: int


@dataclass(slots=True)
class Flow:
    """One node's share of k disjoint paths."""

    tree: Tree
    inner: list[int]
    """The neighbours that are inner nodes."""
    role: Role = Role.INNER
    aggregation: str = "auto"
    """The method with which the bridges are built as parts."""
    source_neighbor: int | None = None
    target_neighbor: int | None = None
    k: int = 0
    """The number of paths, which all nodes know."""
    step: Step | None = None
    """The inner nodes before and after this one on its path. None if it is on no path."""
    path: int = 0
    position: int = 0
    longest: int = 0
    """The greatest length that a path has had up to this node, for the ℓ of the thesis's bound."""

    @property
    def in_bridge(self) -> bool:
        """Whether this is an inner node on no path."""
        return self.step is None and self.role is Role.INNER

    def is_on(self, at: tuple[int, ...]) -> bool:
        """Whether this node is in the slice that has these positions."""
        return self.step is not None and self.position == at[self.path]

    def off_path(self) -> list[int]:
        """The inner neighbours, but for the two next to this node on its path."""
        return [v for v in self.inner if self.step is None or v not in self.step]

    def path_neighbors(self) -> Step:
        """The nodes before and after this path node, be they inner nodes or terminals."""
        assert self.step is not None
        predecessor, successor = self.step
        return Step(
            self.source_neighbor if predecessor is None else predecessor,
            self.target_neighbor if successor is None else successor,
        )

    def leave_path(self) -> None:
        """Drop out of the path that this node is on, if any."""
        if self.step is not None:
            self.step = None
            showing.off_path(self.tree.node)


_SHOWN_AS = {Role.SOURCE: showing.M_S, Role.TARGET: showing.M_T, Role.OUTSIDE: None}


def take_role(flow: Flow, role: Role | None) -> Protocol[Inbox]:
    """One round in which inner nodes may take another role. Returns the neighbours' new roles.

    A path whose end is taken becomes shorter. Its positions are out of date until `number_paths`.
    """
    node = flow.tree.node
    if role is not None:
        flow.role = role
        flow.leave_path()
        node.broadcast(role, to=flow.inner)
        showing.role(node, _SHOWN_AS[role])
    changed = yield None
    if changed:
        flow.inner = [v for v in flow.inner if v not in changed]
        if flow.step is not None:
            flow.step = Step(*(None if v in changed else v for v in flow.step))
        for neighbor, theirs in changed.items():
            if theirs is Role.SOURCE:
                flow.source_neighbor = neighbor
            elif theirs is Role.TARGET:
                flow.target_neighbor = neighbor
    return changed


def number_paths(flow: Flow) -> Protocol[None]:
    """Tell every path node its place, by path aggregation (thesis, Lemma 2).

    Before, only the first node of each path need know the path's number.
    """
    if on_paths := (yield from subtree(flow.tree, flow.step is not None)):
        place = yield from path_prefix(on_paths, flow.step, Place(flow.path, 1), _follow)
        if place is None:  # Rerouting can leave a closed loop behind, which serves no path.
            flow.leave_path()
        else:
            flow.path, flow.position = place
            flow.longest = max(flow.longest, flow.position + 1)
    yield from broadcast(flow.tree)


def _follow(earlier: Place, later: Place) -> Place:
    return Place(earlier.path, earlier.position + later.position)
