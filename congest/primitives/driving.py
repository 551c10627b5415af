"""Helpers for the primitives that resume another protocol in the runtime's place."""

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


def must_broadcast(node: Node) -> bool:
    """Tell whether the model forbids this node to choose a message's receivers."""
    return node._reach == ()
