"""`assert_local`: the thorough test, which replays each node in a fresh process."""

from __future__ import annotations

import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple

from congest.testing.cases import Setup, fresh
from congest.testing.failures import counterexample
from congest.testing.graphs import belongs
from congest.testing.locality.transcripts import HOLDS_THE_GRAPH, Recording, Turn, with_other_ids
from congest.testing.shared_memory import shared_by_nodes
from congest.testing.source_writer import SourceWriter

if TYPE_CHECKING:
    import networkx as nx

_REPLAYING = "CONGEST_REPLAYING"
_CAUSES = (
    "It depends on more than its input and its mail: a global, a closure, a shared parameter,\n"
    "a part of an input or weight that has no copy, the runtime's insides, the clock, or\n"
    "randomness that is not from node.rng."
)


def assert_local(
    protocol: Callable[..., Any], graph: nx.Graph[Any] | None = None, **options: Any
) -> None:
    """Require that each node acts only on what the model lets it know.

    The protocol runs on the graph, and once more with other IDs. Then each node is replayed alone
    in a fresh process, from only its input and its inboxes, and must send, wait and return as it
    did. A protocol that holds the graph itself is refused too.

    Parameters
    ----------
    protocol
        As for `congest.run`, or a `roundlab.Experiment`.
    graph
        The network, of some hundreds of nodes at most. By default a few small ones are used.
    **options
        For `congest.run`. As in `check`, some may be functions of the graph.

    Raises
    ------
    Counterexample
        If information reaches a node by another way than messages. An error in the run itself
        passes through.
    TypeError
        If the protocol or a node's input cannot be sent to another process.

    Examples
    --------
    >>> def degree(node):
    ...     node.broadcast(None)
    ...     return len((yield))
    >>> assert_local(degree)
    """
    __tracebackhide__ = True
    if _REPLAYING in os.environ:  # The protocol's module calls this as it is being imported.
        return
    setup = Setup(protocol, options, "assert_local")
    if setup.engine != "actors":
        raise ValueError("a protocol for the array engine cannot leak: its values are opaque")
    graphs = [graph] if graph is not None else _small_graphs(setup)
    runs = [_Run(each, setup.options(each)) for each in graphs]
    found = _holding_the_graph(setup.protocol, runs) or _acting_otherwise(setup.protocol, runs)
    if found is None:
        return
    failing, reason = found
    writer = SourceWriter(sys._getframe(1), ("protocol", "graph"))
    explicit = {name: failing.options[name] for name in options}
    arguments = [writer.argument("protocol", protocol), "graph", writer.options(explicit, options)]
    line = f"congest.testing.assert_local({', '.join(filter(None, arguments))})"
    if reason is HOLDS_THE_GRAPH and graph is not None:  # A copy would not be the graph it holds.
        line = writer.line(None, f"graph = {writer.argument('graph', graph)}", line)
    else:
        line = writer.line(failing.graph, line)
    raise counterexample(setup.protocol, *failing, kind="locality", reason=reason, line=line)


class _Run(NamedTuple):
    graph: nx.Graph[Any]
    options: dict[str, Any]


def _small_graphs(setup: Setup) -> list[nx.Graph[Any]]:
    import networkx as nx

    if callable(setup.family):
        return [setup.family(8, 0)]
    if setup.family in ("rings", "complete"):
        shape = nx.cycle_graph if setup.family == "rings" else nx.complete_graph
        shapes = [shape(3), shape(8)]
    else:
        largest = nx.full_rary_tree(2, 8) if setup.family == "trees" else nx.lollipop_graph(4, 4)
        shapes = [nx.path_graph(2), nx.path_graph(3), nx.cycle_graph(3), largest]
    graphs = [
        g for g in shapes if setup.named_nodes() <= set(g) and belongs(g, setup.family or "any")
    ]
    if not graphs:
        raise ValueError("the options name nodes that the small graphs lack; pass a graph")
    return graphs


def _holding_the_graph(protocol: Callable[..., Any], runs: list[_Run]) -> tuple[_Run, str] | None:
    for run in runs:
        if run.graph in shared_by_nodes(protocol, *run):
            return run, HOLDS_THE_GRAPH
    return None


def _acting_otherwise(protocol: Callable[..., Any], runs: list[_Run]) -> tuple[_Run, str] | None:
    from congest.testing.locality.pickling import pickled, pickled_viewpoints

    programs = pickled((protocol, [run.options.get("params") for run in runs]))
    replays: list[tuple[int, bytes, list[Turn], str | None]] = []
    names: list[str] = []

    def record(index: int, options: dict[str, Any], remark: str) -> int:
        recording = Recording(protocol, runs[index].graph, fresh(options))
        # Before the run, which may write to what is in them.
        viewpoints = pickled_viewpoints([each.viewpoint for each in recording.transcripts])
        try:
            recording.run()
        finally:
            for viewpoint, each in zip(viewpoints, recording.transcripts, strict=True):
                replays.append((index, viewpoint, each.turns, each.output))
                names.append(f"node {each.viewpoint.id} acts otherwise when replayed alone{remark}")
        return recording.rounds

    started = time.monotonic()
    for index, run in enumerate(runs):
        second = with_other_ids(*run, rounds=record(index, run.options, ""))
        with contextlib.suppress(Exception):
            record(index, second, f" with the IDs {second['ids']}"[:200])
    time_allowed = 20 + int(20 * (time.monotonic() - started))
    found = _replay(pickled(replays), programs, time_allowed)
    if found is None:
        return None
    position, difference = found
    index, *_ = replays[position]
    return runs[index], f"{names[position]}:\n  {difference}\n{_CAUSES}"


def _replay(replays: bytes, programs: bytes, time_allowed: int) -> tuple[int, str] | None:
    """The position of the first transcript that its node does not repeat, and how it differs."""
    files = {
        name: getattr(module, "__file__", None)
        for name, module in list(sys.modules.items())
        if type(module) is ModuleType and ({"__file__", "__path__"} & vars(module).keys())
    }
    root = str(Path(__file__).parents[3])
    paths = os.pathsep.join(filter(None, [root, os.environ.get("PYTHONPATH")]))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "job").write_bytes(
            pickle.dumps((sys.path, files, replays, programs, time_allowed))
        )
        process = subprocess.run(
            [sys.executable, "-P", "-m", "congest.testing.locality.replay", name],
            env={**os.environ, _REPLAYING: "1", "PYTHONPATH": paths},
            stdin=subprocess.DEVNULL,
            capture_output=True,
        )
        with contextlib.suppress(FileNotFoundError):
            position, difference = (folder / "difference").read_text("utf-8").split("\n", 1)
            return int(position), difference
    if process.returncode:
        details = process.stderr.decode(errors="replace")
        raise RuntimeError(f"the nodes could not be replayed in a fresh process:\n{details}")
    return None
