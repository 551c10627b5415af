"""The table of families: how each is spelled, how large it comes out, and what builds it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

from roundlab.inputs.families import inline, random_graphs, sequences, shapes, with_parts

InputKind = Literal["graph", "array", "trapezoids"]


@dataclass(frozen=True)
class Parameter:
    """A `key=value` of a family: a number of the given type within bounds."""

    default: float | None
    least: float = 1
    most: float = math.inf
    type: type = int


@dataclass(frozen=True)
class Family:
    """A kind of generated input. Its functions take the sizes, then the parameters by name."""

    name: str
    usage: str
    """How it is written, such as `regular:N,d=4`."""
    summary: str
    build: Callable[..., Any] | None
    """Gives the edges of a graph or the values of an array. Diagrams are built by their loader."""
    counts: Callable[..., tuple[int, int]]
    """Nodes and edges (expected or at most), known before anything is allocated."""
    sizes: int = 1
    least: Callable[..., int] = lambda **_: 1
    """The smallest size, given the parameters."""
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    random: bool = False
    fit: Callable[..., int] = lambda n, **_: n
    """The size that gives about n nodes."""
    diameter: Callable[..., int] | None = None
    """The exact diameter, for the families on which a search for it is slow."""
    separator_size: Callable[..., int | None] | None = None
    """How many nodes suffice, by construction, to part the rest into two sides of at most 2n/3."""
    input: InputKind = "graph"
    parse_inline: Callable[[list[str]], tuple[int, Any]] | None = None
    """For an input that is written out in full: gives n and the input, in place of `build`."""


def _pairs(n: int) -> int:
    return n * (n - 1) // 2


def _side(n: int) -> int:
    return round(math.sqrt(n))


def _gnp_probability(n: int, p: float | None, d: float | None) -> float:
    if d is not None:
        return min(1.0, d / max(n - 1, 1))
    return random_graphs.connecting_probability(n) if p is None else p


def _clique_size(n: int, k: int | None) -> int:
    return k or (n + 1) // 2


def _fixed(name: str, summary: str, generator: str, nodes: int, edges: int) -> Family:
    build = partial(shapes.from_networkx, generator)
    return Family(name, name, summary, build, lambda: (nodes, edges), sizes=0)


def _array(
    usage: str, summary: str, build: Callable[..., sequences.Values], **details: Any
) -> Family:
    name = usage.partition(":")[0]
    return Family(name, usage, summary, build, lambda n, **_: (n, 0), input="array", **details)


def _regular_fit(n: int, d: int) -> int:
    return n + n * d % 2


_FAMILIES: list[Family] = [
    Family(
        "path",
        "path:N",
        "A path 0…N−1.",
        shapes.path,
        lambda n: (n, n - 1),
        diameter=lambda n: n - 1,
        separator_size=lambda n: 1,
    ),
    Family(
        "cycle",
        "cycle:N",
        "A cycle.",
        shapes.cycle,
        lambda n: (n, n),
        least=lambda: 3,
        diameter=lambda n: n // 2,
        separator_size=lambda n: 2,
    ),
    Family(
        "star",
        "star:N",
        "Node 0 joined to all others.",
        shapes.star,
        lambda n: (n, n - 1),
        separator_size=lambda n: 1,
    ),
    Family(
        "complete",
        "complete:N",
        "A clique.",
        shapes.complete,
        lambda n: (n, _pairs(n)),
        diameter=lambda n: min(n - 1, 1),
    ),
    Family(
        "grid",
        "grid:RxC",
        "R rows of C nodes, numbered row by row.",
        shapes.grid,
        lambda r, c: (r * c, 2 * r * c - r - c),
        sizes=2,
        fit=_side,
        diameter=lambda r, c: r + c - 2,
        separator_size=min,
    ),
    Family(
        "torus",
        "torus:RxC",
        "A grid whose rows and columns wrap round.",
        shapes.torus,
        lambda r, c: (r * c, 2 * r * c),
        sizes=2,
        least=lambda: 3,
        fit=_side,
        diameter=lambda r, c: r // 2 + c // 2,
        separator_size=lambda r, c: 2 * min(r, c),
    ),
    Family(
        "hypercube",
        "hypercube:D",
        "The 2^D nodes of a D-dimensional cube.",
        shapes.hypercube,
        lambda d: (2 ** min(d, 99), d * 2 ** min(d, 99) // 2),
        least=lambda: 0,
        fit=lambda n: round(math.log2(n)),
        diameter=lambda d: d,
        separator_size=lambda d: math.comb(d, d // 2),
    ),
    Family(
        "binary-tree",
        "binary-tree:N",
        "A complete binary tree with root 0.",
        shapes.binary_tree,
        lambda n: (n, n - 1),
        separator_size=lambda n: 1,
    ),
    Family(
        "fan",
        "fan:N,parts=1",
        "A path 0…N−2, and node N−1 joined to all of it.",
        shapes.fan,
        lambda n, parts: (n, 2 * n - 3),
        least=lambda parts: 1 + (parts or 1),
        parameters={"parts": Parameter(None)},
        separator_size=lambda n, parts: 2,
    ),
    Family(
        "lollipop",
        "lollipop:N,k=K",
        "A clique of K nodes (half by default) on a path.",
        lambda n, k: shapes.lollipop(n, k=_clique_size(n, k)),
        lambda n, k: (n, _pairs(_clique_size(n, k)) + n - _clique_size(n, k)),
        least=lambda k: k or 1,
        parameters={"k": Parameter(None)},
        separator_size=lambda n, k: 1 if 3 * (_clique_size(n, k) - 1) <= 2 * n else None,
    ),
    Family(
        "weave",
        "weave:L",
        "A spine 0…3L+1 with L overlapping detours of six nodes.",
        shapes.weave,
        lambda size: (9 * size + 2, 10 * size + 1),
        fit=lambda n: round((n - 2) / 9),
        separator_size=lambda size: 2,
    ),
    Family(
        "spiral",
        "spiral:L,k=3",
        "k paths of L nodes from the first node to the last, and chords that wind round them.",
        shapes.spiral,
        lambda size, k: (k * size + 4, 2 * k * size + 3),
        least=lambda k: 3,
        parameters={"k": Parameter(3)},
        fit=lambda n, k: round((n - 4) / k),
        separator_size=lambda size, k: k + 1,
    ),
    Family(
        "tree",
        "tree:N",
        "A uniformly random labelled tree.",
        random_graphs.tree,
        lambda n: (n, n - 1),
        random=True,
        separator_size=lambda n: 1,
    ),
    Family(
        "regular",
        "regular:N,d=4",
        "A random d-regular graph; it may be disconnected.",
        random_graphs.regular,
        lambda n, d: (n, n * d // 2),
        least=lambda d: d + 1,
        parameters={"d": Parameter(4, least=0)},
        random=True,
        fit=_regular_fit,
    ),
    Family(
        "gnp",
        "gnp:N,p=P",
        "Each edge with probability P (2 ln N / N by default), or with d= for a mean degree; "
        "it may be disconnected.",
        lambda n, p, d, rng: random_graphs.gnp(n, p=_gnp_probability(n, p, d), rng=rng),
        lambda n, p, d: (n, round(_pairs(n) * _gnp_probability(n, p, d))),
        parameters={"p": Parameter(None, 0, 1, float), "d": Parameter(None, 0, type=float)},
        random=True,
    ),
    Family(
        "ktree",
        "ktree:N,k=3",
        "A random k-tree: treewidth k.",
        random_graphs.ktree,
        lambda n, k: (n, k * n - _pairs(k + 1)),
        least=lambda k: k + 1,
        parameters={"k": Parameter(3)},
        random=True,
        separator_size=lambda n, k: k + 1,
    ),
    Family(
        "dumbbell",
        "dumbbell:N,k=4",
        "Two expanders joined through the last k nodes.",
        random_graphs.dumbbell,
        lambda n, k: (n, 2 * n + 4 * k),
        least=lambda k: k + 6,
        parameters={"k": Parameter(4)},
        random=True,
        separator_size=lambda n, k: k,
    ),
    Family(
        "rows",
        "rows:N,r=8",
        "A grid whose r rows are parts, and a node joined to all of the first row.",
        with_parts.rows,
        lambda n, r: (n, 2 * (n - 1) - r),
        least=lambda r: r + 1,
        parameters={"r": Parameter(8)},
        separator_size=lambda n, r: r + 1,
    ),
    Family(
        "leaves",
        "leaves:N",
        "A complete binary tree, and a path through its leaves as the one part.",
        with_parts.leaves,
        lambda n: (n, n - 2 + (n + 1) // 2),
        separator_size=lambda n: min(n, 4),  # Its treewidth is at most 3.
    ),
    Family(
        "hubs",
        "hubs:N",
        "A path as the one part; its runs of four nodes join two hubs in turn.",
        with_parts.hubs,
        lambda n: (n, 2 * n - 4),
        least=lambda: 3,
        separator_size=lambda n: 3,
    ),
    Family(
        "hub-torus",
        "hub-torus:N",
        "A 3×3 torus with long paths for edges, in 12 parts, and a hub in each face.",
        with_parts.hub_torus,
        lambda n: (n, 3 * n),
        least=lambda: 36,
    ),
    Family(
        "hard",
        "hard:N",
        "About √N paths as parts, under a binary tree: aggregation's hard case.",
        with_parts.hard,
        with_parts.hard_counts,
        least=lambda: 7,
    ),
    _fixed(
        "les-miserables",
        "Knuth's weighted graph of the novel's 77 characters.",
        "les_miserables_graph",
        77,
        254,
    ),
    _fixed("karate", "Zachary's weighted karate club of 34 members.", "karate_club_graph", 34, 78),
    _fixed("petersen", "The Petersen graph.", "petersen_graph", 10, 15),
    Family(
        "edges",
        "edges:N,0-1,…",
        "Nodes 0…N−1 and the edges listed; 0-1=5 has a weight, and 0>1 is an arc.",
        None,
        lambda n: (n, 0),
        sizes=0,
        parse_inline=inline.parse_edges,
    ),
    Family(
        "trapezoids",
        "trapezoids:N,d=6",
        "A random diagram of N trapezoids with a mean degree of about d, for hinge.",
        None,
        lambda n, **_: (n, 0),
        least=lambda **_: 0,
        parameters={"d": Parameter(6, 0, type=float)},
        random=True,
        input="trapezoids",
    ),
    _array("random:N", "An array of 0…N−1 in random order.", sequences.shuffled, random=True),
    _array("sorted:N", "The array 0…N−1.", sequences.ascending),
    _array("reversed:N", "The array N−1…0.", sequences.descending),
    _array(
        "few-values:N,k=4",
        "An array of N random values from 0…k−1.",
        sequences.few_values,
        least=lambda k: 1,
        parameters={"k": Parameter(4, most=10**18)},
        random=True,
    ),
    _array(
        "linked-list:N",
        "An array of successors: one list in random order, whose last cell points to itself.",
        sequences.linked_list,
        random=True,
    ),
    Family(
        "values",
        "values:3,1,…",
        "The array of the integers listed.",
        None,
        lambda n: (n, 0),
        sizes=0,
        input="array",
        parse_inline=inline.parse_values,
    ),
]

FAMILIES: Mapping[str, Family] = {family.name: family for family in _FAMILIES}
"""Every family by name."""

SHARED_PARAMETERS: Mapping[str, Any] = {
    "weights": Parameter(None, most=10**18),
    "seed": Parameter(None, least=0),
}
