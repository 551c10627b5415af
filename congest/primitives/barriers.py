"""Bringing nodes that finish in different rounds back into step."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from congest.node import FOR_MAIL, Inbox, Protocol
from congest.primitives.driving import still_waits
from congest.primitives.lockstep import begin, has_sent
from congest.primitives.tree import Tree

T = TypeVar("T")

Report = tuple[int, ...]
"""A few numbers, of which a barrier tells all nodes the greatest in each place."""


class _Done(NamedTuple):
    """Upwards: a subtree has finished. Downwards: all have. Barriers nest, by `level`."""

    level: int
    report: Report


def barrier(tree: Tree, work: Protocol[T]) -> Protocol[T]:
    """Run a sub-protocol that ends at different times, and return from it in the same round.

    The work runs just as it would alone: it never sees the barrier's messages, and mail for a
    node that has finished is dropped. The barrier adds at most 2h + 1 rounds.

    Parameters
    ----------
    tree : Tree
        A BFS tree, of height h.
    work : generator
        The sub-protocol, called but not yet started.

    Returns
    -------
    object
        What the work returned at this node.

    Examples
    --------
    >>> import congest, networkx as nx
    >>> from congest.primitives import bfs_tree
    >>> def dawdle(node):
    ...     yield node.wait(until=node.round + 3 * node.id + 1)
    >>> def protocol(node):
    ...     tree = yield from bfs_tree(node)
    ...     yield from barrier(tree, dawdle(node))
    ...     return node.round
    >>> len(set(congest.run(protocol, nx.cycle_graph(6)).outputs.values()))
    1
    """
    result, _ = yield from finish(tree, work, lambda result: ())
    tree.node.count("sa_rounds")
    return result


def finish(
    tree: Tree, driven: Protocol[T], report_of: Callable[[T], Report]
) -> Protocol[tuple[T, Report]]:
    """Run a barrier whose messages carry reports. Return the protocol's result and the maxima."""
    node, parent = tree.node, tree.parent
    begin(node)
    level = tree._barriers[-1] + 1 if tree._barriers else 0
    tree._barriers.append(level)
    reports: list[Report] = []

    try:
        request = next(driven)
        while True:
            inbox = yield request
            for message in inbox.values():
                if type(message) is _Done:
                    inbox = _take_reports(inbox, level, reports)
                    break
            if inbox or not still_waits(request, node.round):
                request = driven.send(inbox)
    except StopIteration as stop:
        result: T = stop.value

    if has_sent(node):  # The edge to the parent may be in use.
        _take_reports((yield None), level, reports)
    while len(reports) < len(tree.children):
        _take_reports((yield FOR_MAIL), level, reports)
    report = report_of(result)
    if reports:
        report = tuple(map(max, report, *reports))
    done: Any = _Done(level, report)
    if parent is not None:
        node.send(parent, done)
        done = None
        while type(done) is not _Done or done.level != level:
            done = (yield FOR_MAIL).get(parent)
    if tree.children:
        node.broadcast(done, tree.children)
    end = node.round + tree.height - tree.depth
    while node.round < end:
        yield node.wait(end)
    tree._barriers.remove(level)
    return result, done.report


def _take_reports(inbox: Inbox, level: int, reports: list[Report]) -> Inbox:
    """Move this barrier's messages to `reports`, and return the other mail."""
    others = {}
    for sender, message in inbox.items():
        if type(message) is _Done and message.level == level:
            reports.append(message.report)
        else:
            others[sender] = message
    return others
