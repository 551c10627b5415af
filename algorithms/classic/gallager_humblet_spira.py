"""The minimum spanning tree of Gallager, Humblet and Spira, in its synchronous form.

O(n log n) rounds and O(m + n log n) messages. A fragment talks only over its own edges, so each
step is given time for a fragment of n nodes. `mst` spends more messages and far fewer rounds.
"""

import math
from collections.abc import Set
from typing import Any

from algorithms.classic.weights import edge_keys
from congest import Node, Protocol

Report = list[Any]
"""An edge as the words that name it: the digits of its weight, then its ends. Empty if none."""


def ghs(node: Node, weight_bits: int = 0) -> Protocol[tuple[int, ...]]:
    """Find the minimum spanning forest. Ties go to the smaller IDs.

    At each level every fragment joins the one across its lightest outgoing edge.

    Parameters
    ----------
    node : Node
    weight_bits : int
        Needed only if a weight does not fit in a message: the length of the weights, which must
        then be whole and not negative.

    Returns
    -------
    tuple of int
        This node's neighbours in the forest.
    """
    key = edge_keys(node)
    untested = sorted(node.neighbors, key=key.__getitem__)
    digits = max(1, math.ceil(weight_bits / node.bandwidth))
    branches: set[int] = set()
    is_leader = True
    while True:
        node.show(role="leader" if is_leader else None, edges=dict.fromkeys(branches, "tree"))
        fragment, parent = yield from _initiate(node, is_leader, branches)
        across = yield from _test(node, fragment, untested)
        own = [] if across is None else [*_digits(node, across, digits), *key[across][1:]]
        toward = yield from _report(node, parent, branches, {across: own}, digits + 2)
        goes_on, is_chosen = yield from _change_root(node, parent, branches, toward)
        if not goes_on:
            return tuple(sorted(branches))
        chosen = [toward] if is_chosen and toward is not None else []
        node.broadcast(True, to=chosen)
        chosen_by = yield None
        branches |= {*chosen, *chosen_by}
        untested[:] = [v for v in untested if v not in branches]
        # In each merged fragment, exactly one edge was chosen from both ends.
        is_leader = any(v in chosen_by and node.id > v for v in chosen)


def _initiate(node: Node, is_leader: bool, branches: Set[int]) -> Protocol[tuple[int, int | None]]:
    """Spread the leader's ID as the fragment's name. Gives that, and the node's parent."""
    node.show(caption="Each leader names its fragment")
    end, fragment, parent = node.round + node.n, node.id, None
    if not is_leader:
        ((parent, fragment),) = (yield node.wait()).items()
    node.broadcast(fragment, to=branches - {parent})
    yield node.wait(until=end)
    node.show(fragment=fragment, caption="Nodes look for their lightest outgoing edges")
    return fragment, parent


def _test(node: Node, fragment: int, untested: list[int]) -> Protocol[int | None]:
    """Ask along edges, lightest first, until one leads out. An inner edge is never asked again."""
    end, across = node.round + 2 * node.n, None
    while node.round < end - 1:
        asked = untested[:1] if across is None else []
        node.broadcast(fragment, to=asked)
        questions = yield None if asked else node.wait(until=end - 1)
        node.broadcast(fragment, to=questions)
        names = {**questions, **(yield None)}
        untested[:] = [v for v in untested if names.get(v) != fragment]
        across = next((v for v in asked if names[v] != fragment), across)
    return across


def _report(
    node: Node, parent: int | None, branches: Set[int], reports: dict[Any, Report], words: int
) -> Protocol[int | None]:
    """Pass the subtree's lightest outgoing edge up. Gives the neighbour on the way to it."""
    node.show(caption="The lightest edges are reported to the leaders")
    end, awaited = node.round + words * node.n, {*branches} - {parent}
    while awaited:
        for child, word in (yield node.wait()).items():
            reports.setdefault(child, []).extend([] if word is None else [word])
            if word is None or len(reports[child]) == words:
                awaited.remove(child)
    toward = min(filter(reports.get, reports), key=reports.__getitem__, default=None)
    if parent is not None:
        for word in reports.get(toward) or [None]:
            node.send(parent, word)
            yield None
    yield node.wait(until=end)
    return toward


def _change_root(
    node: Node, parent: int | None, branches: Set[int], toward: int | None
) -> Protocol[tuple[bool, bool]]:
    """Send word to the lightest edge's end, or tell all that the fragment is complete.

    Gives whether the work goes on, and whether the edge is at this node.
    """
    node.show(caption="Each fragment connects over its lightest edge")
    end = node.round + node.n
    word = toward is not None  # The leader's: True for "connect", False for "halt".
    if parent is not None:
        if not (inbox := (yield node.wait(until=end))):
            return True, False
        word = inbox[parent]
    if not word:
        node.broadcast(False, to=branches - {parent})
        return False, False
    node.broadcast(True, to=[v for v in branches if v == toward])
    yield node.wait(until=end)
    return True, toward not in branches


def _digits(node: Node, neighbor: int, count: int) -> list[Any]:
    """An edge's weight in so many messages, the highest digit first."""
    if count == 1:
        return [node.weight(neighbor)]
    base = 2 ** int(node.bandwidth)
    return [node.weight(neighbor) // base**place % base for place in reversed(range(count))]
