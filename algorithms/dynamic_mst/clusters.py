"""A forest cut into subtrees of about √n edges.

The paper cuts the vertices into connected sets, which no star allows. Here the *edges* are cut
into subtrees, so clusters may share a vertex; one of those that hold it is its home. Every
cluster has between ``least`` and ``3 * least`` edges, or is a whole tree with fewer.
"""

import math
from collections.abc import Iterable

from algorithms.dynamic_mst.edges import EdgeTable
from algorithms.dynamic_mst.lists import EdgeLists

Tree = dict[int, set[int]]


class Clusters:
    """The clusters of a forest. Each split and merge is passed on to the edge lists."""

    def __init__(self, edges: EdgeTable, forest: Iterable[int], lists: EdgeLists) -> None:
        self._tally = edges.tally
        self._lists = lists
        self._named = 0
        self.least = max(1, math.isqrt(edges.n) // 2)
        self.trees: dict[int, Tree] = {}
        self.holders: list[set[int]] = [set() for _ in range(edges.n)]
        """The clusters that each vertex is in."""
        whole: Tree = {x: set() for x in range(edges.n)}
        for slot in forest:
            u, v = edges.ends[slot]
            whole[u].add(v)
            whole[v].add(u)
            self._tally.operations += 1
        for root in range(edges.n):
            if not self.holders[root]:
                self._split_while_large(
                    self._new_cluster({x: whole[x] for x in self._walk(whole, [root])})
                )

    def add_vertex(self) -> None:
        """Add a cluster of one new vertex."""
        self.holders.append(set())
        self._new_cluster({len(self.holders) - 1: set()})

    def link(self, u: int, v: int) -> list[int]:
        """Join two trees by an edge. Returns the clusters that may now be out of balance."""
        i, j = self._lists.home.item(u), self._lists.home.item(v)
        self.trees[i][u].add(v)
        self.trees[i][v] = {u}
        self.holders[v].add(i)
        self._tally.operations += 1
        return [i, j]

    def cut(self, u: int, v: int) -> list[int]:
        """Delete a forest edge and split its cluster there. Returns the two parts."""
        (i,) = self.holders[u] & self.holders[v]
        self._tally.operations += min(len(self.holders[u]), len(self.holders[v]))
        tree = self.trees[i]
        tree[u].remove(v)
        tree[v].remove(u)
        part = min(self._walk(tree, [u]), self._walk(tree, [v]), key=len)
        self._tally.splits += 1
        return [i, self._split(i, list(part))]

    def rebalance(self, clusters: Iterable[int]) -> None:
        """Merge each small cluster into its smallest neighbour, and halve each large one."""
        for i in clusters:
            if i not in self.trees:
                continue
            while self._size(i) < self.least and (around := self._neighbours(i)):
                i = self._merge(i, min(around, key=self._size))
            self._tally.splits += self._split_while_large(i)

    def tree_around(self, i: int) -> set[int]:
        """All the clusters in the same tree as this one."""
        found, frontier = {i}, [i]
        while frontier:
            fresh = self._neighbours(frontier.pop()) - found
            found |= fresh
            frontier += fresh
        return found

    def _size(self, i: int) -> int:
        return len(self.trees[i]) - 1

    def _neighbours(self, i: int) -> set[int]:
        holders = [self.holders[x] for x in self.trees[i]]
        self._tally.operations += sum(map(len, holders))
        return set().union(*holders) - {i}

    def _walk(self, tree: Tree, roots: list[int], barrier: int = -1) -> dict[int, int]:
        """The parent of each vertex reached from the roots, in breadth-first order."""
        parent = dict.fromkeys(roots, barrier)
        queue = list(roots)
        for x in queue:
            for y in tree[x]:
                if y != parent[x]:
                    parent[y] = x
                    queue.append(y)
        self._tally.operations += len(queue)
        return parent

    def _new_name(self) -> int:
        self._named += 1
        return self._named - 1

    def _new_cluster(self, tree: Tree) -> int:
        """Make a whole tree a new cluster."""
        i = self._new_name()
        self.trees[i] = tree
        for x in tree:
            self.holders[x].add(i)
            self._lists.settle(x, i)
        self._tally.operations += len(tree)
        return i

    def _split(self, i: int, part: list[int]) -> int:
        """Move some vertices of a cluster, with their edges, to a new one."""
        j = self._new_name()
        self.trees[j] = {x: self.trees[i].pop(x) for x in part}
        for x in part:
            self.holders[x].remove(i)
            self.holders[x].add(j)
        self._tally.operations += len(part)
        self._lists.split(i, j, part)
        return j

    def _merge(self, i: int, j: int) -> int:
        """Join two clusters that share a vertex, under the name of the larger."""
        if self._size(i) < self._size(j):
            i, j = j, i
        absorbed = self.trees.pop(j)
        for x, adjacent in absorbed.items():
            self.trees[i].setdefault(x, set()).update(adjacent)
            self.holders[x].remove(j)
            self.holders[x].add(i)
        self._tally.operations += len(absorbed)
        self._tally.merges += 1
        self._lists.merge(i, j, list(absorbed))
        return i

    def _split_while_large(self, i: int) -> int:
        """Halve a cluster until no part is too large. Returns the number of splits."""
        if self._size(i) <= 3 * self.least:
            return 0
        j = self._halve(i)
        return 1 + self._split_while_large(i) + self._split_while_large(j)

    def _halve(self, i: int) -> int:
        """Share out the branches at the centroid. Each half gets at least a third of the edges."""
        tree = self.trees[i]
        centre, branch_size = self._centroid(tree)
        staying, leaving, branches = 0, 0, []
        for branch in sorted(branch_size, key=branch_size.__getitem__, reverse=True):
            if staying <= leaving:
                staying += branch_size[branch]
            else:
                leaving += branch_size[branch]
                branches.append(branch)
        self._tally.operations += len(branch_size)
        j = self._split(i, list(self._walk(tree, branches, barrier=centre)))
        tree[centre].difference_update(branches)
        self.trees[j][centre] = set(branches)
        self.holders[centre].add(j)
        return j

    def _centroid(self, tree: Tree) -> tuple[int, dict[int, int]]:
        """A vertex with at most half the tree behind any neighbour, and how much is behind each."""
        parent = self._walk(tree, [next(iter(tree))])
        below = dict.fromkeys(parent, 1)
        for x in reversed(parent):
            self._tally.operations += 1
            if 2 * below[x] > len(tree):
                break
            below[parent[x]] += below[x]
        return x, {y: len(tree) - below[x] if y == parent[x] else below[y] for y in tree[x]}
