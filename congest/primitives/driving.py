"""Helpers for the primitives that resume another protocol in the runtime's place.

Such a protocol is not reached by `yield from`. A primitive keeps it in a local variable called
`driven`, which is how error messages and the stepper find the user's frames inside it.
"""

from collections.abc import Callable
from types import GeneratorType
from typing import Any

from congest.node import FOR_MAIL, Node, Protocol, Wait


def as_protocol(function: Callable[..., Any], /, *args: Any, **params: Any) -> Protocol[Any]:
    """Call a protocol. Like the runtime, accept a plain function that is done without a yield."""
    outcome = function(*args, **params)
    return (yield from outcome) if isinstance(outcome, GeneratorType) else outcome


def still_waits(request: object, now: int) -> bool:
    """Tell whether a protocol that yielded `request`, and has no mail, sleeps on."""
    return request is FOR_MAIL or (type(request) is Wait and now < request.until)


def earlier(a: Wait | None, b: Wait | None) -> Wait | None:
    """Return what to yield for two protocols that yielded these, so that neither oversleeps."""
    if a is None or b is None:
        return None
    return b if a is FOR_MAIL or (b is not FOR_MAIL and b.until < a.until) else a


def resume_into(outbox: dict[int, Any], node: Node, run: Protocol[Any], inbox: Any) -> Wait | None:
    """Resume a protocol, and collect its messages in `outbox` instead of sending them."""
    outer, node._outbox = node._outbox, outbox
    try:
        return run.send(inbox)
    finally:
        node._outbox = outer


def must_broadcast(node: Node) -> bool:
    """Tell whether the model forbids this node to choose a message's receivers."""
    return node._reach == ()
