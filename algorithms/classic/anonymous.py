"""Leader election without IDs, by random tickets and echo with extinction.

O(D) rounds and O(m log n) messages, expected. Chance affects only the cost. No protocol without
chance can do it, and none that is always right can do it without knowing n.
"""

from dataclasses import dataclass

from congest import Node, Protocol


@dataclass(frozen=True, order=True)
class Wave:
    """A candidate's bid. A later `attempt` beats any `ticket`."""

    attempt: int
    ticket: int


@dataclass(frozen=True)
class Letter:
    """A `wave` on its way out, or its echo with the number of nodes `won` behind the sender."""

    wave: Wave
    won: int = 0


ELECTED = True


def anonymous_election(node: Node) -> Protocol[bool]:
    """Elect one node of a connected network, in the port-numbering model.

    Every node starts a wave, and a higher wave replaces a lower. A wave that has spread as far as
    it can returns to its candidate as an echo, which counts the nodes that it won. Whoever counts
    n is the leader. Candidates that drew the same ticket count fewer, and try again.

    Parameters
    ----------
    node : Node

    Returns
    -------
    bool
        Whether this node is the leader.
    """
    wave, parent = Wave(0, node.rng.randrange(node.n**2)), None
    awaited, won = _spread(node, wave, parent), 1
    while True:
        if not awaited and parent is None:
            if won == node.n:
                node.show(role="leader", caption="One wave has won all n nodes")
                node.broadcast(ELECTED)
                return True
            wave = Wave(wave.attempt + 1, node.rng.randrange(node.n**2))
            awaited, won = _spread(node, wave, parent), 1
        inbox = yield node.wait()
        if ELECTED in inbox.values():
            node.broadcast(ELECTED, to=[port for port in node.neighbors if port not in inbox])
            return False
        highest = max(inbox, key=lambda port: inbox[port].wave)
        if inbox[highest].wave > wave:
            wave, parent = inbox[highest].wave, highest
            awaited, won = _spread(node, wave, parent), 1
        answers = {port: letter.won for port, letter in inbox.items() if letter.wave == wave}
        awaited -= answers.keys()
        won += sum(answers.values())
        if answers and not awaited and parent is not None:
            node.send(parent, Letter(wave, won))


def _spread(node: Node, wave: Wave, parent: int | None) -> set[int]:
    """Pass a wave on. Gives the ports that owe an answer: the same wave, or its echo."""
    node.show(
        role="candidate" if parent is None else None,
        edges=None if parent is None else {parent: "wave"},
        ticket=wave.ticket,
    )
    onward = [port for port in node.neighbors if port != parent]
    node.broadcast(Letter(wave), to=onward)
    return set(onward)
