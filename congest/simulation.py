"""Running a protocol, straight through or round by round."""

from __future__ import annotations

import contextlib
import dataclasses
import math
import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from congest.cost import Cost
from congest.engine import Engine, Failure, rare_collections
from congest.faults import Faults
from congest.network import Network
from congest.records import Result, RoundRecord
from congest.settings import Settings
from congest.state import NodeState, Status, state_of, status_of
from roundlab_core.copying import own_copy
from roundlab_core.timeouts import INTERRUPTS

if TYPE_CHECKING:
    import networkx as nx


def run(
    protocol: Callable[..., Any],
    graph: nx.Graph[Any],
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
) -> Result:
    """Run ``protocol(node, **params)`` on every node of a graph, and count what it costs.

    Args:
        protocol: A generator function. Its return value is the node's output.
        graph: Any NetworkX graph. Directions and loops are dropped, parallel edges merged.
        seed: Fixes the nodes' random numbers, random IDs and faults.
        inputs: Each node's ``node.input`` by label. A node gets its own copy.
        params: Keyword arguments for every node.
        bandwidth: Bits per message. By default 8·max(4, ⌈log₂ n⌉); ``math.inf`` is no limit.
        max_rounds: The last round allowed. By default only the rounds that are not silent are
            limited, to 100,000 + 1,000n.
        on_round: Called with a ``RoundRecord`` after each round that is not silent.
        on_progress: Called with the rounds and messages so far, at most ten times a second.
        ids: ``ordered`` (0…n−1 in node order), ``shuffled``, ``polynomial`` (drawn from
            0…n²−1), or a mapping from label to ID.
        until_quiet: End when every node waits and no mail is under way, rather than calling
            that a deadlock. The nodes do not pay for detecting it.
        model: ``congest``, ``local``, ``broadcast`` or ``clique``.
        faults: What goes wrong.
        loads: Also record awake rounds per node and traffic per edge.
        weight: The edge attribute that ``node.weight`` reads.

    Raises:
        ProtocolError: A ``ModelViolation``, ``Deadlock`` or ``RoundLimitExceeded``. A node's
            own exception passes through, with a note of the node, round and seed.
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
    )
    with rare_collections():
        network = Network(graph, ids, settings.seed, weight)
        engine = Engine(protocol, network, settings, start=False)
        try:
            engine.start(protocol)
            return engine.run()
        except INTERRUPTS as interrupt:
            engine.annotate(interrupt)
            raise
        finally:
            engine.close()


class Simulation:
    """A run that can be stopped, inspected and rewound. It takes the arguments of ``run``.

    It stands between rounds: ``round`` rounds are complete, and the nodes have read their mail
    and sent their messages for the next. If one of them failed in doing so, ``failure`` says
    how, and moving on raises the error.

    Going back replays the run from its start with fresh copies of the inputs, params and
    faults. ``on_round`` hears only the rounds passed going forwards.

    With ``start=False`` no node runs until the first move, such as ``seek(0)``. That leaves
    something to inspect even if a node hangs before its first yield.
    """

    _engine: Engine
    _round: int
    _delivered: dict[str, Any]
    _interrupted: bool
    _interruption: Failure | None

    def __init__(
        self,
        protocol: Callable[..., Any],
        graph: nx.Graph[Any],
        *,
        start: bool = True,
        **options: Any,
    ) -> None:
        self._protocol = protocol
        self._settings = settings = _with_own_copies(Settings(**options))
        self._network = Network(graph, settings.ids, settings.seed, settings.weight)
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
        return self._engine.finished and not self._interrupted

    @property
    def failure(self) -> Failure | None:
        """What stops the next round, if known: its ``error``, ``round``, ``node``, ``location``."""
        return self._engine.failure

    @property
    def interruption(self) -> Failure | None:
        """Where a Timeout or Ctrl-C stopped the nodes. Moving on runs that round afresh."""
        return self._interruption

    @property
    def shown(self) -> Mapping[str, Any]:
        """The latest value of each fact that any node has shown, such as the run's caption."""
        return dict(self._engine.latest_shown)

    @property
    def record(self) -> RoundRecord:
        """The round just completed. It is empty for a silent round and for round 0."""
        record = self._engine.record
        return record if record.number == self.round else RoundRecord(self.round, (), ())

    @property
    def ids(self) -> Mapping[Any, int]:
        """The ID of each label."""
        return dict(self._network.ids)

    @property
    def cost(self) -> Cost:
        """The cost of the rounds completed."""
        cost = self._engine.cost()
        if self.finished:
            return cost
        return dataclasses.replace(cost, rounds=self.round, **self._delivered)

    def state(self, label: Hashable, *, copy: bool = True) -> NodeState:
        """A snapshot of a node. ``copy=False`` is quicker, but holds the node's live objects."""
        if label not in self._network.ids:
            raise KeyError(f"{label!r} is not a node of the graph")
        return state_of(self._engine, self._network.ids[label], copy=copy)

    def statuses(self, ids: Iterable[int]) -> list[tuple[Status, str, Any]]:
        """The status, phase and live output of each of these IDs: far quicker than ``state``."""
        engine = self._engine
        nodes = map(engine.nodes.__getitem__, ids)
        return [(status_of(engine, node), node._account.name, node.output) for node in nodes]

    def step(self, *, skip_silent: bool = False) -> RoundRecord | None:
        """Complete one round and return its record, or None if the run had finished."""
        if self.finished:
            return None
        if self._interrupted:
            self._replay(self._completed)
            if self.finished:
                return None
        self._advance(math.inf if skip_silent else self.round + 1)
        return self.record

    def seek(self, round: int) -> None:
        """Go to the end of a round, forwards or backwards. Stops early where the run ends."""
        if operator.index(round) < 0:
            raise ValueError(f"cannot seek to round {round}; the run starts at 0")
        if round < self.round:
            self._replay(round)
        elif self._interrupted:
            self._replay(self._completed)
        while self.round < round and not self.finished:
            self._advance(round)

    def run_until(self, condition: Callable[[Simulation], object]) -> bool:
        """Run until ``condition(simulation)`` holds. False if the run ended before it did.

        It is asked now and after every round that is not silent.
        """
        while not condition(self):
            if self.step(skip_silent=True) is None:
                return False
        return True

    def run(self) -> Result:
        """Run to the end."""
        with rare_collections(), self._noting_interrupts():
            while self.step(skip_silent=True):
                pass
        return self._engine.result()

    def annotate(self, interrupt: BaseException) -> Failure:
        """Note where the run stands on a Timeout or Ctrl-C that came between two moves."""
        return self._interruption or self._engine.annotate(interrupt)

    @contextlib.contextmanager
    def _noting_interrupts(self) -> Iterator[None]:
        try:
            yield
        except INTERRUPTS as interrupt:
            position = self.annotate(interrupt)
            if self._interrupted:
                self._interruption = position
            raise

    def _advance(self, horizon: float) -> None:
        record = self._move(horizon, record=True)
        if record is not None and self._settings.on_round is not None:
            self._settings.on_round(record)
        if self._settings.on_progress is not None:
            self._engine.report_progress()

    def _move(self, horizon: float, *, record: bool) -> RoundRecord | None:
        engine = self._engine
        posted = engine.ledger.totals()
        self._interrupted, self._completed = True, engine.round
        try:
            with self._noting_interrupts():
                record = engine.advance(record=record, horizon=horizon)
        except BaseException:
            self._interrupted = engine.failure is None
            if engine.record.number > self._round:  # The mail arrived, so the round is complete.
                self._round, self._delivered = engine.round, posted
            raise
        self._round, self._delivered, self._interrupted = engine.round, posted, False
        return record

    def _replay(self, round: int) -> None:
        self._reset()
        self._start()
        engine = self._engine
        with rare_collections():
            while engine.round < round and not engine.finished:
                self._move(round, record=engine.upcoming == round)
        if engine.round < round:
            raise RuntimeError(
                f"the replay ended after round {engine.round}, but the first run reached round "
                f"{round}; a protocol must take its randomness from node.rng and keep no globals"
            )

    def _reset(self) -> None:
        if hasattr(self, "_engine"):
            self._engine.close()
        self._delivered = {"messages": 0, "bits": 0, "max_message_bits": 0}
        self._round = self._completed = 0
        self._interrupted, self._interruption = True, None
        with rare_collections():
            settings = _with_own_copies(self._settings)
            self._engine = Engine(
                self._protocol, self._network, settings, inspectable=True, start=False
            )

    def _start(self) -> None:
        with rare_collections(), self._noting_interrupts():
            self._engine.start(self._protocol)
        self._interrupted = False


def _with_own_copies(settings: Settings) -> Settings:
    """Copy what a run could change, so that the next one starts as this one did."""
    return dataclasses.replace(
        settings,
        inputs={label: own_copy(v) for label, v in (settings.inputs or {}).items()},
        params={name: own_copy(v) for name, v in (settings.params or {}).items()},
        faults=own_copy(settings.faults),
    )
