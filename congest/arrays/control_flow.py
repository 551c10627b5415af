"""What Python's own control flow may do, given that it runs once for all nodes."""

from __future__ import annotations

import ast
import enum
import gc
import linecache
from collections.abc import Callable, Iterator
from functools import lru_cache
from types import (
    BuiltinFunctionType,
    CellType,
    CodeType,
    FrameType,
    FunctionType,
    GeneratorType,
    MethodType,
    ModuleType,
)
from typing import Any

import numpy as np

from congest.arrays.reporting import is_library

_LOOPS = (ast.For, ast.While)
_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)
_MOST_ITEMS = 100  # Comparing a longer list would take longer than playing the round.
_CONSTANTS = (int, bool, float, str, bytes, range, type(None))


def jump_out_of(frame: FrameType) -> tuple[str, int] | None:
    """A return, break or continue that leaves the `with` block being entered, and its line.

    It would be taken whatever the block's condition. None if there is none, or no source.
    """
    code = frame.f_code
    return _jumps(code, code.co_filename).get(frame.f_lineno)


@lru_cache(maxsize=256)
def _jumps(code: CodeType, file: str) -> dict[int, tuple[str, int]]:
    linecache.checkcache(file)
    try:
        tree = ast.parse("".join(linecache.getlines(file)))
    except (SyntaxError, ValueError):
        return {}
    jumps = {}
    for block in ast.walk(tree):
        if isinstance(block, ast.With) and (jump := next(_escapes(block, False), None)):
            last = block.items[-1].context_expr.end_lineno or block.lineno
            for line in range(block.lineno, last + 1):
                jumps[line] = type(jump).__name__.lower(), jump.lineno
    return jumps


def _escapes(tree: ast.AST, in_loop: bool) -> Iterator[ast.stmt]:
    for child in ast.iter_child_nodes(tree):
        looping = in_loop or (isinstance(tree, _LOOPS) and child in tree.body)
        if isinstance(child, ast.Return) or (
            isinstance(child, ast.Break | ast.Continue) and not looping
        ):
            yield child
        elif not isinstance(child, _FUNCTIONS):
            yield from _escapes(child, looping)


class _Changeable(Exception):
    pass


def python_state(protocol: Any, describe: Callable[[Any], object]) -> list[Any] | None:
    """All that a suspended protocol remembers outside the nodes, or None if that is not certain.

    If a silent round leaves it as it was, so will the next, and the engine may skip them.
    Otherwise they must be played out: a counter of the rounds that were *not* skipped would tell
    each node when the others were busy. `describe` knows the engine's own objects.

    The state is each frame's place and variables, and the globals that its code names.
    """
    state: list[Any] = []
    seen: dict[int, int] = {}

    def visit(item: Any) -> None:
        kind = type(item)
        if kind in _CONSTANTS:
            state.append((kind, item.hex() if kind is float else item))
        elif id(item) in seen:
            state.append(("again", seen[id(item)]))
        elif _is_fixed(item):
            state.append(Same(item))
        elif (known := describe(item)) is not None:
            state.append(known)
        else:
            seen[id(item)] = len(state)
            parts = _parts(item)
            state.append((kind, len(parts)))
            for part in parts:
                visit(part)

    try:
        visit(protocol)
    except (_Changeable, RecursionError):
        return None
    return state


def _is_fixed(item: Any) -> bool:
    """Code, and the classes and modules that hold it, are taken not to change."""
    if isinstance(item, BuiltinFunctionType):
        return isinstance(item.__self__, ModuleType)
    return isinstance(item, CodeType | FrameType | ModuleType | type | enum.Enum | np.ufunc)


def _parts(item: Any) -> list[Any]:
    kind: Any = type(item)
    if kind is GeneratorType:  # Its referents include the iterators of its `for` loops.
        return [item.gi_frame and item.gi_frame.f_lasti, *gc.get_referents(item)]
    if kind is FunctionType:
        namespace = {} if is_library(item.__globals__) else item.__globals__
        used = [namespace.get(name) for name in item.__code__.co_names]
        return [item.__code__, item.__closure__, item.__defaults__, vars(item), *used]
    if kind in (tuple, CellType, MethodType):
        return gc.get_referents(item)
    if kind in (list, dict) and len(item) <= _MOST_ITEMS:
        return [*item, *(item.values() if kind is dict else ())]
    hidden = any("__slots__" in vars(base) for base in kind.__mro__)
    if kind.__new__ is object.__new__ and hasattr(item, "__dict__") and not hidden:
        return [kind, vars(item)]
    raise _Changeable


class Same:
    """Equal to another that wraps the very same object."""

    __slots__ = ("item",)

    def __init__(self, item: object) -> None:
        self.item = item

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Same) and other.item is self.item
