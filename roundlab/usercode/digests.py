"""A digest of Python values and of the user's code in them, the same in every process.

A pickle will not do: it holds line numbers, the names of notebook cells, and sets in an order
that changes from one process to the next.
"""

from __future__ import annotations

import functools
import hashlib
import sys
import types
from collections import ChainMap
from collections.abc import Collection, Iterator
from typing import Any

import cloudpickle

from roundlab.usercode.libraries import is_users
from roundlab.usercode.pickling import public_globals
from roundlab.usercode.references import closure_of, globals_used

_PLAIN = (str, bytes, float, complex, bool, type(None))
_NOT_BEHAVIOUR = (
    "__doc__",
    "__annot",
    "__firstlineno__",
    "__module__",
    "__slotnames__",
    "__networkx_cache__",
)
"""How the attributes begin that hold positions, or appear when something is first used."""


def digest(value: Any, left_out: Collection[int] = ()) -> str:
    """The SHA-256 of a value. Objects whose ``id`` is in ``left_out`` count as alike."""
    return _digest(value, ChainMap(dict.fromkeys(left_out, (-1, None))))


def _digest(value: Any, seen: ChainMap[int, tuple[int, Any]]) -> str:
    """``seen`` numbers the objects met so far, and keeps them alive so that no ``id`` is reused."""
    sha, unvisited, count = hashlib.sha256(), [value], 0
    while unvisited:
        part = unvisited.pop()
        if type(part) in _PLAIN:
            text = ascii(part)
        elif type(part) is int:
            text = hex(part)
        elif type(part) in (set, frozenset):
            text = str(sorted(_digest(item, seen.new_child()) for item in part))
        elif id(part) in seen:
            text = f"again {seen[id(part)][0]}"
        else:
            # Whether equal tuples or pieces of code are one object is the compiler's whim.
            if not isinstance(part, tuple | types.CodeType):
                seen[id(part)] = (count := count + 1), part
            inside = list(_contents(part))
            text = f"{type(part).__qualname__} of {len(inside)}"
            unvisited += reversed(inside)
        sha.update(f"{text}\n".encode())
    return sha.hexdigest()


def _contents(part: Any) -> Iterator[Any]:
    """What an object is made of."""
    if type(part) in (list, tuple):
        yield from part
    elif type(part) is dict:
        yield from part.items()
    elif isinstance(part, types.CodeType):
        yield from (part.co_code, part.co_consts, part.co_names, part.co_varnames)
        yield from (part.co_argcount, part.co_kwonlyargcount, part.co_exceptiontable)
    elif isinstance(part, types.ModuleType):
        yield public_globals(vars(part)) if is_users(vars(part)) else part.__name__
    elif isinstance(part, types.FunctionType):
        yield from _contents_of_function(part)
    elif isinstance(part, type):
        yield part.__qualname__
        module = sys.modules.get(part.__module__)
        is_own = module is None or is_users(vars(module)) or part.__module__ == "types"
        yield (part.__bases__, type(part), _attributes(part)) if is_own else part.__module__
    elif hasattr(part, "cache_parameters"):
        yield part.__wrapped__
    elif _is_method_of_a_library(part):
        yield part.__qualname__
    else:
        yield from _contents_as_pickled(part)


def _contents_of_function(function: types.FunctionType) -> Iterator[Any]:
    if is_users(function.__globals__):
        yield from (function.__code__, globals_used(function))
    else:
        yield from (function.__globals__.get("__name__"), function.__code__.co_qualname)
        if "<locals>" not in function.__code__.co_qualname:
            return
    yield from (function.__defaults__, function.__kwdefaults__, closure_of(function))
    yield _attributes(function)


def _attributes(part: Any) -> dict[str, Any]:
    return {
        name: value
        for name, value in sorted(vars(part).items())
        if not name.startswith(_NOT_BEHAVIOUR)
        and not isinstance(getattr(type(part), name, None), functools.cached_property)
    }


def _is_method_of_a_library(part: Any) -> bool:
    """As ``random.random`` is, of a generator whose state differs in every process."""
    if not isinstance(part, types.MethodType | types.BuiltinMethodType):
        return False
    namespace = getattr(sys.modules.get(type(part.__self__).__module__), "__dict__", {})
    return namespace.get(part.__name__) is part and not is_users(namespace)


def _contents_as_pickled(part: Any) -> Iterator[Any]:
    reducer = cloudpickle.Pickler.dispatch_table.get(type(part))
    try:
        recipe = reducer(part) if reducer else part.__reduce_ex__(4)
    except Exception:  # Python's own bookkeeping in a class, which cloudpickle leaves out too.
        return
    if isinstance(recipe, str):
        yield recipe
        return
    for position, item in enumerate(recipe):
        is_state = position == 2 and isinstance(item, dict)
        if is_state and item.keys() == getattr(part, "__dict__", {}).keys():
            yield _attributes(part)
        else:
            yield list(item) if position in (3, 4) and item is not None else item
