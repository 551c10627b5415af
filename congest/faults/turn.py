"""What an adversary can see and do in one round."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import TYPE_CHECKING

from congest.records import Message

if TYPE_CHECKING:
    from congest.faults.injector import Injector


class Turn:
    """An adversary's move in one round: the argument of `Faults(adversary=...)`.

    Nodes are named by ID. Crashes and edge changes take effect after this round's messages have
    arrived.

    Attributes
    ----------
    round : int
        The round's number, from 1.
    messages : tuple of Message
        What the nodes sent in it, in order of sender and receiver.
    rng : random.Random
        Random numbers that are fixed by the run's seed.
    """

    def __init__(self, injector: Injector) -> None:
        self.round = injector.transit.round
        self.messages = injector.transit.messages
        self.rng = injector.rng
        self._injector = injector
        self._transit = injector.transit
        self._sent = {message[:2]: message for message in self.messages}

    def drop(self, message: Message) -> None:
        """Lose a message.

        Parameters
        ----------
        message
            One of `turn.messages`.

        Raises
        ------
        ValueError
            If it was not sent in this round.
        """
        self._transit.drop(self._original(message)[:2])

    def delay(self, message: Message, rounds: int = 1) -> None:
        """Hold a message back.

        Parameters
        ----------
        message
            One of `turn.messages`.
        rounds
            How late it arrives, from 1 up.

        Raises
        ------
        ValueError
            If it was not sent in this round, or `rounds` is less than 1.
        """
        self._transit.hold_back(self._original(message)[:2], _at_least_one(rounds))

    def duplicate(self, message: Message, rounds: int = 1) -> None:
        """Deliver a message once more.

        Parameters
        ----------
        message
            One of `turn.messages`.
        rounds
            How much later the duplicate arrives, from 1 up.

        Raises
        ------
        ValueError
            If it was not sent in this round, or `rounds` is less than 1.
        """
        self._transit.duplicate(self._original(message), _at_least_one(rounds))

    def forge(self, sender: int, receiver: int, payload: object) -> None:
        """Send a message in a node's name, in place of its own on that edge in this round.

        The sender is Byzantine from then on: it is in `Result.byzantine`, and what it sends is
        counted apart.

        Parameters
        ----------
        sender, receiver
            The IDs of two neighbours.
        payload
            The message.

        Raises
        ------
        ModelViolation
            If the node itself could not have sent it, for instance because of the bandwidth.
        """
        self._injector.forge(sender, receiver, payload)

    def crash(self, node: int, *, reaching: Iterable[int] | None = None) -> None:
        """Stop a node before it reads this round's mail.

        Parameters
        ----------
        node
            Its ID.
        reaching
            If given, it crashes in the middle of sending, and of its messages in this round only
            those to these IDs arrive.
        """
        if reaching is None:
            self._injector.plan_crash(self.round + 1, node)
        else:
            self._injector.crash_while_sending(node, set(reaching))

    def restart(self, node: int, rounds: int = 1) -> None:
        """Start a crashed node's protocol afresh. Only its `node.output` survives.

        Parameters
        ----------
        node
            Its ID. Nothing happens if it is not crashed when the time comes.
        rounds
            It first sends this many rounds after the present one.
        """
        self._injector.plan_restart(self.round + _at_least_one(rounds), node)

    def add_edge(self, u: int, v: int) -> None:
        """Join two nodes from the next round on.

        Parameters
        ----------
        u, v
            Their IDs.
        """
        self._injector.plan_edge(self.round + 1, u, v, present=True)

    def remove_edge(self, u: int, v: int) -> None:
        """Remove the edge between two nodes from the next round on.

        Parameters
        ----------
        u, v
            Their IDs.
        """
        self._injector.plan_edge(self.round + 1, u, v, present=False)

    def _original(self, message: Message) -> Message:
        if self._transit.round != self.round or self._sent.get(message[:2]) != message:
            raise ValueError(f"{message} was not sent in round {self._transit.round}")
        return self._sent[message[:2]]


def _at_least_one(rounds: int) -> int:
    if operator.index(rounds) < 1:
        raise ValueError(f"rounds is {rounds}; a delay is at least one round")
    return operator.index(rounds)
