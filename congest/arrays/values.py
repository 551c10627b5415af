"""Opaque values. Each node can work on its own, and nothing here crosses from node to node."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn, Self, TypeAlias

import numpy as np

from congest.arrays import arithmetic
from congest.arrays.arithmetic import OPERATIONS, Undefined, one_type
from congest.arrays.groups import ArcSet
from congest.arrays.scope import Held, Scope
from congest.arrays.words import TYPE_NAMES, Array, distinct

Operand: TypeAlias = "Values | float"

_BY_MESSAGES = (
    "Send the values with nodes.broadcast, and combine each node's own mail, as in "
    "inbox.messages.max()."
)
_NO_NUMBER = (
    "Compute with operators, where, minimum, maximum and astype. "
    "Look with nodes.print(x), and hand it out with nodes.halt(x)."
)


def _operator(operation: np.ufunc, *, swapped: bool = False) -> Callable[..., Values]:
    rule = OPERATIONS[operation]

    def method(self: Values, /, *others: Operand) -> Values:
        return compute(self._scope, rule, *((*others, self) if swapped else (self, *others)))

    return method


def _opaque(cause: str, remedy: str) -> Callable[..., NoReturn]:
    # These do not end the run: they tell nothing about the data, and debuggers provoke them.
    def method(self: Values, /, *arguments: object, **keywords: object) -> NoReturn:
        raise self._scope.error(cause, remedy)

    return method


class Values(Held):
    """A bool, int or float at each node, or on edges of each node. Python cannot look inside.

    Operators work element by element, at the nodes that are active. A per-node operand counts
    for each of that node's edges. An edge that lacks a value in one operand, say because no
    message came over it, lacks one in the result.
    """

    __slots__ = ()

    __add__, __radd__ = _operator(np.add), _operator(np.add, swapped=True)
    __sub__, __rsub__ = _operator(np.subtract), _operator(np.subtract, swapped=True)
    __mul__, __rmul__ = _operator(np.multiply), _operator(np.multiply, swapped=True)
    __truediv__, __rtruediv__ = _operator(np.divide), _operator(np.divide, swapped=True)
    __floordiv__ = _operator(np.floor_divide)
    __rfloordiv__ = _operator(np.floor_divide, swapped=True)
    __mod__, __rmod__ = _operator(np.remainder), _operator(np.remainder, swapped=True)
    __pow__, __rpow__ = _operator(np.power), _operator(np.power, swapped=True)
    __lshift__, __rlshift__ = _operator(np.left_shift), _operator(np.left_shift, swapped=True)
    __rshift__, __rrshift__ = _operator(np.right_shift), _operator(np.right_shift, swapped=True)
    __and__ = __rand__ = _operator(np.bitwise_and)
    __or__ = __ror__ = _operator(np.bitwise_or)
    __xor__ = __rxor__ = _operator(np.bitwise_xor)
    __neg__, __pos__ = _operator(np.negative), _operator(np.positive)
    __abs__, __invert__ = _operator(np.absolute), _operator(np.invert)
    __lt__, __le__ = _operator(np.less), _operator(np.less_equal)
    __gt__, __ge__ = _operator(np.greater), _operator(np.greater_equal)

    def __eq__(self, other: Operand) -> Values:  # type: ignore[override]
        return compute(self._scope, OPERATIONS[np.equal], self, other)

    def __ne__(self, other: Operand) -> Values:  # type: ignore[override]
        return compute(self._scope, OPERATIONS[np.not_equal], self, other)

    def __divmod__(self, other: Operand) -> tuple[Values, Values]:
        return self // other, self % other

    __bool__ = _opaque(
        "a value that differs from node to node was used as one truth value",
        "For `if`, write `with nodes.where(condition):`. For `while`, write `while True:` and let "
        "each node call nodes.halt(). For and, or, not, min, max: &, |, ~, minimum, maximum.",
    )
    __int__ = __float__ = __complex__ = __index__ = __round__ = __trunc__ = __hash__ = _opaque(
        "a value that differs from node to node was used as one Python number", _NO_NUMBER
    )
    __array__ = __reduce_ex__ = _opaque(
        "the values of all nodes were gathered in one place", _NO_NUMBER
    )
    __getitem__ = __setitem__ = _opaque(
        "indexing would reach the value of another node",
        f"{_BY_MESSAGES} To pick among a node's own edges, write x.where(condition).",
    )
    __iter__ = __len__ = __contains__ = _opaque(
        "the values of all nodes were used as a sequence",
        "A statement works on all edges at once: use x.count(), x.sum(), x.min() or "
        "(x == y).any(). Only a message that was sent as a tuple can be unpacked.",
    )

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> Any:
        name = f"numpy.{ufunc.__name__}"
        if method != "__call__" or ufunc.signature:
            name += "" if method == "__call__" else f".{method}"
            self._scope.refuse(f"{name} would combine the values of different nodes", _BY_MESSAGES)
        if keywords:
            self._scope.refuse(
                f"{name} cannot take {', '.join(keywords)}= here",
                "Assign with x.set(value), inside `with nodes.where(condition):` if need be.",
            )
        if ufunc not in OPERATIONS:
            offered = ", ".join(sorted(operation.__name__ for operation in OPERATIONS))
            self._scope.refuse(f"{name} is not supported", f"There are {offered}.", TypeError)
        return compute(self._scope, OPERATIONS[ufunc], *inputs)

    def __array_function__(self, function: Any, types: Any, args: Any, keywords: Any) -> Any:
        if function is np.where and len(args) == 3:
            return where(*args)
        self._scope.refuse(
            f"numpy.{function.__name__} would see the values of all nodes",
            f"{_BY_MESSAGES} Only numpy.where(c, a, b) and element-wise functions apply.",
        )

    def __repr__(self) -> str:
        holder = "node" if self._arc_set is None else "edge"
        return f"<{TYPE_NAMES[self._data.dtype.kind]} per {holder}>"

    def copy(self) -> Values:
        """Keep the values as they are now, so that a later `set` does not change them.

        Returns
        -------
        Values
        """
        return compute(self._scope, np.asarray, self)

    def astype(self, kind: type[bool] | type[int] | type[float]) -> Values:
        """Convert each value, as Python would.

        Parameters
        ----------
        kind
            `bool`, `int` or `float`.

        Returns
        -------
        Values
        """
        if kind not in (bool, int, float):
            raise TypeError(f"astype takes bool, int or float, not {kind!r}")
        return compute(self._scope, partial(arithmetic.convert, kind), self)

    def bit_length(self) -> Values:
        """Apply `int.bit_length` to each value.

        Returns
        -------
        Values
        """
        return compute(self._scope, arithmetic.bit_length, self)

    def set(self, value: Operand) -> None:
        """Refuse, since only a `Variable` can be assigned to.

        Parameters
        ----------
        value
            Ignored.

        Raises
        ------
        TypeError
            Always.
        """
        self._scope.refuse(
            "only a variable can be set",
            "Make one with x = nodes.variable(initial), and change it with x.set(value).",
            TypeError,
        )

    def where(self, condition: Operand) -> Values:
        """Keep only the edges on which a condition holds.

        Parameters
        ----------
        condition
            Per edge or per node.

        Returns
        -------
        Values
            On edges.
        """
        arc_set, (data, chosen) = self._on_edges("where", condition)
        places = chosen.nonzero()[0]
        return Values(self._scope, arc_set.group, arc_set.at(places), data.take(places))

    def otherwise(self, default: Operand) -> Values:
        """Fill the edges that have no value.

        Parameters
        ----------
        default
            What they get.

        Returns
        -------
        Values
            On every edge of the active nodes.
        """
        scope, (arc_set, (data,)) = self._scope, self._on_edges("otherwise")
        every = scope.active_arcs()
        anywhere = Held(scope, every.group, every, every.arcs)
        found, (filled, _) = scope.columns([default, anywhere])
        if found is None or len(found) < len(every):
            _refuse_gaps(scope, "the default")
        (data,) = guarded(scope, arc_set, lambda: one_type(data, filled[:0])[:1])
        (filled,) = guarded(scope, every, lambda: one_type(filled, data[:0])[:1])
        filled = filled.copy()
        filled[every.arcs.searchsorted(arc_set.arcs)] = data
        return Values(scope, every.group, every, filled)

    def unique(self) -> Values:
        """Keep only the first of a node's edges with each value.

        Returns
        -------
        Values
            On edges.
        """
        arc_set, data, order, owners = self._sorted("unique")
        first = np.empty(len(data), dtype=np.bool_)
        first[order] = distinct(data[order]) | distinct(owners)
        return Values(self._scope, arc_set.group, arc_set.select(first), data[first])

    def rank(self) -> Values:
        """Give each value's place among those of its node. Ties go by the neighbour's ID.

        Returns
        -------
        Values
            On edges, from 0.
        """
        arc_set, data, order, _ = self._sorted("rank")
        ranks = np.empty(len(data), dtype=np.int64)
        ranks[order] = np.arange(len(data)) - arc_set.spread(arc_set.bounds[:-1])
        return Values(self._scope, arc_set.group, arc_set, ranks)

    def count(self) -> Values:
        """Count each node's edges that have a value.

        Returns
        -------
        Values
            One per node.
        """
        arc_set, _ = self._on_edges("count")
        return Values(self._scope, arc_set.group, None, arc_set.counts)

    def sum(self) -> Values:
        """Add up the values on each node's edges.

        Returns
        -------
        Values
            One per node.
        """
        arc_set, (data,) = self._on_edges("sum")
        totals = guarded(self._scope, None, lambda: arithmetic.sums(arc_set, data))
        return Values(self._scope, arc_set.group, None, totals)

    def any(self) -> Values:
        """Say whether any of each node's edges has a true value.

        Returns
        -------
        Values
            One per node.
        """
        return self._truth("any", np.logical_or)

    def all(self) -> Values:
        """Say whether none of each node's edges has a false value.

        Returns
        -------
        Values
            One per node.
        """
        return self._truth("all", np.logical_and)

    def min(self, *, default: Operand | None = None) -> Values:
        """Give the least value on each node's edges.

        Parameters
        ----------
        default
            For a node that has none.

        Returns
        -------
        Values
            One per node.

        Raises
        ------
        ValueError
            If a node has none, and there is no default.
        """
        return self._extreme("min", np.minimum, default)

    def max(self, *, default: Operand | None = None) -> Values:
        """Give the greatest value on each node's edges.

        Parameters
        ----------
        default
            For a node that has none.

        Returns
        -------
        Values
            One per node.

        Raises
        ------
        ValueError
            If a node has none, and there is no default.
        """
        return self._extreme("max", np.maximum, default)

    def _truth(self, name: str, operation: np.ufunc) -> Values:
        arc_set, (data,) = self._on_edges(name)
        truths = arc_set.reduce(operation, data.astype(np.bool_), np.array(operation.identity))
        return Values(self._scope, arc_set.group, None, truths)

    def _extreme(self, name: str, operation: np.ufunc, default: Operand | None) -> Values:
        scope, (arc_set, (data,)) = self._scope, self._on_edges(name)
        if default is None and not arc_set.has_every_node:
            scope.refuse(
                f"{name}() of no values",
                f"Write {name}(default=...) for the nodes that have none.",
                ValueError,
                node=scope.node_at(None, arc_set.counts == 0),
            )
        extremes = guarded(scope, None, lambda: arc_set.reduce(operation, data, np.array(0)))
        if default is not None:
            (fallback,) = scope.per_node([default], "default")
            choice = partial(arithmetic.choose, arc_set.counts > 0, extremes, fallback)
            extremes = guarded(scope, None, choice)
        return Values(scope, arc_set.group, None, extremes)

    def _sorted(self, name: str) -> tuple[ArcSet, Array, Array, Array]:
        arc_set, (data,) = self._on_edges(name)
        owners = arc_set.spread(arc_set.group.nodes)
        return arc_set, data, np.lexsort((data, owners)), owners

    def _on_edges(self, name: str, *others: Operand) -> tuple[ArcSet, list[Array]]:
        arc_set, arrays = self._scope.columns([self, *others])
        if arc_set is not None:
            return arc_set, arrays
        if name in ("where", "otherwise"):
            self._scope.refuse(
                f"{name}() is for values on edges, but these are one per node",
                "Write where(condition, a, b), or `with nodes.where(condition):`.",
                TypeError,
            )
        self._scope.refuse(
            f"{name}() would combine the values of different nodes",
            f"{_BY_MESSAGES} The run ends by itself once every node has called nodes.halt().",
        )


def _assigning(operation: Callable[..., Values]) -> Callable[..., Any]:
    def method(self: Variable, other: Operand, /) -> Variable:
        self.set(operation(self, other))
        return self

    return method


class Variable(Values):
    """Values that every node keeps while it is asleep or outside a `where`.

    `x.set(value)` and `x += value` change it at the active nodes. Its type is fixed.
    """

    __slots__ = ()

    _mutable = True

    __iadd__, __isub__ = _assigning(operator.add), _assigning(operator.sub)
    __imul__, __itruediv__ = _assigning(operator.mul), _assigning(operator.truediv)
    __ifloordiv__, __imod__ = _assigning(operator.floordiv), _assigning(operator.mod)
    __ilshift__, __irshift__ = _assigning(operator.lshift), _assigning(operator.rshift)
    __iand__, __ior__ = _assigning(operator.and_), _assigning(operator.or_)
    __ixor__, __ipow__ = _assigning(operator.xor), _assigning(operator.pow)

    def set(self, value: Operand) -> None:
        """Assign at the active nodes.

        Parameters
        ----------
        value
            For an edge variable, only the edges on which it has a value change.

        Raises
        ------
        TypeError
            If the variable's type cannot hold it.
        """
        scope = self._scope
        if self._arc_set is None:
            arc_set, (data,) = None, scope.per_node([value], "a variable of nodes")
        else:
            arc_set, (_, data) = scope.columns([self, value])
        if not np.can_cast(data.dtype, self._data.dtype):
            given, own = (TYPE_NAMES[array.dtype.kind] for array in (data, self._data))
            scope.refuse(
                f"a variable of type {own} cannot hold a value of type {given}",
                f"Give it an initial value of type {given}, or convert with x.astype({own}).",
                TypeError,
            )
        data = guarded(scope, arc_set, lambda: one_type(data, self._data[:0])[0])
        self._data[scope.active.nodes if arc_set is None else arc_set.arcs] = data

    @classmethod
    def _make(cls, scope: Scope, initial: Operand, *, on_edges: bool) -> Self:
        everywhere = scope.all_arcs if on_edges else None
        blank = np.zeros(len(scope.everyone if everywhere is None else everywhere), dtype=np.bool_)
        variable = cls(scope, scope.everyone, everywhere, blank)
        scope.stack.append(scope.living())
        try:
            arc_set, (data,) = scope.align([initial])
            if on_edges and arc_set is not None and len(arc_set) < len(scope.active_arcs()):
                _refuse_gaps(scope, "the initial value")
            variable._data = blank.astype(data.dtype)
            variable.set(initial)
        finally:
            scope.stack.pop()
        return variable


def _refuse_gaps(scope: Scope, what: str) -> NoReturn:
    scope.refuse(f"{what} is missing on some edges", "Fill it with x.otherwise(0).", ValueError)


def guarded(scope: Scope, arc_set: ArcSet | None, work: Callable[[], Any]) -> Any:
    """Do some arithmetic, and blame the first node at which it has no result."""
    try:
        with np.errstate(all="ignore"):  # A warning would tell every node about one.
            return work()
    except Undefined as undefined:
        marked, cause, remedy, kind = undefined.args
        node = scope.node_at(arc_set, marked) if np.ndim(marked) else None
        scope.refuse(cause, remedy, kind, node=node)


def compute(scope: Scope, rule: Callable[..., Array], *operands: Operand) -> Values:
    """Apply an element-wise rule at the active nodes."""
    arc_set, arrays = scope.align(operands)
    return Values(scope, scope.active, arc_set, guarded(scope, arc_set, partial(rule, *arrays)))


def _elementwise(rule: Callable[..., Array], *operands: Operand) -> Values:
    for operand in operands:
        if isinstance(operand, Values):
            return compute(operand._scope, rule, *operands)
    raise TypeError("no argument is a value of the nodes; for plain numbers use if, min or max")


def where(condition: Operand, a: Operand, b: Operand, /) -> Values:
    """Compute `a if condition else b` at each node or edge.

    Parameters
    ----------
    condition, a, b
        Values or numbers. Both `a` and `b` are computed everywhere.

    Returns
    -------
    Values
    """
    return _elementwise(arithmetic.choose, condition, a, b)


def minimum(a: Operand, b: Operand, /) -> Values:
    """Compute `min(a, b)` at each node or edge.

    Parameters
    ----------
    a, b
        Values, or one of them a number.

    Returns
    -------
    Values
    """
    return _elementwise(OPERATIONS[np.minimum], a, b)


def maximum(a: Operand, b: Operand, /) -> Values:
    """Compute `max(a, b)` at each node or edge.

    Parameters
    ----------
    a, b
        Values, or one of them a number.

    Returns
    -------
    Values
    """
    return _elementwise(OPERATIONS[np.maximum], a, b)
