"""All nodes at once: what an array protocol can see and do."""

from __future__ import annotations

import math
import sys
from collections.abc import Generator
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

import numpy as np

from congest.arrays.alarms import NEVER
from congest.arrays.control import Same, jump_out_of
from congest.arrays.groups import Group, Ports
from congest.arrays.post import Mail
from congest.arrays.randomness import Randomness
from congest.arrays.scope import Scope
from congest.arrays.shapes import Shape, numbers_in
from congest.arrays.values import Operand, Values, Variable
from congest.arrays.words import Array
from roundlab_core.source import Location

if TYPE_CHECKING:
    from congest.arrays.engine import Engine

_PRINTED_NODES = 20


class Wait:
    """What ``nodes.wait()`` returns for the protocol to yield."""

    __slots__ = ("_until",)

    def __init__(self, until: Values) -> None:
        self._until = until

    def __iter__(self) -> NoReturn:
        raise TypeError("write `yield nodes.wait()`; `yield from` is for sub-protocols")


class Inbox:
    """What a yield gives back: the mail of the nodes that are awake, on the edges it came over."""

    __slots__ = ("_columns", "_ports", "_scope", "_shape")

    def __init__(self, scope: Scope, ports: Ports, mail: Mail) -> None:
        self._scope, self._ports = scope, ports
        self._shape, self._columns = mail.shape, mail.columns

    @property
    def messages(self) -> Any:
        """The messages, in the shape in which they were sent: values, or a tuple of values."""
        return self._shape.fill([self._held(column) for column in self._columns])

    @property
    def senders(self) -> Values:
        """The ID of each message's sender."""
        return self._held(self._scope.network.neighbor_id[self._ports.arcs])

    def count(self) -> Values:
        """How many messages each node got."""
        return Values(self._scope, self._ports.group, None, self._ports.counts)

    def _held(self, data: Array) -> Values:
        return Values(self._scope, self._ports.group, self._ports, data)

    def _refuse(self, *arguments: object) -> NoReturn:
        raise self._scope.referee.error(
            "the inbox of all nodes was used like that of one",
            "Use inbox.messages and inbox.senders. For `if inbox:`, write "
            "`with nodes.where(inbox.count() > 0):`.",
        )

    __bool__ = __len__ = __iter__ = __getitem__ = __contains__ = __reduce_ex__ = _refuse

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name in ("keys", "values", "items", "get"):
                self._refuse()
            return object.__getattribute__(self, name)

    def __repr__(self) -> str:
        return f"<inbox of {self._shape}>"


Protocol: TypeAlias = Generator[Wait | None, Inbox, Any]


class Nodes:
    """Every node's view of the network, given to the protocol as its first argument.

    Each statement is carried out by the *active* nodes: those that are awake, have not halted and
    meet the conditions of the ``where`` blocks around it. ``output`` may be set to a variable,
    which gives the output of the nodes still waiting when an ``until_quiet`` run ends.
    """

    __slots__ = ("_engine", "_input", "_network", "_rng", "_scope", "output")

    def __init__(self, engine: Engine, input: Any) -> None:
        self._engine = engine
        self._scope = engine.scope
        self._network = engine.scope.network
        self._input = input
        self._rng = Randomness(engine.scope, engine.settings.seed)
        self.output: Any = None

    @property
    def id(self) -> Values:
        """Each node's ID."""
        return Values(self._scope, self._scope.everyone, None, self._network.ids)

    @property
    def degree(self) -> Values:
        """Each node's number of neighbours."""
        return Values(self._scope, self._scope.everyone, None, self._network.degree)

    @property
    def neighbors(self) -> Values:
        """On each edge, the ID of its other end."""
        return self._on_all_edges(self._network.neighbor_id)

    @property
    def weight(self) -> Values:
        """On each edge, its weight; 1 if the graph gives none."""
        try:
            return self._on_all_edges(self._network.weights)
        except ValueError as error:
            self._scope.referee.fail(error)

    @property
    def input(self) -> Any:
        """Each node's entry in the run's ``inputs``: values, or a tuple of values."""
        return self._input

    @property
    def n(self) -> int:
        """The number of nodes in the network."""
        return self._network.n

    @property
    def id_bits(self) -> int:
        """Enough bits for any ID in the network."""
        return self._network.id_bits

    @property
    def bandwidth(self) -> float:
        """The most bits that a message may have: an integer, or ``math.inf``."""
        return self._engine.bandwidth

    @property
    def round(self) -> Values:
        """The number of rounds completed, as a value of each active node."""
        return self._of_active(self._scope.referee.round)

    @property
    def rng(self) -> Randomness:
        """Each node's own ``random``, ``randrange``, ``randint`` and ``getrandbits``."""
        return self._rng

    def variable(self, initial: Operand) -> Variable:
        """A variable of every node, active or not. Making one takes time for all n nodes."""
        return Variable._make(self._scope, initial, on_edges=False)

    def edge_variable(self, initial: Operand) -> Variable:
        """A variable on each edge of every node. The two ends of an edge have one each."""
        return Variable._make(self._scope, initial, on_edges=True)

    def where(self, condition: Operand) -> AbstractContextManager[None]:
        """``with nodes.where(condition):`` is the ``if`` of each node. It cannot hold a yield."""
        frame = sys._getframe(1)
        if jump := jump_out_of(frame):
            raise self._scope.referee.error(
                f"`{jump[0]}` inside nodes.where would be taken by all nodes, whatever the "
                "condition",
                "Stop the active nodes with nodes.halt(output), and let the others go on.",
                location=Location(frame.f_code.co_filename, jump[1], frame.f_code.co_name),
            )
        return _Where(self._scope, condition)

    def send(self, neighbor: Operand, message: Any) -> None:
        """Send to the neighbour whose ID is given: one for each node, or one on each of its edges.

        With IDs on edges, such as ``nodes.neighbors.where(...)`` or ``inbox.senders``, the
        message may differ from edge to edge, and goes over those on which it has a value.
        """
        self._engine.post.send(neighbor, message)

    def broadcast(self, message: Any, *, to: Values | None = None) -> None:
        """Each active node sends its message to every neighbour, or to the IDs in ``to``."""
        if to is None:
            self._engine.post.broadcast(message)
        else:
            self._engine.post.send(to, message)

    def wait(self, until: Operand | None = None) -> Wait:
        """Yield this to let the active nodes sleep until mail arrives or round ``until`` ends."""
        if until is None or (isinstance(until, float) and until == math.inf):
            return Wait(self._of_active(NEVER))
        (rounds,) = self._scope.per_node([until], "until")
        if rounds.dtype.kind != "i":
            self._scope.refuse("until is not an integer", "Give a round number.", TypeError)
        return Wait(Values(self._scope, self._scope.active, None, rounds))

    def halt(self, output: Any = None) -> None:
        """The active nodes stop for good with this output. The run ends when all have."""
        self._engine.outputs.add(output)
        self._scope.halt()

    def fail(self, error: Exception) -> None:
        """The active nodes, if there are any, raise this error. It ends the run."""
        if not isinstance(error, Exception):
            raise TypeError(f"nodes.fail takes an exception, not {error!r}")
        if len(self._scope.active):
            error.add_note(f"raised by {self._network.describe(self._scope.active.nodes[0])}")
            self._scope.referee.fail(error)

    def phase(self, name: str) -> AbstractContextManager[None]:
        """``with nodes.phase(name):`` attributes the cost to a phase. Phases nest."""
        return _Phase(self._engine, name)

    def count(self, name: str, amount: Operand = 1) -> None:
        """Add to each active node's tally, which ``cost.counters`` shows beside the counts."""
        self._engine.accounts.tally(name, amount)

    def print(self, *items: Any) -> None:
        """For debugging: a line on standard error for each of the first 20 active nodes."""
        scope, active = self._scope, self._scope.active
        scope.stack.append(Group(active.nodes[:_PRINTED_NODES]))
        try:
            shown = [self._as_python(item) for item in items]
            for node, *row in zip(scope.active.nodes, *shown, strict=True):
                place = f"round {scope.referee.round}, {self._network.describe(node)}:"
                print(place, *row, file=sys.stderr)
        finally:
            scope.stack.pop()
        if len(active) > _PRINTED_NODES:
            print(f"and {len(active) - _PRINTED_NODES:,} more nodes", file=sys.stderr)

    def __repr__(self) -> str:
        return f"<{self.n} nodes>"

    def _as_python(self, item: Any) -> list[Any]:
        """What each active node holds. Values on edges become a dict by neighbour."""
        ports, columns = self._scope.columns(numbers_in(item))
        size = len(self._scope.active if ports is None else ports)
        rows = Shape.of(item, columns).rows(columns, size)
        if ports is None:
            return rows
        pairs = list(zip(self._network.neighbor_id[ports.arcs].tolist(), rows, strict=True))
        return [dict(pairs[a:b]) for a, b in zip(ports.bounds, ports.bounds[1:], strict=False)]

    def _of_active(self, number: int) -> Values:
        active = self._scope.active
        return Values(self._scope, active, None, np.full(len(active), number))

    def _on_all_edges(self, data: Array) -> Values:
        return Values(self._scope, self._scope.everyone, self._scope.all_ports, data)


class _Where:
    __slots__ = ("_condition", "_scope")

    def __init__(self, scope: Scope, condition: Operand) -> None:
        self._scope = scope
        self._condition = condition

    def __enter__(self) -> None:
        (chosen,) = self._scope.per_node([self._condition], "nodes.where")
        self._scope.stack.append(self._scope.active.select(chosen.astype(np.bool_, copy=False)))

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        if kind is not GeneratorExit:
            self._scope.stack.pop()


class _Phase:
    __slots__ = ("_engine", "_name")

    def __init__(self, engine: Engine, name: str) -> None:
        self._engine = engine
        self._name = name

    def __enter__(self) -> None:
        self._engine.accounts.enter(self._name)

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        if kind is not GeneratorExit:
            self._engine.accounts.leave()


def describe_own(item: Any) -> object:
    """The engine's objects as ``python_state`` compares them; None for any other object."""
    kind = type(item)
    if kind is Values and not len(item._group):  # No node holds it, so only its type matters.
        return repr(item)
    if kind is Inbox and not len(item._ports.group):
        return item._shape
    if kind is Wait:
        return "wait", describe_own(item._until)
    if kind is _Phase:
        return "phase", item._name
    return Same(item) if kind in (Values, Variable, Inbox, Nodes, Randomness) else None
