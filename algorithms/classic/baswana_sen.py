"""Baswana and Sen's (2k−1)-spanner, with O(k·n^(1+1/k)) edges expected, in 2k rounds."""

from dataclasses import dataclass

from congest import Node, Protocol


@dataclass(frozen=True)
class Cluster:
    """The nodes around a `center`, which are sampled in the first `samplings` phases."""

    center: int
    samplings: int


def spanner(node: Node, k: int = 2) -> Protocol[tuple[int, ...]]:
    """Choose few edges that stretch no distance by more than 2k − 1.

    Each node starts as a cluster. In each phase a cluster is sampled with probability n^(−1/k),
    and the nodes of the others join a sampled neighbour or leave. A centre tosses all its coins
    at the start, so that no phase has to spread news through a cluster.

    Parameters
    ----------
    node : Node
    k : int
        The number of phases, from 1 up. Weights must not be negative.

    Returns
    -------
    tuple of int
        This node's neighbours in the spanner.
    """
    samplings = 0
    while samplings < k - 1 and node.rng.random() < node.n ** (-1 / k):
        samplings += 1
    cluster, phase = Cluster(node.id, samplings), 0
    undecided = list(node.neighbors)
    chosen: set[int] = set()
    while undecided:
        phase += 1
        node.show(cluster=cluster.center, caption=f"Phase {phase} of {k}")
        node.broadcast(cluster, to=undecided)
        cluster_of = yield None
        undecided = [v for v in undecided if cluster_of[v] != cluster]
        lightest: dict[Cluster, int] = {}  # The edge to each cluster that is settled now.
        if cluster.samplings < phase:
            sampled = {v for v in undecided if cluster_of[v].samplings >= phase}
            # Keep an edge to every cluster that is strictly nearer than the nearest sampled one.
            for v in sorted(undecided, key=lambda v: (node.weight(v), v not in sampled)):
                lightest.setdefault(cluster_of[v], v)
                if v in sampled:
                    cluster = cluster_of[v]
                    break
        settled = {v: lightest[cluster_of[v]] == v for v in undecided if cluster_of[v] in lightest}
        for v, is_chosen in settled.items():
            node.send(v, is_chosen)
        theirs = yield None
        chosen |= {v for v, is_chosen in (*settled.items(), *theirs.items()) if is_chosen}
        undecided = [v for v in undecided if v not in settled and v not in theirs]
        node.show(edges=dict.fromkeys(chosen, "spanner"))
    return tuple(sorted(chosen))
