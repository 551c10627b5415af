"""Moving many items between the root and the nodes, without combining them.

The items queue at the root, so w of them take O(h + w) rounds. That is no subgraph aggregation,
and the counter `pipelined_words` tallies it apart from `sa_rounds`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from congest.node import Protocol
from congest.primitives.barriers import finish
from congest.primitives.collectives import stream_down
from congest.primitives.links import Links, Queues
from congest.primitives.lockstep import begin
from congest.primitives.pieces import split
from congest.primitives.tree import Tree


class Collected(NamedTuple):
    """The items that `upcast` brought to a node, and what `_End` says of its subtree."""

    items: list[Any]
    dropped: bool
    longest: int


class _End(NamedTuple):
    """A subtree's last message: whether it dropped items, and its longest value in messages."""

    dropped: bool
    longest: int


def gather(tree: Tree, items: Iterable[Any]) -> Protocol[list[Any]]:
    """Bring all nodes' items to the root, in O(h + w) rounds for w items that fit a message.

    Parameters
    ----------
    tree : Tree
        A BFS tree, of height h.
    items : iterable
        This node's items, each of any length.

    Returns
    -------
    list
        At the root, all items, in the order of their nodes' `tree.index`. Elsewhere it is empty.
    """
    node, parent = tree.node, tree.parent
    begin(node)
    links = Links(node)
    passed = []

    def forward(item: Any) -> None:
        passed.append(item)
        if parent is not None:
            links.send(parent, (item,))  # In a tuple, since a bare None ends the stream.

    for item in items:
        forward(item)
    for child in tree.children:
        while wrapped := (yield from links.receive(child)):
            forward(wrapped[0])
    if parent is not None:
        links.send(parent, None)
    yield from links.flush()
    yield from stream_down(tree, [None])
    node.count("sa_rounds")  # For telling all nodes of the end.
    _count_words(tree, passed)
    return passed if parent is None else []


def scatter(tree: Tree, items: Mapping[int, Any] | None = None) -> Protocol[Any]:
    """Deliver the root's items to their nodes, in O(h + w) rounds for w items that fit a message.

    Parameters
    ----------
    tree : Tree
        A BFS tree, of height h.
    items : mapping, optional
        At the root, the items by their receiver's `tree.index`. Elsewhere it is ignored.

    Returns
    -------
    object
        This node's item, or None if it has none.

    Raises
    ------
    ValueError
        If a key is no index of the tree.
    """
    links, items = Links(tree.node), items or {}

    def deliver() -> Protocol[Any]:
        own = yield from downcast(tree, links, items)
        yield from links.flush()
        return own

    own, _ = yield from finish(tree, deliver(), lambda _: ())
    tree.node.count("sa_rounds")  # For the barrier.
    _count_words(tree, items.values())
    return own


def consult(
    tree: Tree,
    items: Iterable[Any],
    answer: Callable[[Any], Any],
    *,
    limit: int | None = None,
) -> Protocol[Any]:
    """Bring all nodes' items to the root, and give every node the root's answer to them.

    It takes 2h + w rounds if the items and the answer fill w messages, and each item fits one.

    Parameters
    ----------
    tree : Tree
        A BFS tree, of height h.
    items : iterable
        This node's items, each of any length.
    answer : callable
        Called at the root alone, with the list of all items in the order of their arrival. It
        returns a value of any length.
    limit : int, optional
        The most items to collect, the same at all nodes. If there are more, `answer` gets None.

    Returns
    -------
    object
        What `answer` returned at the root.

    Examples
    --------
    >>> import congest, networkx as nx, statistics
    >>> from congest.primitives import bfs_tree
    >>> def median_degree(node):
    ...     tree = yield from bfs_tree(node)
    ...     return (yield from consult(tree, [len(node.neighbors)], statistics.median))
    >>> congest.run(median_degree, nx.path_graph(5)).outputs[0]
    2
    """
    node = tree.node
    begin(node)
    collected = yield from upcast(tree, Queues(node, node.bandwidth), items, limit)
    reply = None
    if tree.parent is None:
        _count_words(tree, collected.items)
        reply = answer(None if collected.dropped else collected.items)
    (reply,), words = yield from stream_down(tree, [reply])
    node.count("sa_rounds", words)
    return reply


def upcast(
    tree: Tree, queues: Queues, items: Iterable[Any], limit: int | None = None
) -> Protocol[Collected]:
    """Pipeline items to the root as they come. A node returns once it has sent its last."""
    parent = tree.parent
    kept: list[Any] = []
    arrived = list(items)
    unfinished, longest, dropped = len(tree.children), 1, False
    while True:
        for item in arrived:
            if type(item) is _End:
                unfinished -= 1
                longest, dropped = max(longest, item.longest), dropped or item.dropped
            elif len(kept) == limit:
                dropped = True
            else:
                kept.append(item)
                if parent is not None:
                    queues.send(parent, item)
        if not unfinished:
            break
        arrived = [item for _, item in queues.advance((yield queues.wait()))]
    longest = max(longest, queues.longest)
    if parent is not None:
        queues.send(parent, _End(dropped, longest))
    while queues.queued:
        queues.advance((yield None))
    return Collected(kept, dropped, longest)


def downcast(tree: Tree, links: Links, items: Mapping[int, Any]) -> Protocol[Any]:
    """Pipeline the root's items to the nodes with those indices. None ends the stream."""
    own = None
    at_root = iter(items.items())
    while True:
        if tree.parent is None:
            addressed = next(at_root, None)
        else:
            addressed = yield from links.receive(tree.parent)
        if addressed is None:
            break
        index, item = addressed
        if index == tree.index:
            own = item
        else:
            links.send(tree._toward(index), addressed)
    for child in tree.children:
        links.send(child, None)
    return own


def _count_words(tree: Tree, items: Iterable[Any]) -> None:
    node = tree.node
    if tree.parent is None:
        node.count("pipelined_words", sum(len(split(item, node.bandwidth)) for item in items))
