"""Exponential information gathering: consensus with f liars among n > 3f nodes.

It takes f + 1 levels of relaying. In the last, a node sends each other node up to n^f bits, so
the rounds are f + 1 where those fit in a message, and O(f + n^f / bandwidth) in general.
"""

import math
from itertools import permutations
from typing import TypeAlias

from algorithms.consensus.common import as_bit, everyone, majority, own_bit, tell_all
from congest import Node, Protocol

Chain: TypeAlias = tuple[int, ...]
"""Distinct IDs. The chain (a, b, c) stands for: c says that b says that a's input is this."""


def eig(node: Node, f: int) -> Protocol[int]:
    """Decide on a bit by relaying all that was heard f + 1 times, and taking majorities.

    Parameters
    ----------
    node
        A node of a complete network. Its input is 0 or 1.
    f
        The most nodes that may be Byzantine. The protocol is correct if n > 3f.

    Returns
    -------
    int
        The decision.

    Raises
    ------
    ValueError
        If the network is not complete, f is not below n, or the input is no bit.

    Examples
    --------
    >>> import congest, networkx as nx
    >>> inputs = {0: 1, 1: 1, 2: 1, 3: 0}
    >>> liar = congest.Faults(byzantine={3: "two-faced"})
    >>> congest.run(eig, nx.complete_graph(4), inputs=inputs, params={"f": 1},
    ...             faults=liar).outputs
    {0: 1, 1: 1, 2: 1, 3: None}
    """
    ids = everyone(node, f)
    heard: dict[Chain, int] = {(): own_bit(node)}
    node.show(role=f"starts with {node.input}")
    for level in range(f + 1):
        doing = "relay what they heard" if level else "send their inputs"
        node.show(section=f"level {level + 1}", caption=f"All {doing}")
        heard = yield from _relay(node, ids, heard, level)
    decision = _resolve((), ids, heard)
    node.show(role=f"decides {decision}", caption="All decide")
    return decision


def _relay(
    node: Node, ids: list[int], heard: dict[Chain, int], level: int
) -> Protocol[dict[Chain, int]]:
    """Exchange the values of all chains of this length, and return those of the next length."""
    # All list the chains in the same order, so only the bits need be sent.
    chains = {
        sender: list(permutations([id for id in ids if id != sender], level)) for sender in ids
    }
    own = [heard[chain] for chain in chains[node.id]]
    heard = {(*chain, node.id): bit for chain, bit in zip(chains[node.id], own, strict=True)}
    width = len(own) if node.bandwidth == math.inf else int(node.bandwidth)
    for start in range(0, len(own), width):
        part = slice(start, start + width)
        tell_all(node, tuple(own[part]))
        heard |= _read((yield None), node.peers, chains, part)
    return heard


def _read(
    inbox: dict[int, object], senders: tuple[int, ...], chains: dict[int, list[Chain]], part: slice
) -> dict[Chain, int]:
    """The values in one round's messages. One that is missing or malformed counts as defaults."""
    values = {}
    for sender in senders:
        expected, bits = chains[sender][part], inbox.get(sender)
        if not isinstance(bits, tuple) or len(bits) != len(expected):
            bits = (None,) * len(expected)
        for chain, bit in zip(expected, bits, strict=True):
            values[*chain, sender] = as_bit(bit)
    return values


def _resolve(chain: Chain, ids: list[int], leaves: dict[Chain, int]) -> int:
    """A chain's value: as heard if it has the full length, else the majority of its extensions."""
    if chain in leaves:
        return leaves[chain]
    return majority([_resolve((*chain, id), ids, leaves) for id in ids if id not in chain])
