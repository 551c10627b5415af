"""Building shortcuts and fragments in the same rounds, until one of them is ready.

Each build returns in the same round at all nodes, so all abandon the other in that round. This is
`together` for a special case, at a third of the running time: the two builds send messages of
different types, so a message needs wrapping only when both use one edge in one round.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from congest.node import FOR_MAIL, Inbox, Node, Protocol
from congest.primitives.driving import earlier, resume_into, still_waits
from congest.primitives.parts.fragments import MESSAGE_TYPES, Fragments
from congest.primitives.parts.shortcuts.trees import Shortcuts


class _Both(NamedTuple):
    for_shortcuts: Any
    for_fragments: Any


def race(
    node: Node, shortcuts: Protocol[Shortcuts | None], fragments: Protocol[Fragments]
) -> Protocol[Shortcuts | Fragments]:
    """Return the result of the build that ends first. The shortcuts may give up, with None."""
    # For each build: what it yielded last, and its mail. A generator is started with None.
    s_request = f_request = None
    s_mail: Any = None
    f_mail: Any = None
    while True:
        now = node.round
        s_runs = s_mail or not still_waits(s_request, now)
        f_runs = f_mail or not still_waits(f_request, now)
        s_sent: dict[int, Any] = {}
        f_sent: dict[int, Any] = {}
        try:
            if s_runs and f_runs:
                s_request = resume_into(s_sent, node, shortcuts, s_mail)
            elif s_runs:
                s_request = shortcuts.send(s_mail)
        except StopIteration as stop:
            if isinstance(stop.value, Shortcuts):
                return stop.value
            s_request = FOR_MAIL  # None will come.
        try:
            if s_runs and f_runs:
                f_request = resume_into(f_sent, node, fragments, f_mail)
                _send_both(node, s_sent, f_sent)
            elif f_runs:
                f_request = fragments.send(f_mail)
        except StopIteration as stop:
            built: Fragments = stop.value
            return built
        s_mail, f_mail = _sort_mail((yield earlier(s_request, f_request)))


def _send_both(node: Node, s_sent: dict[int, Any], f_sent: dict[int, Any]) -> None:
    for receiver, message in s_sent.items():
        shared = receiver in f_sent
        node.send(receiver, _Both(message, f_sent.pop(receiver)) if shared else message)
    for receiver, message in f_sent.items():
        node.send(receiver, message)


def _sort_mail(inbox: Inbox) -> tuple[Inbox, Inbox]:
    s_mail, f_mail = {}, {}
    for sender, message in inbox.items():
        if type(message) in MESSAGE_TYPES:
            f_mail[sender] = message
        elif type(message) is _Both:
            s_mail[sender], f_mail[sender] = message
        else:
            s_mail[sender] = message
    return s_mail, f_mail
