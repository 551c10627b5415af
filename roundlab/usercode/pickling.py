"""Pickling functions, classes and modules of the user's by value, as they are in memory.

Cloudpickle does most of it. What is added here is that each of the user's modules is rebuilt as a
real module, which its functions have as their globals. So ``config.LIMIT`` and a function inside
``config`` still see one variable, and a run can hand its own functions to a process pool.
"""

from __future__ import annotations

import functools
import importlib.util
import inspect
import io
import marshal
import pickle
import re
import sys
import types
import typing
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import cloudpickle

from roundlab.text import printable
from roundlab.usercode.libraries import is_users, location_of, users_modules
from roundlab.usercode.references import closure_of, globals_used, modules_imported
from roundlab_core.errors import InputError

Namespace = dict[str, Any]

_KEPT_BY_PYTHON = re.compile(
    r"__(builtins|cached|doc|file|loader|name|package|path|spec|warningregistry|\w*annotat\w*)__"
)
_CachedFunction = type(functools.cache(len))


class Pickled(NamedTuple):
    """A value with all of the user's code that it needs."""

    data: bytes
    parts: list[Any]
    """The value, and whatever else went into the pickle."""
    namespaces: list[Namespace]
    """The globals of the modules that were pickled, wholly or in part."""
    paths: set[str]
    """The files and notebook cells in which the functions were written."""
    left_out: dict[int, tuple[str, str]]
    """By ``id``, the globals that only running their module can make: its name, and theirs."""
    to_import: list[str]
    """The modules whose source is needed: those, and any that a function has yet to import."""


def dumps(value: Any, named: Sequence[tuple[Namespace, str]] = ()) -> Pickled:
    """Pickle a value, and some globals that will be looked up by name. Raises InputError."""
    with _users_modules_by_value():
        try:
            return _Pickler().pickled(value, named)
        except Exception:
            pass  # Perhaps a global is to blame, such as a lock or an open file.
        try:
            return _SelectivePickler().pickled(value, named)
        except InputError:
            raise
        except Exception as error:
            raise InputError(printable(error)) from None


def loads(data: bytes, global_of: Callable[[str, str], Any]) -> Any:
    """The value again. Its modules replace any of their names in ``sys.modules``."""

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, names: tuple[str, str]) -> Any:
            return global_of(*names)

    unpickler = Unpickler(io.BytesIO(data))
    value = unpickler.load()
    while bindings := unpickler.load():
        for namespace, name, part in bindings:
            namespace[name] = part
    return value


def public_globals(namespace: Mapping[str, Any]) -> Namespace:
    """The globals of a module without those that Python keeps there for itself."""
    return {k: v for k, v in namespace.items() if not _KEPT_BY_PYTHON.fullmatch(k)}


@contextmanager
def _users_modules_by_value() -> Iterator[None]:
    already = cloudpickle.list_registry_pickle_by_value()
    modules = {
        module
        for name, module in users_modules().items()
        if isinstance(module, types.ModuleType) and module.__name__ == name and name not in already
    }
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


class _EmptyModule:
    """Unpickles as a new module with the name and place of another."""

    def __init__(self, namespace: Namespace) -> None:
        self.namespace = namespace
        self.globals = _GlobalsOf(self)

    def __reduce__(self) -> Any:
        kept: Namespace = {
            key: self.namespace[key] for key in ("__file__", "__package__") if key in self.namespace
        }
        if "__path__" in self.namespace:
            kept["__path__"] = list(self.namespace["__path__"])
        return _new_module, (str(self.namespace.get("__name__")), kept)


class _GlobalsOf:
    """Unpickles as the globals of that module."""

    def __init__(self, module: _EmptyModule) -> None:
        self._module = module

    def __reduce__(self) -> Any:
        return vars, (self._module,)


def _new_module(name: str, attributes: Namespace) -> types.ModuleType:
    module = sys.modules[name] = types.ModuleType(name)
    vars(module).update(attributes)
    if {"__file__", "__path__"} <= attributes.keys():  # A package's data files are found by this.
        module.__spec__ = importlib.util.spec_from_file_location(name, attributes["__file__"])
    return module


def _is_users_function(part: Any) -> bool:
    return isinstance(part, types.FunctionType) and is_users(part.__globals__)


def _where_defined(part: Any) -> tuple[Namespace, str] | None:
    """The globals and the name under which one of the user's modules has a function or class."""
    if not isinstance(part, types.FunctionType | type):
        return None
    namespace = getattr(sys.modules.get(part.__module__), "__dict__", {})
    is_there = namespace.get(part.__qualname__) is part and is_users(namespace)
    return (namespace, part.__qualname__) if is_there else None


def _same(value: Any) -> Any:
    return value


def _fill(module: types.ModuleType, contents: Namespace) -> None:
    vars(module).update(contents)


def _cached(function: Callable[..., Any], options: Mapping[str, Any]) -> Any:
    return functools.lru_cache(**options)(function)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self) -> None:
        self._stream = io.BytesIO()
        super().__init__(self._stream)
        self._modules: dict[int, _EmptyModule] = {}
        self._to_bind: list[tuple[Namespace, str, Any]] = []
        self._imported: list[Any] = []
        self._paths: set[str] = set()
        self._to_import: list[str] = []
        self._left_out: dict[int, tuple[str, str]] = {}

    def pickled(self, value: Any, named: Sequence[tuple[Namespace, str]]) -> Pickled:
        self._to_bind += [(namespace, name, namespace[name]) for namespace, name in named]
        parts = [value, [part for *_, part in self._to_bind]]
        self.dump(value)
        # Pickling these may find more. The last list is empty.
        while True:
            found, self._to_bind = self._to_bind, []
            self.dump([(self._module(space).globals, name, part) for space, name, part in found])
            if not found:
                break
        namespaces = [module.namespace for module in self._modules.values()]
        data, parts = self._stream.getvalue(), parts + self._imported
        return Pickled(data, parts, namespaces, self._paths, self._left_out, self._to_import)

    def reducer_override(self, part: Any) -> Any:
        if isinstance(part, types.CodeType):  # Keeps its file's name, which errors quote.
            return marshal.loads, (marshal.dumps(part),)
        if isinstance(part, types.ModuleType) and is_users(vars(part)):
            contents = public_globals(vars(part))
            self._examine(vars(part), contents)
            return _same, (self._module(vars(part)),), contents, None, None, _fill
        if _is_users_function(part):
            self._prepare_function(part)
        if place := _where_defined(part):
            self._to_bind.append((*place, part))
        # Pickle would look these up by name, in a module that is not whole yet.
        elif isinstance(part, _CachedFunction) and _is_users_function(inspect.unwrap(part)):
            return _cached, (part.__wrapped__, part.cache_parameters())
        elif isinstance(part, typing.NewType):
            return typing.NewType, (part.__name__, part.__supertype__)
        elif type(part).__name__ == "TypeAliasType":
            return _same, (object,)
        return super().reducer_override(part)

    def _module(self, namespace: Namespace) -> _EmptyModule:
        return self._modules.setdefault(id(namespace), _EmptyModule(namespace))

    def _prepare_function(self, function: types.FunctionType) -> None:
        namespace = function.__globals__
        # Cloudpickle's table of what stands for the globals of the functions that it pickles.
        self.globals_ref[id(namespace)] = self._module(namespace).globals
        self._examine(namespace, globals_used(function))
        self._paths.add(function.__code__.co_filename)
        for name in modules_imported(function):
            if name not in sys.modules:
                self._to_import.append(name)
            elif is_users(imported := vars(sys.modules[name])):
                self._imported.append(sys.modules[name])
                # No name is needed. It only has to be pickled, to stand in ``sys.modules``.
                self._to_bind.append((imported, "__this_module__", sys.modules[name]))

    def _examine(self, namespace: Namespace, used: Namespace) -> None:
        """Look at globals that are about to be pickled."""


class _SelectivePickler(_Pickler):
    """Tries each global by itself, and leaves out those that cannot be pickled. It is slower."""

    def _examine(self, namespace: Namespace, used: Namespace) -> None:
        for name, value in used.items():
            self._leave_out_if_needed(namespace, name, value)

    def _leave_out_if_needed(self, namespace: Namespace, name: str, value: Any) -> None:
        own = value
        if _is_users_function(value):
            own = closure_of(value), value.__defaults__, value.__kwdefaults__, vars(value)
        try:
            _DataPickler(io.BytesIO()).dump(own)
        except Exception as error:
            module = str(namespace.get("__name__"))
            if module == "__main__" or location_of(namespace) is None:
                raise InputError(f"the global {name}: {printable(error)}") from None
            self._left_out.setdefault(id(value), (module, name))
            self._to_import.append(module)

    def persistent_id(self, part: Any) -> tuple[str, str] | None:
        if id(part) not in self._left_out and (place := _where_defined(part)):
            self._leave_out_if_needed(*place, part)
        return self._left_out.get(id(part))


class _DataPickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Stops at the user's functions and at modules, which are examined in their turn."""

    def persistent_id(self, part: Any) -> str | None:
        is_code = _is_users_function(part) or isinstance(part, (types.ModuleType, _CachedFunction))
        return "code" if is_code else None
