"""An experiment's ``verify`` and ``measure``. Only a check that ran and passed counts as one."""

import dataclasses
import inspect
import keyword
import math
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

from roundlab.experiment.calling import (
    MISSPELT,
    FieldError,
    Function,
    call_field,
    described,
    is_async,
    keywords_for,
    raised_by,
)
from roundlab.output import plain
from roundlab.text import listing, printable, shortened
from roundlab_core.errors import InputError

_HOW = "a check asserts, or returns True or False"
_FACTS_OF_THE_INPUT = ("n", "m", "D", "degree", "seed")


def find_verifier(algorithm: Function, name: str, *, place: str, is_protocol: bool) -> Function:
    """The function of that name in the algorithm's file, or else the kit's ready checker."""
    namespace = getattr(inspect.unwrap(algorithm), "__globals__", {})
    own: Function | None = namespace.get(name) if callable(namespace.get(name)) else None
    ready = ready_checkers() if is_protocol else {}
    # In `mine.py:mis --verify mis`, the file's own `mis` is the protocol.
    if name in ready and (own is None or own is algorithm or inspect.isgeneratorfunction(own)):
        return ready[name]
    if own is not None:
        return own
    defined = [
        key
        for key, value in namespace.items()
        if inspect.isfunction(value) and value.__globals__ is namespace
    ]
    raise InputError(
        f"{place}: {printable(namespace.get('__file__', 'the program'))} has no function "
        f"{printable(name)}; it defines {listing(defined)}"
        + (f". The ready checkers are {listing(ready, 99)}" if ready else "")
    )


def ready_checkers() -> dict[str, Function]:
    """The checkers of the testing kit, by name."""
    from congest.testing import checkers

    return {name: getattr(checkers, name) for name in checkers.__all__}


def prepared_check(
    verify: Function, place: str, leading: Collection[str], offered: Mapping[str, Any]
) -> Callable[..., None]:
    """Wrap a check so that a wrong answer raises AssertionError. Refuses one that cannot run."""
    if inspect.isgeneratorfunction(verify) or is_async(verify):
        raise InputError(f"{place}: with `yield` or `async` its body would never run; {_HOW}")
    keywords = keywords_for(place, verify, list(leading), offered)
    return partial(_hold, partial(verify, **keywords), place)


def _hold(verify: Function, place: str, *arguments: object) -> None:
    try:
        verdict = plain(verify(*arguments))
    except MISSPELT as error:  # Any other error may come of a wrong answer.
        raise raised_by(place, error) from error
    if verdict is False:
        raise AssertionError("the check returned False")
    if verdict is not None and verdict is not True:  # A list of faults, say, would count as true.
        raise FieldError(f"{place}: it returned {shortened(repr(verdict), 60)}; {_HOW}")


def measured(
    measure: Function,
    arguments: Mapping[str, Any],
    offered: Mapping[str, Any],
    *,
    cost: Collection[str],
    check: Callable[[], None] | None,
) -> dict[str, float]:
    """The numbers that ``measure`` gives, or none if the answer is too wrong to be measured."""
    try:
        return _numbers(call_field("measure", measure, arguments, offered), cost)
    except InputError:
        if check is not None and _fails(check):  # Then the algorithm is at fault, and will be told.
            return {}
        raise


def _fails(check: Callable[[], None]) -> bool:
    try:
        check()
    except Exception:
        return True
    return False


def _numbers(found: object, cost: Collection[str]) -> dict[str, float]:
    if not isinstance(found, Mapping):
        raise FieldError(
            f'measure returned {described(found)}; return names and numbers, as in {{"size": 3}}'
        )
    numbers = {}
    for name, value in found.items():
        if not isinstance(name, str) or not name.isidentifier() or keyword.iskeyword(name):
            raise FieldError(f"measure: {described(name)} is no name that a bound could use")
        if name in cost or name in _FACTS_OF_THE_INPUT:
            raise FieldError(f"measure: roundlab itself counts {name}; choose another name")
        if (number := as_number(value)) is None:
            raise FieldError(f"measure: {name} is {described(value)}, not a finite number")
        numbers[name] = number
    return numbers


def as_number(value: Any) -> float | None:
    """A finite real number as an int or a float, and anything else as None. True is 1."""
    if type(value).__module__ == "numpy" and getattr(value, "ndim", None) == 0:
        value = value.item()
    if isinstance(value, int):
        return int(value)
    if hasattr(value, "as_integer_ratio") and math.isfinite(value):  # float, Fraction, Decimal
        return float(value)
    return None


def numbers_in(value: Any) -> dict[str, float]:
    """The numbers that a sequential function returned, each under its key or field.

    A bare number is called ``value``, and those of a plain tuple ``value_1``, ``value_2``…
    """
    numbers = {}
    for name, part in _named_parts(value).items():
        if isinstance(name, str) and (number := as_number(part)) is not None:
            numbers[f"value_{name}" if name in _FACTS_OF_THE_INPUT else name] = number
    return numbers


def _named_parts(value: Any) -> Mapping[Any, Any]:
    if isinstance(value, Mapping):
        return value
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, tuple):
        names = getattr(value, "_fields", [f"value_{i + 1}" for i in range(len(value))])
        return dict(zip(names, value, strict=True))
    if as_number(value) is None and hasattr(value, "__dict__"):
        return {name: part for name, part in vars(value).items() if not name.startswith("_")}
    return {"value": value}
