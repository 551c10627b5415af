"""Building the shortcuts. docs/shortcuts.md says why this is quick on graphs without dense minors.

Before: a node knows its neighbours in its part, and its `Branch` if the part is shallow.
After: it knows its `Shortcuts`, and each part has a leader.

First each edge of a deep part is a key, which climbs from both ends until the two copies meet. If
no edge of the BFS tree was full, every part now has a tree. Otherwise each member starts as a
cluster of its own, and two steps alternate until each part is one shallow cluster: a flood merges
clusters, and the names of the larger clusters climb as keys to give them shortcuts.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable

from congest.node import Protocol
from congest.primitives.parts.shortcuts.channels import Key, open_channels
from congest.primitives.parts.shortcuts.crowding import is_cut
from congest.primitives.parts.shortcuts.flood import Flood
from congest.primitives.parts.shortcuts.stations import PART_EDGE, Host, Name, Port, Station
from congest.primitives.parts.shortcuts.trees import Shortcuts, rehearse
from congest.primitives.parts.waves import Branch, one_sided
from congest.primitives.tree import Tree


def build_shortcuts(
    tree: Tree,
    inside: tuple[int, ...] | None,
    chance: float,
    branch: Branch | None,
    *,
    bandwidth: float,
    may_merge: bool = True,
) -> Protocol[Shortcuts | None]:
    """Build the shortcuts. Without `may_merge`, all return None if one step is not enough."""
    deep = inside if branch is None else None
    own = None if deep is None else Station()
    host = Host(tree, bandwidth, own, [own] if own else [])
    if (yield from _join_along_edges(host, deep or ())):
        _hang_from_top(host)
    elif not may_merge:
        return None
    else:
        if own is not None:
            own.name = Name(int(chance * tree.size), tree.index)
            own.ports += _part_edges(deep or ())
        yield from _merge_clusters(host)

    if branch is not None:  # A shallow part keeps its own tree.
        parent = None if branch.parent is None else Port(branch.parent, PART_EDGE)
        host.own = Station(parent=parent, children=_part_edges(branch.children))
        host.stations.append(host.own)
    return (yield from rehearse(host))


def _join_along_edges(host: Host, inside: tuple[int, ...]) -> Protocol[bool]:
    """Join the two ends of each part edge through the BFS tree. Tell whether all could be."""
    tree = host.tree
    tree.node.broadcast(tree.index, inside)
    indices = yield None
    if strangers := indices.keys() - inside:
        one_sided(min(strangers))
    keys = [(min(tree.index, other), max(tree.index, other)) for other in indices.values()]
    below = range(tree.index, tree.index + tree.subtree_size)

    def leaves_the_subtree(key: Key) -> bool:
        return not (key[0] in below and key[1] in below)

    overflowed = yield from open_channels(host, keys, leaves_the_subtree, first_cap(tree))
    return not overflowed


def _hang_from_top(host: Host) -> None:
    """Take the channels as trees. A station's parent is behind its one channel up, if any."""
    for station in host.stations:
        for port in station.ports:
            if port.neighbor == host.tree.parent:
                station.parent = port
            else:
                station.children.append(port)


def _merge_clusters(host: Host) -> Protocol[None]:
    """Merge and repair until each part is one shallow cluster.

    The nodes do not know how dense the graph's minors are, so they allow more with each step.
    """
    h = host.tree.height
    flood = Flood(host)
    deep, depth_limit = False, 0
    for step in itertools.count(1):
        allowance = step_allowance(h, step)
        if step > 1:
            yield from _join_by_name(host, depth_limit if deep else h, allowance, step)
        if deep:  # Repair: let the new channels shorten the trees, and merge nothing.
            window, depth_limit = 0, depth_limit + allowance
        else:
            window, depth_limit = allowance, depth_allowed(allowance)
        split, deep = yield from flood.run(window, depth_limit)
        if not split and not deep:
            return


def _join_by_name(host: Host, near: int, cap: int, step: int) -> Protocol[None]:
    """Join the members of each cluster that are more than `near` deep, through the BFS tree."""
    own = host.own
    name = own.name.origin if own and own.name and own.depth > near else None
    cut = yield from is_cut(host.tree, name, limit=max(1, cap // 3), salt=step)
    yield from open_channels(host, [] if name is None else [(name,)], lambda key: not cut, cap)


def _part_edges(neighbors: Iterable[int]) -> list[Port]:
    return [Port(neighbor, PART_EDGE) for neighbor in neighbors]


# The constants below were found by experiment. The answers are right whatever they are.


def first_cap(tree: Tree) -> int:
    """Return how many keys may climb one edge in the first step."""
    return 3 * tree.height + tree.word


def step_allowance(h: int, step: int) -> int:
    """Return both the keys that may climb one edge in a step, and the window of its flood."""
    return 3 * h * step


def depth_allowed(allowance: int) -> int:
    """Return the depth that a cluster may have after a merge, without being repaired."""
    return 5 * allowance
