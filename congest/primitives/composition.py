"""Running several sub-protocols in the same rounds.

While a sub-protocol runs, the node's sends go to an outbox instead of the network. So the
sub-protocols share the real node, and any `Tree` that was built on it.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from congest.errors import BandwidthExceeded
from congest.node import Inbox, Node, Protocol, Wait
from congest.primitives.driving import (
    as_protocol,
    earlier,
    must_broadcast,
    resume_into,
    still_waits,
)
from congest.primitives.lockstep import begin


class Bundle(NamedTuple):
    """What crosses one edge in one round: pairs of a sub-protocol's number and its message."""

    tagged: tuple[tuple[int, Any], ...]


def together(node: Node, protocols: Iterable[Callable[[Node], Any]]) -> Protocol[list[Any]]:
    """Run sub-protocols side by side, each just as it would run alone.

    What they send on one edge in one round travels as one message. Each part of it is tagged
    with its sub-protocol's place in the list, and the parts and tags together must fit the
    bandwidth. A node returns as soon as all its sub-protocols have.

    Parameters
    ----------
    node : Node
        The calling node.
    protocols : iterable of callables
        The sub-protocols, in the same order at all nodes. Each is called with `node`.

    Returns
    -------
    list
        What each of them returned.

    Raises
    ------
    BandwidthExceeded
        If the messages for one edge do not fit together.

    Examples
    --------
    >>> import congest, networkx as nx
    >>> from congest.primitives import bfs_tree
    >>> def depths_from_both_ends(node):
    ...     trees = yield from together(node, [
    ...         lambda node: bfs_tree(node, root=node.id == 0),
    ...         lambda node: bfs_tree(node, root=node.id == 3),
    ...     ])
    ...     return [tree.depth for tree in trees]
    >>> congest.run(depths_from_both_ends, nx.path_graph(4)).outputs
    {0: [0, 3], 1: [1, 2], 2: [2, 1], 3: [3, 0]}
    """
    protocols = list(protocols)
    for protocol in protocols:
        if not callable(protocol):
            raise TypeError(
                f"together needs functions of the node, not a {type(protocol).__name__}; "
                "write f or lambda node: f(node, ...) in place of f(node, ...)"
            )
    return _interleave(node, [as_protocol(protocol, node) for protocol in protocols])


class _Thread:
    """One sub-protocol at one node."""

    __slots__ = ("account", "number", "request", "run")

    def __init__(self, number: int, run: Protocol[Any], node: Node) -> None:
        self.number = number
        self.run = run
        self.request: Wait | None = None  # What it yielded last.
        self.account = node._account  # Each is in phases of its own.


def _interleave(node: Node, runs: Sequence[Protocol[Any]]) -> Protocol[list[Any]]:
    begin(node)
    results: list[Any] = [None] * len(runs)
    running = [_Thread(number, run, node) for number, run in enumerate(runs)]
    inboxes: list[Any] = [None] * len(runs)  # A generator is started with None.
    while True:
        now = node.round
        sent: list[tuple[_Thread, dict[int, Any]]] = []
        for thread in tuple(running):
            inbox = inboxes[thread.number]
            if not inbox and still_waits(thread.request, now):
                continue
            outbox: dict[int, Any] = {}
            try:
                _resume(node, thread, inbox, outbox)
            except StopIteration as stop:
                results[thread.number] = stop.value
                running.remove(thread)
            if outbox:
                sent.append((thread, outbox))
        if sent:
            _send_bundles(node, sent)
        if not running:
            return results
        driven = running[0].run  # noqa: F841 (observers look for this name: see `driving`)
        inboxes = _unbundle((yield _earliest(running)), len(runs))


def _resume(node: Node, thread: _Thread, inbox: Inbox, outbox: dict[int, Any]) -> None:
    outer, node._account = node._account, thread.account
    try:
        thread.request = resume_into(outbox, node, thread.run, inbox)
    finally:
        thread.account, node._account = node._account, outer


def _send_bundles(node: Node, sent: list[tuple[_Thread, dict[int, Any]]]) -> None:
    """Send one message per edge, and charge it to the phase of its first sub-protocol."""
    tagged: dict[int, list[tuple[int, Any]]] = {}
    payers: dict[int, Any] = {}
    for thread, outbox in sent:
        for receiver, message in outbox.items():
            tagged.setdefault(receiver, []).append((thread.number, message))
            payers.setdefault(receiver, thread.account)
    outer = node._account
    try:
        for receiver, parts in tagged.items():
            node._account = payers[receiver]
            if must_broadcast(node):  # All bundles are alike.
                node.broadcast(Bundle(tuple(parts)))
                break
            node.send(receiver, Bundle(tuple(parts)))
    except BandwidthExceeded as error:
        error.add_note("It holds all that the sub-protocols of `together` sent on that edge.")
        raise
    finally:
        node._account = outer


def _unbundle(inbox: Inbox, count: int) -> list[Inbox]:
    inboxes: list[Inbox] = [{} for _ in range(count)]
    for sender, bundle in inbox.items():
        if type(bundle) is not Bundle:
            raise RuntimeError(
                f"`together` got a message from {sender}, which is not running it; all nodes must "
                "call it in the same round, and wrap it in `barrier` if they leave it at "
                "different times"
            )
        for number, message in bundle.tagged:
            inboxes[number][sender] = message
    return inboxes


def _earliest(threads: list[_Thread]) -> Wait | None:
    requests = [thread.request for thread in threads]
    for request in requests:
        if request is not None and type(request) is not Wait:
            return request  # No valid request: the runtime will say why.
    return functools.reduce(earlier, requests)
