"""Section 3.2: give as many vertices as possible a parent, within each parent's capacity."""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

NONE = -1


class Matching(NamedTuple):
    """The ``parent`` of each vertex, or NONE, and what finding it cost."""

    parent: list[int]
    handling: int
    """Operations spent on handing the problem over and reading the answer."""
    search: int
    """Operations counted inside the search."""


def by_scipy(children: list[list[int]], capacity: list[int]) -> Matching:
    """The matching as a flow: start → senders → receivers → end, inside SciPy and uncounted.

    A capacity stands for the paper's copies of a sender, which can take quadratic memory.
    SciPy's ``maximum_bipartite_matching`` would need them, and takes exponential time on some
    layered graphs.
    """
    import numpy as np
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    n = len(children)
    start, end, vertices = 2 * n, 2 * n + 1, np.arange(n)
    senders = vertices.repeat([len(row) for row in children])
    receivers = n + np.fromiter(chain.from_iterable(children), np.intp)
    tails = np.concatenate((np.full(n, start), senders, n + vertices)).astype(np.int32)
    heads = np.concatenate((vertices, receivers, np.full(n, end))).astype(np.int32)
    room = np.ones(len(tails), np.int32)
    room[:n] = capacity
    network = csr_array((room, (tails, heads)), shape=(end + 1, end + 1))
    flow = maximum_flow(network, start, end, method="dinic").flow.tocoo()
    used = (flow.data > 0) & (flow.row < n)
    parent = np.full(n, NONE)
    parent[flow.col[used] - n] = flow.row[used]
    return Matching(parent.tolist(), handling=len(tails) + len(used), search=0)


def by_dinic(children: list[list[int]], capacity: list[int]) -> Matching:
    """Match with every step counted. A capacity stands for the paper's copies of a sender."""
    search = _AugmentingPaths(children, capacity, len(children))
    return Matching(search.sender_of, len(capacity) + len(children), search.operations)


def by_hopcroft_karp(children: list[list[int]], capacity: list[int]) -> Matching:
    """Match as the paper does, with every step counted: one sender per unit of capacity."""
    owner = [x for x, copies in enumerate(capacity) for _ in range(copies)]
    search = _AugmentingPaths([children[x] for x in owner], [1] * len(owner), len(children))
    parent = [NONE if sender == NONE else owner[sender] for sender in search.sender_of]
    return Matching(parent, len(capacity) + len(owner) + len(parent), search.operations)


class _AugmentingPaths:
    """A maximum matching, found in phases that each use up the shortest augmenting paths.

    That is Dinic's algorithm, and Hopcroft and Karp's where every sender has room for one.
    """

    def __init__(self, adjacent: list[list[int]], room: list[int], receivers: int) -> None:
        self.adjacent = adjacent
        self.sender_of = [NONE] * receivers
        self.operations = 0
        room, free = list(room), [sender for sender, units in enumerate(room) if units]
        while depth := self._layers(free):
            # No arc is worth a second look within a phase, whichever path comes to it.
            untried = {sender: iter(adjacent[sender]) for sender in depth}
            for root in free:
                while room[root] and self._augment(root, depth, untried):
                    room[root] -= 1
            free = [sender for sender in free if room[sender]]

    def _layers(self, free: list[int]) -> dict[int, int]:
        """The depth of each sender, down to the first layer that sees a free receiver."""
        depth, layer = dict.fromkeys(free, 0), free
        while layer:
            below: dict[int, int] = {}
            self.operations += len(layer)
            for sender in layer:
                for receiver in self.adjacent[sender]:
                    self.operations += 1
                    holder = self.sender_of[receiver]
                    if holder == NONE:
                        return depth
                    if holder not in depth:
                        below[holder] = depth[sender] + 1
            depth |= below
            layer = list(below)
        return {}

    def _augment(self, root: int, depth: dict[int, int], untried: dict[int, Iterator[int]]) -> bool:
        """Search depth first for a free receiver, and shift the matching along the path to it."""
        path = [(root, NONE)]  # Each sender, with the receiver that it would give up.
        while path:
            self.operations += 1
            last, _ = path[-1]
            receiver = next(untried[last], NONE)
            if receiver == NONE:
                path.pop()
            elif (holder := self.sender_of[receiver]) == NONE:
                for sender, given_up in reversed(path):
                    self.sender_of[receiver] = sender
                    receiver = given_up
                self.operations += len(path)
                return True
            elif depth.get(holder) == len(path):
                path.append((holder, receiver))
        return False


METHODS: dict[str, Callable[[list[list[int]], list[int]], Matching]] = {
    "dinic": by_dinic,
    "hopcroft-karp": by_hopcroft_karp,
    "scipy": by_scipy,
}
