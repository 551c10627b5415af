"""Calling the functions in an experiment's fields, so that a mistake names its field."""

import functools
import inspect
import traceback
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from roundlab.text import printable
from roundlab_core.errors import InputError

Function = Callable[..., Any]

MISSPELT = (NameError, ImportError)
"""The errors that no input or answer is to blame for."""


class FieldError(InputError):
    """A mistake in a field of an experiment, or in the flag for it: no fault of the algorithm."""


def is_async(function: Function) -> bool:
    """Whether it is an ``async def``, whose body would not run when called."""
    return inspect.iscoroutinefunction(function) or inspect.isasyncgenfunction(function)


def parameters_of(function: Function) -> inspect.Signature:
    """``inspect.signature``, remembered: a check binds one experiment thousands of times."""
    return _signature(function) if inspect.isfunction(function) else inspect.signature(function)


_signature = functools.lru_cache(maxsize=64)(inspect.signature)


def keywords_for(
    field: str, function: Function, leading: Sequence[str], offered: Mapping[str, Any]
) -> dict[str, Any]:
    """Choose those of the ``offered`` values that a function asks for by name.

    It is called with one argument for each name in ``leading``, and then these keywords. It gets
    ``seed`` whenever it names it, and any other value only if it has no default of its own.
    """
    try:
        signature = parameters_of(function)
    except ValueError:  # Some built-in functions have no signature.
        return {}
    keywords = {
        name: offered[name]
        for name, parameter in list(signature.parameters.items())[len(leading) :]
        if name in offered and (name == "seed" or parameter.default is parameter.empty)
    }
    try:
        signature.bind(*leading, **keywords)
    except TypeError:
        raise InputError(
            f"{field}: it takes {printable(signature)}, but is called with ({', '.join(leading)})"
            + (f" and may also name {', '.join(offered)}" if offered else "")
        ) from None
    return keywords


def call_field(
    field: str, function: Function, leading: Mapping[str, Any], offered: Mapping[str, Any]
) -> Any:
    """Call a field's function. Whatever goes wrong in it is an InputError that names the field."""
    keywords = keywords_for(field, function, list(leading), offered)
    try:
        return function(*leading.values(), **keywords)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise raised_by(field, error) from error


def raised_by(field: str, error: Exception) -> FieldError:
    """Word an error that was caught right around the call of a field's function."""
    # The first frame is the caller's, and the next is the user's.
    frames = traceback.extract_tb(error.__traceback__)[1:2]
    place = "".join(f" ({frame.filename}, line {frame.lineno})" for frame in frames)
    return FieldError(printable(f"{field} raised {type(error).__name__}: {error}{place}"))


def described(value: object) -> str:
    """A value as an error names it: ``None``, ``3`` or ``a list``."""
    if value is None or (isinstance(value, int | float | str) and len(repr(value)) < 40):
        return printable(repr(value))
    kind = type(value).__name__
    return f"{'an' if kind[0] in 'aeiouAEIOU' else 'a'} {printable(kind)}"
