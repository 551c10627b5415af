"""Preparing parts for aggregation, and choosing between the two methods.

Shortcuts take Õ(D) rounds on graphs without dense minors, and fragments Õ(√n + D) on all graphs.
The nodes cannot tell which will be quicker, so by default they build both in the same rounds and
keep whichever is ready first.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from congest.node import Protocol
from congest.primitives.lockstep import begin
from congest.primitives.parts.direct import try_direct_trees
from congest.primitives.parts.fragments import MESSAGE_WORDS, Fragments, build_fragments
from congest.primitives.parts.race import race
from congest.primitives.parts.shortcuts.build import build_shortcuts
from congest.primitives.parts.shortcuts.trees import Shortcuts
from congest.primitives.parts.waves import Branch
from congest.primitives.tree import Tree

METHODS = ("auto", "shortcuts", "fragments")
"""The values that `method` may have in `build_parts` and `components`."""

# Fragments are ready after about (√n log₂ n) / 2 rounds. Shortcuts take a multiple of the tree's
# height h, so they are worth trying only if √n log₂ n is at least this many times h.
_WORTH_TRYING = 36
_WORTH_MERGING = 150  # The same for going on after a first step that was not enough.


@dataclass(slots=True)
class Parts:
    """What one node knows of a division into parts. `build_parts` makes it.

    Attributes
    ----------
    tree : Tree
        The BFS tree that it was built on.
    member : bool
        Whether this node is in a part.
    leads : int
        The size of this node's part if the node is that part's one leader, and otherwise 0.
    method : str
        What the values will travel over: `"shortcuts"`, `"fragments"`, or `"direct"` if all parts
        turned out shallow enough to need neither. It is the same at all nodes.
    """

    tree: Tree = field(repr=False)
    member: bool
    leads: int = 0
    method: str = "fragments"
    # Direct trees are kept as fragments, each of them a whole part.
    _fragments: Fragments | None = field(default=None, repr=False)
    _shortcuts: Shortcuts | None = field(default=None, repr=False)
    # What either method starts from: the neighbours in the part, a random number in [0, 1), and
    # this node's place in its part's direct tree.
    _inside: tuple[int, ...] | None = field(default=None, repr=False)
    _chance: float = field(default=0.0, repr=False)
    _branch: Branch | None = field(default=None, repr=False)


def build_parts(
    tree: Tree, neighbors: Iterable[int] | None, *, method: str = "auto"
) -> Protocol[Parts]:
    """Prepare disjoint connected subgraphs, the parts, for aggregation.

    Build once, and aggregate as often as you like. By default it takes Õ(√n + D) rounds on any
    graph, and far fewer on planar graphs and the like whose diameter D is well below √n.

    Parameters
    ----------
    tree : Tree
        A BFS tree.
    neighbors : iterable of int or None
        This node's neighbours inside its part, or None if it is in no part. Both ends of an edge
        must agree.
    method : {"auto", "shortcuts", "fragments"}, default "auto"
        One method alone, or whichever is quicker. It is the same at all nodes.

    Returns
    -------
    Parts
        This node's knowledge of the parts.

    Raises
    ------
    ValueError
        If the method is unknown, or only one end of an edge counts the other in its part.

    Examples
    --------
    >>> import congest, networkx as nx
    >>> from congest.primitives import bfs_tree
    >>> def halves(node):
    ...     tree = yield from bfs_tree(node)
    ...     same_half = [v for v in node.neighbors if v // 3 == node.id // 3]
    ...     return (yield from build_parts(tree, same_half)).leads
    >>> sorted(congest.run(halves, nx.path_graph(5)).outputs.values())
    [0, 0, 0, 2, 3]
    """
    node = tree.node
    begin(node)
    if method not in METHODS:
        raise ValueError(f"method is {method!r}; choose from {', '.join(METHODS)}")
    node.count("sa_rounds")
    parts = Parts(tree, neighbors is not None)
    if neighbors is not None:
        parts._inside = tuple(neighbors)
        parts._chance = node.rng.random() if parts._inside else 0.0

    built: Any
    if method == "fragments" or (method == "auto" and not _may_try_shortcuts(tree)):
        built = yield from build_fragments(tree, parts._inside, parts._chance, None)
    else:
        direct = yield from try_direct_trees(tree, parts._inside, parts._chance)
        parts._branch = direct.branch
        if not direct.any_deep:
            built, parts.method = Fragments(direct.branch, direct.height), "direct"
        elif method == "shortcuts":
            built = yield from build_shortcuts(*_start(parts), bandwidth=node.bandwidth)
        else:
            built = yield from _race(parts)

    if isinstance(built, Fragments):
        parts._fragments, parts.leads = built, built.size_led
    else:
        parts._shortcuts, parts.leads, parts.method = built, built.size_led, "shortcuts"
    return parts


def fragments_of(parts: Parts) -> Protocol[Fragments]:
    """Build fragments beside the shortcuts, and keep them for the next time."""
    parts._fragments = yield from build_fragments(*_start(parts))
    return parts._fragments


def _start(parts: Parts) -> tuple[Tree, tuple[int, ...] | None, float, Branch | None]:
    return parts.tree, parts._inside, parts._chance, parts._branch


def _may_try_shortcuts(tree: Tree) -> bool:
    # A race that was lost is not run again. It costs no rounds, but many messages.
    if tree._shortcuts_lost or _headroom(tree) < _WORTH_TRYING:
        return False
    return _bandwidth_left(tree) >= 3 * tree.word  # For the sample of names in `is_cut`.


def _race(parts: Parts) -> Protocol[Fragments | Shortcuts]:
    tree = parts.tree
    shortcuts = build_shortcuts(
        *_start(parts),
        bandwidth=_bandwidth_left(tree),
        may_merge=_headroom(tree) >= _WORTH_MERGING,
    )
    built = yield from race(tree.node, shortcuts, build_fragments(*_start(parts)))
    tree._shortcuts_lost = isinstance(built, Fragments)
    return built


def _headroom(tree: Tree) -> float:
    return math.sqrt(tree.size) * math.log2(tree.size) / max(1, tree.height)


def _bandwidth_left(tree: Tree) -> float:
    """The bits left for the shortcuts in a race, after those of the fragments."""
    return tree.node.bandwidth - MESSAGE_WORDS * tree.word
