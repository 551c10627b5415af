"""The memory that all nodes can reach: globals, closures, class attributes and parameters.

The model has no such memory, but nodes that live in one process do. `explore` may treat nodes one
at a time only while none writes to it, and the locality test puts it back between two replays.
"""

from __future__ import annotations

import array
import contextlib
import contextvars
import copy
import enum
import functools
import gc
import importlib
import io
import itertools
import logging
import operator
import pickle
import random
import sys
import types
import weakref
from collections import ChainMap, OrderedDict, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from congest.bits import bit_size
from congest.node import Node, Wait
from congest.testing.introspection import (
    ABSENT,
    attributes_of,
    is_library,
    is_library_class,
    is_library_module,
    layout_of,
    names_in,
)
from congest.testing.places import (
    Place,
    cell_contents,
    fill_cell,
    fill_slots,
    flattened,
    paired,
    put_global,
    refill,
    same_objects,
)
from roundlab_core.copying import ATOMS, own_copy

_MOST_OBJECTS = 200_000
_BY_COMPUTED_NAME = {"getattr", "setattr", "vars", "globals", "__dict__", "attrgetter"}
_BEYOND_ANALYSIS = {"exec", "eval", "__import__", "import_module", "_getframe", "currentframe"}

_CACHE = type(functools.cache(len))
_WRAPPERS: tuple[type, ...] = (  # They cannot change, but what they hold may.
    tuple, frozenset, slice, staticmethod, classmethod, property, functools.partial,
    types.MethodType, types.MethodWrapperType, types.MappingProxyType,
    type({}.keys()), type({}.values()), type({}.items()),
)  # fmt: skip
_CONSTANT_TYPES = {
    "ellipsis", "NotImplementedType", "_tuplegetter", "TypeVar", "itemgetter", "attrgetter",
    "ufunc", "_ArrayFunctionDispatcher",
}  # fmt: skip
_NOT_MEMORY = (  # They tell a protocol nothing about other nodes.
    Node, Wait, logging.Logger, io.TextIOWrapper, random.SystemRandom, types.CodeType,
    types.MemberDescriptorType, types.GetSetDescriptorType, types.MethodDescriptorType,
    types.WrapperDescriptorType,
)  # fmt: skip


class SharedMemory:
    """All that the code and data in `roots` can reach, as it stands now.

    Attributes
    ----------
    names
        The names of globals and attributes that occur in the code which was reached.
    unwatched
        What could change without `changed` noticing, in words; or None.
    beyond_restoring
        The ids of the objects that may change and cannot be put back.
    """

    def __init__(self, roots: Mapping[str, object]) -> None:
        self.names: set[str] = set()
        self.unwatched: str | None = None
        self.beyond_restoring: set[int] = set()
        self._objects: dict[int, object] = {}  # Kept alive, so that no id is used again.
        self._places: list[Place] = []
        self._random_generators: list[Place] = []
        self._seeders: list[Callable[[int], object]] = []
        self._modules: list[types.ModuleType] = []
        self._pending = deque(roots.items())
        while self._pending:
            self._visit_pending()
            for module in self._modules:  # Code that was found later may name more of a module.
                self._reach_into(vars(module), f"{module.__name__}.")
        for module in self._modules:
            self._watch_namespace(f"the module {module.__name__}", module)
        if beyond := self.names & _BEYOND_ANALYSIS:
            self.unwatched = f"whatever `{min(beyond)}` reaches"

    def __contains__(self, value: object) -> bool:
        return id(value) in self._objects

    def __iter__(self) -> Iterator[Any]:
        return iter(self._objects.values())

    @property
    def restorable(self) -> bool:
        """Whether `restore` is sure to undo every write."""
        return self.unwatched is None and not self.beyond_restoring

    def may_read(self, attribute: str) -> bool:
        """Whether the code could read an attribute of this name."""
        return attribute in self.names or bool(self.names & _BY_COMPUTED_NAME)

    def copy_of(self, value: Any) -> Any:
        """Copy a value, but not the shared objects in it: a sentinel must stay itself."""
        if type(value) in ATOMS:
            return value
        return copy.deepcopy(value, ChainMap({}, self._objects))  # type: ignore[arg-type]

    def changed(self) -> str | None:
        """The name of something that has been written to, if anything has."""
        return next((_quoted(place.name) for place in self._places if place.changed()), None)

    def drawn_from(self) -> str | None:
        """The name of a shared random number generator that has been used, if one has."""
        used = (place for place in self._random_generators if place.changed())
        return next((_quoted(place.name) for place in used), None)

    def reseed(self, seed: int) -> None:
        """Seed all shared random number generators, with a number below 2³²."""
        for seed_one in self._seeders:
            seed_one(seed)

    def restore(self) -> None:
        """Undo every write that can be undone."""
        for place in (*self._places, *self._random_generators):
            if place.write is not None and place.changed():
                place.write(place.saved)

    def _visit_pending(self) -> None:
        while self._pending:
            name, value = self._pending.popleft()
            if type(value) in ATOMS or value is ABSENT or value in self:
                continue
            if len(self._objects) >= _MOST_OBJECTS:
                self.unwatched = f"{_quoted(name)}, which is too large"
                self._modules.clear()
                self._pending.clear()
                return
            self._objects[id(value)] = value
            self._visit(name, value)

    def _visit(self, name: str, value: Any) -> None:
        kind = type(value)
        if issubclass(kind, types.ModuleType):
            self._visit_module(value)
        elif issubclass(kind, type):
            self._visit_class(value)
        elif kind is types.FunctionType:
            self._visit_function(value)
        elif kind is types.BuiltinFunctionType:
            self._reach(name, [value.__self__])
        elif kind is types.CellType:
            self._watch(name, lambda: [cell_contents(value)], lambda old: fill_cell(value, *old))
        elif issubclass(kind, random.Random) and not issubclass(kind, random.SystemRandom):
            self._watch_generator(name, value.getstate, value.setstate, value.seed)
        elif kind.__module__.startswith("numpy.random") and hasattr(kind, "shuffle"):
            self._watch_numpy_generator(name, value)
        elif not issubclass(kind, _NOT_MEMORY):
            self._visit_instance(name, value)

    def _visit_module(self, module: types.ModuleType) -> None:
        if module is random:
            self._watch_generator("random", random.getstate, random.setstate, random.seed)
        elif module.__name__ in ("numpy", "numpy.random"):
            legacy = importlib.import_module("numpy.random")
            self._watch_generator("numpy.random", legacy.get_state, legacy.set_state, legacy.seed)
        elif module.__name__ == "congest" or not is_library_module(module):
            self._modules.append(module)  # Through `congest`, code can name the primitives.

    def _visit_class(self, kind: type) -> None:
        if is_library_class(kind):
            return
        self._watch_namespace(kind.__name__, kind)
        for name, member in vars(kind).items():
            if not _is_bookkeeping(kind, name) or isinstance(member, staticmethod | classmethod):
                self._reach(f"{kind.__name__}.{name}", [member])
            elif isinstance(member, types.FunctionType):
                self._reach(name, [member])
        self._reach(kind.__name__, [*kind.__bases__, type(kind)])

    def _visit_function(self, function: types.FunctionType) -> None:
        name, namespace = function.__name__, function.__globals__
        self._pending += zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
        self._reach(f"a default of {name}", [function.__defaults__, function.__kwdefaults__])
        self._reach(f"an attribute of {name}", [vars(function)])
        if is_library(namespace.get("__name__"), function.__code__.co_filename):
            return
        used = names_in(function.__code__)
        self.names |= used.all
        is_installed = "site-packages" in function.__code__.co_filename
        package = str(namespace.get("__name__")).partition(".")[0]
        for module, level in used.imports:
            if is_installed and not level and module.partition(".")[0] != package:
                continue  # From one package to the next, this would load all that is installed.
            with contextlib.suppress(Exception):  # The protocol's own import will then fail too.
                imported = importlib.import_module("." * level + module, namespace["__package__"])
                self._reach(module, [imported, sys.modules[imported.__name__.partition(".")[0]]])
        if "globals" in used.all:
            self._reach("the globals", [namespace])
        for key in used.globals:
            self._watch(
                key,
                lambda key=key: [namespace.get(key, ABSENT)],  # type: ignore[misc]
                lambda old, key=key: put_global(namespace, key, *old),  # type: ignore[misc]
            )

    def _visit_instance(self, name: str, value: Any) -> None:
        layout = layout_of(type(value))
        native: Any = layout.native
        if not isinstance(value, enum.Flag):  # A flag caches its own inverse.
            self._reach(name, [attributes_of(value)])
        self._reach(name, [type(value)])
        if layout.slots:
            read = functools.partial(layout.slot_values, value)
            self._watch(name, read, lambda old: fill_slots(value, layout.slots, old))
        if native in (dict, defaultdict, OrderedDict):
            self._watch(
                name, lambda: flattened(native.items(value)), lambda old: refill(value, old)
            )
            self._reach(name, [value.default_factory] if native is defaultdict else [])
        elif native in (list, set, deque):
            self._watch(name, lambda: [*native.__iter__(value)], lambda old: refill(value, old))
        elif native is _CACHE:
            # The primitives cache only tables that they never change.
            if not getattr(value, "__module__", "").startswith("congest.primitives"):
                self._watch_cache(name, value)
        elif issubclass(native, _WRAPPERS):
            self._reach(name, gc.get_referents(value))
        elif native is not object and not _is_constant(native):
            self._watch_native(name, value)

    def _reach(self, name: str, values: Iterable[object]) -> None:
        self._pending += ((name, value) for value in values)

    def _reach_into(self, namespace: Mapping[str, Any], prefix: str) -> None:
        for key, value in namespace.items():
            is_new = type(value) not in ATOMS and value is not ABSENT and value not in self
            if is_new and self.may_read(key) and not key.startswith("__"):
                self._pending.append((prefix + key, value))

    def _watch(
        self, name: str, read: Callable[[], list[Any]], write: Callable[[Any], object]
    ) -> None:
        """Watch a place that holds other objects, and reach those."""
        saved = read()
        self._places.append(Place(name, read, write, same_objects, saved))
        self._reach(name, saved)

    def _watch_namespace(self, name: str, owner: Any) -> None:
        def entries() -> dict[str, Any]:
            return {k: v for k, v in vars(owner).items() if not _is_bookkeeping(owner, k)}

        def write(old: list[Any]) -> None:
            now, before = entries(), dict(paired(old))
            for key in now.keys() - before.keys():
                delattr(owner, key)
            for key, value in before.items():
                if now.get(key, ABSENT) is not value:
                    setattr(owner, key, value)

        def read() -> list[Any]:
            return flattened(entries().items())

        if getattr(owner, "__name__", "") != "congest":
            self._places.append(Place(name, read, write, same_objects, read()))

    def _watch_generator(
        self,
        name: str,
        get: Callable[[], Any],
        put: Callable[..., Any],
        seed: Callable[[int], object],
    ) -> None:
        def same(now: Any, saved: Any) -> bool:  # NumPy's state holds an array.
            return pickle.dumps(now) == pickle.dumps(saved)

        self._random_generators.append(Place(name, get, put, same, get()))
        self._seeders.append(seed)

    def _watch_numpy_generator(self, name: str, generator: Any) -> None:
        if not hasattr(generator, "bit_generator"):  # It is the older `RandomState`.
            self._watch_generator(name, generator.get_state, generator.set_state, generator.seed)
            return
        bits = generator.bit_generator
        put = functools.partial(setattr, bits, "state")
        self._watch_generator(name, lambda: bits.state, put, lambda n: put(type(bits)(n).state))

    def _watch_cache(self, name: str, cache: Any) -> None:
        """A `functools.cache` is harmless while all that it adds is immutable."""

        def mutable_results() -> list[Any]:
            # A cache with a limit lists its results before its table; others have them in it.
            parts = gc.get_referents(cache)
            *listed, table = itertools.takewhile(lambda part: part is not cache.__wrapped__, parts)
            results = listed if cache.cache_parameters()["maxsize"] else table.values()
            return [result for result in results if not _is_immutable(result)]

        self._watch(name, mutable_results, lambda old: cache.cache_clear())

    def _watch_native(self, name: str, value: Any) -> None:
        """Watch an object written in C, by what it would pickle as."""

        def read() -> object:
            return repr(value) if type(value) is itertools.count else pickle.dumps(value)

        try:
            saved = read()
        except Exception:
            self.unwatched = f"{_quoted(name)}, a {type(value).__name__}"
            self.beyond_restoring.add(id(value))
            return
        write = None
        if isinstance(value, bytearray | array.array) or type(value).__name__ == "ndarray":
            original = own_copy(value)
            everything = slice(None) if isinstance(value, bytearray | array.array) else ...
            write = lambda _: operator.setitem(value, everything, original)  # noqa: E731
        else:
            self.beyond_restoring.add(id(value))
        self._places.append(Place(name, read, write, operator.eq, saved))


def shared_by_nodes(
    protocol: object, graph: Any, options: Mapping[str, Any], more_inputs: object = None
) -> SharedMemory:
    """Find the memory that the nodes of a run with these options share.

    Each node gets its own copy of its input and weights, but only of the parts that have a copy.
    """
    attribute = options.get("weight", "weight")
    roots = {
        "the protocol": protocol,
        "an input": [options.get("inputs"), more_inputs],
        "an edge's weight": [weight for *_, weight in graph.edges(data=attribute)],
    }
    params = options.get("params")
    return SharedMemory({**(params if isinstance(params, Mapping) else {}), **roots})


def _quoted(name: str) -> str:
    """Mark a name from the user's code as such, but not a phrase like "a default of f"."""
    return name if " " in name else f"`{name}`"


def _is_bookkeeping(owner: object, name: str) -> bool:
    """Whether Python itself keeps this entry of a class or module, and may add it at any time."""
    if isinstance(owner, enum.EnumType):
        return name.startswith("_") and name.endswith("_")
    return name.startswith("__") or name == "_abc_impl"


def _is_constant(native: type) -> bool:
    """Whether the objects of a class written in C cannot change, like ranges and Decimals."""
    hashed_by_value = vars(native).get("__hash__") is not None and native is not object
    refers_elsewhere = native in (contextvars.ContextVar, weakref.ref, memoryview)
    return (hashed_by_value and not refers_elsewhere) or native.__name__ in _CONSTANT_TYPES


def _is_immutable(value: object) -> bool:
    try:
        bit_size(value)  # Only immutable values can be sent.
    except TypeError:
        return isinstance(value, type | range) or (
            type(value) in (tuple, frozenset) and all(map(_is_immutable, value))  # type: ignore[call-overload]
        )
    return True
