"""A snapshot of a paused node: a key that two nodes share only if they will act alike.

A generator cannot be copied or compared, so its state is written out: the code, the instruction,
the live variables, and the values on the frame's stack, such as the iterator of a `for` loop.
Only types whose whole state is known are written. Any other raises `Opaque`, and the search then
tells the node's states apart by their histories, which is slower and always right.
"""

from __future__ import annotations

import ctypes
import enum
import functools
import gc
import hashlib
import itertools
import pickle
import random
import sys
import types
from collections import OrderedDict, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

from congest.testing.exploring.liveness import live_variables
from congest.testing.introspection import ABSENT, attributes_of, is_library_class, layout_of
from congest.testing.shared_memory import SharedMemory

# Frames and sets are read as these versions lay them out. From 3.15 on, a loop may keep its
# position in a form that the garbage collector does not show.
_KNOWN_VERSIONS = ((3, 11), (3, 12), (3, 13), (3, 14))


class Opaque(Exception):
    """A value has state that cannot be read."""


def snapshot(
    values: Iterable[object],
    memory: SharedMemory,
    describe: Callable[[object], Hashable] = lambda value: None,
    *,
    keep_dead: bool = False,
) -> Hashable:
    """Write values out as one key.

    Objects in `memory` never change, so their identity describes them. `describe` gives the key
    of the engine's objects. Raises `Opaque` if the key might miss a difference.
    """
    if sys.implementation.name != "cpython" or sys.version_info[:2] not in _KNOWN_VERSIONS:
        raise Opaque("this version of Python")
    writer = _Writer(memory, describe, keep_dead)
    try:
        writer.write_all(list(values))
    except (RecursionError, RuntimeError) as error:  # Too deep, or an iterator that is broken.
        raise Opaque(str(error)) from None
    return tuple(writer.tokens)


class _Writer:
    """Writes each value as its type and then its parts, with lengths, so no two read the same."""

    def __init__(
        self, memory: SharedMemory, describe: Callable[[object], Hashable], keep_dead: bool
    ) -> None:
        self.tokens: list[object] = []
        self._memory = memory
        self._describe = describe
        self._keep_dead = keep_dead
        self._numbers: dict[int, int] = {}
        self._alive: list[object] = []  # So that the ids in `_numbers` are not used again.

    def write(self, value: Any) -> None:
        kind, tokens = type(value), self.tokens
        if kind in _EXACT:
            tokens += (kind, value)  # With the type, since 1 == True.
        elif kind is tuple:
            tokens.append(tuple)
            self.write_all(value)
        elif kind in _BY_REPR:
            tokens += (kind, repr(value))
        elif description := self._describe(value):
            tokens += ("engine", description)
        elif value in self._memory or _is_permanent(value):
            tokens += ("shared", id(value))
        elif id(value) in self._numbers:  # Two names for one list differ from two equal lists.
            tokens += ("again", self._numbers[id(value)])
        else:
            self._numbers[id(value)] = len(self._alive)
            self._alive.append(value)
            self._write_object(value, kind)

    def write_all(self, values: Any) -> None:
        self.tokens.append(len(values))
        for value in values:
            self.write(value)

    def _write_object(self, value: Any, kind: type) -> None:
        native, slots = layout = layout_of(kind)
        if native is not kind and kind not in self._memory and not is_library_class(kind):
            raise Opaque(f"the class {kind.__name__}, which is defined inside the protocol")
        self.tokens += ("object", id(kind))
        if isinstance(value, enum.Flag):
            self.write(value.value)
            return
        if native is types.GeneratorType:
            self.write_all(self._generator_parts(value))
        elif native in _PARTS:
            self.write_all(_PARTS[native](value))
        elif native.__module__ == "numpy":
            self.write_all(_numpy_parts(value))
        else:
            raise Opaque(f"a {kind.__name__}")
        if slots:
            self.write_all(layout.slot_values(value))
        if native is not types.MethodType:  # A method shows its function's attributes.
            self.write(attributes_of(value))

    def _generator_parts(self, generator: Any) -> list[Any]:
        frame, code = generator.gi_frame, generator.gi_code
        if frame is None:
            return []
        variables = frame.f_locals
        held = _held_by_frame(generator)
        live = live_variables(code, frame.f_lasti)
        parts = [id(code), id(frame.f_globals), frame.f_lasti]
        if set(code.co_freevars) & {*code.co_varnames, *code.co_cellvars}:
            raise Opaque("a comprehension that reuses the name of an outer variable")
        # The frame lists its variables in this order, skipping those that are not set.
        for name in dict.fromkeys(code.co_varnames + code.co_cellvars + code.co_freevars):
            if name in code.co_cellvars or name in code.co_freevars:
                value = next(held, ABSENT)
                expected = type(value) is types.CellType
            else:
                value = next(held, ABSENT) if name in variables else ABSENT
                expected = value is variables.get(name, ABSENT)
                if not (name in live or self._keep_dead or hasattr(type(value), "__del__")):
                    value = ABSENT
            if not expected:
                raise Opaque(f"the frame of {code.co_name}")
            parts.append(value)
        return [*parts, *held]  # What remains is the stack.


def _held_by_frame(generator: Any) -> Iterator[Any]:
    """A paused frame's variables and then its stack, as the garbage collector lists them."""
    held = gc.get_referents(generator)
    for position, (function, code) in enumerate(itertools.pairwise(held)):
        if type(function) is types.FunctionType and code is generator.gi_code:
            return iter(held[position + 2 :])
    raise Opaque(f"the frame of {generator.__name__}")


def _is_permanent(value: object) -> bool:
    """Whether a value is a part of a library, and the same object in every replay."""
    if isinstance(value, type):
        return is_library_class(value)
    if type(value) is types.BuiltinFunctionType and isinstance(value.__self__, types.ModuleType):
        return True
    return value is ABSENT or value is ... or type(value) is types.MethodDescriptorType


class _SetHeader(ctypes.Structure):
    """The start of CPython's `PySetObject`, after the header that every object has."""

    _fields_ = (
        ("fill", ctypes.c_ssize_t),
        ("used", ctypes.c_ssize_t),
        ("mask", ctypes.c_ssize_t),
        ("table", ctypes.POINTER(ctypes.c_ssize_t)),  # A key's address and its hash, in turn.
        ("hash", ctypes.c_ssize_t),
        ("finger", ctypes.c_ssize_t),
    )


def _set_parts(value: Any) -> list[Any]:
    """The members and the hash table, since equal sets may differ in what `pop` gives next."""
    members = list((set if isinstance(value, set) else frozenset).__iter__(value))
    header = _SetHeader.from_address(id(value) + object.__basicsize__)
    if header.used != len(members) or header.mask & (header.mask + 1):
        raise Opaque("a set")
    table = header.table[: 2 * (header.mask + 1)]
    slots = [hash if key else None for key, hash in zip(table[::2], table[1::2], strict=True)]
    return [repr(slots), header.finger, *members]


def _dict_parts(value: Any) -> list[Any]:
    items = OrderedDict.items(value) if isinstance(value, OrderedDict) else dict.items(value)
    return [*itertools.chain.from_iterable(items)]


def _function_parts(function: Any) -> list[Any]:
    identity = [id(function.__code__), id(function.__globals__)]
    return [*identity, function.__defaults__, function.__kwdefaults__, function.__closure__]


def _cell_parts(cell: types.CellType) -> list[Any]:
    return gc.get_referents(cell)


def _iterator_parts(iterator: Any) -> list[Any]:
    """What pickling would keep: the sequence or the inner iterators, and the position."""
    return list(iterator.__reduce__()[1:])


def _table_iterator_parts(iterator: Any) -> list[Any]:
    """The items still to come, and the dict or set that they come from."""
    sources = [part for part in gc.get_referents(iterator) if type(part) is not tuple]
    return [*_iterator_parts(iterator), *sources]


def _random_parts(generator: Any) -> list[Any]:
    if isinstance(generator, random.SystemRandom):
        raise Opaque("the system's random numbers")
    # The state has 625 words, and there may be a million snapshots.
    return [hashlib.blake2b(pickle.dumps(random.Random.getstate(generator))).digest()]


def _numpy_parts(value: Any) -> list[Any]:
    numpy = sys.modules["numpy"]
    is_plain = isinstance(value, numpy.generic) or type(value) is numpy.ndarray
    if not is_plain or value.base is not None or value.dtype.hasobject:  # A view shares memory.
        raise Opaque(f"a NumPy {type(value).__name__}")
    return [str(value.dtype), value.shape, value.strides, value.tobytes()]


_EXACT = frozenset({int, bool, str, bytes, type(None)})
_BY_REPR = frozenset({float, complex, range})  # By `==`, 0.0 is -0.0 and no NaN is itself.

_ITERATORS: tuple[object, ...] = (
    iter([]), iter(()), iter(""), iter("é"), iter(b""), iter(range(0)), iter(range(2**64)),
    reversed([]), reversed(()), enumerate(()), zip(), map(len, ()), filter(None, ()),
)  # fmt: skip
_TABLE_ITERATORS: tuple[object, ...] = (iter({}), iter({}.values()), iter({}.items()), iter(set()))
_VIEWS: tuple[object, ...] = ({}.keys(), {}.values(), {}.items())

_PARTS: dict[type, Callable[[Any], list[Any]]] = {
    object: lambda value: [],
    int: lambda value: [int.__index__(value) + 0],
    str: lambda value: [str.encode(value, errors="surrogatepass")],
    tuple: lambda value: [*tuple.__iter__(value)],
    list: lambda value: [*list.__iter__(value)],
    bytearray: lambda value: [bytes(value)],
    deque: lambda value: [value.maxlen, *deque.__iter__(value)],
    dict: _dict_parts,
    OrderedDict: _dict_parts,
    defaultdict: lambda value: [value.default_factory, *_dict_parts(value)],
    set: _set_parts,
    frozenset: _set_parts,
    slice: lambda value: [value.start, value.stop, value.step],
    itertools.count: lambda value: [repr(value)],
    functools.partial: lambda value: [value.func, value.args, value.keywords],
    random.Random.__base__: _random_parts,  # type: ignore[dict-item]
    types.SimpleNamespace: lambda value: [],
    types.CellType: _cell_parts,
    types.FunctionType: _function_parts,
    types.MethodType: lambda value: [value.__func__, value.__self__],
    types.BuiltinFunctionType: lambda value: [value.__qualname__, value.__self__],
    **dict.fromkeys(map(type, _ITERATORS), _iterator_parts),
    **dict.fromkeys(map(type, _TABLE_ITERATORS), _table_iterator_parts),
    **dict.fromkeys(map(type, _VIEWS), gc.get_referents),
}
