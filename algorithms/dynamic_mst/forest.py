"""Paths in a forest that changes."""

from algorithms.dynamic_mst.edges import Tally, pair


class RootedForest:
    """Parent pointers, to find a path without searching the whole tree. A root points to itself."""

    def __init__(self, n: int, forest: list[tuple[int, int]], tally: Tally) -> None:
        self._tally = tally
        self.parent = [-1] * n
        adjacent: list[list[int]] = [[] for _ in range(n)]
        for u, v in forest:
            adjacent[u].append(v)
            adjacent[v].append(u)
        for root in range(n):
            stack = [(root, root)]
            while stack:
                x, above = stack.pop()
                if self.parent[x] < 0:
                    self.parent[x] = above
                    stack += [(y, x) for y in adjacent[x] if y != above]
        tally.operations += n + len(forest)

    def add_vertex(self) -> None:
        """Add a tree of one vertex."""
        self.parent.append(len(self.parent))

    def cut(self, u: int, v: int) -> None:
        """Delete the edge between u and v."""
        child = u if self.parent[u] == v else v
        self.parent[child] = child

    def link(self, u: int, v: int) -> None:
        """Hang the tree of v below u, reversing the pointers from v to its root."""
        while True:
            above, self.parent[v] = self.parent[v], u
            self._tally.operations += 1
            if above == v:
                return
            u, v = v, above

    def between(self, u: int, v: int) -> list[tuple[int, int]]:
        """The edges of the path from u to v; none if they lie in different trees."""
        parent = self.parent
        seen = {u, v}
        x, y = u, v  # the two climb in turn until one steps where the other has been
        while parent[x] != x or parent[y] != y:
            if parent[x] != x:
                x = parent[x]
                if x in seen:
                    path = self._up(u, x) + self._up(v, x)
                    self._tally.operations += len(seen) + len(path)
                    return path
                seen.add(x)
            x, y = y, x
        self._tally.operations += len(seen)
        return []

    def _up(self, x: int, ancestor: int) -> list[tuple[int, int]]:
        path = []
        while x != ancestor:
            path.append(pair(x, self.parent[x]))
            x = self.parent[x]
        return path
