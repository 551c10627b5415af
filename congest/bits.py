"""The size of a message in bits."""

import dataclasses
import enum
import operator
import sys
from collections.abc import Callable
from typing import Any

from congest.fields import fastpath


class Unsendable(TypeError):
    """The value is mutable or of a type whose size is unknown."""


def default_bandwidth(n: int) -> int:
    """Give eight words of ⌈log₂ n⌉ bits, and at least 32 bits."""
    return 8 * max(4, (n - 1).bit_length())


def bit_size(value: Any) -> int:
    """Measure a message.

    Parameters
    ----------
    value
        None, a number, a string, bytes or an enum member; or a tuple, named tuple or frozen
        dataclass of such values.

    Returns
    -------
    int
        The bits that sending it costs, at least 1.

    Raises
    ------
    TypeError
        If it cannot be sent, because it is mutable or has no known size.

    Examples
    --------
    >>> bit_size(5), bit_size((True, -5, "ab"))
    (3, 21)
    """
    if fastpath and (known := fastpath.quick_size(value)):
        return known  # type: ignore[no-any-return]
    kind = type(value)
    if kind is tuple:  # Tuples of integers are most of all traffic: no call per field.
        bits = 0
        for field in value:
            if type(field) is int:
                bits += field.bit_length() if field > 0 else field.bit_length() + 1
            else:
                bits += bit_size(field)
        return bits or 1
    try:
        sizer = _SIZERS[kind]
    except KeyError:
        sizer = _SIZERS[kind] = _sizer_for(kind)
    return sizer(value)


def _int_size(value: int) -> int:
    return value.bit_length() if value > 0 else value.bit_length() + 1


_SIZERS: dict[type, Callable[[Any], int]] = {
    type(None): lambda value: 1,
    bool: lambda value: 1,
    int: _int_size,
    float: lambda value: 64,
    str: lambda value: 8 * len(value.encode("utf-8", "surrogatepass")) or 1,
    bytes: lambda value: 8 * len(value) or 1,
}


def _sizer_for(kind: Any) -> Callable[[Any], int]:
    if issubclass(kind, enum.Flag):  # Any subset of the members is a value.
        width = max(1, len(kind))
        return lambda value: max(width, _int_size(value.value))
    if issubclass(kind, enum.Enum):
        bits = max(1, (len(kind) - 1).bit_length())
        return lambda value: bits
    if issubclass(kind, tuple) and hasattr(kind, "_fields"):
        can_hide_data = kind.__dictoffset__ or kind.__iter__ is not tuple.__iter__
        return _named_tuple_size if can_hide_data else _sum_of_fields
    if _is_frozen_dataclass(kind):
        return _dataclass_sizer(tuple(field.name for field in dataclasses.fields(kind)))
    if kind.__module__ == "numpy" and (sizer := _numpy_sizer(kind)):
        return sizer
    raise Unsendable(f"a value of type {kind.__name__} is mutable or has no known size")


def _is_frozen_dataclass(kind: type) -> bool:
    # Its own parameters, since a plain subclass of a frozen dataclass takes new attributes.
    parameters = vars(kind).get("__dataclass_params__")
    containers = (list, dict, set, bytearray, tuple, str, bytes, int)
    return parameters is not None and parameters.frozen and not issubclass(kind, containers)


def _sum_of_fields(value: tuple[Any, ...]) -> int:
    return bit_size(tuple(value))


def _named_tuple_size(value: tuple[Any, ...]) -> int:
    _refuse_extra_attributes(value, ())
    return bit_size(tuple(value))


def _dataclass_sizer(names: tuple[str, ...]) -> Callable[[Any], int]:
    # Of a single name, attrgetter gives the value itself, which has the size of its 1-tuple.
    fields_of = operator.attrgetter(*names) if names else lambda value: ()
    allowed = frozenset(names)

    def size(value: object) -> int:
        if not allowed.issuperset(getattr(value, "__dict__", ())):
            _refuse_extra_attributes(value, names)
        return bit_size(fields_of(value))

    return size


def _refuse_extra_attributes(value: object, fields: tuple[str, ...]) -> None:
    for name in getattr(value, "__dict__", ()):
        if name not in fields:
            raise Unsendable(f"{type(value).__name__}.{name} is not a field, so it has no size")


def _numpy_sizer(kind: type) -> Callable[[Any], int] | None:
    np = sys.modules["numpy"]
    if issubclass(kind, np.integer):
        return lambda value: _int_size(int(value))
    plain = {np.bool_: bool, np.str_: str, np.bytes_: bytes}
    plain |= dict.fromkeys((np.float16, np.float32, np.float64), float)
    return _SIZERS[plain[kind]] if kind in plain else None


if fastpath:
    fastpath.connect_bits(_SIZERS, _sum_of_fields, bit_size)
