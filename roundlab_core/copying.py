"""Deep copies of values that may hold things which have no copy, such as locks and open files."""

import copy
from types import BuiltinFunctionType, FunctionType, MappingProxyType
from typing import Any

ATOMS = frozenset({int, float, complex, str, bytes, bool, type(None)})
"""Types whose values cannot change, and so need no copy."""

_DICT_VIEWS = {type({}.keys()): "keys", type({}.values()): "values", type({}.items()): "items"}


def own_copy(value: Any) -> Any:
    """Copy all of a value that can be copied. Only the parts that cannot are shared.

    Examples
    --------
    >>> import threading
    >>> value = {"seen": [], "lock": threading.Lock()}
    >>> mine = own_copy(value)
    >>> mine["seen"] is value["seen"], mine["lock"] is value["lock"]
    (False, True)
    """
    if type(value) in ATOMS:
        return value
    if type(value) is dict and ATOMS.issuperset(map(type, (*value, *value.values()))):
        return dict(value)  # Common, and deepcopy takes ten times as long.
    try:
        return copy.deepcopy(value)
    except (RecursionError, MemoryError):
        raise  # It has a copy, so sharing it instead would be a silent leak.
    except Exception:
        # deepcopy takes whatever its memo holds for an object as that object's copy.
        memo: dict[int, Any] = {}
        visited: dict[int, Any] = {}
        _settle_uncopyable(value, memo, visited)
        return copy.deepcopy(value, memo)


def _settle_uncopyable(value: Any, memo: dict[int, Any], visited: dict[int, Any]) -> None:
    """Put in `memo` a stand-in for each part of `value` on which deepcopy would fail."""
    kind = type(value)
    if kind in ATOMS or isinstance(value, type | FunctionType | BuiltinFunctionType):
        return
    if id(value) in visited:
        return
    visited[id(value)] = value  # Kept alive, so that its id is not used again.
    if kind is MappingProxyType:  # It is read-only, but the values in it need not be.
        memo[id(value)] = MappingProxyType(own_copy(dict(value)))
        return
    if kind in _DICT_VIEWS:
        memo[id(value)] = getattr(own_copy(dict(value.mapping)), _DICT_VIEWS[kind])()
        return
    copies_itself = hasattr(kind, "__deepcopy__")
    if copies_itself and _can_copy(value, memo):
        return
    try:
        parts = _parts(value)
    except Exception:
        memo[id(value)] = value
        return
    for part in parts:
        _settle_uncopyable(part, memo, visited)
    if copies_itself and not _can_copy(value, memo):
        memo[id(value)] = value


def _can_copy(value: Any, memo: dict[int, Any]) -> bool:
    try:
        copy.deepcopy(value, dict(memo))
    except Exception:
        return False
    return True


def _parts(value: Any) -> list[Any]:
    """What deepcopy would copy in turn. Raises if the value cannot be taken apart."""
    if type(value) in (list, tuple):
        return list(value)
    if type(value) is dict:
        return [*value, *value.values()]
    recipe = value.__reduce_ex__(4)
    if isinstance(recipe, str):  # The name of a global, which stands for itself.
        return []
    _, arguments, state, items, pairs = (*recipe, None, None, None)[:5]
    return [arguments, state, *(items or ()), *(pairs or ())]
