"""The function that ``--verify`` names. Only a check that has run and passed counts as one."""

import inspect
from collections.abc import Callable, Sequence
from functools import partial

from roundlab.output import plain
from roundlab.text import printable, shortened
from roundlab.usercode.loading import Function, function_beside
from roundlab_core.errors import InputError

_HOW = "a check asserts, or returns True or False"


def find_check(
    function: Function, name: str | None, arguments: Sequence[str]
) -> Callable[..., None] | None:
    """The check beside a function, refused before the run if it cannot take these arguments."""
    verifier = function_beside(function, name)
    if verifier is None:
        return None
    place, signature = f"--verify {printable(name)}", inspect.signature(verifier)
    if inspect.isgeneratorfunction(verifier) or is_async(verifier):
        raise InputError(f"{place}: with `yield` or `async` its body would never run; {_HOW}")
    try:
        signature.bind(*arguments)
    except TypeError:
        wanted = ", ".join(arguments)
        raise InputError(
            f"{place}: it takes {printable(signature)}, but is called with ({wanted})"
        ) from None
    return partial(_hold, verifier, place)


def is_async(function: Function) -> bool:
    return inspect.iscoroutinefunction(function) or inspect.isasyncgenfunction(function)


def _hold(verifier: Function, place: str, *arguments: object) -> None:
    verdict = plain(verifier(*arguments))
    if verdict is False:
        raise AssertionError("the check returned False")
    if verdict is not None and verdict is not True:  # A list of faults, say, would count as true.
        raise InputError(f"{place}: it returned {shortened(repr(verdict), 60)}; {_HOW}")
