"""All nodes at once: what an array protocol can see and do."""

from __future__ import annotations

import math
import sys
from collections.abc import Generator
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from congest.arrays.accounts import Accounts
from congest.arrays.alarms import NEVER
from congest.arrays.control_flow import Same, jump_out_of
from congest.arrays.groups import ArcSet, Group
from congest.arrays.messaging import Channels, Mail
from congest.arrays.randomness import Randomness
from congest.arrays.results import Outputs
from congest.arrays.scope import Scope
from congest.arrays.shapes import Shape, numbers_in
from congest.arrays.values import Operand, Values, Variable
from congest.arrays.words import Array, filled
from roundlab_core.source import Location

_PRINTED_NODES = 20


class Wait:
    """What `nodes.wait()` returns for the protocol to yield."""

    __slots__ = ("_until",)

    def __init__(self, until: Values) -> None:
        self._until = until

    def __iter__(self) -> NoReturn:
        raise TypeError("write `yield nodes.wait()`; `yield from` is for sub-protocols")


class Inbox:
    """What a yield gives back: the mail of the nodes that are awake, on the edges it came over."""

    __slots__ = ("_arc_set", "_columns", "_scope", "_shape")

    def __init__(self, scope: Scope, arc_set: ArcSet, mail: Mail) -> None:
        self._scope, self._arc_set = scope, arc_set
        self._shape, self._columns = mail.shape, mail.columns

    @property
    def messages(self) -> Any:
        """The messages, in the shape in which they were sent: values, or a tuple of values."""
        return self._shape.fill([self._held(column) for column in self._columns])

    @property
    def senders(self) -> Values:
        """The ID of each message's sender."""
        return self._held(self._scope.network.neighbor_id[self._arc_set.arcs])

    def count(self) -> Values:
        """Count each node's messages.

        Returns
        -------
        Values
            An int at each node.
        """
        return Values(self._scope, self._arc_set.group, None, self._arc_set.counts)

    def _held(self, data: Array) -> Values:
        return Values(self._scope, self._arc_set.group, self._arc_set, data)

    def _refuse(self, *arguments: object) -> NoReturn:
        raise self._scope.error(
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
    meet the conditions of the `where` blocks around it.

    Attributes
    ----------
    output : object
        May be set to a variable, which then gives the output of the nodes that are still waiting
        when an `until_quiet` run ends.
    """

    __slots__ = (
        "_accounts",
        "_channels",
        "_input",
        "_network",
        "_outputs",
        "_rng",
        "_scope",
        "output",
    )

    def __init__(
        self,
        scope: Scope,
        channels: Channels,
        accounts: Accounts,
        outputs: Outputs,
        input: Any,
        seed: int,
    ) -> None:
        self._scope = scope
        self._network = scope.network
        self._channels = channels
        self._accounts = accounts
        self._outputs = outputs
        self._input = input
        self._rng = Randomness(scope, seed)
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
            self._scope.fail(error)

    @property
    def input(self) -> Any:
        """Each node's entry in the run's `inputs`: values, or a tuple of values."""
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
        """The most bits that a message may have: an integer, or `math.inf`."""
        return self._channels.bandwidth

    @property
    def round(self) -> Values:
        """The number of rounds completed, as a value of each active node."""
        return self._of_active(self._scope.round)

    @property
    def rng(self) -> Randomness:
        """Each node's own `random`, `randrange`, `randint` and `getrandbits`."""
        return self._rng

    def variable(self, initial: Operand) -> Variable:
        """Make a variable that every node has, active or not. It takes time for all n nodes.

        Parameters
        ----------
        initial
            The first value, which also fixes the type: bool, int or float.

        Returns
        -------
        Variable
        """
        return Variable._make(self._scope, initial, on_edges=False)

    def edge_variable(self, initial: Operand) -> Variable:
        """Make a variable on each edge of every node. The two ends of an edge have one each.

        Parameters
        ----------
        initial
            The first value, which also fixes the type: bool, int or float.

        Returns
        -------
        Variable
        """
        return Variable._make(self._scope, initial, on_edges=True)

    def where(self, condition: Operand) -> AbstractContextManager[None]:
        """Let only some nodes act: `with nodes.where(condition):` is each node's `if`.

        Parameters
        ----------
        condition
            One value per node.

        Returns
        -------
        context manager

        Raises
        ------
        ModelViolation
            If the block holds a yield, or a return, break or continue that leaves it.
        """
        frame = sys._getframe(1)
        if jump := jump_out_of(frame):
            raise self._scope.error(
                f"`{jump[0]}` inside nodes.where would be taken by all nodes, whatever the "
                "condition",
                "Stop the active nodes with nodes.halt(output), and let the others go on.",
                location=Location(frame.f_code.co_filename, jump[1], frame.f_code.co_name),
            )
        return _Where(self._scope, condition)

    def send(self, neighbor: Operand, message: Any) -> None:
        """Have each active node send to one neighbour, or a message of its own on each edge.

        Parameters
        ----------
        neighbor
            One ID per node. Or IDs on edges, such as `nodes.neighbors.where(...)` or
            `inbox.senders`; the message then goes over the edges on which it has a value.
        message
            Values, constants, or a tuple of these.

        Raises
        ------
        ModelViolation, BandwidthExceeded
            As for `congest.Node.send`.
        """
        self._channels.send(neighbor, message)

    def broadcast(self, message: Any, *, to: Values | None = None) -> None:
        """Have each active node send its message to every neighbour.

        Parameters
        ----------
        message
            Values per node, constants, or a tuple of these.
        to
            The IDs of the receivers, if not all neighbours.

        Raises
        ------
        ModelViolation, BandwidthExceeded
            As for `congest.Node.send`.
        """
        if to is None:
            self._channels.broadcast(message)
        else:
            self._channels.send(to, message)

    def wait(self, until: Operand | None = None) -> Wait:
        """Let the active nodes sleep until mail arrives: write `inbox = yield nodes.wait()`.

        Parameters
        ----------
        until
            Also wake when `nodes.round` reaches this. It may differ from node to node.

        Returns
        -------
        object
            A request, which does nothing until it is yielded.
        """
        if until is None or (isinstance(until, float) and until == math.inf):
            return Wait(self._of_active(NEVER))
        (rounds,) = self._scope.per_node([until], "until")
        if rounds.dtype.kind != "i":
            self._scope.refuse("until is not an integer", "Give a round number.", TypeError)
        return Wait(Values(self._scope, self._scope.active, None, rounds))

    def halt(self, output: Any = None) -> None:
        """Stop the active nodes for good. The run ends when all have halted.

        Parameters
        ----------
        output
            Their output: values, constants, or a tuple of these.
        """
        self._outputs.add(output)
        self._scope.halt()

    def fail(self, error: Exception) -> None:
        """End the run with an error, if any node is active.

        Parameters
        ----------
        error
            The exception to raise. It gets a note that names the first active node.
        """
        if not isinstance(error, Exception):
            raise TypeError(f"nodes.fail takes an exception, not {error!r}")
        if len(self._scope.active):
            error.add_note(f"raised by {self._network.describe(self._scope.active.nodes[0])}")
            self._scope.fail(error)

    def phase(self, name: str) -> AbstractContextManager[None]:
        """Attribute cost to a phase: write `with nodes.phase(name):`. Phases nest.

        Parameters
        ----------
        name
            Text without a slash.

        Returns
        -------
        context manager
        """
        return _Phase(self._accounts, name)

    def count(self, name: str, amount: Operand = 1) -> None:
        """Add to each active node's tally. `cost.counters` has the largest of any node.

        Parameters
        ----------
        name
            The tally's name.
        amount
            A whole number, which may differ from node to node.
        """
        self._accounts.tally(name, amount)

    def print(self, *items: Any) -> None:
        """Write a line on standard error for each of the first 20 active nodes, for debugging.

        Parameters
        ----------
        *items
            What to print. Values on edges appear as a dict by neighbour.
        """
        scope, active = self._scope, self._scope.active
        scope.stack.append(Group(active.nodes[:_PRINTED_NODES]))
        try:
            shown = [self._as_python(item) for item in items]
            for node, *row in zip(scope.active.nodes, *shown, strict=True):
                place = f"round {scope.round}, {self._network.describe(node)}:"
                print(place, *row, file=sys.stderr)
        finally:
            scope.stack.pop()
        if len(active) > _PRINTED_NODES:
            print(f"and {len(active) - _PRINTED_NODES:,} more nodes", file=sys.stderr)

    def __repr__(self) -> str:
        return f"<{self.n} nodes>"

    def _as_python(self, item: Any) -> list[Any]:
        """What each active node holds. Values on edges become a dict by neighbour."""
        arc_set, columns = self._scope.columns(numbers_in(item))
        size = len(self._scope.active if arc_set is None else arc_set)
        rows = Shape.of(item, columns).rows(columns, size)
        if arc_set is None:
            return rows
        pairs = list(zip(self._network.neighbor_id[arc_set.arcs].tolist(), rows, strict=True))
        return [dict(pairs[a:b]) for a, b in zip(arc_set.bounds, arc_set.bounds[1:], strict=False)]

    def _of_active(self, number: int) -> Values:
        active = self._scope.active
        return Values(self._scope, active, None, filled(len(active), number))

    def _on_all_edges(self, data: Array) -> Values:
        return Values(self._scope, self._scope.everyone, self._scope.all_arcs, data)


class _Where:
    __slots__ = ("_condition", "_scope")

    def __init__(self, scope: Scope, condition: Operand) -> None:
        self._scope = scope
        self._condition = condition

    def __enter__(self) -> None:
        (chosen,) = self._scope.per_node([self._condition], "nodes.where")
        self._scope.narrow(chosen)

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        if kind is not GeneratorExit:
            self._scope.stack.pop()


class _Phase:
    __slots__ = ("_accounts", "_name")

    def __init__(self, accounts: Accounts, name: str) -> None:
        self._accounts = accounts
        self._name = name

    def __enter__(self) -> None:
        self._accounts.enter(self._name)

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        if kind is not GeneratorExit:
            self._accounts.leave()


def describe_own(item: Any) -> object:
    """Give the engine's objects as `python_state` compares them, and None for any other."""
    kind = type(item)
    if kind is Values and not len(item._group):  # No node holds it, so only its type matters.
        return repr(item)
    if kind is Inbox and not len(item._arc_set.group):
        return item._shape
    if kind is Wait:
        return "wait", describe_own(item._until)
    if kind is _Phase:
        return "phase", item._name
    return Same(item) if kind in (Values, Variable, Inbox, Nodes, Randomness) else None
