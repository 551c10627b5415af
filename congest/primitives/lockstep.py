"""The rule that all nodes begin and end a primitive in the same round, and its checks."""

from typing import NoReturn

from congest.node import Inbox, Node, Protocol


def has_sent(node: Node) -> bool:
    """Tell whether the running sub-protocol has sent a message in this round."""
    outbox = node._outbox  # Inside `together`, each sub-protocol has its own.
    return node._sent_at == node.round if outbox is None else bool(outbox)


def begin(node: Node) -> int:
    """Return the round in which a primitive starts. The caller must have sent nothing in it."""
    if has_sent(node):
        raise RuntimeError(
            "a primitive was called in a round in which the node had already sent a message; "
            "`yield` first, at every node, so that the message arrives"
        )
    return node.round


def rest(node: Node, until: int) -> Protocol[None]:
    """Sleep until a round, if it is still to come. No mail may arrive meanwhile."""
    if node.round < until and (inbox := (yield node.wait(until))):
        out_of_step(inbox)


def out_of_step(inbox: Inbox) -> NoReturn:
    """Refuse messages that the primitive did not expect."""
    raise RuntimeError(
        f"a primitive got an unexpected message from node {min(inbox)}; all nodes must call the "
        "same primitive in the same round (see barrier), with no other message under way"
    )
