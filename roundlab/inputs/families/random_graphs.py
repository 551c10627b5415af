"""The random families. Each function gives the edges on nodes 0…n−1."""

import math
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from roundlab.inputs.edges import EdgeArrays, Positions, edge_keys
from roundlab.inputs.families.shapes import from_pieces


def tree(n: int, *, rng: Generator) -> EdgeArrays:
    """A uniformly random labelled tree, by decoding a Prüfer sequence in linear time."""
    if n == 1:
        return from_pieces(1)
    code = rng.integers(n, size=n - 2)
    children_left = np.bincount(code, minlength=n).tolist()
    leaves = []
    leaf = scanned = children_left.index(0)
    for parent in code.tolist():
        leaves.append(leaf)
        children_left[parent] -= 1
        if parent < scanned and not children_left[parent]:
            leaf = parent
        else:
            leaf = scanned = children_left.index(0, scanned + 1)
    return from_pieces(n, (np.array([*leaves, leaf]), np.append(code, n - 1)))


def regular(n: int, *, d: int, rng: Generator) -> EdgeArrays:
    """Stubs paired at random, then loops and parallel edges switched away."""
    if 2 * d >= n > 1:
        missing = regular(n, d=n - 1 - d, rng=rng)
        u, v = np.triu_indices(n, 1)
        keep = ~np.isin(u * n + v, edge_keys(missing.u, missing.v, n))
        return from_pieces(n, (u[keep], v[keep]))
    while True:
        stubs = rng.permutation(np.repeat(np.arange(n), d))
        keys = edge_keys(stubs[0::2], stubs[1::2], n)
        for _ in range(200):  # A tiny graph can get stuck; then it starts afresh.
            keys.sort()
            faulty = np.flatnonzero((np.diff(keys, prepend=-1) == 0) | (keys % (n + 1) == 0))
            if not len(faulty):
                return from_pieces(n, np.divmod(keys, n))
            _switch(keys, faulty, n, rng)


def _switch(keys: Positions, faulty: Positions, n: int, rng: Generator) -> None:
    """Turn each faulty edge ab and a random edge cd into ac and bd, where both are new."""
    partners = rng.choice(len(keys), size=len(faulty), replace=False)
    a, b = np.divmod(keys[faulty], n)
    c, d = np.divmod(keys[partners], n)
    c, d = np.where(rng.random(len(faulty)) < 0.5, (c, d), (d, c))
    first, second = edge_keys(a, c, n), edge_keys(b, d, n)
    good = (a != c) & (b != d) & ~np.isin(partners, faulty)
    for new in (first, second):
        good &= keys[np.searchsorted(keys, new) % len(keys)] != new
    keys[faulty[good]], keys[partners[good]] = first[good], second[good]


def gnp(n: int, *, p: float, rng: Generator) -> EdgeArrays:
    """Each pair is an edge with probability p, in time proportional to the edges."""
    pairs = n * (n - 1) // 2
    chosen = _successes(pairs, p, rng)
    pairs_below = np.cumsum(np.arange(n)) - np.arange(n)
    v = np.searchsorted(pairs_below, chosen, side="right") - 1
    return from_pieces(n, (chosen - pairs_below[v], v))


def _successes(trials: int, p: float, rng: Generator) -> Positions:
    """Which trials succeed, found by drawing the gaps between successes."""
    batches, last = [np.empty(0, dtype=np.int64)], -1
    while p > 0 and last < trials:
        gaps = rng.geometric(p, size=min(int(trials * p) + 16, 1 << 20))
        batches.append(last + np.cumsum(np.minimum(gaps, trials + 1)))
        last = int(batches[-1][-1])
    found = np.concatenate(batches)
    return found[found < trials]


def connecting_probability(n: int) -> float:
    """Twice the threshold above which G(n, p) is connected."""
    return min(1.0, 2 * math.log(max(n, 1)) / max(n, 1))


def ktree(n: int, *, k: int, rng: Generator) -> EdgeArrays:
    """A (k+1)-clique, then each new node joined to a uniformly random k-clique.

    The parts are the BFS cells round √n random nodes.
    """
    # Row i holds the (k+1)-clique that node k+i completed. Leaving out one of its k older
    # members gives a k-clique that no earlier row has.
    cliques = np.empty((n - k, k + 1), dtype=np.int64)
    cliques[0] = np.arange(k + 1)
    draws = rng.integers(k * np.arange(1, n - k) + 1).tolist()
    for row, draw in enumerate(draws, 1):
        parent, left_out = divmod(draw - 1, k) if draw else (0, k)
        cliques[row] = cliques[parent]
        cliques[row, left_out] = cliques[row, k]
        cliques[row, k] = k + row
    u, v = np.triu_indices(k + 1, 1)
    edges = from_pieces(n, (u, v), (cliques[1:, :k], cliques[1:, k:]))
    # A generator of their own leaves the draws for the weights as they are without parts.
    centres = rng.spawn(1)[0].choice(n, size=math.isqrt(n), replace=False)
    return replace(edges, node_data={"part": dict(enumerate(_bfs_cells(edges, centres).tolist()))})


def _bfs_cells(edges: EdgeArrays, centres: Positions) -> Positions:
    """For each node of a connected graph, the number of a nearest centre. Cells are connected."""
    cell = np.full(len(edges.labels), -1)
    cell[centres] = np.arange(len(centres))
    tails, heads = np.append(edges.u, edges.v), np.append(edges.v, edges.u)
    while len(heads):
        is_open = cell[heads] < 0
        tails, heads = tails[is_open], heads[is_open]
        np.maximum.at(cell, heads, cell[tails])
    return cell


def dumbbell(n: int, *, k: int, rng: Generator) -> EdgeArrays:
    """Two expanders, each two random Hamiltonian cycles, joined through the last k nodes.

    Each of those has three neighbours on either side, none shared while the side has enough.
    """
    pieces = []
    for side in np.array_split(np.arange(n - k), 2):
        for _ in range(2):
            tour = rng.permutation(side)
            pieces.append((tour, np.roll(tour, 1)))
        anchors = np.resize(rng.permutation(side), (k, 3))
        pieces.append((anchors, np.arange(n - k, n)[:, None].repeat(3, axis=1)))
    return from_pieces(n, *pieces).merged("min")
