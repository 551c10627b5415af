"""Looking inside Python's objects and code, without running any of the user's methods."""

from __future__ import annotations

import dis
import os
import sys
from collections.abc import Iterator
from functools import lru_cache
from types import (
    BuiltinFunctionType,
    CodeType,
    MemberDescriptorType,
    MethodDescriptorType,
    ModuleType,
    WrapperDescriptorType,
)
from typing import Any, NamedTuple

ABSENT: Any = object()
"""Stands for a variable or an attribute that is not set."""

_LIBRARIES = sys.stdlib_module_names | {
    "_pytest", "congest", "hypothesis", "IPython", "matplotlib", "networkx", "numpy", "pandas",
    "pytest", "rich", "roundlab_core", "scipy", "sympy", "tqdm",
}  # fmt: skip

_GLOBAL_ACCESS = {"LOAD_GLOBAL", "STORE_GLOBAL", "DELETE_GLOBAL", "LOAD_NAME"}

# Bits of `type.__flags__`.
_IMMUTABLE_TYPE = 1 << 8
_HEAP_TYPE = 1 << 9


class Layout(NamedTuple):
    """Where the instances of a class keep their state, besides a `__dict__`.

    `native` is the nearest base class that is written in C, such as `object` or `list`.
    """

    native: type
    slots: tuple[MemberDescriptorType, ...]

    def slot_values(self, instance: object) -> list[Any]:
        """The contents of an instance's slots, with `ABSENT` for those that are empty."""
        values = []
        for slot in self.slots:
            try:
                values.append(slot.__get__(instance))
            except AttributeError:
                values.append(ABSENT)
        return values


def layout_of(kind: type) -> Layout:
    """Find where the instances of a class keep their state."""
    return _layout_of(kind)


@lru_cache(maxsize=1024)
def _layout_of(kind: type) -> Layout:
    native = next(base for base in kind.__mro__ if _is_native(base))
    slots = [
        member
        for base in kind.__mro__
        if not _is_native(base)
        for member in vars(base).values()
        if isinstance(member, MemberDescriptorType)
    ]
    return Layout(native, tuple(slots))


def _is_native(kind: type) -> bool:
    if kind.__flags__ & _IMMUTABLE_TYPE or not kind.__flags__ & _HEAP_TYPE:
        return True
    # Some classes written in C have the flags of a Python class. Their methods give them away.
    for member in vars(kind).values():
        if isinstance(member, MethodDescriptorType | WrapperDescriptorType):
            if member.__objclass__ is kind:
                return True
        elif isinstance(member, BuiltinFunctionType) and member.__self__ is kind:
            return True
    return False


def attributes_of(instance: object) -> dict[str, Any] | None:
    """An object's own `__dict__`, if it has one."""
    try:
        attributes = object.__getattribute__(instance, "__dict__")
    except AttributeError:
        return None
    return attributes if isinstance(attributes, dict) else None


def is_library(module: object, file: str | None) -> bool:
    """Whether the code of a module is trusted to keep nothing from one call for the next.

    The primitives are not: they run inside a node, like the user's own code. The file must be the
    library's too, since a user's may be called `token.py` or `queue.py`.
    """
    if not isinstance(module, str) or module.startswith("congest.primitives"):
        return False
    package = module.partition(".")[0]
    if package not in _LIBRARIES:
        return False
    if file is None or file.startswith("<frozen ") or file.endswith((".so", ".pyd")):
        return True
    home = os if package in sys.stdlib_module_names else sys.modules.get(package)
    folder = os.path.dirname(getattr(home, "__file__", None) or "")
    return bool(folder) and file.startswith(folder + os.sep)


def is_library_module(module: ModuleType) -> bool:
    """Whether a module is trusted, in the sense of `is_library`."""
    return is_library(module.__name__, vars(module).get("__file__"))


def is_library_class(kind: type) -> bool:
    """Whether a class is a library's own, and not one that it made for the user."""
    if layout_of(kind).native is kind:
        return is_library(kind.__module__, None)
    home = sys.modules.get(kind.__module__)
    return home is not None and is_library_module(home) and vars(home).get(kind.__name__) is kind


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """A function's code, and that of all functions and classes defined inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


class Names(NamedTuple):
    """The globals and attributes that code names, the globals alone, and what it imports."""

    all: frozenset[str]
    globals: tuple[str, ...]
    imports: tuple[tuple[str, int], ...]
    """Each module, with the number of dots before it."""


@lru_cache(maxsize=4096)
def names_in(function: CodeType) -> Names:
    """Find the names in a function, and in all that is defined inside it."""
    names: set[str] = set()
    global_names, imports = set(), set()
    for code in nested_code(function):
        names.update(code.co_names)
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for position, step in enumerate(steps):
            if step.opname in _GLOBAL_ACCESS:
                global_names.add(step.argval)
            elif step.opname == "IMPORT_NAME":
                level, members = steps[position - 2].argval, steps[position - 1].argval
                imports.add((step.argval, level))
                # What is imported from a package may be a module that is not loaded yet.
                imports.update((f"{step.argval}.{m}".lstrip("."), level) for m in members or ())
    return Names(frozenset(names), tuple(sorted(global_names)), tuple(sorted(imports)))
