"""The round loop."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable, Mapping
from types import GeneratorType
from typing import TYPE_CHECKING, Any

import numpy as np

from congest.arrays.accounts import Accounts
from congest.arrays.alarms import Alarms
from congest.arrays.control_flow import python_state
from congest.arrays.groups import ArcSet, Group
from congest.arrays.messaging import Channels, Mail
from congest.arrays.network import Edges, Network
from congest.arrays.nodes import Inbox, Nodes, Wait, describe_own
from congest.arrays.results import Outputs, Result, load_inputs
from congest.arrays.scope import Scope
from congest.arrays.words import Indices, distinct
from congest.errors import Deadlock, ModelViolation, ProtocolError, RoundLimitExceeded
from congest.records import RoundRecord
from congest.scheduler import check_protocol
from congest.settings import Settings, accepts_experiment, busy_round_limit
from congest.source import failed_stack, suspended_stack, users_line
from roundlab_core.source import Location
from roundlab_core.timeouts import INTERRUPTS, note_position

if TYPE_CHECKING:
    import networkx as nx

_NOBODY: Indices = np.zeros(0, dtype=np.int64)


@accepts_experiment
def run(
    protocol: Callable[..., Any],
    graph: nx.Graph[Any] | Edges,
    *,
    seed: int = 0,
    inputs: Any = None,
    params: Mapping[str, Any] | None = None,
    bandwidth: float | None = None,
    max_rounds: float | None = None,
    on_round: Callable[[RoundRecord], object] | None = None,
    on_progress: Callable[[int, int], object] | None = None,
    ids: str | Mapping[Any, int] = "ordered",
    until_quiet: bool = False,
    model: str = "congest",
    loads: bool = False,
    weight: str = "weight",
) -> Result:
    """Run `protocol(nodes, **params)` once for all nodes of a graph, and count what it costs.

    It is `congest.run` for large networks, without faults, the clique and port numbering.

    Parameters
    ----------
    protocol
        A generator function. If it returns, the remaining nodes halt with that output.
    graph
        Any NetworkX graph, or `Edges`.
    inputs
        Numbers or tuples of numbers: a mapping by label, in which a node left out gets zero, or a
        sequence or array in the graph's order of nodes.
    seed, params, bandwidth, max_rounds, on_round, on_progress
        As for `congest.run`.
    ids, until_quiet, model, loads, weight
        As for `congest.run`.

    Returns
    -------
    Result

    Raises
    ------
    ProtocolError
        As for `congest.run`.

    Examples
    --------
    >>> from congest import arrays
    >>> def largest_neighbor(nodes):
    ...     nodes.broadcast(nodes.id)
    ...     inbox = yield
    ...     return inbox.messages.max()
    >>> path = arrays.Edges(3, [0, 1], [1, 2])
    >>> arrays.run(largest_neighbor, path).outputs
    {0: 1, 1: 2, 2: 1}
    """
    settings = Settings(
        seed=seed,
        params=params,
        bandwidth=bandwidth,
        max_rounds=max_rounds,
        on_round=on_round,
        on_progress=on_progress,
        until_quiet=until_quiet,
        model=model,
        loads=loads,
    )
    if model in ("clique", "port-numbering"):
        raise ValueError(f"the array engine has no {model} model; use congest.run")
    check_protocol(protocol)
    return Engine(Network(graph, ids, settings.seed, weight), settings).run(protocol, inputs)


class Engine:
    """One run. The protocol is resumed once per round, with the nodes that are awake then."""

    def __init__(self, network: Network, settings: Settings) -> None:
        self.settings = settings
        self.bandwidth = settings.bandwidth_for(network.n)
        self.scope = Scope(network)
        self.accounts = Accounts(self.scope, loads=settings.loads)
        self.channels = Channels(self.scope, self.accounts, self.bandwidth, settings.model)
        self.outputs = Outputs(self.scope)
        self._alarms = Alarms(self.scope.live)
        self._generator: Any = None
        self._staying = _NOBODY
        """The nodes with a plain yield behind them."""
        self._place = np.empty(network.n, dtype=np.int64)
        self._rounds_run = 0
        self._report_at = 0.0

    def run(self, protocol: Callable[..., Any], inputs: Any) -> Result:
        """Run a protocol to its end."""
        scope = self.scope
        held = load_inputs(scope, inputs)
        nodes = Nodes(scope, self.channels, self.accounts, self.outputs, held, self.settings.seed)
        try:
            self._resume(lambda: self._start(protocol, nodes))
            while (upcoming := self._upcoming()) is not None:
                self._idle_until(upcoming - 1, nodes)
                if scope.live_count or self.channels.pending:
                    self._run_round()
            waiting = scope.living()
            if len(waiting):
                if not self.settings.until_quiet:
                    raise self._deadlock()
                scope.wake(waiting)
                self.outputs.add(nodes.output)
            cost, phases = self.accounts.close(self.scope.round, self.bandwidth)
            seed = self.settings.seed
            return Result(scope.network, self.outputs, cost, phases, seed, waiting.nodes, inputs)
        except INTERRUPTS as interrupt:
            line = self._line() or users_line(
                failed_stack(interrupt.__traceback__), or_library=False
            )
            note_position(
                interrupt, f"in round {scope.round + 1}" + (f", at {line}" if line else "")
            )
            raise
        finally:
            scope.stack = []  # Whatever the protocol does while it unwinds is refused.
            with contextlib.suppress(Exception):
                self._generator.close()

    def _start(self, protocol: Callable[..., Any], nodes: Nodes) -> object:
        self._generator = protocol(nodes, **(self.settings.params or {}))
        if not isinstance(self._generator, GeneratorType):  # It was done without a yield.
            raise StopIteration(self._generator)
        return next(self._generator)

    def _upcoming(self) -> int | None:
        """The next round that is not silent."""
        if len(self._staying) or self.channels.pending:
            return self.scope.round + 1
        return self._alarms.next_round() if self.scope.live_count else None

    def _idle_until(self, round: int, nodes: Nodes) -> None:
        """Run silent rounds until one changes nothing, and skip the rest."""
        before = None
        while self.scope.round < round and self.scope.live_count:
            self._run_round()
            state = python_state((self._generator, nodes.output), describe_own)
            if state is not None and state == before:
                self.scope.round = round
            before = state

    def _run_round(self) -> None:
        settings, scope = self.settings, self.scope
        self._check_limit()
        self._rounds_run += 1
        scope.round += 1
        messages = self.channels.messages() if settings.on_round else ()
        inbox = self._wake(self.channels.deliver())
        awake = self.scope.active.nodes
        self.accounts.note_awake()
        if self.scope.live_count:
            self._resume(lambda: self._generator.send(inbox))
        if settings.on_round and (messages or len(awake)):
            ids = tuple(self.scope.network.ids[awake].tolist())
            settings.on_round(RoundRecord(scope.round, messages, ids))
        if settings.on_progress and time.monotonic() >= self._report_at:
            settings.on_progress(scope.round, self.accounts.messages)
            self._report_at = time.monotonic() + 0.1

    def _wake(self, mail: Mail) -> Inbox:
        """Make active the nodes with mail, a ringing alarm or a plain yield behind them."""
        scope = self.scope
        ringing = self._alarms.ringing(self.scope.round)
        if mail.arcs is scope.all_arcs.arcs and len(self._staying) == len(scope.everyone):
            scope.wake(scope.everyone)
            return Inbox(scope, scope.all_arcs, mail)
        receivers = scope.network.owner.take(mail.arcs)
        if len(self._staying) == scope.live_count:
            group = scope.active
        elif len(self._staying) or ringing:
            group = self._group_of([receivers, self._staying, *ringing])
        else:
            group = self._group_of([receivers])
        scope.wake(group)
        if group is not scope.everyone:  # Number the receivers by their place in the group.
            self._place[group.nodes] = np.arange(len(group.nodes))
            receivers = self._place.take(receivers)
        return Inbox(scope, ArcSet.owned_by(group, receivers, mail.arcs), mail)

    def _group_of(self, parts: list[Indices]) -> Group:
        """The nodes that are in any of the parts, of which the first is in ascending order."""
        everyone = self.scope.everyone
        if 16 * sum(map(len, parts)) > len(everyone.nodes):  # Marking then beats sorting.
            marked = np.zeros(len(everyone.nodes), dtype=np.bool_)
            for part in parts:
                marked[part] = True
            return everyone.select(marked)
        nodes = parts[0] if len(parts) == 1 else np.sort(np.concatenate(parts))
        return Group(nodes[distinct(nodes)])

    def _resume(self, step: Callable[[], object]) -> None:
        """Let the protocol compute and send until it yields or returns."""
        try:
            try:
                request = step()
            except StopIteration as end:
                self._raise_failure()
                self._halt_the_rest(end.value)
            else:
                self._raise_failure()
                self._put_to_sleep(request)
        except Exception as raised:
            error = self.scope.failure or raised
            seed = self.settings.seed
            if isinstance(error, ProtocolError):
                error.add_note(f"  (seed {seed})")
            else:
                error.add_note(f"in round {self.scope.round + 1}, seed {seed}")
            raise error from error.__cause__
        if self.scope.live_count:
            self.accounts.open_phases()
        else:
            self.accounts.leave_all()

    def _raise_failure(self) -> None:
        if (failure := self.scope.failure) is not None:
            failure.add_note("  It was caught, but that would tell all nodes about one of them.")
            raise failure

    def _halt_the_rest(self, output: Any) -> None:
        self.scope.wake(self.scope.living())
        self.outputs.add(output)
        self.scope.halt()
        self._staying = _NOBODY

    def _put_to_sleep(self, request: object) -> None:
        awake = self.scope.active.nodes
        if len(self.scope.stack) > 1:
            raise self._at_yield(
                "yield inside nodes.where",
                "A round passes for all nodes. Yield after the block; to wake only some, write "
                "yield nodes.wait(until=where(condition, nodes.round + 1, later)).",
            )
        if request is None:
            self._alarms.cancel(awake)
            self._staying = awake
        elif isinstance(request, Wait):
            (until,) = self.scope.per_node([request._until], "until")
            self._alarms.set(awake, np.maximum(until, self.scope.round + 1))
            self._staying = _NOBODY
        else:
            raise self._at_yield(
                f"the protocol yielded a {type(request).__name__}",
                "Run a sub-protocol with `yield from`."
                if isinstance(request, GeneratorType)
                else "Write `yield` or `yield nodes.wait()`, and send with nodes.send.",
                TypeError,
            )

    def _line(self) -> Location | None:
        return users_line(suspended_stack(self._generator))

    def _at_yield(
        self, cause: str, remedy: str, kind: type[Exception] = ModelViolation
    ) -> Exception:
        return self.scope.error(cause, remedy, kind, location=self._line())

    def _check_limit(self) -> None:
        limit, now = self.settings.max_rounds, self.scope.round
        if limit is None:
            limit = now if self._rounds_run >= busy_round_limit(self.scope.network.n) else math.inf
        if now >= limit:
            raise self._stuck(
                RoundLimitExceeded,
                f"still running after round {limit}",
                "Check that every node calls nodes.halt(), or raise max_rounds.",
                int(limit),
            )

    def _deadlock(self) -> ProtocolError:
        now = self.scope.round
        return self._stuck(
            Deadlock,
            f"deadlock after round {now}: all remaining nodes wait and no mail is coming",
            "Send these nodes a last message or give them nodes.wait(until=...). "
            "If falling quiet is the end, run with until_quiet=True.",
            now,
        )

    def _stuck(self, kind: type[ProtocolError], cause: str, remedy: str, now: int) -> ProtocolError:
        network, stuck = self.scope.network, self.scope.living().nodes.tolist()
        lines, first, location = [f"{cause} (seed {self.settings.seed})", remedy], None, None
        if stuck:
            first, location = int(network.ids[stuck[0]]), self._line()
            more = f" and {len(stuck) - 5} more" if len(stuck) > 5 else ""
            lines.insert(1, f"{', '.join(map(network.describe, stuck[:5]))}{more} at {location}")
        return kind("\n  ".join(lines), round=now + 1, node=first, location=location)
