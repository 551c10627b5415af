"""Messages between their sending and their arrival, where they can be lost, held or repeated."""

import random
from collections import defaultdict
from collections.abc import Callable
from typing import TypeAlias

from congest.faults import events
from congest.faults.events import Event
from congest.medium import Mail
from congest.records import FaultEvent, Message

Link: TypeAlias = tuple[int, int]
"""An edge in one direction: the IDs of the sender and the receiver."""


class Transit:
    """The messages under way in one run. Each round goes `open`, any faults, `arrivals`."""

    def __init__(self, rng: random.Random, log: list[FaultEvent]) -> None:
        self.loss = self.delay = self.duplication = 0.0
        self.max_delay = 1
        self.fifo = False
        self.round = 0
        self.messages: tuple[Message, ...] = ()
        """What the nodes sent in this round."""
        self.on_time: dict[Link, Message] = {}
        """Those of them that no fault has withheld."""
        self.forged: dict[Link, Message] = {}
        self.held: defaultdict[int, list[Message]] = defaultdict(list)
        """Late messages and duplicates, by the round in which they are due."""
        self._last_due: dict[Link, int] = {}  # Kept only under fifo.
        self._backlogged: list[Link] = []
        self._rng = rng
        self._log = log

    def open(self, round: int, messages: tuple[Message, ...]) -> None:
        """Take the messages that the nodes sent in a round."""
        self.round, self.messages, self.forged = round, messages, {}
        self.on_time = {message[:2]: message for message in messages}
        self._backlogged = [link for link in self.on_time if self._is_backlogged(link)]

    def drop(self, link: Link, event: Event = events.LOST) -> None:
        """Lose this round's message on a link, if there is one."""
        if message := self.on_time.pop(link, None):
            self._note(event, self.round, message)

    def hold_back(self, link: Link, rounds: int) -> None:
        """Delay this round's message on a link, if there is one."""
        if message := self.on_time.pop(link, None):
            self._hold(events.DELAYED, self.round + rounds, message)

    def duplicate(self, message: Message, rounds: int) -> None:
        """Deliver a message once more, some rounds from now."""
        self._hold(events.DUPLICATED, self.round + rounds, message)

    def forge(self, message: Message) -> None:
        """Put a message on its link, in place of any that the sender itself sent in this round."""
        self.drop(message[:2])
        self.forged[message[:2]] = message

    def arrivals(self, linked: Callable[[int, int], bool]) -> Mail:
        """Apply the random faults, and give the inboxes. `linked` says which edges exist now."""
        self._strike_at_random()
        for link in self._backlogged:
            self.hold_back(link, 1)
        arrived: dict[Link, Message] = {}
        for message in self.held.pop(self.round, ()):
            if not linked(message.sender, message.receiver):
                self._note(events.LOST, self.round, message)
            elif self._take_link(arrived, message):
                self._note(events.LATE, self.round, message)
        for message in self.on_time.values():
            self._take_link(arrived, message)
        for message in self.forged.values():
            self._note(events.FORGED, self.round, message)
            self._take_link(arrived, message)
        mail: Mail = defaultdict(dict)
        for sender, receiver in sorted(arrived):
            mail[receiver][sender] = arrived[sender, receiver].payload
        return mail

    def _is_backlogged(self, link: Link) -> bool:
        return self._last_due.get(link, 0) >= self.round

    def _strike_at_random(self) -> None:
        # The order of these draws fixes the run that a seed gives, so it must never change.
        chance = self._rng.random
        for link, message in list(self.on_time.items()):
            if self.loss and chance() < self.loss:
                self.drop(link)
                continue
            if self.duplication and chance() < self.duplication:
                self.duplicate(message, 1)
            if self.delay and chance() < self.delay:
                self.hold_back(link, self._rng.randint(1, self.max_delay))

    def _take_link(self, arrived: dict[Link, Message], message: Message) -> bool:
        """A link still delivers one message a round. Any other waits for the next."""
        if message[:2] in arrived:
            self._hold(events.DELAYED, self.round + 1, message)
            return False
        arrived[message[:2]] = message
        return True

    def _hold(self, event: Event, due: int, message: Message) -> None:
        if self.fifo:
            link = message[:2]
            due = self._last_due[link] = max(due, self._last_due.get(link, 0) + 1)
        self.held[due].append(message)
        self._note(event, due, message)

    def _note(self, event: Event, round: int, message: Message) -> None:
        self._log.append(FaultEvent(event.name, round, message[:2], message))
