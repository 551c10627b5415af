"""The expressions of `print`, `watch` and `break`.

They are written in Python, but evaluated here and not by `eval`: they see a node's live objects,
and looking must not change the run, as `queue.pop()` or `counts[5]` on a defaultdict would.
"""

from __future__ import annotations

import ast
import enum
import operator
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from roundlab.text import printable, shortened
from roundlab.traces.values import text_of
from roundlab_core.errors import InputError

Scope = Mapping[str, Any]
"""What names mean at one node, or in a PRAM program."""

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    function.__name__: function for function in (abs, all, any, len, max, min, sum)
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul,
    ast.Div: operator.truediv, ast.FloorDiv: operator.floordiv, ast.Mod: operator.mod,
    ast.USub: operator.neg, ast.Not: operator.not_,
    ast.Eq: operator.eq, ast.NotEq: operator.ne, ast.Lt: operator.lt, ast.LtE: operator.le,
    ast.Gt: operator.gt, ast.GtE: operator.ge, ast.Is: operator.is_, ast.IsNot: operator.is_not,
    ast.In: lambda item, items: item in _collection(items),
    ast.NotIn: lambda item, items: item not in _collection(items),
}  # fmt: skip
_SYNTAX = (
    ast.Name, ast.Load, ast.Constant, ast.Attribute, ast.Subscript, ast.Slice, ast.Tuple, ast.List,
    ast.BoolOp, ast.And, ast.Or, ast.BinOp, ast.UnaryOp, ast.Compare, ast.Call, *_OPERATORS,
)  # fmt: skip


class Unset(Exception):
    """The expression has no value here, for instance because a variable is not set yet."""


class Expression:
    """Names, attributes, items, arithmetic, comparisons, `and`, `or`, `not` and a few functions."""

    def __init__(self, text: str) -> None:
        self.text = text
        quoted = f"'{shortened(text, 60)}'"
        try:
            self._tree = ast.parse(text, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            hint = "; compare with ==" if "=" in text and "==" not in text else ""
            raise InputError(f"{quoted} is not a Python expression{hint}") from None
        for part in ast.walk(self._tree):
            if isinstance(part, ast.Call) and ast.unparse(part.func) not in _FUNCTIONS:
                name, known = printable(ast.unparse(part.func)), ", ".join(_FUNCTIONS)
                raise InputError(f"calling {name} could change the run; you can call {known}")
            if not isinstance(part, _SYNTAX):
                raise InputError(
                    f"{quoted}: the stepper has no {type(part).__name__} in expressions"
                )

    @property
    def names(self) -> list[str]:
        """The names that it reads."""
        called = [part.func for part in ast.walk(self._tree) if isinstance(part, ast.Call)]
        names = (part for part in ast.walk(self._tree) if isinstance(part, ast.Name))
        return list(dict.fromkeys(name.id for name in names if name not in called))

    def value(self, scope: Scope) -> Any:
        """Its value. Raises Unset."""
        try:
            return _evaluate(self._tree, scope)
        except Exception as error:  # Such as None > 2, at a node that has no depth yet.
            raise Unset from error

    def holds(self, scope: Scope) -> bool:
        """Whether it has a value, and a true one."""
        return _holds(self._tree, scope)


def _evaluate(tree: ast.expr, scope: Scope) -> Any:
    match tree:
        case ast.Constant(value):
            return value
        case ast.Name(name):
            return scope[name]
        case ast.Attribute(ast.Name(function), name) if f"{function}.{name}" in scope:
            return scope[f"{function}.{name}"]  # An inner call has a variable of the same name.
        case ast.Attribute(owner, name):
            value = _evaluate(owner, scope)
            is_key = isinstance(value, Mapping) and name in value
            return value[name] if is_key else getattr(value, name)
        case ast.Subscript(owner, index):
            return _item(_evaluate(owner, scope), _evaluate(index, scope))
        case ast.Slice(start, stop, step):
            return slice(*(part and _evaluate(part, scope) for part in (start, stop, step)))
        case ast.Tuple(items):
            return tuple(_evaluate(item, scope) for item in items)
        case ast.List(items):
            return [_evaluate(item, scope) for item in items]
        case ast.Call(ast.Name(name), arguments):
            return _FUNCTIONS[name](*(_collection(_evaluate(a, scope)) for a in arguments))
        case ast.UnaryOp(sign, operand):
            return _OPERATORS[type(sign)](_evaluate(operand, scope))
        case ast.BinOp(left, sign, right):
            return _OPERATORS[type(sign)](_evaluate(left, scope), _evaluate(right, scope))
        case ast.BoolOp(sign, parts):
            return (all if isinstance(sign, ast.And) else any)(_holds(p, scope) for p in parts)
        case ast.Compare(first, signs, others):
            pairs = zip([first, *others], signs, others, strict=False)
            return all(_compare(left, sign, right, scope) for left, sign, right in pairs)
    raise Unset


def _holds(tree: ast.expr, scope: Scope) -> bool:
    try:
        return bool(_evaluate(tree, scope))
    except Exception:
        return False


def _compare(left: ast.expr, sign: ast.cmpop, right: ast.expr, scope: Scope) -> bool:
    value = _evaluate(left, scope)
    # The protocol's enums are not in scope, so `role == Role.SOURCE` goes by the printed text.
    if isinstance(value, enum.Enum) and isinstance(sign, ast.Eq | ast.NotEq | ast.Is | ast.IsNot):
        written = ast.unparse(right)
        if written.startswith(f"{type(value).__name__}."):
            return (written == text_of(value)) == isinstance(sign, ast.Eq | ast.Is)
    return bool(_OPERATORS[type(sign)](value, _evaluate(right, scope)))


def _item(container: Any, index: Any) -> Any:
    if isinstance(container, Mapping) and index not in container:
        raise Unset
    if isinstance(container, list) and isinstance(index, tuple):  # A matrix is a list of rows.
        row, column = index
        return container[row][column]
    return container[index]


def _collection(value: Any) -> Any:
    """Refuse an iterator, which looking at would use up."""
    if isinstance(value, Iterator) and not isinstance(value, Collection):
        raise Unset
    return value
