"""`examine_locality`: the quick test, which replays each node in this process.

Between two replays the memory that the nodes share is put back as it was before the run, so a node
alone sees nothing that another wrote.
"""

from __future__ import annotations

import json
import math
import os
import select
import signal
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from congest.node import Node, Protocol
from congest.testing.cases import Setup, fresh
from congest.testing.isolation import id_of
from congest.testing.locality.transcripts import (
    HOLDS_THE_GRAPH,
    Recording,
    Transcript,
    as_generator,
    difference,
    with_other_ids,
)
from congest.testing.shared_memory import SharedMemory, shared_by_nodes
from roundlab_core.silence import silenced
from roundlab_core.timeouts import Timeout, time_limit

if TYPE_CHECKING:
    import networkx as nx

_REPEATS = 16

_FAR_IDS = 10_000
"""Above the IDs of any demonstration that the protocol's file has run as it was imported."""

_LARGER_THAN_A_PATTERN = 8
"""A smaller graph in a global may be one to search for, and equal the network by chance."""


class Locality(NamedTuple):
    """What `examine_locality` found.

    Attributes
    ----------
    verdict : str
        `"leaks"`; `"local"` if no leak was found; or `"unknown"` if it could not tell.
    reason : str
        For the first and the last, why, in one line.
    """

    verdict: Literal["leaks", "local", "unknown"]
    reason: str = ""


def examine_locality(
    protocol: Callable[..., Any],
    graph: nx.Graph[Any],
    *,
    timeout: float | None = 10,
    **options: Any,
) -> Locality:
    """Look quickly for information that reaches a node by another way than messages.

    It is `assert_local` without the fresh process, and with a verdict in place of an exception.
    It leaves the protocol's globals as it found them, and hides what the protocol prints or logs.
    Call it before any other run, since a leak through what that left can pass for a constant.

    Parameters
    ----------
    protocol
        As for `congest.run`, or a `roundlab.Experiment`.
    graph
        A small network.
    timeout
        Seconds after which the verdict is `"unknown"`.
    **options
        For `congest.run`. As in `check`, some may be functions of the graph.

    Returns
    -------
    Locality
        The verdict and its reason. If the run fails before a leak shows, it is `"unknown"`.

    Examples
    --------
    >>> import networkx as nx
    >>> seen = []
    >>> def count_nodes(node):
    ...     seen.append(node.id)
    ...     yield
    ...     return len(seen)
    >>> examine_locality(count_nodes, nx.path_graph(3)).verdict, seen
    ('leaks', [])
    """
    setup = Setup(protocol, options, "examine_locality")
    options = setup.options(graph) | {"on_round": None, "on_progress": None}
    if _can_reach_the_graph(setup.protocol, graph, options):
        return Locality("leaks", HOLDS_THE_GRAPH)
    options = fresh(options)
    memory = shared_by_nodes(setup.protocol, graph, options)
    examination = _Examination(setup.protocol, graph, options, memory, timeout)
    if memory.restorable:
        return examination.verdict()
    if hasattr(os, "fork"):
        return _in_a_child_process(examination.verdict, timeout)
    return Locality("unknown", "the nodes share an object that a trial run could spoil")


def _can_reach_the_graph(
    protocol: Callable[..., Any], graph: nx.Graph[Any], options: Mapping[str, Any]
) -> bool:
    """Whether nodes are given the graph or a view of it, or their code names a copy of it."""
    import networkx as nx

    given = shared_by_nodes(protocol, graph, options)
    if graph in given or graph._adj in given:  # type: ignore[attr-defined]
        return True

    def edges(of: nx.Graph[Any]) -> set[frozenset[Any]]:
        return set(map(frozenset, of.edges()))

    return len(graph) >= _LARGER_THAN_A_PATTERN and any(
        issubclass(type(value), nx.Graph)
        and set(value) == set(graph)
        and edges(value) == edges(graph)
        for value in SharedMemory({"the protocol": protocol})
    )


class _Examination(NamedTuple):
    protocol: Callable[..., Any]
    graph: nx.Graph[Any]
    options: Mapping[str, Any]
    memory: SharedMemory
    timeout: float | None
    reseeded: bool = False
    """Whether the protocol seeds the shared random number generators before each turn."""

    def verdict(self) -> Locality:
        """Examine the protocol in silence and in time, and put the memory back."""
        try:
            with silenced(), time_limit(self.timeout):
                return self._all_runs()
        except Timeout as error:
            if error.seconds != self.timeout:  # It is the caller's limit.
                raise
            return Locality("unknown", f"the trial run {error}")
        except (Exception, SystemExit) as error:
            return Locality("unknown", _failed(error))
        finally:
            self.memory.restore()

    def _all_runs(self) -> Locality:
        recording, error = self._record(self.options)
        if not self.reseeded and (random_source := self.memory.drawn_from()):
            return self._despite_coins(random_source)
        if found := self._replay_each(recording, self.options):
            return found
        if error is not None:
            return Locality("unknown", _failed(error))
        for least in (0, _FAR_IDS):
            options = with_other_ids(self.graph, self.options, recording.rounds, least)
            if found := self._replay_each(self._record(options)[0], options):
                return found
        return Locality("local")

    def _record(self, options: Mapping[str, Any]) -> tuple[Recording, Exception | None]:
        self.memory.restore()
        faults = fresh({"faults": options.get("faults")})  # An adversary may keep state.
        recording = Recording(self.protocol, self.graph, {**options, **faults})
        try:
            recording.run()
        except Exception as error:
            return recording, error
        return recording, None

    def _replay_each(self, recording: Recording, options: Mapping[str, Any]) -> Locality | None:
        """A verdict, if some node acts otherwise alone than in the run that has just ended."""
        written, random_source = self.memory.changed(), self.memory.drawn_from()
        for transcript in recording.transcripts:
            if how := self._alone(transcript, options):
                break
        else:
            return None
        if random_source and not self.reseeded:
            return self._despite_coins(random_source)
        # What cannot be put back makes every run differ, but then it is known to be shared.
        explained = not self.memory.restorable and self._has_common_part()
        if not explained and self._is_erratic(recording, transcript, options):
            return Locality("unknown", "two runs with the same seed differ")
        shared = f"the nodes share {written}, and " if written else ""
        who = f"node {transcript.viewpoint.id} acts otherwise when replayed alone"
        return Locality("leaks", f"{shared}{who}: {' '.join(how.split())}")

    def _alone(self, transcript: Transcript, options: Mapping[str, Any]) -> str | None:
        self.memory.restore()
        return difference(self.protocol, options.get("params"), transcript)

    def _despite_coins(self, source: str) -> Locality:
        """Coins from a shared generator make a replay differ, but must not hide a leak."""
        steady = self._replace(protocol=_reseeding(self.protocol, self.memory), reseeded=True)
        if (found := steady._all_runs()).verdict == "leaks":
            return found
        return Locality("unknown", f"it draws from {source} instead of node.rng")

    def _is_erratic(
        self, recording: Recording, transcript: Transcript, options: Mapping[str, Any]
    ) -> bool:
        """Whether the whole run, or this node alone, comes out otherwise when it is repeated."""
        if _actions(self._record(options)[0].transcripts) != _actions(recording.transcripts):
            return True
        # A set of plain objects is ordered by their addresses, so memory is taken between replays.
        first = self._alone(transcript, options)
        taken: list[bytes] = []
        for count in range(1, _REPEATS):
            taken += [bytes(size) for size in range(2, 200, 16) for _ in range(count)]
            if self._alone(transcript, options) != first:
                return True
        return first is None

    def _has_common_part(self) -> bool:
        """Whether more than one node can reach something that cannot be put back."""
        without_inputs = {**self.options, "inputs": None}
        if shared_by_nodes(self.protocol, self.graph, without_inputs).beyond_restoring:
            return True
        inputs = (self.options.get("inputs") or {}).values()
        parts = [id for own in inputs for id in SharedMemory({"": own}).beyond_restoring]
        return len(set(parts)) < len(parts)


def _reseeding(protocol: Callable[..., Any], memory: SharedMemory) -> Callable[..., Any]:
    """The same protocol, with its draws from shared generators fixed by the node and the round."""

    def reseeding(node: Node, /, **params: Any) -> Protocol[Any]:
        inner = as_generator(protocol, node, params)
        inbox: Any = None
        while True:
            memory.reseed(hash((id_of(node), node.round)) % 2**32)
            try:
                request = inner.send(inbox)
            except StopIteration as halt:
                return halt.value
            inbox = yield request

    return reseeding


def _actions(transcripts: list[Transcript]) -> list[object]:
    return [([turn.action for turn in each.turns], each.output) for each in transcripts]


def _failed(error: BaseException) -> str:
    first_line = str(error).partition("\n")[0]
    return f"the trial run failed with {type(error).__name__}: {first_line}".removesuffix(": ")


def _in_a_child_process(examine: Callable[[], Locality], timeout: float | None) -> Locality:
    """Work on a copy of this process, where the memory cannot be put back."""
    reader, writer = os.pipe()
    if (child := os.fork()) == 0:
        try:
            os.write(writer, json.dumps(examine()).encode())
        finally:
            os._exit(0)
    os.close(writer)
    answer = b""
    # The child has its own limit, but one long call into C would outlast that.
    seconds = None if timeout is None or timeout == math.inf else timeout + 1
    try:
        with open(reader, "rb") as pipe:
            ready, _, _ = select.select([pipe], [], [], seconds)
            if ready:
                answer = pipe.read()
    finally:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
    if not answer:
        return Locality("unknown", "the trial run broke off")
    return Locality(*json.loads(answer))
