"""Disjoint sets, for a node's own bookkeeping."""

from collections.abc import Hashable
from typing import Generic, TypeVar

T = TypeVar("T", bound=Hashable)


class UnionFind(Generic[T]):
    """Sets of items. An item that was never united with another is a set by itself.

    Every node makes one in every build, so this is lighter than NetworkX's or SciPy's.
    """

    __slots__ = ("_above",)

    def __init__(self) -> None:
        self._above: dict[T, T] = {}

    def find(self, item: T) -> T:
        """Return the item that stands for this item's set."""
        above = self._above
        while item in above:
            parent = above[item]
            above[item] = grandparent = above.get(parent, parent)  # Path halving.
            item = grandparent
        return item

    def unite(self, item: T, kept: T) -> bool:
        """Put the set of `item` into that of `kept`. Return False if they were one already."""
        item, kept = self.find(item), self.find(kept)
        if item != kept:
            self._above[item] = kept
        return item != kept
