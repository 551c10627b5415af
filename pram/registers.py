"""Registers: one private word per processor, with element-wise operations and nothing else."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn, Self, TypeAlias

import numpy as np

from pram import scalars
from pram.control import Control
from pram.errors import RegisterMisuse
from pram.scope import Scope, select
from pram.words import MAX, MIN, OPERATIONS, Fault, Words, dense, is_condition, numbers, spread

Operand: TypeAlias = "Register | int | np.integer[Any]"

_ACROSS = (
    "A register is private to each processor. Write it to an array, then combine the cells with "
    "pram.primitives (reduce, scan, sort, ...) or read them with to_numpy() after the block."
)
_NEIGHBOR = "Write it to an array `a`; another processor can then read `a[j]`."
_BRANCH = (
    "Processors may disagree. For `if` write `with machine.when(condition):` or pram.where; for "
    "`while`, machine.loop; for and, or, not: &, |, ~; for min, max: pram.minimum, pram.maximum."
)
_NUMBER = (
    "Each processor has its own value. To index with it, load the table with machine.array; "
    "to repeat that many times, use machine.loop; to see it, write it to an array."
)
_UFUNCS = {
    "add": "+",
    "subtract": "-",
    "multiply": "*",
    "floor_divide": "//",
    "remainder": "%",
    "power": "**",
    "left_shift": "<<",
    "right_shift": ">>",
    "bitwise_and": "&",
    "bitwise_or": "|",
    "bitwise_xor": "^",
    "less": "<",
    "less_equal": "<=",
    "equal": "==",
    "not_equal": "!=",
    "greater_equal": ">=",
    "greater": ">",
    "minimum": "minimum",
    "maximum": "maximum",
    "invert": "~",
    "absolute": "abs",
}


class _NoSuchAttribute(RegisterMisuse, AttributeError):
    """Keeps `hasattr` working on registers."""


def _binary(name: str) -> Callable[[Register, Operand], Register]:
    return lambda self, other: _compute(self._control, name, (self, other))


def _reflected(name: str) -> Callable[[Register, Operand], Register]:
    return lambda self, other: _compute(self._control, name, (other, self))


def _refused(what: str, remedy: str) -> Callable[..., NoReturn]:
    def refuse(self: Register, *args: object, **keywords: object) -> NoReturn:
        raise self._control.error(RegisterMisuse, f"a register cannot be {what}", remedy)

    return refuse


class Register:
    """One word for each processor that was active when it was computed.

    It has `+ - * // % ** << >> & | ^ ~`, `abs` and the comparisons, with other registers or
    with integers; each is one step. A comparison gives a condition, 0 or 1, on which `~` is
    logical. A register cannot be used after the block that computed it.

    It is not a Python number: `if x:`, `int(x)` and `sum(x)` raise `RegisterMisuse`, since they
    would move values between processors for free.
    """

    __slots__ = ("_control", "_scope", "_words")

    def __init__(self, control: Control, scope: Scope, words: Words) -> None:
        self._control = control
        self._scope = scope
        self._words = words  # The data are a Python int exactly if the scope has one processor.

    __add__, __radd__ = _binary("+"), _reflected("+")
    __sub__, __rsub__ = _binary("-"), _reflected("-")
    __mul__, __rmul__ = _binary("*"), _reflected("*")
    __floordiv__, __rfloordiv__ = _binary("//"), _reflected("//")
    __mod__, __rmod__ = _binary("%"), _reflected("%")
    __pow__, __rpow__ = _binary("**"), _reflected("**")
    __lshift__, __rlshift__ = _binary("<<"), _reflected("<<")
    __rshift__, __rrshift__ = _binary(">>"), _reflected(">>")
    __and__, __rand__ = _binary("&"), _reflected("&")
    __or__, __ror__ = _binary("|"), _reflected("|")
    __xor__, __rxor__ = _binary("^"), _reflected("^")
    __lt__, __le__, __ge__, __gt__ = _binary("<"), _binary("<="), _binary(">="), _binary(">")

    def __eq__(self, other: Operand) -> Register:  # type: ignore[override]
        return _compute(self._control, "==", (self, other))

    def __ne__(self, other: Operand) -> Register:  # type: ignore[override]
        return _compute(self._control, "!=", (self, other))

    def __neg__(self) -> Register:
        return 0 - self

    def __pos__(self) -> Register:
        return self + 0

    def __invert__(self) -> Register:
        return _compute(self._control, "~", (self,))

    def __abs__(self) -> Register:
        return _compute(self._control, "abs", (self,))

    def __divmod__(self, other: Operand) -> tuple[Register, Register]:
        return self // other, self % other

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> Any:
        name = ufunc.__name__ if method == "__call__" else f"{ufunc.__name__}.{method}"
        if name not in _UFUNCS or keywords:
            _refused(f"given to numpy.{name}", _ACROSS)(self)
        # NumPy wraps its own scalars in arrays of no dimension before comparing them.
        operands = (x[()] if type(x) is np.ndarray and x.ndim == 0 else x for x in inputs)
        return _compute(self._control, _UFUNCS[name], tuple(operands))

    def __array_function__(self, function: Any, types: Any, args: Any, keywords: Any) -> Any:
        if function is not np.where or len(args) != 3:
            _refused(f"given to numpy.{function.__name__}", _ACROSS)(self)
        return where(*args)

    if not TYPE_CHECKING:  # A type checker should report these uses too.
        __bool__ = _refused("used as a truth value", _BRANCH)
        __int__ = __index__ = __float__ = __complex__ = _refused("used as one number", _NUMBER)
        __round__ = __trunc__ = __floor__ = __ceil__ = __int__
        __hash__ = _refused("used as a key", _NUMBER)
        __getitem__ = __setitem__ = _refused("indexed", _NEIGHBOR)
        __iter__ = __reversed__ = __contains__ = _refused("iterated over", _ACROSS)
        __len__ = _refused("asked for its length", _ACROSS)
        __array__ = __dlpack__ = _refused("turned into a NumPy array", _ACROSS)
        __matmul__ = __rmatmul__ = _refused("used in a matrix product", _ACROSS)
        __truediv__ = __rtruediv__ = _refused("divided with /", "Words are integers: use //.")
        __reduce__ = __reduce_ex__ = __getstate__ = _refused(
            "copied or pickled", "For a copy that can change, use machine.variable(register)."
        )

        def __getattr__(self, name):
            if name.startswith("_"):
                raise AttributeError(name)
            remedy = "Only a machine.variable(...) can be set." if name == "set" else _ACROSS
            raise self._control.error(_NoSuchAttribute, f"a register has no .{name}", remedy)

    def __repr__(self) -> str:
        return f"<{type(self).__name__.lower()}>"


def _in_place(name: str) -> Callable[[Variable, Operand], Variable]:
    def update(self: Variable, other: Operand) -> Variable:
        return self._assign(name, other)

    return update


class Variable(Register):
    """A register that can be changed, made by `machine.variable(value)`.

    `set` and the operators `+=`, `-=` and so on change it for the active processors only,
    in one step. This is how a value computed inside `when` or `loop` is kept.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine()
    >>> a = m.array([5, 8, 7])
    >>> with m.parallel(3) as i:
    ...     x = m.variable(a[i])
    ...     with m.when(x % 2):
    ...         x += 1
    ...     a[i] = x
    >>> a.to_numpy().tolist()
    [6, 8, 8]
    """

    __slots__ = ()

    def set(self, value: Operand) -> None:
        """Give the variable a new value on the active processors, in one step.

        Parameters
        ----------
        value : Register or int
            Each processor's new value.
        """
        self._assign("set", value)

    def _assign(self, name: str, operand: Operand) -> Self:
        control = self._control
        scope = control.begin("a variable was set")
        if not self._scope.block.open:
            raise _unusable(self, control)
        if name == "set":
            new, low, high = words_of(operand, control, scope)
        else:
            new, low, high = _evaluate(control, scope, name, (self, operand))
        data, old_low, old_high = self._words
        # It is a condition only for as long as everything ever assigned to it is one.
        if isinstance(data, int):
            value: Any = new if scope.count else data
            value = value if type(data) is bool and is_condition(new) else int(value)
            self._words = value, value, value
        else:
            values = dense(data) if is_condition(new) else numbers(data)
            active = slice(None) if scope is self._scope else scope.positions_in(self._scope)
            values[active] = dense(new)
            self._words = values, min(low, old_low), max(high, old_high)
        control.finish("compute", name, scope.ids, new)
        return self

    __iadd__, __isub__, __imul__ = _in_place("+"), _in_place("-"), _in_place("*")
    __ifloordiv__, __imod__, __ipow__ = _in_place("//"), _in_place("%"), _in_place("**")
    __ilshift__, __irshift__ = _in_place("<<"), _in_place(">>")
    __iand__, __ior__, __ixor__ = _in_place("&"), _in_place("|"), _in_place("^")


def _unusable(register: Register, control: Control) -> RegisterMisuse:
    block = register._scope.block
    if register._control is not control:
        return control.error(RegisterMisuse, "a register of another machine was used")
    if block.kind == "parallel":
        problem = "a register was used after its `parallel` block"
        remedy = "Write it to an array in that block, and read the array in this one."
    else:
        problem = f"a register computed inside `{block.kind.split()[-1]}` was used after it"
        remedy = (
            "The inactive processors never computed it. Make `x = machine.variable(...)` before "
            "the block and call `x.set(...)` inside, or use pram.where."
        )
    return control.error(RegisterMisuse, problem, remedy)


def words_of(operand: object, control: Control, scope: Scope) -> Words:
    """Give the operand's value on each active processor. Every use of a register comes here."""
    if type(operand) is int and MIN <= operand <= MAX:
        return operand, operand, operand
    if not isinstance(operand, Register):
        return control.constant(operand)
    if operand._scope is scope:
        return operand._words
    if operand._control is not control or not operand._scope.block.open:
        raise _unusable(operand, control)
    data, low, high = operand._words
    if isinstance(data, int):  # Its one processor is either active still, or masked out.
        return operand._words if scope.count else (np.empty(0, type(data)), low, high)
    data = select(data, scope.positions_in(operand._scope))
    if scope.count == 1:
        value = data[0] if isinstance(data, range) else data.item()
        return value, value, value
    return data, low, high


def _evaluate(control: Control, scope: Scope, name: str, operands: tuple[object, ...]) -> Words:
    """Apply an operation to one, two or three operands."""
    try:
        if scope.count == 1 and len(operands) == 2:  # The commonest small step, without a list.
            left: Any = words_of(operands[0], control, scope)[0]
            right: Any = words_of(operands[1], control, scope)[0]
            value = scalars.evaluate(name, left, right)
            return value, value, value
        words: list[Any] = [words_of(operand, control, scope) for operand in operands]
        if scope.count == 1:
            value = scalars.evaluate(name, *[data for data, _, _ in words])
            return value, value, value
        return OPERATIONS[name](name, *words, scope.count)
    except Fault as fault:
        processor = scope.ids[fault.position]
        problem = f"on processor {processor}, {fault.text}"
        raise control.error(fault.kind, problem, processors=[processor]) from None


def _compute(control: Control, name: str, operands: tuple[object, ...]) -> Register:
    scope = control.begin("a register was used")
    words = _evaluate(control, scope, name, operands)
    control.finish("compute", name, scope.ids, words[0])
    return Register(control, scope, words)


def _control_of(name: str, *operands: object) -> Control:
    for operand in operands:
        if isinstance(operand, Register):
            return operand._control
    raise TypeError(f"pram.{name} needs a register; for plain numbers use Python's own")


def new_variable(control: Control, value: Operand) -> Variable:
    """Give each active processor a variable, in one step."""
    scope = control.begin("a variable was made")
    data, low, high = words_of(value, control, scope)
    if scope.count != 1:
        own = spread(data, scope.count)  # A copy, since assignments change it in place.
        data = own != 0 if is_condition(data) else own
    control.finish("compute", "set", scope.ids, data)
    return Variable(control, scope, (data, low, high))


def where(condition: Register, if_true: Operand, if_false: Operand, /) -> Register:
    """Compute each processor's `if_true if condition else if_false`, in one step.

    Parameters
    ----------
    condition : Register
        Any value but 0 counts as true.
    if_true, if_false : Register or int
        The two values to choose between. Both have been computed already; to spare one, use
        `Machine.when`.

    Returns
    -------
    Register
        Each processor's choice.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine()
    >>> a = m.array([3, -1, 4])
    >>> with m.parallel(3) as i:
    ...     a[i] = pram.where(a[i] < 0, 0, i)
    >>> a.to_numpy().tolist()
    [0, 0, 2]
    """
    control = _control_of("where", condition, if_true, if_false)
    if isinstance(condition, Register):
        return _compute(control, "where", (condition, if_true, if_false))
    chosen = if_true if control.constant(condition)[0] else if_false
    if isinstance(chosen, Register):
        return chosen + 0
    scope = control.begin("a register was used")
    _, number, _ = control.constant(chosen)
    data = number if scope.count == 1 else spread(number, scope.count)
    control.finish("compute", "+", scope.ids, data)
    return Register(control, scope, (data, number, number))


def minimum(x: Operand, y: Operand, /) -> Register:
    """Compute each processor's smaller value, in one step.

    Parameters
    ----------
    x, y : Register or int
        At least one of them is a register.

    Returns
    -------
    Register
        The smaller of the two.
    """
    return _compute(_control_of("minimum", x, y), "minimum", (x, y))


def maximum(x: Operand, y: Operand, /) -> Register:
    """Compute each processor's larger value, in one step.

    Parameters
    ----------
    x, y : Register or int
        At least one of them is a register.

    Returns
    -------
    Register
        The larger of the two.
    """
    return _compute(_control_of("maximum", x, y), "maximum", (x, y))
