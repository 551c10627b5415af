"""Running a protocol, straight through or round by round."""

from __future__ import annotations

import dataclasses
import math
import operator
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from congest.cost import Cost
from congest.engine import Engine, rare_collections
from congest.ledger import Count, RunningTotals
from congest.network import Network
from congest.records import Result, RoundRecord
from congest.scheduler import Failure
from congest.settings import Settings, accepts_experiment, unwrap_experiment
from congest.state import NodeState, Status, state_of, status_of
from roundlab_core.copying import own_copy
from roundlab_core.timeouts import INTERRUPTS

if TYPE_CHECKING:
    import networkx as nx

    from congest.arrays import Edges
    from congest.faults import Faults


@accepts_experiment
def run(
    protocol: Callable[..., Any],
    graph: nx.Graph[Any] | Edges,
    *,
    seed: int = 0,
    inputs: Mapping[Any, Any] | None = None,
    params: Mapping[str, Any] | None = None,
    bandwidth: float | None = None,
    max_rounds: float | None = None,
    on_round: Callable[[RoundRecord], object] | None = None,
    on_progress: Callable[[int, int], object] | None = None,
    ids: str | Mapping[Any, int] = "ordered",
    until_quiet: bool = False,
    model: str = "congest",
    faults: Faults | None = None,
    loads: bool = False,
    weight: str = "weight",
    ports: Mapping[Any, Sequence[Any]] | None = None,
) -> Result:
    """Run `protocol(node, **params)` on every node of a graph, and count what it costs.

    Parameters
    ----------
    protocol
        A generator function, whose return value is the node's output. Or a
        `roundlab.Experiment`, whose options hold unless they are given here.
    graph
        Any NetworkX graph, or `congest.arrays.Edges`. Directions and loops are dropped, and
        parallel edges merged.
    seed
        Fixes the nodes' random numbers, and any random IDs, ports and faults.
    inputs
        Each node's `node.input`, by label. A node gets its own copy.
    params
        Keyword arguments for every node.
    bandwidth
        Bits per message. By default 8·max(4, ⌈log₂ n⌉); `math.inf` is no limit.
    max_rounds
        The last round allowed. By default only the rounds that are not silent are limited, to
        100,000 + 1,000n.
    on_round
        Called with a `RoundRecord` after each round that is not silent.
    on_progress
        Called with the rounds and messages so far, at most ten times a second.
    ids
        "ordered" (0…n−1 in the graph's order), "shuffled", "polynomial" (drawn from 0…n²−1), or a
        mapping from label to ID.
    until_quiet
        End when every node waits and no mail is under way, rather than calling that a deadlock.
        The nodes do not pay for detecting it.
    model
        "congest", "local", "broadcast", "clique" or "port-numbering".
    faults
        What goes wrong.
    loads
        Also record awake rounds per node and traffic per edge.
    weight
        The edge attribute that `node.weight` reads.
    ports
        In the port-numbering model, each label's neighbours in the order of its ports. By default
        the seed chooses.

    Returns
    -------
    Result
        The outputs by label, and the cost.

    Raises
    ------
    ProtocolError
        A `ModelViolation`, `Deadlock` or `RoundLimitExceeded`. A node's own exception passes
        through, with a note of the node, round and seed.
    TypeError, ValueError
        If an option is not as described here.

    Examples
    --------
    >>> import congest, networkx as nx
    >>> def bfs(node):
    ...     depth = 0
    ...     if node.id != 0:
    ...         inbox = yield node.wait()
    ...         depth = min(inbox.values()) + 1
    ...     node.broadcast(depth)
    ...     return depth
    >>> result = congest.run(bfs, nx.path_graph("abc"))
    >>> result.outputs, result.cost.rounds
    ({'a': 0, 'b': 1, 'c': 2}, 3)
    """
    settings = Settings(
        seed=seed,
        inputs=inputs,
        params=params,
        bandwidth=bandwidth,
        max_rounds=max_rounds,
        on_round=on_round,
        on_progress=on_progress,
        ids=ids,
        until_quiet=until_quiet,
        model=model,
        faults=faults,
        loads=loads,
        weight=weight,
        ports=ports,
    )
    with rare_collections():
        network = _network_of(graph, settings)
        engine = Engine(protocol, network, settings, start=False)
        try:
            engine.start()
            return engine.run(close=True)
        except INTERRUPTS as interrupt:
            engine.annotate(interrupt)
            raise
        finally:
            engine.close()


class Simulation:
    """A run that can be stopped, inspected and rewound.

    It stands between rounds: `round` rounds are complete, and the nodes have read their mail and
    sent their messages for the next. If one of them failed in doing so, `failure` says how, and
    moving on raises the error.

    Going back replays the run from its start, with fresh copies of the inputs, params and faults.
    So does unpickling or copying a simulation. `on_round` hears only the rounds passed going
    forwards.

    Parameters
    ----------
    protocol, graph, **options
        As for `congest.run`.
    start
        If False, no node runs until the first move, such as `seek(0)`. That leaves something to
        inspect even if a node hangs before its first yield.

    Examples
    --------
    >>> import congest, networkx as nx
    >>> def count_mail(node):
    ...     heard = 0
    ...     while node.round < 3:
    ...         node.broadcast(None)
    ...         heard += len((yield))
    ...     return heard
    >>> simulation = congest.Simulation(count_mail, nx.path_graph("abc"))
    >>> simulation.seek(2)
    >>> simulation.state("b")["heard"], simulation.cost.messages
    (4, 8)
    >>> simulation.run().outputs
    {'a': 3, 'b': 6, 'c': 3}
    """

    _engine: Engine
    _round: int
    _resume_from: int | None  # The last whole round, while a move is under way or was cut short.
    _interruption: Failure | None

    def __init__(
        self,
        protocol: Callable[..., Any],
        graph: nx.Graph[Any] | Edges,
        *,
        start: bool = True,
        **options: Any,
    ) -> None:
        self._protocol, options = unwrap_experiment(protocol, graph, options)
        self._settings = settings = _with_own_copies(Settings(**options))
        self._network = _network_of(graph, settings)
        self._reset()
        if start:
            self._start()

    @property
    def round(self) -> int:
        """The number of rounds completed."""
        return self._round

    @property
    def finished(self) -> bool:
        """Whether the run has ended with a result."""
        return self._engine.finished and self._resume_from is None

    @property
    def failure(self) -> Failure | None:
        """What stops the next round, if known: its `error`, `round`, `node` and `location`."""
        return self._engine.failure

    @property
    def interruption(self) -> Failure | None:
        """Where a timeout or Ctrl-C stopped the nodes, like `failure`. Moving on tries again."""
        return self._interruption

    @property
    def record(self) -> RoundRecord:
        """The round just completed. For a silent round and for round 0 it has no messages."""
        record = self._engine.record
        return record if record.number == self.round else RoundRecord(self.round, (), ())

    @property
    def ids(self) -> Mapping[Any, int]:
        """The ID of each label."""
        return dict(self._network.ids)

    @property
    def ports(self) -> Mapping[int, tuple[int, ...]] | None:
        """In the port-numbering model, the ID behind each port of each ID. Otherwise None."""
        ports = self._engine.ports
        return None if ports is None else {id: tuple(behind) for id, behind in ports.items()}

    @property
    def cost(self) -> Cost:
        """The cost of the rounds completed. What nodes have done for the next is not in it yet."""
        if self.finished:
            return self._engine.cost()
        totals = self._totals
        return self._engine.cost(rounds=self.round, counters=totals.counters(), **totals.traffic)

    @property
    def shown(self) -> Mapping[str, Any]:
        """The latest value of each fact that any node has shown, such as the run's caption."""
        return dict(self._engine.latest_shown)

    def state(self, label: Hashable, *, copy: bool = True) -> NodeState:
        """Take a snapshot of a node.

        Parameters
        ----------
        label
            The node.
        copy
            False is quicker, but the snapshot then holds the node's live objects.

        Returns
        -------
        NodeState
            Its variables by name, with its source line, its outbox and what it has shown.

        Raises
        ------
        KeyError
            If the graph has no such node.
        """
        if label not in self._network.ids:
            raise KeyError(f"{label!r} is not a node of the graph")
        return state_of(self._engine, self._network.ids[label], copy=copy)

    def statuses(self, ids: Iterable[int]) -> list[tuple[Status, str, Any]]:
        """Glance at many nodes. It is far quicker than `state`.

        Parameters
        ----------
        ids
            Their IDs, such as `record.awake`.

        Returns
        -------
        list of tuple
            The status, the phase and the live output of each.
        """
        engine = self._engine
        all_is_well = engine.failure is None
        return [
            (
                "running" if all_is_well and node._generator else status_of(engine, node),
                node._account.name,
                node.output,
            )
            for node in map(engine.nodes.__getitem__, ids)
        ]

    def step(self, *, skip_silent: bool = False) -> RoundRecord | None:
        """Complete one round.

        Parameters
        ----------
        skip_silent
            Go on to the next round in which something happens.

        Returns
        -------
        RoundRecord or None
            The round's record, or None if the run had finished.

        Raises
        ------
        ProtocolError
            As `congest.run` does.
        """
        self._recover()
        if self.finished:
            return None
        return self._advance(math.inf if skip_silent else self.round + 1) or self.record

    def seek(self, round: int) -> None:
        """Go to the end of a round, forwards or backwards. It stops early where the run ends.

        Parameters
        ----------
        round
            From 0, which is the start.

        Raises
        ------
        RuntimeError
            If a replay shows that the protocol does not do the same each time.
        """
        if operator.index(round) < 0:
            raise ValueError(f"cannot seek to round {round}; the run starts at 0")
        if round < self.round:
            self._replay(round)
        self._recover()
        while self.round < round and not self.finished:
            self._advance(round)

    def run_until(self, condition: Callable[[Simulation], object]) -> bool:
        """Run until a condition holds.

        Parameters
        ----------
        condition
            Called with this simulation, now and after every round that is not silent.

        Returns
        -------
        bool
            False if the run ended before it held.
        """
        while not condition(self):
            if self.step(skip_silent=True) is None:
                return False
        return True

    def run(self) -> Result:
        """Run to the end.

        Returns
        -------
        Result
            The same as that of `congest.run`.
        """
        try:
            with rare_collections():
                while self.step(skip_silent=True):
                    pass
        except INTERRUPTS as interrupt:
            self.annotate(interrupt)
            raise
        return self._engine.result()

    def annotate(self, interrupt: BaseException) -> Failure:
        """Note where the run stands on a timeout or Ctrl-C that came between two moves.

        Parameters
        ----------
        interrupt
            The exception. If it came during a move, it has its note already.

        Returns
        -------
        Failure
            The `round`, a `node` that has not halted, and that node's `location`.
        """
        if self._interruption and self._interruption.error is interrupt:
            return self._interruption
        return self._engine.annotate(interrupt)

    def __getstate__(self) -> tuple[Any, ...]:
        # A paused generator cannot be stored, but a run can be repeated.
        round = self.round if self._resume_from is None else self._resume_from
        return self._protocol, self._settings, self._network, round

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._protocol, self._settings, self._network, round = state
        self._replay(round)

    def _advance(self, horizon: float) -> RoundRecord | None:
        record = self._move(horizon)
        if record is not None and self._settings.on_round is not None:
            self._settings.on_round(record)
        if self._settings.on_progress is not None:
            self._engine.report_progress()
        return record

    def _move(self, horizon: float, *, recount: bool = False) -> RoundRecord | None:
        """Advance the engine, and bring the running totals up to the round that it reaches."""
        engine = self._engine
        counts = engine.just_counted
        # A round's messages add up to its cost, unless some are lies or earlier ones were skipped.
        traffic = engine.ledger.totals() if recount or engine.injector else None
        self._resume_from = self._round
        try:
            record = engine.advance(record=True, horizon=horizon)
        except BaseException as error:
            if engine.failure is not None:
                self._resume_from = None
            if isinstance(error, INTERRUPTS):
                self._interruption = engine.annotate(error)
            if engine.record.number > self._round:  # The mail arrived, so the round is complete.
                self._complete(engine.record, counts, traffic)
            raise
        self._complete(record, counts, traffic)
        self._resume_from = None
        return record

    def _complete(
        self, record: RoundRecord | None, counts: list[Count], traffic: dict[str, int] | None
    ) -> None:
        self._round = self._engine.round
        if counts:
            self._add_counts(counts)
        if traffic is not None:
            self._totals.traffic = traffic
        elif record is not None:
            self._totals.add_messages(record.messages)

    def _add_counts(self, counts: list[Count]) -> None:
        if injector := self._engine.injector:
            counts = [(name, id, amount) for name, id, amount in counts if id not in injector.liars]
        self._totals.add_counts(counts)

    def _recover(self) -> None:
        """If some nodes have run in this round and others have not, go back to a whole round."""
        if self._resume_from is not None:
            self._replay(self._resume_from)

    def _replay(self, round: int) -> None:
        self._reset()
        self._start()
        engine = self._engine
        with rare_collections():
            self._resume_from = round
            while engine.upcoming is not None and engine.upcoming < round:
                self._add_counts(engine.just_counted)
                engine.advance(record=False)
            self._round, self._resume_from = engine.round, None
            if engine.round < round and not engine.finished:
                self._move(round, recount=True)
        if engine.round < round:
            raise RuntimeError(
                f"the replay ended after round {engine.round}, but the first run reached round "
                f"{round}; a protocol must take its randomness from node.rng and keep no globals"
            )

    def _reset(self) -> None:
        if hasattr(self, "_engine"):
            self._engine.close()
        self._totals = RunningTotals()
        self._round = self._resume_from = 0
        self._interruption = None
        with rare_collections():
            settings = _with_own_copies(self._settings)
            self._engine = Engine(
                self._protocol, self._network, settings, inspectable=True, start=False
            )

    def _start(self) -> None:
        try:
            with rare_collections():
                self._engine.start()
        except INTERRUPTS as interrupt:
            self._interruption = self._engine.annotate(interrupt)
            raise
        self._resume_from = None


def _network_of(graph: Any, settings: Settings) -> Network:
    if not hasattr(graph, "adjacency"):
        from congest.arrays import Edges, for_actors

        if isinstance(graph, Edges):
            return for_actors.EdgeNetwork(graph, settings.ids, settings.seed)
    return Network(graph, settings.ids, settings.seed, settings.weight)


def _with_own_copies(settings: Settings) -> Settings:
    """Copy what a run could change, so that the next one starts as this one did."""
    return dataclasses.replace(
        settings,
        inputs={label: own_copy(value) for label, value in (settings.inputs or {}).items()},
        params={name: own_copy(value) for name, value in (settings.params or {}).items()},
        faults=own_copy(settings.faults),
    )
